//! Reading a user's rewrite rules, and saying why they are refused.

use std::rc::Rc;

use super::rewrite_command;
use crate::kernel::limits::{self, Stop};
use crate::kernel::term::{
    Meaning, RewriteFault, RewriteRule, Rewrites, Store, Term, check_rewrites,
};
use crate::language::ast::{Form, Node, NodeId, Statement};
use crate::language::diagnostic::{Diagnostic, Span, clip, listed};
use crate::language::meaning::{braced_callee, callee, cipher, constant_name};
use crate::language::speller::Speller;

/// An overlap is of no use in part, so only one that is too long to read is cut.
const LONGEST_OVERLAP: usize = 400;

pub fn read(
    store: &mut Store,
    statement: &Statement,
    sides: &[(NodeId, NodeId)],
) -> Result<Rewrites, Diagnostic> {
    let (mut patterns, mut rules): (Vec<Term>, _) = (Vec::new(), Vec::new());
    for &(left, right) in sides {
        let (left, right) = (left as usize, right as usize);
        if (left + 1 - patterns.len()).max(right - left) > limits::REWRITE_SYMBOLS {
            return Err(Stop::RewriteSize.into());
        }
        for node in &statement.nodes[patterns.len()..=right] {
            let args = node.args.iter().map(|&arg| patterns[arg as usize]).collect();
            patterns.push(pattern(store, statement, node, args)?);
        }
        let left_span = statement.nodes[left].span;
        if store.is_variable(patterns[left]) {
            let error = Diagnostic::refused("the left side of a rule cannot be a variable");
            return Err(error
                .at(left_span, "this would rewrite every term")
                .help("start it with a function"));
        }
        if store.head(patterns[left]).is_constructor() {
            let error =
                Diagnostic::refused("the left side of a rule cannot start with a constructor")
                    .at(left_span, "the calculus fixes what this means");
            return Err(error.help("start it with a function of your own. One may take over the name `enc`, `sign`, `blind` or `pub`, as in `fun enc/2`; only your rules then open it"));
        }
        let is_stray = |&at: &usize| {
            store.is_variable(patterns[at]) && !store.contains(patterns[left], patterns[at])
        };
        if let Some(stray) = (left + 1..=right).find(is_stray) {
            let error = Diagnostic::refused("the right side of a rule has a variable of its own");
            return Err(error
                .at(statement.nodes[stray].span, "not on the left side")
                .help("the left side must fix the value of each variable"));
        }
        rules.push([patterns[left], patterns[right]]);
    }
    Ok(store.rewrites(&rules))
}

fn pattern(
    store: &mut Store,
    statement: &Statement,
    node: &Node,
    mut args: Vec<Term>,
) -> Result<Term, Diagnostic> {
    let algebraic = |span| {
        Diagnostic::refused("a rule cannot have a symbol of an AC theory")
            .at(span, "this belongs to another theory")
            .help("theories can be combined only if their symbols differ")
    };
    let function = |meaning, span| {
        if let Meaning::Function(head, _) = meaning { Ok(head) } else { Err(algebraic(span)) }
    };
    let signature = &mut store.signature;
    let head = match node.form {
        Form::Tuple if args.len() < 2 => {
            return Err(Diagnostic::refused("a tuple has two parts or more")
                .at(node.span, "this has one")
                .help("leave out the angle brackets"));
        }
        Form::Group | Form::Tuple => return Ok(tuple(store, &args)),
        Form::Variable => return Ok(store.variable(&statement.word(node.span)[1..])),
        Form::Constant => signature.constant(&constant_name(statement, node.span)),
        Form::Cipher { .. } | Form::BracedCall { .. } => {
            let (body, key) = args.split_at(args.len() - 1);
            args = vec![tuple(store, body), key[0]];
            match node.form {
                Form::BracedCall { name } => {
                    function(braced_callee(statement, &store.signature, name)?, name)?
                }
                form => cipher(
                    &store.signature,
                    form == Form::Cipher { has_bars: true },
                    store.head(args[1]),
                ),
            }
        }
        Form::Sum { at, .. } | Form::Multiple { at, .. } => return Err(algebraic(at)),
        Form::Call { name, times }
            if times.is_some() || matches!(&*statement.word(name), "xor" | "XOR") =>
        {
            return Err(algebraic(name));
        }
        Form::Call { name, .. } => {
            function(callee(statement, signature, &statement.word(name), args.len(), name)?, name)?
        }
        Form::Word if signature.meaning(&statement.word(node.span)).is_some() => function(
            callee(statement, signature, &statement.word(node.span), 0, node.span)?,
            node.span,
        )?,
        Form::Word | Form::Fresh | Form::Member | Form::Hole => {
            let word = clip(statement.word(node.span).trim_start_matches(['~', '@']), 40);
            return Err(Diagnostic::refused("a rule cannot have a name").at(node.span, "neither a variable nor a function").help(format!(
                "for a variable write `?{word}`; for a secret constant declare `fun {word}/0 private`, and for a public one `fun {word}/0`"
            )));
        }
    };
    Ok(store.construct(head, &args))
}

fn tuple(store: &mut Store, parts: &[Term]) -> Term {
    store.tuple(parts).expect("a tuple has parts")
}

pub fn check(store: &mut Store, new: &Rc<Rewrites>, whole: Span) -> Result<(), Diagnostic> {
    let Err(fault) = check_rewrites(store, new) else { return Ok(()) };
    let (store, speller) = (&*store, Speller::plain(store));
    let command = |rule: RewriteRule| format!("`{}`", clip(&rewrite_command(store, &[rule]), 200));
    Err(match fault {
        RewriteFault::Stop(stop) => stop.into(),
        RewriteFault::Loops(terms) => {
            let later: Vec<_> = terms[1..].iter().map(|&term| speller.quoted(term)).collect();
            let again = if terms.last() == terms.first() { "which is where it began" } else { "to which the same steps apply again" };
            Diagnostic::refused("the rules would not be convergent: rewriting never ends")
                .at(whole, "this closes a loop")
                .help(format!("{} rewrites to {}, {again}", speller.quoted(terms[0]), later.join(", then to ")))
                .help("a rule goes one way, towards simpler terms. For a commutative operator, see `help theory`")
        }
        RewriteFault::Unordered(rule) => Diagnostic::refused("the rules cannot be shown to terminate")
            .at(whole, "no order puts each left side above its right")
            .help(format!("{} may apply again to its own result; no loop was found, but nor was a path order or a weighing", command(rule)))
            .help("make each right side simpler than its left, or turn a rule round"),
        RewriteFault::Diverges { overlap, completion } => {
            let [peak, first, second] = [overlap.peak, overlap.results[0], overlap.results[1]].map(|term| format!("`{}`", speller.brief(term, LONGEST_OVERLAP)));
            let [own, other] = overlap.rules;
            let other = if other == own { "itself".into() } else { command(other) };
            let label = if new.rules.len() == 1 { format!("overlaps {other}") } else { format!("{} overlaps {other}", command(own)) };
            let error = Diagnostic::refused("the rules would not be convergent: a critical pair does not join")
                .at(whole, label)
                .help(format!("{peak} rewrites to both {first} and {second}"));
            let missing = store.rewrites(&completion.rules).rules;
            if missing.is_empty() {
                return Err(error.help("change one of the rules, or declare with it a rule that joins the two results"));
            }
            let named: Vec<_> = missing.iter().map(|&rule| command(rule)).collect();
            let standing = if completion.is_guessed { "but adds an equation: check that it holds in your model" } else { "and follows from it" };
            error
                .help(format!("{} would complete the set, {standing}", listed(&named, "with")))
                .help(format!("declare them at once: `{}`", rewrite_command(store, &[&new.rules[..], &missing].concat())))
        }
    })
}
