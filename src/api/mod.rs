//! The library's public interface. It is small, and in terms of text, so that it can stay as it is.

use crate::diagnostic::Class;
use crate::export::figure::{Drawing, Figure, Over};
use crate::screen::{self, Recipe};
use crate::session::{self, Outcome};
use crate::shell::console::Console;
use crate::shell::{Halt, Shell, Source};
use crate::syntax::Batch;
use crate::syntax::ast::{Request, Statement};
use crate::term::Term;

/// A term is shortened, with `…`, to this many characters.
const LONGEST_TERM: usize = 2_000;

/// What an eavesdropper knows: theories, messages and proofs, as in one session at the prompt.
pub struct Intruder {
    shell: Shell,
}

/// Whether a message can be computed. Running out of budget is an [`Error`], never a no.
#[derive(Clone, Debug)]
pub enum Answer {
    /// It can, by this derivation.
    Derivable(Proof),
    /// It cannot.
    Underivable {
        /// Where the attempt gets stuck, as `derive` prints it.
        reason: String,
    },
}

/// A derivation that the kernel has checked.
#[derive(Clone, Debug)]
pub struct Proof {
    steps: Vec<Step>,
    recipe: String,
}

/// One inference. Terms are in the language of commands; one over 2,000 characters is shortened.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The rule, spelled as a command: `id`, `pL`, `blind_L2`, ….
    pub rule: &'static str,
    /// The term that a left rule, `gs` or `cs` acts on.
    pub term: Option<String>,
    /// For an `id` that uses a theory, its context, with the holes in square brackets.
    pub context: Option<String>,
    /// What this step's sequent has in Γ that the sequent below it lacks.
    pub adds: Vec<String>,
    /// The right side of this step's sequent.
    pub goal: String,
    /// The positions of its premises in [`Proof::steps`], left premise first.
    pub premises: Vec<usize>,
}

/// A command that failed. It displays as the program would report it.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{report}")]
pub struct Error {
    class: Class,
    report: String,
}

impl Error {
    /// The program's exit status for this: 1 if something failed, 2 for bad input, 3 for a limit.
    pub fn status(&self) -> u8 {
        self.class as u8
    }
}

impl Proof {
    /// The steps. The conclusion is first, and each step comes before its premises.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The attacker's computation over the labels of Γ. Later lines define its repeated parts.
    pub fn recipe(&self) -> &str {
        &self.recipe
    }
}

impl Default for Intruder {
    fn default() -> Self {
        Self::new()
    }
}

impl Intruder {
    /// An intruder who knows nothing, under no theory.
    pub fn new() -> Self {
        Self { shell: Shell::new(Console::in_memory()) }
    }

    /// Runs commands, and gives what they print.
    ///
    /// # Errors
    ///
    /// It stops at the first command that fails. That one changes nothing, and those before it stay.
    pub fn run(&mut self, commands: &str) -> Result<String, Error> {
        let outcome = self.shell.run(&Source::inline("input", commands));
        self.collect(outcome.err())
    }

    /// Decides whether the term `goal` follows from the messages assumed so far.
    ///
    /// # Errors
    ///
    /// `goal` is not a term, or a limit was reached.
    pub fn decide(&mut self, goal: &str) -> Result<Answer, Error> {
        let source = Source::inline("goal", &format!("derive {goal}"));
        self.answer(&source.text).map_err(|error| {
            let whole = crate::diagnostic::Span::new(0, source.text.len());
            self.shell.fail(None, &error, Some(source.at(whole)));
            Error { class: error.0.diagnostic.class, report: self.shell.console.take().1 }
        })
    }

    fn collect(&mut self, halt: Option<Halt>) -> Result<String, Error> {
        let (output, report) = self.shell.console.take();
        if let Some(Halt::Failed(class)) = halt { Err(Error { class, report }) } else { Ok(output) }
    }

    fn answer(&mut self, command: &str) -> Result<Answer, session::Error> {
        let batch = Batch::single(command)?;
        let Some((statement @ Statement { request: Request::Session(derive), .. }, _)) =
            batch.iter().flat_map(|batch| batch.statements(command)).next()
        else {
            return Err(crate::diagnostic::Diagnostic::refused("a goal is one term").into());
        };
        let mut page = self.shell.console.page();
        let session = &mut self.shell.session;
        let outcome = session.execute(&statement, derive)?;
        let Outcome::Derivable { theorem, recipe } = outcome else {
            screen::outcome(&mut page, session, &outcome)?;
            return Ok(Answer::Underivable { reason: page.into_text() });
        };
        let (store, prover) = session.state.prover();
        let gamma = &mut prover.gamma;
        let figure = Figure::sequents(
            store,
            gamma,
            theorem.goal(),
            theorem.derivation(),
            Drawing::default(),
        )?;
        let spell = |term: Term| session.state.speller().brief(term, LONGEST_TERM);
        let steps = figure.nodes.iter().map(|node| Step {
            rule: if let Over::Rule(name) = node.over { name } else { "" },
            term: node.term.map(spell),
            context: node.context.map(spell),
            adds: node.adds.iter().copied().map(spell).collect(),
            goal: spell(node.goal),
            premises: node.children.to_vec(),
        });
        let Recipe { result, parts } = Recipe::over_gamma(&session.state, recipe);
        let recipe =
            parts.iter().fold(result, |text, (name, value)| text + "\n" + name + " = " + value);
        Ok(Answer::Derivable(Proof { steps: steps.collect(), recipe }))
    }
}
