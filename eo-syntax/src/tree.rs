//! The typed tree: tree-sitter's named nodes in one flat array, with the comments beside it.

use std::cell::RefCell;
use std::sync::{Arc, LazyLock};

use text_size::{TextRange, TextSize};
use tree_sitter::{InputEdit, Language, Parser, Point};

/// The syntax of one text, of any version. Building it never fails.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Tree {
    text: Arc<str>,
    nodes: Vec<Slot>,
    comments: Vec<TextRange>,
}

/// Parses the successive states of one document, reusing what an edit left alone.
#[derive(Debug, Default)]
pub struct IncrementalParser {
    last: Option<(Arc<str>, tree_sitter::Tree)>,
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
    Character = "character", Regex = "regex",
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Slot {
    kind: Kind,
    range: TextRange,
    parent: u32,
    /// The index just past this node's descendants.
    after: u32,
}

static LANGUAGE: LazyLock<Language> = LazyLock::new(|| tree_sitter_eo::LANGUAGE.into());

/// By tree-sitter's symbol number; `None` for punctuation.
static KINDS: LazyLock<Vec<Option<Kind>>> = LazyLock::new(|| {
    (0..LANGUAGE.node_kind_count() as u16)
        .map(|id| LANGUAGE.node_kind_for_id(id).filter(|_| LANGUAGE.node_kind_is_named(id)).map(Kind::named))
        .collect()
});

thread_local! {
    static PARSER: RefCell<Parser> = RefCell::new({
        let mut parser = Parser::new();
        parser.set_language(&LANGUAGE).expect("the grammar fits the linked tree-sitter");
        parser
    });
}

impl Tree {
    pub fn new(text: impl Into<Arc<str>>) -> Tree {
        IncrementalParser::default().parse(text.into())
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn root(&self) -> Node<'_> {
        Node { tree: self, index: 0 }
    }

    /// Every node, each before its children.
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        (0..self.nodes.len() as u32).map(|index| Node { tree: self, index })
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

    fn from_raw(text: Arc<str>, raw: &tree_sitter::Tree) -> Tree {
        let whole = TextRange::up_to(TextSize::of(&*text));
        let mut nodes = Vec::with_capacity(text.len() / 6 + 1);
        nodes.push(Slot { kind: Kind::Program, range: whole, parent: 0, after: 1 });
        let mut comments = Vec::new();
        let kinds = &*KINDS;
        let mut cursor = raw.walk();
        let mut parent = 0;
        let mut more = cursor.goto_first_child();
        while more {
            let node = cursor.node();
            if let Some(kind) =
                kinds.get(usize::from(node.kind_id())).copied().unwrap_or(Some(Kind::Unexpected))
            {
                let range =
                    TextRange::new((node.start_byte() as u32).into(), (node.end_byte() as u32).into());
                let index = nodes.len() as u32;
                if kind == Kind::Comment {
                    comments.push(range);
                } else {
                    nodes.push(Slot { kind, range, parent, after: index + 1 });
                    if kind != Kind::Unexpected && node.named_child_count() > 0 && cursor.goto_first_child() {
                        parent = index;
                        continue;
                    }
                }
            }
            while more && !cursor.goto_next_sibling() {
                more = parent != 0 && cursor.goto_parent();
                nodes[parent as usize].after = nodes.len() as u32;
                parent = nodes[parent as usize].parent;
            }
        }
        let mut tree = Tree { text, nodes, comments };
        tree.trim_to_code();
        tree.nodes.shrink_to_fit();
        tree
    }

    /// The layout tokens have no width, but they stretch a block over the comments around it.
    fn trim_to_code(&mut self) {
        for index in (1..self.nodes.len()).rev() {
            let node = Node { tree: self, index: index as u32 };
            if let (Kind::Block | Kind::Object, Some(first), Some(last)) =
                (node.kind(), node.first_child(), node.children().last())
            {
                self.nodes[index].range = first.range().cover(last.range());
            }
        }
    }
}

impl IncrementalParser {
    /// The same tree as [`Tree::new`] gives for `text`.
    pub fn parse(&mut self, text: Arc<str>) -> Tree {
        let edited = self.last.take().map(|(old, mut raw)| {
            raw.edit(&edit_between(old.as_bytes(), text.as_bytes()));
            raw
        });
        let raw = PARSER
            .with_borrow_mut(|parser| parser.parse(text.as_bytes(), edited.as_ref()))
            .expect("a parser with a language and no time limit gives a tree");
        let tree = Tree::from_raw(text.clone(), &raw);
        self.last = Some((text, raw));
        tree
    }
}

/// One edit that covers all that differs, widened to whole lines.
fn edit_between(old: &[u8], new: &[u8]) -> InputEdit {
    let same_start = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let start = old[..same_start].iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
    let same_end =
        old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(|(a, b)| a == b).count();
    let kept = &old[old.len() - same_end..];
    let same_end = kept.iter().position(|&byte| byte == b'\n').map_or(0, |at| same_end - at);
    let rows = |text: &[u8]| text.iter().filter(|&&byte| byte == b'\n').count();
    let row = rows(&old[..start]);
    let end = |text: &[u8]| {
        let changed = &text[start..text.len() - same_end];
        Point::new(row + rows(changed), changed.iter().rev().take_while(|&&byte| byte != b'\n').count())
    };
    InputEdit {
        start_byte: start,
        old_end_byte: old.len() - same_end,
        new_end_byte: new.len() - same_end,
        start_position: Point::new(row, 0),
        old_end_position: end(old),
        new_end_position: end(new),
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
