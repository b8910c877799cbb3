//! Terms in the paper's signs, as plain Unicode text.

use std::borrow::Cow;

use super::words::Words;
use crate::kernel::{Operator, Symbol};
use crate::language::print::{Notation, Plain, Printer};

#[derive(Default)]
pub struct Typeset {
    pub words: Words,
}

impl Typeset {
    pub fn printer<'a>(&'a self, plain: Printer<'a>) -> Printer<'a> {
        Printer { notation: self, ..plain }
    }
}

impl Notation for Typeset {
    fn name<'a>(&self, text: &'a str, is_shadowed: bool) -> Cow<'a, str> {
        Plain.name(&self.words.short(text), is_shadowed).into_owned().into()
    }

    fn symbol(&self, text: String) -> String {
        self.words.short(&text).into_owned()
    }

    fn special(&self, head: Symbol) -> Option<[&'static str; 3]> {
        if head == Symbol::PAIR { Some(["⟨", ", ", "⟩"]) } else { Plain.special(head) }
    }

    fn operator(&self, operator: Operator) -> String {
        Plain.operator(if operator == Operator::Xor { Operator::Oplus } else { operator })
    }

    fn multiple(&self, operator: Operator, count: &str) -> String {
        Plain.multiple(operator, &self.words.short(count))
    }
}
