//! One line with the block under it, or the inside of parentheses.

use text_size::{TextRange, TextSize};

use super::suffix::Parts;
use super::{Form, Lowering, Value};
use crate::error::{SyntaxCode, SyntaxError};
use crate::layout::indent_of;
use crate::stray::{self, stray};
use crate::tree::{Kind, Node};
use crate::{AttrId, AttrKind, AttrSource, Expr, Feature, Name, Notation};

impl<'t> Lowering<'_, '_, 't> {
    /// `receiver` is what a `.name` line continues, or what a pipe applies.
    pub(super) fn line(&mut self, line: Node<'t>, receiver: Option<Value>, in_body: bool) -> Value {
        let indent_above = std::mem::replace(&mut self.line_indent, indent_of(line).chars().count());
        let broken_above = std::mem::take(&mut self.broken_lines);
        let parts = self.parts(line);
        let continued = receiver.as_ref().filter(|_| line.leftmost().kind() == Kind::Continuation);
        let first_line = continued.map_or(line.line_range(), |value| value.first_line);
        let follows_broken = continued.is_some_and(|value| value.form == Form::Broken);
        let mut value = match parts.terms[..] {
            [head] if head.kind() == Kind::Void => self.void(line, &parts, in_body),
            _ => self.expression(line, parts, receiver),
        };
        if line.leftmost().kind() == Kind::Continuation {
            self.check_link(line);
        }
        if self.broken_lines > 0 {
            value = self.salvage(line, value);
        } else if follows_broken && value.attr.is_none() {
            value.form = Form::Broken;
        }
        (self.broken_lines, self.line_indent) = (broken_above, indent_above);
        Value { first_line, ..value }
    }

    /// Lowers a line or a group: the phrase, inside its inline formations, under its name.
    pub(super) fn expression(
        &mut self,
        holder: Node<'t>,
        mut parts: Parts<'t>,
        receiver: Option<Value>,
    ) -> Value {
        let start = receiver.as_ref().filter(|_| holder.leftmost().kind() == Kind::Continuation);
        let range = start.map_or(holder.range(), |value| self.range_of(value.expr).cover(holder.range()));
        let receiver = receiver.map(|value| {
            let notation =
                if holder.leftmost().kind() == Kind::Pipe { Notation::Pipe } else { Notation::Floated };
            let expr = self.refer(&value, notation);
            Value { expr, attr: None, ..value }
        });
        if let Some(value) = self.trailing_formation(holder, &mut parts, &receiver) {
            return value;
        }
        self.check_phi_argument(holder, &parts);
        let attr = self.declare_named(&parts, range);
        let auto_named = attr.filter(|&attr| self.module.attrs[attr].anonymous);
        self.auto_named.extend(auto_named);
        let mut value = match parts.test_shorthand() {
            Some(arrow) if parts.terms.is_empty() => {
                self.open_formation(None, None);
                self.formation_body(&[], parts.block);
                let expr = self.close_formation(holder.range(), arrow, Notation::Vertical);
                Value { form: Form::Formation, ..Value::plain(expr, range) }
            }
            _ => self.inline_formations(holder, &parts, receiver, attr),
        };
        self.auto_named.truncate(self.auto_named.len() - usize::from(auto_named.is_some()));
        if let Some(attr) = attr {
            if value.attr.is_some() {
                value.expr = self.refer(&value, Notation::Floated);
            }
            self.set_value(attr, &value);
            value.attr = Some(attr);
        }
        // Classic `a > x:label`
        if let Some(mark) = parts.naming.and_then(|naming| naming.child(Kind::Binding)) {
            if self.faults.has(Feature::LooseApplications) {
                value.binding = self.binding(mark);
            } else {
                self.broke(stray(self.text, mark.range().start(), stray::AFTER_SUFFIX));
            }
        }
        self.late_methods(&parts, value)
    }

    fn set_value(&mut self, attr: AttrId, new: &Value) {
        if let AttrKind::Bound { value, .. } | AttrKind::Test { value, .. } =
            &mut self.module.attrs[attr].kind
        {
            *value = new.expr;
        }
    }

    /// The phrase, as the `@` of each `> [x]` that follows it.
    fn inline_formations(
        &mut self,
        holder: Node<'t>,
        parts: &Parts<'t>,
        receiver: Option<Value>,
        attr: Option<AttrId>,
    ) -> Value {
        let mut heads: Vec<(Option<Node<'t>>, TextRange)> = Vec::new();
        for formation in parts.inline_phis.iter().take(8).filter_map(|phi| phi.first_child()) {
            heads.push((Some(formation), formation.range()));
        }
        if let Some(surplus) = parts.inline_phis.get(8) {
            self.broke(stray(self.text, surplus.range().start(), stray::AFTER_SUFFIX));
        }
        heads.extend(parts.test_shorthand().map(|arrow| (None, arrow)));
        let label = attr.and_then(|attr| self.module.attrs[attr].written_name().cloned()).unwrap_or_default();
        for &(formation, _) in heads.iter().rev() {
            self.open_formation(formation, Some(label.clone()));
        }
        let mut value = self.phrase(holder, parts, receiver);
        for (_, token) in heads {
            let body = self.refer(&value, Notation::Floated);
            self.bind(Some("@".into()), body, false, TextRange::empty(token.start()));
            let expr = self.close_formation(self.range_of(body).cover(token), token, Notation::InlinePhi);
            value = Value { expr, attr: None, form: Form::InlinePhi, ..value };
        }
        value
    }

    /// In current EO an inline formation has no attribute but `@`.
    fn check_phi_argument(&mut self, holder: Node<'t>, parts: &Parts<'t>) {
        let (Some(owner), Some(naming)) = (self.scope().phi_only.clone(), parts.naming) else { return };
        if holder.kind() == Kind::Object && self.faults.has(Feature::SpecifiedSyntax) {
            let name = naming
                .children()
                .find(|child| child.kind() != Kind::Constant)
                .map_or(self.faults.worded("an object", "an auto-named attribute"), Node::text);
            let owner = if owner.is_empty() {
                "an only-phi formation".into()
            } else {
                format!("only-phi formation {owner}")
            };
            let message =
                format!("{name} cannot be a named attribute of {owner}, which binds only its φ decoratee");
            let hint = "write the formation in full, with `[…]` on one line and its `@` on the next";
            self.misplaced(SyntaxCode::Naming, naming.range(), &message, hint);
        }
    }

    /// `f a [x]>>`: the name and the block belong to the last argument.
    fn trailing_formation(
        &mut self,
        holder: Node<'t>,
        parts: &mut Parts<'t>,
        receiver: &Option<Value>,
    ) -> Option<Value> {
        let [_, .., last] = parts.terms[..] else { return None };
        let naming = parts.naming.filter(|naming| naming.range().start() == last.range().end())?;
        if last.kind() != Kind::Formation || naming.kind() != Kind::AutoNaming {
            return None;
        }
        parts.terms.pop();
        let inner = Parts {
            terms: vec![last],
            naming: parts.naming.take(),
            block: parts.block.take(),
            ..Parts::default()
        };
        let argument = self.expression(holder, inner, None);
        Some(self.application(holder, &parts.terms, receiver.clone(), None, vec![argument]))
    }

    /// Classic `a > x.b`, which takes `.b` from the object that it has just named.
    fn late_methods(&mut self, parts: &Parts<'t>, value: Value) -> Value {
        match parts.late_terms.first() {
            Some(first) if first.leftmost().kind() == Kind::Continuation => {
                let expr = self.refer(&value, Notation::Floated);
                let receiver = Value { expr, attr: None, ..value.clone() };
                let result = self.application(*first, &parts.late_terms, Some(receiver), None, Vec::new());
                if self.faults.has(Feature::LooseApplications) { result } else { value }
            }
            _ => value,
        }
    }

    /// `? > name`
    fn void(&mut self, line: Node<'t>, parts: &Parts<'t>, in_body: bool) -> Value {
        let expr = self.leaf(Expr::Missing, parts.terms[0].range());
        let plain =
            |naming: &Node<'_>| naming.kind() != Kind::TestNaming && naming.child(Kind::Constant).is_none();
        let naming = parts.naming.filter(plain).filter(|_| parts.inline_phis.is_empty());
        let attr = naming.and_then(|naming| {
            self.declare_receiver(naming, line.range()).or_else(|| self.declare_named(parts, line.range()))
        });
        let Some(attr) = attr else {
            let message = "a void attribute must be written as `? > name` or `? >> name`";
            self.broke(SyntaxError::new(
                SyntaxCode::Declaration,
                line.line_range(),
                message,
                "`?` declares a free attribute",
            ));
            return Value::plain(expr, line.range());
        };
        let annotation = parts.type_mark.and_then(|mark| self.annotation(mark));
        self.module.attrs[attr].kind = AttrKind::Free { varargs: false, annotation };
        if !in_body || self.scopes.len() == 1 {
            let message = "a void attribute must stand directly in a formation";
            self.misplaced(
                SyntaxCode::Declaration,
                line.line_range(),
                message,
                "move it under the line with `[]`",
            );
        }
        if let Some(block) = parts.block {
            self.closed_for_children(block);
            self.scope().formation.incomplete = true;
        }
        Value { attr: Some(attr), form: Form::Void, ..Value::plain(expr, line.range()) }
    }

    pub(super) fn closed_for_children(&mut self, block: Node<'t>) {
        let range = block.first_child().unwrap_or(block).line_range();
        self.misplaced(
            SyntaxCode::Continuation,
            range,
            "unexpected deeper-indent line — previous expression is closed for children",
            "the line above is complete: put all of its arguments beside it, or all of them under it",
        );
    }

    /// In current EO a `.name` line has one dot, and no inline formation.
    fn check_link(&mut self, line: Node<'t>) {
        let second = line.leftmost().next_sibling().filter(|next| next.kind() == Kind::Method);
        if let Some(extra) = second.or(line.child(Kind::InlinePhi)) {
            let hint = "a line that starts with a dot takes one attribute: give the rest a line of its own";
            self.faults.breaks_spec(SyntaxCode::UnexpectedText, extra.range(), stray::AFTER_EXPRESSION, hint);
        }
    }

    /// Keeps what a broken line declares, and forgets what it is.
    fn salvage(&mut self, line: Node<'t>, mut value: Value) -> Value {
        match &mut self.module.exprs[value.expr] {
            Expr::Formation(formation) => formation.incomplete = true,
            _ => {
                value.expr =
                    self.unknown(&[Value::plain(value.expr, line.range())], self.range_of(value.expr))
            }
        }
        match value.attr {
            Some(attr) => self.set_value(attr, &value),
            None => value.attr = self.salvage_name(line, &value),
        }
        // Stray text may hide a name, or a line that it has swallowed.
        let clean_name = |attr: AttrId| {
            let after = &self.text[self.map.attrs[attr].name.end().into()..];
            after.lines().next().is_none_or(|rest| rest.trim_matches([' ', '!']).is_empty())
        };
        if !value.attr.is_some_and(clean_name) || self.text[line.line_range()].matches('>').count() > 1 {
            self.scope().formation.incomplete = true;
        }
        Value { form: Form::Broken, ..value }
    }

    /// Declares the `> name` at the end of stray text.
    fn salvage_name(&mut self, line: Node<'t>, value: &Value) -> Option<AttrId> {
        let stray = line.child(Kind::Unexpected)?;
        let (before, after) = stray.text().rsplit_once("> ")?;
        let name = after.trim_end_matches([' ', '!']);
        if name != "@"
            && (!name.starts_with(|c: char| c.is_ascii_lowercase()) || name.contains([' ', ')', '"', '.']))
        {
            return None;
        }
        let token = TextRange::at(
            stray.range().start() + TextSize::of(before) + TextSize::new(2),
            TextSize::of(name),
        );
        let kind = AttrKind::Bound { value: value.expr, constant: false, floated: false };
        Some(self.declare(
            Some(Name::from(name)),
            None,
            kind,
            AttrSource { range: line.range(), name: token },
        ))
    }
}
