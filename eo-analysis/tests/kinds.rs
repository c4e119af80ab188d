//! Data through the library: what is found, where, and what the fix makes of it.

mod fixture;

use fixture::Fixture;

/// The lines go into `[args] > main`, so the first is line 4.
fn program(version: &str, body: &str) -> Fixture {
    let (lines, args) = (
        body.lines().map(|line| format!("  {line}\n")),
        if version == "classic" { "args..." } else { "args" },
    );
    let head = if version == "current" || version == "latest" { "+version 1.0.0\n" } else { "# A\n# test." };
    let lints = "[lints]\nobject-does-not-match-filename = \"off\"";
    Fixture::new(&format!(
        "{head}\n[{args}] > main\n{}--- eo.toml\ndialect = \"{version}\"\n{lints}",
        lines.collect::<String>()
    ))
}

#[track_caller]
fn current(body: &str, expected: &[&str]) {
    program("current", body).finds(expected);
}

#[test]
fn input_is_text_in_every_version() {
    for (version, mended) in [
        ("classic", "(QQ.txt.text (args.at 0)).as-int.times 2"),
        ("0.45.0", "(QQ.txt.text (args.at 0)).as-number.times 2"),
        ("0.61.3", "(Q.tt.as-number (args.at 0)).times 2"),
        ("current", "(args.at 0).as-number.times 2"),
        ("latest", "(args.at 0).as-number.times 2"),
    ] {
        program(version, "(args.at 0).times 2 > @")
            .finds(&[&format!("4 Error missing-attribute [times]…`{mended} > @`")]);
        program(version, &format!("{mended} > @")).finds(&[]);
    }
    current("(getenv \"N\").times 2 > @", &["4 Error missing-attribute [times]"]);
    current("stdin.next-line.times 2 > @", &["4 Error missing-attribute [times]"]);
    current("((\"1 2\".split \" \").at 0).times 2 > @", &["4 Error missing-attribute [times]"]);
    current(
        "((\"%d %s\".scanf \"1 a\").at 0).times ((\"%d %s\".scanf \"1 a\").at 1) > @",
        &["4 Warning wrong-kind"],
    );
}

#[test]
fn an_object_that_is_given_its_args_is_no_program() {
    Fixture::new("[args] > sum\n  (args.at 0).plus 1 > @\n--- user.eo\n[] > user\n  sum (* 1) > @")
        .finds(&[]);
}

#[test]
fn elements_keep_their_kind() {
    for text in [
        "(args.mapped (x.trimmed > [x])).at 0",
        "(args.filtered (x.length.gt 1 > [x])).at 0",
        "args.reduced \"\" (all.chained (* x) > [all x])",
        "(args.with \"last\").at 0",
        "((map (* (map.entry 1 \"one\"))).found 1).get",
        "((map (* (map.entry \"a\" 1) (map.entry \"b\" \"two\"))).found \"b\").get",
        "((map *).with 1 \"one\").values.at 0",
        "(set args).at 0",
    ] {
        current(&format!("({text}).times 2 > @"), &["4 Error missing-attribute [times]"]);
    }
    current("((map (* (map.entry \"a\" 1) (map.entry \"b\" \"two\"))).found \"a\").get.times 2 > @", &[]);
    current("malloc.for 5 (stdout m > [m]) > @", &["4 Warning wrong-kind [m]…eight bytes"]);
    current("malloc.for 5 (m.plus 1 > [m]) > @", &["4 Error missing-attribute [plus]…m.as-number.plus 1"]);
    current("5 > n!\nn.plus 1 > @", &["5 Error missing-attribute [plus]…`n.as-number.plus 1 > @`"]);
}

#[test]
fn a_switch_gives_the_value_of_a_case() {
    for version in ["0.45.0", "current", "latest"] {
        let sum = |last: &str| {
            program(version, &format!("1.plus (switch (* (* (args.length.eq 1) 2) (* {last}))) > @"))
        };
        sum("true 3").finds(&[]);
        sum("(args.length.eq 1).not 3").finds(&[]);
        sum("true \"three\"").finds(&["4 Warning wrong-kind"]);
        sum("true true").finds(&["4 Warning wrong-kind"]);
    }
    let steps = "[n count] > steps
  switch > @
    *
      * (n.eq 1) count
      * ((n.mod 2).eq 0) (steps (n.div 2) (count.plus 1))
      * true (steps ((n.times 3).plus 1) (count.plus 1))";
    current(&format!("1.plus (steps (args.length.plus 1) 0) > @\n{steps}"), &[]);
    program("classic", "1.plus (switch (* (args.length.eq 1) 2) (* TRUE 3)) > @").finds(&[]);
    current("(switch (* (* true 2))).missing > @", &["4 Error missing-attribute"]);
    current("switch (* (* 1.length 2)) > @", &["4 Warning missing-attribute"]);
}

#[test]
fn only_what_must_fail_is_an_error() {
    current(
        "1.plus \"two\" > @",
        &["4 Error wrong-kind [\"two\"]: `\"two\"` is a string, but `plus` needs a number"],
    );
    current("1.plus \"eight by\" > @", &["4 Warning wrong-kind"]);
    current("1.lt (args.at 0) > @", &["4 Warning wrong-kind"]);
    current("\"a\".repeated \"3\" > @", &["4 Error wrong-kind…`\"a\".repeated 3 > @`"]);
    current("1.plus \"two\" > idle\n7 > @", &["4 Warning wrong-kind"]);
    current("1.missing > idle\n7 > @", &["4 Warning missing-attribute"]);
    current("((* 1).mapped (x.plus \"two\" > [x])).length > @", &["4 Warning wrong-kind"]);
    current("((* 1).mapped (x.plus \"two\" > [x])).at 0 > @", &["4 Error wrong-kind"]);
    current("stdout 42 > @", &["4 Warning wrong-kind…`stdout (\"%d\".printf (* 42)) > @`"]);
    current("(* 1 2).front 1.5 > @", &["4 Warning wrong-kind [1.5]"]);
    current("(args.at 0).eq 5 > @", &["4 Warning wrong-kind [5]…never equal"]);
    program("classic", "QQ.io.stdout 42 > @").finds(&["4 Error wrong-kind"]);
    program("classic", "1.5.plus 2 > @").finds(&["4 Error wrong-kind…`1.5.plus 2.0 > @`"]);
}

#[test]
fn formats() {
    current("\"%d\".printf (* (args.at 0)) > @", &["4 Warning wrong-format [%d]"]);
    current("\"%5s\".printf (* 42) > @", &["4 Warning wrong-format [%5s]…`%d`"]);
    current("\"%d%% %o\".printf (* 1 8) > @", &["4 Error wrong-format [%o]: there is no placeholder `%o`"]);
    current("\"%d %d\" > both\nboth.printf (* 1) > @", &["5 Error wrong-format"]);
    current("\"%2$s %1$d\".printf (* 1 \"a\") > @", &[]);
    program("classic", "QQ.txt.sprintf \"%s %o\" 42 8 > @").finds(&[]);
}

#[test]
fn bodies() {
    current(
        "while > @\n  i.lt 3 > [i]\n  stdout \"a\"",
        &["6 Warning wrong-body…must take the step's number…`stdout \"a\" > [i]`"],
    );
    current("(* 1).reduced 0 (a > [a]) > @", &["4 Error wrong-body…the result so far and the element"]);
    current("malloc.of 8 > cell\ncell.put 5 > @", &["4 Error unbound-attribute [malloc.of 8]"]);
    current("(\"a b\".split \" \").each (x.times 2 > [x]) > @", &["4 Warning missing-attribute [times]"]);
}

#[test]
fn a_name_of_another_version_says_what_it_is_here() {
    current("1.add 2 > @", &["4 Error missing-attribute [add]…`add` is `plus` since 0.23.11"]);
    current("\"a\".upper > @", &["4 Error missing-attribute [upper]…`upper` is `up-cased` before 0.63.0"]);
    current(
        "sprintf \"%d\" (* 1) > @",
        &["4 Error unknown-name [sprintf]…`sprintf` is `string.printf` since 0.62.0"],
    );
    program("0.57.2", "\"a\".trimmed > @")
        .finds(&["4 Error missing-attribute…`(QQ.txt.text \"a\").trimmed > @`"]);
    program("0.61.3", "\"a\".repeated 2 > @")
        .finds(&["4 Error missing-attribute…`Q.tt.repeated \"a\" 2 > @`"]);
}

#[test]
fn a_classic_cell_keeps_its_kind_until_it_is_seen_to_change() {
    program("classic", "memory 0 > n\nseq (n.write (n.plus 1)) (n.length) > @")
        .finds(&["5 Warning missing-attribute [length]"]);
    program("classic", "memory 0 > n\nseq (n.write \"text\") (n.length) > @").finds(&[]);
}

#[test]
fn a_fault_that_nothing_asks_for_is_a_warning() {
    let angle = "[value] > angle\n  value > @\n  times 180 > degrees\n";
    Fixture::new(angle).finds(&["3 Warning unknown-name [times]…`$.times`"]);
    Fixture::new(&format!("{angle}  degrees > shown")).finds(&["3 Error unknown-name [times]"]);
    let socket = "[] > socket\n  [x] > input\n  [] > scoped\n    input 1 > input\n";
    Fixture::new(socket).finds(&["4 Warning attribute-cycle [input]…`^.input`"]);
    Fixture::new(&format!("{socket}  scoped.input > @")).finds(&["4 Error attribute-cycle [input]"]);
}

#[test]
fn an_atom_that_is_declared_true_may_give_false() {
    program("0.61.1", "[] > holds /Q.true\n(holds.if 1 \"a\").length > @")
        .finds(&["5 Warning missing-attribute"]);
}
