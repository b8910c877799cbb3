//! Symbols, and those that are built in.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub(super) u32);

impl Symbol {
    pub const PAIR: Self = Self(0);
    pub const ENC: Self = Self(1);
    pub const SIGN: Self = Self(2);
    pub const BLIND: Self = Self(3);
    pub const PUB: Self = Self(4);
    /// The head of every name.
    pub const NAME: Self = Self(5);
    /// A member of Γ inside a context or a recipe.
    pub const HOLE: Self = Self(6);
    // The elimination rules of 𝒩. They occur in recipes, never in messages.
    pub const FST: Self = Self(7);
    pub const SND: Self = Self(8);
    pub const DEC: Self = Self(9);
    pub const READ_SIGNED: Self = Self(10);
    pub const UNBLIND: Self = Self(11);
    pub const UNBLIND_SIGNED: Self = Self(12);
    /// An open goal inside a recipe.
    pub const OPEN: Self = Self(13);
    /// `base ^ exponent`. It belongs to the theory of the exponents' group.
    pub const POWER: Self = Self(14);

    pub const CONSTRUCTORS: [Self; 5] = [Self::PAIR, Self::ENC, Self::SIGN, Self::BLIND, Self::PUB];

    /// The constructor with this name, and its arity.
    #[inline]
    pub fn constructor(name: &str) -> Option<(Self, usize)> {
        Some(match name {
            "pair" => (Self::PAIR, 2),
            "enc" => (Self::ENC, 2),
            "sign" => (Self::SIGN, 2),
            "blind" => (Self::BLIND, 2),
            "pub" => (Self::PUB, 1),
            _ => return None,
        })
    }

    pub fn is_constructor(self) -> bool {
        self <= Self::PUB
    }

    /// Whether this is a constructor with a right rule.
    pub fn is_buildable(self) -> bool {
        self <= Self::BLIND
    }
}

pub(super) const BUILT_IN: [&str; 15] = [
    "pair",
    "enc",
    "sign",
    "blind",
    "pub",
    "name",
    "hole",
    "fst",
    "snd",
    "dec",
    "getmsg",
    "unblind",
    "unblind_sign",
    "open",
    "^",
];
