//! The meaning of roles: what starting a run and delivering a message do.

use super::knowledge::Knowledge;
use super::model::{Cast, Line, Protocol, Question, Role, Verb};
use super::term::{Term, Word, listed, name};
use super::theory::{Values, value_of};

#[derive(Clone)]
pub enum Step {
    /// A run's number, which its fresh values carry, and who takes part.
    Start(usize, Cast),
    Deliver(usize, Values),
}

impl Step {
    pub fn run(&self) -> usize {
        let (Self::Start(number, _) | Self::Deliver(number, _)) = self;
        *number
    }

    pub fn show(&self, protocol: &Protocol) -> String {
        match self {
            Self::Start(_, cast) => format!("start {}", protocol.show_cast(cast)),
            Self::Deliver(number, values) => {
                let values = listed(values.iter().map(|(own, value)| format!("{own} = {value}")));
                format!("deliver {number} {values}").trim_end().into()
            }
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Run {
    pub number: usize,
    pub role: usize,
    /// The `recv` that it waits at, or the end.
    pub line: usize,
    pub values: Values,
}

/// A claim that counts, by its role and line, with the terms that it was made on.
type Made = ((usize, usize), Vec<Term>);

#[derive(Clone)]
pub struct State<'a> {
    pub protocol: &'a Protocol,
    pub question: &'a Question,
    pub runs: Vec<Run>,
    pub steps: Vec<Step>,
    pub knowledge: Knowledge<'a>,
    /// The fresh values, and those of the intruder's own that a sorted variable has taken.
    pub sorted: Vec<(Term, Word)>,
    pub made: Vec<Made>,
    recorded: Vec<Term>,
    failed_commits: Vec<(usize, usize)>,
}

impl<'a> State<'a> {
    pub fn new(protocol: &'a Protocol, question: &'a Question) -> Self {
        let mut knowledge = Knowledge::new(&protocol.theory);
        knowledge.learn(protocol.agents().chain(&protocol.gamma).cloned().collect());
        Self {
            protocol,
            question,
            runs: Vec::new(),
            steps: Vec::new(),
            knowledge,
            sorted: protocol.agents().map(|agent| (agent.clone(), "agent")).collect(),
            made: Vec::new(),
            recorded: Vec::new(),
            failed_commits: Vec::new(),
        }
    }

    pub fn role(&self, run: &Run) -> &'a Role {
        &self.protocol.roles[run.role]
    }

    /// The variables that the next delivery binds, in order.
    pub fn awaited(&self, run: &Run) -> Vec<&'a Term> {
        let terms = self.role(run).reception(run.line).iter().flat_map(|line| &line.terms);
        let mut variables = Vec::new();
        for variable in terms.flat_map(Term::components).flat_map(Term::variables) {
            if value_of(&run.values, variable).is_none() && !variables.contains(&variable) {
                variables.push(variable);
            }
        }
        variables
    }

    /// Whether the message of a `recv` is derivable, or the sides of a `match` are equal.
    pub fn holds(&self, line: &Line, values: &Values) -> bool {
        let side = |at| self.protocol.theory.instance(&line.terms[at], values);
        if line.verb == Verb::Recv { self.knowledge.derives(&side(0)) } else { side(0) == side(1) }
    }

    pub fn play(&mut self, step: &Step) -> Result<(), String> {
        let at = match step {
            Step::Start(number, cast) => self.start(*number, cast),
            Step::Deliver(number, values) => self.deliver(*number, values)?,
        };
        self.steps.push(step.clone());
        self.go_on(at);
        Ok(())
    }

    fn start(&mut self, number: usize, Cast(role, agents): &Cast) -> usize {
        let Role { parameters, sorts, .. } = &self.protocol.roles[*role];
        let mut values: Values = parameters.iter().cloned().zip(agents.iter().cloned()).collect();
        for (fresh, sort) in sorts.iter().filter(|(own, _)| !own.starts_with('?')) {
            let value = name(format!("{fresh}.{number}"));
            self.sorted.push((value.clone(), sort));
            values.push((fresh.clone(), value));
        }
        self.runs.push(Run { number, role: *role, line: 0, values });
        self.runs.len() - 1
    }

    fn deliver(&mut self, number: usize, chosen: &Values) -> Result<usize, String> {
        let at = self.runs.iter().position(|run| run.number == number).ok_or("no such run")?;
        let mut run = self.runs[at].clone();
        let (role, awaited) = (self.role(&run), self.awaited(&run));
        let reception = role.reception(run.line);
        if reception.is_empty() || awaited.len() != chosen.len() {
            return Err("the run does not wait for that".into());
        }
        for variable in awaited {
            let value = value_of(chosen, variable).ok_or("a variable has no value")?;
            if let Some(sort) = self.question.sort_of(role, variable) {
                match self.sorted.iter().find(|(own, _)| own == value) {
                    Some((_, own)) if *own == sort => {}
                    None if value.starts_with('$') && sort != "agent" => {
                        self.sorted.push((value.clone(), sort));
                    }
                    _ => return Err(format!("{value} is no {sort}")),
                }
            }
            run.values.push((variable.clone(), value.clone()));
        }
        if let Some(line) = reception.iter().find(|line| !self.holds(line, &run.values)) {
            return Err(format!("`{line}` fails"));
        }
        run.line += reception.len();
        self.runs[at] = run;
        Ok(at)
    }

    fn go_on(&mut self, at: usize) {
        let (role, protocol) = (self.role(&self.runs[at]), self.protocol);
        let run = &mut self.runs[at];
        let counts = !run.values.iter().any(|(own, value)| {
            protocol.dishonest.contains(value)
                && (role.parameters.contains(own) || role.sort_of(own) == Some("agent"))
        });
        let mut sent = Vec::new();
        while let Some(line) = role.lines.get(run.line).filter(|line| line.verb != Verb::Recv) {
            let terms: Vec<_> =
                line.terms.iter().map(|term| protocol.theory.instance(term, &run.values)).collect();
            match line.verb {
                Verb::Send => sent.extend(terms),
                Verb::Running => self.recorded.extend(terms),
                _ if counts => {
                    let records = self.recorded.iter().filter(|term| **term == terms[0]).count();
                    let claim = ((run.role, run.line), terms);
                    let before = self.made.iter().filter(|made| **made == claim).count();
                    let allowed = if line.verb == Verb::CommitOnce { before } else { 0 };
                    if line.verb != Verb::Secret && records <= allowed {
                        self.failed_commits.push(claim.0);
                    }
                    self.made.push(claim);
                }
                _ => {}
            }
            run.line += 1;
        }
        self.knowledge.learn(sent);
    }

    pub fn breaks(&self, claim: (usize, usize)) -> bool {
        if self.protocol.roles[claim.0].lines[claim.1].verb != Verb::Secret {
            return self.failed_commits.contains(&claim);
        }
        self.made.iter().filter(|made| made.0 == claim).any(|(_, terms)| match &terms[1..] {
            [] => self.knowledge.derives(&terms[0]),
            lost => {
                let mut later = self.knowledge.clone();
                later.learn(lost.to_vec());
                later.derives(&terms[0])
            }
        })
    }
}
