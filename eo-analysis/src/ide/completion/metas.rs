//! Completion on a line that starts with `+`.

use eo_syntax::{Feature, TextRange, TextSize};

use super::{Completion, Completions};
use crate::ide::source::{Source, distinct, split};
use crate::ide::symbols::SymbolKind;

const METAS: [(&str, &str); 8] = [
    ("alias", "a short name for an object of another package"),
    ("package", "the package of this file's objects"),
    ("architect", "the e-mail address of the author"),
    ("home", "the address of the project"),
    ("rt", "the runtime that has this file's atoms"),
    ("spdx", "a licence or copyright line"),
    ("unlint", "turns a lint off in this file"),
    ("version", "the version of this object"),
];

pub(super) fn complete(source: Source<'_>, offset: TextSize) -> Completions {
    let words: Vec<&str> = source.before(offset)[1..].split(' ').collect();
    let range = TextRange::new(offset - TextSize::of(words[words.len() - 1]), offset);
    let items = match words[..] {
        [_] => {
            let old_tests =
                (!source.has(Feature::TestAttributes)).then_some(("junit", "this file's objects are tests"));
            let metas = METAS.into_iter().chain(old_tests);
            metas.map(|(name, detail)| Completion::word(name, SymbolKind::Keyword, detail)).collect()
        }
        ["alias", _] | ["alias", _, _] => {
            let others = source.globals(|path| path.contains('.')).filter(|(_, it)| it.file != source.file);
            others.map(|(path, definition)| Completion::attribute(source, &path, definition)).collect()
        }
        ["package", _] => {
            let folder = source.path().parent().and_then(|folder| folder.file_name()?.to_str());
            let globals: Vec<_> = source.globals(|_| true).collect();
            let own =
                globals.iter().filter(|(_, it)| !it.source(source.db).is_library() && it.file != source.file);
            let mut packages =
                distinct(own.map(|(path, _)| split(path).0).chain(folder).filter(|it| !it.is_empty()));
            packages.sort_by_key(|package| Some(split(package).1) != folder);
            packages
                .into_iter()
                .map(|package| Completion::word(package, SymbolKind::Package, "package"))
                .collect()
        }
        _ => Vec::new(),
    };
    Completions { range, items, is_incomplete: false }
}
