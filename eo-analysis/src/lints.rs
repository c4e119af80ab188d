//! The rules of the official linter, under their official names.

mod attributes;
mod comments;
mod edits;
mod files;
mod foreign;
mod formats;
mod inputs;
mod metas;
mod references;
mod rules;
mod unlint;

use std::cell::OnceCell;

use eo_syntax::{
    Attr, AttrId, Expr, ExprId, Fix, Formation, LineIndex, Module, Name, Severity, SourceMap, TextRange,
    Version,
};

use self::references::References;
use self::rules::{RULES, Rule};
use self::unlint::Silence;
use crate::database::Db;
use crate::diagnostic::{Category, Diagnostic};
use crate::file::File;
use crate::names::{Names, Resolution};
use crate::settings::{LintSet, Settings};

/// The name of every lint rule.
pub fn rule_names() -> impl Iterator<Item = &'static str> {
    RULES.iter().map(|rule| rule.name)
}

pub(crate) fn check(db: &dyn Db, file: File, found: &mut Vec<Diagnostic>) {
    let settings = file.settings(db);
    let mut linter = Linter {
        db,
        file,
        text: file.text(db),
        lines: file.lines(db),
        module: file.module(db),
        map: file.source_map(db),
        names: file.names(db),
        version: file.dialect(db).version,
        is_broken: file.parse(db).has_errors(),
        is_strict: false,
        references: OnceCell::new(),
    };
    for rule in RULES {
        let Some(severity) = severity(rule, settings) else { continue };
        linter.is_strict =
            settings.lint_set == LintSet::Official || settings.lint_levels.contains_key(rule.name);
        let silence = Silence::of(linter.module, rule.name);
        let findings = (rule.check)(&linter)
            .into_iter()
            .filter(|finding| !silence.covers(linter.lines.line(finding.range.start()) + 1));
        found.extend(findings.map(|finding| Diagnostic { code: rule.name, severity, ..finding }));
    }
}

/// `None` when the rule is off. The default set only warns: it never fails a program that runs.
fn severity(rule: &Rule, settings: &Settings) -> Option<Severity> {
    match settings.lint_levels.get(rule.name) {
        Some(level) => level.severity(),
        None if settings.lint_set == LintSet::Official => Some(rule.official),
        None => rule.finds_mistakes.then_some(rule.official.max(Severity::Warning)),
    }
}

/// What the rules read.
#[derive(Clone)]
struct Linter<'db> {
    db: &'db dyn Db,
    file: File,
    text: &'db str,
    lines: &'db LineIndex,
    module: &'db Module,
    map: &'db SourceMap,
    names: &'db Names,
    version: Version,
    /// A line does not parse, so the absence of a use proves nothing.
    is_broken: bool,
    /// The rule was asked for, so it reports what is only suspect too.
    is_strict: bool,
    references: OnceCell<References<'db>>,
}

/// What a rule reports. Its code and severity are filled in later.
fn finding(range: TextRange, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Category::Lint, "", range, message)
}

fn with_fix(finding: Diagnostic, fix: impl Into<Option<Fix>>) -> Diagnostic {
    let fix = fix.into();
    Diagnostic { fix_is_safe: fix.is_some(), fix, ..finding }
}

impl<'db> Linter<'db> {
    fn attrs(&self) -> impl Iterator<Item = (AttrId, &'db Attr)> + use<'db> {
        self.module.attrs.iter()
    }

    /// Every formation but the file's own.
    fn formations(&self) -> impl Iterator<Item = (ExprId, &'db Formation)> + use<'db> {
        let module = self.module;
        module
            .exprs
            .iter()
            .filter_map(move |(id, _)| Some((id, module.formation(id).filter(|_| id != module.root)?)))
    }

    /// The formations that are values of attributes.
    fn named_formations(&self) -> impl Iterator<Item = (AttrId, ExprId, &'db Formation)> + use<'db> {
        let module = self.module;
        self.attrs().filter_map(move |(id, attr)| Some((id, attr.value()?, module.formation(attr.value()?)?)))
    }

    fn members(&self, formation: &'db Formation) -> impl Iterator<Item = &'db Attr> + use<'db> {
        let module = self.module;
        formation.attrs.iter().map(move |&attr| &module.attrs[attr])
    }

    fn is_formation(&self, attr: &Attr) -> bool {
        attr.value().is_some_and(|value| self.module.formation(value).is_some())
    }

    /// How a message calls the attribute.
    fn name(&self, attr: AttrId) -> &'db str {
        self.module.attrs[attr].written_name().map_or(">>", Name::as_str)
    }

    fn at_name(&self, attr: AttrId, message: impl Into<String>) -> Diagnostic {
        finding(self.map.attrs[attr].name, message)
    }

    /// A finding about the whole file stands on its first line.
    fn at_top(&self, message: &str) -> Diagnostic {
        finding(self.lines.line_range(0), message)
    }

    /// The path from `Q` that the expression spells, whether or not an object is there.
    fn global_path(&self, id: ExprId) -> Option<String> {
        match (self.names.resolution(id), &self.module.exprs[id]) {
            (Some(Resolution::Global(path) | Resolution::Unknown(path)), _) => Some(path.to_string()),
            (None, Expr::Dispatch { receiver, name, .. }) => {
                Some(format!("{}.{name}", self.global_path(*receiver)?))
            }
            _ => None,
        }
    }

    fn references(&self) -> &References<'db> {
        self.references.get_or_init(|| References::new(self))
    }
}
