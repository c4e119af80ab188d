//! Runs the engine over a file or a section of it, and finds who is to blame for each fault.

use eo_syntax::{AttrId, Expr, ExprId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::domain::*;
use super::engine::{Engine, Subject};
use super::guards::{Guards, Tested};
use super::probe::probe;
use crate::database::Db;
use crate::file::{AttrRef, ExprRef, File};
use crate::globals::last_segment;

#[derive(Debug, Clone, Default)]
pub(super) struct Report {
    pub misfits: Vec<Misfit>,
    /// The dispatches that found nothing in a receiver that is not fully known, each with whether
    /// its formation was seen to get arguments.
    pub unanswered: Vec<(ExprId, bool)>,
    /// The expressions that are atoms of a number, which dataize both their receiver and their argument.
    pub arithmetic: Vec<ExprId>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Misfit {
    pub kind: FaultKind,
    /// The expression that fails.
    pub site: ExprRef,
    /// The expression of the checked file that leads there, unless the site fails by itself.
    pub cause: Option<ExprId>,
    /// The free attribute that the cause is given to.
    pub passed_in: Option<AttrRef>,
    /// The formation that does not fit, then those that it decorates.
    pub culprit: Vec<ExprRef>,
    /// Its free attributes that are still to be bound.
    pub vacant: Vec<AttrId>,
    pub certain: bool,
    pub partial: bool,
}

impl Report {
    /// Replaces every id of `file` that it has.
    pub fn renumber(
        &mut self,
        file: File,
        mut expr: impl FnMut(ExprId) -> ExprId,
        mut attr: impl FnMut(AttrId) -> AttrId,
    ) {
        for Misfit { kind, site, cause, passed_in, culprit, vacant, certain: _, partial: _ } in
            &mut self.misfits
        {
            let unbound = if let FaultKind::Unbound(free) = kind { Some(free) } else { None };
            let attrs = unbound.filter(|_| site.file == file).into_iter();
            let attrs = attrs.chain(vacant.iter_mut().filter(|_| culprit[0].file == file));
            let attrs = attrs.chain(passed_in.iter_mut().filter(|at| at.file == file).map(|at| &mut at.attr));
            attrs.for_each(|id| *id = attr(*id));
            let exprs = culprit.iter_mut().chain([site]).filter(|at| at.file == file).map(|at| &mut at.expr);
            exprs.chain(cause).for_each(|id| *id = expr(*id));
        }
        let others = self.unanswered.iter_mut().map(|(id, _)| id).chain(&mut self.arithmetic);
        others.for_each(|id| *id = expr(*id));
    }
}

pub(super) fn trial<'db>(
    db: &'db dyn Db,
    subject: Subject<'db>,
    guards: &Guards,
    mut attrs: Vec<AttrId>,
    mut exprs: Vec<ExprId>,
) -> Report {
    attrs.sort_unstable();
    exprs.sort_unstable();
    let tested = Tested::new(subject.module, subject.names);
    let mut engine = Engine::new(db, subject);
    let mut optional = FxHashSet::default();
    let reached: Vec<Vec<Fault>> =
        attrs.iter().map(|&attr| probe(&mut engine, attr, guards, &mut optional)).collect();
    let sure_sites: FxHashSet<_> =
        reached.iter().flatten().filter(|it| it.certain).map(|it| it.site).collect();

    let mut report = Report::default();
    let applied: FxHashSet<ExprId> = engine.shapes.applied_formations().collect();
    for id in exprs {
        let Some(outcome) = engine.outcomes.get(&id) else { continue };
        let is_unanswered =
            outcome.unanswered && matches!(subject.module.exprs[id], Expr::Dispatch { fragile: false, .. });
        report.arithmetic.extend(is_arithmetic(&engine, &outcome.value).then_some(id));
        if guards.expected.contains(&id) {
            continue;
        }
        match own_faults(&mut engine, id).max_by_key(|fault| fault.certain) {
            Some(fault) if fault.partial && tested.contains(id) => {}
            Some(fault) => {
                let is_read = !guards.conditional.contains(&id)
                    && (!optional.contains(&id) || sure_sites.contains(&fault.site));
                let fault = Fault { certain: fault.certain && is_read, ..fault };
                report.misfits.push(describe(&mut engine, fault, None));
            }
            None if is_unanswered => {
                report
                    .unanswered
                    .push((id, subject.names.scope(id).is_some_and(|scope| applied.contains(&scope))));
            }
            None => {}
        }
    }

    // What remains fails only because of what this file passes. Finding the argument takes a second run.
    let mut is_passed = |fault: &Fault| {
        fault.needs_demand() || fault.site.0 != HOME || own_faults(&mut engine, fault.site.1).next().is_none()
    };
    let mut tracer = Engine::new(db, subject);
    tracer.tracing = true;
    let mut blamed: FxHashMap<ExprId, Misfit> = FxHashMap::default();
    for (attr, faults) in attrs.into_iter().zip(reached) {
        if !faults.iter().any(&mut is_passed) {
            continue;
        }
        for fault in
            probe(&mut tracer, attr, guards, &mut FxHashSet::default()).into_iter().filter(&mut is_passed)
        {
            let Some(cause) = blame(&tracer, attr, fault).filter(|cause| !guards.expected.contains(cause))
            else {
                continue;
            };
            if !fault.certain
                && tested.contains(cause)
                && (fault.partial || fault.site.0 != HOME || is_nested_formation(&tracer, fault, cause))
            {
                continue;
            }
            if !fails_alone(&tracer, fault)
                && blamed.get(&cause).is_none_or(|known| fault.certain && !known.certain)
            {
                blamed.insert(cause, describe(&mut tracer, fault, Some(cause)));
            }
        }
    }
    report.misfits.extend(blamed.into_values());
    report
}

fn is_arithmetic(engine: &Engine<'_>, value: &Value) -> bool {
    let of_number = |object: ObjectId| {
        let parent =
            engine.shapes[object].parent.filter(|&parent| engine.shapes[parent].content == Content::Data);
        let path = parent.and_then(|parent| engine.layout(parent).path.as_deref()).map(last_segment);
        matches!(path, Some("number" | "int" | "float")) && engine.formation(object).atom.is_some()
    };
    !value.is_unknown()
        && !value.choices.is_empty()
        && value.choices.iter().all(|choice| of_number(choice.object))
}

/// Whether the culprit is not the argument itself, but a formation somewhere inside it.
fn is_nested_formation(engine: &Engine<'_>, fault: Fault, cause: ExprId) -> bool {
    let passed = engine.outcomes.get(&cause).map_or(&[][..], |outcome| &outcome.value.choices);
    let object = fault.culprit.object;
    let is_local = engine.shapes[object].unit == HOME && engine.layout(object).path.is_none();
    is_local && !passed.iter().any(|choice| choice.object == object)
}

/// Whether the site is in another file, and fails there whatever it is given.
fn fails_alone(engine: &Engine<'_>, fault: Fault) -> bool {
    if fault.site.0 == HOME || fault.needs_demand() || fault.culprit.via.is_some() && fault.certain {
        return false;
    }
    let mut alone = Engine::new(engine.db, Subject::whole(engine.db, engine.unit(fault.site.0).file));
    own_faults(&mut alone, fault.site.1).next().is_some()
}

/// How an expression of the checked file fails, whoever calls its formation.
fn own_faults(engine: &mut Engine<'_>, id: ExprId) -> impl Iterator<Item = Fault> + use<> {
    let known = engine.outcomes.get(&id).map(|outcome| outcome.value.faults.clone());
    let faults = known.or_else(|| {
        let owner = engine.generic(engine.unit(HOME).names.scope(id)?)?;
        engine.refuel();
        Some(engine.evaluate(engine.place(owner), id).faults)
    });
    faults.into_iter().flatten().filter(move |fault| fault.site == (HOME, id) && !fault.needs_demand())
}

/// The expression of the checked file that is to blame for a fault met under `root`.
fn blame(engine: &Engine<'_>, root: AttrId, fault: Fault) -> Option<ExprId> {
    if !matches!(fault.kind, FaultKind::Unbound(_)) {
        return fault.culprit.via.or((fault.site.0 == HOME).then_some(fault.site.1));
    }
    // The expression that gives the unfinished object: under the root, or in what that refers to.
    let unit = engine.unit(HOME);
    let mut pending = std::collections::VecDeque::from_iter(unit.module.attrs[root].value());
    let mut seen = FxHashSet::default();
    while let Some(id) = pending.pop_front() {
        engine.read_expr(HOME, id);
        let gives = engine.outcomes.get(&id).is_some_and(|outcome| {
            outcome.value.choices.iter().any(|choice| choice.object == fault.culprit.object)
        });
        if gives && unit.module.formation(id).is_none() {
            return Some(id);
        }
        if seen.insert(id) && seen.len() < 10_000 {
            unit.module.for_each_child(id, |child| pending.push_back(child));
            if let Some(&crate::Resolution::Attr { attr, .. }) = unit.names.resolution(id) {
                engine.read_attr(HOME, attr);
                pending.extend(unit.module.attrs[attr].value());
            }
        }
    }
    None
}

fn describe(engine: &mut Engine<'_>, fault: Fault, cause: Option<ExprId>) -> Misfit {
    let object = fault.culprit.object;
    let vacant = engine.vacant(object).into_iter().map(|free| free.attr).collect();
    engine.refuel();
    let culprit = engine.decoration(&[object]);
    let site = ExprRef { file: engine.unit(fault.site.0).file, expr: fault.site.1 };
    let passed_in = cause.and_then(|cause| engine.passed_in.get(&cause)).copied();
    Misfit {
        kind: fault.kind,
        site,
        cause,
        passed_in,
        culprit,
        vacant,
        certain: fault.certain,
        partial: fault.partial,
    }
}
