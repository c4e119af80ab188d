//! Formations: their free attributes and their bodies.

use text_size::{TextRange, TextSize};

use super::suffix::Parts;
use super::{Form, Lowering, Scope, Value};
use crate::error::{SyntaxCode, SyntaxError};
use crate::stray::{self, stray};
use crate::tree::{Kind, Node};
use crate::{AttrId, AttrKind, AttrSource, Expr, ExprId, ExprSource, Feature, Formation, Name, Notation};

const PADDED: &str = "formation brackets must not contain leading or trailing space";

impl<'t> Lowering<'_, '_, 't> {
    /// A line that starts with `[…]`; `members` are the attributes written beside it.
    pub(super) fn formation(
        &mut self,
        head: Node<'t>,
        members: &[Node<'t>],
        parts: Option<&Parts<'t>>,
    ) -> Value {
        let block = parts.and_then(|parts| parts.block);
        self.open_formation(Some(head), None);
        self.scope().formation.incomplete |= self.broken_lines > 0;
        if let Some((parts, mark)) = parts.and_then(|parts| Some((parts, parts.type_mark?))) {
            self.scope().formation.atom = Some(self.atom_type(parts, mark));
            if let Some(first) = head.first_child().filter(|_| self.faults.has(Feature::TypedVoids)) {
                let message = "an atom must declare its void attributes vertically, as `? > name` lines";
                let hint = "leave the brackets empty, and write `? > name` under them for each";
                self.faults.breaks_spec(SyntaxCode::Declaration, first.range(), message, hint);
            }
        }
        self.formation_body(members, block);
        let range = head.range().cover(block.or(members.last().copied()).unwrap_or(head).range());
        let notation = if members.is_empty() { Notation::Vertical } else { Notation::Horizontal };
        let expr = self.close_formation(range, head.range(), notation);
        Value { form: Form::Formation, ..Value::plain(expr, range) }
    }

    pub(super) fn formation_body(&mut self, members: &[Node<'t>], block: Option<Node<'t>>) {
        for &member in members {
            let value = self.nested(member.range(), |this| this.term(member, None));
            if let Some(value) = value.filter(|value| value.attr.is_none()) {
                let hint = "write each attribute in parentheses with its name: `[x] (x.plus 1 > @)`";
                self.faults.error(
                    SyntaxCode::NonameAttribute,
                    member.range(),
                    "this object must have a name",
                    hint,
                );
                self.scope().formation.incomplete = true;
                let token = TextRange::empty(member.range().start());
                self.bind(None, value.expr, false, token);
            }
        }
        if let Some(block) = block {
            self.nested(block.range(), |this| this.body(block));
        }
    }

    pub(super) fn open_formation(&mut self, head: Option<Node<'t>>, phi_only: Option<Name>) {
        let id = self.module.exprs.alloc(Expr::Missing);
        self.heights.push(0);
        self.scopes.push(Scope { id, formation: Formation::default(), phi_only });
        if let Some(head) = head {
            self.parameters(head);
        }
    }

    pub(super) fn close_formation(
        &mut self,
        range: TextRange,
        token: TextRange,
        notation: Notation,
    ) -> ExprId {
        let Scope { id, mut formation, .. } = self.scopes.pop().expect("a formation was opened");
        formation.incomplete |= self.nesting_in_doubt;
        formation.attrs.sort_by_key(|&attr| {
            let range = self.map.attrs[attr].range;
            let declared = &self.module.attrs[attr];
            (!declared.is_free(), !declared.is_receiver(), range.start(), std::cmp::Reverse(range.end()))
        });
        self.module.exprs[id] = Expr::Formation(formation);
        self.place(id, ExprSource { range, token, notation });
        id
    }

    /// The `^` or `^name` in `holder`, which is a parameter or the naming of a `?` line.
    pub(super) fn declare_receiver(&mut self, holder: Node<'t>, range: TextRange) -> Option<AttrId> {
        let (sign, handle) = (holder.child(Kind::Parent)?, holder.child(Kind::Name));
        let source = AttrSource { range, name: handle.unwrap_or(sign).range() };
        let kind = AttrKind::Free { varargs: false, annotation: None };
        Some(self.declare(Some("^".into()), handle.map(|handle| handle.text().into()), kind, source))
    }

    /// `I`, which is `x > [x]`. Nothing inside it has any text of its own.
    pub(super) fn identity_object(&mut self, token: TextRange) -> Value {
        let nowhere = TextRange::empty(token.start());
        self.open_formation(None, None);
        let kind = AttrKind::Free { varargs: false, annotation: None };
        self.declare(Some("x".into()), None, kind, AttrSource { range: nowhere, name: nowhere });
        let body = self.leaf(Expr::Name("x".into()), nowhere);
        self.bind(Some("@".into()), body, false, nowhere);
        Value::plain(self.close_formation(token, token, Notation::InlinePhi), token)
    }

    fn parameters(&mut self, head: Node<'t>) {
        let mut end = head.range().start() + TextSize::new(1);
        for (position, parameter) in head.children().enumerate() {
            let start = parameter.range().start();
            match position {
                0 => self.gap(end, start, "", PADDED, false),
                _ => self.gap(
                    end,
                    start,
                    " ",
                    "parameter names in voids must be separated by exactly one space",
                    false,
                ),
            }
            end = parameter.range().end();
            let Some(name) = parameter.first_child() else { continue };
            self.check_name(name);
            if name.kind() == Kind::Parent {
                self.declare_receiver(parameter, parameter.range());
                continue;
            }
            let kind = AttrKind::Free { varargs: parameter.child(Kind::Spread).is_some(), annotation: None };
            let source = AttrSource { range: parameter.range(), name: name.range() };
            self.declare(Some(name.text().into()), None, kind, source);
        }
        if head.text().ends_with(']') {
            return self.gap(end, head.range().end() - TextSize::new(1), "", PADDED, false);
        }
        let rest = stray::rest_of_line(head.text_after());
        let error = if rest.contains(']') {
            let padding = TextSize::of(rest) - TextSize::of(rest.trim_start());
            let waiting = self.faults.worded(stray::FOR_NAME, "parameter names in voids must be NAME or @");
            stray(self.text, head.range().end() + padding, waiting)
        } else {
            SyntaxError::new(
                SyntaxCode::Unclosed,
                head.range(),
                "this `[` is not closed",
                "end the free attributes with `]`",
            )
        };
        self.broke(error);
        self.scope().formation.incomplete = true;
    }
}
