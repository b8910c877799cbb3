//! Rules, as ways for a role to rewrite a term and for the intruder to open one.

use super::{Compiler, Scope};
use crate::kernel::limits::Stop;
use crate::kernel::term::{RewriteRule, Store, Symbol, Term};
use crate::protocol::search::compiled::{
    Function, Kind, Maker, Node, NodeId, Opening, Output, Rewrite, Yield,
};

impl Compiler<'_> {
    fn function(&mut self, head: Symbol) -> &mut Function {
        self.compiled.functions.entry(head).or_default()
    }

    pub(super) fn rules(&mut self) -> Result<(), Stop> {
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
            let mut normal = self.reducible(vec![left]);
            normal.retain(|&part| part != left);
            self.function(rule.head).rewrites.push(Rewrite {
                normal,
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
        let beside: Vec<_> = beside
            .iter()
            .map(|&term| self.node(&mut scope, term, false))
            .collect::<Result<_, _>>()?;
        let result = self.node(&mut scope, result, matches!(gives, Yield::Other(_)))?;
        Ok(Opening {
            normal: self.reducible([&[pattern], &beside[..]].concat()),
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
        self.compiled.has_transformers |= matches!(gives, Yield::Other(_));
        Ok(())
    }

    fn add_maker(&mut self, rule: RewriteRule, needed: &[Term], gives: Yield) -> Result<(), Stop> {
        let mut opening = self.opening(rule.left, needed, rule.right, gives)?;
        opening.normal.retain(|&part| part != opening.pattern);
        for &node in &opening.beside {
            if let node @ Node { kind: Kind::Variable(_), .. } =
                &mut self.compiled.nodes[node as usize]
            {
                node.plain_from = 0;
            }
        }
        let output = Output { node: opening.result, stage: 0, exposed: Vec::new() };
        self.compiled.makers.push(Maker { opening, output });
        Ok(())
    }

    /// The applications in some patterns that a rule might rewrite.
    fn reducible(&self, mut pending: Vec<NodeId>) -> Vec<NodeId> {
        let mut found = Vec::new();
        while let Some(part) = pending.pop() {
            let Node { kind, start, len, is_ground, .. } = self.compiled.nodes[part as usize];
            if let Kind::Apply(head) = kind
                && !is_ground
            {
                found.extend((!self.store.signature.rewrites_for(head).is_empty()).then_some(part));
                pending.extend(
                    self.compiled.operands[start as usize..][..len as usize]
                        .iter()
                        .map(|operand| operand.node),
                );
            }
        }
        found
    }

    /// The intruder builds the top of a left side. Some part of it, it has not built, or else all of it.
    fn openings(&mut self, rule: RewriteRule, position: u32) -> Result<(), Stop> {
        let can_build = |store: &Store, term| store.signature.can_build(store.head(term));
        let is_public = |store: &Store, root| {
            store
                .subterms([root], |_| true)
                .into_iter()
                .all(|part| store.is_variable(part) || can_build(store, part))
        };
        let is_result_public = is_public(self.store, rule.right);
        let gives = if rule.is_subterm { Yield::Subterm } else { Yield::Other(position) };
        if !self.store.is_open(rule.right) && !self.store.contains(rule.left, rule.right) {
            // There is just one term to be had, so it cannot go on for ever.
            let args = self.store.args(rule.left).to_vec();
            return if is_result_public {
                Ok(())
            } else {
                self.add_maker(rule, &args, Yield::Subterm)
            };
        }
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
            self.add_maker(rule, &self.store.variables(&[rule.left]), gives)?;
        }
        Ok(())
    }
}
