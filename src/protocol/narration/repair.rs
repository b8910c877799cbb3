//! The `knows` and `generates` lines that would let a narration go through.

use super::{Fault, Lack, Narration, is_composed, prover_of};
use crate::deduce::search::{Finding, Reason};
use crate::kernel::role::NONCE;
use crate::kernel::{Result, Stop, Store, Symbol, Term};

/// The most times that a narration is mended and tried again.
const ROUNDS: usize = 12;

#[derive(Clone, Copy)]
pub struct Repair {
    pub participant: usize,
    pub term: Term,
    /// Whether the line is `generates`, and not `knows`.
    pub is_fresh: bool,
}

impl Lack {
    pub fn reason(&self, store: &mut Store) -> Result<Reason> {
        let mut reason = prover_of(self.gamma.clone()).explain(store, self.term)?;
        for (_, finding) in &mut reason {
            // Only the intruder's messages have numbers.
            if let Finding::HeldIn { member, .. } = finding {
                *member = None;
            }
        }
        Ok(reason)
    }
}

/// Those for this lack, and then those that later messages need. There are none if the term depends on
/// a value that another participant keeps to itself.
pub fn repairs(store: &mut Store, narration: &Narration, lack: &Lack) -> Result<[Vec<Repair>; 2]> {
    let (mut mended, mut later) = (narration.clone(), Vec::new());
    let first = mend(store, &mut mended, lack)?;
    for _ in 0..if first.is_empty() { 0 } else { ROUNDS } {
        let more = match mended.translate(store) {
            Err(Fault::Unsendable(_, lack) | Fault::Unagreed(.., lack)) => {
                mend(store, &mut mended, &lack)?
            }
            Err(Fault::Stop(stop @ (Stop::Interrupted | Stop::TimedOut))) => return Err(stop),
            _ => Vec::new(),
        };
        if more.is_empty() {
            break;
        }
        later.extend(more);
    }
    Ok([first, later])
}

fn mend(store: &mut Store, narration: &mut Narration, lack: &Lack) -> Result<Vec<Repair>> {
    let mut repairs = Vec::new();
    for term in missing(store, narration, lack)? {
        let is_fresh = seems_fresh(store, narration, term);
        let own = &mut narration.participants[lack.participant];
        if is_fresh {
            own.generates.push((term, NONCE.into()));
        } else {
            own.knows.push(term);
        }
        repairs.push(Repair { participant: lack.participant, term, is_fresh });
    }
    Ok(repairs)
}

/// Terms that the participant could have from the start, and that together give what it lacks.
fn missing(store: &mut Store, narration: &Narration, lack: &Lack) -> Result<Vec<Term>> {
    let leaves = |store: &Store, roots: Vec<Term>| {
        let mut parts = store.subterms(roots, |part| is_composed(store, part));
        parts.retain(|&part| !is_composed(store, part));
        parts
    };
    let mut candidates = leaves(store, vec![lack.term]);
    let mut prover = prover_of(lack.gamma.clone());
    for leaf in candidates.clone() {
        if !prover.is_derivable(store, leaf)? {
            let stuck = prover.explain(store, leaf)?.into_iter().filter_map(|(_, finding)| {
                if let Finding::Stuck(term) = finding { Some(term) } else { None }
            });
            let mut keys = leaves(store, stuck.collect());
            keys.retain(|key| !candidates.contains(key));
            candidates.extend(keys);
        }
    }
    let is_foreign = |part| narration.maker(part).is_some_and(|maker| maker.0 != lack.participant);
    candidates.retain(|&term| !store.subterms([term], |_| true).into_iter().any(is_foreign));
    let mut suffices =
        |terms: &[Term]| prover_of([&lack.gamma, terms].concat()).is_derivable(store, lack.term);
    if !suffices(&candidates)? {
        return Ok(Vec::new());
    }
    // The keys come last, so they are kept in place of what they open.
    for term in candidates.clone() {
        let fewer: Vec<_> = candidates.iter().copied().filter(|&other| other != term).collect();
        if suffices(&fewer)? {
            candidates = fewer;
        }
    }
    Ok(candidates)
}

/// Whether a name is used as a nonce is: nobody knows it at the start, and it is more than the base of
/// powers, or a key that is never sent.
fn seems_fresh(store: &Store, narration: &Narration, term: Term) -> bool {
    let is_known = |known: &Term| store.contains(*known, term);
    let messages = narration.messages.iter().map(|message| message.term);
    let is_content = |&parent: &Term| match (store.head(parent), store.args(parent)) {
        (Symbol::ENC | Symbol::SIGN, &[content, _]) | (Symbol::POWER, &[_, content]) => {
            content == term
        }
        (_, args) => args.contains(&term),
    };
    store.name_text(term).is_some()
        && !narration.participants.iter().flat_map(|own| &own.knows).any(is_known)
        && (narration.messages.iter().any(|message| message.term == term)
            || store.subterms(messages, |_| true).iter().any(is_content))
}
