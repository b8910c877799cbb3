//! The time and peak memory of whole processes.

use std::fs::File;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::Fallible;

const GNU_TIME: &str = "/usr/bin/time";

pub struct Job {
    pub program: PathBuf,
    pub arguments: Vec<PathBuf>,
    pub input: Option<PathBuf>,
    /// A line that a peer must print. With none, the exit status must be 0.
    pub expected: Option<String>,
}

#[derive(Clone, Copy)]
pub struct Measure {
    pub seconds: f64,
    megabytes: Option<f64>,
}

impl Measure {
    pub fn growth_from(&self, smaller: &Self) -> String {
        let memory = self
            .megabytes
            .zip(smaller.megabytes)
            .map(|(large, small)| format!(", {:.1}×", large / small));
        format!("{:.1}×{}", self.seconds / smaller.seconds, memory.unwrap_or_default())
    }
}

impl std::fmt::Display for Measure {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let memory = self.megabytes.map(|megabytes| format!(", {megabytes:.0} MB"));
        write!(formatter, "{:.3} s{}", self.seconds, memory.unwrap_or_default())
    }
}

pub fn is_installed(program: &str) -> bool {
    Command::new(program).arg("--version").output().is_ok_and(|output| output.status.success())
}

/// The run of median time for each job. The jobs take turns, so that a busy spell falls on all of them.
pub fn measure(jobs: &[Job], rounds: usize) -> Fallible<Vec<Measure>> {
    let has_gnu_time = is_installed(GNU_TIME);
    let mut runs = vec![Vec::new(); jobs.len()];
    for _ in 0..rounds {
        for (job, runs) in jobs.iter().zip(&mut runs) {
            runs.push(run(job, has_gnu_time)?);
        }
    }
    runs.iter_mut().for_each(|runs| runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds)));
    Ok(runs.into_iter().map(|runs| runs[rounds / 2]).collect())
}

fn run(job: &Job, has_gnu_time: bool) -> Fallible<Measure> {
    let mut command =
        Command::new(if has_gnu_time { GNU_TIME.as_ref() } else { job.program.as_path() });
    if has_gnu_time {
        command.args(["-f", "%M"]).arg(&job.program);
    }
    let input = job.input.as_ref().map(File::open).transpose()?;
    command.args(&job.arguments).stdin(input.map_or_else(Stdio::null, Stdio::from));
    let start = Instant::now();
    let output = command.output()?;
    let seconds = start.elapsed().as_secs_f64();
    let [printed, errors] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    if !job
        .expected
        .as_ref()
        .map_or(output.status.success(), |answer| printed.lines().any(|line| line.trim() == answer))
    {
        return Err(format!(
            "{} disagrees with the expected answer:\n{printed}{errors}",
            job.program.display()
        )
        .into());
    }
    let kibibytes = errors.lines().last().and_then(|line| line.parse::<f64>().ok());
    Ok(Measure { seconds, megabytes: kibibytes.map(|size| size * 1024.0 / 1e6) })
}
