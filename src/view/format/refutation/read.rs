//! Reading a refutation file, into a store of its own. Only the kernel's word on the whole is trusted.

use rustc_hash::FxHashMap;

use super::{DEPTHS, Evidence, RefutationFile, TallyEntry};
use crate::deduce::sorting;
use crate::kernel::refutation::{
    Advice, ClosedSet, Flaw, Refutation, Row, Span, Split, Tally, Test, Witness,
};
use crate::kernel::{Budget, Count, Gamma, Store, Summand, Term};
use crate::language::diagnostic::{Diagnostic, clip};
use crate::language::speller::{Speller, schema_text};
use crate::view::format::proof::{Kind, Place, Table};

fn invalid(place: Place, fault: impl std::fmt::Display) -> Diagnostic {
    Kind::Refutation.invalid(place(), fault)
}

/// A file's refutation, which the kernel has accepted, and the store that it was read into.
pub fn verify(file: &RefutationFile, budget: &Budget) -> Result<(Store, Refutation), Diagnostic> {
    let atoms = file.spans.iter().flat_map(|span| &span.atoms);
    let messages = file.assumptions.iter().chain(&file.held).chain(atoms).copied().collect();
    let mut table =
        Table::read(budget, Kind::Refutation, &file.declarations, &file.terms, messages)?;
    let gamma = Gamma::of(terms(&mut table, &file.assumptions, &|| "assumptions".into())?);
    let goal = table.term(file.goal, &|| "goal".into())?;
    let held = terms(&mut table, &file.held, &|| "held".into())?;
    let schemas = terms(&mut table, &file.schemas, &|| "schemas".into())?;
    let (mut spans, mut advice) = (Vec::new(), FxHashMap::default());
    for (index, entry) in file.spans.iter().enumerate() {
        let place: Place = &|| format!("spans[{index}]");
        let operator = entry.op.as_ref().and_then(|op| Table::operator(&table.store, op));
        let operator =
            operator.ok_or_else(|| invalid(place, "it needs a declared operator as its `op`"))?;
        let Advice::Span(span) = evidence(&mut table, entry, place)? else {
            return Err(invalid(place, "it needs `tallies` or a `basis`"));
        };
        spans.push((operator, span));
    }
    for (index, entry) in file.sums.iter().enumerate() {
        let place: Place = &|| format!("sums[{index}]");
        let sum =
            table.term(entry.sum.ok_or_else(|| invalid(place, "it needs a `sum`"))?, place)?;
        advice.insert(sum, evidence(&mut table, entry, place)?);
    }
    let mut store = table.store;
    let adviser = &mut |_: &mut Store, sum, _: &[Term]| Ok(advice.get(&sum).cloned());
    let refutation = ClosedSet::check(&mut store, Witness { held, schemas, spans }, adviser)
        .and_then(|mut set| set.refute(&mut store, &gamma, goal, adviser))
        .map_err(|flaw| refusal(Speller::plain(&store), goal, flaw))?;
    Ok((store, refutation))
}

fn terms(table: &mut Table, ids: &[u32], list: Place) -> Result<Vec<Term>, Diagnostic> {
    let term = |(index, &id)| table.term(id, &|| format!("{}[{index}]", list()));
    ids.iter().enumerate().map(term).collect()
}

fn number(text: &str, place: Place) -> Result<Count, Diagnostic> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let number =
        digits.bytes().all(|digit| digit.is_ascii_digit()).then(|| text.parse().ok()).flatten();
    number.ok_or_else(|| invalid(place, format_args!("{:?} is not a whole number", clip(text, 40))))
}

fn tally(entry: &TallyEntry, place: Place) -> Result<Tally, Diagnostic> {
    let weights = entry.weights.iter().map(|own| number(own, place)).collect::<Result<_, _>>()?;
    let modulus = number(&entry.modulus, place)?;
    match DEPTHS.into_iter().find(|depths| depths.1 == entry.depths) {
        Some((depths, _)) => Ok(Tally { weights, modulus, depths }),
        None => Err(invalid(place, "`depths` is `apart`, `together` or `outermost`")),
    }
}

fn evidence(table: &mut Table, entry: &Evidence, place: Place) -> Result<Advice, Diagnostic> {
    let atoms = terms(table, &entry.atoms, &|| place() + ".atoms")?;
    let test = match (&entry.tallies, &entry.basis, &entry.cover, &entry.cases) {
        (Some(tallies), None, None, None) => Test::Tallies(
            tallies.iter().map(|entry| tally(entry, place)).collect::<Result<_, _>>()?,
        ),
        (None, Some(rows), None, None) => {
            let part = |(atom, degree, count): &(u32, u32, String)| {
                number(count, place).map(|count| Summand { atom: *atom, degree: *degree, count })
            };
            let mut rows: Vec<Row> =
                rows.iter().map(|row| row.iter().map(part).collect()).collect::<Result<_, _>>()?;
            // A file may have its rows in any order: that of `atoms` says which part leads.
            sorting::sort_by_key(&mut rows, |row| row.first().map(|lead| (lead.atom, lead.degree)));
            Test::Basis(rows)
        }
        (None, None, Some(cover), None) => {
            let part = |(piece, count): &(u32, String)| {
                let (atom, count) = (table.term(*piece, place)?, number(count, place)?);
                Ok(Summand { atom, degree: 0, count })
            };
            return cover.iter().map(part).collect::<Result<_, _>>().map(Advice::Cover);
        }
        (None, None, None, Some(cases)) => {
            let split = |&(atom, piece): &(u32, Option<u32>)| {
                let piece = piece.map(|piece| table.term(piece, place)).transpose()?;
                Ok(Split { atom: table.term(atom, place)?, piece })
            };
            return cases.iter().map(split).collect::<Result<_, _>>().map(Advice::Cases);
        }
        _ => Err(invalid(place, "it needs just one of `tallies`, `basis`, `cover` and `cases`"))?,
    };
    Ok(Advice::Span(Span { atoms, test }))
}

fn refusal(speller: Speller, goal: Term, flaw: Flaw) -> Diagnostic {
    let quoted = |term| speller.quoted(term);
    let fault = match flaw {
        Flaw::Stop(stop) => return stop.into(),
        Flaw::Malformed(fault) => fault.into(),
        Flaw::MemberOutside(member) => format!("its set lacks the assumption {}", quoted(member)),
        Flaw::GoalInside => format!("its set has the goal {}", quoted(goal)),
        Flaw::Unopened { holder, part } => {
            format!("{} gives {}, which its set lacks", quoted(holder), quoted(part))
        }
        Flaw::Unbalanced(term) => format!("{} is held, but fails the test of a span", quoted(term)),
        Flaw::NoSecret(atom) => format!("{} is within reach, but is not held", quoted(atom)),
        Flaw::IncompleteBasis => "a basis does not reduce every sum of its own rows".into(),
        Flaw::Escapes(term) => {
            format!("a rule gives `{}`, which its set lacks", schema_text(speller, term, 68))
        }
        Flaw::Undecided(sum) => {
            format!("nothing in `sums` shows whether its set has {}", quoted(sum))
        }
        Flaw::Endless => "its rules and schemas have too many cases to go through".into(),
    };
    Diagnostic::failed(format!("invalid refutation: {fault}"))
}
