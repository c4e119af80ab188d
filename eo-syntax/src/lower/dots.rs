//! The dot of an argument, which the early parsers let reach back over what stands before it.

use super::{Form, Lowering, Value};
use crate::error::{Fix, SyntaxCode, SyntaxError};
use crate::tree::{Kind, Node};
use crate::{Feature, Notation};

fn is_dotted(term: &Node<'_>) -> bool {
    term.kind() == Kind::Chain && term.child(Kind::Method).is_some()
}

fn starts_with_group(term: &Node<'_>) -> bool {
    let first = term.first_child().filter(|_| term.kind() == Kind::Chain);
    first.unwrap_or(*term).kind() == Kind::Group
}

/// The dots of the arguments that reach back. That of `(a b).c` does not, unless another such argument is before it.
fn reaches_back(terms: &[Node<'_>], place: usize) -> bool {
    is_dotted(&terms[place]) && terms[1..].iter().position(starts_with_group) != Some(place - 1)
}

impl<'t> Lowering<'_, '_, 't> {
    /// The place of the last argument with a dot, if any dot reaches back and the version is sure to read it so.
    pub(super) fn late_dot(&self, terms: &[Node<'t>]) -> Option<usize> {
        if !self.faults.dialect.surely_has(Feature::LateDots) || terms[0].kind() == Kind::Marked {
            return None;
        }
        let own = terms.iter().position(|term| term.kind() == Kind::Formation).unwrap_or(terms.len());
        terms[..own]
            .iter()
            .rposition(is_dotted)
            .filter(|&last| (1..=last).any(|place| reaches_back(terms, place)))
    }

    /// `f a b.c d` as `(f a b).c d`. An argument in parentheses starts anew: `f (a) b.c d` is `f ((a) b).c d`.
    pub(super) fn application_with_late_dot(
        &mut self,
        holder: Node<'t>,
        terms: &[Node<'t>],
        place: usize,
        receiver: Option<Value>,
        block: Option<Node<'t>>,
        last: Vec<Value>,
    ) -> Value {
        let term = terms[place];
        if let Some(start) = terms[1..=place].iter().position(starts_with_group).map(|at| at + 1) {
            let whole = self.nested(term.range(), |this| {
                let inner = match &terms[start..=place] {
                    &[only] => this.term(only, None),
                    inner => this.application(holder, inner, None, None, Vec::new()),
                };
                let rest = this.horizontal_arguments(&terms[place + 1..]);
                let after = [inner].into_iter().chain(rest).chain(last).collect();
                this.application(holder, &terms[..start], receiver, block, after)
            });
            return whole.unwrap_or_else(|| Value::plain(self.unknown(&[], term.range()), term.range()));
        }
        let dot = term.children().position(|link| link.kind() == Kind::Method).unwrap_or(1);
        let message = format!("EO {} reads `f a.b` as `(f a).b`", self.faults.dialect.version);
        let hint = "write the parentheses that say which is meant: `f (a.b)` or `(f a).b`";
        self.faults.push(SyntaxError::new(SyntaxCode::AmbiguousDot, term.range(), message, hint).warning());
        let before = self.nested(term.range(), |this| {
            let first = this.value(term.first_child().unwrap_or(term), None);
            let argument = this.links(first, term, 1..dot);
            this.application(holder, &terms[..place], receiver, None, vec![argument])
        });
        let before = before.unwrap_or_else(|| Value::plain(self.unknown(&[], term.range()), term.range()));
        let callee = self.links(before, term, dot..usize::MAX);
        let mut values = self.horizontal_arguments(&terms[place + 1..]);
        values.extend(last.into_iter().chain(self.arguments(block)));
        let args = values.iter().map(|value| self.argument(value)).collect();
        let notation = if block.is_some() { Notation::Vertical } else { Notation::Horizontal };
        let expr = self.apply(callee.expr, args, notation);
        Value { form: Form::Horizontal, ..Value::plain(expr, holder.range()) }
    }

    /// Where the official parser may let a dot reach back, and we read what was meant, this says so.
    pub(super) fn check_classic_dots(&mut self, beside: &[Node<'t>]) {
        let (term, message) = if self.faults.has(Feature::GreedyDots) {
            (beside.iter().skip(1).find(|it| is_dotted(it)), "reads `f a b.c` as `f ((a b).c)`")
        } else if self.faults.has(Feature::LateDots) {
            (
                beside.iter().find(|it| is_dotted(it) && !starts_with_group(it)),
                "reads `f a.b` as `(f a).b` up to 0.28.11",
            )
        } else {
            return;
        };
        if let Some(term) = term {
            let message = format!("the official classic parser {message}");
            let hint = "put this argument in parentheses";
            let error = SyntaxError::new(SyntaxCode::AmbiguousDot, term.range(), message, hint);
            let fix = Fix::replace("Add parentheses", term.range(), format!("({})", term.text()));
            self.faults.push(error.warning().fixed(fix));
        }
    }
}
