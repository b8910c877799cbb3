//! The grammar of everything after a command word, except paths and fixed words.
//!
//! ```text
//! term     = multiple (OPERATOR multiple)*
//! multiple = primary (DOUBLED-OPERATOR COUNT)?
//! primary  = WORD | WORD ("^" N)? "(" list? ")" | "~" WORD | "'" TEXT "'" | "$" WORD | "?" WORD
//!          | "@" WORD | "<" list ">" | "(" list ")" | "[" term "]" | "{" list "}" key
//!          | "{|" list "|}" key | WORD "{" list "}" key
//! key      = "_" "{" list "}" | "_"? primary
//! list     = term ("," term)*
//! items    = (WORD ":")* term ("," items)?
//! sequent  = items? "|-" term | term
//! function = WORD "/" N WORD?
//! ```
//!
//! A minus sign is read too, as a call that no signature has, so that the error can name the inverse
//! that is in force.
//!
//! No two alternatives share a recursive prefix, so parsing takes linear time.
//!
//! chumsky inlines a production into each place that uses it, for each error type and each mode, so
//! unboxed nesting multiplies the code to compile. Whatever is used twice here is boxed.

use std::cell::{Cell, RefCell};

use chumsky::error::{EmptyErr, Error};
use chumsky::extra;
use chumsky::prelude::*;
use chumsky::recursive::Direct;
use smallvec::{SmallVec, smallvec};

use super::ast::{Arguments, Form, Item, Node, NodeId};
use super::lexer::{Bracket, Token};
use crate::kernel::Operator;
use crate::language::diagnostic::Span;

type Input<'a> = &'a [Token];

/// The error type is a parameter: parsing runs with none, and again with a rich one if it fails.
pub trait Fault<'a>: Error<'a, Input<'a>> + 'a {
    const IS_RICH: bool;

    /// Says what `production` stands for, in an error. A label costs time even when nothing fails.
    fn named<O>(
        label: &'static str,
        production: impl Production<'a, O, Self>,
    ) -> impl Production<'a, O, Self>;
}

impl<'a> Fault<'a> for EmptyErr {
    const IS_RICH: bool = false;

    fn named<O>(
        _: &'static str,
        production: impl Production<'a, O, Self>,
    ) -> impl Production<'a, O, Self> {
        production
    }
}

impl<'a> Fault<'a> for Rich<'a, Token> {
    const IS_RICH: bool = true;

    fn named<O>(
        label: &'static str,
        production: impl Production<'a, O, Self>,
    ) -> impl Production<'a, O, Self> {
        production.labelled(label)
    }
}

pub trait Production<'a, O, E: Fault<'a>>: Parser<'a, Input<'a>, O, extra::Err<E>> + Clone {}
impl<'a, O, E: Fault<'a>, P: Parser<'a, Input<'a>, O, extra::Err<E>> + Clone> Production<'a, O, E>
    for P
{
}

pub type TermProduction<'a, E> = Recursive<Direct<'a, 'a, Input<'a>, NodeId, extra::Err<E>>>;

/// The nodes of a batch of commands, and where the one being parsed starts.
#[derive(Default)]
pub struct Workspace {
    nodes: RefCell<Vec<Node>>,
    first_node: Cell<usize>,
    pub first_token: Cell<usize>,
}

impl Workspace {
    pub fn with_room(nodes: usize) -> Self {
        Self { nodes: Vec::with_capacity(nodes).into(), ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.nodes.borrow().len()
    }

    pub fn begin_command(&self) -> usize {
        self.first_node.set(self.len());
        self.len()
    }

    pub fn take(&self) -> Vec<Node> {
        self.nodes.take()
    }
}

#[derive(Clone, Copy)]
pub struct Builder<'a> {
    /// Where each token of the batch is in the text.
    pub spans: &'a [Span],
    pub workspace: &'a Workspace,
}

impl<'a> Builder<'a> {
    #[inline]
    fn span(self, tokens: SimpleSpan) -> Span {
        let first = self.workspace.first_token.get();
        self.spans[first + tokens.start].to(self.spans[first + tokens.end - 1])
    }

    #[inline]
    fn node(self, form: Form, tokens: SimpleSpan, args: Arguments) -> NodeId {
        let mut nodes = self.workspace.nodes.borrow_mut();
        nodes.push(Node { form, span: self.span(tokens), args });
        (nodes.len() - 1 - self.workspace.first_node.get()) as NodeId
    }

    fn token<E: Fault<'a>>(self, token: Token) -> impl Production<'a, Span, E> {
        just(token).map_with(move |_, e| self.span(e.span()))
    }

    /// `xor` is an operator only where one can stand.
    pub fn word<E: Fault<'a>>(self) -> impl Production<'a, Span, E> {
        let word =
            select! { Token::Word | Token::Operator(Operator::Xor) = e => self.span(e.span()) };
        E::named("a name", word)
    }

    pub fn term<E: Fault<'a>>(self) -> TermProduction<'a, E> {
        recursive(move |term| {
            let list = list(term.clone()).boxed();
            let enclosed = |bracket| within(bracket, list.clone());
            let call = (self.token(Token::Iteration).or_not())
                .then(within(Bracket::Round, list.clone().or_not()));
            let named = self
                .word()
                .then_ignore(just(Token::Open(Bracket::Curly)).not())
                .then(call.or_not())
                .map(|(name, call)| match call {
                    Some((times, args)) => (Form::Call { name, times }, args.unwrap_or_default()),
                    None => (Form::Word, Arguments::new()),
                });
            let leaf = select! {
                Token::Fresh => Form::Fresh,
                Token::Constant => Form::Constant,
                Token::Variable => Form::Variable,
                Token::Member => Form::Member,
            };
            let tuple =
                |args: Arguments| (if args.len() == 1 { Form::Group } else { Form::Tuple }, args);
            let plain = choice((
                named,
                leaf.map(|form| (form, Arguments::new())),
                enclosed(Bracket::Angle).map(|args| (Form::Tuple, args)),
                enclosed(Bracket::Round).map(tuple),
                within(Bracket::Square, term).map(|inner| (Form::Hole, smallvec![inner])),
            ));
            let plain = plain.map_with(move |(form, args), e| self.node(form, e.span(), args));
            let braces = enclosed(Bracket::Curly).boxed();
            let subscript = braces
                .clone()
                .map(tuple)
                .map_with(move |(form, args), e| self.node(form, e.span(), args));
            let primary = recursive(|primary| {
                let key =
                    just(Token::Subscript).ignore_then(subscript.or(primary.clone())).or(primary);
                let function =
                    self.token(Token::Word).then_ignore(just(Token::Open(Bracket::Curly)).rewind());
                let form = |name: Option<Span>| {
                    name.map_or(Form::Cipher { has_bars: false }, |name| Form::BracedCall { name })
                };
                let body = choice((
                    function.or_not().map(form).then(braces),
                    enclosed(Bracket::Barred).map(|args| (Form::Cipher { has_bars: true }, args)),
                ));
                let cipher =
                    body.then(E::named("a key", key)).map_with(move |((form, args), key), e| {
                        self.node(form, e.span(), pushed(args, key))
                    });
                plain.or(cipher.boxed())
            });
            let negation = self.negation(E::named("a term", primary.clone())).boxed();
            let operand = self.multiple(E::named("a term", primary.or(negation.clone())));
            self.lone_word().or(self.sum(operand, negation))
        })
    }

    fn negation<E: Fault<'a>>(
        self,
        primary: impl Production<'a, NodeId, E>,
    ) -> impl Production<'a, NodeId, E> {
        let sign = select! { Token::Dash = e => self.span(e.span()) };
        let number = select! { Token::Negative = e => self.span(e.span()) };
        let sign_of = |number: Span| Span { end: number.start + 1, ..number };
        let signed = sign.then(primary).map(|(sign, term)| (sign, smallvec![term]));
        signed.or(number.map(move |number| (sign_of(number), Arguments::new()))).map_with(
            move |(name, args), e| self.node(Form::Call { name, times: None }, e.span(), args),
        )
    }

    /// A short cut for the commonest term, a word with nothing after it. Errors never come this way.
    fn lone_word<E: Fault<'a>>(self) -> impl Production<'a, NodeId, E> {
        let ends = select! { Token::Comma | Token::Close(_) => () }.or(end());
        let word = select! { Token::Word if !E::IS_RICH => () };
        word.then_ignore(ends.rewind())
            .map_with(move |(), e| self.node(Form::Word, e.span(), Arguments::new()))
    }

    fn multiple<E: Fault<'a>>(
        self,
        primary: impl Production<'a, NodeId, E>,
    ) -> impl Production<'a, NodeId, E> {
        let doubled = select! { Token::Doubled(operator) = e => (operator, self.span(e.span())) };
        let count = E::named("a count", self.token(Token::Word).or(self.token(Token::Negative)));
        primary.then(doubled.then(count).or_not()).map_with(move |(term, times), e| match times {
            Some(((operator, at), count)) => {
                self.node(Form::Multiple { operator, at, count }, e.span(), smallvec![term])
            }
            None => term,
        })
    }

    fn sum<E: Fault<'a>>(
        self,
        operand: impl Production<'a, NodeId, E>,
        negation: impl Production<'a, NodeId, E>,
    ) -> impl Production<'a, NodeId, E> {
        let operator = select! { Token::Operator(operator) = e => (operator, self.span(e.span())) };
        let minus = negation.map_with(move |id, e| ((Operator::Plus, self.span(e.span())), id));
        let next = E::named("an operator", operator).then(operand.clone()).or(minus);
        let rest = next.repeated().collect::<Vec<_>>();
        operand.then(rest).map_with(move |(first, rest), e| {
            let Some(&((operator, at), _)) = rest.first() else { return first };
            let other = rest.iter().find(|((other, _), _)| !other.is_same_as(operator));
            let form = Form::Sum { operator, at, clash: other.map(|&((_, at), _)| at) };
            let args = [first].into_iter().chain(rest.iter().map(|next| next.1));
            self.node(form, e.span(), args.collect())
        })
    }

    pub fn items<E: Fault<'a>>(
        self,
        term: impl Production<'a, NodeId, E>,
    ) -> impl Production<'a, SmallVec<[Item; 1]>, E> {
        let tag = E::named("a term", self.word()).then_ignore(just(Token::Colon));
        let tags = empty().map(|()| SmallVec::new()).foldl(tag.repeated(), pushed);
        list(tags.then(term).map(|(tags, term)| Item { tags, term }))
    }

    /// The items, and the term after `|-` if there is one.
    pub fn sequent<E: Fault<'a>>(
        self,
        term: impl Production<'a, NodeId, E>,
    ) -> impl Production<'a, (SmallVec<[Item; 1]>, Option<NodeId>), E> {
        let right = just(Token::Turnstile).ignore_then(term.clone());
        let bare = right.clone().map(|goal| (SmallVec::new(), Some(goal)));
        self.items(term).then(right.or_not()).or(bare)
    }

    /// Each function's name, arity and attribute.
    pub fn functions<E: Fault<'a>>(
        self,
    ) -> impl Production<'a, SmallVec<[(Span, Span, Option<Span>); 1]>, E> {
        let word = self.token(Token::Word);
        let attribute =
            E::named("`private`", word.clone().or(within(Bracket::Square, word.clone())));
        let arity = just(Token::Slash).ignore_then(E::named("the arity", word.clone()));
        list(group((E::named("a name", word), arity, attribute.or_not())))
    }
}

fn within<'a, O, E: Fault<'a>>(
    bracket: Bracket,
    inner: impl Production<'a, O, E>,
) -> impl Production<'a, O, E> {
    inner.delimited_by(just(Token::Open(bracket)), just(Token::Close(bracket)))
}

/// One or more, with commas between them.
pub fn list<'a, A: smallvec::Array, E: Fault<'a>>(
    item: impl Production<'a, A::Item, E>,
) -> impl Production<'a, SmallVec<A>, E> {
    let first = item.clone().map(|item| pushed(SmallVec::new(), item));
    first.foldl(just(Token::Comma).ignore_then(item).repeated(), pushed)
}

fn pushed<A: smallvec::Array>(mut items: SmallVec<A>, item: A::Item) -> SmallVec<A> {
    items.push(item);
    items
}
