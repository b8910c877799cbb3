//! The theories with an AC operator, and the spelling of their symbols.

/// An infix operator. `Xor` and `Oplus` are two spellings of one operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Xor,
    Oplus,
    Plus,
    Star,
    Caret,
    Ampersand,
}

impl Operator {
    pub const ALL: [Self; 6] =
        [Self::Xor, Self::Oplus, Self::Plus, Self::Star, Self::Caret, Self::Ampersand];

    pub fn spelling(self) -> &'static str {
        ["xor", "⊕", "+", "*", "^", "&"][self as usize]
    }

    /// How the operator is written before a count, as in `a ** 5`.
    pub fn doubled(self) -> &'static str {
        ["xor**", "xor**", "++", "**", "^^", "&&"][self as usize]
    }

    pub fn is_same_as(self, other: Self) -> bool {
        self.doubled() == other.doubled()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AlgebraKind {
    Xor,
    Group,
    Ac,
}

impl AlgebraKind {
    pub const ALL: [Self; 3] = [Self::Xor, Self::Group, Self::Ac];

    pub fn word(self) -> &'static str {
        ["xor", "group", "ac"][self as usize]
    }
}

/// A theory with one AC operator, and the spelling of its symbols.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Algebra {
    pub kind: AlgebraKind,
    pub operator: Operator,
    pub unit: Option<String>,
    pub inverse: Option<String>,
    pub homomorphism: Option<String>,
    /// Whether this is Diffie-Hellman: a group whose members are also the exponents of `^`.
    pub has_power: bool,
}

impl Algebra {
    /// What `theory KIND` declares when no symbols are given.
    pub fn standard(kind: AlgebraKind) -> Self {
        let (operator, unit, inverse) = match kind {
            AlgebraKind::Xor => (Operator::Xor, Some("0"), None),
            AlgebraKind::Group => (Operator::Star, Some("1"), Some("inv")),
            AlgebraKind::Ac => (Operator::Plus, None, None),
        };
        let (unit, inverse) = (unit.map(String::from), inverse.map(String::from));
        Self { kind, operator, unit, inverse, homomorphism: None, has_power: false }
    }

    pub fn diffie_hellman() -> Self {
        Self { has_power: true, ..Self::standard(AlgebraKind::Group) }
    }

    /// The signs that declaring this theory takes.
    pub fn operators(&self) -> impl Iterator<Item = Operator> {
        [self.operator].into_iter().chain(self.has_power.then_some(Operator::Caret))
    }
}
