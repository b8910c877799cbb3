//! The search for attacks beside Scyther, on the same roles and bounds, with each `secure` proved and checked.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use crate::process::{self, Job};
use crate::{Bench, Fallible};

const PROBLEMS: [(&str, usize); 5] =
    [("yahalom", 7), ("otway_rees", 6), ("kao_chow", 5), ("kao_chow", 6), ("nsl", 4)];

/// For each claim, by its number, whether it has an attack.
type Verdicts = BTreeMap<u64, bool>;

impl Bench {
    pub fn against_scyther(&self) -> Fallible<()> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        let scyther = ["scyther", "scyther-linux", "scyther-mac"]
            .into_iter()
            .find(|name| process::is_installed(name));
        println!("| protocol | runs | eavesdrop | Scyther | times faster |\n|---|--:|--:|--:|--:|");
        for (name, runs) in PROBLEMS {
            let case =
                std::fs::read_to_string(root.join(format!("tests/cases/protocols/{name}.eve")))?;
            let roles: Vec<_> = case.lines().filter(|line| !line.starts_with("assert")).collect();
            let script = self.folder.path().join("roles.eve");
            std::fs::write(&script, format!("{}\nattack {runs}\n", roles.join("\n")))?;
            let own = Job {
                program: self.program.clone(),
                arguments: vec![script.clone()],
                input: None,
                expected: None,
            };
            let (mut jobs, verdicts) = (vec![own], self.own_verdicts(&script)?);
            if let Some(scyther) = scyther {
                let input = root.join(format!("examples/benchmark/scyther/{name}.spdl"));
                let arguments = vec!["--plain".into(), format!("--max-runs={runs}").into(), input];
                let output = Command::new(scyther).args(&arguments).output()?.stdout;
                let output = String::from_utf8(output)?;
                if scyther_verdicts(&output) != verdicts {
                    return Err(format!("Scyther's verdicts on {name} differ:\n{output}").into());
                }
                // Its exit status says whether it found an attack.
                let expected = output.lines().next().map(String::from);
                jobs.push(Job { program: scyther.into(), arguments, input: None, expected });
            }
            let measures = process::measure(&jobs, if name == "nsl" { 21 } else { 3 })?;
            let peer = measures.get(1).map_or("not installed | ".into(), |peer| {
                format!("{peer} | {:.1}", peer.seconds / measures[0].seconds)
            });
            println!("| {name} | {runs} | {} | {peer} |", measures[0]);
        }
        println!();
        Ok(())
    }

    fn own_verdicts(&self, script: &Path) -> Fallible<Verdicts> {
        let output = String::from_utf8(
            Command::new(&self.program).arg("--json").arg(script).output()?.stdout,
        )?;
        let last: serde_json::Value =
            serde_json::from_str(output.lines().last().ok_or("no output")?)?;
        let verdict =
            |claim: &serde_json::Value| match (claim["number"].as_u64(), claim["verdict"].as_str())
            {
                (_, Some("secure")) if claim["checked"] != true => {
                    Err(format!("not checked: {claim}").into())
                }
                (Some(number), Some(verdict @ ("attack" | "secure"))) => {
                    Ok((number, verdict == "attack"))
                }
                _ => Err(format!("no verdict: {claim}").into()),
            };
        last["claims"].as_array().ok_or("no claims")?.iter().map(verdict).collect()
    }
}

/// Each line has the claim's label, such as `Secret_c4s2` for claim 4, and then `Ok` or `Fail`.
fn scyther_verdicts(output: &str) -> Verdicts {
    let mut verdicts = Verdicts::new();
    for line in output.lines() {
        let label = line.split('\t').nth(2).and_then(|label| label.split_once("_c"));
        if let Some(number) = label.and_then(|(_, rest)| rest.split('s').next()?.parse().ok()) {
            *verdicts.entry(number).or_default() |= line.contains("\tFail\t");
        }
    }
    verdicts
}
