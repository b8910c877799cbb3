//! Writes the JSON refutation format.

use super::{DEPTHS, Evidence, TallyEntry};
use crate::deduce::search::Argument;
use crate::kernel::refutation::{Advice, Span, Split, Tally, Test};
use crate::kernel::{Stop, Store, Summand, Term};
use crate::view::format::proof::{Array, Kind, TermTable, json};

fn span(Span { atoms, test }: &Span, index: &dyn Fn(Term) -> u32) -> Evidence {
    let mut entry =
        Evidence { atoms: atoms.iter().map(|&atom| index(atom)).collect(), ..Evidence::default() };
    let tally = |tally: &Tally| TallyEntry {
        modulus: tally.modulus.to_string(),
        depths: DEPTHS.iter().filter(|own| own.0 == tally.depths).map(|own| own.1).collect(),
        weights: tally.weights.iter().map(ToString::to_string).collect(),
    };
    let part = |part: &Summand<u32>| (part.atom, part.degree, part.count.to_string());
    match test {
        Test::Tallies(tallies) => entry.tallies = Some(tallies.iter().map(tally).collect()),
        Test::Basis(rows) => {
            entry.basis = Some(rows.iter().map(|row| row.iter().map(part).collect()).collect())
        }
    }
    entry
}

fn advice(advice: &Advice, index: &dyn Fn(Term) -> u32) -> Evidence {
    let part = |part: &Summand| (index(part.atom), part.count.to_string());
    let split = |split: &Split| (index(split.atom), split.piece.map(index));
    let mut entry = Evidence::default();
    match advice {
        Advice::Span(own) => entry = span(own, index),
        Advice::Cover(parts) => entry.cover = Some(parts.iter().map(part).collect()),
        Advice::Cases(splits) => entry.cases = Some(splits.iter().map(split).collect()),
    }
    entry
}

pub fn write(store: &Store, argument: &Argument) -> Result<String, Stop> {
    let (gamma, witness): (Vec<_>, _) =
        (argument.refutation.sequent().gamma().collect(), &argument.witness);
    // Advice speaks only of held terms, and of atoms of its own sum.
    let atoms = witness.spans.iter().flat_map(|(_, span)| &span.atoms);
    let sums = argument.advice.iter().map(|(sum, _)| sum);
    let roots = gamma.iter().chain(&witness.held).chain(&witness.schemas).chain(atoms).chain(sums);
    let table = TermTable::of(store, roots.copied().chain([argument.goal()]).collect())?;
    let index = &|term| table.index(term);
    let list = |terms: &[Term]| json(&terms.iter().map(|&term| index(term)).collect::<Vec<_>>());
    let (mut spans, mut sums) = (Array::default(), Array::default());
    for (operator, own) in &witness.spans {
        let op = Some(store.signature.name(*operator).into());
        spans.push(&Evidence { op, ..span(own, index) })?;
    }
    for (sum, own) in &argument.advice {
        sums.push(&Evidence { sum: Some(index(*sum)), ..advice(own, index) })?;
    }
    Ok(format!(
        "{}\n \"held\": {},\n \"schemas\": {},\n \"spans\": [{}],\n \"sums\": [{}]}}\n",
        table.sequent(Kind::Refutation, &gamma, argument.goal()),
        list(&witness.held),
        list(&witness.schemas),
        spans.text,
        sums.text,
    ))
}
