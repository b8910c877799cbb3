//! Reads what the product prints: terms, and recipes, which it evaluates on the way.

use std::iter::Peekable;

use super::rules::Rules;
use super::term::{Op, Term, Values};

struct Reader<'a> {
    tokens: Peekable<std::vec::IntoIter<&'a str>>,
    /// What a word with no arguments stands for.
    leaf: &'a dyn Fn(&str) -> Term,
    apply: &'a dyn Fn(&str, Vec<Term>) -> Term,
}

fn read(text: &str, leaf: &dyn Fn(&str) -> Term, apply: &dyn Fn(&str, Vec<Term>) -> Term) -> Term {
    let spaced = ["(", ")", "<", ">", ",", "{", "}"]
        .iter()
        .fold(text.to_owned(), |text, sign| text.replace(sign, &format!(" {sign} ")));
    let mut reader = Reader {
        tokens: spaced.split_whitespace().collect::<Vec<_>>().into_iter().peekable(),
        leaf,
        apply,
    };
    let term = reader.sum();
    assert_eq!(reader.tokens.next(), None, "in {text}");
    term
}

impl Reader<'_> {
    fn sum(&mut self) -> Term {
        let mut term = self.multiple();
        while let Some(sign) =
            self.tokens.next_if(|token| Op::ALL.iter().any(|op| op.symbols()[0] == *token))
        {
            term = Term::apply(sign, vec![term, self.multiple()]);
        }
        term
    }

    fn multiple(&mut self) -> Term {
        let mut term = self.primary();
        while self.tokens.next_if_eq(&"^").is_some() {
            term = Term::apply("^", vec![term, self.primary()]);
        }
        let op = ["xor**", "**", "&&", "++"]
            .iter()
            .position(|sign| self.tokens.next_if_eq(sign).is_some());
        match op {
            Some(op) => {
                Term::sum(Op::ALL[op], [(term, 0, self.tokens.next().unwrap().parse().unwrap())])
            }
            None => term,
        }
    }

    fn list(&mut self) -> Vec<Term> {
        let mut terms = vec![self.sum()];
        while self.tokens.next() == Some(",") {
            terms.push(self.sum());
        }
        terms
    }

    fn tuple(&mut self) -> Term {
        let parts = self.list().into_iter().rev();
        parts.reduce(|rest, first| Term::apply("pair", vec![first, rest])).unwrap()
    }

    fn primary(&mut self) -> Term {
        match self.tokens.next().unwrap() {
            "(" | "<" => self.tuple(),
            "{" => (self.apply)("aenc", vec![self.tuple(), self.primary()]),
            word if self.tokens.next_if_eq(&"(").is_some() => {
                let (head, times) = word
                    .split_once('^')
                    .map_or((word, 1), |(head, times)| (head, times.parse().unwrap()));
                (0..times).fold(self.list(), |args, _| vec![(self.apply)(head, args)]).remove(0)
            }
            word @ ("0" | "1" | "e" | "ok" | "prize" | "'any'") => (self.apply)(word, Vec::new()),
            word => (self.leaf)(word),
        }
    }
}

pub fn term(text: &str) -> Term {
    read(text, &|word| Term::Name(word.into()), &Term::apply)
}

pub fn pattern(text: &str) -> Term {
    read(text, &|word| Term::Name(word.into()), &|head, args| Term::Apply(head.into(), args))
}

/// The value of a recipe and its definitions, where `@n` is the nth of `gamma`.
pub fn recipe(text: &str, gamma: &[Term], reveals: bool) -> Term {
    let mut values: Values = gamma
        .iter()
        .enumerate()
        .map(|(at, member)| (format!("@{}", at + 1), member.clone()))
        .collect();
    let (result, definitions) = text.split_once('\n').unwrap_or((text, ""));
    for (name, value) in
        definitions.lines().map(|line| line.split_once(" = ").unwrap()).chain([("", result)])
    {
        let value =
            read(value, &|word| values[word].clone(), &|head, args| compute(head, args, reveals));
        values.insert(name.into(), value);
    }
    values[""].clone()
}

/// What the attacker gets from one operation. It panics on one that the attacker cannot do.
fn compute(head: &str, args: Vec<Term>, reveals: bool) -> Term {
    let open = |term: &Term, constructor, key: &Term| {
        let (message, lock) = term.split(constructor).unwrap();
        assert_eq!(lock, key);
        message.clone()
    };
    match (head, &args[..]) {
        ("fst", [pair]) => pair.split("pair").unwrap().0.clone(),
        ("snd", [pair]) => pair.split("pair").unwrap().1.clone(),
        ("dec", [cipher, key]) => open(cipher, "enc", key),
        ("unblind", [blinded, factor]) => open(blinded, "blind", factor),
        ("getmsg", [signed]) if reveals => signed.split("sign").unwrap().0.clone(),
        ("getmsg", [signed, Term::Apply(public, key)]) if public == "pub" => {
            open(signed, "sign", &key[0])
        }
        ("unblind_sign", [signed, factor]) => {
            let (blinded, key) = signed.split("sign").unwrap();
            Term::apply("sign", vec![open(blinded, "blind", factor), key.clone()])
        }
        ("pub" | "key" | "getmsg", _) => panic!("the attacker cannot apply {head}"),
        _ if Rules::in_force().is_private(head) => panic!("the attacker cannot apply {head}"),
        _ => Term::apply(head, args),
    }
}
