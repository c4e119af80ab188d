//! Regular expressions, as Java reads them.

use std::sync::Arc;

use eo_java::regex::{Cursor, Error, Extent, Groups, Regex, Syntax};
use eo_syntax::Rule;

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
    compiled_for(call, pattern, Extent::Anywhere)
}

pub(crate) fn compiled_for(
    call: &mut Call,
    pattern: &str,
    extent: Extent,
) -> Outcome<Result<Arc<Regex>, String>> {
    // No valid pattern starts with a star.
    let key = if extent == Extent::Whole { &format!("*{pattern}") } else { pattern };
    let syntax = if call.follows(Rule::OwnRegexes) { Syntax::Plain } else { Syntax::Java };
    let known = &mut call.machine.regexes;
    if let Some(regex) = known.get(key).filter(|regex| regex.as_str() == pattern) {
        return Ok(Ok(regex.clone()));
    }
    let regex = match Regex::with(pattern, syntax, extent) {
        Ok(regex) => Arc::new(regex),
        Err(Error::Invalid(problem)) => return Ok(Err(problem)),
        Err(other) => return Err(call.fail(format!("{other}, which the regex `{pattern}` has"))),
    };
    if known.len() >= REMEMBERED {
        known.clear();
    }
    known.insert(key.into(), regex.clone());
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
