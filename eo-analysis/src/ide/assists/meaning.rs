//! The guard of the refactorings: the edited text must have the core form that was meant.

use eo_syntax::{Arg, AttrId, AttrKind, Dialect, Edit, Expr, ExprId, Module, Parse, Severity, Tree, Version};

use crate::ide::source::Source;
use crate::rewrites::edited;

/// How the core form after the edits may differ.
#[derive(Clone, Copy)]
pub(super) enum Difference<'a> {
    None,
    /// An attribute of this new name holds what its uses were.
    Added(&'a str),
    /// The uses of this attribute are its value.
    Removed(AttrId),
    /// Each of these formations or applications has, for each free attribute or argument, the one at that
    /// old position or else a new one.
    Reordered(Orders<'a>),
}

type Orders<'a> = &'a [(ExprId, &'a [Option<usize>])];

pub(super) fn keeps_meaning(source: Source<'_>, edits: &[Edit], difference: Difference<'_>) -> bool {
    let Some(tree) = edited(source.text, edits).map(Tree::new) else { return false };
    let is_kept_in = |&version: &Version| {
        let before = Parse::new(source.tree, Dialect::pinned(version));
        is_kept(source, &before, &tree, difference)
    };
    if let Difference::Reordered(orders) = difference {
        let after = Parse::new(&tree, source.parse.dialect);
        return errors(&after) <= errors(source.parse) && is_reordered(source.module, &after.module, orders);
    }
    is_kept(source, source.parse, &tree, difference)
        && source.file.bounding_versions(source.db).iter().all(is_kept_in)
}

fn errors(parse: &Parse) -> usize {
    parse.errors.iter().filter(|error| error.severity == Severity::Error).count()
}

/// Whether two core forms are the same but for the `orders` of the first.
fn is_reordered(before: &Module, after: &Module, orders: Orders<'_>) -> bool {
    let names = |module: &Module, id| {
        let attrs =
            module.attrs_of(id).iter().map(|&attr| &module.attrs[attr]).filter(|it| !it.is_receiver());
        Vec::from_iter(attrs.map(|it| it.written_name().cloned()))
    };
    let children = |module: &Module, id| {
        let mut all = Vec::new();
        module.for_each_child(id, |child| all.push(child));
        all
    };
    let mut pending = vec![(before.root, after.root)];
    while let Some((old, new)) = pending.pop() {
        let order = orders.iter().find(|it| it.0 == old).map(|it| it.1);
        let is_same = match (&before.exprs[old], &after.exprs[new], order) {
            (&Expr::Apply { head, .. }, _, Some([])) => {
                pending.push((head, new));
                continue;
            }
            (Expr::Apply { head, args }, Expr::Apply { head: new_head, args: new_args }, Some(order)) => {
                pending.push((*head, *new_head));
                pending.extend(
                    order
                        .iter()
                        .zip(new_args)
                        .filter_map(|(old, new)| Some((args[(*old)?].value, new.value))),
                );
                if order.len() == new_args.len() { continue } else { false }
            }
            (Expr::Formation(_), Expr::Formation(_), Some(order)) => {
                let (old, new) = (names(before, old), names(after, new));
                new.len() >= order.len()
                    && order
                        .iter()
                        .zip(&new)
                        .all(|(position, name)| position.is_none_or(|it| old[it] == *name))
            }
            (Expr::Formation(_), Expr::Formation(_), None) => names(before, old) == names(after, new),
            (Expr::Dispatch { name, .. }, Expr::Dispatch { name: other, .. }, _) => name == other,
            (old @ (Expr::Name(_) | Expr::Data(_)), new, _) => old == new,
            (old, new, _) => std::mem::discriminant(old) == std::mem::discriminant(new),
        };
        let (old, new) = (children(before, old), children(after, new));
        if !is_same || old.len() != new.len() {
            return false;
        }
        pending.extend(old.into_iter().zip(new));
    }
    true
}

/// `before` is the file as one version reads it.
fn is_kept(source: Source<'_>, before: &Parse, tree: &Tree, difference: Difference<'_>) -> bool {
    let after = Parse::new(tree, before.dialect);
    let (removed, added) = match difference {
        Difference::None | Difference::Reordered(_) => (None, None),
        Difference::Removed(attr) => {
            let same = before.source_map.attrs.iter().find(|(_, it)| it.name == source.map.attrs[attr].name);
            (same.map(|(id, _)| id), None)
        }
        Difference::Added(name) => {
            (None, after.module.attrs.iter().find(|(_, it)| it.name == name).map(|(id, _)| id))
        }
    };
    errors(&after) <= errors(before)
        && after.source_map.comments.len() == source.map.comments.len()
        && spelled(&before.module, removed) == spelled(&after.module, added)
}

/// The core form as a flat list of words, with the uses of `inlined` replaced by its value.
fn spelled(module: &Module, inlined: Option<AttrId>) -> Vec<String> {
    let name = |attr: AttrId| module.attrs[attr].written_name().cloned().unwrap_or_default();
    let marks =
        |args: &[Arg]| args.iter().map(|arg| format!("{:?} {}", arg.binding, arg.spread)).collect::<Vec<_>>();
    let mut words = Vec::new();
    // With each expression goes whether the name of `inlined` means that attribute there.
    let mut pending: Vec<(ExprId, bool)> = vec![(module.root, false)];
    while let Some((id, mut in_reach)) = pending.pop() {
        let mut children = Vec::new();
        module.for_each_child(id, |child| children.push(child));
        words.push(match &module.exprs[id] {
            Expr::Name(used) if in_reach && inlined.is_some_and(|attr| name(attr) == *used) => {
                pending
                    .extend(inlined.and_then(|attr| module.attrs[attr].value()).map(|value| (value, false)));
                continue;
            }
            Expr::Formation(formation) => {
                if let Some(namesake) =
                    formation.attrs.iter().find(|&&attr| inlined.is_some_and(|it| name(it) == name(attr)))
                {
                    in_reach = Some(*namesake) == inlined;
                }
                children.retain(|&child| inlined.and_then(|attr| module.attrs[attr].value()) != Some(child));
                let attrs =
                    formation.attrs.iter().filter(|&&attr| Some(attr) != inlined).map(|&attr| match &module
                        .attrs[attr]
                        .kind
                    {
                        AttrKind::Bound { constant, .. } => format!("{} {constant}", name(attr)),
                        AttrKind::Test { must_fail, .. } => format!("test {} {must_fail}", name(attr)),
                        free => format!("{} {free:?}", name(attr)),
                    });
                format!("formation {:?} {:?}", formation.atom, attrs.collect::<Vec<_>>())
            }
            Expr::Apply { args, .. } => format!("apply {:?}", marks(args)),
            Expr::Tuple(items) => format!("tuple {:?}", marks(items)),
            Expr::Dispatch { name, fragile, .. } => format!("dispatch {name} {fragile}"),
            Expr::Attr(attr) => format!("attribute {}", name(*attr)),
            Expr::Copy(_) => "copy".to_owned(),
            leaf => format!("{leaf:?}"),
        });
        pending.extend(children.into_iter().map(|child| (child, in_reach)));
    }
    words
}
