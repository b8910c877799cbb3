//! Reading a user's rewrite rule, and saying why one is refused.

use super::command;
use crate::diagnostic::{Diagnostic, Span, clip};
use crate::limits::{self, Stop};
use crate::syntax::ast::{Form, Node, NodeId, Statement};
use crate::syntax::meaning::{callee, constant_name};
use crate::syntax::speller::Speller;
use crate::term::{
    Declaration, Meaning, RewriteFault, RewriteRule, Store, Symbol, SymbolInfo, Term, Theory,
    check_rewrite,
};

pub fn read(
    store: &mut Store,
    statement: &Statement,
    left: NodeId,
    right: NodeId,
) -> Result<RewriteRule, Diagnostic> {
    if (left as usize + 1).max((right - left) as usize) > limits::REWRITE_SYMBOLS {
        return Err(Stop::RewriteSize.into());
    }
    // Outer symbols first: `dec(enc(…))` is refused for its constructor, whatever is inside.
    let heads: Vec<_> = statement
        .nodes
        .iter()
        .rev()
        .map(|node| pattern_head(store, statement, node))
        .collect::<Result<_, _>>()?;
    let mut patterns: Vec<Term> = Vec::new();
    for (node, head) in statement.nodes.iter().zip(heads.into_iter().rev()) {
        let args: Vec<Term> = node.args.iter().map(|&arg| patterns[arg as usize]).collect();
        patterns.push(head.map_or_else(|| args[0], |head| store.construct(head, &args)));
    }
    let (left_span, left_side) = (statement.node(left).span, patterns[left as usize]);
    if store.is_variable(left_side) {
        let error = Diagnostic::refused("the left side of a rule cannot be a variable");
        return Err(error
            .at(left_span, "this would rewrite every term")
            .help("start it with a function"));
    }
    let mut on_right = statement.nodes.iter().zip(&patterns).skip(left as usize + 1);
    if let Some((node, _)) =
        on_right.find(|&(_, &term)| store.is_variable(term) && !store.contains(left_side, term))
    {
        let error =
            Diagnostic::refused("not a subterm rule: its right side has a variable of its own");
        return Err(error.at(node.span, "not on the left side").help(SUBTERM_RULES));
    }
    Ok(RewriteRule {
        head: store.head(left_side),
        left: left_side,
        right: patterns[right as usize],
    })
}

/// The symbol that a node of a rule stands for. Brackets have none.
fn pattern_head(
    store: &mut Store,
    statement: &Statement,
    node: &Node,
) -> Result<Option<Symbol>, Diagnostic> {
    let signature = &mut store.signature;
    let outside = |what: &str, span| {
        Diagnostic::refused(format!("a rule cannot have {what}: it is over public functions only"))
            .at(span, "not a public function")
    };
    let constructor = |span| {
        outside("a constructor", span)
            .help("declare functions of your own in its place, as in `fun aenc/2, adec/2, pk/1`")
    };
    let algebraic = |span| {
        outside("a symbol of an AC theory", span)
            .help("theories can be combined only if their symbols differ")
    };
    let name = match node.form {
        Form::Group => return Ok(None),
        Form::Variable => {
            return Ok(Some(
                signature.symbol(SymbolInfo::Variable(statement.word(node.span)[1..].into())),
            ));
        }
        Form::Constant => {
            return Ok(Some(signature.constant(&constant_name(statement, node.span))));
        }
        Form::Tuple | Form::Cipher => return Err(constructor(node.span)),
        Form::Sum { at, .. } | Form::Multiple { at, .. } => return Err(algebraic(at)),
        Form::Call { name, times }
            if times.is_some() || matches!(&*statement.word(name), "xor" | "XOR") =>
        {
            return Err(algebraic(name));
        }
        Form::Call { name, .. } => name,
        Form::Word if signature.meaning(&statement.word(node.span)).is_some() => node.span,
        Form::Word | Form::Fresh | Form::Member | Form::Hole => {
            let word = clip(statement.word(node.span).trim_start_matches(['~', '@']), 40);
            let advice = format!(
                "for a variable write `?{word}`; for a public constant declare `fun {word}/0`"
            );
            return Err(outside("a name", node.span).help(advice));
        }
    };
    match callee(signature, &statement.word(name), node.args.len(), name)? {
        Meaning::Function(head, _) if signature.theory(head) == Some(Theory::Rewriting) => {
            Ok(Some(head))
        }
        Meaning::Function(head, _) if head <= Symbol::PUB => Err(constructor(name)),
        Meaning::Function(..) => {
            Err(outside("a private function", name).help("declare it without `private`"))
        }
        _ => Err(algebraic(name)),
    }
}

pub fn check(
    store: &mut Store,
    rule: RewriteRule,
    right: Span,
    whole: Span,
) -> Result<(), Diagnostic> {
    let verdict = check_rewrite(store, rule);
    let speller = Speller::plain(store);
    let command = |rule| clip(&command(store, Declaration::Rewrite(rule)), 200);
    match verdict {
        Err(RewriteFault::NotSubterm) => Err(Diagnostic::refused("not a subterm rule")
            .at(right, "neither a proper subterm of the left side, nor ground")
            .help(SUBTERM_RULES)),
        Err(RewriteFault::ReducibleRight(owner)) => Err(Diagnostic::refused(format!(
            "the right side of `{}` would not be in normal form",
            command(owner)
        ))
        .at(
            if owner == rule { right } else { whole },
            format!("{} can be rewritten", speller.quoted(owner.right)),
        )
        .help("a ground right side must be a term that no rule applies to")),
        Err(RewriteFault::Diverges { peak, results, other }) => {
            let [peak, first, second] =
                [peak, results[0], results[1]].map(|term| speller.quoted(term));
            let other =
                if other == rule { "itself".into() } else { format!("`{}`", command(other)) };
            Err(Diagnostic::refused(
                "the rules would not be convergent: a critical pair does not join",
            )
            .at(whole, format!("overlaps {other}"))
            .help(format!("{peak} rewrites to both {first} and {second}"))
            .help("change one of the rules, or first declare a rule that joins the two results"))
        }
        Ok(()) => Ok(()),
    }
}

const SUBTERM_RULES: &str =
    "the right side must be a proper subterm of the left, or a ground term in normal form";
