//! The kernel's questions about plain AC sums, each answered with its evidence.

use super::cover::{self, Outcome, Piece};
use super::{FIRST_TRY, lattice_of};
use crate::deduce::theory::Balanced;
use crate::kernel::limits::{self, Stop};
use crate::kernel::refutation::{Advice, Row, Span, Split, Test};
use crate::kernel::term::{Count, Store, Summand, Term};

/// Whether `terms`, each of which fits into `sum`, add up to it. A sum of at most `weighed` atoms gets
/// weights if there are any.
pub fn advise(
    store: &mut Store,
    sum: Term,
    terms: &[Term],
    weighed: usize,
) -> Result<Advice, Stop> {
    let (operator, atoms) = (store.head(sum), store.args(sum).to_vec());
    let need: Vec<Count> = store.summands(operator, sum).map(|part| part.count).collect();
    let piece = |&term: &Term| -> Piece {
        let cell = |part: Summand| Some((atoms.binary_search(&part.atom).ok()?, part.count));
        store.summands(operator, term).filter_map(cell).collect()
    };
    let pieces: Vec<Piece> = terms.iter().map(piece).collect();
    if atoms.len() <= weighed {
        let row = |piece: &Piece| -> Row {
            piece
                .iter()
                .map(|(atom, count)| Summand {
                    atom: *atom as u32,
                    degree: 0,
                    count: count.clone(),
                })
                .collect()
        };
        let rows: Vec<Row> = pieces.iter().map(row).collect();
        let balanced =
            Balanced { atoms: atoms.len(), rows: &rows, is_xor: false, budget: &store.budget };
        if let Some(tally) =
            balanced.tally_against(&row(&need.iter().cloned().enumerate().collect()))?
        {
            return Ok(Advice::Span(Span { atoms, test: Test::Tallies(vec![tally]) }));
        }
    }
    let mut cases = Vec::new();
    let mut outcome = cover::search(
        &need,
        &pieces,
        FIRST_TRY + 4 * pieces.len() as u64,
        &store.budget,
        Some(&mut cases),
    )?;
    if let Outcome::OutOfBudget = outcome {
        let (lattice, holes) = lattice_of(store, sum, terms)?;
        match holes {
            Some(holes) if holes.iter().all(|hole| hole.count > Count::ZERO) => {
                return Ok(Advice::Cover(holes));
            }
            // The pieces come in another order than in the search for a proof, which may take longer.
            Some(_) => {
                outcome = cover::search(
                    &need,
                    &pieces,
                    4 * limits::AC_MOVES,
                    &store.budget,
                    Some(&mut cases),
                )?
            }
            None => return Ok(Advice::Span(lattice.whole_echelon(&|_| false).into_basis())),
        }
    }
    match outcome {
        Outcome::Found(counts) => Ok(Advice::Cover(super::holes(terms, counts))),
        Outcome::Impossible => {
            let split = |(atom, piece): cover::Case| Split {
                atom: atoms[atom],
                piece: piece.map(|piece| terms[piece]),
            };
            Ok(Advice::Cases(cases.into_iter().map(split).collect()))
        }
        Outcome::OutOfBudget => Err(Stop::AcSearch),
    }
}
