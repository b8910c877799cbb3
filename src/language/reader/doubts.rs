//! Terms that are read in one way, and were probably meant in another. Each keeps its meaning, and gets a
//! warning that says what to write.

use super::Reader;
use crate::kernel::{Count, Expr, ExprId, Symbol, SymbolInfo, Term};
use crate::language::ast::{Form, Node};
use crate::language::diagnostic::{Span, clip};
use crate::language::meaning::DECLARE_PKI;
use crate::language::meaning::customs::{self, Custom, Opener};
use crate::language::slips::{MOST_WARNINGS, glued};

/// Words that are agents wherever there are public keys.
const USUAL_AGENTS: [&str; 9] = ["A", "B", "C", "I", "S", "Alice", "Bob", "alice", "bob"];
/// The warnings in one command, after which no doubt is added.
const MOST_DOUBTS: usize = 20;

impl Reader<'_> {
    /// Looks over `expr`, which is written at `node`.
    #[inline]
    pub(super) fn inspect(&mut self, node: &Node, expr: &Expr) {
        if !self.store.signature.declarations().is_empty() || self.resolver.locals.is_some() {
            self.inspect_parts(node, expr);
        }
    }

    fn inspect_parts(&mut self, node: &Node, expr: &Expr) {
        match *expr {
            _ if matches!(node.form, Form::Sum { .. } | Form::Multiple { .. }) => {
                self.inspect_operands(node, matches!(expr, Expr::Apply(Symbol::POWER, _)));
            }
            Expr::Sum(_, ref parts) if parts.len() == 1 && parts[0].count == Count::NEG_ONE => {
                self.inspect_inverse(node);
            }
            Expr::Apply(head, ref args) if !args.is_empty() => {
                let (custom, last) = (self.custom(head), args[args.len() - 1]);
                if let Some(Custom::Opener(opener)) = custom {
                    let heads = [head, self.head_of(args[0])];
                    let (usage, signature) = (&mut self.resolver.usage, &self.store.signature);
                    self.warnings.extend(usage.idle_opener(signature, opener, heads, node.span));
                }
                if self.inspect_idle_cipher(node, head, custom)
                    || self.inspect_order(node, head, args)
                {
                    return;
                }
                match head {
                    Symbol::ENC => self.inspect_key(node, last),
                    Symbol::SIGN | Symbol::PUB => self.inspect_signing_key(node, head, last),
                    _ => {}
                }
                if matches!(head, Symbol::ENC | Symbol::SIGN) || custom == Some(Custom::Asymmetric)
                {
                    self.inspect_agent_as_key(node, head, last);
                }
            }
            _ => {}
        }
    }

    /// Looks over a name that is not in ASCII. In a `protocol`, nobody can send it, and the error says why.
    #[cold]
    pub(super) fn inspect_name(&mut self, node: &Node, word: &str) {
        if let Some(advice) = glued(word).filter(|_| self.statement.name != "protocol") {
            self.doubt(node, format!("{advice}."));
        }
    }

    /// `{s}g^x` is `({s}g)^x`, for a key is one word, one call or one pair of brackets.
    fn inspect_operands(&mut self, node: &Node, is_power: bool) {
        let statement = self.statement;
        let is_cipher = |&id: &u32| {
            matches!(statement.node(id).form, Form::Cipher { .. } | Form::BracedCall { .. })
        };
        for (at, id) in node.args.iter().enumerate().filter(|(_, id)| is_cipher(id)) {
            let (cipher, next) = (statement.node(*id), node.args.get(at + 1));
            let key = statement.node(cipher.args[cipher.args.len() - 1]);
            let head = self.head_of(self.resolver.ids[cipher.args[cipher.args.len() - 1] as usize]);
            // A sum of ciphers is plain enough, and so is a key in brackets, unless it is a base.
            let is_plain = cipher.span.end == node.span.end
                || self.store.signature.pki().is_some_and(|pki| pki.keys.contains(&head))
                || self.text(key.span).starts_with('{')
                || !is_power && (key.form == Form::Group || next.is_some_and(is_cipher));
            if !is_plain {
                let body = self.text(Span { end: key.span.start, ..cipher.span });
                let rest = self.text(Span { start: cipher.span.end, ..node.span });
                let key = self.text(key.span);
                let message = format!(
                    "the key of `{body}{key}{rest}` is only `{key}`. If all of `{key}{rest}` is the key, write `{body}({key}{rest})`; if not, write `({body}{key}){rest}`."
                );
                return self.doubt(node, message);
            }
        }
    }

    /// Warns of a function that is named like a cipher, but is one-way. It says whether this is one.
    fn inspect_idle_cipher(&mut self, node: &Node, head: Symbol, custom: Option<Custom>) -> bool {
        use Custom::{Asymmetric, KeyFirst, Signature, Symmetric};
        let (statement, signature) = (self.statement, &self.store.signature);
        let is_narrated = statement.name == "protocol";
        let is_cipher = matches!(custom, Some(Asymmetric | KeyFirst | Symmetric))
            || custom == Some(Signature) && is_narrated;
        if !is_cipher || signature.is_mentioned(head) {
            return false;
        }
        let word = signature.name(head).to_owned();
        // Only a narration needs the rule by now. An idle opener has a warning of its own.
        let usage = &mut self.resolver.usage;
        let is_idle = |(word, opener): &(String, Opener)| {
            opener.opens(signature).any(|maker| maker == head)
                && signature.meaning(word).is_some_and(|own| !signature.is_mentioned(own.symbol()))
        };
        if !is_narrated
            && (usage.openers.iter().any(is_idle)
                || !usage.warned.insert(word.clone())
                || statement.text[node.span.end as usize..].contains("rule "))
        {
            return true;
        }
        let args: Vec<String> =
            node.args.iter().map(|&id| self.text(statement.node(id).span)).collect();
        let (call, advice) = (self.text(node.span), customs::in_braces(&word, &args));
        let message =
            format!("`{word}` has no rule, so nothing opens or checks `{call}`. {advice}.");
        self.doubt(node, message);
        true
    }

    /// Warns of `aenc(pk(B), n)`, and says whether it has.
    fn inspect_order(&mut self, node: &Node, head: Symbol, args: &[ExprId]) -> bool {
        let (Form::Call { name, .. }, &[first, second]) = (node.form, args) else { return false };
        let is_block = self.resolver.locals.is_some();
        let key = self.head_of(first);
        if key <= Symbol::POWER && key != Symbol::PUB && !is_block {
            return false;
        }
        let [first_text, second_text] = [0, 1].map(|at| self.statement.node(node.args[at]).span);
        let other = self.head_of(second);
        let is_half =
            |head| matches!(self.custom(head), Some(Custom::PublicKey | Custom::PrivateKey));
        let is_key = |head| {
            let info = self.store.signature.info(head);
            is_half(head)
                || head == Symbol::PUB
                || matches!(info, SymbolInfo::Function { private: true, .. })
        };
        let word = |span: Span| &self.statement.text[span];
        let is_swapped = match head {
            _ if is_key(other) || word(second_text).starts_with('?') => false,
            Symbol::SIGN => self.custom(key) == Some(Custom::PrivateKey),
            // One key may well travel under another, so the second must look like no key.
            Symbol::ENC if other == Symbol::PAIR => {
                is_half(key) || is_block && (is_key(key) || customs::is_key_name(word(first_text)))
            }
            Symbol::ENC => {
                (is_half(key) || is_block && is_key(key))
                    && customs::is_message_name(word(second_text))
            }
            _ => is_key(key) && self.rules_put_second(head, key),
        };
        if is_swapped {
            let [whole, function, key, body] =
                [node.span, name, first_text, second_text].map(|span| self.text(span));
            let message = format!(
                "the key comes second, so the key of `{whole}` is `{body}`. Write `{function}({body}, {key})`; a textbook's `E(K, M)` is `{{M}}K`."
            );
            self.doubt(node, message);
        }
        is_swapped
    }

    /// Whether the rules have a `key` as the second argument of `head`, and never as the first.
    fn rules_put_second(&self, head: Symbol, key: Symbol) -> bool {
        let store = &*self.store;
        if head.is_constructor() || !store.signature.is_mentioned(head) {
            return false;
        }
        let parts = store.subterms(store.signature.rewrites().map(|rule| rule.left), |_| true);
        let has_at = |at: usize| {
            let mut calls = parts.iter().filter_map(|&part| store.binary(part, head));
            calls.any(|args| store.head(args[at]) == key)
        };
        has_at(1) && !has_at(0)
    }

    /// `{m}B` is under the name of B, which everyone knows.
    fn inspect_agent_as_key(&mut self, node: &Node, head: Symbol, key: ExprId) {
        let pki = self.store.signature.pki().map(|pki| pki.keys);
        if pki.is_none() && self.resolver.locals.is_none() {
            return;
        }
        let Ok(key) = self.resolver.exprs.term(self.store, key) else { return };
        let store = &*self.store;
        let has_keys = |name: Term| {
            let is_usual = store.name_text(name).map(|word| USUAL_AGENTS.contains(&word));
            let has = |half| store.find_application(half, &[name]).is_some();
            pki.zip(is_usual)
                .is_some_and(|(halves, is_usual)| is_usual || halves.into_iter().any(has))
        };
        // Under rules of the user's own, an agent's name may be a public key.
        let is_own =
            !head.is_constructor() && store.signature.pki().is_none_or(|pki| pki.aenc != head);
        let is_agent = self.resolver.agents.contains(&key) || has_keys(key);
        if is_own || self.is_surely_symmetric(node) || !is_agent {
            return;
        }
        let agent = self.speller().whole(key);
        let first = if pki.is_some() { "" } else { "declare `theory pki`, and " };
        let message = format!(
            "the key of `{}` is the name `{agent}` itself, which is no secret. To encrypt for `{agent}`, {first}write `{{m}}pk({agent})`; for its signature, `{{m}}sk({agent})`.",
            self.text(node.span)
        );
        self.doubt(node, message);
    }

    /// Whether a cipher is written `{|m|}k` or `senc(m, k)`.
    fn is_surely_symmetric(&self, node: &Node) -> bool {
        node.form == Form::Cipher { has_bars: true }
            || node.callee().is_some_and(|name| self.statement.word(name) == "senc")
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

    fn inspect_key(&mut self, node: &Node, key: ExprId) {
        let key = self.head_of(key);
        let Some(custom @ (Custom::PublicKey | Custom::PrivateKey)) = self.custom(key) else {
            return;
        };
        let signature = &self.store.signature;
        let word = signature.name(key);
        if self.is_surely_symmetric(node) || self.resolver.usage.warned.contains(word) {
            return;
        }
        let (effect, usual) = match custom {
            Custom::PublicKey => (format!("whoever has `{word}(…)` opens it"), "pk"),
            _ => (format!("only `{word}(…)` opens it, and no public key does"), "sk"),
        };
        let first = if signature.pki().is_some() { "under `theory pki`, " } else { DECLARE_PKI };
        let message = format!(
            "`{}` is symmetric encryption: {effect}. For public keys, {first}write `{{m}}{usual}(a)`. If it is meant, write `{{|m|}}{word}(a)`.",
            self.text(node.span)
        );
        self.warn_once(word.into(), node.span, message);
    }

    /// Warns of `sign(m, sk(a))`, unless the model knows that `pub(sk(a))` is what reads it.
    fn inspect_signing_key(&mut self, node: &Node, head: Symbol, key: ExprId) {
        let key = self.head_of(key);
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
            self.text(node.span)
        );
        self.warn_once("sign".into(), node.span, message);
    }

    fn inspect_inverse(&mut self, node: &Node) {
        let (Form::Call { name, .. }, &[key]) = (node.form, &node.args[..]) else { return };
        let key = self.statement.node(key);
        let Form::Call { name: function, .. } = key.form else { return };
        if customs::of(&self.statement.word(function), key.args.len()) == Some(Custom::PublicKey) {
            let message = format!(
                "`{}` is an inverse in a group, which anyone can compute. For the private key, write `sk(a)` under `theory pki`.",
                self.text(node.span)
            );
            self.warn_once(self.statement.word(name).into(), node.span, message);
        }
    }

    fn warn_once(&mut self, word: String, span: Span, message: String) {
        self.warnings.extend(self.resolver.usage.once(word, span, message));
    }

    /// A block is warned each time that it is declared, and any other term once.
    fn doubt(&mut self, node: &Node, message: String) {
        let (resolver, warnings) = (&mut *self.resolver, &self.warnings);
        let is_new = match resolver.locals {
            Some(_) => warnings.iter().all(|own| own.message != message),
            None => {
                resolver.usage.warned.len() < MOST_WARNINGS
                    && resolver.usage.warned.insert(message.clone())
            }
        };
        if is_new && warnings.len() < MOST_DOUBTS {
            self.warn(node.span, message);
        }
    }

    fn text(&self, span: Span) -> String {
        clip(&self.statement.text[span], 60)
    }
}
