//! Commands as they were written. Terms are flat arrays, so that no depth can overflow the stack.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::blocks::ProtocolCommand;
use super::directive::Directive;
use super::lexer;
use super::security::SecurityCommand;
use crate::kernel::{Algebra, Operator, RuleName};
use crate::language::diagnostic::Span;

/// A position in [`Statement::nodes`]. A node's arguments come just before it.
pub type NodeId = u32;
pub type Arguments = SmallVec<[NodeId; 4]>;
/// The left and right side of a rule.
pub type Sides = (NodeId, NodeId);

#[derive(Clone, Debug)]
pub struct Node {
    pub form: Form,
    pub span: Span,
    pub args: Arguments,
}

impl Node {
    /// The function of `f(…)` or `f{…}key`.
    pub fn callee(&self) -> Option<Span> {
        let (Form::Call { name, .. } | Form::BracedCall { name }) = self.form else { return None };
        Some(name)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Word,
    Fresh,
    Constant,
    Variable,
    Member,
    /// `f(…)`, or `h^N(…)`.
    Call {
        name: Span,
        times: Option<Span>,
    },
    /// `<…>`, or `(…)` with a comma.
    Tuple,
    /// `(…)` around one term.
    Group,
    /// `{…}key`, or with bars `{|…|}key`. The key is the last argument.
    Cipher {
        has_bars: bool,
    },
    /// `f{…}key`, for `f(<…>, key)`.
    BracedCall {
        name: Span,
    },
    /// `[…]`
    Hole,
    /// Terms joined by one operator. `clash` is the first other operator among them.
    Sum {
        operator: Operator,
        at: Span,
        clash: Option<Span>,
    },
    /// `term ** count`
    Multiple {
        operator: Operator,
        at: Span,
        count: Span,
    },
}

/// A term to assume, perhaps with a number or a label of the user's choice.
#[derive(Clone, Debug)]
pub struct Item {
    pub tags: SmallVec<[Span; 1]>,
    pub term: NodeId,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Span,
    pub arity: usize,
    pub private: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Number {
    pub value: usize,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum View {
    #[default]
    Tree,
    Linear,
    Natural,
    Recipe,
}

/// What a line asks for, and of whom.
#[derive(Clone, Debug)]
pub enum Request {
    Session(Command),
    Shell(Directive),
}

/// A command that a session carries out by itself.
#[derive(Clone, Debug)]
pub enum Command {
    Theory(Box<Algebra>),
    Fun(Vec<Function>),
    Pki,
    Rewrites(Vec<Sides>),
    SignaturesReveal,
    Let { name: Span, value: NodeId },
    Assume(SmallVec<[Item; 1]>),
    Forget(Arguments),
    Reset,
    Declarations,
    Nf(NodeId),
    Eval(NodeId),
    Derive(NodeId),
    Refute(NodeId),
    Assert { derivable: bool, terms: Arguments },
    Knowledge,
    Leaks(NodeId),
    Goal { gamma: Option<Vec<Item>>, goal: NodeId },
    Apply { rule: RuleName, argument: Option<NodeId> },
    Auto(Option<Number>),
    Hint,
    Goals,
    GoalDisplay { is_on: bool },
    Focus(Number),
    Undo(Option<Number>),
    Redo(Option<Number>),
    Abort,
    Qed(Option<Span>),
    Proofs,
    Use(Span),
    Show(View),
    Cuts,
    CutElim,
    CutElimTrivial,
    CutElimStep(Option<Number>),
    Normalize,
    NormalizeStep,
    Natural,
    Protocol(Box<ProtocolCommand>),
    Security(Box<SecurityCommand>),
}

/// One command, with the text and the nodes that it refers to.
#[derive(Clone, Copy)]
pub struct Statement<'a> {
    /// The command word in its canonical spelling.
    pub name: &'static str,
    pub request: &'a Request,
    pub span: Span,
    pub text: &'a str,
    pub nodes: &'a [Node],
}

impl<'a> Statement<'a> {
    #[inline]
    pub fn word(&self, span: Span) -> Cow<'a, str> {
        lexer::canonical(&self.text[span])
    }

    pub fn node(&self, id: NodeId) -> &'a Node {
        &self.nodes[id as usize]
    }
}
