//! The typed tree: tree-sitter's named nodes in one flat array, with the comments beside it.

mod build;
mod change;
mod reparse;
mod runaway;

use std::sync::Arc;

use text_size::{TextRange, TextSize};

pub(crate) use self::change::Change;
pub(crate) use self::reparse::reparse;

/// The syntax of one text, of any version. Building it never fails.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Tree {
    text: Arc<str>,
    nodes: Arc<Vec<Slot>>,
    comments: Arc<Vec<TextRange>>,
}

/// A place in a [`Tree`].
#[derive(Clone, Copy)]
pub struct Node<'t> {
    tree: &'t Tree,
    index: u32,
}

macro_rules! kinds {
    ($($kind:ident = $name:literal,)*) => {
        /// The named nodes of `tree-sitter-eo`.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Kind { $($kind,)* }

        impl Kind {
            fn named(name: &str) -> Kind {
                match name { $($name => Kind::$kind,)* _ => Kind::Unexpected }
            }
        }
    };
}

kinds! {
    Program = "program", Meta = "meta", MetaName = "meta_name", MetaPart = "meta_part", Object = "object",
    Block = "block", Unexpected = "unexpected", Comment = "comment", Application = "application",
    Naming = "naming", AutoNaming = "auto_naming", TestNaming = "test_naming", InlinePhi = "inline_phi",
    Type = "type", Marked = "marked", Spread = "spread", Constant = "constant", Binding = "binding",
    Chain = "chain", Inverse = "inverse", Method = "method", Copy = "copy", Version = "version",
    Continuation = "continuation", Formation = "formation", Parameter = "parameter", Group = "group",
    Name = "name", Decoratee = "decoratee", Parent = "parent", Home = "home", Identity = "identity",
    Index = "index", This = "this", Root = "root", Eolang = "eolang", Bottom = "bottom", SelfReference = "self",
    Star = "star", Void = "void", Pipe = "pipe", Integer = "integer", Float = "float", Hex = "hex",
    Bytes = "bytes", Boolean = "boolean", String = "string", TextBlock = "text_block",
    Character = "character", Regex = "regex", IdentityObject = "identity_object",
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Slot {
    kind: Kind,
    range: TextRange,
    parent: u32,
    /// The index just past this node's descendants.
    after: u32,
}

impl Tree {
    pub fn new(text: impl Into<Arc<str>>) -> Tree {
        build::parse(text.into())
    }

    /// The same text with each odd indent read as one space less, if it has such an indent.
    pub(crate) fn with_even_indents(&self) -> Option<Tree> {
        let is_odd = |line: &str| line.bytes().take_while(|&byte| byte == b' ').count() % 2 == 1;
        let lines = self.text.split_inclusive('\n');
        lines.clone().any(is_odd).then(|| {
            // To the scanner a carriage return has no width, and every offset stays as it is.
            let even = |line: &str| if is_odd(line) { line.replacen(' ', "\r", 1) } else { line.to_owned() };
            Tree { text: self.text.clone(), ..Tree::new(lines.map(even).collect::<String>()) }
        })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn root(&self) -> Node<'_> {
        Node { tree: self, index: 0 }
    }

    /// Every node, each before its children.
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        self.span(0..self.nodes.len())
    }

    fn span(&self, indexes: std::ops::Range<usize>) -> impl DoubleEndedIterator<Item = Node<'_>> {
        indexes.map(|index| Node { tree: self, index: index as u32 })
    }

    /// Whether the line that starts at `start` has the same nodes as `line` of another tree.
    pub(crate) fn has_twin_at(&self, start: TextSize, line: Node<'_>) -> bool {
        let first = self.nodes.partition_point(|slot| slot.range.start() < start);
        let first = first + self.nodes[first..].iter().take_while(|slot| slot.kind != line.kind()).count();
        let (ours, theirs) =
            (&self.nodes[first..], &line.tree.nodes[line.index as usize..line.slot().after as usize]);
        let same = |(our, their): (&Slot, &Slot)| {
            our.kind == their.kind
                && our.after - first as u32 == their.after - line.index
                && our.range - start == their.range - line.range().start()
        };
        ours.len() >= theirs.len() && ours.iter().zip(theirs).all(same)
    }

    /// Every comment with its `#`, in order. They are no one's children.
    pub fn comments(&self) -> &[TextRange] {
        &self.comments
    }

    /// The innermost node that holds `offset` or ends there; of two that touch, the later.
    pub fn node_at(&self, offset: TextSize) -> Node<'_> {
        let started = self.nodes.partition_point(|slot| slot.range.start() <= offset);
        let last = Node { tree: self, index: started.saturating_sub(1) as u32 };
        last.ancestors().find(|node| node.range().contains_inclusive(offset)).unwrap_or(self.root())
    }
}

impl<'t> Node<'t> {
    fn slot(self) -> Slot {
        self.tree.nodes[self.index as usize]
    }

    pub fn kind(self) -> Kind {
        self.slot().kind
    }

    pub fn range(self) -> TextRange {
        self.slot().range
    }

    pub fn text(self) -> &'t str {
        &self.tree.text[self.range()]
    }

    pub(crate) fn text_before(self) -> &'t str {
        &self.tree.text[..usize::from(self.range().start())]
    }

    pub(crate) fn text_after(self) -> &'t str {
        &self.tree.text[usize::from(self.range().end())..]
    }

    pub fn parent(self) -> Option<Node<'t>> {
        (self.index != 0).then(|| Node { tree: self.tree, index: self.slot().parent })
    }

    /// This node, then its parents.
    pub fn ancestors(self) -> impl Iterator<Item = Node<'t>> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    pub fn first_child(self) -> Option<Node<'t>> {
        (self.index + 1 < self.slot().after).then_some(Node { tree: self.tree, index: self.index + 1 })
    }

    pub fn next_sibling(self) -> Option<Node<'t>> {
        let index = self.slot().after;
        (index < self.parent()?.slot().after).then_some(Node { tree: self.tree, index })
    }

    pub(crate) fn previous_sibling(self) -> Option<Node<'t>> {
        let before = Node { tree: self.tree, index: self.index.checked_sub(1)? };
        before.ancestors().take_while(|node| node.index > self.slot().parent).last()
    }

    pub fn children(self) -> impl Iterator<Item = Node<'t>> + Clone {
        std::iter::successors(self.first_child(), |node| node.next_sibling())
    }

    /// Every node inside this one, each before its children.
    pub fn descendants(self) -> impl Iterator<Item = Node<'t>> {
        (self.index + 1..self.slot().after).map(move |index| Node { tree: self.tree, index })
    }

    /// Whether a group or a formation has its closing bracket.
    pub(crate) fn is_closed(self) -> bool {
        self.text().ends_with([')', ']'])
            && self.children().last().is_none_or(|last| last.range().end() < self.range().end())
    }

    /// The first child of that kind.
    pub fn child(self, kind: Kind) -> Option<Node<'t>> {
        self.children().find(|child| child.kind() == kind)
    }

    /// For an object, its own line without the block under it.
    pub fn line_range(self) -> TextRange {
        let last = self.children().take_while(|child| child.kind() != Kind::Block).last();
        TextRange::new(self.range().start(), last.unwrap_or(self).range().end())
    }

    /// The first token of a term or a phrase: the `a` of `a.b c`.
    pub(crate) fn leftmost(self) -> Node<'t> {
        match (self.kind(), self.first_child()) {
            (Kind::Object | Kind::Application | Kind::Marked | Kind::Chain | Kind::Inverse, Some(first)) => {
                first.leftmost()
            }
            _ => self,
        }
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && std::ptr::eq(self.tree, other.tree)
    }
}

impl std::fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?}@{:?}", self.kind(), self.range())
    }
}
