//! Diagnostics for people. The text is styled; `anstream` drops the styles where they do not belong.

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use eo_syntax::{Severity, TextRange};

use super::{Finding, Place, count, printable};

/// Every finding, and a last line that counts them.
pub fn summary(findings: &[Finding<'_>], files: usize) -> String {
    let mut text: String = findings.iter().map(|finding| render(finding) + "\n\n").collect();
    let of = |severity| findings.iter().filter(|finding| finding.severity == severity).count();
    let (errors, warnings) = (count(of(Severity::Error), "error"), count(of(Severity::Warning), "warning"));
    text.push_str(&format!("Checked {}: {errors}, {warnings}\n", count(files, "file")));
    text
}

pub fn render(finding: &Finding<'_>) -> String {
    let title = level(finding.severity).primary_title(finding.message).id(finding.code);
    let mut group = Group::with_title(title).element(quote(&finding.place, AnnotationKind::Primary, None));
    for (place, label) in &finding.related {
        group = group.element(quote(place, AnnotationKind::Context, Some(label)));
    }
    if let Some(hint) = finding.hint {
        group = group.element(Level::HELP.message(printable(hint)));
    }
    Renderer::styled().render(&[group])
}

/// `error: message`
pub fn headline(severity: Severity, message: &str) -> String {
    Renderer::styled().render(&[Group::with_title(level(severity).primary_title(message))])
}

fn level(severity: Severity) -> Level<'static> {
    match severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Hint => Level::NOTE.with_name("hint"),
    }
}

/// A line longer than this is named and not shown.
const MAX_QUOTED: u32 = 2000;

/// The first line of a place, with the place underlined.
fn quote<'a>(place: &'a Place<'_>, kind: AnnotationKind, label: Option<&'a str>) -> Element<'a> {
    let line = place.source.map(|(text, lines, range)| (text, lines.line_range(place.start.0 - 1), range));
    let Some((text, line, range)) = line.filter(|(_, line, _)| line.len() <= MAX_QUOTED.into()) else {
        return Origin::path(printable(&place.path)).line(place.start.0).char_column(place.start.1).into();
    };
    let shown = text[line].trim_end_matches('\r');
    let limit = TextRange::at(line.start(), (shown.len() as u32).into());
    let marked = limit.intersect(range).unwrap_or(TextRange::empty(limit.end())) - line.start();
    let annotation = kind.span(marked.into()).label(label.map(printable));
    Snippet::source(shown)
        .line_start(place.start.0)
        .path(printable(&place.path))
        .fold(false)
        .annotation(annotation)
        .into()
}
