//! The free attributes of the object that is being applied, and which one the cursor is at.

use eo_syntax::{Arg, AttrKind, Binding, Expr, ExprId, Kind, Notation, TextSize};

use super::documentation::{documentation, parameter};
use super::markup::Markup;
use super::source::{Definition, Source};
use crate::{Db, File};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Signature {
    pub name: String,
    /// The free attributes that are still unbound.
    pub parameters: Vec<String>,
    pub active: Option<usize>,
    pub documentation: Markup,
}

/// How the arguments of an application meet one object that its head may be.
pub(super) struct Matching {
    pub free: Vec<Definition>,
    /// For each argument.
    pub bound: Vec<Option<Definition>>,
}

impl Source<'_> {
    /// For an application; any other expression counts as applied to nothing.
    pub fn signatures(self, expr: ExprId) -> Vec<Matching> {
        let (head, args) = self.application(expr);
        let heads = self.unbound(head).into_iter().filter(|free| !free.is_empty());
        heads.map(|free| Matching { bound: bind(self.db, &free, args), free }).collect()
    }

    fn application(&self, expr: ExprId) -> (ExprId, &[Arg]) {
        match &self.module.exprs[expr] {
            Expr::Apply { head, args } => (*head, args),
            _ => (expr, &[]),
        }
    }
}

fn bind(db: &dyn Db, free: &[Definition], args: &[Arg]) -> Vec<Option<Definition>> {
    let mut taken = Vec::new();
    for arg in args {
        taken.push(match &arg.binding {
            Some(Binding::Name(name)) => free.iter().find(|attr| attr.name(db) == name).copied(),
            Some(Binding::Position(position)) => free.get(*position as usize).copied(),
            None => next_free(db, free, &taken),
        });
    }
    taken
}

fn next_free(db: &dyn Db, free: &[Definition], taken: &[Option<Definition>]) -> Option<Definition> {
    let takes_many = |attr: Definition| matches!(attr.data(db).kind, AttrKind::Free { varargs: true, .. });
    free.iter().copied().find(|&attr| takes_many(attr) || !taken.contains(&Some(attr)))
}

pub fn signature_help(db: &dyn Db, file: File, offset: TextSize) -> Vec<Signature> {
    let source = Source::new(db, file);
    let Some(start) = applied_at(source, offset) else { return Vec::new() };
    // A formation starts afresh: its body is no argument of what is around it.
    let mut around = source.ancestors(start).take_while(|&expr| source.module.formation(expr).is_none());
    let found = around.find_map(|expr| {
        let (head, _) = source.application(expr);
        let is_head = source.parent(expr).is_some_and(|outer| source.application(outer).0 == expr);
        let is_applied = head != expr || expr == start && !is_head;
        let past_head = is_applied && offset > source.map.exprs[head].token.end();
        Some((expr, source.signatures(expr))).filter(|(_, matchings)| past_head && !matchings.is_empty())
    });
    let Some((expr, matchings)) = found else { return Vec::new() };
    let (_, args) = source.application(expr);
    let end =
        |arg: &Arg| source.map.bindings.get(arg.value).unwrap_or(&source.map.exprs[arg.value].range).end();
    let passed = args.iter().take_while(|arg| end(arg) < offset).count();
    let signatures = matchings.into_iter().map(|Matching { free, bound }| {
        let active = bound.get(passed).copied().unwrap_or_else(|| next_free(db, &free, &bound));
        let owner = free[0].owner(db);
        let mut markup = Markup::default();
        if let Some(text) = owner.definition(db).and_then(|definition| documentation(db, definition)) {
            markup.comment(&text);
        }
        Signature {
            name: owner.name(db),
            parameters: free.iter().map(|&attr| parameter(db, attr)).collect(),
            active: free.iter().position(|&attr| Some(attr) == active),
            documentation: markup,
        }
    });
    signatures.collect()
}

/// The expression that something typed at `offset` would be an argument of, or a part of.
fn applied_at(source: Source<'_>, offset: TextSize) -> Option<ExprId> {
    let before = source.before(offset);
    if before.trim().is_empty() {
        return source.expression_of(source.line_over(offset)?);
    }
    let end = source.line_start(offset) + TextSize::of(before.trim_end());
    let is_written = |expr: ExprId| {
        source.map.exprs[expr].notation != Notation::Floated && source.module.exprs[expr] != Expr::Missing
    };
    if end == offset {
        return source.innermost(offset, is_written);
    }
    // After a space, the phrase that goes on is that of the innermost open group, or of the line.
    let last = source.tree.node_at(end - TextSize::new(1));
    let phrase = last.ancestors().find(|node| match node.kind() {
        Kind::Group => node.range().end() > end || !node.text().ends_with(')'),
        kind => kind == Kind::Object,
    })?;
    let first = phrase.first_child()?;
    let head = if first.kind() == Kind::Application { first.first_child()? } else { first };
    let ends_head =
        |expr: ExprId| is_written(expr) && head.range().contains_range(source.map.exprs[expr].token);
    let written = source.map.exprs.iter().filter(|(expr, _)| ends_head(*expr) && *expr != source.module.root);
    written.max_by_key(|(expr, place)| (place.range.len(), *expr)).map(|(expr, _)| expr)
}
