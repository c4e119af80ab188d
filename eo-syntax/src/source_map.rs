//! Where each part of the core form stands in the text.

use la_arena::ArenaMap;
use text_size::TextRange;

use crate::core::{AttrId, ExprId};

/// Byte ranges for a [`crate::Module`], kept apart from it so that moving code changes no meaning.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct SourceMap {
    pub exprs: ArenaMap<ExprId, ExprSource>,
    pub attrs: ArenaMap<AttrId, AttrSource>,
    /// The `:label` of an argument, without the colon, by the argument's value.
    pub bindings: ArenaMap<ExprId, TextRange>,
    /// In the order of [`crate::Module::metas`].
    pub metas: Vec<MetaSource>,
    /// Every comment line with its `#`, in order.
    pub comments: Vec<TextRange>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ExprSource {
    /// All of the expression, the lines under it included.
    pub range: TextRange,
    /// The token that stands for it: a name (for a dispatch, without the dot), a literal, the
    /// brackets of a formation, a `*`. An application has the token of its head.
    pub token: TextRange,
    pub notation: Notation,
}

/// How an expression was written, where there is more than one way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    /// On one line.
    Horizontal,
    /// Arguments or attributes on the lines below, or a `.name` line.
    Vertical,
    /// The dispatch of `name. receiver`.
    Inverse,
    /// The formation of `x > [a] > name` and `x ++> name`.
    InlinePhi,
    /// The tuple of `head *N`.
    CompactTuple,
    /// The [`crate::Expr::Attr`] at the head of a pipe.
    Pipe,
    /// The [`crate::Expr::Attr`] of `%`.
    SelfReference,
    /// The [`crate::Expr::Attr`] that stays where an argument was given a name.
    Floated,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct AttrSource {
    /// The whole declaration: the value and its name.
    pub range: TextRange,
    /// The name or the handle; the arrow when there is neither.
    pub name: TextRange,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct MetaSource {
    pub range: TextRange,
    pub parts: Vec<TextRange>,
}
