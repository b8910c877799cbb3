//! What the intruder derives from ground messages: a fixed point over their subterms.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::term::{Op, Shape, Summand, Term};
use super::theory::{Theory, Values, matches, value_of};

/// How often a homomorphism is applied to each known sum. The protocols are small enough for this.
const DEGREES: u32 = 6;

type Row = BTreeMap<(Term, u32), i128>;

#[derive(Clone)]
pub struct Knowledge<'a> {
    theory: &'a Theory,
    /// Each subterm of a message, and whether it is derivable.
    subterms: IndexMap<Term, bool, FxBuildHasher>,
    /// For xor and the group, the known sums less their known atoms, in echelon form.
    echelons: [Vec<Row>; 2],
}

impl<'a> Knowledge<'a> {
    pub fn new(theory: &'a Theory) -> Self {
        Self { theory, subterms: IndexMap::default(), echelons: Default::default() }
    }

    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        self.subterms.keys()
    }

    pub fn known(&self) -> impl Iterator<Item = &Term> {
        self.subterms.iter().filter(|(_, is_known)| **is_known).map(|(term, _)| term)
    }

    pub fn learn(&mut self, mut messages: Vec<Term>) {
        messages.retain(|message| !self.derives(message));
        while !messages.is_empty() {
            for message in &messages {
                self.note(message);
                self.subterms[message] = true;
            }
            self.echelons = [Op::Xor, Op::Times].map(|op| self.echelon(op));
            messages.clear();
            for (term, &is_known) in &self.subterms {
                match is_known {
                    true => self.open(term, &mut messages),
                    false => messages.extend(self.builds(term).then(|| term.clone())),
                }
            }
            for (left, right) in &self.theory.rules {
                self.rewrite(vec![left], Vec::new(), Values::new(), right, &mut messages);
            }
            messages.retain(|message| !self.derives(message));
        }
    }

    fn note(&mut self, term: &Term) {
        if !self.subterms.contains_key(term) {
            term.args().for_each(|arg| self.note(arg));
            self.subterms.insert(term.clone(), false);
        }
    }

    pub fn derives(&self, term: &Term) -> bool {
        self.subterms.get(term).copied().unwrap_or_else(|| self.builds(term))
    }

    /// Whether one constructor, or one context of a theory, makes it from derivable terms.
    fn builds(&self, term: &Term) -> bool {
        let is_made = match term.shape() {
            Shape::Name(text) => text.starts_with(['$', '\'']),
            Shape::Apply(head, args) => {
                self.theory.is_public(head) && args.iter().all(|arg| self.derives(arg))
            }
            Shape::Sum(Op::Plus, summands) => self.adds_up(summands),
            Shape::Sum(op, summands) => self.spans(*op, self.unknown_part(summands)),
        };
        let is_raised = |(base, exponent): (&Term, &Term)| {
            let mut powers = self.known().filter_map(|known| known.split("^"));
            powers.any(|(same, first)| {
                same == base && self.derives(&exponent.minus(Op::Times, first).unwrap())
            })
        };
        let is_cancelled_out = |op: Op| {
            !self.echelons[op as usize].is_empty()
                && self.spans(op, Row::from([((term.clone(), 0), 1)]))
        };
        is_made
            || term.split("^").is_some_and(is_raised)
            || [Op::Xor, Op::Times].into_iter().any(is_cancelled_out)
    }

    fn open(&self, term: &Term, found: &mut Vec<Term>) {
        let Shape::Apply(head, args) = term.shape() else { return };
        match (*head, &args[..]) {
            ("pair", _) => found.extend(args.iter().cloned()),
            ("enc" | "blind" | "^", [body, key]) if self.derives(key) => found.push(body.clone()),
            ("sign", [body, key]) => {
                if self.theory.reveals || self.derives(&self.theory.apply("pub", vec![key.clone()]))
                {
                    found.push(body.clone());
                }
                if let Some((message, factor)) = body.split("blind")
                    && self.derives(factor)
                {
                    found.push(self.theory.apply("sign", vec![message.clone(), key.clone()]));
                }
            }
            _ => {}
        }
    }

    /// Each `wanted` part of a rule's left side is a known term, or is built, or is `supplied`.
    fn rewrite<'t>(
        &self,
        mut wanted: Vec<&'t Term>,
        mut supplied: Vec<&'t Term>,
        values: Values,
        right: &Term,
        found: &mut Vec<Term>,
    ) {
        let Some(pattern) = wanted.pop() else {
            let can_supply = |leaf: &&Term| match leaf.starts_with('?') {
                true => value_of(&values, leaf).is_none_or(|value| self.derives(value)),
                false => self.derives(leaf),
            };
            if supplied.iter().all(can_supply) {
                let result = self.theory.instance(right, &values);
                found.extend((result.variables().count() == 0).then_some(result.clone()));
            }
            return;
        };
        let Shape::Apply(head, args) = pattern.shape() else {
            supplied.push(pattern);
            return self.rewrite(wanted, supplied, values, right, found);
        };
        for known in self.known() {
            if matches!(known.shape(), Shape::Apply(same, _) if same == head) {
                let mut values = values.clone();
                if matches(pattern, known, &mut values) {
                    self.rewrite(wanted.clone(), supplied.clone(), values, right, found);
                }
            }
        }
        if self.theory.is_public(head) {
            wanted.extend(args);
            self.rewrite(wanted, supplied, values, right, found);
        }
    }

    fn known_sums(&self, op: Op) -> impl Iterator<Item = &Term> {
        self.known().filter(move |term| matches!(term.shape(), Shape::Sum(own, _) if *own == op))
    }

    fn adds_up(&self, summands: &[Summand]) -> bool {
        let Some((needed, ..)) = summands.iter().find(|(atom, ..)| !self.derives(atom)) else {
            return true;
        };
        let goal = Term::sum(Op::Plus, summands.to_vec());
        self.known_sums(Op::Plus).filter(|sum| sum.args().any(|atom| atom == needed)).any(|sum| {
            let rest = goal.minus(Op::Plus, sum);
            *sum == goal || rest.is_some_and(|rest| self.adds_up(&rest.summands(Op::Plus)))
        })
    }

    fn unknown_part(&self, summands: &[Summand]) -> Row {
        let unknown = summands.iter().filter(|(atom, ..)| !self.derives(atom));
        unknown.map(|(atom, degree, count)| ((atom.clone(), *degree), i128::from(*count))).collect()
    }

    fn echelon(&self, op: Op) -> Vec<Row> {
        let degrees = if self.theory.mapped.contains(&op) { DEGREES } else { 0 };
        let mut pivots: BTreeMap<(Term, u32), Row> = BTreeMap::new();
        for sum in self.known_sums(op) {
            for shift in 0..=degrees {
                let image = Term::sum(op, [(sum.clone(), shift, 1)]);
                let mut row = self.unknown_part(&image.summands(op));
                // Euclid's algorithm, on one column after another.
                while let Some(lead) = row.keys().next().cloned() {
                    let pivot = pivots.entry(lead.clone()).or_default();
                    reduce(op, &mut row, pivot);
                    if row.contains_key(&lead) {
                        std::mem::swap(pivot, &mut row);
                    }
                }
            }
        }
        pivots.into_values().collect()
    }

    fn spans(&self, op: Op, mut row: Row) -> bool {
        self.echelons[op as usize].iter().for_each(|pivot| reduce(op, &mut row, pivot));
        row.is_empty()
    }
}

fn reduce(op: Op, row: &mut Row, pivot: &Row) {
    let quotient = pivot.first_key_value().and_then(|(lead, by)| Some(row.get(lead)? / by));
    let Some(quotient) = quotient else { return };
    for (coordinate, count) in pivot {
        let entry = row.entry(coordinate.clone()).or_default();
        *entry = if op == Op::Xor { *entry ^ 1 } else { *entry - count * quotient };
    }
    row.retain(|_, count| *count != 0);
}
