//! From roles, Γ and the signature to a [`Model`].

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::model::{
    Call, Claim, Domain, Function, Kind, Maker, Model, Node, NodeId, Opening, Operand, Output,
    Rewrite, Role, Stage, Yield,
};
use crate::kernel::role::{self, AGENT, Action, Agents};
use crate::limits::{self, Stop};
use crate::search::Prover;
use crate::term::{RewriteRule, Store, Symbol, Term};

/// The variables of one role or rule.
#[derive(Default)]
struct Scope {
    slots: Vec<Domain>,
    nodes: FxHashMap<Term, NodeId>,
    /// The applications that a rule may rewrite, innermost first, for the caller to take.
    calls: Vec<Call>,
}

struct Compiler<'a> {
    store: &'a mut Store,
    agents: Vec<Term>,
    sorts: IndexSet<String>,
    ground: FxHashMap<Term, NodeId>,
    model: Model,
}

/// `prover` has Γ and the agents' names. If `is_untyped`, only `agent` is a sort.
pub fn compile(
    store: &mut Store,
    prover: &mut Prover,
    roles: &[Rc<role::Role>],
    agents: &Agents,
    is_untyped: bool,
) -> Result<Model, Stop> {
    check_size(
        store,
        &roles
            .iter()
            .flat_map(|role| role.terms())
            .chain(prover.gamma.members().iter().copied())
            .collect::<Vec<_>>(),
    )?;
    let signature = &store.signature;
    let model = Model {
        algebras: signature
            .algebras()
            .iter()
            .map(|&operator| (operator, signature.algebra(operator).clone()))
            .collect(),
        exponents: signature.exponents(),
        honest: low_bits(agents.honest.len()),
        rewrites_signatures: signature.is_mentioned(Symbol::SIGN),
        ..Model::default()
    };
    let mut compiler = Compiler {
        store,
        agents: agents.all().collect(),
        sorts: IndexSet::new(),
        ground: FxHashMap::default(),
        model,
    };
    compiler.model.agents = agents
        .all()
        .map(|agent| compiler.node(&mut Scope::default(), agent, false))
        .collect::<Result<_, _>>()?;
    compiler.rules()?;
    for role in roles {
        let role = compiler.role(role, is_untyped)?;
        compiler.model.roles.push(role);
    }
    compiler.knowledge(prover)?;
    for at in 0..roles.len() {
        compiler.model.roles[at].hidden = compiler.hidden(&compiler.model.roles[at]);
    }
    compiler.model.has_blanks =
        compiler.model.roles.iter().any(|role| role.slots.contains(&Domain::Any));
    Ok(compiler.model)
}

/// The search recurses on terms, and takes them as trees.
pub fn check_size(store: &Store, terms: &[Term]) -> Result<(), Stop> {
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
        let Model { nodes, operands: all, .. } = &mut self.model;
        let (start, len, is_ground) =
            (all.len() as u32, operands.len() as u32, !self.store.is_open(term));
        nodes.push(Node {
            kind,
            start,
            len,
            is_ground,
            is_free: false,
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
    fn node(&mut self, scope: &mut Scope, root: Term, has_calls: bool) -> Result<NodeId, Stop> {
        let mut own = FxHashMap::default();
        let is_new = |term: Term| {
            !self.ground.contains_key(&term) && (!has_calls || !scope.nodes.contains_key(&term))
        };
        for term in self.store.subterms([root], is_new) {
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
                let is_public =
                    head.is_buildable() || self.store.signature.is_public_function(head);
                self.model.functions.entry(head).or_default().is_public = is_public;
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

    fn function(&mut self, head: Symbol) -> &mut Function {
        self.model.functions.entry(head).or_default()
    }

    fn rules(&mut self) -> Result<(), Stop> {
        let [message, key, factor] = ["m", "k", "r"].map(|name| self.store.variable(name));
        let [signed, blinded] = [(Symbol::SIGN, key), (Symbol::BLIND, factor)]
            .map(|(head, key)| self.store.construct(head, &[message, key]));
        let public_key = (!self.store.signature.signatures_reveal())
            .then(|| self.store.construct(Symbol::PUB, &[key]));
        let signed_blind = self.store.construct(Symbol::SIGN, &[blinded, key]);
        self.add_opening(signed, public_key.as_slice(), message, Yield::Subterm)?;
        self.add_opening(signed_blind, &[factor], signed, Yield::UnblindedSignature)?;
        for head in [Symbol::ENC, Symbol::BLIND, Symbol::SIGN] {
            self.function(head).exposed.push(0);
        }
        self.function(Symbol::PAIR).exposed.extend([0, 1]);
        for (rule, position) in self.store.signature.rewrites().zip(0..).collect::<Vec<_>>() {
            let (mut scope, right) = (Scope::default(), self.store.rewrite(rule.right)?);
            let left = self.node(&mut scope, rule.left, false)?;
            // A subterm of normal arguments is normal.
            let node = self.node(&mut scope, right, !rule.is_subterm)?;
            self.function(rule.head).rewrites.push(Rewrite {
                slots: scope.slots.len(),
                left,
                right: node,
                calls: scope.calls,
                position,
            });
            if self.store.signature.is_public_function(rule.head) {
                self.openings(RewriteRule { right, ..rule }, position)?;
            }
        }
        Ok(())
    }

    fn opening(
        &mut self,
        pattern: Term,
        beside: &[Term],
        result: Term,
        gives: Yield,
    ) -> Result<Opening, Stop> {
        let (mut scope, mut way, mut part) = (Scope::default(), Vec::new(), pattern);
        while let Some(at) =
            self.store.args(part).iter().position(|&arg| self.store.contains(arg, result))
        {
            way.push(at);
            part = self.store.args(part)[at];
        }
        let pattern = self.node(&mut scope, pattern, false)?;
        let beside = beside
            .iter()
            .map(|&term| self.node(&mut scope, term, false))
            .collect::<Result<_, _>>()?;
        let result = self.node(&mut scope, result, matches!(gives, Yield::Other(_)))?;
        Ok(Opening {
            slots: scope.slots.len(),
            pattern,
            beside,
            result,
            calls: scope.calls,
            gives,
            way,
        })
    }

    fn add_opening(
        &mut self,
        pattern: Term,
        beside: &[Term],
        result: Term,
        gives: Yield,
    ) -> Result<(), Stop> {
        let opening = self.opening(pattern, beside, result, gives)?;
        let function = self.function(self.store.head(pattern));
        function.is_transformed |= matches!(gives, Yield::Other(_));
        function.openings.push(opening);
        self.model.has_transformers |= matches!(gives, Yield::Other(_));
        Ok(())
    }

    /// The intruder builds the top of a left side. Some part of it, it has not built, or else all of it.
    fn openings(&mut self, rule: RewriteRule, position: u32) -> Result<(), Stop> {
        let can_build = |store: &Store, term| {
            store.head(term).is_buildable() || store.signature.is_public_function(store.head(term))
        };
        let is_public = |store: &Store, root| {
            store
                .subterms([root], |_| true)
                .into_iter()
                .all(|part| store.is_variable(part) || can_build(store, part))
        };
        let is_result_public = is_public(self.store, rule.right);
        let gives = if rule.is_subterm { Yield::Subterm } else { Yield::Other(position) };
        let mut pending = vec![(rule.left, Vec::new(), true)];
        while let Some((pattern, beside, is_built)) = pending.pop() {
            let args = self.store.args(pattern).to_vec();
            // For a subterm, the way to one occurrence is enough: if the intruder supplied any, it had the result.
            let way = args.iter().position(|&arg| self.store.contains(arg, rule.right));
            for (at, &arg) in
                args.iter().enumerate().filter(|&(at, _)| !rule.is_subterm || Some(at) == way)
            {
                if pattern != rule.left && rule.is_subterm {
                    let exposed = &mut self.function(self.store.head(pattern)).exposed;
                    exposed.extend((!exposed.contains(&at)).then_some(at));
                }
                if self.store.is_variable(arg) || (rule.is_subterm && arg == rule.right) {
                    continue;
                }
                let beside = [&beside[..], &args[..at], &args[at + 1..]].concat();
                // A pair is as good as its parts. And a public result is news only if a variable of it is.
                let is_news = !is_result_public
                    || self
                        .store
                        .variables(&[rule.right])
                        .into_iter()
                        .any(|own| self.store.contains(arg, own));
                if is_built && self.store.head(arg) != Symbol::PAIR && (is_news || rule.is_subterm)
                {
                    self.add_opening(arg, &beside, rule.right, gives)?;
                }
                pending.push((arg, beside, is_built && can_build(self.store, arg)));
            }
        }
        if !is_result_public && is_public(self.store, rule.left) {
            let variables = self.store.variables(&[rule.left]);
            let opening = self.opening(rule.left, &variables, rule.right, gives)?;
            opening
                .beside
                .iter()
                .for_each(|&variable| self.model.nodes[variable as usize].plain_from = 0);
            let output = Output { node: opening.result, stage: 0, exposed: Vec::new() };
            self.model.makers.push(Maker { opening, output });
        }
        Ok(())
    }

    fn role(&mut self, source: &role::Role, is_untyped: bool) -> Result<Role, Stop> {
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
        for (position, stage) in source.stages.iter().enumerate() {
            let mut own = self.reception(&mut scope, stage.reception.as_ref(), position as u32)?;
            for (place, action) in source.actions().filter(|(place, _)| place.stage == position) {
                match *action {
                    Action::Send(term) => {
                        role.outputs.push(self.output(&mut scope, term, position as u32)?)
                    }
                    Action::Running(term) => {
                        role.running.push((place, self.node(&mut scope, term, true)?))
                    }
                    Action::Claim(_) => {}
                }
            }
            own.calls = std::mem::take(&mut scope.calls);
            role.stages.push(own);
            for (place, claim) in source.claims().filter(|(place, _)| place.stage == position) {
                // A claim's own calls are made only for that claim, so nothing else may share them.
                let shared = scope.nodes.clone();
                let term = self.node(&mut scope, claim.term, true)?;
                let despite = claim
                    .despite
                    .iter()
                    .map(|&term| self.output(&mut scope, term, position as u32))
                    .collect::<Result<_, _>>()?;
                role.claims.push(Claim {
                    place,
                    kind: claim.kind,
                    term,
                    despite,
                    calls: std::mem::take(&mut scope.calls),
                });
                scope.nodes = shared;
            }
        }
        Ok(Role { slots: scope.slots, ..role })
    }

    fn reception(
        &mut self,
        scope: &mut Scope,
        reception: Option<&role::Reception>,
        stage: u32,
    ) -> Result<Stage, Stop> {
        let Some(reception) = reception else { return Ok(Stage::default()) };
        let mut node = |term: Term| self.node(scope, term, true);
        let variables =
            reception.variables.iter().map(|&variable| node(variable)).collect::<Result<_, _>>()?;
        let message = node(reception.message)?;
        let matches = reception
            .matches
            .iter()
            .map(|sides| Ok([node(sides[0])?, node(sides[1])?]))
            .collect::<Result<_, Stop>>()?;
        let mut plain = vec![message];
        while let Some(part) = plain.pop() {
            let node = &mut self.model.nodes[part as usize];
            if node.is_ground || node.plain_from <= stage {
                continue;
            }
            node.plain_from = stage;
            if node.kind == Kind::Apply(Symbol::PAIR) {
                plain.extend(
                    self.model.operands[node.start as usize..][..2]
                        .iter()
                        .map(|operand| operand.node),
                );
            }
        }
        Ok(Stage { message: Some(message), matches, calls: Vec::new(), variables })
    }

    fn output(&mut self, scope: &mut Scope, term: Term, stage: u32) -> Result<Output, Stop> {
        let node = self.node(scope, term, true)?;
        Ok(Output { node, stage, exposed: self.exposed(node, stage) })
    }

    fn exposed(&self, root: NodeId, stage: u32) -> Vec<NodeId> {
        let mut parts: IndexSet<NodeId> = IndexSet::from([root]);
        let is_news = |&part: &NodeId| {
            self.model.nodes[part as usize].plain_from > stage
                && (part == root || !self.model.nodes[part as usize].is_free)
        };
        let mut next = 0;
        while let Some(&part) = parts.get_index(next) {
            next += 1;
            let node = self.model.nodes[part as usize];
            let operands = &self.model.operands[node.start as usize..][..node.len as usize];
            match node.kind {
                _ if !is_news(&part) => {}
                Kind::Apply(Symbol::POWER) => drop(parts.insert(operands[0].node)),
                Kind::Apply(head) => parts.extend(
                    self.model.functions[&head].exposed.iter().map(|&at| operands[at].node),
                ),
                _ => parts.extend(operands.iter().map(|operand| operand.node)),
            }
        }
        parts
            .into_iter()
            .filter(is_news)
            .filter(|&part| self.model.nodes[part as usize].kind != Kind::Apply(Symbol::PAIR))
            .collect()
    }

    /// The parts of `root` that are reached through the arguments that `enter` gives.
    fn reached(&self, root: NodeId, enter: &dyn Fn(Symbol) -> Vec<usize>) -> IndexSet<NodeId> {
        let (mut parts, mut next) = (IndexSet::from([root]), 0);
        while let Some(&part) = parts.get_index(next) {
            next += 1;
            if let Node { kind: Kind::Apply(head), start, .. } = self.model.nodes[part as usize] {
                parts.extend(
                    enter(head).into_iter().map(|at| self.model.operands[start as usize + at].node),
                );
            }
        }
        parts
    }

    /// A variable that was received where it might have been taken out only passes on what was there.
    fn hidden(&self, role: &Role) -> Vec<NodeId> {
        let (exposed, mut carried) =
            (|head| self.model.functions[&head].exposed.clone(), IndexSet::<NodeId>::new());
        let mut passed_on = IndexSet::<NodeId>::new();
        for stage in &role.stages {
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
        for output in role.outputs.iter().chain(role.claims.iter().flat_map(|claim| &claim.despite))
        {
            let plain = self.reached(output.node, &|head| {
                if head == Symbol::PAIR { vec![0, 1] } else { Vec::new() }
            });
            // The intruder has a plain part from then on. But a variable's value has parts of its own.
            let is_plain = |part: &NodeId| {
                plain.contains(part)
                    && matches!(
                        self.model.nodes[*part as usize].kind,
                        Kind::Fresh(_) | Kind::Name(_)
                    )
            };
            hidden.extend(
                output.exposed.iter().filter(|part| !passed_on.contains(*part) && !is_plain(part)),
            );
        }
        hidden.into_iter().collect()
    }

    /// Marks the ground terms that follow from Γ, and makes those inside Γ the first outputs.
    fn knowledge(&mut self, prover: &mut Prover) -> Result<(), Stop> {
        let members = prover.gamma.members().to_vec();
        members
            .iter()
            .try_for_each(|&member| self.node(&mut Scope::default(), member, false).map(drop))?;
        for index in 0..self.model.nodes.len() {
            let Node { term: Some(term), is_ground: true, .. } = self.model.nodes[index] else {
                continue;
            };
            self.model.nodes[index].is_free = match prover.is_derivable(self.store, term) {
                // The search will come to the same doubt, if the term matters.
                Err(stop) if stop.is_inconclusive() => false,
                verdict => verdict?,
            };
        }
        for term in self.store.subterms(members, |_| true) {
            let (node, is_free) = (self.ground[&term], |term: &Term| {
                self.model.nodes[self.ground[term] as usize].is_free
            });
            let can_build = self.store.is_sum(term)
                || self.store.head(term) == Symbol::POWER
                || self
                    .model
                    .functions
                    .get(&self.store.head(term))
                    .is_some_and(|function| function.is_public);
            if is_free(&term)
                && !(can_build && self.store.args(term).iter().all(is_free))
                && self.store.head(term) != Symbol::PAIR
            {
                self.model.initial.push(Output { node, stage: 0, exposed: self.exposed(node, 0) });
            }
        }
        for at in 0..self.model.makers.len() {
            self.model.makers[at].output.exposed =
                self.exposed(self.model.makers[at].output.node, 0);
        }
        Ok(())
    }
}
