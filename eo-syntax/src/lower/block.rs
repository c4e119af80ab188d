//! The lines of a block: attributes of a formation, or arguments.

use text_size::TextRange;

use super::{Form, Lowering, Value};
use crate::error::{Fix, SyntaxCode, SyntaxError};
use crate::layout::indent_of;
use crate::tree::{Kind, Node};
use crate::{AttrKind, Expr, Feature, Meta, MetaSource, Notation};

impl<'t> Lowering<'_, '_, 't> {
    /// Lowers a block, or the program, into the innermost formation.
    pub(super) fn body(&mut self, block: Node<'t>) {
        let mut bound_above = false;
        for value in self.lines(block, true) {
            let line = value.first_line;
            if value.form == Form::Void && bound_above {
                let message = "a void attribute must be declared above all other attributes";
                self.misplaced(SyntaxCode::Declaration, line, message, "move it to the top of the body");
            }
            bound_above |= !matches!(value.form, Form::Void | Form::Broken);
            if let Some((_, range)) =
                value.binding.as_ref().filter(|_| self.faults.has(Feature::SpecifiedSyntax))
            {
                let hint = "name an attribute with `> name`";
                let message = "binding allowed only in argument position";
                if value.form == Form::Formation {
                    self.faults.bends_spec(SyntaxCode::Binding, *range, message, hint);
                } else {
                    self.misplaced(SyntaxCode::Binding, *range, message, hint);
                }
            }
            if value.attr.is_none() {
                self.unnamed(&value);
            } else if self.scope().formation.atom.is_some() {
                self.check_atom_member(&value);
            }
        }
    }

    /// Lowers a block of arguments.
    pub(super) fn arguments(&mut self, block: Option<Node<'t>>) -> Vec<Value> {
        let Some(block) = block else { return Vec::new() };
        let values = self.nested(block.range(), |this| this.lines(block, false));
        values.unwrap_or_else(|| vec![Value::plain(self.unknown(&[], block.range()), block.range())])
    }

    /// Reports a fault that depends on which line is whose parent.
    pub(super) fn misplaced(&mut self, code: SyntaxCode, range: TextRange, message: &str, hint: &str) {
        if !self.nesting_in_doubt {
            self.faults.error(code, range, message, hint);
        }
    }

    /// One value for each run of a line and the `.name` lines that continue it.
    fn lines(&mut self, block: Node<'t>, in_body: bool) -> Vec<Value> {
        let mut values: Vec<Value> = Vec::new();
        let mut above: Option<Node<'t>> = None;
        let mut links = 0;
        for line in block.children() {
            if line.kind() == Kind::Meta {
                self.meta(line, block.kind() == Kind::Program && values.is_empty());
                continue;
            }
            let receiver = match line.leftmost().kind() {
                Kind::Continuation => {
                    links += 1;
                    if self.depth + links > crate::MAX_NESTING {
                        self.refuse_depth(line.range());
                    }
                    self.check_continuation(line, values.last(), above);
                    values.pop()
                }
                Kind::Pipe => self.piped(line, &mut values, in_body),
                _ => {
                    links = 0;
                    None
                }
            };
            if self.faults.has(Feature::EnforcedSyntax) {
                self.check_open_bytes(line);
            }
            values.push(if in_body && links == 0 && line.leftmost().kind() != Kind::Pipe {
                self.member(line)
            } else {
                self.line(line, receiver, in_body)
            });
            above = Some(line);
        }
        values
    }

    /// A line of bytes that ends in a dash wants more bytes on the next.
    fn check_open_bytes(&mut self, line: Node<'t>) {
        let bytes = line.leftmost();
        let is_open = bytes.kind() == Kind::Bytes && bytes.text().len() > 3 && bytes.text().ends_with('-');
        if let Some(next) = line
            .child(Kind::Block)
            .and_then(Node::first_child)
            .filter(|_| is_open && line.line_range() == bytes.range())
        {
            let message = "multi-line bytes interrupted by non-byte content";
            self.faults.enforced(SyntaxError::new(
                SyntaxCode::Literal,
                next.line_range(),
                message,
                "drop the dash at the end of the line above",
            ));
        }
    }

    fn check_continuation(&mut self, line: Node<'t>, receiver: Option<&Value>, above: Option<Node<'t>>) {
        let range = line.leftmost().range();
        let strict = self.faults.has(Feature::SpecifiedSyntax) && !self.nesting_in_doubt;
        match (receiver.map(|value| value.form), above) {
            (None, _) => self.misplaced(
                SyntaxCode::Continuation,
                range,
                "method continuation has no expression to attach to",
                "a line that starts with a dot continues the line above it at the same indent",
            ),
            (Some(Form::Horizontal), Some(above)) if strict => {
                let mut error = SyntaxError::new(
                    SyntaxCode::Continuation,
                    range,
                    "method continuation not allowed after horizontal application, try vertical application instead",
                    "put the arguments of the line above on lines of their own under it, or write `(a.f b).g c`",
                );
                error.fix = vertical_arguments(above);
                self.faults.push(error);
            }
            (Some(Form::InlinePhi), _) if strict => self.faults.error(
                SyntaxCode::Continuation,
                range,
                "method continuation not allowed after only-phi formation",
                "write the formation with its `@` on a line of its own",
            ),
            _ => {}
        }
    }

    /// What a pipe applies. Among arguments, the pipe takes its place.
    fn piped(&mut self, line: Node<'t>, values: &mut Vec<Value>, in_body: bool) -> Option<Value> {
        if let Some(arrow) = line.child(Kind::TestNaming).filter(|_| self.faults.has(Feature::EnforcedSyntax))
        {
            let message = "a pipe application cannot declare a test attribute";
            self.faults.enforced(SyntaxError::new(
                SyntaxCode::Naming,
                arrow.range(),
                message,
                "name it with `>`, and test that name",
            ));
        }
        let target = values.last().cloned();
        let form = target.as_ref().map(|value| value.form);
        let pipeable = matches!(form, Some(Form::Formation | Form::InlinePhi | Form::Identity | Form::Pipe));
        let Some(attr) = target.as_ref().and_then(|value| value.attr).filter(|_| pipeable) else {
            if form != Some(Form::Broken) {
                self.misplaced(
                    SyntaxCode::Continuation,
                    line.leftmost().range(),
                    "a pipe must follow a named formation or another pipe",
                    "`|` applies the formation above it, which needs `> name` or `>>`",
                );
            }
            return None;
        };
        if !in_body {
            values.pop();
            self.float(attr);
        }
        target
    }

    fn unnamed(&mut self, value: &Value) {
        let range = value.first_line;
        let mut inner = value.expr;
        while let Expr::Apply { head: next, .. } | Expr::Dispatch { receiver: next, .. } =
            self.module.exprs[inner]
        {
            inner = next;
        }
        let source = self.map.exprs[inner];
        if source.notation == Notation::Floated && source.range.start() == range.start() {
            let message = "only a step of this chain has a name, so its last lines have no effect";
            let hint = "name the last line of the chain";
            self.faults.push(SyntaxError::new(SyntaxCode::NonameAttribute, range, message, hint).warning());
        } else if value.form != Form::Broken {
            let hint = "end the line with `> name`, or with `> @` to make it the object's value";
            if self.faults.has(Feature::SpecifiedSyntax) {
                self.misplaced(
                    SyntaxCode::MissingName,
                    range,
                    "object inside formation must have a name",
                    hint,
                );
            } else if self.scopes.len() == 1 && !self.faults.has(Feature::OneObjectInGrammar) {
                // The official toolchain asks for names only inside a formation.
                let message = "this object has no name, so nothing can use it";
                self.faults
                    .push(SyntaxError::new(SyntaxCode::NonameAttribute, range, message, hint).warning());
            } else {
                self.misplaced(SyntaxCode::NonameAttribute, range, "this object must have a name", hint);
            }
        }
        self.scope().formation.incomplete = true;
        self.bind(None, value.expr, false, TextRange::empty(range.start()));
    }

    fn check_atom_member(&mut self, value: &Value) {
        let kind = value.attr.map(|attr| &self.module.attrs[attr].kind);
        if !matches!(kind, Some(AttrKind::Bound { .. })) || !self.faults.has(Feature::SpecifiedSyntax) {
            return;
        }
        let hint = "an atom is implemented outside EO: move this attribute out, or drop the type after `/`";
        if value.form == Form::Formation || self.faults.dialect.surely_has(Feature::EnforcedSyntax) {
            let message = self.faults.worded(
                "Atom cannot contain inner objects; only `+>` test attributes are allowed in an atom body",
                "Atom cannot contain inner objects; only `+>` and `->` test attributes are allowed in an atom body",
            );
            self.misplaced(SyntaxCode::Declaration, value.first_line, message, hint);
        } else {
            let message = "atom may contain only test attributes";
            self.faults.bends_spec(SyntaxCode::Declaration, value.first_line, message, hint);
        }
    }

    fn meta(&mut self, line: Node<'t>, on_top: bool) {
        let tokens: Vec<Node<'t>> = line.children().collect();
        let Some((head, parts)) = tokens.split_first() else { return };
        if !on_top {
            let message = "meta directive must precede all other objects";
            self.faults.error(SyntaxCode::Meta, line.range(), message, "move it above the first object");
        } else if head.text() == "+" {
            let hint = "write the name straight after the plus, as in `+package app`";
            self.faults.error(SyntaxCode::Meta, head.range(), "meta directive requires a name", hint);
        } else if self.faults.has(Feature::EnforcedSyntax)
            && !head.text()[1..].starts_with(|c: char| c.is_ascii_lowercase())
        {
            let message = "meta name must be a NAME starting with a lowercase letter";
            self.faults.enforced(SyntaxError::new(
                SyntaxCode::Meta,
                head.range(),
                message,
                "write it as in `+package app`",
            ));
        } else if self.faults.has(Feature::EnforcedSyntax) && head.text() == "+package" && parts.is_empty() {
            let message = "`+package` requires a name";
            self.faults.enforced(SyntaxError::new(
                SyntaxCode::Meta,
                line.range(),
                message,
                "write it as in `+package app`",
            ));
        }
        for pair in tokens.windows(2) {
            let gap = TextRange::new(pair[0].range().end(), pair[1].range().start());
            if &self.text[gap] != " " {
                let message = "meta parts must be separated by exactly one space";
                let error =
                    SyntaxError::new(SyntaxCode::Spacing, gap, message, "write exactly one space here");
                self.faults
                    .breaks(Feature::SpecifiedSyntax, error.fixed(Fix::replace("Write one space", gap, " ")));
            }
        }
        let words = parts.iter().map(|part| part.text().into()).collect();
        self.module.metas.push(Meta { head: head.text()[1..].into(), parts: words });
        self.map
            .metas
            .push(MetaSource { range: line.range(), parts: parts.iter().map(|part| part.range()).collect() });
    }
}

/// Moves the arguments beside a line to the lines under it.
fn vertical_arguments(line: Node<'_>) -> Option<Fix> {
    let application = line.child(Kind::Application).filter(|_| line.child(Kind::Block).is_none())?;
    let head = application.first_child()?;
    let newline = if line.text_after().starts_with("\r\n") { "\r\n" } else { "\n" };
    let suffix = &line.text()[application.text().len()..];
    let mut text = suffix.to_owned();
    for argument in application.children().skip(1) {
        let inner = argument.text().strip_prefix('(').filter(|_| argument.kind() == Kind::Group);
        let written = inner.and_then(|inner| inner.strip_suffix(')')).unwrap_or(argument.text());
        text.push_str(&format!("{newline}{}  {written}", indent_of(line)));
    }
    let range = TextRange::new(head.range().end(), line.range().end());
    Some(Fix::replace("Put the arguments on lines of their own", range, text))
}
