//! Roles that are grown together with an execution that breaks their claim.
//!
//! The intruder delivers any term that it knows, and the role's pattern has variables for any parts of it.
//! The claim is on something that only this choice gives away: with values of its own, it would not get it.

use fastrand::Rng;

use super::ground::knowledge::Knowledge;
use super::ground::model::{Cast, Line, Protocol, Question, Role, Verb};
use super::ground::read::{self, Reader};
use super::ground::state::{State, Step};
use super::ground::term::{Op, Term, name};
use super::ground::theory::{Theory, Values};
use super::settings::Feature;

/// In a form, `?m` and `?n` stand for terms, and `?k` and `?j` mostly for atoms.
const COMMON_FORMS: &str = "<?m, ?n>, enc(?m, ?k)";

/// How often a random choice is made again, in the hope of one that gives something away.
const TRIES: usize = 40;

pub const THEORIES: [Feature; 14] = [
    Feature { name: "none", declarations: "fun f/1", forms: "f(?m), enc(?k, ?m), enc(?m, ?k)" },
    Feature {
        name: "blind",
        declarations: "",
        forms: "blind(?m, ?k), blind(blind(?m, ?k), ?j), sign(?m, ?k), sign(?m, kk), pub(?k)",
    },
    Feature {
        name: "pki",
        declarations: "theory pki\nassume sk(i)",
        forms: "aenc(?m, pk(?k)), aenc(?m, pk(a)), aenc(?m, sk(a)), aenc(?m, ?k), adec(?m, sk(a)), pk(?k)",
    },
    Feature {
        name: "subterm",
        declarations: "fun box/2, unbox/2, mac/2, check/2, first/1, prize/1 private
rule unbox(box(?m, ?k), ?k) -> ?m, box(unbox(?m, ?k), ?k) -> ?m
rule check(mac(?m, ?k), ?k) -> prize('c')
rule first(<?m, ?n>) -> ?m",
        forms: "box(?m, ?k), unbox(?m, ?k), mac(?m, ?k), first(?m), enc(?m, prize('c'))",
    },
    Feature {
        name: "deep",
        declarations: "fun box/1, release/1 private, seal/2 private, twice/1, cover/2
fun open/1, unseal/2, peel/1, inner/1, read/2
rule open(release(box(?m))) -> ?m
rule unseal(seal(<box(?m), ?n>, ?k), ?k) -> ?m
rule peel(twice(twice(?m))) -> twice(?m)
rule inner(cover(enc(seal(?m, ?k), ?n), ?k)) -> seal(?m, ?k)
rule read(sign(box(?m), ?k), ?k) -> ?m",
        forms: "box(?m), box(?k), release(?m), seal(?m, ?k), twice(?m), cover(?m, ?k), sign(?m, ?k), \
            blind(?m, ?k), open(?m)",
    },
    Feature {
        name: "rules",
        declarations: "fun hide/2, stamp/2 private, unhide/2, lock/2 private, left/1, turn/1, mint/1, coin/1 private
rule unhide(stamp(hide(?m, ?r), ?k), ?r) -> stamp(?m, ?k)
rule left(lock(<?m, ?n>, ?k)) -> lock(?m, ?k)
rule turn(coin(<?m, ?n>)) -> <coin(?m), ?n>
rule mint(hide(?m, ?m)) -> coin(?m)",
        forms: "hide(?m, ?k), stamp(?m, ?k), stamp(?m, kk), lock(?m, ?k), coin(?m), left(?m), unhide(?m, ?k)",
    },
    Feature { name: "xor", declarations: "theory xor\nfun f/1", forms: XOR },
    Feature { name: "group", declarations: "theory group\nfun f/1", forms: GROUP },
    Feature { name: "dh", declarations: "theory dh\nassume g", forms: POWERS },
    Feature {
        name: "ac",
        declarations: "theory ac",
        forms: "?m + ?k, ?k + ?j, ?k + ?k + ?j, enc(?m, ?k + ?j)",
    },
    Feature {
        name: "xor-h",
        declarations: "theory xor with h",
        forms: "?m xor ?k, h(?k) xor ?j, h(?m), h(?k) xor ?k xor ?j",
    },
    Feature {
        name: "xor-group",
        declarations: "theory xor\ntheory group",
        forms: "?m xor ?k, ?k xor ?j, ?m * ?k, ?m * inv(?k)",
    },
    Feature {
        name: "xor-deep",
        declarations: "theory xor\nfun box/1, release/1 private, open/1
rule open(release(box(?m))) -> ?m",
        forms: "?m xor ?k, ?k xor ?j, box(?m), release(?m), sign(?m, kk), blind(?m, ?k)",
    },
    Feature {
        name: "dh-pki",
        declarations: "theory dh\ntheory pki\nassume g, sk(i)",
        forms: "g ^ ?k, ?m ^ ?k, ?k ^ inv(?j), aenc(?m, pk(?k)), aenc(?m, sk(a)), enc(?m, ?k ^ ?j)",
    },
];

const XOR: &str = "?m xor ?k, ?k xor ?j, ?m xor ?k xor ?j, enc(?m, ?k xor ?j), f(?m)";
const GROUP: &str = "?m * ?k, ?k * inv(?j), ?m * inv(?k), ?k * ?k * ?j, enc(?m, ?k * ?j), f(?m)";
const POWERS: &str =
    "g ^ ?k, ?m ^ ?k, ?k ^ ?j, ?k ^ inv(?j), ?m ^ inv(?k), ?k * ?j, enc(?m, ?k ^ ?j)";

/// A protocol with one claim, the bound that it is broken within, and the execution that breaks it.
pub struct Planted {
    pub protocol: Protocol,
    pub question: Question,
    pub steps: Vec<Step>,
}

impl Planted {
    /// Declares the protocol, plays the execution by hand, and asserts that the claim is broken.
    pub fn script(&self) -> String {
        let command = |step: &Step| match step {
            Step::Start(..) => format!("{}\n", step.show(&self.protocol)),
            Step::Deliver(..) => format!("{}\nauto\n", step.show(&self.protocol)),
        };
        let commands: String = self.steps.iter().map(command).collect();
        format!("{}{commands}assert broken 1\n", self.protocol)
    }
}

pub fn planted(theory: &Feature, seed: u64) -> Planted {
    let (mut rng, empty) = (Rng::with_seed(seed), read::protocol(theory.declarations));
    let forms = Reader::new(&empty.theory, &format!("{COMMON_FORMS}, {}", theory.forms)).terms();
    let (has_sorted_sums, runs) = (rng.u8(..3) == 0, rng.usize(1..3));
    let mut knowledge = Knowledge::new(&empty.theory);
    knowledge.learn(empty.agents().chain(&empty.gamma).cloned().collect());
    loop {
        // With just a few of the forms, each rare mix of them comes up often.
        let count = rng.usize(2..5);
        let forms = rng.choose_multiple(forms.iter().cloned(), count);
        for _ in 0..TRIES {
            let grower = Grower {
                rng: &mut rng,
                theory: &empty.theory,
                forms: &forms,
                has_sorted_sums,
                protocol: empty.clone(),
                turn: 0,
                values: Values::new(),
                deliveries: Vec::new(),
                knowledge: knowledge.clone(),
                idle: knowledge.clone(),
            };
            if let Some(planted) = grower.grow(runs) {
                return planted;
            }
        }
    }
}

/// Each role has one run, and its own fresh names and variables.
struct Grower<'a> {
    rng: &'a mut Rng,
    theory: &'a Theory,
    forms: &'a [Term],
    /// Whether to keep to the variables for which the search is complete.
    has_sorted_sums: bool,
    protocol: Protocol,
    turn: usize,
    values: Values,
    /// The role of each, in order.
    deliveries: Vec<usize>,
    knowledge: Knowledge<'a>,
    /// What the intruder would know, had it given each variable a value of its own.
    idle: Knowledge<'a>,
}

impl Grower<'_> {
    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    /// The later ones are likelier.
    fn recent(&mut self, terms: &[Term]) -> Option<Term> {
        let places = 0..terms.len();
        Some(terms[self.rng.choice(places.clone())?.max(self.rng.usize(places))].clone())
    }

    fn role(&mut self) -> &mut Role {
        &mut self.protocol.roles[self.turn]
    }

    fn grow(mut self, runs: usize) -> Option<Planted> {
        for number in 0..runs {
            let fresh = ["n", "m"].map(|letter| (name(format!("{letter}{number}")), "nonce"));
            let role = Role { name: format!("R{number}"), sorts: fresh.into(), ..Role::default() };
            self.protocol.roles.push(role);
        }
        for _ in 0..self.rng.usize(..3) {
            let member = self.filled(2, false, &mut |own, _| own.global());
            self.learn(&member);
            self.protocol.gamma.push(member);
        }
        for _ in 0..self.rng.usize(1..3).max(runs) {
            self.turn = self.rng.usize(..runs);
            if self.protocol.gamma.len() < 2 || self.chance(50) {
                let message = self.message();
                self.send(message);
            }
            self.turn = self.rng.usize(..runs);
            let message = self.receive_any();
            if self.chance(40) {
                self.send_keys(&message);
            }
            self.send_news();
        }
        self.turn = self.rng.usize(..runs);
        self.claim()?;
        self.played()
    }

    fn global(&mut self) -> Term {
        name(["s", "t", "kk", "kk", "a"][self.rng.usize(..5)])
    }

    /// A variable that the role has received, a fresh name of it, or a global name.
    fn atom(&mut self, is_in_sum: bool) -> Term {
        let (role, needs_sort) = (self.role().clone(), is_in_sum && self.has_sorted_sums);
        let variables = role.terms().flat_map(Term::variables);
        let variables = variables.filter(|own| !needs_sort || role.sort_of(own).is_some());
        match self.recent(&variables.cloned().collect::<Vec<_>>()) {
            Some(variable) if self.chance(40) => variable,
            _ if self.chance(50) => role.sorts[self.rng.usize(..2)].0.clone(),
            _ => self.global(),
        }
    }

    /// A form, with smaller ones or atoms in its holes.
    fn filled(
        &mut self,
        depth: usize,
        is_in_sum: bool,
        atom: &mut dyn FnMut(&mut Self, bool) -> Term,
    ) -> Term {
        let (form, mut holes) = (&self.forms[self.rng.usize(..self.forms.len())], Values::new());
        for hole in form.variables() {
            let is_around = |part: &&Term| part.is_algebraic() && part.contains(hole);
            let is_in_sum = is_in_sum || form.subterms().iter().any(is_around);
            let is_term = [name("?m"), name("?n")].contains(hole);
            let part = match depth > 1 && self.chance(if is_term { 35 } else { 8 }) {
                true => self.filled(depth - 1, is_in_sum, atom),
                false => atom(self, is_in_sum),
            };
            holes.push((hole.clone(), part));
        }
        self.theory.instance(form, &holes)
    }

    fn learn(&mut self, message: &Term) {
        let own = self.values.iter().map(|(variable, _)| (variable.clone(), name("$1")));
        self.idle.learn(vec![self.theory.instance(message, &own.collect())]);
        self.knowledge.learn(vec![self.theory.instance(message, &self.values)]);
    }

    fn message(&mut self) -> Term {
        if self.chance(10) { self.atom(false) } else { self.filled(2, false, &mut Self::atom) }
    }

    fn send(&mut self, message: Term) {
        self.learn(&message);
        self.role().lines.push(Line::new(Verb::Send, message));
    }

    /// Gives away the last arguments in a message, which are those that open it.
    fn send_keys(&mut self, message: &Term) {
        for key in message.subterms().into_iter().filter_map(|part| part.args().last()) {
            if key.is_name() && (!self.is_fresh(key) || self.role().sort_of(key).is_some()) {
                self.send(key.clone());
            }
        }
    }

    /// What only the intruder's choices have given it.
    fn news(&self) -> Vec<Term> {
        let is_news = |term: &&Term| !self.idle.derives(term) && term.split("pair").is_none();
        self.knowledge.known().filter(is_news).cloned().collect()
    }

    /// Looks for a message that gives away more than its own parts, as one must be opened through a variable.
    fn send_news(&mut self) {
        let before = (self.knowledge.clone(), self.idle.clone());
        let opens = |own: &mut Self, message: &Term| {
            own.learn(message);
            let parts = message.subterms().into_iter();
            let parts: Vec<_> = parts.map(|part| own.theory.instance(part, &own.values)).collect();
            let is_inside = |news: &Term| news.is_name() || !parts.contains(news);
            let opens = own.news().iter().any(|news| !before.0.derives(news) && is_inside(news));
            (own.knowledge, own.idle) = before.clone();
            opens
        };
        let mut message = self.message();
        for _ in 0..TRIES {
            if message.variables().next().is_some() && opens(self, &message) {
                break;
            }
            message = self.message();
        }
        self.send(message);
    }

    /// Delivers something that the intruder holds, or makes of what it holds.
    fn receive_any(&mut self) -> Term {
        let mut known: Vec<_> = self.knowledge.known().cloned().collect();
        known.sort_by_key(|term| term.args().any(|arg| !self.knowledge.derives(arg)));
        let mut held = |own: &mut Self, _| own.recent(&known).expect("the agents are known");
        let made = self.filled(2, false, &mut held);
        let is_made = self.chance(25) && self.knowledge.derives(&made);
        let message = if is_made { made } else { held(self, false) };
        let pattern = self.pattern(&message, false, 45);
        self.receive(pattern);
        if self.chance(15) {
            let left = self.filled(1, false, &mut Self::atom);
            let right = self.pattern(&self.theory.instance(&left, &self.values), false, 45);
            self.role().lines.push(Line { verb: Verb::Match, terms: vec![left, right] });
        }
        message
    }

    fn receive(&mut self, pattern: Term) {
        self.deliveries.push(self.turn);
        self.role().lines.push(Line::new(Verb::Recv, pattern));
    }

    fn is_fresh(&self, term: &Term) -> bool {
        self.protocol.roles.iter().any(|role| role.sort_of(term).is_some())
    }

    fn variable(&mut self, value: Term, is_sorted: bool) -> Term {
        let variable = name(format!("?x{}", self.values.len()));
        self.values.push((variable.clone(), value));
        self.role().sorts.extend(is_sorted.then(|| (variable.clone(), "nonce")));
        variable
    }

    /// A pattern that has this value, with a new variable for about `percent` of its parts.
    fn pattern(&mut self, value: &Term, is_in_sum: bool, percent: u8) -> Term {
        let (role, needs_sort) = (self.role().clone(), is_in_sum && self.has_sorted_sums);
        let old = role.terms().flat_map(Term::variables).find(|&own| {
            self.values.contains(&(own.clone(), value.clone()))
                && (!needs_sort || role.sort_of(own).is_some())
        });
        let is_foreign = self.is_fresh(value) && role.sort_of(value).is_none();
        match old {
            Some(old) if is_foreign || self.chance(50) => old.clone(),
            _ if self.is_fresh(value) && (is_foreign || self.chance(percent)) => {
                let is_sorted = needs_sort || self.chance(50);
                self.variable(value.clone(), is_sorted)
            }
            _ if !needs_sort && self.chance(percent) => self.stand_in(value),
            _ => {
                let (theory, is_in_sum) = (self.theory, is_in_sum || value.is_algebraic());
                theory.map_args(value, &mut |arg| self.pattern(arg, is_in_sum, percent))
            }
        }
    }

    /// A new variable, or a sum or a power with one, that has this value.
    fn stand_in(&mut self, value: &Term) -> Term {
        let (offset, form) = (self.atom(true), &self.forms[self.rng.usize(..self.forms.len())]);
        let known = self.theory.instance(&offset, &self.values);
        let operator = Op::ALL.into_iter().find(|&op| form.summands(op).len() > 1);
        match operator.and_then(|op| Some((op, value.minus(op, &known)?))) {
            _ if self.has_sorted_sums || self.chance(55) => self.variable(value.clone(), false),
            Some((op, rest)) => Term::sum(op, [(self.variable(rest, false), 0, 1), (offset, 0, 1)]),
            None if form.split("^").is_some() => {
                self.variable(value.raised(&known, -1), false).raised(&offset, 1)
            }
            None => self.variable(value.clone(), false),
        }
    }

    /// Claims that the news is secret, or waits for it and then commits to something that nobody recorded.
    fn claim(&mut self) -> Option<()> {
        let mut news = self.news();
        self.rng.shuffle(&mut news);
        let news = news.into_iter().min_by_key(|term| term.subterms().len())?;
        // A term that was sent as it stands is most often to be had in other ways too.
        let sent = self.protocol.roles.iter().flat_map(|role| &role.lines);
        let mut sent = sent.flat_map(|line| line.terms[0].components());
        if sent.any(|part| self.theory.instance(part, &self.values) == news && !news.is_name())
            && self.chance(95)
        {
            return None;
        }
        // So is one that comes of a pattern that takes its message apart, and that alone.
        let receptions = self.protocol.roles.iter().flat_map(|role| &role.lines);
        let mut receptions = receptions.filter(|line| line.verb == Verb::Recv);
        if !receptions.any(|line| line.terms[0].starts_with('?')) && self.chance(60) {
            return None;
        }
        let old = self.values.len();
        let pattern = self.pattern(&news, false, 0);
        if self.values.len() == old && self.chance(70) {
            self.role().lines.push(Line::new(Verb::Secret, pattern));
            return Some(());
        }
        self.receive(pattern);
        let committed = self.atom(false);
        self.role().lines.push(Line::new(Verb::Commit, committed));
        self.turn = self.rng.usize(..self.protocol.roles.len());
        let recorded = self.atom(false);
        let lines = &mut self.role().lines;
        let before_claim = lines.len() - usize::from(lines.last()?.is_claim());
        lines.insert(before_claim, Line::new(Verb::Running, recorded));
        Some(())
    }

    /// None, if the execution does not break the claim after all.
    fn played(self) -> Option<Planted> {
        let Self { mut protocol, theory, values, deliveries, .. } = self;
        protocol.roles.iter_mut().for_each(Role::drop_unused_sorts);
        if !protocol.roles.iter().all(|role| role.is_well_formed() && !role.lines.is_empty()) {
            return None;
        }
        let question = Question { bound: protocol.roles.len(), ..Question::default() };
        let mut state = State::new(&protocol, &question);
        for role in 0..question.bound {
            state.play(&Step::Start(role + 1, Cast(role, Vec::new()))).ok()?;
        }
        let fresh: Values = state.runs.iter().flat_map(|run| run.values.clone()).collect();
        for role in deliveries {
            let value =
                |own: &Term| (own.clone(), theory.instance(&theory.instance(own, &values), &fresh));
            let chosen = state.awaited(&state.runs[role]).into_iter().map(value).collect();
            state.play(&Step::Deliver(role + 1, chosen)).ok()?;
        }
        let steps = state.breaks(protocol.claims()[0]).then_some(state.steps)?;
        Some(Planted { protocol, question, steps })
    }
}
