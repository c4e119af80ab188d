//! Attributes that are defined only by each other.
//!
//! The graph has an edge only where one attribute cannot be had without another, whatever the
//! arguments and the data, so every cycle in it is certain never to end.

use eo_syntax::{Expr, ExprId, Feature};
use rustc_hash::{FxHashMap, FxHashSet};

use super::engine::Subject;
use super::parts::index;
use crate::database::Db;
use crate::file::{AttrRef, Origin};
use crate::names::Resolution;

/// What is asked of an attribute.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Need {
    Object,
    Data,
}

type Node = (AttrRef, Need);

#[derive(Clone, Copy, Default)]
enum Mark {
    #[default]
    New,
    OnPath(u32),
    Finished,
}

struct Graph<'a> {
    db: &'a dyn Db,
    home: Subject<'a>,
    /// The expressions of `home` that dataize both their receiver and their argument.
    arithmetic: &'a FxHashSet<ExprId>,
    own_marks: Vec<[Mark; 2]>,
    other_marks: FxHashMap<Node, Mark>,
    /// The edges that are still to be followed, of all the nodes on the path.
    edges: Vec<Node>,
    pending: Vec<(ExprId, Need)>,
}

/// Each cycle through the checked file, from its first attribute in that file.
pub(super) fn cycles(db: &dyn Db, home: Subject<'_>, arithmetic: &FxHashSet<ExprId>) -> Vec<Vec<AttrRef>> {
    let own_marks = vec![Default::default(); home.module.attrs.len()];
    let mut graph = Graph {
        db,
        home,
        arithmetic,
        own_marks,
        other_marks: FxHashMap::default(),
        edges: Vec::new(),
        pending: Vec::new(),
    };
    let mut reported: FxHashSet<AttrRef> = FxHashSet::default();
    let mut found = Vec::new();
    // Each node with where its edges start.
    let mut path: Vec<(Node, usize)> = Vec::new();
    for (attr, _) in home.module.attrs.iter() {
        graph.edges.push((AttrRef { file: home.file, attr }, Need::Data));
        while let Some(node) = graph.edges.pop() {
            match *graph.mark(node) {
                Mark::New => {
                    *graph.mark(node) = Mark::OnPath(path.len() as u32);
                    path.push((node, graph.edges.len()));
                    graph.add_edges(node);
                }
                Mark::OnPath(start) if !reported.contains(&node.0) => {
                    let mut cycle: Vec<AttrRef> =
                        path[start as usize..].iter().map(|(node, _)| node.0).collect();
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
                Mark::OnPath(_) | Mark::Finished => {}
            }
            while let Some((node, _)) = path.pop_if(|&mut (_, edges)| edges == graph.edges.len()) {
                *graph.mark(node) = Mark::Finished;
            }
        }
    }
    found
}

impl Graph<'_> {
    fn mark(&mut self, node @ (attr, need): Node) -> &mut Mark {
        if attr.file == self.home.file {
            &mut self.own_marks[index(attr.attr)][need as usize]
        } else {
            self.other_marks.entry(node).or_default()
        }
    }

    fn add_edges(&mut self, (AttrRef { file, attr }, need): Node) {
        let is_home = file == self.home.file;
        let within @ Subject { module, names, .. } =
            if is_home { self.home } else { Subject::whole(self.db, file) };
        let computes =
            |id: ExprId, need: Need| need == Need::Data && is_home && self.arithmetic.contains(&id);
        self.pending.extend(module.attrs[attr].value().map(|value| (value, need)));
        while let Some((id, need)) = self.pending.pop() {
            if let Some(target) = target(self.db, within, id) {
                self.edges.push((target, need));
                continue;
            }
            match &module.exprs[id] {
                _ if names.resolution(id).is_some() => {}
                Expr::Formation(formation) if need == Need::Data && formation.atom.is_none() => {
                    self.edges.extend(
                        within.layouts[id].decoratee.map(|attr| (AttrRef { file, attr }, Need::Data)),
                    );
                }
                Expr::Apply { head, args } => {
                    self.pending.push((*head, need));
                    self.pending.extend(computes(*head, need).then(|| (args[0].value, Need::Data)));
                }
                Expr::Dispatch { receiver, fragile: false, .. } => {
                    self.pending
                        .push((*receiver, if computes(id, need) { Need::Data } else { Need::Object }));
                }
                Expr::Copy(inner) => self.pending.push((*inner, need)),
                _ => {}
            }
        }
    }
}

/// The attribute that an expression simply names: `x`, `$.x`, `^.x`, `sibling.x`, or a project's object.
fn target(db: &dyn Db, within: Subject<'_>, id: ExprId) -> Option<AttrRef> {
    let Subject { file, module, names, layouts, .. } = within;
    match (names.resolution(id), &module.exprs[id]) {
        (Some(&Resolution::Attr { attr, .. }), _) => Some(AttrRef { file, attr }),
        (Some(Resolution::Global(path)), _) => {
            file.defining_file(db, path).filter(|other| other.origin(db) == Origin::Project)?;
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
            Some(AttrRef { file, attr: *layouts.get(formation?)?.named.get(name)? })
        }
        _ => None,
    }
}
