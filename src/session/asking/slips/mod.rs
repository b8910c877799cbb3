//! Warnings about a no that is right for the model, but probably not for what its author meant.

mod twins;

use rustc_hash::FxHashSet;

use crate::deduce::search::Prover;
use crate::kernel::limits::Stop;
use crate::kernel::term::{Images, Meaning, Store, Symbol, Term};
use crate::language::ast::{Form, Node, NodeId, Statement};
use crate::language::catalog::{self, ProtocolVerb, Verb};
use crate::language::diagnostic::{Span, clip};
use crate::language::lexer::is_word_char;
use crate::session::resolve::Mention;
use crate::session::{Error, Goal, Owner, Session, State};

/// The terms that may be handled on behalf of warnings: at the start, and for each term of the store.
const ALLOWANCE: [usize; 2] = [1_000_000, 4];
/// Among shorter names, a difference of one letter is seldom a slip.
const SHORTEST_MISSPELLING: usize = 4;
/// The warnings about names in one goal.
const MOST_STRAYS: usize = 5;
/// After so many, more would not be read.
const MOST_WARNINGS: usize = 100;

impl Session {
    /// Looks over the verdict on `goal`, which is written at `node`.
    pub(super) fn warn_of_slips(
        &mut self,
        statement: &Statement,
        node: NodeId,
        goal: Term,
        is_derivable: bool,
    ) -> Result<(), Error> {
        if is_derivable || self.resolver.usage.warned.len() >= MOST_WARNINGS {
            return Ok(());
        }
        self.warn_of_idle_openers(statement.node(node).span);
        let result = self.blame_names(&Question::at(statement, node, goal));
        self.overlook_limits(result)
    }

    /// Looks over the open proof, which `auto` could not finish.
    pub(in crate::session) fn warn_of_slips_in_proof(
        &mut self,
        statement: &Statement,
    ) -> Result<(), Error> {
        let Some(goal) = self.state.draft().map(|draft| draft.goal) else { return Ok(()) };
        let question =
            Question { statement, nodes: &[], span: statement.span, goal, owner: Owner::Proof };
        // If it is derivable, a step is to blame.
        let result = self.gives(&question, &[], goal).and_then(|is_derivable| {
            if is_derivable { Ok(()) } else { self.blame_names(&question) }
        });
        self.overlook_limits(result)
    }

    fn overlook_limits(&mut self, result: Result<(), Stop>) -> Result<(), Error> {
        match result {
            Err(stop @ (Stop::Interrupted | Stop::TimedOut)) => return Err(stop.into()),
            // The verdict stands, even if a question on the side is too hard.
            Err(_) => {
                self.state.forget_work();
                self.resolver.usage.effort = usize::MAX;
            }
            Ok(()) => {}
        }
        Ok(())
    }

    /// Counts `work`, and says whether it may be done. So warnings take linear time in all.
    fn affords(&mut self, work: usize) -> bool {
        let effort = &mut self.resolver.usage.effort;
        let is_allowed = *effort <= ALLOWANCE[0] + ALLOWANCE[1] * self.state.store.len();
        *effort += if is_allowed { work } else { 0 };
        is_allowed
    }

    /// Warns of `sdec` with no rule beside the user's own `senc`, and the like.
    fn warn_of_idle_openers(&mut self, span: Span) {
        for index in 0..self.resolver.usage.openers.len() {
            let (word, opener) = self.resolver.usage.openers[index].clone();
            let signature = &self.state.store.signature;
            let is_idle = |symbol| !signature.is_mentioned(symbol);
            let maker =
                opener.opens(signature).find(|&maker| !maker.is_constructor() && is_idle(maker));
            if let Some(maker) = maker
                && let Some(Meaning::Function(head, 2)) = signature.meaning(&word)
                && is_idle(head)
                && !self.resolver.usage.warned.contains(&word)
                && self.affords(self.state.store.len())
                && self.find_in_use(false, |term| self.state.store.head(term) == maker).is_some()
            {
                self.warn_of_no_rule(head, opener, maker, span);
            }
        }
    }

    fn blame_names(&mut self, question: &Question) -> Result<(), Stop> {
        let strays = self.strays(question);
        let numerals = self.numerals(question);
        let suspects = [&strays[..], &numerals].concat();
        self.blame_twins(question)?;
        if suspects.is_empty() {
            return Ok(());
        }
        let is_due = self.gives(question, &suspects, question.goal)?;
        if is_due && !numerals.is_empty() {
            // The shortest list that gives the goal ends in one that is needed.
            let (mut low, mut high) = (strays.len(), suspects.len());
            while low < high {
                let middle = (low + high) / 2;
                if self.gives(question, &suspects[..middle], question.goal)? {
                    high = middle;
                } else {
                    low = middle + 1;
                }
            }
            if high > strays.len() {
                self.warn_of_numeral(question, suspects[high - 1]);
            }
        }
        for &stray in strays.iter().take(MOST_STRAYS) {
            let rest = &question.statement.text[question.statement.span.end as usize..];
            if self.affords(rest.len() / 16)
                && is_stated_in(rest, self.state.store.name_text(stray).unwrap_or_default())
            {
                continue;
            }
            let meant = self.affords(4 * self.state.store.len().min(2_000)).then(|| {
                let (store, prover) = question.prover(&mut self.state);
                prover.similar_name(store, stray)
            });
            if is_due || self.is_misspelling(question, stray, meant.flatten())? {
                self.warn_of_stray(question, stray, meant.flatten());
            }
        }
        Ok(())
    }

    /// The names in `goal` that occur nowhere else, and have had no warning.
    fn strays(&mut self, question: &Question) -> Vec<Term> {
        let goal = question.goal;
        let is_name = self.state.store.head(goal) == Symbol::NAME;
        let mut names = if is_name {
            vec![goal]
        } else if self.affords(0) {
            self.state.store.subterms([goal], |_| true)
        } else {
            Vec::new()
        };
        self.affords(names.len());
        let (usage, (store, prover)) = (&self.resolver.usage, question.prover(&mut self.state));
        let mut words = None;
        names.retain(|&name| {
            let mention = usage.mentions.get(name);
            let Some(word) = store.name_text(name).filter(|_| mention != Mention::Assumed) else {
                return false;
            };
            !usage.warned.contains(word)
                && !usage.numerals.contains(word)
                && !prover.gamma.has_subterm(store, None, name)
                // A name that only an abbreviation brings in was written once, there.
                && (mention == Mention::None
                    || !words.get_or_insert_with(|| question.names().map(|(word, _)| word).collect::<FxHashSet<_>>()).contains(word))
        });
        names
    }

    /// The numerals in Γ and in `goal` that have had no warning.
    fn numerals(&mut self, question: &Question) -> Vec<Term> {
        if self.resolver.usage.numerals.is_empty()
            || !self.affords(self.resolver.usage.numerals.len())
        {
            return Vec::new();
        }
        let (store, prover) = question.prover(&mut self.state);
        let numerals = self.resolver.usage.numerals.iter();
        let mut names: Vec<Term> = numerals.filter_map(|word| store.find_name(word)).collect();
        names.retain(|&name| {
            !prover.gamma.contains(name)
                && prover.gamma.has_subterm(store, Some(question.goal), name)
        });
        names
    }

    /// Whether `goal` would be derivable, were `names` known.
    fn gives(&mut self, question: &Question, names: &[Term], goal: Term) -> Result<bool, Stop> {
        if names.contains(&goal) {
            return Ok(true);
        } else if !self.affords(0) {
            return Ok(false);
        }
        let (store, prover) = question.prover(&mut self.state);
        let mut effort = 0;
        let verdict = prover.would_derive(store, names, goal, &mut effort);
        self.affords(effort as usize);
        verdict
    }

    /// Whether `goal` would be derivable with `meant` in place of `stray`.
    fn is_misspelling(
        &mut self,
        question: &Question,
        stray: Term,
        meant: Option<Term>,
    ) -> Result<bool, Stop> {
        let store = &mut self.state.store;
        let is_long =
            store.name_text(stray).is_some_and(|word| word.chars().count() >= SHORTEST_MISSPELLING);
        let Some(meant) = meant.filter(|_| is_long) else { return Ok(false) };
        let mut images = Images::from_iter([(stray, meant)]);
        let mended =
            store.rebuild(question.goal, &mut images, &|_, _| None, Store::normal_with_args)?;
        self.gives(question, &[], mended)
    }

    fn warn_of_stray(&mut self, question: &Question, stray: Term, meant: Option<Term>) {
        let speller = self.state.speller();
        let word = self.state.store.name_text(stray).unwrap_or_default().to_owned();
        let what = if stray == question.goal { "it" } else { "the goal" };
        let advice = match meant {
            Some(meant) => format!("Did you mean {}?", speller.quoted(meant)),
            None => format!(
                "Check its spelling, or `assume {}` if the intruder knows it.",
                speller.brief(stray, 40)
            ),
        };
        let message = format!(
            "{} occurs nowhere else, and that alone makes {what} underivable. {advice}",
            speller.quoted(stray)
        );
        let span = question.place_of(&word);
        self.warn_once(word, message, span);
    }

    fn warn_of_numeral(&mut self, question: &Question, numeral: Term) {
        let word = self.state.store.name_text(numeral).unwrap_or_default().to_owned();
        let message = format!(
            "the numeral `{0}` is a secret name, and the goal would be derivable if it were known. For a public number, write `'{0}'` everywhere, or `assume {0}`.",
            clip(&word, 40)
        );
        self.resolver.usage.numerals.swap_remove(&word);
        let span = question.place_of(&word);
        self.warn_once(word, message, span);
    }
}

/// Whether the rest of a script has `name` in a command that states it. A script may well ask about a
/// name before the first message with it.
fn is_stated_in(rest: &str, name: &str) -> bool {
    use ProtocolVerb::{Dishonest, Honest, Start};
    if !rest.contains(name) {
        return false;
    }
    let is_part = |c: char| is_word_char(c) || c == '\'';
    let code = rest.lines().filter_map(|line| line.split('#').next()?.split("//").next());
    // A line that starts with no command goes on with the one before.
    let mut verb: Option<Verb> = None;
    code.flat_map(|line| line.split(';')).any(|command| {
        let mut words = command.split(|c| !is_part(c)).filter(|word| !word.is_empty()).peekable();
        match words.peek() {
            Some(&"end") => verb = None,
            Some(word) if !verb.is_some_and(Verb::is_block) => {
                verb = catalog::find(word).map(|entry| entry.verb).or(verb);
            }
            _ => {}
        }
        verb.is_some_and(|verb| {
            verb.is_block()
                || matches!(
                    verb,
                    Verb::Assume | Verb::Let | Verb::Protocol(Honest | Dishonest | Start)
                )
        }) && words.any(|word| word == name)
    })
}

/// A goal, and its text.
struct Question<'a> {
    statement: &'a Statement<'a>,
    /// Its nodes, after those of the terms before it.
    nodes: &'a [Node],
    span: Span,
    goal: Term,
    /// Whose Γ it is asked of.
    owner: Owner,
}

impl<'a> Question<'a> {
    fn at(statement: &'a Statement<'a>, node: NodeId, goal: Term) -> Self {
        Self {
            statement,
            nodes: &statement.nodes[..=node as usize],
            span: statement.node(node).span,
            goal,
            owner: Owner::Session,
        }
    }

    fn prover<'s>(&self, state: &'s mut State) -> (&'s mut Store, &'s mut Prover) {
        let (store, gamma) = state.split(self.owner);
        (store, gamma.prover(&Goal::root(self.goal).branch))
    }

    /// Its names, last first.
    fn names(&self) -> impl Iterator<Item = (String, Span)> {
        let own = self.nodes.iter().rev().take_while(|node| node.span.start >= self.span.start);
        own.filter(|node| matches!(node.form, Form::Word | Form::Fresh))
            .map(|node| (self.statement.word(node.span).trim_start_matches('~').into(), node.span))
    }

    fn place_of(&self, name: &str) -> Span {
        self.names().filter(|(word, _)| word == name).last().map_or(self.span, |(_, span)| span)
    }
}
