//! Turns resolved names into cells and places.

use eo_analysis::Resolution;
use eo_syntax::{AttrId, Expr, ExprId, Name};
use rustc_hash::FxHashMap;

use super::{Compiler, key};
use crate::code::*;
use crate::sources::Sources;
use crate::value::Value;

impl Compiler<'_> {
    pub(super) fn resolved(&mut self, id: ExprId, resolution: &Resolution) -> Code {
        match (resolution, &self.module.exprs[id]) {
            (&Resolution::Attr { attr, .. }, _) => self.attribute(attr),
            (_, Expr::Name(name)) if let Some(code) = self.ambient_name(name) => code,
            (Resolution::Global(path), _) => match self.source.id_at(self.sources, path) {
                Some(id @ ("true" | "false")) if self.mode.knows_data => {
                    Code::Literal(Value::truth(id == "true"))
                }
                _ => Code::Global(self.program.place_for(self.sources, self.source, path)),
            },
            // A fragment is resolved alone, but runs inside a program that may have the object.
            (Resolution::Unknown(path), _) => Code::Global(self.program.place(path)),
        }
    }

    /// A name that the debugger's user sees around the stopped object, in its file or in its package.
    fn ambient_name(&mut self, name: &Name) -> Option<Code> {
        self.ambient?;
        let spelled = |layout: LayoutId| {
            let layout = self.program.layout(layout);
            let mut members = layout.members.iter().map(|(&symbol, &member)| (symbol, member));
            members.find(|&(_, member)| self.program.written_name(layout, member) == Some(name))
        };
        let attribute =
            self.around().enumerate().find_map(|(up, layout)| Some((up, layout, spelled(layout)?)));
        let unit = self.program.layout(self.around().last()?).unit;
        if let Some((up, layout, (symbol, member))) = attribute {
            return Some(self.access(up as u32, layout, symbol, member));
        } else if let Some((_, member)) = spelled(self.program.units[unit].root) {
            return Some(Code::Global(own_place(self.program, self.sources, unit, member.attr)));
        }
        let source = self.program.units[unit].source.clone();
        let alias =
            source.names.aliases().iter().find(|alias| alias.name == *name).map(|alias| alias.path.clone());
        let sibling =
            || Some(joined(source.module().package()?, name)).filter(|it| self.sources.definer(it).is_some());
        alias.or_else(sibling).map(|path| Code::Global(self.program.place(&path)))
    }

    /// The formations around an expression, the nearest first.
    pub(super) fn around(&self) -> impl Iterator<Item = LayoutId> {
        std::iter::successors(self.scope, |&layout| self.program.layout(layout).outer)
    }

    fn attribute(&mut self, attr: AttrId) -> Code {
        let owner = self.module.attrs[attr].owner;
        if owner == self.module.root {
            return self.top_level(attr);
        }
        let found =
            self.around().enumerate().find(|&(_, layout)| self.program.layout(layout).formation == owner);
        let symbol = self.program.symbol(&key(self.module, attr));
        match found
            .and_then(|(up, layout)| Some((up, layout, *self.program.layout(layout).members.get(&symbol)?)))
        {
            Some((up, layout, member)) => self.access(up as u32, layout, symbol, member),
            None => self.invalid("this attribute cannot be reached from here"),
        }
    }

    pub(super) fn access(&mut self, up: u32, owner: LayoutId, name: Symbol, member: Member) -> Code {
        if name == DECORATEE {
            let owner = &mut self.program.layouts[owner as usize];
            (owner.reads_decoratee, owner.body) = (true, FREE);
        }
        if !self.mode.model.has_home
            && self.around().take(up as usize).any(|layout| self.program.layout(layout).unnamed)
        {
            return Code::Outer { up, take: self.program.take(name) };
        }
        match member.formation {
            Some(layout) if member.cell == 0 => Code::Member { up, layout },
            _ => Code::Attribute { up, cell: member.cell },
        }
    }

    /// A top-level object of this very file, even if another file has one of the same path.
    fn top_level(&mut self, attr: AttrId) -> Code {
        if self.ambient.is_some() {
            return self.invalid("a name cannot be given inside this expression");
        } else if let Some(&place) = self.globals.get(&attr) {
            return Code::Global(place);
        }
        let place = own_place(self.program, self.sources, self.unit, attr);
        self.globals.insert(attr, place);
        Code::Global(place)
    }

    /// The formation around the expression that `$`, `^` or `^.^` is sure to be, and how far out it is.
    pub(super) fn enclosing(&self, expr: ExprId) -> Option<(u32, LayoutId)> {
        let (up, inner) = match &self.module.exprs[expr] {
            Expr::This => return Some((0, self.scope?)),
            Expr::Parent => (0, self.scope?),
            Expr::Dispatch { receiver, name, .. } if name == "^" => self.enclosing(*receiver)?,
            _ => return None,
        };
        let inner = self.program.layout(inner);
        inner.outer.filter(|_| !self.mode.model.has_home && !inner.unnamed).map(|outer| (up + 1, outer))
    }
}

/// A place that leads to one top-level object of a compiled file, and that no path leads to.
pub(crate) fn own_place(program: &mut Program, sources: &Sources, unit: usize, attr: AttrId) -> PlaceId {
    let CompiledUnit { source, root, package } = program.units[unit].clone();
    let symbol = program.symbol(&key(source.module(), attr));
    let path = joined(&program.places[package as usize].path, &source.module().attrs[attr].name);
    let object = program.layout(root).members.get(&symbol).map(|&member| Global { unit, member });
    let (is_package, children) = (sources.is_package(&path), FxHashMap::default());
    program.places.push(Place {
        path,
        parent: package,
        definer: None,
        linked: true,
        object,
        is_package,
        is_method: false,
        children,
    });
    program.places.len() as PlaceId - 1
}
