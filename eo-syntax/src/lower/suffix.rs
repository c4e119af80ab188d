//! What follows an expression on its line: names, inline `@`, types.

use text_size::{TextRange, TextSize};

use super::Lowering;
use crate::error::{SyntaxCode, SyntaxError};
use crate::stray::{self, stray};
use crate::tree::{Kind, Node};
use crate::{Annotation, AttrId, AttrKind, AttrSource, Feature, Name};

/// A line, or the inside of parentheses, taken apart.
#[derive(Default)]
pub(super) struct Parts<'t> {
    /// The head and the arguments beside it.
    pub terms: Vec<Node<'t>>,
    /// Each `> [x]`, innermost first.
    pub inline_phis: Vec<Node<'t>>,
    pub naming: Option<Node<'t>>,
    /// `/type`, or the `?` of an atom.
    pub type_mark: Option<Node<'t>>,
    /// Classic EO's terms after the name.
    pub late_terms: Vec<Node<'t>>,
    pub block: Option<Node<'t>>,
}

impl Parts<'_> {
    /// The arrow of `++>` or `-->`, which stands for `[]` too.
    pub fn test_shorthand(&self) -> Option<TextRange> {
        let naming = self
            .naming
            .filter(|naming| naming.text().starts_with("++") || naming.text().starts_with("--"))?;
        Some(TextRange::at(naming.range().start(), 3.into()))
    }
}

impl<'t> Lowering<'_, '_, 't> {
    pub(super) fn parts(&mut self, holder: Node<'t>) -> Parts<'t> {
        let mut parts = Parts::default();
        let mut end: Option<TextSize> = None;
        for node in holder.children() {
            let suffixed = parts.naming.is_some() || !parts.inline_phis.is_empty();
            let mut spaced = true;
            match node.kind() {
                Kind::Block => {
                    parts.block = Some(node);
                    break;
                }
                Kind::Unexpected => {
                    self.unexpected(node, &parts, end);
                    continue;
                }
                Kind::InlinePhi if parts.naming.is_none() => {
                    if suffixed && self.faults.has(Feature::SpecifiedSyntax) {
                        let message = "chained inline-phi suffixes are not allowed";
                        self.faults.error(
                            SyntaxCode::Naming,
                            node.range(),
                            message,
                            "give each formation a line",
                        );
                    }
                    self.after_arrow(node);
                    parts.inline_phis.push(node);
                }
                Kind::Naming | Kind::AutoNaming | Kind::TestNaming if parts.naming.is_none() => {
                    spaced = node.kind() != Kind::AutoNaming || !self.faults.has(Feature::ScopedFormations);
                    self.check_naming(node);
                    parts.naming = Some(node);
                }
                Kind::Type | Kind::Void if parts.naming.is_some() && parts.type_mark.is_none() => {
                    parts.type_mark = Some(node);
                }
                Kind::Type if parts.terms.first().is_some_and(|head| head.kind() == Kind::Void) => {
                    let message = "a void attribute may carry at most one type annotation";
                    self.faults.error(SyntaxCode::Declaration, node.range(), message, "keep one of them");
                }
                Kind::Application if !suffixed => parts.terms.extend(node.children()),
                _ if !suffixed => parts.terms.push(node),
                Kind::InlinePhi | Kind::Naming | Kind::AutoNaming | Kind::TestNaming | Kind::Type => {
                    self.broke(stray(self.text, node.range().start(), stray::AFTER_SUFFIX));
                }
                _ => {
                    spaced = node.leftmost().kind() != Kind::Continuation;
                    if !self.faults.has(Feature::LooseApplications) && parts.late_terms.is_empty() {
                        let words = self.after_name(&parts, "file-local handle must be an identifier");
                        self.broke(stray(self.text, node.range().start(), words));
                    }
                    parts.late_terms.push(node);
                }
            }
            if let Some(end) = end.filter(|_| spaced) {
                // Two spaces after a plain head make the official parser look for an argument.
                let tolerated = end == node.range().start()
                    || suffixed
                    || node.kind() == Kind::InlinePhi
                    || holder.leftmost().kind() == Kind::Formation;
                let message = if tolerated { "one space must stand here" } else { stray::FOR_VALUE };
                self.gap(end, node.range().start(), " ", message, tolerated);
            }
            end = Some(node.range().end());
        }
        parts
    }

    /// The words for text after a name. From 0.63, a bare `>>` has `for_handle`.
    fn after_name(&self, parts: &Parts<'t>, for_handle: &'static str) -> &'static str {
        match parts.naming.map(Node::text) {
            Some(">>") => self.faults.worded(stray::AFTER_SUFFIX, for_handle),
            _ => stray::AFTER_SUFFIX,
        }
    }

    fn unexpected(&mut self, node: Node<'t>, parts: &Parts<'t>, previous_end: Option<TextSize>) {
        let start = node.range().start();
        let error = match previous_end {
            None => stray(self.text, start, stray::AT_LINE_START),
            Some(_)
                if parts
                    .naming
                    .is_some_and(|naming| naming.kind() == Kind::Naming && naming.text() == ">") =>
            {
                stray(self.text, start, "name must start with a lowercase letter")
            }
            Some(_) if parts.naming.is_some() => {
                stray(self.text, start, self.after_name(parts, "name must start with a lowercase letter"))
            }
            Some(_)
                if parts
                    .terms
                    .last()
                    .is_some_and(|last| last.kind() == Kind::Formation && !last.is_closed())
                    && self.faults.has(Feature::EnforcedSyntax)
                    && node.text().contains(']') =>
            {
                self.broken_lines += 1;
                return;
            }
            Some(_) if node.text_before().ends_with('.') => stray(self.text, start, stray::FOR_NAME),
            Some(end) if end == start && node.text_before().ends_with(':') => return,
            Some(end) if end == start && !node.text_before().ends_with('(') => {
                self.glued(start, stray::AFTER_EXPRESSION)
            }
            Some(_) => stray(self.text, start, stray::FOR_VALUE),
        };
        self.broke(error);
    }

    /// The error for text that sticks to the token before it. `True` is read as `T` and `rue`.
    pub(super) fn glued(&self, at: TextSize, waiting: &str) -> SyntaxError {
        let before = &self.text[..at.into()];
        let word = before.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '+').len();
        match before[word..].bytes().next() {
            Some(b'A'..=b'Z') => stray(self.text, TextSize::new(word as u32), waiting),
            Some(b'+') if self.text[at.into()..].starts_with(char::is_alphabetic) => {
                let range = TextRange::new(TextSize::new(word as u32), at);
                SyntaxError::new(
                    SyntaxCode::Literal,
                    range,
                    "invalid signed-number literal",
                    "a number has only digits",
                )
            }
            _ => stray(self.text, at, waiting),
        }
    }

    /// Checks the space between an arrow and what it points to.
    fn after_arrow(&mut self, node: Node<'t>) {
        let Some(target) = node.children().find(|child| child.kind() != Kind::Constant) else { return };
        let start = target.range().start();
        let end = TextSize::of(target.text_before().trim_end_matches(crate::layout::is_blank));
        let tolerated = end == start && node.kind() != Kind::InlinePhi;
        let message = if tolerated { "one space must stand here" } else { stray::AFTER_SUFFIX };
        self.gap(end, start, " ", message, tolerated);
    }

    fn check_naming(&mut self, node: Node<'t>) {
        self.after_arrow(node);
        let name = given_name(node);
        let followed = node.next_sibling().is_some_and(|next| next.kind() != Kind::Block);
        let (range, message, hint) = match (node.kind(), name) {
            (Kind::Naming, None) if node.child(Kind::Parent).is_some() => {
                if node.parent().is_some_and(|line| line.leftmost().kind() == Kind::Void) {
                    return;
                }
                (node.range(), "name must start with a lowercase letter", "only `? > ^` may declare `^`")
            }
            (Kind::Naming, None)
                if node.next_sibling().is_some_and(|next| next.kind() == Kind::Unexpected) =>
            {
                return;
            }
            (Kind::Naming, None) if followed => (
                node.range(),
                "name must start with a lowercase letter",
                "a name starts with a small letter, a to z",
            ),
            (Kind::Naming, None) => {
                (node.range(), "name suffix requires a name", "write a name or `@` after `>`")
            }
            (Kind::TestNaming, None) => {
                (node.range(), "test attribute requires a name", "say what the test shows")
            }
            (Kind::TestNaming, Some(name))
                if name.text() == "@" && self.faults.has(Feature::SpecifiedSyntax) =>
            {
                (name.range(), "test attribute name must be an identifier, not @", "say what the test shows")
            }
            (_, Some(name)) if name.text().contains('/') && self.faults.has(Feature::SpecifiedSyntax) => {
                let hint = "put a space before the type of an atom, or choose another name";
                return self.faults.bends_spec(
                    SyntaxCode::Naming,
                    name.range(),
                    "the official parser ends this name at `/`",
                    hint,
                );
            }
            (_, Some(name)) => return self.check_name(name),
            _ => return,
        };
        self.broke(SyntaxError::new(SyntaxCode::Naming, range, message, hint));
    }

    pub(super) fn check_name(&mut self, name: Node<'t>) {
        if !name.text().is_ascii() && name.text().contains('🌵') {
            let message = "cactus emoji is reserved for auto-names; not allowed in identifiers";
            self.faults.error(SyntaxCode::Naming, name.range(), message, "choose another name");
        }
    }

    /// Declares the attribute that a line names, before its value is known.
    pub(super) fn declare_named(&mut self, parts: &Parts<'t>, range: TextRange) -> Option<AttrId> {
        let value = self.module.root;
        let bound = |constant| AttrKind::Bound { value, constant, floated: false };
        let Some(naming) = parts.naming else {
            let auto = parts.inline_phis.last().filter(|phi| phi.text().starts_with(">>"))?;
            let name = TextRange::at(auto.range().start(), 2.into());
            return Some(self.declare(None, None, bound(false), AttrSource { range, name }));
        };
        let token = given_name(naming);
        let written: Option<Name> = token.map(|token| token.text().into());
        let source = AttrSource { range, name: token.unwrap_or(naming).range() };
        let kind = if naming.kind() == Kind::TestNaming && written.as_deref() != Some("@") {
            let throws = written.as_ref().is_some_and(|name| name.starts_with("throws"));
            let must_fail =
                naming.text().starts_with('-') || throws && self.faults.has(Feature::ThrowsPrefix);
            if self.scopes.len() != 2 && !self.nesting_in_doubt && parts.late_terms.is_empty() {
                let message = "test attribute legal only as direct child of top-level object";
                let error = SyntaxError::new(
                    SyntaxCode::Naming,
                    source.name,
                    message,
                    "move the test up to that object",
                );
                if self.faults.has(Feature::SpecifiedSyntax) {
                    self.faults.enforced(error);
                }
            }
            AttrKind::Test { value, must_fail }
        } else {
            bound(naming.child(Kind::Constant).is_some())
        };
        Some(match naming.kind() {
            Kind::AutoNaming => self.declare(None, written, kind, source),
            _ => self.declare(Some(written?), None, kind, source),
        })
    }

    /// The type that makes a formation an atom.
    pub(super) fn atom_type(&mut self, parts: &Parts<'t>, mark: Node<'t>) -> Name {
        let written = mark.text().strip_prefix('/').unwrap_or("?");
        let naming = parts.naming.unwrap_or(mark);
        let fault = match written {
            "" | "Q" => Some(("atom signature requires a name", "name the result's type, as in `/Q.number`")),
            _ if naming.kind() == Kind::AutoNaming => {
                Some(("auto-named atom is forbidden", "name it with `> name`"))
            }
            _ if naming.child(Kind::Constant).is_some() && self.faults.has(Feature::SpecifiedSyntax) => {
                Some(("const and atom signature cannot be combined", "drop the `!`"))
            }
            "?" => None,
            _ if written.split('.').any(str::is_empty)
                && self.faults.dialect.surely_has(Feature::EnforcedSyntax) =>
            {
                Some((
                    "atom signature must be a dotted name with no leading, trailing, or empty segment",
                    "name the result's type, as in `/Q.number`",
                ))
            }
            _ if written.contains(crate::layout::is_blank) => {
                Some(("an atom gives one type, not a list", "name the result's type, as in `/Q.number`"))
            }
            _ if written.contains('?') => {
                Some(("optional marker ? is allowed only on a void attribute", "drop the `?`"))
            }
            _ => type_fault(written),
        };
        if let Some((message, hint)) = fault {
            self.faults.error(SyntaxCode::Declaration, mark.range(), message, hint);
        }
        written.into()
    }

    /// The type on a `? > name` line.
    pub(super) fn annotation(&mut self, mark: Node<'t>) -> Option<Annotation> {
        let written = mark.text().strip_prefix('/').unwrap_or_default();
        let (annotation, fault) = match written.strip_prefix('{') {
            Some(list) => {
                let members: Vec<&str> = list.trim_end_matches('}').split(' ').collect();
                let hint = "list the types that the atom passes, as in `/{Q.string B}`";
                let fault = match members[..] {
                    _ if !list.ends_with('}') => Some(("a `/{…}` argument list must end with `}`", hint)),
                    [""] => Some(("a `/{…}` argument list must name at least one type", hint)),
                    _ if members.contains(&"") => {
                        Some(("types in a `/{…}` list must be separated by exactly one space", hint))
                    }
                    _ if list.contains('?') => {
                        Some(("? is not allowed inside a /{…} argument list", "drop the `?`"))
                    }
                    _ => members.iter().find_map(|member| type_fault(member)),
                };
                (Annotation::Callback(members.into_iter().map(Name::from).collect()), fault)
            }
            None => {
                let name = written.strip_suffix('?').unwrap_or(written);
                let fault = match name {
                    "" => {
                        Some(("a void type annotation requires a type", "name the type, as in `/Q.number`"))
                    }
                    _ => type_fault(name),
                };
                (Annotation::Type { name: name.into(), optional: name != written }, fault)
            }
        };
        let outside = self.scope().formation.atom.is_none() && !self.scope().formation.incomplete;
        let outside = (outside && !self.nesting_in_doubt).then_some((
            "a void type annotation is allowed only inside an atom",
            "drop the type: it is inferred",
        ));
        match outside.or(fault) {
            Some((message, hint)) => {
                self.faults.error(SyntaxCode::Declaration, mark.range(), message, hint);
                None
            }
            None => Some(annotation),
        }
    }
}

/// The name or the `@` after an arrow. The `text` of `^text` is none.
fn given_name(naming: Node<'_>) -> Option<Node<'_>> {
    let first = naming.children().find(|child| child.kind() != Kind::Constant);
    first.filter(|first| matches!(first.kind(), Kind::Name | Kind::Decoratee))
}

fn type_fault(name: &str) -> Option<(&'static str, &'static str)> {
    match name.as_bytes() {
        [b'A'..=b'F'] | [b'Q', b'.', ..] => None,
        [b'A'..=b'Z', ..] => {
            Some(("type variable must be one of A-F", "a type is one such letter, or an object's name"))
        }
        _ => None,
    }
}
