//! What the dots of a file meet in the whole program: in the file's own run, and in those of its users.

use eo_syntax::{Expr, ExprId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::domain::FaultKind;
use super::findings::report;
use super::trial::{Meeting, Misfit};
use super::vocabulary::Vocabulary;
use crate::database::Db;
use crate::file::{AttrRef, File, Source};
use crate::users::users;

/// How many users are asked, so that an edit does not wait for all of a large project.
const MAX_WITNESSES: usize = 48;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Verdict {
    /// An attribute that it takes from some receiver.
    pub answer: Option<AttrRef>,
    /// A receiver that lacks the attribute, if none has it.
    pub lack: Option<Misfit>,
    pub is_reached: bool,
    /// Some run blames an argument for the lack.
    pub is_blamed: bool,
    pub hiding: Option<(AttrRef, AttrRef)>,
}

/// A dot that has no verdict is answered, whoever calls its formation. The users are asked, nearest
/// first, only for as long as some dot has no answer.
#[salsa::tracked]
pub(super) fn verdicts(db: &dyn Db, source: Source) -> FxHashMap<ExprId, Verdict> {
    let (file, mut verdicts) = (File(source), FxHashMap::default());
    hear(db, file, file, &mut verdicts);
    let vocabulary = Vocabulary::of(db, file);
    let is_unheard = |id: ExprId| matches!(&file.module(db).exprs[id], Expr::Dispatch { name, .. } if !vocabulary.has(name));
    let own = report(db, source).meetings.iter().filter(|it| it.site.file == file && it.answer.is_none());
    let mut pending: FxHashSet<ExprId> = own
        .filter(|it| it.is_open || it.lack.is_some() && is_unheard(it.site.expr))
        .map(|it| it.site.expr)
        .collect();
    let mut others =
        users(db, file).take(if file.stands_for_library(db) { 0 } else { usize::MAX }).enumerate();
    loop {
        pending.retain(|id| verdicts[id].answer.is_none() && !(verdicts[id].is_reached && is_unheard(*id)));
        match (!pending.is_empty()).then(|| others.next()).flatten() {
            Some((..MAX_WITNESSES, user)) => hear(db, user, file, &mut verdicts),
            Some(_) => {
                pending.retain(|&id| !is_unheard(id));
                verdicts.iter_mut().filter(|(id, _)| pending.contains(id)).for_each(|(_, it)| it.lack = None);
                break;
            }
            None => break,
        }
    }
    verdicts.values_mut().filter(|it| it.answer.is_some()).for_each(|it| it.lack = None);
    verdicts
}

/// Adds what the run of `witness` has seen in `file`.
fn hear(db: &dyn Db, witness: File, file: File, verdicts: &mut FxHashMap<ExprId, Verdict>) {
    let report = report(db, witness.0);
    for Meeting { site, answer, lack, is_reached, hiding, .. } in
        report.meetings.iter().filter(|it| it.site.file == file)
    {
        let verdict = verdicts.entry(site.expr).or_default();
        verdict.answer = verdict.answer.or(*answer);
        verdict.lack = verdict.lack.take().or_else(|| lack.as_deref().cloned());
        verdict.is_reached |= is_reached;
        verdict.hiding = verdict.hiding.or(*hiding);
    }
    for misfit in report.misfits.iter().filter(|it| it.site.file == file && it.kind == FaultKind::Missing) {
        if let Some(verdict) = verdicts.get_mut(&misfit.site.expr) {
            verdict.is_blamed = true;
            verdict.lack.iter_mut().for_each(|lack| lack.certain |= misfit.certain);
        }
    }
}
