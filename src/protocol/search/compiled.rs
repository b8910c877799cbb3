//! A protocol, Γ and the rules, in the flat form that the search works on. Threads can share it.

use rustc_hash::FxHashMap;

use crate::kernel::role::{Place, Property};
use crate::kernel::{Algebra, Budget, Symbol, Term};
use crate::protocol::openings::Yield;

/// A position in [`Compiled::nodes`].
pub type NodeId = u32;

/// The values that a variable may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    Any,
    /// Fresh values, or the intruder's own, of the sort with this number.
    Sorted(u32),
    /// The agents with these bits.
    Agents(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The variable in this slot of the frame.
    Variable(u32),
    /// A fresh name of this sort. Each frame has its own.
    Fresh(u32),
    /// A global name, with its bit if it is an agent.
    Name(u32),
    Apply(Symbol),
    Sum(Symbol),
}

impl Kind {
    #[inline]
    pub fn is_algebraic(self) -> bool {
        matches!(self, Self::Sum(_) | Self::Apply(Symbol::POWER))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub kind: Kind,
    /// Its arguments, in [`Compiled::operands`].
    pub start: u32,
    pub len: u32,
    pub is_ground: bool,
    /// Whether it follows from Γ alone.
    pub is_free: bool,
    /// Whether it is one of [`Compiled::initial`].
    pub is_initial: bool,
    /// The first stage at which the intruder has had to supply it as it stands, and so knows it.
    pub plain_from: u32,
    /// The term that it stands for, unless the search made it.
    pub term: Option<Term>,
}

/// An argument. In a sum it has a degree and a count.
#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub node: NodeId,
    pub degree: u32,
    pub count: i64,
}

/// A variable that stands for the normal form of an application, which a rule may rewrite.
#[derive(Clone, Copy)]
pub struct Call {
    pub result: NodeId,
    pub application: NodeId,
}

/// A term that the intruder gets.
pub struct Output {
    pub node: NodeId,
    pub stage: u32,
    /// The parts that might be taken out of it.
    pub exposed: Vec<NodeId>,
}

/// What two terms must share to be equal, unless one is a variable or collapses.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Mark {
    Atom(NodeId),
    Head(Symbol),
}

impl Mark {
    #[inline]
    pub fn of(node: NodeId, kind: Kind) -> Self {
        match kind {
            Kind::Apply(head) | Kind::Sum(head) => Self::Head(head),
            Kind::Variable(_) | Kind::Fresh(_) | Kind::Name(_) => Self::Atom(node),
        }
    }
}

/// Outputs, with their positions by the marks of their exposed parts.
#[derive(Default)]
pub struct Outputs {
    pub all: Vec<Output>,
    pub marked: FxHashMap<Mark, Vec<usize>>,
    /// Those that might give anything.
    pub unmarked: Vec<usize>,
}

impl Outputs {
    /// All that might give a term with this mark, each with its position.
    #[inline]
    pub fn near(&self, mark: Mark) -> impl Iterator<Item = (usize, &Output)> {
        let marked = self.marked.get(&mark).map_or(&[][..], Vec::as_slice);
        marked.iter().chain(&self.unmarked).map(|&at| (at, &self.all[at]))
    }
}

#[derive(Default)]
pub struct Stage {
    pub message: Option<NodeId>,
    pub matches: Vec<[NodeId; 2]>,
    pub calls: Vec<Call>,
    /// The variables that get their values here.
    pub variables: Vec<NodeId>,
}

pub struct Claim {
    pub place: Place,
    pub property: Property<NodeId, Output>,
    pub calls: Vec<Call>,
}

#[derive(Default)]
pub struct Role {
    pub slots: Vec<Domain>,
    pub parameters: Vec<NodeId>,
    pub stages: Vec<Stage>,
    pub outputs: Outputs,
    /// The parts of its outputs that it does not just pass on, less the names that it gives away.
    pub hidden: Vec<NodeId>,
    pub running: Vec<(Place, NodeId)>,
    pub claims: Vec<Claim>,
}

/// A rewrite rule, to be applied inside a role.
pub struct Rewrite {
    pub slots: usize,
    pub left: NodeId,
    pub right: NodeId,
    pub calls: Vec<Call>,
    pub position: u32,
    /// The applications inside the left side, which must not be rewritten themselves.
    pub normal: Vec<NodeId>,
}

/// A way to get `result` from a term that fits `pattern`, given the terms `beside` it.
pub struct Opening {
    pub slots: usize,
    pub pattern: NodeId,
    pub beside: Vec<NodeId>,
    pub result: NodeId,
    pub calls: Vec<Call>,
    pub gives: Yield,
    /// The arguments that lead from the pattern to the result, if that is a part of it.
    pub way: Vec<usize>,
    /// The applications in the pattern and beside it, which must not be rewritten.
    pub normal: Vec<NodeId>,
    /// If any term with the pattern's head fits, and all that is beside it is among its arguments: their positions.
    pub keys: Option<Vec<usize>>,
}

#[derive(Default)]
pub struct Function {
    pub is_public: bool,
    pub rewrites: Vec<Rewrite>,
    pub openings: Vec<Opening>,
    /// The arguments that an opening may lead into.
    pub exposed: Vec<usize>,
    /// Whether an opening leads further than into an argument.
    pub is_deep: bool,
    /// Whether an opening of a user's gives something other than a subterm.
    pub is_transformed: bool,
}

/// A rule that gives a fixed term, or makes a private term out of any that the intruder has.
pub struct Maker {
    pub opening: Opening,
    pub output: Output,
}

#[derive(Default)]
pub struct Compiled {
    pub budget: Budget,
    pub nodes: Vec<Node>,
    pub operands: Vec<Operand>,
    pub roles: Vec<Role>,
    pub functions: FxHashMap<Symbol, Function>,
    pub makers: Vec<Maker>,
    /// The subterms of Γ that follow from it, less those that are built from their parts. No chain
    /// needs to go through one, as chains start there.
    pub initial: Outputs,
    pub algebras: Vec<(Symbol, Algebra)>,
    pub exponents: Option<Symbol>,
    /// The agents, by their bits, and which of them are honest.
    pub agents: Vec<NodeId>,
    pub honest: u32,
    /// Whether a user's rule looks inside signatures.
    pub rewrites_signatures: bool,
    /// Whether any function `is_transformed`.
    pub has_transformers: bool,
    /// Whether a role has a variable for any message.
    pub has_blanks: bool,
}

impl Compiled {
    pub fn args(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let Node { start, len, .. } = self.nodes[node as usize];
        self.operands[start as usize..][..len as usize].iter().map(|operand| operand.node)
    }

    /// Whether a user's rule may turn a term of this kind into any that is not inside it.
    #[inline]
    pub fn transforms(&self, kind: Kind) -> bool {
        match kind {
            Kind::Apply(Symbol::SIGN) => self.rewrites_signatures,
            Kind::Apply(head) => self.has_transformers && self.functions[&head].is_transformed,
            _ => false,
        }
    }

    pub fn algebra(&self, operator: Symbol) -> &Algebra {
        let found = self.algebras.iter().find(|algebra| algebra.0 == operator);
        &found.expect("a sum is headed by a declared operator").1
    }
}
