//! The rules of 𝒮 (the paper's Figure 2) and 𝒟 (Section 6), read from conclusion to premises.

use smallvec::SmallVec;

use super::Gamma;
use super::identity::Filled;
use crate::kernel::limits::Stop;
use crate::kernel::term::{Context, Store, Symbol, Term};

/// The right rules. Each builds one constructor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Right {
    Pair,
    Enc,
    Sign,
    Blind,
}

impl Right {
    pub const ALL: [Self; 4] = [Self::Pair, Self::Enc, Self::Sign, Self::Blind];

    pub fn constructor(self) -> Symbol {
        [Symbol::PAIR, Symbol::ENC, Symbol::SIGN, Symbol::BLIND][self as usize]
    }

    pub fn building(head: Symbol) -> Option<Self> {
        Self::ALL.into_iter().find(|rule| rule.constructor() == head)
    }
}

/// The left rules that take a member of Γ apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Left {
    Pair,
    Enc,
    Sign,
    Blind1,
    Blind2,
}

impl Left {
    pub const ALL: [Self; 5] = [Self::Pair, Self::Enc, Self::Sign, Self::Blind1, Self::Blind2];

    pub fn constructor(self) -> Symbol {
        [Symbol::PAIR, Symbol::ENC, Symbol::SIGN, Symbol::BLIND, Symbol::SIGN][self as usize]
    }

    /// Whether `term` has the shape of this rule's principal term.
    #[inline]
    pub fn fits(self, store: &Store, term: Term) -> bool {
        match self {
            Self::Blind2 => store.signed_blind(term).is_some(),
            _ => store.head(term) == self.constructor(),
        }
    }
}

/// A rule with all that is needed to apply it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rule {
    Id(Context),
    Right(Right),
    Left(Left, Term),
    Gs(Term),
    Cs(Term),
    Cut(Term),
    /// No rule yet: a leaf of an unfinished derivation. The kernel never accepts it.
    Open,
}

/// A rule without its term or context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuleName {
    Id,
    Right(Right),
    Left(Left),
    Gs,
    Cs,
    Cut,
}

impl RuleName {
    pub fn all() -> impl Iterator<Item = Self> {
        let right = Right::ALL.map(Self::Right);
        let left = Left::ALL.map(Self::Left);
        [Self::Id].into_iter().chain(right).chain(left).chain([Self::Gs, Self::Cs, Self::Cut])
    }

    pub fn spelling(self) -> &'static str {
        match self {
            Self::Id => "id",
            Self::Right(rule) => ["pR", "eR", "sign_R", "blind_R"][rule as usize],
            Self::Left(rule) => ["pL", "eL", "sign_L", "blind_L1", "blind_L2"][rule as usize],
            Self::Gs => "gs",
            Self::Cs => "cs",
            Self::Cut => "cut",
        }
    }

    /// The rule on `term`, if it is one that takes a term.
    pub fn on(self, term: Term) -> Option<Rule> {
        match self {
            Self::Left(rule) => Some(Rule::Left(rule, term)),
            Self::Gs => Some(Rule::Gs(term)),
            Self::Cs => Some(Rule::Cs(term)),
            Self::Cut => Some(Rule::Cut(term)),
            Self::Id | Self::Right(_) => None,
        }
    }
}

impl Rule {
    /// `gs` or `cs`, whichever is for a term with this head.
    pub fn abstracting(store: &Store, term: Term) -> Self {
        if store.is_guarded(term) { Self::Gs(term) } else { Self::Cs(term) }
    }

    pub fn name(&self) -> Option<RuleName> {
        Some(match self {
            Self::Id(_) => RuleName::Id,
            Self::Right(rule) => RuleName::Right(*rule),
            Self::Left(rule, _) => RuleName::Left(*rule),
            Self::Gs(_) => RuleName::Gs,
            Self::Cs(_) => RuleName::Cs,
            Self::Cut(_) => RuleName::Cut,
            Self::Open => return None,
        })
    }

    pub fn spelling(&self) -> &'static str {
        self.name().map_or("open", RuleName::spelling)
    }

    pub fn term(&self) -> Option<Term> {
        match self {
            Self::Left(_, term) | Self::Gs(term) | Self::Cs(term) | Self::Cut(term) => Some(*term),
            Self::Id(_) | Self::Right(_) | Self::Open => None,
        }
    }

    /// Whether the paper counts this as a left rule, as it does `gs` and `cs`.
    pub fn is_left(&self) -> bool {
        matches!(self, Self::Left(..) | Self::Gs(_) | Self::Cs(_))
    }

    /// The premises over `goal`, with no side condition checked. Terms of the wrong shape give none.
    pub fn unchecked_premises(&self, store: &mut Store, goal: Term) -> Premises {
        self.shape(store, goal).map(Shape::premises).unwrap_or_default()
    }

    /// What the rule adds to Γ in its last premise, with no side condition checked.
    pub fn adds(&self, store: &mut Store) -> impl Iterator<Item = Term> + use<> {
        let shape = self.term().and_then(|any_goal| self.shape(store, any_goal));
        shape.unwrap_or_default().adds.into_iter().flatten()
    }

    #[inline(always)]
    fn shape(&self, store: &mut Store, goal: Term) -> Option<Shape> {
        let left =
            |side, first, second| Shape { side, main: Some(goal), adds: [Some(first), second] };
        Some(match *self {
            Self::Id(_) | Self::Open => Shape::default(),
            // Γ ⊢ M and Γ ⊢ N over Γ ⊢ f(M, N)
            Self::Right(rule) => {
                let [side, main] = store.binary(goal, rule.constructor())?.map(Some);
                Shape { side, main, adds: [None; 2] }
            }
            // Γ, M, N ⊢ T over Γ ⊢ T, for <M, N>
            Self::Left(Left::Pair, term) => {
                let [first, second] = store.binary(term, Symbol::PAIR)?;
                left(None, first, Some(second))
            }
            // Γ, M ⊢ T over Γ ⊢ T, for sign(M, K)
            Self::Left(Left::Sign, term) => left(None, store.binary(term, Symbol::SIGN)?[0], None),
            // Γ ⊢ K and Γ, M, K ⊢ T over Γ ⊢ T, for enc(M, K) or blind(M, K)
            Self::Left(rule @ (Left::Enc | Left::Blind1), term) => {
                let [message, key] = store.binary(term, rule.constructor())?;
                left(Some(key), message, Some(key))
            }
            // Γ ⊢ R and Γ, sign(M, K), R ⊢ T over Γ ⊢ T, for sign(blind(M, R), K)
            Self::Left(Left::Blind2, term) => {
                let [message, factor, key] = store.signed_blind(term)?;
                left(Some(factor), store.construct(Symbol::SIGN, &[message, key]), Some(factor))
            }
            // Γ ⊢ A and Γ, A ⊢ T over Γ ⊢ T
            Self::Gs(term) | Self::Cs(term) | Self::Cut(term) => left(Some(term), term, None),
        })
    }
}

/// What a rule's premises look like: Γ ⊢ `side`, and then Γ, `adds` ⊢ `main`.
#[derive(Clone, Copy, Default)]
pub(super) struct Shape {
    pub side: Option<Term>,
    pub main: Option<Term>,
    pub adds: [Option<Term>; 2],
}

impl Shape {
    fn premises(self) -> Premises {
        let side = self.side.map(|goal| Premise { adds: SmallVec::new(), goal });
        let main =
            self.main.map(|goal| Premise { adds: self.adds.into_iter().flatten().collect(), goal });
        side.into_iter().chain(main).collect()
    }
}

/// The sequent Γ, `adds` ⊢ `goal`, where Γ is the left side of the conclusion.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Premise {
    pub adds: SmallVec<[Term; 2]>,
    pub goal: Term,
}

pub type Premises = SmallVec<[Premise; 2]>;

/// The condition that a rule application breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Violation {
    /// The goal or the principal term is not of the form that the rule acts on.
    WrongShape,
    PrincipalNotInGamma,
    PublicKeyNotInGamma(Term),
    NotGuarded,
    NotSubterm,
    NotCrossTheory,
    HoleNotInGamma(Term),
    /// The context has a symbol or a count that its theory lacks.
    NotAContext,
    /// The filled context is this term, which is not the goal.
    ContextGives(Term),
    PremiseCount,
    Open,
    Stop(Stop),
}

/// The premises of `rule` over Γ ⊢ `goal`, if its side conditions hold. No theorem rests on this.
pub fn premises(
    store: &mut Store,
    gamma: &mut Gamma,
    goal: Term,
    rule: &Rule,
    filled: &mut Filled,
) -> Result<Premises, Violation> {
    checked_shape(store, gamma, goal, rule, filled).map(Shape::premises)
}

#[inline(always)]
pub(super) fn checked_shape(
    store: &mut Store,
    gamma: &mut Gamma,
    goal: Term,
    rule: &Rule,
    filled: &mut Filled,
) -> Result<Shape, Violation> {
    let shape = rule.shape(store, goal).ok_or(Violation::WrongShape)?;
    match *rule {
        Rule::Id(ref context) => {
            let value = filled.fill(store, gamma, context)?;
            require(value == goal, Violation::ContextGives(value))?;
        }
        Rule::Left(Left::Sign, term) => sign_left(store, gamma, term)?,
        Rule::Left(_, term) => require(gamma.contains(term), Violation::PrincipalNotInGamma)?,
        Rule::Gs(term) => {
            require(store.is_guarded(term), Violation::NotGuarded)?;
            require(gamma.has_subterm(store, Some(goal), term), Violation::NotSubterm)?;
        }
        Rule::Cs(term) => {
            require(gamma.has_cross_subterm(store, Some(goal), term), Violation::NotCrossTheory)?;
        }
        Rule::Right(_) | Rule::Cut(_) => {}
        Rule::Open => return Err(Violation::Open),
    }
    Ok(shape)
}

fn require(holds: bool, violation: Violation) -> Result<(), Violation> {
    if holds { Ok(()) } else { Err(violation) }
}

/// sign(M, K) and pub(K) are both in Γ. The paper's K ≡ L is equality of handles.
fn sign_left(store: &mut Store, gamma: &Gamma, signed: Term) -> Result<(), Violation> {
    require(gamma.contains(signed), Violation::PrincipalNotInGamma)?;
    if store.signature.signatures_reveal() {
        return Ok(());
    }
    let public_key = store.construct(Symbol::PUB, &[store.args(signed)[1]]);
    require(gamma.contains(public_key), Violation::PublicKeyNotInGamma(public_key))
}
