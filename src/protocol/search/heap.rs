//! Terms with variables that can be bound and unbound again, as in a Prolog machine.
//!
//! Nothing is copied to start a run: a term is a node of the model and a *frame*, which holds that
//! run's variables. Unification is syntactic. It sets aside the equations between sums and powers.

use smallvec::SmallVec;

use super::model::{Domain, Kind, Model, Node, NodeId, Operand};
use crate::term::{AlgebraKind, Symbol};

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
    pub model: &'a Model,
    nodes: Vec<Node>,
    operands: Vec<Operand>,
    cells: Vec<Cell>,
    trail: Vec<(u32, Cell)>,
    /// The equations that have been set aside, for the owner to take.
    pub equations: Vec<[Ref; 2]>,
    /// A variable that was refused a value in which it might have cancelled out.
    pub refused: Option<Ref>,
    /// Whether a count or a degree has grown too large to hold.
    pub has_overflowed: std::cell::Cell<bool>,
}

impl<'a> Heap<'a> {
    pub fn new(model: &'a Model) -> Self {
        let (cells, trail, equations, refused, has_overflowed) = Default::default();
        Self {
            model,
            nodes: model.nodes.clone(),
            operands: model.operands.clone(),
            cells,
            trail,
            equations,
            refused,
            has_overflowed,
        }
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

    fn collapsed(&self, term: Ref) -> Ref {
        match self.kind(term) {
            Kind::Sum(operator) => match self.parts(operator, term)[..] {
                [Part { atom, degree: 0, count: 1 }] => atom,
                _ => term,
            },
            _ => match self.power(term) {
                (base, exponent) if exponent.is_empty() => base,
                _ => term,
            },
        }
    }

    #[inline]
    pub fn is_algebraic(&self, term: Ref) -> bool {
        matches!(self.kind(term), Kind::Sum(_) | Kind::Apply(Symbol::POWER))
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
        }
    }

    /// Keeps an agent to those with these bits, if that leaves any.
    pub fn restrict(&mut self, agent: Ref, bits: u32) -> bool {
        let agent = self.resolve(agent);
        match (self.kind(agent), self.domain(agent)) {
            (Kind::Name(bit), _) => bit & bits != 0,
            (_, Some(Domain::Agents(own))) if own & bits != 0 => {
                let only = (own & bits).is_power_of_two().then(|| {
                    Ref::ground(self.model.agents[(own & bits).trailing_zeros() as usize])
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

    /// `term` as a sum of `operator`, with equal atoms joined.
    pub fn parts(&self, operator: Symbol, term: Ref) -> Parts {
        let mut parts = Parts::new();
        self.add(operator, &mut parts, Part { atom: term, degree: 0, count: 1 });
        parts
    }

    /// Adds a multiple of a term to a sum.
    pub fn add(&self, operator: Symbol, parts: &mut Parts, Part { atom, degree, count }: Part) {
        let checked = |number: Option<i64>| {
            number.filter(|number| number.abs() < 1 << 31).unwrap_or_else(|| {
                self.has_overflowed.set(true);
                1
            })
        };
        let mut atom = self.resolve(atom);
        if self.kind(atom) != Kind::Sum(operator) {
            atom = self.simplest(atom);
        }
        if self.kind(atom) == Kind::Sum(operator) {
            for operand in self.operands(atom) {
                let degree = checked(Some(i64::from(degree) + i64::from(operand.degree))) as u32;
                self.add(
                    operator,
                    parts,
                    Part {
                        atom: atom.at(operand.node),
                        degree,
                        count: checked(count.checked_mul(operand.count)),
                    },
                );
            }
            return;
        }
        let at = parts
            .iter()
            .position(|part| part.degree == degree && self.same(part.atom, atom))
            .unwrap_or_else(|| {
                parts.push(Part { atom, degree, count: 0 });
                parts.len() - 1
            });
        parts[at].count = checked(parts[at].count.checked_add(count));
        if self.model.algebra(operator).kind == AlgebraKind::Xor {
            parts[at].count &= 1;
        }
        if parts[at].count == 0 {
            parts.remove(at);
        }
    }

    /// The first term less the second.
    pub fn difference(&self, operator: Symbol, [first, second]: [Ref; 2]) -> Parts {
        let mut parts = self.parts(operator, first);
        self.add(operator, &mut parts, Part { atom: second, degree: 0, count: -1 });
        parts
    }

    /// Any term as a base, which is no power, and an exponent.
    pub fn power(&self, term: Ref) -> (Ref, Parts) {
        let (mut base, mut exponent) = (self.resolve(term), Parts::new());
        while let Some(group) = self.model.exponents {
            if let Kind::Sum(_) = self.kind(base) {
                base = self.simplest(base);
            }
            if self.kind(base) != Kind::Apply(Symbol::POWER) {
                break;
            }
            self.add(group, &mut exponent, Part { atom: self.arg(base, 1), degree: 0, count: 1 });
            base = self.resolve(self.arg(base, 0));
        }
        (base, exponent)
    }

    /// The bases of two terms, and the first's exponent over the second's.
    pub fn quotient(&self, group: Symbol, terms: [Ref; 2]) -> ([Ref; 2], Parts) {
        let [(first, mut exponent), (second, divisor)] = terms.map(|term| self.power(term));
        divisor
            .into_iter()
            .for_each(|part| self.add(group, &mut exponent, Part { count: -part.count, ..part }));
        ([first, second], exponent)
    }

    /// Whether two terms are equal as they stand, modulo the AC theories.
    pub fn same(&self, left: Ref, right: Ref) -> bool {
        let (left, right) = (self.simplest(left), self.simplest(right));
        let (first, second) = (self.node(left), self.node(right));
        if first.is_ground && second.is_ground {
            return left.node == right.node;
        }
        match first.kind {
            _ if left == right => true,
            kind if kind != second.kind => false,
            Kind::Variable(_) => left.frame == right.frame,
            Kind::Fresh(_) | Kind::Name(_) => false,
            Kind::Sum(operator) => self.difference(operator, [left, right]).is_empty(),
            Kind::Apply(Symbol::POWER) => self.model.exponents.is_some_and(|group| {
                let ([first, second], exponent) = self.quotient(group, [left, right]);
                exponent.is_empty() && self.same(first, second)
            }),
            Kind::Apply(_) => {
                self.args(left).zip(self.args(right)).all(|(left, right)| self.same(left, right))
            }
        }
    }

    /// A quick test that is true of all terms that unify.
    pub fn may_unify(&self, left: Ref, right: Ref) -> bool {
        let (left, right) = (self.resolve(left), self.resolve(right));
        let (first, second) = (self.node(left), self.node(right));
        match (first.kind, second.kind) {
            _ if first.is_ground && second.is_ground => left.node == right.node,
            (Kind::Sum(_) | Kind::Apply(Symbol::POWER), _)
            | (_, Kind::Sum(_) | Kind::Apply(Symbol::POWER)) => true,
            (Kind::Apply(head), Kind::Apply(other)) => {
                head == other
                    && self
                        .args(left)
                        .zip(self.args(right))
                        .all(|(left, right)| self.may_unify(left, right))
            }
            (Kind::Variable(_), _) => self.admits(left, right),
            (_, Kind::Variable(_)) => self.admits(right, left),
            _ => left == right,
        }
    }

    /// Whether the domain of a variable allows a resolved term.
    #[inline]
    fn admits(&self, variable: Ref, value: Ref) -> bool {
        match (self.domain(variable), self.kind(value), self.domain(value)) {
            (Some(Domain::Any), ..) | (.., Some(Domain::Any)) => true,
            (Some(Domain::Sorted(sort)), Kind::Fresh(other), _)
            | (Some(Domain::Sorted(sort)), _, Some(Domain::Sorted(other))) => sort == other,
            (Some(Domain::Agents(bits)), Kind::Name(other), _)
            | (Some(Domain::Agents(bits)), _, Some(Domain::Agents(other))) => bits & other != 0,
            _ => false,
        }
    }

    /// Makes two terms equal, given the `equations` that this adds.
    pub fn unify(&mut self, left: Ref, right: Ref) -> bool {
        let (left, right) = (self.resolve(left), self.resolve(right));
        let (first, second) = (*self.node(left), *self.node(right));
        if first.is_ground && second.is_ground {
            return left.node == right.node;
        }
        if left == right {
            return true;
        }
        let is_algebraic = self.is_algebraic(left) || self.is_algebraic(right);
        for (variable, value) in [(left, right), (right, left)] {
            if self.is_blank(variable) {
                match self.occurs(variable, value, false) {
                    None => self.set(variable, Cell::Bound(value)),
                    Some(_) if is_algebraic => break,
                    Some(is_in_sum) => {
                        self.refused = self.refused.or(is_in_sum.then_some(variable));
                        return false;
                    }
                }
                return true;
            }
        }
        if is_algebraic {
            self.equations.push([left, right]);
            return true;
        }
        let (variable, value) = match (first.kind, second.kind) {
            (Kind::Apply(head), Kind::Apply(other)) => {
                return head == other
                    && (0..first.len as usize)
                        .all(|at| self.unify(self.arg(left, at), self.arg(right, at)));
            }
            (Kind::Variable(_), _) => (left, right),
            (_, Kind::Variable(_)) => (right, left),
            _ => return false,
        };
        let fits = match self.domain(variable) {
            Some(Domain::Agents(bits)) => self.restrict(value, bits),
            _ => self.admits(variable, value),
        };
        if fits {
            self.set(variable, Cell::Bound(value));
        }
        fits
    }

    /// Whether `variable` is in `term`; and if so, whether always inside a sum or a power.
    pub fn occurs(&self, variable: Ref, term: Ref, is_in_sum: bool) -> Option<bool> {
        let term = self.resolve(term);
        if term == variable {
            return Some(is_in_sum);
        }
        if self.node(term).is_ground {
            return None;
        }
        let is_in_sum = is_in_sum || self.is_algebraic(term);
        self.args(term).filter_map(|arg| self.occurs(variable, arg, is_in_sum)).min()
    }

    /// Whether `term` fits the pattern as it stands. Otherwise, a variable that keeps it from doing so.
    pub fn fits(
        &self,
        pattern: NodeId,
        term: Ref,
        values: &mut SmallVec<[(NodeId, Ref); 4]>,
    ) -> Result<(), Option<Ref>> {
        let (pattern, term) = (Ref::ground(pattern), self.simplest(term));
        match self.kind(pattern) {
            Kind::Variable(_) => match values.iter().find(|value| value.0 == pattern.node) {
                Some(&(_, value)) if !self.same(value, term) => Err(None),
                _ => {
                    values.push((pattern.node, term));
                    Ok(())
                }
            },
            kind if kind == self.kind(term) => self
                .operands(pattern)
                .iter()
                .zip(self.args(term))
                .try_for_each(|(pattern, arg)| self.fits(pattern.node, arg, values)),
            _ => Err(self.is_blank(term).then_some(term)),
        }
    }
}
