//! The search for a well-founded order in which each left side is greater than its right.
//!
//! Both orders tried start from a *precedence* on the symbols. In the recursive path order
//! (Dershowitz), `ecb(cat(?x, ?y), ?k)` is above `cat(ecb(?x, ?k), ecb(?y, ?k))` if `ecb` is above `cat`,
//! because it is above both arguments. Terms with one head compare their arguments in some fixed
//! sequence, or as multisets. In Knuth and Bendix's order the heavier term is greater, and precedence
//! only settles ties. The search makes each such choice when it is first needed, and backtracks.

use std::rc::Rc;

use crate::kernel::limits::Result;
use crate::kernel::term::{RewriteRule, Store, Symbol, Term};

/// The comparisons that one attempt may make, and that it may have under way.
const EFFORT: usize = 100_000;
const DEPTH: usize = 2_000;

/// The things that choices put in order.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rank {
    Symbol(Symbol),
    /// A symbol's argument. A higher one is compared first.
    Argument(Symbol, usize),
    /// Of these two, the higher is how a symbol's arguments are compared.
    InSequence(Symbol),
    AsMultiset(Symbol),
}

#[derive(Clone, Copy)]
enum Goal {
    Greater(Term, Term),
    /// One of the first term's arguments that the second term lacks is greater than the third term.
    Dominated(Term, Term, Term),
    Choose(Rank, Rank),
}

struct Goals(Goal, Option<Rc<Self>>);

#[derive(Clone, Copy)]
enum Order {
    Path,
    /// Each symbol weighs 1, but for this one.
    Weights(Option<(Symbol, usize)>),
}

struct Search<'a> {
    store: &'a Store,
    order: Order,
    /// The choices made, each as a higher and a lower.
    above: Vec<(Rank, Rank)>,
    effort: usize,
}

pub fn exists(store: &Store, rules: &[RewriteRule]) -> Result<bool> {
    let goals: Vec<_> = rules.iter().map(|rule| Goal::Greater(rule.left, rule.right)).collect();
    let parts = store.subterms(rules.iter().map(|rule| rule.left), |_| true);
    let mut heads = Vec::new();
    for part in parts {
        if !store.is_variable(part) && !heads.contains(&store.head(part)) {
            heads.push(store.head(part));
        }
    }
    let heavy = heads.into_iter().flat_map(|head| [2, 3, 4, 8].map(|weight| (head, weight)));
    for order in [Order::Weights(None), Order::Path]
        .into_iter()
        .chain(heavy.take(400).map(Some).map(Order::Weights))
    {
        let effort = if let Order::Path = order { EFFORT } else { EFFORT / 50 };
        if (Search { store, order, above: Vec::new(), effort }).solve(joined(&goals, None), 0)? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn joined(first: &[Goal], rest: Option<Rc<Goals>>) -> Option<Rc<Goals>> {
    first.iter().rfold(rest, |rest, &goal| Some(Rc::new(Goals(goal, rest))))
}

impl Search<'_> {
    fn solve(&mut self, mut goals: Option<Rc<Goals>>, depth: usize) -> Result<bool> {
        let made = self.above.len();
        while let Some(Goals(goal, rest)) = goals.clone().as_deref() {
            self.store.budget.poll()?;
            self.effort = self.effort.saturating_sub(1);
            let mut ways =
                if self.effort == 0 || depth > DEPTH { Vec::new() } else { self.ways(*goal) };
            let Some(last) = ways.pop() else {
                self.above.truncate(made);
                return Ok(false);
            };
            for way in ways {
                if self.solve(joined(&way, rest.clone()), depth + 1)? {
                    return Ok(true);
                }
            }
            goals = joined(&last, rest.clone());
        }
        Ok(true)
    }

    /// The lists of goals of which any one would meet `goal`.
    fn ways(&mut self, goal: Goal) -> Vec<Vec<Goal>> {
        let store = self.store;
        match goal {
            Goal::Choose(higher, lower) if self.reaches(lower, higher) => Vec::new(),
            Goal::Choose(higher, lower) => {
                self.above.push((higher, lower));
                vec![Vec::new()]
            }
            Goal::Dominated(left, right, part) => self
                .surplus(left, right)
                .into_iter()
                .map(|arg| vec![Goal::Greater(arg, part)])
                .collect(),
            Goal::Greater(left, right) if left != right && store.contains(left, right) => {
                vec![Vec::new()]
            }
            Goal::Greater(left, right)
                if store.is_variable(left) || store.contains(right, left) =>
            {
                Vec::new()
            }
            Goal::Greater(left, right)
                if store.variables(&[right]).iter().any(|&own| !store.contains(left, own)) =>
            {
                Vec::new()
            }
            Goal::Greater(left, right) => match self.order {
                Order::Path => self.path_ways(left, right),
                Order::Weights(heavy) => self.weighed_ways(left, right, heavy),
            },
        }
    }

    fn path_ways(&self, left: Term, right: Term) -> Vec<Vec<Goal>> {
        let (store, head) = (self.store, self.store.head(left));
        let mut ways = self.by_precedence(left, right);
        for way in &mut ways {
            way.extend(store.args(right).iter().map(|&arg| Goal::Greater(left, arg)));
        }
        if head == store.head(right) && !self.surplus(left, right).is_empty() {
            let parts = self
                .surplus(right, left)
                .into_iter()
                .map(|part| Goal::Dominated(left, right, part));
            ways.push(
                [Goal::Choose(Rank::AsMultiset(head), Rank::InSequence(head))]
                    .into_iter()
                    .chain(parts)
                    .collect(),
            );
        }
        ways.extend(store.args(left).iter().map(|&arg| vec![Goal::Greater(arg, right)]));
        ways
    }

    fn weighed_ways(
        &self,
        left: Term,
        right: Term,
        heavy: Option<(Symbol, usize)>,
    ) -> Vec<Vec<Goal>> {
        let store = self.store;
        let [higher, lower] = [left, right].map(|root| {
            let mut parts = vec![root];
            let mut next = 0;
            while let Some(&part) = parts.get(next) {
                parts.extend(store.args(part));
                next += 1;
            }
            parts
        });
        let copies =
            |parts: &[Term], variable: Term| parts.iter().filter(|&&part| part == variable).count();
        let weight = |parts: &[Term]| -> usize {
            parts
                .iter()
                .map(|&part| {
                    heavy.filter(|heavy| heavy.0 == store.head(part)).map_or(1, |heavy| heavy.1)
                })
                .sum()
        };
        if weight(&higher) < weight(&lower)
            || lower.iter().any(|&part| {
                store.is_variable(part) && copies(&higher, part) < copies(&lower, part)
            })
        {
            Vec::new()
        } else if weight(&higher) > weight(&lower) {
            vec![Vec::new()]
        } else {
            self.by_precedence(left, right)
        }
    }

    /// By a higher head, or under the same head by the first argument that differs.
    fn by_precedence(&self, left: Term, right: Term) -> Vec<Vec<Goal>> {
        let [head, other] = [left, right].map(|term| self.store.head(term));
        if head != other {
            return vec![vec![Goal::Choose(Rank::Symbol(head), Rank::Symbol(other))]];
        }
        let [left, right] = [left, right].map(|term| self.store.args(term));
        let differing = || (0..left.len()).filter(|&at| left[at] != right[at]);
        let way = |first: usize| {
            let later = differing()
                .filter(|&at| at != first)
                .map(|at| Goal::Choose(Rank::Argument(head, first), Rank::Argument(head, at)));
            later
                .chain([
                    Goal::Choose(Rank::InSequence(head), Rank::AsMultiset(head)),
                    Goal::Greater(left[first], right[first]),
                ])
                .collect()
        };
        differing().map(way).collect()
    }

    /// The arguments of one term that are left when those of the other are taken away.
    fn surplus(&self, term: Term, other: Term) -> Vec<Term> {
        let mut args = self.store.args(term).to_vec();
        for arg in self.store.args(other) {
            if let Some(at) = args.iter().position(|own| own == arg) {
                args.swap_remove(at);
            }
        }
        args
    }

    fn reaches(&self, from: Rank, to: Rank) -> bool {
        let (mut reached, mut next) = (vec![from], 0);
        while let Some(&rank) = reached.get(next) {
            next += 1;
            for &(higher, lower) in &self.above {
                if higher == rank && !reached.contains(&lower) {
                    reached.push(lower);
                }
            }
        }
        reached.contains(&to)
    }
}
