//! A file of the library as it is kept: one object, under metas that say which versions have it.
//!
//! | Meta | Says |
//! | --- | --- |
//! | `+serves RANGE [PATH]` | It is the global object at PATH, or at its own path |
//! | `+method RANGE` | It is an attribute of the object that its folder is named after |
//! | `+only RANGE NAME…` | These attributes exist in that range and in no other but those of other such lines |
//! | `+renamed RANGE NAME OTHER` | The attribute NAME is called OTHER |
//! | `+when RANGE NAME` | The code has `true` for NAME in that range, and `false` outside it |
//! | `+instead RANGE ID` | It takes the place of the file with that id, which it differs from too much |
//! | `+called RANGE PATH` | No name leads to it, but people know it by PATH, as the type of a literal |
//! | `+kinds RANGE NAME KIND… > KIND` | What the attribute takes and gives; see [`super::signature`] |
//! | `+single RANGE` | Each `x...` among its free attributes is a plain `x` |
//!
//! A range is `0.39-0.58`, `0.57.3-` or `-0.35`, with both ends included. Outside its ranges an
//! object is seen by the library alone. A free attribute that a version lacks is the terminator to the
//! body, or the object that is written after it as in `cant-measure=0`.

use std::borrow::Cow;

use eo_syntax::{Name, Version};
use rustc_hash::FxHashSet;

use super::signature::Signature;
use crate::globals::{join, last_segment, parent_package};

const METAS: [&str; 9] =
    ["+when ", "+instead ", "+serves ", "+method ", "+only ", "+renamed ", "+called ", "+single ", "+kinds "];

pub(super) struct Template {
    /// Its dotted path in its folder, by which the library's files know one another.
    pub id: Name,
    pub text: &'static str,
    /// The text after its comment and its metas.
    body: &'static str,
    /// Each of [`METAS`] in it: the head, the range and the other words.
    metas: Vec<(&'static str, Range, &'static str)>,
}

/// From the first version up to the second, which is left out.
#[derive(Clone, Copy)]
pub(super) struct Range(pub Version, pub Version);

impl Range {
    pub fn parse(text: &str) -> Option<Range> {
        let (first, last) = cut(text, b'-').unwrap_or((text, text));
        let first = if first.is_empty() { Version(0, 0, 0) } else { first.parse().ok()? };
        if last.is_empty() {
            return Some(Range(first, Version(u16::MAX, 0, 0)));
        }
        let end = match (last.parse().ok()?, last.bytes().filter(|&byte| byte == b'.').count()) {
            (Version(major, minor, _), 1) => Version(major, minor + 1, 0),
            (Version(major, minor, patch), _) => Version(major, minor, patch + 1),
        };
        Some(Range(first, end))
    }

    pub fn contains(self, version: Version) -> bool {
        (self.0..self.1).contains(&version)
    }
}

impl Template {
    pub fn new(id: Name, text: &'static str) -> Template {
        let (mut metas, mut body) = (Vec::new(), text);
        while body.starts_with(['#', '+', '\r', '\n']) {
            let (line, rest) = body.split_once('\n').unwrap_or((body, ""));
            body = rest;
            if is_meta(line) {
                let (head, rest) = cut(line.trim_end(), b' ').unwrap_or_default();
                let (range, words) = cut(rest, b' ').unwrap_or((rest, ""));
                let range = Range::parse(range).unwrap_or_else(|| panic!("{id} has no range in `{line}`"));
                metas.push((head, range, words));
            }
        }
        let id = metas.iter().find(|meta| meta.0 == "+instead").map_or(id, |meta| meta.2.into());
        Template { metas, id, text, body }
    }

    /// How well it suits a version among the files with its id: 0 not at all, 2 best.
    pub fn fitness(&self, version: Version) -> u8 {
        let own = self.metas.iter().find(|meta| meta.0 == "+instead");
        own.map_or(1, |meta| if meta.1.contains(version) { 2 } else { 0 })
    }

    /// The versions at which something changes in it.
    pub fn boundaries(&self) -> impl Iterator<Item = Version> {
        self.metas.iter().flat_map(|&(_, range, _)| [range.0, range.1])
    }

    /// Whether it gains or loses an attribute after the start of `range`, up to its end inclusive.
    pub fn changes_within(&self, range: Range) -> bool {
        let mut ends =
            self.metas.iter().filter(|meta| meta.0 == "+only").flat_map(|meta| [meta.1.0, meta.1.1]);
        ends.any(|end| range.0 < end && end <= range.1 && end.0 != u16::MAX)
    }

    /// Whether its object has an attribute of that name in some version.
    pub fn may_declare(&self, name: &str) -> bool {
        let code = self.text.lines().filter(|line| !line.trim_start().starts_with(['#', '+']));
        let mut names = code.flat_map(|line| {
            let list = line.trim_start().strip_prefix('[').and_then(|rest| rest.split_once(']'));
            list.into_iter().flat_map(|(list, _)| list.split([' ', '.'])).chain(declared(line))
        });
        let mut renames = self.metas.iter().filter(|meta| meta.0 == "+renamed");
        names.any(|it| it == name) || renames.any(|meta| meta.2.split(' ').nth(1) == Some(name))
    }

    /// Adds the names that its code has after a dot, or in a word that ends with one, as they are
    /// in that version. They are read off the text, which spares rendering and parsing it.
    pub fn add_dotted_names(&self, version: Version, names: &mut FxHashSet<&'static str>) {
        let renames: Vec<_> = self.words("+renamed", version).filter_map(|it| cut(it, b' ')).collect();
        let (body, mut end) = (self.body.as_bytes(), 0);
        let is_break =
            |byte: &u8| matches!(byte, b' ' | b'(' | b')' | b':' | b'!' | b'?' | b'\'' | b'\r' | b'\n');
        for (at, mark) in self.body.match_indices('.') {
            if at < end {
                continue;
            }
            let start = body[..at].iter().rposition(is_break).map_or(0, |before| before + 1);
            end = body[at..].iter().position(is_break).map_or(body.len(), |length| at + length);
            let line = body[..start].iter().rposition(|&byte| byte == b'\n').map_or(0, |before| before + 1);
            if body[line..].trim_ascii_start().starts_with(b"#") {
                continue;
            }
            let mut rest = self.body[start..end].strip_suffix(mark).unwrap_or(&self.body[at + 1..end]);
            while !rest.is_empty() {
                let (name, after) = cut(rest, b'.').unwrap_or((rest, ""));
                names.insert(renames.iter().find(|it| it.0 == name).map_or(name, |it| it.1));
                rest = after;
            }
        }
    }

    fn words(&self, head: &'static str, version: Version) -> impl Iterator<Item = &'static str> {
        self.metas.iter().filter(move |meta| meta.0 == head && meta.1.contains(version)).map(|meta| meta.2)
    }

    /// Its path as a global object of that version, without the package of the whole library.
    pub fn path(&self, version: Version) -> Option<&str> {
        self.words("+serves", version).next().map(|path| if path.is_empty() { &*self.id } else { path })
    }

    /// The path by which people know it, where it is no global object.
    pub fn title(&self, version: Version) -> Option<&str> {
        self.words("+called", version).next()
    }

    pub fn is_method(&self, version: Version) -> bool {
        self.words("+method", version).next().is_some()
    }

    /// The signatures of its attributes, under the names that they have in that version.
    pub fn signatures(&self, version: Version) -> Vec<(String, Signature)> {
        let renames: Vec<_> = self.words("+renamed", version).filter_map(|it| it.split_once(' ')).collect();
        let read = |words: &str| {
            let (path, kinds) = words.split_once(' ')?;
            Some((renamed(path, &renames), Signature::parse(kinds)?))
        };
        let all = self.words("+kinds", version);
        all.map(|words| read(words).unwrap_or_else(|| panic!("{} has no signature in `{words}`", self.id)))
            .collect()
    }

    /// The text for one version, in which the object is at `path`.
    pub fn render(&self, version: Version, path: &str) -> String {
        let split = |words: &'static str| words.split(' ');
        let present: Vec<&str> = self.words("+only", version).flat_map(split).collect();
        let limited = self.metas.iter().filter(|meta| meta.0 == "+only").flat_map(|meta| split(meta.2));
        let absent: Vec<&str> = limited.filter(|name| !present.contains(name)).collect();
        let truth = |range: Range| if range.contains(version) { "true" } else { "false" };
        let flags = self.metas.iter().filter(|meta| meta.0 == "+when").map(|meta| (meta.2, truth(meta.1)));
        let renames: Vec<_> =
            self.words("+renamed", version).filter_map(|it| it.split_once(' ')).chain(flags).collect();

        let is_head = |line: &&str| line.is_empty() || line.starts_with(['#', '+']);
        let mut lines: Vec<Cow<str>> = self.text.lines().map(Cow::from).collect();
        let start = self.text.lines().take_while(is_head).count();
        let mut body = lines.split_off(start);
        if !absent.is_empty() {
            body = without_attributes(body, &absent);
            lines = without_clauses(without_entries(lines, &absent), &absent);
        }
        for line in lines.iter_mut().chain(&mut body).filter(|_| !renames.is_empty()) {
            *line = renamed(line, &renames).into();
        }
        if self.words("+single", version).next().is_some() {
            body.iter_mut().for_each(|line| *line = line.replace("...] > ", "] > ").into());
        }
        let (own, public) = (last_segment(&self.id), last_segment(path));
        if let Some(first) = body.first_mut().filter(|_| own != public) {
            *first = first.replacen(&format!("> {own}"), &format!("> {public}"), 1).into();
        }

        // The comment of an object stands either at the top of its file or right above it.
        let top = lines.iter().take_while(|line| line.starts_with('#')).count();
        let is_kept = |line: &&Cow<str>| line.starts_with("+alias ");
        let mut metas: Vec<Cow<str>> = lines.iter().filter(is_kept).cloned().collect();
        let package = parent_package(path);
        metas.extend((!package.is_empty()).then(|| format!("+package {package}").into()));
        let above = lines[top..].iter().filter(|line| line.starts_with('#'));
        let parts = [lines[..top].to_vec(), metas, above.cloned().chain(body).collect()];
        let parts = parts.iter().filter(|part| !part.is_empty()).map(|part| part.join("\n") + "\n");
        parts.collect::<Vec<_>>().join("\n")
    }
}

fn is_meta(line: &str) -> bool {
    line.starts_with('+') && METAS.iter().any(|head| line.starts_with(head))
}

/// `str::split_once` for an ASCII mark a few bytes in, where a plain loop beats a search.
fn cut(text: &str, mark: u8) -> Option<(&str, &str)> {
    text.bytes().position(|byte| byte == mark).map(|at| (&text[..at], &text[at + 1..]))
}

fn depth(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// The name that a line gives, if it gives one.
fn declared(line: &str) -> Option<&str> {
    let (_, name) = line.rsplit_once(" > ").or(line.rsplit_once(" >> "))?;
    name.split([' ', '!']).next()
}

/// The lines without the named attributes, their comments and their bodies. A name is dotted when
/// it is that of an attribute's attribute.
fn without_attributes<'a>(body: Vec<Cow<'a, str>>, absent: &[&str]) -> Vec<Cow<'a, str>> {
    let (mut kept, mut around, mut dropped) = (Vec::<Cow<str>>::new(), Vec::<String>::new(), None);
    for line in body {
        if line.is_empty() || line.trim_start().starts_with('#') {
            kept.push(line);
            continue;
        }
        let is_inside = dropped.is_some_and(|outer| depth(&line) > outer);
        around.truncate(depth(&line) / 2);
        around.push(declared(&line).unwrap_or_default().into());
        let path = around[1..].join(".");
        if !is_inside && stand_in(absent, &path).is_none() {
            dropped = None;
            kept.push(without_parameters(line, &path, absent));
            continue;
        }
        dropped = if is_inside { dropped } else { Some(depth(&line)) };
        while kept.pop_if(|last| last.is_empty() || last.trim_start().starts_with('#')).is_some() {}
    }
    kept
}

/// What stands for the attribute at `path`, if it is absent.
fn stand_in<'a>(absent: &[&'a str], path: &str) -> Option<&'a str> {
    let mut pairs = absent.iter().map(|word| word.split_once('=').unwrap_or((word, "T")));
    pairs.find(|pair| pair.0 == path).map(|pair| pair.1)
}

/// The last part of each absent name, which is what a comment calls it.
fn short_names<'a>(absent: &[&'a str]) -> impl Iterator<Item = &'a str> {
    absent.iter().map(|word| last_segment(word.split('=').next().unwrap_or(word)))
}

/// The head of the formation at `path` without its absent free attributes. Each becomes its
/// stand-in under a private name, so that the body finds what it finds when no argument is given.
fn without_parameters<'a>(line: Cow<'a, str>, path: &str, absent: &[&str]) -> Cow<'a, str> {
    let list = line.trim_start().strip_prefix('[').and_then(|rest| rest.split_once(']'));
    let Some((list, rest)) = list else { return line };
    let (gone, left): (Vec<&str>, Vec<&str>) =
        list.split(' ').partition(|name| stand_in(absent, &join(path, name)).is_some());
    let margin = &line[..depth(&line)];
    let stand_ins = gone
        .iter()
        .filter_map(|name| Some(format!("\n{margin}  {} >> {name}", stand_in(absent, &join(path, name))?)));
    format!("{margin}[{}]{rest}{}", left.join(" "), stand_ins.collect::<String>()).into()
}

/// The top comment without the entries of the named attributes.
fn without_entries<'a>(mut lines: Vec<Cow<'a, str>>, absent: &[&str]) -> Vec<Cow<'a, str>> {
    let mut is_dropped = false;
    lines.retain(|line| {
        let entry = line.strip_prefix("# - `").and_then(|rest| rest.split_once('`'));
        is_dropped = match entry {
            Some((name, _)) => short_names(absent).any(|it| it == name),
            None => is_dropped && line.starts_with("#   "),
        };
        !is_dropped
    });
    lines
}

/// The top comment without the sentences, or their parts after a semicolon, that start with an absent name.
fn without_clauses<'a>(lines: Vec<Cow<'a, str>>, absent: &[&str]) -> Vec<Cow<'a, str>> {
    let mut text = lines.join("\n") + "\n";
    for name in short_names(absent) {
        for opening in [". ", "; ", ".\n# "].map(|before| format!("{before}`{name}` ")) {
            while let Some(start) = text.find(&opening) {
                let is_end = |&(at, _): &(usize, &str)| text[start + 1 + at + 1..].starts_with([' ', '\n']);
                let Some((length, _)) = text[start + 1..].match_indices('.').find(is_end) else { break };
                text.replace_range(start..start + 1 + length, "");
            }
        }
    }
    text.lines().map(|line| line.to_owned().into()).collect()
}

/// The line with other names: everywhere in code, and between backquotes in a comment.
fn renamed(line: &str, renames: &[(&str, &str)]) -> String {
    let is_comment = line.trim_start().starts_with('#');
    let is_break = |char: char| !char.is_alphanumeric() && char != '-';
    let (mut text, mut is_quoted) = (String::new(), false);
    for piece in line.split_inclusive(is_break) {
        let word = piece.trim_end_matches(is_break);
        let other = renames.iter().find(|rename| rename.0 == word).filter(|_| is_comment == is_quoted);
        text += other.map_or(word, |rename| rename.1);
        text += &piece[word.len()..];
        is_quoted ^= piece.ends_with(if is_comment { '`' } else { '"' });
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "\
# A `box`.
#
# - `first`: the first,
#   at length.
# - `last`: the `last` one; `fallback` gets the reason
#   when there is none.

+method 0.39-0.49.1
+only 0.62- first last.fallback
+package shop
+renamed -0.57.2 last end
+serves 0.50-0.61 store.crate
+serves 0.62-

[items] > box
  [] > first
    items.at 0 > @
  [fallback] > last
    items.last (fallback \"no last\") > @
";

    #[test]
    fn a_range_includes_both_ends() {
        let template = Template::new("shop.box".into(), TEXT);
        assert!(template.is_method(Version(0, 49, 1)) && !template.is_method(Version(0, 49, 2)));
        assert_eq!(template.path(Version(0, 49, 4)), None);
        assert_eq!(template.path(Version(0, 61, 3)), Some("store.crate"));
        assert_eq!(template.path(Version(0, 70, 0)), Some("shop.box"));
    }

    #[test]
    fn a_version_sees_its_own_names_and_attributes() {
        let text = Template::new("shop.box".into(), TEXT).render(Version(0, 57, 2), "store.crate");
        let expected = "\
# A `box`.
#
# - `end`: the `end` one.

+package store

[items] > crate
  [] > end
    T >> fallback
    items.end (fallback \"no last\") > @
";
        assert_eq!(text, expected);
    }
}
