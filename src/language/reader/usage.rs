//! How words are used. A function that is used as if it had its customary meaning gets a warning.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Reader;
use crate::kernel::term::{
    Count, Expr, ExprId, Signature, Store, Symbol, SymbolInfo, Term, TermMap,
};
use crate::language::ast::{Form, Node, Statement};
use crate::language::diagnostic::{Span, Warning, clip};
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

impl Reader<'_> {
    /// Looks over `expr`, which is written at `node`.
    #[inline]
    pub(super) fn inspect(&mut self, node: &Node, expr: &Expr) {
        if self.store.signature.declarations().is_empty() {
            return;
        }
        match expr {
            Expr::Apply(Symbol::ENC, args) => {
                let key = self.head_of(args[1]);
                if key > Symbol::POWER {
                    self.inspect_key(node, key);
                }
            }
            Expr::Apply(head @ (Symbol::SIGN | Symbol::PUB), args) => {
                let key = self.head_of(args[args.len() - 1]);
                if key > Symbol::POWER && self.custom(key) == Some(Custom::PrivateKey) {
                    self.inspect_signing_key(node, *head, key);
                }
            }
            Expr::Apply(head, args) if *head > Symbol::POWER && matches!(args.len(), 1 | 2) => {
                if let Some(Custom::Opener(opener)) = self.custom(*head) {
                    let maker = self.head_of(args[0]);
                    let (usage, signature) = (&mut self.resolver.usage, &self.store.signature);
                    self.warnings.extend(usage.idle_opener(
                        signature,
                        opener,
                        [*head, maker],
                        node.span,
                    ));
                }
            }
            Expr::Sum(_, parts) if parts.len() == 1 && parts[0].count == Count::NEG_ONE => {
                self.inspect_inverse(node);
            }
            _ => {}
        }
    }

    fn head_of(&mut self, id: ExprId) -> Symbol {
        self.resolver.exprs.head(self.store, id)
    }

    fn custom(&self, head: Symbol) -> Option<Custom> {
        match self.store.signature.info(head) {
            SymbolInfo::Function { name, arity, .. } => customs::of(name, *arity),
            _ => None,
        }
    }

    fn inspect_key(&mut self, node: &Node, key: Symbol) {
        let Some(custom @ (Custom::PublicKey | Custom::PrivateKey)) = self.custom(key) else {
            return;
        };
        let signature = &self.store.signature;
        let word = signature.name(key);
        let is_meant = match node.form {
            Form::Call { name, .. } | Form::BracedCall { name } => {
                self.statement.word(name) == "senc"
            }
            form => form == Form::Cipher { has_bars: true },
        };
        if is_meant || self.resolver.usage.warned.contains(word) {
            return;
        }
        let (effect, usual) = match custom {
            Custom::PublicKey => (format!("whoever has `{word}(…)` opens it"), "pk"),
            _ => (format!("only `{word}(…)` opens it, and no public key does"), "sk"),
        };
        let first = if signature.pki().is_some() {
            "under `theory pki`, "
        } else {
            "declare `theory pki` in place of your own keys, and "
        };
        let message = format!(
            "`{}` is symmetric encryption: {effect}. For public keys, {first}write `{{m}}{usual}(a)`. If it is meant, write `{{|m|}}{word}(a)`.",
            self.written(node)
        );
        self.warn_once(word.into(), node.span, message);
    }

    /// Warns of `sign(m, sk(a))`, unless the model knows that `pub(sk(a))` is what reads it.
    fn inspect_signing_key(&mut self, node: &Node, head: Symbol, key: Symbol) {
        let signature = &self.store.signature;
        if signature.pki().is_none_or(|pki| pki.keys[1] != key)
            || signature.signatures_reveal()
            || signature.is_mentioned(Symbol::SIGN)
            || self.resolver.usage.warned.contains("sign")
        {
            return;
        }
        let is_call = |node: &Node, word| matches!(node.form, Form::Call { name, .. } if self.statement.word(name) == word);
        let is_reader = |node: &Node| {
            is_call(node, "pub")
                && node.args.iter().any(|&arg| is_call(self.statement.node(arg), "sk"))
        };
        if head == Symbol::PUB || self.statement.nodes.iter().any(is_reader) {
            self.resolver.usage.warned.insert("sign".into());
            return;
        }
        let message = format!(
            "`{}` is read with `pub(sk(…))`, and not with `pk(…)`. For a signature under `theory pki`, write `{{m}}sk(a)`.",
            self.written(node)
        );
        self.warn_once("sign".into(), node.span, message);
    }

    fn inspect_inverse(&mut self, node: &Node) {
        let (Form::Call { name, .. }, &[key]) = (node.form, &node.args[..]) else { return };
        let Form::Call { name: function, .. } = self.statement.node(key).form else { return };
        if customs::of(&self.statement.word(function), self.statement.node(key).args.len())
            == Some(Custom::PublicKey)
        {
            let message = format!(
                "`{}` is an inverse in a group, which anyone can compute. For the private key, write `sk(a)` under `theory pki`.",
                self.written(node)
            );
            self.warn_once(self.statement.word(name).into(), node.span, message);
        }
    }

    fn warn_once(&mut self, word: String, span: Span, message: String) {
        self.warnings.extend(self.resolver.usage.once(word, span, message));
    }

    fn written(&self, node: &Node) -> String {
        clip(&self.statement.text[node.span.range()], 40)
    }
}
