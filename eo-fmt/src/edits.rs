//! Formatting as small edits, so that an editor's cursor and marks stay where they are.

use std::ops::Range;
use std::time::{Duration, Instant};

use eo_syntax::{Dialect, Edit, TextRange, TextSize, Tree, Version};
use similar::{Algorithm, DiffTag};

use crate::{Error, Formatter, Options, Style, Unseen, whitespace};

impl Formatter<'_> {
    /// The edits that format the whole file, in order.
    pub fn document_edits(self, tree: &Tree) -> Result<Vec<Edit>, Error> {
        Ok(difference(tree.text(), &self.format(tree)?))
    }

    /// The edits to the lines that `range` touches. Where those alone would change the meaning, as half
    /// of a move does, only white space is edited; where even that would, nothing.
    pub fn range_edits(self, tree: &Tree, range: TextRange) -> Result<Vec<Edit>, Error> {
        let text = tree.text();
        let [start, end] = [range.start(), range.end()].map(|offset| text.floor_char_boundary(offset.into()));
        let last = if end > start && text[..end].ends_with('\n') { end - 1 } else { end };
        let lines = span(
            line_start(text, start)..text[last..].find('\n').map_or(text.len(), |length| last + length + 1),
        );
        for options in [self.options, Options { style: Some(Style::Preserve), ..self.options }] {
            let formatter = Formatter { options, ..self };
            let formatted = formatter.format(tree)?;
            let mut edits = difference(text, &formatted);
            edits.retain(|edit| {
                lines.contains_range(edit.range)
                    && (edit.range.start() < lines.end() || lines.end() == TextSize::of(text))
            });
            let partial = applied(text, &edits);
            let can_be_finished =
                || formatter.format(&Tree::new(partial.as_str())).as_ref() == Ok(&formatted);
            let is_sound = || self.equivalent(&formatted, &partial) || can_be_finished();
            if !edits.is_empty() && is_sound() && self.suits_all_versions(tree, &Tree::new(partial.as_str()))
            {
                return Ok(edits);
            }
        }
        Ok(Vec::new())
    }
}

/// [`Formatter::document_edits`] for a file whose project cannot be seen.
pub fn document_edits(tree: &Tree, dialect: Dialect, options: &Options) -> Result<Vec<Edit>, Error> {
    Formatter { dialect, options: *options, project: &Unseen }.document_edits(tree)
}

/// [`Formatter::range_edits`] for a file whose project cannot be seen.
pub fn range_edits(
    tree: &Tree,
    dialect: Dialect,
    options: &Options,
    range: TextRange,
) -> Result<Vec<Edit>, Error> {
    Formatter { dialect, options: *options, project: &Unseen }.range_edits(tree, range)
}

/// The edits after a line break was typed, with the cursor at `offset` on the new line: the line
/// above loses its stray spaces, and the new one is indented if that line needs a body. The file
/// need not parse.
pub fn on_type_edits(text: &str, version: Version, offset: TextSize) -> Vec<Edit> {
    let start = line_start(text, text.floor_char_boundary(offset.into()));
    let Some(before) =
        text[..start].strip_suffix('\n').map(|before| before.strip_suffix('\r').unwrap_or(before))
    else {
        return Vec::new();
    };
    let above_start = line_start(text, before.len());
    let above = &before[above_start..];
    if [above_start.saturating_sub(1), before.len()]
        .iter()
        .any(|&end| whitespace::ends_in_text_block(&text[..end].replace('\r', ""), version))
    {
        return Vec::new();
    }
    let tidy = whitespace::tidy(above, version).unwrap_or_default();
    let tidy = tidy.trim_end_matches('\n');
    let mut edits: Vec<Edit> = trimmed(above_start, above, tidy).into_iter().collect();
    let code = tidy.trim_start();
    let head = code.split(" >").next().unwrap_or_default();
    let needs_body = !code.starts_with('#')
        && (code.starts_with('[') && !code.contains(" /") && !code.ends_with(" ?")
            || code.starts_with("++>")
            || code.starts_with("-->")
            || head.trim_end_matches(|last: char| last.is_ascii_digit()).ends_with(" *")
            || head.ends_with('.') && !head.ends_with("..."));
    if needs_body {
        let rest = &text[start..];
        let indent = &rest[..rest.len() - rest.trim_start_matches([' ', '\t']).len()];
        edits.extend(trimmed(start, indent, &format!("{}  ", &tidy[..tidy.len() - code.len()])));
    }
    edits
}

fn applied(text: &str, edits: &[Edit]) -> String {
    let (mut out, mut done) = (String::with_capacity(text.len()), 0);
    for edit in edits {
        out.extend([&text[done..edit.range.start().into()], &edit.text]);
        done = edit.range.end().into();
    }
    out + &text[done..]
}

/// Lines are matched by their words, so that a line that only moves sideways stays one line.
fn difference(old: &str, new: &str) -> Vec<Edit> {
    let [old_lines, new_lines] = [old, new].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let [old_keys, new_keys] = [&old_lines, &new_lines]
        .map(|lines| lines.iter().map(|line| line.split_whitespace().collect()).collect::<Vec<String>>());
    let deadline = Instant::now() + Duration::from_millis(500);
    let (mut edits, mut offset) = (Vec::new(), 0);
    for step in similar::capture_diff_slices_deadline(Algorithm::Myers, &old_keys, &new_keys, Some(deadline))
    {
        let (tag, old_range, new_range) = step.as_tag_tuple();
        let (before, after) = (&old_lines[old_range], &new_lines[new_range]);
        if tag == DiffTag::Equal {
            for (before, after) in before.iter().zip(after) {
                edits.extend(respaced(offset, before, after));
                offset += before.len();
            }
        } else {
            let before = before.concat();
            edits.extend(trimmed(offset, &before, &after.concat()));
            offset += before.len();
        }
    }
    edits
}

/// An edit for each gap in which two lines with the same other characters differ.
fn respaced(mut offset: usize, mut old: &str, mut new: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    while old != new {
        let [old_gap, new_gap] = [old, new].map(|line| line.len() - line.trim_start().len());
        edits.extend(trimmed(offset, &old[..old_gap], &new[..new_gap]));
        let next = old[old_gap..].chars().next().map_or(0, char::len_utf8);
        (offset, old, new) = (offset + old_gap + next, &old[old_gap + next..], &new[new_gap + next..]);
    }
    edits
}

/// The edit from `old`, which stands at `offset`, to `new`, without what both start and end with.
/// It never splits a `\r\n`.
fn trimmed(offset: usize, old: &str, new: &str) -> Option<Edit> {
    fn shared(left: impl Iterator<Item = char>, right: impl Iterator<Item = char>) -> usize {
        left.zip(right).take_while(|(left, right)| left == right).map(|(same, _)| same.len_utf8()).sum()
    }
    let mut start = shared(old.chars(), new.chars());
    start -= usize::from(old[..start].ends_with('\r'));
    let mut end = shared(old[start..].chars().rev(), new[start..].chars().rev());
    end -= usize::from(old[old.len() - end..].starts_with('\n') && old[..old.len() - end].ends_with('\r'));
    (old != new).then(|| Edit {
        range: span(offset + start..offset + old.len() - end),
        text: new[start..new.len() - end].to_owned(),
    })
}

fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind('\n').map_or(0, |end| end + 1)
}

fn span(range: Range<usize>) -> TextRange {
    TextRange::new(TextSize::new(range.start as u32), TextSize::new(range.end as u32))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_splits_neither_a_line_break_nor_the_character_after_a_lone_carriage_return() {
        assert_eq!(trimmed(0, "a\rπ", "a π"), Some(Edit { range: span(1..2), text: " ".into() }));
        assert_eq!(trimmed(0, "a\r\n", "a\n"), Some(Edit { range: span(1..3), text: "\n".into() }));
    }
}
