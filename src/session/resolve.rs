//! From the syntax of a term to the term: words get their meanings, and arities are checked.

mod usage;

use smallvec::SmallVec;

use super::Session;
use super::outcome::Error;
use super::state::Owner;
use crate::kernel::limits::Stop;
use crate::kernel::role::local_name;
use crate::kernel::term::{
    AlgebraKind, Context, ContextFault, Count, Expr, ExprId, Exprs, Meaning, Operator, Summand,
    Symbol, SymbolInfo, Term, TermMap,
};
use crate::language::ast::{Form, Node, NodeId, Statement};
use crate::language::diagnostic::{Diagnostic, Span, clip};
use crate::language::meaning::{
    applied, braced_callee, callee, cipher, constant_name, parse_count, undeclared_operator,
};
pub use usage::{Mention, Usage};

#[derive(Default)]
pub struct Resolver {
    exprs: Exprs,
    /// The expression of each node so far.
    ids: Vec<ExprId>,
    /// The first `enc` under a public key in this command.
    pub public_cipher: Option<Term>,
    /// The names that have ever stood for themselves. `let` on any other needs no search for uses.
    pub used_names: TermMap<bool>,
    pub usage: Usage,
    /// In a block, where terms may have variables: its parameters and fresh names.
    pub locals: Option<Vec<Term>>,
}

impl Resolver {
    pub fn clear(&mut self) {
        self.exprs.clear();
        self.ids.clear();
        self.public_cipher = None;
        self.locals = None;
    }
}

impl Session {
    /// Brings what is known about some words into the processor's cache, and changes nothing.
    /// In a tight loop the waits for memory overlap, where one command at a time they add up.
    pub fn anticipate<'a>(&self, words: impl Iterator<Item = &'a str>) {
        let (state, used) = (&self.state, &self.resolver.used_names);
        for name in state.store.likely_names(words) {
            std::hint::black_box((
                state.abbreviations.value(name),
                state.gamma.index_of(name),
                used.get(name),
                state.store.first_parent(name).map(|parent| state.store.head(parent)),
            ));
        }
    }

    /// The normal form of a term. `@…` in it refers to the Γ of `owner`.
    #[inline]
    pub(super) fn term(
        &mut self,
        statement: &Statement,
        root: NodeId,
        owner: Owner,
    ) -> Result<Term, Error> {
        let expr = self.resolve(statement, root, owner)?;
        self.resolver
            .exprs
            .term(&mut self.state.store, expr)
            .map_err(|fault| self.fault(statement, fault))
    }

    pub(super) fn context(
        &mut self,
        statement: &Statement,
        root: NodeId,
    ) -> Result<Context, Error> {
        let expr = self.resolve(statement, root, Owner::Proof)?;
        self.resolver
            .exprs
            .context(&mut self.state.store, expr)
            .map_err(|fault| self.fault(statement, fault))
    }

    /// Gives the next node a value that its form does not have in a message.
    pub(super) fn resolve_next_as(&mut self, value: Term) {
        let id = self.push(Expr::Term(value));
        self.resolver.ids.push(id);
    }

    /// The value of each node that has been resolved.
    pub(super) fn values_of_nodes(&mut self) -> Vec<Option<Term>> {
        let Resolver { ids, exprs, .. } = &mut self.resolver;
        ids.iter().map(|&id| exprs.term(&mut self.state.store, id).ok()).collect()
    }

    fn fault(&self, statement: &Statement, fault: ContextFault) -> Error {
        let node = |expr| {
            self.resolver.ids.iter().position(|&id| id == expr).map(|at| &statement.nodes[at])
        };
        let span = |expr| node(expr).map_or(statement.span, |node| node.span);
        let signature = &self.state.store.signature;
        let private = |node: &Node| {
            let name = match node.form {
                Form::Call { name, .. } | Form::BracedCall { name } => name,
                Form::Word => node.span,
                _ => return None,
            };
            match signature.info(signature.meaning(&statement.word(name))?.symbol()) {
                SymbolInfo::Function { name, private: true, .. } => Some(name),
                _ => None,
            }
        };
        match fault {
            ContextFault::Stop(stop) => stop.into(),
            ContextFault::StrayHole(expr) => {
                Diagnostic::refused("`[…]` is a hole, and a message has none")
                    .at(span(expr), "only the context after `id` has holes")
                    .help("a tuple is written `<a, b>`, and a signature `sign(m, k)`")
                    .into()
            }
            ContextFault::Foreign(expr) if let Some(word) = node(expr).and_then(private) => {
                Diagnostic::failed(format!(
                    "`{}` is private, so a context cannot apply it",
                    clip(word, 40)
                ))
                .at(span(expr), "the intruder cannot compute this")
                .help("if this term is a member of Γ, put it in square brackets")
                .into()
            }
            ContextFault::Foreign(expr) => {
                Diagnostic::failed("a context has the symbols of one theory, over holes")
                    .at(span(expr), "this is outside that theory, and not in a hole")
                    .help("put each member of Γ in square brackets, as in `id [a xor b] xor [b]`")
                    .help("`id` alone finds the context by itself")
                    .into()
            }
        }
    }

    fn resolve(
        &mut self,
        statement: &Statement,
        root: NodeId,
        owner: Owner,
    ) -> Result<ExprId, Error> {
        self.begin_term(statement);
        for node in statement.nodes.get(self.resolver.ids.len()..=root as usize).unwrap_or_default()
        {
            let id = match matches!(node.form, Form::Word).then(|| statement.word(node.span)) {
                Some(word)
                    if self.resolver.locals.is_some()
                        && let Some(local) = self.local_called(&word) =>
                {
                    self.push(Expr::Term(local))
                }
                Some(word) if self.state.store.signature.meaning(&word).is_none() => {
                    let name = self.name(&word, true);
                    self.resolver.exprs.push_term(name)
                }
                _ => self.resolve_compound(statement, node, owner)?,
            };
            self.resolver.ids.push(id);
        }
        self.resolver.usage.follow(&self.state.store);
        Ok(self.resolver.ids[root as usize])
    }

    #[cold]
    fn local_called(&self, word: &str) -> Option<Term> {
        let mut locals = self.resolver.locals.iter().flatten().copied();
        locals.find(|&local| local_name(&self.state.store, local) == Some(word))
    }

    #[inline(always)]
    fn push(&mut self, expr: Expr) -> ExprId {
        self.resolver.exprs.push(&mut self.state.store, expr)
    }

    /// Any node but a plain name.
    #[inline(never)]
    fn resolve_compound(
        &mut self,
        statement: &Statement,
        node: &Node,
        owner: Owner,
    ) -> Result<ExprId, Error> {
        let id = |&arg: &NodeId| self.resolver.ids[arg as usize];
        let mut args: SmallVec<[ExprId; 4]> = match &node.args[..] {
            [first, second] => SmallVec::from_buf_and_len([id(first), id(second), 0, 0], 2),
            args => args.iter().map(id).collect(),
        };
        let after_sigil = Span { start: node.span.start + 1, ..node.span };
        let signature = &self.state.store.signature;
        let operator_at = |operator, at| {
            signature.operator(operator).ok_or_else(|| undeclared_operator(operator, at))
        };
        let expr = match node.form {
            Form::Word => applied(
                callee(statement, signature, &statement.word(node.span), 0, node.span)?,
                args,
                1,
            ),
            Form::Fresh => Expr::Term(self.name(&statement.word(after_sigil), false)),
            Form::Constant => Expr::Apply(
                self.state.store.signature.constant(&constant_name(statement, node.span)),
                args,
            ),
            Form::Variable if self.resolver.locals.is_some() => {
                Expr::Term(self.state.store.variable(&statement.word(after_sigil)))
            }
            Form::Variable => {
                let error = Diagnostic::refused("a message has no variables")
                    .at(node.span, "only a `rule` or a `role` has these");
                return Err(error.help("for a name, leave out the `?`").into());
            }
            Form::Member => {
                Expr::Member(self.member(&statement.word(after_sigil), node.span, owner)?)
            }
            Form::Call { name, times } => {
                let word = statement.word(name);
                if matches!(&*word, "xor" | "XOR") {
                    if args.len() < 2 {
                        let error = Diagnostic::refused(format!(
                            "`xor` takes 2 arguments or more, not {}",
                            args.len()
                        ));
                        return Err(error.at(node.span, "too few").help("write `a xor b`").into());
                    }
                    Expr::Sum(
                        operator_at(Operator::Xor, name)?,
                        args.into_iter().map(Summand::once).collect(),
                    )
                } else {
                    let meaning = callee(statement, signature, &word, args.len(), node.span)?;
                    applied(meaning, args, iterations(statement, meaning, times)?)
                }
            }
            Form::Tuple if args.len() < 2 => {
                let error = Diagnostic::refused("a tuple has two parts or more")
                    .at(node.span, "this has one");
                return Err(error.help("leave out the angle brackets").into());
            }
            Form::Tuple | Form::Group => return Ok(self.tuple(&args)),
            Form::Cipher { has_bars } => {
                let key = args.pop().unwrap_or_default();
                let head = self.resolver.exprs.head(&mut self.state.store, key);
                Expr::Apply(
                    cipher(&self.state.store.signature, has_bars, head),
                    smallvec::smallvec![self.tuple(&args), key],
                )
            }
            Form::BracedCall { name } => {
                let (meaning, key) =
                    (braced_callee(statement, signature, name)?, args.pop().unwrap_or_default());
                applied(meaning, smallvec::smallvec![self.tuple(&args), key], 1)
            }
            Form::Hole => Expr::Hole(args[0]),
            Form::Sum { at, clash: Some(other), .. } => {
                let [first, second] = [at, other].map(|span| &statement.text[span.range()]);
                return Err(Diagnostic::refused(format!(
                    "`{first}` and `{second}` need brackets between them"
                ))
                .at(other, "neither operator binds tighter")
                .help(format!("write `(a {first} b) {second} c` or `a {first} (b {second} c)`"))
                .into());
            }
            Form::Sum { operator: Operator::Caret, .. }
                if let Some(group) = signature.exponents() =>
            {
                let exponent = match args[1..] {
                    [only] => only,
                    _ => self.push(Expr::Sum(
                        group,
                        args[1..].iter().copied().map(Summand::once).collect(),
                    )),
                };
                Expr::Apply(Symbol::POWER, smallvec::smallvec![args[0], exponent])
            }
            Form::Sum { operator, at, .. } => {
                Expr::Sum(operator_at(operator, at)?, args.into_iter().map(Summand::once).collect())
            }
            Form::Multiple { operator, at, count } => {
                let operator = operator_at(operator, at)?;
                let count = multiplier(statement, signature.algebra(operator).kind, count)?;
                Expr::Sum(operator, vec![Summand { atom: args[0], degree: 0, count }])
            }
        };
        self.inspect(statement, node, &expr);
        let is_cipher = matches!(expr, Expr::Apply(Symbol::ENC, _));
        let id = self.push(expr);
        if is_cipher && !self.is_terse && self.resolver.public_cipher.is_none() {
            let store = &mut self.state.store;
            let cipher = self.resolver.exprs.term(store, id).ok();
            self.resolver.public_cipher =
                cipher.filter(|&cipher| store.head(store.args(cipher)[1]) == Symbol::PUB);
        }
        Ok(id)
    }

    #[inline]
    fn name(&mut self, word: &str, may_be_abbreviation: bool) -> Term {
        let name = self.state.store.name(word);
        self.state.abbreviations.value(name).filter(|_| may_be_abbreviation).unwrap_or_else(|| {
            self.resolver.used_names.set(name, true);
            self.resolver.usage.note(name, word, may_be_abbreviation);
            name
        })
    }

    fn tuple(&mut self, parts: &[ExprId]) -> ExprId {
        let pair =
            |rest, first| self.push(Expr::Apply(Symbol::PAIR, smallvec::smallvec![first, rest]));
        parts.iter().copied().rev().reduce(pair).unwrap_or_default()
    }

    fn member(&mut self, word: &str, span: Span, owner: Owner) -> Result<Term, Diagnostic> {
        let goal = self.state.draft().and_then(|draft| draft.open.first()).cloned();
        let gamma = self.state.split(owner).1;
        let member = match word.parse() {
            Ok(number) => gamma
                .numbered(number)
                .cloned()
                .or_else(|| gamma.added_as(&goal?.branch, number).cloned()),
            Err(_) => gamma.labelled(&word.to_owned()).cloned(),
        };
        let word = clip(word, 40);
        match member {
            Some(member) if !member.is_forgotten => Ok(member.term),
            Some(_) => Err(Diagnostic::refused(format!("`@{word}` was forgotten"))
                .at(span, "no longer in Γ")
                .help("`assume` the message again, or `undo`")),
            None => {
                let labels: Vec<String> =
                    gamma.labels().map(|(label, _)| format!("@{label}")).collect();
                Err(Diagnostic::refused(format!("Γ has no member `@{word}`"))
                    .at(span, "not in Γ")
                    .did_you_mean(&format!("@{word}"), labels.iter().map(String::as_str))
                    .help("`knowledge` lists Γ, and `goals` what a proof has added to it"))
            }
        }
    }
}

fn iterations(
    statement: &Statement,
    meaning: Meaning,
    times: Option<Span>,
) -> Result<u32, Diagnostic> {
    let Some(span) = times else { return Ok(1) };
    if !matches!(meaning, Meaning::Homomorphism(_)) {
        let error =
            Diagnostic::refused("only a homomorphism can be repeated with `^`").at(span, "here");
        return Err(error.help("write the function out each time"));
    }
    statement.text[span.range()][1..]
        .parse()
        .map_err(|_| Diagnostic::from(Stop::Degree).at(span, "too large"))
}

fn multiplier(statement: &Statement, kind: AlgebraKind, span: Span) -> Result<Count, Diagnostic> {
    let text = &statement.text[span.range()];
    parse_count(text, kind).map_err(|fault| {
        Diagnostic::refused(format!("`{}` {fault}", clip(text, 40)))
            .at(span, "here")
            .help("the count says how many copies of the term are joined")
    })
}
