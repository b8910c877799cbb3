//! Seeded protocols. Each is written along one execution, so that its messages fit: a message is
//! chosen first, and the receiver's pattern is what it can make of that message.

mod claims;
mod receiving;

use fastrand::Rng;

use super::compare::Case;
use super::ground::knowledge::Knowledge;
use super::ground::model::{Cast, Line, Protocol, Question, Role, Verb};
use super::ground::read::{self, Reader};
use super::ground::term::{Term, Word, name};
use super::ground::theory::{Theory, Values};
use super::settings::{BASE, FEATURES};
use super::shrink::replaced;

/// Both searches are exponential in this.
const MOST_VARIABLES: usize = 5;

/// Where a variable may have no sort.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unsorted {
    Nowhere,
    OutsideSums,
    Anywhere,
}

#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    pub setting: &'static str,
    pub unsorted: Unsorted,
    /// Whether the execution is an attack, with messages that the intruder makes up.
    pub is_planted: bool,
}

/// A role so far, and what its terms come to in the execution.
struct Player {
    role: Role,
    agents: Vec<Term>,
    held: Vec<Term>,
}

struct Writer<'a> {
    rng: &'a mut Rng,
    recipe: Recipe,
    theory: &'a Theory,
    forms: Vec<Term>,
    knowledge: Knowledge<'a>,
    /// What the intruder had before the last message.
    earlier: Knowledge<'a>,
    players: Vec<Player>,
    /// Whose line is being written.
    turn: usize,
    values: Values,
    sorts: Vec<(Term, Word)>,
}

pub fn generate(recipe: Recipe, seed: u64) -> Case {
    let mut rng = Rng::with_seed(seed);
    let is_used =
        |name: &str| recipe.setting.split(' ').any(|own| own == name) && name != BASE.name;
    let features = || [&BASE].into_iter().chain(FEATURES.iter().filter(|own| is_used(own.name)));
    let mut lines: Vec<_> = features().flat_map(|feature| feature.declarations.lines()).collect();
    lines.sort_by_key(|line| line.starts_with("assume"));
    let empty = read::protocol(&lines.join("\n"));
    loop {
        let mut knowledge = Knowledge::new(&empty.theory);
        knowledge.learn(empty.agents().chain(&empty.gamma).cloned().collect());
        let forms = features().flat_map(|own| Reader::new(&empty.theory, own.forms).terms());
        let writer = Writer {
            rng: &mut rng,
            recipe,
            theory: &empty.theory,
            forms: forms.collect(),
            earlier: knowledge.clone(),
            knowledge,
            players: Vec::new(),
            turn: 0,
            values: Values::new(),
            sorts: vec![(name("$n"), "nonce"), (name("$m"), "nonce"), (name("$k"), "key")],
        };
        let case = writer.case(empty.clone());
        let roles = &case.protocol.roles;
        if roles.iter().all(Role::is_well_formed) && case.values.len() <= MOST_VARIABLES {
            return case;
        }
    }
}

impl Writer<'_> {
    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    /// The later ones are likelier.
    fn recent(&mut self, terms: &[Term]) -> Term {
        terms[self.rng.usize(..terms.len()).max(self.rng.usize(..terms.len()))].clone()
    }

    fn player(&mut self) -> &mut Player {
        &mut self.players[self.turn]
    }

    fn value(&self, term: &Term) -> Term {
        let Player { role, agents, .. } = &self.players[self.turn];
        let agents = role.parameters.iter().cloned().zip(agents.iter().cloned());
        self.theory.instance(term, &agents.chain(self.values.clone()).collect())
    }

    fn case(mut self, mut protocol: Protocol) -> Case {
        let (count, arity) = (self.rng.usize(2..4).min(self.rng.usize(2..5)), self.rng.usize(..3));
        (0..count).for_each(|number| self.add_player(number, arity));
        for _ in 0..self.rng.usize(count - 1..5) {
            let mut message = self.send();
            self.turn = (self.turn + self.rng.usize(..count).max(1)) % count;
            if self.recipe.is_planted {
                message = self.new_forgery();
            }
            self.receive(&message);
        }
        if self.chance(60) {
            self.send();
        }
        self.add_claims();
        if !self.recipe.is_planted && self.chance(35) {
            self.mutate();
        }
        let casts = self.players.iter().enumerate().map(|(at, own)| Cast(at, own.agents.clone()));
        let casts: Vec<_> = casts.collect();
        let mut question = Question {
            bound: if self.recipe.is_planted { count } else { self.rng.usize(2..4) },
            untyped: self.recipe.unsorted != Unsorted::Nowhere && self.chance(25),
            distinct: self.chance(25),
            given: Vec::new(),
        };
        protocol.roles = self.players.iter().map(|player| player.role.clone()).collect();
        protocol.roles.iter_mut().for_each(Role::drop_unused_sorts);
        if self.chance(20) {
            question.given =
                casts.iter().cloned().chain(self.rng.choice(protocol.casts())).collect();
            question.bound = question.given.len();
            question.distinct &= question.given.iter().all(Cast::is_distinct);
        }
        Case { protocol, question, casts, values: self.values }
    }

    fn add_player(&mut self, number: usize, arity: usize) {
        let mut pairs = [("A", "a"), ("B", "b")][..arity].to_vec();
        pairs.rotate_left(number % arity.max(1));
        let mut agents: Vec<_> = pairs.iter().map(|(_, agent)| name(*agent)).collect();
        if self.recipe.is_planted && arity > 0 && self.chance(25) {
            agents[arity - 1] = name(["a", "b", "i", "i"][self.rng.usize(..4)]);
        }
        let parameters: Vec<_> = pairs.iter().map(|(parameter, _)| name(*parameter)).collect();
        let mut sorts = vec![(name(format!("n{number}")), "nonce")];
        if self.chance(50) {
            sorts.push((name(format!("m{number}")), if self.chance(50) { "key" } else { "nonce" }));
        }
        self.sorts.extend(sorts.clone());
        let held = parameters.iter().chain(sorts.iter().map(|(fresh, _)| fresh)).cloned().collect();
        let role = Role { name: format!("R{number}"), parameters, sorts, lines: Vec::new() };
        self.players.push(Player { role, agents, held });
    }

    fn is_allowed(&self, term: &Term, is_in_sum: bool) -> bool {
        let role = &self.players[self.turn].role;
        self.may_be_unsorted(is_in_sum) || term.variables().all(|own| role.sort_of(own).is_some())
    }

    fn may_be_unsorted(&self, is_in_sum: bool) -> bool {
        self.recipe.unsorted == Unsorted::Anywhere
            || self.recipe.unsorted == Unsorted::OutsideSums && !is_in_sum
    }

    fn atom(&mut self, is_in_sum: bool) -> Term {
        let mut held = self.player().held.clone();
        held.retain(|term| self.is_allowed(term, is_in_sum));
        match self.rng.u8(..16) {
            0 => name("'c'"),
            1 => name("s"),
            _ => self.recent(&held),
        }
    }

    fn agent(&mut self) -> Term {
        let role = &self.players[self.turn].role;
        let variables = role.sorts.iter().filter(|(_, sort)| *sort == "agent").map(|(own, _)| own);
        let agents: Vec<_> = role.parameters.iter().chain(variables).cloned().collect();
        self.rng.choice(agents).unwrap_or(name("a"))
    }

    fn long_term_key(&mut self) -> Term {
        match self.player().role.parameters.len() {
            0 => name(if self.chance(70) { "kk" } else { "kl" }),
            _ if self.chance(15) => name("kk"),
            2 if self.chance(60) => self.theory.apply("k", vec![name("A"), name("B")]),
            _ => self.theory.apply("k", vec![self.agent(), self.agent()]),
        }
    }

    /// A form, with a term from `fill` for each hole, which is told whether it is inside a sum.
    fn filled(&mut self, fill: &mut dyn FnMut(&mut Self, &str, bool) -> Term) -> Term {
        let form = self.forms[self.rng.usize(..self.forms.len())].clone();
        let is_in_sum =
            |hole| form.subterms().iter().any(|part| part.is_algebraic() && part.contains(hole));
        let holes = form
            .variables()
            .map(|hole| (hole.clone(), fill(self, &hole.to_string(), is_in_sum(hole))));
        let values = holes.collect();
        self.theory.instance(&form, &values)
    }

    fn term(&mut self, depth: u32, is_in_sum: bool) -> Term {
        if depth == 0 {
            return self.atom(is_in_sum);
        }
        self.filled(&mut |writer, hole, is_inside| match hole {
            "?a" => writer.agent(),
            "?k" if writer.chance(60) => writer.long_term_key(),
            "?m" | "?n" | "?k" if writer.chance(60) => {
                writer.term(depth - 1, is_in_sum || is_inside)
            }
            _ => writer.atom(is_in_sum || is_inside),
        })
    }

    fn send(&mut self) -> Term {
        let mut parts = Vec::new();
        while parts.is_empty() || parts.len() < 3 && self.chance(30) {
            let depth = [0, 1, 1, 1, 2, 2][self.rng.usize(..6)];
            let part = self.term(depth, false);
            parts.push(match self.chance(if depth == 0 { 70 } else { 35 }) {
                true => self.theory.apply("enc", vec![part, self.long_term_key()]),
                false => part,
            });
        }
        let term = parts
            .into_iter()
            .reduce(|rest, part| self.theory.apply("pair", vec![part, rest]))
            .unwrap();
        let message = self.value(&term);
        self.earlier = self.knowledge.clone();
        self.knowledge.learn(vec![message.clone()]);
        self.player().role.lines.push(Line::new(Verb::Send, term));
        message
    }

    /// If it can be, one that needs the last message, so that no run is idle.
    fn new_forgery(&mut self) -> Term {
        let depth = self.rng.u32(..3);
        let mut message = self.forgery(depth);
        for _ in 0..20 {
            if self.earlier.derives(&message) {
                message = self.forgery(depth);
            }
        }
        if self.chance(35) {
            self.theory.apply("pair", vec![self.forgery(1), message])
        } else {
            message
        }
    }

    /// A derivable message, which leans on what was learned last.
    fn forgery(&mut self, depth: u32) -> Term {
        let is_news = |term: &&Term| term.split("pair").is_none() && term.split("k").is_none();
        let known: Vec<_> = self.knowledge.known().filter(is_news).cloned().collect();
        if depth == 0 {
            return match self.rng.usize(..10) {
                own @ ..3 if self.chance(50) => self.sorts[own].0.clone(),
                ..5 => known[known.len() - 1].clone(),
                _ => self.recent(&known),
            };
        }
        loop {
            let message = self.filled(&mut |writer, hole, _| match hole {
                "?a" => name(["a", "b", "i"][writer.rng.usize(..3)]),
                "?m" | "?n" => writer.forgery(depth - 1),
                _ => writer.forgery(0),
            });
            if self.knowledge.derives(&message) {
                return message;
            }
        }
    }

    /// One slip: a part of some line becomes another term.
    fn mutate(&mut self) {
        self.turn = self.rng.usize(..self.players.len());
        let (new, lines) = (self.atom(true), &mut self.players[self.turn].role.lines);
        let term = &mut self.rng.choice(lines).unwrap().terms[0];
        let old = self.rng.choice(term.subterms()).unwrap().clone();
        *term = replaced(self.theory, term, &old, &new);
    }
}
