//! Tries out the attributes of the checked file, as a run of each would.

use eo_syntax::{AttrId, Expr, ExprId};
use rustc_hash::FxHashSet;

use super::domain::*;
use super::engine::Engine;
use super::guards::Guards;

/// Reads and dataizes one attribute of the checked file, and gives the faults on the way.
/// Adds to `optional` its expressions that a run may never read.
pub(super) fn probe(
    engine: &mut Engine<'_>,
    attr: AttrId,
    guards: &Guards,
    optional: &mut FxHashSet<ExprId>,
) -> Vec<Fault> {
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
    let mut faults = probe_calls(engine, expr, guards, optional);
    let mut add = |found: Vec<Fault>| {
        let sure = !guards.conditional.contains(&expr);
        found
            .into_iter()
            .for_each(|fault| add_fault(&mut faults, Fault { certain: fault.certain && sure, ..fault }));
    };
    if declared.is_test() {
        add(engine.demand_data(&value.via(engine.route(HOME, expr)), (HOME, expr)));
        return faults;
    }
    add(value.faults.clone());
    let waits = |choice: &Choice| engine.shapes[choice.object].slots.contains(&Slot::Unbound);
    // A program's own value is sure to be dataized. Any other object may only be asked for attributes.
    let is_main = declared.name == "@" && engine.unit(HOME).names.scope(declared.owner) == Some(module.root);
    if module.formation(expr).is_none()
        && (is_main || !value.choices.iter().any(waits) && !engine.may_only_hold(&value))
    {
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
///
/// Arguments are lazy. The library is known to read those that it does not choose between, and the
/// elements of a tuple among them. What fails in any other is certain only if a run is seen to get there.
fn probe_calls(
    engine: &mut Engine<'_>,
    root: ExprId,
    guards: &Guards,
    optional: &mut FxHashSet<ExprId>,
) -> Vec<Fault> {
    let module = engine.unit(HOME).module;
    let mut faults = Vec::new();
    let mut pending = vec![(root, false)];
    while let Some((id, is_argument)) = pending.pop() {
        if module.formation(id).is_some() || guards.expected.contains(&id) {
            continue;
        }
        let (head, reads_parts) = match module.exprs[id] {
            Expr::Apply { head, .. } => (Some(head), is_library(engine, head)),
            Expr::Tuple(_) => (None, is_argument),
            _ => (None, true),
        };
        let is_optional = optional.contains(&id);
        module.for_each_child(id, |child| {
            optional.extend((is_optional || !reads_parts && Some(child) != head).then_some(child));
            pending.push((child, head.is_some_and(|head| head != child)));
        });
        if matches!(module.exprs[id], Expr::Apply { .. }) {
            probe_unused(engine, id).into_iter().for_each(|fault| add_fault(&mut faults, fault));
        }
        let (Expr::Apply { args, .. } | Expr::Tuple(args)) = &module.exprs[id] else { continue };
        for arg in args
            .iter()
            .filter(|arg| matches!(module.exprs[arg.value], Expr::Apply { .. } | Expr::Dispatch { .. }))
        {
            let Some(value) = engine.outcomes.get(&arg.value).map(|outcome| outcome.value.clone()) else {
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
            let sure = !guards.conditional.contains(&arg.value) && !optional.contains(&arg.value);
            // A fallback that is left out is read only by those who go on to use the result.
            for fault in found.into_iter().filter(|fault| !matches!(fault.kind, FaultKind::Unbound(_))) {
                add_fault(&mut faults, Fault { certain: fault.certain && sure, ..fault });
            }
        }
    }
    faults
}

fn is_library(engine: &Engine<'_>, callee: ExprId) -> bool {
    engine.outcomes.get(&callee).is_some_and(|outcome| {
        let is_library = |choice: &Choice| engine.unit_of(choice.object).stands_for_library();
        !outcome.value.choices.is_empty() && outcome.value.choices.iter().all(is_library)
    })
}

/// What would fail if the attributes of an object that has just been given its arguments were used.
/// The library's objects are left out: they offer far more than any one use needs.
fn probe_unused(engine: &mut Engine<'_>, application: ExprId) -> Vec<Fault> {
    let made =
        engine.outcomes.get(&application).map(|outcome| outcome.value.choices.clone()).unwrap_or_default();
    let mut faults = Vec::new();
    for Choice { object, .. } in made {
        let (unit, id, layout) = (engine.unit_of(object), engine.shapes[object].unit, engine.layout(object));
        if layout.is_function
            || engine.shapes[object].slots.contains(&Slot::Unbound)
            || unit.stands_for_library()
        {
            continue;
        }
        for &attr in engine.members(object) {
            if !engine.has_fuel() {
                break;
            }
            engine.read_attr(id, attr);
            let declared = &unit.module.attrs[attr];
            let Some(expr) = declared.value().filter(|_| !declared.anonymous && !declared.is_test()) else {
                continue;
            };
            let value = match unit.module.formation(expr) {
                Some(_) => Value::of(engine.instance(id, expr, object, Slot::Any)),
                None => engine.attribute(object, attr),
            };
            let found = engine.dataize(&value).0;
            let found = found.into_iter().filter(|fault| {
                (fault.kind == FaultKind::Missing || fault.kind.is_of_data())
                    && fault.certain
                    && (fault.culprit.via.is_some() || !engine.tracing)
            });
            // It counts as partial: running the program need not show it.
            faults.extend(found.map(|fault| Fault { certain: false, partial: true, ..fault }));
        }
    }
    faults
}
