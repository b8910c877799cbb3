//! The commands: their words, their arguments and what they do. Parsing, help and completion read this.

use crate::kernel::{Left, Right, RuleName};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Theory,
    Fun,
    Rewrite,
    Option,
    Let,
    Assume,
    Forget,
    Reset,
    Declarations,
    Nf,
    Eval,
    Derive,
    Refute,
    Assert,
    Knowledge,
    Leaks,
    Goal,
    Apply(RuleName),
    Auto,
    Hint,
    Goals,
    Focus,
    Undo,
    Redo,
    Abort,
    Qed,
    Proofs,
    Use,
    Show,
    Cuts,
    CutElim,
    Normalize,
    Natural,
    /// `protocol`
    Narration,
    Protocol(ProtocolVerb),
    Security(SecurityVerb),
    Shell(ShellVerb),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SecurityVerb {
    Prove,
    Source,
    Rewrite,
    Cases,
    Span,
    Lemma,
    By,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProtocolVerb {
    Role,
    Honest,
    Dishonest,
    Attack,
    Replay,
    Start,
    Deliver,
    Runs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShellVerb {
    Load,
    Step,
    Next,
    Continue,
    Save,
    Export,
    Import,
    Help,
    Tutorial,
    More,
    Quit,
}

impl Verb {
    /// Whether the command has several lines, up to `end`.
    pub fn is_block(self) -> bool {
        matches!(self, Self::Narration | Self::Protocol(ProtocolVerb::Role))
    }

    pub fn takes_path(self) -> bool {
        use ShellVerb::{Export, Import, Load, Save, Step};
        matches!(self, Self::Shell(Load | Step | Save | Export | Import))
    }
}

#[derive(Debug)]
pub struct Entry {
    pub verb: Verb,
    pub name: &'static str,
    pub arguments: &'static str,
    pub summary: &'static str,
    pub example: &'static str,
}

impl Entry {
    pub fn usage(&self) -> String {
        format!("{} {}", self.name, self.arguments).trim_end().into()
    }

    /// The fixed words that may follow the command word.
    pub fn keywords(&self) -> &'static [&'static str] {
        match self.verb {
            Verb::Theory => &["xor", "group", "ac", "dh", "pki"],
            Verb::Option => &["signatures"],
            Verb::Assert => &["derivable", "underivable", "attack", "secure", "broken"],
            Verb::Goals => &["on", "off"],
            Verb::Show => &[
                "tree", "linear", "natural", "recipe", "attack", "runs", "roles", "secure", "case",
            ],
            Verb::Security(SecurityVerb::Prove) => &["secure"],
            Verb::Protocol(ProtocolVerb::Runs) => &["clear"],
            Verb::CutElim => &["step", "trivial"],
            Verb::Normalize => &["step"],
            Verb::Shell(ShellVerb::Export) => {
                &["json", "script", "latex", "dot", "html", "refutation", "security", "chart"]
            }
            _ => &[],
        }
    }
}

const fn entry(verb: Verb, [name, arguments, summary, example]: [&'static str; 4]) -> Entry {
    Entry { verb, name, arguments, summary, example }
}

const fn left(rule: Left, [name, summary, example]: [&'static str; 3]) -> Entry {
    entry(Verb::Apply(RuleName::Left(rule)), [name, "[TERM]", summary, example])
}

const fn right(rule: Right, name: &'static str, summary: &'static str) -> Entry {
    entry(Verb::Apply(RuleName::Right(rule)), [name, "", summary, ""])
}

const fn protocol(verb: ProtocolVerb, texts: [&'static str; 4]) -> Entry {
    entry(Verb::Protocol(verb), texts)
}

const fn security(verb: SecurityVerb, texts: [&'static str; 4]) -> Entry {
    entry(Verb::Security(verb), texts)
}

const fn shell(verb: ShellVerb, texts: [&'static str; 4]) -> Entry {
    entry(Verb::Shell(verb), texts)
}

/// A heading, and the commands under it.
pub type Section = (&'static str, &'static [Entry]);

#[rustfmt::skip]
static SECTIONS: [Section; 9] = [
    ("Knowledge", &[
        entry(Verb::Assume, ["assume", "[LABEL:] TERM, …", "add messages to Γ", "assume enc(s, k), key: k"]),
        entry(Verb::Let, ["let", "NAME = TERM", "abbreviate a term", "let ticket = enc(<a, k>, kb)"]),
        entry(Verb::Forget, ["forget", "TERM, …", "take messages out of Γ", "forget @2"]),
        entry(Verb::Theory, ["theory", "xor|group|ac|dh|pki [OP [UNIT [INVERSE]]] [with H]", "add a theory; OP is one of ⊕ + * ^ &", "theory group + 0 neg with g"]),
        entry(Verb::Fun, ["fun", "NAME/ARITY [private], …", "declare functions", "fun hash/1, key/2 private"]),
        entry(Verb::Rewrite, ["rule", "LEFT -> RIGHT, …", "add rewrite rules", "rule adec(aenc(?m, pk(?k)), ?k) -> ?m"]),
        entry(Verb::Option, ["option", "signatures reveal", "let sign_L work without pub(K)", ""]),
        entry(Verb::Declarations, ["declarations", "", "list those in force, and the abbreviations", ""]),
        entry(Verb::Reset, ["reset", "", "go back to the state at start-up", ""]),
    ]),
    ("Questions", &[
        entry(Verb::Derive, ["derive", "TERM", "yes with a recipe, or no with the reason", "derive <s, k>"]),
        entry(Verb::Refute, ["refute", "TERM", "a checked argument that it is underivable", "refute s"]),
        entry(Verb::Assert, ["assert", "derivable|underivable TERM, … | attack|secure RUNS | broken K", "fail if that is not so", "assert underivable s"]),
        entry(Verb::Nf, ["nf", "TERM", "print the normal form", "nf a xor b xor a"]),
        entry(Verb::Eval, ["eval", "RECIPE", "print the term that a recipe gives", "eval dec(@1, fst(@2))"]),
        entry(Verb::Knowledge, ["knowledge", "", "what is learned, and what stays locked", ""]),
        entry(Verb::Leaks, ["leaks", "TERM", "minimal sets of secrets that give it away", "leaks s"]),
    ]),
    ("Proving", &[
        entry(Verb::Goal, ["goal", "[TERM, … |-] TERM", "start a proof, from Γ or from those terms", "goal <a, b> |- b"]),
        entry(Verb::Auto, ["auto", "[N]", "close all open goals, or goal N", ""]),
        entry(Verb::Hint, ["hint", "", "list the steps that apply, best first", ""]),
        entry(Verb::Goals, ["goals", "[on|off]", "show the open goals; off hides them after steps", "goals off"]),
        entry(Verb::Focus, ["focus", "N", "put goal N first", "focus 2"]),
        entry(Verb::Undo, ["undo", "[N]", "take back the last change, or the last N", "undo 2"]),
        entry(Verb::Redo, ["redo", "[N]", "make it again, or N of them", "redo 2"]),
        entry(Verb::Abort, ["abort", "", "drop the open proof", ""]),
        entry(Verb::Qed, ["qed", "[NAME]", "finish the proof and name it", "qed attack"]),
        entry(Verb::Proofs, ["proofs", "", "list the finished proofs", ""]),
        entry(Verb::Use, ["use", "NAME", "make a finished proof the current one", "use attack"]),
    ]),
    ("Rules", &[
        entry(Verb::Apply(RuleName::Id), ["id", "[CONTEXT]", "close a goal that one theory makes from Γ", "id [a xor b] xor [b]"]),
        right(Right::Pair, "pR", "build a pair"),
        right(Right::Enc, "eR", "encrypt"),
        right(Right::Sign, "sign_R", "sign"),
        right(Right::Blind, "blind_R", "blind"),
        left(Left::Pair, ["pL", "split a pair in Γ", "pL <a, b>"]),
        left(Left::Enc, ["eL", "decrypt a member of Γ", "eL @2"]),
        left(Left::Sign, ["sign_L", "read a signed message, given pub(K)", "sign_L sign(m, k)"]),
        left(Left::Blind1, ["blind_L1", "unblind a message", "blind_L1 blind(m, r)"]),
        left(Left::Blind2, ["blind_L2", "unblind under a signature", "blind_L2 @token"]),
        entry(Verb::Apply(RuleName::Gs), ["gs", "TERM", "prove a guarded subterm, then use it", "gs <a, b>"]),
        entry(Verb::Apply(RuleName::Cs), ["cs", "TERM", "prove a cross-theory subterm, then use it", "cs a xor b"]),
        entry(Verb::Apply(RuleName::Cut), ["cut", "TERM", "prove any term, then use it", "cut <k, k>"]),
    ]),
    ("The current proof", &[
        entry(Verb::Show, ["show", "[tree|linear|natural|recipe|attack [K]|runs|roles|secure [K]|case [N]]", "draw it; or an attack, the runs, the roles, why a claim is secure, or an open case", "show linear"]),
        entry(Verb::Cuts, ["cuts", "", "list its cuts", ""]),
        entry(Verb::CutElim, ["cutelim", "[step [N]|trivial]", "eliminate all cuts, make one reduction, or drop the cuts on members of Γ", "cutelim step 2"]),
        entry(Verb::Normalize, ["normalize", "[step]", "make it normal, or make one permutation", "normalize step"]),
        entry(Verb::Natural, ["natural", "", "translate it to 𝒩 and back, with cuts", ""]),
    ]),
    ("Protocols", &[
        entry(Verb::Narration, ["protocol", "NAME … end", "make roles from lines such as A -> B: TERM", "protocol hello; A generates n; A -> B: n; secret n; end"]),
        protocol(ProtocolVerb::Role, ["role", "NAME(AGENT, …) … end", "say, line by line, what an agent does in a run", "role Resp(B, A); recv {?x}k; secret ?x; end"]),
        protocol(ProtocolVerb::Honest, ["honest", "NAME, …", "name the honest agents, in place of a and b", "honest alice, bob"]),
        protocol(ProtocolVerb::Dishonest, ["dishonest", "[NAME, …]", "name the dishonest ones, in place of i", "dishonest eve"]),
        protocol(ProtocolVerb::Attack, ["attack", "N|RUN, … [untyped] [distinct] [claim K]", "look for attacks with up to N runs, or with those", "attack 2"]),
        protocol(ProtocolVerb::Replay, ["replay", "[K]", "play the attack on claim K, with its proofs", "replay 2"]),
        protocol(ProtocolVerb::Start, ["start", "ROLE(AGENT, …)", "start a run, to play the intruder by hand", "start Resp(b, a)"]),
        protocol(ProtocolVerb::Deliver, ["deliver", "RUN [TERM | ?x = TERM, …]", "give a run a message, once it is proved", "deliver 2 {na.1, a}pk(b)"]),
        protocol(ProtocolVerb::Runs, ["runs", "[clear]", "list the runs and the broken claims, or end them", "runs clear"]),
    ]),
    ("Proving a claim secure", &[
        security(SecurityVerb::Prove, ["prove", "secure N|RUN, … [untyped] [distinct] claim K", "start a proof that no runs break claim K", "prove secure 3 claim 1"]),
        security(SecurityVerb::Source, ["source", "TERM", "ask where the intruder got it", "source nb.1"]),
        security(SecurityVerb::Rewrite, ["rewrite", "TERM", "ask which rule, if any, applies to it", "rewrite adec(?x.1, sk(B.1))"]),
        security(SecurityVerb::Cases, ["cases", "AGENT", "ask which agent a variable is", "cases A.1"]),
        security(SecurityVerb::Span, ["span", "TERM [counting SUM [modulo N] [apart|outermost]]", "ask what went into a sum", "span n.1 xor k"]),
        security(SecurityVerb::Lemma, ["lemma", "NAME [untyped]: [run ROLE, …] never TERM [, honest AGENT, …]", "start a proof that the intruder never has it", "lemma key: never sk(?X), honest ?X"]),
        security(SecurityVerb::By, ["by", "NAME", "close a case with a lemma", "by key"]),
    ]),
    ("Files", &[
        shell(ShellVerb::Load, ["load", "FILE", "run a script", "load voting.eve"]),
        shell(ShellVerb::Step, ["step", "FILE", "open a script, to run it a line at a time", "step lecture.eve"]),
        shell(ShellVerb::Next, ["next", "", "run its next line; so does Enter", ""]),
        shell(ShellVerb::Continue, ["continue", "", "run the rest of it", ""]),
        shell(ShellVerb::Save, ["save", "FILE", "write a script that restores this state", "save work.eve"]),
        shell(ShellVerb::Export, ["export", "json|script|latex|dot|html|refutation|security|chart FILE", "write the current proof, the last refutation, the proofs of secure, or a message chart (.svg, .tex or .html); - is the screen", "export latex linear fragment proof.tex"]),
        shell(ShellVerb::Import, ["import", "FILE", "check a JSON proof and make it current", "import proof.json"]),
    ]),
    ("The program", &[
        shell(ShellVerb::Help, ["help", "[COMMAND|TOPIC|all]", "explain a command or an idea, or draw a rule", "help eL"]),
        shell(ShellVerb::Tutorial, ["tutorial", "[N]", "take the guided lessons, from lesson N", "tutorial 4"]),
        shell(ShellVerb::More, ["more", "", "repeat the last output, unabridged", ""]),
        shell(ShellVerb::Quit, ["quit", "", "leave", ""]),
    ]),
];

/// The lines of a `role`, in the order of [`super::blocks::ROLE_WORDS`].
#[rustfmt::skip]
pub static ROLE_LINES: [Entry; 11] = [
    protocol(ProtocolVerb::Role, ["fresh", "NAME, … [: SORT]", "new in each run: in run 2, nb is nb.2", "fresh nb"]),
    protocol(ProtocolVerb::Role, ["var", "?x, …: SORT", "only for values of that sort; others are for any message", "var ?na: nonce"]),
    protocol(ProtocolVerb::Role, ["send", "TERM", "the intruder gets it", "send {?na, nb}pk(A)"]),
    protocol(ProtocolVerb::Role, ["recv", "TERM", "wait for the intruder to derive an instance of it", "recv {?na, A}pk(B)"]),
    protocol(ProtocolVerb::Role, ["match", "TERM = TERM", "after a recv: the two must be equal", "match ?t = {?x}k"]),
    protocol(ProtocolVerb::Role, ["secret", "TERM [despite TERM, …]", "a claim: the intruder never derives it", "secret nb"]),
    protocol(ProtocolVerb::Role, ["running", "TERM", "record it, for a commit", "running <A, B, nb>"]),
    protocol(ProtocolVerb::Role, ["commit", "[once] TERM", "a claim: some run has recorded it before", "commit <A, B, nb>"]),
    protocol(ProtocolVerb::Role, ["player", "NAME", "this agent plays it, and not the first parameter", "player s"]),
    protocol(ProtocolVerb::Role, ["from", "NAME [: TERM, …]", "written by save: its protocol, and what that assumed", "from hello: sk(i)"]),
    protocol(ProtocolVerb::Role, ["end", "", "close the block", ""]),
];

/// The lines of a `protocol`.
#[rustfmt::skip]
pub static NARRATION_LINES: [Entry; 7] = [
    entry(Verb::Narration, ["A knows", "TERM, …", "at the start, besides all the agents' names", "A knows sk(A)"]),
    entry(Verb::Narration, ["trusted", "S", "S is one fixed, honest agent", "trusted S"]),
    entry(Verb::Narration, ["A generates", "NAME, … [: SORT]", "new in each run", "A generates na"]),
    entry(Verb::Narration, ["A -> B:", "TERM, …", "a message, through the intruder", "1. A -> B: {na, A}pk(B)"]),
    entry(Verb::Narration, ["secret", "TERM, … [despite TERM, …]", "a claim by each who can compute it", "secret na, nb"]),
    entry(Verb::Narration, ["B authenticates", "A on TERM, … [once]", "a claim: A ran with B, on these", "B authenticates A on na, nb"]),
    entry(Verb::Narration, ["end", "", "close the block, and make the roles", ""]),
];

pub fn sections() -> impl Iterator<Item = Section> {
    SECTIONS.into_iter()
}

pub fn entries() -> impl Iterator<Item = &'static Entry> {
    sections().flat_map(|(_, entries)| entries)
}

/// The command that a word names. Case and `_` do not matter.
pub fn find(word: &str) -> Option<&'static Entry> {
    fn letters(word: &str) -> impl Iterator<Item = u8> {
        word.bytes().filter(|&byte| byte != b'_').map(|byte| byte.to_ascii_lowercase())
    }
    const ALIASES: [(&str, &str); 3] =
        [("exit", "quit"), ("normalise", "normalize"), ("?", "help")];
    // The first section starts with the commands that long scripts are made of.
    SECTIONS[0].1.iter().find(|entry| entry.name == word).or_else(|| {
        let alias = ALIASES.iter().find(|(alias, _)| alias.eq_ignore_ascii_case(word));
        let word = alias.map_or(word, |(_, name)| name);
        entries().find(|entry| letters(entry.name).eq(letters(word)))
    })
}
