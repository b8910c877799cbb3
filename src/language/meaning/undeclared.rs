//! What to declare for a function or an operator that has no meaning yet.
//!
//! A plain `fun` is public and one-way. Where the name says that something else is meant, that
//! advice would change the verdict, so each piece of advice says what it gives the intruder.

use super::customs::{self, Custom, Opener};
use super::minus;
use crate::kernel::{Operator, Signature};
use crate::language::ast::{Form, Node, Statement};
use crate::language::diagnostic::{Diagnostic, Span, clip};
use crate::language::foreign::{CLAIMS, PROCESS};
use crate::language::lexer::is_word;

const ONE_WAY: &str = "a function of your own is one-way, until a `rule` opens it";
const SYMMETRIC: &str =
    "encryption with a shared key is built in: write `enc(m, k)` or `{m}k`, with the message first";
const SIGNATURE: &str =
    "a signature is `sign(m, k)`, or `{m}sk(a)` under `theory pki`, with the message first";
const PKI: &str = "anyone who knows `a` has `pk(a)`, and only `sk(a)` opens `{m}pk(a)`";
pub const DECLARE_PKI: &str = "declare `theory pki` in place of your own keys, and ";

struct Call<'a> {
    statement: &'a Statement<'a>,
    signature: &'a Signature,
    word: String,
    arity: usize,
    node: Option<&'a Node>,
}

#[cold]
pub fn function(
    statement: &Statement,
    signature: &Signature,
    word: &str,
    arity: usize,
    span: Span,
) -> Diagnostic {
    let is_it = |node: &&Node| node.callee().is_some_and(|name| name.start == span.start);
    let node = statement.nodes.iter().find(is_it);
    if let Some(node) = node.filter(|_| !is_word(word)) {
        return minus::error(statement, signature, node);
    }
    let call = Call { statement, signature, word: clip(word, 40), arity, node };
    let mut error =
        Diagnostic::about(word, "is not a declared function").at(span, "unknown function");
    let custom = customs::of(word, arity);
    if matches!(custom, None | Some(Custom::Hash | Custom::Signature)) {
        let known = ["pair", "enc", "sign", "blind", "pub"].into_iter().chain(signature.words());
        error = error.did_you_mean(word, known.filter(|other| other.len() > 1));
    } else if let Some(same) = signature.words().find(|other| other.eq_ignore_ascii_case(word)) {
        return error.help(format!("did you mean `{same}`?"));
    }
    error.helps(call.advice(custom))
}

impl Call<'_> {
    fn advice(&self, custom: Option<Custom>) -> Vec<String> {
        let Self { word, arity, signature, .. } = self;
        let fun = format!("fun {word}/{arity}");
        match custom {
            Some(Custom::PublicKey) => self.public_keys("pk"),
            Some(Custom::PrivateKey) => self.public_keys("sk"),
            Some(Custom::Asymmetric) => self.public_keys("aenc"),
            Some(Custom::Opener(opener)) => self.opener(opener),
            Some(Custom::Symmetric) => vec![SYMMETRIC.into(), ONE_WAY.into()],
            Some(Custom::Signature) => vec![SIGNATURE.into(), ONE_WAY.into()],
            Some(Custom::KeyFirst) => vec![customs::in_braces(word, &self.arguments()), ONE_WAY.into()],
            Some(Custom::Step) => vec![PROCESS.into(), CLAIMS.into()],
            Some(Custom::Concatenation) => vec![
                format!("write the tuple `<{}>`, which anyone can take apart", self.arguments().join(", ")),
                ONE_WAY.into(),
            ],
            Some(custom @ (Custom::Power | Custom::Product)) => {
                let (sign, what) = if custom == Custom::Power { (" ^ ", "power") } else { (" * ", "product") };
                let first = if signature.exponents().is_some() { "" } else { "declare `theory dh`, and " };
                vec![
                    format!("for Diffie-Hellman, {first}write the {what} as `{}`", self.operands().join(sign)),
                    "a function of your own would obey no equation".into(),
                ]
            }
            Some(Custom::Inverse) => self.inverse(),
            Some(Custom::Negation) => vec![self.inverse_in_force().unwrap_or_else(|| {
                "`theory group + 0 neg` declares it, with `+` and `0`".into()
            })],
            None if self.is_key() => vec![
                format!("for a key that only its owners have, declare `{fun} private`"),
                "leave out `private` only if whoever knows the arguments can compute it, as with a hash".into(),
            ],
            None | Some(Custom::Hash) => {
                let mut advice = vec![format!("declare it first: `{fun}`, which is public and one-way")];
                advice.extend(match self.node.map(|node| node.form) {
                    Some(Form::BracedCall { .. }) => Some(format!("if `{word}` is a message of its own, put a comma after it")),
                    _ if custom.is_none() => Some("if the intruder cannot apply it, as with a table of keys, add `private`".into()),
                    _ => (word == "h" && *arity == 1).then(|| "or, for a homomorphism, `theory xor with h`".into()),
                });
                advice
            }
        }
    }

    fn public_keys(&self, usual: &str) -> Vec<String> {
        let Self { signature, word, .. } = self;
        if signature.pki().is_some() {
            return vec![format!("`theory pki` calls it `{usual}`: {PKI}")];
        }
        let is_taken =
            ["pk", "sk", "aenc", "adec"].iter().any(|word| signature.meaning(word).is_some());
        let place = if is_taken { " in place of your own keys" } else { "" };
        let name = if word == usual { "" } else { &format!(", and write `{usual}`") };
        let first = format!("for public keys, declare `theory pki`{place}{name}: {PKI}");
        let second = if usual == "sk" {
            format!("for any other key that only its owner has, declare `fun {word}/1 private`")
        } else {
            "if `k` itself opens `aenc(m, pk(k))`, as in Tamarin and ProVerif, declare `fun pk/1, aenc/2, adec/2` and `rule adec(aenc(?m, pk(?k)), ?k) -> ?m` instead".into()
        };
        vec![first, second]
    }

    fn opener(&self, opener: Opener) -> Vec<String> {
        let Self { word, arity, signature, .. } = self;
        let Some(maker) = opener.opens(signature).next() else { return self.public_keys("adec") };
        let rule = opener.rule(signature, word, signature.name(maker));
        let both = format!("declare `fun {word}/{arity}` with its rule, `{rule}`");
        if !maker.is_constructor() || self.statement.name == "rule" {
            return vec![both];
        }
        vec![
            "the intruder opens the built-in constructors unaided, so write the result itself; `eval` runs a recipe".into(),
            format!("to have it in messages, {both}"),
        ]
    }

    fn inverse(&self) -> Vec<String> {
        let argument =
            self.node.and_then(|node| node.args.first()).map(|&id| self.statement.node(id));
        if let Some(key @ Node { form: Form::Call { name, .. }, args, .. }) = argument
            && let [owner] = args[..]
        {
            let (name, owner) = (self.statement.word(*name), self.text(self.statement.node(owner)));
            let first = if self.signature.pki().is_some() { "" } else { DECLARE_PKI };
            if name == "pub" {
                let key = self.text(key);
                return vec![format!("the private key for `{key}` is `{owner}` itself")];
            } else if customs::of(&name, 1) == Some(Custom::PublicKey) {
                return vec![format!("for the private key, {first}write `sk({owner})`")];
            }
        }
        let usual = "for an inverse that anyone can compute, `theory group` declares it with `*` and `1`, as does `theory dh`";
        let private = "for a private key, write `sk(a)` under `theory pki`";
        vec![self.inverse_in_force().unwrap_or(usual.into()), private.into()]
    }

    fn inverse_in_force(&self) -> Option<String> {
        self.signature.algebras().iter().find_map(|&sum| {
            let algebra = self.signature.algebra(sum);
            let inverse = algebra.inverse.as_ref()?;
            Some(format!("the inverse of `{}` is `{inverse}`", algebra.command()))
        })
    }

    /// Whether it is named like a key, or stands where one does.
    fn is_key(&self) -> bool {
        let word = self.word.to_lowercase();
        let has_it_as_key = |parent: &Node| {
            let takes_key = match parent.form {
                Form::Cipher { .. } | Form::BracedCall { .. } => true,
                Form::Call { name, .. } => ["enc", "sign", "mac", "pub"]
                    .iter()
                    .any(|end| self.statement.word(name).ends_with(end)),
                _ => false,
            };
            let last = parent.args.last().map(|&id| self.statement.node(id));
            let last = last.map(|last| {
                if last.form == Form::Group { self.statement.node(last.args[0]) } else { last }
            });
            takes_key && last.zip(self.node).is_some_and(|(last, node)| last.span == node.span)
        };
        matches!(
            &*word,
            "k" | "sk" | "shk" | "ltk" | "psk" | "shared" | "secret" | "pw" | "pwd" | "password"
        ) || word.contains("key")
            || self.statement.nodes.iter().any(has_it_as_key)
    }

    fn text(&self, node: &Node) -> String {
        clip(&self.statement.text[node.span], 60)
    }

    fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.node.iter().flat_map(|node| &node.args).map(|&id| self.statement.node(id))
    }

    fn arguments(&self) -> Vec<String> {
        let more = (self.arity > 8).then(|| "…".into());
        self.nodes().take(8).map(|node| self.text(node)).chain(more).collect()
    }

    /// The arguments, fit to stand beside an operator.
    fn operands(&self) -> Vec<String> {
        let operand = |node: &Node| match node.form {
            Form::Sum { .. } | Form::Multiple { .. } => format!("({})", self.text(node)),
            _ => self.text(node),
        };
        self.nodes().take(2).map(operand).collect()
    }
}

const JOINED: &str = "a sum does not give up its parts: to join messages, make a tuple `<a, b>`";

#[rustfmt::skip]
const OPERATORS: [(Operator, &[&str]); 5] = [
    (Operator::Xor, &["declare it first: `theory xor`"]),
    (Operator::Star, &["declare it first: `theory group`, or for exponents `theory dh`"]),
    (Operator::Plus, &["declare it first: `theory group + 0 neg`, or with no subtraction `theory ac`", JOINED]),
    (Operator::Ampersand, &["declare it first: `theory ac &`", JOINED]),
    (Operator::Caret, &["for powers, as in Diffie-Hellman, declare `theory dh`", "for exclusive or, write `xor` after `theory xor`, or declare `theory xor ^`"]),
];

pub fn operator(operator: Operator, span: Span) -> Diagnostic {
    let help = OPERATORS.iter().filter(|row| row.0.is_same_as(operator)).flat_map(|row| row.1);
    let error = Diagnostic::about(operator.spelling(), "is not a declared operator");
    error.at(span, "unknown operator").helps(help.copied())
}
