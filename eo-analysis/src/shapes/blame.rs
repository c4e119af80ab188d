//! Which expression of the checked file a fault is laid on: the one that its author has to change.

use std::collections::VecDeque;

use eo_syntax::{AttrId, Expr, ExprId};
use rustc_hash::FxHashSet;

use super::domain::*;
use super::engine::Engine;
use super::sorts::Sort;
use super::trial::Misfit;
use crate::file::Origin;
use crate::library::renamed::counterparts;
use crate::library::signature::Need;
use crate::names::Resolution;

/// The expression by which a fault that was met under `root` came about.
pub(super) fn blame(engine: &Engine<'_>, root: AttrId, fault: Fault) -> Option<ExprId> {
    match fault.kind {
        FaultKind::Unbound(_) => unfinished_call(engine, root, fault.culprit.object),
        _ => fault.culprit.via.map(|route| route.first).or((fault.site.0 == HOME).then_some(fault.site.1)),
    }
}

/// The expression that makes an object with a free attribute left: under the root, or in what that
/// refers to. Failing that, the nearest one that gives the object.
fn unfinished_call(engine: &Engine<'_>, root: AttrId, object: ObjectId) -> Option<ExprId> {
    let unit = engine.unit(HOME);
    let gives = |id: ExprId| engine.unfinished.contains(&(id, object));
    let own_name =
        engine.layout(object).attr.and_then(|attr| engine.unit_of(object).module.attrs[attr].written_name());
    // Each expression with whether it is applied, and so may be finished.
    let mut pending = VecDeque::from_iter(unit.module.attrs[root].value().map(|value| (value, false)));
    let (mut seen, mut givers, mut applied) = (FxHashSet::default(), Vec::new(), FxHashSet::default());
    while let Some((id, is_head)) = pending.pop_front().filter(|_| seen.len() < 10_000) {
        applied.extend(is_head.then_some(id));
        if !seen.insert((id, is_head)) {
            continue;
        }
        engine.read_expr(HOME, id);
        givers.extend((gives(id) && !is_head && unit.module.formation(id).is_none()).then_some(id));
        let head = if let Expr::Apply { head, .. } = unit.module.exprs[id] { Some(head) } else { None };
        unit.module.for_each_child(id, |child| pending.push_back((child, Some(child) == head)));
        if let Some(&Resolution::Attr { attr, .. }) = unit.names.resolution(id) {
            engine.read_attr(HOME, attr);
            pending.extend(unit.module.attrs[attr].value().map(|value| (value, is_head)));
        }
    }
    let makes = |&id: &ExprId| match (&unit.module.exprs[id], unit.names.resolution(id)) {
        _ if applied.contains(&id) => false,
        (_, Some(Resolution::Global(_))) => true,
        (Expr::Apply { args, .. }, _) => !args.iter().any(|arg| gives(arg.value)),
        (Expr::Name(name) | Expr::Dispatch { name, .. }, _) => Some(name) == own_name,
        _ => false,
    };
    givers.iter().copied().find(makes).or(givers.first().copied())
}

/// The expression to change: the `cause` that a fault came by, unless another is the likelier mistake.
/// `answered` has the dispatches that some receiver fits.
pub(super) fn line_to_change(
    engine: &mut Engine<'_>,
    fault: Fault,
    cause: ExprId,
    answered: &FxHashSet<ExprId>,
) -> ExprId {
    let (unit, (at, site), culprit) = (engine.unit(HOME), fault.site, Value::of(fault.culprit.object));
    let (sort, last) = (engine.only_sort(&culprit), fault.culprit.via.map_or(cause, |route| route.last));
    let last = match (fault.kind, &unit.module.exprs[last]) {
        (FaultKind::Placeholder { index, .. }, Expr::Tuple(items)) => {
            items.get(index as usize).map_or(last, |it| it.value)
        }
        _ => last,
    };
    let literal = engine.spelling_of(&culprit).and_then(|(spelling, _)| spelling.literal);
    match (fault.kind, &engine.unit(at).module.exprs[site]) {
        (FaultKind::Unmet(need) | FaultKind::Placeholder { need, .. } | FaultKind::Unlike(need), _) => {
            let is_for_number = matches!(need, Need::Number | Need::Int | Need::Float | Need::Count);
            // A number that comes back out of a call is put into words where it is used.
            let goes_inwards =
                unit.names.scopes(last).skip(1).any(|scope| Some(scope) == unit.names.scope(cause));
            let is_for_text = need == Need::String && sort != Some(Sort::String) && !goes_inwards;
            let is_used_wrongly = is_for_text || !is_direct(engine, cause, fault.culprit.object);
            literal.filter(|_| is_for_number).unwrap_or(if is_used_wrongly { last } else { cause })
        }
        (FaultKind::Missing, Expr::Dispatch { name, .. }) if sort.is_some() => {
            let mut has = |value: &Value, name: &str| {
                engine.taken(value, name, fault.site).faults.iter().all(|it| it.site != fault.site)
            };
            if at == HOME && counterparts(name).iter().any(|other| has(&culprit, &other.name)) {
                return site;
            }
            let number = engine.plain(Need::Count);
            if let Some(literal) =
                literal.filter(|_| engine.taken(&number, name, fault.site).faults.is_empty())
            {
                return literal;
            }
            // A body is written for the data that it is handed, and nothing that gets there fits.
            let body = unit.names.scope(site).filter(|_| at == HOME && !answered.contains(&site));
            let holder = body.and_then(|scope| engine.generic(scope)).map(|body| engine.layout(body).attr);
            let is_body =
                holder.is_some_and(|attr| attr.is_none_or(|attr| unit.module.attrs[attr].anonymous));
            if is_body && !matches!(unit.module.exprs[cause], Expr::Data(_)) { site } else { cause }
        }
        // The attribute is the library's, whichever object it was taken from.
        (
            FaultKind::Surplus(_) | FaultKind::UnknownBinding(_) | FaultKind::Rebound(_),
            &Expr::Apply { head, .. },
        ) if at == HOME
            && matches!(unit.module.exprs[head], Expr::Dispatch { .. })
            && engine.unit_of(fault.culprit.object).file.origin(engine.db) != Origin::Project =>
        {
            site
        }
        _ => cause,
    }
}

/// Whether an expression gives the object itself, and not something that holds it.
pub(super) fn is_direct(engine: &mut Engine<'_>, expr: ExprId, object: ObjectId) -> bool {
    let value = engine.outcome_of(expr).unwrap_or_default();
    value.choices.is_empty() || engine.only_sort(&value) == engine.only_sort(&Value::of(object))
}

/// Whether a fault says more than one that is known at the same place. What a signature asks for is plainer
/// than what then goes wrong in the body; and where something else minds the value too, a placeholder is right.
pub(super) fn is_clearer(fault: Fault, known: &Misfit) -> bool {
    let rank = |kind: FaultKind, certain| {
        (!matches!(kind, FaultKind::Placeholder { .. }), kind.is_of_data(), certain)
    };
    rank(fault.kind, fault.certain) > rank(known.kind, known.certain)
}
