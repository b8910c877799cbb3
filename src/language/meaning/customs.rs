//! What textbooks and other tools mean by the usual names of functions.

use crate::kernel::term::{Meaning, Signature, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Custom {
    PublicKey,
    PrivateKey,
    /// Encryption or decryption with a pair of keys.
    Asymmetric,
    Symmetric,
    Opener(Opener),
    Power,
    Product,
    Inverse,
    Negation,
    Concatenation,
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
        (b"dec" | b"sdec" | b"decrypt" | b"sdecrypt" | b"symdec", 2) => {
            Custom::Opener(Opener::Decrypt)
        }
        (b"adec" | b"pdec" | b"pkdec" | b"pdecrypt" | b"adecrypt", 2) => {
            Custom::Opener(Opener::DecryptAsymmetric)
        }
        (b"fst" | b"first" | b"proj1" | b"proj_1" | b"pi1", 1) => Custom::Opener(Opener::First),
        (b"snd" | b"second" | b"proj2" | b"proj_2" | b"pi2", 1) => Custom::Opener(Opener::Second),
        (b"unblind", 2) => Custom::Opener(Opener::Unblind),
        (b"getmsg" | b"getmess" | b"getmessage" | b"checksign", 1 | 2) => {
            Custom::Opener(Opener::Read(arity))
        }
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
