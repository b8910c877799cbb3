//! The guided lessons. They run in a session of their own, and the user's work waits meanwhile.

mod attempt;
mod lemma;
mod lessons;

use super::{Reply, Shell, Stepper};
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

/// A session with a lesson's scene, and what there is to see of that.
fn scene(lesson: &Lesson) -> (Session, Option<Outcome>) {
    let (mut session, mut last) = (Session::default(), None);
    for (statement, _) in Batch::read(lesson.setup, 0, true).statements(lesson.setup) {
        if let Request::Session(command) = statement.request {
            last = session.execute(&statement, command).ok();
        }
    }
    // The scene must stay, however far back the student goes.
    session.forget_history();
    if let Some(Outcome::Goals(report)) = &mut last {
        // Whether there is a proof is for the student to find out.
        report.shown.iter_mut().for_each(|shown| shown.1 = None);
        report.dead_ends.clear();
        report.note = None;
    }
    if session.state.finished().is_some() && session.state.play.is_none() {
        last = Batch::read("show", 0, true).statements("show").find_map(|(statement, _)| {
            let Request::Session(show) = statement.request else { return None };
            session.execute(&statement, show).ok()
        });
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

    pub(super) fn start_tutorial(&mut self, number: Option<Number>) -> Result<Reply, Error> {
        if let Some(Number { value, span }) =
            number.filter(|number| !(1..=LESSONS.len()).contains(&number.value))
        {
            let error = Diagnostic::refused(format!("there is no lesson {value}"));
            let error = error.at(span, format!("they go from 1 to {}", LESSONS.len()));
            return Err(error.help("`help tutorial` lists them").into());
        }
        let mut page = self.console.page();
        if !self.loading.is_empty() {
            page.say("The tutorial runs only at the prompt.");
            return Ok(Reply::Lesson(page.into_text()));
        }
        let tutorial = self.tutorial.get_or_insert_with(|| {
            page.say("You type the steps. `hint` helps, `tutorial` starts a lesson again, `next` skips it, and `quit` returns to your own work.");
            let (own_work, own_script) = (std::mem::take(&mut self.session), self.stepper.take());
            Tutorial { own_work, own_script, lesson: 0, attempt: None }
        });
        let index = number.map_or(tutorial.lesson, |number| number.value - 1);
        self.begin_lesson(&mut page, index, false);
        Ok(Reply::Lesson(page.into_text()))
    }

    pub(super) fn next_lesson(&mut self) -> Reply {
        let mut page = self.console.page();
        let index = self.tutorial.as_ref().map_or(0, |tutorial| tutorial.lesson + 1);
        self.begin_lesson(&mut page, index, false);
        Reply::Lesson(page.into_text())
    }

    /// What the tutorial says after a command that succeeded, and printed this many `rows`.
    pub(super) fn teach(&mut self, statement: &Statement, revision: u64, rows: usize) -> String {
        let Some(Tutorial { lesson: index, attempt: Some(attempt), .. }) = &mut self.tutorial
        else {
            return String::new();
        };
        let (index, mut page) = (*index, self.console.page());
        let has_changed = self.session.revision() != revision;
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
                if has_changed || (is_own && self.session.state.draft().is_none()) {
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
        if let Some(height) = self.console.height()
            && used + self.rows_of_lesson(next) > height
        {
            text += if used < height { "Press Enter to go on.\n" } else { "" };
            self.tutorial
                .iter_mut()
                .for_each(|tutorial| (tutorial.lesson, tutorial.attempt) = (next - 1, None));
            self.repeatable = None;
        } else {
            let mut page = self.console.page();
            self.begin_lesson(&mut page, next, true);
            text += &page.into_text();
        }
        text
    }

    fn rows_of_lesson(&self, index: usize) -> usize {
        let mut page = self.console.page();
        let mut scene =
            LESSONS.get(index).filter(|lesson| !lesson.goes_on).map(scene).unwrap_or_default();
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
            ((self.session, self.last_outcome), self.repeatable) = (scene(lesson), None);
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
