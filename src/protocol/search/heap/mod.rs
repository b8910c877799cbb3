//! Terms with variables that can be bound and unbound again, as in a Prolog machine.
//!
//! Nothing is copied to start a run: a term is a node of the model and a *frame*, which holds that
//! run's variables.

mod looks;
mod sums;
mod unify;

pub use looks::{Look, Seen, stack_top};

use smallvec::{SmallVec, smallvec};

use super::Gap;
use super::compiled::{Compiled, Domain, Kind, Node, NodeId, Operand};
use crate::kernel::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ref {
    pub node: NodeId,
    pub frame: u32,
}

impl Ref {
    pub fn ground(node: NodeId) -> Self {
        Self { node, frame: 0 }
    }

    /// Another node in the same frame.
    #[inline]
    pub fn at(self, node: NodeId) -> Self {
        Self { node, ..self }
    }
}

#[derive(Clone, Copy)]
enum Cell {
    Unbound(Domain),
    Bound(Ref),
}

#[derive(Clone, Copy, Debug)]
pub struct Part {
    pub atom: Ref,
    pub degree: u32,
    pub count: i64,
}

pub type Parts = SmallVec<[Part; 6]>;

#[derive(Clone, Copy)]
pub struct Checkpoint {
    nodes: u32,
    operands: u32,
    cells: u32,
    trail: u32,
}

pub struct Heap<'a> {
    pub compiled: &'a Compiled,
    nodes: Vec<Node>,
    operands: Vec<Operand>,
    cells: Vec<Cell>,
    trail: Vec<(u32, Cell)>,
    /// The equations that have been set aside, for the owner to take.
    pub equations: Vec<[Ref; 2]>,
    /// The first reason that the search may have missed something.
    pub gap: std::cell::Cell<Option<Gap>>,
    pub looks: looks::Looks,
    /// The address below which the stack must not grow.
    floor: usize,
}

impl<'a> Heap<'a> {
    pub fn new(compiled: &'a Compiled, floor: usize) -> Self {
        let (nodes, operands) = (compiled.nodes.clone(), compiled.operands.clone());
        let (cells, trail, equations, gap, looks) = Default::default();
        Self { compiled, nodes, operands, cells, trail, equations, gap, looks, floor }
    }

    pub fn miss(&self, gap: Gap) {
        self.gap.set(self.gap.get().or(Some(gap)));
    }

    #[inline]
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            nodes: self.nodes.len() as u32,
            operands: self.operands.len() as u32,
            cells: self.cells.len() as u32,
            trail: self.trail.len() as u32,
        }
    }

    #[inline]
    pub fn rollback(&mut self, to: Checkpoint) {
        while self.trail.len() > to.trail as usize
            && let Some((slot, cell)) = self.trail.pop()
        {
            self.cells[slot as usize] = cell;
        }
        self.nodes.truncate(to.nodes as usize);
        self.operands.truncate(to.operands as usize);
        self.cells.truncate(to.cells as usize);
        self.equations.clear();
        self.looks.forget();
    }

    /// A new frame. Even one with no variables takes a cell, so that its fresh names are its own.
    #[inline]
    pub fn frame(&mut self, slots: impl IntoIterator<Item = Domain>) -> Ref {
        self.cells.push(Cell::Unbound(Domain::Any));
        let frame = self.cells.len() as u32;
        self.cells.extend(slots.into_iter().map(Cell::Unbound));
        Ref { node: 0, frame }
    }

    #[inline]
    pub fn node(&self, term: Ref) -> &Node {
        &self.nodes[term.node as usize]
    }

    #[inline]
    pub fn kind(&self, term: Ref) -> Kind {
        self.node(term).kind
    }

    #[inline]
    pub fn operands(&self, term: Ref) -> &[Operand] {
        let Node { start, len, .. } = *self.node(term);
        &self.operands[start as usize..][..len as usize]
    }

    #[inline]
    pub fn arg(&self, term: Ref, at: usize) -> Ref {
        term.at(self.operands[self.node(term).start as usize + at].node)
    }

    #[inline]
    pub fn args(&self, term: Ref) -> impl Iterator<Item = Ref> {
        self.operands(term).iter().map(move |operand| term.at(operand.node))
    }

    /// `term`, or if it is a bound variable, its value.
    #[inline]
    pub fn resolve(&self, mut term: Ref) -> Ref {
        while let Kind::Variable(slot) = self.kind(term)
            && let Cell::Bound(value) = self.cells[(term.frame + slot) as usize]
        {
            term = value;
        }
        term
    }

    /// The same, but a sum or a power that has collapsed is what is left of it.
    #[inline]
    pub fn simplest(&self, term: Ref) -> Ref {
        let term = self.resolve(term);
        if self.is_algebraic(term) && !self.node(term).is_ground {
            self.collapsed(term)
        } else {
            term
        }
    }

    #[inline]
    pub fn is_algebraic(&self, term: Ref) -> bool {
        self.kind(term).is_algebraic()
    }

    /// What is left of a pair when it is taken apart, in order, less the parts that are `left_out`.
    pub fn components(&self, pair: Ref, left_out: impl Fn(Ref) -> bool) -> SmallVec<[Ref; 8]> {
        let (mut found, mut seen) = (SmallVec::new(), Seen::new());
        let mut pending: SmallVec<[Ref; 8]> = smallvec![pair];
        while let Some(part) = pending.pop() {
            let value = self.simplest(part);
            if left_out(part) || !seen.may_be_new(value) {
                continue;
            }
            match self.kind(value) {
                Kind::Apply(Symbol::PAIR) => pending.extend([1, 0].map(|at| self.arg(value, at))),
                _ => found.push(value),
            }
        }
        found
    }

    /// The domain of a resolved term, if it is a variable.
    #[inline]
    pub fn domain(&self, term: Ref) -> Option<Domain> {
        let Kind::Variable(slot) = self.kind(term) else { return None };
        if let Cell::Unbound(domain) = self.cells[(term.frame + slot) as usize] {
            Some(domain)
        } else {
            None
        }
    }

    /// Whether a resolved term is a variable for any message.
    #[inline]
    pub fn is_blank(&self, term: Ref) -> bool {
        self.domain(term) == Some(Domain::Any)
    }

    #[inline]
    fn set(&mut self, variable: Ref, cell: Cell) {
        if let Kind::Variable(slot) = self.kind(variable) {
            let slot = variable.frame + slot;
            self.trail.push((slot, std::mem::replace(&mut self.cells[slot as usize], cell)));
            self.looks.forget();
        }
    }

    /// Keeps an agent to those with these bits, if that leaves any.
    pub fn restrict(&mut self, agent: Ref, bits: u32) -> bool {
        let agent = self.resolve(agent);
        match (self.kind(agent), self.domain(agent)) {
            (Kind::Name(bit), _) => bit & bits != 0,
            (_, Some(Domain::Agents(own))) if own & bits != 0 => {
                let only = (own & bits).is_power_of_two().then(|| {
                    Ref::ground(self.compiled.agents[(own & bits).trailing_zeros() as usize])
                });
                self.set(
                    agent,
                    only.map_or(Cell::Unbound(Domain::Agents(own & bits)), Cell::Bound),
                );
                true
            }
            _ => false,
        }
    }

    /// A term that the model does not have. Its arguments are variables of its own frame, bound to `parts`.
    pub fn make(&mut self, kind: Kind, parts: &[Part]) -> Ref {
        let frame = self.frame([]);
        let (start, node) = (
            self.operands.len() as u32,
            Node {
                kind,
                start: 0,
                len: 0,
                is_ground: false,
                is_free: false,
                is_initial: false,
                plain_from: u32::MAX,
                term: None,
            },
        );
        for (part, slot) in parts.iter().zip(0..) {
            self.cells.push(Cell::Bound(part.atom));
            self.operands.push(Operand {
                node: self.nodes.len() as NodeId,
                degree: part.degree,
                count: part.count,
            });
            self.nodes.push(Node { kind: Kind::Variable(slot), ..node });
        }
        self.nodes.push(Node { start, len: parts.len() as u32, ..node });
        frame.at(self.nodes.len() as NodeId - 1)
    }

    pub fn apply(&mut self, head: Symbol, args: [Ref; 2]) -> Ref {
        self.make(Kind::Apply(head), &args.map(|atom| Part { atom, degree: 0, count: 1 }))
    }

    pub fn blank(&mut self) -> Ref {
        let variable = self.make(Kind::Variable(0), &[]);
        self.cells.push(Cell::Unbound(Domain::Any));
        variable
    }
}
