//! Commands as they were written. Terms are flat arrays, so that no depth can overflow the stack.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::lexer;
use crate::diagnostic::Span;
use crate::kernel::RuleName;
use crate::term::{Algebra, Operator};

/// A position in [`Statement::nodes`]. A node's arguments come just before it.
pub type NodeId = u32;
pub type Arguments = SmallVec<[NodeId; 4]>;

#[derive(Clone, Debug)]
pub struct Node {
    pub form: Form,
    pub span: Span,
    pub args: Arguments,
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
    /// `{…}key`. The key is the last argument.
    Cipher,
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

#[derive(Clone, Debug)]
pub struct Path {
    pub text: String,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Json,
    Script,
    Latex { view: View, is_fragment: bool },
    Dot,
    Html,
}

impl Format {
    /// Whether the program itself reads this format.
    pub fn can_be_read(self) -> bool {
        matches!(self, Self::Json | Self::Script)
    }
}

#[derive(Clone, Debug)]
pub enum Command {
    Theory(Box<Algebra>),
    Fun(Vec<Function>),
    Rewrite {
        left: NodeId,
        right: NodeId,
    },
    SignaturesReveal,
    Let {
        name: Span,
        value: NodeId,
    },
    Assume(SmallVec<[Item; 1]>),
    Forget(Arguments),
    Reset,
    Nf(NodeId),
    Derive(NodeId),
    Assert {
        derivable: bool,
        term: NodeId,
    },
    Knowledge,
    Leaks(NodeId),
    Goal {
        gamma: Option<Vec<Item>>,
        goal: NodeId,
    },
    Apply {
        rule: RuleName,
        argument: Option<NodeId>,
    },
    Auto(Option<Number>),
    Hint,
    Goals,
    /// Whether to show the goals after each step.
    GoalDisplay(bool),
    Focus(Number),
    Undo,
    Redo,
    Abort,
    Qed(Option<Span>),
    Proofs,
    Use(Span),
    Show(View),
    Cuts,
    CutElim,
    CutElimStep(Option<Number>),
    Normalize,
    NormalizeStep,
    Natural,
    Load(Path),
    Save(Path),
    Export(Format, Path),
    Import(Path),
    Help(Option<Span>),
    Tutorial,
    More,
    Quit,
}

/// One command, with the text and the nodes that it refers to.
pub struct Statement<'a> {
    /// The command word in its canonical spelling.
    pub name: &'static str,
    pub command: &'a Command,
    pub span: Span,
    pub text: &'a str,
    pub nodes: &'a [Node],
}

impl<'a> Statement<'a> {
    #[inline]
    pub fn word(&self, span: Span) -> Cow<'a, str> {
        lexer::canonical(&self.text[span.range()])
    }

    pub fn node(&self, id: NodeId) -> &'a Node {
        &self.nodes[id as usize]
    }
}
