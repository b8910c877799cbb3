//! A second checker for proof files, with the paper's definitions of their properties.

use std::collections::BTreeSet;
use std::rc::Rc;

use dashu_int::IBig;
use eavesdrop::Intruder;
use serde_json::Value;

use super::rules::Rules;
use super::term::{Op, Term, subterms};

/// The value of an entry, its holes, and the theories of its symbols.
type Entry = (Term, Vec<Term>, BTreeSet<Option<&'static str>>);

#[derive(Clone, Debug)]
pub struct Step {
    pub rule: String,
    term: Option<Term>,
    context: Option<Entry>,
    pub premises: Vec<Step>,
}

#[derive(Clone, Debug)]
pub struct Proof {
    pub gamma: BTreeSet<Term>,
    pub goal: Term,
    pub root: Step,
    reveals: bool,
}

fn indices(list: &Value) -> Vec<usize> {
    list.as_array().into_iter().flatten().map(|index| index.as_u64().unwrap() as usize).collect()
}

impl Proof {
    /// The current proof of a session, which must be valid.
    #[track_caller]
    pub fn of(intruder: &mut Intruder) -> Self {
        let text = crate::support::run(intruder, "export json -");
        let proof = Self::read(&serde_json::from_str(&text).unwrap());
        assert!(proof.is_valid(&proof.root), "{text}");
        proof
    }

    fn read(file: &Value) -> Self {
        let declarations = file["declarations"].as_array().unwrap().iter();
        let declarations: Vec<&str> =
            declarations.map(|command| command.as_str().unwrap()).collect();
        Rc::new(Rules::declared(&declarations)).enforce();
        let mut entries: Vec<Entry> = Vec::new();
        for entry in file["terms"].as_array().unwrap() {
            let args: Vec<_> =
                indices(&entry["args"]).into_iter().map(|index| entries[index].clone()).collect();
            let values: Vec<Term> = args.iter().map(|arg| arg.0.clone()).collect();
            entries.push(match (entry["hole"].as_u64(), entry["op"].as_str()) {
                (Some(index), _) => (
                    entries[index as usize].0.clone(),
                    vec![entries[index as usize].0.clone()],
                    BTreeSet::new(),
                ),
                (_, Some(head)) => {
                    let op = Op::ALL.into_iter().find(|op| op.symbols().contains(&head));
                    let theory = (op.map(|op| op.symbols()[0]))
                        .or((head == "^").then_some("*"))
                        .or(Rules::in_force().can_apply(head).then_some("rules"));
                    let value = match entry["counts"].as_array() {
                        Some(counts) => {
                            let counts = counts
                                .iter()
                                .map(|count| count.as_str().unwrap().parse::<IBig>().unwrap());
                            Term::sum(
                                op.unwrap(),
                                values
                                    .into_iter()
                                    .zip(counts)
                                    .map(|(term, count)| (term, 0, count)),
                            )
                        }
                        None => Term::apply(head, values),
                    };
                    let theories =
                        args.iter().flat_map(|arg| arg.2.clone()).chain([theory]).collect();
                    (value, args.into_iter().flat_map(|arg| arg.1).collect(), theories)
                }
                _ => (
                    Term::Name(entry["name"].as_str().unwrap().into()),
                    Vec::new(),
                    BTreeSet::from([None]),
                ),
            });
        }
        let entry = |index: &Value| index.as_u64().map(|index| entries[index as usize].clone());
        let mut steps: Vec<Option<Step>> = Vec::new();
        for step in file["steps"].as_array().unwrap() {
            let premises = indices(&step["premises"])
                .into_iter()
                .map(|index| steps[index].take().unwrap())
                .collect();
            let (rule, term) =
                (step["rule"].as_str().unwrap().into(), entry(&step["term"]).map(|entry| entry.0));
            steps.push(Some(Step { rule, term, context: entry(&step["context"]), premises }));
        }
        Self {
            gamma: indices(&file["assumptions"])
                .into_iter()
                .map(|index| entries[index].0.clone())
                .collect(),
            goal: entry(&file["goal"]).unwrap().0,
            root: steps.pop().flatten().unwrap(),
            reveals: declarations.contains(&"option signatures reveal"),
        }
    }

    fn is_valid(&self, root: &Step) -> bool {
        self.proves(root, &self.gamma, &self.goal).is_some()
    }

    fn proves(&self, step: &Step, gamma: &BTreeSet<Term>, goal: &Term) -> Option<()> {
        let require = |holds: bool| holds.then_some(());
        let principal = || step.term.as_ref().filter(|term| gamma.contains(term));
        let parts = |head| {
            goal.split(head)
                .map(|(left, right)| vec![(vec![], left.clone()), (vec![], right.clone())])
        };
        let keyed = |message: Term, key: &Term| {
            vec![(vec![], key.clone()), (vec![message, key.clone()], goal.clone())]
        };
        let premises: Vec<(Vec<Term>, Term)> = match step.rule.as_str() {
            "id" => {
                let (value, holes, theories) = step.context.as_ref()?;
                require(value == goal && holes.iter().all(|hole| gamma.contains(hole)))?;
                require(theories.len() <= 1 && !theories.contains(&None)).map(|()| vec![])?
            }
            "pR" => parts("pair")?,
            "eR" => parts("enc")?,
            "sign_R" => parts("sign")?,
            "blind_R" => parts("blind")?,
            "pL" => principal()?
                .split("pair")
                .map(|(left, right)| vec![(vec![left.clone(), right.clone()], goal.clone())])?,
            "eL" => principal()?.split("enc").map(|(message, key)| keyed(message.clone(), key))?,
            "blind_L1" => {
                principal()?.split("blind").map(|(message, key)| keyed(message.clone(), key))?
            }
            "sign_L" => {
                let (message, key) = principal()?.split("sign")?;
                require(self.reveals || gamma.contains(&Term::apply("pub", vec![key.clone()])))?;
                vec![(vec![message.clone()], goal.clone())]
            }
            "blind_L2" => {
                let (blinded, key) = principal()?.split("sign")?;
                blinded.split("blind").map(|(message, factor)| {
                    keyed(Term::apply("sign", vec![message.clone(), key.clone()]), factor)
                })?
            }
            rule => {
                let (term, inside) = (step.term.as_ref()?, subterms(gamma.iter().chain([goal])));
                let is_other_theory = |outer: &Term| {
                    outer.theory().is_some()
                        && outer.theory() != term.theory()
                        && outer.args().contains(&term)
                };
                require(match rule {
                    "gs" => term.theory().is_none() && inside.contains(term),
                    "cs" => term.theory().is_some() && inside.iter().any(is_other_theory),
                    _ => rule == "cut",
                })?;
                vec![(vec![], term.clone()), (vec![term.clone()], goal.clone())]
            }
        };
        require(premises.len() == step.premises.len())?;
        (premises.into_iter().zip(&step.premises)).try_for_each(|((adds, goal), premise)| {
            self.proves(premise, &gamma.iter().cloned().chain(adds).collect(), &goal)
        })
    }

    /// Whether a normal proof would still be valid without one of its left rules.
    pub fn has_idle_step(&self) -> bool {
        let length = std::iter::successors(Some(&self.root), |step| step.premises.last())
            .take_while(|step| step.is_left())
            .count();
        (0..length).any(|depth| {
            let mut shorter = self.root.clone();
            let step = (0..depth).fold(&mut shorter, |step, _| step.premises.last_mut().unwrap());
            *step = step.premises.pop().unwrap();
            self.is_valid(&shorter)
        })
    }
}

impl Step {
    fn is_left(&self) -> bool {
        self.term.is_some()
    }

    pub fn any(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self) || self.premises.iter().any(|premise| premise.any(test))
    }

    pub fn has_cut(&self) -> bool {
        self.any(&|step| step.rule == "cut")
    }

    /// The definition in Section 4.
    pub fn is_normal(&self) -> bool {
        !self.has_cut() && self.is_ordered()
    }

    /// The same, with each cut taken for a left rule.
    pub fn is_ordered(&self) -> bool {
        let is_left_above_right =
            |step: &Self| step.rule.ends_with('R') && step.any(&Self::is_left);
        let is_left_above_left_premise = |step: &Self| {
            step.is_left() && matches!(&step.premises[..], [side, _] if side.is_left())
        };
        !self.any(&is_left_above_right) && !self.any(&is_left_above_left_premise)
    }

    /// The rules alone, as in `cut(id, pL(id))`.
    pub fn shape(&self) -> String {
        let premises: Vec<String> = self.premises.iter().map(Self::shape).collect();
        if premises.is_empty() {
            self.rule.clone()
        } else {
            format!("{}({})", self.rule, premises.join(", "))
        }
    }
}
