use super::{CLASSIC, Fixture};
use crate::ide;

/// The one file that the assist whose title starts so leaves, if it is offered.
fn applied(title: &str, text: &str) -> Option<String> {
    let fixture = Fixture::new(text);
    let assists = ide::assists(&fixture.db, fixture.file, fixture.selection);
    let assist = assists.into_iter().find(|assist| assist.title.starts_with(title))?;
    Some(fixture.after(&assist.change).split_once('\n')?.1.to_owned())
}

#[track_caller]
fn check(title: &str, before: &str, after: &str) {
    assert_eq!(applied(title, before).as_deref(), Some(after));
    let windows = |text: &str| text.replace('\n', "\r\n");
    if !before.contains("//- ") {
        assert_eq!(applied(title, &windows(before)), Some(windows(after)));
    }
}

#[test]
fn a_missing_attribute_is_created() {
    check(
        "Create",
        "[x] > app\n  gre‸et x 1 > @",
        "[x] > app\n  greet x 1 > @\n  [x arg2] > greet\n    T > @\n",
    );
    check(
        "Create",
        "[] > app\n  book.co‸st > @\n//- book.eo\n[] > book\n",
        "[] > book\n  [] > cost\n    T > @\n",
    );
    check("Add `y` as a free", "[x] > app\n  x.plus ‸y > @\n", "[x y] > app\n  x.plus y > @\n");
    assert_eq!(applied("Create", "[] > app\n  1.nothi‸ng > @\n"), None);
}

#[test]
fn aliases_are_added_sorted_and_removed() {
    let aliased = "+alias org.eolang.io.stdout\n\n# Says.\n[] > app\n  stdout \"a\" > @\n";
    check("Add `+alias", &format!("# Says.\n[] > app\n  std‸out \"a\" > @\n{CLASSIC}"), aliased);
    check("Use an alias", &format!("# Says.\n[] > app\n  QQ.i‸o.stdout \"a\" > @\n{CLASSIC}"), aliased);
    check("Sort", "+alias b.b\n+alias a.a\n\n[] > app‸\n", "+alias a.a\n+alias b.b\n\n[] > app\n");
    check(
        "Remove unused",
        "+alias a.a‸\n+alias b.b\n\n[] > app\n  b > @\n",
        "+alias b.b\n\n[] > app\n  b > @\n",
    );
    check("Remove unused", "+alias a.a‸\n\n[] > app\n", "[] > app\n");
}

#[test]
fn arguments_move_under_the_line_and_back() {
    let (beside, under) =
        ("[f a] > app\n  ‸f a (a.plus 1) > @\n", "[f a] > app\n  ‸f > @\n    a\n    a.plus 1\n");
    check("Put the arguments under", beside, &under.replace('‸', ""));
    check("Put the arguments on", under, &beside.replace('‸', ""));
    check(
        "Put the arguments on",
        "[a] > app\n  ‸eq. > @\n    plus.\n      a\n      1\n    2\n",
        "[a] > app\n  (a.plus 1).eq 2 > @\n",
    );
    assert_eq!(applied("Put the arguments on", "[f] > app\n  ‸f > @\n    [x]\n      x > @\n"), None);
    assert_eq!(
        applied("Put the arguments on", &format!("[f] > app\n  ‸f > @\n    # Why.\n    1\n{CLASSIC}")),
        None
    );
}

#[test]
fn an_expression_is_extracted_and_inlined() {
    let extracted = "[f] > app\n  1.plus 2 > extracted\n  f extracted > @\n";
    check("Extract", "[f] > app\n  f (‸1.plus 2‸) > @\n", extracted);
    check("Extract", "[f] > app\n  f (1.pl‸us 2) > @\n", extracted);
    check("Inline", &extracted.replace("f extra", "f ‸extra"), "[f] > app\n  f (1.plus 2) > @\n");
    let (inline, named) = (
        "[f] > app\n  f > @\n    ‸1.plus\n      2\n",
        "[f] > app\n  1.plus > extracted\n    2\n  f > @\n    ‸extracted\n",
    );
    check("Extract", inline, &named.replace('‸', ""));
    check("Inline", named, &inline.replace('‸', ""));
    check("Inline", "[f] > app\n  7 > ‸n\n  f n n > @\n", "[f] > app\n  f 7 7 > @\n");
}

#[test]
fn what_would_change_the_result_is_not_inlined() {
    for body in [
        "  stdout \"a\" > ‸say\n  f say say > @",
        "  stdout \"a\" > ‸say!\n  f say > @",
        "  stdout \"a\" > ‸say\n  [] > inner\n    say > @",
        "  1 > ‸one\n  f one $.one > @",
        "  1 > ‸one\n  (f one $).one > @",
    ] {
        assert_eq!(applied("Inline", &format!("[f] > app\n{body}\n")), None, "{body}");
    }
}

#[test]
fn an_object_whose_identity_is_asked_for_is_not_extracted() {
    assert_eq!(applied("Extract", &format!("[] > app\n  (2.pl‸us 3).< > @\n{CLASSIC}")), None);
}

const LATEST: &str = "//- eo.toml\ndialect = \"latest\"\n";

#[test]
fn names_of_outer_formations_get_their_parents() {
    check(
        "Inline",
        &format!("[box] > app\n  box.size > ‸n\n  [^] > inner\n    f ^.n > @\n{LATEST}"),
        "[box] > app\n  [^] > inner\n    f ^.box.size > @\n",
    );
    check(
        "Inline",
        &format!("[] > app\n  5 > ‸n\n  n > @\n  [^] > inner\n    ^.n.plus 1 > @\n{LATEST}"),
        "[] > app\n  5 > @\n  [^] > inner\n    5.plus 1 > @\n",
    );
    check(
        "Extract",
        &format!("[n] > app\n  [^] > inner\n    1.plus ‸(^.n.times 2)‸ > @\n{LATEST}"),
        "[n] > app\n  [^] > inner\n    ^.n.times 2 > extracted\n    1.plus extracted > @\n",
    );
    check(
        "Create",
        &format!("[] > app\n  ne‸xt > [^] > inner\n{LATEST}"),
        "[] > app\n  ^.next > [^] > inner\n  [] > next\n    T > @\n",
    );
}

#[test]
fn a_file_that_nothing_pins_keeps_every_version_that_accepts_it() {
    let unpinned = |text: &str| format!("{text}//- eo.toml\n# No pin.\n");
    check(
        "Create",
        &unpinned("[] > app\n  ne‸xt > @\n"),
        "[] > app\n  next > @\n  [] > next\n    \"not written yet\" > @\n",
    );
    // Classic EO would read `f a b.c` as `f ((a b).c)`.
    let vertical = "[f a b] > app\n  ‸f > @\n    a\n    b.c\n";
    assert!(applied("Put the arguments on", vertical).is_some());
    assert_eq!(applied("Put the arguments on", &unpinned(vertical)), None);
}
