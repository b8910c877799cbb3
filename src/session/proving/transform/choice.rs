//! `cutelim step N`: whether the chosen cut can be reduced.

use super::{Picture, reducer};
use crate::deduce::transform;
use crate::kernel::Store;
use crate::language::ast::Number;
use crate::language::declaration::rewrite_command;
use crate::language::diagnostic::{Diagnostic, clip, counted, listed};
use crate::session::Result;

/// The position of cut `number`, if it can be reduced now.
pub(super) fn reducible_cut(store: &mut Store, picture: &Picture, number: Number) -> Result<u64> {
    let cuts = reducer(picture).cuts(store)?;
    let Some(cut) = number.value.checked_sub(1).and_then(|index| cuts.get(index)) else {
        return Err(Diagnostic::failed(format!("there is no cut {}", number.value))
            .at(number.span, format!("the proof has {}", counted(cuts.len(), "cut")))
            .help("`cuts` lists them")
            .into());
    };
    if let Some(rule) = cut.kept_by {
        let rule = clip(&rewrite_command(store, &[rule]), 200);
        return Err(Diagnostic::failed(format!("cut {} has to be kept", number.value))
            .at(number.span, "no reduction applies")
            .help(format!("`{rule}` has a constructor, which puts it outside the theorem"))
            .help("`cutelim` removes the other cuts")
            .into());
    }
    let all_above = transform::list_cuts(&picture.derivation)[number.value - 1].cuts_above;
    let above = number.value..number.value + all_above as usize;
    let first: Vec<_> =
        above.filter(|&at| cuts[at].cuts_above == 0).take(6).map(|at| at + 1).collect();
    let Some(next) = first.first() else { return Ok(number.value as u64 - 1) };
    let named = listed(first.iter().map(|number| format!("cut {number}")), "and");
    let message = format!("cut {} cannot be reduced yet: {named} must go first", number.value);
    Err(Diagnostic::failed(message)
        .at(number.span, format!("this has {} above it", counted(cut.cuts_above, "cut")))
        .help(format!("a reduction needs cut-free premises; try `cutelim step {next}`"))
        .into())
}
