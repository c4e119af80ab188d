//! The preserve style, repair, and edits for editors.

use eo_fmt::{Error, Options, document_edits, format, on_type_edits, range_edits};
use eo_syntax::{Dialect, Edit, Fix, TextRange, TextSize, Tree, Version};

fn formatted(text: &str, version: Version) -> Result<String, Error> {
    format(&Tree::new(text), Dialect::pinned(version), &Options::default())
}

fn applied(text: &str, edits: Vec<Edit>) -> String {
    Fix { title: String::new(), edits }.apply(text)
}

#[test]
fn classic_keeps_order_comments_and_notation() {
    let before = "\n# Licence.  Twice. \n\n\n+package  a\n[ x  y ]  >  main  \n  # Why.\n  [] > z\n\n\n\n  plus. >@\n    x\n    ( y.times  2 )\n  \"a  ( b\"  > s";
    let after = "# Licence.  Twice.\n\n+package a\n\n[x y] > main\n  # Why.\n  [] > z\n\n  plus. > @\n    x\n    (y.times 2)\n  \"a  ( b\" > s\n";
    assert_eq!(formatted(before, Version::CLASSIC).as_deref(), Ok(after));
    assert_eq!(formatted(after, Version::CLASSIC).as_deref(), Ok(after));
}

#[test]
fn a_formation_keeps_the_arrows_glued_to_it() {
    let glued = "[] > main\n  foo > @\n    malloc.of 8 [m]>>\n      m > @\n";
    assert_eq!(formatted(glued, Version(0, 57, 0)).as_deref(), Ok(glued));
}

#[test]
fn any_steady_indent_is_mended() {
    let regular = "[x] > main\n  f > @\n    \"\"\"\n    two  spaces \n      deeper\n    \"\"\"\n    01-02-\n    03-04\n  1 > one\n";
    for unit in ["\t", "   ", "    ", "        "] {
        let indented: String = regular
            .lines()
            .map(|line| {
                let levels = (line.len() - line.trim_start().len()).min(4) / 2;
                format!("{}{}\n", unit.repeat(levels), &line[2 * levels..])
            })
            .collect();
        assert_eq!(formatted(&indented, Version::CLASSIC).as_deref(), Ok(regular), "{unit:?}");
        assert_eq!(formatted(&indented, Version::CURRENT), formatted(regular, Version::CURRENT), "{unit:?}");
    }
}

#[test]
fn blank_lines_of_current_eo_are_mended() {
    let before = "# Doc.\n+version 1.0.0\n\n+x\n[] > main\n\n  1 > a\n\n\n  2 > b\n  true ++> works\n\n\n";
    let after = "# Doc.\n\n+version 1.0.0\n+x\n\n[] > main\n  1 > a\n  2 > b\n\n  true ++> works\n";
    assert_eq!(formatted(before, Version::CURRENT).as_deref(), Ok(after));
}

#[test]
fn doubtful_nesting_and_other_errors_are_refused() {
    let refused = [
        "[] > main\n  f > a\n   1\n  2 > b\n",
        "[] > main\n\tf > a\n    1\n",
        "[] > main\n    f > a\n  2 > b\n",
        "[] > main\n  f > a\n      1\n",
        "[] > main\n\u{2003}1 > a\n",
        "[] > main\n    (1.plus 2 > a\n",
        "[] > main\n  f a .b > c\n",
    ];
    for text in refused {
        assert!(
            matches!(formatted(text, Version::CURRENT), Err(Error::Syntax(errors)) if !errors.is_empty()),
            "{text}"
        );
    }
}

#[test]
fn line_endings_stay() {
    assert_eq!(
        formatted("[] > a\r\n  2 > c\r\n  1 > b", Version::CURRENT).unwrap(),
        "[] > a\r\n  1 > b\r\n  2 > c\r\n"
    );
}

#[test]
fn edits_touch_only_what_changes() {
    let text = "[] > main\r\n    f  1 > a\r\n    2 > b \r\n";
    let edits =
        document_edits(&Tree::new(text), Dialect::pinned(Version::CURRENT), &Options::default()).unwrap();
    let removed: Vec<_> = edits.iter().map(|edit| (&text[edit.range], edit.text.as_str())).collect();
    assert_eq!(removed, [("  ", ""), (" ", ""), ("  ", ""), (" ", "")]);
}

#[test]
fn a_range_is_formatted_alone_and_never_by_half_a_move() {
    let in_range = |text: &str, word: &str| {
        let range = TextRange::at(TextSize::new(text.find(word).unwrap() as u32), TextSize::of(word));
        applied(
            text,
            range_edits(&Tree::new(text), Dialect::pinned(Version::CURRENT), &Options::default(), range)
                .unwrap(),
        )
    };
    let text = "[] > main\n  0x10 > a\n  1 > b\n  0x20 > c\n";
    assert_eq!(in_range(text, "0x20"), "[] > main\n  0x10 > a\n  1 > b\n  32 > c\n");
    let unsorted = "[] > main\n  3 > c\n  1 > a\n  2 > b\n";
    assert_eq!(in_range(unsorted, "3 > c"), unsorted);
    assert_eq!(
        in_range("[] > main\n  f  1 > a\n  2 > b\n  f  3 > c\n", "f  1"),
        "[] > main\n  f 1 > a\n  2 > b\n  f  3 > c\n"
    );
}

#[test]
fn a_new_line_is_indented_under_a_line_that_needs_a_body() {
    let typed = |text: &str| applied(text, on_type_edits(text, Version::CURRENT, TextSize::of(text)));
    assert_eq!(typed("[x]  > main \n"), "[x] > main\n  ");
    assert_eq!(typed("[] > a\r\n  if. > @\r\n  "), "[] > a\r\n  if. > @\r\n    ");
    assert_eq!(typed("[] > a\n  seq * > @\n"), "[] > a\n  seq * > @\n    ");
    for text in ["[] > a\n  1 > b\n  ", "# A sentence.\n", "[] > a\n  \"\"\"\n  two  spaces.\n  ", ""] {
        assert_eq!(typed(text), text);
    }
}

#[test]
fn a_lone_carriage_return_is_named_and_not_made_a_line_ending() {
    for text in ["\r ", "[] > a\r \n  1 > b\n", "[] > a\r\r\n"] {
        let Err(Error::Syntax(errors)) = formatted(text, Version::CURRENT) else { panic!("{text:?}") };
        assert!(errors[0].message.contains("carriage return"), "{errors:?}");
    }
}

#[test]
fn quotes_in_a_name_open_no_literal() {
    let tidy = formatted("[] > a\n  1 > b\"\"\"\n  c\"  2  > d", Version(0, 57, 0));
    assert_eq!(tidy.unwrap(), "[] > a\n  1 > b\"\"\"\n  c\" 2 > d\n");
}
