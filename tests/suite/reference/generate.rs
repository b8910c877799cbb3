//! Seeded random problems under each theory and their combinations.

use fastrand::Rng;

use super::term::{CONSTRUCTORS, FUNCTIONS, Op, RULES, Term, subterms};

#[derive(Clone, Debug, Default)]
pub struct World {
    pub ops: Vec<Op>,
    homomorphisms: bool,
    pub has_rules: bool,
    pub reveals: bool,
}

pub fn worlds() -> Vec<World> {
    let world = |ops: &[Op], homomorphisms, has_rules, reveals| World {
        ops: ops.into(),
        homomorphisms,
        has_rules,
        reveals,
    };
    vec![
        world(&[], false, false, false),
        world(&[], false, false, true),
        world(&[Op::Xor], false, false, false),
        world(&[Op::Times], false, false, false),
        world(&[Op::Plus], false, false, false),
        world(&[Op::Xor], true, false, false),
        world(&[Op::Times], true, false, false),
        world(&[], false, true, false),
        world(&[Op::Xor, Op::Times], false, false, false),
        world(&[Op::Times, Op::And], false, false, false),
        world(&[Op::Xor, Op::Plus], false, true, true),
        world(&Op::ALL, true, true, false),
    ]
}

impl World {
    pub fn has_homomorphism(&self, op: Op) -> bool {
        self.homomorphisms && !op.symbols()[3].is_empty()
    }

    pub fn declarations(&self) -> String {
        let mut commands = vec!["fun key/1 private".to_owned()];
        for &op in &self.ops {
            let with = if self.has_homomorphism(op) {
                format!(" with {}", op.symbols()[3])
            } else {
                String::new()
            };
            commands.push(format!(
                "theory {}{with}",
                ["xor", "group", "group & e neg", "ac"][op as usize]
            ));
        }
        if self.has_rules {
            commands.extend(FUNCTIONS.iter().map(|(name, arity)| format!("fun {name}/{arity}")));
            commands.extend(RULES.iter().map(|(left, right)| format!("rule {left} -> {right}")));
        }
        commands.extend(self.reveals.then(|| "option signatures reveal".into()));
        commands.join("\n") + "\n"
    }

    /// One symbol over terms from `part`. If `is_public`, it is one that the intruder can apply.
    pub fn combine(
        &self,
        rng: &mut Rng,
        is_public: bool,
        part: &mut dyn FnMut(&mut Rng) -> Term,
    ) -> Term {
        let mut apply = |rng: &mut Rng, head: &str, arity: usize| {
            Term::apply(head, (0..arity).map(|_| part(rng)).collect())
        };
        match rng.usize(..10) {
            ..5 if !self.ops.is_empty() => {
                let op = self.ops[rng.usize(..self.ops.len())];
                let [sign, _, inverse, image] = op.symbols();
                let operand = |_| {
                    let mut term = part(rng);
                    while self.has_homomorphism(op) && rng.usize(..4) == 0 {
                        term = Term::apply(image, vec![term]);
                    }
                    match rng.usize(..6) {
                        0 | 1 if !inverse.is_empty() => Term::apply(inverse, vec![term]),
                        2 if op != Op::Xor => Term::apply(sign, vec![term.clone(), term]),
                        _ => term,
                    }
                };
                Term::apply(sign, (0..2).map(operand).collect())
            }
            0 | 2..7 if self.has_rules => {
                match rng.usize(..FUNCTIONS.len() + 8).checked_sub(FUNCTIONS.len()) {
                    Some(..3) => {
                        Term::apply("aenc", vec![part(rng), Term::apply("pk", vec![part(rng)])])
                    }
                    Some(_) => apply(rng, "box", 2),
                    None => {
                        let (head, arity) = FUNCTIONS[rng.usize(..FUNCTIONS.len())];
                        apply(rng, head, arity)
                    }
                }
            }
            7 if rng.bool() => Term::apply("sign", vec![apply(rng, "blind", 2), part(rng)]),
            8 if !is_public => {
                let head = if rng.usize(..4) == 0 { "key" } else { "pub" };
                apply(rng, head, 1)
            }
            _ => {
                let head = CONSTRUCTORS[rng.usize(..4)];
                apply(rng, head, 2)
            }
        }
    }

    pub fn term(&self, rng: &mut Rng, depth: usize) -> Term {
        if depth == 0 || rng.usize(..5) == 0 {
            return Term::Name(["a", "b", "c", "d"][rng.usize(..4)].into());
        }
        self.combine(rng, false, &mut |rng| self.term(rng, depth - 1))
    }

    /// A Γ whose members share subterms, as the messages of a protocol do.
    pub fn gamma(&self, rng: &mut Rng) -> Vec<Term> {
        let mut gamma = vec![self.term(rng, 2)];
        for _ in 0..rng.usize(2..6) {
            let parts: Vec<Term> =
                subterms(&gamma).into_iter().filter(|part| subterms([part]).len() < 7).collect();
            let mut part = |rng: &mut Rng| {
                if rng.bool() { parts[rng.usize(..parts.len())].clone() } else { self.term(rng, 0) }
            };
            let member =
                if rng.usize(..4) == 0 { part(rng) } else { self.combine(rng, false, &mut part) };
            if !gamma.contains(&member) {
                gamma.push(member);
            }
        }
        gamma
    }

    /// A goal that has to do with Γ, and is seldom a member of it.
    pub fn goal(&self, rng: &mut Rng, gamma: &[Term]) -> Term {
        let parts: Vec<Term> = subterms(gamma).into_iter().collect();
        let mut part = |rng: &mut Rng| parts[rng.usize(..parts.len())].clone();
        let goal = if rng.bool() { part(rng) } else { self.combine(rng, true, &mut part) };
        if gamma.contains(&goal) { part(rng) } else { goal }
    }
}

pub fn assume(gamma: &[Term]) -> String {
    gamma.iter().map(|member| format!("assume {member}\n")).collect()
}

/// A problem for each world and seed, with the generator that made it.
pub fn problems(seeds: std::ops::Range<u64>) -> impl Iterator<Item = (World, Vec<Term>, Rng)> {
    worlds().into_iter().zip(0..).flat_map(move |(world, index)| {
        seeds.clone().map(move |seed| {
            let mut rng = Rng::with_seed(seed << 8 | index);
            (world.clone(), world.gamma(&mut rng), rng)
        })
    })
}
