//! Terms in the paper's notation. The output is ASCII, so it needs no font or input encoding.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use crate::kernel::{Operator, Signature, Symbol};
use crate::language::print::Notation;
use crate::view::drawing::names::Name;
use crate::view::drawing::words::Words;

/// A long word or number may be broken after this many characters.
const RUN: usize = 24;
/// Where a formula may be split into two.
pub const BREAK: &str = "\\allowbreak ";

/// A formula in which a line may also break between nested calls, where nothing better offers.
pub fn breakable(formula: &str) -> String {
    formula.replace("(\\mathsf", "(\\penalty2000 \\mathsf").replace("))))", "))))\\penalty2000 ")
}

pub struct Latex {
    pub words: Words,
    /// Under `theory pki` this takes the plain braces, and `enc` has braces with bars.
    aenc: Option<Symbol>,
}

impl Latex {
    pub fn new(signature: &Signature) -> Self {
        Self { words: Words::default(), aenc: signature.pki().map(|pki| pki.aenc) }
    }

    /// A word in math mode, short enough for a tree.
    pub fn word(&self, text: &str, font: Font) -> String {
        word(&self.words.short(text), font)
    }

    pub fn given(&self, name: &Name) -> String {
        match name {
            Name::Let(name) => self.word(name, Font::Italic),
            Name::Member(reference) => format!("{{@}}{}", self.word(reference, Font::Sans)),
            Name::New(number) => format!("\\mathbf{{T}}_{{{number}}}"),
        }
    }
}

impl Notation for Latex {
    fn name<'a>(&self, text: &'a str, is_shadowed: bool) -> Cow<'a, str> {
        format!("{}{}", if is_shadowed { "{\\sim}" } else { "" }, self.word(text, Font::Italic))
            .into()
    }

    fn symbol(&self, text: String) -> String {
        self.word(&text, Font::Sans)
    }

    fn special(&self, head: Symbol) -> Option<[&'static str; 3]> {
        match head {
            Symbol::PAIR => Some(["\\langle ", self.separator(), "\\rangle "]),
            Symbol::ENC if self.aenc.is_some() => Some(["\\{\\!|", "|\\!\\}_{", "}"]),
            _ if head == self.aenc.unwrap_or(Symbol::ENC) => Some(["\\{", "\\}_{", "}"]),
            // The empty group lets the base end in a superscript of its own.
            Symbol::POWER => Some(["", "{}^{", "}"]),
            Symbol::HOLE => Some(["[", "", "]"]),
            Symbol::OPEN => Some(["{?}[", "", "]"]),
            _ => None,
        }
    }

    fn has_braces(&self) -> bool {
        false
    }

    fn separator(&self) -> &'static str {
        ",\\allowbreak "
    }

    fn operator(&self, operator: Operator) -> String {
        let sign = match operator {
            Operator::Xor | Operator::Oplus => "\\oplus",
            Operator::Plus => "+",
            Operator::Star => "*",
            Operator::Caret => "\\mathbin{\\hat{\\ }}",
            Operator::Ampersand => "\\mathbin{\\&}",
        };
        format!(" {sign} {BREAK}")
    }

    fn multiple(&self, operator: Operator, count: &str) -> String {
        match count.len() {
            ..=RUN if operator == Operator::Star => format!("{{}}^{{{count}}}"),
            ..=RUN => format!(" \\cdot ({count})"),
            _ => format!(" \\cdot ({})", letters(&self.words.short(count), Font::Sans)),
        }
    }

    fn iterated(&self, function: &str, times: u32) -> String {
        format!("{{{function}}}^{{{times}}}")
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Font {
    Italic,
    Sans,
}

/// A word in math mode. A final `_x` is a subscript, and final apostrophes are primes.
fn word(text: &str, font: Font) -> String {
    if text.starts_with('\'') {
        return letters(text, font);
    }
    // A fresh name ends in the number of its run.
    if let Some((name, run)) = text.split_once('.')
        && (1..=RUN).contains(&run.len())
        && run.bytes().all(|byte| byte.is_ascii_digit())
    {
        return format!("{}.{run}", word(name, font));
    }
    let stem = text.trim_end_matches('\'');
    let primes = "'".repeat(text.len() - stem.len());
    match stem.split_once('_') {
        Some((base, index))
            if !base.is_empty() && (1..=RUN).contains(&index.len()) && !index.contains('_') =>
        {
            format!("{}_{{{}}}{primes}", letters(base, font), letters(index, font))
        }
        _ => letters(stem, font) + &primes,
    }
}

/// Any text in math mode, in runs that a line may break between.
pub fn letters(text: &str, font: Font) -> String {
    let signs: Vec<char> = text.chars().collect();
    let run = |signs: &[char]| {
        let plain: String = signs.iter().collect();
        let (math, prose) =
            if font == Font::Italic { ("mathit", "textit") } else { ("mathsf", "textsf") };
        match signs {
            _ if signs.iter().all(char::is_ascii_digit) => plain,
            [letter] if letter.is_ascii_alphabetic() && font == Font::Italic => plain,
            _ if signs.iter().all(char::is_ascii_alphanumeric) => format!("\\{math}{{{plain}}}"),
            _ => format!(
                "\\text{{\\{prose}{{{}}}}}",
                String::from_iter(plain.chars().map(character))
            ),
        }
    };
    // A character with no glyph is spelled by its number, which is wide.
    let length = if text.is_ascii() { RUN } else { RUN / 4 };
    signs.chunks(length).map(run).collect::<Vec<_>>().join(BREAK)
}

/// Any text in text mode. A line may break at its spaces, and within a long word.
pub fn prose(text: &str) -> String {
    let word = |word: &str| {
        let signs: Vec<char> = word.chars().collect();
        let sign = |&own: &char| if ".,:()".contains(own) { own.into() } else { character(own) };
        let runs = signs.chunks(if word.is_ascii() { RUN } else { RUN / 4 });
        runs.map(|run| run.iter().map(sign).collect())
            .collect::<Vec<String>>()
            .join("\\allowbreak%\n")
    };
    let spaced = |(at, own): (usize, &str)| match at {
        0 => word(own),
        _ => format!("{}{}", if at % 16 == 0 && !own.is_empty() { "\n" } else { " " }, word(own)),
    };
    text.split(' ').enumerate().map(spaced).collect()
}

const GREEK: [&str; 25] = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa",
    "lambda", "mu", "nu", "xi", "", "pi", "rho", "varsigma", "sigma", "tau", "upsilon", "phi",
    "chi", "psi", "omega",
];

/// One character in text mode.
fn character(sign: char) -> String {
    let named = match sign {
        _ if sign.is_ascii_alphanumeric() => return sign.into(),
        ' ' => "\\ ",
        '_' => "\\_",
        '…' => "\\ldots{}",
        '$' => "\\textup{\\$}",
        // The typewriter font is the one that has every ASCII sign in its ASCII place.
        '!'..='~' => return format!("\\textup{{\\texttt{{\\char{}{{}}}}}}", u32::from(sign)),
        'α'..='ω' if sign != 'ο' => {
            return format!("$\\{}$", GREEK[sign as usize - 'α' as usize]);
        }
        'Γ' | 'Δ' | 'Θ' | 'Λ' | 'Ξ' | 'Π' | 'Σ' | 'Υ' | 'Φ' | 'Ψ' | 'Ω' => {
            let name = GREEK[sign as usize - 'Α' as usize];
            return format!("$\\{}{}$", name[..1].to_uppercase(), &name[1..]);
        }
        '₀'..='₉' => return format!("${{}}_{}$", sign as u32 - '₀' as u32),
        'µ' => "$\\mu$",
        'ß' => "{\\ss}",
        'æ' => "{\\ae}",
        'Æ' => "{\\AE}",
        'œ' => "{\\oe}",
        'ø' => "{\\o}",
        'Ø' => "{\\O}",
        'ł' => "{\\l}",
        'Ł' => "{\\L}",
        _ if let Some(accented) = accented(sign) => return accented,
        _ => return format!("\\textup{{\\texttt{{\\scriptsize[U+{:04X}]}}}}", u32::from(sign)),
    };
    named.into()
}

fn accented(sign: char) -> Option<String> {
    let [base, mark] = sign.nfd().collect::<Vec<_>>()[..] else { return None };
    let marks = "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{30a}\u{30b}\u{30c}\u{323}\u{327}";
    let (_, command) =
        marks.chars().zip("`'^~=u.\"rHvdc".chars()).find(|&(known, _)| known == mark)?;
    let dotless = if base == 'i' && mark < '\u{323}' { "\\" } else { "" };
    base.is_ascii_alphabetic().then(|| format!("\\{command}{{{dotless}{base}}}"))
}
