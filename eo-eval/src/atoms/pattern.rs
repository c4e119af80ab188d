//! Regular expressions and globs, as Java reads them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use fancy_regex::{Captures, Regex};

use super::Call;
use crate::failure::FailureKind;
use crate::machine::Outcome;
use crate::value::Value;

/// How many compiled expressions a machine remembers.
const REMEMBERED: usize = 256;

/// `/pattern/flags` as one pattern, or what is wrong with it.
pub(crate) fn unslashed(expression: &str) -> Result<String, &'static str> {
    let rest = expression.strip_prefix('/').ok_or("regex is missing the opening slash")?;
    let (pattern, flags) = rest.rsplit_once('/').ok_or("regex is missing the closing slash")?;
    let pattern =
        if flags.contains('i') && flags.contains('u') { with_turkish_i(pattern) } else { pattern.into() };
    // Lines end at `\n` alone and all of Unicode has cases, whether these flags ask for it or not.
    let flags = flags.replace(['d', 'u', 'U'], "");
    Ok(if flags.is_empty() { pattern } else { format!("(?{flags}){pattern}") })
}

/// Java ignores case by way of the capital letter, so for it the dotless `ı` is an `i` too.
fn with_turkish_i(pattern: &str) -> String {
    let (mut out, mut closer, mut previous) = (String::new(), None, ' ');
    for char in pattern.chars() {
        let is_plain = closer.is_none() && previous != '\\';
        closer = match (previous, char) {
            ('\\', _) => closer,
            _ if closer.is_some_and(|closers: &str| closers.contains(char)) => None,
            (_, '[') if is_plain => Some("]"),
            (_, '{') if is_plain => Some("}"),
            ('(', '?') if is_plain => Some(":)>=!"),
            _ => closer,
        };
        if is_plain && "iIıİ".contains(char) {
            out.push_str("[iıİ]");
        } else {
            out.push(char);
        }
        previous = if previous == '\\' { ' ' } else { char };
    }
    out
}

/// The compiled `pattern`, unless its syntax is wrong.
pub(crate) fn compiled(call: &mut Call, pattern: &str) -> Option<Arc<Regex>> {
    let known = &mut call.machine.regexes;
    if let Some(regex) = known.get(pattern) {
        return Some(regex.clone());
    }
    let regex = Arc::new(Regex::new(&translated(pattern)).ok()?);
    if known.len() >= REMEMBERED {
        known.clear();
    }
    known.insert(pattern.into(), regex.clone());
    Some(regex)
}

/// The first match from the byte `start` on. A search that backtracks without end is stopped.
pub(crate) fn search<'t>(
    call: &mut Call,
    regex: &Regex,
    text: &'t str,
    start: usize,
) -> Outcome<Option<Captures<'t, str>>> {
    call.machine.check_time()?;
    regex.captures_from_pos(text, start).map_err(|_| {
        call.stop(FailureKind::Limit, format!("the regex `{}` backtracks too much to finish", regex.as_str()))
    })
}

/// The memory that the groups of a match take as values. They may overlap, so this can be far more than the text.
pub(crate) fn size_of_groups(groups: &Captures<'_, str>) -> usize {
    groups.iter().map(|group| size_of::<Value>() + group.map_or(0, |group| group.as_str().len())).sum()
}

/// Java's classes are ASCII only, and it has `\Q…\E` and POSIX classes of its own spelling.
fn translated(pattern: &str) -> String {
    const POSIX: &str = "Lower Upper ASCII Alpha Digit Alnum Punct Graph Print Blank Cntrl XDigit Space";
    let (mut out, mut rest) = (String::new(), pattern);
    while let Some((before, after)) = rest.split_once('\\') {
        out.push_str(before);
        let mut chars = after.chars();
        let escaped = chars.next();
        rest = chars.as_str();
        let posix = POSIX.split(' ').find(|name| rest.starts_with(&format!("{{{name}}}")));
        let (class, negated) = match (escaped, posix) {
            (Some(letter @ ('d' | 'D')), _) => ("digit".into(), letter == 'D'),
            (Some(letter @ ('s' | 'S')), _) => ("space".into(), letter == 'S'),
            (Some(letter @ ('w' | 'W')), _) => ("word".into(), letter == 'W'),
            (Some(letter @ ('p' | 'P')), Some(name)) => {
                rest = &rest[name.len() + 2..];
                (name.to_lowercase(), letter == 'P')
            }
            (Some('Q'), _) => {
                let (quoted, after) = rest.split_once("\\E").unwrap_or((rest, ""));
                out.push_str(&fancy_regex::escape(quoted));
                rest = after;
                continue;
            }
            (Some(plain @ ('<' | '>')), _) => {
                out.push(plain);
                continue;
            }
            _ => {
                out.push('\\');
                out.extend(escaped);
                continue;
            }
        };
        out.push_str(&format!("[{}[:{class}:]]", if negated { "^" } else { "" }));
    }
    out + rest
}

/// `root` and all under it whose path from `root` matches `glob`, each folder before its content.
pub(crate) fn walk(root: &Path, glob: &str) -> Result<Vec<PathBuf>, String> {
    let regex = glob_regex(glob).ok_or_else(|| format!("`{glob}` is not a valid glob pattern"))?;
    let mut found = Vec::new();
    for entry in walkdir::WalkDir::new(root).sort_by_file_name() {
        let path = entry.map_err(|error| format!("cannot walk the directory: {error}"))?.into_path();
        let relative = path.strip_prefix(root).unwrap_or(&path).to_string_lossy();
        if regex.is_match(&relative.replace(std::path::MAIN_SEPARATOR, "/")).unwrap_or(false) {
            found.push(path);
        }
    }
    Ok(found)
}

/// Unlike in a shell, `**/x` needs a slash: it does not match a bare `x`.
pub(crate) fn glob_regex(glob: &str) -> Option<Regex> {
    let (mut regex, mut chars, mut in_group) = (String::from("(?s)^"), glob.chars().peekable(), false);
    while let Some(char) = chars.next() {
        match char {
            '*' if chars.next_if_eq(&'*').is_some() => regex.push_str(".*"),
            '*' => regex.push_str("[^/]*"),
            '?' => regex.push_str("[^/]"),
            '[' => {
                regex.push_str(if chars.next_if_eq(&'!').is_some() { "[^/" } else { "[" });
                while let Some(member) = Some(chars.next()?).filter(|&member| member != ']') {
                    regex.extend("\\[^&~".contains(member).then_some('\\').into_iter().chain([member]));
                }
                regex.push(']');
            }
            '{' | '}' if in_group == (char == '}') => {
                in_group = !in_group;
                regex.push_str(if in_group { "(?:" } else { ")" });
            }
            ',' if in_group => regex.push('|'),
            '\\' => regex.push_str(&fancy_regex::escape(&chars.next()?.to_string())),
            _ => regex.push_str(&fancy_regex::escape(&char.to_string())),
        }
    }
    Regex::new(&(regex + "$")).ok()
}
