//! A head with its arguments: beside it, under it, after an inverse dot, or in a tuple.

use text_size::TextRange;

use super::suffix::Parts;
use super::term::unmarked;
use super::{Form, Lowering, Value};
use crate::constructs::HORIZONTAL_FORMATION;
use crate::error::{Edit, Fix, SyntaxCode, SyntaxError};
use crate::stray::{self, stray};
use crate::tree::{Kind, Node};
use crate::{Arg, Expr, ExprId, Feature, Notation};

impl<'t> Lowering<'_, '_, 't> {
    /// The terms of a line or a group, with the block under them.
    pub(super) fn phrase(&mut self, holder: Node<'t>, parts: &Parts<'t>, receiver: Option<Value>) -> Value {
        let mut terms = parts.terms.clone();
        if parts.late_terms.first().is_some_and(|first| first.leftmost().kind() != Kind::Continuation) {
            terms.extend(&parts.late_terms);
        }
        let Some(&head) = terms.first().filter(|_| !parts.terms.is_empty()) else {
            return self.headless(holder, parts);
        };
        if unmarked(head).kind() == Kind::Formation {
            for pair in parts.terms.windows(2) {
                self.between_terms(pair[0], pair[1]);
            }
            if let Some(phi) = parts.inline_phis.first().filter(|_| self.faults.has(Feature::SpecifiedSyntax))
            {
                self.faults.push(stray(self.text, phi.range().start(), stray::AFTER_SUFFIX));
            }
            let value = self.formation(unmarked(head), &terms[1..], Some(parts));
            return self.marks(head, value);
        }
        if let Some(mark) = parts.type_mark {
            let hint = "a type after the name makes an atom, which starts with `[]`";
            self.faults.push(SyntaxError {
                hint: hint.into(),
                ..stray(self.text, mark.range().start(), stray::AFTER_SUFFIX)
            });
        }
        for pair in parts.terms.windows(2) {
            self.between_terms(pair[0], pair[1]);
        }
        if holder.kind() == Kind::Object
            && head.kind() == Kind::Group
            && terms.len() == 1
            && parts.inline_phis.is_empty()
        {
            self.redundant_line(head);
        }
        self.application(holder, &terms, receiver, parts.block, Vec::new())
    }

    /// A line with no expression. What is under it is read as the brackets on it suggest.
    fn headless(&mut self, holder: Node<'t>, parts: &Parts<'t>) -> Value {
        let range = holder.line_range();
        if holder.first_child().is_none_or(|first| first.kind() != Kind::Unexpected) {
            let hint = "write the object first, then its name: `value > name`";
            let at = holder.first_child().unwrap_or(holder).range();
            self.broke(SyntaxError::new(SyntaxCode::UnexpectedText, at, stray::FOR_VALUE, hint));
        }
        if parts.block.is_some() && ["[", "] >", "+>"].iter().any(|mark| self.text[range].contains(mark)) {
            self.scope().formation.incomplete = true;
            self.open_formation(None, None);
            self.scope().formation.incomplete = true;
            let doubt = std::mem::replace(&mut self.nesting_in_doubt, true);
            self.formation_body(&[], parts.block);
            self.nesting_in_doubt = doubt;
            let token = TextRange::empty(range.start());
            return Value::plain(self.close_formation(holder.range(), token, Notation::Vertical), range);
        }
        let below = self.doubtful_arguments(parts.block);
        Value::plain(self.unknown(&below, holder.range()), range)
    }

    /// The lines under a broken one, which may have been meant as a formation's body.
    fn doubtful_arguments(&mut self, block: Option<Node<'t>>) -> Vec<Value> {
        let Some(block) = block else { return Vec::new() };
        let doubt = std::mem::replace(&mut self.nesting_in_doubt, true);
        self.scope().formation.incomplete = true;
        let values = self.arguments(Some(block));
        self.nesting_in_doubt = doubt;
        values
    }

    /// `terms` is a head and the arguments beside it; `last` are more that are lowered already.
    pub(super) fn application(
        &mut self,
        holder: Node<'t>,
        terms: &[Node<'t>],
        receiver: Option<Value>,
        block: Option<Node<'t>>,
        last: Vec<Value>,
    ) -> Value {
        if let Some(place) = self.late_dot(terms) {
            return self.application_with_late_dot(holder, terms, place, receiver, block, last);
        }
        let (head, mut beside) = (unmarked(terms[0]), &terms[1..]);
        let inverse = head.kind() == Kind::Inverse && head.children().count() == 1;
        let compact = match *beside {
            [star] if star.kind() == Kind::Star && self.faults.has(Feature::CompactTuples) => {
                (star.text() != "*" || block.is_some() && !inverse).then_some(star)
            }
            _ => None,
        };
        if compact.is_some() {
            beside = &[];
        }
        let callee = (!inverse && head.kind() != Kind::Star).then(|| self.value(head, receiver.clone()));
        self.check_classic_dots(beside);
        if inverse && terms[0].kind() == Kind::Marked {
            let hint = "write the line as `(receiver.name argument):label`";
            self.faults.breaks_spec(SyntaxCode::Binding, terms[0].range(), stray::FOR_NAME, hint);
        }
        let mut args = self.horizontal_arguments(beside);
        args.extend(last);
        let horizontal = !args.is_empty();
        let opens_formation = head.kind() == Kind::IdentityObject
            || head.kind() == Kind::Group && head.child(Kind::InlinePhi).is_some();
        if horizontal
            && opens_formation
            && crate::constructs::starts_line(head)
            && holder.child(Kind::InlinePhi).is_none()
            && self.faults.has(Feature::EnforcedSyntax)
        {
            let hint = "name the formation, and apply it by that name or with `|`";
            self.faults.enforced(SyntaxError::new(
                SyntaxCode::UnexpectedText,
                head.range(),
                HORIZONTAL_FORMATION,
                hint,
            ));
        }
        if self.broken_lines > 0 {
            args.extend(self.doubtful_arguments(block));
        } else if let Some(block) = block {
            let closed =
                horizontal && !self.faults.has(Feature::LooseApplications) || head.kind() == Kind::TextBlock;
            if closed && self.faults.has(Feature::SpecifiedSyntax) {
                self.closed_for_children(block);
                self.broken_lines += 1;
            }
            args.extend(self.arguments(Some(block)));
        }
        let notation = if block.is_some() { Notation::Vertical } else { Notation::Horizontal };
        let callee = match callee {
            Some(callee) if args.is_empty() && compact.is_none() => {
                let form = match head.kind() {
                    Kind::Pipe => Form::Pipe,
                    Kind::IdentityObject => Form::Identity,
                    _ => Form::Open,
                };
                return self.marks(terms[0], Value { form, ..callee });
            }
            Some(callee) => Some(self.refer(&callee, Notation::Floated)),
            None if inverse => Some(self.inverse(head, &mut args, compact)),
            None => None,
        };
        self.check_bindings(&args, holder);
        let mut args: Vec<Arg> = args.iter().map(|value| self.argument(value)).collect();
        if let Some(star) = compact {
            self.gather(star, &mut args, usize::from(inverse));
        }
        let expr = match callee {
            Some(callee) => self.apply(callee, args, notation),
            None => self.tuple(head, args, notation),
        };
        let form = match head.kind() {
            Kind::Pipe => Form::Pipe,
            // `head *` with nothing under it is an empty compact tuple, which a `.name` line may continue.
            _ if matches!(beside, [star] if star.text() == "*")
                && self.faults.has(Feature::EnforcedSyntax) =>
            {
                Form::Open
            }
            _ if horizontal => Form::Horizontal,
            _ => Form::Open,
        };
        let labelled = terms[0].child(Kind::Binding).and_then(Node::first_child).is_some();
        if horizontal && labelled && !self.faults.has(Feature::LooseApplications) {
            self.broke(stray(self.text, head.range().end(), stray::AFTER_EXPRESSION));
        }
        self.marks(terms[0], Value { form, ..Value::plain(expr, holder.range()) })
    }

    /// A formation among them takes the terms after it as its body.
    pub(super) fn horizontal_arguments(&mut self, terms: &[Node<'t>]) -> Vec<Value> {
        let mut values = Vec::with_capacity(terms.len());
        for (position, &term) in terms.iter().enumerate() {
            if term.kind() == Kind::Formation {
                values.push(self.formation(term, &terms[position + 1..], None));
                break;
            }
            values.push(self.term(term, None));
        }
        values
    }

    fn between_terms(&mut self, left: Node<'t>, right: Node<'t>) {
        let (end, start) = (left.range().end(), right.range().start());
        if end != start {
            self.gap(end, start, " ", stray::FOR_VALUE, false);
        } else if left.text().ends_with('.') {
            self.broke(stray(self.text, start, stray::FOR_NAME));
        } else if left.kind() == Kind::Pipe {
            self.gap(end, start, " ", "a pipe `|` must be followed by a space before its arguments", false);
        } else if right.leftmost().kind() == Kind::Group {
            let hint = "arguments follow a space, with no parentheses around the list: `f a b`";
            self.broke(SyntaxError { hint: hint.into(), ..stray(self.text, start, stray::AFTER_EXPRESSION) });
        } else if !left.text().ends_with(':') {
            self.broke(self.glued(start, stray::AFTER_EXPRESSION));
        }
    }

    fn redundant_line(&mut self, group: Node<'t>) {
        if !group.is_closed() || self.is_single_token(group) {
            return;
        }
        let message = "redundant parentheses around a top-level expression — drop the outer `(` and `)`";
        let hint = "a line needs no parentheses around it";
        let error = SyntaxError::new(SyntaxCode::RedundantParentheses, group.range(), message, hint);
        self.faults.breaks(Feature::SpecifiedSyntax, error.fixed(without_parentheses(group)));
    }

    /// `name. receiver`, which takes the first of `args`.
    fn inverse(&mut self, head: Node<'t>, args: &mut Vec<Value>, compact: Option<Node<'t>>) -> ExprId {
        let name = head.leftmost();
        if !matches!(
            name.kind(),
            Kind::Name
                | Kind::Decoratee
                | Kind::Parent
                | Kind::Home
                | Kind::This
                | Kind::Identity
                | Kind::Index
        ) {
            return self.value(head, None).expr;
        }
        if let Some(star) = compact {
            let hint = "write the receiver in front, as in `receiver.name *`";
            if star.text()[1..].bytes().all(|digit| digit == b'0') {
                self.faults.error(
                    SyntaxCode::MissingArgument,
                    star.range(),
                    "reversed-dispatch compact tuple requires N ≥ 1",
                    hint,
                );
            } else {
                self.faults.breaks_spec(
                    SyntaxCode::UnexpectedText,
                    star.range(),
                    stray::AFTER_EXPRESSION,
                    hint,
                );
            }
        }
        let receiver = if args.is_empty() {
            let hint =
                format!("`{}` takes its receiver from the next argument, beside it or under it", head.text());
            let error = SyntaxError::new(
                SyntaxCode::MissingArgument,
                head.range(),
                "reversed dispatch missing receiver",
                hint,
            );
            if !self.nesting_in_doubt {
                // The classic parser lets it pass.
                self.faults.push(if self.faults.has(Feature::LooseApplications) {
                    error.warning()
                } else {
                    error
                });
            }
            self.leaf(Expr::Missing, TextRange::empty(head.range().end()))
        } else {
            let receiver = args.remove(0);
            if let Some((_, range)) = receiver.binding {
                let message = "reversed-dispatch receiver cannot carry a binding";
                let error =
                    SyntaxError::new(SyntaxCode::Binding, range, message, "the first object is no argument");
                self.faults.breaks(Feature::AllOrNoBindings, error);
            }
            self.refer(&receiver, Notation::Floated)
        };
        let range = head.range().cover(self.range_of(receiver));
        self.dispatch(receiver, name, head.text().ends_with("?."), range, Notation::Inverse)
    }

    /// `head *N`: the arguments after the first N become one tuple.
    fn gather(&mut self, star: Node<'t>, args: &mut Vec<Arg>, receivers: usize) {
        let direct = if star.text() == "*" { 0 } else { star.text()[1..].parse().unwrap_or(usize::MAX) };
        let found = args.len() + receivers;
        if found < direct {
            let message = format!("compact tuple requires at least {direct} children, got {found}");
            let hint = "the number after `*` says how many lines below stay outside the tuple";
            self.misplaced(SyntaxCode::MissingArgument, star.range(), &message, hint);
        }
        let items = args.split_off(direct.saturating_sub(receivers).min(args.len()));
        let range = [items.first(), items.last()].into_iter().flatten().map(|item| self.range_of(item.value));
        let range = range.reduce(TextRange::cover).unwrap_or(star.range());
        let value = self.alloc(Expr::Tuple(items), range, star.range(), Notation::CompactTuple);
        args.push(Arg { value, binding: None, spread: false });
    }

    pub(super) fn tuple(&mut self, star: Node<'t>, items: Vec<Arg>, notation: Notation) -> ExprId {
        if star.text() != "*" && self.faults.has(Feature::CompactTuples) {
            let hint = "`*N` stands alone after the head of a line; a tuple of one number is `* N`";
            self.broke(SyntaxError::new(
                SyntaxCode::UnexpectedText,
                star.range(),
                stray::AFTER_EXPRESSION,
                hint,
            ));
        }
        let range = items.last().map_or(star.range(), |last| star.range().cover(self.range_of(last.value)));
        self.alloc(Expr::Tuple(items), range, star.range(), notation)
    }

    fn check_bindings(&mut self, args: &[Value], holder: Node<'t>) {
        let Some(first) = args.first().filter(|_| !self.nesting_in_doubt) else { return };
        let Some(odd) = args.iter().find(|arg| arg.binding.is_some() != first.binding.is_some()) else {
            return;
        };
        if args.iter().any(|arg| arg.form == Form::Broken) {
            return;
        }
        let message = "argument bindings must be all-or-nothing";
        let error = SyntaxError::new(
            SyntaxCode::Binding,
            odd.first_line,
            message,
            "give every argument a `:name`, or none",
        );
        // The official parser looks only at the plain arguments of a line that starts an expression.
        let mut seen =
            args.iter().filter(|arg| !matches!(arg.form, Form::Formation | Form::InlinePhi | Form::Pipe));
        let noticed =
            seen.next().is_some_and(|first| seen.any(|arg| arg.binding.is_some() != first.binding.is_some()));
        let plain_line = holder.kind() == Kind::Object && holder.leftmost().kind() != Kind::Continuation;
        let noticed = noticed && plain_line && holder.child(Kind::InlinePhi).is_none();
        self.faults.breaks(Feature::AllOrNoBindings, if noticed { error } else { error.warning() });
    }
}

pub(super) fn without_parentheses(group: Node<'_>) -> Fix {
    let (start, end) = (group.range().start(), group.range().end());
    let one = text_size::TextSize::new(1);
    let edits = [TextRange::at(start, one), TextRange::at(end - one, one)];
    Fix {
        title: "Remove the parentheses".into(),
        edits: edits.map(|range| Edit { range, text: String::new() }).into(),
    }
}
