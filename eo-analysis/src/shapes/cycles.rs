//! Attributes that are defined only by each other.
//!
//! The graph has an edge only where one attribute cannot be had without another, whatever the
//! arguments and the data, so every cycle in it is certain never to end.

use eo_syntax::{AttrId, Expr, ExprId, Feature};
use rustc_hash::{FxHashMap, FxHashSet};

use super::domain::Content;
use super::engine::{Engine, HOME};
use crate::database::Db;
use crate::file::AttrRef;
use crate::names::Resolution;

/// What is asked of an attribute.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Need {
    Object,
    Data,
}

type Node = (AttrRef, Need);

/// Each cycle through the checked file, from its first attribute in that file.
pub(super) fn cycles(engine: &Engine<'_>) -> Vec<Vec<AttrRef>> {
    let home = engine.unit(HOME);
    let mut on_path: FxHashMap<Node, usize> = FxHashMap::default();
    let mut finished: FxHashSet<Node> = FxHashSet::default();
    let mut reported: FxHashSet<AttrRef> = FxHashSet::default();
    let mut found = Vec::new();
    for (attr, _) in home.module.attrs.iter() {
        let mut path: Vec<(Node, Vec<Node>)> = Vec::new();
        let mut next = Some((AttrRef { file: home.file, attr }, Need::Data));
        loop {
            match next.take() {
                Some(node) if finished.contains(&node) => {}
                Some(node) if on_path.contains_key(&node) && reported.contains(&node.0) => {}
                Some(node) if on_path.contains_key(&node) => {
                    let mut cycle: Vec<AttrRef> =
                        path[on_path[&node]..].iter().map(|(node, _)| node.0).collect();
                    cycle.dedup();
                    let first = (0..cycle.len())
                        .filter(|&at| cycle[at].file == home.file)
                        .min_by_key(|&at| cycle[at].attr);
                    if let Some(first) = first.filter(|_| !cycle.iter().any(|attr| reported.contains(attr))) {
                        cycle.rotate_left(first);
                        reported.extend(&cycle);
                        found.push(cycle);
                    }
                }
                Some(node) => {
                    on_path.insert(node, path.len());
                    path.push((node, needs(engine, node)));
                }
                None => {}
            }
            let Some((node, edges)) = path.last_mut() else { break };
            next = edges.pop();
            if next.is_none() {
                on_path.remove(node);
                finished.insert(*node);
                path.pop();
            }
        }
    }
    found
}

fn needs(engine: &Engine<'_>, (attr, need): Node) -> Vec<Node> {
    let db = engine.db;
    let (module, names) = (attr.file.module(db), attr.file.names(db));
    let is_home = attr.file == engine.unit(HOME).file;
    let mut edges = Vec::new();
    let mut pending: Vec<(ExprId, Need)> =
        module.attrs[attr.attr].value().map(|value| (value, need)).into_iter().collect();
    while let Some((id, need)) = pending.pop() {
        if let Some(target) = target(db, attr, id) {
            edges.push((target, need));
            continue;
        }
        match &module.exprs[id] {
            _ if names.resolution(id).is_some() => {}
            Expr::Formation(formation) if need == Need::Data && formation.atom.is_none() => {
                let decoratee = own_attribute(db, attr, id, "@");
                edges.extend(decoratee.map(|decoratee| (AttrRef { attr: decoratee, ..attr }, Need::Data)));
            }
            Expr::Apply { head, args } => {
                pending.push((*head, need));
                if need == Need::Data && is_home && is_arithmetic(engine, *head) {
                    pending.push((args[0].value, Need::Data));
                }
            }
            Expr::Dispatch { receiver, fragile: false, .. } => {
                let computes = need == Need::Data && is_home && is_arithmetic(engine, id);
                pending.push((*receiver, if computes { Need::Data } else { Need::Object }));
            }
            Expr::Copy(inner) => pending.push((*inner, need)),
            _ => {}
        }
    }
    edges
}

/// The attribute that an expression simply names: `x`, `$.x`, `^.x`, `sibling.x`, or a project's object.
fn target(db: &dyn Db, within: AttrRef, id: ExprId) -> Option<AttrRef> {
    let file = within.file;
    let (module, names) = (file.module(db), file.names(db));
    match (names.resolution(id), &module.exprs[id]) {
        (Some(&Resolution::Attr { attr, .. }), _) => Some(AttrRef { file, attr }),
        (Some(Resolution::Global(path)), _) => {
            file.defining_file(db, path).filter(|other| other.origin(db) == crate::Origin::Project)?;
            file.global(db, path).object
        }
        (None, Expr::Dispatch { receiver, name, .. }) => {
            let formation = match (&module.exprs[*receiver], names.resolution(*receiver)) {
                (Expr::This, _) => names.scope(id),
                (Expr::Home, _) => names.scopes(id).nth(1),
                (Expr::Parent, _) if file.dialect(db).version.has(Feature::FixedParent) => {
                    names.scopes(id).nth(1)
                }
                (_, Some(&Resolution::Attr { attr, .. })) => module.attrs[attr].value(),
                _ => None,
            };
            Some(AttrRef { file, attr: own_attribute(db, within, formation?, name)? })
        }
        _ => None,
    }
}

fn own_attribute(db: &dyn Db, within: AttrRef, formation: ExprId, name: &str) -> Option<AttrId> {
    super::layout::layouts(db, within.file.0).get(formation)?.named.get(name).copied()
}

/// An atom of a number, which dataizes both its receiver and its argument.
fn is_arithmetic(engine: &Engine<'_>, callee: ExprId) -> bool {
    let Some(value) = engine.outcomes.get(callee).map(|outcome| &outcome.value) else { return false };
    let of_number = |object: super::domain::ObjectId| {
        let parent =
            engine.shapes[object].parent.filter(|&parent| engine.shapes[parent].content == Content::Data);
        let path =
            parent.and_then(|parent| engine.layout(parent).path.as_deref()).map(crate::globals::last_segment);
        engine.formation(object).atom.is_some() && matches!(path, Some("number" | "int" | "float"))
    };
    !value.is_unknown()
        && !value.choices.is_empty()
        && value.choices.iter().all(|choice| of_number(choice.object))
}
