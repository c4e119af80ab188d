//! The table of where the library gives something else on some inputs. `edges.txt` explains its rows.

use std::sync::LazyLock;

use eo_syntax::Version;
use rustc_hash::FxHashMap;

use super::moves::{expand, range};
use super::template::Template;

pub struct Edge {
    /// The first version of its range, and the first after it.
    range: (Version, Version),
    into: Option<(Version, Version)>,
    /// It cannot matter where all the facts of one of these are known.
    pub unless: Vec<Vec<&'static str>>,
    pub difference: &'static str,
    pub remedy: Remedy,
}

pub enum Remedy {
    Rewrite(Template),
    Advice(&'static str),
}

type RowsByKey = FxHashMap<String, Vec<usize>>;

static TABLE: LazyLock<(Vec<Edge>, RowsByKey)> = LazyLock::new(|| {
    let lines = include_str!("edges.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let (mut rows, mut by_key) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
    for [head, difference, remedy] in lines.map(str::trim).collect::<Vec<_>>().as_chunks().0 {
        let (head, facts) = head.split_once(" unless ").unwrap_or((head, ""));
        let words: Vec<&str> = head.split(' ').collect();
        expand(words[0]).into_iter().for_each(|key| by_key.entry(key).or_default().push(rows.len()));
        rows.push(Edge {
            range: range(words[1]),
            into: words.get(2).map(|it| range(it)),
            unless: facts.split_terminator(" | ").map(|all| all.split(' ').collect()).collect(),
            difference,
            remedy: match remedy.split_at(2) {
                ("= ", text) => Remedy::Rewrite(Template::new(text)),
                ("? ", text) => Remedy::Advice(text),
                _ => panic!("`{remedy}` is no remedy"),
            },
        });
    }
    (rows, by_key)
});

/// The rows for a key on the way from one version to another, in order.
pub fn find(key: &str, from: Version, to: Version) -> impl Iterator<Item = &'static Edge> + use<> {
    let within = |(first, end): (Version, Version), version| (first..end).contains(&version);
    let rows = TABLE.1.get(key).into_iter().flatten().map(|&index| &TABLE.0[index]);
    rows.filter(move |row| {
        within(row.range, from) && !within(row.range, to) && row.into.is_none_or(|it| within(it, to))
    })
}
