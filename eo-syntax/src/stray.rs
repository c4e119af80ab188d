//! Words for text that fits nowhere.

use text_size::{TextRange, TextSize};

use crate::error::{Fix, SyntaxCode, SyntaxError};
use crate::literal::shortened;

/// What the official parser was waiting for, in its words.
pub(crate) const AT_LINE_START: &str = "line shape not yet implemented in spec parser";
pub(crate) const FOR_VALUE: &str = "expected value";
pub(crate) const FOR_NAME: &str = "expected identifier";
pub(crate) const AFTER_EXPRESSION: &str = "trailing garbage after expression";
pub(crate) const AFTER_SUFFIX: &str = "trailing garbage after name suffix";

/// The error for the stray text that starts at `start`.
pub(crate) fn stray(text: &str, start: TextSize, waiting: &str) -> SyntaxError {
    let rest = rest_of_line(&text[usize::from(start)..]);
    let word = rest.split(' ').next().unwrap_or_default();
    let range = TextRange::at(start, TextSize::of(word));
    // These official words alone would tell a user nothing.
    let message = match waiting {
        AT_LINE_START => format!(
            "a line cannot start with `{}`",
            shortened(word).escape_debug().to_string().replace("\\'", "'")
        ),
        _ => waiting.to_owned(),
    };
    let error = |hint: String| SyntaxError::new(SyntaxCode::UnexpectedText, range, &message, hint);
    let Some(first) = word.chars().next() else {
        return error("the line ends too early".into());
    };
    let shown = shortened(word);
    let stands_alone = waiting == AT_LINE_START || waiting == FOR_VALUE;
    match first {
        '"' if stands_alone => {
            let range = TextRange::at(start, TextSize::of(rest));
            SyntaxError::new(SyntaxCode::Unclosed, range, "unterminated string literal", "close it with `\"`")
        }
        '“' | '”' | '„' | '«' | '»' | '‘' | '’' => {
            let hint =
                format!("`{first}` is a smart quote (U+{:04X}); a string takes the plain `\"`", first as u32);
            let straight = rest.replace(['“', '”', '„', '«', '»', '‘', '’'], "\"");
            error(hint).fixed(Fix::replace(
                "Use plain quotes",
                TextRange::at(start, TextSize::of(rest)),
                straight,
            ))
        }
        '–' | '—' | '−' => {
            error(format!("`{first}` is a typographic dash (U+{:04X}); write `-`", first as u32))
        }
        // This is the one case for which the official tests fix those words.
        '\'' if waiting == AT_LINE_START => error(format!(
            "`{shown}` is in single quotes; a string takes double ones (note: the official parser says \"{waiting}\")"
        )),
        '\'' if stands_alone => error(format!("`{shown}` is in single quotes; a string takes double ones")),
        ']' | ')' | '}' => error(format!("this `{first}` closes nothing; remove it")),
        ',' | ';' => error(format!("EO has no `{first}`: spaces part arguments, and lines part attributes")),
        ':' => error("a binding has no spaces around its colon: `value:name`".into()),
        '=' => error("EO has no `=`: name an object with `value > name`, and compare with `a.eq b`".into()),
        '+' | '-' | '/' | '%' | '<' | '*' if word.len() == 1 => {
            error(format!("EO has no operator `{first}`: write a method, as in `a.plus b`"))
        }
        _ if stands_alone && looks_like_bytes(word) => SyntaxError::new(
            SyntaxCode::Literal,
            range,
            "invalid bytes literal",
            "bytes are pairs of 0-9 and A-F with dashes, such as `1F-` or `CA-FE`",
        ),
        _ if first.is_control() => error(format!("remove the control character U+{:04X}", first as u32)),
        _ if first.is_alphabetic() && !first.is_ascii_lowercase() => {
            error(format!("`{shown}` is no name: a name starts with a small letter, a to z"))
        }
        _ => error(format!("`{shown}` cannot stand here")),
    }
}

/// As much of a line as a message can use, so that a long line of errors takes no quadratic time.
pub(crate) fn rest_of_line(text: &str) -> &str {
    text[..text.floor_char_boundary(1000)].lines().next().unwrap_or_default()
}

fn looks_like_bytes(word: &str) -> bool {
    let pair =
        |part: &str| part.len() <= 3 && part.bytes().all(|b| b.is_ascii_digit() || b.is_ascii_uppercase());
    word.contains('-') && word.split('-').all(pair)
}
