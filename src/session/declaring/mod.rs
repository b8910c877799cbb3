//! `theory`, `fun`, `rule`, `option` and `let`. None may change the meaning of a term in use.

mod members;

use crate::diagnostic::{Diagnostic, Span, clip};
use crate::kernel::Derivation;
use crate::session::Session;
use crate::session::outcome::{Error, Outcome};
use crate::session::state::draft::Move;
use crate::session::state::{Change, Owner};
use crate::syntax::ast::{Command, Form, Node, NodeId, Statement};
use crate::syntax::declaration;
use crate::term::{Bindings, Declaration, Term, TermMap};

impl Session {
    /// Each declaration of a command, and whether it is new. Repeating one is harmless.
    pub(in crate::session) fn declare(
        &mut self,
        statement: &Statement,
        command: &Command,
    ) -> Result<Vec<(Declaration, bool)>, Error> {
        let mut made = Vec::new();
        for (declaration, span) in declaration::read(&mut self.state.store, statement, command)? {
            let is_new = !self.state.store.signature.has(declaration);
            if is_new {
                declaration::check(&mut self.state.store, declaration, span, statement.span)?;
                self.check_meaning_kept(declaration, span, statement.span)?;
                self.change(Change::Declaration(Some(Box::new(declaration))));
            }
            made.push((declaration, is_new));
        }
        Ok(made)
    }

    fn check_meaning_kept(
        &self,
        declaration: Declaration,
        span: Span,
        whole: Span,
    ) -> Result<(), Diagnostic> {
        let (store, speller) = (&self.state.store, self.state.speller());
        match declaration {
            Declaration::Symbol(symbol) => {
                for (word, _) in store.signature.words_of(symbol) {
                    let Some(name) = store.find_name(&word) else { continue };
                    if self.state.abbreviations.value(name).is_some() {
                        return Err(declaration::taken(&word, "an abbreviation", span));
                    }
                    self.check_name_unused(name, span)?;
                }
                Ok(())
            }
            Declaration::Rewrite(rule) => match self
                .find_in_use(true, |term| store.matches(rule.left, term, &mut Bindings::new()))
            {
                Some((term, redex)) => Err(Diagnostic::refused(format!(
                    "this would change the meaning of {}",
                    speller.quoted(term)
                ))
                .at(whole, format!("rewrites {}, which is in use", speller.quoted(redex)))
                .help("declare the rule before the terms that it applies to")),
                None => Ok(()),
            },
            Declaration::SignaturesReveal => Ok(()),
        }
    }

    fn check_name_unused(&self, name: Term, span: Span) -> Result<(), Diagnostic> {
        let Some((whole, _)) = self.find_in_use(true, |term| term == name) else { return Ok(()) };
        let speller = self.state.speller();
        Err(Diagnostic::refused(format!(
            "this would change the meaning of {}",
            speller.quoted(whole)
        ))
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
        let in_steps = |derivation: &Derivation| -> Vec<Term> {
            derivation.steps().filter_map(|step| step.rule().term()).collect()
        };
        let mut roots: Vec<Term> = state.gamma.members().terms().collect();
        roots.extend(state.own_gamma.iter().flat_map(|own| own.members().terms()));
        roots.extend(
            state.abbreviations.iter().map(|(_, value)| value).filter(|_| with_abbreviations),
        );
        for proof in state.proofs.values() {
            roots.extend(proof.members.terms().chain([proof.theorem.goal()]));
            roots.extend(in_steps(proof.theorem.derivation()));
        }
        roots.extend(state.draft().map(|draft| draft.goal));
        for step in state.draft().iter().flat_map(|draft| draft.moves.iter()) {
            match step {
                Move::Apply { rule, .. } => roots.extend(rule.term()),
                Move::Close { derivation, .. } => roots.extend(in_steps(derivation)),
                Move::Focus(_) | Move::Weaken(_) => {}
            }
        }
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
                    let [old, whole] = [old, whole].map(|term| self.state.speller().quoted(term));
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
        Ok(Outcome::Abbreviated { name, value })
    }
}
