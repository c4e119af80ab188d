//! Syntax errors: one for each fault, at its place, with its cause.

use eo_syntax::{Dialect, Encoding, LineIndex, MAX_FILE_SIZE, Parse, Severity, Tree, Version, decode, parse};

fn lines(text: &str, parsed: &Parse) -> Vec<String> {
    let index = LineIndex::new(text);
    let line = |error: &eo_syntax::SyntaxError| {
        assert!(!error.range.is_empty() && !error.hint.is_empty(), "{error:?}");
        format!(
            "{} {:?} {}: {}; {}",
            index.line(error.range.start()) + 1,
            error.severity,
            error.code.name(),
            error.message,
            error.hint
        )
    };
    parsed.errors.iter().map(line).collect()
}

#[track_caller]
fn only(version: &str, text: &str, start: &str, words: &str) {
    let found = lines(text, &parse(text, version.parse().unwrap()));
    assert!(found.len() == 1 && found[0].starts_with(start) && found[0].contains(words), "{found:#?}");
}

#[test]
fn a_habit_of_indentation_is_one_error() {
    let body =
        |unit: &str| format!("[] > app\n{unit}[x] > f\n{unit}{unit}x > @\n{unit}f > @\n{unit}{unit}1\n");
    for version in ["current", "classic"] {
        only(version, &body("\t"), "2 Error bad-indentation", "tab character in leading whitespace");
        only(version, &body("    "), "2 Error bad-indentation", "indented by 4");
        only(version, &body("   "), "2 Error bad-indentation", "unexpected odd indent");
        only(version, &body(" "), "2 Error bad-indentation", "unexpected odd indent");
        only(version, &body("\u{A0}\u{A0}"), "2 Error invisible-character", "U+00A0 (no-break space)");
    }
}

#[test]
fn one_misplaced_line_is_one_error() {
    only("current", "[] > a\n  1 > b\n   2 > c\n  b > @\n", "3 Error", "unexpected odd indent");
    only("current", "[] > a\n  f > b\n    1\n 2 > c\n  b > @\n", "4 Error", "unexpected odd indent");
    only("current", "[] > a\n   [x] > f\n    x > @\n  f 1 > @\n", "2 Error", "unexpected odd indent");
    only(
        "current",
        "[] > a\n  f > @\n      1\n    2\n",
        "3 Error",
        "indent increased by more than one level",
    );
    only("current", "  [] > a\n    1 > @\n", "1 Error", "must start at indent 0");
}

#[test]
fn stray_characters_are_named() {
    only("current", "[] > a\n  f “hi” > @\n", "2 Error unexpected-text", "smart quote (U+201C)");
    only("current", "[] > a\n  ) > b\n", "2 Error unexpected-text", "`)`");
    only("current", "[] > a\n  f\u{200B} 1 > @\n", "2 Error invisible-character", "zero-width space");
    only("current", "[] > a\n  f 1, 2 > @\n", "2 Error unexpected-text", "EO has no `,`");
    only("current", "[] > a\n  x + 1 > @\n", "2 Error unexpected-text", "a.plus b");
    only("current", "[] > a\n  True > @\n", "2 Error unexpected-text", "`True` is no name");
    only("current", "[] > a\n  \"open > @\n", "2 Error unclosed-delimiter", "unterminated string literal");
    only(
        "current",
        "[] > a\n  \"\"\"\n  text\n",
        "2 Error unclosed-delimiter",
        "unclosed text block opened at line 2",
    );
    only("current", "[x > a\n  x > @\n", "1 Error unclosed-delimiter", "`[`");
    only("current", "[] > a\r  1 > @\r", "1 Error invisible-character", "carriage return");
    assert_eq!(parse("# a\u{A0}b\n\n[] > a\n  \"c\u{2003}d\" > @\n", Version::CURRENT).errors, []);
}

#[test]
fn numbers_that_cannot_be_held() {
    only(
        "current",
        "[] > a\n  0x20000000000001 > @\n",
        "2 Error invalid-literal",
        "write 9007199254740992 instead",
    );
    only("current", "[] > a\n  0.12345678901234567890 > @\n", "2 Error", "write 0.12345678901234568 instead");
    only("classic", "[] > a\n  -9223372036854775809 > @\n", "2 Error", "does not fit 64 bits");
    assert_eq!(
        parse("[] > a\n  * 1.50 0.1 1.0e300 4.9e-324 1152921504606846976 > @\n", Version::CURRENT).errors,
        []
    );
}

#[test]
fn syntax_of_another_version_gives_todays_spelling() {
    only("current", "[] > a\n  TRUE > @\n", "2 Error other-version", "write `true` or `false`");
    only("current", "[] > a\n  &.x > @\n", "2 Error other-version", "up to 0.37; write `^`");
    only("current", "[] > a\n  f ...xs > @\n", "2 Error other-version", "pass one tuple");
    only("classic", "[] > a\n  x?.y > @\n", "2 Error other-version", "came with EO 0.62.0");
    only("classic", "[] > a\n  b>c > @\n", "2 Error other-version", "more than letters");
    only("0.50.0", "[] > a\n  x' > @\n", "2 Error other-version", "up to 0.35");
}

#[test]
fn every_fix_mends_its_error() {
    for (text, mended) in [
        ("[] > a\n  2.plus (f 1) 5\n  .neg > @\n", "[] > a\n  2.plus\n    f 1\n    5\n  .neg > @\n"),
        ("[] > a\n  f (1) > @\n", "[] > a\n  f 1 > @\n"),
        ("[] > a\n  f “hi” > @\n", "[] > a\n  f \"hi\" > @\n"),
        ("[] > a\r\n  1 > @\r\n  true ++> t\r\n", "[] > a\r\n  1 > @\r\n\r\n  true ++> t\r\n"),
        ("[] > a\n\u{2003}\u{2003}007 > @\n", "[] > a\n  007 > @\n"),
        ("[] > a\n  -007 > @\n", "[] > a\n  -7 > @\n"),
    ] {
        assert_eq!(parse(text, Version::CURRENT).errors[0].fix.as_ref().unwrap().apply(text), mended);
    }
}

#[test]
fn what_only_the_specification_forbids_is_a_warning() {
    only("current", "[] > a\n  \"\\d\" > @\n", "2 Warning", "unknown escape");
    only("current", "[] > a /Q.number\n  1 > b\n", "2 Warning", "atom may contain only test attributes");
    only("current", "[] > a\n  1 > @ \n", "2 Warning", "trailing white space");
}

#[test]
fn a_rule_that_a_plausible_version_lacks_is_only_a_warning() {
    let severity = |text: &str| {
        let tree = Tree::new(text);
        Parse::new(&tree, Dialect::detect(&tree)).errors.first().map(|error| error.severity)
    };
    assert_eq!(severity("[] > a\n  1 > b\n\n  b > @\n"), Some(Severity::Warning));
    assert_eq!(severity("[] > a\n  x?.y > b\n\n  b > @\n"), Some(Severity::Error));
    assert_eq!(severity("[] > a\n  TRUE > b\n\n  b > @\n"), None);
}

#[test]
fn nesting_is_refused_past_the_limit_and_never_overflows() {
    let indented =
        |depth: usize| (0..=depth).map(|level| format!("{}[] > a\n", "  ".repeat(level))).collect::<String>();
    let grouped = |depth: usize| format!("{}1{} > a\n", "f (f ".repeat(depth), ")".repeat(depth));
    let dotted = |depth: usize| format!("x{} > a\n", ".y".repeat(depth));
    let continued = |depth: usize| format!("x\n{}.y > a\n", ".y\n".repeat(depth - 1));
    for build in [&indented as &dyn Fn(usize) -> String, &grouped, &dotted, &continued] {
        assert_eq!(parse(&build(1000), Version::CURRENT).errors, []);
        for depth in [1001, 3000] {
            let found = lines(&build(depth), &parse(&build(depth), Version::CURRENT));
            assert!(
                found.len() == 1 && found[0].contains("deeper than 1000 levels"),
                "{:?}",
                &found[..found.len().min(3)]
            );
        }
    }
    assert!(parse(&"(".repeat(200_000), Version::CURRENT).has_errors());
}

#[test]
fn encodings_round_trip_or_name_the_place() {
    let text = "[] > café\r\n";
    for encoding in [Encoding::Utf8, Encoding::Utf8WithBom, Encoding::Utf16Le, Encoding::Utf16Be] {
        assert_eq!(decode(&encoding.encode(text)), Ok((text.into(), encoding)));
    }
    let refusal = |bytes: &[u8]| decode(bytes).unwrap_err().to_string();
    assert!(refusal(b"[] > a\n  \"caf\xE9\" > @\n").starts_with("2:7: byte 0xE9 is not UTF-8"));
    assert!(refusal(b"\x7FELF\x02\0\0").contains("binary"));
    assert!(refusal(b"[\0]\0").contains("UTF-16"));
    assert!(refusal(&vec![b'\n'; MAX_FILE_SIZE + 1]).contains("16 MiB"));
}

#[test]
fn an_atom_cannot_give_a_list_of_types() {
    for version in ["classic", "current"] {
        only(version, "[] > size /{int  int\n", "1 Error", "an atom gives one type");
    }
}
