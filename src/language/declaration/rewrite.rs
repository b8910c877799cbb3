//! Reading a user's rewrite rules, and saying why they are refused.

use super::{completion, loops, rewrite_command};
use crate::kernel::term::convergence::{Overlap, RewriteFault};
use crate::kernel::{Meaning, RewriteRule, Rewrites, Stop, Store, Term, limits};
use crate::language::ast::{Form, Node, Sides, Statement};
use crate::language::diagnostic::{Diagnostic, Result, Span, clip, listed};
use crate::language::meaning::{braced_callee, callee, cipher, constant_name, short_tuple};
use crate::language::speller::Speller;

/// An overlap is of no use in part, so only one that is too long to read is cut.
const LONGEST_OVERLAP: usize = 400;

pub fn read(store: &mut Store, statement: &Statement, sides: &[Sides]) -> Result<Rewrites> {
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
            return Err(Diagnostic::refused("the left side of a rule cannot be a variable")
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
            return Err(Diagnostic::refused("the right side of a rule has a variable of its own")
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
) -> Result<Term> {
    let algebraic = |span| {
        Diagnostic::refused("a rule cannot have a symbol of an AC theory")
            .at(span, "this belongs to another theory")
            .help("theories can be combined only if their symbols differ")
    };
    let function = |meaning, span| {
        if let Meaning::Function(head, _) = meaning { Ok(head) } else { Err(algebraic(span)) }
    };
    let (signature, word) = (&mut store.signature, statement.word(node.span));
    let head = match node.form {
        Form::Tuple if args.len() < 2 => return Err(short_tuple(node.span)),
        Form::Group | Form::Tuple => return Ok(tuple(store, &args)),
        Form::Variable => return Ok(store.variable(&word[1..])),
        Form::Constant => signature.constant(&constant_name(statement, node.span)),
        Form::Cipher { .. } | Form::BracedCall { .. } => {
            let (body, key) = args.split_at(args.len() - 1);
            args = vec![tuple(store, body), key[0]];
            let (signature, key) = (&store.signature, store.head(args[1]));
            match node.form {
                Form::BracedCall { name } => {
                    function(braced_callee(statement, signature, name)?, name)?
                }
                form => cipher(signature, form == Form::Cipher { has_bars: true }, key),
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
        Form::Word if signature.meaning(&word).is_some() => {
            function(callee(statement, signature, &word, 0, node.span)?, node.span)?
        }
        Form::Word | Form::Fresh | Form::Member | Form::Hole => {
            let word = clip(word.trim_start_matches(['~', '@']), 40);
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

/// Why the kernel has refused the rules `new`, and what might mend them.
pub fn refusal(
    store: &mut Store,
    new: &[RewriteRule],
    fault: RewriteFault,
    whole: Span,
) -> Diagnostic {
    let all: Vec<_> = store.signature.rewrites().chain(new.iter().copied()).collect();
    let refusal = match fault {
        RewriteFault::Stop(stop) => Err(stop),
        RewriteFault::Malformed => Ok(Diagnostic::refused("this is not a rule").at(whole, "the kernel refuses it")),
        RewriteFault::Unordered(rule) => loops::find(store, &all).map(|found| match found {
            Some(terms) => endless(Speller::plain(store), &terms, whole),
            None => Diagnostic::refused("the rules cannot be shown to terminate")
                .at(whole, "no order puts each left side above its right")
                .help(format!("{} may apply again to its own result; no loop was found, but nor was a path order or a weighing", quoted(store, rule)))
                .help("make each right side simpler than its left, or turn a rule round"),
        }),
        RewriteFault::Diverges(overlap) => diverging(store, new, &all, overlap, whole),
    };
    refusal.unwrap_or_else(Diagnostic::from)
}

fn quoted(store: &Store, rule: RewriteRule) -> String {
    format!("`{}`", clip(&rewrite_command(store, &[rule]), 200))
}

fn endless(speller: Speller, terms: &[Term], whole: Span) -> Diagnostic {
    let later: Vec<_> = terms[1..].iter().map(|&term| speller.quoted(term)).collect();
    let again = if terms.last() == terms.first() {
        "which is where it began"
    } else {
        "to which the same steps apply again"
    };
    Diagnostic::refused("the rules would not be convergent: rewriting never ends")
        .at(whole, "this closes a loop")
        .help(format!("{} rewrites to {}, {again}", speller.quoted(terms[0]), later.join(", then to ")))
        .help("a rule goes one way, towards simpler terms. For a commutative operator, see `help theory`")
}

fn diverging(
    store: &mut Store,
    new: &[RewriteRule],
    all: &[RewriteRule],
    Overlap { peak, results: [first, second], rules: [own, other] }: Overlap,
    whole: Span,
) -> Result<Diagnostic, Stop> {
    let sides: Vec<_> = new.iter().map(|rule| [rule.left, rule.right]).collect();
    let completion = completion::complete(store, &sides, all)?;
    let [peak, first, second] = [peak, first, second]
        .map(|term| format!("`{}`", Speller::plain(store).brief(term, LONGEST_OVERLAP)));
    let other = if other == own { "itself".into() } else { quoted(store, other) };
    let own = if new.len() == 1 { String::new() } else { quoted(store, own) + " " };
    let error =
        Diagnostic::refused("the rules would not be convergent: a critical pair does not join")
            .at(whole, format!("{own}overlaps {other}"))
            .help(format!("{peak} rewrites to both {first} and {second}"));
    let missing = store.rewrites(&completion.rules).rules;
    if missing.is_empty() {
        let help = "change one of the rules, or declare with it a rule that joins the two results";
        return Ok(error.help(help));
    }
    let named = listed(missing.iter().map(|&rule| quoted(store, rule)), "with");
    let standing = if completion.is_guessed {
        "but adds an equation: check that it holds in your model"
    } else {
        "and follows from it"
    };
    let error = error.help(format!("{named} would complete the set, {standing}"));
    let together = rewrite_command(store, &[new, &missing].concat());
    Ok(error.help(format!("declare them at once: `{together}`")))
}
