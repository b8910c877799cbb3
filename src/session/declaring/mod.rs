//! `theory`, `fun`, `rule`, `option` and `let`. None may change the meaning of a term in use.

mod members;

use std::rc::Rc;

use crate::kernel::role::{Role, local_name};
use crate::kernel::{Bindings, Declaration, Derivation, Rewrites, Rule, Symbol, Term, TermMap};
use crate::language::ast::{Command, Form, Node, NodeId, Statement};
use crate::language::declaration;
use crate::language::diagnostic::{Diagnostic, Span};
use crate::session::state::Change;
use crate::session::{Move, Outcome, Owner, Reply, Result, Session};

const TOO_LATE: &str = "put this command before the terms that need it";

impl Session {
    /// Each declaration of a command, and whether it is new. Repeating one is harmless.
    pub(super) fn declare(
        &mut self,
        statement: &Statement,
        command: &Command,
    ) -> Result<Vec<(Declaration, bool)>> {
        self.resolver.usage.follow(&self.state.store);
        let mut made = Vec::new();
        for (declaration, span) in declaration::read(&mut self.state.store, statement, command)? {
            self.budget().poll()?;
            let is_new = !self.state.store.signature.has(&declaration);
            if is_new {
                let admitted = declaration::check(&mut self.state.store, &declaration, span)?;
                if let Declaration::Pki(pki) = &declaration {
                    self.check_no_cipher_under(pki.keys, span)?;
                }
                for part in declaration.parts() {
                    match part {
                        &Declaration::Symbol(symbol) => {
                            self.check_words_unused(symbol, span)?;
                            self.resolver.usage.note_function(&self.state.store, symbol);
                        }
                        Declaration::Rewrites(rewrites) => {
                            self.check_nothing_rewritten(rewrites, span)?
                        }
                        Declaration::Pki(_) | Declaration::SignaturesReveal => {}
                    }
                }
                self.change(Change::Declaration(Some(Box::new(admitted))));
            }
            made.push((declaration, is_new));
        }
        Ok(made)
    }

    fn check_words_unused(&self, symbol: Symbol, span: Span) -> Result<(), Diagnostic> {
        let store = &self.state.store;
        for (word, meaning) in store.signature.words_of(symbol) {
            let is_local = |role: &&Rc<Role>| {
                role.locals().any(|local| local_name(store, local) == Some(&word))
            };
            if meaning.arity() == 0
                && let Some(role) = self.state.protocol.roles.iter().find(is_local)
            {
                let by = format!("a name in the role `{}`", role.name);
                return Err(declaration::taken(&word, &by, span));
            }
            if let Some((constructor, _)) = Symbol::constructor(&word) {
                let label = |_| format!("the built-in `{word}` is in use");
                self.check_unused(|term| store.head(term) == constructor, span, label)
                    .map_err(|error| error.help(format!("{TOO_LATE}, or choose another word")))?;
            }
            let Some(name) = store.find_name(&word) else { continue };
            if self.state.abbreviations.value(name).is_some() {
                return Err(declaration::taken(&word, "an abbreviation", span));
            }
            self.check_name_unused(name, span)?;
        }
        Ok(())
    }

    /// `theory pki` makes `{m}pk(a)` another term than it was.
    fn check_no_cipher_under(&self, keys: [Symbol; 2], span: Span) -> Result<(), Diagnostic> {
        let store = &self.state.store;
        let is_cipher = |term| {
            store.binary(term, Symbol::ENC).is_some_and(|[_, key]| keys.contains(&store.head(key)))
        };
        let label = |_| "braces with `pk` or `sk` would no longer be symmetric encryption".into();
        self.check_unused(is_cipher, span, label).map_err(|error| error.help(TOO_LATE))
    }

    fn check_nothing_rewritten(&self, new: &Rewrites, span: Span) -> Result<(), Diagnostic> {
        let (store, speller) = (&self.state.store, self.state.speller());
        let is_redex = |term| {
            new.rules.iter().any(|rule| store.matches(rule.left, term, &mut Bindings::new()))
        };
        let label = |redex| format!("rewrites {}, which is in use", speller.quoted(redex));
        self.check_unused(is_redex, span, label)
            .map_err(|error| error.help("declare the rule before the terms that it applies to"))?;
        // A private function joins the rules' theory, and its terms are then no longer guarded.
        let joins =
            |term| !store.head(term).is_constructor() && new.symbols.contains(&store.head(term));
        let guarded = self.steps_in_use().into_iter().filter(|rule| matches!(rule, Rule::Gs(_)));
        let spoilt = guarded.filter_map(Rule::term).find(|&term| joins(term));
        let Some(term) = spoilt.map(|term| speller.quoted(term)) else { return Ok(()) };
        Err(Diagnostic::refused(format!("this would spoil the step `gs` on {term}"))
            .at(span, "a private function in a rule is not guarded")
            .help("declare the rule before the proofs that use the function"))
    }

    /// Fails if a term in use has a part that passes `test`. The `label` is made from that part.
    fn check_unused(
        &self,
        test: impl Fn(Term) -> bool,
        span: Span,
        label: impl Fn(Term) -> String,
    ) -> Result<(), Diagnostic> {
        let Some((whole, part)) = self.find_in_use(true, test) else { return Ok(()) };
        Err(self.would_change(whole).at(span, label(part)))
    }

    fn would_change(&self, term: Term) -> Diagnostic {
        let term = self.state.speller().quoted(term);
        Diagnostic::refused(format!("this would change the meaning of {term}"))
    }

    /// The steps of the finished proofs and of the open one.
    fn steps_in_use(&self) -> Vec<&Rule> {
        let finished = self.state.proofs.values().map(|proof| &proof.theorem);
        let theorems = finished.chain(self.state.play.iter().flat_map(|play| play.theorems()));
        let steps = theorems.flat_map(|theorem| theorem.derivation().steps());
        let mut rules: Vec<&Rule> = steps.map(Derivation::rule).collect();
        for step in self.state.draft().into_iter().flat_map(|draft| draft.moves.iter()) {
            match step {
                Move::Apply { rule, .. } => rules.push(rule),
                Move::Close { derivation, .. } => {
                    rules.extend(derivation.steps().map(Derivation::rule))
                }
                Move::Focus(_) | Move::Weaken(_) => {}
            }
        }
        rules
    }

    fn check_name_unused(&self, name: Term, span: Span) -> Result<(), Diagnostic> {
        let label = |name| format!("{} is in use as a name", self.state.speller().quoted(name));
        self.check_unused(|term| term == name, span, label)
            .map_err(|error| error.help(format!("{TOO_LATE}, or choose another word")))
    }

    /// A term in use, with a subterm of it that passes `test`.
    fn find_in_use(
        &self,
        with_abbreviations: bool,
        test: impl Fn(Term) -> bool,
    ) -> Option<(Term, Term)> {
        let state = &self.state;
        let mut roots: Vec<Term> = state.gamma.members().terms().collect();
        roots.extend(state.own_gamma.iter().flat_map(|own| own.members().terms()));
        let values = state.abbreviations.iter().map(|(_, value)| value);
        roots.extend(values.filter(|_| with_abbreviations));
        for proof in state.proofs.values() {
            roots.extend(proof.members.terms().chain([proof.theorem.goal()]));
        }
        roots.extend(state.draft().map(|draft| draft.goal));
        roots.extend(state.protocol.terms().chain(state.play.iter().flat_map(|play| play.terms())));
        roots.extend(self.steps_in_use().into_iter().filter_map(Rule::term));
        let mut seen = TermMap::<bool>::default();
        roots.into_iter().find_map(|root| {
            let mut pending = vec![root];
            while let Some(term) = pending.pop() {
                if !std::mem::replace(seen.entry(term), true) {
                    if test(term) {
                        return Some((root, term));
                    }
                    pending.extend(state.store.args(term));
                }
            }
            None
        })
    }

    pub(super) fn abbreviate(&mut self, statement: &Statement, span: Span, node: NodeId) -> Reply {
        let word = statement.word(span);
        if let Some(command) = declaration::declared_as(&self.state.store, &word) {
            let error = Diagnostic::refused(format!("`{word}` is already declared by `{command}`"));
            return Err(error.at(span, "taken").help("choose another name").into());
        }
        let value = self.term(statement, node, Owner::Proof)?;
        let name = self.state.store.name(&word);
        match self.state.abbreviations.value(name) {
            Some(old) if old == value => return Ok(Outcome::Abbreviated { name, value }),
            Some(old) => {
                if let Some((whole, _)) = self.find_in_use(false, |term| term == old) {
                    let old = self.state.speller().opened(old, 68);
                    let label = format!("already stands for `{old}`, which is in use");
                    let error = self.would_change(whole).at(span, label);
                    return Err(error.help("choose another name").into());
                }
            }
            None if self.resolver.used_names.get(name) => {
                self.check_name_unused(name, span)?;
                let is_itself =
                    |node: &&Node| node.form == Form::Word && statement.word(node.span) == word;
                if let Some(inner) = statement.nodes.iter().find(is_itself) {
                    let error = Diagnostic::about(&word, "cannot be part of its own value")
                        .at(inner.span, "a name here");
                    return Err(error.help("choose another name").into());
                }
            }
            None => {}
        }
        self.change(Change::Abbreviation(Some((name, value))));
        Ok(if self.is_terse { Outcome::Silent } else { Outcome::Abbreviated { name, value } })
    }
}
