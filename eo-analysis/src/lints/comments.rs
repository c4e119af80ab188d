//! Rules on comments. As in the official linter, a finding stands on the line that the comment
//! describes, which is the number that `+unlint rule:N` takes.

use eo_syntax::{Feature, Fix, TextRange, TextSize};

use super::{Linter, finding, with_fix};
use crate::diagnostic::Diagnostic;

const WIDEST: usize = 100;
const SHORTEST: usize = 32;

/// Comment lines in a row, each without its `# `.
struct Comment {
    lines: Vec<TextRange>,
    /// The line of code after it.
    subject: TextRange,
}

/// Where comments may stand anywhere, one above the metas is the licence and is left out.
fn comments(linter: &Linter<'_>) -> Vec<Comment> {
    let line_of = |range: &TextRange| linter.lines.line(range.start());
    let first_meta = linter.map.metas.first().filter(|_| linter.version.has(Feature::CommentsAnywhere));
    let blocks = linter.map.comments.chunk_by(|above, below| line_of(above) + 1 == line_of(below));
    let comment = |block: &[TextRange]| {
        let words = |&range: &TextRange| {
            let text = &linter.text[range][1..];
            TextRange::new(range.end() - TextSize::of(text.strip_prefix(' ').unwrap_or(text)), range.end())
        };
        let last = block[block.len() - 1];
        let rest = linter.text[last.end().into()..].trim_start();
        let next = rest
            .lines()
            .next()
            .map(|line| TextRange::at(TextSize::of(linter.text) - TextSize::of(rest), TextSize::of(line)));
        Comment { lines: block.iter().map(words).collect(), subject: next.unwrap_or(last) }
    };
    blocks
        .filter(|block| first_meta.is_none_or(|meta| meta.range.start() < block[0].start()))
        .map(comment)
        .collect()
}

impl Comment {
    fn report(&self, linter: &Linter<'_>, at: TextRange, message: impl Into<String>) -> Diagnostic {
        finding(self.subject, message).with_related(linter.file, at, "in this comment")
    }
}

pub(super) fn ascii_only(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let check = |comment: Comment| {
        comment.lines.iter().find_map(|&line| {
            let (at, char) =
                linter.text[line].char_indices().find(|&(_, char)| char < ' ' || !char.is_ascii())?;
            let place = TextRange::at(line.start() + TextSize::new(at as u32), TextSize::of(char));
            Some(comment.report(
                linter,
                place,
                format!("the comment above has {char:?}, which is not printable ASCII"),
            ))
        })
    };
    comments(linter).into_iter().filter_map(check).collect()
}

pub(super) fn too_wide(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for comment in comments(linter) {
        for &line in &comment.lines {
            let width = linter.text[line].chars().count();
            if width > WIDEST {
                found.push(comment.report(
                    linter,
                    line,
                    format!("The comment width is {width}, while {WIDEST} is max allowed"),
                ));
            }
        }
    }
    found
}

pub(super) fn too_short(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let length = |comment: &Comment| {
        comment.lines.iter().map(|&line| linter.text[line].chars().count() + 1).sum::<usize>() - 1
    };
    let message = format!("the comment above is shorter than {SHORTEST} characters");
    let short = comments(linter).into_iter().filter(|comment| length(comment) < SHORTEST);
    short.map(|comment| comment.report(linter, comment.lines[0], &message)).collect()
}

pub(super) fn not_capitalized(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let check = |comment: Comment| {
        let text = &linter.text[comment.lines[0]];
        let found = comment.report(
            linter,
            comment.lines[0],
            "the comment above does not start with a capital letter",
        );
        let fix = capitalized(text, TextRange::empty(comment.lines[0].start()), "Start with a capital");
        (!text.starts_with(|c: char| c.is_ascii_uppercase() || c == '@')).then(|| with_fix(found, fix))
    };
    comments(linter).into_iter().filter_map(check).collect()
}

pub(super) fn starts_with_article(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let check = |comment: Comment| {
        let (word, rest) = linter.text[comment.lines[0]].split_once(' ')?;
        let article = TextRange::at(comment.lines[0].start(), TextSize::of(word) + TextSize::new(1));
        let fix = capitalized(rest, article, "Drop the article")
            .unwrap_or_else(|| Fix::replace("Drop the article", article, ""));
        let found =
            comment.report(linter, article, "the comment above starts with an article, which adds nothing");
        ["a", "an", "the"].iter().any(|known| word.eq_ignore_ascii_case(known)).then(|| with_fix(found, fix))
    };
    comments(linter).into_iter().filter_map(check).collect()
}

/// Removes `before`, and turns the small letter that `text` starts with into a capital.
fn capitalized(text: &str, before: TextRange, title: &str) -> Option<Fix> {
    let first = text.chars().next().filter(char::is_ascii_lowercase)?;
    Some(Fix::replace(
        title,
        before.cover_offset(before.end() + TextSize::new(1)),
        first.to_ascii_uppercase(),
    ))
}

pub(super) fn without_dot(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let check = |comment: Comment| {
        let last = *comment.lines.last()?;
        let text = &linter.text[last];
        let found = comment.report(linter, last, "the comment above does not end with `.`, `?` or `!`");
        let fix = text
            .ends_with(char::is_alphanumeric)
            .then(|| Fix::replace("Add a dot", TextRange::empty(last.end()), "."));
        (!text.ends_with(['.', '?', '!'])).then(|| with_fix(found, fix))
    };
    comments(linter).into_iter().filter_map(check).collect()
}
