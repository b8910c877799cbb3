//! Who plays a role that has no `player` line, going by the keys that it uses. Only charts depend on it.

use std::rc::Rc;

use crate::kernel::role::{Action, Role};
use crate::kernel::{Store, Symbol, SymbolInfo, Term};

/// The holder of a server's keys, if the role has those and its first parameter plays another role.
pub fn server(store: &Store, others: &[Rc<Role>], role: &Role) -> Option<Term> {
    let is_rival = |other: &Rc<Role>| {
        other.name != role.name && other.parameters.first() == role.parameters.first()
    };
    others.iter().any(is_rival).then(|| key_holder(store, role))?
}

/// The `s` of a role that has both `k(A, s)` and `k(B, s)`, or that signs with `sk(s)` alone.
fn key_holder(store: &Store, role: &Role) -> Option<Term> {
    let &first = role.parameters.first()?;
    let is_global = |term: &Term| store.name_text(*term).is_some();
    let is_key = |key: Term| {
        matches!(store.signature.info(store.head(key)), SymbolInfo::Function { private: true, .. })
    };
    let shares = |key: Term| {
        let (args, head) = (store.args(key), store.head(key));
        let holder = args.iter().copied().find(is_global)?;
        let twin = |&other: &Term| {
            let swapped = |&arg: &Term| if arg == first { other } else { arg };
            store.find_application(head, &args.iter().map(swapped).collect::<Vec<_>>())
        };
        let has = |twin| role.terms().iter().any(|&term| store.contains(term, twin));
        (args.contains(&first) && role.parameters[1..].iter().filter_map(twin).any(has))
            .then_some(holder)
    };
    let parts = store.subterms(role.terms(), |_| true);
    parts.into_iter().filter(|&part| is_key(part)).find_map(shares).or_else(|| {
        let sent = role.actions().filter_map(|(_, action)| {
            if let Action::Send(term) = *action { Some(term) } else { None }
        });
        let signer = |message: Term| match *store.args(message) {
            [_, key] if store.head(message) != Symbol::PAIR && is_key(key) => {
                store.args(key).first().copied().filter(|_| store.args(key).len() == 1)
            }
            _ => None,
        };
        let received = role.stages.iter().filter_map(|stage| stage.reception.as_ref());
        let is_passed_on = |term| received.clone().any(|own| store.contains(own.message, term));
        let own = sent.filter(|&message| !is_passed_on(message));
        let signers: Vec<Term> = own.filter_map(signer).collect();
        signers.first().copied().filter(|_| signers.iter().all(is_global))
    })
}
