//! The guard for a version that has no canonical layout, whose names cannot be trusted to resolve as
//! today's do: attributes may change their order and arguments their lines, and nothing else.

use eo_syntax::{AttrId, AttrKind, Expr, ExprId, Module, Parse, SyntaxCode};

pub(crate) fn same_but_for_order(before: &Parse, after: &Parse) -> bool {
    let stray_dots =
        |parse: &Parse| parse.errors.iter().filter(|it| it.code == SyntaxCode::AmbiguousDot).count();
    let (left, right) = (&*before.module, &*after.module);
    stray_dots(before) == stray_dots(after)
        && (left == right
            || stray_dots(before) == 0
                && left.metas == right.metas
                && same(left, left.root, right, right.root))
}

fn same(left: &Module, one: ExprId, right: &Module, other: ExprId) -> bool {
    let same_values = |one, other| same(left, one, right, other);
    let same_args = |ones: &[eo_syntax::Arg], others: &[eo_syntax::Arg]| {
        ones.len() == others.len()
            && ones.iter().zip(others).all(|(one, other)| {
                one.binding == other.binding
                    && one.spread == other.spread
                    && same_values(one.value, other.value)
            })
    };
    let same_attrs = |(one, other): (AttrId, AttrId)| {
        let (one, other) = (&left.attrs[one], &right.attrs[other]);
        one.name == other.name
            && match (&one.kind, &other.kind) {
                (
                    AttrKind::Bound { value, constant, .. },
                    AttrKind::Bound { value: theirs, constant: too, .. },
                ) => constant == too && same_values(*value, *theirs),
                (AttrKind::Test { value, must_fail }, AttrKind::Test { value: theirs, must_fail: too }) => {
                    must_fail == too && same_values(*value, *theirs)
                }
                (one, other) => matches!(one, AttrKind::Free { .. }) && one == other,
            }
    };
    match (&left.exprs[one], &right.exprs[other]) {
        (Expr::Formation(own), Expr::Formation(theirs)) => {
            own.atom == theirs.atom
                && own.attrs.len() == theirs.attrs.len()
                && in_order(left, one).into_iter().zip(in_order(right, other)).all(same_attrs)
        }
        (Expr::Apply { head, args }, Expr::Apply { head: their_head, args: theirs }) => {
            same_values(*head, *their_head) && same_args(args, theirs)
        }
        (Expr::Tuple(items), Expr::Tuple(theirs)) => same_args(items, theirs),
        (
            Expr::Dispatch { receiver, name, .. },
            Expr::Dispatch { receiver: theirs, name: their_name, .. },
        ) => name == their_name && same_values(*receiver, *theirs),
        (Expr::Copy(inner), Expr::Copy(theirs)) => same_values(*inner, *theirs),
        (Expr::Attr(attr), Expr::Attr(theirs)) => left.attrs[*attr].name == right.attrs[*theirs].name,
        (one, other) => one == other,
    }
}

/// The free attributes as they are, and then the others by name.
fn in_order(module: &Module, formation: ExprId) -> Vec<AttrId> {
    let mut attrs = module.attrs_of(formation).to_vec();
    attrs.sort_by_key(|&attr| (!module.attrs[attr].is_free()).then_some(&module.attrs[attr].name));
    attrs
}
