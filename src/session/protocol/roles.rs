//! Reading a `role` block.

use super::{News, old_scripts};
use crate::kernel::role::{
    self, AGENT, Action, Claim, NONCE, Origin, Property, Reception, Role, Stage,
};
use crate::kernel::term::Term;
use crate::kernel::trace::{is_fresh_name, is_own_value};
use crate::language::ast::{Form, NodeId, Statement};
use crate::language::blocks::{RoleBlock, RoleLine};
use crate::language::declaration;
use crate::language::diagnostic::{Diagnostic, Span, Warning, clip};
use crate::protocol::{players, search, slips};
use crate::session::state::Owner;
use crate::session::{Error, Session};

/// Where `word` is written as a term in the command, at `within` if it is there.
fn written(statement: &Statement, word: &str, within: Span) -> Span {
    let is_inside = |span: &Span| within.start <= span.start && span.end <= within.end;
    let mut leaves = statement
        .nodes
        .iter()
        .filter(|node| node.args.is_empty())
        .map(|node| node.span)
        .filter(is_inside);
    leaves.find(|&span| statement.word(span).trim_start_matches('~') == word).unwrap_or(within)
}

impl Session {
    pub(super) fn declare_role(
        &mut self,
        statement: &Statement,
        block: &RoleBlock,
    ) -> Result<News, Error> {
        let mut role = Role {
            name: statement.word(block.head.role).into(),
            stages: vec![Stage::default()],
            ..Role::default()
        };
        self.resolver.locals = Some(Vec::new());
        role.parameters = block
            .head
            .agents
            .iter()
            .map(|&span| self.local(statement, span))
            .collect::<Result<_, _>>()?;
        for (_, line) in &block.lines {
            self.add_sorts(statement, &mut role, line)?;
        }
        let (mut received, mut receptions) = (role.locals().collect(), vec![statement.span]);
        for (position, (span, line)) in block.lines.iter().enumerate() {
            let previous = position.checked_sub(1).map(|previous| &block.lines[previous].1);
            if matches!(line, RoleLine::Match(_))
                && role
                    .stages
                    .last()
                    .is_none_or(|stage| stage.reception.is_none() || !stage.actions.is_empty())
            {
                let help = if previous.is_some() {
                    "move it up: it is part of a reception"
                } else {
                    "put a `recv` before it"
                };
                return Err(Diagnostic::refused(
                    "a `match` comes straight after a `recv` or a `match`",
                )
                .at(*span, "here")
                .help(help)
                .into());
            }
            receptions.extend(matches!(line, RoleLine::Recv(_)).then_some(*span));
            self.add_line(statement, &mut role, &mut received, line, *span)?;
        }
        self.warn_of_variables(statement, block, &role, &receptions);
        let (store, roles) = (&mut self.state.store, &self.state.protocol.roles);
        if old_scripts::is_old(statement.text) {
            old_scripts::migrate(store, &mut role);
        }
        if !block.lines.iter().any(|(_, line)| matches!(line, RoleLine::Player(_))) {
            role.player = role.player.or_else(|| players::server(store, roles, &role));
        }
        // A role that is written in place of a narrated one is an edit of it.
        let old = roles.iter().find(|old| old.name == role.name);
        role.origin = role.origin.or_else(|| old?.origin.clone());
        let (roles, cleared) = self.install(statement, vec![role])?;
        Ok(News::Declared { roles, cleared, narrated: None })
    }

    /// Makes a word stand for a parameter or a fresh name, in the terms of this command.
    pub(super) fn local(&mut self, statement: &Statement, span: Span) -> Result<Term, Diagnostic> {
        let (word, store) = (statement.word(span), &mut self.state.store);
        let (local, locals) =
            (role::local(store, &word), self.resolver.locals.get_or_insert_default());
        let fault = if locals.contains(&local) {
            "is declared twice".into()
        } else if is_fresh_name(&word) {
            "ends in the number of a run".into()
        } else if store.signature.meaning(&word).is_some_and(|meaning| meaning.arity() == 0) {
            format!(
                "is a constant, by `{}`",
                declaration::declared_as(store, &word).unwrap_or_default()
            )
        } else {
            locals.push(local);
            return Ok(local);
        };
        Err(Diagnostic::refused(format!("`{}` {fault}", clip(&word, 40)))
            .at(span, "here")
            .help("choose another name"))
    }

    /// The sort of fresh names.
    pub(super) fn fresh_sort(
        statement: &Statement,
        sort: Option<Span>,
    ) -> Result<String, Diagnostic> {
        match sort {
            Some(span) if statement.word(span) == AGENT => {
                Err(Diagnostic::refused("an agent cannot be fresh")
                    .at(span, "here")
                    .help("make it a parameter, or add a name with `honest`"))
            }
            _ => Ok(sort.map_or(NONCE.into(), |span| statement.word(span).into())),
        }
    }

    fn add_sorts(
        &mut self,
        statement: &Statement,
        role: &mut Role,
        line: &RoleLine,
    ) -> Result<(), Diagnostic> {
        match line {
            RoleLine::Fresh { names, sort } => {
                for &span in names {
                    let word = statement.word(span);
                    let earlier =
                        written(statement, &word, Span { end: span.start, ..statement.span });
                    if earlier.start > statement.span.start
                        && !role.parameters.contains(&role::local(&mut self.state.store, &word))
                    {
                        let error = Diagnostic::refused(format!(
                            "`{}` is both fresh and global",
                            clip(&word, 40)
                        ));
                        return Err(error
                            .at(earlier, "used before its `fresh` line")
                            .help("move the `fresh` line up, or rename one of the two"));
                    }
                    role.fresh
                        .push((self.local(statement, span)?, Self::fresh_sort(statement, *sort)?));
                }
            }
            RoleLine::Var { variables, sort } => {
                for &span in variables {
                    let variable = self.state.store.variable(&statement.word(span)[1..]);
                    if let Some(sort) = role.sort_of(variable) {
                        let error = Diagnostic::refused(format!(
                            "`{}` is declared twice",
                            clip(&statement.word(span), 40)
                        ));
                        return Err(error
                            .at(span, format!("already has the sort `{}`", clip(sort, 40)))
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
    pub(super) fn pattern(
        &mut self,
        statement: &Statement,
        nodes: &[NodeId],
    ) -> Result<Term, Error> {
        let mut parts = Vec::new();
        for &node in nodes {
            let (term, span) =
                (self.term(statement, node, Owner::Session)?, statement.node(node).span);
            search::check_size(&self.state.store, &[term])
                .map_err(|stop| Diagnostic::from(stop).at(span, "too large"))?;
            if let Some(part) = self.run_value_in(&[term]) {
                let word = self.state.speller().whole(part);
                let error =
                    Diagnostic::refused(format!("a role cannot name `{}`", clip(&word, 40)));
                return Err(error
                    .at(written(statement, &word, span), "this belongs to one attack")
                    .help("use a fresh name without its number, or a variable")
                    .into());
            }
            parts.push(term);
        }
        Ok(self.state.store.tuple(&parts).expect("the grammar's lists are not empty"))
    }

    /// A name such as `nb.2`, or a value such as `$1`, that is in some terms.
    pub(super) fn run_value_in(&self, terms: &[Term]) -> Option<Term> {
        let store = &self.state.store;
        let is_it = |&part: &Term| {
            is_own_value(store, part) || store.name_text(part).is_some_and(is_fresh_name)
        };
        store.subterms(terms.iter().copied(), |_| true).into_iter().find(is_it)
    }

    /// A pattern whose variables have all been received.
    fn known_pattern(
        &mut self,
        statement: &Statement,
        nodes: &[NodeId],
        received: &[Term],
        line: Span,
    ) -> Result<Term, Error> {
        let term = self.pattern(statement, nodes)?;
        let Some(variable) = self
            .state
            .store
            .variables(&[term])
            .into_iter()
            .find(|variable| !received.contains(variable))
        else {
            return Ok(term);
        };
        let word = self.state.speller().whole(variable);
        let error =
            Diagnostic::refused(format!("`{}` is used before it is received", clip(&word, 40)))
                .at(written(statement, &word, line), "has no value yet");
        let known: Vec<_> =
            received.iter().map(|&variable| self.state.speller().whole(variable)).collect();
        let error = error.did_you_mean(&word, known.iter().map(String::as_str));
        Err(error.help("a variable gets its value in a `recv`, or on the right of a `match`; a value that the role makes is `fresh`").into())
    }

    fn add_line(
        &mut self,
        statement: &Statement,
        role: &mut Role,
        received: &mut Vec<Term>,
        line: &RoleLine,
        span: Span,
    ) -> Result<(), Error> {
        let mut known = |nodes: &[NodeId]| self.known_pattern(statement, nodes, received, span);
        let last = role.stages.len() - 1;
        let actions = &mut role.stages[last].actions;
        match *line {
            RoleLine::Fresh { .. } | RoleLine::Var { .. } => {}
            RoleLine::Player(span) => {
                let (word, store) = (statement.word(span), &mut self.state.store);
                let local = role::local(store, &word);
                if role
                    .locals()
                    .skip(usize::from(!role.parameters.is_empty()))
                    .any(|own| own == local)
                {
                    let error =
                        Diagnostic::refused(format!("`{}` cannot play this role", clip(&word, 40)));
                    return Err(error
                        .at(span, "it differs from run to run")
                        .help("name one fixed agent, or make this the first parameter")
                        .into());
                }
                role.player = (!role.parameters.contains(&local)).then(|| store.name(&word));
            }
            RoleLine::From { protocol, ref inside } => {
                let inside = inside.chunks(1).map(known).collect::<Result<_, _>>()?;
                role.origin = Some(Origin { protocol: statement.word(protocol).into(), inside });
            }
            RoleLine::Send(ref nodes) => actions.push(Action::Send(known(nodes)?)),
            RoleLine::Running(ref nodes) => actions.push(Action::Running(known(nodes)?)),
            RoleLine::Claim { label, ref property } => {
                let label = Self::claim_label(statement, label)?;
                let mut claim = |property| {
                    actions.push(Action::Claim(Claim { label: label.clone(), property }))
                };
                match *property {
                    // Several secrets are several claims, but a commitment is to all of its terms at once.
                    Property::Secret { ref term, ref despite } => {
                        let terms =
                            term.chunks(1).map(&mut known).collect::<Result<Vec<_>, _>>()?;
                        let despite =
                            despite.chunks(1).map(known).collect::<Result<Vec<_>, _>>()?;
                        for term in terms {
                            claim(Property::Secret { term, despite: despite.clone() });
                        }
                    }
                    Property::Commit { ref term, is_once } => {
                        claim(Property::Commit { term: known(term)?, is_once })
                    }
                }
            }
            RoleLine::Recv(ref nodes) => {
                let reception = Reception {
                    message: self.pattern(statement, nodes)?,
                    matches: Vec::new(),
                    variables: Vec::new(),
                };
                role.stages.push(Stage { reception: Some(reception), actions: Vec::new() });
            }
            RoleLine::Match([left, right]) => {
                let sides = [known(&[left])?, self.pattern(statement, &[right])?];
                role.stages[last]
                    .reception
                    .iter_mut()
                    .for_each(|reception| reception.matches.push(sides));
            }
        }
        if let Some(reception) = role.stages.last_mut().and_then(|stage| stage.reception.as_mut()) {
            let terms = [&[reception.message][..], reception.matches.as_flattened()].concat();
            let new: Vec<_> = self
                .state
                .store
                .variables(&terms)
                .into_iter()
                .filter(|variable| !received.contains(variable))
                .collect();
            received.extend(&new);
            reception.variables.extend(new);
        }
        Ok(())
    }

    pub(super) fn claim_label(
        statement: &Statement,
        label: Option<Span>,
    ) -> Result<Option<String>, Diagnostic> {
        match label {
            Some(span) if statement.word(span).bytes().all(|byte| byte.is_ascii_digit()) => {
                Err(Diagnostic::refused("a number cannot be a label")
                    .at(span, "claims are numbered by their order")
                    .help("use a word, or no label"))
            }
            _ => Ok(label.map(|span| statement.word(span).into())),
        }
    }

    /// `receptions` has the line of each stage.
    fn warn_of_variables(
        &mut self,
        statement: &Statement,
        block: &RoleBlock,
        role: &Role,
        receptions: &[Span],
    ) {
        let (store, speller) = (&self.state.store, self.state.speller());
        for (stage, variable) in slips::loose_variables(store, role) {
            let word = speller.whole(variable);
            let message = format!(
                "this `recv` does not fix `{word}`, which is then used alone: the intruder may pick a secret for it, and have that cancel. Receive `{word}` by itself, or use one variable for the whole."
            );
            self.warnings
                .push(Warning { message, span: written(statement, &word, receptions[stage]) });
        }
        let variables: Vec<_> = store
            .variables(&role.terms())
            .into_iter()
            .map(|variable| speller.whole(variable))
            .collect();
        for (_, line) in &block.lines {
            let RoleLine::Var { variables: declared, .. } = line else { continue };
            for &span in declared
                .iter()
                .filter(|&&span| !variables.iter().any(|word| *word == statement.word(span)))
            {
                self.warnings.push(Warning {
                    message: format!(
                        "`{}` is never received, so its sort does nothing.",
                        statement.word(span)
                    ),
                    span,
                });
            }
        }
        let is_local =
            |word: &str| role.locals().any(|local| role::local_name(store, local) == Some(word));
        let is_slip = |word: &str| {
            !is_local(word)
                && variables.iter().any(|variable| variable.strip_prefix('?') == Some(word))
        };
        if let Some(node) = statement
            .nodes
            .iter()
            .find(|node| node.form == Form::Word && is_slip(&statement.word(node.span)))
        {
            let message = format!(
                "`{0}` is a global name, and not the variable `?{0}`. Is the `?` missing?",
                statement.word(node.span)
            );
            self.warnings.push(Warning { message, span: node.span });
        }
    }
}
