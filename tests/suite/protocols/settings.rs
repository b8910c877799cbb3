//! The theories that protocols are generated under, with the kinds of message that each adds.

/// In a form, `?m` and `?n` stand for terms, `?x` and `?y` for atoms, `?k` for a key and `?a` for
/// an agent.
pub struct Feature {
    pub name: &'static str,
    pub declarations: &'static str,
    pub forms: &'static str,
}

pub const BASE: Feature = Feature {
    name: "constructors",
    declarations: "fun k/2 private, hash/1\nassume k(a, i), k(b, i), k(i, a), k(i, b), k(i, i)",
    forms: "<?m, ?n>, <?x, ?m>, <?x, ?y>, enc(?m, ?k), enc(<?x, ?m>, ?k), hash(?m)",
};

const SIGNATURES: &str = "sign(?m, ssk(?a)), sign(?m, ?k), blind(?m, ?x), blind(?x, ?k), \
    sign(blind(?m, ?x), ssk(?a)), sign(blind(blind(?x, ?y), ?k), ssk(?a)), sign(?x, ssk(?a)), pub(?k)";

pub const FEATURES: [Feature; 12] = [
    Feature {
        name: "signatures",
        declarations: "fun ssk/1 private\nassume ssk(i), pub(ssk(a)), pub(ssk(i))",
        forms: SIGNATURES,
    },
    Feature {
        name: "reveal",
        declarations: "option signatures reveal\nfun ssk/1 private\nassume ssk(i)",
        forms: SIGNATURES,
    },
    Feature {
        name: "ciphers",
        declarations: "fun box/2, unbox/2, penc/2, pdec/2, pkey/1, mac/2, check/2, sdec/2, first/1
rule unbox(box(?m, ?k), ?k) -> ?m, box(unbox(?m, ?k), ?k) -> ?m
rule pdec(penc(?m, pkey(?k)), ?k) -> ?m
rule check(mac(?m, ?k), ?k) -> 'ok'
rule sdec(enc(?m, ?k), ?k) -> ?m
rule first(<?m, ?n>) -> ?m",
        forms: "box(?m, ?k), unbox(?x, ?k), penc(?m, pkey(?k)), penc(?m, ?x), pkey(?k), mac(?m, ?k), \
            pdec(?x, ?k), sdec(?x, ?k), first(?x), check(?x, ?k), unbox(box(?m, ?x), ?y)",
    },
    Feature {
        name: "oddities",
        declarations:
            "fun wrap/1 private, seal/2 private, strip/1 private, vault/1, prize/1 private
fun peel/1, both/2, test/1, cover/2, inner/1, swap/2, lift/2
rule peel(wrap(wrap(?m))) -> ?m
rule strip(vault(?m)) -> ?m
rule both(seal(?m, ?k), seal(?k, ?k)) -> ?m
rule test(seal(?m, ?m)) -> prize('c')
rule inner(cover(seal(?m, ?k), ?n)) -> seal(?m, ?k)
rule swap(cover(?m, ?k), vault(?k)) -> ?m
rule lift(cover(wrap(?m), ?k), <?k, ?n>) -> ?m",
        forms: "wrap(?m), wrap(wrap(?x)), seal(?m, ?k), seal(?x, ?y), strip(?x), vault(?m), peel(?x), \
            cover(?m, ?k), cover(?x, ?y), enc(?m, prize('c')), both(?x, ?y), inner(?x)",
    },
    Feature {
        name: "pki",
        declarations: "theory pki\nassume sk(i)",
        forms: "aenc(?m, pk(?a)), aenc(<?x, ?m>, pk(?a)), aenc(<?x, ?y>, pk(?a)), aenc(?m, sk(?a)), \
            aenc(?m, ?x), aenc(?m, pk(?x)), adec(?x, sk(?a)), pk(?a)",
    },
    Feature { name: "xor", declarations: "theory xor", forms: XOR },
    Feature { name: "group", declarations: "theory group", forms: GROUP },
    Feature {
        name: "ac",
        declarations: "theory ac",
        forms: "?x + ?y, ?m + ?x, ?x + ?k, ?x + ?x + ?y, enc(?x + ?y, ?k), enc(?m, ?x + ?y)",
    },
    Feature {
        name: "xor-h",
        declarations: "theory xor with h",
        forms: "?x xor ?y, h(?x) xor ?m, h(?x) xor ?x, h(?m), h(?k) xor ?x, enc(h(?x) xor ?y, ?k)",
    },
    Feature {
        name: "group-h",
        declarations: "theory group with hg",
        forms: "?x * ?y, hg(?x) * ?m, hg(?x) * inv(?x), hg(?m), ?x * ?x * ?k, enc(hg(?x) * ?y, ?k)",
    },
    Feature {
        name: "dh",
        declarations: "theory dh\nassume g",
        forms: "g ^ ?x, g ^ ?x, ?x ^ ?y, g ^ (?x * ?y), ?m ^ ?x, ?x ^ ?k, ?x ^ inv(?y), ?x * ?y, \
            enc(?m, g ^ (?x * ?y)), enc(?m, ?x ^ ?y), enc(g ^ ?x, ?k)",
    },
    BASE,
];

const XOR: &str = "?x xor ?y, ?m xor ?x, ?x xor ?k, ?m xor ?n xor ?x, enc(?x xor ?y, ?k), \
    enc(?m, ?x xor ?k), enc(?x, ?k) xor ?y, hash(?x) xor ?y";
const GROUP: &str = "?x * ?y, ?m * ?x, ?x * ?k, ?x * ?x * ?y, ?m * inv(?x), enc(?x * ?y, ?k), \
    enc(?m, ?x * inv(?k)), enc(?x, ?k) * ?y";

/// Each feature alone, and some mixes.
pub const SETTINGS: [&str; 18] = [
    "constructors",
    "signatures",
    "reveal",
    "ciphers",
    "oddities",
    "pki",
    "xor",
    "group",
    "ac",
    "xor-h",
    "group-h",
    "dh",
    "pki xor",
    "pki dh",
    "signatures pki ciphers",
    "signatures xor group",
    "ciphers xor ac",
    "oddities dh xor-h",
];
