//! The guided lesson. It runs in a session of its own, and judges the state that the user reaches,
//! so any right way to get there counts.

use super::Shell;
use crate::kernel::{Derivation, Left, Rule};
use crate::screen::{self, Line, Page, Role};
use crate::session::{Current, Outcome, Session, Verdict};
use crate::syntax::Batch;
use crate::syntax::ast::{Request, Statement};
use crate::syntax::directive::Directive;

pub struct Tutorial {
    own_work: Session,
    own_script: Option<super::Stepper>,
    lesson: usize,
}

struct Lesson {
    title: &'static str,
    /// Commands that set the scene in a fresh session. With none, the last lesson's state goes on.
    setup: &'static str,
    task: &'static str,
    is_done: fn(&Session, &Outcome) -> bool,
    praise: &'static str,
}

fn proof(session: &Session) -> Option<&Derivation> {
    Some(session.state.proofs[session.state.finished()?].theorem.derivation())
}

fn is_proved(session: &Session, _: &Outcome) -> bool {
    proof(session).is_some()
}

fn has_split_a_pair(session: &Session, _: &Outcome) -> bool {
    let draft = session.state.draft().map(|draft| draft.derivation(|_, _| ()));
    let derivation = draft.as_ref().or(proof(session));
    derivation.is_some_and(|root| {
        root.steps().any(|step| matches!(step.rule(), Rule::Left(Left::Pair, _)))
    })
}

const LESSONS: [Lesson; 11] = [
    Lesson {
        title: "a left rule",
        setup: "goal <a, b> |- b",
        task: "The numbered messages are Γ, what the eavesdropper holds. The goal, after ⊢, is what it wants. \
            A left rule takes a message apart. Type `pL` to split the pair.",
        is_done: has_split_a_pair,
        praise: "The two parts have joined Γ, marked with +.",
    },
    Lesson {
        title: "closing a goal",
        setup: "",
        task: "Now the goal is in Γ, which is what the identity rule needs. Type `id`.",
        is_done: is_proved,
        praise: "That is a whole derivation.",
    },
    Lesson {
        title: "seeing the proof",
        setup: "",
        task: "Type `show`. The tree grows upwards from the sequent that you started with.",
        is_done: |_, outcome| matches!(outcome, Outcome::Tree(_)),
        praise: "Each bar is one step, with its rule beside it.",
    },
    Lesson {
        title: "keys and right rules",
        setup: "goal enc(s, <a, b>), a, b |- s",
        task: "`eL` decrypts, and asks for the key as a goal of its own. A right rule builds a goal: `pR` for a pair. \
            Type `eL`, then `pR`, then `id` for each goal that is left.",
        is_done: is_proved,
        praise: "The key was built first, and then used.",
    },
    Lesson {
        title: "dead ends",
        setup: "goal enc(s, lost), enc(s, k), k |- s",
        task: "Two messages hold `s`. Try `eL @1`, read the warning, and `undo`. Then finish the proof with the other one.",
        is_done: is_proved,
        praise: "A valid step can still be a bad one, and you are told at once.",
    },
    Lesson {
        title: "exclusive or",
        setup: "theory xor; goal a, b |- <a, b> xor a",
        task: "With a theory, `id` may combine members of Γ, but it cannot build a pair. Put the pair into Γ with \
            `gs <a, b>`, prove it with `pR` and `id`, and end with `id`.",
        is_done: is_proved,
        praise: "The last `id` found its context by itself.",
    },
    Lesson {
        title: "automatic search",
        setup: "theory xor; goal sign(blind(vote, r), k), r xor pad, pad |- sign(vote, k)",
        task: "A voter wants to unblind a signature. `hint` lists the steps that apply. Type `auto` to finish.",
        is_done: is_proved,
        praise: "`auto` finds a proof whenever there is one.",
    },
    Lesson {
        title: "asking why not",
        setup: "assume enc(s, <k, n>), k, enc(n, kb)",
        task: "No proof is needed to ask a question. Γ has `enc(s, <k, n>)`, `k` and `enc(n, kb)`. Type `derive s`.",
        is_done: |_, outcome| matches!(outcome, Outcome::Underivable { .. }),
        praise: "A no comes with its reason, and a yes with a recipe.",
    },
    Lesson {
        title: "a cut",
        setup: "theory xor; goal a xor b, b |- a; cut <a, b>",
        task: "A cut proves a lemma and then uses it. This proof began with `cut <a, b>`, a needless detour. \
            Prove the lemma with `pR`, `id`, `id`. Then take the detour: `pL`, and `id`.",
        is_done: is_proved,
        praise: "The proof builds a pair only to split it again.",
    },
    Lesson {
        title: "one reduction",
        setup: "",
        task: "The paper's theorem says that every cut can be removed. Type `cutelim step` to see the first reduction.",
        is_done: |_, outcome| matches!(outcome, Outcome::Transformed(_)),
        praise: "Each reduction leaves only smaller cuts, or none.",
    },
    Lesson {
        title: "cut elimination",
        setup: "",
        task: "Go on with `cutelim step`, which Enter repeats, or finish with `cutelim`.",
        is_done: |session, _| proof(session).is_some_and(|derivation| derivation.cuts() == 0),
        praise: "The detour is gone.",
    },
];

impl Shell {
    /// Returns to the user's own session, and says whether the tutorial was running.
    pub(super) fn leave_tutorial(&mut self) -> bool {
        let Some(tutorial) = self.tutorial.take() else { return false };
        (self.session, self.last_outcome, self.repeatable) = (tutorial.own_work, None, None);
        self.stepper = tutorial.own_script;
        true
    }

    /// What the tutorial says after a command that succeeded.
    pub(super) fn teach(&mut self, statement: &Statement, revision: u64) -> String {
        let is_asked = matches!(statement.request, Request::Shell(Directive::Tutorial));
        let lesson = self.tutorial.as_ref().map(|tutorial| tutorial.lesson);
        if !is_asked && lesson.is_none() {
            return String::new();
        }
        let mut page = self.console.page();
        match lesson {
            _ if !self.loading.is_empty() => page.say("The tutorial runs only at the prompt."),
            None => {
                self.tutorial = Some(Tutorial {
                    own_work: std::mem::take(&mut self.session),
                    own_script: self.stepper.take(),
                    lesson: 0,
                });
                page.say("You type the steps. `hint` helps, `tutorial` starts a lesson again, and `quit` returns to your own work.");
                self.begin_lesson(&mut page, 0);
            }
            Some(lesson) if is_asked => {
                let start = (0..=lesson).rfind(|&earlier| !LESSONS[earlier].setup.is_empty());
                self.begin_lesson(&mut page, start.unwrap_or(0));
            }
            Some(mut lesson)
                if self
                    .last_outcome
                    .as_ref()
                    .is_some_and(|outcome| (LESSONS[lesson].is_done)(&self.session, outcome)) =>
            {
                page.blank();
                page.lead(Role::Good, "Good. ", LESSONS[lesson].praise);
                lesson += 1;
                // One command can finish several lessons on the same proof.
                let is_skipped = |next: &Lesson| {
                    next.setup.is_empty() && (next.is_done)(&self.session, &Outcome::Silent)
                };
                lesson += LESSONS[lesson..].iter().take_while(|next| is_skipped(next)).count();
                self.begin_lesson(&mut page, lesson);
            }
            Some(_) if self.session.revision() != revision => {
                page.lead(Role::Heading, "Tutorial: ", self.nudge())
            }
            Some(lesson) if self.session.state.draft().is_none() => {
                page.lead(Role::Heading, "Tutorial: ", LESSONS[lesson].task)
            }
            Some(_) => {}
        }
        page.into_text()
    }

    fn nudge(&self) -> &'static str {
        let is_dead = |report: &crate::session::Goals| {
            report.shown.iter().any(|shown| shown.1 == Some(Verdict::Underivable))
        };
        match (&self.last_outcome, &self.session.state.current) {
            (Some(Outcome::Goals(report)), _) if is_dead(report) => {
                "that goal can never be closed. Type `undo`."
            }
            (_, Current::Open(_)) => "go on with goal 1. If you are stuck, type `hint`.",
            (Some(Outcome::Transformed(_)), _) => {
                "there is still a cut. Type `cutelim step`, or press Enter."
            }
            _ => "that is fine, but the lesson is not done. `tutorial` starts it again.",
        }
    }

    fn begin_lesson(&mut self, page: &mut Page, index: usize) {
        page.blank();
        let Some(lesson) = LESSONS.get(index) else {
            self.leave_tutorial();
            return page.say("That is the end of the tutorial, and you are back in your own session. `help` lists every command.");
        };
        self.tutorial.iter_mut().for_each(|tutorial| tutorial.lesson = index);
        page.push(Line::of(
            Role::Heading,
            format!("Lesson {} of {}: {}", index + 1, LESSONS.len(), lesson.title),
        ));
        if !lesson.setup.is_empty() {
            (self.session, self.last_outcome, self.repeatable) = (Session::default(), None, None);
            for (statement, _) in Batch::read(lesson.setup, 0, true).statements(lesson.setup) {
                if let Request::Session(command) = statement.request {
                    self.last_outcome = self.session.execute(&statement, command).ok();
                }
            }
            if let Some(outcome) = &self.last_outcome {
                let _ = screen::outcome(page, &mut self.session, outcome);
            }
        }
        page.say(lesson.task);
    }
}
