//! Seeded random problems under each theory and their combinations.

use std::rc::Rc;

use fastrand::Rng;

use super::rules::{self, Rules, Text, variables};
use super::term::{CONSTRUCTORS, Op, Term, subterms};

#[derive(Clone, Debug, Default)]
pub struct World {
    pub ops: Vec<Op>,
    homomorphisms: bool,
    /// Whether `*` is the group of exponents.
    pub has_powers: bool,
    pub rules: Rc<Rules>,
    pub reveals: bool,
}

/// The worlds in which the reference decides every problem.
pub fn worlds() -> Vec<World> {
    let sums =
        |ops: &[Op], homomorphisms| World { ops: ops.into(), homomorphisms, ..World::default() };
    let under = |(functions, rules): Text, world: World| world.with(Rules::new(functions, rules));
    vec![
        World::default(),
        World { reveals: true, ..World::default() },
        sums(&[Op::Xor], false),
        sums(&[Op::Times], false),
        sums(&[Op::Plus], false),
        sums(&[Op::Xor], true),
        sums(&[Op::Times], true),
        under(rules::SUBTERMS, World::default()),
        sums(&[Op::Xor, Op::Times], false),
        sums(&[Op::Times, Op::And], false),
        under(rules::SUBTERMS, World { reveals: true, ..sums(&[Op::Xor, Op::Plus], false) }),
        under(rules::SUBTERMS, sums(&Op::ALL, true)),
        World::dh(&[]),
        World::dh(&[Op::Xor, Op::And, Op::Plus]),
        under(rules::SUBTERMS, World::dh(&[Op::Xor])),
        World::default().with(Rules::pki()),
        World::dh(&[]).with(Rules::pki()),
        under(rules::PRIVATE, World::default()),
        under(rules::PRIVATE, World::xor()),
        under(rules::CONSTRUCTORS_ON_THE_LEFT, World::default()),
        under(rules::CONSTRUCTORS_ON_THE_LEFT, World::dh(&[Op::Xor])),
    ]
}

impl World {
    pub fn xor() -> Self {
        Self { ops: vec![Op::Xor], ..Self::default() }
    }

    pub fn dh(others: &[Op]) -> Self {
        Self { ops: [&[Op::Times], others].concat(), has_powers: true, ..Self::default() }
    }

    pub fn with(self, rules: Rules) -> Self {
        Self { rules: Rc::new(rules), ..self }
    }

    /// A problem for this seed. The world's rules are in force from now on.
    pub fn problem(&self, seed: u64) -> (Self, Vec<Term>, Rng) {
        self.rules.enforce();
        let mut rng = Rng::with_seed(seed);
        (self.clone(), self.gamma(&mut rng), rng)
    }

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
            let times = if self.has_powers { "dh" } else { "group" };
            commands.push(format!(
                "theory {}{with}",
                ["xor", times, "group & e neg", "ac"][op as usize]
            ));
        }
        commands.extend(Some(self.rules.declaration.clone()).filter(|text| !text.is_empty()));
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
            1..6 if self.has_powers && rng.bool() => {
                let power = apply(rng, "^", 2);
                match rng.usize(..4) {
                    0 => Term::apply("^", vec![power, part(rng)]),
                    1 => Term::apply("^", vec![power, apply(rng, "inv", 1)]),
                    _ => power,
                }
            }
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
            0 | 2..7 if !self.rules.sides.is_empty() => {
                // A term that fits a part of a rule is likelier to matter than a random one.
                let (left, _) = &self.rules.sides[rng.usize(..self.rules.sides.len())];
                let mut patterns = subterms(left.args());
                patterns.retain(|pattern| matches!(pattern, Term::Apply(..)));
                if let Some(pattern) =
                    rng.choice(patterns).filter(|_| !is_public && rng.usize(..4) > 0)
                {
                    let values = variables(&pattern).into_iter().map(|name| (name, part(rng)));
                    return pattern.instance(&values.collect());
                }
                let functions = self.rules.functions.iter();
                let allowed: Vec<_> =
                    functions.filter(|own| !(is_public && own.is_private)).collect();
                let function = allowed[rng.usize(..allowed.len())];
                apply(rng, &function.name, function.arity)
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

/// Those of [`all_problems`] whose rules have only public functions, so that every secret is a subterm.
pub fn problems(seeds: std::ops::Range<u64>) -> impl Iterator<Item = (World, Vec<Term>, Rng)> {
    all_problems(seeds).filter(|(world, ..)| {
        !world.rules.has_constructors() && world.rules.functions.iter().all(|own| !own.is_private)
    })
}

/// A problem for each world and seed, with the generator that made it.
pub fn all_problems(seeds: std::ops::Range<u64>) -> impl Iterator<Item = (World, Vec<Term>, Rng)> {
    worlds().into_iter().zip(0..).flat_map(move |(world, index)| {
        seeds.clone().map(move |seed| world.problem(seed << 8 | index))
    })
}
