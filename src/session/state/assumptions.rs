//! Γ as the user sees it, with numbers and labels, and the prover that follows it.

use std::ops::Range;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::deduce::search::Prover;
use crate::kernel::list::List;
use crate::kernel::{Term, TermMap};

pub type Label = Rc<String>;

/// The labels that no member is shown with, each after its member's number.
pub type Aliases = rpds::RedBlackTreeSet<(u32, Label)>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Member {
    pub term: Term,
    pub number: u32,
    pub label: Option<Label>,
    /// A forgotten member stays in its place, so that its number is not given out again.
    pub is_forgotten: bool,
}

impl Member {
    pub fn new(term: Term, number: u32) -> Self {
        Self { term, number, label: None, is_forgotten: false }
    }

    /// `@label`, or else `@number`.
    pub fn reference(&self) -> String {
        self.label.as_ref().map_or_else(|| format!("@{}", self.number), |label| format!("@{label}"))
    }
}

/// What the steps on one branch of a proof have added to Γ.
pub type Branch = List<Member>;

const CHUNK: usize = 256;

/// The members of Γ at one moment, in order of number. A finished proof keeps a clone of this,
/// so it is in chunks: changing Γ afterwards copies one chunk, not all of it.
#[derive(Clone, Default)]
pub struct Members(Rc<Vec<Rc<Vec<Member>>>>);

impl FromIterator<Member> for Members {
    fn from_iter<I: IntoIterator<Item = Member>>(members: I) -> Self {
        let mut all = Self::default();
        members.into_iter().for_each(|member| all.push(member));
        all
    }
}

impl Members {
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Member> + Clone {
        self.0.iter().flat_map(|chunk| chunk.iter()).filter(|member| !member.is_forgotten)
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.iter().map(|member| member.term)
    }

    /// The live members from this number on.
    pub fn since(&self, number: u32) -> impl Iterator<Item = &Member> {
        let places = self.places();
        let later = (0..places).rev().take_while(|&index| self.at(index).number >= number).count();
        (places - later..places).map(|index| self.at(index)).filter(|member| !member.is_forgotten)
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || self.iter().eq(other.iter())
    }

    pub fn next_number(&self) -> u32 {
        self.0.last().and_then(|chunk| chunk.last()).map_or(1, |last| last.number.saturating_add(1))
    }

    /// The number of places, with those of the forgotten members.
    fn places(&self) -> usize {
        self.0.last().map_or(0, |last| (self.0.len() - 1) * CHUNK + last.len())
    }

    fn at(&self, index: usize) -> &Member {
        &self.0[index / CHUNK][index % CHUNK]
    }

    fn live_among(&self, indices: Range<usize>) -> impl Iterator<Item = Term> {
        let members = indices.map(|index| self.at(index));
        members.filter(|member| !member.is_forgotten).map(|member| member.term)
    }

    fn edit(&mut self, index: usize) -> &mut Member {
        &mut Rc::make_mut(&mut Rc::make_mut(&mut self.0)[index / CHUNK])[index % CHUNK]
    }

    fn push(&mut self, member: Member) {
        let chunks = Rc::make_mut(&mut self.0);
        match chunks.last_mut().filter(|last| last.len() < CHUNK) {
            Some(last) => Rc::make_mut(last).push(member),
            None => chunks.push(Rc::new(vec![member])),
        }
    }

    fn pop(&mut self) -> Option<Member> {
        let chunks = Rc::make_mut(&mut self.0);
        let member = Rc::make_mut(chunks.last_mut()?).pop();
        chunks.pop_if(|last| last.is_empty());
        member
    }

    pub fn numbered(&self, number: u32) -> Option<&Member> {
        let chunk =
            &self.0[self.0.partition_point(|chunk| chunk[0].number <= number).checked_sub(1)?];
        Some(&chunk[chunk.binary_search_by_key(&number, |member| member.number).ok()?])
    }
}

#[derive(Default)]
pub struct Assumptions {
    members: Members,
    live: usize,
    /// One more than the index of each live member.
    indices: TermMap<u32>,
    labels: IndexMap<Label, Option<u32>, FxBuildHasher>,
    aliases: Aliases,
    prover: Prover,
    /// The prover's Γ is the live ones among this many members, and then `branch`.
    synced: usize,
    /// Each link of the branch that the prover is on, with the length of its Γ before that link.
    branch: Vec<(Branch, usize)>,
}

impl Assumptions {
    pub fn members(&self) -> &Members {
        &self.members
    }

    pub fn len(&self) -> usize {
        self.live
    }

    pub fn member(&self, index: u32) -> &Member {
        self.members.at(index as usize)
    }

    pub fn index_of(&self, term: Term) -> Option<u32> {
        self.indices.get(term).checked_sub(1)
    }

    pub fn find(&self, term: Term) -> Option<&Member> {
        self.index_of(term).map(|index| self.member(index))
    }

    pub fn numbered(&self, number: u32) -> Option<&Member> {
        self.members.numbered(number)
    }

    pub fn labelled(&self, label: &String) -> Option<&Member> {
        Some(self.member((*self.labels.get(label)?)?))
    }

    /// The labels of the live members.
    pub fn labels(&self) -> impl Iterator<Item = (&Label, &Member)> {
        let labelled =
            self.labels.iter().filter_map(|(label, index)| Some((label, self.member((*index)?))));
        labelled.filter(|(_, member)| !member.is_forgotten)
    }

    /// Those of forgotten members too.
    pub fn aliases(&self) -> &Aliases {
        &self.aliases
    }

    pub fn push(&mut self, member: Member) {
        self.indices.set(member.term, self.members.places() as u32 + 1);
        self.live += 1;
        self.members.push(member);
    }

    pub fn pop(&mut self) -> Option<Member> {
        self.unsync(self.members.places().checked_sub(1)?);
        let member = self.members.pop()?;
        self.indices.set(member.term, 0);
        self.live -= 1;
        Some(member)
    }

    /// Forgets a member, or brings it back.
    pub fn toggle(&mut self, index: u32) {
        self.unsync(index as usize);
        let member = self.members.edit(index as usize);
        member.is_forgotten = !member.is_forgotten;
        self.indices.set(member.term, if member.is_forgotten { 0 } else { index + 1 });
        self.live = if member.is_forgotten { self.live - 1 } else { self.live + 1 };
    }

    /// Points a label at a member or at none, and gives what it pointed at.
    pub fn point(&mut self, label: Label, index: Option<u32>) -> Option<u32> {
        let old = self.labels.insert(label.clone(), index).flatten();
        old.into_iter().chain(index).for_each(|index| self.note_alias(index, &label));
        old
    }

    /// Sets the label that a member is shown with, and gives the old one.
    pub fn show_as(&mut self, index: u32, label: Option<Label>) -> Option<Label> {
        let old = std::mem::replace(&mut self.members.edit(index as usize).label, label.clone());
        old.iter().chain(&label).for_each(|label| self.note_alias(index, label));
        old
    }

    fn note_alias(&mut self, index: u32, label: &Label) {
        let member = self.member(index);
        let alias = (member.number, label.clone());
        if self.labels.get(label) == Some(&Some(index)) && member.label.as_ref() != Some(label) {
            self.aliases.insert_mut(alias);
        } else {
            self.aliases.remove_mut(&alias);
        }
    }

    /// Takes the members from `index` on, and the branch, out of the prover.
    fn unsync(&mut self, index: usize) {
        let kept = index.min(self.synced);
        self.prover.settled -= self.members.live_among(kept..self.synced).count();
        self.synced = kept;
        self.prover.gamma.truncate(self.prover.settled);
        self.branch.clear();
    }

    pub fn forget_work(&mut self) {
        self.prover.forget_work();
    }

    /// The prover for Γ and `branch`. Moving it costs the distance from the branch that it was on.
    pub fn prover(&mut self, branch: &Branch) -> &mut Prover {
        if self.synced < self.members.places() {
            self.unsync(self.synced);
            self.prover.gamma.extend(self.members.live_among(self.synced..self.members.places()));
            (self.synced, self.prover.settled) = (self.members.places(), self.prover.gamma.len());
        }
        let (mut shared, mut links) = (branch, Vec::new());
        while shared.len() > 0
            && !self.branch.get(shared.len() - 1).is_some_and(|on| on.0.is_same_as(shared))
        {
            links.push(shared);
            shared = shared.rest();
        }
        if let Some((_, len)) = self.branch.drain(shared.len()..).next() {
            self.prover.gamma.truncate(len);
        }
        for link in links.into_iter().rev() {
            self.branch.push((link.clone(), self.prover.gamma.len()));
            self.prover.gamma.extend(link.first().map(|member| member.term));
        }
        &mut self.prover
    }

    /// The member that `branch` added with this number.
    pub fn added_as(&mut self, branch: &Branch, number: u32) -> Option<&Member> {
        self.prover(branch);
        let is_earlier = |member: &Member| member.number < number;
        let at = self.branch.partition_point(|(link, _)| link.first().is_some_and(is_earlier));
        self.branch.get(at)?.0.first().filter(|member| member.number == number)
    }

    /// A term as a member of Γ or of the branch that the prover is on.
    pub fn find_on_branch(&self, term: Term) -> Option<&Member> {
        self.find(term).or_else(|| {
            let position = self.prover.gamma.position(term)?;
            let after = self.branch.partition_point(|&(_, before)| before <= position);
            self.branch.get(after.checked_sub(1)?)?.0.first()
        })
    }
}
