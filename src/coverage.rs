//! From the counts of expressions to those of lines and branches.

use std::collections::BTreeMap;

use eo_analysis::{Database, File};
use eo_eval::{Coverage, Runnable};
use eo_syntax::{Expr, ExprId, Module};

#[derive(Default)]
pub struct FileCoverage {
    /// By the number of each line that has an object, how often the busiest one on it was evaluated.
    pub lines: BTreeMap<usize, u64>,
    /// The line of each `if`, and how often each of its arms was taken.
    pub branches: Vec<(usize, [u64; 2])>,
}

/// The tests of a file are no part of it.
pub fn of_file(db: &Database, file: File, counts: &Coverage) -> FileCoverage {
    let (module, mut coverage) = (file.module(db), FileCoverage::default());
    let line = |expr: ExprId| file.lines(db).line(file.source_map(db).exprs[expr].token.start()) + 1;
    let tests: Vec<ExprId> =
        Runnable::tests_of(db, file).iter().filter_map(|test| module.attrs[test.attr].value()).collect();
    let mut pending = vec![module.root];
    while let Some(expr) = pending.pop() {
        module.for_each_child(expr, |child| pending.extend((!tests.contains(&child)).then_some(child)));
        if !matches!(module.exprs[expr], Expr::Formation(_) | Expr::Missing) {
            let count = coverage.lines.entry(line(expr)).or_default();
            *count = counts.count(file, expr).max(*count);
        }
        if let Some((head, arms)) = choice(module, expr) {
            coverage
                .branches
                .push((line(head), arms.map(|arm| reached(module, arm, &|it| counts.count(file, it)))));
        }
    }
    coverage.branches.sort_by_key(|(line, _)| *line);
    coverage
}

/// The head and the arms of an application of `if`.
fn choice(module: &Module, expr: ExprId) -> Option<(ExprId, [ExprId; 2])> {
    let Expr::Apply { head, args } = &module.exprs[expr] else { return None };
    match (&module.exprs[*head], &args[..]) {
        (Expr::Dispatch { name, .. }, [left, right]) | (Expr::Name(name), [_, left, right])
            if name == "if" =>
        {
            Some((*head, [left.value, right.value]))
        }
        _ => None,
    }
}

/// A formation has no count of its own, so that of its busiest attribute stands for it.
fn reached(module: &Module, expr: ExprId, count: &dyn Fn(ExprId) -> u64) -> u64 {
    let values = module.attrs_of(expr).iter().filter_map(|&attr| module.attrs[attr].value());
    values.map(|value| reached(module, value, count)).fold(count(expr), u64::max)
}
