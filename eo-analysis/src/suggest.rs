//! The nearest name to a misspelled one.

use std::cell::Cell;

use eo_syntax::Module;

/// How many searches one file may still make. Each reads every name, so a large file full of errors gets few.
pub(crate) struct Budget(Cell<usize>);

impl Budget {
    pub fn new(module: &Module) -> Budget {
        Budget(Cell::new((200_000 / module.attrs.len().max(1)).clamp(10, 200)))
    }

    /// Whether one more search may be made.
    pub fn take(&self) -> bool {
        self.0.replace(self.0.get().saturating_sub(1)) > 0
    }
}

/// The candidate that the fewest slips of the keyboard turn into `written`; of equals, the first.
pub(crate) fn nearest<'a>(written: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = written.chars().count();
    if length > 200 {
        return None;
    }
    let limit = (length + 1).div_euclid(3).max(1);
    let plain = |name: &str| name.replace(['-', '_'], "").to_lowercase();
    let written_plain = plain(written);
    let near = candidates
        .into_iter()
        .filter(|name| *name != written && name.len().abs_diff(written.len()) <= 4 + limit);
    let scored = near.filter(|name| name.starts_with(char::is_alphabetic)).map(|name| {
        let distance = if plain(name) == written_plain { 0 } else { strsim::osa_distance(written, name) };
        (distance, name)
    });
    scored
        .filter(|&(distance, _)| distance <= limit && distance < length)
        .min_by_key(|pair| pair.0)
        .map(|pair| pair.1)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn finds_a_slip_and_nothing_far() {
        assert_eq!(nearest("lenght", ["left", "length"]), Some("length"));
        assert_eq!(nearest("asBytes", ["as-bool", "as-bytes"]), Some("as-bytes"));
        assert_eq!(nearest("x", ["y"]), None);
        assert_eq!(nearest("banana", ["length"]), None);
    }
}
