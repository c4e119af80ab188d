//! What is wrong with a text.

use text_size::TextRange;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Error,
    Warning,
    Hint,
}

/// A fault of syntax. A line has at most one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SyntaxError {
    pub code: SyntaxCode,
    pub severity: Severity,
    /// Never empty, unless the text is.
    pub range: TextRange,
    /// The official parser's words, where it has any.
    pub message: String,
    /// What to do, in plain words.
    pub hint: String,
    pub fix: Option<Fix>,
}

/// A change that mends a fault.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    /// In order, and none overlaps another.
    pub edits: Vec<Edit>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Edit {
    pub range: TextRange,
    pub text: String,
}

macro_rules! codes {
    ($($(#[doc = $doc:literal])+ $code:ident = $name:literal,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum SyntaxCode { $($(#[doc = $doc])+ $code,)* }

        impl SyntaxCode {
            pub const ALL: &[SyntaxCode] = &[$(SyntaxCode::$code,)*];

            /// The stable name that users see.
            pub fn name(self) -> &'static str {
                match self { $(SyntaxCode::$code => $name,)* }
            }
        }
    };
}

codes! {
    /// A tab, or an indent that is not two spaces a level.
    Indentation = "bad-indentation",
    /// A space too many or too few within a line.
    Spacing = "bad-spacing",
    /// A blank line too many or too few.
    BlankLine = "bad-blank-line",
    /// A character that looks like a space, or like nothing.
    InvisibleCharacter = "invisible-character",
    /// Text that cannot stand where it does.
    UnexpectedText = "unexpected-text",
    /// A string, a text block, a parenthesis or a bracket that is not closed.
    Unclosed = "unclosed-delimiter",
    /// A number, a string or bytes that have no value.
    Literal = "invalid-literal",
    /// A comment where the version allows none.
    Comment = "misplaced-comment",
    /// A meta with no name, or below an object.
    Meta = "invalid-meta",
    /// A name after `>` that is missing or not allowed.
    Naming = "invalid-naming",
    /// An attribute with no name.
    MissingName = "missing-name",
    /// A `:label` that is not allowed.
    Binding = "invalid-binding",
    /// A line that cannot continue the one above it, or stand under it.
    Continuation = "invalid-continuation",
    /// An inverse dot or a `*N` that lacks its objects.
    MissingArgument = "missing-argument",
    /// A wrong atom, type or `? >` line.
    Declaration = "invalid-declaration",
    /// Parentheses that change nothing.
    RedundantParentheses = "redundant-parentheses",
    /// A plain dot straight after `?.`.
    FragileDispatch = "fragile-dispatch",
    /// `f a b.c`, which the classic parser reads as `f ((a b).c)`.
    AmbiguousDot = "ambiguous-dot",
    /// Syntax of another version of EO.
    OtherVersion = "other-version",
    /// Nesting past [`crate::MAX_NESTING`].
    TooDeep = "too-deep",
    /// An object with no name, in a version whose parser lets that pass to a later check.
    NonameAttribute = "noname-attribute",
    /// `%` with no `>>` object around it.
    UnboundSelf = "unbound-self",
    /// A formation with no comment, in a version that demands one.
    MissingComment = "missing-comment",
    /// A `.eo` file in a language that is not EO.
    OtherLanguage = "other-language",
}

impl SyntaxError {
    pub(crate) fn new(
        code: SyntaxCode,
        range: TextRange,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> SyntaxError {
        SyntaxError {
            code,
            severity: Severity::Error,
            range,
            message: message.into(),
            hint: hint.into(),
            fix: None,
        }
    }

    pub(crate) fn warning(self) -> SyntaxError {
        SyntaxError { severity: Severity::Warning, ..self }
    }

    pub(crate) fn fixed(self, fix: Fix) -> SyntaxError {
        SyntaxError { fix: Some(fix), ..self }
    }
}

impl Fix {
    /// A fix of one edit.
    pub fn replace(title: impl Into<String>, range: TextRange, text: impl Into<String>) -> Fix {
        Fix { title: title.into(), edits: vec![Edit { range, text: text.into() }] }
    }

    pub fn apply(&self, text: &str) -> String {
        let mut fixed = text.to_owned();
        for edit in self.edits.iter().rev() {
            fixed.replace_range(std::ops::Range::<usize>::from(edit.range), &edit.text);
        }
        fixed
    }
}
