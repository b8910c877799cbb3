//! The rule instances that apply to a sequent and add something to it.

use super::Prover;
use crate::deduce::sorting;
use crate::kernel::{Left, Result, Right, Rule, Stop, Store, Term};

/// The longest list of hints.
const MOST_HINTS: usize = 1_000;

pub struct Hint {
    pub rule: Rule,
    /// An underivable goal that the step would open.
    pub dead_end: Option<Term>,
}

pub struct Hints {
    /// If the goal is derivable, the first is the step that `auto` would take.
    pub list: Vec<Hint>,
    pub is_derivable: bool,
    pub is_complete: bool,
}

/// Rules that give ever new terms leave many side questions open, which need not stop the hints.
fn unless_cut_short<T>(answer: Result<T>) -> Result<Option<T>> {
    match answer {
        Err(Stop::Unsaturated(_)) => Ok(None),
        answer => answer.map(Some),
    }
}

impl Prover {
    /// The members that have the shape of `rule`'s principal term, and whose parts are not all in Γ.
    pub fn unopened(&mut self, store: &mut Store, rule: Left) -> Vec<Term> {
        let Self { gamma, unopened, settled, .. } = self;
        let known = &mut unopened[rule as usize];
        while known.pop_if(|(prefix, _)| !gamma.starts_with(*prefix)).is_some() {}
        for end in [gamma.len().min(*settled), gamma.len()] {
            let (start, old) = known.last().map_or((0, &[][..]), |(prefix, old)| (prefix.len, old));
            if start >= end {
                continue;
            }
            let mut terms = [old, &gamma.members()[start..end]].concat();
            let is_new = |part| gamma.position(part).is_none_or(|at| at >= end);
            terms.retain(|&term| Rule::Left(rule, term).adds(store).any(is_new));
            // A long list is kept for the settled members alone, or a long branch would square it.
            if end > *settled && terms.len() > 16 {
                return terms;
            }
            known.push((gamma.prefix(end), terms));
        }
        known.last().map(|(_, terms)| terms.clone()).unwrap_or_default()
    }

    pub fn hints(&mut self, store: &mut Store, goal: Term) -> Result<Hints> {
        let proof = self.prove(store, goal)?;
        let mut rules: Vec<Rule> = proof.iter().map(|proof| proof.rule().clone()).collect();
        let mut others = Vec::new();
        if proof.is_some() && !matches!(rules[0], Rule::Id(_)) {
            others.extend(unless_cut_short(self.context_for(store, goal))?.flatten().map(Rule::Id));
        }
        others.extend(Right::building(store.head(goal)).map(Rule::Right));
        for rule in Left::ALL {
            others
                .extend(self.unopened(store, rule).into_iter().map(|term| Rule::Left(rule, term)));
        }
        if others.len() <= MOST_HINTS {
            let mut new =
                store.subterms(self.gamma.members().iter().copied().chain([goal]), |_| true);
            new.retain(|&term| term != goal && !self.gamma.contains(term));
            others.extend(new.into_iter().map(|term| Rule::abstracting(store, term)));
        }
        others.retain(|rule| rules.first() != Some(rule));
        rules.append(&mut others);

        let mut hints =
            Hints { list: Vec::new(), is_derivable: proof.is_some(), is_complete: true };
        for rule in rules {
            let Ok(premises) = self.premises(store, goal, &rule) else { continue };
            if hints.list.len() == MOST_HINTS {
                hints.is_complete = false;
                break;
            }
            // What a step adds is derivable if its left premise is, so Γ alone decides each premise.
            let (mut dead_end, mut is_decided) = (None, true);
            for premise in premises {
                match unless_cut_short(self.is_derivable(store, premise.goal))? {
                    Some(true) => {}
                    Some(false) => {
                        dead_end = Some(premise.goal);
                        break;
                    }
                    None => is_decided = false,
                }
            }
            // A step that may be a dead end is not offered as if it were none.
            if is_decided || dead_end.is_some() {
                hints.list.push(Hint { rule, dead_end });
            } else {
                hints.is_complete = false;
            }
        }
        let is_lemma = |hint: &Hint| matches!(hint.rule, Rule::Gs(_) | Rule::Cs(_));
        sorting::sort_by_key(&mut hints.list, |hint| hint.dead_end.map(|_| is_lemma(hint)));
        Ok(hints)
    }
}
