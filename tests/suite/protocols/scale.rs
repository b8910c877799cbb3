//! Large roles, a large Γ, and terms that are huge as trees. A search that took them the slow way would not end.

use super::product::AMPLE;
use crate::support::Folder;

fn holds(script: &str) {
    Folder::new().pipe(&["-q", "--timeout", AMPLE], script).ok();
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|at| line(at) + "\n").collect()
}

/// Lines that make `?k40` from `?k0`, with each key twice in the next.
fn schedule(step: &str) -> String {
    lines(40, |at| format!("match {} = ?k{}", step.replace('K', &format!("?k{at}")), at + 1))
}

#[test]
fn a_key_schedule_is_not_taken_as_a_tree() {
    for step in ["kdf(K, K)", "<K, K>", "enc(K, K)", "<kdf(K, K), K>"] {
        for theory in ["", "theory xor\n"] {
            let role =
                format!("{theory}fun kdf/2\nrole R()\nfresh s\nrecv ?k0\n{}", schedule(step));
            holds(&format!("{role}send enc(s, ?k40)\nsecret s\nend\nassert attack 1"));
            holds(&format!(
                "{role}send enc(s, <?k40, k>)\nrecv ?k40\nsecret s\nend\nassert secure 1"
            ));
        }
    }
}

#[test]
fn the_schedules_of_two_runs_are_compared_as_they_are_shared() {
    let start = format!("recv ?k0\n{}", schedule("kdf(K, K)"));
    holds(&format!(
        "fun kdf/2\nrole A()\n{start}running ?k40\nsend enc(?k40, k)\nend
        role B()\n{start}recv enc(?k40, k)\ncommit ?k40\nend\nassert secure 2"
    ));
}

#[test]
fn a_role_may_have_hundreds_of_exchanges() {
    let exchanges = lines(400, |at| format!("fresh n{at}\nsend n{at}\nrecv n{at}, ?x{at}"));
    holds(&format!("role R()\nfresh s\n{exchanges}send s\nsecret s\nend\nassert attack 1"));
}

#[test]
fn gamma_may_have_a_thousand_sums() {
    let gamma = lines(1_000, |at| format!("assume a{at} xor a{}", at + 1));
    let role = format!("theory xor\n{gamma}role R()\nfresh n\nsend n xor a0\n");
    holds(&format!("{role}secret n\nend\nassert secure 1"));
    holds(&format!("{role}recv ?x\nsend a1000\nsecret n\nend\nassert attack 1"));
}
