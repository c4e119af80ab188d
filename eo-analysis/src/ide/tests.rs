//! A test is one string: files that each start with `//- path`, and `‸` for the cursor or around a selection.

mod assists;
mod completion;
mod reading;
mod rename;

use eo_syntax::{Edit, TextRange, TextSize};

use super::source::Source;
use super::{Change, FileRange};
use crate::{Database, File};

const CLASSIC: &str = "//- eo.toml\ndialect = \"classic\"\n";

struct Fixture {
    db: Database,
    file: File,
    selection: TextRange,
    folder: tempfile::TempDir,
}

impl Fixture {
    fn new(text: &str) -> Fixture {
        let folder = tempfile::tempdir().unwrap();
        let mut marked = None;
        let text = format!("//- eo.toml\ndialect = \"current\"\n//- app.eo\n{text}");
        for (name, content) in
            text.split("//- ").filter_map(|file| file.split_once('\n')).filter(|it| !it.1.is_empty())
        {
            let (path, plain) = (folder.path().join(name), content.replace('‸', ""));
            if let (Some((before, _)), Some((_, after))) = (content.split_once('‸'), content.rsplit_once('‸'))
            {
                marked = Some((
                    path.clone(),
                    TextRange::new(TextSize::of(before), TextSize::of(&plain) - TextSize::of(after)),
                ));
            }
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, plain).unwrap();
        }
        let mut db = Database::default();
        db.load(&[folder.path()]);
        let (path, selection) = marked.expect("a cursor");
        Fixture { file: db.file(&path).unwrap(), db, selection, folder }
    }

    fn ask<T>(&self, query: fn(&dyn crate::Db, File, TextSize) -> T) -> T {
        query(&self.db, self.file, self.selection.start())
    }

    fn whole(&self) -> TextRange {
        TextRange::up_to(TextSize::of(self.file.text(&self.db)))
    }

    /// The text of each place with its file, and in the project with its line.
    fn places(&self, places: impl IntoIterator<Item = FileRange>) -> String {
        let shown = places.into_iter().map(|FileRange { file, range }| {
            let source = Source::new(&self.db, file);
            let place = source.describe(range);
            let place = if source.is_library() { place.split(':').next().unwrap() } else { &place };
            format!("{} {place}", &source.text[range])
        });
        shown.collect::<Vec<_>>().join(", ")
    }

    /// The files that a change touches, as they would be.
    fn after(&self, change: &Change) -> String {
        let name = |path: &std::path::Path| {
            path.strip_prefix(self.folder.path()).unwrap().to_str().unwrap().replace('\\', "/")
        };
        let files = change.edits.iter().map(|(file, edits)| {
            let moved = change.moves.iter().find(|(moved, _)| moved == file);
            let path = moved.map_or(file.path(&self.db), |(_, path)| path);
            format!("//- {}\n{}", name(path), edited(file.text(&self.db), edits))
        });
        files.collect()
    }
}

fn edited(text: &str, edits: &[Edit]) -> String {
    let (mut text, mut edits) = (text.to_owned(), edits.to_vec());
    edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
    edits
        .iter()
        .rev()
        .for_each(|edit| text.replace_range(std::ops::Range::<usize>::from(edit.range), &edit.text));
    text
}
