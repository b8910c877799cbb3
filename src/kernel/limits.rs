//! The stated limits, and the reasons for work to end without an answer.

/// Brackets open at once in one command. In WebAssembly the parser's stack cannot grow.
pub const NESTING: usize = if cfg!(target_family = "wasm") { 250 } else { 250_000 };
/// Words and signs in one command.
pub const TOKENS: usize = 10_000_000;
/// Bytes in one script or proof file.
pub const FILE_BYTES: usize = 256 << 20;
/// Steps in one derivation, counted as a tree.
pub const PROOF_STEPS: u64 = 10_000_000;
/// Steps that a transformation may grow a derivation to, if that is more than twice its size.
pub const GROWTH_STEPS: u64 = 1_000_000;
/// Steps that one transformation may look at.
pub const TRANSFORM_WORK: u64 = 200_000_000;
/// Scripts that are being loaded at once.
pub const LOAD_DEPTH: usize = 64;
/// Moves in the search for one plain AC sum.
pub const AC_MOVES: u64 = 2_000_000;
/// Summands in all stored sums. A large count weighs one more for each 64 bits.
pub const SUMMANDS: usize = 30_000_000;
/// Entries in the rows of one solver, or in the contexts of one proof, weighed in the same way.
pub const SOLVER_ENTRIES: usize = 60_000_000;
/// Symbols on one side of a rewrite rule.
pub const REWRITE_SYMBOLS: usize = 500;
/// Symbols that the rules may apply on the way to one normal form.
pub const REWRITE_STEPS: usize = 2_000_000;
/// Partial matches of rewrite rules in one search.
pub const REWRITE_MATCHES: usize = 10_000_000;
/// Runs in one search for attacks, and runs that are started by hand.
pub const ATTACK_RUNS: usize = 32;
pub const STARTED_RUNS: usize = 1_000;
/// Work that one step of a security proof may spend on one output.
pub const STEP_WORK: u64 = 100_000;
/// Agents, honest or not.
pub const AGENTS: usize = 32;
/// The symbols and the depth of one term in a role, or in the Γ of a search for attacks.
pub const ATTACK_SYMBOLS: usize = 20_000;
pub const ATTACK_DEPTH: usize = 500;

/// Why work ended without an answer. It never means "underivable".
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    #[error("interrupted")]
    Interrupted,
    #[error("the time limit of `--timeout` has passed")]
    TimedOut,
    #[error("nesting limit: more than {NESTING} brackets are open at once")]
    Nesting,
    #[error("command size limit: the command has more than {TOKENS} words and signs")]
    Tokens,
    #[error("memory limit: the system has too little memory for this")]
    Memory,
    #[error("file size limit: the file is larger than {} MiB", FILE_BYTES >> 20)]
    FileSize,
    #[error("proof size limit: the proof has more than {PROOF_STEPS} steps")]
    ProofSize,
    #[error("proof size limit: the proof would grow past {0} steps")]
    Growth(u64),
    #[error("transformation limit: more than {TRANSFORM_WORK} steps would be visited")]
    TransformWork,
    #[error("load depth limit: more than {LOAD_DEPTH} scripts load one another")]
    LoadDepth,
    #[error("the AC search limit of {AC_MOVES} moves for one sum was reached")]
    AcSearch,
    #[error("term size limit: the sums have more than {SUMMANDS} summands in all")]
    Summands,
    #[error("degree limit: a homomorphism is applied more than {} times", u32::MAX)]
    Degree,
    #[error("the solver size limit of {SOLVER_ENTRIES} entries was reached")]
    SolverSize,
    #[error("rule size limit: a side of the rule has more than {REWRITE_SYMBOLS} symbols")]
    RewriteSize,
    #[error("the limit of {REWRITE_MATCHES} partial rule matches was reached")]
    RewriteMatches,
    #[error("rewriting limit: a normal form takes more than {REWRITE_STEPS} steps")]
    RewriteSteps,
    /// The position of the rule to blame among those in force.
    #[error("the rules give ever new terms, so the search was cut short")]
    Unsaturated(u32),
    #[error("run limit: a search for attacks takes at most {ATTACK_RUNS} runs")]
    AttackRuns,
    #[error("run limit: {STARTED_RUNS} runs have been started")]
    StartedRuns,
    #[error("case limit: the step has too many cases")]
    StepCases,
    #[error("agent limit: there are more than {AGENTS} agents")]
    Agents,
    #[error(
        "protocol size limit: a term has more than {ATTACK_SYMBOLS} symbols, or is over {ATTACK_DEPTH} deep"
    )]
    AttackSize,
    #[error("a count in a sum is too large for the search for attacks")]
    AttackCount,
}

/// What comes of work that a limit may stop.
pub type Result<T, E = Stop> = std::result::Result<T, E>;

impl Stop {
    /// Whether a search ended in good order, with no verdict. Its work can be kept.
    pub fn is_inconclusive(self) -> bool {
        matches!(self, Self::AcSearch | Self::Unsaturated(_))
    }

    /// Whether this leaves a question open, as the verdict `unknown` says.
    pub fn is_unknown(self) -> bool {
        self.is_inconclusive()
            || matches!(self, Self::SolverSize | Self::RewriteMatches | Self::AttackCount)
    }
}
