//! The grammar of everything after a command word, except paths and fixed words.
//!
//! ```text
//! term     = multiple (OPERATOR multiple)*
//! multiple = primary (DOUBLED-OPERATOR COUNT)?
//! primary  = WORD | WORD ("^" N)? "(" list? ")" | "~" WORD | "'" TEXT "'" | "$" WORD | "?" WORD
//!          | "@" WORD | "<" list ">" | "(" list ")" | "[" term "]" | "{" list "}" key
//! key      = "_" "{" list "}" | "_"? primary
//! list     = term ("," term)*
//! items    = (WORD ":")* term ("," items)?
//! sequent  = items? "|-" term | term
//! function = WORD "/" N WORD?
//! ```
//!
//! No two alternatives share a recursive prefix, so parsing takes linear time.

use std::cell::RefCell;

use chumsky::error::Error;
use chumsky::extra;
use chumsky::label::LabelError;
use chumsky::prelude::*;
use smallvec::{SmallVec, smallvec};

use super::ast::{Arguments, Form, Item, Node, NodeId};
use super::lexer::{Bracket, Token};
use crate::diagnostic::Span;
use crate::term::Operator;

type Input<'a> = &'a [Token];

/// The error type is a parameter: parsing runs with none, and again with a rich one if it fails.
pub trait Fault<'a>: Error<'a, Input<'a>> + LabelError<'a, Input<'a>, &'static str> + 'a {}
impl<'a, E: Error<'a, Input<'a>> + LabelError<'a, Input<'a>, &'static str> + 'a> Fault<'a> for E {}

pub trait Rule<'a, O, E: Fault<'a>>: Parser<'a, Input<'a>, O, extra::Err<E>> + Clone {}
impl<'a, O, E: Fault<'a>, P: Parser<'a, Input<'a>, O, extra::Err<E>> + Clone> Rule<'a, O, E> for P {}

/// Where the tokens are in the text, and where the nodes go.
#[derive(Clone, Copy)]
pub struct Builder<'a> {
    pub spans: &'a [Span],
    pub nodes: &'a RefCell<Vec<Node>>,
}

impl<'a> Builder<'a> {
    fn span(self, tokens: SimpleSpan) -> Span {
        self.spans[tokens.start].to(self.spans[tokens.end - 1])
    }

    fn node(self, form: Form, tokens: SimpleSpan, args: Arguments) -> NodeId {
        let mut nodes = self.nodes.borrow_mut();
        nodes.push(Node { form, span: self.span(tokens), args });
        nodes.len() as NodeId - 1
    }

    fn token<E: Fault<'a>>(self, token: Token) -> impl Rule<'a, Span, E> {
        just(token).map_with(move |_, e| self.span(e.span()))
    }

    /// `xor` is an operator only where one can stand.
    pub fn word<E: Fault<'a>>(self) -> impl Rule<'a, Span, E> {
        self.token(Token::Word).or(self.token(Token::Operator(Operator::Xor))).labelled("a name")
    }

    pub fn term<E: Fault<'a>>(self) -> impl Rule<'a, NodeId, E> {
        recursive(move |term| {
            let list = list(term.clone());
            let within = |bracket| (just(Token::Open(bracket)), just(Token::Close(bracket)));
            let enclosed = |bracket| {
                let (open, close) = within(bracket);
                list.clone().delimited_by(open, close)
            };
            let (open, close) = within(Bracket::Round);
            let call = (self.token(Token::Iteration).or_not())
                .then(list.clone().or_not().delimited_by(open, close));
            let named = self.word().then(call.or_not()).map(|(name, call)| match call {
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
            let (open, close) = within(Bracket::Square);
            let plain = choice((
                named,
                leaf.map(|form| (form, Arguments::new())),
                enclosed(Bracket::Angle).map(|args| (Form::Tuple, args)),
                enclosed(Bracket::Round).map(tuple),
                term.delimited_by(open, close).map(|inner| (Form::Hole, smallvec![inner])),
            ));
            let braces = enclosed(Bracket::Curly);
            let primary = recursive(move |primary| {
                let braced = braces.clone().map(tuple);
                let braced =
                    braced.map_with(move |(form, args), e| self.node(form, e.span(), args));
                let unbraced = just(Token::Open(Bracket::Curly)).not().ignore_then(primary.clone());
                let key = just(Token::Subscript).ignore_then(braced.or(unbraced)).or(primary);
                let cipher = braces.then(key.labelled("a key")).map(|(mut args, key)| {
                    args.push(key);
                    (Form::Cipher, args)
                });
                plain.or(cipher).map_with(move |(form, args), e| self.node(form, e.span(), args))
            });
            self.sum(self.multiple(primary.labelled("a term")))
        })
    }

    fn multiple<E: Fault<'a>>(self, primary: impl Rule<'a, NodeId, E>) -> impl Rule<'a, NodeId, E> {
        let doubled = select! { Token::Doubled(operator) = e => (operator, self.span(e.span())) };
        let count = self.token(Token::Word).or(self.token(Token::Negative)).labelled("a count");
        primary.then(doubled.then(count).or_not()).map_with(move |(term, times), e| match times {
            Some(((operator, at), count)) => {
                self.node(Form::Multiple { operator, at, count }, e.span(), smallvec![term])
            }
            None => term,
        })
    }

    fn sum<E: Fault<'a>>(self, operand: impl Rule<'a, NodeId, E>) -> impl Rule<'a, NodeId, E> {
        let operator = select! { Token::Operator(operator) = e => (operator, self.span(e.span())) };
        let rest =
            operator.labelled("an operator").then(operand.clone()).repeated().collect::<Vec<_>>();
        operand.then(rest).map_with(move |(first, rest), e| {
            let Some(&((operator, at), _)) = rest.first() else { return first };
            let other = rest.iter().find(|((other, _), _)| !other.is_same_as(operator));
            let form = Form::Sum { operator, at, clash: other.map(|&((_, at), _)| at) };
            self.node(
                form,
                e.span(),
                [first].into_iter().chain(rest.iter().map(|next| next.1)).collect(),
            )
        })
    }

    pub fn items<E: Fault<'a>>(self) -> impl Rule<'a, SmallVec<[Item; 1]>, E> {
        let tag = self.word().labelled("a term").then_ignore(just(Token::Colon));
        let tags = empty().to(SmallVec::new()).foldl(tag.repeated(), pushed);
        list(tags.then(self.term()).map(|(tags, term)| Item { tags, term }))
    }

    /// The items, and the term after `|-` if there is one.
    pub fn sequent<E: Fault<'a>>(self) -> impl Rule<'a, (SmallVec<[Item; 1]>, Option<NodeId>), E> {
        let right = just(Token::Turnstile).ignore_then(self.term());
        let bare = right.clone().map(|goal| (SmallVec::new(), Some(goal)));
        self.items().then(right.or_not()).or(bare)
    }

    /// Each function's name, arity and attribute.
    pub fn functions<E: Fault<'a>>(
        self,
    ) -> impl Rule<'a, SmallVec<[(Span, Span, Option<Span>); 1]>, E> {
        let word = self.token(Token::Word);
        let (open, close) =
            (just(Token::Open(Bracket::Square)), just(Token::Close(Bracket::Square)));
        let attribute =
            word.clone().or(word.clone().delimited_by(open, close)).labelled("`private`");
        let arity = just(Token::Slash).ignore_then(word.clone().labelled("the arity"));
        list(group((word.labelled("a name"), arity, attribute.or_not())))
    }
}

/// One or more, with commas between them.
pub fn list<'a, A: smallvec::Array, E: Fault<'a>>(
    item: impl Rule<'a, A::Item, E>,
) -> impl Rule<'a, SmallVec<A>, E> {
    let first = item.clone().map(|item| pushed(SmallVec::new(), item));
    first.foldl(just(Token::Comma).ignore_then(item).repeated(), pushed)
}

fn pushed<A: smallvec::Array>(mut items: SmallVec<A>, item: A::Item) -> SmallVec<A> {
    items.push(item);
    items
}
