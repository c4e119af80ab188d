//! What names refer to, and the errors of names.

mod fixture;

use fixture::Fixture;

#[test]
fn the_innermost_attribute_wins() {
    Fixture::new("[x] > app\n  [x] > f\n    ‸x > @").goes_to(&["app.eo:2"]);
    Fixture::new("[x] > app\n  [y] > f\n    ‸x > @").goes_to(&["app.eo:1"]);
    Fixture::new("[] > app\n  1.plus > a\n    2 > b\n  ‸b > @").goes_to(&["app.eo:3"]);
    Fixture::new("[] > app\n  1 > @\n  ‸@ > a").goes_to(&["app.eo:2"]);
}

#[test]
fn special_objects_lead_to_their_formations() {
    Fixture::new("[x] > app\n  [x] > f\n    [x] > g\n      ^.^.‸x > @").goes_to(&["app.eo:1"]);
    Fixture::new("[] > app\n  1 > a\n  $.‸a > @").goes_to(&["app.eo:2"]);
    Fixture::classic("[] > app\n  1 > a\n  [a] > f\n    &.‸a > @").goes_to(&["app.eo:2"]);
    Fixture::new("[] > app\n  [n] >>\n    ‸% n > next\n  | 1 > @").goes_to(&["app.eo:2"]);
    Fixture::new("[] > app\n  1 >> one\n  [] > f\n    ^.‸one > @").goes_to(&["app.eo:2"]);
}

#[test]
fn other_files_are_reached_by_alias_package_and_path() {
    let cart = "\n--- shop/cart.eo\n+package shop\n\n[] > cart\n  0 > total";
    Fixture::new(&format!("+alias shop.cart\n\n[] > app\n  ‸cart > @{cart}")).goes_to(&["shop/cart.eo:3"]);
    Fixture::new(&format!("+alias basket shop.cart\n\n[] > app\n  basket.‸total > @{cart}"))
        .goes_to(&["shop/cart.eo:4"]);
    Fixture::new(&format!("+package shop\n\n[] > app\n  ‸cart > @{cart}")).goes_to(&["shop/cart.eo:3"]);
    Fixture::new(&format!("[] > app\n  ‸total. > @\n    Q.shop.cart{cart}")).goes_to(&["shop/cart.eo:4"]);
}

#[test]
fn the_library_is_reached_in_both_dialects() {
    Fixture::new("[] > app\n  42.‸power 3 > @").goes_to(&["current/number/power.eo#power"]);
    Fixture::new("[] > app\n  (1.plus 2).‸size > @").goes_to(&["current/bytes.eo#size"]);
    Fixture::classic("[] > app\n  QQ.io.‸stdout \"a\" > @")
        .goes_to(&["classic/org/eolang/io/stdout.eo#stdout"]);
    Fixture::classic("[] > app\n  1.‸add 2 > @").goes_to(&["classic/org/eolang/int.eo#add"]);
}

#[test]
fn the_project_wins_over_what_was_pulled_and_that_over_the_library() {
    let pulled = "[] > app\n  ‸nop > @\n--- .eoc/2-pull/nop.eo\n[] > nop\n  1 > @";
    Fixture::new(pulled).goes_to(&[".eoc/2-pull/nop.eo:1"]);
    Fixture::new(&format!("{pulled}\n--- lib/nop.eo\n[] > nop\n  2 > @")).goes_to(&["lib/nop.eo:1"]);
    Fixture::new(
        "[] > app\n  2.‸twice > @\n--- number/twice.eo\n+package number\n\n[n] > twice\n  n.times 2 > @",
    )
    .goes_to(&["number/twice.eo:3"]);
}

#[test]
fn a_dispatch_goes_through_decoration_and_free_attributes() {
    Fixture::new("[] > app\n  [] > a\n    1 > x\n  [] > b\n    a > @\n  b.‸x > @").goes_to(&["app.eo:3"]);
    let speaker = "[pet] > app\n  [] > say\n    pet.‸voice > @";
    let zoo = "\n--- zoo.eo\n[] > zoo\n  [] > cat\n    1 > voice\n  [] > dog\n    2 > voice\n  [] > radio\n    3 > voice";
    Fixture::new(&format!("{speaker}{zoo}\n  app cat > a\n  app dog > b")).goes_to(&["zoo.eo:3", "zoo.eo:5"]);
    Fixture::new(&format!("{speaker}{zoo}")).goes_to(&["zoo.eo:3", "zoo.eo:5", "zoo.eo:7"]);
}

#[test]
fn an_unknown_name_offers_the_nearest() {
    Fixture::new("[count] > app\n  cuont > @").finds(&["2 Error unknown-name [cuont]…did you mean `count`?"]);
    Fixture::new("[] > app\n  stdot \"a\" > @").finds(&["2 Error unknown-name [stdot]…`stdout`"]);
    Fixture::new("[] > app\n  QQ.io.stdot \"a\" > @").finds(&["2 Error unknown-name [stdot]…`stdout`"]);
    Fixture::new("[] > app\n  @ > a").finds(&["2 Error unknown-name [@]…φ"]);
    let missing_alias = Fixture::classic("+package p\n\n[] > app\n  stdout \"a\" > @");
    missing_alias.finds(&["4 Error unknown-name…add `+alias org.eolang.io.stdout`"]);
    let file = missing_alias.file("app.eo");
    let fix = file.blocking_errors(&missing_alias.db)[0].fix.clone().unwrap();
    assert!(fix.apply(file.text(&missing_alias.db)).starts_with("+alias org.eolang.io.stdout\n+package p\n"));
}

#[test]
fn each_version_knows_its_own_library() {
    Fixture::new(
        "+alias org.eolang.some.thing\n\n# An app.\n[] > app\n  whatever thing > @\n--- eo.toml\ndialect = \"0.50.0\"",
    )
    .finds(&["1 Error broken-alias", "5 Error unknown-name [whatever]"]);
}

#[test]
fn duplicates_and_broken_aliases() {
    Fixture::new("[a] > app\n  1 > a").finds(&["2 Error duplicate-names [a]"]);
    Fixture::new("[] > app\n  1 >> a\n  2 >> a").finds(&["3 Error duplicate-names…duplicate local name 'a'"]);
    Fixture::new("[] > app\n  1 > a\n\n  a.eq 1 ++> a").finds(&[]);
    Fixture::new("+alias string.prinf\n\n[] > app\n  prinf > @")
        .finds(&["1 Error broken-alias…`string.printf`"]);
    Fixture::new("+alias Bad stdout\n+alias\n\n[] > app")
        .finds(&["1 Error broken-alias [Bad]", "2 Error broken-alias"]);
    Fixture::new("+alias a stdout\n+alias a stdin\n\n[] > app\n  a > b")
        .finds(&["2 Error duplicate-aliases"]);
}

#[test]
fn a_parent_or_a_home_needs_something_to_refer_to() {
    Fixture::new("^ > app").finds(&["1 Error no-parent [^]"]);
    Fixture::new("[] > app\n  ^.nothing > @").finds(&["2 Error no-parent [^]"]);
    Fixture::new("[] > app\n  ^.^ > @").finds(&["2 Error no-parent"]);
    Fixture::classic("[] > app\n  &.nothing > @").finds(&["2 Error no-parent [&]"]);
    Fixture::new("+package p\n\n[] > app\n  ^.other > @\n--- p/other.eo\n+package p\n\n[] > other")
        .finds(&[]);
    Fixture::classic("[] > helper\n  ^.x > @\n\n[] > host\n  1 > x\n  helper > h").finds(&[]);
}

#[test]
fn a_broken_line_causes_no_other_error() {
    Fixture::new("[] > app\n  [x > f\n    x.plus y > @\n  f 1 2 > @").finds(&["2 Error unclosed-delimiter"]);
    Fixture::new("[] > app\n  ] > a\n  a.b 1 > @\n  nope > c")
        .finds(&["2 Error unexpected-text", "4 Error unknown-name"]);
    Fixture::new("[] > app\n  lib > @\n--- lib.eo\n[] >").finds(&["1 Error invalid-naming"]);
}
