//! Rules on the names, number and order of attributes and tests.

use eo_syntax::{Attr, AttrId, AttrKind, Feature, Formation};

use super::{Linter, edits, finding, with_fix};
use crate::diagnostic::Diagnostic;

const MOST_VOIDS: usize = 5;

fn is_kebab_case(name: &str) -> bool {
    let is_word =
        |word: &str| !word.is_empty() && word.bytes().all(|b| b.is_ascii_lowercase() || b.is_ascii_digit());
    name.split('-').all(is_word)
}

/// Named by `>`, and not the decoratee.
fn is_plain(attr: &Attr) -> bool {
    !attr.anonymous && !attr.is_test() && attr.name != "@"
}

fn is_floated(attr: &Attr) -> bool {
    matches!(attr.kind, AttrKind::Bound { floated: true, .. })
}

fn has_decoratee(linter: &Linter<'_>, formation: &Formation) -> bool {
    formation.attrs.iter().any(|&attr| linter.module.attrs[attr].name == "@")
}

/// A finding at the name of each attribute that `check` has a message for.
fn each(linter: &Linter<'_>, check: impl Fn(&Attr) -> Option<String>) -> Vec<Diagnostic> {
    linter.attrs().filter_map(|(id, attr)| Some(linter.at_name(id, check(attr)?))).collect()
}

/// The same for attributes that are formations with no broken line.
fn each_formation<'a>(
    linter: &Linter<'a>,
    check: impl Fn(AttrId, &'a Formation) -> Option<String>,
) -> Vec<Diagnostic> {
    let whole = linter.named_formations().filter(|(.., formation)| !formation.incomplete);
    whole.filter_map(|(id, _, formation)| Some(linter.at_name(id, check(id, formation)?))).collect()
}

pub(super) fn compound_name(linter: &Linter<'_>) -> Vec<Diagnostic> {
    each(linter, |attr| {
        let name = &attr.name;
        let is_compound = name.contains(|c: char| matches!(c, '-' | '_' | 'A'..='Z'));
        let is_idiom =
            ["as-", "cant-", "is-"].iter().any(|prefix| name.starts_with(prefix)) || name.ends_with("-of");
        (is_plain(attr) && is_compound && !is_idiom && !linter.is_formation(attr))
            .then(|| format!("`{name}` is more than one word, which only the name of a formation may be"))
    })
}

pub(super) fn non_kebab_name(linter: &Linter<'_>) -> Vec<Diagnostic> {
    each(linter, |attr| {
        (is_plain(attr) && linter.is_formation(attr) && !is_kebab_case(&attr.name))
            .then(|| format!("`{}` is not in kebab-case", attr.name))
    })
}

pub(super) fn decorated_formation(linter: &Linter<'_>) -> Vec<Diagnostic> {
    each_formation(linter, |id, formation| {
        (linter.name(id) == "@" && formation.atom.is_none())
            .then(|| "the decoratee is a formation written in place".to_owned())
    })
}

pub(super) fn empty_object(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let empty = linter.formations().filter(|(_, formation)| **formation == Formation::default());
    empty.map(|(id, _)| finding(linter.map.exprs[id].token, "this formation has no attributes")).collect()
}

pub(super) fn many_void_attributes(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let check = |(id, formation)| {
        let count = linter.members(formation).filter(|attr| attr.is_free() && !attr.is_receiver()).count();
        (count > MOST_VOIDS).then(|| {
            finding(linter.map.exprs[id].token, format!("{count} free attributes are more than {MOST_VOIDS}"))
        })
    };
    linter.formations().filter_map(check).collect()
}

pub(super) fn missed_obfuscation(linter: &Linter<'_>) -> Vec<Diagnostic> {
    each_formation(linter, |id, formation| {
        let is_exposed = |attr: &Attr| {
            attr.is_free() && !attr.is_receiver() && is_plain(attr) && !attr.name.starts_with("cant-")
        };
        (linter.version.has(Feature::Handles)
            && has_decoratee(linter, formation)
            && linter.members(formation).any(is_exposed))
        .then(|| {
            format!(
                "`{}` must obfuscate its void attributes with `? >> name`, or they hide its decoratee's",
                linter.name(id)
            )
        })
    })
}

pub(super) fn no_attribute_formation(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let has_voids =
        |id| linter.module.attrs_of(id).first().is_some_and(|&attr| linter.module.attrs[attr].is_free());
    each_formation(linter, |id, _| {
        let value = linter.module.attrs[id].value()?;
        (!has_voids(value) && !linter.names.scopes(value).any(has_voids))
            .then(|| format!("neither `{}` nor an object around it has a free attribute", linter.name(id)))
    })
}

/// In current EO the parser refuses this.
pub(super) fn not_empty_atom(linter: &Linter<'_>) -> Vec<Diagnostic> {
    if linter.version.has(Feature::SpecifiedSyntax) {
        return Vec::new();
    }
    each_formation(linter, |id, formation| {
        let is_body = |attr: &Attr| !attr.is_free() && !attr.is_test() && !linter.is_formation(attr);
        (formation.atom.is_some() && linter.members(formation).any(is_body)).then(|| {
            format!("the atom `{}` is implemented elsewhere, and cannot have attributes", linter.name(id))
        })
    })
}

/// The attributes on lines of their own, then those named inside them, as the official tools list them.
fn bound_in_order(linter: &Linter<'_>, formation: &Formation) -> Vec<AttrId> {
    let attrs = &linter.module.attrs;
    let mut bound: Vec<AttrId> = formation
        .attrs
        .iter()
        .copied()
        .filter(|&id| matches!(attrs[id].kind, AttrKind::Bound { .. }))
        .collect();
    bound.sort_by_key(|&id| is_floated(&attrs[id]));
    bound
}

pub(super) fn phi_is_not_first(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let check = |(_, formation)| {
        let mut bound = bound_in_order(linter, formation);
        let place = bound.iter().rposition(|&id| linter.name(id) == "@").filter(|&place| place > 0)?;
        let found = linter.at_name(bound[place], "the decoratee comes first among the bound attributes");
        if edits::is_pipe(linter, bound[place]) {
            return None;
        }
        bound.truncate(place + 1);
        bound.rotate_right(1);
        Some(with_fix(found, edits::reorder(linter, &bound, "Move `@` up")))
    };
    linter.formations().filter_map(check).collect()
}

pub(super) fn unsorted_attributes(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for (owner, _, formation) in linter.named_formations() {
        let mut plain = bound_in_order(linter, formation);
        plain.retain(|&id| {
            is_plain(&linter.module.attrs[id]) && !linter.is_formation(&linter.module.attrs[id])
        });
        let late: Vec<AttrId> = plain
            .windows(2)
            .filter(|pair| linter.name(pair[1]) < linter.name(pair[0]))
            .map(|pair| pair[1])
            .collect();
        plain.sort_by_key(|&id| linter.name(id));
        let mut fix =
            if late.is_empty() { None } else { edits::reorder(linter, &plain, "Sort the attributes") };
        for id in late {
            let message = format!(
                "Named attribute \"{}\" is out of order inside formation \"{}\"",
                linter.name(id),
                linter.name(owner)
            );
            found.push(with_fix(linter.at_name(id, message), fix.take()));
        }
    }
    found
}

pub(super) fn bad_test_name(linter: &Linter<'_>) -> Vec<Diagnostic> {
    each(linter, |attr| {
        let (kind, prefixes): (_, &[&str]) = match attr.kind {
            AttrKind::Test { must_fail: false, .. } => ("positive", &["can-", "accepts-"]),
            AttrKind::Test { must_fail: true, .. } => ("negative", &["cannot-", "rejects-", "stops-on-"]),
            _ => return None,
        };
        (linter.version.has(Feature::TestShorthands)
            && !prefixes.iter().any(|prefix| attr.name.starts_with(prefix)))
        .then(|| format!("the name of a {kind} test starts with `{}`", prefixes.join("` or `")))
    })
}

pub(super) fn incorrect_test_name(linter: &Linter<'_>) -> Vec<Diagnostic> {
    each(linter, |attr| {
        (attr.is_test() && !is_kebab_case(&attr.name))
            .then(|| format!("the test `{}` is not named in kebab-case", attr.name))
    })
}

pub(super) fn unit_test_missing(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let is_untested =
        linter.version.has(Feature::TestAttributes) && !linter.attrs().any(|(_, attr)| attr.is_test());
    let top = linter
        .module
        .objects()
        .first()
        .filter(|&&top| is_untested && linter.is_formation(&linter.module.attrs[top]));
    top.map(|&top| linter.at_name(top, format!("`{}` has no tests", linter.name(top)))).into_iter().collect()
}

pub(super) fn unit_test_without_phi(linter: &Linter<'_>) -> Vec<Diagnostic> {
    each_formation(linter, |id, formation| {
        (linter.module.attrs[id].is_test() && !has_decoratee(linter, formation))
            .then(|| format!("the test `{}` has no `@`, so it checks nothing", linter.name(id)))
    })
}

pub(super) fn wrong_test_order(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let attrs = &linter.module.attrs;
    let mut found = Vec::new();
    for (_, formation) in linter.formations() {
        let lines: Vec<AttrId> =
            formation.attrs.iter().copied().filter(|&id| !is_floated(&attrs[id])).collect();
        for (place, pair) in lines
            .windows(2)
            .enumerate()
            .filter(|(_, pair)| attrs[pair[0]].is_test() && !attrs[pair[1]].is_test())
        {
            let finding = linter
                .at_name(pair[0], format!("the test `{}` stands before an attribute", linter.name(pair[0])));
            found.push(with_fix(finding, edits::move_to_end(linter, lines[place], lines[lines.len() - 1])));
        }
    }
    found
}

pub(super) fn foreign_atom(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let foreign = linter.file.own_atoms(linter.db).into_iter().filter(|atom| !atom.is_served);
    let message =
        |path| format!("`{path}` is an atom whose body is not EO, so `eo` cannot run what needs it");
    foreign.map(|atom| linter.at_name(atom.attr, message(atom.path))).collect()
}
