//! Seeded problems with known answers, as scripts and as the peers' inputs.

use std::collections::BTreeMap;

use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Each key opens the next.
    Chain,
    /// One message under n encryptions.
    Onion,
    /// A signature on a message under n blindings.
    Blind,
    /// Each layer carries its own key, so that the recipe is exponential as a tree.
    Dag,
    /// n sums of three names.
    Xor,
    Group,
    /// A key chain whose links take turns among the constructors and the theories.
    Mixed,
    /// Each key is a hash of the one before, and all n messages are wanted.
    Hashes,
    /// A Diffie-Hellman ratchet: each shared key, with the one before, opens the next exponent.
    Ratchet,
    /// A signature under n blindings, with blind signatures written as rules.
    Stamps,
}

impl Family {
    pub const CONSTRUCTORS: [Self; 4] = [Self::Chain, Self::Onion, Self::Blind, Self::Dag];
}

impl std::fmt::Display for Family {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&format!("{self:?}").to_lowercase())
    }
}

pub struct Problem {
    pub script: String,
    /// An input for which the peer prints `yes` or `no`.
    pub for_peer: String,
}

pub fn generate(family: Family, size: usize, is_derivable: bool) -> Problem {
    let mut rng = Rng::with_seed(1);
    match family {
        Family::Xor | Family::Group => sums(family, size, is_derivable, &mut rng),
        Family::Mixed => mixed(size, is_derivable, &mut rng),
        Family::Hashes => hashes(size, is_derivable),
        Family::Ratchet => ratchet(size, is_derivable, &mut rng),
        Family::Stamps => stamps(size, is_derivable, &mut rng),
        _ => constructors(family, size, is_derivable, &mut rng),
    }
}

fn script(preamble: String, members: &[String], goal: &str, is_derivable: bool) -> String {
    let assumptions: String = members.iter().map(|member| format!("assume {member}\n")).collect();
    format!(
        "{preamble}{assumptions}assert {}derivable {goal}\n",
        if is_derivable { "" } else { "un" }
    )
}

/// The intruder's rules over `node(Term, Constructor, Left, Right)`.
const DATALOG: &str = "
has(L) :- has(T), node(T,pair,L,_).
has(R) :- has(T), node(T,pair,_,R).
has(M) :- has(T), node(T,enc,M,K), has(K).
has(M) :- has(T), node(T,blind,M,K), has(K).
has(T) :- node(T,_,L,R), has(L), has(R).
endorsed(M,K) :- has(T), node(T,sign,M,K).
endorsed(M,K) :- endorsed(B,K), node(B,blind,M,R), has(R).
has(T) :- node(T,sign,M,K), endorsed(M,K).
yes :- wanted(T), has(T).
no :- not yes.
#show yes/0.
#show no/0.
";

fn constructors(family: Family, size: usize, is_derivable: bool, rng: &mut Rng) -> Problem {
    let name = |letter: char, index: usize| format!("{letter}{index}");
    let mut nodes: Vec<(String, &str, String, String)> = Vec::new();
    for at in 0..size {
        let (inner, outer, key) = (name('t', at), name('t', at + 1), name('k', at));
        match family {
            Family::Chain => nodes.push((inner, "enc", name('k', at + 1), key)),
            Family::Dag => {
                let carried = if at == 0 && !is_derivable { "other".into() } else { key.clone() };
                nodes.extend([
                    (name('e', at), "enc", inner, key),
                    (outer, "pair", name('e', at), carried),
                ]);
            }
            _ => nodes.push((
                outer,
                if family == Family::Blind { "blind" } else { "enc" },
                inner,
                key,
            )),
        }
    }
    let keys = |count| (usize::from(!is_derivable)..count).map(|at| name('k', at));
    let (mut members, goal): (Vec<String>, String) = match family {
        Family::Chain => {
            ((0..size).map(|at| name('t', at)).chain(keys(1)).collect(), name('k', size))
        }
        Family::Dag => (vec![name('t', size)], name('t', 0)),
        Family::Onion => (keys(size).chain([name('t', size)]).collect(), name('t', 0)),
        _ => {
            let signed =
                |label: &str, depth| (label.to_owned(), "sign", name('t', depth), "sk".to_owned());
            nodes.extend([signed("token", size), signed("coin", 0)]);
            (keys(size).chain(["token".into()]).collect(), "coin".into())
        }
    };
    rng.shuffle(&mut members);
    let facts = nodes
        .iter()
        .map(|(term, head, left, right)| format!("node({term},{head},{left},{right}).\n"));
    let facts: String =
        facts.chain(members.iter().map(|member| format!("has({member}).\n"))).collect();
    let mut spelled: BTreeMap<&str, String> = BTreeMap::new();
    let mut preamble = String::new();
    for (term, head, left, right) in &nodes {
        match family {
            Family::Chain => drop(spelled.insert(term, format!("{head}({left}, {right})"))),
            _ => preamble += &format!("let {term} = {head}({left}, {right})\n"),
        }
    }
    let members: Vec<String> =
        members.iter().map(|member| spelled.get(&**member).unwrap_or(member).clone()).collect();
    Problem {
        script: script(preamble, &members, &goal, is_derivable),
        for_peer: format!("{facts}wanted({goal}).{DATALOG}"),
    }
}

type Vector = BTreeMap<usize, i64>;

/// Every row is orthogonal to a hidden vector. The goal is a sum of rows, or for a no, is not orthogonal.
fn sums(family: Family, size: usize, is_derivable: bool, rng: &mut Rng) -> Problem {
    let is_xor = family == Family::Xor;
    let reduced = |count: i64| if is_xor { count % 2 } else { count };
    let small = |rng: &mut Rng| [-2, -1, 1, 2][rng.usize(..4)];
    let hidden: Vec<i64> =
        (0..size).map(|_| if is_xor { rng.i64(0..2) } else { small(rng) }).collect();
    let mut rows: Vec<Vector> = Vec::new();
    while rows.len() < size {
        let row: Vector =
            (0..3).map(|_| (rng.usize(..size), if is_xor { 1 } else { small(rng) })).collect();
        if row.len() == 3 && reduced(row.iter().map(|(&at, count)| hidden[at] * count).sum()) == 0 {
            rows.push(row);
        }
    }
    let mut goal = Vector::new();
    for (&at, count) in rows.iter().filter(|_| rng.bool()).flatten() {
        *goal.entry(at).or_default() += count;
    }
    if let Some((&at, _)) = rows.iter().flatten().find(|&(&at, _)| hidden[at] != 0 && !is_derivable)
    {
        *goal.entry(at).or_default() += 1;
    }
    let goal: Vector = goal
        .into_iter()
        .map(|(at, count)| (at, reduced(count)))
        .filter(|&(_, count)| count != 0)
        .collect();

    let spell = |vector: &Vector| {
        let copies = |(at, &count): (&usize, &i64)| {
            vec![
                if count > 0 { format!("a{at}") } else { format!("inv(a{at})") };
                count.unsigned_abs() as usize
            ]
        };
        vector.iter().flat_map(copies).collect::<Vec<_>>().join(if is_xor {
            " xor "
        } else {
            " * "
        })
    };
    let members: Vec<String> = rows.iter().map(spell).collect();
    let for_peer = if is_xor { for_m4ri(&rows, &goal) } else { for_pari(&rows, &goal) };
    Problem {
        script: script(format!("theory {family}\n"), &members, &spell(&goal), is_derivable),
        for_peer,
    }
}

fn for_m4ri(rows: &[Vector], goal: &Vector) -> String {
    let line = |vector: &Vector| {
        vector.keys().fold(vector.len().to_string(), |line, at| format!("{line} {at}")) + "\n"
    };
    format!("{}\n{}", rows.len(), rows.iter().chain([goal]).map(line).collect::<String>())
}

/// The goal is in the lattice if adding it leaves the Hermite normal form as it is.
fn for_pari(rows: &[Vector], goal: &Vector) -> String {
    let size = rows.len();
    let mut program =
        format!("default(parisizemax, 2^32)\nA = matrix({size}, {size}); v = vectorv({size});\n");
    for (column, row) in rows.iter().enumerate() {
        program.extend(
            row.iter().map(|(at, count)| format!("A[{}, {}] = {count};\n", at + 1, column + 1)),
        );
    }
    program.extend(goal.iter().map(|(at, count)| format!("v[{}] = {count};\n", at + 1)));
    program + "B = mathnf(A, 4)[1];\nprint(if(mathnf(concat(B, v), 4)[1] == B, \"yes\", \"no\"))\n"
}

fn mixed(size: usize, is_derivable: bool, rng: &mut Rng) -> Problem {
    let link = |at: usize| {
        let (key, next) = (format!("k{at}"), format!("k{}", at + 1));
        match at % 5 {
            0 => format!("enc({next}, {key} xor pad)"),
            1 => format!("{next} xor h({key})"),
            2 => format!("<{next}, pad> * inv({key})"),
            3 => format!("aenc({next}, pk({key}))"),
            _ => format!("({next} * pad) xor {key}"),
        }
    };
    let mut members: Vec<String> = (0..size)
        .map(link)
        .chain(["pad".into()])
        .chain(is_derivable.then(|| "k0".into()))
        .collect();
    rng.shuffle(&mut members);
    let preamble = "theory xor with h\ntheory group\nfun aenc/2, adec/2, pk/1\nrule adec(aenc(?m, pk(?k)), ?k) -> ?m\n";
    Problem {
        script: script(preamble.into(), &members, &format!("k{size}"), is_derivable),
        for_peer: String::new(),
    }
}

fn tuple(letter: char, size: usize) -> String {
    format!("<{}>", (0..size).map(|at| format!("{letter}{at}")).collect::<Vec<_>>().join(", "))
}

fn hashes(size: usize, is_derivable: bool) -> Problem {
    let keys: String = (0..size).map(|at| format!("let k{} = h(k{at}, 'c')\n", at + 1)).collect();
    let mut members: Vec<_> = (0..size).map(|at| format!("enc(m{at}, h(k{at}, 'm'))")).collect();
    members.push(if is_derivable { "k0" } else { "k1" }.into());
    Problem {
        script: script(format!("fun h/2\n{keys}"), &members, &tuple('m', size), is_derivable),
        for_peer: String::new(),
    }
}

/// For a no, the share in the middle is never sent.
fn ratchet(size: usize, is_derivable: bool, rng: &mut Rng) -> Problem {
    let keys: String = (0..size)
        .map(|at| format!("let k{} = kdf(k{at}, (g ^ x{at}) ^ y{at})\n", at + 1))
        .collect();
    let message = |at: usize| {
        let share = if is_derivable || at != size / 2 { format!("g ^ y{at}") } else { "g".into() };
        format!("<{share}, g ^ x{at}, enc(x{0}, k{0})>", at + 1)
    };
    let mut members: Vec<_> = (0..size).map(message).chain(["k0".into(), "x0".into()]).collect();
    rng.shuffle(&mut members);
    let preamble = format!("theory dh\nfun g/0, kdf/2\n{keys}");
    Problem {
        script: script(preamble, &members, &format!("x{size}"), is_derivable),
        for_peer: String::new(),
    }
}

/// For a no, the innermost factor is missing.
fn stamps(size: usize, is_derivable: bool, rng: &mut Rng) -> Problem {
    let rules = "fun veil/2, unveil/2, stamp/2, read/2, vk/1
rule read(stamp(?m, ?k), vk(?k)) -> ?m
rule unveil(veil(?m, ?r), ?r) -> ?m
rule unveil(stamp(veil(?m, ?r), ?k), ?r) -> stamp(?m, ?k)
";
    let layers: String =
        (0..size).map(|at| format!("let t{} = veil(t{at}, r{at})\n", at + 1)).collect();
    let factors = (usize::from(!is_derivable)..size).map(|at| format!("r{at}"));
    let mut members: Vec<_> =
        factors.chain([format!("stamp(t{size}, bank)"), "vk(bank)".into()]).collect();
    rng.shuffle(&mut members);
    Problem {
        script: script(format!("{rules}{layers}"), &members, "stamp(t0, bank)", is_derivable),
        for_peer: String::new(),
    }
}
