//! The guard of fixes and code actions in a file that nothing pins.

use eo_syntax::{Dialect, Edit, Parse, SyntaxCode, Tree, Version, readings};

use crate::database::Db;
use crate::file::{File, Source};

impl File {
    /// Whether the versions that accept the file would accept it after the edits too.
    pub fn admits(self, db: &dyn Db, edits: &[Edit]) -> bool {
        let versions = self.bounding_versions(db);
        if versions.is_empty() {
            return true;
        }
        let Some(after) = edited(self.text(db), edits).map(Tree::new) else { return false };
        let stray_dots =
            |parse: &Parse| parse.errors.iter().filter(|it| it.code == SyntaxCode::AmbiguousDot).count();
        versions.iter().map(|&version| Dialect::pinned(version)).all(|dialect| {
            let new = Parse::new(&after, dialect);
            new.is_accepted()
                && (stray_dots(&new) == 0
                    || stray_dots(&new) <= stray_dots(&Parse::new(self.tree(db), dialect)))
        })
    }

    /// The newest and the oldest version that accept a file which nothing pins, and the classic one,
    /// whose dots reach back. Syntax that these have, those between have too.
    pub(crate) fn bounding_versions(self, db: &dyn Db) -> &[Version] {
        bounding_versions(db, self.0)
    }
}

#[salsa::tracked(returns(deref))]
fn bounding_versions(db: &dyn Db, source: Source) -> Vec<Version> {
    let (tree, dialect) = (File(source).tree(db), File(source).dialect(db));
    if dialect.is_pinned() {
        return Vec::new();
    }
    let mut all = readings(tree, dialect).map(|parse| parse.dialect.version);
    let mut versions: Vec<Version> = [all.next(), all.next_back()].into_iter().flatten().collect();
    if matches!(versions[..], [newest, oldest] if (oldest..newest).contains(&Version::CLASSIC))
        && Parse::new(tree, Dialect::pinned(Version::CLASSIC)).is_accepted()
    {
        versions.push(Version::CLASSIC);
    }
    versions
}

/// The text after edits in any order; `None` if two overlap.
pub(crate) fn edited(text: &str, edits: &[Edit]) -> Option<String> {
    let mut ordered: Vec<&Edit> = edits.iter().collect();
    ordered.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
    let (mut result, mut done) = (String::with_capacity(text.len()), 0);
    for edit in ordered {
        result.extend([text.get(done..edit.range.start().into())?, &edit.text]);
        done = edit.range.end().into();
    }
    Some(result + &text[done..])
}
