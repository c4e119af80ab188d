//! What the analysis tells its user.

use std::path::PathBuf;

use eo_syntax::{Fix, Severity, TextRange};

use crate::file::File;

/// A finding in a source file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    pub category: Category,
    /// A stable kebab-case name, which `eo explain` knows.
    pub code: &'static str,
    pub severity: Severity,
    pub range: TextRange,
    pub message: String,
    /// What to do about it.
    pub hint: Option<String>,
    /// Other places that explain it, in the order to read them.
    pub related: Vec<Related>,
    pub fix: Option<Fix>,
    /// The fix needs no judgement, so `eo check --fix` applies it.
    pub fix_is_safe: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Related {
    pub file: File,
    pub range: TextRange,
    pub message: String,
}

/// Which check made a finding: the `kind` of `eo check --format json`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Category {
    Syntax,
    Name,
    Shape,
    Coupling,
    Lint,
}

/// A finding in a file that is no EO source, such as `eo.toml`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Notice {
    pub path: PathBuf,
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    pub code: &'static str,
    pub severity: Severity,
    pub message: String,
}

impl std::fmt::Display for Notice {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}:{}:{}: {}", self.path.display(), self.line, self.column, self.message)
    }
}

impl Category {
    pub fn name(self) -> &'static str {
        match self {
            Category::Syntax => "syntax",
            Category::Name => "name",
            Category::Shape => "shape",
            Category::Coupling => "coupling",
            Category::Lint => "lint",
        }
    }
}

impl Diagnostic {
    /// The message and the hint, for a place that shows one text.
    pub fn full_message(&self) -> String {
        match &self.hint {
            Some(hint) => format!("{}; {hint}", self.message),
            None => self.message.clone(),
        }
    }

    pub(crate) fn error(
        category: Category,
        code: &'static str,
        range: TextRange,
        message: impl Into<String>,
    ) -> Diagnostic {
        Diagnostic {
            category,
            code,
            severity: Severity::Error,
            range,
            message: message.into(),
            hint: None,
            related: Vec::new(),
            fix: None,
            fix_is_safe: false,
        }
    }

    pub(crate) fn with_severity(self, severity: Severity) -> Diagnostic {
        Diagnostic { severity, ..self }
    }

    pub(crate) fn with_hint(self, hint: impl Into<String>) -> Diagnostic {
        Diagnostic { hint: Some(hint.into()), ..self }
    }

    pub(crate) fn with_related(
        mut self,
        file: File,
        range: TextRange,
        message: impl Into<String>,
    ) -> Diagnostic {
        self.related.push(Related { file, range, message: message.into() });
        self
    }

    /// Offers `nearest` in place of the name at the diagnostic's range.
    pub(crate) fn with_nearest(self, nearest: Option<&str>) -> Diagnostic {
        let Some(nearest) = nearest else { return self };
        let fix = Fix::replace(format!("Change to `{nearest}`"), self.range, nearest);
        Diagnostic { fix: Some(fix), ..self.with_hint(format!("did you mean `{nearest}`?")) }
    }
}
