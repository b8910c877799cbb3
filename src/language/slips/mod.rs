//! Slips in names, and warnings about a no that is right for the model, but probably not for
//! what its author meant.

mod spelling;
mod twins;

pub use spelling::{MOST_CHECKED, are_alike, glued};

use rustc_hash::FxHashSet;

use crate::deduce::search::Prover;
use crate::kernel::{Images, Meaning, Result, Stop, Store, Symbol, Term};
use crate::language::ast::{Form, NodeId, Statement};
use crate::language::catalog::{self, ProtocolVerb, Verb};
use crate::language::diagnostic::{Span, Warning, clip};
use crate::language::lexer::is_word_char;
use crate::language::reader::usage::{Mention, Usage};
use crate::language::speller::{Abbreviations, Speller};
use crate::protocol::narration::substituted;

/// The terms that may be handled on behalf of warnings: at the start, and for each term of the store.
const ALLOWANCE: [usize; 2] = [1_000_000, 4];
/// Among shorter names, a difference of one letter is seldom a slip.
const SHORTEST_MISSPELLING: usize = 4;
/// The warnings about names in one goal.
const MOST_STRAYS: usize = 5;
/// After so many, more would not be read.
pub const MOST_WARNINGS: usize = 100;

/// A goal that was found underivable.
pub struct Question<'a> {
    pub statement: &'a Statement<'a>,
    /// Where it is written. With none, it is the goal of a proof that `auto` could not finish.
    pub node: Option<NodeId>,
    pub goal: Term,
    pub store: &'a mut Store,
    pub abbreviations: &'a Abbreviations,
    /// It has the Γ that was asked of.
    pub prover: &'a mut Prover,
    pub usage: &'a mut Usage,
    pub warnings: &'a mut Vec<Warning>,
}

impl Question<'_> {
    /// Warns of what the no may be due to. Once that has met a limit, nothing costly is tried again.
    pub fn review(mut self) -> Result<()> {
        let outcome = self.blame();
        if outcome.is_err_and(|stop| !matches!(stop, Stop::Interrupted | Stop::TimedOut)) {
            self.usage.effort = usize::MAX;
        }
        outcome
    }

    fn blame(&mut self) -> Result<()> {
        // If a proof's goal is derivable, a step is to blame.
        if self.usage.warned.len() >= MOST_WARNINGS
            || self.node.is_none() && self.gives(&[], self.goal)?
        {
            return Ok(());
        }
        self.blame_idle_openers();
        self.blame_names()
    }

    fn speller(&self) -> Speller<'_> {
        Speller { store: self.store, abbreviations: self.abbreviations }
    }

    fn span(&self) -> Span {
        self.node.map_or(self.statement.span, |node| self.statement.node(node).span)
    }

    /// The names that are written in the goal, last first.
    fn names(&self) -> impl Iterator<Item = (String, Span)> {
        let nodes = &self.statement.nodes[..self.node.map_or(0, |node| node as usize + 1)];
        let own = nodes.iter().rev().take_while(|node| node.span.start >= self.span().start);
        own.filter(|node| matches!(node.form, Form::Word | Form::Fresh))
            .map(|node| (self.statement.word(node.span).trim_start_matches('~').into(), node.span))
    }

    fn warn_of(&mut self, name: String, message: String) {
        let first = self.names().filter(|(word, _)| *word == name).last();
        let span = first.map_or(self.span(), |(_, span)| span);
        self.warnings.extend(self.usage.once(name, span, message));
    }

    /// Counts `work`, and says whether it may be done. So warnings take linear time in all.
    fn affords(&mut self, work: usize) -> bool {
        let effort = &mut self.usage.effort;
        let is_allowed = *effort <= ALLOWANCE[0] + ALLOWANCE[1] * self.store.len();
        *effort += if is_allowed { work } else { 0 };
        is_allowed
    }

    /// Warns of `sdec` with no rule beside the user's own `senc`, and the like.
    fn blame_idle_openers(&mut self) {
        for index in 0..self.usage.openers.len() {
            let (word, opener) = self.usage.openers[index].clone();
            let signature = &self.store.signature;
            let is_idle = |symbol| !signature.is_mentioned(symbol);
            let maker =
                opener.opens(signature).find(|&maker| !maker.is_constructor() && is_idle(maker));
            if let Some(maker) = maker
                && let Some(Meaning::Function(head, 2)) = signature.meaning(&word)
                && is_idle(head)
                && !self.usage.warned.contains(&word)
                && self.affords(self.store.len())
            {
                let (store, span) = (&*self.store, self.span());
                let parts = store.subterms(self.prover.gamma.members().iter().copied(), |_| true);
                if parts.into_iter().any(|part| store.head(part) == maker) {
                    let warning =
                        self.usage.idle_opener(&store.signature, opener, [head, maker], span);
                    self.warnings.extend(warning);
                }
            }
        }
    }

    fn blame_names(&mut self) -> Result<()> {
        let strays = self.strays();
        let numerals = self.numerals();
        let suspects = [&strays[..], &numerals].concat();
        self.blame_twins()?;
        if suspects.is_empty() {
            return Ok(());
        }
        let is_due = self.gives(&suspects, self.goal)?;
        if is_due && !numerals.is_empty() {
            // The shortest list that gives the goal ends in one that is needed.
            let (mut low, mut high) = (strays.len(), suspects.len());
            while low < high {
                let middle = (low + high) / 2;
                if self.gives(&suspects[..middle], self.goal)? {
                    high = middle;
                } else {
                    low = middle + 1;
                }
            }
            if high > strays.len() {
                self.warn_of_numeral(suspects[high - 1]);
            }
        }
        for &stray in strays.iter().take(MOST_STRAYS) {
            let rest = &self.statement.text[self.statement.span.end as usize..];
            if self.affords(rest.len() / 16)
                && is_stated_in(rest, self.store.name_text(stray).unwrap_or_default())
            {
                continue;
            }
            let meant = self
                .affords(4 * self.store.len().min(2_000))
                .then(|| self.prover.similar_name(self.store, stray));
            if is_due || self.is_misspelling(stray, meant.flatten())? {
                self.warn_of_stray(stray, meant.flatten());
            }
        }
        Ok(())
    }

    /// The names in `goal` that occur nowhere else, and have had no warning.
    fn strays(&mut self) -> Vec<Term> {
        let goal = self.goal;
        let mut names = match self.store.head(goal) {
            Symbol::NAME => vec![goal],
            _ if self.affords(0) => self.store.subterms([goal], |_| true),
            _ => Vec::new(),
        };
        self.affords(names.len());
        let mut words = None;
        names.retain(|&name| {
            let mention = self.usage.mentions.get(name);
            let Some(word) = self.store.name_text(name).filter(|_| mention != Mention::Assumed) else {
                return false;
            };
            !self.usage.warned.contains(word)
                && !self.usage.numerals.contains(word)
                && !self.prover.gamma.has_subterm(self.store, None, name)
                // A name that only an abbreviation brings in was written once, there.
                && (mention == Mention::None
                    || !words.get_or_insert_with(|| self.names().map(|(word, _)| word).collect::<FxHashSet<_>>()).contains(word))
        });
        names
    }

    /// The numerals in Γ and in `goal` that have had no warning.
    fn numerals(&mut self) -> Vec<Term> {
        if self.usage.numerals.is_empty() || !self.affords(self.usage.numerals.len()) {
            return Vec::new();
        }
        let (store, prover) = (&mut *self.store, &mut *self.prover);
        let numerals = self.usage.numerals.iter();
        let mut names: Vec<Term> = numerals.filter_map(|word| store.find_name(word)).collect();
        names.retain(|&name| {
            !prover.gamma.contains(name) && prover.gamma.has_subterm(store, Some(self.goal), name)
        });
        names
    }

    /// Whether `goal` would be derivable, were `names` known.
    fn gives(&mut self, names: &[Term], goal: Term) -> Result<bool> {
        if names.contains(&goal) {
            return Ok(true);
        } else if !self.affords(0) {
            return Ok(false);
        }
        let mut effort = 0;
        let verdict = self.prover.would_derive(self.store, names, goal, &mut effort);
        self.affords(effort as usize);
        verdict
    }

    /// Whether `goal` would be derivable with `meant` in place of `stray`.
    fn is_misspelling(&mut self, stray: Term, meant: Option<Term>) -> Result<bool> {
        let store = &mut *self.store;
        let is_long =
            store.name_text(stray).is_some_and(|word| word.chars().count() >= SHORTEST_MISSPELLING);
        let Some(meant) = meant.filter(|_| is_long) else { return Ok(false) };
        let mended = substituted(store, self.goal, Images::from_iter([(stray, meant)]))?;
        self.gives(&[], mended)
    }

    fn warn_of_stray(&mut self, stray: Term, meant: Option<Term>) {
        let speller = self.speller();
        let word = self.store.name_text(stray).unwrap_or_default().to_owned();
        let what = if stray == self.goal { "it" } else { "the goal" };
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
        self.warn_of(word, message);
    }

    fn warn_of_numeral(&mut self, numeral: Term) {
        let word = self.store.name_text(numeral).unwrap_or_default().to_owned();
        let message = format!(
            "the numeral `{0}` is a secret name, and the goal would be derivable if it were known. For a public number, write `'{0}'` everywhere, or `assume {0}`.",
            clip(&word, 40)
        );
        self.usage.numerals.swap_remove(&word);
        self.warn_of(word, message);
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
        let states = matches!(
            verb,
            Some(Verb::Assume | Verb::Let | Verb::Protocol(Honest | Dishonest | Start))
        );
        (states || verb.is_some_and(Verb::is_block)) && words.any(|word| word == name)
    })
}
