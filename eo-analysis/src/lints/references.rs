//! Rules on what attributes refer to, and on how often they are referred to.

use eo_syntax::{AttrId, AttrKind, Expr, ExprId, Feature, Fix, Name, Notation, TextRange, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Linter, edits, finding, with_fix};
use crate::database::Db;
use crate::diagnostic::Diagnostic;
use crate::file::{File, Source};
use crate::names::{Outward, Resolution};

/// `x`, `$.x` or `^.^.x`: a name taken from a formation around the expression.
#[derive(Clone, Copy)]
struct Reference<'db> {
    expr: ExprId,
    /// How many formations out.
    hops: usize,
    name: &'db str,
    attr: Option<AttrId>,
}

#[derive(Clone)]
pub(super) struct References<'db> {
    all: Vec<Reference<'db>>,
    by_expr: FxHashMap<ExprId, Reference<'db>>,
    by_attr: FxHashMap<AttrId, Vec<ExprId>>,
    /// The attribute that each expression is the value of.
    holders: FxHashMap<ExprId, AttrId>,
}

impl<'db> References<'db> {
    pub fn new(linter: &Linter<'db>) -> Self {
        let module = linter.module;
        let declared: FxHashMap<(ExprId, &str), AttrId> =
            linter.attrs().map(|(id, attr)| ((attr.owner, attr.name.as_str()), id)).collect();
        let reference = |(expr, node): (ExprId, &'db Expr)| match (linter.names.resolution(expr), node) {
            (Some(&Resolution::Attr { attr, hops }), _) if module.attrs[attr].owner != module.root => {
                Some(Reference { expr, hops: hops as usize, name: linter.name(attr), attr: Some(attr) })
            }
            (None, Expr::Dispatch { receiver, name, .. }) if name != "^" => {
                let hops = hops_of(linter, *receiver)?;
                let attr = linter
                    .names
                    .scopes(expr)
                    .nth(hops)
                    .and_then(|owner| declared.get(&(owner, name.as_str())).copied());
                Some(Reference { expr, hops, name, attr })
            }
            _ => None,
        };
        let all: Vec<Reference<'db>> = module.exprs.iter().filter_map(reference).collect();
        let mut by_attr: FxHashMap<AttrId, Vec<ExprId>> = FxHashMap::default();
        for (attr, expr) in all.iter().filter_map(|reference| Some((reference.attr?, reference.expr))) {
            by_attr.entry(attr).or_default().push(expr);
        }
        References {
            by_expr: all.iter().map(|reference| (reference.expr, *reference)).collect(),
            holders: linter.attrs().filter_map(|(id, attr)| Some((attr.value()?, id))).collect(),
            all,
            by_attr,
        }
    }

    fn to(&self, attr: AttrId) -> &[ExprId] {
        self.by_attr.get(&attr).map_or(&[], Vec::as_slice)
    }
}

/// How many formations out `$`, `^` or `^.^` is.
fn hops_of(linter: &Linter<'_>, id: ExprId) -> Option<usize> {
    Outward::of(linter.module, id).filter(|chain| chain.homes == 0).map(Outward::levels)
}

/// The bound attributes that are not constants, with their values.
fn lazy_attrs<'a>(linter: &Linter<'a>) -> impl Iterator<Item = (AttrId, ExprId)> + use<'a> {
    linter.attrs().filter_map(|(id, attr)| match attr.kind {
        AttrKind::Bound { value, constant: false, .. } => Some((id, value)),
        _ => None,
    })
}

pub(super) fn direct_phi(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let direct =
        linter.module.exprs.iter().filter(
            |(_, expr)| matches!(expr, Expr::Name(name) | Expr::Dispatch { name, .. } if name == "@"),
        );
    direct.map(|(id, _)| finding(linter.map.exprs[id].token, "the decoratee is reached directly")).collect()
}

pub(super) fn anemic_getter(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let is_renaming = |value: ExprId| {
        let sibling = linter.references().by_expr.get(&value).filter(|to| to.hops == 0 && to.attr.is_some());
        sibling.is_some() || hops_of(linter, value).is_some()
    };
    let getters = lazy_attrs(linter).filter(|&(id, value)| linter.name(id) != "@" && is_renaming(value));
    let message = |id, value: ExprId| {
        format!(
            "`{}` is only another name for `{}`",
            linter.name(id),
            &linter.text[linter.map.exprs[value].token]
        )
    };
    getters.map(|(id, value)| linter.at_name(id, message(id, value))).collect()
}

pub(super) fn self_referencing(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let starts_with_itself = |&(id, value): &(AttrId, ExprId)| {
        let head = if let Expr::Apply { head, .. } = linter.module.exprs[value] { head } else { value };
        let mut path = std::iter::successors(Some(head), |&step| match linter.module.exprs[step] {
            Expr::Dispatch { receiver, .. } => Some(receiver),
            _ => None,
        });
        let own_name = &linter.module.attrs[id].name;
        let mut references = path.by_ref().filter_map(|step| linter.references().by_expr.get(&step));
        references
            .any(|to| to.hops == 0 && to.attr.is_some_and(|attr| linter.module.attrs[attr].name == *own_name))
    };
    let looping = lazy_attrs(linter).filter(starts_with_itself);
    looping.map(|(id, _)| linter.at_name(id, format!("`{}` is defined by itself", linter.name(id)))).collect()
}

/// In current EO such a formation has no parent, so the reference fails when it is run.
pub(super) fn anonymous_formation(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let named: FxHashSet<ExprId> = linter.attrs().filter_map(|(_, attr)| attr.value()).collect();
    let is_nameless = |scope: &ExprId| {
        *scope != linter.module.root && !named.contains(scope) && linter.module.receiver_of(*scope).is_none()
    };
    let applies = linter.is_strict || linter.version.has(Feature::SpecifiedSyntax);
    if !applies || linter.is_broken || !linter.formations().any(|(id, _)| is_nameless(&id)) {
        return Vec::new();
    }
    let check = |to: &Reference<'_>| {
        let crossed = to.hops + usize::from(linter.is_strict && to.hops > 0 && to.attr.is_none());
        let formation = linter.names.scopes(to.expr).take(crossed).find(is_nameless)?;
        let message = format!("a formation with no name reaches `{}`, which is not its own", to.name);
        let found = finding(linter.map.exprs[to.expr].token, message);
        Some(with_fix(
            found.with_hint("name the formation, if only with `>>`"),
            edits::name_privately(linter, formation),
        ))
    };
    linter.references().all.iter().filter_map(check).collect()
}

/// The formations that hold a `^`, or a name from a formation other than the nearest.
fn looking_outwards(linter: &Linter<'_>) -> FxHashSet<ExprId> {
    let names = linter.references().all.iter().map(|to| (to.expr, to.hops));
    let parents = linter.module.exprs.iter().filter_map(|(id, expr)| match expr {
        Expr::Parent | Expr::Home | Expr::Dispatch { .. } if let Some(hops) = hops_of(linter, id) => {
            Some((id, hops))
        }
        Expr::Dispatch { name, .. } if name == "^" => Some((id, 1)),
        _ => None,
    });
    let outward = names.chain(parents).filter(|&(_, hops)| hops > 0);
    outward.flat_map(|(id, _)| linter.names.scopes(id)).collect()
}

pub(super) fn sparse_decoration(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let (attrs, outward) = (&linter.module.attrs, looking_outwards(linter));
    let sparse = linter.formations().filter(|(id, formation)| {
        matches!(formation.attrs[..], [only] if attrs[only].name == "@" && !attrs[only].is_free())
            && !formation.incomplete
            && !outward.contains(id)
            && !linter.references().holders.get(id).is_some_and(|&holder| attrs[holder].is_test())
    });
    sparse
        .map(|(id, _)| finding(linter.map.exprs[id].token, "this formation adds nothing to its decoratee"))
        .collect()
}

pub(super) fn redundant_attachment(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let outward = looking_outwards(linter);
    let arguments: FxHashSet<ExprId> =
        (linter.module.exprs.values())
            .flat_map(|expr| {
                if let Expr::Apply { args, .. } | Expr::Tuple(args) = expr { args.as_slice() } else { &[] }
            })
            .map(|arg| arg.value)
            .collect();
    let check = |(id, value): (AttrId, ExprId)| {
        let attr = &linter.module.attrs[id];
        let source = linter.map.attrs[id];
        let uses = linter.references().to(id);
        let is_in_place = matches!(uses, [only] if linter.map.exprs[*only].notation == Notation::Floated);
        let is_idle = match uses {
            [] => true,
            [only] => {
                arguments.contains(only)
                    && (is_in_place || !source.range.contains_range(linter.map.exprs[*only].range))
            }
            _ => false,
        };
        if !attr.anonymous
            || attr.owner == linter.module.root
            || !is_idle
            || outward.contains(&value)
            || linter.is_broken
        {
            return None;
        }
        let found = linter.at_name(
            id,
            "This object doesn't need to be named, since its auto-generated name is never referenced",
        );
        let arrow = linter.text[..source.name.end().into()].rfind(" >>").filter(|_| is_in_place);
        let suffix = arrow.map(|arrow| TextRange::new(TextSize::new(arrow as u32), source.name.end()));
        Some(with_fix(found, suffix.map(|suffix| Fix::replace("Drop the `>>`", suffix, ""))))
    };
    lazy_attrs(linter).filter_map(check).collect()
}

/// Whether a file that uses this one takes that name from some object.
#[salsa::tracked(returns(copy))]
fn is_asked_elsewhere(db: &dyn Db, source: Source, name: Name) -> bool {
    let asks = |other: &File| other.0 != source && asked_names(db, other.0).contains(&name);
    let is_library = File(source).stands_for_library(db);
    // Any file may have a literal, and so use the library without naming it.
    match is_library {
        true => File(source).project_files(db).iter().any(asks),
        false => crate::users::users(db, File(source)).any(|user| asks(&user)),
    }
}

#[salsa::tracked]
fn asked_names(db: &dyn Db, source: Source) -> FxHashSet<Name> {
    File(source).module(db).asked_names().cloned().collect()
}

pub(super) fn redundant_object(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let references = linter.references();
    let is_recursive = |formation: ExprId| {
        let uses = references.holders.get(&formation).map_or(&[][..], |&holder| references.to(holder));
        uses.iter().any(|&used| linter.names.scopes(used).any(|scope| scope == formation))
    };
    // Like the official linter, this counts the uses of every attribute of the same name.
    let mut namesakes: FxHashMap<&str, usize> = FxHashMap::default();
    references.all.iter().for_each(|to| *namesakes.entry(to.name).or_default() += 1);
    // An attribute that is taken from its object, here or in another file, cannot be put in place of that use.
    let taken: FxHashSet<&str> = (linter.module.exprs.iter())
        .filter_map(|(id, expr)| match expr {
            Expr::Dispatch { name, .. } if references.by_expr.get(&id).is_none_or(|to| to.attr.is_none()) => {
                Some(name.as_str())
            }
            _ => None,
        })
        .collect();
    let is_taken = |name: &Name| {
        taken.contains(name.as_str()) || is_asked_elsewhere(linter.db, linter.file.0, name.clone())
    };
    let redundant = lazy_attrs(linter).filter(|&(id, value)| {
        let attr = &linter.module.attrs[id];
        let is_rarely_used = match references.to(id) {
            _ if !attr.anonymous && namesakes.get(attr.name.as_str()) > Some(&1) => false,
            [] => true,
            // In another formation `$` and `^` are other objects.
            [only] if hops_of(linter, value).is_some() && references.by_expr[only].hops > 0 => false,
            [only] => !linter.names.scopes(*only).any(is_recursive),
            _ => false,
        };
        attr.name != "@"
            && attr.owner != linter.module.root
            && linter.module.formation(value).is_none()
            && is_rarely_used
            && (attr.anonymous || !is_taken(&attr.name))
            && !linter.is_broken
    });
    redundant
        .map(|(id, _)| {
            linter.at_name(id, format!("The object \"{}\" is redundant and may be inlined", linter.name(id)))
        })
        .collect()
}
