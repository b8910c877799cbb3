//! Asks the product, and reads its answer.

use std::process::Command;

use serde_json::Value;

use super::ground::model::{Protocol, Question};
use super::ground::read::Reader;
use super::ground::state::Step;
use crate::support::PROGRAM;

/// Only a search that has gone astray takes this many seconds on the protocols that get them.
pub const AMPLE: &str = "60";
/// A few generated protocols are far harder than the rest, and not worth waiting for.
pub const BRIEF: &str = "2";

pub const TOO_HARD: &str = "a limit was reached";

pub struct Fault {
    pub kind: &'static str,
    /// Comments that say more, and a command that should succeed.
    pub evidence: String,
}

pub enum Verdict {
    Attack { runs: usize, steps: Vec<Step> },
    Secure { is_reached: Option<bool> },
    Unknown,
}

impl Verdict {
    pub fn runs(&self) -> Option<usize> {
        if let Self::Attack { runs, .. } = self { Some(*runs) } else { None }
    }

    pub fn summary(&self) -> String {
        match self {
            Self::Attack { runs, .. } => format!("attack with {runs}"),
            Self::Secure { is_reached: Some(true) | None } => "secure".into(),
            Self::Secure { is_reached: Some(false) } => "unreached".into(),
            Self::Unknown => "unknown".into(),
        }
    }
}

/// The program under test, which `EAVESDROP_PROGRAM` may name.
pub fn program() -> Command {
    let mut command = Command::new(std::env::var_os("EAVESDROP_PROGRAM").unwrap_or(PROGRAM.into()));
    command.arg("--json");
    command
}

pub fn ask(protocol: &Protocol, question: &Question, seconds: &str) -> Result<Vec<Verdict>, Fault> {
    let command = format!("attack {}", protocol.show_question(question));
    let script = format!("{protocol}{command}");
    let done = program().args(["--timeout", seconds, "-e", &script]).output().unwrap();
    let last =
        String::from_utf8_lossy(&done.stdout).lines().last().map(serde_json::from_str::<Value>);
    let answer = last.and_then(Result::ok).unwrap_or_default();
    match answer["claims"].as_array() {
        // The time may run out while the verdicts are being proved.
        Some(claims)
            if done.status.success() || claims.iter().all(|own| own["verdict"] != "unknown") =>
        {
            Ok(claims.iter().map(|claim| verdict(protocol, claim)).collect())
        }
        _ => Err(Fault {
            kind: if done.status.code() == Some(3) { TOO_HARD } else { "no answer" },
            evidence: format!("# {}, {}\n{command}", done.status, answer["error"]["message"]),
        }),
    }
}

fn verdict(protocol: &Protocol, claim: &Value) -> Verdict {
    match claim["verdict"].as_str().unwrap() {
        "secure" => Verdict::Secure { is_reached: claim["reached"].as_bool() },
        "unknown" => Verdict::Unknown,
        word => {
            assert_eq!((word, &claim["reached"]), ("attack", &Value::Bool(true)));
            let runs = claim["runs"].as_u64().unwrap() as usize;
            Verdict::Attack { runs, steps: steps(protocol, claim["script"].as_array().unwrap()) }
        }
    }
}

fn steps(protocol: &Protocol, script: &[Value]) -> Vec<Step> {
    let mut numbers = 1..;
    let step = |command: &Value| {
        let mut reader = Reader::new(&protocol.theory, command.as_str().unwrap());
        match reader.word() {
            "start" => Some(Step::Start(numbers.next().unwrap(), reader.cast(protocol))),
            "deliver" => Some(Step::Deliver(reader.word().parse().unwrap(), reader.values())),
            "auto" => None,
            _ => panic!("a script has no {command}"),
        }
    };
    script.iter().filter_map(step).collect()
}
