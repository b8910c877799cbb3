//! The time of single commands in a running session, their output included.

use std::time::{Duration, Instant};

use eavesdrop::Intruder;

use crate::Fallible;
use crate::problems::{Family, generate};

const ROUNDS: usize = 101;

/// Times one command, whose output must have `expected` in it.
fn timed(intruder: &mut Intruder, command: &str, expected: &str) -> Fallible<Duration> {
    let start = Instant::now();
    let output = intruder.run(command)?;
    let time = start.elapsed();
    if output.contains(expected) {
        Ok(time)
    } else {
        Err(format!("`{command}` printed:\n{output}").into())
    }
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort_unstable();
    times[times.len() / 2]
}

fn table(heading: &str, rows: &[&str], columns: &[Vec<Duration>]) {
    println!("{heading}\n|---|{}", "--:|".repeat(columns.len()));
    for (index, row) in rows.iter().enumerate() {
        let cells: String = columns
            .iter()
            .map(|times| format!(" {:.3} ms |", times[index].as_secs_f64() * 1e3))
            .collect();
        println!("| {row} |{cells}");
    }
    println!();
}

pub fn run() -> Fallible<()> {
    table(
        "| command | Γ of 1,000 | Γ of 100,000 |",
        &[
            "a hand step, with its dead-end warning",
            "`undo`",
            "`id` with a context",
            "`assume`, then `derive`: yes",
            "`assume`, then `derive`: no",
        ],
        &[with_large_gamma(1_000)?, with_large_gamma(100_000)?],
    );
    table(
        "| command | 1,000 steps | 10,000 steps |",
        &[
            "`cutelim step`",
            "`cutelim`, a chain of lemmas",
            "`cutelim`, after `natural`",
            "`normalize step`",
            "`normalize`",
        ],
        &[with_long_proofs(1_000)?, with_long_proofs(10_000)?],
    );
    Ok(())
}

fn with_large_gamma(size: usize) -> Fallible<Vec<Duration>> {
    let mut intruder = Intruder::new();
    intruder.run(&generate(Family::Mixed, size, true).script)?;
    let mut times = vec![Vec::new(); 5];
    for round in 0..ROUNDS {
        intruder
            .run(&format!("assume enc(s{round}, lost{round}), s{round} xor pad; goal s{round}"))?;
        times[0].push(timed(&mut intruder, &format!("eL enc(s{round}, lost{round})"), "dead end")?);
        times[1].push(timed(&mut intruder, "undo", "Undid")?);
        times[2].push(timed(&mut intruder, "id", "No goals left")?);
        intruder.run("abort")?;
        times[3].push(timed(
            &mut intruder,
            &format!("assume enc(y{round}, k1 xor pad); derive y{round}"),
            "Yes",
        )?);
        times[4].push(timed(
            &mut intruder,
            &format!("assume enc(n{round}, lost{round}); derive n{round}"),
            "No",
        )?);
    }
    Ok(times.into_iter().map(median).collect())
}

/// A session with a chain of keys in Γ, and a proof of the last key of about `steps` steps.
fn key_chain(links: usize, proof: impl Iterator<Item = String>) -> Fallible<Intruder> {
    let chain: String = (0..links).map(|at| format!("assume enc(k{}, k{at})\n", at + 1)).collect();
    let mut intruder = Intruder::new();
    intruder.run(&format!(
        "{chain}assume k0\ngoal k{links}\n{}\nqed",
        proof.collect::<Vec<_>>().join("\n")
    ))?;
    Ok(intruder)
}

fn with_long_proofs(steps: usize) -> Fallible<Vec<Duration>> {
    let repeated = |intruder: &mut Intruder, command: &str| -> Fallible<Duration> {
        let times = (0..11).map(|_| {
            timed(intruder, command, "The whole proof")
                .and_then(|time| Ok(intruder.run("undo").map(|_| time)?))
        });
        Ok(median(times.collect::<Fallible<_>>()?))
    };
    let lemma = |at: usize| format!("cut k{at}; eL @{at}; id; id");
    let mut lemmas = key_chain(steps / 4, (1..=steps / 4).map(lemma).chain(["id".into()]))?;
    let mut translated = key_chain(steps / 6, ["auto; natural".into()].into_iter())?;
    // Each key is proved inside the left premise of the next, which is as far from normal as can be.
    let inwards = (1..=steps / 2).rev().map(|at| format!("eL @{at}"));
    let mut nested = key_chain(steps / 2, inwards.chain((0..=steps / 2).map(|_| "id".into())))?;
    Ok(vec![
        repeated(&mut lemmas, "cutelim step")?,
        repeated(&mut lemmas, "cutelim")?,
        repeated(&mut translated, "cutelim")?,
        repeated(&mut nested, "normalize step")?,
        repeated(&mut nested, "normalize")?,
    ])
}
