//! Reads protocols, a command to a line, and the scripts that the product prints.

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::model::{Cast, Line, Protocol, Question, Role, Verb};
use super::term::{Op, Shape, Term, Word, name};
use super::theory::{Theory, Values};

const PKI_RULES: &str =
    "adec(aenc(?m, pk(?a)), sk(?a)) -> ?m, adec(aenc(?m, sk(?a)), pk(?a)) -> ?m";

fn kept(text: &str) -> Word {
    thread_local!(static WORDS: RefCell<BTreeSet<Word>> = const { RefCell::new(BTreeSet::new()) });
    WORDS.with_borrow_mut(|words| {
        let word = words.get(text).copied().unwrap_or_else(|| text.to_owned().leak());
        words.insert(word);
        word
    })
}

pub struct Reader<'a> {
    theory: &'a Theory,
    /// The next one is last.
    tokens: Vec<Word>,
}

impl<'a> Reader<'a> {
    pub fn new(theory: &'a Theory, text: &str) -> Self {
        let spaced = "(){}<>,:"
            .chars()
            .fold(text.replace("->", "to"), |text, sign| text.replace(sign, &format!(" {sign} ")));
        Self { theory, tokens: spaced.split_whitespace().rev().map(kept).collect() }
    }

    pub fn word(&mut self) -> Word {
        self.tokens.pop().expect("the line goes on")
    }

    fn skips(&mut self, word: &str) -> bool {
        self.tokens.pop_if(|next| *next == word).is_some()
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let mut items = Vec::new();
        while self.tokens.last().is_some_and(|next| *next != ")")
            && (items.is_empty() || self.skips(","))
        {
            items.push(item(self));
        }
        items
    }

    pub fn terms(&mut self) -> Vec<Term> {
        self.list(Self::term)
    }

    pub fn term(&mut self) -> Term {
        let mut term = self.multiple();
        while let Some(sign) = self.tokens.pop_if(|next| ["xor", "*", "+", "^"].contains(next)) {
            term = self.theory.apply(sign, vec![term, self.multiple()]);
        }
        term
    }

    fn multiple(&mut self) -> Term {
        let term = self.primary();
        match Op::ALL.into_iter().find(|op| self.skips(&op.sign().repeat(2))) {
            Some(op) => Term::sum(op, [(term, 0, self.word().parse().unwrap())]),
            None => term,
        }
    }

    fn until_bracket(&mut self) -> Vec<Term> {
        let terms = self.terms();
        assert!([")", ">", "}"].contains(&self.word()));
        terms
    }

    fn tuple(&mut self) -> Term {
        let parts = self.until_bracket().into_iter().rev();
        parts.reduce(|rest, first| self.theory.apply("pair", vec![first, rest])).unwrap()
    }

    fn primary(&mut self) -> Term {
        match self.word() {
            "(" | "<" => self.tuple(),
            "{" => {
                let (body, key) = (self.tuple(), self.primary());
                let is_asymmetric =
                    self.theory.has_pki && matches!(key.shape(), Shape::Apply("pk" | "sk", _));
                self.theory.apply(if is_asymmetric { "aenc" } else { "enc" }, vec![body, key])
            }
            "0" => Term::sum(Op::Xor, []),
            "1" => Term::sum(Op::Times, []),
            word if self.skips("(") => {
                let (head, times) = word
                    .split_once('^')
                    .map_or((word, 1), |(head, times)| (head, times.parse().unwrap()));
                let args = self.until_bracket();
                (0..times).fold(args, |args, _| vec![self.theory.apply(head, args)]).remove(0)
            }
            word => name(word),
        }
    }

    fn equations(&mut self, sign: &str) -> Values {
        self.list(|reader| {
            let left = reader.term();
            assert_eq!(reader.word(), sign);
            (left, reader.term())
        })
    }

    /// As in `?x = T, ?y = U`.
    pub fn values(&mut self) -> Values {
        self.equations("=")
    }

    fn heading(&mut self) -> (Word, Vec<Term>) {
        let role = self.word();
        assert_eq!(self.word(), "(");
        (role, self.until_bracket())
    }

    pub fn cast(&mut self, protocol: &Protocol) -> Cast {
        let (name, agents) = self.heading();
        Cast(protocol.roles.iter().position(|role| role.name == name).unwrap(), agents)
    }

    /// The words after `attack`, up to any `claim`.
    pub fn question(&mut self, protocol: &Protocol) -> Question {
        let (bound, given) = match self.tokens.last().unwrap().parse() {
            Ok(bound) => (bound, Vec::new()),
            Err(_) => (0, self.list(|reader| reader.cast(protocol))),
        };
        let [untyped, distinct] = ["untyped", "distinct"].map(|word| self.tokens.contains(&word));
        Question { bound: bound + given.len(), given, untyped, distinct }
    }

    fn role_line(&mut self, first: Word, role: &mut Role) {
        let verb = match if self.skips(":") { self.word() } else { first } {
            "fresh" | "var" => {
                let names = self.terms();
                let sort = if self.skips(":") { self.word() } else { "nonce" };
                return role.sorts.extend(names.into_iter().map(|own| (own, sort)));
            }
            "send" => Verb::Send,
            "recv" => Verb::Recv,
            "match" => Verb::Match,
            "running" => Verb::Running,
            "secret" => Verb::Secret,
            "commit" if self.skips("once") => Verb::CommitOnce,
            "commit" => Verb::Commit,
            other => panic!("no line starts with {other}"),
        };
        let mut terms = vec![self.term()];
        if self.skips("=") || self.skips("despite") {
            terms.extend(self.terms());
        }
        role.lines.push(Line { verb, terms });
    }
}

pub fn declare(theory: &mut Theory, line: &str) {
    let rules = |text| Reader::new(&Theory::default(), text).equations("to");
    match line.split_once(' ').unwrap() {
        ("theory", "xor" | "group" | "ac" | "dh") => {}
        ("theory", "xor with h") => theory.mapped.push(Op::Xor),
        ("theory", "group with hg") => theory.mapped.push(Op::Times),
        ("theory", "pki") => {
            theory.has_pki = true;
            theory.private.push("sk");
            theory.rules.extend(rules(PKI_RULES));
        }
        ("option", "signatures reveal") => theory.reveals = true,
        ("rule", text) => theory.rules.extend(rules(text)),
        ("fun", text) => {
            let private = text.split(", ").filter(|function| function.ends_with(" private"));
            theory
                .private
                .extend(private.map(|function| kept(function.split('/').next().unwrap())));
        }
        _ => panic!("the ground search lacks `{line}`"),
    }
    theory.declarations.push(line.into());
}

/// The protocol in a script. Its questions are passed over.
pub fn protocol(script: &str) -> Protocol {
    let (honest, dishonest) = (vec![name("a"), name("b")], vec![name("i")]);
    let mut protocol = Protocol { honest, dishonest, ..Protocol::default() };
    for line in script.lines().filter(|line| !line.is_empty() && !line.trim().starts_with('#')) {
        let mut reader = Reader::new(&protocol.theory, line);
        match reader.word() {
            "theory" | "option" | "fun" | "rule" => declare(&mut protocol.theory, line),
            "honest" => protocol.honest = reader.terms(),
            "dishonest" => protocol.dishonest = reader.terms(),
            "assume" => protocol.gamma.extend(reader.terms()),
            "role" => {
                let (name, parameters) = reader.heading();
                protocol.roles.push(Role { name: name.into(), parameters, ..Role::default() });
            }
            "end" | "assert" | "attack" => {}
            first => reader.role_line(first, protocol.roles.last_mut().unwrap()),
        }
    }
    protocol
}
