//! All the diagnostics of a file.

use eo_syntax::{Severity, SyntaxCode, SyntaxError, TextRange, Version};
use rustc_hash::FxHashSet;

use crate::database::Db;
use crate::diagnostic::{Category, Diagnostic};
use crate::file::{File, Origin, Project, Source};
use crate::settings::Level;
use crate::{coupling, lints, names, shapes};

/// The codes of names, shapes and coupling.
const CODES: &[&str] = &[
    "unknown-name",
    "duplicate-names",
    "duplicate-aliases",
    "broken-alias",
    "several-objects",
    "missing-object",
    "missing-parent",
    "no-parent",
    "other-language",
    "missing-attribute",
    "hidden-attribute",
    "unused-attribute",
    "nonconforming-argument",
    "too-many-arguments",
    "unknown-binding",
    "rebound-attribute",
    "unbound-attribute",
    "attribute-cycle",
    "not-dataizable",
    "wrong-kind",
    "wrong-format",
    "wrong-body",
    "out-of-range",
    "coupling-depth",
];

/// Every code that `[lints]` can give a level: all but those of syntax.
pub fn adjustable_codes() -> impl Iterator<Item = &'static str> {
    CODES.iter().copied().chain(lints::rule_names())
}

impl File {
    /// In order of position. Files of the library, built in or pulled, have none.
    pub fn diagnostics(self, db: &dyn Db) -> &[Diagnostic] {
        if self.origin(db) == Origin::Project { diagnostics(db, self.0) } else { &[] }
    }

    /// The attributes that an editor greys out. They are among the diagnostics only where `[lints]` gives
    /// them a level, since it takes a run of the whole program to find them.
    pub fn unreachable(self, db: &dyn Db) -> Vec<Diagnostic> {
        let has_level = self.settings(db).lint_levels.contains_key("unused-attribute");
        if has_level { Vec::new() } else { shapes::unreachable(db, self) }
    }

    /// The errors of syntax and names alone, with which a file cannot be run or exported.
    pub fn blocking_errors(self, db: &dyn Db) -> Vec<&Diagnostic> {
        basics(db, self.0).iter().filter(|found| found.severity == Severity::Error).collect()
    }
}

#[salsa::tracked(returns(deref))]
fn diagnostics(db: &dyn Db, source: Source) -> Vec<Diagnostic> {
    let file = File(source);
    let mut all = basics(db, source).to_vec();
    if file.undecodable(db).is_none() {
        // What a line is, and what stands above it, is certain only once the file parses.
        if !file.parse(db).has_errors() {
            all.extend(eo_syntax::strict_errors(file.tree(db), file.dialect(db)).iter().map(from_syntax));
        }
        let mut deeper = Vec::new();
        shapes::check(db, file, &mut deeper);
        // A guess adds nothing to a name error on the same line.
        let line = |found: &Diagnostic| file.lines(db).line(found.range.start());
        let misnamed: FxHashSet<usize> =
            all.iter().filter(|found| found.category == Category::Name).map(line).collect();
        deeper.retain(|found| found.severity == Severity::Error || !misnamed.contains(&line(found)));
        let levels = &file.settings(db).lint_levels;
        if levels.get("unused-attribute").is_some_and(|&level| level != Level::Off) {
            deeper.extend(shapes::unreachable(db, file));
        }
        coupling::check(db, file, &mut deeper);
        lints::check(db, file, &mut deeper);
        all.extend(off_broken_lines(db, file, deeper));
        if file.dialect(db).is_ahead() {
            all.iter_mut().for_each(doubt);
        }
        all.retain_mut(|found| match levels.get(found.code).filter(|_| found.category != Category::Lint) {
            Some(level) => level.severity().map(|severity| found.severity = severity).is_some(),
            None => true,
        });
        all.extend(newer_version(db, file));
    }
    all.sort_by_key(|found| (found.range.start(), found.severity));
    cap_each_line(db, file, &mut all);
    all
}

#[salsa::tracked(returns(deref))]
fn basics(db: &dyn Db, source: Source) -> Vec<Diagnostic> {
    let file = File(source);
    if let Some(error) = file.undecodable(db) {
        return vec![Diagnostic::error(
            Category::Syntax,
            "unreadable-text",
            TextRange::default(),
            &error.message,
        )];
    }
    let mut all: Vec<Diagnostic> = file.parse(db).errors.iter().map(from_syntax).collect();
    let mut found = Vec::new();
    names::check(db, file, &mut found);
    all.extend(off_broken_lines(db, file, found));
    if file.dialect(db).is_ahead() {
        all.iter_mut().filter(|found| found.severity == Severity::Error).for_each(say_out_of_date);
    }
    all.sort_by_key(|found| found.range.start());
    cap_each_line(db, file, &mut all);
    all
}

/// In a version newer than any known here nothing is certain, and no fix but one of spaces is safe.
fn doubt(found: &mut Diagnostic) {
    found.fix_is_safe &= found.code == SyntaxCode::Spacing.name();
    if found.severity == Severity::Error
        && matches!(found.category, Category::Syntax | Category::Name | Category::Shape)
    {
        if found.category == Category::Shape {
            say_out_of_date(found);
        }
        found.severity = Severity::Warning;
    }
}

fn say_out_of_date(found: &mut Diagnostic) {
    found.message += &format!(" (this tool knows EO up to {}, and may be out of date)", Version::LATEST);
}

/// Finding a column takes a walk along its line, so a line keeps only its first findings of each severity.
fn cap_each_line(db: &dyn Db, file: File, sorted: &mut Vec<Diagnostic>) {
    const MAX_PER_LINE: usize = 50;
    if sorted.len() <= MAX_PER_LINE {
        return;
    }
    let (mut current, mut counts) = (0, [0; 3]);
    sorted.retain(|found| {
        let line = file.lines(db).line(found.range.start());
        if line != current {
            (current, counts) = (line, [0; 3]);
        }
        counts[found.severity as usize] += 1;
        counts[found.severity as usize] <= MAX_PER_LINE
    });
}

fn from_syntax(error: &SyntaxError) -> Diagnostic {
    // The official toolchain finds these after parsing.
    let of_names = matches!(error.code, SyntaxCode::NonameAttribute | SyntaxCode::UnboundSelf);
    let category = if of_names { Category::Name } else { Category::Syntax };
    let changes_meaning =
        matches!(error.code, SyntaxCode::Literal | SyntaxCode::FragileDispatch | SyntaxCode::OtherVersion);
    Diagnostic {
        severity: error.severity,
        fix: error.fix.clone(),
        fix_is_safe: !changes_meaning,
        ..Diagnostic::error(category, error.code.name(), error.range, &error.message).with_hint(&error.hint)
    }
}

/// Of a line that does not parse, nothing more is certain.
fn off_broken_lines(db: &dyn Db, file: File, mut found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let harmless = [
        SyntaxCode::BlankLine,
        SyntaxCode::RedundantParentheses,
        SyntaxCode::MissingName,
        SyntaxCode::NonameAttribute,
    ];
    let errors = file
        .parse(db)
        .errors
        .iter()
        .filter(|error| error.severity == Severity::Error && !harmless.contains(&error.code));
    let broken: FxHashSet<usize> = errors.map(|error| file.lines(db).line(error.range.start())).collect();
    if !broken.is_empty() {
        found.retain(|found| !broken.contains(&file.lines(db).line(found.range.start())));
    }
    found
}

/// The one notice of a project whose version is newer than any known here.
fn newer_version(db: &dyn Db, file: File) -> Option<Diagnostic> {
    let (_, version) = first_newer(db, file.project(db)).filter(|&(first, _)| first == file)?;
    let message =
        format!("EO {version} is newer than this tool knows, so the project is read as {}", Version::LATEST);
    let first_line = file.lines(db).line_range(0);
    Some(
        Diagnostic::error(Category::Syntax, "newer-version", first_line, message)
            .with_severity(Severity::Hint),
    )
}

#[salsa::tracked(returns(copy))]
fn first_newer(db: &dyn Db, project: Project) -> Option<(File, Version)> {
    let mut versions = project
        .files(db)
        .iter()
        .filter_map(|&file| Some((file, file.stated_version(db).or_else(|| file.clues(db).runtime())?)));
    versions.find(|&(_, version)| version > Version::LATEST)
}
