//! Function symbols, and the declarations that bring them into force.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::{Algebra, Operator, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);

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

    /// The constructor with this name, and its arity.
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

    /// Whether this is a constructor with a right rule.
    pub fn is_buildable(self) -> bool {
        self <= Self::BLIND
    }
}

const BUILT_IN: [&str; 15] = [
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

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum SymbolInfo {
    BuiltIn(&'static str),
    /// A variable of a rewrite rule.
    Variable(String),
    Function {
        name: String,
        arity: usize,
        private: bool,
    },
    Sum(Algebra),
}

/// One of the disjoint theories E₁, …, Eₙ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Theory {
    /// The public functions and the rewrite rules.
    Rewriting,
    Sum(Symbol),
}

/// What a declared word stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Function(Symbol, usize),
    Unit(Symbol),
    Inverse(Symbol),
    Homomorphism(Symbol),
}

impl Meaning {
    pub fn arity(self) -> usize {
        match self {
            Self::Function(_, arity) => arity,
            Self::Unit(_) => 0,
            Self::Inverse(_) | Self::Homomorphism(_) => 1,
        }
    }

    pub fn symbol(self) -> Symbol {
        let (Self::Function(symbol, _)
        | Self::Unit(symbol)
        | Self::Inverse(symbol)
        | Self::Homomorphism(symbol)) = self;
        symbol
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RewriteRule {
    pub head: Symbol,
    pub left: Term,
    pub right: Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declaration {
    /// A `theory` or a `fun`.
    Symbol(Symbol),
    Rewrite(RewriteRule),
    SignaturesReveal,
}

/// The declarations in force. They form a stack, so undoing one is cheap.
#[derive(Debug)]
pub struct Signature {
    /// Every symbol ever named, so that a symbol keeps its number across `undo` and `redo`.
    symbols: IndexSet<SymbolInfo, FxBuildHasher>,
    declarations: Vec<Declaration>,
    words: IndexMap<String, Meaning, FxBuildHasher>,
    algebras: Vec<Symbol>,
    rules: IndexMap<Symbol, Vec<RewriteRule>, FxBuildHasher>,
    reveals: bool,
}

impl Default for Signature {
    fn default() -> Self {
        Self {
            symbols: BUILT_IN.into_iter().map(SymbolInfo::BuiltIn).collect(),
            declarations: Vec::new(),
            words: IndexMap::default(),
            algebras: Vec::new(),
            rules: IndexMap::default(),
            reveals: false,
        }
    }
}

impl Signature {
    pub fn symbol(&mut self, info: SymbolInfo) -> Symbol {
        Symbol(self.symbols.insert_full(info).0 as u32)
    }

    /// The public constant `'name'`, which needs no declaration.
    pub fn constant(&mut self, name: &str) -> Symbol {
        self.symbol(SymbolInfo::Function { name: name.into(), arity: 0, private: false })
    }

    pub fn info(&self, symbol: Symbol) -> &SymbolInfo {
        &self.symbols[symbol.0 as usize]
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        match self.info(symbol) {
            SymbolInfo::BuiltIn(name) => name,
            SymbolInfo::Variable(name) | SymbolInfo::Function { name, .. } => name,
            SymbolInfo::Sum(algebra) => algebra.operator.spelling(),
        }
    }

    /// The theory of the operator at the head of a sum.
    pub fn algebra(&self, operator: Symbol) -> &Algebra {
        match self.info(operator) {
            SymbolInfo::Sum(algebra) => algebra,
            other => unreachable!("a sum is headed by an operator, not by {other:?}"),
        }
    }

    /// The theory that owns a symbol. Names and constructors have none.
    #[inline]
    pub fn theory(&self, symbol: Symbol) -> Option<Theory> {
        if symbol <= Symbol::OPEN {
            return None;
        }
        match self.info(symbol) {
            SymbolInfo::Function { private: false, .. } => Some(Theory::Rewriting),
            SymbolInfo::Sum(_) => Some(Theory::Sum(symbol)),
            SymbolInfo::BuiltIn(_) => self.exponents().map(Theory::Sum),
            _ => None,
        }
    }

    /// Whether a context of `theory` may have `head`.
    pub fn can_apply(&self, theory: Theory, head: Symbol) -> bool {
        self.theory(head) == Some(theory)
    }

    #[inline]
    pub fn meaning(&self, word: &str) -> Option<Meaning> {
        self.words.get(word).copied()
    }

    /// The declared words, oldest first.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.words.keys().map(String::as_str)
    }

    /// The words that declaring `symbol` takes.
    pub fn words_of(&self, symbol: Symbol) -> Vec<(String, Meaning)> {
        match self.info(symbol) {
            SymbolInfo::Function { name, arity, .. } => {
                vec![(name.clone(), Meaning::Function(symbol, *arity))]
            }
            SymbolInfo::Sum(algebra) => [
                (&algebra.unit, Meaning::Unit(symbol)),
                (&algebra.inverse, Meaning::Inverse(symbol)),
                (&algebra.homomorphism, Meaning::Homomorphism(symbol)),
            ]
            .into_iter()
            .filter_map(|(word, meaning)| Some((word.clone()?, meaning)))
            .collect(),
            SymbolInfo::BuiltIn(_) | SymbolInfo::Variable(_) => Vec::new(),
        }
    }

    pub fn operator(&self, operator: Operator) -> Option<Symbol> {
        self.algebras.iter().copied().find(|&sum| self.algebra(sum).operator.is_same_as(operator))
    }

    /// The operator of the group of exponents, under `theory dh`.
    pub fn exponents(&self) -> Option<Symbol> {
        self.algebras.iter().copied().find(|&sum| self.algebra(sum).has_power)
    }

    pub fn algebras(&self) -> &[Symbol] {
        &self.algebras
    }

    pub fn rewrites_for(&self, head: Symbol) -> &[RewriteRule] {
        self.rules.get(&head).map_or(&[], Vec::as_slice)
    }

    pub fn rewrites(&self) -> impl Iterator<Item = RewriteRule> {
        self.rules.values().flatten().copied()
    }

    /// Whether `sign_L` works without the public key.
    pub fn signatures_reveal(&self) -> bool {
        self.reveals
    }

    pub fn declarations(&self) -> &[Declaration] {
        &self.declarations
    }

    pub fn has(&self, declaration: Declaration) -> bool {
        match declaration {
            Declaration::Symbol(symbol) => {
                self.algebras.contains(&symbol)
                    || self.meaning(self.name(symbol)).map(Meaning::symbol) == Some(symbol)
            }
            Declaration::Rewrite(rule) => self.rewrites_for(rule.head).contains(&rule),
            Declaration::SignaturesReveal => self.reveals,
        }
    }

    /// Brings a declaration into force. The caller has checked that it clashes with nothing.
    pub fn push(&mut self, declaration: Declaration) {
        match declaration {
            Declaration::Symbol(symbol) => {
                self.words.extend(self.words_of(symbol));
                if matches!(self.info(symbol), SymbolInfo::Sum(_)) {
                    self.algebras.push(symbol);
                }
            }
            Declaration::Rewrite(rule) => self.rules.entry(rule.head).or_default().push(rule),
            Declaration::SignaturesReveal => self.reveals = true,
        }
        self.declarations.push(declaration);
    }

    pub fn pop(&mut self) -> Option<Declaration> {
        let declaration = self.declarations.pop()?;
        match declaration {
            Declaration::Symbol(symbol) => {
                self.words.truncate(self.words.len() - self.words_of(symbol).len());
                self.algebras.retain(|&sum| sum != symbol);
            }
            Declaration::Rewrite(rule) => {
                self.rules[&rule.head].pop();
                if self.rules[&rule.head].is_empty() {
                    self.rules.pop();
                }
            }
            Declaration::SignaturesReveal => self.reveals = false,
        }
        Some(declaration)
    }
}
