//! The check that a set is closed, and the step from there to a refutation.

use rustc_hash::FxHashMap;

use super::covers::{Adviser, Covers};
use super::inside::{Class, Standing};
use super::paged::Paged;
use super::revise::{Alias, Use, Uses};
use super::rewrites::Rewrites;
use super::span::Checked;
use super::{Flaw, Refutation, Test, Witness, require};
use crate::interrupt;
use crate::kernel::{Gamma, Prefix};
use crate::term::{AlgebraKind, Declaration, Store, Symbol, Term};

/// The span of one operator. An atom that it does not list is dropped from a sum if it is inside, and
/// otherwise cancels against nothing else.
pub(super) struct Linear {
    pub operator: Symbol,
    /// One more than the position of each listed atom.
    pub positions: Paged<u32>,
    pub span: Checked,
}

/// A set of messages that the intruder cannot get out of. It belongs to one store and one [`Gamma`].
#[derive(Default)]
pub struct ClosedSet {
    declarations: Vec<Declaration>,
    /// The members that are known to be inside.
    members: Prefix,
    pub(super) standings: Paged<Standing>,
    /// The terms that were looked into, in order.
    pub(super) judged: Vec<Term>,
    pub(super) linears: Vec<Linear>,
    /// Whether a base has a held power with an exponent of a class. A no has been relied on.
    pub(super) powers: FxHashMap<(Term, Class), bool>,
    pub(super) covers: Covers,
    pub(super) rewrites: Rewrites,
    pub(super) aliases: FxHashMap<Term, Alias>,
    pub(super) uses: Uses,
}

impl ClosedSet {
    pub fn check(store: &mut Store, witness: Witness, adviser: Adviser) -> Result<Self, Flaw> {
        let Witness { held, schemas, mut spans } = witness;
        let mut set =
            Self { declarations: store.signature.declarations().to_vec(), ..Self::default() };
        let mut listed = Vec::new();
        for &operator in store.signature.algebras() {
            let kind = store.signature.algebra(operator).kind;
            if kind == AlgebraKind::Ac {
                continue;
            }
            let span =
                spans.iter().position(|span| span.0 == operator).map(|at| spans.remove(at).1);
            let (atoms, test) =
                span.map_or((Vec::new(), Test::Basis(Vec::new())), |span| (span.atoms, span.test));
            let mut positions = Paged::default();
            for (&atom, position) in atoms.iter().zip(1..) {
                let is_new = std::mem::replace(positions.entry(atom), position) == 0;
                let is_atom = store.head(atom) != operator && !store.is_open(atom);
                require(is_new && is_atom, Flaw::Malformed("a span must list distinct atoms"))?;
            }
            let span = Checked::new(test, atoms.len(), kind == AlgebraKind::Xor)?;
            set.linears.push(Linear { operator, positions, span });
            listed.extend(atoms);
        }
        require(
            spans.is_empty(),
            Flaw::Malformed("only xor and groups have a span, and one each"),
        )?;
        set.rewrites = Rewrites::new(store, &schemas)?;
        let mut set = set.with(store, &held, &[], adviser)?;
        // Any other atom could carry something from one theory to another, or have parts to take out.
        for atom in listed {
            if !set.is_held(atom) && set.sole_span(store, atom).is_none() {
                require(set.spans_agree(atom, false)?, Flaw::NoSecret(atom))?;
                set.fix_outside(store, atom, adviser)?;
            }
        }
        Ok(set)
    }

    /// The set with more held terms. Only they are checked, and what they may open.
    pub fn with(
        mut self,
        store: &mut Store,
        terms: &[Term],
        aliases: &[Alias],
        adviser: Adviser,
    ) -> Result<Self, Flaw> {
        let (mut new, mut unchecked) = (Vec::with_capacity(terms.len()), Vec::new());
        let mut loose = Vec::new();
        for &term in terms {
            require(!store.is_open(term), Flaw::Malformed("a held term has a variable"))?;
            if self.verdict(term) == Some(false) {
                loose.extend(self.doubt(term, &mut unchecked)?);
            }
            if std::mem::replace(self.standings.entry(term), Standing::Held) != Standing::Held {
                new.push(term);
            }
        }
        for atom in loose {
            require(self.is_held(atom), Flaw::Stale(atom))?;
        }
        // The set is fixed before anything is judged, so a held exponent is read by what is held alone.
        let mut secrets = Vec::new();
        for &term in &new {
            if let Some([base, exponent]) = store.binary(term, Symbol::POWER) {
                let class = self.class(store, exponent, &|atom| self.is_held(atom))?;
                secrets.extend(class.0.iter().map(|part| part.atom));
                require(self.powers.insert((base, class), true) != Some(false), Flaw::Stale(term))?;
            } else if store.is_sum(term) && self.linear(store.head(term)).is_none() {
                self.covers.hold(store, term)?;
            }
            self.rewrites.hold(store, term)?;
        }
        for &alias in aliases {
            self.add_alias(store, alias, &mut unchecked, adviser)?;
        }
        for atom in secrets {
            self.fix_outside(store, atom, adviser)?;
        }
        for term in new.into_iter().chain(unchecked) {
            interrupt::poll()?;
            self.check_held(store, term, adviser)?;
        }
        self.check_rewrites(store, adviser)?;
        Ok(self)
    }

    pub(super) fn fix_outside(
        &mut self,
        store: &mut Store,
        atom: Term,
        adviser: Adviser,
    ) -> Result<(), Flaw> {
        require(!self.has(store, atom, adviser)?, Flaw::NoSecret(atom))?;
        self.uses.note(atom, Use::Fixed);
        Ok(())
    }

    fn check_held(
        &mut self,
        store: &mut Store,
        holder: Term,
        adviser: Adviser,
    ) -> Result<(), Flaw> {
        let is_sum =
            self.linear(store.head(holder)).is_some() || self.aliases.contains_key(&holder);
        let is_balanced =
            self.spans_agree(holder, true)? && (!is_sum || self.judge(store, holder, adviser)?);
        require(is_balanced, Flaw::Unbalanced(holder))?;
        for (key, part) in openings(store, holder) {
            match key {
                Some(key) if !self.has(store, key, adviser)? => {
                    self.uses.note(key, Use::Lock(holder))
                }
                _ => require(self.has(store, part, adviser)?, Flaw::Unopened { holder, part })?,
            }
        }
        Ok(())
    }

    /// Checks that Γ is inside and `goal` is not.
    pub fn refute(
        &mut self,
        store: &mut Store,
        gamma: &Gamma,
        goal: Term,
        adviser: Adviser,
    ) -> Result<Refutation, Flaw> {
        require(
            self.declarations == store.signature.declarations(),
            Flaw::Malformed("the declarations have changed"),
        )?;
        require(!store.is_open(goal), Flaw::Malformed("the goal has a variable"))?;
        let start = if gamma.starts_with(self.members) { self.members.len } else { 0 };
        for &member in &gamma.members()[start..] {
            require(
                !store.is_open(member) && self.has(store, member, adviser)?,
                Flaw::MemberOutside(member),
            )?;
        }
        self.members = gamma.prefix(gamma.len());
        require(!self.has(store, goal, adviser)?, Flaw::GoalInside).map(|()| Refutation { goal })
    }
}

/// What the left rules, or taking a root, give from `term`: each part, after the key that it needs.
pub fn openings(store: &mut Store, term: Term) -> smallvec::SmallVec<[(Option<Term>, Term); 2]> {
    let mut openings = smallvec::SmallVec::new();
    let &[body, second] = store.args(term) else { return openings };
    match store.head(term) {
        Symbol::PAIR => openings.extend([(None, body), (None, second)]),
        Symbol::ENC | Symbol::BLIND | Symbol::POWER => openings.push((Some(second), body)),
        Symbol::SIGN => {
            let needs_key = !store.signature.signatures_reveal();
            openings.push((needs_key.then(|| store.construct(Symbol::PUB, &[second])), body));
            if let Some([message, factor]) = store.binary(body, Symbol::BLIND) {
                openings.push((Some(factor), store.construct(Symbol::SIGN, &[message, second])));
            }
        }
        _ => {}
    }
    openings
}
