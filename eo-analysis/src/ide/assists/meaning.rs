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
}

pub(super) fn keeps_meaning(source: Source<'_>, edits: &[Edit], difference: Difference<'_>) -> bool {
    let Some(tree) = edited(source.text, edits).map(Tree::new) else { return false };
    let is_kept_in = |&version: &Version| {
        let before = Parse::new(source.tree, Dialect::pinned(version));
        is_kept(source, &before, &tree, difference)
    };
    is_kept(source, source.parse, &tree, difference)
        && source.file.bounding_versions(source.db).iter().all(is_kept_in)
}

/// `before` is the file as one version reads it.
fn is_kept(source: Source<'_>, before: &Parse, tree: &Tree, difference: Difference<'_>) -> bool {
    let after = Parse::new(tree, before.dialect);
    let errors =
        |parse: &Parse| parse.errors.iter().filter(|error| error.severity == Severity::Error).count();
    let (removed, added) = match difference {
        Difference::None => (None, None),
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
