//! The XPath asserts of the official packs, on our XMIR.

use eo_syntax::{Dialect, Parse, Tree, Version};
use sxd_xpath::context::Evaluation;
use sxd_xpath::function::{self, Function};
use sxd_xpath::{Context, Factory, Value};

/// Packs that assert on a stage between: what they look for is not in the official final output either.
const EARLIER_STAGE: &[&str] = &[
    "parse/add-default-package",
    "parse/bare-bang-vertical-argument",
    "parse/build-fqns",
    "parse/const-to-dataized",
    "parse/const-to-dataized-keeps-as",
    "parse/const-to-dataized-keeps-line",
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
    "parse/resolve-local-names-shadowed-scope",
    "parse/resolve-local-names-sibling-scope",
    "parse/resolve-self",
    "parse/reversed-local-handle",
    "parse/stars-to-tuples",
    "parse/void-local-handle",
    "parse/wrap-applications",
    "parse/wrap-applications-without-pipes",
    "parse/wrap-method-calls",
];

/// Packs that assert an error of names, for which `eo export` writes nothing.
const WRONG_NAMES: &[&str] = &[
    "parse/build-fqns-outer-scope",
    "parse/validate-object-presence",
    "parse/resolve-local-names-duplicate",
    "parse/validate-objects-count",
    "parse/void-local-handle-duplicate",
];

/// The official parser leaves an argument's binding on the attribute that the argument became, too.
const LEFTOVERS: &[&str] = &["syntax/binding-on-reversed-arg-chain-continuation"];

fn holds(xmir: &str, assert: &str) -> bool {
    let package = sxd_document::parser::parse(xmir).unwrap();
    let mut context = Context::new();
    context.set_function("ends-with", EndsWith);
    let path = Factory::new().build(assert).unwrap().unwrap();
    path.evaluate(&context, package.as_document().root()).unwrap().boolean()
}

/// The one function of XPath 2 that the packs use.
struct EndsWith;

impl Function for EndsWith {
    fn evaluate<'d>(
        &self,
        _: &Evaluation<'_, 'd>,
        args: Vec<Value<'d>>,
    ) -> Result<Value<'d>, function::Error> {
        Ok(Value::Boolean(args[0].string().ends_with(&args[1].string())))
    }
}

#[eo_testing::test_needing("$EO_CONFORMANCE/current")]
fn asserts_on_the_final_output_of_0_62_hold() {
    check_packs("current", Version::CURRENT, &[EARLIER_STAGE, WRONG_NAMES].concat());
}

#[eo_testing::test_needing("$EO_CONFORMANCE/next")]
fn asserts_on_the_final_output_of_0_63_hold() {
    check_packs("next", Version(0, 63, 0), &[EARLIER_STAGE, WRONG_NAMES, LEFTOVERS].concat());
}

fn check_packs(suite: &str, version: Version, exceptions: &[&str]) {
    let (mut checked, mut unexpected) = (0, Vec::new());
    for folder in ["syntax", "parse"] {
        let packs = eo_testing::packs(&format!("{suite}/{folder}")).unwrap();
        for pack in packs.iter().filter(|pack| pack.fields["input"].is_string()) {
            let tree = Tree::new(pack.text("input"));
            let parse = Parse::new(&tree, Dialect::pinned(version));
            let asserts: Vec<&str> = pack.fields["asserts"]
                .as_sequence()
                .unwrap()
                .iter()
                .filter_map(|assert| assert.as_str())
                .collect();
            // A file with errors has no export.
            let Some(xmir) = eo_export::xmir(&tree, &parse, "main").ok().filter(|_| !parse.has_errors())
            else {
                let expects_none = asserts.iter().any(|assert| assert.contains("not(errors)"));
                let expects_some = asserts.iter().any(|assert| assert.contains("error"));
                if expects_none || !expects_some {
                    unexpected.push(format!("{folder}/{}: {:?}", pack.name, parse.errors));
                }
                continue;
            };
            let failed: Vec<_> = asserts.iter().filter(|assert| !holds(&xmir, assert)).collect();
            let name = format!("{folder}/{}", pack.name);
            if failed.is_empty() == exceptions.contains(&name.as_str()) {
                unexpected.push(format!("{name}: {failed:?}"));
            }
            checked += 1;
        }
    }
    assert!(checked > 100 && unexpected.is_empty(), "{}", unexpected.join("\n"));
}
