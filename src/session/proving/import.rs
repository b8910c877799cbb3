//! `import`: a proof that was checked in a store of its own becomes the current one.

use super::transfer::{Transfer, TransferFault};
use crate::kernel::{self, Declaration, Gamma, Store, Symbol, Theorem, Violation};
use crate::language::diagnostic::{Class, Diagnostic, clip};
use crate::language::speller::Speller;
use crate::language::{declaration, lexer};
use crate::session::{Error, Member, Outcome, Reply, Result, Session};

impl Session {
    /// Makes a proof of `from` the current one. The declarations that the session lacks come with it.
    pub fn import(&mut self, from: &Store, theorem: &Theorem, name: Option<String>) -> Reply {
        self.transaction("import", |session| {
            session.require_no_open_proof()?;
            let before = session.state.store.signature.declarations().len();
            let declarations = declaration::commands(from);
            let added = session.declare_all(&declarations)?;
            session.check_same_intruder(&added, before)?;
            let theorem = session.copy_proof(from, theorem)?;
            let members = theorem.sequent().gamma().zip(1..);
            let members = members.map(|(term, number)| Member::new(term, number)).collect();
            let name = name.filter(|name| lexer::is_word(name));
            session.keep_proof(name.map(|name| lexer::canonical(&name).into()), members, theorem);
            session.make_last_current();
            Ok(Outcome::Imported { declarations, added: added.len() })
        })
    }

    /// Makes declarations, and gives those that are new.
    fn declare_all(&mut self, commands: &[String]) -> Result<Vec<Declaration>> {
        let mut added = Vec::new();
        for text in commands {
            let made = declaration::with_parsed(text, |statement, command| {
                self.declare(statement, command)
            });
            let made = made.map_err(|mut error| {
                let diagnostic = &mut error.0.diagnostic;
                let lead = format!("the proof does not fit this session: `{}`: ", clip(text, 60));
                diagnostic.message.insert_str(0, &lead);
                (diagnostic.place, diagnostic.class) = (None, diagnostic.class.max(Class::Refused));
                error
            })?;
            added.extend(made.into_iter().filter(|made| made.1).map(|made| made.0));
        }
        Ok(added)
    }

    /// Refuses declarations that would quietly change what follows from the session's Γ.
    fn check_same_intruder(&self, added: &[Declaration], before: usize) -> Result<(), Diagnostic> {
        let store = &self.state.store;
        let own = &store.signature.declarations()[..before];
        let is_own = |symbol: Symbol| {
            let mut parts = own.iter().flat_map(Declaration::parts);
            symbol.is_constructor() || parts.any(|part| *part == Declaration::Symbol(symbol))
        };
        let strengthens = |declaration: &&Declaration| {
            declaration.parts().iter().any(|part| match part {
                &Declaration::Symbol(symbol) => {
                    Symbol::constructor(store.signature.name(symbol)).is_some()
                }
                Declaration::Rewrites(new) => new.symbols.iter().copied().any(is_own),
                Declaration::Pki(_) | Declaration::SignaturesReveal => true,
            })
        };
        let Some(stronger) = added.iter().find(strengthens).filter(|_| self.state.gamma.len() > 0)
        else {
            return Ok(());
        };
        let command = declaration::command(&self.state.store, stronger);
        let message =
            format!("the proof needs `{command}`, which would change what follows from Γ");
        Err(Diagnostic::refused(message).help("make that declaration yourself first, or `reset`"))
    }

    fn copy_proof(&mut self, from: &Store, theorem: &Theorem) -> Result<Theorem> {
        let changed = |what: String| {
            let error =
                Diagnostic::refused(format!("this session's rules change the meaning of {what}"));
            Error::from(error.help("`reset` first, or import it in a session of its own"))
        };
        let mut transfer = Transfer::new(from, &mut self.state.store);
        let mut copy = || {
            let gamma = theorem.sequent().gamma().map(|term| transfer.term(term));
            let gamma = Gamma::of(gamma.collect::<Result<Vec<_>, _>>()?);
            Ok((gamma, transfer.term(theorem.goal())?, transfer.derivation(theorem.derivation())?))
        };
        let (mut gamma, goal, derivation) = copy().map_err(|fault| match fault {
            TransferFault::Stop(stop) => stop.into(),
            TransferFault::Rewritten(term) => {
                changed(format!("{}, in the proof", Speller::plain(from).quoted(term)))
            }
        })?;
        for name in
            from.terms_from(0).filter_map(|term| self.state.store.find_name(from.name_text(term)?))
        {
            self.resolver.used_names.set(name, true);
        }
        let checked = kernel::check(&mut self.state.store, &mut gamma, goal, derivation);
        checked.map_err(|rejection| match rejection.violation {
            Violation::Stop(stop) => stop.into(),
            _ => changed(format!("a `{}` step of the proof", rejection.rule.spelling())),
        })
    }
}
