//! From 0.62 whoever recovers from a failure cannot read its cause. Where a handler did, the cause now
//! goes through the block of the cells.
//!
//! ```eo-0.45.0
//! # Reports.
//! [] > app
//!   try > @
//!     error "no"
//!     cause > [cause]
//!     true
//! ```
//!
//! ```eo-0.63.0
//! # Reports.
//!
//! malloc.of > [] > app
//!   16
//!   compat.caught > [heap]
//!     heap
//!     compat.raise
//!       heap
//!       "no"
//!     I
//! ```

use eo_syntax::{Name, TextRange};
use rustc_hash::FxHashSet;

use super::Remark;
use crate::known::Data;
use crate::support;
use crate::tree::{Attr, Kind, Node, Unit};

pub fn run(units: &mut [Unit], remarks: &mut Vec<Remark>) {
    let related = related_objects(units);
    let (mut payloads, mut raises) = (Vec::new(), false);
    for unit in units.iter_mut().filter(|unit| !support::holds(unit)) {
        let (file, paths) =
            (unit.input, unit.objects.iter().map(|it| unit.path_of(&it.name)).collect::<Vec<_>>());
        let objects = unit.objects.iter_mut().zip(paths).filter(|(_, path)| related.contains(path));
        for value in objects.filter_map(|(object, _)| object.value.as_mut()) {
            value.rewrite(&mut |node| {
                if matches!(node.head().kind, Kind::Bottom) && node.args().len() == 1 {
                    raises = true;
                    remarks.extend(raise(node, &mut payloads).map(|remark| Remark { file, ..remark }));
                }
            });
        }
    }
    for unit in units {
        let file = unit.input;
        unit.rewrite(&mut |node| {
            if is_catch(node) {
                let reason =
                    "if an object of the library fails here, the handler gets a fixed text for the cause";
                let advice = (!raises).then(|| "have the handler do without the cause".to_owned());
                remarks.push(Remark { file, at: node.at, reason: reason.into(), advice });
                unpack(&mut node.args_mut()[2].value, &payloads);
            }
        });
    }
}

fn is_catch(node: &Node) -> bool {
    node.args().len() == 3 && node.head().global_path() == Some(&support::path("caught"))
}

/// The objects whose handlers read a cause, those that lead to them, and all that any of these lead to.
fn related_objects(units: &[Unit]) -> FxHashSet<Name> {
    let (mut edges, mut found) = (Vec::new(), FxHashSet::default());
    for unit in units {
        for object in &unit.objects {
            let path = unit.path_of(&object.name);
            object.value.iter().for_each(|value| {
                value.walk(&mut |node| {
                    edges.extend(node.global_path().map(|used| (path.clone(), used.clone())));
                    found.extend(is_catch(node).then(|| path.clone()));
                });
            });
        }
    }
    let backwards: Vec<_> = edges.iter().map(|(user, used)| (used.clone(), user.clone())).collect();
    for edges in [backwards, edges] {
        while let Some((_, next)) =
            edges.iter().find(|(from, to)| found.contains(from) && !found.contains(to))
        {
            found.insert(next.clone());
        }
    }
    found
}

fn label(index: usize) -> Node {
    Node::text(&format!("failure {}", index + 1))
}

/// A cause that is a formation cannot be stored, so a label is, and each handler has the formation itself.
fn raise(node: &mut Node, payloads: &mut Vec<Node>) -> Option<Remark> {
    let mut cause = node.take_call().1.remove(0).value;
    let is_text =
        cause.known.data == Data::TEXT || cause.known.data == Data::UNKNOWN && cause.known.is_shapeless;
    let is_fixed = !cause.looks_outward();
    if !is_text && is_fixed {
        payloads.push(std::mem::replace(&mut cause, label(payloads.len())));
    }
    node.replace(Node::support("raise").of([Node::heap(), cause]));
    let reason = "a cause can only be text now, and a handler may need more of this one".into();
    let advice = Some("give the cause as text, or return it in place of failing".into());
    (!is_text && !is_fixed).then_some(Remark { file: None, at: node.at, reason, advice })
}

fn unpack(handler: &mut Node, payloads: &[Node]) {
    if payloads.is_empty() {
        return;
    }
    let choose = |text: &Node| {
        payloads.iter().enumerate().rfold(text.clone(), |other, (index, payload)| {
            let payload = Node { at: TextRange::default(), ..payload.clone() };
            text.clone().dot("eq").of([label(index)]).dot("if").of([payload, other])
        })
    };
    match handler.formation_mut().filter(|it| it.params().count() == 1) {
        Some(formation) => {
            let name = formation.spare_name("label");
            let param = std::mem::replace(&mut formation.attrs[0], Attr::free(&name));
            formation.attrs.push(Attr::bound(&param.name, choose(&formation.scope.local(&name))));
        }
        None => handler.map(|handler| Node::function(&["label"], |text| handler.of([choose(&text[0])]))),
    }
}
