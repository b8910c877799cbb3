//! Reading the declarations and the terms of a proof or a refutation.

use smallvec::SmallVec;

use super::{Kind, TermEntry};
use crate::kernel::{
    Budget, Context, ContextFault, Expr, ExprId, Exprs, Meaning, Operator, Store, Summand, Symbol,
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

    /// The declared operator with this spelling.
    pub fn operator(store: &Store, op: &str) -> Option<Symbol> {
        store.signature.operator(Operator::ALL.into_iter().find(|own| own.spelling() == op)?)
    }

    fn check(&self, id: ExprId, place: Place) -> Result<(), Diagnostic> {
        let is_absent = || self.kind.invalid(place(), format_args!("there is no terms[{id}]"));
        ((id as usize) < self.len).then_some(()).ok_or_else(is_absent)
    }

    pub fn term(&mut self, id: ExprId, place: Place) -> Result<Term, Diagnostic> {
        self.check(id, place)?;
        self.exprs.term(&mut self.store, id).map_err(|fault| self.refusal(fault, place))
    }

    pub fn context(&mut self, id: ExprId, place: Place) -> Result<Context, Diagnostic> {
        self.check(id, place)?;
        self.exprs.context(&mut self.store, id).map_err(|fault| self.refusal(fault, place))
    }

    fn refusal(&self, fault: ContextFault, place: Place) -> Diagnostic {
        let fault = match fault {
            ContextFault::Stop(stop) => return stop.into(),
            ContextFault::StrayHole(id) => format!("the hole terms[{id}] is inside a message"),
            ContextFault::Foreign(id) => format!(
                "a context has one theory's symbols over holes, but this one has terms[{id}]"
            ),
        };
        self.kind.invalid(place(), fault)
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
        (Some(name), None, None) if is_bare => {
            let variable = name.strip_prefix('?').filter(|_| kind == Kind::Refutation);
            return match variable.filter(|name| lexer::is_word(name)) {
                Some(name) => Ok(Expr::Term(store.variable(name))),
                None if lexer::is_word(name) => Ok(Expr::Term(store.name(&lexer::canonical(name)))),
                None => Err(format!("{:?} is not a name", clip(name, 40))),
            };
        }
        (None, None, Some(content)) if is_bare => return Ok(Expr::Hole(content)),
        (None, Some(op), None) => &**op,
        _ => Err("an entry is just one of `name`, `op` and `hole`, and only `op` has `args`")?,
    };
    let args: SmallVec<[ExprId; 4]> = entry.args.iter().copied().collect();
    if let Some(operator) = Table::operator(store, op) {
        if args.is_empty() || entry.counts.as_ref().is_some_and(|own| own.len() != args.len()) {
            Err(format!("`{op}` takes one or more `args`, and if it has `counts`, one for each"))?;
        }
        let mut parts: Vec<_> = args.into_iter().map(Summand::once).collect();
        for (part, text) in parts.iter_mut().zip(entry.counts.iter().flatten()) {
            let count = parse_count(text, store.signature.algebra(operator).kind);
            part.count =
                count.map_err(|fault| format!("the count {:?} {fault}", clip(text, 40)))?;
        }
        return Ok(Expr::Sum(operator, parts));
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
        let arguments = counted(meaning.arity(), "argument");
        return Err(format!("`{op}` takes {arguments} and no `counts`"));
    }
    Ok(applied(meaning, args, 1))
}
