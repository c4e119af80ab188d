//! Where blank lines and comments may stand, and where a comment must.

use text_size::{TextRange, TextSize};

use super::{Strict, has_attributes, is_continuation, is_formation, is_named, owner};
use crate::Feature;
use crate::error::{Fix, SyntaxCode};
use crate::layout::indent_of;
use crate::tree::{Kind, Node};

/// A whole line with no code, its line break included.
#[derive(Clone, Copy)]
struct Filler<'t> {
    range: TextRange,
    text: &'t str,
}

impl Filler<'_> {
    fn is_blank(&self) -> bool {
        self.text.trim().is_empty()
    }
}

impl<'t> Strict<'t> {
    /// Checks what lies between two lines of code, or before the first, or after the last.
    pub(super) fn gap(&mut self, previous: Option<Node<'t>>, next: Option<Node<'t>>) {
        let fillers = self.fillers(previous, next);
        fillers.iter().for_each(|filler| self.white_space(filler));
        let Some(line) = next else {
            if let Some(comment) = fillers.iter().find(|filler| previous.is_some() && !filler.is_blank()) {
                self.misplaced(comment, "after the last object");
            }
            return;
        };
        let (is_meta, after_meta) =
            (line.kind() == Kind::Meta, previous.is_some_and(|it| it.kind() == Kind::Meta));
        // The comments straight above a line are its own. A licence is the block that ends at a blank line.
        let own = fillers.iter().rposition(Filler::is_blank).map_or(0, |blank| blank + 1);
        let (loose, own) = fillers.split_at(own);
        let has_licence = previous.is_none() && self.has(Feature::LicenceComments);
        let may_be_apart = match owner(line) {
            _ if previous.is_none() || is_meta => false,
            None => !is_continuation(line),
            Some(outer) => {
                let is_continued = line.next_sibling().is_some_and(is_continuation);
                has_attributes(outer) && Some(outer) != previous && is_formation(line) && !is_continued
            }
        };
        match loose {
            [] if after_meta && !is_meta => {
                let start = own.first().map_or(line.range().start(), |first| first.range.start());
                let newline = if self.tree.text().contains("\r\n") { "\r\n" } else { "\n" };
                let fix = Fix::replace("Add a blank line", TextRange::empty(start), newline);
                let what = "object or comment straight under the metas";
                self.refuse(
                    SyntaxCode::BlankLine,
                    line.line_range(),
                    what,
                    "add a blank line after them",
                    Some(fix),
                );
            }
            [] => {}
            [_] if may_be_apart => {}
            [blank] => {
                let hint = "remove it; inside an object, one may stand only before a formation that is not its first attribute";
                let fix = Fix::replace("Remove the blank line", blank.range, "");
                self.refuse(SyntaxCode::BlankLine, blank.range, "blank line here", hint, Some(fix));
            }
            [licence @ .., _] if has_licence && !licence.iter().any(Filler::is_blank) => {}
            [first, ..] => self.misplaced(
                loose.iter().find(|it| !it.is_blank()).unwrap_or(first),
                "with a blank line after it",
            ),
        }
        self.comments(line, own);
    }

    fn comments(&mut self, line: Node<'t>, own: &[Filler<'t>]) {
        let is_master = line.kind() == Kind::Object && is_formation(line) && is_named(line);
        let Some(first) = own.first() else {
            let rule =
                if owner(line).is_some() { Feature::CommentedAttributes } else { Feature::CommentedObjects };
            if is_master && self.has(rule) && !line.next_sibling().is_some_and(is_continuation) {
                let hint = "say what it is for, in a line above it that starts with `#`";
                self.refuse(
                    SyntaxCode::MissingComment,
                    line.line_range(),
                    "named formation without a comment",
                    hint,
                    None,
                );
            }
            return;
        };
        let is_argument = owner(line).is_some_and(|outer| !has_attributes(outer));
        let is_allowed = is_master || is_formation(line) && !self.has(Feature::LicenceComments);
        if line.kind() == Kind::Meta {
            self.misplaced(first, "straight above a meta");
        } else if is_continuation(line) {
            self.misplaced(first, "above a line that starts with a dot");
        } else if is_argument && !is_allowed {
            self.misplaced(first, "above an argument that is no named formation");
        } else if let Some(comment) = own.iter().find(|it| it.text.find('#') != Some(indent_of(line).len())) {
            let indent = TextSize::of(comment.text) - TextSize::of(comment.text.trim_start());
            let fix = Fix::replace(
                "Indent the comment",
                TextRange::at(comment.range.start(), indent),
                indent_of(line),
            );
            let what = "comment that is indented otherwise than its object";
            self.refuse(SyntaxCode::Indentation, comment.range, what, "indent both alike", Some(fix));
        }
    }

    fn white_space(&mut self, filler: &Filler<'t>) {
        let content = filler.text.trim_end_matches(['\r', '\n']);
        let kept = content.trim_end_matches([' ', '\t']);
        let is_indent = kept.is_empty() && content.len().is_multiple_of(2) && !content.contains('\t');
        if kept.len() < content.len() && !is_indent {
            let range = TextRange::new(TextSize::of(kept), TextSize::of(content)) + filler.range.start();
            let fix = Fix::replace("Remove the space", range, "");
            self.refuse(
                SyntaxCode::Spacing,
                range,
                "white space at the end of a line",
                "remove it",
                Some(fix),
            );
        }
    }

    fn misplaced(&mut self, comment: &Filler<'t>, place: &str) {
        let hint = "put it straight above the attribute or the object that it is about";
        self.refuse(SyntaxCode::Comment, comment.range, &format!("comment {place}"), hint, None);
    }

    fn fillers(&self, previous: Option<Node<'t>>, next: Option<Node<'t>>) -> Vec<Filler<'t>> {
        let text = self.tree.text();
        let mut at = previous.map_or(0.into(), |line| line.line_range().end());
        let end =
            next.map_or(TextSize::of(text), |line| line.range().start() - TextSize::of(indent_of(line)));
        let pieces = text[TextRange::new(at, end.max(at))].split_inclusive('\n').map(|piece| {
            at += TextSize::of(piece);
            let text = piece.trim_start_matches('\u{FEFF}');
            Filler { range: TextRange::new(at - TextSize::of(text), at), text }
        });
        pieces.skip(usize::from(previous.is_some())).filter(|filler| !filler.text.is_empty()).collect()
    }
}
