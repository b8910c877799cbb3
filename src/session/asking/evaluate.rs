//! `eval`: runs a recipe, as the intruder would.

use crate::kernel::{Meaning, Symbol, Term, natural};
use crate::language::ast::{Form, Node, NodeId, Statement};
use crate::language::diagnostic::{Diagnostic, Span, counted};
use crate::language::print::spelling;
use crate::session::{Goal, Owner, Result, Session};

/// Each elimination, with the arguments that it takes.
const ELIMINATIONS: [(Symbol, &str); 6] = [
    (Symbol::FST, "`<M, N>`"),
    (Symbol::SND, "`<M, N>`"),
    (Symbol::DEC, "`enc(M, K)` and `K`"),
    (Symbol::READ_SIGNED, "`sign(M, K)` and `pub(K)`"),
    (Symbol::UNBLIND, "`blind(M, R)` and `R`"),
    (Symbol::UNBLIND_SIGNED, "`sign(blind(M, R), K)` and `R`"),
];

/// A part of a recipe: its value, and the first part of it that the intruder does not have.
#[derive(Clone, Copy)]
struct Part {
    value: Term,
    unknown: Option<(Term, Span)>,
}

impl Session {
    pub(in crate::session) fn evaluate(
        &mut self,
        statement: &Statement,
        root: NodeId,
    ) -> Result<Term> {
        let open = self.state.first_goal().cloned();
        let mut parts: Vec<Part> = Vec::new();
        for (node, id) in statement.nodes.iter().zip(0..=root) {
            let args: Vec<Part> = node.args.iter().map(|&arg| parts[arg as usize]).collect();
            let mut unknown = args.iter().find_map(|arg| arg.unknown);
            let value = if let Some(elimination) = self.elimination(statement, node) {
                self.require_known(unknown)?;
                let value = self.eliminate(node, elimination, &args)?;
                self.resolver.resolve_next_as(value);
                value
            } else if node.form == Form::Hole {
                self.resolver.resolve_next_as(args[0].value);
                args[0].value
            } else {
                let value = self.term(statement, id, Owner::Proof)?;
                if !self.is_public(statement, node) {
                    unknown = Some((value, node.span));
                }
                value
            };
            let branch = open.clone().unwrap_or_else(|| Goal::root(value));
            let is_member = self.prover_at(&branch).1.gamma.contains(value);
            parts.push(Part { value, unknown: unknown.filter(|_| !is_member) });
        }
        let Part { value, unknown } = parts[root as usize];
        self.require_known(unknown).map(|()| value)
    }

    fn elimination(&self, statement: &Statement, node: &Node) -> Option<(Symbol, &'static str)> {
        let Form::Call { name, times: None } = node.form else { return None };
        let is_it = |own: &(Symbol, _)| spelling(&self.state.store, own.0) == statement.word(name);
        ELIMINATIONS.into_iter().find(is_it)
    }

    /// Whether anyone can make this node from its arguments.
    fn is_public(&self, statement: &Statement, node: &Node) -> bool {
        let signature = &self.state.store.signature;
        let meaning = match node.form {
            Form::Fresh | Form::Member => return false,
            Form::Word if signature.meaning(&statement.word(node.span)).is_none() => return false,
            Form::Word => signature.meaning(&statement.word(node.span)),
            _ => node.callee().and_then(|name| signature.callee(&statement.word(name))),
        };
        !matches!(meaning, Some(Meaning::Function(head, _)) if !signature.can_build(head))
    }

    fn eliminate(
        &mut self,
        node: &Node,
        (head, takes): (Symbol, &str),
        args: &[Part],
    ) -> Result<Term, Diagnostic> {
        let values: Vec<Term> = args.iter().map(|arg| arg.value).collect();
        natural::eliminate(&mut self.state.store, head, &values).ok_or_else(|| {
            // It is their form that is wrong, which a name would hide.
            let quoted = |value| format!("`{}`", self.state.speller().opened(value, 68));
            let given = match values[..] {
                [value] => format!("its argument is {}", quoted(value)),
                [first, second] => {
                    format!("its arguments are {} and {}", quoted(first), quoted(second))
                }
                _ => format!("it has {}", counted(values.len(), "argument")),
            };
            let name = spelling(&self.state.store, head);
            Diagnostic::failed(format!("the recipe fails at `{name}`"))
                .at(node.span, given)
                .help(format!("`{name}` takes {takes}"))
        })
    }

    fn require_known(&self, unknown: Option<(Term, Span)>) -> Result<()> {
        let Some((term, span)) = unknown else { return Ok(()) };
        let speller = self.state.speller();
        Err(Diagnostic::failed(format!("{} is not known", speller.quoted(term)))
            .at(span, "not in Γ, and not public")
            .help(format!("a recipe starts from members of Γ, such as `@1`; `derive {}` looks for a recipe for this", speller.named(term, 40)))
            .into())
    }
}
