//! `deliver`: from what the user wrote to an open goal, or to the part that does not fit.

use rpds::Vector;

use super::standing;
use crate::kernel::Term;
use crate::kernel::role::{AGENT, Reception};
use crate::kernel::trace::{Misfit, Run, Trace};
use crate::language::ast::{Form, NodeId, Number, Statement};
use crate::language::blocks::Delivery;
use crate::language::diagnostic::{Diagnostic, Span, Warning, clip, code, counted, listed};
use crate::protocol::{self, Unfit};
use crate::session::outcome::internal;
use crate::session::{Owner, Reply, Result, Session};

/// The parts of a message that are looked at, to tell equal ones apart in an error.
const MOST_PARTS: usize = 10_000;

/// Each variable with its value.
type Values = Vec<(Term, Term)>;

impl Session {
    pub(super) fn deliver(
        &mut self,
        statement: &Statement,
        number: Number,
        delivery: &Delivery,
    ) -> Reply {
        self.require_free_hands()?;
        let play = self.state.play.clone();
        let runs = &play.as_ref().map(|play| play.trace.runs().clone()).unwrap_or_default();
        let (Some(play), Some(run)) =
            (&play, number.value.checked_sub(1).and_then(|position| runs.get(position)))
        else {
            let error = Diagnostic::failed(format!("there is no run {}", number.value))
                .at(number.span, format!("{} started", counted(runs.len(), "run")));
            return Err(error.help("`start` begins one, and `runs` lists them").into());
        };
        let reception = run.reception().ok_or_else(|| {
            Diagnostic::failed(format!("run {} has ended", number.value))
                .at(number.span, "it waits for nothing")
                .help("`runs` says what each run waits for")
        })?;
        let waiting =
            Waiting { statement, trace: &play.trace, number: number.value, run, reception };
        if let Some(node) = statement.nodes.iter().find(|node| node.form == Form::Variable) {
            let word = clip(&statement.word(node.span), 40);
            let error = Diagnostic::refused("a message has no variables")
                .at(node.span, "you choose its value")
                .help(format!("write a message in place of `{word}`; `$1` is a value of your own"));
            return Err(error.help(self.waits_for(&waiting)?).into());
        }
        let values = match delivery {
            Delivery::Values(values) => self.given_values(&waiting, values)?,
            Delivery::Message(nodes) => self.fitted_values(&waiting, nodes)?,
        };
        let offer = match play.trace.offer(&mut self.state.store, number.value - 1, values.into()) {
            Ok(offer) => offer,
            Err(Misfit::Match(at, sides)) => {
                return Err(self.failed_match(&waiting, at, sides).into());
            }
            Err(Misfit::Stop(stop)) => return Err(stop.into()),
            Err(Misfit::Values) => return Err(internal("the values of a delivery")),
        };
        for &(variable, value) in
            offer.values().iter().filter(|value| offer.flaws().contains(&value.0))
        {
            let span = self.written_at(statement, &[(value, 0)]).unwrap_or(statement.span);
            let sort = run.role.sort_of(variable).unwrap_or(AGENT);
            let [variable, value] = [variable, value].map(|term| self.state.speller().quoted(term));
            let message = format!(
                "type flaw: {variable} has the sort `{sort}`, and {value} does not. A real agent accepts it only if it cannot tell."
            );
            self.warnings.push(Warning { message, span });
        }
        self.warn_of_fresh_names(statement, runs);
        let goal = offer.message();
        self.set_play(Some(play.waiting_for(Some(offer))));
        self.open_goal(goal)
    }

    /// Points out `na` or `na.7`, where the runs have only made `na.1`.
    fn warn_of_fresh_names(&mut self, statement: &Statement, runs: &Vector<Run>) {
        let store = &self.state.store;
        let values = runs.iter().flat_map(|run| {
            run.values.iter().skip(run.role.parameters.len()).take(run.role.fresh.len())
        });
        let made: Vec<&str> = values.filter_map(|value| store.name_text(value.1)).collect();
        fn stem(word: &str) -> Option<&str> {
            word.split('.').next()
        }
        for node in statement.nodes.iter().filter(|node| node.form == Form::Word) {
            let word = statement.word(node.span);
            let value =
                store.find_name(&word).and_then(|name| self.state.abbreviations.value(name));
            let alike = made.iter().filter(|own| stem(own) == stem(&word)).take(4);
            let alike = listed(alike.map(|own| code(own)), "or");
            if !alike.is_empty() && !made.contains(&&*word) && value.is_none() {
                let message = format!("no run has made {}. Did you mean {alike}?", code(&word));
                return self.warnings.push(Warning { message, span: node.span });
            }
        }
    }

    fn waits_for(&mut self, waiting: &Waiting) -> Result<String> {
        Ok(format!("run {} {}", waiting.number, standing(&mut self.state, waiting.run)?))
    }

    fn by_values(&self, waiting: &Waiting) -> String {
        let spell = |&variable: &Term| format!(" {} = …", self.state.speller().whole(variable));
        let mut values: Vec<_> = waiting.reception.variables.iter().map(spell).collect();
        values.sort_unstable();
        format!("deliver {}{}", waiting.number, values.join(","))
    }

    fn given_values(&mut self, waiting: &Waiting, given: &[(Span, NodeId)]) -> Result<Values> {
        let (variables, mut values) = (&waiting.reception.variables, Values::new());
        let help = format!("{}: write `{}`", self.waits_for(waiting)?, self.by_values(waiting));
        for &(span, node) in given {
            let word = waiting.statement.word(span);
            let variable = self.state.store.variable(&word[1..]);
            let fault = if values.iter().any(|value| value.0 == variable) {
                "is given twice"
            } else if !variables.contains(&variable) {
                "is not a new variable of this reception"
            } else {
                values.push((variable, self.term(waiting.statement, node, Owner::Session)?));
                continue;
            };
            let error = Diagnostic::failed(format!("{} {fault}", code(&word)));
            return Err(error.at(span, "here").help(help).into());
        }
        let value = |variable: &Term| values.iter().find(|value| value.0 == *variable).copied();
        let missing = variables.iter().filter(|variable| value(variable).is_none());
        let missing = listed(missing.map(|&variable| self.state.speller().quoted(variable)), "or");
        if !missing.is_empty() {
            let error = Diagnostic::failed(format!("there is no value for {missing}"));
            return Err(error.help(help).into());
        }
        Ok(variables.iter().filter_map(value).collect())
    }

    fn fitted_values(&mut self, waiting: &Waiting, nodes: &[NodeId]) -> Result<Values> {
        let &Waiting { statement, trace, number, reception, .. } = waiting;
        let parts = nodes.iter().map(|&node| self.term(statement, node, Owner::Session));
        let parts = parts.collect::<Result<Vec<_>, _>>()?;
        let store = &mut self.state.store;
        let message = store.tuple(&parts).expect("the grammar's lists are not empty");
        let whole = statement.node(nodes[0]).span.to(statement.node(nodes[nodes.len() - 1]).span);
        let error = match protocol::fit(store, trace, number - 1, reception, message) {
            Ok(values) => return Ok(values),
            Err(Unfit::Stop(stop)) => return Err(stop.into()),
            Err(Unfit::Ambiguous) => {
                Diagnostic::failed("this message does not settle the values of the variables")
                    .at(whole, "it may fit in several ways, or in none")
                    .help(format!("give the values: `{}`", self.by_values(waiting)))
            }
            Err(Unfit::Differs { wanted, found, path }) => {
                let [wanted, found] = [wanted, found].map(|term| self.state.speller().quoted(term));
                let error = Diagnostic::failed(format!("this message does not fit run {number}"));
                let verb = if path.is_empty() { "its `match` finds" } else { "it has" };
                let span = self.written_at(statement, &path).unwrap_or(whole);
                error.at(span, format!("{verb} {found} where {wanted} should be"))
            }
        };
        Err(error.help(self.waits_for(waiting)?).into())
    }

    /// Where the last term of a path is written, or else the nearest one before it.
    fn written_at(&mut self, statement: &Statement, path: &[(Term, usize)]) -> Option<Span> {
        let values = self.resolver.values(&mut self.state.store);
        (0..path.len()).rev().find_map(|end| {
            let (store, part) = (&self.state.store, path[end].0);
            let earlier = path[..=end].windows(2).flat_map(|own| &store.args(own[0].0)[..own[1].1]);
            let mut earlier: Vec<Term> = earlier.copied().collect();
            let parts = std::iter::from_fn(|| {
                earlier.pop().inspect(|&term| earlier.extend(store.args(term)))
            });
            let twins = parts.take(MOST_PARTS).filter(|&term| term == part).count();
            let nodes = statement.nodes.iter().zip(&values);
            let nodes =
                nodes.filter(|(own, value)| **value == Some(part) && own.form != Form::Group);
            nodes.take(twins + 1).last().map(|(node, _)| node.span)
        })
    }

    fn failed_match(&self, waiting: &Waiting, position: usize, sides: [Term; 2]) -> Diagnostic {
        let speller = self.state.speller();
        let [left, right] = waiting.reception.matches[position].map(|side| speller.brief(side, 60));
        let [found, wanted] = sides.map(|side| speller.quoted(side));
        let lead = format!("these values do not fit run {}", waiting.number);
        Diagnostic::failed(format!("{lead}: {found} is not {wanted}"))
            .help(format!("the run checks `match {left} = {right}`"))
    }
}

/// A `deliver`, and the run that it is for.
struct Waiting<'a> {
    statement: &'a Statement<'a>,
    trace: &'a Trace,
    number: usize,
    run: &'a Run,
    reception: &'a Reception,
}
