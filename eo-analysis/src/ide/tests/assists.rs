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

#[test]
fn a_signature_changes_at_every_call() {
    let text = "[] > app\n  [a ‸b] > f\n    a > @\n  f (f 1 2) 3 > x\n  f > y\n    x.plus\n      4\n    5\n  f 6:b 7:a > z\n";
    let after = |head, x, y, z| {
        format!("[] > app\n  [{head}] > f\n    a > @\n  {x} > x\n  f > y\n    {y}\n  {z} > z\n")
    };
    check("Move `b` before", text, &after("b a", "f 3 (f 2 1)", "5\n    x.plus\n      4", "f 6:b 7:a"));
    check("Remove `b`", text, &after("a", "f (f 1)", "x.plus\n      4", "f 7:a"));
    check(
        "Add a free",
        text,
        &after("a b extra", "f (f 1 2 0) 3 0", "x.plus\n      4\n    5\n    0", "f 6:b 7:a 0:extra"),
    );
}

#[test]
fn a_signature_stays_where_a_call_cannot_follow() {
    for rest in ["f 1 > half\n  half 2 > @", "(* 1).reduced 0 f > @"] {
        assert_eq!(applied("Move `b`", &format!("[] > app\n  [a ‸b] > f\n    a > @\n  {rest}\n")), None);
    }
    assert_eq!(applied("Remove `a`", "[] > app\n  [‸a b] > f\n    a > @\n  f 1 2 > @\n"), None);
}

#[test]
fn an_object_moves_to_its_own_file_unless_it_needs_those_around() {
    let moved = |body: &str| {
        let fixture = Fixture::new(&format!("[rate] > app\n  [n] > st‸ep\n    {body} > @\n  step 1 > @\n"));
        let assists = ide::assists(&fixture.db, fixture.file, fixture.selection);
        let change = assists.into_iter().find(|it| it.title.ends_with("a file of its own"))?.change;
        Some(fixture.after(&change) + &change.new_files[0].1)
    };
    assert_eq!(
        moved("^.step n").unwrap(),
        "//- app.eo\n[rate] > app\n  step 1 > @\n[n] > step\n  step n > @\n"
    );
    assert_eq!([moved("n.times rate"), moved("^")], [None, None]);
}
