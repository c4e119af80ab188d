//! The attribute of a test that needs outside files or programs. `eo-testing` exports it.
//!
//! Rust's test runner learns that a test is ignored only from an attribute, so the question is
//! settled when the test is compiled.

use std::env;
use std::path::Path;

use proc_macro::{TokenStream, TokenTree};

/// `#[test]`, which is ignored, with the reason, unless all that it lists is there.
///
/// A need is a folder under a variable, as `"$EO_CORPUS/home"`, or a program on the `PATH`, as
/// `"java"`. Strings with no comma between them are joined, so a macro may write
/// `"$EO_CORPUS/home/" $tag`.
#[proc_macro_attribute]
pub fn test_needing(needs: TokenStream, test: TokenStream) -> TokenStream {
    let needs = text_of(needs);
    let needs: Vec<&str> = needs.split(',').filter(|need| !need.is_empty()).collect();
    // Cargo compiles the test again when a variable that it mentions has changed.
    let variables = needs.iter().filter_map(|need| Some(variable_and_folder(need)?.0));
    let mut head: String =
        variables.map(|name| format!("const _: Option<&str> = option_env!({name:?});")).collect();
    head.push_str("#[test]");
    let missing: Vec<&str> = needs.iter().copied().filter(|need| is_missing(need)).collect();
    if !missing.is_empty() {
        head.push_str(&format!("#[ignore = {:?}]", format!("needs {}", missing.join(", "))));
    } else if !cfg!(windows) && needs.iter().any(|need| variable_and_folder(need).is_none()) {
        // A test that is built here for Windows cannot start the programs of this system.
        head.push_str("#[cfg_attr(windows, ignore = \"needs programs of Windows\")]");
    }
    let mut tokens: TokenStream = head.parse().expect("the attributes are Rust");
    tokens.extend(test);
    tokens
}

fn text_of(tokens: TokenStream) -> String {
    let text = |token| match token {
        TokenTree::Group(group) => text_of(group.stream()),
        TokenTree::Literal(literal) => literal.to_string().trim_matches('"').to_owned(),
        TokenTree::Punct(comma) if comma == ',' => ",".to_owned(),
        other => panic!("a need is a string, and `{other}` is not"),
    };
    tokens.into_iter().map(text).collect()
}

fn variable_and_folder(need: &str) -> Option<(&str, &str)> {
    need.strip_prefix('$').map(|path| path.split_once('/').unwrap_or((path, "")))
}

fn is_missing(need: &str) -> bool {
    let Some((variable, folder)) = variable_and_folder(need) else {
        let is_in = |folder: &Path| {
            ["", ".exe", ".cmd"].iter().any(|end| folder.join(format!("{need}{end}")).is_file())
        };
        return !env::split_paths(&env::var_os("PATH").unwrap_or_default()).any(|folder| is_in(&folder));
    };
    // A variable that names no folder is a mistake. The test then runs, and fails on it.
    env::var_os(variable).is_none_or(|root| {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(root);
        root.is_dir() && !root.join(folder).exists()
    })
}
