//! Times eavesdrop against the peers that are installed, and prints the tables.
//!
//!     cargo run --release --example benchmark [peers] [scaling] [interactive] [protocols]
//!
//! With no argument it runs all four parts. The peers are clingo, M4RI and PARI/GP (Debian: gringo,
//! libm4ri-dev, pari-gp), and Scyther. Memory is measured if GNU time is there (Debian: time).

mod interactive;
mod problems;
mod process;
mod protocols;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;

use problems::Family;
use process::{Job, Measure};

type Fallible<T> = Result<T, Box<dyn Error>>;

struct Bench {
    program: PathBuf,
    folder: tempfile::TempDir,
    m4ri: Option<PathBuf>,
}

fn main() -> Fallible<()> {
    let parts: Vec<String> = std::env::args().skip(1).collect();
    if let Some(unknown) = parts
        .iter()
        .find(|part| !["peers", "scaling", "interactive", "protocols"].contains(&part.as_str()))
    {
        return Err(format!(
            "there is no part {unknown}; the parts are peers, scaling, interactive and protocols"
        )
        .into());
    }
    let wanted = |part: &str| parts.is_empty() || parts.iter().any(|given| given == part);
    let folder = tempfile::tempdir()?;
    let bench =
        Bench { program: build_program()?, m4ri: build_m4ri_driver(folder.path())?, folder };
    if wanted("peers") {
        bench.against_peers()?;
    }
    if wanted("scaling") {
        bench.scaling()?;
        bench.scaling_of_theories()?;
    }
    if wanted("interactive") {
        interactive::run()?;
    }
    if wanted("protocols") {
        bench.against_scyther()?;
    }
    Ok(())
}

fn build_program() -> Fallible<PathBuf> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .args(["build", "--quiet", "--release", "--bin", "eavesdrop"])
        .current_dir(env!("CARGO_MANIFEST_DIR"));
    if !cargo.status()?.success() {
        return Err("cannot build eavesdrop".into());
    }
    let example = std::env::current_exe()?;
    Ok(example.ancestors().nth(3).ok_or("there is no target folder")?.join("release/eavesdrop"))
}

fn build_m4ri_driver(folder: &Path) -> Fallible<Option<PathBuf>> {
    let (source, driver) = (folder.join("m4ri.c"), folder.join("m4ri"));
    std::fs::write(&source, include_str!("m4ri.c"))?;
    let built =
        Command::new("cc").arg("-O2").arg(source).args(["-lm4ri", "-o"]).arg(&driver).output();
    Ok(built.is_ok_and(|output| output.status.success()).then_some(driver))
}

fn answer(is_derivable: bool) -> &'static str {
    if is_derivable { "yes" } else { "no" }
}

impl Bench {
    /// The script asserts the expected answer, so a run that succeeds agrees with it.
    fn own_job(&self, family: Family, size: usize, is_derivable: bool) -> Fallible<Job> {
        let path = self.folder.path().join(format!("{size}.eve"));
        std::fs::write(&path, problems::generate(family, size, is_derivable).script)?;
        Ok(Job {
            program: self.program.clone(),
            arguments: vec!["-q".into(), path],
            input: None,
            expected: None,
        })
    }

    fn peer_job(&self, family: Family, size: usize, is_derivable: bool) -> Fallible<Option<Job>> {
        let (program, flags): (Option<PathBuf>, &[&str]) = match family {
            Family::Xor => (self.m4ri.clone(), &[]),
            Family::Group => (process::is_installed("gp").then(|| "gp".into()), &["-q"]),
            _ => (process::is_installed("clingo").then(|| "clingo".into()), &[]),
        };
        let path = self.folder.path().join("peer");
        std::fs::write(&path, problems::generate(family, size, is_derivable).for_peer)?;
        let arguments = flags.iter().map(PathBuf::from).collect();
        Ok(program.map(|program| Job {
            program,
            arguments,
            input: Some(path),
            expected: Some(answer(is_derivable).into()),
        }))
    }

    fn against_peers(&self) -> Fallible<()> {
        println!(
            "| problem | n | answer | eavesdrop | peer | its time | times faster |\n|---|--:|---|--:|---|--:|--:|"
        );
        let constructors = Family::CONSTRUCTORS.map(|family| (family, 100_000, None, "clingo"));
        let linear = [
            (Family::Xor, 30_000, Some(100_000), "M4RI"),
            (Family::Group, 300, Some(1_000), "PARI"),
        ];
        for (family, size, larger, peer_name) in constructors.into_iter().chain(linear) {
            for is_derivable in [true, false] {
                let mut jobs = vec![self.own_job(family, size, is_derivable)?];
                jobs.extend(
                    larger.map(|size| self.own_job(family, size, is_derivable)).transpose()?,
                );
                let own_jobs = jobs.len();
                jobs.extend(self.peer_job(family, size, is_derivable)?);
                let measures = process::measure(&jobs, if larger.is_some() { 3 } else { 9 })?;
                let row = |size: usize| format!("| {family} | {size} | {} |", answer(is_derivable));
                let peer = measures.get(own_jobs).map_or("not installed | ".into(), |peer| {
                    format!("{peer} | {:.1}", peer.seconds / measures[0].seconds)
                });
                println!("{} {} | {peer_name} | {peer} |", row(size), measures[0]);
                if let Some(size) = larger {
                    println!("{} {} | | | |", row(size), measures[1]);
                }
            }
        }
        println!();
        Ok(())
    }

    /// The job that also prints the recipe, and writes the proof to a file and reads it back.
    fn proving_job(&self, family: Family, size: usize) -> Fallible<Job> {
        let job = self.own_job(family, size, true)?;
        let (path, file) = (&job.arguments[1], self.folder.path().join("proof.json"));
        let script = std::fs::read_to_string(path)?.replace("assert derivable", "derive");
        std::fs::write(path, format!("{script}export json {0}\nimport {0}\n", file.display()))?;
        Ok(Job { arguments: vec![path.clone()], ..job })
    }

    fn scaling_of_theories(&self) -> Fallible<()> {
        println!(
            "| problem | answer | n | time | n | time | growth |\n|---|---|--:|--:|--:|--:|--:|"
        );
        for (family, sizes) in
            [(Family::Ratchet, [10_000, 100_000]), (Family::Stamps, [1_000, 10_000])]
        {
            for verdict in [Some(true), Some(false), None] {
                let jobs = sizes.iter().map(|&size| match verdict {
                    Some(is_derivable) => self.own_job(family, size, is_derivable),
                    None => self.proving_job(family, size),
                });
                let measures = process::measure(&jobs.collect::<Fallible<Vec<_>>>()?, 5)?;
                let (small, large) = (&measures[0], &measures[1]);
                println!(
                    "| {family} | {} | {} | {small} | {} | {large} | {} |",
                    verdict.map_or("recipe and proof file", answer),
                    sizes[0],
                    sizes[1],
                    large.growth_from(small)
                );
            }
        }
        println!();
        Ok(())
    }

    fn scaling(&self) -> Fallible<()> {
        println!(
            "| problem | answer | n = 10,000 | n = 100,000 | growth | n = 1,000,000 | growth |\n|---|---|--:|--:|--:|--:|--:|"
        );
        for family in Family::CONSTRUCTORS.into_iter().chain([Family::Mixed, Family::Hashes]) {
            let sizes = &[10_000, 100_000, 1_000_000]
                [..if matches!(family, Family::Chain | Family::Mixed) { 3 } else { 2 }];
            for is_derivable in [true, false] {
                let jobs = sizes.iter().map(|&size| self.own_job(family, size, is_derivable));
                let measures = process::measure(&jobs.collect::<Fallible<Vec<_>>>()?, 5)?;
                let grown = |pair: &[Measure]| {
                    format!(" {} | {} |", pair[1], pair[1].growth_from(&pair[0]))
                };
                let later: String = measures.windows(2).map(grown).collect();
                println!(
                    "| {family} | {} | {} |{later}{}",
                    answer(is_derivable),
                    measures[0],
                    " | |".repeat(3 - sizes.len())
                );
            }
        }
        println!();
        Ok(())
    }
}
