//! Sets of functions and rewrite rules, and the one that is in force in this thread.

use std::cell::RefCell;
use std::rc::Rc;

use fastrand::Rng;

use super::parse;
use super::term::{CONSTRUCTORS, Term, subterms};

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub arity: usize,
    pub is_private: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Rules {
    pub functions: Vec<Function>,
    pub sides: Vec<(Term, Term)>,
    pub declaration: String,
    mentioned: Vec<String>,
}

thread_local! {
    /// Terms are always in normal form, so every way to make one needs the rules.
    static IN_FORCE: RefCell<Rc<Rules>> = RefCell::default();
}

/// Functions as `fun` takes them, and rules.
pub type Text = (&'static str, &'static [&'static str]);

pub const SUBTERMS: Text = (
    "aenc/2, adec/2, pk/1, keyof/1, box/2, f/2, same/2, tag/2, open/2, test/1, hash/1, ok/0",
    &[
        "adec(aenc(?x, pk(?y)), ?y) -> ?x",
        "keyof(aenc(?x, pk(?y))) -> pk(?y)",
        "f(box(?x, ?y), box(?y, ?y)) -> ?x",
        "same(?x, ?x) -> ?x",
        "open(box(?x, ?y), tag(?y, ?z)) -> ?x",
        "open(tag(?x, ?y), ok) -> ?y",
        "test(box(?x, ?x)) -> hash(ok)",
    ],
);

pub const PRIVATE: Text = (
    "seal/2 private, peek/1, pass/1 private, use/2, box/2, strip/1 private, ask/1, prize/0 private",
    &[
        "peek(seal(?x, ?y)) -> ?x",
        "use(box(?x, ?y), pass(?y)) -> ?x",
        "use(seal(?x, ?y), ?x) -> ?y",
        "strip(box(?x, ?y)) -> ?x",
        "ask(pass(box(?x, ?x))) -> prize",
    ],
);

/// Constructors on the left side only, so that the subterms are still enough.
pub const CONSTRUCTORS_ON_THE_LEFT: Text = (
    "box/2, open/2, weak/1, forge/2, both/1",
    &[
        "open(box(?x, ?y), pair(?y, ?y)) -> ?x",
        "weak(enc(pair(?x, ?y), ?y)) -> ?x",
        "forge(sign(?x, ?y), pub(?x)) -> ?y",
        "both(pair(box(?x, ?y), blind(?y, ?z))) -> ?x",
    ],
);

impl Rules {
    pub fn new(functions: &str, rules: &[&str]) -> Self {
        let function = |text: &str| {
            let (name, rest) = text.split_once('/').unwrap();
            let (arity, is_private) = (rest[..1].parse().unwrap(), rest.ends_with("private"));
            Function { name: name.into(), arity, is_private }
        };
        let sides = rules.iter().map(|rule| rule.split_once(" -> ").unwrap());
        let sides: Vec<_> =
            sides.map(|(left, right)| (parse::pattern(left), parse::pattern(right))).collect();
        let parts = subterms(sides.iter().flat_map(|(left, right)| [left, right])).into_iter();
        let head = |part| if let Term::Apply(head, _) = part { Some(head) } else { None };
        Self {
            functions: functions.split_terminator(", ").map(function).collect(),
            mentioned: parts.filter_map(head).collect(),
            sides,
            declaration: format!("fun {functions}\nrule {}", rules.join(", ")),
        }
    }

    pub fn pki() -> Self {
        let rules =
            ["adec(aenc(?m, pk(?a)), sk(?a)) -> ?m", "adec(aenc(?m, sk(?a)), pk(?a)) -> ?m"];
        let rules = Self::new("pk/1, aenc/2, adec/2, sk/1 private", &rules);
        Self { declaration: "theory pki".into(), ..rules }
    }

    /// The functions and rules among the declarations of a proof file.
    pub fn declared(commands: &[&str]) -> Self {
        let pki = commands.contains(&"theory pki").then(Self::pki).unwrap_or_default();
        let listed = |word| commands.iter().filter_map(move |command| command.strip_prefix(word));
        let mut depth = 0;
        let mut is_between_rules = |sign| {
            depth += i32::from("(<{".contains(sign)) - i32::from(")>}".contains(sign));
            // The head of an arrow is no bracket.
            depth += i32::from(sign == '-');
            sign == ',' && depth == 0
        };
        let rules = listed("rule ").collect::<Vec<_>>().join(",");
        let rules: Vec<_> = rules.split_terminator(&mut is_between_rules).collect();
        let own = Self::new(&listed("fun ").collect::<Vec<_>>().join(", "), &rules);
        Self {
            functions: [pki.functions, own.functions].concat(),
            sides: [pki.sides, own.sides].concat(),
            mentioned: [pki.mentioned, own.mentioned].concat(),
            declaration: commands.join("\n"),
        }
    }

    /// A few rules, which need not be convergent.
    pub fn random(rng: &mut Rng, with_constructors: bool) -> Self {
        fn side(rng: &mut Rng, depth: usize, heads: &[(&str, usize)], leaves: &[&str]) -> String {
            if depth == 0 || rng.usize(..3) == 0 {
                return leaves[rng.usize(..leaves.len())].into();
            }
            let (head, arity) = heads[rng.usize(..heads.len())];
            let args: Vec<_> = (0..arity).map(|_| side(rng, depth - 1, heads, leaves)).collect();
            format!("{head}({})", args.join(", "))
        }
        let mut heads = vec![("box", 2), ("wrap", 1), ("seal", 2), ("lock", 1), ("op0", 2)];
        heads.extend(CONSTRUCTORS.iter().filter(|_| with_constructors).map(|&head| (head, 2)));
        heads.extend(with_constructors.then_some(("pub", 1)));
        let rule = |_| {
            let args = [2, 1].map(|depth| side(rng, depth, &heads, &["?x", "?y", "?z"]));
            let left = format!("op{}({})", rng.usize(..3), args.join(", "));
            let mut leaves = vec!["?x", "?y", "?z", "?x", "?y", "?z"];
            leaves.retain(|variable| left.contains(variable));
            leaves.push("prize");
            format!("{left} -> {}", side(rng, 2, &heads, &leaves))
        };
        let rules: Vec<String> = (0..3).map(rule).collect();
        Self::new(
            "box/2, wrap/1, seal/2 private, lock/1 private, prize/0 private, op0/2, op1/2, op2/2",
            &rules.iter().map(String::as_str).collect::<Vec<_>>(),
        )
    }

    pub fn in_force() -> Rc<Self> {
        IN_FORCE.with_borrow(Rc::clone)
    }

    pub fn enforce(self: &Rc<Self>) {
        IN_FORCE.set(self.clone());
    }

    fn mentions(&self, head: &str) -> bool {
        self.mentioned.iter().any(|own| own == head)
    }

    pub fn has_constructors(&self) -> bool {
        CONSTRUCTORS.iter().chain(&["pub"]).any(|head| self.mentions(head))
    }

    /// Whether this is a function that anyone can apply. The product's own constant is one.
    pub fn is_public(&self, head: &str) -> bool {
        head == "'any'" || self.functions.iter().any(|own| own.name == head && !own.is_private)
    }

    pub fn is_private(&self, head: &str) -> bool {
        self.functions.iter().any(|own| own.name == head && own.is_private)
    }

    /// Whether a term with this head belongs to the rules' theory.
    pub fn owns(&self, head: &str) -> bool {
        self.is_public(head) || (self.is_private(head) && self.mentions(head))
    }

    /// Whether a context of the rules' theory may have this head.
    pub fn can_apply(&self, head: &str) -> bool {
        self.is_public(head) || (CONSTRUCTORS.contains(&head) && self.mentions(head))
    }
}

pub fn variables(pattern: &Term) -> Vec<String> {
    let parts = subterms([pattern]).into_iter();
    parts.filter_map(|part| if let Term::Name(name) = part { Some(name) } else { None }).collect()
}
