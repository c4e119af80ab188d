//! Global objects and packages, which are compiled when a run first reaches them.

use std::sync::Arc;

use eo_syntax::Name;

use super::{Frame, Machine, Outcome};
use crate::code::*;
use crate::compile::{self, Setting};
use crate::failure::FailureKind;
use crate::sources::{Unit, internal, is_internal};
use crate::value::{Ref, Value};

/// A formation of the library that an atom has asked for by its id.
#[derive(Clone, Copy)]
pub(super) struct Named {
    atom: LayoutId,
    id: &'static str,
    layout: LayoutId,
    package: PlaceId,
}

impl Machine {
    /// The index of `source` among the compiled files.
    pub(crate) fn load(&mut self, source: &Arc<Unit>, ambient: Option<LayoutId>) -> usize {
        let known = self.program.units.iter().position(|unit| Arc::ptr_eq(&unit.source, source));
        known.unwrap_or_else(|| {
            self.roots.push(Value::Unset);
            let setting = Setting { sources: &self.sources, atoms: self.registry.atoms, mode: self.mode };
            let unit = compile::compile(&mut self.program, &mut self.heap, setting, source, ambient);
            self.admit_code();
            unit
        })
    }

    /// The object that holds the top-level objects of a file.
    pub(crate) fn root_of(&mut self, unit: usize) -> Ref {
        if let Value::Object(root) = self.roots[unit] {
            return root;
        }
        let CompiledUnit { root, package, .. } = self.program.units[unit];
        let root = self.instantiate(root, Value::Package(package as usize), NOWHERE);
        self.roots[unit] = Value::Object(root);
        root
    }

    /// Finds out what is at `place`.
    pub(crate) fn link(&mut self, place: PlaceId, site: Site) -> Outcome<&Place> {
        if !self.program.places[place as usize].linked {
            let Place { path, definer, .. } = self.program.places[place as usize].clone();
            let mut object = None;
            if let Some((source, attr)) =
                self.sources.object(&path, definer.unwrap_or(self.sources.definer(&path)))
            {
                if let Some(reason) = source.obstacle(self.mode.profile) {
                    return Err(self.interrupt(FailureKind::Invalid, site, reason));
                }
                let unit = self.load(&source, None);
                let name = self.program.symbol(&compile::key(source.module(), attr));
                let member = self.program.layout(self.program.units[unit].root).members.get(&name);
                object = member.map(|&member| Global { unit, member });
            }
            let is_package = path.is_empty() || self.sources.is_package(&path);
            let is_method = self.sources.is_method(&path);
            let linked = &mut self.program.places[place as usize];
            linked.is_method = is_method;
            (linked.linked, linked.object, linked.is_package) = (true, object, is_package);
        }
        Ok(&self.program.places[place as usize])
    }

    /// The object or the package called `name` in a package.
    #[inline]
    pub(super) fn child(&mut self, package: PlaceId, name: Symbol, site: Site) -> Outcome<Option<PlaceId>> {
        if let Some(&known) = self.program.places[package as usize].children.get(&name) {
            return Ok(known);
        }
        let path = joined(&self.program.places[package as usize].path, self.program.name(name));
        let place = self.program.place(&path);
        let linked = self.link(place, site)?;
        let found = (linked.object.is_some() || linked.is_package).then_some(place);
        self.program.places[package as usize].children.insert(name, found);
        Ok(found)
    }

    pub(crate) fn global(&mut self, place: PlaceId, site: Site) -> Outcome {
        // An object that is a package too stands for both, where the package's members can be named.
        let is_both =
            self.mode.model.has_package_methods || is_internal(&self.program.places[place as usize].path);
        let linked = self.link(place, site)?;
        if linked.is_package && (is_both || linked.object.is_none()) {
            return Ok(Value::Package(place as usize));
        }
        self.global_object(place, site)
    }

    /// The object at a linked place. Current EO copies it at each use; classic EO shares it.
    pub(super) fn global_object(&mut self, place: PlaceId, site: Site) -> Outcome {
        let Place { ref path, object, parent, is_package, .. } = self.program.places[place as usize];
        let Some(Global { unit, member }) = object else {
            let (kind, message) = match is_package {
                true => (FailureKind::Program, format!("`{path}` is a package, not an object")),
                false => (FailureKind::Invalid, format!("there is no object named `{path}`")),
            };
            return Err(self.interrupt(kind, site, message));
        };
        let package = Value::Package(parent as usize);
        let Some(layout) = member.formation else {
            let root = self.root_of(unit);
            return match self.attribute(root, member.cell, Need::Object, site) {
                shared if self.mode.model.shares_objects => shared,
                Ok(original) => Ok(self.copy(original)),
                Err(_) => Err(self.wait(Frame::Copy)),
            };
        };
        if member.cell == 0 || matches!(self.program.layout(layout).decoratee, Decoratee::Variable(_)) {
            return Ok(Value::Object(self.instantiate(layout, package, site)));
        }
        let (root, cell) = (self.root_of(unit), member.cell as usize);
        if self.heap.get(root + cell).is_unset() {
            // It belongs to no one use, so a failure in it is placed by the frames around.
            let shared = Value::Object(self.instantiate(layout, package, NOWHERE));
            self.heap.store(root, cell, shared);
        }
        Ok(self.heap.get(root + cell))
    }

    /// A new copy of the library's formation with that id, as the file of `atom` sees it.
    #[inline(always)]
    pub(crate) fn instantiate_global(&mut self, id: &'static str, atom: Ref) -> Outcome<Ref> {
        let header = self.heap.header(atom);
        let is_wanted = |it: &&Named| it.atom == header.low() && std::ptr::eq(it.id, id);
        let Named { layout, package, .. } = match self.named.iter().find(is_wanted) {
            Some(&named) => named,
            None => self.find_named(id, header.low())?,
        };
        Ok(self.instantiate(layout, Value::Package(package as usize), header.high()))
    }

    #[cold]
    fn find_named(&mut self, id: &'static str, atom: LayoutId) -> Outcome<Named> {
        let is_built_in = self.program.is_built_in(self.program.layout(atom));
        let path = if is_built_in { internal(id) } else { self.sources.path_of(id) };
        let place = self.program.place(&path);
        let (layout, package) = self.global_layout(place)?;
        let named = Named { atom, id, layout, package };
        self.named.push(named);
        Ok(named)
    }

    fn global_layout(&mut self, place: PlaceId) -> Outcome<(LayoutId, PlaceId)> {
        let linked = self.link(place, NOWHERE)?;
        match linked.object.and_then(|global| global.member.formation) {
            Some(layout) => Ok((layout, linked.parent)),
            None => {
                let message = format!("`{}` must be a formation", linked.path);
                Err(self.interrupt(FailureKind::Invalid, NOWHERE, message))
            }
        }
    }

    /// What this version calls the leading elements of a tuple, and its last one.
    pub(crate) fn tuple_parts(&mut self) -> Outcome<[Name; 2]> {
        let layout = self.kind_layout(Kind::Tuple)?;
        let layout = self.program.layout(layout);
        Ok([0, 1].map(|part| self.program.name_of_cell(layout, layout.first_free + part).into()))
    }

    #[inline]
    pub(super) fn kind_layout(&mut self, kind: Kind) -> Outcome<LayoutId> {
        if let Some(layout) = self.kinds[kind as usize] {
            return Ok(layout);
        }
        let place = self.program.place(&self.sources.path_of(kind.id(self.mode.profile)));
        let (layout, _) = self.global_layout(place)?;
        self.kinds[kind as usize] = Some(layout);
        Ok(layout)
    }
}
