//! Gives each attribute of a formation its cell.

use eo_syntax::{AttrKind, ExprId, Name};
use rustc_hash::FxHashMap;

use super::{Compiler, GROWTH, RED_ZONE, key};
use crate::Mechanism;
use crate::code::*;
use crate::heap::PARENT;
use crate::sources::internal;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Naming {
    File,
    Attribute,
    Unnamed,
}

impl Compiler<'_> {
    /// Lays out a formation, and those that are its attributes, before any code refers to them.
    pub(super) fn declare(
        &mut self,
        formation: ExprId,
        name: Name,
        library_id: Name,
        outer: Option<LayoutId>,
        naming: Naming,
    ) -> LayoutId {
        let (module, shares) = (self.module, self.mode.model.shares_objects);
        let id = self.program.layouts.len() as LayoutId;
        let first_free = if self.mode.model.has_home { 3 } else { 2 };
        let free = module
            .attrs_of(formation)
            .iter()
            .map(|&attr| &module.attrs[attr])
            .filter(|attr| attr.is_free() && attr.name != "^")
            .count();
        let named = naming == Naming::Attribute;
        let is_package = named && self.mode.model.has_package_methods && self.sources.is_package(&name);
        let package = is_package.then(|| self.program.place(&name));
        let methods =
            Some(internal(&library_id)).filter(|it| !library_id.is_empty() && self.sources.is_package(it));
        let methods = methods.map(|path| self.program.place(&path));
        let is_kind = |kind: &Kind| !library_id.is_empty() && kind.id(self.mode.profile) == library_id;
        let kind = Kind::ALL.into_iter().find(is_kind);
        let is_wrapper = |kind: &Kind| match kind {
            Kind::Number | Kind::Int | Kind::Text => self.mode.knows_data,
            _ => false,
        };
        let mut layout = Layout {
            name,
            id: library_id.clone(),
            unit: self.unit,
            formation,
            outer,
            cells: vec![FREE; first_free],
            first_free,
            first_bound: first_free + free,
            first_argument: first_free,
            varargs: 0,
            members: FxHashMap::default(),
            decoratee: Decoratee::None,
            speed: Speed::Unknown,
            last_cell: 0,
            body: FREE,
            package,
            methods,
            empty: None,
            is_opaque: false,
            is_call: false,
            is_record: false,
            hidden: 0,
            is_data_type: crate::code::is_data_type(&library_id),
            reads_decoratee: false,
            escapes: false,
            is_sealed: false,
            unnamed: naming == Naming::Unnamed,
            wraps: kind.filter(is_wrapper),
            transparent: false,
            is_passed: false,
            form: Form::of(&library_id),
            is_intrinsic: false,
            is_private: false,
            is_method: self.source.built_in
                && outer.is_none()
                && self.sources.is_method(&internal(&library_id)),
            is_copied: false,
            first_backoff: 0,
        };
        layout.is_copied = match self.source.built_in || self.source.is_pulled {
            true => self.exposure.copies(layout.short_name()),
            false => self.exposure.copies_effects() && self.exposure.has(self.source, formation),
        };
        self.program.layouts.push(layout.clone());
        for &attr_id in module.attrs_of(formation) {
            let attr = &module.attrs[attr_id];
            let constant = matches!(attr.kind, AttrKind::Bound { constant: true, .. });
            let inner = attr.value().filter(|&value| !constant && module.formation(value).is_some());
            let inner = inner.map(|value| {
                let outer = if naming == Naming::File { self.ambient } else { Some(id) };
                let name = joined(&layout.name, attr.written_name().map_or("[]", Name::as_str));
                let library_id = match naming {
                    Naming::File => self.source.id_of(attr_id),
                    _ if layout.id.is_empty() || attr.is_test() => Name::default(),
                    _ => joined(&layout.id, attr.written_name().map_or("[]", Name::as_str)),
                };
                stacker::maybe_grow(RED_ZONE, GROWTH, || {
                    self.declare(value, name, library_id, outer, Naming::Attribute)
                })
            });
            let cell = match inner {
                Some(_) if !shares => 0,
                _ if attr.name == "^" => PARENT as u32,
                _ => layout.add_cell(),
            };
            if matches!(attr.kind, AttrKind::Free { varargs: true, .. }) {
                layout.varargs = cell as usize;
            }
            let symbol = self.program.symbol(&key(module, attr_id));
            layout.members.insert(symbol, Member { cell, formation: inner, attr: attr_id });
            if kind == Some(Kind::Tuple) && attr.name == "empty" && !shares {
                layout.empty = inner;
            }
            if symbol == DECORATEE {
                layout.decoratee =
                    inner.filter(|_| cell == 0).map_or(Decoratee::Attribute(cell), Decoratee::Formation);
            }
        }
        if let Some(atom) = self.atom_of(&layout, named) {
            layout.transparent = atom.keeps == Keeps::Continuation;
            if naming == Naming::Attribute
                && self.sources.takes_receiver(&layout.id, outer.is_some(), self.source)
            {
                layout.first_argument = PARENT;
            }
            layout.members.remove(&DECORATEE);
            let cell = match layout.decoratee {
                Decoratee::Attribute(cell) => cell,
                _ => layout.add_cell(),
            };
            layout.decoratee = Decoratee::Atom(cell, atom);
            if self.mode.has(Mechanism::QuickAtoms) {
                layout.speed = atom.speed;
            }
        } else if self.mode.model.has_typed_data && kind.is_some() || kind == Some(Kind::Bytes) && free == 0 {
            layout.decoratee = Decoratee::Attribute(layout.add_cell());
        }
        if let Some(holds) = (self.atoms.variable)(&layout.id).filter(|_| named && self.source.built_in) {
            layout.decoratee = Decoratee::Variable(holds);
        }
        if self.source.built_in && !matches!(layout.decoratee, Decoratee::None | Decoratee::Variable(_)) {
            let mut attrs = module.attrs_of(formation).iter().map(|&attr| &module.attrs[attr]);
            // What is thrown or kept for another call is a value, and more than a call.
            let is_value =
                matches!(layout.decoratee, Decoratee::Atom(..)) && (self.atoms.traits)(&layout.id).stores;
            let is_function =
                !is_value && attrs.all(|attr| attr.is_free() || attr.anonymous || attr.name == "@");
            // What `true` and `false` choose with is a formation at the top level of their files.
            layout.is_intrinsic = self.sources.is_intrinsic(&layout.id) || layout.unnamed && outer.is_none();
            layout.is_private = layout.is_intrinsic
                || is_function && kind.is_none() && !layout.is_data_type && !layout.has_methods();
        }
        layout.last_cell = layout.decoratee.cell().filter(|_| layout.wraps.is_none()).unwrap_or(0) as u32;
        layout.first_backoff = self.program.backoffs.len();
        self.program.backoffs.resize(layout.first_backoff + layout.size(), Backoff::default());
        self.program.layouts[id as usize] = layout;
        id
    }

    fn atom_of(&self, layout: &Layout, named: bool) -> Option<Atom> {
        if self.module.formation(layout.formation)?.atom.is_some() {
            let is_unlike = self.source.serves_atom(layout.formation) == Some(false);
            return Some((self.atoms.declared)(if is_unlike { "" } else { &layout.id }, self.mode.profile));
        }
        // The EO body of a formation runs once, so it cannot stand for an atom that runs each time.
        let is_wanted = |atom: &Atom| {
            self.mode.has(Mechanism::Shortcuts) || atom.keeps == Keeps::PureResult && layout.form.is_some()
        };
        let shortcut =
            (self.atoms.shortcut)(&layout.id, self.mode.profile).filter(|it| named && is_wanted(it))?;
        // The official `seq` and `while` are ours in all but their words. Other short cuts know how ours are built.
        let is_alike = shortcut.keeps == Keeps::Continuation && self.sources.has_official_library();
        (self.source.built_in || is_alike).then_some(shortcut)
    }
}

impl Layout {
    fn add_cell(&mut self) -> u32 {
        self.cells.push(FREE);
        self.cells.len() as u32 - 1
    }
}
