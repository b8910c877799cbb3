//! The commands about protocols, as they were written.

use super::ast::{Arguments, NodeId, Number};
use crate::kernel::role::Property;
use crate::language::diagnostic::Span;

/// The words that start the lines of a `role`.
pub const ROLE_WORDS: [&str; 11] = [
    "fresh", "var", "send", "recv", "match", "secret", "running", "commit", "player", "from", "end",
];
/// The words that follow a participant, in a `protocol`.
pub const NARRATION_VERBS: [&str; 6] =
    ["knows", "know", "generates", "generate", "authenticates", "authenticate"];
/// What stands for a channel that the intruder can neither read nor write.
pub const SECURE_CHANNEL: &str = "`{m}k(A, B)`, under a key that only its two ends know";
/// The words that may follow the runs of an `attack`.
pub const ATTACK_OPTIONS: [&str; 3] = ["untyped", "distinct", "claim"];

#[derive(Clone, Debug)]
pub enum ProtocolCommand {
    Role(RoleBlock),
    Narration(NarrationBlock),
    Agents { are_honest: bool, names: Vec<Span> },
    Attack(Request),
    AssertAttack { has_attack: bool, request: Request },
    AssertBroken(Span),
    Replay(Option<Span>),
    Start(RunCall),
    Deliver(Number, Delivery),
    Runs,
    ClearRuns,
    ShowRoles,
    ShowRuns,
    ShowAttack(Option<Span>),
}

#[derive(Clone, Debug)]
pub struct RoleBlock {
    pub head: RunCall,
    pub lines: Vec<(Span, RoleLine)>,
}

/// Several terms after `send`, `recv` or `running` are a tuple.
#[derive(Clone, Debug)]
pub enum RoleLine {
    Player(Span),
    From { protocol: Span, inside: Arguments },
    Fresh { names: Vec<Span>, sort: Option<Span> },
    Var { variables: Vec<Span>, sort: Span },
    Send(Arguments),
    Recv(Arguments),
    Match([NodeId; 2]),
    Running(Arguments),
    Claim { label: Option<Span>, property: Property<Arguments, NodeId> },
}

/// A `protocol`, in Alice-and-Bob notation.
#[derive(Clone, Debug)]
pub struct NarrationBlock {
    pub name: Span,
    pub lines: Vec<(Span, NarrationLine)>,
}

#[derive(Clone, Debug)]
pub enum NarrationLine {
    Knows(Vec<Span>, Arguments),
    Trusted(Vec<Span>),
    Generates { maker: Span, names: Vec<Span>, sort: Option<Span> },
    Message { number: Option<Span>, from: Span, arrow: Span, to: Span, terms: Arguments },
    Secret { label: Option<Span>, terms: Arguments, despite: Arguments },
    Agreement { label: Option<Span>, verifier: Span, peer: Span, terms: Arguments, is_once: bool },
}

/// `Resp(b, a)`
#[derive(Clone, Debug)]
pub struct RunCall {
    pub span: Span,
    pub role: Span,
    pub agents: Vec<Span>,
}

#[derive(Clone, Debug)]
pub enum Runs {
    UpTo(Number),
    Given(Vec<RunCall>),
}

/// The words after `attack`.
#[derive(Clone, Debug)]
pub struct Request {
    pub runs: Runs,
    pub is_untyped: bool,
    pub is_distinct: bool,
    pub claims: Vec<Span>,
}

#[derive(Clone, Debug)]
pub enum Delivery {
    Message(Arguments),
    Values(Vec<(Span, NodeId)>),
}
