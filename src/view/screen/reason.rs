//! The reason for a no, in words.

use super::goals::PUBLIC_KEY_ENCRYPTION;
use super::page::{Line, Page, Role};
use crate::deduce::search::{Finding, Lock, Reason};
use crate::kernel::{AlgebraKind, Left, RuleName, Symbol, Term, Theory};
use crate::language::declaration;
use crate::language::diagnostic::{counted, listed};
use crate::language::print::spelling;
use crate::session::{Owner, Speller, State};

const AC_KEEPS: &str =
    "plain AC cannot subtract, so a sum does not give up its parts; a tuple `<a, b>` would";

/// Why a known term stays shut, as the end of a sentence about it.
pub fn lock_text(speller: Speller, holder: Term, lock: &Lock) -> String {
    let (store, quoted) = (speller.store, |term: &Term| speller.quoted(*term));
    match lock {
        Lock::Key(rule, key) => {
            let what = match rule {
                Left::Sign => "public key",
                Left::Blind1 | Left::Blind2 => "blinding factor",
                Left::Pair | Left::Enc => "key",
            };
            format!("`{}` lacks the {what} {}", RuleName::Left(*rule).spelling(), quoted(key))
        }
        Lock::Sum(rest) if store.args(*rest).len() == 1 => {
            let parts = store.summands(store.head(holder), *rest);
            let why = match parts.map(|part| part.degree).max() {
                Some(1..) => "a homomorphism cannot be undone",
                _ => "a group has no way to take one of several copies",
            };
            let at_best = format!("it gives at best {}, and {why}", quoted(rest));
            if *rest == holder { why.into() } else { at_best }
        }
        Lock::Sum(rest) if *rest == holder => "nothing cancels the rest of that sum".into(),
        Lock::Sum(rest) => format!("cancelling what is known leaves {}", quoted(rest)),
        Lock::Ac => AC_KEEPS.into(),
        Lock::Rewrite(rule, missing) if missing.is_empty() => {
            format!("it does not fit `{}`", declaration::rewrite_command(store, &[*rule]))
        }
        Lock::Rewrite(rule, missing) => {
            let missing = listed(missing.iter().map(quoted), "and");
            format!("`{}` lacks {missing}", spelling(store, rule.head))
        }
        Lock::Becomes(rule, result) => {
            format!("`{}` only turns it into {}", spelling(store, rule.head), quoted(result))
        }
        Lock::Power(exponent) => {
            format!("taking the base out needs the exponent {}", quoted(exponent))
        }
        Lock::OneWay if store.head(holder) == Symbol::POWER => {
            "nothing takes an exponent out of a power".into()
        }
        Lock::OneWay => {
            format!("no rule takes that out of `{}`", spelling(store, store.head(holder)))
        }
    }
}

/// What a finding says. `goal` is the stuck goal that it is under.
fn finding_text(state: &State, owner: Owner, finding: &Finding, goal: &str) -> String {
    let (speller, store) = (state.speller(), &state.store);
    let quoted = |term: &Term| speller.quoted(*term);
    match finding {
        Finding::Stuck(term) => format!("Γ ⊢ {}", quoted(term)),
        Finding::StuckAgain { term, is_circular: true } => {
            format!("Γ ⊢ {}, which is circular", quoted(term))
        }
        Finding::StuckAgain { term, .. } => format!("Γ ⊢ {}, as above", quoted(term)),
        Finding::StuckFurther(term) => format!("Γ ⊢ {}; `derive` it to see why", quoted(term)),
        Finding::Builds(rule) => {
            format!("`{}` cannot build it without", RuleName::Right(*rule).spelling())
        }
        Finding::Applies(head) => {
            format!("`{}` is public, but cannot be applied without", spelling(store, *head))
        }
        Finding::LeftOver(rest) => {
            format!("after all that can be cancelled, {} is left over", quoted(rest))
        }
        Finding::Raises { from, exponent } => {
            format!("{} would give it, if raised to {}", quoted(from), quoted(exponent))
        }
        Finding::Rewrites { rule, redex, unfilled } => {
            let rule = declaration::rewrite_command(store, &[*rule]);
            let fits = listed(unfilled.iter().map(quoted), "or");
            let lack = if unfilled.is_empty() { "that lacks" } else { "nothing known fits " };
            format!("`{rule}` would give it as {}, but {lack}{fits}", quoted(redex))
        }
        Finding::NoPowerOfBase => "no power of its base is known, and nor is the base".into(),
        Finding::NoCover => "no known terms add up to it, and plain AC cannot subtract".into(),
        Finding::HeldIn { holder, member, lock } => {
            let source = member.and_then(|member| state.assumptions(owner).find_on_branch(member));
            let source = source.map_or(String::new(), |source| {
                let from = if source.term == *holder { "" } else { "from " };
                format!(" ({from}`{}`)", source.reference())
            });
            let verb =
                if matches!(lock, Lock::Key(Left::Blind2, _)) { "would give" } else { "holds" };
            let lock = lock_text(speller, *holder, lock);
            format!("{}{source} {verb} it, but {lock}", quoted(holder))
        }
        Finding::HeldElsewhere(count) => {
            format!("it is locked in {} too", counted(*count, "other message"))
        }
        Finding::NowhereElse => "no other message holds it".into(),
        Finding::OnlySealed(place) => {
            let head = store.head(*place);
            let role = match store.theory(*place) {
                _ if head.is_buildable() => "it occurs only in a key".into(),
                _ if head == Symbol::POWER => "it occurs only in an exponent".into(),
                Some(Theory::Sum(_)) => match store.signature.algebra(head).kind {
                    AlgebraKind::Ac => format!("it is a part, and {AC_KEEPS}"),
                    _ => "it cannot be set apart, even if all the rest is known".into(),
                },
                _ => format!("it occurs only under `{}`", spelling(store, head)),
            };
            format!("no message gives it away: in {} {role}", quoted(place))
        }
        Finding::Absent(Some(similar)) => {
            format!("{goal} occurs nowhere in Γ; did you mean {}?", quoted(similar))
        }
        Finding::Absent(None) => {
            format!("{goal} occurs nowhere in Γ; is it a typo, or is a message missing?")
        }
        Finding::PubIsNotBuilt(key) => format!(
            "`pub` cannot be built: it has no right rule, so {} does not give {goal}. If that is public, `assume` it",
            quoted(key)
        ),
        Finding::EncIsSymmetric(key) => format!(
            "`enc` is symmetric, so {} does not open it. {PUBLIC_KEY_ENCRYPTION}",
            quoted(key)
        ),
        Finding::PrivateIsNotBuilt(head) => {
            let why = if *head == Symbol::PUB { "has no right rule" } else { "is private" };
            format!("`{}` cannot be built: it {why}", spelling(store, *head))
        }
    }
}

/// Each finding with its depth, whether it is a stuck goal, and its text.
pub fn lines(state: &State, owner: Owner, reason: &Reason) -> Vec<(usize, bool, String)> {
    let mut goals: Vec<String> = Vec::new();
    let line = |&(depth, ref finding): &(usize, Finding)| {
        let goal = goals.get(depth.wrapping_sub(1)).map_or("", String::as_str);
        let text = finding_text(state, owner, finding, goal);
        if let Finding::Stuck(term) = finding {
            goals.truncate(depth);
            goals.push(state.speller().quoted(*term));
        }
        use Finding::{Stuck, StuckAgain, StuckFurther};
        let is_goal = matches!(finding, Stuck(_) | StuckAgain { .. } | StuckFurther(_));
        (depth, is_goal, text)
    };
    reason.iter().map(line).collect()
}

pub fn write(page: &mut Page, state: &State, owner: Owner, reason: &Reason) {
    for (depth, is_goal, text) in lines(state, owner, reason) {
        let (indent, text) = (2 + 2 * depth, Line::prose(&text));
        if is_goal {
            let cross = Line::spaces(indent).and(Role::Bad, "✗ ");
            page.hang(cross, Line::spaces(indent + 2), text.with_first_code_bare());
        } else {
            page.wrap([indent, indent + 2], text);
        }
    }
}
