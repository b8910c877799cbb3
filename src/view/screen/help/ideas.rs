//! Help on ideas, in a student's words. The tests run each example.

use crate::view::screen::page::{Line, Page, Role};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Proof,
    Message,
    Theory,
}

pub struct Idea {
    pub kind: Kind,
    /// In small letters. The first is the one that is listed.
    pub names: &'static [&'static str],
    /// The commands whose help points here.
    pub commands: &'static [&'static str],
    paragraphs: &'static [&'static str],
    /// Commands, each with a remark or none.
    example: &'static [(&'static str, &'static str)],
}

impl Idea {
    pub fn name(&self) -> &'static str {
        self.names[0]
    }

    pub fn write(&self, page: &mut Page) {
        for paragraph in self.paragraphs {
            paragraph.lines().for_each(|line| page.say(line));
            page.blank();
        }
        // In the user's own session, what an example assumes or declares would change later answers.
        page.push(Line::of(Role::Heading, "Try it in a fresh session:"));
        let remarked = self.example.iter().filter(|(_, remark)| !remark.is_empty());
        let column = remarked.map(|(command, _)| command.len() + 4).max().unwrap_or(0);
        for (command, remark) in self.example {
            let mut line = Line::of(Role::Code, *command);
            if !remark.is_empty() {
                line = line.padded(column - 2).and(Role::Faint, format!("# {remark}"));
            }
            page.wrap([2, 4], line);
        }
    }
}

#[rustfmt::skip]
pub static IDEAS: &[Idea] = &[
    Idea {
        kind: Kind::Proof,
        names: &["sequent", "sequents", "gamma", "γ", "⊢", "|-"],
        commands: &["goal"],
        paragraphs: &[
            "A sequent `Γ ⊢ M` is a claim: whoever holds the messages Γ (gamma) can compute the message M. \
             You type the sign ⊢ as `|-`.",
            "A rule turns a sequent into simpler ones, its premises. A left rule takes apart a message in Γ, \
             and a right rule builds M from its parts. The proof is done when `id` has closed every premise \
             that is left.",
        ],
        example: &[
            ("goal <a, b> |- b", "from the pair, can I get b?"),
            ("pL", "now Γ has a and b too"),
            ("id", "b is in Γ"),
        ],
    },
    Idea {
        kind: Kind::Proof,
        names: &["context", "contexts", "hole"],
        commands: &["id"],
        paragraphs: &[
            "A context is a calculation with holes, such as `[ ] xor [ ]`. It uses the symbols of just one \
             theory, and no constructor such as a pair or `enc`.",
            "`id` closes a goal if some context, with a member of Γ in each hole, works out to that goal. \
             With no theory the only context is a single hole, so the goal itself must be in Γ.",
        ],
        example: &[
            ("theory xor", ""),
            ("goal a xor b, b |- a", ""),
            ("id [a xor b] xor [b]", "a bare id finds this too"),
        ],
    },
    Idea {
        kind: Kind::Proof,
        names: &["guarded", "guarded subterm"],
        commands: &["gs"],
        paragraphs: &[
            "A term is guarded if it is a name, or has a constructor on the outside: a pair, `enc`, `sign`, \
             `blind` or `pub`. So `<a xor b, c>` is guarded, and `a xor b` is not.",
            "To a theory, a guarded term is a sealed box, which `id` can move about but cannot build. `gs` \
             builds such a part of Γ or of the goal first, and adds it to Γ.",
        ],
        example: &[
            ("theory xor", ""),
            ("goal a, b |- <a, b> xor a", "id cannot make the pair"),
            ("gs <a, b>; pR; id; id", "so build it first"),
            ("id", "now it can fill a hole"),
        ],
    },
    Idea {
        kind: Kind::Proof,
        names: &["normal", "normal form", "normal derivation"],
        commands: &["nf", "normalize"],
        paragraphs: &[
            "A term is in normal form when no equation can simplify it further. Terms are always kept so, and \
             `nf` prints one.",
            "A proof is normal if it takes messages apart first, and builds afterwards. It has no cut, no \
             left rule above a right rule, and no left rule at the start of a side premise, such as the proof \
             of a key. Every provable sequent has a normal proof, so search needs to try no others.",
        ],
        example: &[
            ("goal <a, b> |- <b, a>", ""),
            ("pR; pL; id; pL; id", "builds first: not normal"),
            ("normalize", "moves pL below pR"),
        ],
    },
    Idea {
        kind: Kind::Proof,
        names: &["cut", "lemma", "cut elimination"],
        commands: &["cuts", "cutelim"],
        paragraphs: &[
            "A cut is a lemma: first prove A, and then use it as if it were in Γ. A may be any term at all, \
             so a search could never try every cut.",
            "Cut elimination is the theorem that a proof with cuts can be rewritten into one without. That is \
             why a search can end, and why its no can be trusted.",
        ],
        example: &[
            ("goal a, b |- b; cut <a, b>", "a detour"),
            ("pR; id; id; pL; id", "build the pair, then split it"),
            ("cutelim", "only id is left"),
        ],
    },
    Idea {
        kind: Kind::Proof,
        names: &["recipe", "recipes"],
        commands: &["derive"],
        paragraphs: &[
            "A recipe is the calculation that the intruder carries out, written over the members `@1`, `@2`, \
             … of Γ. `fst` and `snd` take the parts of a pair, and `dec` decrypts.",
        ],
        example: &[
            ("assume enc(<a, s>, k), k", ""),
            ("derive s", "snd(dec(@1, @2))"),
        ],
    },
    Idea {
        kind: Kind::Proof,
        names: &["security", "case", "closing", "clash", "cycle", "twice", "had", "unsent", "recorded", "bound"],
        commands: &["prove", "source", "cases", "span", "lemma", "by"],
        paragraphs: &[
            "To prove a claim secure, suppose an attack, and split that into cases until each is absurd. You \
             choose what to ask, and the kernel lists the cases. It closes a case itself for one of these reasons:",
            "`clash`: terms that must be equal cannot be, or `distinct` is broken.\n\
             `cycle`: something would have to come before itself.\n\
             `twice`: the intruder would first get one term in two different ways.\n\
             `had`: it would learn the term from a part that it supplied itself.\n\
             `unsent`: neither Γ nor any role has the term where it can be taken out.\n\
             `recorded`: a run has recorded what is committed to, so the claim holds.\n\
             `bound`: it takes too many runs. A proof without this is for any number.",
        ],
        example: &[
            ("role R(A); fresh n; send {n}k; secret n; end", ""),
            ("prove secure 2 claim 1", "suppose that the intruder has n.1"),
            ("source n.1", "only from the message, with k"),
            ("source k", "from nowhere"),
        ],
    },
    Idea {
        kind: Kind::Message,
        names: &["pair", "pairs", "tuple"],
        commands: &["pL", "pR"],
        paragraphs: &[
            "`<a, b>` is two messages sent together. It hides nothing: whoever has the pair has both parts \
             (`pL`), and whoever has both parts can make the pair (`pR`).",
            "A longer tuple is pairs within pairs: `<a, b, c>` is `<a, <b, c>>`.",
        ],
        example: &[
            ("goal <a, b> |- <b, a>", ""),
            ("pL; pR; id; id", "split it, and build the other"),
        ],
    },
    Idea {
        kind: Kind::Message,
        names: &["enc", "senc", "encryption"],
        commands: &["eL", "eR"],
        paragraphs: &[
            "`enc(m, k)` is the message m, locked with the key k. With m and k you can make it (`eR`), and \
             with k you can open it (`eL`). Without k it tells you nothing. Any term can be a key.",
            "The key that locks is the key that opens, so `enc(m, pub(k))` is open to all who have `pub(k)`. \
             For encryption with public keys, see `help pki`.",
        ],
        example: &[
            ("assume enc(s, k), k, enc(t, lost)", ""),
            ("assert derivable s", ""),
            ("assert underivable t", "its key is missing"),
        ],
    },
    Idea {
        kind: Kind::Message,
        names: &["sign", "signature", "signatures"],
        commands: &["sign_L", "sign_R"],
        paragraphs: &[
            "`sign(m, k)` is the message m, signed with the private key k. Only who has k can make it \
             (`sign_R`). Whoever has the public key `pub(k)` can read m (`sign_L`), but cannot sign anything \
             else.",
            "While `pub(k)` is not known, the signature hides m here. Many real signatures do not, so check \
             that a no does not rest on this.",
        ],
        example: &[
            ("assume sign(m, k), pub(k), other", ""),
            ("assert derivable m", ""),
            ("assert underivable sign(other, k)", "no forgery"),
        ],
    },
    Idea {
        kind: Kind::Message,
        names: &["blind", "blinding"],
        commands: &["blind_R", "blind_L1", "blind_L2"],
        paragraphs: &[
            "`blind(m, r)` hides m under a random factor r, like a letter in an envelope lined with carbon \
             paper. With r you can put m in (`blind_R`), and take it out (`blind_L1`).",
            "A signature on the envelope goes through to the letter: with r, `sign(blind(m, r), k)` gives \
             `sign(m, k)` (`blind_L2`). So an official can sign a ballot, or a bank a coin, without seeing \
             it.",
        ],
        example: &[
            ("assume sign(blind(vote, r), k), pub(k)", ""),
            ("assert underivable vote", "hidden from all who lack r"),
            ("assume r", ""),
            ("assert derivable sign(vote, k)", "the voter's signed ballot"),
        ],
    },
    Idea {
        kind: Kind::Message,
        names: &["pub", "public key"],
        commands: &["sign_L"],
        paragraphs: &[
            "`pub(k)` is the public key that reads what was signed with k. It does not give k away.",
            "No rule builds it, not even from k, so the intruder has it only if Γ gives it. A model that \
             leaves out a key that is really public can get a no where the truth is yes.",
        ],
        example: &[
            ("assume k, pub(j)", ""),
            ("assert underivable pub(k)", "it cannot be built"),
            ("assert underivable j", "or taken apart"),
        ],
    },
    Idea {
        kind: Kind::Theory,
        names: &["xor", "⊕", "exclusive or"],
        commands: &["theory"],
        paragraphs: &[
            "Exclusive or, as on strings of bits. Order and brackets do not matter, `a xor a` is `0`, and `a \
             xor 0` is `a`.",
            "So the intruder can xor any of its messages together, and whatever occurs twice cancels out. One \
             `id` step does all of that.",
        ],
        example: &[
            ("theory xor", ""),
            ("assume m xor pad, n xor pad", "a pad, used twice"),
            ("assert derivable m xor n", "the pad cancels"),
            ("assert underivable m", ""),
        ],
    },
    Idea {
        kind: Kind::Theory,
        names: &["group", "abelian group", "inv"],
        commands: &["theory"],
        paragraphs: &[
            "An abelian group: multiplication with division. Order and brackets do not matter, `a * inv(a)` \
             is `1`, and `a * 1` is `a`.",
            "The intruder can multiply and divide its messages. Unlike with xor, `a * a` does not cancel, and \
             there is no way to take a root.",
        ],
        example: &[
            ("theory group", ""),
            ("assume m * k, k, a * a", ""),
            ("assert derivable m", "divide by k"),
            ("assert underivable a", "no square roots"),
        ],
    },
    Idea {
        kind: Kind::Theory,
        names: &["ac"],
        commands: &["theory"],
        paragraphs: &[
            "AC is short for associative and commutative: in `a + b + c`, order and brackets do not matter. \
             Nothing else holds.",
            "A sum is like a bag. The intruder can pour bags together, but can never take anything out. \
             For messages that are sent together, and can be taken apart, use a tuple.",
        ],
        example: &[
            ("theory ac", ""),
            ("assume a + b, b", ""),
            ("assert derivable b + a + b", ""),
            ("assert underivable a", "there is no subtraction"),
        ],
    },
    Idea {
        kind: Kind::Theory,
        names: &["homomorphism", "with"],
        commands: &["theory"],
        paragraphs: &[
            "A homomorphism is a public function h that goes through a sum: `h(a xor b)` is `h(a) xor h(b)`. \
             A checksum such as CRC behaves so. It can be added to `theory xor` or `theory group`.",
            "The intruder can apply h, but cannot undo it. A hash is no homomorphism: see `help rewrite`.",
        ],
        example: &[
            ("theory xor with h", ""),
            ("assume a xor b, h(b)", ""),
            ("assert derivable h(a)", "h(@1) xor @2"),
            ("assert underivable a", ""),
        ],
    },
    Idea {
        kind: Kind::Theory,
        names: &["rewrite", "rewrite rule", "rewrite rules", "rewriting"],
        commands: &["fun", "rule"],
        paragraphs: &[
            "`fun` declares a function of your own. Anyone can apply it, unless it is private. By itself it \
             cannot be undone, like a hash.",
            "A rewrite rule says how functions cancel: whatever fits its left side is equal to its right \
             side, where `?m` stands for any term. Each rule is a new power for the intruder, so it can turn \
             a no into a yes. Rules are refused unless they always lead to one result.",
            "A left side starts with a function of yours. A rule may have pairs, the other constructors, and \
             private functions, which the intruder still cannot apply. If rules give ever new terms, a search may end in `unknown`.",
        ],
        example: &[
            ("fun lock/2, unlock/2", ""),
            ("assume lock(s, k), k", ""),
            ("assert underivable s", "no rule yet"),
            ("rule unlock(lock(?m, ?k), ?k) -> ?m", ""),
            ("assert derivable s", "unlock(@1, @2)"),
        ],
    },
    Idea {
        kind: Kind::Theory,
        names: &["dh", "diffie-hellman", "diffie hellman", "exp", "^"],
        commands: &["theory"],
        paragraphs: &[
            "Diffie-Hellman: `g ^ x` is a power. `(g ^ x) ^ y` is `g ^ (x * y)`, and `g ^ 1` is `g`. \
             Exponents form a group, with `*`, `inv` and `1`.",
            "The intruder can raise what it has to any exponent that it knows, but cannot get an exponent out \
             of a power. Nothing else holds: `(g ^ x) * (g ^ y)` is just a product.",
        ],
        example: &[
            ("theory dh", ""),
            ("assume g, g ^ x, g ^ y", "what goes over the wire"),
            ("assert underivable g ^ (x * y)", "the shared key"),
            ("assume x", ""),
            ("assert derivable g ^ (x * y)", "(g ^ y) ^ x"),
        ],
    },
    Idea {
        kind: Kind::Theory,
        names: &["pki", "aenc", "adec", "pk", "sk"],
        commands: &["theory"],
        paragraphs: &[
            "Public keys, as in the textbooks. Anyone who knows the name a can make its public key `pk(a)`. \
             The secret key `sk(a)` cannot be built: the intruder has it only if Γ gives it.",
            "`{m}pk(a)` opens only with `sk(a)`. `{m}sk(a)` is a signature, and opens with `pk(a)`. Both \
             stand for `aenc`, which `adec` undoes. Without this theory, `{m}k` is always the symmetric \
             `enc`.",
            "The argument of `pk` is the agent, and not the private key, as it is in Tamarin and ProVerif.",
        ],
        example: &[
            ("theory pki", ""),
            ("assume a, {s}pk(a), {m}sk(a)", ""),
            ("assert derivable m", "anyone can read a signature"),
            ("assert underivable s", "that needs sk(a)"),
        ],
    },
];
