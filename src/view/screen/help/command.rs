//! Help on one command. A rule is drawn too.

use crate::kernel::{Left, Right, RuleName};
use crate::language::catalog::{Entry, SecurityVerb, ShellVerb, Verb};
use crate::view::screen::page::{Line, Page, Role};
use crate::view::screen::tree::Block;

pub fn write(page: &mut Page, entry: &Entry) {
    page.say(&format!("`{}`: {}.", entry.usage(), entry.summary));
    if let Verb::Apply(rule) = entry.verb {
        let (premises, conclusion, condition) = schema(rule);
        let text = |text: &str| page.spelled(Line::of(Role::Plain, text));
        let premises = premises.iter().map(|premise| Block::text(text(premise))).collect();
        let block =
            Block::infer(page, premises, Some(Line::of(Role::Rule, entry.name)), text(conclusion));
        page.blank();
        block.write(page);
        page.blank();
        page.say(condition);
        if let RuleName::Left(_) = rule {
            page.say("The term may be left out when just one would add something new.");
        }
    }
    if matches!(entry.verb, Verb::Shell(ShellVerb::Step)) {
        page.say(
            "Enter or `next` runs a line, `undo` takes it back, and `continue` runs the rest.",
        );
    }
    if let Verb::Security(verb) = entry.verb {
        page.say(step(verb));
    }
    if !entry.example.is_empty() {
        page.say(&format!("Example: `{}`", entry.example));
    }
}

/// What a command does in a proof of `secure`.
fn step(verb: SecurityVerb) -> &'static str {
    match verb {
        SecurityVerb::Prove => {
            "It supposes an attack, and its goals are cases of that. `source`, `rewrite`, `cases`, `span` and `by` act on the first. `hint`, `auto`, `focus`, `undo` and `qed` work as in any proof; `show` gives it in words, and `show case` draws a case."
        }
        SecurityVerb::Source => {
            "The term is one that the case has still to explain. Either the intruder built it, or it took it out of Γ or of what some run sent, and then it needs the keys on the way. `nb.1` is the `nb` of run 1."
        }
        SecurityVerb::Rewrite => {
            "The term is a role's use of a function that has rules. There is a case for each rule, and one in which none applies."
        }
        SecurityVerb::Cases => "There is a case for each agent that it may be.",
        SecurityVerb::Span => {
            "It takes a count of atoms that is zero on the terms which went in so far, but not on this one. So something more went in, and the cases say what. Without `counting`, the program finds the count."
        }
        SecurityVerb::Lemma => {
            "It is proved with the same steps as a claim, even while another proof is open. After `run Resp`, the term may have that run's words, such as `nb.1`. It holds only for the present roles, agents and Γ."
        }
        SecurityVerb::By => {
            "In the case, the intruder must have an instance of the lemma's term, with runs for its runs, and honest agents where it says so."
        }
    }
}

/// A rule's premises, its conclusion, and a word on when it applies.
fn schema(rule: RuleName) -> (&'static [&'static str], &'static str, &'static str) {
    const PARTS: &[&str] = &["Γ ⊢ M", "Γ ⊢ K"];
    const LEMMA: &[&str] = &["Γ ⊢ A", "Γ, A ⊢ T"];
    match rule {
        RuleName::Id => (
            &["M ≈ C[M₁, …, Mk]"],
            "Γ ⊢ M",
            "C is a context over the symbols of one theory, and each hole holds a member of Γ. With no theory, M itself is in Γ. `id` alone finds the context.",
        ),
        RuleName::Right(Right::Pair) => {
            (&["Γ ⊢ M", "Γ ⊢ N"], "Γ ⊢ <M, N>", "A longer tuple nests to the right.")
        }
        RuleName::Right(Right::Enc) => (PARTS, "Γ ⊢ enc(M, K)", "Any term can be a key."),
        RuleName::Right(Right::Sign) => {
            (PARTS, "Γ ⊢ sign(M, K)", "Signing needs K itself, not pub(K).")
        }
        RuleName::Right(Right::Blind) => (PARTS, "Γ ⊢ blind(M, K)", "K is the blinding factor."),
        RuleName::Left(Left::Pair) => {
            (&["Γ, <M, N>, M, N ⊢ T"], "Γ, <M, N> ⊢ T", "The pair stays in Γ.")
        }
        RuleName::Left(Left::Enc) => (
            &["Γ, enc(M, K) ⊢ K", "Γ, enc(M, K), M, K ⊢ T"],
            "Γ, enc(M, K) ⊢ T",
            "`enc` is symmetric: the key that locks is the key that opens.",
        ),
        RuleName::Left(Left::Sign) => (
            &["Γ, sign(M, K), pub(K), M ⊢ T"],
            "Γ, sign(M, K), pub(K) ⊢ T",
            "pub(K) must be in Γ itself; if it is only derivable, use `gs` first. `option signatures reveal` drops the need, but that is a stronger intruder: secrets may become derivable.",
        ),
        RuleName::Left(Left::Blind1) => (
            &["Γ, blind(M, K) ⊢ K", "Γ, blind(M, K), M, K ⊢ T"],
            "Γ, blind(M, K) ⊢ T",
            "K is the blinding factor.",
        ),
        RuleName::Left(Left::Blind2) => (
            &["Γ, S ⊢ R", "Γ, S, sign(M, K), R ⊢ T"],
            "Γ, S ⊢ T",
            "S is sign(blind(M, R), K): unblinding commutes with signing.",
        ),
        RuleName::Gs => (
            LEMMA,
            "Γ ⊢ T",
            "A is a subterm of Γ or T, and guarded: a name, or headed by a constructor.",
        ),
        RuleName::Cs => (
            LEMMA,
            "Γ ⊢ T",
            "A is a cross-theory subterm of Γ or T: it is headed by one theory, directly under a symbol of another.",
        ),
        RuleName::Cut => {
            (LEMMA, "Γ ⊢ T", "A is any term. No proof needs a cut, and `cutelim` shows why.")
        }
    }
}
