//! Reading a proof file. Nothing in it is trusted until the kernel has checked the whole.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use crate::diagnostic::{Class, Diagnostic, clip, counted};
use crate::format::proof::{ProofFile, StepEntry, TermEntry};
use crate::interrupt;
use crate::kernel::{self, Derivation, Gamma, Rule, RuleName, Theorem, Violation};
use crate::limits::{self, Stop};
use crate::session::Session;
use crate::session::outcome::Error;
use crate::session::state::assumptions::{Assumptions, Member, Members};
use crate::syntax::conditions::broken_condition;
use crate::syntax::meaning::{applied, parse_count};
use crate::syntax::{declaration, lexer};
use crate::term::{
    ContextFault, Count, Declaration, Expr, ExprId, Exprs, Meaning, Operator, Summand, Symbol,
    Term, Theory,
};

fn invalid(place: impl std::fmt::Display, fault: impl std::fmt::Display) -> Error {
    Diagnostic::failed(format!("invalid proof: {place}: {fault}")).into()
}

impl Session {
    /// Checks a proof file under its own declarations alone, and describes what it proves.
    pub fn verify(file: &ProofFile) -> Result<String, Error> {
        Self::alone(file, Self::describe)
    }

    fn alone<T>(file: &ProofFile, look: fn(&Self, &Members, &Theorem) -> T) -> Result<T, Error> {
        let mut session = Self::default();
        session.declare_from(file, Class::Failed)?;
        let (members, theorem) = session.decode(file)?;
        Ok(look(&session, &members, &theorem))
    }

    /// How often each public function heads a subterm of the end sequent. Rewriting changes this.
    fn function_census(&self, members: &Members, theorem: &Theorem) -> BTreeMap<String, usize> {
        let (store, mut census) = (&self.state.store, BTreeMap::new());
        for term in store.subterms(members.terms().chain([theorem.goal()]), |_| true) {
            if store.theory(term) == Some(Theory::Rewriting) {
                *census.entry(store.signature.name(store.head(term)).into()).or_default() += 1;
            }
        }
        census
    }

    /// Makes a file's proof the current one. The declarations that the session lacks come with it.
    pub fn import(&mut self, file: &ProofFile, name: Option<String>) -> Result<String, Error> {
        self.transaction("import", |session| {
            session.require_no_open_proof()?;
            let before = session.state.store.signature.declarations().len();
            let is_blank = before == 0 && session.state.store.len() == 0;
            // The session's own declarations must not lend a forged proof their strength.
            let census =
                (!is_blank).then(|| Self::alone(file, Self::function_census)).transpose()?;
            let added = session
                .declare_from(file, if is_blank { Class::Failed } else { Class::Refused })?;
            session.check_same_intruder(&added, before)?;
            let changed = || {
                Diagnostic::refused("this session's rules change the meaning of the proof's terms")
                    .help("`reset` first, or import it in a session of its own")
            };
            let decoded = session.decode(file);
            let (members, theorem) = decoded.map_err(|error| {
                if is_blank || error.0.stop.is_some() { error } else { changed().into() }
            })?;
            if census.is_some_and(|alone| alone != session.function_census(&members, &theorem)) {
                return Err(changed().into());
            }
            let description = session.describe(&members, &theorem);
            session.keep_proof(name.filter(|name| lexer::is_word(name)), members, theorem);
            session.make_last_current();
            let name = session.state.proofs.last().map_or("", |(name, _)| name);
            let commands = added.iter().map(|&added| {
                format!(" Declared `{}`.", declaration::command(&session.state.store, added))
            });
            Ok(format!("Imported `{name}`: {description}.{}", commands.take(8).collect::<String>()))
        })
    }

    /// Refuses declarations that would quietly change what follows from the session's Γ.
    fn check_same_intruder(&self, added: &[Declaration], before: usize) -> Result<(), Diagnostic> {
        let store = &self.state.store;
        let own = &store.signature.declarations()[..before];
        let strengthens = |declaration: &&Declaration| match declaration {
            Declaration::Symbol(_) => false,
            Declaration::SignaturesReveal => true,
            Declaration::Rewrite(rule) => {
                let symbols = store.subterms([rule.left], |_| true);
                symbols.into_iter().any(|term| own.contains(&Declaration::Symbol(store.head(term))))
            }
        };
        let Some(&stronger) = added.iter().find(strengthens).filter(|_| self.state.gamma.len() > 0)
        else {
            return Ok(());
        };
        let command = declaration::command(&self.state.store, stronger);
        Err(Diagnostic::refused(format!(
            "the proof needs `{command}`, which would change what follows from Γ"
        ))
        .help("make that declaration yourself first, or `reset`"))
    }

    fn describe(&self, members: &Members, theorem: &Theorem) -> String {
        let speller = self.state.speller();
        let count = members.iter().count();
        let gamma: Vec<_> = members.terms().take(7).map(|term| speller.brief(term, 60)).collect();
        let gamma = match gamma.join(", ") {
            short if count <= 6 && short.len() <= 120 => format!("`{short}`"),
            _ => format!("Γ ({})", counted(count, "message")),
        };
        let (goal, size) =
            (speller.quoted(theorem.goal()), counted(theorem.derivation().size(), "step"));
        format!("{} ⊢ {goal} in {size}", gamma.replace("``", "∅"))
    }

    /// Makes a file's declarations, and gives those that are new.
    fn declare_from(&mut self, file: &ProofFile, class: Class) -> Result<Vec<Declaration>, Error> {
        let mut added = Vec::new();
        for (index, text) in file.declarations.iter().enumerate() {
            interrupt::poll()?;
            let made = declaration::with_parsed(text, |statement, command| {
                self.declare(statement, command)
            });
            let made = made.map_err(|mut error| {
                let diagnostic = &mut error.0.diagnostic;
                let lead = if class == Class::Failed {
                    "invalid proof"
                } else {
                    "the proof does not fit this session"
                };
                diagnostic.message = format!(
                    "{lead}: declarations[{index}], `{}`: {}",
                    clip(text, 60),
                    diagnostic.message
                );
                diagnostic.place = None;
                diagnostic.class =
                    if diagnostic.class == Class::Limit { Class::Limit } else { class };
                error
            })?;
            added.extend(
                made.into_iter().filter(|&(_, is_new)| is_new).map(|(declaration, _)| declaration),
            );
        }
        Ok(added)
    }

    fn decode(&mut self, file: &ProofFile) -> Result<(Members, Theorem), Error> {
        if file.steps.len() as u64 > limits::PROOF_STEPS {
            return Err(Stop::ProofSize.into());
        }
        let mut table = Table { exprs: Exprs::default(), len: file.terms.len() };
        for (index, entry) in file.terms.iter().enumerate() {
            interrupt::poll()?;
            let expr = self
                .expr(entry, index)
                .map_err(|fault| invalid(format_args!("terms[{index}]"), fault))?;
            table.exprs.push(&mut self.state.store, expr);
        }
        // Oldest first, so that a long sum is flattened only as far as the last one inside it.
        let mut roots: Vec<u32> = file
            .steps
            .iter()
            .filter_map(|step| step.term)
            .chain(file.assumptions.iter().copied())
            .collect();
        roots.sort_unstable();
        for root in roots.into_iter().filter(|&root| (root as usize) < file.terms.len()) {
            if let Err(ContextFault::Stop(stop)) = table.exprs.term(&mut self.state.store, root) {
                return Err(stop.into());
            }
        }
        let mut gamma = Assumptions::default();
        for (index, &id) in file.assumptions.iter().enumerate() {
            let term = table.term(self, id, &|| format!("assumptions[{index}]"))?;
            if gamma.find(term).is_none() {
                gamma.push(Member::new(term, gamma.members().next_number()));
            }
        }
        let goal = table.term(self, file.goal, &|| "goal".into())?;
        let derivation = self.derivation(&file.steps, &mut table)?;
        let checked = kernel::check(
            &mut self.state.store,
            &mut Gamma::of(gamma.members().terms()),
            goal,
            derivation,
        );
        let theorem = checked.map_err(|rejection| {
            if let Violation::Stop(stop) = rejection.violation {
                return stop.into();
            }
            let condition = broken_condition(
                self.state.speller(),
                &rejection.rule,
                rejection.goal,
                rejection.violation,
            );
            let index = step_at(&file.steps, rejection.position);
            invalid(format_args!("steps[{index}], `{}`", rejection.rule.spelling()), condition)
        })?;
        Ok((gamma.members().clone(), theorem))
    }

    fn expr(&mut self, entry: &TermEntry, index: usize) -> Result<Expr, String> {
        if let Some(later) = entry.args.iter().chain(&entry.hole).find(|&&id| id as usize >= index)
        {
            return Err(format!("index {later} does not point to an earlier entry"));
        }
        let store = &mut self.state.store;
        let is_bare = entry.args.is_empty() && entry.counts.is_none();
        let op = match (&entry.name, &entry.op, entry.hole) {
            (Some(name), None, None) if is_bare && lexer::is_word(name) => {
                let name = store.name(&lexer::canonical(name));
                self.resolver.used_names.set(name, true);
                return Ok(Expr::Term(name));
            }
            (Some(name), None, None) if is_bare => {
                return Err(format!("{:?} is not a name", clip(name, 40)));
            }
            (None, None, Some(content)) if is_bare => return Ok(Expr::Hole(content)),
            (None, Some(op), None) => &**op,
            _ => {
                return Err(
                    "an entry is just one of `name`, `op` and `hole`, and only `op` has `args`"
                        .into(),
                );
            }
        };
        let args: SmallVec<[ExprId; 4]> = entry.args.iter().copied().collect();
        let operator = Operator::ALL.into_iter().find(|operator| operator.spelling() == op);
        if let Some(operator) = operator.and_then(|operator| store.signature.operator(operator)) {
            let kind = store.signature.algebra(operator).kind;
            if args.is_empty()
                || entry.counts.as_ref().is_some_and(|counts| counts.len() != args.len())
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
        let quoted = op
            .strip_prefix('\'')
            .and_then(|rest| rest.strip_suffix('\''))
            .filter(|text| lexer::is_quotable(text));
        let constant =
            quoted.or(op.strip_prefix('$').filter(|rest| lexer::is_word(rest)).map(|_| op));
        let meaning = match (Symbol::constructor(op), constant) {
            (Some((head, arity)), _) => Meaning::Function(head, arity),
            (_, Some(name)) => {
                Meaning::Function(store.signature.constant(&lexer::canonical(name)), 0)
            }
            _ => (store.signature.meaning(&lexer::canonical(op)))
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

    fn derivation(&mut self, steps: &[StepEntry], table: &mut Table) -> Result<Derivation, Error> {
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
                            .context(&mut self.state.store, id)
                            .map_err(|fault| context_error(fault, &place))?,
                    )
                }
                name => {
                    let term = table.term(self, step.term.ok_or_else(|| lacks("term"))?, &place)?;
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
}

struct Table {
    exprs: Exprs,
    len: usize,
}

type Place<'a> = &'a dyn Fn() -> String;

impl Table {
    fn check(&self, id: ExprId, place: Place) -> Result<ExprId, Error> {
        if (id as usize) < self.len {
            Ok(id)
        } else {
            Err(invalid(place(), format_args!("there is no terms[{id}]")))
        }
    }

    fn term(&mut self, session: &mut Session, id: ExprId, place: Place) -> Result<Term, Error> {
        self.check(id, place)?;
        self.exprs.term(&mut session.state.store, id).map_err(|fault| context_error(fault, place))
    }
}

fn context_error(fault: ContextFault, place: Place) -> Error {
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
