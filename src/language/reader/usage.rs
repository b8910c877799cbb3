//! How words have been used so far, and which of them have had a warning.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::kernel::{Signature, Store, Symbol, SymbolInfo, Term, TermMap};
use crate::language::ast::Statement;
use crate::language::diagnostic::{Span, Warning};
use crate::language::meaning::customs::{self, Custom, Opener};

/// The strongest way in which the model has had a name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mention {
    #[default]
    None,
    Abbreviated,
    Assumed,
}

/// What has been written so far. It only steers warnings, so `undo` leaves it alone.
#[derive(Default)]
pub struct Usage {
    pub mentions: TermMap<Mention>,
    /// What the current command makes of its names.
    current: Mention,
    /// The numerals that stand for secret names, and have had no warning.
    pub numerals: IndexSet<String, FxBuildHasher>,
    /// The functions whose names say that they open others.
    pub openers: IndexSet<(String, Opener), FxBuildHasher>,
    /// The words that have had a warning. Each word can have only one kind.
    pub warned: FxHashSet<String>,
    /// The names that have been compared, the pairs that are nearly alike, and the terms looked at.
    pub spellings: Vec<Vec<char>>,
    pub twins: Vec<[String; 2]>,
    pub compared: usize,
    /// The size of the store at the last command. A smaller one is a new one.
    terms: usize,
    /// The work that has gone into finding what a no is due to.
    pub effort: usize,
}

impl Usage {
    #[inline]
    pub fn note(&mut self, name: Term, word: &str, is_bare: bool) {
        // A store alone does not wait for memory, and most names are in assumptions.
        if self.current == Mention::Assumed || self.current > self.mentions.get(name) {
            self.mentions.set(name, self.current);
        }
        if word.as_bytes().first().is_some_and(u8::is_ascii_digit) && is_bare {
            self.note_numeral(word);
        }
    }

    #[cold]
    fn note_numeral(&mut self, word: &str) {
        if word.bytes().all(|byte| byte.is_ascii_digit()) && !self.warned.contains(word) {
            self.numerals.insert(word.into());
        }
    }

    pub fn note_function(&mut self, store: &Store, symbol: Symbol) {
        if let SymbolInfo::Function { name, arity, .. } = store.signature.info(symbol)
            && let Some(Custom::Opener(opener)) = customs::of(name, *arity)
        {
            self.openers.insert((name.clone(), opener));
        }
    }

    /// Notes that `member` was assumed, for when it is no longer in Γ.
    pub fn note_forgotten(&mut self, store: &Store, member: Term) {
        let mut pending = vec![member];
        while let Some(term) = pending.pop() {
            if std::mem::replace(self.mentions.entry(term), Mention::Assumed) != Mention::Assumed {
                pending.extend(store.args(term));
            }
        }
    }

    /// Starts afresh if `reset` has replaced the store.
    #[inline]
    pub fn follow(&mut self, store: &Store) {
        if store.len() < self.terms {
            *self = Self::default();
        }
        self.terms = store.len();
    }

    #[inline]
    pub(super) fn begin_term(&mut self, store: &Store, statement: &Statement) {
        self.follow(store);
        self.current = match statement.name {
            "assume" | "role" | "protocol" => Mention::Assumed,
            "let" => Mention::Abbreviated,
            _ => Mention::None,
        };
    }

    /// The warning, if `word` has had none.
    pub fn once(&mut self, word: String, span: Span, message: String) -> Option<Warning> {
        self.warned.insert(word).then_some(Warning { message, span })
    }

    /// The warning that `head` has no rule, though its name says that it takes `maker` apart.
    pub fn idle_opener(
        &mut self,
        signature: &Signature,
        opener: Opener,
        [head, maker]: [Symbol; 2],
        span: Span,
    ) -> Option<Warning> {
        let word = signature.name(head);
        if signature.is_mentioned(head)
            || self.warned.contains(word)
            || opener.opens(signature).all(|opened| opened != maker)
        {
            return None;
        }
        let rule = opener.rule(signature, word, signature.name(maker));
        let message = format!(
            "`{word}` has no rule, so it opens nothing, and hides its arguments as a hash does. After its `fun`, declare `{rule}`."
        );
        self.once(word.into(), span, message)
    }
}
