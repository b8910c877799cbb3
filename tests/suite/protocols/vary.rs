//! Changes to a generated protocol that reach what its generator never writes: other rules, other
//! agents, old messages in Γ, and claims in the middle of a role.

use fastrand::Rng;

use super::compare::Case;
use super::generate::{Recipe, generate};
use super::ground::model::{Line, Protocol, Role, Verb};
use super::ground::read;
use super::ground::term::{Shape, Term, listed, name};
use super::ground::theory::{Values, value_of};

pub fn varied(recipe: Recipe, seed: u64) -> Case {
    let (mut case, mut rng) = (generate(recipe, seed), Rng::with_seed(!seed));
    let changes = [add_rule, add_rule, add_old_message, change_agents, move_a_line, copy_a_line];
    for _ in 0..rng.usize(1..5) {
        rng.choice(changes).unwrap()(&mut case, &mut rng);
    }
    case
}

/// A part of some message, and the role that has it.
fn some_part<'a>(protocol: &'a Protocol, rng: &mut Rng) -> Option<(&'a Role, &'a Term)> {
    let role = rng.choice(&protocol.roles)?;
    let messages = role.lines.iter().filter(|line| matches!(line.verb, Verb::Send | Verb::Recv));
    let parts = messages.flat_map(|line| line.terms[0].subterms()).filter(|part| !part.is_name());
    Some((role, rng.choice(parts.collect::<Vec<_>>())?))
}

/// A new destructor for some message. It overlaps no other rule, so the set stays convergent.
fn add_rule(case: &mut Case, rng: &mut Rng) {
    let Some((_, part)) = some_part(&case.protocol, rng) else { return };
    let opened = generalized(&case.protocol, part, &mut Values::new(), rng);
    let inside = &opened.subterms()[1..];
    let Some(&result) = rng.choice(inside) else { return };
    let result = if rng.u8(..6) == 0 { "k('c', 'c')".into() } else { result.to_string() };
    let keys: Vec<_> = (0..rng.usize(..3)).map(|_| *rng.choice(inside).unwrap()).collect();
    let head = format!("d{}", case.protocol.theory.rules.len());
    let args = listed([&opened].into_iter().chain(keys.clone()));
    read::declare(&mut case.protocol.theory, &format!("fun {head}/{}", keys.len() + 1));
    read::declare(&mut case.protocol.theory, &format!("rule {head}({args}) -> {result}"));
    let key = case.protocol.theory.apply("k", vec![name("'c'"), name("'c'")]);
    case.protocol.roles[0].lines.push(Line::new(Verb::Secret, key));
}

/// The top of a term, with variables for what is cut off, and for all that a rule may not have.
fn generalized(protocol: &Protocol, term: &Term, holes: &mut Values, rng: &mut Rng) -> Term {
    let is_defined = |head| {
        let mut lefts = protocol.theory.rules.iter().map(|(left, _)| left.shape());
        head == "^" || lefts.any(|left| matches!(left, Shape::Apply(own, _) if *own == head))
    };
    if matches!(term.shape(), Shape::Apply(head, _) if !is_defined(*head))
        && (holes.is_empty() || rng.bool())
    {
        return protocol.theory.map_args(term, &mut |arg| generalized(protocol, arg, holes, rng));
    }
    if value_of(holes, term).is_none() {
        holes.push((term.clone(), name(format!("?x{}", holes.len()))));
    }
    value_of(holes, term).unwrap().clone()
}

/// From an earlier session, which makes the agents unlike each other.
fn add_old_message(case: &mut Case, rng: &mut Rng) {
    let Some((role, part)) = some_part(&case.protocol, rng) else { return };
    let locals = role.parameters.iter().chain(role.sorts.iter().map(|(own, _)| own));
    let value = |own: &Term| {
        let is_agent = role.parameters.contains(own) || role.sort_of(own) == Some("agent");
        let choices = if is_agent { ["a", "b", "i"] } else { ["old", "s", "'c'"] };
        (own.clone(), name(rng.choice(choices).unwrap()))
    };
    let values = locals.chain(part.variables()).map(value).collect();
    let message = case.protocol.theory.instance(part, &values);
    case.protocol.gamma.push(message);
}

fn change_agents(case: &mut Case, rng: &mut Rng) {
    let lists = [["a", "b i"], ["a b c", "i"], ["a b", "i j"], ["b a", "i"], ["b", "i a"]];
    let agents = rng.choice(lists).unwrap().map(|list| list.split(' ').map(name).collect());
    [case.protocol.honest, case.protocol.dishonest] = agents;
}

fn move_a_line(case: &mut Case, rng: &mut Rng) {
    place_a_line(case, rng, Vec::remove);
}

fn copy_a_line(case: &mut Case, rng: &mut Rng) {
    place_a_line(case, rng, |lines, at| lines[at].clone());
}

fn place_a_line(case: &mut Case, rng: &mut Rng, take: fn(&mut Vec<Line>, usize) -> Line) {
    let role = rng.choice(&mut case.protocol.roles).unwrap();
    let mut changed = role.clone();
    let line = take(&mut changed.lines, rng.usize(..role.lines.len()));
    changed.lines.insert(rng.usize(..=changed.lines.len()), line);
    if changed.is_well_formed() {
        *role = changed;
    }
}
