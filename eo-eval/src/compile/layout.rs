//! Gives each attribute of a formation its cell.

use eo_syntax::{AttrKind, ExprId, Name};
use rustc_hash::FxHashMap;

use super::{Compiler, GROWTH, RED_ZONE, joined, key};
use crate::atoms::{self, Atom};
use crate::code::*;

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
        outer: Option<ShapeId>,
        naming: Naming,
    ) -> ShapeId {
        let (module, classic) = (self.module, self.mode.classic);
        let id = self.program.shapes.len() as ShapeId;
        let first_free = if classic { 3 } else { 2 };
        let free = module.attrs_of(formation).iter().filter(|&&attr| module.attrs[attr].is_free()).count();
        let named = naming == Naming::Attribute;
        let is_package = named && !classic && self.sources.is_package(&name);
        let package = is_package.then(|| self.program.place(&name));
        let kind = Kind::ALL.into_iter().find(|kind| named && kind.path(classic) == Some(&name));
        let mut shape = Shape {
            name,
            unit: self.unit,
            formation,
            outer,
            cells: vec![FREE; first_free],
            first_free,
            first_bound: first_free + free,
            varargs: 0,
            members: FxHashMap::default(),
            decoratee: Decoratee::None,
            package,
            operations: if is_package { u32::MAX } else { 0 },
            operation: Operation::None,
            reads_decoratee: false,
            unnamed: naming == Naming::Unnamed,
            wraps: kind.filter(|kind| self.mode.operations && matches!(kind, Kind::Number | Kind::Text)),
            transparent: false,
            backoff: Default::default(),
        };
        self.program.shapes.push(shape.clone());
        for &attr_id in module.attrs_of(formation) {
            let attr = &module.attrs[attr_id];
            let constant = matches!(attr.kind, AttrKind::Bound { constant: true, .. });
            let inner = attr.value().filter(|&value| !constant && module.formation(value).is_some());
            let inner = inner.map(|value| {
                let outer = if naming == Naming::File { self.ambient } else { Some(id) };
                let name = joined(&shape.name, attr.written_name().map_or("[]", Name::as_str));
                stacker::maybe_grow(RED_ZONE, GROWTH, || self.declare(value, name, outer, Naming::Attribute))
            });
            let cell = if inner.is_some() && !classic { 0 } else { shape.add_cell() };
            if matches!(attr.kind, AttrKind::Free { varargs: true, .. }) {
                shape.varargs = cell as usize;
            }
            let symbol = self.program.symbol(&key(module, attr_id));
            shape.members.insert(symbol, Member { cell, formation: inner, attr: attr_id });
            shape.operations |= Operation::named(&attr.name).map_or(0, |(operation, _)| operation.bit());
            if symbol == DECORATEE {
                shape.decoratee =
                    inner.filter(|_| cell == 0).map_or(Decoratee::Attribute(cell), Decoratee::Formation);
            }
        }
        if let Some(atom) = self.atom_of(&shape, named) {
            shape.transparent = atom.is_transparent();
            if classic && self.source.built_in {
                shape.operation =
                    Operation::named(shape.short_name()).map_or(Operation::None, |named| named.0);
            }
            shape.members.remove(&DECORATEE);
            let cell = match shape.decoratee {
                Decoratee::Attribute(cell) => cell,
                _ => shape.add_cell(),
            };
            shape.decoratee =
                Decoratee::Atom(cell, if self.mode.atom_results { atom.observed() } else { atom });
        } else if classic && kind.is_some() {
            shape.decoratee = Decoratee::Attribute(shape.add_cell());
        }
        if named && self.source.built_in && atoms::is_variable(&shape.name) {
            shape.decoratee = Decoratee::Variable;
        }
        self.program.shapes[id as usize] = shape;
        id
    }

    fn atom_of(&self, shape: &Shape, named: bool) -> Option<Atom> {
        if self.module.formation(shape.formation)?.atom.is_some() {
            return Some(atoms::declared(&shape.name, self.mode.classic).unwrap_or(atoms::MISSING));
        }
        atoms::shortcut(&shape.name).filter(|_| named && self.mode.shortcuts && self.source.built_in)
    }
}

impl Shape {
    fn add_cell(&mut self) -> u32 {
        self.cells.push(FREE);
        self.cells.len() as u32 - 1
    }
}
