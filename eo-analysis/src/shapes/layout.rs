//! What can be said of each formation by looking at it alone.

use std::sync::Arc;

use eo_syntax::{AttrId, AttrKind, Expr, ExprId, Feature, Module, Name, Profile, Rule};
use la_arena::ArenaMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::atoms::Known;
use crate::database::Db;
use crate::file::{File, Origin, Source};
use crate::globals::{join, last_segment, parent_package};
use crate::library::signature::{Kind, Signature};
use crate::names::named_attribute;

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Layout {
    /// What a dispatch can take.
    pub named: FxHashMap<Name, AttrId>,
    /// How many attributes are free. They come first.
    pub free: usize,
    pub varargs: bool,
    /// The first free attribute is the receiver, `^`.
    pub has_receiver: bool,
    pub decoratee: Option<AttrId>,
    /// It or a formation in it has a `^`.
    pub reads_parent: bool,
    /// The attribute that it is the value of.
    pub attr: Option<AttrId>,
    /// From `Q`, if there is a name at every level.
    pub path: Option<Name>,
    /// The library's id for it, if it is of the library or stands in for an object of it.
    pub id: Option<Name>,
    /// The package of that path holds more of its methods.
    pub has_package: bool,
    /// It has nothing to offer but its result.
    pub is_function: bool,
    /// It is of the project, has a result, and reads each of its attributes itself: they may be only its means.
    pub is_private: bool,
    /// What the library promises of it beyond its body.
    pub known: Option<Known>,
    /// What the library says that it takes and gives.
    pub signature: Option<Signature>,
    /// What the library says of those of its attributes that are no formations.
    pub attribute_signatures: Vec<(AttrId, Signature)>,
    /// It stands at the top level of its file.
    is_top_level: bool,
}

impl Layout {
    pub fn is_nameless(&self, module: &Module) -> bool {
        self.attr.is_none_or(|attr| module.attrs[attr].written_name().is_none())
    }

    /// The first free attribute that a signature speaks of. It counts the receiver of a package's method only.
    pub fn first_signed(&self) -> usize {
        usize::from(self.has_receiver && !self.is_top_level)
    }
}

pub(super) type Layouts = ArenaMap<ExprId, Box<Layout>>;

#[salsa::tracked]
pub(super) fn layouts(db: &dyn Db, source: Source) -> Arc<Layouts> {
    let file = File(source);
    let module = file.module(db);
    let methods = Profile::of(file.dialect(db).version).follows(Rule::PackageMethods);
    let holders: FxHashMap<ExprId, AttrId> =
        module.attrs.iter().filter_map(|(id, attr)| Some((attr.value()?, id))).collect();
    let mut layouts = Layouts::default();
    let mut signatures = Vec::new();
    let read: Option<FxHashSet<AttrId>> = (file.origin(db) == Origin::Project)
        .then(|| file.names(db))
        .map(|names| module.exprs.iter().filter_map(|(id, _)| named_attribute(module, names, id)).collect());
    // A formation is allocated before those inside it.
    for (id, expr) in module.exprs.iter() {
        let Expr::Formation(formation) = expr else { continue };
        let mut layout = Layout { attr: holders.get(&id).copied(), is_function: true, ..Layout::default() };
        for &attr in &formation.attrs {
            let declared = &module.attrs[attr];
            layout.free += usize::from(declared.is_free());
            layout.varargs |= matches!(declared.kind, AttrKind::Free { varargs: true, .. });
            if !declared.anonymous && !declared.is_test() {
                layout.has_receiver |= declared.is_receiver();
                layout.named.entry(declared.written_name().unwrap_or(&declared.name).clone()).or_insert(attr);
                layout.is_function &= declared.is_free() || declared.name == "@";
            }
        }
        layout.decoratee = layout.named.get("@").copied();
        layout.path = match layout.attr.map(|attr| &module.attrs[attr]) {
            _ if id == module.root => Some(module.package().cloned().unwrap_or_default()),
            Some(attr) if !attr.anonymous && !attr.is_test() => {
                let outer = layouts.get(attr.owner).and_then(|outer| outer.path.as_ref());
                outer.filter(|outer| outer.len() < 200).map(|outer| join(outer, &attr.name))
            }
            _ => None,
        };
        if let Some(path) = layout.path.as_ref().filter(|_| id != module.root) {
            let attr = layout.attr.map(|attr| &module.attrs[attr]);
            layout.id = attr.and_then(|attr| match attr.owner == module.root {
                true => file.library_id(db, path).cloned(),
                false => Some(join(layouts.get(attr.owner)?.id.as_ref()?, &attr.name)),
            });
            let package = if file.origin(db) == Origin::BuiltIn { layout.id.as_ref() } else { Some(path) };
            layout.has_package = methods && package.is_some_and(|package| file.is_package(db, package));
            let is_atom = formation.atom.is_some();
            layout.known =
                layout.id.as_ref().and_then(|id| Known::at(id, layout.free, is_atom, file.profile(db)));
            layout.is_top_level = attr.is_some_and(|attr| attr.owner == module.root);
            // A project's own object may have nothing but its name in common with the library's.
            if let Some(own) = layout.id.as_ref().filter(|_| file.origin(db) != Origin::Project) {
                if layout.is_top_level {
                    let in_full = |(path, it): (String, _)| {
                        (if path == "$" { own.clone() } else { join(own, &path) }, it)
                    };
                    signatures = file.library(db).signatures(own).into_iter().map(in_full).collect();
                }
                sign(&mut layout, module, &signatures);
            }
        }
        let has_result = layout.decoratee.is_some() || formation.atom.is_some();
        // The attributes of these are only what the official objects cannot help showing.
        let takes_body =
            layout.signature.iter().flat_map(|it| &it.takes).any(|it| matches!(it, Kind::Body { .. }));
        layout.is_function |=
            takes_body || matches!(layout.known, Some(Known::At | Known::Seq | Known::Switch));
        layout.is_function &= has_result && !layout.has_package && !formation.incomplete;
        layout.is_private = has_result
            && !layout.has_package
            && !formation.incomplete
            && layout.id.is_none()
            && read.as_ref().is_some_and(|read| {
                layout.named.iter().all(|(name, attr)| {
                    !name.starts_with(char::is_alphabetic)
                        || read.contains(attr)
                        || layout.is_nameless(module) && module.attrs[*attr].is_free()
                })
            });
        layouts.insert(id, Box::new(layout));
    }
    if !file.dialect(db).version.has(Feature::FixedParent) {
        let names = file.names(db);
        for (id, _) in module.exprs.iter().filter(|(_, expr)| **expr == Expr::Parent) {
            for scope in names.scopes(id) {
                if std::mem::replace(&mut layouts[scope].reads_parent, true) {
                    break;
                }
            }
        }
    }
    Arc::new(layouts)
}

/// Gives a formation those of its file's signatures that are its own, or of its plain attributes.
fn sign(layout: &mut Layout, module: &Module, signatures: &[(Name, Signature)]) {
    for (id, signature) in signatures {
        if Some(id) == layout.id.as_ref() && layout.first_signed() + signature.takes.len() <= layout.free {
            layout.signature = Some(signature.clone());
        } else if Some(parent_package(id)) == layout.id.as_deref()
            && let Some(&attr) = layout.named.get(last_segment(id)).filter(|_| signature.gives.is_some())
            && module.attrs[attr].value().is_some_and(|value| module.formation(value).is_none())
        {
            layout.attribute_signatures.push((attr, signature.clone()));
        }
    }
}
