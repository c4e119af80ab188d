//! The canonical style, and the places where it departs from the official printer to keep the meaning.

use eo_fmt::{Error, Options, Style, equivalent, format};
use eo_syntax::{Dialect, MAX_NESTING, Tree, Version};

fn formatted_with(text: &str, options: &Options) -> Result<String, Error> {
    format(&Tree::new(text), Dialect::pinned(Version::CURRENT), options)
}

#[track_caller]
fn check(before: &str, after: &str) {
    for text in [before, after] {
        assert_eq!(formatted_with(text, &Options::default()).as_deref(), Ok(after));
    }
}

#[track_caller]
fn unchanged(text: &str) {
    check(text, text);
}

fn same(left: &str, right: &str) -> bool {
    equivalent(left, right, Dialect::pinned(Version::CURRENT))
}

#[test]
fn attributes_are_ordered_and_tests_come_last() {
    check(
        "[x] > main\n  2 > b\n\n  [] -> fails\n    T > @\n\n  [] +> works\n    true > @\n  1 > a\n  a.plus b > @\n",
        "[x] > main\n  a.plus b > @\n  1 > a\n  2 > b\n\n  true ++> works\n\n  T --> fails\n",
    );
}

#[test]
fn the_cheapest_layout_wins() {
    check("[x] > twice\n  times. > @\n    x\n    2\n", "x.times > [x] > twice\n  2\n");
    check(
        "[] > main\n  seq (* (stdout \"a\") (stdout \"b\")) > @\n  1 > one\n",
        "[] > main\n  seq * > @\n    stdout \"a\"\n    stdout \"b\"\n  1 > one\n",
    );
}

#[test]
fn width_and_penalties_are_settings() {
    let text = "[x] > main\n  x.plus 1000000 > a\n  1 > b\n";
    assert_eq!(formatted_with(text, &Options::default()).unwrap(), text);
    let narrow = Options { width: 12, ..Options::default() };
    assert_eq!(formatted_with(text, &narrow).unwrap(), "[x] > main\n  x.plus > a\n    1000000\n  1 > b\n");
    let vertical = "[x] > twice\n  times. > @\n    x\n    2\n";
    assert_eq!(
        formatted_with(vertical, &Options { style: Some(Style::Preserve), ..narrow }).unwrap(),
        vertical
    );
}

#[test]
fn names_literals_and_the_header_take_their_short_forms() {
    check(
        "#Two\n#\n# lines.\n\n+alias out io.out\n\n[x] > main\n  [] > inner\n    Q.f ^.x > @\n    0x10 > n\n    \"\\u0041\\t\" > s\n  out > z\n",
        "# Two\n#\n# lines.\n\n+alias io.out\n\n[x] > main\n  [] > inner\n    f x > @\n    16 > n\n    \"A\\t\" > s\n  io.out > z\n",
    );
}

#[test]
fn private_attributes_move_to_where_they_are_used() {
    check("[a] > main\n  7.plus b > @\n  a >> b\n", "7.plus a > [a] > main\n");
    check(
        "[a] > main\n  f b b > @\n  g a >> b\n  1 > c\n",
        "[a] > main\n  f > @\n    g a >> b\n    b\n  1 > c\n",
    );
}

#[test]
fn what_the_official_printer_damages_is_kept() {
    unchanged("# Keeps the dot.\n\nbox?.lid?.size > [box] > peek\n");
    unchanged("[] > main\n  f > @\n    01-02-\n    03-04 > named\n");
    unchanged("[] > main\n  base > @\n  $.inherited > x\n");
    unchanged("+alias io.out\n\nQ.out > [] > main\n");
    unchanged("[] > main\n  ? >> first\n  ? > second\n  first > @\n");
    unchanged("[] > main\n  1 > a\n  f > b\n    g:label\n      1\n");
    unchanged("[] > main\n  1 > a\n  \"text\" 1 > b\n");
    unchanged("[] > main\n  1 > a\n  f > b\n    % n > [n] >>\n");
    unchanged("[] > main\n  1 > a\n  b.next >> b\n");
    unchanged("[] > main\n  f > b\n    []\n    .not:x\n  1 > a\n");
}

#[test]
fn a_program_with_no_canonical_form_keeps_its_own() {
    check("+alias say Out\n\n[] > main\n    say 1 > @\n", "+alias say Out\n\n[] > main\n  say 1 > @\n");
    unchanged("[] > main\n  $. a.b > @\n");
    unchanged("+[x >y\n");
}

#[test]
fn the_guard_tells_meanings_apart() {
    let base = "# Note.\n\n[a] > main\n  f a c c > @\n  g a >> c!\n  5 >> unused\n";
    assert!(same(base, "#Note.\n\n[a] > main\n  5 >> other\n  f > @\n    $.a\n    g a >> k!\n    k\n"));
    let changes = [
        ("# Note.\n\n", ""),
        ("Note", "Not"),
        ("  5 >> unused\n", ""),
        ("5 >>", "6 >>"),
        (">> unused", "> unused"),
        ("c!", "c"),
        ("f a c c", "f c a c"),
        ("f a c c", "f a c (g a)!"),
        ("f a", "f Q.a"),
        ("f a", "f $?.a"),
        ("[a]", "[a b]"),
        ("f a", "(f a"),
    ];
    for (old, new) in changes {
        let changed = base.replace(old, new);
        assert!(!same(base, &changed) && !same(&changed, base), "{changed}");
    }
}

#[test]
fn the_guard_sees_into_private_attributes_that_only_use_each_other() {
    let base = "[] > main\n  [] >> a\n    b > @\n    1 >> unused\n  a.next >> b\n";
    assert!(same(base, "[] > main\n  a.next >> b\n  [] >> a\n    1 >> unused\n    b > @\n"));
    assert!(!same(base, &base.replace("1 >>", "2 >>")));
}

#[test]
fn the_deepest_nesting_is_formatted_on_a_small_stack() {
    let depth = MAX_NESTING - 10;
    let nested = format!("[] > main\n  {}x{} > a\n", "f (".repeat(depth) + "g ", ")".repeat(depth));
    let chained = format!("[] > main\n  (f 1){} > a\n", ".next".repeat(depth));
    for text in [nested, chained] {
        assert!(same(&text, &formatted_with(&text, &Options::default()).unwrap()));
    }
}

#[test]
fn a_nameless_object_that_starts_with_itself_keeps_the_sign() {
    unchanged("% >>!\n");
}
