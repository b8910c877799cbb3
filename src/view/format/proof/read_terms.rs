//! Reading the declarations and the terms of a proof or a refutation.

use smallvec::SmallVec;

use super::{Kind, TermEntry};
use crate::kernel::budget::Budget;
use crate::kernel::term::{
    Context, ContextFault, Count, Expr, ExprId, Exprs, Meaning, Operator, Store, Summand, Symbol,
    Term,
};
use crate::language::diagnostic::{Class, Diagnostic, clip, counted};
use crate::language::meaning::{applied, parse_count};
use crate::language::{declaration, lexer};

/// The `terms` of a file, under its `declarations`.
pub struct Table {
    kind: Kind,
    pub store: Store,
    exprs: Exprs,
    len: usize,
}

pub type Place<'a> = &'a dyn Fn() -> String;

impl Table {
    /// `messages` are entries that will be read as messages.
    pub fn read(
        budget: &Budget,
        kind: Kind,
        declarations: &[String],
        terms: &[TermEntry],
        mut messages: Vec<ExprId>,
    ) -> Result<Self, Diagnostic> {
        let (mut store, mut exprs) = (Store::new(budget.clone()), Exprs::default());
        for (index, text) in declarations.iter().enumerate() {
            store.budget.poll()?;
            declare(&mut store, text).map_err(|error| {
                let place = format!("declarations[{index}], `{}`", clip(text, 60));
                let class = if error.class == Class::Limit { Class::Limit } else { Class::Failed };
                Diagnostic { class, help: error.help, ..kind.invalid(place, error.message) }
            })?;
        }
        for (index, entry) in terms.iter().enumerate() {
            store.budget.poll()?;
            let expr = expr(kind, &mut store, entry, index)
                .map_err(|fault| kind.invalid(format_args!("terms[{index}]"), fault))?;
            exprs.push(&mut store, expr);
        }
        // Oldest first, so that a long sum is flattened only as far as the last one inside it.
        messages.sort_unstable();
        for id in messages.into_iter().filter(|&id| (id as usize) < terms.len()) {
            if let Err(ContextFault::Stop(stop)) = exprs.term(&mut store, id) {
                return Err(stop.into());
            }
        }
        Ok(Self { kind, store, exprs, len: terms.len() })
    }

    fn check(&self, id: ExprId, place: Place) -> Result<ExprId, Diagnostic> {
        if (id as usize) < self.len {
            Ok(id)
        } else {
            Err(self.kind.invalid(place(), format_args!("there is no terms[{id}]")))
        }
    }

    pub fn term(&mut self, id: ExprId, place: Place) -> Result<Term, Diagnostic> {
        self.check(id, place)?;
        self.exprs.term(&mut self.store, id).map_err(|fault| context_error(self.kind, fault, place))
    }

    pub fn context(&mut self, id: ExprId, place: Place) -> Result<Context, Diagnostic> {
        self.check(id, place)?;
        self.exprs
            .context(&mut self.store, id)
            .map_err(|fault| context_error(self.kind, fault, place))
    }
}

fn context_error(kind: Kind, fault: ContextFault, place: Place) -> Diagnostic {
    match fault {
        ContextFault::Stop(stop) => stop.into(),
        ContextFault::StrayHole(id) => {
            kind.invalid(place(), format_args!("the hole terms[{id}] is inside a message"))
        }
        ContextFault::Foreign(id) => kind.invalid(
            place(),
            format_args!(
                "a context has one theory's symbols over holes, but this one has terms[{id}]"
            ),
        ),
    }
}

fn declare(store: &mut Store, text: &str) -> Result<(), Diagnostic> {
    declaration::with_parsed(text, |statement, command| {
        for (declaration, span) in declaration::read(store, statement, command)? {
            if !store.signature.has(&declaration) {
                let admitted = declaration::check(store, &declaration, span)?;
                store.signature.push(admitted);
            }
        }
        Ok(())
    })
}

fn expr(kind: Kind, store: &mut Store, entry: &TermEntry, index: usize) -> Result<Expr, String> {
    if let Some(later) = entry.args.iter().chain(&entry.hole).find(|&&id| id as usize >= index) {
        return Err(format!("index {later} does not point to an earlier entry"));
    }
    let is_bare = entry.args.is_empty() && entry.counts.is_none();
    let op = match (&entry.name, &entry.op, entry.hole) {
        (Some(name), None, None) if is_bare && lexer::is_word(name) => {
            return Ok(Expr::Term(store.name(&lexer::canonical(name))));
        }
        (Some(name), None, None)
            if is_bare
                && kind == Kind::Refutation
                && name.strip_prefix('?').is_some_and(lexer::is_word) =>
        {
            return Ok(Expr::Term(store.variable(&name[1..])));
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
