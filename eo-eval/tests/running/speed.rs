//! What the evaluator does for speed must not show: in a value, the output, a failure or a trace.

use std::ops::ControlFlow;
use std::time::Duration;

use eo_eval::{Failure, FailureKind, Host, Limits, Observer, Observing, Runnable, Runner, Stop};
use eo_syntax::Version;

use super::{check, database, evaluate, limited};

const CURRENT: Version = Version::CURRENT;
const CLASSIC: Version = Version::CLASSIC;

/// A run with an observer computes nothing early, and keeps every object.
struct Bystander;

impl Observer for Bystander {
    fn step(&mut self, _: &mut Stop<'_>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

fn failure(
    text: &str,
    version: Version,
    is_observed: bool,
) -> (String, Vec<(String, Option<usize>)>, String) {
    let (result, output) = evaluate(text, version, |program, output| {
        let runner = Runner::new(program, Host::sandbox(output), Limits::default());
        if is_observed { runner.observed(Box::new(Bystander), Observing::Nothing) } else { runner }
    });
    let Failure { message, trace, .. } = result.expect_err(text);
    (message, trace.into_iter().map(|it| (it.name, it.location.map(|place| place.line))).collect(), output)
}

#[test]
fn recursion_on_data() {
    let cases = r#"
[n] > fibo
  (n.lt 2).if n (left.plus right) > @
  fibo (n.minus 1) > left
  fibo (n.minus 2) > right
fibo 15 => 610

[m n] > ack
  (m.eq 0).if (n.plus 1) ((n.eq 0).if (ack (m.minus 1) 1) (ack (m.minus 1) (ack m (n.minus 1)))) > @
ack 2 40 => 83

[n] > even
  (n.eq 0).if 1 (odd (n.minus 1)) > @
[n] > odd
  (n.eq 0).if 0 (even (n.minus 1)) > @
* (even 999) (even 1000) (even 1001) (even 2000) => * 0 1 0 1

[n] > triangle
  from 1 > @
  [i] > from
    (i.gt n).if 0 (i.plus (from (i.plus 1))) > @
(triangle 10).plus (triangle 5000) => 12502555

[n] > endless
  (endless n).plus 1 > @
[n unused] > down
  (n.gt 0).if (down (n.minus 1) (endless n)) 7 > @
(down 3000 0).plus (down 3 (endless 0)) => 14

[n] > down
  (n.gt 0).if (down (n.minus 1)) 0 > @
down 5 > first
(first.plus 0).plus ((first.n.times 10).plus (first.@.n.plus 0)) => 54

[v] > box
  v > @
  v.times 2 > twice
[b n] > carry
  ((b.gt 0).and (n.gt 0)).if (carry b (n.minus 1)) b > @
[v] > packed
  carry (box v) 2500 > @
packed 4 > result
(result.plus 0).plus (result.twice.plus 0) => 12

[v] > odd-one
  v > @
  [other] > plus
    100 > @
[n] > use
  (odd-one n).plus 1 > @
(use 1).times 2 => 200

[v] > sliced
  v > @
  [from count] > slice
    "own" > @
[s] > use
  (sliced s).slice 0 1 > @
* (use "a") (use "b") (use "c") (use "d") (use "e") (use "f") => * "own" "own" "own" "own" "own" "own"
"#;
    check(CURRENT, cases);
    check(CLASSIC, cases);
}

#[test]
fn each_turn_of_a_loop_has_its_effects_once() {
    check(
        CURRENT,
        r#"
as-number.
  malloc.for
    0
    [m] >>
      seq (* (while below step) m) > @
      [i] > below
        i.lt 9000 > @
      [i] > step
        seq (* (m.put (m.as-number.plus 1)) (((i.mod 4000).eq 3999).if (stdout "x") true)) > @ => xx9000

as-number.
  malloc.for
    0
    [m] >>
      seq (* (while counted nothing) m) > @
      [i] > counted
        seq (* (m.put (m.as-number.plus 1)) (i.lt 50)) > @
      [i] > nothing
        true > @ => 51

as-number.
  malloc.for
    1
    [m] >>
      seq (* (while below step) m) > @
      [i] > below
        i.lt 30 > @
      [i] > step
        m.as-number > before
        0.plus m > live
        seq (* before live (m.put 100) (m.put (before.plus live))) > @ => 3001

as-number.
  malloc.for
    0
    [m] >>
      seq (* (while below step) m) > @
      [i] > below
        i.lt 30 > @
      [i] > step
        m.as-number > late
        seq (* ("-".printf (* late)) (m.put i) (m.put (late.plus 1))) > @ => 30

malloc.for
  0
  [m] >>
    while below step > @
    [i] > below
      i.lt 30 > @
    [i] > step
      m.put ((i.eq 20).if "more than eight" i) > @ => fails: Can't put 15 bytes
"#,
    );
    check(
        CLASSIC,
        r#"
memory 0 > i
memory 0 > sum
[turn] > step
  seq (sum.write (sum.plus turn)) (i.write (i.add 1)) ((i.eq 5000).if (QQ.io.stdout "x") TRUE) > @
seq (((i.plus 1).less 9000).while step) sum => x40495500

memory 0 > i
cage 0 > held
[turn] > step
  seq (held.write (i.plus 0)) (i.write (i.plus 1)) > @
seq ((i.lt 20).while step) held => 21

memory 0 > i
i.plus 0 > start!
memory 0 > sum
[turn] > step
  seq (sum.write (sum.plus start)) (i.write (i.plus 1)) > @
seq (i.write 2) start ((i.lt 20).while step) sum => 38

memory 0 > i
[turn] > step
  i.write ((i.eq 30).if "text" (i.plus 1)) > @
(i.lt 50).while step => fails: needs an int
"#,
    );
}

#[test]
fn failures_keep_their_traces() {
    let down = |steps: usize, end: &str, usage: &str| {
        format!("[n] > down\n  (n.gt 0).if (down (n.minus 1)) ({end}) > @\n(down {steps}){usage}")
    };
    for version in [CURRENT, CLASSIC] {
        let mut texts = vec![
            "[n] > fibo\n  (n.lt 2).if (n.plus \"x\") ((fibo (n.minus 1)).plus (fibo (n.minus 2))) > @\nfibo 9".into(),
            "[n] > knot\n  a.plus n > @\n  b.plus 1 > a\n  a.plus 1 > b\nknot 1".into(),
        ];
        for steps in [1, 5, 20] {
            texts.push(down(steps, "n.plus \"x\"", ".plus 1"));
            texts.push(down(steps, "(n.eq 0).if \"text\" 0", ".times 2"));
        }
        for text in texts {
            assert_eq!(failure(&text, version, false), failure(&text, version, true), "{text}");
        }
    }
    for steps in [999, 1000, 1001, 2500] {
        let text = down(steps, "n.plus \"x\"", ".times 1 > later\n1.plus (down {steps})");
        let text = text.replace("{steps}", &steps.to_string());
        assert_eq!(failure(&text, CURRENT, false), failure(&text, CURRENT, true), "{text}");
    }
}

#[test]
fn the_limits_hold() {
    let small = Limits { memory: 4 << 20, depth: 200, chain: 50_000, ..Limits::default() };
    let brief = Limits { time: Some(Duration::from_millis(20)), ..Limits::default() };
    let down = "[n] > down\n  (n.gt 0).if (down (n.minus 1)) 0 > @\n[n] > use\n  (down n).plus 1 > @\nuse ";
    for version in [CURRENT, CLASSIC] {
        let kind = |text: &str, limits: &Limits| limited(text, version, limits).expect_err(text).kind;
        assert_eq!(limited(&format!("{down}49000"), version, &small).unwrap(), "1");
        assert_eq!(kind(&format!("{down}52000"), &small), FailureKind::Runaway);
        let deep = "[n] > deep\n  (n.gt 0).if ((deep (n.minus 1)).plus 1) 0 > @\ndeep 5000";
        assert_eq!(kind(deep, &small), FailureKind::Runaway);
        let wide = "[n] > wide\n  (n.lt 2).if n ((wide (n.minus 1)).plus (wide (n.minus 2))) > @\nwide 90";
        assert_eq!(kind(wide, &brief), FailureKind::Limit);
    }
    let garbage = "[n] > size\n  (n.lt 2).if (\"garbage! \".repeated 100).size ((size (n.minus 1)).plus (size (n.minus 2))) > @\nsize 21";
    assert_eq!(limited(garbage, CURRENT, &Limits { depth: 1000, ..small }).unwrap(), "15939900");
}

#[test]
fn loops_over_functions_that_have_some_arguments_do_not_pile_up() {
    let objects = "a.plus x > [a x] > add\nf (g x) > [f g x] > both\n[n x] > turns";
    for (step, sum) in [("both (add 1) (add 2)", "600000"), ("add (n.mod 2)", "100000")] {
        let text = format!("{objects}\n  {step} > step\n  (n.gt 0).if (turns (n.minus 1) (step x)) x > @\n");
        let limits = Limits { memory: 4 << 20, ..Limits::default() };
        let value = limited(&format!("{text}seq (* (stdout \"\") (turns 200000 0))"), CURRENT, &limits);
        assert_eq!(value.unwrap(), sum);
    }
}

#[test]
fn naturals_of_any_ends() {
    let cases = r#"
(range 2 "5".as-number).naturals => * 2 3 4

(range 3 3).naturals.concat (range 4 1).naturals => *

(range -1 1.5).naturals => * -1 0 1

(range 0 (seq (* (stdout "asked ") 1))).naturals => asked * 0

(range 0 (T "no end")).naturals => fails: no end"#;
    check(CURRENT, cases);
}

#[test]
fn a_copy_of_at_has_the_same_element() {
    let case = r#"
* (seq (* (stdout "once ") 3)) > items
a.plus b > [a b] > add
(f 1).plus (f 2) > [f] > twice
items.at 0 > first
first.plus (twice (add first)) => once 12"#;
    check(CURRENT, case);
}

#[test]
fn an_argument_that_is_never_needed_leaves_no_trace() {
    let looped = |spare: &str| {
        format!(
            "[n] > endless\n  (endless n).plus 1 > @\n[n] > wide\n  (n.lt 2).if n ((wide (n.minus 1)).plus (wide (n.minus 2))) > @\n\
             [n spare] > down\n  (n.gt 0).if (down (n.minus 1) ({spare})) 7 > @\ndown 5000 0 => 7"
        )
    };
    let spares = [
        "endless n",
        "wide 80",
        "stdout \"x\"",
        "spare.plus (T \"no\")",
        "\"x\".repeated 2000000000",
        "n.nothing 1 2",
    ];
    check(CURRENT, &spares.map(looped).join("\n\n"));
}

#[test]
fn lazy_arguments_do_not_pile_up() {
    let small = Limits { memory: 4 << 20, ..Limits::default() };
    let sum = "[a b] > add\n  a.plus b > @\n[n acc] > sum\n  (n.gt 0).if (sum (n.minus 1) (add acc n)) acc > @\nsum 200000 0";
    assert_eq!(limited(sum, CURRENT, &small).unwrap(), "20000100000");
    let points = "[x y] > point\n  [] > moved\n    point (x.plus 1) (y.plus x) > @\n\
                  [n p] > walk\n  (n.gt 0).if (walk (n.minus 1) p.moved) p > @\n(walk 200000 (point 1 0)).y";
    assert_eq!(limited(points, CURRENT, &small).unwrap(), "20000100000");
    // Each step has an attribute that the program takes, and so cannot be left out as a whole.
    let named = "[before] > next\n  square > @\n  (before.plus 1).times 1 > square\n\
                 [n acc] > sum\n  (n.gt 0).if (sum (n.minus 1) (next acc)) acc > @\n(sum 200000 0).square";
    assert_eq!(limited(named, CURRENT, &small).unwrap(), "200000");
    let built = "[n] > slow\n  (n.gt 0).if (slow (n.minus 1)) 1 > @\nslow 40000 > one\n\
                 [n acc] > sum\n  (n.gt 0).if (sum (n.minus 1) (acc.plus one)) acc > @\nsum 600000 0";
    assert_eq!(limited(built, CURRENT, &Limits { memory: 24 << 20, ..small.clone() }).unwrap(), "600000");
    let counts = "[n known] > count\n  (n.gt 0).if (count (n.minus 1) (known.with \"k\" ((known.found \"k\").get.plus 1))) known > @\n\
                  ((count 100000 (map (* (map.entry \"k\" 0)))).found \"k\").get";
    assert_eq!(limited(counts, CURRENT, &small).unwrap(), "100000");
}

#[test]
fn lazy_structures_do_not_pile_up() {
    let fits = |megabytes: usize, text: &str| {
        limited(text, CURRENT, &Limits { memory: megabytes << 20, ..Limits::default() }).unwrap()
    };
    let tree = "[] > leaf\n  0 > count\n  node new leaf leaf > [new] > put\n\
                [key left right] > node\n  (left.count.plus right.count).plus 1 > count\n  [new] > put\n    \
                (new.lt key).if (node key (left.put new) right) ((new.gt key).if (node key left (right.put new)) ^) > @\n\
                [tree n] > grown\n  (n.gt 0).if (grown (tree.put ((n.times 7919).mod 2003)) (n.minus 1)) tree > @\n\
                (grown leaf 60000).count";
    assert_eq!(fits(4, tree), "2003");
    // An `if` that has an object of its own must not make the collector keep what it otherwise drops.
    let swaps = "[] > page\n  1 > body\n[items n] > turns\n  \
                 (n.gt 0).if (turns (((items.back 2).with (items.at 0)).concat (items.front 0)) (n.minus 1)) items > @\n\
                 seq (* (true.if page 0).body (turns (* 1 2 3) 60000))";
    assert_eq!(fits(4, swaps), "* 1 2 3");
}

#[test]
fn a_state_that_a_recursion_hands_on_does_not_pile_up() {
    let moves = |counted: &str, depth: usize| {
        format!(
            "[count] > state\n  {counted} > [] > next\n\
             [n now] > moved\n  (n.eq 0).if now.next (moved (n.minus 1) (moved (n.minus 1) now).next).next > @\n\
             (moved {depth} (state 0)).count"
        )
    };
    let small = Limits { memory: 6 << 20, ..Limits::default() };
    assert_eq!(limited(&moves("state (count.plus 1)", 17), CURRENT, &small).unwrap(), "393214");
    let loud =
        moves("(count.eq 20000).if (seq (* (stdout \"once \") (state 20001))) (state (count.plus 1))", 13);
    let failing = moves("(count.eq 20000).if (T \"stopped\") (state (count.plus 1))", 13);
    check(CURRENT, &format!("{loud} => once 24574\n\n{failing} => fails: stopped"));
    // The argument that made the chain is not needed in the end, and has no end.
    let unneeded = "[n] > endless\n  (endless n).plus 1 > @\n\
                    [n v] > add\n  (n.eq 0).if 0 ((n.eq 1).if (v.plus (add 0 (endless 0))) (add (n.minus 1) (add (n.minus 1) v).neg.neg).neg.neg) > @\n\
                    add 14 5 => 5";
    check(CURRENT, unneeded);
}

#[test]
fn a_copy_has_its_effects_anew_after_a_collection() {
    check(
        CURRENT,
        r#"
[n] > wide
  (n.lt 2).if n ((wide (n.minus 1)).plus (wide (n.minus 2))) > @
[v] > loud
  seq (* (stdout "x") v) > @
[] > maths
  [a b] > add
    a.plus b > @
loud 1 > one
maths.add one > more
seq (* one (wide 22) (more 2)) => xx3

[n] > wide
  (n.lt 2).if n ((wide (n.minus 1)).plus (wide (n.minus 2))) > @
[v] > box
  v.times 2 > twice
[a b] > add
  a.twice.plus b > @
[f x] > half
  f x > given
  given 1 > @
box (wide 3) > four
seq (* four.twice (wide 22) (half add four)) => 5
"#,
    );
}

#[test]
fn every_version_of_a_map_keeps_its_keys() {
    check(
        CURRENT,
        r#"
[made i] > grown
  (i.lt 3000).if (grown (made.with ((i.plus 7).mod 7) i) (i.plus 1)) made > @
map (* (map.entry "a" 1) (map.entry "longer than eight" 2)) > first
grown first 0 > later
later.without "a" > fewer
first.with "a" 5 > other
* later.size fewer.size first.values other.values (fewer.found 3).get (fewer.has "a") (later.has "a") (later.found ("longer than ".concat "eight")).get => * 9 8 (* 1 2) (* 2 5) 2999 false true 2

((map *).with (T "no") 1).with 2 3 > lazy
seq (* (lazy.found 2).key) => 2

((map *).with "k" 1).entries.at 0 > row
* row.key row.value row.kbts => * "k" 1 6B-
"#,
    );
}

#[test]
fn characters_are_found_anywhere_in_a_long_text() {
    check(
        CURRENT,
        r#"
string (("a".repeated 100).concat ("é€b".repeated 100)) > text
* text.length (text.at 99) (text.at 100) (text.at 398) (text.at -1) (text.slice 229 4) (text.slice 0 2) => * 400 "a" "é" "€" "b" "é€bé" "aa"

string (("é".repeated 100).concat FF-) > broken
* (broken.at 99) (recovered broken.length -1) => * "é" -1
"#,
    );
}

#[test]
fn texts_of_every_short_length() {
    check(
        CURRENT,
        r#"
[text n] > grown
  (n.gt 0).if (grown (string (text.concat "é")) (n.minus 1)) text > @
* (grown "" 3) (grown "a" 3) (grown "" 4) (grown "a" 4) (grown "" 2000).size => * "ééé" "aééé" "éééé" "aéééé" 4000

"|".joined ((",a,1234567,12345678, ninechars ".split ",").mapped (w.trimmed.up-cased > [w])) => "|A|1234567|12345678|NINECHARS"

((* "ab" 00-FF "").mapped (w.length > [w])).at 0 => 2

((* "ab").mapped (w.up-cased > [w])).head.text => "ab"

* ("-".joined tuple.empty) ("-".joined (* "a")) ("".joined (* "a" "b")) ("a--b".nsplit "-" 2) => * "" "a" "ab" (* "a" "-b")

* -0.5.floor 0.5.floor -0.floor 4503599627370497.floor -4503599627370495.5.floor nan.floor => * -1 0 0 4503599627370497 -4503599627370496 nan
"#,
    );
}

#[test]
fn classic_lists_stay_lazy() {
    check(
        CLASSIC,
        r#"
[x] > loud
  seq (QQ.io.stdout "x") x > @
((* 1 2 3).map loud).at 1 => x2

[x i] > scaled
  x.times i > @
[sum i x] > weighted
  sum.plus (i.times x) > @
((* 1 2 3).mapi scaled).reducei 0 weighted => 14

[sum x] > last
  x > @
(* (error "no") 2).reduce (error "no") last => 2

((* 1 2).map (error "no")).length => 2

[a b c] > three
  a.plus b c > @
(* 1 2).reduce 0 (three 10) => 23

[] > squares
  3 > length
  [i] > at
    i.times i > @
[sum x] > add
  sum.plus x > @
(QQ.collections.list squares).reduced 0 add => 5
"#,
    );
}

#[test]
fn a_file_that_is_reached_later_sees_the_objects() {
    let folder = tempfile::tempdir().unwrap();
    let main = "[] > main\n  seq (* (first.plus 0) (peer first)) > @\n  down 3 > first\n  [n] > down\n    (n.gt 0).if (down (n.minus 1)) 0 > @\n";
    std::fs::write(folder.path().join("main.eo"), main).unwrap();
    std::fs::write(folder.path().join("peer.eo"), "[object] > peer\n  object.@.n > @\n").unwrap();
    let mut db = database(CURRENT);
    let files = db.load(&[folder.path()]).files;
    let file = files.into_iter().find(|file| file.path(&db).ends_with("main.eo")).unwrap();
    let program = Runnable::new(&db, file).unwrap();
    let mut runner = Runner::new(&program, Host::sandbox(&Default::default()), Limits::default());
    assert_eq!(runner.value(&program.main().unwrap(), &[]).unwrap(), "2");
}
