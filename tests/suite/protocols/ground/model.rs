//! Roles, protocols and questions about them, and their text.

use std::fmt::{self, Display, Formatter};

use super::term::{Term, Word, listed};
use super::theory::{Theory, Values};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Send,
    Recv,
    Match,
    Running,
    /// The terms after the first are given away at the end.
    Secret,
    Commit,
    CommitOnce,
}

#[derive(Clone)]
pub struct Line {
    pub verb: Verb,
    pub terms: Vec<Term>,
}

impl Line {
    pub fn new(verb: Verb, term: Term) -> Self {
        Self { verb, terms: vec![term] }
    }

    pub fn is_claim(&self) -> bool {
        matches!(self.verb, Verb::Secret | Verb::Commit | Verb::CommitOnce)
    }
}

#[derive(Clone, Default)]
pub struct Role {
    pub name: String,
    pub parameters: Vec<Term>,
    /// The fresh names, and the variables that have a sort.
    pub sorts: Vec<(Term, Word)>,
    pub lines: Vec<Line>,
}

impl Role {
    pub fn sort_of(&self, term: &Term) -> Option<Word> {
        self.sorts.iter().find(|(own, _)| own == term).map(|(_, sort)| *sort)
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.lines.iter().flat_map(|line| &line.terms)
    }

    /// The `recv` at that line, with its matches.
    pub fn reception(&self, at: usize) -> &[Line] {
        let matches = self.lines.iter().skip(at + 1).take_while(|line| line.verb == Verb::Match);
        &self.lines[at..self.lines.len().min(at + 1 + matches.count())]
    }

    pub fn is_well_formed(&self) -> bool {
        let mut received = Vec::new();
        let mut is_receiving = false;
        self.lines.iter().all(|line| {
            is_receiving = line.verb == Verb::Recv || is_receiving && line.verb == Verb::Match;
            let (used, binding) = line.terms.split_at(line.terms.len() - usize::from(is_receiving));
            let is_bound = used.iter().flat_map(Term::variables).all(|own| received.contains(&own));
            received.extend(binding.iter().flat_map(Term::variables));
            is_bound && (is_receiving || line.verb != Verb::Match)
        })
    }

    pub fn drop_unused_sorts(&mut self) {
        let mut sorts = std::mem::take(&mut self.sorts);
        sorts.retain(|(own, _)| self.terms().any(|term| term.contains(own)));
        self.sorts = sorts;
    }
}

#[derive(Clone, Default)]
pub struct Protocol {
    pub theory: Theory,
    pub honest: Vec<Term>,
    pub dishonest: Vec<Term>,
    pub gamma: Vec<Term>,
    pub roles: Vec<Role>,
}

/// A role, by its place in the protocol, and its agents.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cast(pub usize, pub Vec<Term>);

impl Cast {
    pub fn is_distinct(&self) -> bool {
        self.1.iter().enumerate().all(|(at, agent)| !self.1[..at].contains(agent))
    }
}

#[derive(Clone, Default)]
pub struct Question {
    pub bound: usize,
    /// If there are any, just these runs are tried.
    pub given: Vec<Cast>,
    pub untyped: bool,
    pub distinct: bool,
}

impl Question {
    pub fn sort_of(&self, role: &Role, variable: &Term) -> Option<Word> {
        role.sort_of(variable).filter(|sort| !self.untyped || *sort == "agent")
    }
}

impl Protocol {
    pub fn agents(&self) -> impl Iterator<Item = &Term> {
        self.honest.iter().chain(&self.dishonest)
    }

    /// The role and line of each claim, in order.
    pub fn claims(&self) -> Vec<(usize, usize)> {
        let places = self.roles.iter().enumerate().flat_map(|(number, role)| {
            let claims = role.lines.iter().enumerate().filter(|(_, line)| line.is_claim());
            claims.map(move |(at, _)| (number, at))
        });
        places.collect()
    }

    /// Every way to start a run.
    pub fn casts(&self) -> Vec<Cast> {
        let of_role = |(number, role): (usize, &Role)| {
            role.parameters.iter().fold(vec![Cast(number, Vec::new())], |casts, _| {
                let with = |cast: &Cast, agent: &Term| {
                    Cast(number, [&cast.1[..], std::slice::from_ref(agent)].concat())
                };
                casts.iter().flat_map(|cast| self.agents().map(|agent| with(cast, agent))).collect()
            })
        };
        self.roles.iter().enumerate().flat_map(of_role).collect()
    }

    /// Whether each variable has a sort, in those subterms that `matters` picks.
    pub fn is_sorted_in(&self, question: &Question, matters: fn(&Term) -> bool) -> bool {
        self.roles.iter().all(|role| {
            let parts = role.terms().flat_map(Term::subterms).filter(|part| matters(part));
            parts.flat_map(Term::variables).all(|own| question.sort_of(role, own).is_some())
        })
    }

    /// Whether the product promises a complete search.
    pub fn is_decidable(&self, question: &Question) -> bool {
        self.theory.has_only_subterm_rules() && self.is_sorted_in(question, Term::is_algebraic)
    }

    /// The same, with other names everywhere.
    pub fn renamed(&self, names: &Values) -> Self {
        let mut copy = self.clone();
        let in_roles = copy.roles.iter_mut().flat_map(|role| {
            let terms = role.lines.iter_mut().flat_map(|line| &mut line.terms);
            terms.chain(&mut role.parameters).chain(role.sorts.iter_mut().map(|(own, _)| own))
        });
        let all =
            in_roles.chain(&mut copy.gamma).chain(&mut copy.honest).chain(&mut copy.dishonest);
        all.for_each(|term| *term = self.theory.instance(term, names));
        copy
    }

    pub fn show_cast(&self, cast: &Cast) -> String {
        format!("{}({})", self.roles[cast.0].name, listed(&cast.1))
    }

    /// The words after `attack`.
    pub fn show_question(&self, question: &Question) -> String {
        let runs = match question.given.is_empty() {
            true => question.bound.to_string(),
            false => listed(question.given.iter().map(|cast| self.show_cast(cast))),
        };
        let option = |is_set, word| if is_set { word } else { "" };
        runs + option(question.untyped, " untyped") + option(question.distinct, " distinct")
    }
}

impl Display for Line {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let words = ["send", "recv", "match", "running", "secret", "commit", "commit once"];
        write!(out, "{} {}", words[self.verb as usize], self.terms[0])?;
        match &self.terms[1..] {
            [] => Ok(()),
            [other] if self.verb == Verb::Match => write!(out, " = {other}"),
            lost => write!(out, " despite {}", listed(lost)),
        }
    }
}

impl Display for Protocol {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.theory.declarations.iter().try_for_each(|line| writeln!(out, "{line}"))?;
        let lists = [
            ("honest", &self.honest, "a, b"),
            ("dishonest", &self.dishonest, "i"),
            ("assume", &self.gamma, ""),
        ];
        for (word, terms, _) in lists.iter().filter(|(_, terms, usual)| listed(*terms) != *usual) {
            writeln!(out, "{word} {}", listed(*terms))?;
        }
        for role in &self.roles {
            writeln!(out, "role {}({})", role.name, listed(&role.parameters))?;
            for (own, sort) in &role.sorts {
                let word = if own.starts_with('?') { "var" } else { "fresh" };
                writeln!(out, "  {word} {own}: {sort}")?;
            }
            role.lines.iter().try_for_each(|line| writeln!(out, "  {line}"))?;
            writeln!(out, "end")?;
        }
        Ok(())
    }
}
