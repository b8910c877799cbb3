//! What to say when work ends without an answer.

use super::diagnostic::{Class, Diagnostic};
use crate::kernel::Stop;

impl From<Stop> for Diagnostic {
    fn from(stop: Stop) -> Self {
        let lead = if stop.is_unknown() { "unknown: " } else { "" };
        Self::new(Class::Limit, format!("{lead}{stop}")).help(advice(stop))
    }
}

fn advice(stop: Stop) -> &'static str {
    match stop {
        Stop::Interrupted => "nothing was changed",
        Stop::TimedOut => "allow more seconds, or split the script",
        Stop::Nesting => "name the inner parts with `let`, which has no depth limit",
        Stop::Memory => "allow the program more memory, or name the inner parts with `let`",
        Stop::FileSize | Stop::Tokens => "split the input, or share repeated terms with `let`",
        Stop::ProofSize => "prove a part of the goal at a time",
        Stop::Growth(_) | Stop::TransformWork => {
            "the proof is kept as it was; `cutelim step` and `normalize step` make one change \
                 at a time, and `auto` finds a short cut-free proof"
        }
        Stop::LoadDepth => "load the scripts one after another",
        Stop::AcSearch => {
            "this is not a no: `forget` sums that cannot matter, or give the context by hand, \
                 as in `id [a + b] + [c]`"
        }
        Stop::Degree => "use a name for the inner term",
        Stop::Summands => "use fewer or shorter sums; `reset` starts afresh",
        Stop::SolverSize | Stop::RewriteMatches => {
            "this is not a no: `forget` messages that cannot matter"
        }
        Stop::RewriteSteps => "the rules end, but too slowly on this term: use a smaller one",
        Stop::Unsaturated(_) => {
            "this is not a no: a derivation may need terms larger than those that were tried"
        }
        Stop::AttackRuns => {
            "most attacks need fewer than 6, and each more takes several times as long"
        }
        Stop::StartedRuns => "`runs clear` ends them",
        Stop::StepCases => "ask about another term first",
        Stop::Agents => "two honest agents and a dishonest one are enough for most attacks",
        Stop::AttackSize => {
            "in roles and in Γ, use a name in place of a large part that is never opened"
        }
        Stop::AttackCount => "use counts below 2^31",
        Stop::RewriteSize => "split the rule into smaller ones",
    }
}
