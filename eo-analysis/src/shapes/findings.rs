//! The faults of one file, without positions, so that they survive edits that only move code.

use std::cell::LazyCell;

use eo_syntax::{Expr, ExprId, Literal};
use rustc_hash::FxHashSet;

use super::cycles::cycles;
use super::domain::FaultKind;
use super::engine::Subject;
use super::guards::{Tested, guards};
use super::layout::layouts;
use super::parts::LARGE_FILE;
use super::sections;
use super::trial::{Misfit, Report, trial};
use super::vocabulary::Vocabulary;
use super::witnesses::verdicts;
use crate::database::Db;
use crate::file::{AttrRef, ExprRef, File, Origin, Source};
use crate::globals::in_library;
use crate::names::{Resolution, named_attribute};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Finding {
    Fault(Misfit),
    /// A name that no object has, taken from an unknown receiver.
    UnheardOf(ExprId),
    /// An attribute that is missing in a test that must fail.
    Excused(Misfit),
    /// A dot, the attribute of a call that it takes, and that of the call's result.
    Hidden(ExprId, AttrRef, AttrRef),
    Cycle(Vec<AttrRef>),
}

/// What the run of one file finds, with no regard to its users.
#[salsa::tracked]
pub(super) fn report(db: &dyn Db, source: Source) -> Report {
    let subject @ Subject { module, .. } = Subject::whole(db, File(source));
    let mut all = Report::default();
    if module.exprs.len() < LARGE_FILE {
        let (attrs, exprs) = (module.attrs.iter().map(|(id, _)| id), module.exprs.iter().map(|(id, _)| id));
        all = trial(db, subject, guards(db, source), attrs.collect(), exprs.collect());
    } else {
        for Report { misfits, unanswered, arithmetic, excused, meetings } in sections::reports(db, source) {
            all.misfits.extend(misfits);
            all.unanswered.extend(unanswered);
            all.arithmetic.extend(arithmetic);
            all.excused.extend(excused);
            all.meetings.extend(meetings);
        }
    }
    // Several sections may blame one argument.
    all.misfits.sort_by_key(|misfit| (misfit.cause, misfit.cause.is_some() && !misfit.certain));
    all.misfits.dedup_by(|later, first| later.cause.is_some() && later.cause == first.cause);
    all
}

#[salsa::tracked(returns(deref))]
pub(super) fn findings(db: &dyn Db, source: Source) -> Vec<Finding> {
    let subject @ Subject { file, module, names, .. } = Subject::whole(db, File(source));
    let (all, guards) = (report(db, source), guards(db, source));
    let mut found: Vec<Finding> =
        all.misfits.iter().filter_map(|it| judged(db, file, it)).map(Finding::Fault).collect();
    found.extend(all.excused.iter().cloned().map(Finding::Excused));

    let mut reported: FxHashSet<ExprId> =
        all.misfits.iter().filter(|it| it.site.file == file).map(|it| it.site.expr).collect();
    let mut judged: Vec<_> =
        verdicts(db, source).iter().filter(|(id, _)| !guards.expected.contains(id)).collect();
    judged.sort_unstable_by_key(|(id, _)| **id);
    let (tested, mut lacking) = (LazyCell::new(|| Tested::new(module, names)), FxHashSet::default());
    for (&id, verdict) in judged {
        found.extend(verdict.hiding.map(|(taken, hidden)| Finding::Hidden(id, taken, hidden)));
        let Some(lack) = verdict.lack.as_ref().filter(|_| reported.insert(id)) else { continue };
        let is_unheard = is_unheard(db, lack.site);
        // What is handed straight to a formation that cannot use it is the fault of the caller.
        if is_unheard || !(verdict.is_blamed && is_of_argument(db, lack.site) || tested.contains(id)) {
            let certain = lack.certain && is_unheard;
            found.push(Finding::Fault(Misfit { certain, is_reached: verdict.is_reached, ..lack.clone() }));
            lacking.insert(id);
        }
    }

    let only_stored = LazyCell::new(|| tested.only_stored());
    let vocabulary = Vocabulary::of(db, file);
    for &(id, is_applied) in all.unanswered.iter().filter(|(id, _)| !lacking.contains(id)) {
        if matches!(&module.exprs[id], Expr::Dispatch { name, .. } if !vocabulary.has(name))
            && (is_applied || !names.scope(id).is_some_and(|scope| only_stored.contains(&scope)))
        {
            found.push(Finding::UnheardOf(id));
        }
    }

    let is_expected =
        |attr: AttrRef| attr.get(db).value().is_some_and(|value| guards.expected.contains(&value));
    let cycles = cycles(db, subject, &all.arithmetic.iter().copied().collect());
    found.extend(cycles.into_iter().filter(|cycle| !is_expected(cycle[0])).map(Finding::Cycle));
    found
}

/// A misfit of the run of `file` in the light of the whole program, unless that explains it.
fn judged(db: &dyn Db, file: File, misfit: &Misfit) -> Option<Misfit> {
    let site = misfit.site;
    if misfit.kind != FaultKind::Missing || site.file.origin(db) != Origin::Project {
        return Some(misfit.clone());
    }
    let verdict = verdicts(db, site.file.0).get(&site.expr);
    let is_misspelt_there =
        site.file != file && verdict.is_some_and(|it| it.lack.is_some()) && is_unheard(db, site);
    let met = || report(db, file.0).meetings.iter().filter(|it| it.site == site).find_map(|it| it.answer);
    let is_excused = !misfit.certain
        && verdict
            .and_then(|it| it.answer)
            .or_else(met)
            .is_some_and(|answer| is_other_variant(db, file, misfit, answer));
    let is_reached = verdict.is_some_and(|it| it.is_reached);
    (!is_misspelt_there && !is_excused).then(|| Misfit { is_reached, ..misfit.clone() })
}

/// Whether the culprit and the object that has `answer` seem to be variants of one thing, as the end of a
/// list and its links are. Which of them is there rests on data, and a correct program knows.
fn is_other_variant(db: &dyn Db, file: File, misfit: &Misfit, answer: AttrRef) -> bool {
    let answering = &layouts(db, answer.file.0)[answer.get(db).owner];
    let is_variant = |culprit: &ExprRef| {
        let (module, names) = (culprit.file.module(db), culprit.file.names(db));
        let is_truth = |value: ExprId| match (&module.exprs[value], names.resolution(value)) {
            (_, Some(Resolution::Global(path))) => ["true", "false"].contains(&in_library(path)),
            (expr, _) => matches!(expr, Expr::Data(Literal::Bool(_))),
        };
        let named = layouts(db, culprit.file.0)[culprit.expr].named.iter();
        let mut shared = named
            .filter(|(name, _)| name.starts_with(char::is_alphabetic) && answering.named.contains_key(*name));
        let is_spread = culprit.file != file || misfit.site.file != file;
        let is_chosen =
            misfit.partial || guards(db, misfit.site.file.0).conditional.contains(&misfit.site.expr);
        shared.any(|(_, &attr)| is_spread && is_chosen || module.attrs[attr].value().is_some_and(is_truth))
    };
    misfit.culprit.iter().filter(|it| it.file.origin(db) == Origin::Project).any(is_variant)
}

/// Whether no object at all has the name that a dot takes.
fn is_unheard(db: &dyn Db, dot: ExprRef) -> bool {
    matches!(dot.get(db), Expr::Dispatch { name, .. } if !Vocabulary::of(db, dot.file).has(name))
}

/// Whether a dot stands straight after a free attribute.
fn is_of_argument(db: &dyn Db, dot: ExprRef) -> bool {
    let (module, names) = (dot.file.module(db), dot.file.names(db));
    let Expr::Dispatch { receiver, .. } = module.exprs[dot.expr] else { return false };
    named_attribute(module, names, receiver).is_some_and(|attr| module.attrs[attr].is_free())
}
