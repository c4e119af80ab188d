//! Runs tree-sitter, and lays its tree out flat.

use std::cell::RefCell;
use std::sync::{Arc, LazyLock};

use text_size::{TextRange, TextSize};
use tree_sitter::{Language, Parser};

use super::{Kind, Slot, Tree};

/// By tree-sitter's symbol number; `None` for punctuation.
static KINDS: LazyLock<Vec<Option<Kind>>> = LazyLock::new(|| {
    let language = Language::new(tree_sitter_eo::LANGUAGE);
    (0..language.node_kind_count() as u16)
        .map(|id| language.node_kind_for_id(id).filter(|_| language.node_kind_is_named(id)).map(Kind::named))
        .collect()
});

thread_local! {
    static PARSER: RefCell<Parser> = RefCell::new({
        let mut parser = Parser::new();
        parser.set_language(&tree_sitter_eo::LANGUAGE.into()).expect("the grammar fits the linked tree-sitter");
        parser
    });
}

pub(super) fn parse(text: Arc<str>) -> Tree {
    let raw = PARSER
        .with_borrow_mut(|parser| parser.parse(super::runaway::defused(&text), None))
        .expect("a parser with a language and no time limit gives a tree");
    let mut nodes = Vec::with_capacity(text.len() / 4 + 1);
    nodes.push(Slot { kind: Kind::Program, range: TextRange::default(), parent: 0, after: 0 });
    let mut comments = Vec::new();
    let kinds = &*KINDS;
    let mut cursor = raw.walk();
    let mut parent = 0;
    let mut more = cursor.goto_first_child();
    while more {
        let node = cursor.node();
        if let Some(kind) = kinds.get(usize::from(node.kind_id())).copied().unwrap_or(Some(Kind::Unexpected))
        {
            let range = TextRange::new((node.start_byte() as u32).into(), (node.end_byte() as u32).into());
            if kind == Kind::Comment {
                comments.push(range);
            } else {
                nodes.push(Slot { kind, range, parent, after: 0 });
                if kind != Kind::Unexpected && node.named_child_count() > 0 && cursor.goto_first_child() {
                    parent = nodes.len() as u32 - 1;
                    continue;
                }
            }
        }
        while more && !cursor.goto_next_sibling() {
            more = parent != 0 && cursor.goto_parent();
            parent = nodes[parent as usize].parent;
        }
    }
    nodes.shrink_to_fit();
    finish(text, nodes, comments)
}

/// Makes a tree of nodes that know their parents, and whose `after` is still 0.
///
/// Lines and blocks take their ranges from their children, since the layout tokens, which have no
/// width, stretch them over the comments around.
pub(super) fn finish(text: Arc<str>, mut nodes: Vec<Slot>, comments: Vec<TextRange>) -> Tree {
    for index in (1..nodes.len()).rev() {
        nodes[index].after = nodes[index].after.max(index as u32 + 1);
        let child = nodes[index];
        let parent = &mut nodes[child.parent as usize];
        if matches!(parent.kind, Kind::Block | Kind::Object) {
            parent.range = if parent.after == 0 { child.range } else { parent.range.cover(child.range) };
        }
        parent.after = parent.after.max(child.after);
    }
    (nodes[0].range, nodes[0].after) = (TextRange::up_to(TextSize::of(&*text)), nodes.len() as u32);
    Tree { text, nodes: Arc::new(nodes), comments: Arc::new(comments) }
}
