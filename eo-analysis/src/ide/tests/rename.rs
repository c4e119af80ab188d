use expect_test::expect;

use super::{CLASSIC, Fixture};
use crate::ide;

fn renamed(text: &str, name: &str) -> String {
    let fixture = Fixture::new(text);
    match ide::rename(&fixture.db, fixture.file, fixture.selection.start(), name) {
        Ok(change) if !change.doubts.is_empty() => format!("to confirm: {}", change.doubts[0].1),
        Ok(change) => fixture.after(&change),
        Err(refusal) => refusal.to_string(),
    }
}

const USER: &str =
    "+alias shop.book\n\n[] > app\n  (book 2:price).price.plus (Q.shop.book 3).price > @\n//- shop/book.eo\n";

#[test]
fn a_free_attribute_with_its_labels_and_its_documentation() {
    let book = "# A book.\n# - `price`: In cents.\n\n+package shop\n\n[pri‸ce] > book\n";
    expect![[r#"
        //- app.eo
        +alias shop.book

        [] > app
          (book 2:cents).cents.plus (Q.shop.book 3).cents > @
        //- shop/book.eo
        # A book.
        # - `cents`: In cents.

        +package shop

        [cents] > book
    "#]]
    .assert_eq(&renamed(&format!("{USER}{book}"), "cents"));
}

#[test]
fn an_object_with_its_aliases_and_its_file() {
    expect![[r#"
        //- app.eo
        +alias shop.tome

        [] > app
          (tome 2:price).price.plus (Q.shop.tome 3).price > @
        //- shop/tome.eo
        +package shop

        [price] > tome
    "#]]
    .assert_eq(&renamed(&format!("{USER}+package shop\n\n[price] > bo‸ok\n"), "tome"));
}

#[test]
fn a_package_with_its_folder() {
    expect![[r#"
        //- app.eo
        +alias store.book

        [] > app
          (book 2:price).price.plus (Q.store.book 3).price > @
        //- store/book.eo
        +package store

        [price] > book
    "#]]
    .assert_eq(&renamed(&format!("{USER}+package sh‸op\n\n[price] > book\n"), "store"));
}

#[test]
fn an_alias_alone() {
    expect![[r#"
        //- app.eo
        +alias say org.eolang.io.stdout

        [] > app
          say "a" > @
    "#]]
    .assert_eq(&renamed(
        &format!("+alias out org.eolang.io.stdout\n\n[] > app\n  o‸ut \"a\" > @\n{CLASSIC}"),
        "say",
    ));
}

#[test]
fn all_that_reach_one_free_attribute_together() {
    let text = "[] > app\n  [shape] > paint\n    shape.area > @\n  [] > disc\n    3 > ar‸ea\n  [] > square\n    4 > area\n  [] > land\n    5 > area\n  (paint disc).plus (paint square) > @\n";
    expect![[r#"
        //- app.eo
        [] > app
          [shape] > paint
            shape.surface > @
          [] > disc
            3 > surface
          [] > square
            4 > surface
          [] > land
            5 > area
          (paint disc).plus (paint square) > @
    "#]]
    .assert_eq(&renamed(text, "surface"));
}

#[test]
fn what_would_capture_a_name_is_refused() {
    let cases = [
        "[‸a b] > app\n  a > @\n",
        "[‸a] > app\n  [b] > inner\n    a > @\n",
        "[b] > app\n  [‸a] > inner\n    b > @\n",
        "[] > app\n  [] > base\n    1 > b\n  [] > top\n    base > @\n    2 > ‸a\n  top.b > @\n",
        "[] > app\n  [] > base\n    1 > ‸a\n  [] > top\n    base > @\n    2 > b\n  top.a > @\n",
        "[‸a] > app\n  b > @\n//- b.eo\n[] > b\n",
        "[] > ‸a\n//- b.eo\n[] > b\n",
    ];
    expect![[r#"
        `b` is taken at app.eo:1
        the `b` at app.eo:2 would hide it
        it would capture the `b` at app.eo:3
        it would hide `app.base.b`
        at app.eo:7, `b` already means something else
        it would capture the `b` at app.eo:2
        `b` exists already"#]]
    .assert_eq(&cases.map(|text| renamed(text, "b")).join("\n"));
}

#[test]
fn what_cannot_be_made_complete_is_refused() {
    let cases = [
        "[] > app\n  1.pl‸us 2 > @\n",
        "[any] > app\n  1 > ‸weight\n  any.weight > @\n",
        "[] > app\n  1 > ‸weight\n  2 ]] weight > x\n",
        "[] > app\n  [] > na‸tive /Q.number\n",
        "[] > app\n  nowh‸ere > @\n",
        &format!(
            "[] > app\n  [] > source\n    [max] > re‸ad\n      -- > @\n  QQ.io.copied source source 1 > @\n{CLASSIC}"
        ),
    ];
    expect![[r#"
        `number.plus` belongs to a library
        to confirm: it is not known whether `weight` at app.eo:3 is this one
        `weight` may be used in the broken line at app.eo:3
        the code of an atom, which is not in EO, knows `app.native` by its name
        it is not known what `nowhere` refers to here
        the library takes `app.source.read` by its name"#]]
    .assert_eq(&cases.map(|text| renamed(text, "other")).join("\n"));
}

#[test]
fn a_name_that_the_library_also_uses_is_no_obstacle() {
    assert!(
        renamed("[] > app\n  [si‸ze] > box\n  (box 1).size > @\n", "volume")
            .ends_with("(box 1).volume > @\n")
    );
}

#[test]
fn only_a_name_is_taken_for_a_name() {
    for name in ["", "Big", "a b", "a.b", "@", "1", "../a", "a\n[] > b"] {
        assert!(renamed("[‸a] > app\n", name).contains("is not a name"), "{name}");
    }
}

#[test]
fn a_moved_file_takes_its_object_and_package_along() {
    let fixture = Fixture::new(&format!("{USER}+package shop\n\n[price] > book‸\n"));
    let moved = |path| {
        fixture.after(&ide::move_files(&fixture.db, &[(fixture.file, fixture.folder.path().join(path))]))
    };
    expect![[r#"
        //- app.eo
        +alias shop.tome

        [] > app
          (tome 2:price).price.plus (Q.shop.tome 3).price > @
        //- shop/book.eo
        +package shop

        [price] > tome
    "#]]
    .assert_eq(&moved("shop/tome.eo"));
    expect![[r#"
        //- shop/book.eo
        +package store.paper

        [price] > book
        //- app.eo
        +alias store.paper.book

        [] > app
          (book 2:price).price.plus (Q.store.paper.book 3).price > @
    "#]]
    .assert_eq(&moved("store/paper/book.eo"));
}

#[test]
fn a_rename_follows_parents_and_named_receivers() {
    let renamed = |text: &str| {
        let fixture = Fixture::new(&format!("{text}//- eo.toml\ndialect = \"latest\"\n"));
        fixture.after(&ide::rename(&fixture.db, fixture.file, fixture.selection.start(), "new").unwrap())
    };
    assert_eq!(
        renamed("[o‸ld] > app\n  ^.old > [^] > a\n  outer.old > [^outer] > b\n"),
        "//- app.eo\n[new] > app\n  ^.new > [^] > a\n  outer.new > [^outer] > b\n"
    );
    assert_eq!(
        renamed("[n] > app\n  [^ou‸ter] > a\n    outer.n > @\n    ^.outer.n > [^] > b\n"),
        "//- app.eo\n[n] > app\n  [^new] > a\n    new.n > @\n    ^.new.n > [^] > b\n"
    );
}

#[test]
fn a_record_is_followed_into_a_callback_and_through_a_recursive_list() {
    let text = "[] > app\n  [si‸ze] > crate\n  [size] > bag\n  [top rest] > link\n  \
        [n pile] > grown\n    (n.eq 0).if pile (grown (n.minus 1) (link (crate n) pile)) > @\n  \
        (grown 9 (link (crate 1) 0)).rest.rest.top.size > deep\n  (bag 1).size > other\n  \
        (* (crate 1)).mapped (c.size > [c]) > @\n";
    let after = renamed(text, "room");
    assert_eq!((after.matches("room").count(), after.matches("size").count()), (3, 2), "{after}");
}
