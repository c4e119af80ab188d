//! Makes indentation, spaces and blank lines regular. It works on lines rather than on the tree,
//! because it must also mend files whose white space keeps them from parsing.

use eo_syntax::{Feature, Version};

const BLANKS: [char; 2] = [' ', '\t'];
const QUOTES: &str = "\"\"\"";

/// All white space made regular; `None` when the indentation leaves the nesting in doubt.
pub(crate) fn regularise(text: &str, version: Version) -> Option<String> {
    let lines = lines(text, version);
    let indents = steady_levels(&lines)?.into_iter().map(|level| "  ".repeat(level));
    Some(write(&lines, indents, version))
}

/// All white space but the indentation made regular.
pub(crate) fn tidy(text: &str, version: Version) -> Option<String> {
    let lines = lines(text, version);
    Some(write(&lines, lines.iter().map(|line| line.indent.to_owned()), version))
}

/// Whether the end of the text is inside a text block.
pub(crate) fn ends_in_text_block(text: &str, version: Version) -> bool {
    lines(text, version).last().is_some_and(|line| line.open)
}

/// A line that is not blank, with the lines that a literal on it runs over.
struct Line<'a> {
    kind: Kind,
    after_blank: bool,
    indent: &'a str,
    /// With regular spaces.
    body: String,
    /// Whole lines of a text block or of bytes.
    continued: Vec<String>,
    /// Its text block is never closed.
    open: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Comment,
    Meta,
    Test,
    Formation,
    Plain,
}

fn lines(text: &str, version: Version) -> Vec<Line<'_>> {
    let mut lines: Vec<Line> = Vec::new();
    let mut after_blank = false;
    for raw in text.split('\n') {
        let content = raw.trim_matches(BLANKS);
        match lines.last_mut() {
            Some(line) if line.open => match text_block_end(raw, line.indent, version) {
                Some(end) => {
                    let (rest, open) = spaced(&raw[end..], version);
                    let gap = if raw[end..].starts_with(BLANKS) && !rest.is_empty() { " " } else { "" };
                    line.continued.push([&raw[..end], gap, &rest].concat());
                    line.open = open;
                }
                None => line.continued.push(raw.to_owned()),
            },
            Some(line)
                if !after_blank && continues_bytes(line.continued.last().unwrap_or(&line.body), content) =>
            {
                line.continued.push(
                    [&raw[..raw.len() - raw.trim_start_matches(BLANKS).len()], &spaced(content, version).0]
                        .concat(),
                );
            }
            _ if content.is_empty() => after_blank = true,
            _ => {
                let indent = &raw[..raw.len() - raw.trim_start_matches(BLANKS).len()];
                let is_meta = content.strip_prefix('+').is_some_and(|rest| {
                    !rest.starts_with(|next: char| next.is_ascii_digit() || matches!(next, '+' | '>'))
                });
                let (body, open) = match content.starts_with('#') {
                    true => (content.to_owned(), false),
                    false if is_meta => {
                        (content.split_ascii_whitespace().collect::<Vec<_>>().join(" "), false)
                    }
                    false => spaced(content, version),
                };
                let kind = if is_meta { Kind::Meta } else { kind_of(&body, version) };
                lines.push(Line { kind, after_blank, indent, body, continued: Vec::new(), open });
                after_blank = false;
            }
        }
    }
    lines
}

fn kind_of(body: &str, version: Version) -> Kind {
    if body.starts_with('#') {
        return Kind::Comment;
    }
    let mut from_the_end = body.rsplit(' ').take_while(|word| !word.contains(['"', ')']));
    let is_formation = body.starts_with('[') || from_the_end.clone().any(|word| word.starts_with('['));
    match from_the_end.nth(1) {
        Some("++>" | "-->") => Kind::Test,
        Some("+>" | "->") if is_formation || version.has(Feature::EnforcedSyntax) => Kind::Test,
        _ if is_formation => Kind::Formation,
        _ => Kind::Plain,
    }
}

/// The offset after the quotes that close a text block on this line.
fn text_block_end(line: &str, indent: &str, version: Version) -> Option<usize> {
    if version.has(Feature::SpecifiedSyntax) {
        let rest = line.strip_prefix(indent)?.strip_prefix(QUOTES)?;
        return (!rest.starts_with(|next: char| next.is_ascii_alphanumeric()))
            .then_some(line.len() - rest.len());
    }
    let unescaped = |&(at, _): &(usize, &str)| {
        line[..at].bytes().rev().take_while(|&byte| byte == b'\\').count() % 2 == 0
    };
    line.match_indices(QUOTES).find(unescaped).map(|(at, _)| at + QUOTES.len())
}

/// Bytes go on after two pairs or more and a last dash.
fn continues_bytes(previous: &str, line: &str) -> bool {
    let is_pair =
        |pair: &str| pair.len() == 2 && pair.bytes().all(|digit| matches!(digit, b'0'..=b'9' | b'A'..=b'F'));
    let last_word = previous.rsplit([' ', '\t', '(']).next().unwrap_or_default();
    last_word.strip_suffix('-').is_some_and(|bytes| bytes.contains('-') && bytes.split('-').all(is_pair))
        && line.split_once('-').is_some_and(|(first, _)| is_pair(first))
}

/// Code with one space between words and none inside brackets, and whether it opens a text block.
fn spaced(code: &str, version: Version) -> (String, bool) {
    let mut out = String::with_capacity(code.len());
    let mut rest = code.trim_matches(BLANKS);
    while let Some(first) = rest.chars().next() {
        let word_start = out.is_empty() || out.ends_with([' ', '(']);
        let length = match first {
            ' ' | '\t' => {
                rest = rest.trim_start_matches(BLANKS);
                if !out.ends_with(['(', '[', '{']) && !rest.starts_with([')', ']', '}']) {
                    out.push(' ');
                }
                continue;
            }
            // A quote inside a name opens nothing.
            'a'..='z' => rest.find(|next| " \t,.|':;!?][}{)(".contains(next)).unwrap_or(rest.len()),
            '"' if rest == QUOTES => return (out + QUOTES, true),
            '"' => quoted_length(rest),
            '\'' if word_start && version.has(Feature::CharLiterals) => quoted_length(rest),
            '/' if word_start && version.has(Feature::RegexLiterals) => {
                rest.rfind('/').map_or(1, |end| end + 1)
            }
            '#' if word_start => rest.len(),
            // Some versions write `[x]>>` as one word.
            '>' if word_start || out.ends_with(']') && !rest.starts_with(">>") => {
                let after = rest.trim_start_matches('>');
                out.extend([if word_start { "" } else { " " }, &rest[..rest.len() - after.len()]]);
                if after.starts_with(|next: char| next.is_ascii_lowercase() || next == '@') {
                    out.push(' ');
                }
                rest = after;
                continue;
            }
            _ => first.len_utf8(),
        };
        out.push_str(&rest[..length]);
        rest = &rest[length..];
    }
    (out, false)
}

/// The length of the literal that the text starts with, or of all of it when the quote stays open.
fn quoted_length(text: &str) -> usize {
    let (bytes, mut at) = (text.as_bytes(), 1);
    while at < bytes.len() && bytes[at] != bytes[0] {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    text.len().min(at + 1)
}

/// The level of each line, if all code is indented by one unit and goes in by one level at a time.
fn steady_levels(lines: &[Line]) -> Option<Vec<usize>> {
    let is_code = |line: &&Line| line.kind != Kind::Comment;
    let unit = lines
        .iter()
        .filter(is_code)
        .map(|line| line.indent)
        .find(|indent| !indent.is_empty())
        .unwrap_or("  ");
    if unit.contains(' ') && unit.contains('\t') {
        return None;
    }
    let level_of =
        |line: &Line| line.indent.trim_start_matches(unit).is_empty().then(|| line.indent.len() / unit.len());
    let mut levels = vec![0; lines.len()];
    let mut deepest = 0;
    for (line, level) in lines.iter().zip(&mut levels).filter(|(line, _)| is_code(line)) {
        *level = level_of(line).filter(|&level| level <= deepest)?;
        deepest = if line.kind == Kind::Meta { 0 } else { *level + 1 };
    }
    // A comment that is off the grid goes with the line after it.
    for index in (0..lines.len()).rev().filter(|&index| lines[index].kind == Kind::Comment) {
        levels[index] = level_of(&lines[index]).or(levels.get(index + 1).copied()).unwrap_or(0);
    }
    Some(levels)
}

fn write(lines: &[Line], indents: impl Iterator<Item = String>, version: Version) -> String {
    let mut out = String::new();
    let mut previous = None;
    for (line, indent) in lines.iter().zip(indents) {
        if previous.replace(line.kind).is_some_and(|previous| wants_blank_line(previous, line, version)) {
            out.push('\n');
        }
        out.extend([&indent, &line.body, "\n"]);
        for continued in &line.continued {
            match continued.strip_prefix(line.indent).filter(|_| !continued.is_empty()) {
                Some(rest) => out.extend([&indent, rest, "\n"]),
                None => out.extend([continued, "\n"]),
            }
        }
    }
    out
}

fn wants_blank_line(previous: Kind, line: &Line, version: Version) -> bool {
    match (previous, line.kind) {
        (Kind::Meta, kind) => kind != Kind::Meta,
        _ if !version.has(Feature::SpecifiedSyntax) => line.after_blank,
        (Kind::Comment, kind) => kind != Kind::Comment,
        (_, Kind::Test) => true,
        (_, Kind::Plain) => false,
        _ => line.after_blank,
    }
}
