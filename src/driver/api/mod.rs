//! The library's public interface. It is small, and in terms of text, so that it can stay as it is.

pub mod attack;

use super::outside::{Message, Outside, Transcript};
use super::{Halt, Manner, Shell, Source};
use crate::kernel::Term;
use crate::language::Batch;
use crate::language::ast::{Request, Statement};
use crate::language::diagnostic::{Class, Diagnostic, Span};
use crate::session::{self, Outcome};
use crate::view::drawing::figure::{Drawing, Figure, Over};
use crate::view::screen::{self, Recipe};

/// A term is shortened, with `…`, to this many characters.
const LONGEST_TERM: usize = 2_000;

/// What an eavesdropper knows: theories, messages and proofs, as in one session at the prompt.
pub struct Intruder {
    shell: Shell,
    transcript: Transcript,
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

impl Intruder {
    /// `outside` passes what it is told on to `transcript`.
    pub(crate) fn within(outside: Box<dyn Outside>, transcript: Transcript) -> Self {
        Self { shell: Shell::new(outside, Manner::Text, Default::default()), transcript }
    }

    /// Runs commands, and gives what they print.
    ///
    /// # Errors
    ///
    /// It stops at the first command that fails. That one changes nothing, and those before it stay.
    pub fn run(&mut self, commands: &str) -> Result<String, Error> {
        if let Err(Halt::Failed(class)) = self.shell.run(&Source::inline("input", commands)) {
            return Err(self.error(class));
        }
        let output = |message| if let Message::Output(text) = message { Some(text) } else { None };
        Ok(self.transcript.take().into_iter().filter_map(output).collect())
    }

    /// Decides whether the term `goal` follows from the messages assumed so far.
    ///
    /// # Errors
    ///
    /// `goal` is not a term, or a limit was reached.
    pub fn decide(&mut self, goal: &str) -> Result<Answer, Error> {
        self.ask("goal", &format!("derive {goal}"), Self::answer)
    }

    /// Looks for attacks on the roles declared so far. `runs` is what follows the command `attack`,
    /// such as `"2"`, `"3 untyped claim 4"` or `"Init(a, i), Resp(b, a)"`.
    ///
    /// ```
    /// use eavesdrop::{Intruder, Verdict};
    ///
    /// let mut intruder = Intruder::new();
    /// intruder.run("role Ask(); fresh n; send {n}k; secret n; end")?;
    /// intruder.run("role Open(); recv {?x}k; send ?x; end")?;
    /// assert!(matches!(intruder.attack("1")?[0].verdict, Verdict::Secure { .. }));
    /// let Verdict::Attack(attack) = &intruder.attack("5")?[0].verdict else { panic!("n leaks") };
    /// assert_eq!(attack.script, ["start Ask()", "start Open()", "deliver 2 ?x = n.1", "auto"]);
    /// # Ok::<(), eavesdrop::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `runs` is not of that form, no role has a claim, or a limit was reached.
    pub fn attack(&mut self, runs: &str) -> Result<Vec<attack::Claim>, Error> {
        self.ask("runs", &format!("attack {runs}"), |this, outcome| {
            let Outcome::Verdicts { report, .. } = outcome else { return Ok(Vec::new()) };
            Ok(report
                .findings
                .iter()
                .map(|finding| attack::Claim::of(&this.shell.session.state, &report.scope, finding))
                .collect())
        })
    }

    /// Runs one command whose argument is called `name`, and has `read` make a value of its outcome.
    fn ask<T>(
        &mut self,
        name: &str,
        command: &str,
        read: fn(&mut Self, Outcome) -> Result<T, session::Error>,
    ) -> Result<T, Error> {
        let source = Source::inline(name, command);
        self.outcome(name, &source.text).and_then(|outcome| read(self, outcome)).map_err(|error| {
            self.shell.fail(None, &error, Some(source.at(Span::new(0, source.text.len()))));
            self.error(error.0.diagnostic.class)
        })
    }

    fn outcome(&mut self, name: &str, command: &str) -> Result<Outcome, session::Error> {
        let batch = Batch::single(command)?;
        match batch.iter().flat_map(|batch| batch.statements(command)).next() {
            Some((statement @ Statement { request: Request::Session(command), .. }, _)) => {
                self.shell.session.execute(&statement, command)
            }
            _ if name == "goal" => Err(Diagnostic::refused("a goal is one term").into()),
            _ => Err(Diagnostic::refused("the runs are not followed by another command").into()),
        }
    }

    fn error(&mut self, class: Class) -> Error {
        let mut report = String::new();
        for message in self.transcript.take() {
            match message {
                Message::Error(_, text) => report += &text,
                // The warnings of earlier commands are no part of it.
                Message::Warning(text) if !report.is_empty() => report += &text,
                _ => {}
            }
        }
        Error { class, report }
    }

    fn answer(&mut self, outcome: Outcome) -> Result<Answer, session::Error> {
        let mut page = self.shell.page();
        let session = &mut self.shell.session;
        let Outcome::Derivable { theorem, recipe } = outcome else {
            screen::outcome(&mut page, &mut session.state, &outcome)?;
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
            rule: if let Over::Rule(rule) = node.over { rule.name() } else { "" },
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
