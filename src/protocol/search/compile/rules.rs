//! Rules, as ways for a role to rewrite a term and for the intruder to open one.

use super::{Compiler, Scope};
use crate::kernel::{Result, RewriteRule, Symbol, Term};
use crate::protocol::openings::{self, Yield};
use crate::protocol::search::compiled::{
    Function, Kind, Maker, Node, NodeId, Opening, Output, Rewrite,
};

impl Compiler<'_> {
    fn function(&mut self, head: Symbol) -> &mut Function {
        self.compiled.functions.entry(head).or_default()
    }

    pub(super) fn rules(&mut self) -> Result<()> {
        self.function(Symbol::PAIR).exposed.extend([0, 1]);
        let table = openings::openings(self.store);
        for own in table.iter().filter(|own| !own.is_private) {
            let [result] = own.results[..] else { continue };
            let is_outdone = |other: &openings::Opening| {
                (other.pattern, &other.results) == (own.pattern, &own.results)
                    && !other.is_private
                    && other.beside.is_empty()
            };
            let result = self.store.rewrite(result)?;
            if self.is_news(own, result) && (own.beside.is_empty() || !table.iter().any(is_outdone))
            {
                let opening = self.opening(own.pattern, &own.beside, result, own.gives)?;
                self.add_opening(opening);
            }
        }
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
                self.makers(RewriteRule { right, ..rule }, position)?;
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
    ) -> Result<Opening> {
        let (mut scope, mut way, mut part) = (Scope::default(), Vec::new(), pattern);
        while let Some(at) =
            self.store.args(part).iter().position(|&arg| self.store.contains(arg, result))
        {
            way.push(at);
            part = self.store.args(part)[at];
        }
        let args = self.store.args(pattern);
        let keys = beside.iter().map(|key| args.iter().position(|arg| arg == key));
        let is_flat = way.len() == 1 && self.store.variables(&[pattern]) == args;
        let keys = keys.collect::<Option<_>>().filter(|_| is_flat && gives == Yield::Subterm);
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
            keys,
        })
    }

    fn add_opening(&mut self, opening: Opening) {
        let head = |compiler: &Self, node: NodeId| match compiler.compiled.nodes[node as usize].kind
        {
            Kind::Apply(head) => head,
            kind => unreachable!("a rule has no {kind:?} on the way to its result"),
        };
        let (is_subterm, mut part) = (opening.gives == Yield::Subterm, opening.pattern);
        for &at in opening.way.iter().filter(|_| is_subterm) {
            let exposed = &mut self.function(head(self, part)).exposed;
            exposed.extend((!exposed.contains(&at)).then_some(at));
            part = self.compiled.args(part).nth(at).unwrap_or(part);
        }
        let transforms = matches!(opening.gives, Yield::Other(_));
        self.compiled.has_transformers |= transforms;
        let function = self.function(head(self, opening.pattern));
        function.is_transformed |= transforms;
        function.is_deep |= is_subterm && opening.way.len() > 1;
        function.openings.push(opening);
    }

    /// Whether anyone can make a pattern from the values of its variables.
    fn is_public(&self, pattern: Term) -> bool {
        let (store, parts) = (&self.store, self.store.subterms([pattern], |_| true));
        let is_made = |part| store.is_variable(part) || store.signature.can_build(store.head(part));
        parts.into_iter().all(is_made)
    }

    /// Whether the intruder ever needs this opening to get its result for the first time.
    fn is_news(&self, opening: &openings::Opening, result: Term) -> bool {
        let is_inside = |part| self.store.contains(opening.pattern, part);
        match opening.gives {
            // If it built all on the way from the left side to the result, it had the result.
            Yield::Subterm => opening.pattern != result && is_inside(result),
            Yield::UnblindedSignature => true,
            // A maker gives a fixed term. And a public result is news only if a variable of it is.
            Yield::Other(_) => {
                let variables = self.store.variables(&[result]);
                !variables.is_empty()
                    && (!self.is_public(result) || variables.into_iter().any(is_inside))
            }
        }
    }

    fn add_maker(&mut self, rule: RewriteRule, needed: &[Term], gives: Yield) -> Result<()> {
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
            let Node { kind, is_ground, .. } = self.compiled.nodes[part as usize];
            if let Kind::Apply(head) = kind
                && !is_ground
            {
                found.extend((!self.store.signature.rewrites_for(head).is_empty()).then_some(part));
                pending.extend(self.compiled.args(part));
            }
        }
        found
    }

    /// What a rule gives with no opening: a fixed term, or a private one from a left side that is all built.
    fn makers(&mut self, rule: RewriteRule, position: u32) -> Result<()> {
        if rule.is_subterm || self.is_public(rule.right) {
            Ok(())
        } else if !self.store.is_open(rule.right) {
            // There is just one term to be had, so it cannot go on for ever.
            let args = self.store.args(rule.left).to_vec();
            self.add_maker(rule, &args, Yield::Subterm)
        } else if self.is_public(rule.left) {
            self.add_maker(rule, &self.store.variables(&[rule.left]), Yield::Other(position))
        } else {
            Ok(())
        }
    }
}
