//! A derivation laid out as a flat list of sequents, which every kind of picture is drawn from.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::deduce::sorting;
use crate::deduce::transform;
use crate::kernel::natural::{self, Natural};
use crate::kernel::{
    Derivation, Gamma, Left, Premise, Result, Rule, RuleName, Store, Symbol, Term, Theory,
};
use crate::session::{Mark, Picture, Verdict};

/// No line has room for a sequent that adds more to Γ.
const MOST_ADDS: usize = 24;

/// A rule of one of the paper's three systems.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inference {
    Sequent(RuleName),
    /// The rule of Figure 3 that stands for this one.
    Linear(RuleName),
    /// The rule of Figure 1 that this head of a recipe stands for.
    Natural(Symbol),
    /// The step of Figure 1 from a term to its normal form.
    Equality,
}

/// What stands over a sequent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Over {
    Rule(Inference),
    /// Nothing yet: this is the open goal with that number.
    Open(Option<usize>, Option<Verdict>),
    /// The derivation with this number, which is drawn elsewhere or not at all.
    Reference(usize),
    /// A side condition of ℒ, whose witness is the node's context.
    Witness,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub parent: Option<usize>,
    pub children: SmallVec<[usize; 2]>,
    /// The nearest node below that adds to Γ.
    inherits: Option<usize>,
    pub adds: SmallVec<[Term; 2]>,
    pub goal: Term,
    pub over: Over,
    pub term: Option<Term>,
    pub context: Option<Term>,
    pub cut_number: Option<usize>,
    /// Whether the last premise goes on with the same goal, as after a left rule.
    pub is_chain: bool,
    pub is_changed: bool,
    pub is_wrong_turn: bool,
    /// Whether this is a left rule in a place where a normal derivation has none.
    pub is_misplaced: bool,
}

impl Node {
    /// Whether the left side, before `adds`, is still Γ itself.
    pub fn is_on_gamma(&self) -> bool {
        self.inherits.is_none()
    }
}

/// The nodes come conclusion first, and left before right.
#[derive(Default)]
pub struct Figure {
    pub nodes: Vec<Node>,
    /// Each tree with the number that refers to it. The main one has none.
    pub roots: Vec<(Option<usize>, usize)>,
    /// Steps that there was no room for.
    pub left_out: u64,
}

/// How to draw a sequent derivation.
#[derive(Default)]
pub struct Drawing<'a> {
    pub marks: Option<&'a FxHashMap<usize, Mark>>,
    pub change: Option<&'a Change>,
    pub is_linear: bool,
    pub most_nodes: Option<usize>,
}

/// What a reduction did and did not touch, by the addresses of the steps.
#[derive(Default)]
pub struct Change {
    pub changed: FxHashSet<usize>,
    /// The numbers of the untouched parts that are drawn folded.
    pub folded: FxHashMap<usize, usize>,
}

impl Change {
    pub fn between(before: &Derivation, after: &Derivation) -> Self {
        let addresses =
            |side: &Derivation| side.steps().map(Derivation::address).collect::<FxHashSet<_>>();
        let (old, new) = (addresses(before), addresses(after));
        let mut change =
            Self { changed: old.symmetric_difference(&new).copied().collect(), ..Self::default() };
        let mut pending = vec![before];
        while let Some(step) = pending.pop() {
            if change.changed.contains(&step.address()) {
                pending.extend(step.premises().iter().rev());
            } else if step.size() > 1 {
                let next = change.folded.len() + 1;
                change.folded.entry(step.address()).or_insert(next);
            }
        }
        change
    }
}

impl Figure {
    fn add(&mut self, parent: Option<usize>, goal: Term, over: Over) -> &mut Node {
        let index = self.nodes.len();
        let inherits = parent.and_then(|parent| {
            let below = &mut self.nodes[parent];
            below.children.push(index);
            if below.adds.is_empty() { below.inherits } else { Some(parent) }
        });
        self.nodes.push(Node {
            parent,
            children: SmallVec::new(),
            inherits,
            adds: SmallVec::new(),
            goal,
            over,
            term: None,
            context: None,
            cut_number: None,
            is_chain: false,
            is_changed: false,
            is_wrong_turn: false,
            is_misplaced: false,
        });
        &mut self.nodes[index]
    }

    pub fn of(store: &mut Store, picture: &Picture, drawing: Drawing) -> Result<Self> {
        let drawing = Drawing { marks: Some(&picture.marks), ..drawing };
        Self::sequents(store, &mut picture.gamma(), picture.goal, &picture.derivation, drawing)
    }

    pub fn sequents(
        store: &mut Store,
        gamma: &mut Gamma,
        goal: Term,
        root: &Derivation,
        drawing: Drawing,
    ) -> Result<Self> {
        let mut figure = Self { roots: vec![(None, 0)], ..Self::default() };
        let (base, mut cuts) = (gamma.len(), 0);
        let mut pending = vec![(root, None, base, Premise { adds: SmallVec::new(), goal }, false)];
        while let Some((step, parent, below, mut sequent, is_side)) = pending.pop() {
            store.budget.poll()?;
            if drawing.most_nodes.is_some_and(|most| figure.nodes.len() >= most) {
                figure.left_out += step.size();
                continue;
            }
            gamma.truncate(below);
            sequent.adds.retain(|term| gamma.push(*term));
            let (index, rule, goal) = (figure.nodes.len(), step.rule(), sequent.goal);
            let mark = drawing.marks.and_then(|marks| marks.get(&step.address()));
            let folded = drawing.change.and_then(|change| change.folded.get(&step.address()));
            let over = match (mark, folded, rule.name()) {
                (Some(&Mark::Open(number, verdict)), ..) => Over::Open(Some(number), verdict),
                (_, Some(&number), _) => Over::Reference(number),
                (.., None) => Over::Open(None, None),
                (.., Some(name)) if drawing.is_linear => Over::Rule(Inference::Linear(name)),
                (.., Some(name)) => Over::Rule(Inference::Sequent(name)),
            };
            if drawing.is_linear && rule.term().is_none() && matches!(over, Over::Rule(_)) {
                let mut parent = parent;
                if !is_side {
                    figure.add(parent.replace(index), goal, over).adds = sequent.adds;
                }
                figure.add(parent, goal, Over::Witness).context =
                    Some(transform::recipe(store, |_| true, goal, step)?);
                continue;
            }
            let node = figure.add(parent, goal, over);
            node.adds = sequent.adds;
            if folded.is_some() {
                continue;
            }
            (node.term, node.is_chain) = (rule.term(), rule.term().is_some());
            node.is_changed =
                drawing.change.is_some_and(|change| change.changed.contains(&step.address()));
            node.is_wrong_turn = mark == Some(&Mark::WrongTurn);
            node.is_misplaced = is_side && rule.is_left() && drawing.change.is_none();
            match rule {
                Rule::Id(context) if context.theory().is_some() => {
                    node.context = Some(context.with_holes(store)?)
                }
                Rule::Cut(_) if drawing.change.is_none() && !drawing.is_linear => {
                    cuts += 1;
                    node.cut_number = Some(cuts);
                }
                _ => {}
            }
            let premises =
                step.premises().iter().zip(rule.unchecked_premises(store, goal)).enumerate();
            for (at, (premise, sequent)) in premises.rev() {
                let is_lemma = drawing.is_linear && at == 0 && matches!(rule, Rule::Cut(_));
                let is_side = step.forbids_left_rule_at(at) || is_lemma;
                pending.push((premise, Some(index), gamma.len(), sequent, is_side));
            }
        }
        gamma.truncate(base);
        Ok(figure)
    }

    /// A derivation in 𝒩. Each part that is used twice is a lemma, drawn once.
    pub fn natural(store: &mut Store, natural: &Natural, most_nodes: usize) -> Result<Self> {
        let uses = transform::use_counts(store, natural);
        let is_lemma = |step: &Term| {
            uses.get(step).is_some_and(|&n| n > 1) && !natural::premises(store, *step).is_empty()
        };
        let lemmas: Vec<Term> = natural.steps().filter(is_lemma).collect();
        let mut figure = Self::default();
        let mut drawn = FxHashSet::default();
        let numbered = (1..).map(Some).zip(lemmas.iter().copied());
        for (number, root) in numbered.chain([(None, natural.recipe())]) {
            let mut pending = vec![(root, None)];
            while let Some((step, mut parent)) =
                pending.pop().filter(|_| figure.nodes.len() < most_nodes)
            {
                store.budget.poll()?;
                let conclusion = natural.conclusion(step);
                if parent.is_none() {
                    figure.roots.push((number, figure.nodes.len()));
                } else if let Ok(lemma) = lemmas.binary_search(&step) {
                    figure.add(parent, conclusion, Over::Reference(lemma + 1));
                    continue;
                }
                drawn.insert(step);
                let as_built = introduced(store, natural, step)?;
                if as_built != conclusion {
                    let below = parent.replace(figure.nodes.len());
                    figure.add(below, conclusion, Over::Rule(Inference::Equality));
                }
                let over = match store.head(step) {
                    Symbol::OPEN => Over::Open(None, None),
                    head => Over::Rule(Inference::Natural(head)),
                };
                let index = figure.nodes.len();
                figure.add(parent, as_built, over);
                let premises = natural::premises(store, step).iter().rev();
                pending.extend(premises.map(|&premise| (premise, Some(index))));
            }
        }
        figure.left_out = (natural.steps().len() - drawn.len()) as u64;
        Ok(figure)
    }

    /// All that a node's left side has beyond Γ, oldest first, unless that is too much to write out.
    pub fn all_adds(&self, node: &Node) -> Option<Vec<Term>> {
        let adding = std::iter::successors(Some(node), |node| Some(&self.nodes[node.inherits?]));
        let latest_first = adding.flat_map(|node| node.adds.iter().rev().copied());
        let mut adds: Vec<Term> = latest_first.take(MOST_ADDS + 1).collect();
        adds.reverse();
        (adds.len() <= MOST_ADDS).then_some(adds)
    }

    /// Every term that a picture of this shows.
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        let nodes = self.nodes.iter();
        nodes.flat_map(|node| node.adds.iter().copied().chain([node.goal]).chain(node.context))
    }
}

/// What f_I concludes, before ≈ takes it to its normal form.
fn introduced(store: &mut Store, natural: &Natural, step: Term) -> Result<Term> {
    match store.theory(step) {
        None => Ok(natural.conclusion(step)),
        Some(Theory::Sum(operator)) if store.is_sum(step) => {
            let mut parts: Vec<_> = store.summands(operator, step).collect();
            parts.iter_mut().for_each(|part| part.atom = natural.conclusion(part.atom));
            sorting::sort_by_key(&mut parts, |part| (part.atom, part.degree));
            store.construct_sum(operator, &parts)
        }
        Some(_) => {
            let args = Vec::from_iter(store.args(step).iter().map(|&arg| natural.conclusion(arg)));
            Ok(store.construct(store.head(step), &args))
        }
    }
}

impl Inference {
    pub fn name(self) -> &'static str {
        match self {
            Self::Sequent(rule) => rule.spelling(),
            Self::Linear(RuleName::Left(rule)) => {
                ["lp", "le", "sign", "blind_1", "blind_2"][rule as usize]
            }
            Self::Linear(RuleName::Gs) => "ls",
            Self::Linear(RuleName::Cs) => "lcs",
            // Figure 3 has no cut, but one that is kept stands where a left rule would.
            Self::Linear(RuleName::Cut) => "cut",
            Self::Linear(RuleName::Id | RuleName::Right(_)) => "r",
            Self::Natural(Symbol::HOLE) => "id",
            Self::Natural(Symbol::PAIR) => "p_I",
            Self::Natural(Symbol::ENC) => "e_I",
            Self::Natural(Symbol::FST | Symbol::SND) => "p_E",
            Self::Natural(Symbol::DEC) => "e_E",
            Self::Natural(Symbol::READ_SIGNED) => "sign_E",
            Self::Natural(Symbol::UNBLIND) => "blind_E1",
            Self::Natural(Symbol::UNBLIND_SIGNED) => "blind_E2",
            Self::Natural(Symbol::SIGN) => "sign_I",
            Self::Natural(Symbol::BLIND) => "blind_I",
            Self::Natural(_) => "f_I",
            Self::Equality => "≈",
        }
    }

    /// The constructor that it is named after.
    pub fn constructor(self) -> Option<Symbol> {
        match self {
            Self::Sequent(RuleName::Left(rule)) | Self::Linear(RuleName::Left(rule)) => {
                Some(if rule == Left::Blind2 { Symbol::BLIND } else { rule.constructor() })
            }
            Self::Sequent(RuleName::Right(rule)) => Some(rule.constructor()),
            Self::Natural(head) => match transform::left_rule(head) {
                Some(rule) => Self::Sequent(RuleName::Left(rule)).constructor(),
                None => head.is_buildable().then_some(head),
            },
            Self::Sequent(_) | Self::Linear(_) | Self::Equality => None,
        }
    }
}

/// A number in subscript digits.
pub fn subscript(number: usize) -> String {
    let lowered = |digit: u8| char::from_u32('₀' as u32 + u32::from(digit - b'0'));
    number.to_string().bytes().filter_map(lowered).collect()
}

/// The name of a derivation that is drawn folded.
pub fn pi(number: usize) -> String {
    format!("Π{}", subscript(number))
}

/// The number of a cut or a goal, if it has one, as the end of its label.
pub fn spaced(number: Option<usize>) -> String {
    number.map_or(String::new(), |number| format!(" {number}"))
}
