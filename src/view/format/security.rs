//! The JSON format for proofs of `secure`, version 1: a model and its proofs, as commands.
//!
//! A file is run in a session of its own, and each field may have only its own kind of command. So the model is
//! fixed before the first proof. What `--verify` prints comes from the kernel's values, not from the file's text.

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::claims;
use super::proof::{Kind, VERSION, json};
use super::report::{object, sizes};
use crate::kernel::Term;
use crate::kernel::security::{Proof, Security, Thesis};
use crate::language::ast::{Command, Request, Statement};
use crate::language::blocks::ProtocolCommand;
use crate::language::diagnostic::{Class, Diagnostic, clip, counted};
use crate::language::role;
use crate::language::security::SecurityCommand;
use crate::language::{Batch, declaration};
use crate::session::{Error, Session, Speller, State};

#[derive(Default, Deserialize)]
pub struct SecurityFile {
    pub format: String,
    pub version: u32,
    #[serde(default)]
    pub declarations: Vec<String>,
    #[serde(default)]
    pub definitions: Vec<String>,
    #[serde(default)]
    pub agents: Vec<String>,
    /// The lines of each.
    pub roles: Vec<Vec<String>>,
    #[serde(default)]
    pub assumptions: Vec<String>,
    pub proofs: Vec<Entry>,
}

#[derive(Deserialize)]
pub struct Entry {
    /// Any of the fields of [`shown`].
    #[serde(default)]
    pub proves: Map<String, Value>,
    pub commands: Vec<String>,
}

/// The kinds of command that a file may have.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Declaration,
    Definition,
    Agents,
    Role,
    Assumption,
    Opening,
    Step,
}

impl Place {
    fn of(command: &Command) -> Option<Self> {
        use SecurityCommand::{By, Cases, Lemma, Prove, Rewrite, Source, Span};
        Some(match command {
            Command::Theory(_)
            | Command::Fun(_)
            | Command::Pki
            | Command::Rewrites(_)
            | Command::SignaturesReveal => Self::Declaration,
            Command::Let { .. } => Self::Definition,
            Command::Assume(_) => Self::Assumption,
            Command::Focus(_) => Self::Step,
            Command::Protocol(own) => match **own {
                ProtocolCommand::Agents { .. } => Self::Agents,
                ProtocolCommand::Role(_) => Self::Role,
                _ => return None,
            },
            Command::Security(own) => match **own {
                Prove(_) | Lemma(_) => Self::Opening,
                Source(_) | Rewrite(_) | Cases(_) | Span(..) | By(_) => Self::Step,
                _ => return None,
            },
            _ => return None,
        })
    }

    fn wanted(self) -> &'static str {
        match self {
            Self::Declaration => "declaration",
            Self::Definition => "`let`",
            Self::Agents => "`honest` or `dishonest`",
            Self::Role => "`role`",
            Self::Assumption => "`assume`",
            Self::Opening => "`prove secure` or `lemma`",
            Self::Step => "`source`, `rewrite`, `cases`, `span`, `by` or `focus`",
        }
    }
}

/// What a finished proof of a claim shows. A lemma is only a means.
pub fn shown(speller: Speller, proof: &Proof) -> Map<String, Value> {
    let (setting, scope) = (proof.setting(), proof.setting().scope());
    let Thesis::Claim(number) = *proof.thesis() else { return Map::new() };
    let Some(own) = setting.claim(number) else { return Map::new() };
    let given = scope.given.as_ref().map(|runs| {
        runs.iter().map(|run| role::call(speller, &run.0.name, run.1.clone())).collect::<Value>()
    });
    object(json!({
        "number": number, "role": own.role.name, "claim": role::claim(speller, &own.role, &own.claim),
        "bound": scope.most_runs, "given": given, "unbounded": !proof.is_bounded(),
        "untyped": scope.is_untyped, "distinct": scope.is_distinct,
    }))
}

/// The `--json` fields for a file's proofs, and for their model.
pub fn report(state: &State, proofs: &[Security], is_full: bool) -> Map<String, Value> {
    let (most, width) = sizes(is_full);
    let (speller, model) = (Speller::plain(&state.store), proofs[0].setting().model());
    let spell = |terms: &[Term]| -> Value {
        terms.iter().take(most).map(|&term| speller.brief(term, width)).collect()
    };
    let claim = |proof: &Security| {
        let mut fields = Value::from(shown(speller, proof));
        (fields["verdict"], fields["checked"]) = ("secure".into(), true.into());
        fields["relies_on_sorts"] = model.relies_on_sorts(proof.setting().scope()).into();
        fields
    };
    object(json!({
        "declarations": declaration::commands(&state.store),
        "honest": spell(&model.agents().honest), "dishonest": spell(&model.agents().dishonest),
        "roles": claims::roles(speller, model.roles()),
        "assumptions": spell(model.knowledge()), "gamma_size": model.knowledge().len(),
        "claims": proofs.iter().map(claim).collect::<Value>(),
    }))
}

/// One command to a line.
pub fn write(file: &SecurityFile) -> String {
    fn list(items: impl Iterator<Item = String>, indent: &str) -> String {
        format!("[{}]", items.map(|item| format!("\n{indent}{item}")).collect::<Vec<_>>().join(","))
    }
    let lines = |lines: &Vec<String>, indent| list(lines.iter().map(json), indent);
    let entry = |Entry { proves, commands }: &Entry| {
        let proves = (!proves.is_empty()).then(|| format!("\"proves\": {},\n   ", json(proves)));
        format!("{{{}\"commands\": {}}}", proves.unwrap_or_default(), lines(commands, "   "))
    };
    let fields = [
        ("declarations", json(&file.declarations)),
        ("definitions", lines(&file.definitions, "  ")),
        ("agents", json(&file.agents)),
        ("roles", list(file.roles.iter().map(|own| lines(own, "   ")), "  ")),
        ("assumptions", lines(&file.assumptions, "  ")),
        ("proofs", list(file.proofs.iter().map(entry), "  ")),
    ];
    let fields = fields.map(|(name, value)| format!(",\n \"{name}\": {value}")).concat();
    format!("{{\"format\": \"{}\", \"version\": {VERSION}{fields}}}\n", Kind::Security.format())
}

/// The proofs of a file's claims, which the kernel has accepted in this blank session. There is at least one.
pub fn verify(text: &str, session: &mut Session) -> Result<Vec<Security>, Diagnostic> {
    let file = Kind::Security.parse(text, |file: &SecurityFile| (&file.format, file.version))?;
    session.is_terse = true;
    let roles: Vec<String> = file.roles.iter().map(|lines| lines.join("\n")).collect();
    for (field, commands, place) in [
        ("declarations", &file.declarations, Place::Declaration),
        ("definitions", &file.definitions, Place::Definition),
        ("agents", &file.agents, Place::Agents),
        ("roles", &roles, Place::Role),
        ("assumptions", &file.assumptions, Place::Assumption),
    ] {
        for (index, command) in commands.iter().enumerate() {
            run(session, command, place, &|| format!("{field}[{index}]"))?;
        }
    }
    let mut claims = Vec::new();
    for (index, Entry { proves, commands }) in file.proofs.iter().enumerate() {
        let invalid =
            |fault: String| Kind::Security.invalid(format_args!("proofs[{index}]"), fault);
        for (step, command) in commands.iter().enumerate() {
            let place = if step == 0 { Place::Opening } else { Place::Step };
            run(session, command, place, &|| format!("proofs[{index}].commands[{step}]"))?;
        }
        let proof = session.state.argument().filter(|_| !commands.is_empty());
        let proof = proof.ok_or_else(|| invalid("it has no commands".into()))?;
        let proof = proof.finished().ok_or_else(|| {
            invalid(format!("it ends with {}", counted(proof.open().len(), "open case")))
        })?;
        let facts = shown(Speller::plain(&session.state.store), &proof);
        if facts.is_empty() && !proves.is_empty() {
            return Err(invalid("it is said to prove a claim, but it proves a lemma".into()));
        }
        for (field, stated) in proves {
            if let Some(fact) = facts.get(field).filter(|&fact| fact != stated) {
                let [stated, fact] = [stated, fact].map(|value| clip(&value.to_string(), 80));
                let fault = format!("its `{field}` is said to be {stated}, but is {fact}");
                return Err(invalid(fault));
            }
        }
        claims.extend((!facts.is_empty()).then_some(proof));
    }
    if claims.is_empty() {
        return Err(Kind::Security.invalid("proofs", "no claim is proved"));
    }
    Ok(claims)
}

fn run(
    session: &mut Session,
    text: &str,
    place: Place,
    at: &dyn Fn() -> String,
) -> Result<(), Diagnostic> {
    let done = Batch::single(text).map_err(Error::from).and_then(|batch| {
        match batch.iter().flat_map(|batch| batch.statements(text)).next() {
            Some((statement @ Statement { request: Request::Session(command), .. }, _))
                if Place::of(command) == Some(place) =>
            {
                session.execute(&statement, command)
            }
            _ => Err(Diagnostic::failed(format!("only one {} may be here", place.wanted())).into()),
        }
    });
    session.forget_history();
    done.map(drop).map_err(|error| {
        let Diagnostic { class, message, help, .. } = error.0.diagnostic;
        let place = format!("{}, `{}`", at(), clip(text.lines().next().unwrap_or_default(), 60));
        match class {
            Class::Limit => {
                Diagnostic { help, ..Diagnostic::new(class, format!("{place}: {message}")) }
            }
            _ => Kind::Security.invalid(place, message),
        }
    })
}
