//! Code that runs long enough to be compiled, and then meets what it has not met before.

use eo_eval::{FailureKind, Host, Limits, Runner};
use eo_syntax::Version;

use super::{check, evaluate, limited};

const CURRENT: Version = Version::CURRENT;

/// What `expression` gives with `value` for `v`, after it has been given `usual`: if `is_compiled`, so often that it is hot.
fn after_warming(version: Version, usual: &str, expression: &str, value: &str, is_compiled: bool) -> String {
    let steps = format!("(tried ({usual})) (warm (n.plus -1))");
    let steps = if version == CURRENT { format!("(* {steps})") } else { steps };
    let count = if is_compiled { 10_000 } else { 2 };
    let text = format!(
        "[v] > tried\n  {expression} > @\n[n] > warm\n  (n.gt 0).if (seq {steps}) (tried ({value})) > @\nwarm {count}"
    );
    let (result, output) = evaluate(&text, version, |program, output| {
        Runner::new(program, Host::sandbox(output), Limits::default())
    });
    format!("{output} {:?}", result.map_err(|it| (it.location().map(|place| place.line), it.message)))
}

fn agrees(version: Version, usual: &str, expressions: &[&str], values: &[&str]) {
    for (expression, value) in expressions.iter().flat_map(|it| values.iter().map(move |value| (it, value))) {
        let [plain, compiled] = [false, true].map(|it| after_warming(version, usual, expression, value, it));
        assert_eq!(compiled, plain, "{expression}, of {value}");
    }
}

#[test]
fn numbers_at_the_edges_of_the_usual_cases() {
    let expressions = [
        "(v.mod 7).as-bytes.concat (7.mod v)",
        "(v.floor.as-bytes.concat v.neg).concat v.as-number",
        "((v.eq v).if (v.lte 3) (v.gte 3)).or (v.lt 0)",
        "(* 10 20 30 40).at v",
        "\"héllo\".at v",
        "(\"hello\".at v).length.plus (\"abc\".repeated (v.abs.mod 30)).length",
        "v.as-i64.as-bytes.xor (v.sqrt.as-bytes.right 3)",
    ];
    let values = [
        "0.times -1",
        "0.minus 2",
        "2.plus 0.5",
        "0.div 0",
        "1.div 0",
        "2.power 50",
        "(2.power 53).plus 2",
        "\"text\".concat \"s\"",
    ];
    agrees(CURRENT, "1.plus 2", &expressions, &values);
}

#[test]
fn words_at_the_edges_of_the_usual_cases() {
    let expressions = [
        "((v.as-bytes.and 7).concat (v.as-bytes.or 1.5)).concat (v.as-bytes.not.xor v)",
        "(1.5.as-bytes.left v).concat (1.5.as-bytes.right v)",
        "((v.as-i64.times v.as-i64).minus (-7.as-i64.div v.as-i64)).plus v",
        "(v.as-i64.lt 3.as-i64).concat (v.as-bytes.as-i64.gte v.abs)",
        "(string (string.as-char v)).as-ascii",
        "(\"abcé\".at v).as-ascii.plus (\"%d\".printf (* v)).length",
    ];
    let values = [
        "0.times -1",
        "0.minus 2",
        "1.plus 2",
        "32.times 2",
        "16.times 16",
        "2.plus 0.5",
        "0.div 0",
        "2.power 63",
        "(2.power 63).neg",
        "\"text\".concat \"s\"",
    ];
    agrees(CURRENT, "1.plus 1", &expressions, &values);
}

#[test]
fn integers_at_the_edges_of_the_usual_cases() {
    let expressions =
        ["(100.div v).plus (v.div 7)", "v.neg.times 9223372036854775807", "(* 10 20 30 40).at v"];
    let values = ["0.plus 0", "0.plus -1", "9223372036854775807.plus 1", "0.5.plus 1.0"];
    agrees(Version::CLASSIC, "1.plus 2", &expressions, &values);
}

#[test]
fn blocks_at_the_edges_of_the_usual_cases() {
    let in_block = |work: &str| format!("malloc.of 16 scope > @\n  [m] > scope\n    {work}");
    let expressions = ["m.read v 8", "seq (* (m.write v 1.5) m.get)"].map(in_block);
    let expressions = expressions.each_ref().map(String::as_str);
    agrees(
        CURRENT,
        "4.plus 4",
        &expressions,
        &["8.plus 1", "0.minus 1", "0.plus 0.5", "2.power 40", "T \"no\""],
    );
    let in_cell = |work: &str| format!("malloc.for 1 scope > @\n  [m] > scope\n    {work}");
    let put = in_cell("seq (* (m.put v) m.as-bool m.as-number)");
    agrees(
        CURRENT,
        "4.plus 4",
        &[&put],
        &["0.div 0", "1.eq 2", "\"more than\".concat \" eight\"", "T \"no\""],
    );
}

#[test]
fn other_receivers_and_arguments() {
    let cases = r#"
[k] > plain
  k > size
[k] > wrapped
  plain k > @
[k] > own
  k.times 2 > [] > size
[thing] > measured
  thing.size.plus 0 > @
[n sum] > loop
  (n.gt 0).if (loop (n.minus 1) (sum.plus (measured (plain 1)))) sum > @
* (loop 30000 0) (measured (wrapped 5)) (measured (own 5)) (measured "four") => * 30000 5 10 4

[f] > twice
  (f 1).plus (f 2) > @
a.plus 1 > [a] > next
a.times b > [a b] > product
[n sum] > loop
  (n.gt 0).if (loop (n.minus 1) (sum.plus (twice next))) sum > @
* (loop 30000 0) (twice (product 10)) => * 150000 30

[n] > lazy
  switch (* (* (n.eq 0) (stdout "zero ")) (* (n.lt 0) (T "never")) (* (n.gt 30000) "many")) > @
[n] > loop
  (n.lt 30000).if (seq (* (lazy n) (loop (n.plus 1)))) (lazy (n.plus 1)) > @
loop 0 => zero "many"

[sum] > summed
  while inside added > @
  i.lt 30000 > [i] > inside
  [i] > added
    seq (* (((i.mod 14000).eq 13999).if (stdout "tick ") true) (sum.put (sum.as-number.plus i))) > @
(malloc.for 0 summed).as-number => tick tick 449985000

i.lt 30000 > [i] > inside
(i.eq 29000).if (T "late") i > [i] > risky
seq (* (while inside risky) 1) => fails: late

"text".at i > [i] > letter
[n unused] > loop
  (n.gt 0).if (loop (n.minus 1) (letter n)) ("text".at 9 (reason.size > [reason] >>)) > @
loop 30000 0 => 35"#;
    check(CURRENT, cases);
}

#[test]
fn variables_in_a_loop() {
    let in_loop = |step: &str, result: &str| {
        let objects = "memory 0 > k\nmemory 0 > m\nmemory 0 > hits\n[] > hit\n  hits.write (hits.plus 1) > @";
        format!(
            "{objects}\n[i] > turn\n  seq (k.write (k.plus 1)) {step} > @\nseq ((k.lt 20000).while turn) hits => {result}\n\n"
        )
    };
    let cases = [
        // `lt` and `gte` read their receivers last, and the others first.
        in_loop("((m.lt (m.write (m.plus 1))).if hit 0)", "0"),
        in_loop("((m.gte (m.write (m.plus 1))).if hit 0)", "20001"),
        in_loop("((m.gt (m.write (m.minus 1))).if hit 0)", "20001"),
        in_loop("(((m.plus 0).lt (m.write (m.plus 1))).if hit 0)", "20001"),
        in_loop("(m.write ((k.eq 19000).if 0.5 1)) (m.lt 2)", "fails: needs a float"),
        in_loop("(m.gte (m.write ((k.eq 19000).if 0.5 1)))", "fails: needs an int"),
        in_loop("(m.write (7.div (k.minus 19000)))", "fails: division by zero"),
    ];
    check(Version::CLASSIC, &cases.concat());
}

#[test]
fn a_classic_copy_shares_an_argument_that_has_no_arguments_itself() {
    let case = "
[unused] > box
  memory 0 > m
[holder x] > put
  holder.m.write x > @
put box > half
seq (half 1) (half 5) (box.m) => 5";
    check(Version::CLASSIC, case);
}

#[test]
fn a_condition_reads_its_variables_at_each_turn() {
    let cases = "
memory 0 > low
memory 90 > high
[i] > turn
  seq (low.write (low.plus 1)) (high.write (high.minus 2)) > @
seq ((high.gte low).while turn) low => 32

memory 0 > k
[i] > turn
  k.write ((i.eq 5).if 0.5 (k.plus 1)) > @
(k.lt 9).while turn => fails: needs an int";
    check(Version::CLASSIC, cases);
}

/// Such a copy is dataized twice, so the objects of its steps must be made and kept.
#[test]
fn a_step_that_hands_itself_on() {
    let case = "
memory 0 > turns
memory 0 > steps
cage 0 > last
[size] > step
  seq (last.write $) (steps.write (steps.plus size)) > @
[i] > turn
  seq (step 1) last (turns.write (turns.plus 1)) > @
seq ((turns.lt 20000).while turn) (steps.div turns) => 2";
    check(Version::CLASSIC, case);
}

#[test]
fn a_compiled_loop_keeps_to_its_limits() {
    let brief = Limits { time: Some(std::time::Duration::from_millis(500)), ..Limits::default() };
    let endless = "true > [i] > always\nseq (* (while always always) 1)";
    assert_eq!(limited(endless, CURRENT, &brief).unwrap_err().kind, FailureKind::Limit);
    let small = Limits { memory: 8 << 20, ..Limits::default() };
    let growing = "[made] > grow\n  (made.length.lt 0).if 0 (grow (made.with 1)) > @\ngrow *";
    assert_eq!(limited(growing, CURRENT, &small).unwrap_err().kind, FailureKind::Limit);
}

#[test]
fn a_runner_with_machine_code_goes_on_in_another_thread() {
    let (mut db, text) = (
        super::database(CURRENT),
        "[] > app\n  down 20000 > @\n  (n.gt 0).if (down (n.minus 1)) 7 > [n] > down\n",
    );
    let file = db.open_untitled("app", text);
    let program = eo_eval::Runnable::new(&db, file).unwrap();
    let (mut runner, main) = (
        Runner::new(&program, Host::sandbox(&Default::default()), Limits::default()),
        program.main().unwrap(),
    );
    assert_eq!(runner.value(&main, &[]).unwrap(), "7");
    assert_eq!(std::thread::spawn(move || runner.value(&main, &[]).unwrap()).join().unwrap(), "7");
}
