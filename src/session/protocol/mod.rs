//! The commands about protocols: roles and agents, runs that the user drives, and attacks.

mod attacking;
mod declaring;
mod delivering;
mod installing;
pub mod old_scripts;
mod playing;
mod replaying;
mod story;

pub use declaring::Narrated;
pub use playing::{Play, Stock, standing};

use std::rc::Rc;

use super::{Outcome, Reply, Result, Session};
use crate::kernel::Term;
use crate::kernel::model::NumberedClaim;
use crate::kernel::role::{Agents, Role};
use crate::language::ast::Statement;
use crate::language::blocks::{ProtocolCommand, RunCall};
use crate::language::diagnostic::{Diagnostic, Span, code, counted, listed};
use crate::language::role;

impl Session {
    pub(super) fn protocol_command(
        &mut self,
        statement: &Statement,
        command: &ProtocolCommand,
    ) -> Reply {
        Ok(match *command {
            ProtocolCommand::Role(ref block) => self.declare_role(statement, block)?,
            ProtocolCommand::Narration(ref block) => self.declare_protocol(statement, block)?,
            ProtocolCommand::Agents { are_honest, ref names } => {
                self.declare_agents(statement, are_honest, names)?
            }
            ProtocolCommand::Attack(ref request) => {
                Outcome::Verdicts { report: self.attack(statement, request)?, is_assertion: false }
            }
            ProtocolCommand::AssertAttack { has_attack, ref request } => {
                attacking::asserted(self.attack(statement, request)?, has_attack)?
            }
            ProtocolCommand::AssertBroken(claim) => self.assert_broken(statement, claim)?,
            ProtocolCommand::Replay(claim) => self.replay(statement, claim)?,
            ProtocolCommand::Start(ref call) => self.start(statement, call)?,
            ProtocolCommand::Deliver(run, ref delivery) => {
                self.deliver(statement, run, delivery)?
            }
            ProtocolCommand::ClearRuns => {
                let note = match self.clear_runs()? {
                    0 => "No run has started.".into(),
                    count => format!("Ended {}, and forgot what was sent.", counted(count, "run")),
                };
                Outcome::Note(note)
            }
            ProtocolCommand::Runs | ProtocolCommand::ShowRuns if self.state.play.is_none() => {
                Outcome::NoRuns
            }
            ProtocolCommand::Runs => Outcome::Runs(self.story(None)?.into()),
            ProtocolCommand::ShowRuns => Outcome::Chart(self.story(None)?.into()),
            ProtocolCommand::ShowRoles => Outcome::Roles,
            ProtocolCommand::ShowAttack(claim) => {
                Outcome::Attack(self.found_attack(statement, claim)?)
            }
        })
    }

    /// The claims with this number or label.
    pub(super) fn claims_called(
        &self,
        statement: &Statement,
        span: Span,
    ) -> Result<Vec<NumberedClaim>, Diagnostic> {
        let (word, all) = (statement.word(span), self.state.protocol.claims());
        let is_it = |own: &&NumberedClaim| {
            word.parse() == Ok(own.number) || own.claim.label.as_deref() == Some(&word)
        };
        let called: Vec<_> = all.iter().filter(is_it).cloned().collect();
        if called.is_empty() {
            return Err(Diagnostic::refused(format!("there is no claim {}", code(&word)))
                .at(span, format!("the roles have {}", counted(all.len(), "claim")))
                .did_you_mean(&word, all.iter().filter_map(|own| own.claim.label.as_deref()))
                .help("`show roles` gives their numbers and labels"));
        }
        Ok(called)
    }

    fn agents(&mut self) -> Agents {
        self.state.protocol.agents(&mut self.state.store)
    }

    pub(super) fn role_called(
        &self,
        statement: &Statement,
        span: Span,
    ) -> Result<usize, Diagnostic> {
        let (name, roles) = (statement.word(span), &self.state.protocol.roles);
        let help = match roles[..] {
            [] => "declare one with `role` or `protocol`",
            _ => "`show roles` lists them",
        };
        roles.iter().position(|role| role.name == name).ok_or_else(|| {
            let error = Diagnostic::refused(format!("there is no role {}", code(&name)));
            error
                .at(span, "unknown")
                .did_you_mean(&name, roles.iter().map(|own| &*own.name))
                .help(help)
        })
    }

    /// The role and the agents of `Resp(b, a)`.
    fn called_run(
        &mut self,
        statement: &Statement,
        call: &RunCall,
    ) -> Result<(Rc<Role>, Vec<Term>), Diagnostic> {
        let agents = self.agents();
        let (roles, speller) = (&self.state.protocol.roles, self.state.speller());
        let role = &roles[self.role_called(statement, call.role)?];
        if role.parameters.len() != call.agents.len() {
            let usage = role::call(speller, &role.name, role.parameters.iter().copied());
            let takes = counted(role.parameters.len(), "agent");
            return Err(Diagnostic::refused(format!("`{usage}` takes {takes}"))
                .at(call.span, format!("this has {}", call.agents.len()))
                .help("give an agent for each parameter; the first one plays the role"));
        }
        let agent = |&span: &Span| {
            let word = statement.word(span);
            let found = agents.all().find(|&agent| speller.store.name_text(agent) == Some(&word));
            found.ok_or_else(|| {
                let all = listed(agents.all().map(|agent| speller.quoted(agent)), "and");
                let help = format!("the agents are {all}; `honest` and `dishonest` name others");
                Diagnostic::about(&word, "is not an agent").at(span, "unknown").help(help)
            })
        };
        Ok((role.clone(), call.agents.iter().map(agent).collect::<Result<_, _>>()?))
    }
}

/// "claim 4", or "claims 4, 5 and 6".
pub fn claim_numbers(numbers: &[usize]) -> String {
    format!("claim{} {}", if numbers.len() == 1 { "" } else { "s" }, listed(numbers, "and"))
}
