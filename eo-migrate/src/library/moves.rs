//! The table of what takes the place of the library's objects and attributes. `moves.txt` explains its rows.

use std::sync::LazyLock;

use eo_syntax::Version;
use rustc_hash::FxHashMap;

use super::Edition;
use super::template::Template;

pub struct Move {
    /// The first version of its range, and the first after it.
    range: Option<(Version, Version)>,
    /// The same for the versions that it leads to, where it does not serve all.
    into: Option<(Version, Version)>,
    /// None where nothing changes.
    pub template: Option<Template>,
    pub doubt: Option<&'static str>,
}

struct Table {
    moves: Vec<Move>,
    by_key: FxHashMap<String, Vec<usize>>,
}

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let mut table = Table { moves: Vec::new(), by_key: FxHashMap::default() };
    for row in include_str!("moves.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (left, right) = row.split_once(" = ").expect("a row has two sides");
        let mut words = left.split(' ');
        let (keys, range, into) =
            (words.next().unwrap_or(left), words.next().map(range), words.next().map(range));
        let (text, doubt) = right.split_once(" ? ").map_or((right, None), |(text, it)| (text, Some(it)));
        expand(keys).into_iter().for_each(|key| table.by_key.entry(key).or_default().push(table.moves.len()));
        table.moves.push(Move {
            range,
            into,
            template: (text != "same").then(|| Template::new(text)),
            doubt,
        });
    }
    table
});

/// The row for a key on the way from one version to another, whose library is `target`.
pub fn find(key: &str, from: Version, to: Version, target: &Edition) -> Option<&'static Move> {
    let holds = |row: &&Move| match row.range {
        _ if row.into.is_some_and(|(first, end)| !(first..end).contains(&to)) => false,
        Some((first, end)) => (first..end).contains(&from) && !(first..end).contains(&to),
        None => !target.has_attribute(key) && target.path(key).is_none(),
    };
    TABLE.by_key.get(key)?.iter().map(|&index| &TABLE.moves[index]).find(holds)
}

/// `0.39-0.58`, `0.28.12-0.35` or `-0.35`, with both ends included.
pub(super) fn range(text: &str) -> (Version, Version) {
    let (first, last) = text.split_once('-').expect("a range has two ends");
    let Version(major, minor, patch) = last.parse().expect("a range ends in a version");
    let is_exact = last.matches('.').count() == 2;
    let end = if is_exact { Version(major, minor, patch + 1) } else { Version(major, minor + 1, 0) };
    (first.parse().unwrap_or(Version(0, 0, 0)), end)
}

/// The keys that a pattern with braces stands for.
pub(super) fn expand(pattern: &str) -> Vec<String> {
    let Some(close) = pattern.find('}') else { return vec![pattern.to_owned()] };
    let open = pattern[..close].rfind('{').expect("braces come in pairs");
    let with = |choice: &str| expand(&format!("{}{choice}{}", &pattern[..open], &pattern[close + 1..]));
    let mut keys: Vec<String> = pattern[open + 1..close].split(',').flat_map(with).collect();
    keys.sort();
    keys.dedup();
    keys
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::Node;

    #[test]
    fn every_row_names_objects_that_exist() {
        let latest = Edition::new(&eo_analysis::Database::default(), Version::LATEST);
        for template in TABLE.moves.iter().filter_map(|row| row.template.as_ref()) {
            template.fill(Some(Node::whole(1)), Vec::new(), &latest).walk(&mut |node| {
                assert!(
                    node.library_id().is_none_or(|id| latest.file(id).is_some()),
                    "{:?}",
                    node.library_id()
                );
                let path = node.global_path();
                assert!(path.is_none_or(|path| crate::support::has(path)), "{path:?}");
            });
        }
    }
}
