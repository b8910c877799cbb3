//! Roles, and the parts of their outputs that the intruder might come to.

use super::{Compiler, Scope, low_bits};
use crate::kernel::role::{self, AGENT, Action, Place, Property};
use crate::kernel::{AlgebraKind, Result, Symbol, Term};
use crate::protocol::search::compiled::{Claim, Domain, Kind, Node, NodeId, Output, Role, Stage};
use indexmap::IndexSet;

impl Compiler<'_> {
    pub(super) fn role(&mut self, source: &role::Role, is_untyped: bool) -> Result<Role> {
        let (mut scope, mut role) = (Scope::default(), Role::default());
        let any_agent = Domain::Agents(low_bits(self.agents.len()));
        for &parameter in &source.parameters {
            let node = self.variable(&mut scope, parameter, any_agent);
            scope.nodes.insert(parameter, node);
            role.parameters.push(node);
        }
        for (name, sort) in &source.fresh {
            let sort = self.sorts.insert_full(sort.clone()).0 as u32;
            scope.nodes.insert(*name, self.push(Kind::Fresh(sort), &[], *name));
        }
        for (variable, sort) in source.sorts.iter().filter(|(_, sort)| !is_untyped || sort == AGENT)
        {
            let domain = if sort == AGENT {
                any_agent
            } else {
                Domain::Sorted(self.sorts.insert_full(sort.clone()).0 as u32)
            };
            let node = self.variable(&mut scope, *variable, domain);
            scope.nodes.insert(*variable, node);
        }
        let mut outputs = Vec::new();
        for (position, stage) in source.stages.iter().enumerate() {
            let places = (0..).map(|action| Place { stage: position, action });
            let mut own = self.reception(&mut scope, stage.reception.as_ref(), position as u32)?;
            for (place, action) in places.clone().zip(&stage.actions) {
                match *action {
                    Action::Send(term) => {
                        outputs.push(self.output(&mut scope, term, position as u32)?)
                    }
                    Action::Running(term) => {
                        role.running.push((place, self.node(&mut scope, term, true)?))
                    }
                    Action::Claim(_) => {}
                }
            }
            own.calls = std::mem::take(&mut scope.calls);
            role.stages.push(own);
            for (place, action) in places.zip(&stage.actions) {
                let Action::Claim(claim) = action else { continue };
                // A claim's own calls are made only for that claim, so nothing else may share them.
                let shared = scope.nodes.len();
                let term = self.node(&mut scope, claim.property.term(), true)?;
                let property = match claim.property {
                    Property::Secret { ref despite, .. } => {
                        let leak = |&term| self.output(&mut scope, term, position as u32);
                        Property::Secret {
                            term,
                            despite: despite.iter().map(leak).collect::<Result<_, _>>()?,
                        }
                    }
                    Property::Commit { is_once, .. } => Property::Commit { term, is_once },
                };
                role.claims.push(Claim {
                    place,
                    property,
                    calls: std::mem::take(&mut scope.calls),
                });
                scope.nodes.truncate(shared);
            }
        }
        Ok(Role { slots: scope.slots, outputs: self.indexed(outputs), ..role })
    }

    fn reception(
        &mut self,
        scope: &mut Scope,
        reception: Option<&role::Reception>,
        stage: u32,
    ) -> Result<Stage> {
        let Some(reception) = reception else { return Ok(Stage::default()) };
        let mut node = |term: Term| self.node(scope, term, true);
        let variables =
            reception.variables.iter().map(|&variable| node(variable)).collect::<Result<_, _>>()?;
        let message = node(reception.message)?;
        let matches = reception
            .matches
            .iter()
            .map(|sides| Ok([node(sides[0])?, node(sides[1])?]))
            .collect::<Result<_>>()?;
        let mut plain = vec![message];
        while let Some(part) = plain.pop() {
            let node = &mut self.compiled.nodes[part as usize];
            if node.is_ground || node.plain_from <= stage {
                continue;
            }
            node.plain_from = stage;
            if node.kind == Kind::Apply(Symbol::PAIR) {
                plain.extend(self.compiled.args(part));
            }
        }
        Ok(Stage { message: Some(message), matches, calls: Vec::new(), variables })
    }

    fn output(&mut self, scope: &mut Scope, term: Term, stage: u32) -> Result<Output> {
        let term = self.without_supplied(scope, term, stage)?;
        let node = self.node(scope, term, true)?;
        Ok(Output { node, stage, exposed: self.exposed(node, stage, &scope.slots) })
    }

    /// Where a sum is sent in the clear, the intruder can cancel what it has supplied, and add it again.
    /// So the rest of the sum tells it just as much, and has no variable to wait for.
    fn without_supplied(&mut self, scope: &Scope, term: Term, stage: u32) -> Result<Term> {
        let head = self.store.head(term);
        if let Some([first, second]) = self.store.binary(term, Symbol::PAIR) {
            let first = self.without_supplied(scope, first, stage)?;
            let second = self.without_supplied(scope, second, stage)?;
            return Ok(self.store.construct(head, &[first, second]));
        }
        if !self.store.is_sum(term) || self.compiled.algebra(head).kind == AlgebraKind::Ac {
            return Ok(term);
        }
        let is_supplied = |&node: &NodeId| self.compiled.nodes[node as usize].plain_from <= stage;
        let mut rest: Vec<_> = self.store.summands(head, term).collect();
        rest.retain(|part| !scope.nodes.get(&part.atom).is_some_and(is_supplied));
        self.store.sum(head, &rest)
    }

    /// The parts of an output at which a chain may end, and the variables that it may go into.
    ///
    /// No chain comes to a part that the intruder had before, since what follows was not first got here.
    /// But it may *pass* one: under a deep rule, or where its value melts into the sum or power around it.
    pub(super) fn exposed(&self, root: NodeId, stage: u32, slots: &[Domain]) -> Vec<NodeId> {
        let node = |part: NodeId| self.compiled.nodes[part as usize];
        let is_news = |part| node(part).plain_from > stage && (part == root || !node(part).is_free);
        let is_blank = |part| matches!(node(part).kind, Kind::Variable(slot) if slots[slot as usize] == Domain::Any);
        let may_melt =
            |part| is_blank(part) || (node(part).kind.is_algebraic() && !node(part).is_ground);
        let (mut parts, mut next) = (IndexSet::from([(root, false)]), 0);
        while let Some(&(part, is_passed)) = parts.get_index(next) {
            next += 1;
            let args = self.compiled.args(part).enumerate();
            match node(part).kind {
                _ if !is_passed && !is_news(part) => {}
                kind if kind.is_algebraic() => {
                    let atoms = args.filter(|arg| arg.0 == 0 || kind != Kind::Apply(Symbol::POWER));
                    parts.extend(atoms.map(|(_, atom)| (atom, is_passed || may_melt(atom))))
                }
                Kind::Apply(head) => {
                    let function = &self.compiled.functions[&head];
                    let inner = args.filter(|arg| function.exposed.contains(&arg.0));
                    parts.extend(inner.map(|(_, arg)| (arg, is_passed || function.is_deep)))
                }
                _ => {}
            }
        }
        let matters = |&(part, is_passed): &(NodeId, bool)| {
            (is_news(part) || (is_passed && is_blank(part)))
                && node(part).kind != Kind::Apply(Symbol::PAIR)
        };
        parts
            .into_iter()
            .filter(matters)
            .map(|part| part.0)
            .collect::<IndexSet<_>>()
            .into_iter()
            .collect()
    }

    /// The parts of `root` that are reached through the arguments that `enter` gives.
    fn reached(&self, root: NodeId, enter: &dyn Fn(Symbol) -> Vec<usize>) -> IndexSet<NodeId> {
        let (mut parts, mut next) = (IndexSet::from([root]), 0);
        while let Some(&part) = parts.get_index(next) {
            next += 1;
            if let Node { kind: Kind::Apply(head), start, .. } = self.compiled.nodes[part as usize]
            {
                parts.extend(
                    enter(head)
                        .into_iter()
                        .map(|at| self.compiled.operands[start as usize + at].node),
                );
            }
        }
        parts
    }

    /// A variable that was received where it might have been taken out only passes on what was there.
    pub(super) fn hidden(&self, role: &Role) -> Result<Vec<NodeId>> {
        let (exposed, mut carried) =
            (|head| self.compiled.functions[&head].exposed.clone(), IndexSet::<NodeId>::new());
        let mut passed_on = IndexSet::<NodeId>::new();
        for stage in &role.stages {
            self.store.budget.poll()?;
            carried.extend(
                stage.message.into_iter().flat_map(|message| self.reached(message, &exposed)),
            );
            for &[whole, pattern] in &stage.matches {
                if passed_on.contains(&whole)
                    || (stage.variables.contains(&whole) && carried.contains(&whole))
                {
                    carried.extend(self.reached(pattern, &exposed));
                }
            }
            passed_on.extend(stage.variables.iter().filter(|variable| carried.contains(*variable)));
        }
        let mut hidden = IndexSet::new();
        for output in role
            .outputs
            .all
            .iter()
            .chain(role.claims.iter().flat_map(|claim| claim.property.despite()))
        {
            self.store.budget.poll()?;
            let plain = self.reached(output.node, &|head| {
                if head == Symbol::PAIR { vec![0, 1] } else { Vec::new() }
            });
            // The intruder has a plain part from then on. But a variable's value has parts of its own.
            let is_plain = |part: &NodeId| {
                plain.contains(part)
                    && matches!(
                        self.compiled.nodes[*part as usize].kind,
                        Kind::Fresh(_) | Kind::Name(_)
                    )
            };
            hidden.extend(
                output.exposed.iter().filter(|part| !passed_on.contains(*part) && !is_plain(part)),
            );
        }
        Ok(hidden.into_iter().collect())
    }
}
