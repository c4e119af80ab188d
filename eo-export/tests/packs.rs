//! The XPath asserts of the official packs, on our XMIR.

use eo_syntax::{Dialect, Parse, Tree, Version};

/// Packs that assert on a stage between: what they look for is not in the official final output either.
const EARLIER_STAGE: &[&str] = &[
    "parse/add-default-package",
    "parse/build-fqns",
    "parse/const-to-dataized",
    "parse/float-up-vars",
    "parse/float-up-without-binding",
    "parse/float-vars-with-pre-methods",
    "parse/fragile-after-group-application",
    "parse/fragile-after-vertical-application",
    "parse/fragile-dispatch",
    "parse/fragile-dispatch-vertical",
    "parse/fragile-reversed-args-allowed",
    "parse/fragile-reversed-args-outer",
    "parse/fragile-reversed-horizontal",
    "parse/fragile-reversed-vertical",
    "parse/resolve-aliases",
    "parse/resolve-local-names",
    "parse/resolve-local-names-explicit-scope",
    "parse/resolve-local-names-nested-scope",
    "parse/resolve-local-names-own-name-scope",
    "parse/resolve-local-names-sibling-scope",
    "parse/resolve-self",
    "parse/reversed-local-handle",
    "parse/stars-to-tuples",
    "parse/void-local-handle",
    "parse/wrap-applications",
    "parse/wrap-method-calls",
];

/// Packs that assert an error of names, for which `eo export` writes nothing.
const WRONG_NAMES: &[&str] = &[
    "parse/resolve-local-names-duplicate",
    "parse/validate-objects-count",
    "parse/void-local-handle-duplicate",
];

fn holds(xmir: &str, assert: &str) -> bool {
    let package = sxd_document::parser::parse(xmir).unwrap();
    sxd_xpath::evaluate_xpath(&package.as_document(), assert).unwrap().boolean()
}

#[eo_testing::test_needing("$EO_CONFORMANCE/current")]
fn asserts_on_the_final_output_hold() {
    let (mut checked, mut unexpected) = (0, Vec::new());
    for folder in ["syntax", "parse"] {
        let packs = eo_testing::packs(&format!("current/{folder}")).unwrap();
        for pack in packs.iter().filter(|pack| pack.fields["input"].is_string()) {
            let tree = Tree::new(pack.text("input"));
            let parse = Parse::new(&tree, Dialect::pinned(Version::CURRENT));
            let asserts: Vec<&str> = pack.fields["asserts"]
                .as_sequence()
                .unwrap()
                .iter()
                .filter_map(|assert| assert.as_str())
                .collect();
            // A file with errors has no export.
            let Some(xmir) = eo_export::xmir(&tree, &parse, "main").ok().filter(|_| !parse.has_errors())
            else {
                continue;
            };
            let failed: Vec<_> = asserts.iter().filter(|assert| !holds(&xmir, assert)).collect();
            let name = format!("{folder}/{}", pack.name);
            if failed.is_empty() == [EARLIER_STAGE, WRONG_NAMES].concat().contains(&name.as_str()) {
                unexpected.push(format!("{name}: {failed:?}"));
            }
            checked += 1;
        }
    }
    assert!(checked > 100 && unexpected.is_empty(), "{}", unexpected.join("\n"));
}
