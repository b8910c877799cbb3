//! `help`.

use super::page::{Line, Page, Role};
use super::tree::Block;
use crate::diagnostic::{Diagnostic, Span, clip};
use crate::kernel::{Left, Right, RuleName};
use crate::syntax::ast::Statement;
use crate::syntax::catalog::{self, Entry, Verb};

const TERMS: [(&str, &str); 12] = [
    ("na, k_1, k', 42, ~n", "names, which are secret until Γ gives them"),
    ("'tag', $A", "public constants; `fun tag/0` lets you write just `tag`"),
    ("<a, b, c>", "a tuple; also `(a, b)` and `pair(a, b)`"),
    ("enc(m, k)", "symmetric encryption; also `{m}k` and `senc(m, k)`"),
    ("sign(m, k), pub(k)", "a signature, and the key that reads it"),
    ("blind(m, r)", "a message blinded with the factor `r`"),
    ("a xor b, 0", "after `theory xor`; also `xor(a, b)`"),
    ("a * b, inv(a), 1", "after `theory group`"),
    ("a + b", "after `theory ac`"),
    ("a ** 20, h^20(a)", "a repeated operand, and a repeated homomorphism"),
    ("(a xor b) * c", "two different operators need brackets"),
    ("@2, @label", "a member of Γ"),
];

pub enum Topic {
    Commands,
    Terms,
    Command(&'static Entry),
}

/// The topic that a word of a command names.
pub fn find(statement: &Statement, topic: Option<Span>) -> Result<Topic, Diagnostic> {
    let Some(span) = topic else { return Ok(Topic::Commands) };
    let word = statement.word(span);
    if word.eq_ignore_ascii_case("terms") {
        return Ok(Topic::Terms);
    }
    let entry = catalog::find(&word).ok_or_else(|| {
        Diagnostic::refused(format!("there is no help on `{}`", clip(&word, 40)))
            .at(span, "not a command or a rule")
            .did_you_mean(&word, catalog::entries().map(|entry| entry.name).chain(["terms"]))
            .help("`help` lists the commands")
    })?;
    Ok(Topic::Command(entry))
}

pub fn topic(page: &mut Page, topic: &Topic) {
    match topic {
        Topic::Commands => {
            for (heading, entries) in catalog::sections() {
                page.push(Line::of(Role::Heading, heading));
                entries.iter().for_each(|entry| row(page, &entry.usage(), entry.summary));
            }
            page.say(
                "New here? Type `tutorial`. `help eL` draws a rule, and `help terms` shows terms.",
            );
        }
        Topic::Terms => TERMS.iter().for_each(|(example, meaning)| row(page, example, meaning)),
        Topic::Command(entry) => command(page, entry),
    }
}

fn row(page: &mut Page, code: &str, prose: &str) {
    const COLUMN: usize = 28;
    let mut lead =
        page.spelled(Line::spaces(2).and(Role::Code, code).and(Role::Plain, " ")).padded(COLUMN);
    if lead.width() > COLUMN {
        page.push(std::mem::replace(&mut lead, Line::spaces(COLUMN)));
    }
    page.hang(lead, Line::spaces(COLUMN), Line::prose(prose));
}

fn command(page: &mut Page, entry: &Entry) {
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
    if !entry.example.is_empty() {
        page.say(&format!("Example: `{}`", entry.example));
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
            "pub(K) must be in Γ itself; if it is only derivable, use `gs` first. After `option signatures reveal` it is not needed.",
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
