//! The faults of one file, without positions, so that they survive edits that only move code.

use eo_syntax::{AttrId, Expr, ExprId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cycles;
use super::domain::*;
use super::engine::{Engine, HOME};
use super::guards::{Guards, Tested};
use super::probe::probe;
use super::vocabulary::is_heard_of;
use crate::database::Db;
use crate::file::{AttrRef, ExprRef, File, Source};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Finding {
    Fault(Misfit),
    /// A name that no object has, taken from an unknown receiver.
    UnheardOf(ExprId),
    Cycle(Vec<AttrRef>),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Misfit {
    pub kind: FaultKind,
    /// The expression that fails.
    pub site: ExprRef,
    /// The expression of the checked file that leads there, unless the site fails by itself.
    pub cause: Option<ExprId>,
    /// The formation that does not fit, then those that it decorates.
    pub culprit: Vec<ExprRef>,
    /// Its free attributes that are still to be bound.
    pub vacant: Vec<AttrId>,
    pub certain: bool,
    pub partial: bool,
}

#[salsa::tracked(returns(deref))]
pub(super) fn findings(db: &dyn Db, source: Source) -> Vec<Finding> {
    let file = File(source);
    let module = file.module(db);
    let guards = Guards::new(db, file);
    let tested = Tested::new(db, file);
    let mut engine = Engine::new(db, file);
    let roots: Vec<AttrId> =
        module.attrs.iter().filter(|(_, attr)| !attr.is_free()).map(|(id, _)| id).collect();
    let reached: Vec<Vec<Fault>> = roots.iter().map(|&attr| probe(&mut engine, attr, &guards)).collect();

    let mut found = Vec::new();
    let mut local: FxHashSet<ExprId> = FxHashSet::default();
    for (id, expr) in module.exprs.iter() {
        let Some(outcome) = engine.outcomes.get(id) else { continue };
        let own =
            outcome.value.faults.iter().filter(|fault| fault.site == (HOME, id) && !fault.needs_demand());
        if let Some(fault) = own.max_by_key(|fault| fault.certain).copied() {
            local.insert(id);
            let fault = Fault { certain: fault.certain && !guards.conditional.contains(&id), ..fault };
            let excused = guards.expected.contains(&id) || fault.partial && tested.contains(id);
            found.extend((!excused).then(|| Finding::Fault(describe(&mut engine, fault, None))));
        } else if let Expr::Dispatch { name, fragile: false, .. } = expr
            && outcome.unanswered
            && !guards.expected.contains(&id)
            && !is_heard_of(db, file, name)
            && !tested.never_applies(&engine, id)
        {
            found.push(Finding::UnheardOf(id));
        }
    }
    let cycles = cycles::cycles(&engine).into_iter();
    found.extend(
        cycles
            .filter(|cycle| !cycle[0].get(db).value().is_some_and(|value| guards.expected.contains(&value)))
            .map(Finding::Cycle),
    );

    // What remains fails only because of what this file passes. Finding the argument takes a second run.
    let is_passed =
        |fault: &Fault| fault.needs_demand() || fault.site.0 != HOME || !local.contains(&fault.site.1);
    let suspects: Vec<AttrId> = roots
        .iter()
        .zip(&reached)
        .filter(|(_, faults)| faults.iter().any(is_passed))
        .map(|(&attr, _)| attr)
        .collect();
    let mut tracer = if suspects.is_empty() { engine } else { Engine::new(db, file) };
    tracer.tracing = true;
    let mut blamed: FxHashMap<ExprId, Misfit> = FxHashMap::default();
    for attr in suspects {
        for fault in probe(&mut tracer, attr, &guards).into_iter().filter(is_passed) {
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
    let mut blamed: Vec<Misfit> = blamed.into_values().collect();
    blamed.sort_by_key(|misfit| misfit.cause);
    found.extend(blamed.into_iter().map(Finding::Fault));
    found
}

/// Whether the culprit is not the argument itself, but a formation somewhere inside it.
fn is_nested_formation(engine: &Engine<'_>, fault: Fault, cause: ExprId) -> bool {
    let passed = engine.outcomes.get(cause).map_or(&[][..], |outcome| &outcome.value.choices);
    let object = fault.culprit.object;
    let is_local = engine.shapes[object].unit == HOME && engine.layout(object).path.is_none();
    is_local && !passed.iter().any(|choice| choice.object == object)
}

/// Whether the site is in another file, and fails there whatever it is given.
fn fails_alone(engine: &Engine<'_>, fault: Fault) -> bool {
    if fault.site.0 == HOME || fault.needs_demand() || fault.culprit.via.is_some() && fault.certain {
        return false;
    }
    let mut alone = Engine::new(engine.db, engine.unit(fault.site.0).file);
    let Some(owner) = alone.unit(HOME).names.scope(fault.site.1).and_then(|scope| alone.generic(scope))
    else {
        return false;
    };
    alone.evaluate(alone.place(owner), fault.site.1).faults.iter().any(|own| own.site == (HOME, fault.site.1))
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
        let gives = engine.outcomes.get(id).is_some_and(|outcome| {
            outcome.value.choices.iter().any(|choice| choice.object == fault.culprit.object)
        });
        if gives && unit.module.formation(id).is_none() {
            return Some(id);
        }
        if seen.insert(id) && seen.len() < 10_000 {
            unit.module.for_each_child(id, |child| pending.push_back(child));
            if let Some(&crate::Resolution::Attr { attr, .. }) = unit.names.resolution(id) {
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
    Misfit { kind: fault.kind, site, cause, culprit, vacant, certain: fault.certain, partial: fault.partial }
}
