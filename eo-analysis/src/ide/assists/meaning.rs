//! The guard of the refactorings: the edited text must have the core form that was meant.

use eo_syntax::{Arg, AttrId, AttrKind, Edit, Expr, ExprId, Module, Parse, Severity, Tree};

use crate::ide::source::Source;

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
    let mut text = source.text.to_owned();
    let mut ordered: Vec<&Edit> = edits.iter().collect();
    ordered.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
    if ordered.windows(2).any(|pair| pair[0].range.end() > pair[1].range.start()) {
        return false;
    }
    for edit in ordered.into_iter().rev() {
        text.replace_range(std::ops::Range::<usize>::from(edit.range), &edit.text);
    }
    let after = Parse::new(&Tree::new(text), source.parse.dialect);
    let errors =
        |parse: &Parse| parse.errors.iter().filter(|error| error.severity == Severity::Error).count();
    let (removed, added) = match difference {
        Difference::None => (None, None),
        Difference::Removed(attr) => (Some(attr), None),
        Difference::Added(name) => {
            (None, after.module.attrs.iter().find(|(_, it)| it.name == name).map(|(id, _)| id))
        }
    };
    errors(&after) <= errors(source.parse)
        && after.source_map.comments.len() == source.map.comments.len()
        && spelled(source.module, removed) == spelled(&after.module, added)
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
