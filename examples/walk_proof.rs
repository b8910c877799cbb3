//! Decides a sequent with the library, and walks its proof from the conclusion up.

use eavesdrop::{Answer, Error, Intruder, Proof};

fn main() -> Result<(), Error> {
    let mut intruder = Intruder::new();
    intruder.run("theory xor; assume token: sign(blind(vote, r), k), r xor pad, pad")?;
    for goal in ["sign(vote, k)", "vote"] {
        match intruder.decide(goal)? {
            Answer::Derivable(proof) => {
                println!("Yes: {goal} is {}", proof.recipe());
                walk(&proof);
            }
            Answer::Underivable { reason } => print!("{reason}"),
        }
    }
    Ok(())
}

/// A proof is as deep as it is long, so this keeps its own stack.
fn walk(proof: &Proof) {
    let mut pending = vec![(0, 1)];
    while let Some((index, depth)) = pending.pop() {
        let step = &proof.steps()[index];
        let detail = step
            .term
            .as_ref()
            .or(step.context.as_ref())
            .map_or(String::new(), |term| format!(" {term}"));
        println!("{}⊢ {} by {}{detail}", "  ".repeat(depth), step.goal, step.rule);
        pending.extend(step.premises.iter().rev().map(|&premise| (premise, depth + 1)));
    }
}
