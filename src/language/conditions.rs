//! The rules' side conditions, in words.

use super::speller::Speller;
use crate::kernel::{Left, Rule, Term, Violation};

/// The shape of a left rule's principal term.
pub fn form(rule: Left) -> &'static str {
    ["<M, N>", "enc(M, K)", "sign(M, K)", "blind(M, K)", "sign(blind(M, R), K)"][rule as usize]
}

/// The condition that a step breaks, in a few words.
pub fn broken_condition(speller: Speller, rule: &Rule, goal: Term, violation: Violation) -> String {
    let term = speller.quoted(rule.term().unwrap_or(goal));
    match (violation, rule) {
        (Violation::WrongShape, Rule::Left(rule, _)) => {
            format!("{term} is not of the form `{}`", form(*rule))
        }
        (Violation::WrongShape, Rule::Right(rule)) => {
            format!("the goal {term} is not of the form `{}`", form(Left::ALL[*rule as usize]))
        }
        (Violation::WrongShape, _) => format!("{term} has the wrong form"),
        (Violation::PrincipalNotInGamma, _) => format!("{term} is not in Γ"),
        (Violation::PublicKeyNotInGamma(key), _) => {
            format!("the public key {} is not in Γ", speller.quoted(key))
        }
        (Violation::NotGuarded, _) => format!("{term} is not guarded"),
        (Violation::NotSubterm, _) => format!("{term} is not a subterm of Γ or of the goal"),
        (Violation::NotCrossTheory, _) => {
            format!("{term} is not a cross-theory subterm of Γ or of the goal")
        }
        (Violation::HoleNotInGamma(held), _) => {
            format!("a hole holds {}, which is not in Γ", speller.quoted(held))
        }
        (Violation::NotAContext, _) => "the context needs a symbol that its theory lacks".into(),
        (Violation::ContextGives(other), _) => {
            format!("the context gives {}, not {term}", speller.quoted(other))
        }
        (Violation::PremiseCount, _) => "it has the wrong number of premises".into(),
        (Violation::Open, _) => "the goal is open".into(),
        (Violation::Stop(stop), _) => stop.to_string(),
    }
}
