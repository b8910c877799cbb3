//! Warnings about answers that are right for the model, but probably not for what its author meant.

use crate::diagnostic::Warning;
use crate::session::{Error, Session};
use crate::syntax::ast::{NodeId, Statement};
use crate::term::{Symbol, Term};

impl Session {
    /// Looks over the verdict on `goal`, which is written at `node`.
    pub(super) fn warn_of_slips(
        &mut self,
        statement: &Statement,
        node: NodeId,
        goal: Term,
        is_derivable: bool,
    ) -> Result<(), Error> {
        let (store, prover) = self.state.prover();
        if !is_derivable
            && store.head(goal) == Symbol::NAME
            && !prover.gamma.has_subterm(store, None, goal)
        {
            let message = format!(
                "{} occurs nowhere else, so of course it is underivable. Check its spelling.",
                self.state.speller().quoted(goal)
            );
            self.warnings.push(Warning { message, span: statement.node(node).span });
        }
        Ok(())
    }
}
