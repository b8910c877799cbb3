//! From the lines of a `role` to a [`Role`].

use std::borrow::Cow;

use indexmap::{IndexMap, IndexSet};

use crate::kernel::Term;
use crate::kernel::role::{
    self, AGENT, Action, Claim, NONCE, Origin, Property, Reception, Role, Stage,
};
use crate::kernel::trace::{is_fresh_name, run_value_in};
use crate::language::ast::{Form, Node, NodeId};
use crate::language::blocks::{RoleBlock, RoleLine};
use crate::language::declaration;
use crate::language::diagnostic::{Diagnostic, Result, Span, Warning, code};
use crate::language::reader::{Reader, Unread};
use crate::language::slips::{MOST_CHECKED, are_alike};
use crate::protocol::{search, slips};

/// Each name in the terms of a block, with its `~` if it has one, and its first place.
type Words<'a> = IndexMap<Cow<'a, str>, Span>;

impl Reader<'_> {
    pub fn role(&mut self, block: &RoleBlock) -> Result<Role, Unread> {
        let name = self.statement.word(block.head.role).into();
        self.resolver.locals = Some(Default::default());
        let parameters = block.head.agents.iter().map(|&span| self.local(span));
        let parameters = parameters.collect::<Result<_, _>>()?;
        let mut role = Role { name, parameters, stages: vec![Stage::default()], ..Role::default() };
        let mut words = Words::new();
        let is_name = |node: &&Node| matches!(node.form, Form::Word | Form::Fresh);
        for node in self.statement.nodes.iter().filter(is_name) {
            words.entry(self.statement.word(node.span)).or_insert(node.span);
        }
        for (_, line) in &block.lines {
            self.add_sorts(&mut role, line, &words)?;
        }
        let told = role.sorts.iter().filter(|own| own.1 == AGENT).map(|own| own.0);
        self.resolver.agents = told.chain(role.parameters.iter().copied()).collect();
        let (mut received, mut receptions) = (role.locals().collect(), vec![self.statement.span]);
        for (position, (span, line)) in block.lines.iter().enumerate() {
            let stage = &role.stages[role.stages.len() - 1];
            let is_receiving = stage.reception.is_some() && stage.actions.is_empty();
            if matches!(line, RoleLine::Match(_)) && !is_receiving {
                let help = match position {
                    0 => "put a `recv` before it",
                    _ => "move it up: it is part of a reception",
                };
                let error =
                    Diagnostic::refused("a `match` comes straight after a `recv` or a `match`");
                return Err(error.at(*span, "here").help(help).into());
            }
            receptions.extend(matches!(line, RoleLine::Recv(_)).then_some(*span));
            self.add_line(&mut role, &mut received, line, *span)?;
        }
        self.warn_of_variables(block, &role, &receptions, words);
        Ok(role)
    }

    /// Where `word` is written as a term in the command, at `within` if it is there.
    fn place_of(&self, word: &str, within: Span) -> Span {
        let is_inside = |span: &Span| within.start <= span.start && span.end <= within.end;
        let leaves = self.statement.nodes.iter().filter(|node| node.args.is_empty());
        let is_it = |&span: &Span| self.statement.word(span).trim_start_matches('~') == word;
        leaves.map(|node| node.span).filter(is_inside).find(is_it).unwrap_or(within)
    }

    /// Makes a word stand for a parameter or a fresh name, in the terms of this command.
    pub(super) fn local(&mut self, span: Span) -> Result<Term> {
        let (word, store) = (self.statement.word(span), &mut *self.store);
        let (local, locals) =
            (role::local(store, &word), self.resolver.locals.get_or_insert_default());
        let fault = if locals.contains_key(&*word) {
            "is declared twice".into()
        } else if is_fresh_name(&word) {
            "ends in the number of a run".into()
        } else if store.signature.meaning(&word).is_some_and(|meaning| meaning.arity() == 0) {
            let command = declaration::declared_as(store, &word).unwrap_or_default();
            format!("is a constant, by `{command}`")
        } else {
            locals.insert(word.into(), local);
            return Ok(local);
        };
        Err(Diagnostic::about(&word, &fault).at(span, "here").help("choose another name"))
    }

    /// The sort of fresh names.
    pub(super) fn fresh_sort(&self, sort: Option<Span>) -> Result<String> {
        let Some(span) = sort else { return Ok(NONCE.into()) };
        if self.statement.word(span) == AGENT {
            let error = Diagnostic::refused("an agent cannot be fresh").at(span, "here");
            return Err(error.help("make it a parameter, or add a name with `honest`"));
        }
        Ok(self.statement.word(span).into())
    }

    pub(super) fn claim_label(&self, label: Option<Span>) -> Result<Option<String>> {
        match label.map(|span| (span, self.statement.word(span))) {
            Some((span, word)) if word.bytes().all(|byte| byte.is_ascii_digit()) => {
                Err(Diagnostic::refused("a number cannot be a label")
                    .at(span, "claims are numbered by their order")
                    .help("use a word, or no label"))
            }
            label => Ok(label.map(|(_, word)| word.into())),
        }
    }

    fn add_sorts(&mut self, role: &mut Role, line: &RoleLine, words: &Words) -> Result<()> {
        let statement = self.statement;
        match line {
            RoleLine::Fresh { names, sort } => {
                for &span in names {
                    let word = statement.word(span);
                    let uses = [&*word, &format!("~{word}")].map(|own| words.get(own).copied());
                    if let Some(earlier) =
                        uses.into_iter().flatten().find(|own| own.start < span.start)
                        && !role.parameters.contains(&role::local(self.store, &word))
                    {
                        return Err(Diagnostic::about(&word, "is both fresh and global")
                            .at(earlier, "used before its `fresh` line")
                            .help("move the `fresh` line up, or rename one of the two"));
                    }
                    role.fresh.push((self.local(span)?, self.fresh_sort(*sort)?));
                }
            }
            RoleLine::Var { variables, sort } => {
                for &span in variables {
                    let word = statement.word(span);
                    let variable = self.store.variable(&word[1..]);
                    if let Some(sort) = role.sort_of(variable) {
                        return Err(Diagnostic::about(&word, "is declared twice")
                            .at(span, format!("already has the sort {}", code(sort)))
                            .help("keep one of the two"));
                    }
                    role.sorts.push((variable, statement.word(*sort).into()));
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// The tuple of some terms in a block. It names nothing that belongs to one run.
    pub(super) fn pattern(&mut self, nodes: &[NodeId]) -> Result<Term, Unread> {
        let mut parts = Vec::new();
        for &node in nodes {
            self.store.budget.poll()?;
            let (term, span) = (self.term(node)?, self.statement.node(node).span);
            search::check_size(self.store, &[term])
                .map_err(|stop| Diagnostic::from(stop).at(span, "too large"))?;
            if let Some(part) = run_value_in(self.store, [term]) {
                let word = self.speller().whole(part);
                let error = Diagnostic::refused(format!("a role cannot name {}", code(&word)))
                    .at(self.place_of(&word, span), "this belongs to one attack");
                return Err(error
                    .help("use a fresh name without its number, or a variable")
                    .into());
            }
            parts.push(term);
        }
        Ok(self.store.tuple(&parts).expect("the grammar's lists are not empty"))
    }

    /// A pattern whose variables have all been received.
    fn known_pattern(
        &mut self,
        nodes: &[NodeId],
        received: &IndexSet<Term>,
        line: Span,
    ) -> Result<Term, Unread> {
        let term = self.pattern(nodes)?;
        let mut variables = self.store.variables(&[term]).into_iter();
        let Some(variable) = variables.find(|own| !received.contains(own)) else { return Ok(term) };
        let word = self.speller().whole(variable);
        let known: Vec<_> = received.iter().map(|&own| self.speller().whole(own)).collect();
        Err(Diagnostic::about(&word, "is used before it is received")
            .at(self.place_of(&word, line), "has no value yet")
            .did_you_mean(&word, known.iter().map(String::as_str))
            .help("a variable gets its value in a `recv`, or on the right of a `match`; a value that the role makes is `fresh`")
            .into())
    }

    /// The fixed agent of a `player` line. There is none if that names the first parameter.
    fn player(&mut self, role: &Role, span: Span) -> Result<Option<Term>> {
        let word = self.statement.word(span);
        let local = role::local(self.store, &word);
        if role.parameters.first() == Some(&local) {
            Ok(None)
        } else if role.locals().any(|own| own == local) {
            Err(Diagnostic::about(&word, "cannot play this role")
                .at(span, "it differs from run to run")
                .help("name one fixed agent, or make this the first parameter"))
        } else {
            Ok(Some(self.store.name(&word)))
        }
    }

    fn add_line(
        &mut self,
        role: &mut Role,
        received: &mut IndexSet<Term>,
        line: &RoleLine,
        span: Span,
    ) -> Result<(), Unread> {
        let label = if let RoleLine::Claim { label, .. } = *line { label } else { None };
        let label = self.claim_label(label)?;
        let claim = |property| Action::Claim(Claim { label: label.clone(), property });
        let mut known = |nodes: &[NodeId]| self.known_pattern(nodes, received, span);
        let Stage { reception, actions } = role.stages.last_mut().expect("a role has a stage");
        match *line {
            RoleLine::Fresh { .. } | RoleLine::Var { .. } => {}
            RoleLine::Player(span) => role.player = self.player(role, span)?,
            RoleLine::From { protocol, ref inside } => {
                let inside = inside.chunks(1).map(known).collect::<Result<_, _>>()?;
                role.origin =
                    Some(Origin { protocol: self.statement.word(protocol).into(), inside });
            }
            RoleLine::Send(ref nodes) => actions.push(Action::Send(known(nodes)?)),
            RoleLine::Running(ref nodes) => actions.push(Action::Running(known(nodes)?)),
            // Several secrets are several claims, but a commitment is to all of its terms at once.
            RoleLine::Claim { property: Property::Secret { ref term, ref despite }, .. } => {
                let terms = term.chunks(1).map(&mut known).collect::<Result<Vec<_>, _>>()?;
                let despite = despite.chunks(1).map(known).collect::<Result<Vec<_>, _>>()?;
                let secret = |term| claim(Property::Secret { term, despite: despite.clone() });
                actions.extend(terms.into_iter().map(secret));
            }
            RoleLine::Claim { property: Property::Commit { ref term, is_once }, .. } => {
                actions.push(claim(Property::Commit { term: known(term)?, is_once }));
            }
            RoleLine::Recv(ref nodes) => {
                let message = self.pattern(nodes)?;
                let variables = self.receive(message, received);
                let reception = Reception { message, matches: Vec::new(), variables };
                role.stages.push(Stage { reception: Some(reception), actions: Vec::new() });
            }
            RoleLine::Match([left, right]) => {
                let sides = [known(&[left])?, self.pattern(&[right])?];
                let reception = reception.as_mut().expect("it follows a reception");
                reception.matches.push(sides);
                reception.variables.extend(self.receive(sides[1], received));
            }
        }
        Ok(())
    }

    /// The variables that get their values from `pattern`.
    fn receive(&self, pattern: Term, received: &mut IndexSet<Term>) -> Vec<Term> {
        self.store.variables(&[pattern]).into_iter().filter(|&own| received.insert(own)).collect()
    }

    /// `receptions` has the line of each stage.
    fn warn_of_variables(
        &mut self,
        block: &RoleBlock,
        role: &Role,
        receptions: &[Span],
        mut globals: Words,
    ) {
        let statement = self.statement;
        for (stage, variable) in slips::loose_variables(self.store, role) {
            let word = self.speller().whole(variable);
            let message = format!(
                "this `recv` does not fix `{word}`, which is then used alone: the intruder may pick a secret for it, and have that cancel. Receive `{word}` by itself, or use one variable for the whole."
            );
            self.warn(self.place_of(&word, receptions[stage]), message);
        }
        let variables = self.store.variables(&role.terms()).into_iter();
        let variables: IndexSet<String> = variables.map(|own| self.speller().whole(own)).collect();
        for (_, line) in &block.lines {
            let RoleLine::Var { variables: declared, .. } = line else { continue };
            for (&span, word) in declared.iter().map(|span| (span, statement.word(*span))) {
                if !variables.contains(&*word) {
                    let message = format!("`{word}` is never received, so its sort does nothing.");
                    self.warn(span, message);
                }
            }
        }
        globals.retain(|word, _| {
            self.local_called(word).is_none() && self.store.signature.meaning(word).is_none()
        });
        let slip = globals.iter().enumerate().find_map(|(at, (word, &span))| {
            let locals = role.locals().take_while(|_| at < MOST_CHECKED);
            let mut locals = locals.filter_map(|own| role::local_name(self.store, own));
            let message = match locals.find(|own| are_alike(own, word)) {
                _ if variables.contains(&format!("?{word}")) => format!(
                    "`{word}` is a global name, and not the variable `?{word}`. Is the `?` missing?"
                ),
                own => format!(
                    "`{word}` is a global name, the same in every run. Did you mean `{}`?",
                    own?
                ),
            };
            Some(Warning { message, span })
        });
        self.warnings.extend(slip);
    }
}
