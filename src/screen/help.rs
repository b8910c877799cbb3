//! `help`.

use super::page::{Line, Page, Role};
use super::tree::Block;
use crate::kernel::{Left, Right, RuleName};
use crate::session::Topic;
use crate::syntax::catalog::{Entry, SECTIONS, Verb};
use crate::term::{Declaration, Signature, SymbolInfo};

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

/// The symbols that a `theory` brings, as the end of a sentence.
pub fn theory_symbols(signature: &Signature, declaration: Declaration) -> String {
    let Declaration::Symbol(symbol) = declaration else { return String::new() };
    let SymbolInfo::Sum(algebra) = signature.info(symbol) else { return String::new() };
    let unary = [&algebra.inverse, &algebra.homomorphism]
        .into_iter()
        .flatten()
        .map(|name| format!(", `{name}(a)`"));
    let unit = algebra.unit.iter().map(|unit| format!(", `{unit}`"));
    format!(": `a {} b`{}", algebra.operator.spelling(), unary.chain(unit).collect::<String>())
}

pub fn topic(page: &mut Page, topic: &Topic) {
    match topic {
        Topic::Commands => {
            for (heading, entries) in SECTIONS {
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
