//! Eolian, the interface language of the Enlightenment libraries, whose files also end in `.eo`.

use text_size::{TextRange, TextSize};

use crate::error::{SyntaxCode, SyntaxError};

/// The words that start a declaration with a body in braces.
const WITH_BODY: &[&str] = &["class", "abstract", "mixin", "interface", "struct", "enum", "function"];
/// The words that start a statement that ends in a semicolon.
const STATEMENTS: &[&str] = &["import", "parse", "type", "const", "error", "struct"];

/// The one error of a file whose first statement is Eolian's. No EO starts that way: its first object has a `>`.
pub(crate) fn recognize(text: &str) -> Option<SyntaxError> {
    let code = after_comments(text.trim_start_matches('\u{FEFF}'));
    let (keyword, rest) = code.split_once(char::is_whitespace)?;
    let ends: &[char] = match (WITH_BODY.contains(&keyword), STATEMENTS.contains(&keyword)) {
        (true, true) => &['{', ';'],
        (true, false) => &['{'],
        (false, true) => &[';'],
        (false, false) => return None,
    };
    let head = &rest[..rest.find(ends)?];
    let is_named = head.trim_start().starts_with(|c: char| c.is_ascii_alphabetic() || c == '@');
    (is_named && !head.contains(" >") && !head.contains('"')).then(|| {
        let start = TextSize::of(text) - TextSize::of(code);
        SyntaxError::new(
            SyntaxCode::OtherLanguage,
            TextRange::at(start, TextSize::of(keyword)),
            "this file is in Eolian, the interface language of Enlightenment (EFL), and not in EO",
            "the two languages share only the extension `.eo`; give `eo` the folders that hold EO",
        )
    })
}

/// The text after its leading comments, documentation and `#version` line.
fn after_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let marks = [("/*", "*/"), ("//", "\n"), ("[[", "]]"), ("#", "\n")];
        match marks.iter().find_map(|(open, close)| text.strip_prefix(open)?.split_once(close)) {
            Some((_, rest)) => text = rest,
            None => return text,
        }
    }
}
