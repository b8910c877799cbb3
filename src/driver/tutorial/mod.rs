//! The guided lessons. They run in a session of their own, and the user's work waits meanwhile.

mod attempt;
mod lemma;
mod lessons;

use super::{Shell, Stepper};
use crate::language::Batch;
use crate::language::ast::{Number, Request, Statement};
use crate::language::diagnostic::Diagnostic;
use crate::session::{Error, Outcome, Session};
use crate::view::screen::{self, Line, Page, Role};
use attempt::{Attempt, Judgement};
use lessons::{EXERCISE, LESSONS, Lesson, Task};

pub struct Tutorial {
    own_work: Session,
    own_script: Option<Stepper>,
    lesson: usize,
    /// There is none once the lesson is done, while the next waits for room on the screen.
    attempt: Option<Attempt>,
}

/// Where each idea starts.
pub fn contents() -> String {
    let ideas = (1..).zip(LESSONS).filter(|(_, lesson)| lesson.title != EXERCISE);
    let ideas: Vec<_> =
        ideas.map(|(number, lesson)| format!("{number}: {}", lesson.title)).collect();
    format!("Lesson {}. The others are exercises.", ideas.join("; "))
}

/// Runs commands in the lesson's session, and gives what there is to see of the last.
fn play(session: &mut Session, commands: &str) -> Option<Outcome> {
    let mut last = None;
    for (statement, _) in Batch::read(commands, 0, true).statements(commands) {
        if let Request::Session(command) = statement.request {
            // Ctrl-C must not leave half a scene.
            let budget = session.budget().clone();
            last = budget.regardless(|| session.execute(&statement, command)).ok();
        }
    }
    last
}

/// A session like `own` with a lesson's scene, and what there is to see of that.
fn scene(own: &Session, lesson: &Lesson) -> (Session, Option<Outcome>) {
    let mut session = own.blank();
    let mut last = play(&mut session, lesson.setup);
    // The scene must stay, however far back the student goes.
    session.forget_history();
    if let Some(Outcome::Goals(report)) = &mut last {
        // Whether there is a proof is for the student to find out.
        report.shown.iter_mut().for_each(|shown| shown.1 = None);
        report.dead_ends.clear();
        report.note = None;
    }
    if session.state.finished().is_some() && session.state.play.is_none() {
        last = play(&mut session, "show");
    }
    (session, last)
}

impl Shell {
    /// Returns to the user's own session, and says whether the tutorial was running.
    pub(super) fn leave_tutorial(&mut self) -> bool {
        let Some(tutorial) = self.tutorial.take() else { return false };
        (self.session, self.stepper) = (tutorial.own_work, tutorial.own_script);
        (self.last_outcome, self.repeatable) = (None, None);
        true
    }

    pub fn is_between_lessons(&self) -> bool {
        self.tutorial.as_ref().is_some_and(|tutorial| tutorial.attempt.is_none())
    }

    pub(super) fn start_tutorial(&mut self, number: Option<Number>) -> Result<Outcome, Error> {
        if let Some(Number { value, span }) =
            number.filter(|number| !(1..=LESSONS.len()).contains(&number.value))
        {
            let error = Diagnostic::refused(format!("there is no lesson {value}"));
            let error = error.at(span, format!("they go from 1 to {}", LESSONS.len()));
            return Err(error.help("`help tutorial` lists them").into());
        }
        let mut page = self.page();
        if !self.loading.is_empty() {
            page.say("The tutorial runs only at the prompt.");
            return Ok(Outcome::Text(page.into_text()));
        }
        let tutorial = self.tutorial.get_or_insert_with(|| {
            page.say("You type the steps. `hint` helps, `tutorial` starts a lesson again, `next` skips it, and `quit` returns to your own work.");
            let blank = self.session.blank();
            let own_work = std::mem::replace(&mut self.session, blank);
            Tutorial { own_work, own_script: self.stepper.take(), lesson: 0, attempt: None }
        });
        let index = number.map_or(tutorial.lesson, |number| number.value - 1);
        self.begin_lesson(&mut page, index, false);
        Ok(Outcome::Text(page.into_text()))
    }

    pub(super) fn next_lesson(&mut self) -> Outcome {
        let mut page = self.page();
        let index = self.tutorial.as_ref().map_or(0, |tutorial| tutorial.lesson + 1);
        self.begin_lesson(&mut page, index, false);
        Outcome::Text(page.into_text())
    }

    /// What the tutorial says after a command that succeeded, and printed this many `rows`.
    pub(super) fn teach(&mut self, statement: &Statement, revision: u64, rows: usize) -> String {
        let mut page = self.page();
        let Some(Tutorial { lesson: index, attempt: Some(attempt), .. }) = &mut self.tutorial
        else {
            return String::new();
        };
        let (index, has_changed) = (*index, self.session.revision() != revision);
        if has_changed {
            attempt.record(&self.session, statement.name);
        }
        let is_own = matches!(statement.request, Request::Session(_));
        let outcome = self.last_outcome.as_ref().filter(|_| is_own).unwrap_or(&Outcome::Silent);
        match attempt.judge(&mut self.session, statement.name, outcome) {
            Judgement::Earned(how) => {
                page.lead(Role::Good, "Good. ", &(how + LESSONS[index].moral))
            }
            Judgement::Given => {
                let again = format!(
                    "The program found those steps. `tutorial {}` lets you find them.",
                    index + 1
                );
                page.lead(Role::Heading, "Done. ", &again);
            }
            Judgement::NotYet(nudge) => {
                if has_changed || (is_own && self.session.state.open_goals() == 0) {
                    page.lead(Role::Heading, "Tutorial: ", nudge);
                }
                return page.into_text();
            }
        }
        // One command can finish several lessons on the same proof.
        let is_proved = self.session.state.finished().is_some();
        let is_done =
            |next: &&Lesson| next.goes_on && is_proved && matches!(next.task, Task::Prove);
        let next = index + 1 + LESSONS[index + 1..].iter().take_while(is_done).count();
        let mut text = page.into_text();
        // The command and the next prompt take a row each.
        let used = rows + text.lines().count() + 2;
        if let Some(height) = self.outside.screen().rows
            && used + self.rows_of_lesson(next) > height
        {
            text += if used < height { "Press Enter to go on.\n" } else { "" };
            self.tutorial
                .iter_mut()
                .for_each(|tutorial| (tutorial.lesson, tutorial.attempt) = (next - 1, None));
            self.repeatable = None;
        } else {
            let mut page = self.page();
            self.begin_lesson(&mut page, next, true);
            text += &page.into_text();
        }
        text
    }

    fn rows_of_lesson(&self, index: usize) -> usize {
        let mut page = self.page();
        let lesson = LESSONS.get(index).filter(|lesson| !lesson.goes_on);
        let mut scene = lesson.map(|lesson| scene(&self.session, lesson)).unwrap_or_default();
        introduce(&mut page, index, &mut scene.0, scene.1.as_ref());
        page.into_text().lines().count()
    }

    /// `is_in_turn` if the lesson before has just been done.
    fn begin_lesson(&mut self, page: &mut Page, index: usize, is_in_turn: bool) {
        let Some(lesson) = LESSONS.get(index) else {
            self.leave_tutorial();
            return introduce(page, index, &mut self.session, None);
        };
        let is_fresh = !(lesson.goes_on && is_in_turn);
        if is_fresh {
            ((self.session, self.last_outcome), self.repeatable) =
                (scene(&self.session, lesson), None);
        }
        // A lesson on `show` must not begin by showing.
        let is_shown = is_fresh && !(lesson.goes_on && matches!(lesson.task, Task::See(_)));
        introduce(page, index, &mut self.session, self.last_outcome.as_ref().filter(|_| is_shown));
        if let Some(tutorial) = &mut self.tutorial {
            (tutorial.lesson, tutorial.attempt) =
                (index, Some(Attempt::new(lesson, &self.session)));
        }
    }
}

fn introduce(page: &mut Page, index: usize, session: &mut Session, scene: Option<&Outcome>) {
    page.blank();
    let Some(lesson) = LESSONS.get(index) else {
        return page.say("That is the end of the tutorial, and you are back in your own session. `help` leads to every command and idea.");
    };
    page.push(Line::of(
        Role::Heading,
        format!("Lesson {} of {}: {}", index + 1, LESSONS.len(), lesson.title),
    ));
    if let Some(outcome) = scene {
        let _ = screen::outcome(page, &mut session.state, outcome);
    }
    page.say(lesson.text);
}
