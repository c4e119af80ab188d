//! The scanner, the incremental parser, the analysis with every lint, the fixes and the exports.

#![no_main]

use std::cell::RefCell;

use eo_analysis::{Database, File, LintSet, Overrides};
use eo_syntax::{Parse, Tree};

thread_local! {
    /// One buffer takes each input as an edit, so that the library is read once.
    static BUFFER: RefCell<(Database, File)> = {
        let mut overrides = Overrides::default();
        (overrides.lint_set, overrides.max_coupling) = (Some(LintSet::Official), Some(1));
        let mut db = Database::new(overrides);
        let file = db.open_untitled("main.eo", "");
        RefCell::new((db, file))
    };
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    BUFFER.with_borrow_mut(|(db, file)| {
        db.set_text(*file, text);
        let (tree, parse) = (file.tree(db), file.parse(db));
        assert!(*parse == Parse::new(&Tree::new(text), parse.dialect), "the incremental parse differs");
        for found in file.diagnostics(db) {
            let _ = &text[found.range];
            found.fix.iter().for_each(|fix| _ = fix.apply(text));
        }
        if file.blocking_errors(db).is_empty() {
            let _ = eo_export::xmir(tree, parse, "main");
            eo_export::phi(parse, None);
            eo_export::object_graph(text, parse, None).to_svg();
        }
    });
});
