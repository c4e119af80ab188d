//! All the code compiled so far, with its names and its global places.

use std::sync::Arc;

use eo_syntax::{ExprId, Name, Profile};
use rustc_hash::{FxHashMap, FxHashSet};

use super::*;
use crate::sources::{Definer, Sources, Unit, internal};

/// A dotted path from the root: a global object, a package, or in current EO both.
#[derive(Clone)]
pub(crate) struct Place {
    pub path: Name,
    pub parent: PlaceId,
    /// Who defines the object, where that is not who defines it for the program as a whole.
    pub definer: Option<Definer>,
    /// Whether the two fields below are known. A file is compiled when it is first needed.
    pub linked: bool,
    pub object: Option<Global>,
    pub is_package: bool,
    /// It is an object of the library that programs of this version may use as a method.
    pub is_method: bool,
    /// What has been looked for in it, found or not.
    pub children: FxHashMap<Symbol, Option<PlaceId>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Global {
    pub unit: usize,
    pub member: Member,
}

#[derive(Clone)]
pub(crate) struct CompiledUnit {
    pub source: Arc<Unit>,
    /// The layout whose attributes are the file's top-level objects.
    pub root: LayoutId,
    pub package: PlaceId,
}

/// Where a piece of code was written.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub unit: usize,
    pub expr: ExprId,
    /// The formation around it.
    pub scope: Option<LayoutId>,
    pub in_test: bool,
}

/// All the code compiled so far.
#[derive(Clone)]
pub(crate) struct Program {
    pub code: Vec<Code>,
    pub origins: Vec<Option<Origin>>,
    pub arguments: Vec<Argument>,
    pub layouts: Vec<Layout>,
    /// For each cell of each layout, how speculation has fared.
    pub backoffs: Vec<Backoff>,
    pub places: Vec<Place>,
    pub units: Vec<CompiledUnit>,
    pub names: Vec<Name>,
    /// The attributes that a pulled library gives the objects which the machine may leave out.
    pulled_names: FxHashSet<Name>,
    symbols: FxHashMap<Name, Symbol>,
    places_by_path: FxHashMap<Name, PlaceId>,
    takes: FxHashMap<Symbol, CodeId>,
    /// For a dispatch with arguments, the same without them.
    heads: FxHashMap<CodeId, CodeId>,
}

impl Program {
    pub fn new(sources: &Sources) -> Program {
        let mut program = Program {
            code: vec![Code::This; 2],
            origins: vec![None; 2],
            arguments: Vec::new(),
            layouts: Vec::new(),
            backoffs: Vec::new(),
            places: Vec::new(),
            units: Vec::new(),
            names: Vec::new(),
            pulled_names: sources.pulled_names().clone(),
            symbols: FxHashMap::default(),
            places_by_path: FxHashMap::default(),
            takes: FxHashMap::default(),
            heads: FxHashMap::default(),
        };
        for name in ["@", "^", "&", "<"] {
            program.symbol(name);
        }
        program.place("");
        for truth in ["true", "false"] {
            let (place, name) = (program.place(&internal(truth)), program.symbol("if"));
            let global = program.add(Code::Global(place), None);
            program.dispatch(global, name);
        }
        let (parent, name) = (program.add(Code::Parent, None), program.symbol("as-bytes"));
        let receivers = Operation::AsBytes.receivers(sources.profile, |_| false);
        let send = Send { operation: Operation::AsBytes, receivers, ..program.plain_send(parent, name) };
        program.add(Code::Send(send), None);
        program
    }

    pub fn add(&mut self, code: Code, origin: Option<Origin>) -> CodeId {
        self.code.push(code);
        self.origins.push(origin);
        self.code.len() as CodeId - 1
    }

    pub fn symbol(&mut self, name: &str) -> Symbol {
        if let Some(&symbol) = self.symbols.get(name) {
            return symbol;
        }
        self.names.push(name.into());
        self.symbols.insert(name.into(), self.names.len() as Symbol - 1);
        self.names.len() as Symbol - 1
    }

    pub fn name(&self, symbol: Symbol) -> &Name {
        &self.names[symbol as usize]
    }

    pub fn place(&mut self, path: &str) -> PlaceId {
        if let Some(&place) = self.places_by_path.get(path) {
            return place;
        }
        let parent = match path.rsplit_once('.') {
            Some((package, _)) => self.place(package),
            None => ROOT,
        };
        let children = FxHashMap::default();
        let place = self.places.len() as PlaceId;
        self.places.push(Place {
            path: path.into(),
            parent,
            definer: None,
            linked: false,
            object: None,
            is_package: false,
            is_method: false,
            children,
        });
        self.places_by_path.insert(path.into(), place);
        place
    }

    /// The place at `path` as one file sees it.
    pub fn place_for(&mut self, sources: &Sources, viewer: &Unit, path: &str) -> PlaceId {
        if viewer.built_in {
            return self.place(&internal(path));
        }
        let (shared, definer) = (self.place(path), sources.definer_for(viewer, path));
        if definer == sources.definer(path) {
            return shared;
        }
        let known = self.places.iter().position(|place| place.definer == Some(definer) && place.path == path);
        known.unwrap_or_else(|| {
            let shared = self.places[shared as usize].clone();
            self.places.push(Place { definer: Some(definer), linked: false, object: None, ..shared });
            self.places.len() - 1
        }) as PlaceId
    }

    /// The code of `^.name`. A frame that is handed its receiver uses only the name.
    pub fn take(&mut self, name: Symbol) -> CodeId {
        if let Some(&code) = self.takes.get(&name) {
            return code;
        }
        let parent = self.add(Code::Parent, None);
        let code = self.dispatch(parent, name);
        self.takes.insert(name, code);
        code
    }

    pub fn dispatch(&mut self, receiver: CodeId, name: Symbol) -> CodeId {
        self.add(Code::Send(self.plain_send(receiver, name)), None)
    }

    /// A dispatch with no arguments and no site.
    pub fn plain_send(&self, receiver: CodeId, name: Symbol) -> Send {
        let (args, operation, text) = (Args::default(), Operation::None, self.name(name));
        let need = if is_own_attribute(text) || self.pulled_names.contains(text) {
            Need::Object
        } else {
            Need::Data
        };
        Send {
            receiver,
            name,
            args,
            site: NOWHERE,
            operation,
            receivers: 0,
            operands: [0; 2],
            need,
            passes_once: false,
            is_cheap: false,
            is_guessed: false,
        }
    }

    /// Arguments that go by position.
    pub fn add_arguments(&mut self, codes: &[CodeId]) -> Args {
        let start = self.arguments.len() as u32;
        let plain = |(&code, position)| Argument { code, target: Target::Position(position), cell: 0 };
        self.arguments.extend(codes.iter().zip(0..).map(plain));
        Args { start, len: codes.len() as u32, is_irregular: false }
    }

    /// The code of the [`Operation`] called `name`, as the library of current EO would have it.
    pub fn add_operation(
        &mut self,
        receiver: CodeId,
        (name, profile): (&str, Profile),
        operands: &[CodeId],
        origin: Option<Origin>,
    ) -> CodeId {
        let operation = Operation::named(name, operands.len());
        let (name, args) = (self.symbol(name), self.add_arguments(operands));
        let operands = [0, 1].map(|index| operands.get(index).copied().unwrap_or(0));
        let receivers = operation.receivers(profile, |_| false);
        let send = Send {
            args,
            operation,
            receivers,
            operands,
            need: Need::Once,
            ..self.plain_send(receiver, name)
        };
        self.add(Code::Send(send), origin)
    }

    pub fn codes(&self, args: Args) -> impl Iterator<Item = CodeId> {
        (args.start..args.start + args.len).map(|index| self.argument(index).code)
    }

    /// The items of a tuple that is written out, if it has some and none of them needs the tuple for its `^`.
    pub fn written_items(&self, code: CodeId) -> Option<Args> {
        let Code::Tuple(items) = *self.code(code) else { return None };
        self.are_plain_items(items).then_some(items)
    }

    pub fn are_plain_items(&self, items: Args) -> bool {
        let is_plain = |item| !matches!(self.code(item), Code::Formation(_));
        items.len > 0 && !items.is_irregular && self.codes(items).all(is_plain)
    }

    pub fn without_arguments(&mut self, code: CodeId) -> CodeId {
        if let Some(&head) = self.heads.get(&code) {
            return head;
        }
        let &Send { receiver, name, site, .. } = self.send(code);
        let head = self
            .add(Code::Send(Send { site, ..self.plain_send(receiver, name) }), self.origins[code as usize]);
        self.heads.insert(code, head);
        head
    }

    #[inline(always)]
    pub fn code(&self, code: CodeId) -> &Code {
        &self.code[code as usize]
    }

    #[inline(always)]
    pub fn send(&self, code: CodeId) -> &Send {
        match self.code(code) {
            Code::Send(send) => send,
            _ => unreachable!("only a dispatch sends"),
        }
    }

    /// The code that a step stands before.
    pub fn inside(&self, code: CodeId) -> CodeId {
        if let Code::Step(operand) = *self.code(code) { operand } else { code }
    }

    #[inline(always)]
    pub fn argument(&self, index: u32) -> Argument {
        self.arguments[index as usize]
    }

    #[inline(always)]
    pub fn layout(&self, layout: LayoutId) -> &Layout {
        &self.layouts[layout as usize]
    }

    /// Whether the `@` of `layout` is its first free attribute, as that of `i64` is.
    #[inline(always)]
    pub fn decorates_argument(&self, layout: &Layout) -> bool {
        matches!(*self.code(layout.body), Code::Attribute { up: 0, cell } if cell as usize == layout.first_free)
            && layout.free_count() > 0
    }

    pub fn is_built_in(&self, layout: &Layout) -> bool {
        self.units[layout.unit].source.built_in
    }

    /// The path by which a failure knows `layout`. A part of the built-in library that the program does not name is
    /// known by the object that it belongs to, and what a `bool` chooses with as its `if`.
    pub fn public_path<'a>(&'a self, layout: &'a Layout) -> &'a str {
        let module = self.units[layout.unit].source.module();
        let object = module.objects().first().map(|&attr| module.attrs[attr].name.as_str());
        if !self.is_built_in(layout) {
            return layout.title();
        } else if matches!(object, Some("true" | "false")) {
            return "bool.if";
        }
        let is_public = |layout: &&Layout| {
            let Some(attr) = module.attrs.values().find(|attr| attr.value() == Some(layout.formation)) else {
                return false;
            };
            let mut own = self.units.iter().filter(|unit| !unit.source.built_in);
            attr.owner == module.root
                || own.any(|unit| unit.source.module().asked_names().any(|name| *name == attr.name))
        };
        let mut around = std::iter::successors(Some(layout), |layout| Some(self.layout(layout.outer?)));
        around.find(is_public).unwrap_or(layout).title()
    }

    /// What the message of a failure calls `layout`.
    pub fn called(&self, layout: &Layout) -> String {
        match self.public_path(layout).rsplit('.').next() {
            Some("[]") | None => "this formation".into(),
            Some(name) => format!("`{name}`"),
        }
    }

    /// Says that the free attribute `name` of `layout` is read and has no argument.
    pub fn lacks_argument(&self, layout: &Layout, name: &str) -> String {
        match self.public_path(layout) == layout.title() {
            true => format!("the free attribute `{name}` of {} was given no argument", self.called(layout)),
            false => format!("{} was given too few arguments", self.called(layout)),
        }
    }

    /// The name that the source gives to a member of `layout`, if any.
    pub fn written_name(&self, layout: &Layout, member: Member) -> Option<&Name> {
        self.units[layout.unit].source.module().attrs[member.attr].written_name()
    }

    pub fn name_of_cell(&self, layout: &Layout, cell: usize) -> &str {
        let member = layout.members.values().find(|member| member.cell as usize == cell);
        member.and_then(|&member| self.written_name(layout, member)).map_or("@", Name::as_str)
    }
}
