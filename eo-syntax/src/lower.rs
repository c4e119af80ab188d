//! The typed tree to the core form. Sugar goes here, once.
//!
//! Lowering never fails. A broken line keeps its name and the expressions inside it, and its value
//! becomes an application of [`Expr::Missing`], of which nothing is known.

mod application;
mod block;
mod dots;
mod formation;
mod line;
mod reuse;
mod suffix;
mod term;

use std::sync::Arc;

use la_arena::{Arena, Idx};
use smol_str::format_smolstr;
use text_size::{TextRange, TextSize};

pub(crate) use self::reuse::Memory;
use self::reuse::Reuse;
use crate::error::{Severity, SyntaxCode};
use crate::faults::Faults;
use crate::tree::{Change, Tree};
use crate::{
    Arg, Attr, AttrId, AttrKind, AttrSource, Binding, Expr, ExprId, ExprSource, Formation, MAX_NESTING,
    Module, Name, Notation, SourceMap,
};

pub(crate) fn lower(
    tree: &Tree,
    nesting_in_doubt: bool,
    faults: &mut Faults<'_>,
    memory: Option<&mut Option<Memory>>,
) -> (Arc<Module>, SourceMap) {
    let dialect = faults.dialect;
    let last = memory.as_deref().and_then(Option::as_ref).filter(|last| last.dialect == dialect);
    let reuse = Reuse {
        last: last.map(|last| (last, Change::between(last.tree.text(), tree.text()))),
        kept: Vec::new(),
        is_on: memory.is_some(),
    };
    let mut exprs = Arena::with_capacity(last.map_or(0, |last| last.module.exprs.len() + 64));
    let attrs = Arena::with_capacity(last.map_or(0, |last| last.module.attrs.len() + 64));
    let root = exprs.alloc(Expr::Missing);
    let mut lowering = Lowering {
        text: tree.text(),
        module: Module { metas: Vec::new(), root, exprs, attrs },
        map: SourceMap { comments: tree.comments().to_vec(), ..SourceMap::default() },
        faults,
        scopes: Vec::new(),
        auto_named: Vec::new(),
        heights: vec![0],
        depth: 0,
        line_indent: 0,
        nesting_in_doubt,
        refused_depth: false,
        broken_lines: 0,
        reuse,
    };
    lowering.scopes.push(Scope { id: root, formation: Formation::default(), phi_only: None });
    lowering.body(tree.root());
    lowering.close_formation(tree.root().range(), TextRange::empty(0.into()), Notation::Vertical);
    let Lowering { mut module, map, heights, reuse: Reuse { kept: lines, .. }, .. } = lowering;
    if memory.is_none() {
        module.exprs.shrink_to_fit();
        module.attrs.shrink_to_fit();
    }
    let module = Arc::new(module);
    if let Some(memory) = memory {
        *memory = Some(Memory {
            tree: tree.clone(),
            dialect,
            module: module.clone(),
            map: map.clone(),
            heights,
            lines,
        });
    }
    (module, map)
}

struct Lowering<'a, 'f, 't> {
    text: &'t str,
    module: Module,
    map: SourceMap,
    faults: &'a mut Faults<'f>,
    /// The formations that are open, innermost last.
    scopes: Vec<Scope>,
    /// The `>>` attributes whose values are open, for `%`.
    auto_named: Vec<AttrId>,
    /// The height of each expression, by its index.
    heights: Vec<u16>,
    /// The blocks and parentheses that are open.
    depth: usize,
    line_indent: usize,
    /// A wrong indent may have put a line under the wrong parent, so no rule on parents is checked.
    nesting_in_doubt: bool,
    refused_depth: bool,
    /// Counts the errors that cost a line its meaning; see [`Lowering::broke`].
    broken_lines: usize,
    reuse: Reuse<'a>,
}

struct Scope {
    id: ExprId,
    formation: Formation,
    /// For `x > [a] > name`, that name, or an empty one.
    phi_only: Option<Name>,
}

/// A lowered line or term, before its place is known.
#[derive(Clone)]
struct Value {
    expr: ExprId,
    /// The attribute that names it.
    attr: Option<AttrId>,
    binding: Option<(Binding, TextRange)>,
    spread: bool,
    /// The line that it starts on.
    first_line: TextRange,
    form: Form,
}

/// What may follow a line at the same indent.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Form {
    Open,
    /// It has arguments beside it.
    Horizontal,
    Formation,
    InlinePhi,
    /// A bare `I`.
    Identity,
    Pipe,
    Void,
    Broken,
}

/// An inverse dot costs two nodes a level, and an inline `@` a third.
const MAX_HEIGHT: u16 = 3 * MAX_NESTING as u16 + 8;

impl Lowering<'_, '_, '_> {
    fn alloc(&mut self, expr: Expr, range: TextRange, token: TextRange, notation: Notation) -> ExprId {
        let id = self.module.exprs.alloc(expr);
        self.heights.push(0);
        self.place(id, ExprSource { range, token, notation });
        id
    }

    fn leaf(&mut self, expr: Expr, range: TextRange) -> ExprId {
        self.alloc(expr, range, range, Notation::Horizontal)
    }

    /// Records where a finished expression stands, and cuts it off if it is too tall.
    fn place(&mut self, id: ExprId, source: ExprSource) {
        self.map.exprs.insert(id, source);
        let mut height = 0;
        self.module.for_each_child(id, |child| height = height.max(self.heights[index(child)] + 1));
        if height > MAX_HEIGHT && self.module.formation(id).is_none() {
            self.refuse_depth(source.token);
            self.module.exprs[id] = Expr::Missing;
            height = 0;
        }
        self.heights[index(id)] = height;
    }

    /// Runs `lower` one level deeper, unless that is too deep.
    fn nested<T>(&mut self, at: TextRange, lower: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.depth >= MAX_NESTING {
            self.refuse_depth(at);
            return None;
        }
        self.depth += 1;
        let result = stacker::maybe_grow(128 * 1024, 2 * 1024 * 1024, || lower(self));
        self.depth -= 1;
        Some(result)
    }

    fn refuse_depth(&mut self, at: TextRange) {
        if !std::mem::replace(&mut self.refused_depth, true) {
            let message = format!("nesting is deeper than {MAX_NESTING} levels, the most that eo reads");
            let hint = "give some of the inner objects names of their own";
            self.faults.error(SyntaxCode::TooDeep, TextRange::empty(at.start()), message, hint);
        }
        self.nesting_in_doubt = true;
    }

    /// Reports an error that leaves the meaning of its line unknown.
    fn broke(&mut self, error: crate::SyntaxError) {
        self.broken_lines += usize::from(error.severity == Severity::Error);
        self.faults.push(error);
    }

    fn range_of(&self, expr: ExprId) -> TextRange {
        self.map.exprs[expr].range
    }

    fn gap(&mut self, from: TextSize, to: TextSize, expected: &str, message: &str, tolerated: bool) {
        self.faults.spacing(TextRange::new(from, to), expected, message, tolerated);
    }

    fn scope(&mut self) -> &mut Scope {
        self.scopes.last_mut().expect("the file's own formation is open")
    }

    /// Adds an attribute to the innermost formation. With no name, it is anonymous.
    fn declare(
        &mut self,
        name: Option<Name>,
        handle: Option<Name>,
        kind: AttrKind,
        source: AttrSource,
    ) -> AttrId {
        let anonymous = name.is_none();
        let name = name.unwrap_or_else(|| anonymous_name(self.module.attrs.len()));
        let owner = self.scope().id;
        let id = self.module.attrs.alloc(Attr { name, anonymous, handle, owner, kind });
        self.map.attrs.insert(id, source);
        self.scope().formation.attrs.push(id);
        id
    }

    fn bind(&mut self, name: Option<Name>, value: ExprId, constant: bool, token: TextRange) -> AttrId {
        let source = AttrSource { range: self.range_of(value).cover(token), name: token };
        self.declare(name, None, AttrKind::Bound { value, constant, floated: false }, source)
    }

    /// The expression by which another uses `value`: a named one stays behind as a reference.
    fn refer(&mut self, value: &Value, notation: Notation) -> ExprId {
        let Some(attr) = value.attr else { return value.expr };
        if notation == Notation::Floated {
            self.float(attr);
        }
        let source = self.map.attrs[attr];
        self.alloc(Expr::Attr(attr), source.range, source.name, notation)
    }

    fn float(&mut self, attr: AttrId) {
        if let AttrKind::Bound { floated, .. } = &mut self.module.attrs[attr].kind {
            *floated = true;
        }
    }

    fn argument(&mut self, value: &Value) -> Arg {
        let expr = self.refer(value, Notation::Floated);
        if let Some((_, range)) = value.binding {
            self.map.bindings.insert(expr, range);
        }
        Arg { value: expr, binding: value.binding.clone().map(|(binding, _)| binding), spread: value.spread }
    }

    /// Something unknown that holds `parts`, so that the names inside them still resolve.
    fn unknown(&mut self, parts: &[Value], range: TextRange) -> ExprId {
        let head = self.alloc(Expr::Missing, range, TextRange::empty(range.start()), Notation::Horizontal);
        let args = parts.iter().map(|part| self.argument(part)).collect();
        self.apply(head, args, Notation::Horizontal)
    }

    fn apply(&mut self, head: ExprId, args: Vec<Arg>, notation: Notation) -> ExprId {
        let Some(last) = args.last() else { return head };
        let range = self.range_of(head).cover(self.range_of(last.value));
        self.alloc(Expr::Apply { head, args }, range, self.map.exprs[head].token, notation)
    }
}

impl Value {
    fn plain(expr: ExprId, range: TextRange) -> Value {
        Value { expr, attr: None, binding: None, spread: false, first_line: range, form: Form::Open }
    }
}

fn anonymous_name(attr: usize) -> Name {
    format_smolstr!("a🌵{attr}")
}

fn index<T>(id: Idx<T>) -> usize {
    id.into_raw().into_u32() as usize
}
