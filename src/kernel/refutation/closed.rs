//! The check that a set is closed, and the step from there to a refutation.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::covers::{Adviser, Covers};
use super::inside::{Class, Standing};
use super::journal::Journal;
use super::revise::{Lack, Use, Uses};
use super::rewrites::Rewrites;
use super::span::Checked;
use super::{Flaw, Growth, Refutation, Result, Row, Test, Witness, require};
use crate::kernel::term::{AlgebraKind, Declarations, Store, Summand, Symbol, Term, TermMap};
use crate::kernel::{Gamma, Prefix, Sequent};

/// The span of one operator. An atom that it does not list is dropped from a sum if it is inside, and
/// otherwise cancels against nothing else.
pub(super) struct Linear {
    pub operator: Symbol,
    pub atoms: Vec<Term>,
    /// One more than the position of each listed atom.
    pub positions: TermMap<u32>,
    pub span: Checked,
}

/// A set of messages that the intruder cannot get out of, under the declarations of one store.
#[derive(Default)]
pub struct ClosedSet {
    declarations: Declarations,
    /// The members that are known to be inside.
    pub(super) members: Prefix,
    pub(super) standings: TermMap<Standing>,
    /// The terms that were looked into, in order.
    pub(super) judged: Vec<Term>,
    pub(super) linears: Vec<Linear>,
    /// For each *family*, a base and a class of exponents, whether it has a held power.
    pub(super) powers: IndexMap<(Term, Class), bool, FxBuildHasher>,
    pub(super) covers: Covers,
    pub(super) rewrites: Rewrites,
    pub(super) uses: Uses,
    pub(super) journal: Journal,
}

impl ClosedSet {
    pub fn check(store: &mut Store, witness: Witness, adviser: Adviser) -> Result<Self> {
        let Witness { held, schemas, mut spans } = witness;
        let mut set = Self {
            declarations: store.signature.in_force().clone(),
            rewrites: Rewrites::new(store, !schemas.is_empty())?,
            ..Self::default()
        };
        for &operator in store.signature.algebras() {
            let kind = store.signature.algebra(operator).kind;
            if kind == AlgebraKind::Ac {
                continue;
            }
            let span =
                spans.iter().position(|span| span.0 == operator).map(|at| spans.remove(at).1);
            let (atoms, test) =
                span.map_or((Vec::new(), Test::Basis(Vec::new())), |span| (span.atoms, span.test));
            let span =
                Checked::new(test, atoms.len(), kind == AlgebraKind::Xor, store.budget.clone())?;
            let positions = TermMap::default();
            set.linears.push(Linear { operator, atoms: Vec::new(), positions, span });
            for atom in atoms {
                set.list(store, set.linears.len() - 1, atom)?;
            }
        }
        let surplus = Flaw::Malformed("only xor and groups have a span, and one each");
        require(spans.is_empty(), surplus)?;
        set.with(store, &Growth { held, schemas, rows: Vec::new() }, adviser)
    }

    /// A larger set. Only what is new is checked, and what rested on its absence.
    pub fn with(mut self, store: &mut Store, growth: &Growth, adviser: Adviser) -> Result<Self> {
        self.require_same_declarations(store)?;
        // The description is complete before anything is judged by it.
        for (operator, rows) in &growth.rows {
            self.add_rows(store, *operator, rows)?;
        }
        for &schema in &growth.schemas {
            store.budget.poll()?;
            let pattern = self.rewrites.admit(store, schema, &mut self.journal)?;
            self.doubt_instances(store, pattern);
        }
        for &term in &growth.held {
            self.hold(store, term)?;
        }
        let mut next = 0;
        while let Some(term) = self.uses.unchecked.get(next) {
            self.place_power(store, term)?;
            next += 1;
        }
        self.revise(store, adviser)?;
        while let Some(term) = self.uses.unchecked.pop() {
            store.budget.poll()?;
            if self.is_held(term) {
                self.check_held(store, term, adviser)?;
            } else {
                self.check_listed(store, term, adviser)?;
            }
        }
        self.check_rewrites(store, adviser)?;
        Ok(self)
    }

    fn require_same_declarations(&self, store: &Store) -> Result<()> {
        let are_same = self.declarations == *store.signature.in_force();
        require(are_same, Flaw::Malformed("the declarations have changed"))
    }

    /// Adds an atom to those of the span at position `at`, and gives its position there.
    fn list(&mut self, store: &Store, at: usize, atom: Term) -> Result<u32> {
        let Linear { operator, atoms, positions, .. } = &mut self.linears[at];
        let position = atoms.len() as u32;
        atoms.push(atom);
        let is_new = std::mem::replace(positions.entry(atom), position + 1) == 0;
        let is_atom = store.head(atom) != *operator && !store.is_open(atom);
        require(is_new && is_atom, Flaw::Malformed("a span must list distinct atoms"))?;
        self.journal.on_rewind(move |set| {
            set.linears[at].atoms.pop();
            set.linears[at].positions.set(atom, 0);
        });
        self.doubt(Lack::Mention(atom));
        self.doubt_verdict(atom);
        if self.is_held(atom) || self.sole_span(store, atom).is_none() {
            self.uses.unchecked.insert(atom);
        }
        Ok(position)
    }

    fn add_rows(&mut self, store: &Store, operator: Symbol, sums: &[Vec<Summand>]) -> Result<()> {
        let at =
            self.position_of(operator).ok_or(Flaw::Malformed("only xor and groups have a span"))?;
        let mut rows = Vec::new();
        for sum in sums {
            let mut row = Row::with_capacity(sum.len());
            for part in sum {
                let listed = self.linears[at].position(part.atom);
                let position = listed.map_or_else(|| self.list(store, at, part.atom), Ok)?;
                row.push(part.with_atom(position));
            }
            sum.first().inspect(|lead| self.doubt(Lack::Row(operator, lead.atom)));
            rows.push(row);
        }
        let Linear { atoms, span, .. } = &mut self.linears[at];
        let before = span.extend(atoms.len(), rows)?;
        self.journal.on_rewind(move |set| set.linears[at].span.restore(before));
        Ok(())
    }

    fn hold(&mut self, store: &Store, term: Term) -> Result<()> {
        require(!store.is_open(term), Flaw::Malformed("a held term has a variable"))?;
        if self.is_held(term) {
            return Ok(());
        }
        self.set_standing(term, Standing::Held);
        self.uses.unchecked.insert(term);
        if store.is_sum(term) && self.linear(store.head(term)).is_none() {
            self.covers.hold(store, term, &mut self.journal)?;
            store.args(term).iter().for_each(|&atom| self.doubt(Lack::Mention(atom)));
            // A sum that this one fits into has each of its atoms, so any one of them will do.
            let lacks = store.args(term).iter().map(|&atom| Lack::Piece(atom));
            lacks.min_by_key(|&lack| self.uses.recency(lack)).inspect(|&lack| self.doubt(lack));
        }
        Ok(self.rewrites.hold(store, term, &mut self.journal)?)
    }

    /// Enters a held power in its family. Nothing is judged yet, so its exponent is read by what is held.
    fn place_power(&mut self, store: &Store, term: Term) -> Result<()> {
        if let Some([base, exponent]) = store.binary(term, Symbol::POWER)
            && self.is_held(term)
        {
            let class = self.class(store, exponent, &|atom| self.is_held(atom))?;
            let (family, was_held) = self.powers.insert_full((base, class), true);
            self.journal.on_rewind(move |set| set.powers[family] = was_held == Some(true));
            self.doubt(Lack::Power(family));
        }
        Ok(())
    }

    /// Unless it is held, a listed atom could carry something from one theory to another, or have parts
    /// to take out. Only a name that one span lists cannot.
    fn check_listed(&mut self, store: &mut Store, atom: Term, adviser: Adviser) -> Result<()> {
        for at in 0..self.linears.len() {
            if let Some(position) = self.linears[at].position(atom) {
                let has = self.span_has(at, &[Summand::once(position)], Use::Check(atom))?;
                require(!has, Flaw::NoSecret(atom))?;
            }
        }
        self.require_secret(store, atom, atom, adviser)
    }

    fn require_secret(
        &mut self,
        store: &mut Store,
        secret: Term,
        checked: Term,
        adviser: Adviser,
    ) -> Result<()> {
        require(!self.has(store, secret, adviser)?, Flaw::NoSecret(secret))?;
        self.rely(Lack::Outside(secret), Use::Check(checked));
        Ok(())
    }

    fn check_held(&mut self, store: &mut Store, holder: Term, adviser: Adviser) -> Result<()> {
        if let Some([_, exponent]) = store.binary(holder, Symbol::POWER) {
            let (secrets, residue) = self.class(store, exponent, &|atom| self.is_held(atom))?;
            self.rely_on_residue(self.exponents(store)?, &residue, Use::Check(holder));
            for part in secrets {
                self.require_secret(store, part.atom, holder, adviser)?;
                self.rely(Lack::Mention(part.atom), Use::Check(holder));
            }
        }
        for (at, position) in self.listings(holder) {
            let has = self.linears[at].span.has(&[Summand::once(position)])?;
            require(has, Flaw::Unbalanced(holder))?;
        }
        let is_sum = self.linear(store.head(holder)).is_some();
        require(!is_sum || self.judge(store, holder, adviser)?, Flaw::Unbalanced(holder))?;
        for (key, part) in openings(store, holder) {
            match key {
                Some(key) if !self.has(store, key, adviser)? => {
                    self.rely(Lack::Outside(key), Use::Check(holder))
                }
                _ => require(self.has(store, part, adviser)?, Flaw::Unopened { holder, part })?,
            }
        }
        Ok(())
    }

    /// Checks that the first `len` members of Γ are inside.
    pub fn include(
        &mut self,
        store: &mut Store,
        gamma: &Gamma,
        len: usize,
        adviser: Adviser,
    ) -> Result<()> {
        self.require_same_declarations(store)?;
        let start = if gamma.starts_with(self.members) { self.members.len.min(len) } else { 0 };
        for &member in &gamma.members()[start..len] {
            let is_inside = !store.is_open(member) && self.has(store, member, adviser)?;
            require(is_inside, Flaw::MemberOutside(member))?;
        }
        self.members = gamma.prefix(len);
        Ok(())
    }

    /// Checks that Γ is inside and `goal` is not.
    pub fn refute(
        &mut self,
        store: &mut Store,
        gamma: &Gamma,
        goal: Term,
        adviser: Adviser,
    ) -> Result<Refutation> {
        require(!store.is_open(goal), Flaw::Malformed("the goal has a variable"))?;
        self.include(store, gamma, gamma.len(), adviser)?;
        require(!self.has(store, goal, adviser)?, Flaw::GoalInside)?;
        Ok(Refutation(Sequent::new(store, gamma, goal)))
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
