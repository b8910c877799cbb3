//! `theory`, `fun`, `rule`, `option` and `let`. None may change the meaning of a term in use.

mod members;
mod rewrite_rules;

use crate::diagnostic::{Diagnostic, Span, clip};
use crate::kernel::Derivation;
use crate::session::outcome::{Error, Outcome};
use crate::session::state::draft::Move;
use crate::session::state::{Change, Owner};
use crate::session::{Session, Speller};
use crate::syntax::ast::{Command, Form, Node, NodeId, Statement};
use crate::term::{Declaration, Symbol, SymbolInfo, Term, TermMap};

/// The command that makes a declaration, in its canonical spelling.
pub fn declaration_command(speller: Speller, declaration: Declaration) -> String {
    match declaration {
        Declaration::Symbol(symbol) => match speller.store.signature.info(symbol) {
            SymbolInfo::Function { name, arity, private } => {
                format!("fun {name}/{arity}{}", if *private { " private" } else { "" })
            }
            _ => speller.store.signature.algebra(symbol).command(),
        },
        Declaration::Rewrite(rule) => {
            format!("rule {} -> {}", speller.whole(rule.left), speller.whole(rule.right))
        }
        Declaration::SignaturesReveal => "option signatures reveal".into(),
    }
}

impl Session {
    /// Each declaration of a command, and whether it is new. Repeating one is harmless.
    pub(in crate::session) fn declare(
        &mut self,
        statement: &Statement,
        command: &Command,
    ) -> Result<Vec<(Declaration, bool)>, Error> {
        let signature = &mut self.state.store.signature;
        let declarations = match command {
            Command::Theory(algebra) => {
                vec![(
                    Declaration::Symbol(signature.symbol(SymbolInfo::Sum((**algebra).clone()))),
                    statement.span,
                )]
            }
            Command::Fun(functions) => (functions.iter())
                .map(|function| {
                    let name = statement.word(function.name).into_owned();
                    let info = SymbolInfo::Function {
                        name,
                        arity: function.arity,
                        private: function.private,
                    };
                    (Declaration::Symbol(signature.symbol(info)), function.name)
                })
                .collect(),
            &Command::Rewrite { left, right } => {
                vec![(
                    Declaration::Rewrite(self.rewrite_rule(statement, left, right)?),
                    statement.node(right).span,
                )]
            }
            Command::SignaturesReveal => vec![(Declaration::SignaturesReveal, statement.span)],
            _ => {
                return Err(Diagnostic::refused(format!(
                    "`{}` is not a declaration",
                    statement.name
                ))
                .into());
            }
        };
        let mut made = Vec::new();
        for (declaration, span) in declarations {
            let is_new = !self.state.store.signature.has(declaration);
            if is_new {
                match declaration {
                    Declaration::Symbol(symbol) => self.check_symbol(symbol, span)?,
                    Declaration::Rewrite(rule) => self.check_rewrite(rule, span, statement.span)?,
                    Declaration::SignaturesReveal => {}
                }
                self.change(Change::Declaration(Some(Box::new(declaration))));
            }
            made.push((declaration, is_new));
        }
        Ok(made)
    }

    fn check_symbol(&self, symbol: Symbol, span: Span) -> Result<(), Diagnostic> {
        let signature = &self.state.store.signature;
        if let SymbolInfo::Sum(algebra) = signature.info(symbol)
            && let Some(owner) = signature.operator(algebra.operator)
        {
            let (sign, owner) = (algebra.operator.spelling(), signature.algebra(owner).command());
            return Err(Diagnostic::refused(format!("`{sign}` already belongs to `{owner}`"))
                .at(span, "combined theories need different symbols")
                .help("to change that theory, edit its declaration or `undo` it; to add a second, name its symbols, as in `theory group + zero neg`"));
        }
        let words = signature.words_of(symbol);
        for (index, (word, _)) in words.iter().enumerate() {
            let taken =
                |by: &str| Diagnostic::refused(format!("`{}` is already {by}", clip(word, 40)));
            let clash = if Symbol::constructor(word).is_some() {
                Some(taken("a constructor"))
            } else if words[..index].iter().any(|(other, _)| other == word) {
                Some(taken("another symbol of this theory"))
            } else if self
                .state
                .store
                .find_name(word)
                .is_some_and(|n| self.state.abbreviations.value(n).is_some())
            {
                Some(taken("an abbreviation"))
            } else {
                self.declared_as(word).map(|command| taken(&format!("declared by `{command}`")))
            };
            if let Some(error) = clash {
                return Err(error
                    .at(span, "this would give it a second meaning")
                    .help("choose another symbol"));
            }
            self.state
                .store
                .find_name(word)
                .map_or(Ok(()), |name| self.check_name_unused(name, span))?;
        }
        Ok(())
    }

    fn declared_as(&self, word: &str) -> Option<String> {
        let symbol = self.state.store.signature.meaning(word)?.symbol();
        Some(declaration_command(self.state.speller(), Declaration::Symbol(symbol)))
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
        if let Some(command) = self.declared_as(&word) {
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
