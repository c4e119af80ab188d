//! `eo explain`, and every example in docs/diagnostics.md.

mod sandbox;

use eo_syntax::SyntaxCode;
use sandbox::Sandbox;

const PAGE: &str = include_str!("../docs/diagnostics.md");

/// The page before its part on runs, and that part.
fn parts() -> (&'static str, &'static str) {
    PAGE.split_once("\n## Runs\n").unwrap()
}

fn sections(part: &'static str) -> impl Iterator<Item = (&'static str, &'static str)> {
    part.split("\n### ").skip(1).map(|section| section.split_once('\n').unwrap())
}

/// The bytes of an example, with `⟨3 × text⟩` and `⟨byte E9⟩` spelled out.
fn expanded(example: &str) -> Vec<u8> {
    let pieces = example.split(['⟨', '⟩']).enumerate();
    pieces
        .flat_map(|(index, piece)| match piece.split_once(" × ") {
            _ if index % 2 == 0 => piece.as_bytes().to_vec(),
            Some((count, text)) => text.repeat(count.parse().unwrap()).into_bytes(),
            None => vec![u8::from_str_radix(piece.trim_start_matches("byte "), 16).unwrap()],
        })
        .collect()
}

/// A project that holds the example, with the rule on if the code is a lint's.
fn project(code: &str, body: &str, verdict: &str) -> (Sandbox, &'static str) {
    let mut blocks = body.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap());
    let (info, example) = blocks
        .find(|(info, _)| info.contains(verdict))
        .unwrap_or_else(|| panic!("{code} has no {verdict} example"));
    let sandbox = Sandbox::new(&[("app.eo", "[] > app\n  42 > @\n")]);
    let dialect =
        ["classic", "latest", "0.45.0"].into_iter().find(|name| info.ends_with(name)).unwrap_or("current");
    let mut settings = format!("dialect = \"{dialect}\"\n");
    if code == "coupling-depth" {
        settings += "max-coupling = 1\n";
    } else if eo_analysis::rule_names().chain(["unused-attribute"]).any(|rule| rule == code) {
        settings += &format!("[lints]\n{code} = \"warning\"\n");
    }
    // An example is kept in `app.eo`, whatever its name and its package.
    settings += if settings.contains("[lints]") { "" } else { "[lints]\n" };
    // The right way to declare an atom is still one that cannot be run.
    for rule in ["object-does-not-match-filename", "package-does-not-match-folder", "foreign-atom"] {
        settings += &if rule == code { String::new() } else { format!("{rule} = \"off\"\n") };
    }
    if code == "object-is-not-unique" {
        sandbox.write("price.eo", "[] > price\n  7 > @\n");
    }
    if code == "stale-library" {
        sandbox.write("app.eo", "# The answer.\n[] > app\n  42 > @\n");
        sandbox.write(
            ".eoc/pull/org/eolang/nop.eo",
            "+package org.eolang\n+rt jvm org.eolang:eo-runtime:0.57.2\n\n[] > nop\n",
        );
    }
    sandbox.write("eo.toml", settings);
    let name = if info.ends_with("eo.toml") { "eo.toml" } else { "app.eo" };
    sandbox.write(name, expanded(example));
    (sandbox, name)
}

fn codes(sandbox: &Sandbox) -> Vec<String> {
    let found: Vec<serde_json::Value> =
        serde_json::from_str(&sandbox.run("check --format json").stdout).unwrap();
    found.iter().map(|found| found["code"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn each_wrong_example_has_its_code_and_each_right_one_is_clean() {
    let mut faults = Vec::new();
    for (code, body) in sections(parts().0) {
        let ((wrong, name), (right, _)) = (project(code, body, "wrong"), project(code, body, "right"));
        let (in_wrong, in_right) = (codes(&wrong), codes(&right));
        if !in_wrong.iter().any(|found| found == code) || !in_right.is_empty() {
            faults.push(format!("{code}: wrong has {in_wrong:?}, right has {in_right:?}"));
        }
        let prose = body.replace('\n', " ");
        let mender = [("`--fix` ", "check --fix"), ("`eo fmt` mends it", "fmt")]
            .into_iter()
            .find(|(promise, _)| prose.contains(promise));
        if let Some((_, command)) = mender {
            wrong.run(command);
            if wrong.read(name) != right.read(name) && (command != "fmt" || !codes(&wrong).is_empty()) {
                faults.push(format!("{code}: `eo {command}` gives\n{}", wrong.read(name)));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_example_of_a_failed_run_fails_only_when_it_is_run() {
    let (code, body) = sections(parts().1).next().unwrap();
    let [wrong, right] = ["wrong", "right"].map(|verdict| project(code, body, verdict).0);
    assert!(
        codes(&wrong).is_empty() && wrong.run("run app.eo").stderr.starts_with(&format!("error[{code}]"))
    );
    assert_eq!(right.run("run app.eo").status, 0);
}

#[test]
fn the_program_of_each_topic_prints_what_the_page_says() {
    let topics: Vec<_> = sections(PAGE.split_once("\n## What surprises people\n").unwrap().1).collect();
    assert_eq!(topics.len(), 4);
    for (topic, body) in topics {
        let sandbox = project(topic, body, "program").0;
        let printed = body.split_once("```text prints\n").unwrap().1.lines().next().unwrap();
        assert_eq!((codes(&sandbox), sandbox.run("run app.eo").stdout.trim_end()), (Vec::new(), printed));
        assert!(
            sandbox.run(&format!("explain {topic}")).stdout.ends_with(&format!("Prints:\n\n    {printed}\n"))
        );
    }
}

#[test]
fn every_syntax_code_and_lint_rule_has_a_section() {
    for code in SyntaxCode::ALL.iter().map(|code| code.name()).chain(eo_analysis::adjustable_codes()) {
        assert_eq!(sections(PAGE).filter(|(own, _)| *own == code).count(), 1, "{code}");
    }
}

#[test]
fn explain_prints_a_section_and_suggests_the_nearest_code() {
    let sandbox = Sandbox::new(&[]);
    let text = sandbox.run("explain unbound-self").stdout;
    assert!(
        text.starts_with("unbound-self\n\n`%` is")
            && text.ends_with("Right:\n\n    [n] > count\n      count (n.plus 1) > next\n"),
        "{text}"
    );
    assert_eq!(sandbox.run("explain").stdout.lines().count(), sections(PAGE).count());
    let missing = sandbox.run("explain unknwon-name");
    assert!(missing.status == 2 && missing.stderr.contains("did you mean `unknown-name`?"));
}
