use super::{CLASSIC, Fixture, edited};
use crate::ide;

const SHOP: &str = "//- shop/book.eo\n+package shop\n\n# On sale.\n[title price] > book\n  price > @\n  [copies] > cost\n    price.times copies > @\n";

fn fixture(body: &str, dialect: &str) -> Fixture {
    Fixture::new(&format!("[args] > app\n  Q.shop.book \"Dune\" 21 > dune\n{body}\n{SHOP}{dialect}"))
}

fn labels(fixture: &Fixture) -> Vec<String> {
    fixture.ask(ide::completions).items.into_iter().map(|item| item.label).collect()
}

#[test]
fn after_a_dot_own_attributes_come_before_the_decoratees() {
    let places = [
        "  dune.‸",
        "  dune.‸ > @",
        "  dune.co‸ > @",
        "  $.dune.‸",
        "  1.plus dune.‸",
        "  1.plus (dune.‸",
        "  (Q.shop.book 1 2).‸",
        "  dune\n  .‸",
        "  dune\n  .ti‸",
        "  [] > inner\n    ^.dune.‸",
        "  co‸. > @\n    dune",
    ];
    for (place, dialect) in places.into_iter().flat_map(|place| [(place, ""), (place, CLASSIC)]) {
        let labels = labels(&fixture(place, dialect));
        assert!(
            labels.starts_with(&["title", "price", "cost"].map(String::from)),
            "{place} {dialect}: {labels:?}"
        );
        assert!(labels.contains(&"plus".into()), "{place} {dialect}: {labels:?}");
    }
}

#[test]
fn a_package_offers_its_members_alone_and_as_methods() {
    assert_eq!(labels(&fixture("  Q.shop.‸", "")), ["book"]);
    assert!(labels(&fixture("  QQ.‸", CLASSIC)).contains(&"io".into()));
    let items = fixture("  42.‸", "").ask(ide::completions).items;
    let position = |label| items.iter().position(|item| item.label == label).unwrap();
    assert!(position("plus") < position("power"));
    assert_eq!(items[position("power")].snippet.as_ref().unwrap().matches('$').count(), 1);
}

#[test]
fn the_parent_and_the_home_offer_their_attributes() {
    assert_eq!(labels(&fixture("  [x] > inner\n    ^.‸", ""))[..3], ["args", "dune", "inner"]);
    assert_eq!(labels(&fixture("  [x] > inner\n    &.‸", CLASSIC))[..3], ["args", "dune", "inner"]);
}

#[test]
fn names_in_scope_follow_the_indent() {
    assert_eq!(labels(&fixture("  [x] > inner\n    ‸", ""))[..3], ["x", "args", "dune"]);
    assert_eq!(labels(&fixture("  [x] > inner\n    x > @\n  ‸", ""))[..3], ["args", "dune", "inner"]);
    assert_eq!(labels(&fixture("  [x] > inner\n    x.plus ‸", ""))[0], "x");
}

#[test]
fn a_line_with_lines_under_it_offers_inverse_dots() {
    assert!(labels(&fixture("  co‸ > @\n    dune\n    2", "")).contains(&"cost.".into()));
}

#[test]
fn an_object_of_another_package_brings_its_alias() {
    let fixture = fixture("  boo‸", CLASSIC);
    let item = fixture.ask(ide::completions).items.into_iter().find(|item| item.label == "book").unwrap();
    assert!(
        edited(fixture.file.text(&fixture.db), item.alias.as_slice())
            .starts_with("+alias shop.book\n\n[args]")
    );
    assert_eq!(item.snippet.unwrap(), "book ${1:title} ${2:price}");
    assert_eq!(item.documentation.to_plain_text(), "On sale.");
}

#[test]
fn a_colon_offers_the_free_attributes_that_are_left() {
    assert_eq!(labels(&fixture("  Q.shop.book 1:‸", "")), ["title", "price"]);
    assert_eq!(labels(&fixture("  Q.shop.book 1:title 2:p‸ > @", "")), ["price"]);
    assert_eq!(labels(&fixture("  Q.shop.book > @\n    1:price\n    2:‸", "")), ["title"]);
}

#[test]
fn metas_and_their_paths() {
    assert!(labels(&Fixture::new("+al‸\n")).contains(&"alias".into()));
    assert!(labels(&Fixture::new(&format!("+alias sh‸\n{SHOP}"))).contains(&"shop.book".into()));
}

#[test]
fn older_names_come_last() {
    let items = fixture("  42.‸", CLASSIC).ask(ide::completions).items;
    assert!(items.iter().find(|item| item.label == "add").unwrap().is_deprecated);
    assert!(items.is_sorted_by_key(|item| item.is_deprecated));
}

#[test]
fn nothing_is_offered_in_text_or_for_a_new_name() {
    for place in ["  \"dune.‸\" > a", "  \"dune.‸", "  # dune.‸", "  1 > d‸", "  [d‸] > a", "  4‸"]
    {
        assert_eq!(labels(&fixture(place, "")), [""; 0], "{place}");
    }
}

#[test]
fn an_outer_name_comes_with_its_parents_where_the_version_needs_them() {
    let text = "[size] > app\n  1 >> hidden\n  [^ own] > inner\n    [^] > deep\n      ‸\n";
    let latest = labels(&Fixture::new(&format!("{text}//- eo.toml\ndialect = \"latest\"\n")));
    assert_eq!(latest[..6], ["^.own", "^.deep", "^.^.size", "hidden", "^.^.inner", "app"]);
    assert!(!latest.contains(&"size".to_owned()) && labels(&Fixture::new(text)).contains(&"size".to_owned()));
}

#[test]
fn an_argument_of_a_program_offers_what_a_string_has() {
    let labels = labels(&fixture("  dune > @\n  (args.at 0).‸", ""));
    assert!(labels.contains(&"trimmed".into()) && !labels.contains(&"plus".into()), "{labels:?}");
}

#[test]
fn a_half_typed_line_knows_what_its_callers_pass() {
    for line in ["b.‸", "b.‸ 2 > @", "(b.cost 1).plus (b.‸ 2) > @", "b.‸.plus 1 > @"] {
        let body = format!("  [b] > sold\n    {line}\n  (* dune).mapped sold > @");
        assert!(labels(&fixture(&body, "")).contains(&"cost".into()), "{line}");
    }
    for line in
        ["(* dune).mapped (1.plus b.‸ > [b]) > @", "dune.cost > c\n  (* dune).mapped (b.‸.neg > [b]) > @"]
    {
        assert!(labels(&fixture(&format!("  {line}"), "")).contains(&"cost".into()), "{line}");
    }
    assert!(labels(&fixture("  \"/a/\".regex.‸", "")).contains(&"matches".into()));
}

#[test]
fn an_argument_that_nothing_supplies_is_known_by_what_is_asked_of_it() {
    let offered = |asked: &str| {
        labels(&fixture(&format!("  [b] > sold\n    b.{asked} > known\n    known.plus b.‸"), ""))
    };
    assert_eq!(offered("cost")[..3], ["cost", "title", "price"]);
    assert_eq!(offered("novel")[0], "novel");
}
