//! The places that a pattern can ask for without taking a character.

use std::sync::LazyLock;

use super::properties::shorthand;
use super::set::Set;

/// With `unix`, only `\n` ends a line.
#[derive(Debug, Clone, Copy)]
pub(super) enum Anchor {
    Start,
    End,
    LastMatch,
    LineStart {
        unix: bool,
    },
    LineEnd {
        unix: bool,
    },
    /// The end, or before a line break that is the last thing in the text.
    LastLineEnd {
        unix: bool,
    },
    Boundary {
        words: Words,
        wanted: bool,
    },
}

/// What a word is made of, for its boundary.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Words {
    Ascii,
    /// Letters of every script count, whatever `\w` takes, and so do the marks on them.
    Letters,
    Unicode,
}

pub(super) const LINE_BREAKS: [char; 5] = ['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}'];

static LETTER_OR_DIGIT: LazyLock<Option<Set>> = LazyLock::new(|| Set::table(r"\p{L}\p{Nd}"));
static MARK: LazyLock<Option<Set>> = LazyLock::new(|| Set::table(r"\p{Mn}"));
static WORD: LazyLock<Option<Set>> = LazyLock::new(|| shorthand('w', true));

impl Anchor {
    pub fn holds(self, text: &str, at: usize, last_end: usize) -> bool {
        let (before, after) = text.split_at(at);
        let breaks = |unix| if unix { &LINE_BREAKS[..1] } else { &LINE_BREAKS[..] };
        let splits_break = |unix: bool| !unix && before.ends_with('\r') && after.starts_with('\n');
        match self {
            Anchor::Start => at == 0,
            Anchor::End => after.is_empty(),
            Anchor::LastMatch => at == last_end,
            Anchor::LineStart { unix } => {
                !after.is_empty() && (at == 0 || before.ends_with(breaks(unix)) && !splits_break(unix))
            }
            Anchor::LineEnd { unix } => {
                after.is_empty() || after.starts_with(breaks(unix)) && !splits_break(unix)
            }
            Anchor::LastLineEnd { unix } => {
                let is_last = after.strip_prefix(breaks(unix)) == Some("") || !unix && after == "\r\n";
                after.is_empty() || is_last && !splits_break(unix)
            }
            Anchor::Boundary { words, wanted } => {
                let through_next = &text[..at + after.chars().next().map_or(0, char::len_utf8)];
                let is_next_in_word = !after.is_empty() && ends_in_word(through_next, words);
                (ends_in_word(before, words) != is_next_in_word) == wanted
            }
        }
    }
}

fn ends_in_word(text: &str, words: Words) -> bool {
    let is_in = |set: &Option<Set>, char| set.as_ref().is_some_and(|set| set.has(char));
    match text.chars().next_back() {
        None => false,
        Some(last) if last.is_ascii() || words == Words::Ascii => last.is_ascii_alphanumeric() || last == '_',
        Some(last) if words == Words::Unicode => is_in(&WORD, last),
        Some(_) => {
            text.chars().rfind(|&char| !is_in(&MARK, char)).is_some_and(|base| is_in(&LETTER_OR_DIGIT, base))
        }
    }
}
