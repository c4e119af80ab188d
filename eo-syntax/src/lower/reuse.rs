//! Copies the attributes that an edit left alone from the last core form, instead of lowering them again.
//!
//! Only a line that stands by itself is copied: it has no fault, refers to nothing that the lowering
//! made outside it, and no later line continues it. All else is lowered anew, so the result is
//! exactly that of a fresh lowering.

use std::ops::Range;
use std::sync::Arc;

use la_arena::{Idx, RawIdx};
use text_size::{TextRange, TextSize};

use super::{Form, Lowering, Value, anonymous_name, index};
use crate::tree::{Change, Kind, Node, Tree};
use crate::{AttrKind, AttrSource, Dialect, Expr, ExprSource, Module, SourceMap};

/// A longer line, in bytes with its block, is not kept whole: the lines inside it are.
const LONGEST_LINE: u32 = 4096;

/// What one lowering leaves for the next.
#[derive(Debug)]
pub(crate) struct Memory {
    pub tree: Tree,
    pub dialect: Dialect,
    pub module: Arc<Module>,
    pub map: SourceMap,
    pub heights: Vec<u16>,
    /// In order of position.
    pub lines: Vec<KeptLine>,
}

#[derive(Debug, Clone)]
pub(crate) struct KeptLine {
    range: TextRange,
    context: Context,
    exprs: Range<u32>,
    attrs: Range<u32>,
    /// Its attribute, counted from the first of `attrs`.
    attr: u32,
    first_line: TextSize,
    form: Form,
}

/// All that the lowering of a line takes from the lines around it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Context {
    scopes: usize,
    depth: usize,
    nesting_in_doubt: bool,
}

#[derive(Default)]
pub(super) struct Reuse<'m> {
    /// The last lowering, and how the text has changed since.
    pub last: Option<(&'m Memory, Change)>,
    pub kept: Vec<KeptLine>,
    /// Whether lines are kept at this place: not inside a kept one, and not for a file that is lowered once.
    pub is_on: bool,
}

impl<'t> Lowering<'_, '_, 't> {
    /// A line of a body that continues no other.
    pub(super) fn member(&mut self, line: Node<'t>) -> Value {
        let is_continued = || {
            line.next_sibling()
                .is_some_and(|next| matches!(next.leftmost().kind(), Kind::Continuation | Kind::Pipe))
        };
        if !self.reuse.is_on
            || line.range().len() > LONGEST_LINE.into()
            || self.scope().phi_only.is_some()
            || is_continued()
        {
            return self.line(line, None, true);
        }
        let context =
            Context { scopes: self.scopes.len(), depth: self.depth, nesting_in_doubt: self.nesting_in_doubt };
        let (exprs, attrs) = (self.module.exprs.len() as u32, self.module.attrs.len() as u32);
        let (value, is_alone) = match self.copy(line, context) {
            Some(value) => (value, true),
            None => self.lower_and_judge(line),
        };
        if let Some(attr) = value.attr.filter(|_| is_alone) {
            self.reuse.kept.push(KeptLine {
                range: line.range(),
                context,
                exprs: exprs..self.module.exprs.len() as u32,
                attrs: attrs..self.module.attrs.len() as u32,
                attr: index(attr) as u32 - attrs,
                first_line: value.first_line.len(),
                form: value.form,
            });
        }
        value
    }

    /// Lowers a line, and tells whether it stands by itself.
    fn lower_and_judge(&mut self, line: Node<'t>) -> (Value, bool) {
        let faults = self.faults.found.len();
        self.reuse.is_on = false;
        let value = self.line(line, None, true);
        self.reuse.is_on = true;
        let is_alone = self.faults.found.len() == faults
            && !self.nesting_in_doubt
            && !value.spread
            && value.binding.is_none()
            && !matches!(value.form, Form::Void | Form::Broken)
            && value.attr.is_some_and(|attr| self.module.attrs[attr].value() == Some(value.expr))
            && !line.descendants().any(|node| matches!(node.kind(), Kind::SelfReference | Kind::Unexpected));
        (value, is_alone)
    }

    fn copy(&mut self, line: Node<'t>, context: Context) -> Option<Value> {
        let (memory, change) = self.reuse.last.as_ref()?;
        let range = change.before(line.range())?;
        let kept = &memory.lines
            [memory.lines.binary_search_by_key(&range.start(), |kept| kept.range.start()).ok()?];
        if (kept.range, kept.context) != (range, context) || !memory.tree.has_twin_at(range.start(), line) {
            return None;
        }
        let (old, owner) = (&memory.module, self.scopes.last()?.id);
        let (first_expr, first_attr) = (self.module.exprs.len() as u32, self.module.attrs.len() as u32);
        let expr = |id: Idx<Expr>| match index(id) as u32 {
            inside if kept.exprs.contains(&inside) => at(inside - kept.exprs.start + first_expr),
            _ => owner,
        };
        let attr = |id| at(index(id) as u32 - kept.attrs.start + first_attr);
        let moved =
            |old: TextRange| TextRange::at(old.start() - range.start() + line.range().start(), old.len());

        for id in kept.exprs.clone().map(at) {
            let mut copy = old.exprs[id].clone();
            match &mut copy {
                Expr::Formation(formation) => formation.attrs.iter_mut().for_each(|id| *id = attr(*id)),
                Expr::Apply { head, args } => {
                    *head = expr(*head);
                    args.iter_mut().for_each(|arg| arg.value = expr(arg.value));
                }
                Expr::Tuple(items) => items.iter_mut().for_each(|item| item.value = expr(item.value)),
                Expr::Dispatch { receiver: inner, .. } | Expr::Copy(inner) => *inner = expr(*inner),
                Expr::Attr(id) => *id = attr(*id),
                _ => {}
            }
            let (new, source) = (self.module.exprs.alloc(copy), memory.map.exprs[id]);
            self.map
                .exprs
                .insert(new, ExprSource { range: moved(source.range), token: moved(source.token), ..source });
            if let Some(&label) = memory.map.bindings.get(id) {
                self.map.bindings.insert(new, moved(label));
            }
        }
        self.heights.extend(&memory.heights[kept.exprs.start as usize..kept.exprs.end as usize]);
        for id in kept.attrs.clone().map(at) {
            let mut copy = old.attrs[id].clone();
            copy.owner = expr(copy.owner);
            if let AttrKind::Bound { value, .. } | AttrKind::Test { value, .. } = &mut copy.kind {
                *value = expr(*value);
            }
            if copy.anonymous && attr(id) != id {
                copy.name = anonymous_name(index(attr(id)));
            }
            let is_member = copy.owner == owner;
            let (new, source) = (self.module.attrs.alloc(copy), memory.map.attrs[id]);
            self.map.attrs.insert(new, AttrSource { range: moved(source.range), name: moved(source.name) });
            self.scopes.last_mut()?.formation.attrs.extend(is_member.then_some(new));
        }
        let (named, first_line) =
            (at(first_attr + kept.attr), TextRange::at(line.range().start(), kept.first_line));
        Some(Value {
            attr: Some(named),
            form: kept.form,
            ..Value::plain(self.module.attrs[named].value()?, first_line)
        })
    }
}

fn at<T>(index: u32) -> Idx<T> {
    Idx::from_raw(RawIdx::from_u32(index))
}
