//! `theory`, `fun`, `rule`, `option` and `let`. None may change the meaning of a term in use.

mod members;

use std::rc::Rc;

use crate::kernel::role::{Role, local_name};
use crate::kernel::term::{Bindings, Declaration, Rewrites, Symbol, Term, TermMap};
use crate::kernel::{Derivation, Rule};
use crate::language::ast::{Command, Form, Node, NodeId, Statement};
use crate::language::declaration;
use crate::language::diagnostic::{Diagnostic, Span, clip};
use crate::session::Session;
use crate::session::outcome::{Error, Outcome};
use crate::session::state::draft::Move;
use crate::session::state::{Change, Owner};

impl Session {
    /// Each declaration of a command, and whether it is new. Repeating one is harmless.
    pub(in crate::session) fn declare(
        &mut self,
        statement: &Statement,
        command: &Command,
    ) -> Result<Vec<(Declaration, bool)>, Error> {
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
            if let Some(role) =
                self.state.protocol.roles.iter().find(is_local).filter(|_| meaning.arity() == 0)
            {
                return Err(declaration::taken(
                    &word,
                    &format!("a name in the role `{}`", role.name),
                    span,
                ));
            }
            if let Some((constructor, _)) = Symbol::constructor(&word)
                && let Some((whole, _)) =
                    self.find_in_use(true, |term| store.head(term) == constructor)
            {
                return Err(self
                    .would_change(whole)
                    .at(span, format!("the built-in `{word}` is in use"))
                    .help(
                        "put this command before the terms that need it, or choose another word",
                    ));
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
        let Some((whole, _)) = self.find_in_use(true, is_cipher) else { return Ok(()) };
        Err(self
            .would_change(whole)
            .at(span, "braces with `pk` or `sk` would no longer be symmetric encryption")
            .help("put this command before the terms that need it"))
    }

    fn check_nothing_rewritten(&self, new: &Rewrites, span: Span) -> Result<(), Diagnostic> {
        let (store, speller) = (&self.state.store, self.state.speller());
        let is_redex = |term| {
            new.rules.iter().any(|rule| store.matches(rule.left, term, &mut Bindings::new()))
        };
        if let Some((term, redex)) = self.find_in_use(true, is_redex) {
            return Err(self
                .would_change(term)
                .at(span, format!("rewrites {}, which is in use", speller.quoted(redex)))
                .help("declare the rule before the terms that it applies to"));
        }
        // A private function joins the rules' theory, and its terms are then no longer guarded.
        let joins =
            |term| !store.head(term).is_constructor() && new.symbols.contains(&store.head(term));
        match self
            .steps_in_use()
            .into_iter()
            .find_map(|rule| rule.term().filter(|&term| matches!(rule, Rule::Gs(_)) && joins(term)))
        {
            Some(term) => Err(Diagnostic::refused(format!(
                "this would spoil the step `gs` on {}",
                speller.quoted(term)
            ))
            .at(span, "a private function in a rule is not guarded")
            .help("declare the rule before the proofs that use the function")),
            None => Ok(()),
        }
    }

    fn would_change(&self, term: Term) -> Diagnostic {
        Diagnostic::refused(format!(
            "this would change the meaning of {}",
            self.state.speller().quoted(term)
        ))
    }

    /// The steps of the finished proofs and of the open one.
    fn steps_in_use(&self) -> Vec<&Rule> {
        let finished =
            self.state.proofs.values().flat_map(|proof| proof.theorem.derivation().steps());
        let delivered = self
            .state
            .play
            .iter()
            .flat_map(|play| play.theorems())
            .flat_map(|theorem| theorem.derivation().steps());
        let mut rules: Vec<&Rule> = finished.chain(delivered).map(Derivation::rule).collect();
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
        let Some((whole, _)) = self.find_in_use(true, |term| term == name) else { return Ok(()) };
        let speller = self.state.speller();
        Err(self
            .would_change(whole)
            .at(span, format!("{} is in use as a name", speller.quoted(name)))
            .help("put this command before the terms that need it, or choose another word"))
    }

    /// A term in use, with a subterm of it that passes `test`.
    pub(in crate::session) fn find_in_use(
        &self,
        with_abbreviations: bool,
        test: impl Fn(Term) -> bool,
    ) -> Option<(Term, Term)> {
        let state = &self.state;
        let mut roots: Vec<Term> = state.gamma.members().terms().collect();
        roots.extend(state.own_gamma.iter().flat_map(|own| own.members().terms()));
        roots.extend(
            state.abbreviations.iter().map(|(_, value)| value).filter(|_| with_abbreviations),
        );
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

    pub(in crate::session) fn abbreviate(
        &mut self,
        statement: &Statement,
        span: Span,
        node: NodeId,
    ) -> Result<Outcome, Error> {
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
                    let speller = self.state.speller();
                    let (old, whole) =
                        (format!("`{}`", speller.opened(old, 68)), speller.quoted(whole));
                    return Err(Diagnostic::refused(format!(
                        "this would change the meaning of {whole}"
                    ))
                    .at(span, format!("already stands for {old}, which is in use"))
                    .help("choose another name")
                    .into());
                }
            }
            None if self.resolver.used_names.get(name) => {
                self.check_name_unused(name, span)?;
                let is_itself =
                    |node: &&Node| node.form == Form::Word && statement.word(node.span) == word;
                if let Some(inner) = statement.nodes.iter().find(is_itself) {
                    let error = Diagnostic::refused(format!(
                        "`{}` cannot be part of its own value",
                        clip(&word, 40)
                    ));
                    return Err(error
                        .at(inner.span, "a name here")
                        .help("choose another name")
                        .into());
                }
            }
            None => {}
        }
        self.change(Change::Abbreviation(Some((name, value))));
        Ok(if self.is_terse { Outcome::Silent } else { Outcome::Abbreviated { name, value } })
    }
}
