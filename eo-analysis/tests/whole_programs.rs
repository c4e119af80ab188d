//! What only the whole program shows: faults behind callbacks and containers, hidden and unreachable attributes.

mod fixture;

use fixture::Fixture;

const SHELF: &str = "\
--- book.eo\n[title pages] > book\n\
--- chain.eo\n[n item rest] > chain\n  [top below] > link\n  (n.eq 0).if rest (chain (n.minus 1) item (link item rest)) > @\n";

#[test]
fn a_dot_in_a_callee_is_judged_by_all_that_reaches_it() {
    let finds = |name: &str, expected: &[&str]| {
        let app = "[args] > app\n  args.length.eq 1 > is-asked\n  is-asked.if (shown (chain 5 (book \"a\" 1) 0)) 0 > @";
        Fixture::new(&format!(
            "{app}\n{SHELF}--- shown.eo\n[pile] > shown\n  pile.below.below.top.{name} > @"
        ))
        .finds(expected);
    };
    finds("title", &[]);
    finds(
        "titel",
        &["2 Error missing-attribute [titel]: `book` has no attribute `titel`…did you mean `title`?"],
    );
    finds(
        "length",
        &[
            "3 Warning nonconforming-argument",
            "2 Warning missing-attribute [length]: `book` has no attribute `length`",
        ],
    );
}

#[test]
fn a_recursive_container_keeps_its_uses_apart() {
    let finds = |name: &str, expected: &[&str]| {
        let uses = format!(
            "(chain 5 (book \"a\" 1) 0).below.top.pages > a\n  (chain 5 \"text\" 0).below.top.{name} > b"
        );
        Fixture::new(&format!("[] > shelf\n  {uses}\n{SHELF}")).finds(expected);
    };
    finds("length", &[]);
    finds("pages", &["3 …missing-attribute [pages]"]);
}

#[test]
fn a_misspelt_name_is_an_error_on_any_path_and_a_warning_in_a_test_that_must_fail() {
    Fixture::new("[args] > app\n  (args.length.eq 9).if \"/b/\".regex.matchs 0 > @")
        .finds(&["2 Error missing-attribute [matchs]"]);
    Fixture::new("[n] > twice\n  n.times 2 > @\n\n  (twice 1).tims 2 --> stops")
        .finds(&["4 Warning missing-attribute [tims]"]);
}

#[test]
fn a_call_hides_an_attribute_of_its_result() {
    let finds = |lines: &str, expected: &[&str]| {
        Fixture::new(&format!("[] > app\n  [i x] > spot\n  {lines}")).finds(expected)
    };
    finds(
        "((* (spot 1 2)).at 0).i > @",
        &["3 Warning hidden-attribute [i]: `.i` is that of `at`, not of `spot`"],
    );
    finds("((* (spot 1 2)).at 0).@.i > @", &[]);
    finds(
        "[x] > moved\n    spot 0 (x.plus 1) > @\n  (moved 1).x > @",
        &["5 Warning hidden-attribute [x]: `.x` is that of `moved`"],
    );
    // A constructor hands it on, and a decorator is there to have its own.
    finds("[x] > made\n    spot 0 x > @\n  (made 1).x > @", &[]);
    finds("[origin x] > shifted\n    origin > @\n    x.neg > back\n  (shifted (spot 1 2) 3).x > @", &[]);
}

#[test]
fn a_fallback_takes_the_reason() {
    let finds = |fallback: &str, expected: &[&str]| {
        Fixture::new(&format!("[] > app\n  (((map *).found 1).get {fallback}).plus 1 > @")).finds(expected)
    };
    finds("7", &["2 …wrong-body [7]: `get` needs a formation of one argument"]);
    finds("(7 > [why])", &[]);
}

#[test]
fn a_range_is_a_list_only_in_the_versions_that_make_it_one() {
    let text = "# A.\n[] > app\n  # B.\n  [n] > count\n    n > @\n    count (n.plus 1) > next\n  (QQ.structs.range (count 1) 4).is-empty > @";
    Fixture::new(&format!("{text}\n--- eo.toml\ndialect = \"0.52.0\"")).finds(&[]);
}

#[test]
fn an_attribute_that_no_program_reaches_is_a_hint_for_the_editor() {
    let parts = "--- cat.eo\n[] > cat\n  1 > legs\n  [] > tail\n    2 > hairs\n  3 > tested\n\n  cat.tested.eq 3 ++> works\n--- dog.eo\n[] > dog\n  4 > tail";
    let idle = |top: &str| {
        let fixture = Fixture::new(&format!("[] > {top}\n  cat.legs.plus dog.tail > @\n{parts}"));
        fixture.finds(&[]);
        let (db, cat) = (&fixture.db, fixture.file("cat.eo"));
        Vec::from_iter(cat.unreachable(db).iter().map(|it| cat.text(db)[it.range].to_owned()))
    };
    assert_eq!(idle("app"), ["tail"]);
    assert!(idle("part-of-a-library").is_empty());
}

#[test]
fn any_code_but_those_of_syntax_takes_a_level() {
    let finds = |levels: &str, expected: &[&str]| {
        Fixture::new(&format!("[] > app\n  1 > idle\n  1.length > @\n--- eo.toml\n[lints]\n{levels}"))
            .finds(expected);
    };
    finds("missing-attribute = \"off\"", &[]);
    finds(
        "missing-attribute = \"hint\"\nunused-attribute = \"error\"",
        &["2 Error unused-attribute [idle]", "3 Hint missing-attribute"],
    );
}

#[test]
fn what_is_written_to_a_file_is_not_lost() {
    let fixture = Fixture::new(
        "[args] > app\n  [item] > line\n    item.‸title > @\n  line (book \"a\" 1) > text\n  \
         (file (args.at 0)).open \"w\" (f.write ^.text > [^ f] >>) > @\n\
         --- book.eo\n[title pages] > book\n--- eo.toml\ndialect = \"0.63.5\"",
    );
    assert!(fixture.at_cursor().is_certain(&fixture.db));
}
