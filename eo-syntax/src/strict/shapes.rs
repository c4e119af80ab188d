//! The forms of a line that the grammar has no rule for.

use super::{Strict, has_attributes, is_continuation, is_formation, owner};
use crate::Feature;
use crate::error::{Fix, SyntaxCode};
use crate::tree::{Kind, Node};

impl<'t> Strict<'t> {
    pub(super) fn meta(&mut self, line: Node<'t>) {
        let name = line.first_child().unwrap_or(line);
        let word = name.text().trim_start_matches('+');
        if !word.starts_with(|first: char| first.is_ascii_lowercase())
            || word.contains(|it| ",.|':;!?][}{)(".contains(it))
        {
            let hint = "a meta is a plus, a name that starts with a small letter, a space and its value";
            return self.refuse(SyntaxCode::Meta, name.range(), "such name of a meta", hint, None);
        }
        let trailing = line.text_after().split(['\r', '\n']).next().unwrap_or_default();
        let range = text_size::TextRange::at(
            line.range().start(),
            line.range().len() + text_size::TextSize::of(trailing),
        );
        let written = &self.tree.text()[range];
        let tidy = written.split([' ', '\t']).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
        if tidy != written && self.has(Feature::SpacedMetas) {
            let fix = Fix::replace("Write single spaces", range, tidy);
            self.refuse(
                SyntaxCode::Spacing,
                range,
                "surplus space in a meta",
                "part its words by one space",
                Some(fix),
            );
        }
    }

    pub(super) fn object(&mut self, line: Node<'t>) {
        let Some(phrase) = line.first_child() else { return };
        let on_line = line.children().filter(|child| child.kind() != Kind::Block);
        for node in on_line.flat_map(Node::descendants) {
            match node.kind() {
                Kind::Application => self.application(node, line),
                Kind::Group
                    if !node.children().any(|it| {
                        matches!(it.kind(), Kind::Application | Kind::InlinePhi | Kind::Naming)
                    }) =>
                {
                    let what = "parentheses around what is not an application";
                    self.refuse(SyntaxCode::RedundantParentheses, node.range(), what, "remove them", None);
                }
                _ => {}
            }
        }
        if line.child(Kind::Block).is_some() {
            self.head_of_block(line, phrase);
        }
        let has_label =
            |line: Node<'_>| line.child(Kind::Marked).is_some_and(|it| it.child(Kind::Binding).is_some());
        if phrase.kind() == Kind::Formation
            && line.previous_sibling().into_iter().chain(line.next_sibling()).any(has_label)
            && owner(line).is_some_and(|owner| !has_attributes(owner))
            && !line.next_sibling().is_some_and(is_continuation)
        {
            let hint = "give every argument a `:label`, or none";
            self.refuse(
                SyntaxCode::Binding,
                phrase.range(),
                "plain argument among labelled ones",
                hint,
                None,
            );
        }
        if has_label(line) && owner(line).is_none_or(has_attributes) {
            self.refuse(
                SyntaxCode::Binding,
                phrase.range(),
                "`:label` on what is no argument",
                "remove the label",
                None,
            );
        }
        if let Some(above) =
            line.previous_sibling().filter(|_| is_continuation(line) && self.has(Feature::PlainReceivers))
            && above.child(Kind::Block).is_none()
            && !is_continuation(above)
            && !is_formation(above)
            && above.first_child().is_some_and(|it| matches!(it.kind(), Kind::Application | Kind::Chain))
        {
            let what = "line that starts with a dot under one that has a dot or arguments";
            let hint = "give each dot of the line above a line of its own, or put its arguments under it";
            self.refuse(SyntaxCode::Continuation, line.line_range(), what, hint, None);
        }
        if owner(line).is_none()
            && !is_continuation(line)
            && line.previous_sibling().is_some_and(|above| above.kind() == Kind::Object)
            && self.has(Feature::OneObjectInGrammar)
        {
            let hint = "indent it, or move it to a file of its own";
            self.refuse(SyntaxCode::UnexpectedText, line.line_range(), "second object in a file", hint, None);
        }
    }

    fn application(&mut self, node: Node<'t>, line: Node<'t>) {
        let Some(head) = node.first_child() else { return };
        let is_scoped = |it: &Node<'t>| {
            self.has(Feature::ScopedFormations)
                && it.next_sibling().is_none()
                && line.child(Kind::AutoNaming).is_some()
        };
        let mut arguments = node.children().skip(1);
        if head.kind() == Kind::Formation {
            if let Some(bare) = arguments.find(|it| it.kind() != Kind::Group) {
                let what = "attribute beside a formation without parentheses";
                self.refuse(
                    SyntaxCode::UnexpectedText,
                    bare.range(),
                    what,
                    "write it on a line under the formation",
                    None,
                );
            }
        } else if let Some(bare) =
            arguments.find(|it| it.leftmost().kind() == Kind::Formation && !is_scoped(it))
        {
            let what = "formation among the arguments of a line";
            self.refuse(
                SyntaxCode::UnexpectedText,
                bare.range(),
                what,
                "put the arguments on lines of their own",
                None,
            );
        } else {
            self.applicable(head);
        }
    }

    fn head_of_block(&mut self, line: Node<'t>, phrase: Node<'t>) {
        let is_tuple = phrase.children().last().is_some_and(|last| last.kind() == Kind::Star);
        let is_compact = is_tuple && self.has(Feature::CompactTuples);
        if line.child(Kind::InlinePhi).is_some_and(|it| !it.text().starts_with(">>")) && !is_compact {
            let hint = "write a formation, and make this its `@`";
            self.refuse(SyntaxCode::Continuation, line.line_range(), "lines under `> [ ]`", hint, None);
        } else if phrase.kind() != Kind::Application {
            self.applicable(phrase.first_child().filter(|_| phrase.kind() == Kind::Marked).unwrap_or(phrase));
        } else if !is_compact && (is_formation(line) || !has_attributes(line)) {
            let what = "line that goes on both beside its head and under it";
            self.refuse(
                SyntaxCode::Continuation,
                line.line_range(),
                what,
                "put it all beside the head, or all under it",
                None,
            );
        }
    }

    fn applicable(&mut self, head: Node<'t>) {
        use Kind::*;
        if matches!(
            head.kind(),
            Integer
                | Float
                | Hex
                | Bytes
                | Boolean
                | String
                | TextBlock
                | This
                | Parent
                | Home
                | Root
                | Eolang
                | Group
        ) {
            let what = "arguments after data, parentheses, `$`, `^` or `Q`";
            self.refuse(
                SyntaxCode::Continuation,
                head.range(),
                what,
                "only a name or a method can be applied",
                None,
            );
        }
    }
}
