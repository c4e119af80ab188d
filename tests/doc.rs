//! `eo doc`. `web/test/doc.test.mjs` opens the site in a browser.

mod sandbox;

use std::collections::BTreeMap;
use std::fs;

use sandbox::Sandbox;

const BOOK: &str = "# A book <script>alert(1)</script> with a `title`.
#
# - `title`: what it is called,
#   in full.

+package shop

[title price] > book
  title.lower > @
  [rate] > taxed
    price.times rate > @
  42 >> secret

  [] +> costs-more
    ((book \"a\" 2).taxed 2).eq 4 > @
";

fn pages(sandbox: &Sandbox) -> BTreeMap<String, String> {
    let names = ["objects", "source"].into_iter().flat_map(|folder| {
        let entries = fs::read_dir(sandbox.path("site").join(folder)).unwrap();
        entries.map(move |entry| format!("{folder}/{}", entry.unwrap().file_name().display()))
    });
    names
        .chain(["index.html".into()])
        .map(|name| (name.clone(), sandbox.read(&format!("site/{name}"))))
        .collect()
}

fn assert_links_hold(pages: &BTreeMap<String, String>) {
    for (name, text) in pages {
        for address in
            text.split("<a ").skip(1).filter_map(|tag| tag.split("href=\"").nth(1)?.split('"').next())
        {
            let (page, anchor) = address.split_once('#').unwrap_or((address, ""));
            assert!(page.is_empty() || name.contains('/') == page.starts_with("../"), "{name}: {address}");
            let target =
                pages.get(if page.is_empty() { name.as_str() } else { page.trim_start_matches("../") });
            assert!(
                target.is_some_and(|it| anchor.is_empty() || it.contains(&format!("id=\"{anchor}\""))),
                "{name}: {address}"
            );
        }
    }
}

#[test]
fn a_page_says_all_that_is_known_and_comments_stay_text() {
    let shelf = "+package shop\n\n[] > shelf\n  book \"Dune\" 9 > @\n";
    let sandbox = Sandbox::new(&[
        ("eo.toml", "dialect = \"0.62.1\"\n"),
        ("shop/book.eo", BOOK),
        ("shop/shelf.eo", shelf),
    ]);
    assert_eq!(sandbox.run("doc --out site").status, 0);
    let pages = pages(&sandbox);
    let (book, shelf) = (&pages["objects/shop.book.html"], &pages["objects/shop.shelf.html"]);
    for part in [
        "A book &lt;script&gt;alert(1)&lt;/script&gt; with a <code>title</code>.</p>",
        "what it is called,\nin full.",
        "Its argument must offer <code>times</code>",
        "id=\"attribute.taxed.rate\"",
        "<code>costs-more</code>",
    ] {
        assert!(book.contains(part), "{part}\n{book}");
    }
    assert!(!book.contains("secret") && pages.values().all(|page| !page.contains("<script>alert")));
    assert!(
        shelf.contains("It decorates <a href=\"../objects/shop.book.html\">")
            && shelf.contains("shop.book.html#attribute.taxed"),
        "{shelf}"
    );
    assert!(
        pages["source/shop.shelf.eo.html"].contains("<a href=\"../source/shop.book.eo.html#L8\">book</a>")
    );
    assert_links_hold(&pages);
}

#[test]
fn the_library_of_any_version_is_documented_in_place_of_the_last() {
    let sandbox = Sandbox::new(&[("site/objects/mine.html", "mine")]);
    for (version, own, other) in
        [("classic", "org.eolang.memory", "recovered"), ("latest", "recovered", "org.eolang.memory")]
    {
        assert_eq!(sandbox.run(&format!("doc --library --dialect {version} --out site")).status, 0);
        let pages = pages(&sandbox);
        let has = |name| pages.contains_key(&format!("objects/library.{name}.html"));
        assert!(has(own) && !has(other) && pages["objects/mine.html"] == "mine");
        assert_links_hold(&pages);
    }
}

#[test]
fn a_page_of_the_user_is_not_overwritten() {
    let sandbox = Sandbox::new(&[("site/index.html", "mine")]);
    assert_eq!(
        (sandbox.run("doc --library --out site").status, &*sandbox.read("site/index.html")),
        (2, "mine")
    );
}
