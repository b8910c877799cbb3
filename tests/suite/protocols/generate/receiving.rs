//! What a role makes of a message that it is sent.

use super::{Unsorted, Writer};
use crate::protocols::ground::model::{Line, Verb};
use crate::protocols::ground::term::{Shape, Term, Word, name};
use crate::protocols::ground::theory::{Values, matches, value_of};

impl Writer<'_> {
    pub(super) fn receive(&mut self, message: &Term) {
        let mut tickets = self.player().held.clone();
        tickets.retain(|term| term.starts_with('?') && !self.value(term).is_name());
        self.add_pattern(Verb::Recv, Vec::new(), message);
        if let Some(ticket) = self.rng.choice(tickets).filter(|_| self.chance(30)) {
            self.player().held.retain(|term| *term != ticket);
            self.add_pattern(Verb::Match, vec![ticket.clone()], &self.value(&ticket));
        }
    }

    /// The matches that the pattern needs come after its own line.
    fn add_pattern(&mut self, verb: Verb, mut terms: Vec<Term>, message: &Term) {
        let at = self.player().role.lines.len();
        terms.push(self.pattern(message, false));
        self.player().role.lines.insert(at, Line { verb, terms });
    }

    fn variable(&mut self, value: &Term, sort: Option<Word>) -> Term {
        let variable = name(format!("?v{}", self.values.len()));
        self.values.push((variable.clone(), value.clone()));
        self.player().role.sorts.extend(sort.map(|sort| (variable.clone(), sort)));
        self.player().held.push(variable.clone());
        variable
    }

    fn pattern(&mut self, message: &Term, is_in_sum: bool) -> Term {
        let mut held = self.players[self.turn].held.iter();
        let same =
            held.find(|term| self.value(term) == *message && self.is_allowed(term, is_in_sum));
        if let Some(term) = same.cloned().filter(|_| self.chance(92)) {
            return term;
        }
        let is_free = self.may_be_unsorted(is_in_sum);
        if let Some(&(_, sort)) = self.sorts.iter().find(|(own, _)| own == message) {
            let is_sorted = !is_free || self.chance(55);
            return self.variable(message, is_sorted.then_some(sort));
        }
        if ["a", "b", "i"].map(name).contains(message) && self.chance(50) {
            return self.variable(message, Some("agent"));
        }
        if is_free && message.split("k").is_none() {
            if let Some(sealed) = self.chance(30).then(|| self.opened_by_rule(message)).flatten() {
                return sealed;
            }
            if self.chance(if message.is_name() { 5 } else { 18 }) {
                return self.variable(message, None);
            }
        }
        if self.recipe.unsorted == Unsorted::Anywhere && message.is_algebraic() && self.chance(50) {
            let part = self.atom(true);
            let (sign, rest) = match message.shape() {
                Shape::Sum(op, _) => (op.sign(), message.minus(*op, &self.value(&part))),
                _ => ("^", Some(message.raised(&self.value(&part), -1))),
            };
            if let Some(rest) = rest {
                return self.theory.apply(sign, vec![self.variable(&rest, None), part]);
            }
        }
        let theory = self.theory;
        theory.map_args(message, &mut |arg| self.pattern(arg, is_in_sum || message.is_algebraic()))
    }

    /// Takes the message whole, and applies a destructor to it, with or without a check.
    fn opened_by_rule(&mut self, message: &Term) -> Option<Term> {
        let theory = self.theory;
        let (head, keys) = theory.rules.iter().find_map(|(left, _)| {
            let Shape::Apply(head, args) = left.shape() else { return None };
            let mut values = Values::new();
            let fits = matches(&args[0], message, &mut values)
                && left.variables().all(|own| value_of(&values, own).is_some());
            fits.then(|| {
                (
                    *head,
                    args[1..].iter().map(|arg| theory.instance(arg, &values)).collect::<Vec<_>>(),
                )
            })
        })?;
        let mut args: Vec<_> = keys.iter().map(|key| self.pattern(key, false)).collect();
        let sealed = self.variable(message, None);
        args.insert(0, sealed.clone());
        let opened = theory.apply(head, args);
        match self.chance(60) {
            true => self.add_pattern(Verb::Match, vec![opened.clone()], &self.value(&opened)),
            false => self.player().held.push(opened),
        }
        Some(sealed)
    }
}
