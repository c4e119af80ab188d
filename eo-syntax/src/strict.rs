//! What the parsers of 0.35.2 to 0.61 refuse although its meaning is plain.
//!
//! None of it keeps a file from being run or formatted, so it stands apart from the errors of a
//! [`Parse`](crate::Parse).

mod gaps;
mod shapes;

use text_size::TextRange;

use crate::error::{Fix, SyntaxCode, SyntaxError};
use crate::tree::{Kind, Node, Tree};
use crate::{Dialect, Feature};

struct Strict<'t> {
    tree: &'t Tree,
    dialect: Dialect,
    found: Vec<SyntaxError>,
}

/// The further errors of a text that has parsed without any. There are none while the version is in doubt.
pub fn strict_errors(tree: &Tree, dialect: Dialect) -> Vec<SyntaxError> {
    let mut strict = Strict { tree, dialect, found: Vec::new() };
    if !strict.has(Feature::StrictGrammar) {
        return Vec::new();
    }
    let mut previous = None;
    for line in tree.nodes().filter(|node| matches!(node.kind(), Kind::Object | Kind::Meta)) {
        strict.gap(previous, Some(line));
        match line.kind() {
            Kind::Meta => strict.meta(line),
            _ => strict.object(line),
        }
        previous = Some(line);
    }
    strict.gap(previous, None);
    strict.found
}

impl Strict<'_> {
    fn has(&self, feature: Feature) -> bool {
        self.dialect.surely_has(feature)
    }

    /// `what` completes "EO 0.45.0 takes no …".
    fn refuse(&mut self, code: SyntaxCode, range: TextRange, what: &str, hint: &str, fix: Option<Fix>) {
        let message = format!("EO {} takes no {what}", self.dialect.version);
        self.found.push(SyntaxError { fix, ..SyntaxError::new(code, range, message, hint) });
    }
}

/// The line that this one stands under.
fn owner(line: Node<'_>) -> Option<Node<'_>> {
    line.ancestors().skip(1).find(|node| node.kind() == Kind::Object)
}

fn is_formation(line: Node<'_>) -> bool {
    line.leftmost().kind() == Kind::Formation || line.child(Kind::InlinePhi).is_some()
}

fn is_continuation(line: Node<'_>) -> bool {
    line.leftmost().kind() == Kind::Continuation
}

fn is_named(line: Node<'_>) -> bool {
    line.child(Kind::Naming).or(line.child(Kind::TestNaming)).is_some()
}

/// Whether the lines under it are attributes, not arguments.
fn has_attributes(line: Node<'_>) -> bool {
    let is_scoped =
        |phrase: Node<'_>| phrase.children().last().is_some_and(|it| it.kind() == Kind::Formation);
    is_formation(line) || line.child(Kind::Application).is_some_and(is_scoped)
}
