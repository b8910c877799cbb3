//! The lessons. Each idea is shown once, and then has exercises.

use crate::kernel::{Left, RuleName};
use crate::protocol::verdicts::Verdict;
use crate::session::securing::Cases;
use crate::session::{Outcome, State};

pub struct Lesson {
    pub title: &'static str,
    /// Commands that set the scene in a fresh session.
    pub setup: &'static str,
    /// Whether it takes over the state that the student reached in the lesson before.
    pub goes_on: bool,
    pub text: &'static str,
    pub task: Task,
    /// One line, for after each step, when the text may have left the screen.
    pub reminder: &'static str,
    /// What is true of the problem, whichever way it was solved.
    pub moral: &'static str,
}

#[derive(Clone, Copy)]
pub enum Task {
    Apply(RuleName),
    Prove,
    /// Prove it with a cut on a new term, which closes at least this many goals.
    ProveWithCut {
        uses: usize,
    },
    /// Prove it, with `auto` welcome.
    Search,
    /// See that the goal has no proof.
    Refuse,
    RemoveCuts,
    /// Get an outcome of a certain kind.
    See(fn(&Outcome) -> bool),
    /// Get somewhere as the intruder, with the lesson's own roles and knowledge.
    Intrude(fn(&State, &Outcome) -> bool),
    /// Get somewhere in the lesson's own proof of `secure`.
    Argue(fn(&Cases) -> bool),
}

/// The Needham-Schroeder roles, with what the responder adds to its answer, and then some commands.
macro_rules! needham_schroeder {
    ($name:literal, $commands:literal) => {
        concat!(
            "theory pki; role Init(A, B); fresh na; var ?nb: nonce; send {na, A}pk(B); ",
            "recv {na, ?nb",
            $name,
            "}pk(A); send {?nb}pk(B); end; ",
            "role Resp(B, A); fresh nb; var ?na: nonce; recv {?na, A}pk(B); ",
            "send {?na, nb",
            $name,
            "}pk(A); recv {nb}pk(B); secret nb; end; ",
            "assume sk(i)",
            $commands
        )
    };
}

/// Whether a run of `role` with these agents has done so many of its stages.
fn has_run(state: &State, role: &str, agents: [&str; 2], stages: usize) -> bool {
    state.play.iter().flat_map(|play| play.trace.runs()).any(|run| {
        let names = run.agents().filter_map(|agent| state.store.name_text(agent));
        run.role.name == role && run.done >= stages && names.eq(agents)
    })
}

pub const EXERCISE: &str = "exercise";

/// They all read alike, so that only the goal itself tells whether it has a proof.
const fn exercise(setup: &'static str, task: Task, moral: &'static str) -> Lesson {
    Lesson {
        title: EXERCISE,
        setup,
        goes_on: false,
        text: "Find a proof; `hint` helps if you are stuck. Not every exercise has one: \
            if you see that this goal cannot be proved, type `abort`.",
        task,
        reminder: "go on with goal 1. `hint` helps, and `abort` says there is no proof.",
        moral,
    }
}

#[rustfmt::skip]
pub static LESSONS: &[Lesson] = &[
    Lesson {
        title: "a left rule",
        setup: "assume <a, b>; goal b",
        goes_on: false,
        text: "The numbered messages are Γ, what the eavesdropper holds. The goal, after ⊢, is what it \
            wants. A left rule takes a message apart. Type `pL` to split the pair.",
        task: Task::Apply(RuleName::Left(Left::Pair)),
        reminder: "type `pL` to split the pair.",
        moral: "The two parts of the pair have joined Γ.",
    },
    Lesson {
        title: "closing a goal",
        setup: "assume <a, b>; goal b; pL",
        goes_on: true,
        text: "Now the goal is in Γ, which is what the identity rule needs. Type `id`.",
        task: Task::Prove,
        reminder: "type `id` when the goal is in Γ.",
        moral: "With no goal left, that is a whole proof.",
    },
    Lesson {
        title: "seeing the proof",
        setup: "assume <a, b>; goal b; pL; id",
        goes_on: true,
        text: "Type `show`. The tree grows upwards from the sequent that you started with.",
        task: Task::See(|outcome| matches!(outcome, Outcome::Tree(_))),
        reminder: "type `show`.",
        moral: "Each bar is one step, with its rule beside it.",
    },
    Lesson {
        title: "a right rule",
        setup: "assume a, b; goal <b, a>",
        goes_on: false,
        text: "A right rule builds the goal from its parts, and each part becomes a goal. A rule always \
            acts on goal 1. Type `pR`, and then close both goals.",
        task: Task::Prove,
        reminder: "`pR` builds a pair, and `id` closes a goal that is in Γ.",
        moral: "Left rules take apart, and right rules build.",
    },
    exercise(
        "assume <<a, b>, c>; goal <c, a>",
        Task::Prove,
        "To reach the inner pair, the outer one has to be split first.",
    ),
    Lesson {
        title: "keys",
        setup: "assume enc(s, <a, b>), a, b; goal s",
        goes_on: false,
        text: "`enc(s, k)` is `s`, locked with the key `k`. Here the key is a pair. `eL` opens the message, \
            but asks for the key as a goal of its own. (`eR` would build such a message.) Type `eL`, and \
            then finish the proof.",
        task: Task::Prove,
        reminder: "`eL` opens a message, `pR` builds its key, and `id` closes a goal.",
        moral: "A key need not be in Γ, so long as it can be built.",
    },
    Lesson {
        title: "dead ends",
        setup: "assume enc(s, lost), enc(s, k), k; goal s",
        goes_on: false,
        text: "Two messages hold `s`, so `eL` must be told which one to open. Try `eL @1`, read the \
            warning, and `undo`. Then finish the proof with the other one.",
        task: Task::Prove,
        reminder: "`eL @2` opens the other message, and `id` closes a goal.",
        moral: "A valid step can be a dead end: the key `lost` is nowhere to be had.",
    },
    exercise(
        "assume enc(s, n), enc(n, k), k; goal s",
        Task::Prove,
        "One key unlocks the next.",
    ),
    exercise(
        "assume enc(s, <k, n>), enc(n, s), k; goal s",
        Task::Refuse,
        "The key to `s` needs `n`, and the key to `n` is `s` itself.",
    ),
    Lesson {
        title: "signatures",
        setup: "assume sign(m, k), pub(k); goal m",
        goes_on: false,
        text: "`sign(m, k)` is `m`, signed with the private key `k`. To make one, with `sign_R`, takes `k` \
            itself. To read one takes only the public key `pub(k)`, which must be in Γ. Type `sign_L`, \
            and then finish the proof.",
        task: Task::Prove,
        reminder: "`sign_L` reads the signed message, and `id` closes a goal.",
        moral: "A signature hides nothing from those who have the public key.",
    },
    exercise(
        "assume sign(m, k), pub(k), n; goal sign(<m, n>, k)",
        Task::Refuse,
        "`pub(k)` reads a signature, but to make a new one takes `k`.",
    ),
    exercise(
        "assume sign(m, k), <n, pub(k)>; goal enc(m, n)",
        Task::Prove,
        "`pub(k)` has to come out of the pair before it can read the signature.",
    ),
    Lesson {
        title: "blinding",
        setup: "assume sign(blind(vote, r), k), r; goal sign(vote, k)",
        goes_on: false,
        text: "A voter needs an official to sign her vote without seeing it. So she hides it under a random \
            factor `r`: `blind(vote, r)` is like an envelope lined with carbon paper. The official signs \
            the envelope, and the signature goes through to the vote. With `r` she takes the envelope \
            off: `blind_L2` does so under a signature, and `blind_L1` on a bare `blind(vote, r)`. Both \
            ask for `r` as a goal. Type `blind_L2`, and then finish the proof.",
        task: Task::Prove,
        reminder: "`blind_L2` unblinds under the signature, and `id` closes a goal.",
        moral: "She has a signed vote, without the key `k`, and the official never saw it.",
    },
    exercise(
        "assume sign(blind(vote, r), k), pub(k), k; goal vote",
        Task::Refuse,
        "This is the official's view: even `k` does not open the envelope without `r`.",
    ),
    exercise(
        "assume sign(blind(coin, r), bank), enc(r, pin), pin; goal sign(coin, bank)",
        Task::Prove,
        "Whoever learns the blinding factor gets the signed coin.",
    ),
    Lesson {
        title: "exclusive or",
        setup: "theory xor; assume m xor pad, pad; goal m",
        goes_on: false,
        text: "A theory gives messages equations. With xor, order does not matter, and what occurs twice \
            cancels out. `id` may now xor members of Γ together. That calculation is called a context, \
            and `id` finds it by itself. Type `id`.",
        task: Task::Prove,
        reminder: "type `id`.",
        moral: "The square brackets are the context's holes, each filled from Γ.",
    },
    exercise(
        "theory xor; assume enc(s, a xor c), a xor b, b xor c; goal s",
        Task::Prove,
        "The key is `[a xor b] xor [b xor c]`, though neither `a` nor `c` is known.",
    ),
    exercise(
        "theory xor; assume a xor b, b xor c, a xor c; goal a",
        Task::Refuse,
        "Any xor of these has two of the names or none, and never just one.",
    ),
    Lesson {
        title: "guarded subterms",
        setup: "theory xor; assume a, b; goal <a, b> xor a",
        goes_on: false,
        text: "A context can xor, but it cannot build a pair or encrypt. Such a part is called guarded. \
            `gs` proves it first, and then adds it to Γ. Type `gs <a, b>`, prove the pair, and end with \
            `id`.",
        task: Task::Prove,
        reminder: "after `gs <a, b>`, `pR` builds the pair, and `id` closes each goal.",
        moral: "Once the pair is in Γ, it can fill a hole.",
    },
    exercise(
        "theory xor; assume s xor enc(n, k), n, k; goal s",
        Task::Prove,
        "The mask `enc(n, k)` can be built, and then it cancels.",
    ),
    Lesson {
        title: "automatic search",
        setup: "theory xor; assume sign(blind(vote, r), k), r xor pad, pad; goal sign(vote, k)",
        goes_on: false,
        text: "The program can search too, and its no is as sure as its yes. Type `auto`.",
        task: Task::Search,
        reminder: "type `auto`.",
        moral: "`auto` finds a proof whenever there is one.",
    },
    Lesson {
        title: "asking why not",
        setup: "assume enc(s, <k, n>), k, enc(n, kb)",
        goes_on: false,
        text: "No proof is needed to ask a question. In your own work, `assume` adds messages to Γ, and \
            `derive` asks about them. Type `derive s`.",
        task: Task::See(|outcome| matches!(outcome, Outcome::Underivable { .. })),
        reminder: "type `derive s`.",
        moral: "A no comes with its reason, and a yes with a recipe.",
    },
    Lesson {
        title: "a cut",
        setup: "assume a, b; goal b",
        goes_on: false,
        text: "A cut proves a lemma, and then uses it as a member of Γ. Any term can be the lemma, even a \
            needless one. Take a detour: type `cut <a, b>`, prove the pair, split it with `pL`, and end \
            with `id`.",
        task: Task::ProveWithCut { uses: 0 },
        reminder: "after `cut <a, b>`, build the pair; then split it again, and close.",
        moral: "A cut can be a detour, as here, or save proving a thing twice.",
    },
    Lesson {
        title: "exercise",
        setup: "assume enc(k, p), p; goal <k, k>",
        goes_on: false,
        text: "Find a proof that has a cut. Choose a lemma that you need twice, and start with `cut` and \
            that term.",
        task: Task::ProveWithCut { uses: 2 },
        reminder: "use `cut` on a term that you need twice. `hint` helps with the rest.",
        moral: "A lemma is proved once, however often it is used.",
    },
    Lesson {
        title: "one reduction",
        setup: "theory xor; assume a, b, c; goal a xor b xor c; cut a xor b; id; id [a xor b] xor [c]",
        goes_on: false,
        text: "Here is a finished proof with a cut. The paper's theorem says that every cut can be \
            removed, one small change at a time. Type `cutelim step` to see one.",
        task: Task::See(|outcome| matches!(outcome, Outcome::Transformed(done) if !done.is_nothing())),
        reminder: "type `cutelim step`.",
        moral: "Each reduction leaves smaller cuts, or none.",
    },
    Lesson {
        title: "cut elimination",
        setup: "assume a, b; goal b; cut <a, b>; pR; id; id; pL; id",
        goes_on: false,
        text: "This proof builds a pair only to split it again. Remove the detour with `cutelim`, or watch \
            each reduction with `cutelim step`, which Enter repeats.",
        task: Task::RemoveCuts,
        reminder: "there is still a cut. Type `cutelim step` or `cutelim`.",
        moral: "The detour is gone.",
    },
    Lesson {
        title: "runs of a protocol",
        setup: needham_schroeder!("", ""),
        goes_on: false,
        text: "From now on you are the intruder `i`, and every message goes through your hands. In the \
            Needham-Schroeder protocol, `A` sends `{na, A}pk(B)`, `B` answers `{na, nb}pk(A)`, and `A` \
            returns `{nb}pk(B)`. Only `sk(B)` opens what `pk(B)` locks, so the new values `na` and `nb` \
            should stay between the two. `show roles` has each side's part. Let the honest agent `a` \
            call you: type `start Init(a, i)`.",
        task: Task::Intrude(|state, _| has_run(state, "Init", ["a", "i"], 1)),
        reminder: "type `start Init(a, i)`.",
        moral: "What a run sends joins Γ. Each run has its own `na`: run 1 has `na.1`.",
    },
    Lesson {
        title: "forging a message",
        setup: needham_schroeder!("", "; start Init(a, i); start Resp(b, a); runs"),
        goes_on: false,
        text: "`a` has sent you `{na.1, a}pk(i)`, and `b` is ready for a call from `a`. You may hand a run \
            any message that fits, but you must prove that you can make it. Pass for `a`: type \
            `deliver 2 {na.1, a}pk(b)`, and then `auto`.",
        task: Task::Intrude(|state, _| has_run(state, "Resp", ["b", "a"], 2)),
        reminder: "`deliver 2 {na.1, a}pk(b)` opens a goal, and `auto` proves it.",
        moral: "`b` believes that `a` has called, and answers her.",
    },
    Lesson {
        title: "Lowe's attack",
        setup: needham_schroeder!("", "; start Init(a, i); start Resp(b, a); deliver 2 {na.1, a}pk(b); auto; qed; runs"),
        goes_on: false,
        text: "`b` has answered with `{na.1, nb.2}pk(a)`, which is `@m2`. You cannot open it. But look at \
            what run 1 waits for, and recall whom `a` answers. Learn `nb.2`, and bring run 2 to its end, \
            where `b` claims that it is secret. It takes two deliveries.",
        task: Task::Intrude(|_, last| matches!(last, Outcome::Moved { broken, .. } if !broken.is_empty())),
        reminder: "`a` can open `@m2` for you. `runs` says what each run waits for.",
        moral: "That is the attack that Lowe found, 17 years after the protocol.",
    },
    Lesson {
        title: "finding attacks",
        setup: needham_schroeder!("", ""),
        goes_on: false,
        text: "The program can play the intruder too. It tries every way to start runs and to feed them, \
            up to a number of runs. Type `attack 1`, and then `attack 2`.",
        task: Task::Intrude(|_, last| matches!(last, Outcome::Verdicts { report, .. } if report.attacks().next().is_some())),
        reminder: "the attack takes two runs. Type `attack 2`.",
        moral: "It has found your attack.",
    },
    Lesson {
        title: "Lowe's fix",
        setup: needham_schroeder!(", B", "; start Init(a, i); start Resp(b, a); deliver 2 {na.1, a}pk(b); auto; qed; runs"),
        goes_on: false,
        text: "Lowe's fix is that `B` puts its name in the answer, so `@m2` is now `{na.1, nb.2, b}pk(a)`. \
            Try `deliver 1 @m2` again, and read why `a` refuses it. Is there another way in? Type \
            `attack 4`.",
        task: Task::Intrude(|_, last| matches!(last, Outcome::Verdicts { report, .. } if report.scope.most_runs > 1
            && report.scope.given.is_none()
            && report.findings.iter().all(|finding| matches!(finding.verdict, Verdict::Secure { .. })))),
        reminder: "type `attack 4`.",
        moral: "`secure` comes only after a complete search, and says how far that went.",
    },
    Lesson {
        title: "proving a secret safe",
        setup: "fun k/2 private; assume k(a, i), k(b, i); \
            role Init(A, B); fresh s, t; send {s}t; send {t}k(A, B); secret s; end; prove secure 2 claim 1",
        goes_on: false,
        text: "Why is a claim secure? Suppose an attack, as above, and show that it is absurd. `source` asks \
            where the intruder got a term, and the kernel lists every way. Type `source s.1`, and go on with \
            what is left to explain.",
        task: Task::Argue(|cases| cases.proof.open().len() == 0),
        reminder: "type `source` and a term that is still to be explained.",
        moral: "`s` needs `t`, and `t` needs a key that only two honest agents have.",
    },
    Lesson {
        title: "the case that stays open",
        setup: needham_schroeder!("", "; lemma key: never sk(?X), honest ?X; source sk(?X); qed; prove secure 3 claim 1"),
        goes_on: false,
        text: "This is Needham-Schroeder without Lowe's fix, so the proof must fail. Find where. Start with \
            `source nb.1`. A case that needs an honest agent's `sk` is closed with `by key`, a lemma that is \
            proved for you. In any other, ask where a message that a run received came from.",
        task: Task::Argue(|cases| cases.attack.is_some()),
        reminder: "`by key` if it needs an honest agent's `sk`; or else `source`.",
        moral: "A case that cannot be closed shows how to attack. This one is Lowe's.",
    },
];
