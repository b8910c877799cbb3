//! Signatures, and interned terms. Two messages are equal modulo the theories exactly when their
//! handles are equal, because the store makes each one in normal form.

mod algebra;
mod context;
pub mod convergence;
mod expr;
mod map;
mod signature;
mod store;
mod symbol;
mod unify;

pub use algebra::{Algebra, AlgebraKind, Operator};
pub use context::Context;
pub use expr::{ContextFault, Expr, ExprId, Exprs};
pub use map::TermMap;
pub use signature::{
    Admitted, Declaration, Declarations, Meaning, Pki, RewriteRule, Rewrites, Signature,
    SymbolInfo, Theory,
};
pub use store::{Bindings, Images, Store, Summand, Term, product};
pub use symbol::Symbol;
pub use unify::Substitution;

/// A count in a sum. It has no bound.
pub type Count = dashu_int::IBig;
