//! `java.util.regex`, as of Java 17.
//!
//! Rust's engines differ from Java's in what a repetition does with an empty round and in what groups
//! keep, which no translation of the pattern can mend. So this one backtracks in the order that Java does.

mod anchor;
mod compile;
mod parse;
mod properties;
mod run;
mod set;

use std::fmt;
use std::ops::Range;

use self::anchor::Anchor;
use self::compile::Program;
use self::parse::Node;

#[derive(Debug)]
pub struct Regex {
    source: String,
    program: Program,
    /// Of groups, with their numbers.
    names: Vec<(String, usize)>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Error {
    /// The official engine refuses it too.
    Invalid(String),
    /// Java has this construct, and we do not.
    Unsupported(String),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    Java,
    /// The part of it that EO's own engine has. It lacks look-around, back references, named and atomic
    /// groups, classes in classes, and the rarer escapes; and its words are ASCII.
    Plain,
}

/// How much of a text a match must cover.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Anywhere,
    Whole,
}

/// Why a search gave no answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stopped {
    /// It took too many steps, or too much memory.
    Exhausted,
    /// Its caller said so.
    Interrupted,
}

/// Where a search goes on, in bytes.
#[derive(Debug, Clone, Copy)]
pub struct Cursor {
    start: usize,
    /// What `\G` matches.
    last_end: usize,
}

/// A match. Group 0 is all of it.
#[derive(Debug)]
pub struct Groups<'t> {
    text: &'t str,
    spans: Vec<Option<Range<usize>>>,
}

/// A part of what replaces a match.
#[derive(Debug, PartialEq, Eq)]
pub enum Part {
    Text(String),
    Group(usize),
}

impl Regex {
    pub fn new(pattern: &str) -> Result<Regex, Error> {
        Regex::with(pattern, Syntax::Java, Extent::Anywhere)
    }

    pub fn with(pattern: &str, syntax: Syntax, extent: Extent) -> Result<Regex, Error> {
        let mut parsed = parse::parse(pattern, syntax)?;
        if extent == Extent::Whole {
            parsed.root =
                Node::Sequence(vec![Node::Anchor(Anchor::Start), parsed.root, Node::Anchor(Anchor::End)]);
        }
        Ok(Regex { source: pattern.to_owned(), program: compile::compile(&parsed)?, names: parsed.names })
    }

    pub fn as_str(&self) -> &str {
        &self.source
    }

    /// `Matcher.find`, which moves the cursor past the match. `may_go_on` is asked now and then.
    pub fn find<'t>(
        &self,
        text: &'t str,
        cursor: &mut Cursor,
        may_go_on: &mut dyn FnMut() -> bool,
    ) -> Result<Option<Groups<'t>>, Stopped> {
        let found = run::search(&self.program, text, *cursor, may_go_on)?.map(|spans| Groups { text, spans });
        if let Some(whole) = found.as_ref().map(Groups::range) {
            let next = text[whole.end..].chars().next().map_or(1, char::len_utf8);
            *cursor =
                Cursor { start: whole.end + if whole.is_empty() { next } else { 0 }, last_end: whole.end };
        }
        Ok(found)
    }

    /// Whether it matches anywhere.
    pub fn is_match(&self, text: &str) -> Result<bool, Stopped> {
        self.find(text, &mut Cursor::at(0), &mut || true).map(|found| found.is_some())
    }

    /// Reads the replacement of `Matcher.replaceAll`: `$1` and `${name}` are groups, and a backslash quotes.
    pub fn replacement(&self, text: &str) -> Result<Vec<Part>, String> {
        let (mut parts, mut rest) = (Vec::new(), text);
        while let Some(mark) = rest.find(['\\', '$']) {
            parts.push(Part::Text(rest[..mark].to_owned()));
            let after = &rest[mark + 1..];
            let (part, length) = if rest[mark..].starts_with('\\') {
                let quoted = after.chars().next().ok_or("a backslash ends it")?;
                (Part::Text(quoted.into()), quoted.len_utf8())
            } else if let Some((name, _)) = after.strip_prefix('{').and_then(|it| it.split_once('}')) {
                let group = self.names.iter().find(|(known, _)| known == name);
                (Part::Group(group.ok_or_else(|| format!("there is no group `{name}`"))?.1), name.len() + 2)
            } else {
                let digits = after.bytes().take_while(u8::is_ascii_digit).take(9).count();
                let numbers = (1..=digits).filter_map(|length| Some((after[..length].parse().ok()?, length)));
                let (group, length) =
                    numbers.take_while(|&(group, _)| group < self.program.groups).last().ok_or(
                        "a `$` must be followed by a group that the regex has; write `\\$` for the sign",
                    )?;
                (Part::Group(group), length)
            };
            parts.push(part);
            rest = &after[length..];
        }
        parts.push(Part::Text(rest.to_owned()));
        Ok(parts)
    }
}

/// A pattern that matches `text` alone.
pub fn quote(text: &str) -> String {
    let escape = |char: char| (char.is_ascii() && !char.is_ascii_alphanumeric()).then_some('\\');
    text.chars().flat_map(|char| escape(char).into_iter().chain([char])).collect()
}

impl Cursor {
    /// `offset` is on the boundary of a character.
    pub fn at(offset: usize) -> Cursor {
        Cursor { start: offset, last_end: offset }
    }
}

impl<'t> Groups<'t> {
    /// The bytes of the whole match.
    pub fn range(&self) -> Range<usize> {
        self.spans[0].clone().unwrap_or_default()
    }

    /// `None` for a group that took no part.
    pub fn get(&self, group: usize) -> Option<&'t str> {
        Some(&self.text[self.spans.get(group)?.clone()?])
    }

    pub fn iter(&self) -> impl Iterator<Item = Option<&'t str>> {
        (0..self.spans.len()).map(|group| self.get(group))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Invalid(problem) => out.write_str(problem),
            Error::Unsupported(construct) => write!(out, "eo does not support {construct}"),
        }
    }
}

impl std::error::Error for Error {}
