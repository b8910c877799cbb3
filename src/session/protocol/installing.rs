//! Putting roles and agents in force: what they must not clash with, and which runs that ends.

use std::rc::Rc;

use crate::kernel::role::{self, Role};
use crate::kernel::trace::is_fresh_name;
use crate::kernel::{Stop, Term, limits};
use crate::language::ast::Statement;
use crate::language::declaration;
use crate::language::diagnostic::{Diagnostic, Span};
use crate::language::lexer::{Lexer, Token};
use crate::protocol::Protocol;
use crate::session::state::Change;
use crate::session::{Outcome, Reply, Result, Session};

/// Where a block first has `word`, in a term or in a declaration.
fn first_mention(statement: &Statement, word: &str) -> Span {
    let mut tokens =
        Lexer::new(&statement.text[..statement.span.end as usize], statement.span.start as usize);
    let found = tokens.find(|&(token, span)| {
        matches!(token, Token::Word | Token::Fresh)
            && statement.word(span).trim_start_matches('~') == word
    });
    found.map_or(statement.span, |(_, span)| span)
}

impl Session {
    /// Adds roles, each in place of any with its name. The runs end if one of them has changed.
    /// It gives their positions, and how many runs ended.
    pub(super) fn install(
        &mut self,
        statement: &Statement,
        roles: Vec<Role>,
    ) -> Result<(Vec<usize>, usize)> {
        let (mut protocol, mut positions) = (self.state.protocol.clone(), Vec::new());
        for role in roles {
            let position = protocol.position(&role.name).unwrap_or(protocol.roles.len());
            match protocol.roles.get_mut(position) {
                Some(old) if **old == role => {}
                Some(old) => *old = role.into(),
                None => protocol.roles.push(role.into()),
            }
            positions.push(position);
        }
        let is_outdated = |role: &Rc<Role>| !protocol.roles.iter().any(|own| own.acts_as(role));
        let play = self.state.play.clone();
        let mut runs = play.iter().flat_map(|play| play.trace.runs());
        let has_old_runs = runs.any(|run| is_outdated(&run.role));
        let cleared = if has_old_runs { self.clear_runs()? } else { 0 };
        if protocol != self.state.protocol {
            self.change(Change::Protocol(Box::new(protocol)));
        }
        positions.iter().try_for_each(|&position| self.check_names(statement, position))?;
        Ok((positions, cleared))
    }

    /// Replaces each role for which `edit` gives another.
    pub(super) fn edit_roles(&mut self, edit: impl Fn(&Role) -> Option<Role>) {
        let mut protocol = None;
        for (position, role) in self.state.protocol.roles.iter().enumerate() {
            if let Some(role) = edit(role) {
                protocol.get_or_insert_with(|| self.state.protocol.clone()).roles[position] =
                    role.into();
            }
        }
        protocol.into_iter().for_each(|protocol| self.change(Change::Protocol(Box::new(protocol))));
    }

    /// Fails if a word is fresh in one place, and global in another, and one of the two is this role.
    fn check_names(&mut self, statement: &Statement, position: usize) -> Result<(), Diagnostic> {
        let (agents, roles) = (self.agents(), &self.state.protocol.roles);
        let (store, own) = (&self.state.store, &roles[position]);
        let has = |terms: Vec<Term>, name| store.subterms(terms, |_| true).contains(&name);
        for maker in roles {
            for word in maker.fresh.iter().filter_map(|fresh| role::local_name(store, fresh.0)) {
                let Some(name) = store.find_name(word) else { continue };
                let mut users = roles.iter().filter(|&user| maker == own || user == own);
                let user = users.find(|user| has(user.terms(), name)).map(|user| &user.name);
                let (place, help) = match user {
                    Some(user) => (
                        format!("global in `{user}`"),
                        format!(
                            "to take the other run's value, `{user}` must receive it, as `?{word}`; or rename one of the two"
                        ),
                    ),
                    None if maker != own => continue,
                    None if agents.all().any(|agent| agent == name) => (
                        "an agent".into(),
                        "rename it, or name other agents with `honest` and `dishonest`".into(),
                    ),
                    None if has(self.state.gamma.members().terms().collect(), name) => (
                        "global in Γ".into(),
                        "rename one of the two, or `forget` the messages that have it".into(),
                    ),
                    None => continue,
                };
                let places = format!("fresh in `{}`, and {place}", maker.name);
                let error =
                    Diagnostic::refused(format!("`{word}` is both fresh and global: {places}"));
                return Err(error.at(first_mention(statement, word), "here").help(help));
            }
        }
        Ok(())
    }

    /// Replaces one list of agents. A name that was in the other list moves.
    pub(super) fn declare_agents(
        &mut self,
        statement: &Statement,
        are_honest: bool,
        spans: &[Span],
    ) -> Reply {
        let (old, mut names) = (self.agents(), Vec::new());
        for &span in spans {
            let (word, store) = (statement.word(span), &mut self.state.store);
            let (name, local) = (store.name(&word), role::local(store, &word));
            let mut fresh = self.state.protocol.roles.iter().flat_map(|role| &role.fresh);
            let is_abbreviation = self.state.abbreviations.value(name).is_some();
            if fresh.any(|fresh| fresh.0 == local) || is_fresh_name(&word) {
                return Err(declaration::taken(&word, "a fresh name", span).into());
            } else if store.signature.meaning(&word).is_some() || is_abbreviation {
                return Err(declaration::taken(&word, "declared", span).into());
            }
            self.resolver.used_names.set(name, true);
            names.extend((!names.contains(&name)).then_some(name));
        }
        let mut agents = old.clone();
        let (own, other) = if are_honest {
            (&mut agents.honest, &mut agents.dishonest)
        } else {
            (&mut agents.dishonest, &mut agents.honest)
        };
        other.retain(|agent| !names.contains(agent));
        *own = names;
        if agents.all().count() > limits::AGENTS {
            return Err(Stop::Agents.into());
        }
        self.warn_of_old_insiders([&old, &agents], statement.span);
        let cleared = if agents == old { 0 } else { self.clear_runs()? };
        let protocol = Protocol { agents: Some(agents.clone()), ..self.state.protocol.clone() };
        self.change(Change::Protocol(Box::new(protocol)));
        Ok(Outcome::Agents { agents, cleared })
    }
}
