//! Function symbols, and the declarations that bring them into force.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::symbol::BUILT_IN;
use super::{Algebra, Operator, Symbol, Term};
use crate::kernel::list::List;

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
    /// The rewrite rules, the public functions, and the private ones that a rule mentions.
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
    /// Whether the right side is a proper subterm of the left.
    pub is_subterm: bool,
}

/// Rules that are declared together, since only the whole set need be convergent.
#[derive(Debug, PartialEq, Eq)]
pub struct Rewrites {
    pub rules: Vec<RewriteRule>,
    /// The symbols in them.
    pub symbols: Vec<Symbol>,
}

/// The textbooks' public keys.
#[derive(Debug, PartialEq, Eq)]
pub struct Pki {
    pub aenc: Symbol,
    /// `pk` and `sk`.
    pub keys: [Symbol; 2],
    /// Its functions and rules, less any that had been declared before.
    pub parts: Vec<Declaration>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Declaration {
    /// A `theory` or a `fun`.
    Symbol(Symbol),
    Rewrites(Rc<Rewrites>),
    Pki(Rc<Pki>),
    SignaturesReveal,
}

impl Declaration {
    /// The declarations of functions, operators and rules that this one stands for.
    pub fn parts(&self) -> &[Self] {
        if let Self::Pki(pki) = self { &pki.parts } else { std::slice::from_ref(self) }
    }
}

/// The declarations that one store had at some moment. Two are equal only if they are the same ones.
#[derive(Clone, Debug, Default)]
pub struct Declarations {
    made: List<Declaration>,
    store: Rc<()>,
}

impl PartialEq for Declarations {
    fn eq(&self, other: &Self) -> bool {
        self.made.is_same_as(&other.made) && Rc::ptr_eq(&self.store, &other.store)
    }
}

/// A declaration whose rules are convergent together with those before it. [`super::convergence::admit`]
/// makes one.
#[derive(Debug)]
pub struct Admitted {
    before: Declarations,
    after: Declarations,
}

/// The declarations in force. They form a stack, so undoing one is cheap.
#[derive(Debug)]
pub struct Signature {
    /// Every symbol ever named, so that a symbol keeps its number across `undo` and `redo`.
    symbols: IndexSet<SymbolInfo, FxBuildHasher>,
    declarations: Vec<Declaration>,
    in_force: Declarations,
    words: IndexMap<String, Meaning, FxBuildHasher>,
    algebras: Vec<Symbol>,
    rules: IndexMap<Symbol, Vec<RewriteRule>, FxBuildHasher>,
    /// For each symbol, how many of the declarations of rules have it.
    mentions: Vec<u32>,
    /// How often the rules in force have changed.
    edition: u64,
    pki: Option<Rc<Pki>>,
    reveals: bool,
}

impl Default for Signature {
    fn default() -> Self {
        Self {
            symbols: BUILT_IN.into_iter().map(SymbolInfo::BuiltIn).collect(),
            declarations: Vec::new(),
            in_force: Declarations::default(),
            words: IndexMap::default(),
            algebras: Vec::new(),
            rules: IndexMap::default(),
            mentions: Vec::new(),
            edition: 0,
            pki: None,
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
    #[inline(always)]
    pub fn theory(&self, symbol: Symbol) -> Option<Theory> {
        if symbol <= Symbol::OPEN { None } else { self.declared_theory(symbol) }
    }

    #[inline]
    fn declared_theory(&self, symbol: Symbol) -> Option<Theory> {
        match self.info(symbol) {
            SymbolInfo::Function { private, .. } if !private || self.is_mentioned(symbol) => {
                Some(Theory::Rewriting)
            }
            SymbolInfo::Sum(_) => Some(Theory::Sum(symbol)),
            SymbolInfo::BuiltIn(_) => self.exponents().map(Theory::Sum),
            _ => None,
        }
    }

    /// Whether a context of `theory` may have `head`.
    pub fn can_apply(&self, theory: Theory, head: Symbol) -> bool {
        match theory {
            Theory::Rewriting => {
                self.is_public_function(head) || (head.is_buildable() && self.is_mentioned(head))
            }
            Theory::Sum(_) => self.theory(head) == Some(theory),
        }
    }

    #[inline]
    pub fn is_public_function(&self, symbol: Symbol) -> bool {
        matches!(self.info(symbol), SymbolInfo::Function { private: false, .. })
    }

    /// Whether anyone can apply `head` to known terms: by a right rule, or as a public function.
    #[inline]
    pub fn can_build(&self, head: Symbol) -> bool {
        head.is_buildable() || self.is_public_function(head)
    }

    /// Whether a rewrite rule in force has this symbol.
    #[inline]
    pub fn is_mentioned(&self, symbol: Symbol) -> bool {
        self.mentions.get(symbol.0 as usize).is_some_and(|&count| count > 0)
    }

    /// Whether a rule mentions a constructor, which puts it outside the paper's theorems.
    pub fn rewrites_constructors(&self) -> bool {
        Symbol::CONSTRUCTORS.into_iter().any(|symbol| self.is_mentioned(symbol))
    }

    pub fn pki(&self) -> Option<&Pki> {
        self.pki.as_deref()
    }

    /// What a word means as the head of a term. A user's function may have taken a constructor's name,
    /// and the constructor then has a prime.
    #[inline]
    pub fn callee(&self, word: &str) -> Option<Meaning> {
        self.meaning(word).or_else(|| {
            let name = word.trim_end_matches('\'');
            let (head, arity) = Symbol::constructor(name)?;
            (name == word || self.meaning(name).is_some()).then_some(Meaning::Function(head, arity))
        })
    }

    #[inline(always)]
    pub fn meaning(&self, word: &str) -> Option<Meaning> {
        if self.words.is_empty() { None } else { self.words.get(word).copied() }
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

    #[inline]
    pub fn rewrites_for(&self, head: Symbol) -> &[RewriteRule] {
        self.rules.get(&head).map_or(&[], Vec::as_slice)
    }

    pub fn rewrites(&self) -> impl Iterator<Item = RewriteRule> {
        self.rules.values().flatten().copied()
    }

    /// A number that changes whenever the rules in force do.
    pub(super) fn edition(&self) -> u64 {
        self.edition
    }

    /// Whether `sign_L` works without the public key.
    pub fn signatures_reveal(&self) -> bool {
        self.reveals
    }

    #[inline]
    pub fn declarations(&self) -> &[Declaration] {
        &self.declarations
    }

    pub fn in_force(&self) -> &Declarations {
        &self.in_force
    }

    pub fn has(&self, declaration: &Declaration) -> bool {
        match declaration {
            &Declaration::Symbol(symbol) => {
                self.algebras.contains(&symbol)
                    || self.meaning(self.name(symbol)).map(Meaning::symbol) == Some(symbol)
            }
            Declaration::Rewrites(new) => {
                new.rules.iter().all(|rule| self.rewrites_for(rule.head).contains(rule))
            }
            Declaration::Pki(_) => self.pki.is_some(),
            Declaration::SignaturesReveal => self.reveals,
        }
    }

    pub(super) fn admitted(&self, declaration: Declaration) -> Admitted {
        let before = self.in_force.clone();
        Admitted {
            after: Declarations { made: before.made.with(declaration), ..before.clone() },
            before,
        }
    }

    /// Declares a function or a theory, which has no rules to check.
    pub fn declare(&mut self, info: SymbolInfo) -> Symbol {
        let symbol = self.symbol(info);
        self.push(self.admitted(Declaration::Symbol(symbol)));
        symbol
    }

    /// Brings a declaration into force. The caller has checked that its words clash with nothing.
    pub fn push(&mut self, Admitted { before, after }: Admitted) {
        assert!(before == self.in_force, "a declaration was admitted after other ones");
        if let Some(declaration) = after.made.first() {
            self.enter(declaration);
            self.declarations.push(declaration.clone());
        }
        self.in_force = after;
    }

    /// Takes back the last declaration, which may be pushed again.
    pub fn pop(&mut self) -> Option<Admitted> {
        self.declarations.pop().inspect(|declaration| self.leave(declaration))?;
        let after = self.in_force.clone();
        self.in_force.made = after.made.rest().clone();
        Some(Admitted { before: self.in_force.clone(), after })
    }

    pub(super) fn enter(&mut self, declaration: &Declaration) {
        match declaration {
            &Declaration::Symbol(symbol) => {
                self.words.extend(self.words_of(symbol));
                if matches!(self.info(symbol), SymbolInfo::Sum(_)) {
                    self.algebras.push(symbol);
                }
            }
            Declaration::Rewrites(new) => {
                self.edition += 1;
                new.rules
                    .iter()
                    .for_each(|&rule| self.rules.entry(rule.head).or_default().push(rule));
                self.mentions.resize(self.symbols.len(), 0);
                new.symbols.iter().for_each(|symbol| self.mentions[symbol.0 as usize] += 1);
            }
            Declaration::Pki(pki) => {
                pki.parts.iter().for_each(|part| self.enter(part));
                self.pki = Some(pki.clone());
            }
            Declaration::SignaturesReveal => self.reveals = true,
        }
    }

    pub(super) fn leave(&mut self, declaration: &Declaration) {
        match declaration {
            &Declaration::Symbol(symbol) => {
                self.words.truncate(self.words.len() - self.words_of(symbol).len());
                self.algebras.retain(|&sum| sum != symbol);
            }
            Declaration::Rewrites(old) => {
                self.edition += 1;
                for rule in old.rules.iter().rev() {
                    self.rules[&rule.head].pop();
                    if self.rules[&rule.head].is_empty() {
                        self.rules.pop();
                    }
                }
                old.symbols.iter().for_each(|symbol| self.mentions[symbol.0 as usize] -= 1);
            }
            Declaration::Pki(pki) => {
                pki.parts.iter().rev().for_each(|part| self.leave(part));
                self.pki = None;
            }
            Declaration::SignaturesReveal => self.reveals = false,
        }
    }
}
