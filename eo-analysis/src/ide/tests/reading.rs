use expect_test::expect;

use super::{CLASSIC, Fixture};
use crate::ide::{self, Symbol};

const BOOK: &str = "\
//- shop/book.eo
# A book <b>on</b> sale.
# - `cost`: What `copies` of it cost.

+package shop

[title price] > book
  title > @
  [copies discount] > cost
    (^.price.times copies).minus discount > @
";

fn with_book(body: &str) -> Fixture {
    Fixture::new(&format!("+alias shop.book\n\n[] > app\n  book \"Dune\" 21 > dune\n{body}\n{BOOK}"))
}

fn in_book(marked: &str) -> Fixture {
    let book = BOOK.replacen(&marked.replace('‸', ""), marked, 1);
    Fixture::new(&format!(
        "+alias tome shop.book\n\n[] > app\n  (tome \"Dune\":title 21:price).cost 2 0 > @\n{book}"
    ))
}

fn definitions(fixture: &Fixture) -> String {
    fixture.places(fixture.ask(ide::definitions))
}

fn hover(fixture: &Fixture) -> String {
    fixture.ask(ide::hover).unwrap().markup.to_markdown()
}

#[test]
fn definition_follows_copies_decoration_labels_and_aliases() {
    assert_eq!(definitions(&with_book("  dune.co‸st > @")), "cost book.eo:8");
    assert_eq!(definitions(&with_book("  co‸st. > @\n    dune")), "cost book.eo:8");
    assert_eq!(definitions(&with_book("  dune.len‸gth > @")), "length length.eo");
    assert_eq!(definitions(&with_book("  book 1:pri‸ce > @")), "price book.eo:6");
    assert_eq!(definitions(&with_book("  bo‸ok > @")), "book book.eo:6");
    assert_eq!(definitions(&in_book("(‸^.price")), "book book.eo:6");
    assert_eq!(definitions(&with_book("  Q.sh‸op.book > @")), "book book.eo:6");
}

#[test]
fn a_broken_line_leaves_its_neighbours_resolved() {
    assert_eq!(definitions(&with_book("  (dune. ]] > x\n  dune.co‸st > @")), "cost book.eo:8");
}

#[test]
fn references_include_labels_and_other_names() {
    let references =
        |fixture: Fixture| fixture.places(fixture.ask(ide::references).iter().map(|it| it.place));
    assert_eq!(references(in_book("title pr‸ice]")), "price book.eo:6, price book.eo:9, price app.eo:4");
    assert_eq!(
        references(in_book("> bo‸ok")),
        "book book.eo:6, ^ book.eo:9, tome app.eo:1, book app.eo:1, tome app.eo:4"
    );
}

#[test]
fn types_and_implementations() {
    let fixture = with_book("  du‸ne > @");
    assert_eq!(fixture.places(fixture.ask(ide::type_definitions)), "book book.eo:6");
    let fixture = Fixture::new(
        "[] > app\n  [sh‸ape] > paint\n    shape.area > @\n  [] > disc\n    3 > area\n  [] > square\n    4 > area\n  [] > line\n  paint square > @\n",
    );
    assert_eq!(
        fixture.places(fixture.ask(ide::implementations)),
        "square app.eo:9, square app.eo:6, disc app.eo:4"
    );
}

#[test]
fn hierarchies() {
    let names = |symbols: Vec<Symbol>| symbols.into_iter().map(|symbol| symbol.name).collect::<Vec<_>>();
    let callers = |calls: Vec<ide::Calls>| names(calls.into_iter().map(|calls| calls.symbol).collect());
    let fixture =
        Fixture::new("[] > app\n  [] > base\n  [] > mid‸dle\n    base > @\n  [] > top\n    middle > @\n");
    assert_eq!(names(fixture.ask(ide::supertypes)), ["base"]);
    assert_eq!(names(fixture.ask(ide::subtypes)), ["top"]);
    assert_eq!(callers(fixture.ask(ide::incoming_calls)), ["top"]);
    assert_eq!(callers(fixture.ask(ide::outgoing_calls)), ["base"]);
}

#[test]
fn hover_on_an_object_keeps_its_comment_as_text() {
    expect![[r#"
        ```eo
        [title price] > book
        ```

        Object in `shop`.

        A book \<b\>on\</b\> sale.

        Free: `title`, `price`.

        Bound: `cost`.

        Decorates: `string`."#]]
    .assert_eq(&hover(&with_book("  bo‸ok > @")));
}

#[test]
fn hover_on_a_chain_a_free_attribute_a_parent_and_a_literal() {
    expect![[r#"
        ```eo
        [copies discount] > cost
        ```

        Bound attribute of `shop.book`.

        What `copies` of it cost.

        Free: `copies`, `discount`.

        Decorates: `number.minus`.

        Coupling depth: 1."#]]
    .assert_eq(&hover(&with_book("  dune.co‸st 1 2 > @")));
    expect![[r#"
        ```eo
        ? > price
        ```

        Free attribute of `shop.book`.

        Kind: number.

        Must offer: `times`.

        Receives: `number`."#]]
    .assert_eq(&hover(&in_book("title pr‸ice]")));
    assert!(hover(&in_book("(‸^.price")).starts_with("`^` is the parent: here `shop.book`."));
    expect![[r#"
        ```eo
        40-45-00-00-00-00-00-00
        ```

        A copy of `number`, 8 bytes."#]]
    .assert_eq(&hover(&with_book("  4‸2 > @")));
}

#[test]
fn hover_reads_a_classic_comment() {
    let fixture = Fixture::new(&format!(
        "[] > app\n  # Twice [x](http://a).\n  [x] > twice\n    &.tw‸ice x > @\n{CLASSIC}"
    ));
    assert!(hover(&fixture).contains(r"Twice \[x\](http\://a)."), "{}", hover(&fixture));
}

#[test]
fn signature_help_in_every_notation() {
    let active = |body: &str| {
        let signatures = with_book(body).ask(ide::signature_help);
        signatures.first().map_or(String::new(), |it| {
            format!("{} {}", it.name, it.active.map_or("-", |at| &it.parameters[at]))
        })
    };
    assert_eq!(active("  dune.cost ‸"), "cost copies");
    assert_eq!(active("  dune.cost 1 ‸ > @"), "cost discount");
    assert_eq!(active("  dune.cost 1‸ 2 > @"), "cost copies");
    assert_eq!(active("  dune.cost (book ‸"), "book title");
    assert_eq!(active("  dune.cost (book 1 2) ‸"), "cost discount");
    assert_eq!(active("  dune.cost 1:discount ‸"), "cost copies");
    assert_eq!(active("  dune.cost > @\n    1\n    ‸"), "cost discount");
    assert_eq!(active("  cost. > @\n    dune\n    ‸"), "cost copies");
    assert_eq!(active("  cost. > @\n    dune\n    1\n    2‸"), "cost discount");
    assert_eq!(active("  dune.cost 1 > part\n  part ‸"), "cost discount");
    assert_eq!(active("  ‸"), "");
}

#[test]
fn inlay_hints_name_bindings_and_parents() {
    let fixture =
        with_book("  dune.cost > @‸\n    dune.cost (1.plus 2) 0\n    [] >> inner\n      ^.dune > @");
    let hints = ide::inlay_hints(&fixture.db, fixture.file, fixture.whole()).into_iter();
    let edits: Vec<_> = hints
        .map(|it| eo_syntax::Edit { range: eo_syntax::TextRange::empty(it.offset), text: it.label })
        .collect();
    expect![[r#"
        +alias shop.book

        [] > app
          book "Dune":title 21:price > dune
          dune.cost > @
            dune.cost (1.plus 2):copies 0:discount :copies
            [] >> inner:discount
              ^‹app›.dune > @
    "#]]
    .assert_eq(&super::edited(fixture.file.text(&fixture.db), &edits));
}

#[test]
fn symbols_nest_and_are_found_by_their_letters() {
    fn outline(symbols: &[Symbol]) -> String {
        symbols.iter().map(|it| format!("({:?} {}{})", it.kind, it.name, outline(&it.children))).collect()
    }
    let fixture = in_book("> bo‸ok");
    expect![
        "(Object book(Free title)(Free price)(Bound @)(Method cost(Free copies)(Free discount)(Bound @)))"
    ]
    .assert_eq(&outline(&ide::document_symbols(&fixture.db, fixture.file)));
    assert_eq!(outline(&ide::workspace_symbols(&fixture.db, &fixture.db.files(), "CT")), "(Method cost)");
}

#[test]
fn folds_and_selections() {
    let fixture = in_book("(^.pr‸ice");
    let place = |range| ide::FileRange { file: fixture.file, range };
    let lines = |range: eo_syntax::TextRange| fixture.file.text(&fixture.db)[range].lines().count();
    let folds = ide::folds(&fixture.db, fixture.file);
    assert_eq!(folds.iter().map(|fold: &ide::Fold| lines(fold.range)).collect::<Vec<_>>(), [2, 4, 2]);
    expect!["price book.eo:9, .price book.eo:9, ^.price book.eo:9, ^.price.times book.eo:9, ^.price.times copies book.eo:9, (^.price.times copies) book.eo:9, (^.price.times copies).minus book.eo:9, (^.price.times copies).minus discount book.eo:9"].assert_eq(&fixture.places(fixture.ask(ide::selection_ranges).into_iter().take(8).map(place)));
}

#[test]
fn semantic_tokens_tell_what_a_name_is() {
    let fixture = Fixture::new("[x] > app‸\n  1.plus x > sum!\n  ++> can-add\n    sum > @\n");
    let tokens = ide::semantic_tokens(&fixture.db, fixture.file, fixture.whole()).into_iter().map(|token| {
        let flags =
            [(token.is_atom, " atom"), (token.is_library, " library"), (token.is_constant, " constant")];
        let flags: String = flags.into_iter().filter_map(|(is_on, flag)| is_on.then_some(flag)).collect();
        format!("{} {:?}{flags}", &fixture.file.text(&fixture.db)[token.range], token.kind)
    });
    expect!["x Free, app Object, plus Method atom library, x Free, sum Bound constant, can-add Test, sum Bound constant"].assert_eq(&tokens.collect::<Vec<_>>().join(", "));
}

#[test]
fn hover_and_hints_tell_the_kind_of_data() {
    let fixture = Fixture::new(
        "[args] > app\n  args.mapped (x.length > [x]) > si‸zes\n  map (* (map.entry \"a\" sizes)) > index\n  5 > five!\n  five > @",
    );
    let hints = ide::inlay_hints(&fixture.db, fixture.file, fixture.whole()).into_iter();
    let kinds: Vec<String> = hints.map(|it| it.label).filter(|label| label.starts_with('‹')).collect();
    let map = "‹map from string to tuple of number›";
    assert_eq!(kinds, ["‹tuple of string›", "‹string›", "‹tuple of number›", map, "‹bytes of number›"]);
    let hover = fixture.ask(ide::hover).unwrap();
    assert!(format!("{:?}", hover.markup).contains("Kind: tuple of number."));
}

#[test]
fn hover_and_hints_name_the_objects_inside_a_collection() {
    let fixture = Fixture::new(
        "[args] > app\n  [name] > group\n  args.mapped (Q.report.expense a > [a]) > al‸l\n  \
         all.reduced (map *) (table.with e.text (group e.text) > [table e] >>) > groups\n  groups > @\n\
         //- report/expense.eo\n+package report\n\n[text] > expense\n",
    );
    assert!(
        fixture.ask(ide::hover).unwrap().markup.to_markdown().contains("Kind: tuple of `report.expense`.")
    );
    let hints = ide::inlay_hints(&fixture.db, fixture.file, fixture.whole()).into_iter();
    let labels: Vec<String> = hints.map(|it| it.label).collect();
    for wanted in ["‹report.expense›", "‹map from string to group›"] {
        assert!(labels.iter().any(|it| it == wanted), "{labels:?}");
    }
}

#[test]
fn a_declaration_and_its_hints_keep_their_parentheses() {
    let fixture =
        Fixture::new("[] > app\n  [a b] > f\n  f ((1.plus 2).plus (2.plus 3)) (f 4 (5.neg.plus 1)) > ‸x\n");
    let shown = fixture.ask(ide::hover).unwrap().markup.to_plain_text();
    assert!(shown.starts_with("f ((1.plus 2).plus (2.plus 3)) (f 4 (5.neg.plus 1)) > x"), "{shown}");
    let hints = ide::inlay_hints(&fixture.db, fixture.file, fixture.whole()).into_iter();
    let labels = hints.filter(|it| it.kind == ide::InlayHintKind::Binding);
    let edits =
        labels.map(|it| eo_syntax::Edit { range: eo_syntax::TextRange::empty(it.offset), text: it.label });
    let hinted = super::edited(fixture.file.text(&fixture.db), &Vec::from_iter(edits));
    assert!(
        hinted.ends_with("f ((1.plus 2).plus (2.plus 3)):a (f 4:a (5.neg.plus 1):b):b > x\n"),
        "{hinted}"
    );
}

#[test]
fn an_argument_need_not_offer_what_only_one_caller_asks() {
    let fixture = Fixture::new(
        "[‸value] > tree\n  [step] > folded\n    step value > @\n  value.size > weight\n\n  \
         ++> can-fold\n    ((tree 1).folded (n.plus 1 > [n])).eq ((tree 2).value.times 1) > @\n",
    );
    assert!(fixture.ask(ide::hover).unwrap().markup.to_plain_text().contains("Must offer: `size`."));
}
