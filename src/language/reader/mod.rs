//! From the syntax of a term to the term: words get their meanings, and arities are checked.

mod doubts;
mod narration;
mod role;
pub mod usage;

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::deduce::search::Reason;
use crate::kernel::{
    AlgebraKind, Context, ContextFault, Count, Expr, ExprId, Exprs, Meaning, Operator, Stop, Store,
    Summand, Symbol, SymbolInfo, Term, TermMap,
};
use crate::language::ast::{Form, Node, NodeId, Statement};
use crate::language::diagnostic::{Diagnostic, Result, Span, Warning, code};
use crate::language::meaning::{
    applied, braced_callee, callee, cipher, constant_name, parse_count, short_tuple,
    undeclared_operator,
};
use crate::language::speller::{Abbreviations, Speller};
pub use narration::{Addition, Setting};
use usage::Usage;

/// Reads one command, under the declarations and abbreviations in force. It changes none of them.
pub struct Reader<'a> {
    pub statement: &'a Statement<'a>,
    pub store: &'a mut Store,
    pub abbreviations: &'a Abbreviations,
    /// What `@word` stands for.
    pub member: &'a mut dyn FnMut(&str, Span) -> Result<Term>,
    pub resolver: &'a mut Resolver,
    pub warnings: &'a mut Vec<Warning>,
}

/// What is kept from one term to the next.
#[derive(Default)]
pub struct Resolver {
    exprs: Exprs,
    /// The expression of each node of this command so far.
    ids: Vec<ExprId>,
    /// Those of them that are an `enc`.
    ciphers: Vec<ExprId>,
    /// In a block, where terms may have variables: its parameters and fresh names.
    locals: Option<FxHashMap<String, Term>>,
    /// The variables of a block that stand for agents.
    agents: Vec<Term>,
    /// The names that have ever stood for themselves. `let` on any other needs no search for uses.
    pub used_names: TermMap<bool>,
    pub usage: Usage,
}

/// Why a command could not be read.
pub enum Unread {
    Stop(Stop),
    Refused(Diagnostic),
    /// A participant cannot compute a term, for this reason.
    Underivable(Box<(Diagnostic, Reason)>),
}

impl From<Stop> for Unread {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl From<Diagnostic> for Unread {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Refused(diagnostic)
    }
}

impl Resolver {
    pub fn begin_command(&mut self) {
        self.exprs.clear();
        self.ids.clear();
        self.ciphers.clear();
        self.locals = None;
        self.agents.clear();
    }

    /// Gives the next node a value that its form does not have in a message.
    pub fn resolve_next_as(&mut self, value: Term) {
        self.ids.push(self.exprs.push_term(value));
    }

    /// The value of each node that has been resolved.
    pub fn values(&mut self, store: &mut Store) -> Vec<Option<Term>> {
        self.ids.iter().map(|&id| self.exprs.term(store, id).ok()).collect()
    }

    /// The first `enc` under a public key that is written out in this command.
    pub fn public_cipher(&mut self, store: &mut Store) -> Option<Term> {
        self.ciphers.iter().find_map(|&id| {
            let cipher = self.exprs.term(store, id).ok()?;
            (store.head(store.args(cipher)[1]) == Symbol::PUB).then_some(cipher)
        })
    }
}

impl Reader<'_> {
    fn speller(&self) -> Speller<'_> {
        Speller { store: self.store, abbreviations: self.abbreviations }
    }

    fn warn(&mut self, span: Span, message: String) {
        self.warnings.push(Warning { message, span });
    }

    /// The normal form of a term.
    #[inline]
    pub fn term(&mut self, root: NodeId) -> Result<Term, Unread> {
        let expr = self.resolve(root)?;
        self.resolver.exprs.term(self.store, expr).map_err(|fault| self.fault(fault))
    }

    /// The normal form of a term that may have variables, and in which some words stand for these terms.
    pub fn pattern_over(
        &mut self,
        root: NodeId,
        locals: FxHashMap<String, Term>,
    ) -> Result<Term, Unread> {
        self.resolver.locals = Some(locals);
        self.term(root)
    }

    pub fn context(&mut self, root: NodeId) -> Result<Context, Unread> {
        let expr = self.resolve(root)?;
        self.resolver.exprs.context(self.store, expr).map_err(|fault| self.fault(fault))
    }

    #[cold]
    fn fault(&self, fault: ContextFault) -> Unread {
        let statement = self.statement;
        let node = |expr| {
            self.resolver.ids.iter().position(|&id| id == expr).map(|at| &statement.nodes[at])
        };
        let span = |expr| node(expr).map_or(statement.span, |node| node.span);
        let signature = &self.store.signature;
        let private = |node: &Node| {
            let name = node.callee().or((node.form == Form::Word).then_some(node.span))?;
            match signature.info(signature.meaning(&statement.word(name))?.symbol()) {
                SymbolInfo::Function { name, private: true, .. } => Some(code(name)),
                _ => None,
            }
        };
        Unread::Refused(match fault {
            ContextFault::Stop(stop) => return stop.into(),
            ContextFault::StrayHole(expr) => {
                Diagnostic::refused("`[…]` is a hole, and a message has none")
                    .at(span(expr), "only the context after `id` has holes")
                    .help("a tuple is written `<a, b>`, and a signature `sign(m, k)`")
            }
            ContextFault::Foreign(expr) if let Some(word) = node(expr).and_then(private) => {
                Diagnostic::failed(format!("{word} is private, so a context cannot apply it"))
                    .at(span(expr), "the intruder cannot compute this")
                    .help("if this term is a member of Γ, put it in square brackets")
            }
            ContextFault::Foreign(expr) => {
                Diagnostic::failed("a context has the symbols of one theory, over holes")
                    .at(span(expr), "this is outside that theory, and not in a hole")
                    .help("put each member of Γ in square brackets, as in `id [a xor b] xor [b]`")
                    .help("`id` alone finds the context by itself")
            }
        })
    }

    fn resolve(&mut self, root: NodeId) -> Result<ExprId> {
        let statement = self.statement;
        self.resolver.usage.begin_term(self.store, statement);
        for node in statement.nodes.get(self.resolver.ids.len()..=root as usize).unwrap_or_default()
        {
            let id = match matches!(node.form, Form::Word).then(|| statement.word(node.span)) {
                Some(word)
                    if self.resolver.locals.is_some()
                        && let Some(local) = self.local_called(&word) =>
                {
                    self.push(Expr::Term(local))
                }
                Some(word) if self.store.signature.meaning(&word).is_none() => {
                    if let Cow::Owned(unusual) = &word {
                        self.inspect_name(node, unusual);
                    }
                    let name = self.name(&word, true);
                    self.resolver.exprs.push_term(name)
                }
                _ => self.resolve_compound(node)?,
            };
            self.resolver.ids.push(id);
        }
        self.resolver.usage.follow(self.store);
        Ok(self.resolver.ids[root as usize])
    }

    #[cold]
    fn local_called(&self, word: &str) -> Option<Term> {
        self.resolver.locals.as_ref()?.get(word).copied()
    }

    #[inline(always)]
    fn push(&mut self, expr: Expr) -> ExprId {
        self.resolver.exprs.push(self.store, expr)
    }

    /// Any node but a plain name.
    #[inline(never)]
    fn resolve_compound(&mut self, node: &Node) -> Result<ExprId> {
        let statement = self.statement;
        let id = |&arg: &NodeId| self.resolver.ids[arg as usize];
        let mut args: SmallVec<[ExprId; 4]> = match &node.args[..] {
            [first, second] => SmallVec::from_buf_and_len([id(first), id(second), 0, 0], 2),
            args => args.iter().map(id).collect(),
        };
        let after_sigil = Span { start: node.span.start + 1, ..node.span };
        let signature = &self.store.signature;
        let operator_at = |operator, at| {
            signature.operator(operator).ok_or_else(|| undeclared_operator(operator, at))
        };
        let sum = |operator, parts: &[ExprId]| {
            Expr::Sum(operator, parts.iter().copied().map(Summand::once).collect())
        };
        let expr = match node.form {
            Form::Word => {
                let word = statement.word(node.span);
                applied(callee(statement, signature, &word, 0, node.span)?, args, 1)
            }
            Form::Fresh => Expr::Term(self.name(&statement.word(after_sigil), false)),
            Form::Constant => Expr::Apply(
                self.store.signature.constant(&constant_name(statement, node.span)),
                args,
            ),
            Form::Variable if self.resolver.locals.is_some() => {
                Expr::Term(self.store.variable(&statement.word(after_sigil)))
            }
            Form::Variable => {
                let error = Diagnostic::refused("a message has no variables")
                    .at(node.span, "only a `rule` or a `role` has these");
                return Err(error.help("for a name, leave out the `?`"));
            }
            Form::Member => Expr::Member((self.member)(&statement.word(after_sigil), node.span)?),
            Form::Call { name, times } => {
                let word = statement.word(name);
                if matches!(&*word, "xor" | "XOR") {
                    if args.len() < 2 {
                        let fault = format!("takes 2 arguments or more, not {}", args.len());
                        let error = Diagnostic::about("xor", &fault).at(node.span, "too few");
                        return Err(error.help("write `a xor b`"));
                    }
                    sum(operator_at(Operator::Xor, name)?, &args)
                } else {
                    let meaning = callee(statement, signature, &word, args.len(), node.span)?;
                    applied(meaning, args, iterations(statement, meaning, times)?)
                }
            }
            Form::Tuple if args.len() < 2 => return Err(short_tuple(node.span)),
            Form::Tuple | Form::Group => return Ok(self.tuple(&args)),
            Form::Cipher { has_bars } => {
                let key = args.pop().unwrap_or_default();
                let head = self.resolver.exprs.head(self.store, key);
                let head = cipher(&self.store.signature, has_bars, head);
                Expr::Apply(head, smallvec![self.tuple(&args), key])
            }
            Form::BracedCall { name } => {
                let (meaning, key) =
                    (braced_callee(statement, signature, name)?, args.pop().unwrap_or_default());
                applied(meaning, smallvec![self.tuple(&args), key], 1)
            }
            Form::Hole => Expr::Hole(args[0]),
            Form::Sum { at, clash: Some(other), .. } => {
                let [first, second] = [at, other].map(|span| &statement.text[span]);
                let message = format!("`{first}` and `{second}` need brackets between them");
                let error =
                    Diagnostic::refused(message).at(other, "neither operator binds tighter");
                let help =
                    format!("write `(a {first} b) {second} c` or `a {first} (b {second} c)`");
                return Err(error.help(help));
            }
            Form::Sum { operator: Operator::Caret, .. }
                if let Some(group) = signature.exponents() =>
            {
                let exponent =
                    if let [_, only] = args[..] { only } else { self.push(sum(group, &args[1..])) };
                Expr::Apply(Symbol::POWER, smallvec![args[0], exponent])
            }
            Form::Sum { operator, at, .. } => sum(operator_at(operator, at)?, &args),
            Form::Multiple { operator, at, count } => {
                let operator = operator_at(operator, at)?;
                let count = multiplier(statement, signature.algebra(operator).kind, count)?;
                Expr::Sum(operator, vec![Summand { atom: args[0], degree: 0, count }])
            }
        };
        self.inspect(node, &expr);
        let is_cipher = matches!(expr, Expr::Apply(Symbol::ENC, _));
        let id = self.push(expr);
        if is_cipher {
            self.resolver.ciphers.push(id);
        }
        Ok(id)
    }

    #[inline]
    fn name(&mut self, word: &str, may_be_abbreviation: bool) -> Term {
        let name = self.store.name(word);
        self.abbreviations.value(name).filter(|_| may_be_abbreviation).unwrap_or_else(|| {
            self.resolver.used_names.set(name, true);
            self.resolver.usage.note(name, word, may_be_abbreviation);
            name
        })
    }

    fn tuple(&mut self, parts: &[ExprId]) -> ExprId {
        let pair = |rest, first| self.push(Expr::Apply(Symbol::PAIR, smallvec![first, rest]));
        parts.iter().copied().rev().reduce(pair).unwrap_or_default()
    }
}

fn iterations(statement: &Statement, meaning: Meaning, times: Option<Span>) -> Result<u32> {
    let Some(span) = times else { return Ok(1) };
    if !matches!(meaning, Meaning::Homomorphism(_)) {
        let error =
            Diagnostic::refused("only a homomorphism can be repeated with `^`").at(span, "here");
        return Err(error.help("write the function out each time"));
    }
    let times = statement.text[span][1..].parse();
    times.map_err(|_| Diagnostic::from(Stop::Degree).at(span, "too large"))
}

fn multiplier(statement: &Statement, kind: AlgebraKind, span: Span) -> Result<Count> {
    let (text, help) =
        (&statement.text[span], "the count says how many copies of the term are joined");
    parse_count(text, kind).map_err(|why| Diagnostic::about(text, why).at(span, "here").help(help))
}
