//! The versions that accept a text. A rewrite of a file that nothing pins must suit them all.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::constructs::feature_of;
use crate::{Alone, Clues, Dialect, Feature, Names, Parse, Tree, Version};

/// The first version of each stretch in which no feature comes or goes, the newest first.
static STRETCHES: LazyLock<Vec<Version>> = LazyLock::new(|| {
    let spans = Feature::ALL.iter().flat_map(|feature| feature.spans());
    let edges = spans.flat_map(|(first, last)| [first, last.next()]);
    let mut starts: Vec<Version> = edges.filter(|&start| start <= Version::LATEST).collect();
    starts.sort_by(|left, right| right.cmp(left));
    starts.dedup();
    starts
});

/// The text as each version that it may be of reads it, the newest first, leaving out those that
/// refuse it. A pin leaves one version, and the file's own `+rt` a few. Words and neighbours rule
/// none out: they only make one likely.
pub fn readings(tree: &Tree, dialect: Dialect) -> impl DoubleEndedIterator<Item = Parse> {
    let versions = if dialect.is_pinned() { vec![dialect.version] } else { candidates(tree, dialect) };
    let parses = versions.into_iter().map(move |version| Parse::new(tree, Dialect::pinned(version)));
    parses.filter(move |parse| if dialect.is_pinned() { !parse.has_errors() } else { parse.is_accepted() })
}

impl Dialect {
    /// Whether the file is read as one version alone.
    pub fn is_pinned(self) -> bool {
        self.oldest == self.newest.min(Version::LATEST)
    }
}

fn candidates(tree: &Tree, dialect: Dialect) -> Vec<Version> {
    let used: FxHashSet<Feature> = tree.nodes().filter_map(feature_of).collect();
    let (oldest, newest) = match Clues::new(tree, &|_| false).runtime() {
        Some(_) => (dialect.oldest, dialect.newest),
        None => (Version(0, 0, 0), Version::LATEST),
    };
    let later = STRETCHES.iter().copied().filter(|&start| oldest < start && start <= newest);
    later.chain([oldest]).filter(|version| used.iter().all(|&feature| version.has(feature))).collect()
}

impl Parse {
    /// Whether it has no errors, nor anything that the official parser refuses once it has read the lines.
    pub fn is_accepted(&self) -> bool {
        let (module, version) = (&self.module, self.dialect.version);
        let lacks_parents = || {
            let names = Names::new(module, version, &Alone);
            module.exprs.iter().any(|(id, _)| names.outer_name(module, id).is_some())
        };
        !(self.has_errors()
            || version.has(Feature::SingleObject) && module.objects().len() > 1
            || version.has(Feature::ExplicitParents) && lacks_parents())
    }
}
