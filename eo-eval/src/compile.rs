//! Turns one file's core form into [`Code`].

mod layout;
mod names;

use std::sync::{Arc, LazyLock};

use eo_syntax::{Arg, AttrId, AttrKind, Binding, Expr, ExprId, Literal, Module, Name, Profile};
use rustc_hash::FxHashMap;

use self::layout::Naming;
pub(crate) use self::names::own_place;
use crate::code::*;
use crate::flow::Exposure;
use crate::heap::Heap;
use crate::mechanism::{Mechanism, Mechanisms};
use crate::model::ObjectModel;
use crate::sources::{Sources, Traits, Unit};
use crate::value::Value;

/// How the code is to be made. It is fixed for the life of a machine.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Mode {
    pub profile: Profile,
    pub model: ObjectModel,
    /// The data types are the built-in ones, so the machine knows what their attributes do.
    pub knows_data: bool,
    pub mechanisms: Mechanisms,
    /// Code that is not known yet may look at any object, so none of the user's is left out or shared by a copy.
    pub exposes_all: bool,
    /// Each expression of the user's code counts how often it is evaluated.
    pub counts: bool,
    /// Each line of the user's code tells the observer when it is evaluated.
    pub steps: bool,
    /// Each line of the library does too.
    pub library_steps: bool,
    /// Each atom tells the observer its result, so none is left out.
    pub atom_results: bool,
}

impl Mode {
    #[inline(always)]
    pub fn has(&self, mechanism: Mechanism) -> bool {
        self.mechanisms.has(mechanism)
    }
}

/// Finds the atom for the library's object with that id.
#[derive(Clone, Copy)]
pub(crate) struct Atoms {
    /// For an object that is declared as an atom.
    pub declared: fn(&str, Profile) -> Atom,
    /// For a built-in formation whose EO body has Rust that does the same, only faster.
    pub shortcut: fn(&str, Profile) -> Option<Atom>,
    /// What the built-in object holds, if `write` replaces that.
    pub variable: fn(&str) -> Option<Holds>,
    /// Whether some data has a method of that name which is [quick](Speed).
    pub may_be_quick: fn(&str) -> bool,
    pub traits: fn(&str) -> Traits,
}

/// All that the compiler reads, beside the file.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub sources: &'a Sources,
    pub atoms: Atoms,
    pub mode: Mode,
}

impl<'a> Setting<'a> {
    pub fn exposure(self) -> &'a Exposure {
        static TOTAL: LazyLock<Exposure> = LazyLock::new(Exposure::total);
        match self.mode.exposes_all {
            true => &TOTAL,
            false => self.sources.exposure().get_or_init(|| Exposure::of(self.sources, self.atoms.traits)),
        }
    }
}

/// Compiles `source` and returns its index in [`Program::units`]. With an `ambient` layout, its
/// top-level expressions are evaluated in a copy of that layout, and see the names around it.
pub(crate) fn compile(
    program: &mut Program,
    heap: &mut Heap,
    Setting { sources, atoms, mode }: Setting,
    source: &Arc<Unit>,
    ambient: Option<LayoutId>,
) -> usize {
    let (module, unit) = (source.module(), program.units.len());
    let package = program.place(module.package().map_or("", Name::as_str));
    let root = program.layouts.len() as LayoutId;
    program.units.push(CompiledUnit { source: source.clone(), root, package });
    let globals = FxHashMap::default();
    let mut compiler = Compiler {
        program,
        heap,
        sources,
        atoms,
        mode,
        source,
        module,
        unit,
        ambient,
        globals,
        exposure: Setting { sources, atoms, mode }.exposure(),
        scope: None,
        in_test: false,
    };
    let name = compiler.program.places[package as usize].path.clone();
    compiler.declare(module.root, name, Name::default(), None, Naming::File);
    compiler.define(root);
    unit
}

struct Compiler<'a> {
    program: &'a mut Program,
    heap: &'a mut Heap,
    sources: &'a Sources,
    atoms: Atoms,
    mode: Mode,
    source: &'a Unit,
    module: &'a Module,
    unit: usize,
    ambient: Option<LayoutId>,
    globals: FxHashMap<AttrId, PlaceId>,
    exposure: &'a Exposure,
    /// The formation whose attributes are being compiled; none at the top level.
    scope: Option<LayoutId>,
    in_test: bool,
}

/// The line of the expression that another is a part of, when lines are observed.
type Line = Option<usize>;

/// The key of an attribute among the members of its formation. No source can spell a test's.
pub(crate) fn key(module: &Module, attr: AttrId) -> Name {
    let attr = &module.attrs[attr];
    if attr.is_test() { format!("+{}", attr.name).into() } else { attr.name.clone() }
}

impl Compiler<'_> {
    /// Compiles the attributes of a declared formation.
    fn define(&mut self, id: LayoutId) {
        let formation = self.program.layout(id).formation;
        let scope = if formation == self.module.root { self.ambient } else { Some(id) };
        let outer_scope = std::mem::replace(&mut self.scope, scope);
        let is_suite = formation == self.module.root && crate::sources::is_suite(self.module);
        for &attr_id in self.module.attrs_of(formation) {
            let attr = &self.module.attrs[attr_id];
            let (Some(value), Some(member)) = (attr.value(), self.member(id, attr_id)) else { continue };
            let outside_test = self.in_test;
            self.in_test |= attr.is_test() || is_suite;
            let code = match member.formation {
                Some(inner) => {
                    stacker::maybe_grow(RED_ZONE, GROWTH, || self.define(inner));
                    self.add(Code::Formation(inner), value)
                }
                None => self.expr(value, None),
            };
            let code = match attr.kind {
                AttrKind::Bound { constant: true, .. } if self.mode.model.caches_constants => {
                    self.add(Code::Constant(code), value)
                }
                AttrKind::Bound { constant: true, .. } => self.add(Code::Dataized(code), value),
                _ => code,
            };
            if member.cell != 0 {
                self.program.layouts[id as usize].cells[member.cell as usize] = code;
            }
            self.in_test = outside_test;
        }
        self.scope = outer_scope;
        let layout = &mut self.program.layouts[id as usize];
        if let Decoratee::Attribute(cell) = layout.decoratee
            && layout.last_cell == cell
            && layout.may_skip(cell as usize)
        {
            layout.body = layout.cells[cell as usize];
        }
    }

    fn member(&mut self, layout: LayoutId, attr: AttrId) -> Option<Member> {
        let symbol = self.program.symbol(&key(self.module, attr));
        // A short cut may fall back on the `@` that it stands for.
        if let (DECORATEE, Decoratee::Atom(cell, _)) = (symbol, self.program.layout(layout).decoratee) {
            return self.source.built_in.then_some(Member { cell, formation: None, attr });
        }
        self.program.layout(layout).members.get(&symbol).copied().filter(|member| member.attr == attr)
    }

    fn add(&mut self, code: Code, expr: ExprId) -> CodeId {
        let held: Vec<LayoutId> = match code {
            Code::This => self.around().take(1).collect(),
            Code::Parent | Code::Home | Code::Outer { .. } => self.around().skip(1).collect(),
            _ => Vec::new(),
        };
        held.into_iter().for_each(|layout| self.program.layouts[layout as usize].escapes = true);
        self.program
            .add(code, Some(Origin { unit: self.unit, expr, scope: self.scope, in_test: self.in_test }))
    }

    /// The site of the code that is added next.
    fn next_site(&self) -> Site {
        if self.source.built_in { NOWHERE } else { self.program.code.len() as Site }
    }

    fn expr(&mut self, id: ExprId, around: Line) -> CodeId {
        let observed = if self.source.built_in { self.mode.library_steps } else { self.mode.steps };
        let line = observed.then(|| self.source.line_of(id));
        let code = stacker::maybe_grow(RED_ZONE, GROWTH, || self.lower(id, line));
        let mut added = self.add(code, id);
        if self.mode.counts && !self.source.built_in && !matches!(code, Code::Formation(_)) {
            added = self.add(Code::Counted(added), id);
        }
        if line != around && !matches!(code, Code::Formation(_)) {
            return self.add(Code::Step(added), id);
        }
        added
    }

    fn lower(&mut self, id: ExprId, line: Line) -> Code {
        if let Some(resolution) = self.source.names.resolution(id) {
            return self.resolved(id, resolution);
        }
        match &self.module.exprs[id] {
            Expr::Formation(_) => {
                let outer =
                    self.scope.map_or(Name::default(), |scope| self.program.layout(scope).name.clone());
                let layout =
                    self.declare(id, joined(&outer, "[]"), Name::default(), self.scope, Naming::Unnamed);
                self.define(layout);
                Code::Formation(layout)
            }
            Expr::Apply { .. } => {
                let (head, args) = self.source.flattened(id);
                match &self.module.exprs[head] {
                    Expr::Dispatch { receiver, name, .. } if self.source.names.resolution(head).is_none() => {
                        self.dispatch(id, *receiver, name, &args, line)
                    }
                    _ => {
                        let head = self.expr(head, line);
                        self.application(head, &args, line)
                    }
                }
            }
            Expr::Dispatch { receiver, name, .. } => self.dispatch(id, *receiver, name, &[], line),
            Expr::This => Code::This,
            Expr::Parent => Code::Parent,
            Expr::Home => Code::Home,
            Expr::Bottom => Code::Bottom,
            Expr::Copy(operand) => Code::Copy(self.expr(*operand, line)),
            Expr::Tuple(items) => Code::Tuple(self.args(items, line)),
            Expr::Data(literal) => Code::Literal(self.literal(literal)),
            Expr::Missing | Expr::Name(_) | Expr::Attr(_) | Expr::Root | Expr::Eolang => {
                self.invalid("this line has a syntax error")
            }
        }
    }

    fn invalid(&mut self, reason: &str) -> Code {
        Code::Invalid(self.program.symbol(reason))
    }

    /// Each version that has regex literals pastes them into a string of Java, so `\\d` in one means `\d`.
    fn literal(&mut self, literal: &Literal) -> Value {
        let value = match literal {
            Literal::Int(int) => Value::Int(*int),
            Literal::Float(bits) => Value::number(f64::from_bits(*bits)),
            Literal::String(text) => Value::Text(self.heap.span(text.as_bytes())),
            Literal::Regex(text) => Value::Text(self.heap.span(eo_java::unescaped(text).as_bytes())),
            Literal::Bytes(bytes) => self.heap.bytes(bytes),
            Literal::Bool(truth) => Value::truth(*truth),
            Literal::Char(char) => Value::Char(u64::from(*char)),
        };
        self.heap.keep(value)
    }

    fn dispatch(&mut self, id: ExprId, receiver: ExprId, name: &Name, args: &[Arg], line: Line) -> Code {
        let symbol = self.program.symbol(name);
        if let Some((up, layout)) = self.enclosing(receiver)
            && let Some(&member) = self.program.layout(layout).members.get(&symbol)
        {
            let code = self.access(up, layout, symbol, member);
            if args.is_empty() {
                return code;
            }
            let head = self.add(code, receiver);
            return self.application(head, args, line);
        }
        let (inspected, receiver) = (is_own_attribute(name), self.expr(receiver, line));
        // A test's own `eq` stays an atom, which notes both sides when they differ.
        let explained = self.in_test && name == "eq";
        let is_elided = self.mode.knows_data
            && self.mode.has(Mechanism::Operations)
            && !explained
            && !self.exposure.has(self.source, id);
        let operation = if is_elided { Operation::written(name, args) } else { Operation::None };
        let receivers =
            operation.receivers(self.mode.profile, |id| self.sources.has_method(id, self.source.built_in));
        let is_on_variable = operation == Operation::Assign && self.mode.model.shares_objects;
        let operation = if receivers != 0 || is_on_variable { operation } else { Operation::None };
        let args = self.args(args, line);
        let operand = |index: u32| match index < args.len && operation != Operation::None {
            true => self.program.argument(args.start + index).code,
            false => 0,
        };
        let operands = [operand(0), operand(1)];
        let is_cheap = |code: CodeId| match *self.program.code(code) {
            Code::Literal(_) | Code::Attribute { .. } | Code::Parent => true,
            Code::Send(send) => send.is_cheap,
            Code::Tuple(items) => items.is_short(),
            _ => false,
        };
        let is_guessed = is_cheap(receiver) && operation == Operation::None && !inspected;
        let is_cheap = is_cheap(receiver)
            && match operation {
                Operation::None if args.len > 0 => {
                    (self.atoms.may_be_quick)(name) && self.program.codes(args).all(is_cheap)
                }
                Operation::None => !inspected,
                _ if operation.row().purity != Purity::Pure && args.len > 0 => false,
                Operation::If => {
                    !operands.iter().any(|&it| matches!(self.program.code(it), Code::Formation(_)))
                }
                Operation::With | Operation::And | Operation::Or => true,
                _ => args.len == 0 || is_cheap(operands[0]),
            };
        let (site, mut plain) = (self.next_site(), self.program.plain_send(receiver, symbol));
        // A classic method keeps its receiver.
        if operation != Operation::None && !self.mode.model.shares_objects {
            plain.need = Need::Once;
        }
        let is_computed =
            matches!(self.program.code(receiver), Code::Send(send) if send.operation.computes());
        Code::Send(Send {
            passes_once: is_computed && (operation.computes() || operation == Operation::If),
            args,
            site,
            operation,
            receivers,
            operands,
            is_cheap,
            is_guessed: (is_guessed || is_cheap) && self.mode.has(Mechanism::Guesses),
            ..plain
        })
    }

    fn application(&mut self, head: CodeId, args: &[Arg], line: Line) -> Code {
        // Classic EO keeps a formation in a cell, but an application needs only a new copy of it.
        if let Code::Attribute { up, cell } = self.program.code[head as usize]
            && self.mode.model.shares_objects
            && let Some(owner) = { self.around().nth(up as usize) }
            && let Some(member) = self.program.layout(owner).members.values().find(|it| it.cell == cell)
            && let Some(layout) = member.formation
        {
            self.program.code[head as usize] = Code::Member { up, layout };
        }
        let args = self.args(args, line);
        Code::Apply { head, args, site: self.next_site() }
    }

    fn args(&mut self, args: &[Arg], line: Line) -> Args {
        let mut position = 0;
        let mut compiled = Vec::with_capacity(args.len());
        for arg in args {
            let code = self.expr(arg.value, line);
            let (code, target) = match &arg.binding {
                Some(Binding::Name(name)) => (code, Target::Name(self.program.symbol(name))),
                Some(Binding::Position(index)) => (code, Target::Position(*index)),
                None if arg.spread => (self.add(Code::Dataized(code), arg.value), Target::Spread(position)),
                None => (code, Target::Position(position)),
            };
            let cell = if let Code::Attribute { up: 0, cell } = *self.program.code(code) { cell } else { 0 };
            compiled.push(Argument { code, target, cell });
            position += u32::from(arg.binding.is_none());
        }
        let start = self.program.arguments.len() as u32;
        let adopts = self.mode.model.has_home && !self.mode.model.moves_parent;
        let is_irregular = compiled.iter().zip(0..).any(|(argument, index)| {
            !matches!(argument.target, Target::Position(position) if position == index)
                || adopts && matches!(self.program.code(argument.code), Code::Formation(_))
        });
        self.program.arguments.extend(compiled);
        Args { start, len: args.len() as u32, is_irregular }
    }
}

const RED_ZONE: usize = 128 << 10;
const GROWTH: usize = 4 << 20;
