//! The faults of one file, without positions, so that they survive edits that only move code.

use std::cell::LazyCell;

use eo_syntax::{Expr, ExprId};
use rustc_hash::FxHashSet;

use super::cycles::cycles;
use super::engine::Subject;
use super::guards::{Guards, Tested};
use super::parts::LARGE_FILE;
use super::sections;
use super::trial::{Misfit, Report, trial};
use super::vocabulary::Vocabulary;
use crate::database::Db;
use crate::file::{AttrRef, File, Source};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Finding {
    Fault(Misfit),
    /// A name that no object has, taken from an unknown receiver.
    UnheardOf(ExprId),
    Cycle(Vec<AttrRef>),
}

#[salsa::tracked(returns(deref))]
pub(super) fn findings(db: &dyn Db, source: Source) -> Vec<Finding> {
    let subject @ Subject { file, module, names, .. } = Subject::whole(db, File(source));
    let guards = LazyCell::new(|| Guards::new(db, file));
    let mut all = Report::default();
    if module.exprs.len() < LARGE_FILE {
        let (attrs, exprs) = (module.attrs.iter().map(|(id, _)| id), module.exprs.iter().map(|(id, _)| id));
        all = trial(db, subject, &guards, attrs.collect(), exprs.collect());
    } else {
        for Report { misfits, unanswered, arithmetic } in sections::reports(db, source) {
            all.misfits.extend(misfits);
            all.unanswered.extend(unanswered);
            all.arithmetic.extend(arithmetic);
        }
    }

    // Several sections may blame one argument.
    all.misfits.sort_by_key(|misfit| (misfit.cause, misfit.cause.is_some() && !misfit.certain));
    all.misfits.dedup_by(|later, first| later.cause.is_some() && later.cause == first.cause);
    let mut found: Vec<Finding> = all.misfits.into_iter().map(Finding::Fault).collect();

    let only_stored = LazyCell::new(|| Tested::new(module, names).only_stored());
    let vocabulary = Vocabulary::of(db, file);
    for (id, is_applied) in all.unanswered {
        if matches!(&module.exprs[id], Expr::Dispatch { name, .. } if !vocabulary.has(name))
            && (is_applied || !names.scope(id).is_some_and(|scope| only_stored.contains(&scope)))
        {
            found.push(Finding::UnheardOf(id));
        }
    }

    let is_expected =
        |attr: AttrRef| attr.get(db).value().is_some_and(|value| guards.expected.contains(&value));
    let cycles = cycles(db, subject, &FxHashSet::from_iter(all.arithmetic));
    found.extend(cycles.into_iter().filter(|cycle| !is_expected(cycle[0])).map(Finding::Cycle));
    found
}
