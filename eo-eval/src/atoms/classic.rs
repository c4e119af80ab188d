//! The atoms of the classic family of the library.

mod cells;
mod control;
mod files;
mod formatting;
mod infinities;
mod lists;
mod maps;
mod math;
mod numbers;
mod sequences;
mod system;
mod text;

use eo_syntax::Rule;

use super::Role::{self, *};
use super::{Call, Table};
use crate::machine::Outcome;
use crate::value::Value;

pub(super) const TABLES: &[(Role, Table)] = &[
    (Acting, cells::ATOMS),
    (Acting, control::ATOMS),
    (Acting, files::ATOMS),
    (Computing, formatting::ATOMS),
    (Acting, infinities::ATOMS),
    (Shortcut, lists::SHORTCUTS),
    (Computing, maps::ATOMS),
    (Shortcut, maps::SHORTCUTS),
    (Acting, math::ATOMS),
    (Computing, numbers::ATOMS),
    (Computing, sequences::ATOMS),
    (Acting, system::ATOMS),
    (Acting, text::ATOMS),
];

/// Fails with `message`, or in the versions that do so gives an `error` that holds it.
#[cold]
fn refuse(call: &mut Call, message: impl Into<String>) -> Outcome {
    if !call.follows(Rule::ErrorsAreResults) {
        return Err(call.fail(message));
    }
    let message = call.new_text(message.into());
    call.global("org.eolang.error", &[message])
}

/// The data of the arguments of an atom that has `x...`, or in later versions `x`.
fn operands(call: &mut Call) -> Outcome<Vec<Value>> {
    if call.gathers() { call.all_data(call.argument(0)) } else { Ok(vec![call.data(call.argument(0))?]) }
}
