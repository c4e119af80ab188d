//! Memory has been scoped since 0.37. Each program and test that needs cells allocates one block for them,
//! and hands it to the top-level objects that need it, as their first argument.
//!
//! ```eo-0.28.14
//! [start] > counter
//!   memory start > count
//!
//! [] > app
//!   (counter 1).count > @
//! ```
//!
//! ```eo-0.62.1
//! number > [] > app
//!   malloc.of
//!     16
//!     count. > [heap]
//!       counter heap 1
//!
//! [heap start] > counter
//!   compat.cell > count
//!     heap
//!     number
//!     start
//! ```

use eo_syntax::Name;
use rustc_hash::FxHashSet;

use super::Remark;
use crate::known::Data;
use crate::support;
use crate::tree::{Attr, Formation, Kind, Node, Scope, Unit};

/// The first bytes of the block are the slot of a failure's cause.
const RESERVED: i64 = 16;

pub fn run(units: &mut [Unit], remarks: &mut Vec<Remark>) {
    let takers = takers(units);
    for unit in units {
        let (file, paths) =
            (unit.input, unit.objects.iter().map(|it| unit.path_of(&it.name)).collect::<Vec<_>>());
        for (object, path) in unit.objects.iter_mut().zip(paths) {
            let Some(value) = &mut object.value else { continue };
            value.rewrite(&mut |node| {
                if node.global_path().is_some_and(|path| takers.contains(path)) {
                    node.map(|object| object.of([Node::heap()]));
                } else if node.head().args().first().is_some_and(|arg| matches!(arg.value.kind, Kind::Heap)) {
                    let (head, args) = node.take_call();
                    node.replace(head.applied(args));
                }
            });
            value.rewrite(&mut |node| {
                let tests =
                    node.formation_mut().into_iter().flat_map(|it| &mut it.attrs).filter(|it| it.is_test());
                tests.filter_map(|test| test.value.as_mut()).filter(|it| has_heap(it)).for_each(allocate);
            });
            if takers.contains(&path) {
                let formation = as_formation(value);
                let name = formation.spare_name("heap");
                let (reason, advice) = match formation.params().next() {
                    None if formation.attr("@").is_none() => (
                        format!(
                            "`{}` existed once, and now each use of it has cells of its own",
                            object.name
                        ),
                        Some("make it once, in the program, and pass it on".to_owned()),
                    ),
                    _ => (
                        format!("`{}` now takes the block for its cells as its first argument", object.name),
                        None,
                    ),
                };
                remarks.extend(file.map(|_| Remark { file, at: object.at, reason, advice }));
                provide(formation, &name);
            } else if has_heap(value) {
                // A block gives plain bytes. What a loop gives is taken for a truth even where it is none.
                let data = as_formation(value).attr("@").and_then(|it| Some(it.value.as_ref()?.known.data));
                allocate(value);
                let body = as_formation(value).attrs.iter_mut().find(|attr| attr.name == "@");
                let body = body.and_then(|attr| attr.value.as_mut());
                body.into_iter()
                    .zip(data.filter(|&it| it != Data::BOOL))
                    .for_each(|(body, data)| *body = body.take().typed(data));
            }
        }
    }
}

fn has_heap(node: &Node) -> bool {
    node.any(&|node| matches!(node.kind, Kind::Heap))
}

/// The top-level objects that need the block and do not allocate it.
fn takers(units: &[Unit]) -> FxHashSet<Name> {
    let mut used = FxHashSet::default();
    units.iter().for_each(|unit| unit.walk(&mut |node| used.extend(node.global_path())));
    let (mut takers, mut edges) = (FxHashSet::default(), Vec::new());
    for unit in units.iter().filter(|unit| !support::holds(unit)) {
        for (object, value) in unit.objects.iter().filter_map(|it| Some((it, it.value.as_ref()?))) {
            let path = unit.path_of(&object.name);
            let is_main = ["main", "app"].contains(&&*object.name)
                || value.formation().is_some_and(|it| it.attr("args").is_some());
            if unit.input.is_some() && object.is_program() && (is_main || !used.contains(&path)) {
                continue;
            }
            value.walk_code(&mut |node| {
                takers.extend(matches!(node.kind, Kind::Heap).then(|| path.clone()));
                edges.extend(node.global_path().map(|other| (path.clone(), other)));
            });
        }
    }
    while let Some((user, _)) =
        edges.iter().find(|(user, other)| takers.contains(*other) && !takers.contains(user))
    {
        takers.insert(user.clone());
    }
    takers
}

fn as_formation(node: &mut Node) -> &mut Formation {
    if node.formation().is_none() {
        *node = Scope::fresh().with([Attr::bound("@", node.take())]);
    }
    node.formation_mut().expect("it is one now")
}

/// Makes the block the first free attribute.
fn provide(formation: &mut Formation, name: &str) {
    let scope = formation.scope;
    for value in formation.attrs.iter_mut().filter_map(|attr| attr.value.as_mut()) {
        value.rewrite(&mut |node| {
            if matches!(node.kind, Kind::Heap) {
                *node = scope.local(name);
            }
        });
    }
    formation.attrs.insert(0, Attr::free(name));
}

/// Moves the body of a program or a test into the scope of a new block.
fn allocate(node: &mut Node) {
    let inner = as_formation(node);
    let (old, outer) = (inner.scope, Scope::fresh());
    let kept: Vec<Attr> = inner.attrs.extract_if(.., |attr| attr.value.is_none() || attr.is_test()).collect();
    let name = inner.spare_name("heap");
    provide(inner, &name);
    let is_kept = |name: &Name| kept.iter().any(|attr| attr.name == *name && attr.value.is_none());
    node.rewrite(&mut |node| {
        if matches!(&node.kind, Kind::Local(scope, name) if *scope == old && is_kept(name))
            && let Kind::Local(scope, _) = &mut node.kind
        {
            *scope = outer;
        }
    });
    let (free, mut tests): (Vec<Attr>, Vec<Attr>) = kept.into_iter().partition(|attr| attr.value.is_none());
    for test in tests.iter_mut().filter_map(|test| test.value.as_mut()) {
        test.rewrite(&mut |node| match &mut node.kind {
            Kind::Local(scope, _) | Kind::Scope(scope) if *scope == old => *scope = outer,
            _ => {}
        });
    }
    let body = Node::library("malloc").dot("of").of([Node::whole(RESERVED), node.take()]);
    *node = outer.with(free.into_iter().chain([Attr::bound("@", body)]).chain(tests));
}
