//! What a command has to say, as data. Rendering decides how it looks.

use std::rc::Rc;

use smallvec::SmallVec;

use super::protocol::Narrated;
use super::securing::Cases;
use super::{Goal, Grounds, Member, Owner, Picture, Transformed, Verdict};
use crate::deduce::search::{Argument, Hints, Knowledge, Leaks, Reason};
use crate::deduce::transform::Cut;
use crate::kernel::natural::Natural;
use crate::kernel::role::Agents;
use crate::kernel::security::{self, Split};
use crate::kernel::trace::Refusal;
use crate::kernel::{Declaration, Derivation, Rejection, Stop, Term, Theorem, Violation};
use crate::language::diagnostic::Diagnostic;
use crate::protocol::story::Story;
use crate::protocol::verdicts::{Attack, Report};

pub type Result<T, E = Error> = std::result::Result<T, E>;
/// What a command comes to.
pub type Reply = Result<Outcome>;

pub enum Outcome {
    /// Nothing: the session is terse, and this is not output that it keeps.
    Silent,
    Note(String),
    /// Text that is laid out already, such as help, a lesson or an export.
    Text(String),
    /// Each declaration, and whether it is new.
    Declared(Vec<(Declaration, bool)>),
    /// All those in force, and the abbreviations.
    Declarations,
    Abbreviated {
        name: Term,
        value: Term,
    },
    /// Each member, and whether it is new; and an `enc` under a public key, if one was written.
    Assumed {
        members: SmallVec<[(Member, bool); 1]>,
        public_cipher: Option<Term>,
        goals: Option<Box<Goals>>,
    },
    Forgot(Vec<Member>),
    NormalForm(Term),
    /// An assertion held of each goal.
    Asserted {
        goals: Vec<Term>,
        is_derivable: bool,
        /// Whether the kernel has checked each verdict.
        is_checked: bool,
    },
    Derivable {
        theorem: Theorem,
        recipe: Term,
    },
    Underivable {
        goal: Term,
        reason: Reason,
        grounds: Grounds,
    },
    Refuted(Box<Argument>),
    Knowledge(Knowledge),
    Leaks {
        goal: Term,
        leaks: Leaks,
    },
    Goals(Box<Goals>),
    Hints {
        goal: Goal,
        hints: Hints,
    },
    Proofs,
    /// The last proof came from a file with these declarations, of which some were new.
    Imported {
        declarations: Vec<String>,
        added: usize,
    },
    Tree(Picture),
    /// The picture is of a normal derivation, and the flag says whether it had to be made so.
    Linear(Picture, bool),
    Natural(Picture, Rc<Natural>),
    Recipe(Picture, Term),
    Cuts(Vec<Cut>),
    Transformed(Box<Transformed>),
    /// The current proof went to 𝒩 and back, from a proof of this size.
    Translated {
        size_before: u64,
        after: Derivation,
    },
    /// The roles at these positions were declared, in place of this many runs of their old selves.
    Installed {
        roles: Vec<usize>,
        cleared: usize,
        narrated: Option<Box<Narrated>>,
    },
    Agents {
        agents: Agents,
        cleared: usize,
    },
    Roles,
    /// With an assertion, it is one that held.
    Verdicts {
        report: Rc<Report>,
        is_assertion: bool,
    },
    /// A run has started or gone on, with the events from this one on.
    Moved {
        proof: Option<Box<Outcome>>,
        from: usize,
        assumed: Vec<Member>,
        broken: Vec<usize>,
    },
    Replayed(Box<Story>),
    NoRuns,
    Runs(Box<Story>),
    Chart(Box<Story>),
    Attack(Rc<Attack>),
    Broken(Box<Story>),
    Cases(Box<Cases>),
    /// The open case at this position, as a chart.
    Case(Box<security::Proof>, usize),
    /// What the steps that apply to the first case make of it, best first.
    Steps(Vec<Split>),
    /// A proof of `secure`, in words.
    Argument(Box<security::Proof>),
    /// A finished proof of `secure` has got this name.
    Secured(String, Box<security::Proof>),
}

/// The state of the proof after a command.
#[derive(Default)]
pub struct Goals {
    pub is_asked_for: bool,
    /// After `goals off`, only the note and the dead ends are shown.
    pub is_hidden: bool,
    /// What the command did, if the goals do not show it.
    pub note: Option<String>,
    /// The first few open goals.
    pub shown: Vec<(Goal, Option<Verdict>)>,
    /// The positions of the underivable goals that the command opened.
    pub dead_ends: Vec<usize>,
    /// Whether the goal that they came from was derivable.
    pub was_derivable: bool,
}

/// A failed command. The state is as it was before it.
pub struct Error(pub Box<Failure>);

#[derive(Default)]
pub struct Failure {
    pub diagnostic: Diagnostic,
    /// The open goal that the error is about.
    pub goal: Option<Goal>,
    pub reason: Option<Reason>,
    /// The Γ that the reason is about.
    pub owner: Owner,
    /// A recipe for a term that was asserted to be underivable.
    pub recipe: Option<Term>,
    /// The verdicts of a search for attacks, as far as it went.
    pub report: Option<Rc<Report>>,
    /// The attack that a case of a proof has turned out to be.
    pub attack: Option<Rc<Attack>>,
    pub stop: Option<Stop>,
}

impl Error {
    pub fn on(mut self, goal: &Goal) -> Self {
        self.0.goal = Some(goal.clone());
        self
    }

    pub fn with_report(mut self, report: Rc<Report>) -> Self {
        self.0.report = Some(report);
        self
    }

    /// Adds why an open goal is underivable.
    pub fn because(mut self, reason: Reason) -> Self {
        (self.0.reason, self.0.owner) = (Some(reason), Owner::Proof);
        self
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(Box::new(Failure { diagnostic, ..Failure::default() }))
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        let mut error = Self::from(Diagnostic::from(stop));
        error.0.stop = Some(stop);
        error
    }
}

/// The kernel refused a derivation that the program itself made.
impl From<Rejection> for Error {
    fn from(Rejection { rule, violation, .. }: Rejection) -> Self {
        match violation {
            Violation::Stop(stop) => stop.into(),
            _ => internal(&format!("a `{}` step ({violation:?})", rule.spelling())),
        }
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Stop(stop) => stop.into(),
            _ => internal(&format!("a move ({refusal:?})")),
        }
    }
}

pub fn internal(what: &str) -> Error {
    Diagnostic::failed(format!("internal error: the kernel refused {what}"))
        .help("nothing was changed and nothing is claimed; please report this, with your input")
        .into()
}
