//! The faults of one file, without positions, so that they survive edits that only move code.

use eo_syntax::{AttrId, Expr, ExprId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cycles;
use super::domain::*;
use super::engine::{Engine, HOME};
use super::guards::{Guards, Tested};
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
                && (fault.partial || is_nested_formation(&tracer, fault, cause))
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

/// Reads and dataizes one attribute of the checked file, and gives the faults on the way.
pub(super) fn probe(engine: &mut Engine<'_>, attr: AttrId, guards: &Guards) -> Vec<Fault> {
    let module = engine.unit(HOME).module;
    let declared = &module.attrs[attr];
    let (Some(owner), Some(expr)) = (engine.generic(declared.owner), declared.value()) else {
        return Vec::new();
    };
    engine.refuel();
    let value = engine.attribute(owner, attr);
    if guards.expected.contains(&expr) {
        return Vec::new();
    }
    let mut faults = probe_calls(engine, expr, guards);
    let mut add = |found: Vec<Fault>| {
        let sure = !guards.conditional.contains(&expr);
        found
            .into_iter()
            .for_each(|fault| add_fault(&mut faults, Fault { certain: fault.certain && sure, ..fault }));
    };
    if declared.is_test() {
        add(engine.demand_data(&value.via(engine.tracing.then_some(expr)), (HOME, expr)));
        return faults;
    }
    add(value.faults.clone());
    let waits = |choice: &Choice| engine.shapes[choice.object].slots.contains(&Slot::Unbound);
    // A program's own value is sure to be dataized. Any other object may only be asked for attributes.
    let is_main = declared.name == "@" && engine.unit(HOME).names.scope(declared.owner) == Some(module.root);
    if module.formation(expr).is_none() && (is_main || !value.choices.iter().any(waits)) {
        let found = engine.dataize(&value).0.into_iter();
        let own_gap = |fault: &Fault| {
            matches!(fault.kind, FaultKind::Unbound(_)) && value.choices.contains(&fault.culprit)
        };
        add(found.filter(|fault| is_main || !own_gap(fault)).collect());
    }
    faults
}

/// Dataizes each finished call inside an expression, since the run may lose sight of one that goes
/// into an atom or into something unknown.
fn probe_calls(engine: &mut Engine<'_>, root: ExprId, guards: &Guards) -> Vec<Fault> {
    let module = engine.unit(HOME).module;
    let mut faults = Vec::new();
    let mut pending = vec![root];
    while let Some(id) = pending.pop() {
        if module.formation(id).is_some() || guards.expected.contains(&id) {
            continue;
        }
        module.for_each_child(id, |child| pending.push(child));
        if matches!(module.exprs[id], Expr::Apply { .. }) {
            probe_unused(engine, id).into_iter().for_each(|fault| add_fault(&mut faults, fault));
        }
        let (Expr::Apply { args, .. } | Expr::Tuple(args)) = &module.exprs[id] else { continue };
        for arg in args
            .iter()
            .filter(|arg| matches!(module.exprs[arg.value], Expr::Apply { .. } | Expr::Dispatch { .. }))
        {
            let Some(value) = engine.outcomes.get(arg.value).map(|outcome| outcome.value.clone()) else {
                continue;
            };
            let is_call = |choice: &Choice| {
                engine.layout(choice.object).is_function
                    && !engine.shapes[choice.object].slots.contains(&Slot::Unbound)
            };
            if guards.expected.contains(&arg.value) {
                continue;
            }
            let found =
                if value.choices.iter().all(is_call) { engine.dataize(&value).0 } else { value.faults };
            let sure = !guards.conditional.contains(&arg.value);
            // A fallback that is left out is read only by those who go on to use the result.
            for fault in found.into_iter().filter(|fault| !matches!(fault.kind, FaultKind::Unbound(_))) {
                add_fault(&mut faults, Fault { certain: fault.certain && sure, ..fault });
            }
        }
    }
    faults
}

/// What would fail if the attributes of an object that has just been given its arguments were used.
/// The library's objects are left out: they offer far more than any one use needs.
fn probe_unused(engine: &mut Engine<'_>, application: ExprId) -> Vec<Fault> {
    let made = engine.outcomes.get(application).map(|outcome| outcome.value.choices.clone()).unwrap_or_default();
    let mut faults = Vec::new();
    for Choice { object, .. } in made {
        let (unit, id, layout) = (engine.unit_of(object), engine.shapes[object].unit, engine.layout(object));
        if layout.is_function || engine.shapes[object].slots.contains(&Slot::Unbound) || unit.file.stands_for_library(engine.db) {
            continue;
        }
        for &attr in &engine.formation(object).attrs {
            let declared = &unit.module.attrs[attr];
            let Some(expr) = declared.value().filter(|_| !declared.anonymous && !declared.is_test()) else { continue };
            let value = match unit.module.formation(expr) {
                Some(_) => Value::of(engine.instance(id, expr, object, Slot::Any)),
                None => engine.attribute(object, attr),
            };
            let found = engine.dataize(&value).0;
            let found = found.into_iter().filter(|fault| fault.kind == FaultKind::Missing && fault.certain && (fault.culprit.via.is_some() || !engine.tracing));
            // It counts as partial: running the program need not show it.
            faults.extend(found.map(|fault| Fault { certain: false, partial: true, ..fault }));
        }
    }
    faults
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
