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
        outer: Option<ShapeId>,
        naming: Naming,
    ) -> ShapeId {
        let (module, shares) = (self.module, self.mode.model.shares_objects);
        let id = self.program.shapes.len() as ShapeId;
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
        let mut shape = Shape {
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
        shape.is_copied = match self.source.built_in || self.source.is_pulled {
            true => self.exposure.copies(shape.short_name()),
            false => self.exposure.copies_effects() && self.exposure.has(self.source, formation),
        };
        self.program.shapes.push(shape.clone());
        for &attr_id in module.attrs_of(formation) {
            let attr = &module.attrs[attr_id];
            let constant = matches!(attr.kind, AttrKind::Bound { constant: true, .. });
            let inner = attr.value().filter(|&value| !constant && module.formation(value).is_some());
            let inner = inner.map(|value| {
                let outer = if naming == Naming::File { self.ambient } else { Some(id) };
                let name = joined(&shape.name, attr.written_name().map_or("[]", Name::as_str));
                let library_id = match naming {
                    Naming::File => self.source.id_of(attr_id),
                    _ if shape.id.is_empty() || attr.is_test() => Name::default(),
                    _ => joined(&shape.id, attr.written_name().map_or("[]", Name::as_str)),
                };
                stacker::maybe_grow(RED_ZONE, GROWTH, || {
                    self.declare(value, name, library_id, outer, Naming::Attribute)
                })
            });
            let cell = match inner {
                Some(_) if !shares => 0,
                _ if attr.name == "^" => PARENT as u32,
                _ => shape.add_cell(),
            };
            if matches!(attr.kind, AttrKind::Free { varargs: true, .. }) {
                shape.varargs = cell as usize;
            }
            let symbol = self.program.symbol(&key(module, attr_id));
            shape.members.insert(symbol, Member { cell, formation: inner, attr: attr_id });
            if kind == Some(Kind::Tuple) && attr.name == "empty" && !shares {
                shape.empty = inner;
            }
            if symbol == DECORATEE {
                shape.decoratee =
                    inner.filter(|_| cell == 0).map_or(Decoratee::Attribute(cell), Decoratee::Formation);
            }
        }
        if let Some(atom) = self.atom_of(&shape, named) {
            shape.transparent = atom.keeps == Keeps::Continuation;
            if naming == Naming::Attribute
                && self.sources.takes_receiver(&shape.id, outer.is_some(), self.source)
            {
                shape.first_argument = PARENT;
            }
            shape.members.remove(&DECORATEE);
            let cell = match shape.decoratee {
                Decoratee::Attribute(cell) => cell,
                _ => shape.add_cell(),
            };
            shape.decoratee = Decoratee::Atom(cell, atom);
            if self.mode.has(Mechanism::QuickAtoms) {
                shape.speed = atom.speed;
            }
        } else if self.mode.model.has_typed_data && kind.is_some() || kind == Some(Kind::Bytes) && free == 0 {
            shape.decoratee = Decoratee::Attribute(shape.add_cell());
        }
        if let Some(holds) = (self.atoms.variable)(&shape.id).filter(|_| named && self.source.built_in) {
            shape.decoratee = Decoratee::Variable(holds);
        }
        if self.source.built_in && !matches!(shape.decoratee, Decoratee::None | Decoratee::Variable(_)) {
            let mut attrs = module.attrs_of(formation).iter().map(|&attr| &module.attrs[attr]);
            // What is thrown or kept for another call is a value, and more than a call.
            let is_value =
                matches!(shape.decoratee, Decoratee::Atom(..)) && (self.atoms.traits)(&shape.id).stores;
            let is_function =
                !is_value && attrs.all(|attr| attr.is_free() || attr.anonymous || attr.name == "@");
            // What `true` and `false` choose with is a formation at the top level of their files.
            shape.is_intrinsic = self.sources.is_intrinsic(&shape.id) || shape.unnamed && outer.is_none();
            shape.is_private = shape.is_intrinsic
                || is_function && kind.is_none() && !shape.is_data_type && !shape.has_methods();
        }
        shape.last_cell = shape.decoratee.cell().filter(|_| shape.wraps.is_none()).unwrap_or(0) as u32;
        shape.first_backoff = self.program.backoffs.len();
        self.program.backoffs.resize(shape.first_backoff + shape.size(), Backoff::default());
        self.program.shapes[id as usize] = shape;
        id
    }

    fn atom_of(&self, shape: &Shape, named: bool) -> Option<Atom> {
        if self.module.formation(shape.formation)?.atom.is_some() {
            let is_unlike = self.source.serves_atom(shape.formation) == Some(false);
            return Some((self.atoms.declared)(if is_unlike { "" } else { &shape.id }, self.mode.profile));
        }
        // The EO body of a formation runs once, so it cannot stand for an atom that runs each time.
        let is_wanted = |atom: &Atom| {
            self.mode.has(Mechanism::Shortcuts) || atom.keeps == Keeps::PureResult && shape.form.is_some()
        };
        let shortcut =
            (self.atoms.shortcut)(&shape.id, self.mode.profile).filter(|it| named && is_wanted(it))?;
        // The official `seq` and `while` are ours in all but their words. Other short cuts know how ours are built.
        let is_alike = shortcut.keeps == Keeps::Continuation && self.sources.has_official_library();
        (self.source.built_in || is_alike).then_some(shortcut)
    }
}

impl Shape {
    fn add_cell(&mut self) -> u32 {
        self.cells.push(FREE);
        self.cells.len() as u32 - 1
    }
}
