//! Reading a proof file. Nothing in it is trusted until the kernel has checked the whole.
//!
//! A file is read into a store of its own, under its own declarations alone. So `--verify` rests on
//! `term`, `kernel` and this file: what it prints comes from that store, not from the file's text.

use smallvec::SmallVec;

use super::{ProofFile, StepEntry, TermEntry};
use crate::diagnostic::{Class, Diagnostic, clip, counted};
use crate::interrupt;
use crate::kernel::{self, Derivation, Gamma, Rule, RuleName, Theorem, Violation};
use crate::limits::{self, Stop};
use crate::syntax::conditions::broken_condition;
use crate::syntax::meaning::{applied, parse_count};
use crate::syntax::speller::Speller;
use crate::syntax::{declaration, lexer};
use crate::term::{
    ContextFault, Count, Expr, ExprId, Exprs, Meaning, Operator, Store, Summand, Symbol, Term,
};

/// A file's proof, which the kernel has accepted.
pub struct Verified {
    pub store: Store,
    pub gamma: Gamma,
    pub theorem: Theorem,
}

fn invalid(place: impl std::fmt::Display, fault: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::failed(format!("invalid proof: {place}: {fault}"))
}

pub fn verify(file: &ProofFile) -> Result<Verified, Diagnostic> {
    if file.steps.len() as u64 > limits::PROOF_STEPS {
        return Err(Stop::ProofSize.into());
    }
    let in_steps = file.steps.iter().filter_map(|step| step.term);
    let mut table = Table::read(
        &file.declarations,
        &file.terms,
        in_steps.chain(file.assumptions.iter().copied()).collect(),
    )?;
    let mut gamma = Gamma::default();
    for (index, &id) in file.assumptions.iter().enumerate() {
        gamma.push(table.term(id, &|| format!("assumptions[{index}]"))?);
    }
    let goal = table.term(file.goal, &|| "goal".into())?;
    let derivation = derivation(&file.steps, &mut table)?;
    let mut store = table.store;
    let theorem = kernel::check(&mut store, &mut gamma, goal, derivation).map_err(|rejection| {
        let kernel::Rejection { position, rule, goal, violation } = rejection;
        if let Violation::Stop(stop) = violation {
            return stop.into();
        }
        let place = format!("steps[{}], `{}`", step_at(&file.steps, position), rule.spelling());
        invalid(place, broken_condition(Speller::plain(&store), &rule, goal, violation))
    })?;
    Ok(Verified { store, gamma, theorem })
}

fn declare(store: &mut Store, text: &str) -> Result<(), Diagnostic> {
    declaration::with_parsed(text, |statement, command| {
        for (declaration, span) in declaration::read(store, statement, command)? {
            if !store.signature.has(&declaration) {
                declaration::check(store, &declaration, span)?;
                store.signature.push(declaration);
            }
        }
        Ok(())
    })
}

fn expr(store: &mut Store, entry: &TermEntry, index: usize) -> Result<Expr, String> {
    if let Some(later) = entry.args.iter().chain(&entry.hole).find(|&&id| id as usize >= index) {
        return Err(format!("index {later} does not point to an earlier entry"));
    }
    let is_bare = entry.args.is_empty() && entry.counts.is_none();
    let op = match (&entry.name, &entry.op, entry.hole) {
        (Some(name), None, None) if is_bare && lexer::is_word(name) => {
            return Ok(Expr::Term(store.name(&lexer::canonical(name))));
        }
        (Some(name), None, None) if is_bare => {
            return Err(format!("{:?} is not a name", clip(name, 40)));
        }
        (None, None, Some(content)) if is_bare => return Ok(Expr::Hole(content)),
        (None, Some(op), None) => &**op,
        _ => {
            return Err(
                "an entry is just one of `name`, `op` and `hole`, and only `op` has `args`".into(),
            );
        }
    };
    let args: SmallVec<[ExprId; 4]> = entry.args.iter().copied().collect();
    let operator = Operator::ALL.into_iter().find(|operator| operator.spelling() == op);
    if let Some(operator) = operator.and_then(|operator| store.signature.operator(operator)) {
        let kind = store.signature.algebra(operator).kind;
        if args.is_empty() || entry.counts.as_ref().is_some_and(|counts| counts.len() != args.len())
        {
            return Err(format!(
                "`{op}` takes one or more `args`, and if it has `counts`, one for each"
            ));
        }
        let summand = |(at, atom): (usize, ExprId)| {
            let text = entry.counts.as_ref().map(|counts| &counts[at]);
            let count = text.map_or(Ok(Count::ONE), |text| {
                parse_count(text, kind)
                    .map_err(|fault| format!("the count {:?} {fault}", clip(text, 40)))
            });
            count.map(|count| Summand { atom, degree: 0, count })
        };
        return Ok(Expr::Sum(
            operator,
            args.into_iter().enumerate().map(summand).collect::<Result<_, _>>()?,
        ));
    }
    let meaning = match lexer::constant_name(op) {
        Some(name) => Meaning::Function(store.signature.constant(&name), 0),
        None if op == "^" && store.signature.exponents().is_some() => {
            Meaning::Function(Symbol::POWER, 2)
        }
        None => (store.signature.callee(&lexer::canonical(op)))
            .ok_or_else(|| format!("{:?} is not a declared symbol", clip(op, 40)))?,
    };
    if meaning.arity() != args.len() || entry.counts.is_some() {
        return Err(format!(
            "`{op}` takes {} and no `counts`",
            counted(meaning.arity(), "argument")
        ));
    }
    Ok(applied(meaning, args, 1))
}

fn derivation(steps: &[StepEntry], table: &mut Table) -> Result<Derivation, Diagnostic> {
    let mut unused: Vec<Option<Derivation>> = Vec::with_capacity(steps.len());
    for (index, step) in steps.iter().enumerate() {
        interrupt::poll()?;
        let place = || format!("steps[{index}]");
        let lacks =
            |field: &str| invalid(place(), format_args!("`{}` needs a `{field}`", step.rule));
        let name = RuleName::all().find(|name| name.spelling() == step.rule);
        let rule = match name.ok_or_else(|| {
            invalid(place(), format_args!("{:?} is not a rule", clip(&step.rule, 40)))
        })? {
            RuleName::Right(rule) => Rule::Right(rule),
            RuleName::Id => {
                let id = table.check(step.context.ok_or_else(|| lacks("context"))?, &place)?;
                Rule::Id(
                    table
                        .exprs
                        .context(&mut table.store, id)
                        .map_err(|fault| context_error(fault, &place))?,
                )
            }
            name => {
                let term = table.term(step.term.ok_or_else(|| lacks("term"))?, &place)?;
                name.on(term).ok_or_else(|| lacks("term"))?
            }
        };
        let take = |&premise: &u32| match unused.get_mut(premise as usize) {
            Some(slot) => slot
                .take()
                .ok_or_else(|| invalid(place(), format_args!("step {premise} is used twice"))),
            None => Err(invalid(
                place(),
                format_args!("premise {premise} does not point to an earlier step"),
            )),
        };
        let premises: SmallVec<[Derivation; 2]> =
            step.premises.iter().map(take).collect::<Result<_, _>>()?;
        unused.push(Some(Derivation::new(rule, premises)));
    }
    let root = unused.pop().flatten().ok_or_else(|| invalid("steps", "there are none"))?;
    match unused.iter().position(Option::is_some) {
        Some(index) => Err(invalid(
            format_args!("steps[{index}]"),
            "it is not part of the tree under the last step",
        )),
        None => Ok(root),
    }
}

/// The `terms` of a file, under its `declarations`.
struct Table {
    store: Store,
    exprs: Exprs,
    len: usize,
}

type Place<'a> = &'a dyn Fn() -> String;

impl Table {
    /// `messages` are entries that will be read as messages.
    fn read(
        declarations: &[String],
        terms: &[TermEntry],
        mut messages: Vec<ExprId>,
    ) -> Result<Self, Diagnostic> {
        let (mut store, mut exprs) = (Store::default(), Exprs::default());
        for (index, text) in declarations.iter().enumerate() {
            interrupt::poll()?;
            declare(&mut store, text).map_err(|error| {
                let place = format!("declarations[{index}], `{}`", clip(text, 60));
                let class = if error.class == Class::Limit { Class::Limit } else { Class::Failed };
                Diagnostic { class, help: error.help, ..invalid(place, error.message) }
            })?;
        }
        for (index, entry) in terms.iter().enumerate() {
            interrupt::poll()?;
            let expr = expr(&mut store, entry, index)
                .map_err(|fault| invalid(format_args!("terms[{index}]"), fault))?;
            exprs.push(&mut store, expr);
        }
        // Oldest first, so that a long sum is flattened only as far as the last one inside it.
        messages.sort_unstable();
        for id in messages.into_iter().filter(|&id| (id as usize) < terms.len()) {
            if let Err(ContextFault::Stop(stop)) = exprs.term(&mut store, id) {
                return Err(stop.into());
            }
        }
        Ok(Self { store, exprs, len: terms.len() })
    }

    fn check(&self, id: ExprId, place: Place) -> Result<ExprId, Diagnostic> {
        if (id as usize) < self.len {
            Ok(id)
        } else {
            Err(invalid(place(), format_args!("there is no terms[{id}]")))
        }
    }

    fn term(&mut self, id: ExprId, place: Place) -> Result<Term, Diagnostic> {
        self.check(id, place)?;
        self.exprs.term(&mut self.store, id).map_err(|fault| context_error(fault, place))
    }
}

fn context_error(fault: ContextFault, place: Place) -> Diagnostic {
    match fault {
        ContextFault::Stop(stop) => stop.into(),
        ContextFault::StrayHole(id) => {
            invalid(place(), format_args!("the hole terms[{id}] is inside a message"))
        }
        ContextFault::Foreign(id) => invalid(
            place(),
            format_args!(
                "a context has one theory's symbols over holes, but this one has terms[{id}]"
            ),
        ),
    }
}

/// The index of the step that comes at `position` when the tree is read from its root.
fn step_at(steps: &[StepEntry], position: usize) -> usize {
    let mut pending = vec![steps.len() - 1];
    let mut walk = std::iter::from_fn(|| {
        let index = pending.pop()?;
        pending.extend(steps[index].premises.iter().rev().map(|&premise| premise as usize));
        Some(index)
    });
    walk.nth(position).unwrap_or_default()
}
