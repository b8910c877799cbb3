//! From roles, Γ and the signature to a [`Compiled`].

mod roles;
mod rules;

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::compiled::{
    Call, Compiled, Domain, Kind, Maker, Mark, Node, NodeId, Operand, Output, Outputs,
};
use crate::deduce::search::Prover;
use crate::kernel::role::{self, Agents};
use crate::kernel::{Result, Stop, Store, Symbol, Term, limits};

/// The variables of one role or rule.
#[derive(Default)]
struct Scope {
    slots: Vec<Domain>,
    nodes: IndexMap<Term, NodeId, FxBuildHasher>,
    /// The applications that a rule may rewrite, innermost first, for the caller to take.
    calls: Vec<Call>,
}

struct Compiler<'a> {
    store: &'a mut Store,
    agents: Vec<Term>,
    sorts: IndexSet<String>,
    ground: FxHashMap<Term, NodeId>,
    compiled: Compiled,
}

/// `prover` has Γ and the agents' names. If `is_untyped`, only `agent` is a sort.
pub fn compile(
    store: &mut Store,
    prover: &mut Prover,
    roles: &[Rc<role::Role>],
    agents: &Agents,
    is_untyped: bool,
) -> Result<Compiled> {
    check_size(
        store,
        &roles
            .iter()
            .flat_map(|role| role.terms())
            .chain(prover.gamma.members().iter().copied())
            .collect::<Vec<_>>(),
    )?;
    let signature = &store.signature;
    let compiled = Compiled {
        budget: store.budget.clone(),
        algebras: signature
            .algebras()
            .iter()
            .map(|&operator| (operator, signature.algebra(operator).clone()))
            .collect(),
        exponents: signature.exponents(),
        honest: low_bits(agents.honest.len()),
        rewrites_signatures: signature.is_mentioned(Symbol::SIGN),
        ..Compiled::default()
    };
    let mut compiler = Compiler {
        store,
        agents: agents.all().collect(),
        sorts: IndexSet::new(),
        ground: FxHashMap::default(),
        compiled,
    };
    compiler.compiled.agents = agents
        .all()
        .map(|agent| compiler.node(&mut Scope::default(), agent, false))
        .collect::<Result<_, _>>()?;
    compiler.rules()?;
    for role in roles {
        let role = compiler.role(role, is_untyped)?;
        compiler.compiled.roles.push(role);
    }
    compiler.knowledge(prover)?;
    for at in 0..roles.len() {
        compiler.compiled.roles[at].hidden = compiler.hidden(&compiler.compiled.roles[at])?;
    }
    compiler.compiled.has_blanks =
        compiler.compiled.roles.iter().any(|role| role.slots.contains(&Domain::Any));
    Ok(compiler.compiled)
}

/// The search recurses on terms, and takes them as trees.
pub fn check_size(store: &Store, terms: &[Term]) -> Result<()> {
    let mut sizes = FxHashMap::<Term, (usize, usize)>::default();
    for term in store.subterms(terms.iter().copied(), |_| true) {
        let grow = |(symbols, depth): (usize, usize), arg| {
            (symbols + sizes[arg].0, depth.max(sizes[arg].1 + 1))
        };
        let (symbols, depth) = store.args(term).iter().fold((1, 0), grow);
        if symbols > limits::ATTACK_SYMBOLS || depth > limits::ATTACK_DEPTH {
            return Err(Stop::AttackSize);
        }
        sizes.insert(term, (symbols, depth));
    }
    Ok(())
}

fn low_bits(count: usize) -> u32 {
    ((1_u64 << count) - 1) as u32
}

impl Compiler<'_> {
    fn push(&mut self, kind: Kind, operands: &[Operand], term: Term) -> NodeId {
        let Compiled { nodes, operands: all, .. } = &mut self.compiled;
        let (start, len, is_ground) =
            (all.len() as u32, operands.len() as u32, !self.store.is_open(term));
        nodes.push(Node {
            kind,
            start,
            len,
            is_ground,
            is_free: false,
            is_initial: false,
            plain_from: u32::MAX,
            term: Some(term),
        });
        all.extend_from_slice(operands);
        nodes.len() as NodeId - 1
    }

    fn variable(&mut self, scope: &mut Scope, term: Term, domain: Domain) -> NodeId {
        scope.slots.push(domain);
        self.push(Kind::Variable(scope.slots.len() as u32 - 1), &[], term)
    }

    /// With `has_calls`, an open application that a rule may rewrite becomes a [`Call`].
    fn node(&mut self, scope: &mut Scope, root: Term, has_calls: bool) -> Result<NodeId> {
        let mut own = FxHashMap::default();
        let is_new = |term: Term| {
            !self.ground.contains_key(&term) && (!has_calls || !scope.nodes.contains_key(&term))
        };
        for term in self.store.subterms([root], is_new) {
            self.store.budget.poll()?;
            let (head, is_open) = (self.store.head(term), self.store.is_open(term));
            let is_shared = has_calls || self.store.is_variable(term);
            if let Some(&node) =
                self.ground.get(&term).or(scope.nodes.get(&term).filter(|_| is_shared))
            {
                own.insert(term, node);
                continue;
            }
            let args = self.store.args(term).iter();
            let mut operands: Vec<_> =
                args.map(|arg| Operand { node: own[arg], degree: 0, count: 1 }).collect();
            let mut node = if self.store.is_variable(term) {
                self.variable(scope, term, Domain::Any)
            } else if head == Symbol::NAME {
                let bit =
                    self.agents.iter().position(|&agent| agent == term).map_or(0, |bit| 1 << bit);
                self.push(Kind::Name(bit), &[], term)
            } else if self.store.is_sum(term) {
                for (operand, part) in operands.iter_mut().zip(self.store.summands(head, term)) {
                    (operand.degree, operand.count) = (
                        part.degree,
                        i32::try_from(part.count).map_err(|_| Stop::AttackCount)?.into(),
                    );
                }
                self.push(Kind::Sum(head), &operands, term)
            } else {
                let is_public = self.store.signature.can_build(head);
                self.compiled.functions.entry(head).or_default().is_public = is_public;
                self.push(Kind::Apply(head), &operands, term)
            };
            if has_calls && is_open && !self.store.signature.rewrites_for(head).is_empty() {
                let application =
                    std::mem::replace(&mut node, self.variable(scope, term, Domain::Any));
                scope.calls.push(Call { result: node, application });
            }
            own.insert(term, node);
            if !is_open {
                self.ground.insert(term, node);
            } else if is_shared {
                scope.nodes.insert(term, node);
            }
        }
        Ok(own[&root])
    }

    fn indexed(&self, all: Vec<Output>) -> Outputs {
        let mark = |&part: &NodeId| match self.compiled.nodes[part as usize].kind {
            Kind::Variable(_) => None,
            kind => (!self.compiled.transforms(kind)).then(|| Mark::of(part, kind)),
        };
        let mut outputs = Outputs::default();
        for (at, output) in all.iter().enumerate() {
            let marks: Option<IndexSet<Mark>> = output.exposed.iter().map(mark).collect();
            // It is quicker to try a few than to look them up.
            match marks.filter(|_| all.len() > 16) {
                Some(marks) => marks
                    .into_iter()
                    .for_each(|mark| outputs.marked.entry(mark).or_default().push(at)),
                None => outputs.unmarked.push(at),
            }
        }
        Outputs { all, ..outputs }
    }

    /// Marks the ground terms that follow from Γ, and makes those inside Γ the first outputs.
    fn knowledge(&mut self, prover: &mut Prover) -> Result<()> {
        let members = prover.gamma.members().to_vec();
        members
            .iter()
            .try_for_each(|&member| self.node(&mut Scope::default(), member, false).map(drop))?;
        for index in 0..self.compiled.nodes.len() {
            let Node { term: Some(term), is_ground: true, .. } = self.compiled.nodes[index] else {
                continue;
            };
            self.store.budget.poll()?;
            self.compiled.nodes[index].is_free = match prover.is_derivable(self.store, term) {
                // The search will come to the same doubt, if the term matters.
                Err(stop) if stop.is_inconclusive() => false,
                verdict => verdict?,
            };
        }
        let mut initial = Vec::new();
        for term in self.store.subterms(members, |_| true) {
            self.store.budget.poll()?;
            let (node, is_free) = (self.ground[&term], |term: &Term| {
                self.compiled.nodes[self.ground[term] as usize].is_free
            });
            let can_build = self.store.is_sum(term)
                || self.store.head(term) == Symbol::POWER
                || self
                    .compiled
                    .functions
                    .get(&self.store.head(term))
                    .is_some_and(|function| function.is_public);
            if is_free(&term)
                && !(can_build && self.store.args(term).iter().all(is_free))
                && self.store.head(term) != Symbol::PAIR
            {
                self.compiled.nodes[node as usize].is_initial = true;
                initial.push(Output { node, stage: 0, exposed: self.exposed(node, 0, &[]) });
            }
        }
        self.compiled.initial = self.indexed(initial);
        for at in 0..self.compiled.makers.len() {
            let Maker { opening, output } = &self.compiled.makers[at];
            let exposed = self.exposed(output.node, 0, &vec![Domain::Any; opening.slots]);
            self.compiled.makers[at].output.exposed = exposed;
        }
        Ok(())
    }
}
