//! Terms: what stands between two spaces, parentheses aside.

use std::ops::Range;

use text_size::{TextRange, TextSize};

use super::application::without_parentheses;
use super::{Form, Lowering, Value};
use crate::error::{Fix, SyntaxCode, SyntaxError};
use crate::literal::{self, shortened, text_block_body};
use crate::stray::{self, stray};
use crate::tree::{Kind, Node};
use crate::{Arg, Binding, Expr, ExprId, Feature, Literal, MAX_NESTING, Notation};

/// A term without its `...`, `:label` and `!`.
pub(super) fn unmarked(term: Node<'_>) -> Node<'_> {
    match term.kind() {
        Kind::Marked => term.children().find(|child| child.kind() != Kind::Spread).unwrap_or(term),
        _ => term,
    }
}

impl<'t> Lowering<'_, '_, 't> {
    pub(super) fn term(&mut self, term: Node<'t>, receiver: Option<Value>) -> Value {
        let value = self.value(unmarked(term), receiver);
        self.marks(term, Value { first_line: term.range(), ..value })
    }

    /// Puts the marks of `term` on the value that it heads.
    pub(super) fn marks(&mut self, term: Node<'t>, mut value: Value) -> Value {
        for mark in term.children().filter(|_| term.kind() == Kind::Marked) {
            match mark.kind() {
                Kind::Spread => value.spread = true,
                Kind::Binding => value.binding = self.binding(mark),
                Kind::Constant
                    if crate::constructs::starts_line(term.leftmost()) && !self.is_constant_line(term) =>
                {
                    let hint = "`!` follows the name: `value > name!`";
                    self.broke(SyntaxError::new(
                        SyntaxCode::UnexpectedText,
                        mark.range(),
                        stray::AFTER_EXPRESSION,
                        hint,
                    ));
                }
                Kind::Constant => {
                    let expr = self.refer(&value, Notation::Floated);
                    value.attr = Some(self.bind(None, expr, true, mark.range()));
                }
                _ => {}
            }
        }
        value
    }

    /// From 0.63 an argument on a line of its own may be `x!`.
    fn is_constant_line(&self, term: Node<'t>) -> bool {
        let line =
            term.parent().filter(|line| line.kind() == Kind::Object && line.line_range() == term.range());
        let above = line.and_then(|line| line.ancestors().nth(2));
        self.faults.has(Feature::EnforcedSyntax)
            && above.is_some_and(|above| above.leftmost().kind() != Kind::Formation)
    }

    pub(super) fn binding(&mut self, mark: Node<'t>) -> Option<(Binding, TextRange)> {
        let label = mark.first_child();
        let binding = label.and_then(|label| match label.kind() {
            Kind::Integer if label.text().len() > 1 && label.text().starts_with('0') => None,
            Kind::Integer => label.text().parse().ok().map(Binding::Position),
            _ => Some(Binding::Name(label.text().into())),
        });
        if binding.is_none() {
            let bare = label.is_none() && mark.text_after().chars().next().is_none_or(char::is_whitespace);
            let message =
                if bare { "expected binding label after `:`" } else { "Invalid bound object declaration" };
            let hint = "the colon takes the name of a free attribute, or its number from 0";
            self.broke(SyntaxError::new(SyntaxCode::Binding, mark.range(), message, hint));
        } else if mark.text_after().starts_with('.') && !self.faults.has(Feature::LooseApplications) {
            let message = "inline binding allowed only on the last method in a chain";
            self.broke(SyntaxError::new(
                SyntaxCode::Binding,
                mark.range(),
                message,
                "move it to the end of the chain",
            ));
        }
        binding.zip(label.map(Node::range))
    }

    /// A primary with the dots after it.
    pub(super) fn value(&mut self, node: Node<'t>, receiver: Option<Value>) -> Value {
        let Some(first) = node.first_child().filter(|_| matches!(node.kind(), Kind::Chain | Kind::Inverse))
        else {
            return self.primary(node, receiver);
        };
        let value = self.primary(first, receiver);
        let mut value = self.links(value, node, 1..usize::MAX);
        if node.kind() == Kind::Inverse {
            self.dangling_dot(node.range().end());
            value = Value::plain(self.nameless_dispatch(&value, node.range()), node.range());
        }
        value
    }

    /// `value` with the dots and the `'` that stand at those places of a chain.
    pub(super) fn links(&mut self, mut value: Value, chain: Node<'t>, places: Range<usize>) -> Value {
        let first = chain.first_child().unwrap_or(chain);
        for (position, link) in chain.children().enumerate().take(places.end).skip(places.start) {
            if self.depth + position > MAX_NESTING {
                self.refuse_depth(link.range());
                return Value::plain(self.leaf(Expr::Missing, chain.range()), chain.range());
            }
            if link.kind() == Kind::Method && link.text().starts_with("..") {
                let gap = link.range().start() + TextSize::new(1);
                self.dangling_dot(gap);
                let written = TextRange::new(first.range().start(), gap);
                value = Value::plain(self.nameless_dispatch(&value, written), written);
            }
            let inner = self.refer(&value, Notation::Floated);
            let range = self.range_of(inner).cover(first.range()).cover(link.range());
            let expr = match (link.kind(), link.first_child()) {
                (Kind::Method, Some(name)) => {
                    self.dispatch(inner, name, link.text().starts_with('?'), range, Notation::Horizontal)
                }
                (Kind::Copy, _) => self.alloc(Expr::Copy(inner), range, link.range(), Notation::Horizontal),
                _ => inner,
            };
            value = Value { expr, attr: None, form: Form::Open, ..value };
        }
        value
    }

    /// A dot that is still waiting for its name, which is where completion is asked for.
    fn nameless_dispatch(&mut self, receiver: &Value, written: TextRange) -> ExprId {
        let receiver = self.refer(receiver, Notation::Floated);
        let expr = Expr::Dispatch { receiver, name: "".into(), fragile: false };
        self.alloc(
            expr,
            self.range_of(receiver).cover(written),
            TextRange::empty(written.end()),
            Notation::Horizontal,
        )
    }

    fn dangling_dot(&mut self, end: TextSize) {
        if self.text[end.into()..].starts_with(|c: char| !c.is_whitespace() && c != ')') {
            return self.broke(stray(self.text, end, stray::FOR_NAME));
        }
        let range = TextRange::new(end - TextSize::new(1), end);
        let hint = "write an attribute's name after the dot; only the first name of a line or a group may end in one";
        self.broke(SyntaxError::new(SyntaxCode::UnexpectedText, range, stray::FOR_NAME, hint));
    }

    pub(super) fn dispatch(
        &mut self,
        receiver: ExprId,
        name: Node<'t>,
        fragile: bool,
        range: TextRange,
        notation: Notation,
    ) -> ExprId {
        self.check_name(name);
        if !fragile && matches!(self.module.exprs[receiver], Expr::Dispatch { fragile: true, .. }) {
            let dot = if notation == Notation::Inverse {
                name.range().end()
            } else {
                name.range().start() - TextSize::new(1)
            };
            let message = format!("`.{}` is taken from the result of `?.`, which may be `T`", name.text());
            let error =
                SyntaxError::new(SyntaxCode::FragileDispatch, name.range(), message, "write `?.` here too");
            self.faults.push(error.warning().fixed(Fix::replace("Write `?.`", TextRange::empty(dot), "?")));
        }
        self.alloc(
            Expr::Dispatch { receiver, name: name.text().into(), fragile },
            range,
            name.range(),
            notation,
        )
    }

    fn primary(&mut self, node: Node<'t>, receiver: Option<Value>) -> Value {
        let range = node.range();
        let expr = match node.kind() {
            Kind::Name
                if matches!(node.text(), "true" | "false") && self.faults.has(Feature::LowerCaseBooleans) =>
            {
                Expr::Data(crate::Literal::Bool(node.text() == "true"))
            }
            Kind::Name | Kind::Decoratee => {
                self.check_name(node);
                Expr::Name(node.text().into())
            }
            Kind::Parent => Expr::Parent,
            Kind::Home => Expr::Home,
            Kind::This => Expr::This,
            Kind::Root => Expr::Root,
            Kind::Eolang => Expr::Eolang,
            Kind::Bottom => Expr::Bottom,
            Kind::IdentityObject => return self.identity_object(range),
            Kind::Group => return self.group(node),
            Kind::Formation => return self.formation(node, &[], None),
            Kind::Star => return Value::plain(self.tuple(node, Vec::new(), Notation::Horizontal), range),
            Kind::SelfReference => return Value::plain(self.self_reference(range), range),
            Kind::Continuation | Kind::Pipe if receiver.is_some() || crate::constructs::starts_line(node) => {
                return self.continuation(node, receiver);
            }
            Kind::Continuation => {
                let hint = "no space may stand before the dot";
                self.broke(SyntaxError::new(SyntaxCode::UnexpectedText, range, stray::FOR_VALUE, hint));
                Expr::Missing
            }
            Kind::Identity | Kind::Index | Kind::Void | Kind::Pipe | Kind::Marked | Kind::Unexpected => {
                self.broke(stray(self.text, range.start(), stray::FOR_VALUE));
                Expr::Missing
            }
            Kind::TextBlock if text_block_body(node.text()).is_none() => {
                let line = node.text_before().matches('\n').count() + 1;
                let message = format!("unclosed text block opened at line {line}");
                let hint = "close it with `\"\"\"` on a line of its own, at the same indent";
                self.broke(SyntaxError::new(
                    SyntaxCode::Unclosed,
                    TextRange::at(range.start(), 3.into()),
                    message,
                    hint,
                ));
                self.scopes.iter_mut().for_each(|scope| scope.formation.incomplete = true);
                Expr::Missing
            }
            Kind::Bytes
                if self.faults.has(Feature::EnforcedSyntax)
                    && let Some(error) = self.misshapen_bytes(node) =>
            {
                self.faults.enforced(error);
                literal::value(node, self.line_indent, self.faults.dialect, &mut self.faults.found)
                    .map_or(Expr::Missing, Expr::Data)
            }
            Kind::Bytes
                if node.text().contains('\n')
                    && self.faults.has(Feature::SpecifiedSyntax)
                    && !self.faults.has(Feature::EnforcedSyntax)
                    && node.ancestors().nth(1).is_some_and(|line| line.line_range() != range) =>
            {
                let message = "multi-line bytes interrupted by non-byte content";
                let hint = "the official parser joins only lines that hold nothing but bytes: put the literal on one line";
                self.faults.push(SyntaxError::new(SyntaxCode::Literal, range, message, hint).warning());
                literal::value(node, self.line_indent, self.faults.dialect, &mut self.faults.found)
                    .map_or(Expr::Missing, Expr::Data)
            }
            _ => literal::value(node, self.line_indent, self.faults.dialect, &mut self.faults.found)
                .map_or(Expr::Missing, Expr::Data),
        };
        let is_raw_text = node.kind() != Kind::Bytes && matches!(expr, Expr::Data(Literal::Bytes(_)));
        let leaf = self.leaf(expr, range);
        Value::plain(if is_raw_text { self.string_of(leaf) } else { leaf }, range)
    }

    /// `Q.string bytes`, for a string whose octal escapes are no UTF-8.
    fn string_of(&mut self, bytes: ExprId) -> ExprId {
        let nowhere = TextRange::empty(self.range_of(bytes).start());
        let receiver = self.leaf(Expr::Root, nowhere);
        let string = self.leaf(Expr::Dispatch { receiver, name: "string".into(), fragile: false }, nowhere);
        self.apply(string, vec![Arg { value: bytes, binding: None, spread: false }], Notation::Horizontal)
    }

    /// Bytes that end in a dash with no more to come, or that go on further left.
    fn misshapen_bytes(&self, bytes: Node<'t>) -> Option<SyntaxError> {
        let (text, end) = (bytes.text(), bytes.range().end());
        let last = text.rsplit_once('\n').map(|(_, last)| last);
        if let Some(last) = last.filter(|last| last.len() - last.trim_start().len() < self.line_indent) {
            let range = TextRange::new(end - TextSize::of(last.trim_start()), end);
            let message = "multi-line bytes continuation must not de-indent";
            return Some(SyntaxError::new(
                SyntaxCode::Literal,
                range,
                message,
                "indent it as far as the line above",
            ));
        }
        let dash = TextRange::new(end - TextSize::new(1), end);
        let is_followed = !stray::rest_of_line(bytes.text_after()).trim().is_empty();
        let has_lone_byte = text.lines().skip(1).any(|line| line.trim().len() == 3);
        (text.len() > 3 && text.ends_with('-') && is_followed || has_lone_byte).then(|| {
            let message = "bytes literal ends with a dangling continuation dash";
            let error =
                SyntaxError::new(SyntaxCode::Literal, dash, message, "only a single byte ends in a dash");
            if has_lone_byte { error } else { error.fixed(Fix::replace("Remove the dash", dash, "")) }
        })
    }

    /// The `.name` or `|` that starts a line.
    fn continuation(&mut self, node: Node<'t>, receiver: Option<Value>) -> Value {
        let range = node.range();
        let mut value = receiver.unwrap_or_else(|| Value::plain(self.leaf(Expr::Missing, range), range));
        if node.kind() == Kind::Pipe {
            self.map.exprs[value.expr].range = range;
            self.map.exprs[value.expr].token = range;
            return Value::plain(value.expr, range);
        }
        match node.first_child() {
            Some(name) => {
                let whole = self.range_of(value.expr).cover(range);
                value.expr =
                    self.dispatch(value.expr, name, node.text().starts_with('?'), whole, Notation::Vertical);
            }
            None => {
                self.dangling_dot(range.end());
                value.expr = self.nameless_dispatch(&value, range);
            }
        }
        if let Some((_, label)) = value.binding {
            let message = "inline binding allowed only on the last method in a chain";
            self.faults.bends_spec(
                SyntaxCode::Binding,
                label,
                message,
                "move it to the last line of the chain",
            );
        }
        value
    }

    fn self_reference(&mut self, range: TextRange) -> ExprId {
        if let Some(&attr) = self.auto_named.last() {
            return self.alloc(Expr::Attr(attr), range, range, Notation::SelfReference);
        }
        if !self.scopes.iter().any(|scope| scope.formation.incomplete) {
            let message = "The % self-reference is only allowed inside an anonymous formation";
            self.misplaced(
                SyntaxCode::UnboundSelf,
                range,
                message,
                "`%` is the nearest object named by `>>`",
            );
        }
        self.leaf(Expr::Missing, range)
    }

    fn group(&mut self, group: Node<'t>) -> Value {
        let range = group.range();
        let inner = group
            .first_child()
            .zip(group.children().last())
            .map(|(first, last)| first.range().cover(last.range()));
        let closed = group.is_closed();
        // Stray text may have swallowed the parenthesis, and has an error of its own.
        if !closed && !stray::rest_of_line(group.text_after()).contains(')') {
            let hint = "close it with `)` on the same line";
            self.broke(SyntaxError::new(
                SyntaxCode::Unclosed,
                TextRange::at(range.start(), 1.into()),
                "unterminated paren group",
                hint,
            ));
        } else if let Some(inner) = inner.filter(|_| closed) {
            self.gap(range.start() + TextSize::new(1), inner.start(), "", stray::FOR_VALUE, false);
            self.gap(inner.end(), range.end() - TextSize::new(1), "", "no space may stand before `)`", true);
            if self.is_single_token(group) {
                let token = shortened(&self.text[inner]);
                let message = format!(
                    "redundant parentheses around a single token — `({token})` should be written as `{token}`"
                );
                let error = SyntaxError::new(SyntaxCode::RedundantParentheses, range, message, "remove them");
                self.faults.breaks(Feature::SpecifiedSyntax, error.fixed(without_parentheses(group)));
            }
        }
        let value = self.nested(range, |this| {
            let parts = this.parts(group);
            this.expression(group, parts, None)
        });
        let value = value.unwrap_or_else(|| Value::plain(self.leaf(Expr::Missing, range), range));
        Value { form: Form::Open, first_line: range, ..value }
    }

    /// Whether the parentheses hold no space, bracket or parenthesis outside a string.
    pub(super) fn is_single_token(&self, group: Node<'t>) -> bool {
        let Some(only) = group.first_child().filter(|only| only.next_sibling().is_none()) else {
            return false;
        };
        only.kind() != Kind::Application && !matches!(only.leftmost().kind(), Kind::Group | Kind::Formation)
    }
}
