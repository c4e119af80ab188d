//! A failed run for people: the message, the line, and the objects that were being computed.

use std::fmt::Write;

use eo_analysis::Category;
use eo_eval::{Activation, Failure, Location, Runner};
use eo_syntax::Severity;

use super::{Finding, Place, printable, text};
use crate::inputs::Paths;

/// A trace is cut after this many lines.
const LONGEST_TRACE: usize = 16;

pub fn render(failure: &Failure, paths: &Paths) -> String {
    let (headline, details) = failure.message.split_once('\n').unwrap_or((&failure.message, ""));
    let mut rendered = match failure.location().filter(|location| !is_typed(location)) {
        Some(location) => text::render(&Finding {
            place: place(location, paths),
            category: Category::Shape,
            code: "run",
            severity: Severity::Error,
            message: headline,
            hint: None,
            related: Vec::new(),
        }),
        None => text::headline(Severity::Error, headline),
    };
    details.lines().for_each(|line| _ = write!(rendered, "\n  {}", printable(line)));
    let shown = failure.trace.iter().filter(|activation| !activation.location.as_ref().is_some_and(is_typed));
    let lines: Vec<String> = shown.map(|activation| line(activation, paths)).collect();
    if lines.len() > 1 {
        let runs = lines.chunk_by(|first, second| first == second);
        for run in runs.clone().take(LONGEST_TRACE) {
            let times = if run.len() > 1 { format!(", {} times", run.len()) } else { String::new() };
            _ = write!(rendered, "\n  {}{times}", printable(&run[0]));
        }
        if runs.count() > LONGEST_TRACE || lines.len() >= Failure::LONGEST_TRACE {
            rendered += "\n  and more";
        }
    }
    rendered
}

/// `file:line:column`
pub fn position(location: &Location, paths: &Paths) -> String {
    format!("{}:{}:{}", paths.show(location.path()), location.line, location.column)
}

fn line(activation: &Activation, paths: &Paths) -> String {
    match &activation.location {
        Some(location) if !activation.library => {
            let part = if activation.name.ends_with(".[]") { "a formation of " } else { "" };
            format!("in {part}`{}` at {}", activation.name.replace(".[]", ""), position(location, paths))
        }
        _ => format!("in `{}` of the library", activation.name),
    }
}

/// Whether it is in text that was typed at a prompt, which is not worth quoting.
fn is_typed(location: &Location) -> bool {
    location.path().ends_with(Runner::FRAGMENT)
}

fn place<'a>(location: &'a Location, paths: &Paths) -> Place<'a> {
    let ((text, lines), start) = (location.source(), (location.line, location.column));
    let end = lines.position(text, location.range.end());
    Place { path: paths.show(location.path()), start, end, source: Some((text, lines, location.range)) }
}
