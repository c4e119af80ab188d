//! The rules on what lies between tokens: indentation, blank lines, comments, invisible characters.

use text_size::{TextRange, TextSize};

use crate::Feature;
use crate::error::{Fix, SyntaxCode, SyntaxError};
use crate::faults::{Faults, TRAILING};
use crate::tree::{Kind, Node, Tree};

/// Checks the layout, and tells whether a line may have been put under the wrong parent.
pub(crate) fn check(tree: &Tree, faults: &mut Faults<'_>) -> bool {
    let lines: Vec<Node<'_>> =
        tree.nodes().filter(|node| matches!(node.kind(), Kind::Object | Kind::Meta)).collect();
    if !check_characters(tree, faults) {
        return true;
    }
    if faults.has(Feature::EnforcedSyntax) {
        check_line_ends(tree, faults);
    }
    let mut between = Between { tree, faults, previous: None, objects_began: false };
    let mut is_regular = true;
    // The ends of the lines around the current one.
    let mut open: Vec<TextSize> = Vec::new();
    for &line in &lines {
        while open.pop_if(|end| *end <= line.range().start()).is_some() {}
        let before = line.text_before().as_bytes();
        let spaces = before.iter().rev().take_while(|&&byte| byte == b' ').count();
        let before = &before[..before.len() - spaces];
        is_regular &= spaces == 2 * open.len() && before.last().is_none_or(|&last| last == b'\n');
        open.push(line.range().end());
        between.check_line(line, before);
    }
    between.check(None);
    !is_regular && check_indents(&lines, faults)
}

/// No line that has any text may end in a space or a tab, in a comment or a text block either.
fn check_line_ends(tree: &Tree, faults: &mut Faults<'_>) {
    let mut start = TextSize::new(0);
    for line in tree.text().split_inclusive('\n') {
        let content = line.trim_end_matches(['\r', '\n']);
        let kept = content.trim_end_matches([' ', '\t']);
        if !kept.is_empty() && kept.len() < content.len() {
            let range = TextRange::new(start + TextSize::of(kept), start + TextSize::of(content));
            let error = |hint| SyntaxError::new(SyntaxCode::Spacing, range, TRAILING, hint);
            let node = tree.node_at(range.start());
            faults.enforced(if node.kind() == Kind::TextBlock && node.range().contains_range(range) {
                error("remove it, or write `\\u0020` for a space that belongs to the text")
            } else {
                error("remove it").fixed(Fix::replace("Remove the space", range, ""))
            });
        }
        start += TextSize::of(line);
    }
}

/// The white space before a node that starts its line.
pub(crate) fn indent_of<'t>(node: Node<'t>) -> &'t str {
    let before = node.text_before();
    let start = before.trim_end_matches(|c| c != '\n' && is_blank(c)).len();
    before[start..].trim_start_matches('\u{FEFF}')
}

pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200B}' | '\u{2060}' | '\u{FEFF}')
}

/// Reports the first of each invisible character outside strings and comments. False when the line
/// breaks themselves are wrong.
fn check_characters(tree: &Tree, faults: &mut Faults<'_>) -> bool {
    let text = tree.text();
    let mut seen: Vec<(char, Vec<TextRange>)> = Vec::new();
    let suspects =
        text.bytes().enumerate().filter(|&(_, byte)| byte >= 0xC2 || (0x0B..=0x0D).contains(&byte));
    for (at, _) in suspects {
        let c = text[at..].chars().next().unwrap_or_default();
        if !is_blank(c) || text[at..].starts_with("\r\n") || (at == 0 && c == '\u{FEFF}') {
            continue;
        }
        let range = TextRange::at(TextSize::new(at as u32), TextSize::of(c));
        let node = tree.node_at(range.start());
        let quoted = matches!(node.kind(), Kind::String | Kind::TextBlock | Kind::Regex | Kind::Character);
        let comment = tree.comments().partition_point(|comment| comment.end() <= range.start());
        let commented = tree.comments().get(comment).is_some_and(|comment| comment.contains_range(range));
        let is_stray = node.kind() == Kind::Unexpected && c != '\r';
        if commented || (quoted || is_stray) && node.range().contains_range(range) {
            continue;
        }
        match seen.iter_mut().find(|(known, _)| *known == c) {
            Some((_, places)) => places.push(range),
            None => seen.push((c, vec![range])),
        }
    }
    for (c, places) in &seen {
        let (name, plain) = invisible(*c);
        let message = format!("invisible character U+{:04X} ({name})", *c as u32);
        let remedy = match plain {
            "" => "remove it",
            "\n" => "save the file with LF or CRLF line endings",
            _ => "replace it with a plain space",
        };
        let edits = places.iter().map(|&range| crate::Edit { range, text: plain.into() }).collect();
        let fix = Fix { title: format!("Replace every {name}"), edits };
        let hint = format!("{remedy}{}", others(places.len(), "place"));
        faults.push(SyntaxError::new(SyntaxCode::InvisibleCharacter, places[0], message, hint).fixed(fix));
    }
    !seen.iter().any(|&(c, _)| invisible(c).1 == "\n")
}

/// A character's name, and the plain text that was meant.
fn invisible(c: char) -> (&'static str, &'static str) {
    match c {
        '\r' => ("carriage return with no line feed", "\n"),
        '\u{85}' | '\u{2028}' | '\u{2029}' => ("Unicode line separator", "\n"),
        '\u{B}' => ("vertical tab", ""),
        '\u{C}' => ("form feed", ""),
        '\u{A0}' => ("no-break space", " "),
        '\u{2002}' => ("en space", " "),
        '\u{2003}' => ("em space", " "),
        '\u{2009}' => ("thin space", " "),
        '\u{200B}' => ("zero-width space", ""),
        '\u{202F}' => ("narrow no-break space", " "),
        '\u{2060}' => ("word joiner", ""),
        '\u{3000}' => ("ideographic space", " "),
        '\u{FEFF}' => ("byte-order mark", ""),
        _ => ("typographic space", " "),
    }
}

fn others(count: usize, noun: &str) -> String {
    match count {
        0 | 1 => String::new(),
        2 => format!(", here and in 1 more {noun}"),
        _ => format!(", here and in {} more {noun}s", count - 1),
    }
}

/// Whether one line alone has an odd indent, and those under it have names, so that they may be its siblings.
/// Such a file is not known to be indented by one space a level.
pub fn may_lack_space(tree: &Tree) -> bool {
    may_have_lost_space(&tree.nodes().filter(|node| node.kind() == Kind::Object).collect::<Vec<_>>())
}

fn may_have_lost_space(lines: &[Node<'_>]) -> bool {
    let mut odd = lines.iter().filter(|&&line| indent_of(line).len() % 2 == 1);
    let (Some(line), None) = (odd.next(), odd.next()) else { return false };
    let is_named = |line: Node<'_>| line.kind() != Kind::Object || line.child(Kind::Naming).is_some();
    let is_sibling = |below: Node<'_>| indent_of(below) == "  " && is_named(below);
    indent_of(*line) == " " && line.child(Kind::Block).is_some_and(|block| block.children().all(is_sibling))
}

/// One habit (tabs, or a steady wrong width) is one error; otherwise each wrong step is.
fn check_indents(lines: &[Node<'_>], faults: &mut Faults<'_>) -> bool {
    let span = |line: Node<'_>| {
        let start = line.range().start();
        TextRange::new(start - TextSize::of(indent_of(line)), start)
    };
    let tabbed: Vec<_> = lines.iter().filter(|&&line| indent_of(line).contains('\t')).collect();
    if let Some(&&first) = tabbed.first() {
        let is_mixed = lines.iter().any(|&line| indent_of(line).contains(' '));
        let offer = if is_mixed { "" } else { "; `eo fmt` can mend this" };
        let hint = format!("indent with two spaces a level{}{offer}", others(tabbed.len(), "line"));
        faults.error(SyntaxCode::Indentation, span(first), "tab character in leading whitespace", &hint);
    }
    if lines.iter().any(|&line| indent_of(line).contains(|c| c != ' ')) {
        let mut indents = lines.iter().flat_map(|&line| indent_of(line).chars());
        return indents.next().is_some_and(|first| indents.any(|c| c != first));
    }
    let unit = if faults.has(Feature::OddIndents) { 2 } else { 1 };
    let width = |line: Node<'_>| indent_of(line).len() / unit * unit;
    let outer = |line: Node<'_>| line.ancestors().nth(2).map(width);
    let step = |line: Node<'_>| outer(line).map(|outer| width(line).saturating_sub(outer));
    let wrong: Vec<Node<'_>> =
        lines.iter().copied().filter(|&line| step(line).map_or(width(line) != 0, |step| step != 2)).collect();
    let Some(&first) = wrong.first() else { return false };
    let steady = step(first).is_some()
        && !may_have_lost_space(lines)
        && lines.iter().all(|&line| step(line).is_none_or(|own| Some(own) == step(first)));
    let mut reported: Vec<Node<'_>> = Vec::new();
    for line in wrong {
        // The lines of one block that share an indent, and those under a misplaced line, add nothing.
        let same_block = |last: &Node<'_>| last.parent() == line.parent() && width(*last) == width(line);
        let under = |last: &Node<'_>| {
            last.range().contains_range(line.range())
                || !width(*last).is_multiple_of(2) && width(line).is_multiple_of(2)
        };
        if reported.last().is_some_and(|last| steady || same_block(last) || under(last)) {
            continue;
        }
        let message = match step(line) {
            _ if width(line) % 2 == 1 => "unexpected odd indent",
            None => "unexpected indentation, the first object must start at indent 0",
            Some(_) => "indent increased by more than one level",
        };
        let hint = match step(line) {
            Some(step) if steady => {
                format!(
                    "this file is indented by {step} a level, and EO takes two spaces; `eo fmt` can mend this"
                )
            }
            _ => format!("a level is two spaces, and this line has {}", width(line)),
        };
        faults.error(SyntaxCode::Indentation, span(line), message, &hint);
        // The classic parser blames the line under a jump. It has to move too, so both are marked.
        let below = line.child(Kind::Block).and_then(Node::first_child);
        if let Some(below) =
            below.filter(|_| !steady && width(line) % 2 == 0 && faults.has(Feature::LooseApplications))
        {
            faults.error(
                SyntaxCode::Indentation,
                span(below),
                message,
                "move this line left with the one above it",
            );
        }
        reported.push(line);
    }
    !steady
}

/// Walks the text between one line of code and the next.
struct Between<'a, 'f, 't> {
    tree: &'t Tree,
    faults: &'a mut Faults<'f>,
    previous: Option<Node<'t>>,
    objects_began: bool,
}

impl<'t> Between<'_, '_, 't> {
    /// `before` is the text up to the line's indent. No rule bears on an object straight under another, unless it is a test.
    fn check_line(&mut self, line: Node<'t>, before: &[u8]) {
        let above = self.previous.filter(|above| above.kind() == Kind::Object);
        let gap = above.and_then(|above| before.get(above.line_range().end().into()..));
        if matches!(gap, Some(b"\n" | b"\r\n")) && line.child(Kind::TestNaming).is_none() {
            self.previous = Some(line);
        } else {
            self.check(Some(line));
        }
    }

    fn check(&mut self, next: Option<Node<'t>>) {
        let text = self.tree.text();
        let mut at = self.previous.map_or(0.into(), |line| line.line_range().end());
        let end = next.map_or(TextSize::of(text), |line| line.range().start());
        let mut blanks: Vec<TextRange> = Vec::new();
        let mut comments = 0;
        for (index, piece) in text[TextRange::new(at, end.max(at))].split_inclusive('\n').enumerate() {
            let whole = TextRange::at(at, TextSize::of(piece));
            let content = TextRange::at(at, TextSize::of(piece.trim_end_matches(['\r', '\n'])));
            at = whole.end();
            let hash = piece
                .find('#')
                .map(|hash| TextRange::new(content.start() + TextSize::new(hash as u32), content.end()));
            match hash {
                _ if index == 0 && self.previous.is_some() => self.end_of_line(content, hash),
                Some(comment) => {
                    self.comment(comment, content, comments, &blanks);
                    self.repeated_blanks(&blanks, false);
                    comments += 1;
                    blanks.clear();
                }
                None if piece.ends_with('\n') => blanks.push(whole),
                None => {}
            }
        }
        self.repeated_blanks(&blanks, next.is_none());
        if let Some(line) = next {
            if self.faults.has(Feature::SpecifiedSyntax) {
                self.current_rules(line, comments, blanks.first().copied());
            }
            let nested = line.ancestors().nth(2).is_some();
            if comments > 0 && nested && line.leftmost().kind() != Kind::Formation {
                let message = "a comment inside an object may stand only before a formation";
                let hint = "move the comment above this line to the formation that it is about";
                let error = SyntaxError::new(SyntaxCode::Comment, line.line_range(), message, hint);
                if self.faults.dialect.surely_has(Feature::CommentsOnFormationsOnly) {
                    self.faults.push(error);
                }
            }
            self.objects_began |= line.kind() == Kind::Object;
        }
        self.previous = next;
    }

    fn end_of_line(&mut self, rest: TextRange, comment: Option<TextRange>) {
        match comment {
            Some(comment) if self.faults.has(Feature::CommentsAnywhere) => {
                self.faults.error(
                    SyntaxCode::Comment,
                    comment,
                    "a comment cannot follow code",
                    "give it a line of its own",
                );
            }
            Some(comment) => {
                self.faults.error(SyntaxCode::Comment, comment, TOP_ONLY, "move it to the top of the file")
            }
            None if self.faults.has(Feature::EnforcedSyntax) => {}
            None if self.previous.is_some_and(|line| line.kind() == Kind::Object) => {
                self.faults.spacing(rest, "", "trailing white space", true);
            }
            None => {}
        }
    }

    fn comment(&mut self, comment: TextRange, line: TextRange, earlier: usize, blanks: &[TextRange]) {
        let indented = !self.tree.text()[line].trim_start_matches('\u{FEFF}').starts_with('#');
        if self.previous.is_some() || indented {
            if earlier == 0 {
                self.faults.breaks_spec(
                    SyntaxCode::Comment,
                    comment,
                    TOP_ONLY,
                    "move it to the top of the file",
                );
            }
        } else if let (1.., Some(&blank)) = (earlier, blanks.first()) {
            let message = "blank line inside the top comment block is not allowed";
            let error =
                SyntaxError::new(SyntaxCode::Comment, comment, message, "start the blank line with `#`");
            let fix = Fix::replace("Join the comments", TextRange::empty(blank.start()), "#");
            self.faults.breaks(Feature::SpecifiedSyntax, error.fixed(fix));
        }
    }

    fn repeated_blanks(&mut self, blanks: &[TextRange], at_end: bool) {
        let [_, second, ..] = *blanks else { return };
        let (message, rule) = if at_end {
            ("more than one trailing blank line", Feature::SpecifiedSyntax)
        } else {
            (
                "consecutive blank lines forbidden — at most one blank may separate two non-blank lines (R-6.5.3)",
                Feature::StrictTokens,
            )
        };
        let surplus = second.cover(blanks[blanks.len() - 1]);
        let error = SyntaxError::new(SyntaxCode::BlankLine, second, message, "keep one blank line");
        self.faults.breaks(rule, error.fixed(Fix::replace("Remove the surplus blank lines", surplus, "")));
    }

    fn current_rules(&mut self, line: Node<'t>, comments: usize, blank: Option<TextRange>) {
        let after_meta = self.previous.is_some_and(|line| line.kind() == Kind::Meta) && !self.objects_began;
        let is_meta = line.kind() == Kind::Meta;
        let test = line.child(Kind::TestNaming);
        let master = line.leftmost().kind() == Kind::Formation
            || line.child(Kind::InlinePhi).is_some()
            || test.is_some_and(|test| test.text().starts_with("++") || test.text().starts_with("--"))
            || test.is_some() && self.faults.has(Feature::EnforcedSyntax);
        let message = match (blank, self.previous) {
            (None, None) if comments > 0 => {
                "a blank line must separate the top comment block from the rest of the file"
            }
            (_, None) => return,
            _ if comments > 0 || line.child(Kind::Unexpected).is_some() => return,
            (Some(_), _) if after_meta && is_meta => {
                "blank line between meta directives is forbidden (R-6.5.5); the meta header is a single contiguous block"
            }
            _ if is_meta => return,
            (None, _) if after_meta => {
                "missing blank line between meta header and the first non-meta line (R-6.5.5); \
                 exactly one blank must separate them"
            }
            (None, _) if master && test.is_some() => {
                "missing blank line before a `+>` test attribute (R-6.5.3); \
                 exactly one blank line must precede every test attribute"
            }
            (Some(_), _) if !master && !after_meta => {
                "blank line before a plain object is forbidden (R-6.5.4); only master objects \
                 (formations, atoms, only-phi formations, +> tests) may be preceded by a blank line"
            }
            _ => return,
        };
        let start = line.range().start() - TextSize::of(indent_of(line));
        let (hint, fix) = match blank {
            Some(blank) => {
                let blanks = TextRange::new(blank.start(), start);
                ("remove the blank line above", Fix::replace("Remove the blank line", blanks, ""))
            }
            None => {
                let newline = if self.tree.text()[..start.into()].ends_with("\r\n") { "\r\n" } else { "\n" };
                ("add a blank line above", Fix::replace("Add a blank line", TextRange::empty(start), newline))
            }
        };
        let error = SyntaxError::new(SyntaxCode::BlankLine, line.line_range(), message, hint);
        self.faults.breaks(Feature::SpecifiedSyntax, error.fixed(fix));
    }
}

const TOP_ONLY: &str = "comment is allowed only on top of the file, before metas";
