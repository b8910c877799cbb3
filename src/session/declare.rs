//! `theory`, `fun`, `rule`, `option` and `let`. None may change the meaning of a term in use.

use super::draft::Move;
use super::outcome::{Error, Outcome};
use super::resolve::{callee, constant_name};
use super::state::{Change, Owner};
use super::{Session, Speller};
use crate::diagnostic::{Diagnostic, Span, clip};
use crate::kernel::Derivation;
use crate::limits::{self, Stop};
use crate::syntax::ast::{Command, Form, Node, NodeId, Statement};
use crate::term::{
    Bindings, Declaration, Meaning, RewriteRule, RuleFault, Symbol, SymbolInfo, Term, TermMap,
    Theory, check_rule,
};

/// The command that makes a declaration, in its canonical spelling.
pub fn declaration_command(speller: Speller, declaration: Declaration) -> String {
    match declaration {
        Declaration::Symbol(symbol) => match speller.store.signature.info(symbol) {
            SymbolInfo::Function { name, arity, private } => {
                format!("fun {name}/{arity}{}", if *private { " private" } else { "" })
            }
            _ => speller.store.signature.algebra(symbol).command(),
        },
        Declaration::Rule(rule) => {
            format!("rule {} -> {}", speller.whole(rule.left), speller.whole(rule.right))
        }
        Declaration::SignaturesReveal => "option signatures reveal".into(),
    }
}

impl Session {
    /// Each declaration of a command, and whether it is new. Repeating one is harmless.
    pub(super) fn declare(
        &mut self,
        statement: &Statement,
    ) -> Result<Vec<(Declaration, bool)>, Error> {
        let signature = &mut self.state.store.signature;
        let declarations = match statement.command {
            Command::Theory(algebra) => {
                vec![(
                    Declaration::Symbol(signature.symbol(SymbolInfo::Sum((**algebra).clone()))),
                    statement.span,
                )]
            }
            Command::Fun(functions) => (functions.iter())
                .map(|function| {
                    let name = statement.word(function.name).into_owned();
                    let info = SymbolInfo::Function {
                        name,
                        arity: function.arity,
                        private: function.private,
                    };
                    (Declaration::Symbol(signature.symbol(info)), function.name)
                })
                .collect(),
            &Command::Rule { left, right } => {
                vec![(
                    Declaration::Rule(self.rewrite_rule(statement, left, right)?),
                    statement.node(right).span,
                )]
            }
            Command::SignaturesReveal => vec![(Declaration::SignaturesReveal, statement.span)],
            _ => {
                return Err(Diagnostic::refused(format!(
                    "`{}` is not a declaration",
                    statement.name
                ))
                .into());
            }
        };
        let mut made = Vec::new();
        for (declaration, span) in declarations {
            let is_new = !self.state.store.signature.has(declaration);
            if is_new {
                match declaration {
                    Declaration::Symbol(symbol) => self.check_symbol(symbol, span)?,
                    Declaration::Rule(rule) => self.check_rule(rule, span, statement.span)?,
                    Declaration::SignaturesReveal => {}
                }
                self.change(Change::Declaration(Some(declaration)));
            }
            made.push((declaration, is_new));
        }
        Ok(made)
    }

    fn check_symbol(&self, symbol: Symbol, span: Span) -> Result<(), Diagnostic> {
        let signature = &self.state.store.signature;
        if let SymbolInfo::Sum(algebra) = signature.info(symbol)
            && let Some(owner) = signature.operator(algebra.operator)
        {
            let (sign, owner) = (algebra.operator.spelling(), signature.algebra(owner).command());
            return Err(Diagnostic::refused(format!("`{sign}` already belongs to `{owner}`"))
                .at(span, "combined theories need different symbols")
                .help("give this one its own, as in `theory group + zero neg`; or put it in place of the other"));
        }
        let words = signature.words_of(symbol);
        for (index, (word, _)) in words.iter().enumerate() {
            let taken =
                |by: &str| Diagnostic::refused(format!("`{}` is already {by}", clip(word, 40)));
            let clash = if Symbol::constructor(word).is_some() {
                Some(taken("a constructor"))
            } else if words[..index].iter().any(|(other, _)| other == word) {
                Some(taken("another symbol of this theory"))
            } else if self
                .state
                .store
                .find_name(word)
                .is_some_and(|n| self.state.abbreviations.value(n).is_some())
            {
                Some(taken("an abbreviation"))
            } else {
                self.declared_as(word).map(|command| taken(&format!("declared by `{command}`")))
            };
            if let Some(error) = clash {
                return Err(error
                    .at(span, "this would give it a second meaning")
                    .help("choose another symbol"));
            }
            self.state
                .store
                .find_name(word)
                .map_or(Ok(()), |name| self.check_name_unused(name, span))?;
        }
        Ok(())
    }

    fn declared_as(&self, word: &str) -> Option<String> {
        let symbol = self.state.store.signature.meaning(word)?.symbol();
        Some(declaration_command(self.state.speller(), Declaration::Symbol(symbol)))
    }

    fn check_name_unused(&self, name: Term, span: Span) -> Result<(), Diagnostic> {
        let Some((whole, _)) = self.find_in_use(true, |term| term == name) else { return Ok(()) };
        let speller = self.state.speller();
        Err(Diagnostic::refused(format!(
            "this would change the meaning of {}",
            speller.quoted(whole)
        ))
        .at(span, format!("{} is in use as a name", speller.quoted(name)))
        .help("put this command before the terms that need it, or choose another word"))
    }

    /// A term in use, with a subterm of it that passes `test`.
    fn find_in_use(
        &self,
        with_abbreviations: bool,
        test: impl Fn(Term) -> bool,
    ) -> Option<(Term, Term)> {
        let state = &self.state;
        let in_steps = |derivation: &Derivation| -> Vec<Term> {
            derivation.steps().filter_map(|step| step.rule().term()).collect()
        };
        let mut roots: Vec<Term> = state.gamma.members().terms().collect();
        roots.extend(state.own_gamma.iter().flat_map(|own| own.members().terms()));
        roots.extend(
            state.abbreviations.iter().map(|(_, value)| value).filter(|_| with_abbreviations),
        );
        for proof in state.proofs.values() {
            roots.extend(proof.members.terms().chain([proof.theorem.goal()]));
            roots.extend(in_steps(proof.theorem.derivation()));
        }
        roots.extend(state.draft().map(|draft| draft.goal));
        for step in state.draft().iter().flat_map(|draft| draft.moves.iter()) {
            match step {
                Move::Apply { rule, .. } => roots.extend(rule.term()),
                Move::Close { derivation, .. } => roots.extend(in_steps(derivation)),
                Move::Focus(_) => {}
            }
        }
        let mut seen = TermMap::<bool>::default();
        roots.into_iter().find_map(|root| {
            let mut pending = vec![root];
            while let Some(term) = pending.pop() {
                if !std::mem::replace(seen.entry(term), true) {
                    if test(term) {
                        return Some((root, term));
                    }
                    pending.extend(state.store.args(term));
                }
            }
            None
        })
    }

    pub(super) fn abbreviate(
        &mut self,
        statement: &Statement,
        span: Span,
        node: NodeId,
    ) -> Result<Outcome, Error> {
        let word = statement.word(span);
        if let Some(command) = self.declared_as(&word) {
            let error = Diagnostic::refused(format!("`{word}` is already declared by `{command}`"));
            return Err(error.at(span, "taken").help("choose another name").into());
        }
        let value = self.term(statement, node, Owner::Proof)?;
        let name = self.state.store.name(&word);
        match self.state.abbreviations.value(name) {
            Some(old) if old == value => return Ok(Outcome::Abbreviated { name, value }),
            Some(old) => {
                if let Some((whole, _)) = self.find_in_use(false, |term| term == old) {
                    let [old, whole] = [old, whole].map(|term| self.state.speller().quoted(term));
                    return Err(Diagnostic::refused(format!(
                        "this would change the meaning of {whole}"
                    ))
                    .at(span, format!("already stands for {old}, which is in use"))
                    .help("choose another name")
                    .into());
                }
            }
            None if self.resolver.used_names.get(name) => {
                self.check_name_unused(name, span)?;
                let is_itself =
                    |node: &&Node| node.form == Form::Word && statement.word(node.span) == word;
                if let Some(inner) = statement.nodes.iter().find(is_itself) {
                    let error = Diagnostic::refused(format!(
                        "`{}` cannot be part of its own value",
                        clip(&word, 40)
                    ));
                    return Err(error
                        .at(inner.span, "a name here")
                        .help("choose another name")
                        .into());
                }
            }
            None => {}
        }
        self.change(Change::Abbreviation(Some((name, value))));
        Ok(Outcome::Abbreviated { name, value })
    }

    fn rewrite_rule(
        &mut self,
        statement: &Statement,
        left: NodeId,
        right: NodeId,
    ) -> Result<RewriteRule, Error> {
        if (left as usize + 1).max((right - left) as usize) > limits::RULE_SYMBOLS {
            return Err(Stop::RuleSize.into());
        }
        // Outer symbols first: `dec(enc(…))` is refused for its constructor, whatever is inside.
        let heads: Vec<_> = statement
            .nodes
            .iter()
            .rev()
            .map(|node| self.pattern_head(statement, node))
            .collect::<Result<_, _>>()?;
        let mut patterns: Vec<Term> = Vec::new();
        for (node, head) in statement.nodes.iter().zip(heads.into_iter().rev()) {
            let args: Vec<Term> = node.args.iter().map(|&arg| patterns[arg as usize]).collect();
            patterns
                .push(head.map_or_else(|| args[0], |head| self.state.store.construct(head, &args)));
        }
        let store = &self.state.store;
        let (left_span, left_side) = (statement.node(left).span, patterns[left as usize]);
        if store.is_variable(left_side) {
            let error = Diagnostic::refused("the left side of a rule cannot be a variable");
            return Err(error
                .at(left_span, "this would rewrite every term")
                .help("start it with a function")
                .into());
        }
        let mut on_right = statement.nodes.iter().zip(&patterns).skip(left as usize + 1);
        if let Some((node, _)) =
            on_right.find(|&(_, &term)| store.is_variable(term) && !store.contains(left_side, term))
        {
            let error =
                Diagnostic::refused("not a subterm rule: its right side has a variable of its own");
            return Err(error.at(node.span, "not on the left side").help(SUBTERM_RULES).into());
        }
        Ok(RewriteRule {
            head: store.head(left_side),
            left: left_side,
            right: patterns[right as usize],
        })
    }

    /// The symbol that a node of a rule stands for. Brackets have none.
    fn pattern_head(
        &mut self,
        statement: &Statement,
        node: &Node,
    ) -> Result<Option<Symbol>, Diagnostic> {
        let signature = &mut self.state.store.signature;
        let outside = |what: &str, span| {
            Diagnostic::refused(format!(
                "a rule cannot have {what}: it is over public functions only"
            ))
            .at(span, "not a public function")
        };
        let constructor = |span| {
            outside("a constructor", span).help(
                "declare functions of your own in its place, as in `fun aenc/2, adec/2, pk/1`",
            )
        };
        let algebraic = |span| {
            outside("a symbol of an AC theory", span)
                .help("theories can be combined only if their symbols differ")
        };
        let name = match node.form {
            Form::Group => return Ok(None),
            Form::Variable => {
                return Ok(Some(
                    signature.symbol(SymbolInfo::Variable(statement.word(node.span)[1..].into())),
                ));
            }
            Form::Constant => {
                return Ok(Some(signature.constant(&constant_name(statement, node.span))));
            }
            Form::Tuple | Form::Cipher => return Err(constructor(node.span)),
            Form::Sum { at, .. } | Form::Multiple { at, .. } => return Err(algebraic(at)),
            Form::Call { name, times }
                if times.is_some() || statement.word(name).eq_ignore_ascii_case("xor") =>
            {
                return Err(algebraic(name));
            }
            Form::Call { name, .. } => name,
            Form::Word if signature.meaning(&statement.word(node.span)).is_some() => node.span,
            Form::Word | Form::Fresh | Form::Member | Form::Hole => {
                let word = clip(statement.word(node.span).trim_start_matches(['~', '@']), 40);
                let advice = format!(
                    "for a variable write `?{word}`; for a public constant declare `fun {word}/0`"
                );
                return Err(outside("a name", node.span).help(advice));
            }
        };
        match callee(signature, &statement.word(name), node.args.len(), name)? {
            Meaning::Function(head, _) if signature.theory(head) == Some(Theory::Rules) => {
                Ok(Some(head))
            }
            Meaning::Function(head, _) if head <= Symbol::PUB => Err(constructor(name)),
            Meaning::Function(..) => {
                Err(outside("a private function", name).help("declare it without `private`"))
            }
            _ => Err(algebraic(name)),
        }
    }

    fn check_rule(
        &mut self,
        rule: RewriteRule,
        right: Span,
        whole: Span,
    ) -> Result<(), Diagnostic> {
        let verdict = check_rule(&mut self.state.store, rule);
        let (store, speller) = (&self.state.store, self.state.speller());
        let command = |rule| clip(&declaration_command(speller, Declaration::Rule(rule)), 200);
        match verdict {
            Err(RuleFault::NotSubterm) => Err(Diagnostic::refused("not a subterm rule")
                .at(right, "neither a proper subterm of the left side, nor ground")
                .help(SUBTERM_RULES)),
            Err(RuleFault::ReducibleRight(owner)) => Err(Diagnostic::refused(format!(
                "the right side of `{}` would not be in normal form",
                command(owner)
            ))
            .at(
                if owner == rule { right } else { whole },
                format!("{} can be rewritten", speller.quoted(owner.right)),
            )
            .help("a ground right side must be a term that no rule applies to")),
            Err(RuleFault::Diverges { peak, results, other }) => {
                let [peak, first, second] =
                    [peak, results[0], results[1]].map(|term| speller.quoted(term));
                let other =
                    if other == rule { "itself".into() } else { format!("`{}`", command(other)) };
                Err(Diagnostic::refused(
                    "the rules would not be convergent: a critical pair does not join",
                )
                .at(whole, format!("overlaps {other}"))
                .help(format!("{peak} rewrites to both {first} and {second}"))
                .help(
                    "change one of the rules, or first declare a rule that joins the two results",
                ))
            }
            Ok(()) => match self
                .find_in_use(true, |term| store.matches(rule.left, term, &mut Bindings::new()))
            {
                Some((term, redex)) => Err(Diagnostic::refused(format!(
                    "this would change the meaning of {}",
                    speller.quoted(term)
                ))
                .at(whole, format!("rewrites {}, which is in use", speller.quoted(redex)))
                .help("declare the rule before the terms that it applies to")),
                None => Ok(()),
            },
        }
    }
}

const SUBTERM_RULES: &str =
    "the right side must be a proper subterm of the left, or a ground term in normal form";
