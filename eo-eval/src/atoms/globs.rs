//! Walking a directory, and the globs that choose among its files.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use eo_java::regex::{Regex, quote};
use eo_syntax::Rule;

use super::Call;
use crate::host::Effect;
use crate::machine::Outcome;
use crate::system::paths;

/// What lies under `root` and matches `glob`, each folder before its content. No link is followed on the way.
/// The paths are absolute, but from the root in the versions that leave the root out.
pub(super) fn walk(call: &mut Call, root: &Path, glob: &str) -> Outcome<Vec<PathBuf>> {
    call.system(Effect::Files)?;
    let (is_own, is_absolute) =
        (call.follows(Rule::WalkSkipsRoot), call.follows(Rule::GlobMeetsAbsolutePath));
    let mut refused =
        |reason: &dyn std::fmt::Display| call.fail(format!("cannot walk '{}': {reason}", root.display()));
    let regex = translated(glob, is_own).ok_or_else(|| format!("`{glob}` is not a valid glob pattern"));
    let start = paths::absolute(root).map_err(|error| refused(&error))?;
    if is_own {
        std::fs::read_dir(root).map_err(|error| refused(&error))?;
    }
    let mut found = Vec::new();
    for entry in
        walkdir::WalkDir::new(&start).follow_root_links(is_own).min_depth(is_own.into()).sort_by_file_name()
    {
        let path = entry.map_err(|error| refused(&error))?.into_path();
        let relative = path.strip_prefix(&start).unwrap_or(&path);
        let text = if is_absolute { &path } else { relative }.to_string_lossy().replace(MAIN_SEPARATOR, "/");
        if regex.as_ref().map_err(|reason| refused(reason))?.is_match(&text).unwrap_or(false) {
            found.push(if is_own { relative.into() } else { path });
        }
    }
    Ok(found)
}

/// In Java's globs `**/x` needs a slash, and a backslash quotes. In the library's own, `**/` may stand for
/// nothing, and a backslash or a bracket that is never closed is itself.
fn translated(glob: &str, is_own: bool) -> Option<Regex> {
    let (mut regex, mut chars, mut in_group) = (String::from("(?s)^"), glob.chars().peekable(), false);
    while let Some(char) = chars.next() {
        match char {
            '*' if chars.next_if_eq(&'*').is_some() => {
                regex.push_str(if is_own && chars.next_if_eq(&'/').is_some() { "(?:.*/)?" } else { ".*" });
            }
            '*' => regex.push_str("[^/]*"),
            '?' => regex.push_str("[^/]"),
            '[' if !is_own || chars.clone().any(|later| later == ']') => {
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
            '\\' if !is_own => regex.push_str(&quote(&chars.next()?.to_string())),
            _ => regex.push_str(&quote(&char.to_string())),
        }
    }
    Regex::new(&(regex + r"\z")).ok()
}
