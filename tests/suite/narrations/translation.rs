//! A receiver checks all that it can, and nothing that it cannot.

use crate::support::quietly;

/// Asserts the lines of one role, from its first `recv` or `send` on, and that all the roles read back.
#[track_caller]
fn translates(declarations: &str, lines: &str, role: &str, expected: &str) {
    let script = format!("{declarations}\nprotocol p; {lines}; end\nshow roles\n");
    let shown = quietly(&script);
    assert_eq!(quietly(&format!("{script}{shown}show roles")), shown.repeat(2));
    let own = shown.lines().skip_while(|line| !line.starts_with(&format!("role {role}(")));
    let own = own.skip(1).map(|line| line.split('#').next().unwrap().trim());
    let own = own.skip_while(|line| line.starts_with("fresh") || line.starts_with("var"));
    assert_eq!(own.take_while(|&line| line != "end").collect::<Vec<_>>().join("; "), expected);
}

#[test]
fn a_key_may_come_with_its_cipher_or_long_after() {
    let values = "A generates n, k1, k2";
    translates(
        "",
        &format!("{values}; A -> B: {{n}}k1, {{k1}}k2, k2"),
        "B",
        "recv <enc(?n, ?k1), enc(?k1, ?k2), ?k2>",
    );
    translates(
        "fun h/1",
        &format!(
            "{values}; A -> B: {{{{n, A}}k2}}k1, h(n); B -> A: h({{{{n, A}}k2}}k1); A -> B: k1; A -> B: k2"
        ),
        "B",
        "recv <?t1, ?t2>; send h(?t1); recv ?k1; match ?t1 = enc(?t3, ?k1); \
         recv ?k2; match ?t3 = enc(<?n, A>, ?k2); match ?t2 = h(?n)",
    );
}

#[test]
fn what_cannot_be_opened_is_compared_if_it_can_be_rebuilt_or_comes_again() {
    let lines =
        "A generates n, m; A -> B: n, {n}pk(C), {m}pk(C); A -> B: {m}pk(C); B -> C: {m}pk(C)";
    translates("theory pki", lines, "B", "recv <?n, {?n}pk(C), ?t1>; recv ?t1; send ?t1");
    let mac =
        "A, B know k(A, B); A generates n; A -> C: n, mac(n, k(A, B)); C -> B: n, mac(n, k(A, B))";
    translates("fun mac/2, k/2 private", mac, "C", "recv <?n, ?t1>; send <?n, ?t1>");
    translates("fun mac/2, k/2 private", mac, "B", "recv <?n, mac(?n, k(A, B))>");
}

#[test]
fn a_signature_is_checked_only_with_its_public_key() {
    let (keys, lines) =
        ("fun s/1 private", "A knows s(A), pub(s(A)); A generates n; A -> B: sign(n, s(A))");
    translates(keys, lines, "B", "recv ?t1");
    translates(keys, &format!("B knows pub(s(A)); {lines}"), "B", "recv sign(?n, s(A))");
    translates(&format!("{keys}; option signatures reveal"), lines, "B", "recv sign(?n, ?t1)");
    let late = format!("{lines}; A -> B: pub(s(A))");
    translates(keys, &late, "B", "recv ?t1; recv pub(?t2); match ?t1 = sign(?n, ?t2)");
}

#[test]
fn the_signer_signs_what_it_cannot_open_and_the_client_unblinds() {
    let lines = "A knows pub(s(B)); B knows s(B); A generates c, r; A -> B: blind(c, r); \
                 B -> A: sign(blind(c, r), s(B)); A -> C: sign(c, s(B))";
    translates("fun s/1 private", lines, "B", "recv ?t1; send sign(?t1, s(B))");
    translates(
        "fun s/1 private",
        lines,
        "A",
        "send blind(c, r); recv sign(blind(c, r), s(B)); send sign(c, s(B))",
    );
}

#[test]
fn rules_open_and_test() {
    translates(
        "fun seal/2, open/2, vk/1, sig/2, ok/0, check/3, s/1 private\n\
         rule open(seal(?m, ?r), ?r) -> ?m, check(sig(?m, ?k), ?m, vk(?k)) -> ok",
        "A knows s(A); B knows vk(s(A)); A generates m, r; A -> B: seal(m, r), sig(m, s(A)); A -> B: r",
        "B",
        "recv <?t1, ?t2>; recv ?r; match ?t2 = sig(?m, s(A)); match ?t1 = seal(?m, ?r)",
    );
    translates(
        "fun left/2, right/2, join/2\nrule join(left(?m, ?r), right(?m, ?r)) -> ?m",
        "A generates m, r; A -> B: left(m, r); A -> B: right(m, r); B -> A: m",
        "B",
        "recv ?t1; recv right(?m, ?r); match ?t1 = left(?m, ?r); send ?m",
    );
}

#[test]
fn a_power_keeps_its_shape_and_gives_the_key_to_its_own_message() {
    let lines = "A, B know g; A generates x; B generates y, m; A -> B: g ^ x; B -> A: {m}(g ^ x ^ y), g ^ y";
    translates(
        "theory dh; assume g",
        lines,
        "A",
        "send g ^ x; recv <enc(?m, g ^ (x * ?y)), g ^ ?y>",
    );
    let opened = "A, B know g; A generates x; A -> B: g ^ x; A -> B: x";
    translates("theory dh; assume g", opened, "B", "recv g ^ ?x; recv ?x");
    // Nobody can tell that two powers have the same exponent.
    let two = "A, B know g, f; A generates x; A -> B: g ^ x, f ^ x";
    translates("theory dh; assume g, f", two, "B", "recv <g ^ ?x, f ^ ?x_2>");
}

#[test]
fn a_sum_keeps_its_shape_unless_it_has_a_key_that_the_receiver_lacks() {
    let lines =
        "A, C know k(A, C); A generates n; A -> B: n xor k(A, C); B -> C: n xor k(A, C); C -> A: n";
    translates("theory xor; fun k/2 private", lines, "B", "recv ?t1; send ?t1");
    translates("theory xor; fun k/2 private", lines, "C", "recv k(A, C) xor ?n; send ?n");
    translates(
        "theory ac",
        "A generates n, m; A -> B: n + m; B -> A: n + m",
        "B",
        "recv ?m + ?n; send ?m + ?n",
    );
    translates(
        "theory group",
        "A generates n, m; A -> B: n * m, m; B -> A: n",
        "B",
        "recv <?m * ?n, ?m>; send ?n",
    );
}

#[test]
fn a_key_may_be_in_a_pair_in_a_sum_or_a_power() {
    let raised =
        "A knows s(A); B generates x; B -> A: x; A -> B: <'g' ^ x, s(A)> ^ x; B -> A: s(A)";
    translates(
        "theory dh; fun s/1 private",
        raised,
        "B",
        "send x; recv <'g' ^ x, ?t1> ^ x; send ?t1",
    );
    let lines = "A knows s(A); A generates n; A -> B: {n}s(A), inv(<s(A), A>); B -> A: n";
    translates(
        "theory group; fun s/1 private",
        lines,
        "B",
        "recv <enc(?n, ?t1), inv(<?t1, A>)>; send ?n",
    );
}

#[test]
fn running_comes_before_the_last_message_that_leads_to_the_claim() {
    let lines = "A generates n; A -> B: A; A -> C: n; C -> B: n; A -> C: B; A -> A: n; ok: B authenticates A on n once";
    translates("", lines, "A", "send A; running <'p_1', A, B, n>; send n; send B; send n; recv n");
    translates("", lines, "B", "recv A; recv ?n; ok: commit once <'p_1', A, B, ?n>");
}

#[test]
fn a_secret_is_claimed_by_each_who_can_compute_it() {
    let lines =
        "C knows sk(C); A generates n; A -> B: {n}pk(C); B -> C: {n}pk(C); secret n despite sk(A)";
    translates("theory pki", lines, "B", "recv ?t1; send ?t1");
    translates("theory pki", lines, "C", "recv {?n}pk(C); secret ?n despite sk(A)");
}
