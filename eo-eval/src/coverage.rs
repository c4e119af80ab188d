//! How often the expressions of the user's files were evaluated.

use eo_analysis::File;
use eo_syntax::{Expr, ExprId};
use rustc_hash::FxHashMap;

use crate::machine::Machine;

/// The counts of [`run_tests_covered`](crate::run_tests_covered), summed over its tests.
#[derive(Debug, Default)]
pub struct Coverage {
    counts: FxHashMap<(File, ExprId), u64>,
}

impl Coverage {
    /// How often `expr` was evaluated. EO is lazy, so an argument counts only when it is needed. A
    /// formation has no count of its own: the values of its attributes have.
    pub fn count(&self, file: File, expr: ExprId) -> u64 {
        self.counts.get(&(file, expr)).copied().unwrap_or(0)
    }

    /// Takes what `machine` has counted so far.
    pub(crate) fn take_from(&mut self, machine: &mut Machine) {
        let mut counts = FxHashMap::<_, u64>::default();
        for (code, count) in machine.counts.drain() {
            let Some(origin) = machine.program.origins[code as usize] else { continue };
            let unit = &machine.program.units[origin.unit].source;
            let Some(file) = unit.file() else { continue };
            // The compiler joins a head and a receiver with what they stand in.
            let first_part = |&expr: &ExprId| match unit.module().exprs[expr] {
                Expr::Apply { head: part, .. } | Expr::Dispatch { receiver: part, .. } => Some(part),
                _ => None,
            };
            for expr in std::iter::successors(Some(origin.expr), first_part) {
                let known = counts.entry((file, expr)).or_default();
                *known = count.max(*known);
            }
        }
        self.add(Coverage { counts });
    }

    pub(crate) fn add(&mut self, other: Coverage) {
        other.counts.into_iter().for_each(|(key, count)| *self.counts.entry(key).or_default() += count);
    }
}
