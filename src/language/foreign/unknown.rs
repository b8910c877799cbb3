//! A word that is no command, and a character that starts no token.

use crate::language::blocks::{NARRATION_VERBS, ROLE_WORDS};
use crate::language::catalog;
use crate::language::diagnostic::{Diagnostic, Span, code};
use crate::language::lexer::{Bracket, Lexer, Token, is_space};

pub const JOINING: &str = "to join messages, make a tuple `<a, b>`; a product is `a * b`";
pub const OUTSIDE_PROTOCOL: &str =
    "this line goes between `protocol NAME` and `end`; `help protocol` has an example";
const COMMENT: &str = "a comment starts with `#` or `//`";

/// Characters that start no token, and what to write for them.
#[rustfmt::skip]
const STRAYS: [(&str, &str); 15] = [
    ("'‘’", "close the constant on the same line, as in `'tag'`"),
    ("\"“”`", "a public constant takes single quotes, as in `'tag'`"),
    ("%", COMMENT),
    ("-−–—", "a name cannot have a dash: use `_`. The arrow of a rule is `->`"),
    ("‖∥⋅∘×", JOINING),
    ("•∙●◦▪\u{f0b7}", "leave out the bullet of a list; to join messages, make a tuple `<a, b>`"),
    ("|", "the turnstile is `|-`; to join messages, make a tuple `<a, b>`"),
    ("~?@", "a name must follow it, with no space between"),
    ("$", "a constant's name must follow it; if this is LaTeX, leave out all its dollar signs"),
    ("\\", "of LaTeX, only arrows, brackets and `\\oplus` are read: write the plain word or sign"),
    ("⁻", "for `K⁻¹` as a private key, write `sk(A)` under `theory pki`; an inverse that anyone can compute is `inv(x)`, under `theory group` or `theory dh`"),
    ("⁺", "for `K⁺` as a public key, write `pk(A)` under `theory pki`"),
    ("\u{f0c5}", "this was `⊕` in a font of symbols: write `xor`"),
    ("…", "this term was shortened for the screen: refer to it as `@N`, or see it with `more`"),
    ("\u{fffd}", "an earlier conversion of this file lost a character here: type it again"),
];

pub fn unknown_command(text: &str, first: Token, span: Span) -> Diagnostic {
    let word = &text[span];
    let help = outside_its_block(text, span);
    if matches!(first, Token::Stray | Token::Dash) {
        return stray(text, span).helps(help);
    }
    let error =
        Diagnostic::refused(format!("unknown command {}", code(word))).at(span, "not a command");
    if let Some(help) = help {
        return error.help(help);
    }
    let error = error.did_you_mean(word, catalog::entries().map(|entry| entry.name));
    // Only a text's first character can open a JSON file, so the text is searched once.
    let is_json = word == "{"
        && text[..span.start as usize].trim_end_matches(|c| c == '\n' || is_space(c)).is_empty();
    if is_json && text.contains("eavesdrop-proof") {
        error.help("this is a proof file: use `import`, or run `eavesdrop --verify` on it")
    } else if is_json && text.contains("eavesdrop-refutation") {
        error.help("this is a refutation: run `eavesdrop --verify` on it")
    } else if first != Token::Word || text[span.end as usize..].starts_with('(') {
        error.help("a line starts with a command; for a term, try `assume`, `derive` or `nf`")
    } else if error.help.is_empty() {
        error.help("`help` lists the commands")
    } else {
        error
    }
}

/// The advice for a line of a `protocol` or a `role`, if that is what starts at `span`.
fn outside_its_block(text: &str, span: Span) -> Option<&'static str> {
    let line = Lexer::new(text, span.start as usize).rest_of_line().take(12);
    let (tokens, words): (Vec<_>, Vec<_>) = line.map(|(token, span)| (token, &text[span])).unzip();
    let is_message = tokens.windows(3).any(|three| {
        matches!(three, [Token::Arrow | Token::Close(Bracket::Angle), Token::Word, Token::Colon])
    });
    let is_narrated = is_message
        || words.first() == Some(&"trusted")
        || words.iter().skip(1).any(|word| NARRATION_VERBS.contains(word));
    Some(match *words.first()? {
        "end" if words.len() == 1 => {
            "no block is open: `protocol NAME` and `role NAME(AGENT, …)` start one"
        }
        _ if is_narrated => OUTSIDE_PROTOCOL,
        "secret" => "a claim goes in a `protocol` or a `role`; to ask about Γ, use `derive`",
        word if word != "end" && ROLE_WORDS.contains(&word) => {
            "this line goes between `role NAME(AGENT, …)` and `end`; `help role` has an example"
        }
        _ => return None,
    })
}

pub fn stray(text: &str, span: Span) -> Diagnostic {
    let found = text[span].chars().next().unwrap_or_default();
    let row = STRAYS.iter().find(|row| row.0.contains(found));
    let advice = match row {
        _ if text[span.start as usize..].starts_with("-- ") => COMMENT,
        Some(row) => row.1,
        None if matches!(found, '\u{e000}'..='\u{f8ff}') => {
            "this sign was in a font of symbols, and means nothing without it: type it again"
        }
        None => "`help terms` shows how terms are written",
    };
    let shown = match found {
        '!'..='~' => format!("`{found}`"),
        _ => format!("U+{:04X}", u32::from(found)),
    };
    let error = Diagnostic::refused(format!("unexpected character {shown}"));
    error.at(span, "not allowed here").help(advice)
}
