//! What textbooks and other tools mean by the usual names of functions.

use crate::kernel::{Meaning, Signature, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Custom {
    PublicKey,
    PrivateKey,
    /// Encryption or decryption with a pair of keys.
    Asymmetric,
    Symmetric,
    /// Encryption as textbooks write it: `E(K, M)` or `E_K(M)`.
    KeyFirst,
    Signature,
    Opener(Opener),
    Power,
    Product,
    Inverse,
    Negation,
    Concatenation,
    /// A step of a ProVerif process, or a fact of a Tamarin rule.
    Step,
    /// Anyone can compute it.
    Hash,
}

/// A function that is expected to take another apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Opener {
    Decrypt,
    DecryptAsymmetric,
    First,
    Second,
    Unblind,
    /// It reads a signed message, with this many arguments.
    Read(usize),
}

/// The custom for a function, whatever its case.
pub fn of(word: &str, arity: usize) -> Option<Custom> {
    use Custom::Opener as Opens;
    use Opener::{Decrypt, DecryptAsymmetric, First, Read, Second, Unblind};
    // A small `e` is a pairing, and `enc` is ours.
    if matches!((word, arity), ("E" | "Enc" | "ENC", 2..)) || word.starts_with("E_") && arity > 0 {
        return Some(Custom::KeyFirst);
    }
    let mut buffer = [0; 12];
    let folded = buffer.get_mut(..word.len())?;
    folded.copy_from_slice(word.as_bytes());
    folded.make_ascii_lowercase();
    Some(match (&*folded, arity) {
        (b"pk" | b"pubk" | b"pkey" | b"pubkey" | b"pub_key" | b"publickey" | b"public_key", 1) => {
            Custom::PublicKey
        }
        (
            b"sk" | b"priv" | b"prv" | b"privk" | b"prik" | b"prvk" | b"privkey" | b"priv_key"
            | b"privatekey" | b"private_key",
            1,
        ) => Custom::PrivateKey,
        (b"aenc" | b"penc" | b"pkenc" | b"pencrypt" | b"aencrypt" | b"crypt" | b"rsa", 2) => {
            Custom::Asymmetric
        }
        (b"encrypt" | b"sencrypt" | b"scrypt" | b"symenc" | b"aes", 2) => Custom::Symmetric,
        (b"sig" | b"signature", 2) => Custom::Signature,
        (b"in" | b"out", 1 | 2) | (b"fr", 1) => Custom::Step,
        (b"dec" | b"sdec" | b"decrypt" | b"sdecrypt" | b"symdec", 2) => Opens(Decrypt),
        (b"adec" | b"pdec" | b"pkdec" | b"pdecrypt" | b"adecrypt", 2) => Opens(DecryptAsymmetric),
        (b"fst" | b"first" | b"proj1" | b"proj_1" | b"pi1", 1) => Opens(First),
        (b"snd" | b"second" | b"proj2" | b"proj_2" | b"pi2", 1) => Opens(Second),
        (b"unblind", 2) => Opens(Unblind),
        (b"getmsg" | b"getmess" | b"getmessage" | b"checksign", 1 | 2) => Opens(Read(arity)),
        (b"exp" | b"pow" | b"modexp", 2) => Custom::Power,
        (b"mult" | b"mul", 2) => Custom::Product,
        (b"inv", 1) => Custom::Inverse,
        (b"neg", 1) => Custom::Negation,
        (b"concat" | b"conc" | b"cat" | b"append" | b"tuple", 2..) => Custom::Concatenation,
        (
            b"h" | b"hash" | b"sha" | b"sha1" | b"sha256" | b"md5" | b"kdf" | b"hkdf" | b"prf"
            | b"mac" | b"hmac",
            _,
        ) => Custom::Hash,
        _ => return None,
    })
}

/// Whether a word, or the start of a term, is named as keys are.
pub fn is_key_name(text: &str) -> bool {
    let text = text.to_lowercase();
    ["k", "pk", "sk", "pu", "pr", "pw"].iter().any(|start| text.starts_with(start))
        || text.contains("key")
}

/// Whether a word is named as a nonce or a plain text is.
pub fn is_message_name(text: &str) -> bool {
    matches!(text, "msg" | "message" | "nonce" | "secret" | "s")
        || text.starts_with(['m', 'M', 'n', 'N']) && text.len() <= 3 && !text.contains(['k', 'K'])
}

/// Says how to write a call of a function that is meant as a cipher, or as a signature.
pub fn in_braces(word: &str, args: &[String]) -> String {
    let own = word.strip_prefix("E_").map(String::from).or(args.is_empty().then(|| "K".into()));
    let (key, body) = match (&own, args) {
        (Some(key), _) => (key, args),
        (None, [first, second]) if is_key_name(second) && !is_key_name(first) => {
            (second, &args[..1])
        }
        (None, _) => (&args[0], &args[1..]),
    };
    let is_compound = key.contains(['^', '*', '+', '⊕']) || key.contains(" xor ");
    let key = if is_compound { &format!("({key})") } else { key };
    format!(
        "`E(K, M)` is `{{M}}K`, where the key comes second: write `{{{}}}{key}`",
        body.join(", ")
    )
}

impl Opener {
    /// The usual names of the functions that it takes apart.
    fn makers(self) -> &'static [&'static str] {
        match self {
            Self::Decrypt => &["senc", "encrypt", "sencrypt", "symenc", "enc"],
            Self::DecryptAsymmetric => &["aenc", "penc", "pkenc", "pencrypt", "aencrypt"],
            Self::First | Self::Second => &["pair"],
            Self::Unblind => &["blind", "sign"],
            Self::Read(_) => &["sign"],
        }
    }

    /// The functions in force that it is expected to take apart, the user's own first.
    pub fn opens(self, signature: &Signature) -> impl Iterator<Item = Symbol> {
        self.makers().iter().filter_map(|word| match signature.callee(word)? {
            Meaning::Function(head, 2) => Some(head),
            _ => None,
        })
    }

    /// The command that lets `word` take `maker` apart.
    pub fn rule(self, signature: &Signature, word: &str, maker: &str) -> String {
        let has = |word| signature.meaning(word).is_some_and(|meaning| meaning.arity() == 1);
        let public = if has("pk") { "pk" } else { "pub" };
        match self {
            Self::Decrypt => format!("rule {word}({maker}(?m, ?k), ?k) -> ?m"),
            Self::DecryptAsymmetric if has("pk") && has("sk") => {
                format!("rule {word}({maker}(?m, pk(?a)), sk(?a)) -> ?m")
            }
            Self::DecryptAsymmetric => format!("rule {word}({maker}(?m, {public}(?k)), ?k) -> ?m"),
            Self::First => format!("rule {word}(<?x, ?y>) -> ?x"),
            Self::Second => format!("rule {word}(<?x, ?y>) -> ?y"),
            Self::Unblind => format!(
                "rule {word}(blind(?m, ?r), ?r) -> ?m, {word}(sign(blind(?m, ?r), ?k), ?r) -> sign(?m, ?k)"
            ),
            Self::Read(1) => format!("rule {word}({maker}(?m, ?k)) -> ?m"),
            Self::Read(_) => format!("rule {word}({maker}(?m, ?k), {public}(?k)) -> ?m"),
        }
    }
}
