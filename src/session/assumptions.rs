//! Γ as the user sees it, with numbers and labels, and the prover that follows it.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::list::List;
use crate::search::Prover;
use crate::term::{Term, TermMap};

pub type Label = Rc<String>;

#[derive(Clone, Debug)]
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

/// The members of Γ at one moment, in order of number.
#[derive(Clone, Default)]
pub struct Members(Rc<Vec<Member>>);

impl Members {
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Member> + Clone {
        self.0.iter().filter(|member| !member.is_forgotten)
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.iter().map(|member| member.term)
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    pub fn next_number(&self) -> u32 {
        self.0.last().map_or(1, |last| last.number.saturating_add(1))
    }
}

#[derive(Default)]
pub struct Assumptions {
    members: Members,
    live: usize,
    indices: TermMap<Option<u32>>,
    labels: IndexMap<Label, Option<u32>, FxBuildHasher>,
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
        &self.members.0[index as usize]
    }

    pub fn index_of(&self, term: Term) -> Option<u32> {
        self.indices.get(term)
    }

    pub fn find(&self, term: Term) -> Option<&Member> {
        self.index_of(term).map(|index| self.member(index))
    }

    pub fn numbered(&self, number: u32) -> Option<&Member> {
        let index = self.members.0.binary_search_by_key(&number, |member| member.number).ok()?;
        Some(&self.members.0[index])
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

    pub fn push(&mut self, member: Member) {
        self.indices.set(member.term, Some(self.members.0.len() as u32));
        self.live += 1;
        Rc::make_mut(&mut self.members.0).push(member);
    }

    pub fn pop(&mut self) -> Option<Member> {
        self.unsync(self.members.0.len().checked_sub(1)?);
        let member = Rc::make_mut(&mut self.members.0).pop()?;
        self.indices.set(member.term, None);
        self.live -= 1;
        Some(member)
    }

    /// Forgets a member, or brings it back.
    pub fn toggle(&mut self, index: u32) {
        self.unsync(index as usize);
        let member = &mut Rc::make_mut(&mut self.members.0)[index as usize];
        member.is_forgotten = !member.is_forgotten;
        self.indices.set(member.term, (!member.is_forgotten).then_some(index));
        self.live = if member.is_forgotten { self.live - 1 } else { self.live + 1 };
    }

    /// Points a label at a member or at none, and gives what it pointed at.
    pub fn point(&mut self, label: Label, index: Option<u32>) -> Option<u32> {
        self.labels.insert(label, index).flatten()
    }

    /// Sets the label that a member is shown with, and gives the old one.
    pub fn show_as(&mut self, index: u32, label: Option<Label>) -> Option<Label> {
        std::mem::replace(&mut Rc::make_mut(&mut self.members.0)[index as usize].label, label)
    }

    /// Takes the members from `index` on, and the branch, out of the prover.
    fn unsync(&mut self, index: usize) {
        let kept = index.min(self.synced);
        self.prover.settled -=
            self.members.0[kept..self.synced].iter().filter(|m| !m.is_forgotten).count();
        self.synced = kept;
        self.prover.gamma.truncate(self.prover.settled);
        self.branch.clear();
    }

    pub fn forget_work(&mut self) {
        self.prover.forget_work();
    }

    /// The prover for Γ and `branch`. Moving it costs the distance from the branch that it was on.
    pub fn prover(&mut self, branch: &Branch) -> &mut Prover {
        if self.synced < self.members.0.len() {
            self.unsync(self.synced);
            let new = self.members.0[self.synced..].iter().filter(|member| !member.is_forgotten);
            self.prover.gamma.extend(new.map(|member| member.term));
            (self.synced, self.prover.settled) = (self.members.0.len(), self.prover.gamma.len());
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
        let at = self
            .branch
            .partition_point(|(link, _)| link.first().is_some_and(|m| m.number < number));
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
