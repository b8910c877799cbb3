//! Makes a failing case as small as will still fail in the same way.

use super::compare::Case;
use super::ground::model::{Cast, Role, Verb};
use super::ground::term::{Term, name};
use super::ground::theory::Theory;
use super::product::Fault;

pub fn replaced(theory: &Theory, term: &Term, old: &Term, new: &Term) -> Term {
    match term == old {
        true => new.clone(),
        false => theory.map_args(term, &mut |arg| replaced(theory, arg, old, new)),
    }
}

/// A script that shows the fault.
pub fn report(mut case: Case, mut fault: Fault, effort: i64) -> String {
    let (mut next, mut misses) = (0, 0);
    let mut candidates = smaller(&case);
    while misses < candidates.len() {
        let candidate = &candidates[next % candidates.len()];
        match candidate.compare(effort) {
            Err(same) if same.kind == fault.kind => {
                (case, fault, misses) = (candidate.clone(), same, 0);
                candidates = smaller(&case);
            }
            _ => (next, misses) = (next + 1, misses + 1),
        }
    }
    format!("# {}\n{}{}\n", fault.kind, case.protocol, fault.evidence)
}

fn smaller(case: &Case) -> Vec<Case> {
    let mut cases = Vec::new();
    let mut change = |edit: &dyn Fn(&mut Case)| {
        let mut copy = case.clone();
        edit(&mut copy);
        copy.protocol.roles.iter_mut().for_each(Role::drop_unused_sorts);
        let is_valid =
            copy.protocol.roles.iter().all(|role| role.is_well_formed() && !role.lines.is_empty());
        let text =
            |case: &Case| case.protocol.to_string() + &case.protocol.show_question(&case.question);
        if is_valid && !copy.protocol.claims().is_empty() && text(&copy).len() < text(case).len() {
            cases.push(copy);
        }
    };
    let theory = &case.protocol.theory;
    change(&|case| case.question.given.clear());
    change(&|case| case.question.distinct = false);
    change(&|case| case.question.untyped = false);
    for (number, role) in case.protocol.roles.iter().enumerate() {
        change(&|case| drop_role(case, number));
        for (at, line) in role.lines.iter().enumerate().rev() {
            change(&|case| drop(case.protocol.roles[number].lines.remove(at)));
            if line.verb == Verb::Secret {
                change(&|case| case.protocol.roles[number].lines[at].terms.truncate(1));
            }
        }
    }
    for at in (0..case.protocol.gamma.len()).rev() {
        change(&|case| drop(case.protocol.gamma.remove(at)));
    }
    for (number, role) in case.protocol.roles.iter().enumerate() {
        for old in role.terms().flat_map(Term::subterms) {
            for new in old.args().chain([&name("a")]) {
                let simplify = |role: &mut Role| {
                    let terms = role.lines.iter_mut().flat_map(|line| &mut line.terms);
                    terms.for_each(|term| *term = replaced(theory, term, old, new));
                };
                change(&|case| simplify(&mut case.protocol.roles[number]));
            }
        }
    }
    cases
}

fn drop_role(case: &mut Case, number: usize) {
    case.protocol.roles.remove(number);
    for casts in [&mut case.casts, &mut case.question.given] {
        casts.retain(|cast| cast.0 != number);
        casts.iter_mut().for_each(|Cast(role, _)| *role -= usize::from(*role > number));
    }
    if !case.question.given.is_empty() {
        case.question.bound = case.question.given.len();
    }
}
