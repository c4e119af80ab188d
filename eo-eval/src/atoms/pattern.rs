//! Regular expressions and globs, as Java reads them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eo_java::regex::{Cursor, Error, Groups, Regex, quote};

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
    Ok(if flags.is_empty() { pattern.into() } else { format!("(?{flags}){pattern}") })
}

/// The compiled `pattern`, or what is wrong with its syntax. One that only Java could run fails, since
/// the program must not take it for a wrong one.
pub(crate) fn compiled(call: &mut Call, pattern: &str) -> Outcome<Result<Arc<Regex>, String>> {
    let known = &mut call.machine.regexes;
    if let Some(regex) = known.get(pattern) {
        return Ok(Ok(regex.clone()));
    }
    let regex = match Regex::new(pattern) {
        Ok(regex) => Arc::new(regex),
        Err(Error::Invalid(problem)) => return Ok(Err(problem)),
        Err(other) => return Err(call.fail(format!("{other}, which the regex `{pattern}` has"))),
    };
    if known.len() >= REMEMBERED {
        known.clear();
    }
    known.insert(pattern.into(), regex.clone());
    Ok(Ok(regex))
}

/// The next match. A search that backtracks without end is stopped.
pub(crate) fn search<'t>(
    call: &mut Call,
    regex: &Regex,
    text: &'t str,
    cursor: &mut Cursor,
) -> Outcome<Option<Groups<'t>>> {
    call.machine.check_time()?;
    let mut interrupt = None;
    let found = regex.find(text, cursor, &mut || {
        interrupt = call.machine.check_time().err();
        interrupt.is_none()
    });
    found.map_err(|_| {
        interrupt.unwrap_or_else(|| {
            call.stop(
                FailureKind::Limit,
                format!("the regex `{}` backtracks too much to finish", regex.as_str()),
            )
        })
    })
}

/// The memory that the groups of a match take as values. They may overlap, so this can be far more than the text.
pub(crate) fn size_of_groups(groups: &Groups<'_>) -> usize {
    groups.iter().map(|group| size_of::<Value>() + group.map_or(0, str::len)).sum()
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
            '\\' => regex.push_str(&quote(&chars.next()?.to_string())),
            _ => regex.push_str(&quote(&char.to_string())),
        }
    }
    Regex::new(&(regex + r"\z")).ok()
}
