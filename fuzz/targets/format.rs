//! The scanner, the parser and the formatter. A file with no errors must be formatted, must keep
//! its meaning, and must not change again.

#![no_main]

use eo_fmt::{Error, Options, document_edits, equivalent, format, on_type_edits};
use eo_syntax::{Dialect, Fix, Parse, TextSize, Tree, Version};

libfuzzer_sys::fuzz_target!(|text: &str| {
    // A file with a zero byte is refused when it is decoded.
    if text.contains('\0') {
        return;
    }
    let (tree, options) = (Tree::new(text), Options::default());
    let version = [Version::CURRENT, Version::CLASSIC, Version::CURRENT, Version(0, 57, 0)][text.len() % 4];
    let dialect = Dialect::pinned(version);
    on_type_edits(text, version, TextSize::of(text));
    match format(&tree, dialect, &options) {
        Ok(once) => {
            assert!(Parse::new(&tree, dialect).has_errors() || equivalent(text, &once, dialect), "meaning");
            assert_eq!(format(&Tree::new(once.as_str()), dialect, &options).as_ref(), Ok(&once), "twice");
            let edits = document_edits(&tree, dialect, &options).unwrap();
            assert_eq!(Fix { title: String::new(), edits }.apply(text), once, "edits");
        }
        Err(error) => assert!(matches!(error, Error::Syntax(_)), "guard"),
    }
});
