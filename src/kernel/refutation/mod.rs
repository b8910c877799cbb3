//! All that a "no" rests on: a set of messages that has Γ, lacks the goal, and is closed under
//! everything that the intruder can do.
//!
//! The set is infinite, so a [`Witness`] describes it. A message is *inside* if it is
//!
//! - one of the *held* terms;
//! - a pair, `enc`, `sign`, `blind` or public function over messages that are inside;
//! - an instance of a *schema*, with values that are inside;
//! - a sum of xor or a group that its theory's [`Span`] takes to zero;
//! - a plain AC sum of held sums and of atoms that are inside; or
//! - a power, whose exponent differs by something inside from that of a held power of its base, or
//!   whose base and exponent are both inside.
//!
//! That is decided by looking into the message alone ([`inside`]). Building never leads out of such a
//! set, so it remains to check that taking apart does not ([`closed`]), nor any rewrite rule
//! ([`rewrites`]). A set can grow and shrink with Γ ([`revise`], [`journal`]).
//!
//! Nothing here solves: a witness and all [`Advice`] come from outside, untrusted.

mod closed;
mod covers;
mod inside;
mod journal;
mod revise;
mod rewrites;
pub mod schemas;
mod span;

pub use closed::{ClosedSet, openings};
pub use covers::{Advice, Adviser, Split};
pub use span::{Depths, Row, Span, Tally, Test};

use crate::kernel::Sequent;
use crate::kernel::limits::Stop;
use crate::kernel::term::{Summand, Symbol, Term};

/// A sequent that [`ClosedSet::refute`] has shown underivable. There is no other way to make one.
#[derive(Clone, Debug)]
pub struct Refutation(Sequent);

impl Refutation {
    pub fn sequent(&self) -> &Sequent {
        &self.0
    }

    pub fn goal(&self) -> Term {
        self.0.goal()
    }
}

/// A description of a set of messages, which is claimed to be closed.
#[derive(Clone, Debug, Default)]
pub struct Witness {
    pub held: Vec<Term>,
    /// Terms with variables.
    pub schemas: Vec<Term>,
    /// At most one for each operator of xor or a group.
    pub spans: Vec<(Symbol, Span)>,
}

/// What a closed set is to take in.
#[derive(Debug, Default)]
pub struct Growth {
    pub held: Vec<Term>,
    pub schemas: Vec<Term>,
    /// More rows for the span of an operator, each with its lead first.
    pub rows: Vec<(Symbol, Vec<Vec<Summand>>)>,
}

/// The condition that a refutation breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    Malformed(&'static str),
    MemberOutside(Term),
    GoalInside,
    /// The intruder gets `part` out of the held term `holder`, but it is outside.
    Unopened {
        holder: Term,
        part: Term,
    },
    /// A span does not take this held term to zero.
    Unbalanced(Term),
    /// This atom is counted as a secret, but it is within reach.
    NoSecret(Term),
    /// Two rows of a basis combine to something that the basis does not reduce.
    IncompleteBasis,
    /// A rule leads from inside to this term, or to its instances, which are not shown to be inside.
    Escapes(Term),
    /// No valid advice says whether this plain AC sum is inside.
    Undecided(Term),
    /// The cases of the rules are too many or too large to go through.
    Endless,
    Stop(Stop),
}

type Result<T, E = Flaw> = std::result::Result<T, E>;

impl From<Stop> for Flaw {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

fn require(holds: bool, flaw: Flaw) -> Result<()> {
    if holds { Ok(()) } else { Err(flaw) }
}
