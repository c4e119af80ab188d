//! The short cuts for tuples, maps, sets and formats give what their EO bodies give.

use eo_eval::{Host, Limits, Runner};
use eo_syntax::Version;

use super::{check, evaluate, limited};

const CURRENT: Version = Version::CURRENT;
const NEWEST: Version = Version(0, 63, 5);

/// What the lines print and give, which must be the same with the short cuts and without.
pub fn agreed(text: &str, version: Version) -> String {
    let [quick, plain] = [|runner| runner, Runner::unoptimized].map(|prepare: fn(Runner) -> Runner| {
        let (value, output) = evaluate(text, version, |program, output| {
            prepare(Runner::new(program, Host::sandbox(output), Limits::default()))
        });
        output + &value.unwrap_or_else(|failure| format!("fails: {}", failure.message))
    });
    assert_eq!(quick, plain, "{text}");
    quick
}

#[test]
fn a_tuple_is_cut_at_any_position() {
    let positions = ["-4", "-1", "-0", "0", "1", "1.5", "3", "4", "(1.plus 1)", "(noisy 1)", "nan", "\"1\""];
    let lists = ["*", "* 10 (noisy 20) 30", "((* 1 2 9).tail.with 3)", "(noisy (* 1 2))"];
    let uses =
        ["front @", "back @", "withouti @", "withi @ (noisy 7)", "slice @ 2", "slice 1 @", "shifted @"];
    let noisy = "[x] > noisy\n  seq (* (stdout \"!\") x) > @\n";
    for version in [CURRENT, NEWEST] {
        for (list, used) in lists.iter().flat_map(|list| uses.map(|used| (list, used))) {
            let cut = |position| format!("  recovered (list.{}) \"T\"\n", used.replace('@', position));
            let whole: String = positions[..10].iter().copied().map(cut).collect();
            let text =
                format!("{noisy}{} > list\n", list.strip_prefix('(').map_or(*list, |it| &it[..it.len() - 1]));
            assert!(agreed(&format!("{text}*\n{whole}"), version).contains('*'), "{text}{whole}");
            for position in &positions[10..] {
                agreed(&format!("{text}*\n{}", cut(position)), version);
            }
        }
    }
}

#[test]
fn tuples_are_joined_and_searched() {
    let cases = r#"
(* 1 2 3).withi 1 9 => * 1 9 2 3

((* 1 2 3).withouti 1).withi 1 "b" => * 1 "b" 3

* 1 2 > two
* (two.concat two) (two.concat (* 3)) (two.concat *) (*.concat two) => * (* 1 2 1 2) (* 1 2 3) (* 1 2) (* 1 2)

((* (T "a") 2 (T "c")).withi 0 (T "d")).at 2 => 2

* 1 "two" 3 "a longer text" 3 true > all
* (all.index-of 3) (all.last-index-of 3) (all.index-of "a longer text") (all.index-of 4) => * 2 4 3 -1

* ((* 1 2).contains 2) ((* 1 2).contains 3) (*.contains (T "unused")) ((* 0).contains -0) => * true false false true

(* nan).contains nan => false

[] > any
  true > [other] > eq
(* 1 any 5).index-of 5 => 1

(* 1 (seq (* (stdout "a") 2)) (T "unreached")).index-of 2 => a1

* > held
  []
    ^.length > @
* ((held.withi 0 7).at 1).as-number (((* 1 2).concat held).at 2).as-number => * 1 1
"#;
    check(CURRENT, cases);
    check(NEWEST, cases);
    let long = r#"
[row i] > turned
  (i.eq 3000).if row (turned ((row.withouti 0).withi 2 ((row.at 0).plus 1)) (i.plus 1)) > @
turned (* 0 10 20) 0 => * 1000 1010 1020
"#;
    check(CURRENT, long);
    let older = r#"
QQ.structs.list (* 1 2 3) > all
(((all.withi 1 9).withouti 0).concat all).reduced 0 joined > total
[sum item] > joined
  (sum.times 10).plus item > @
* total.as-number (all.index-of 3).as-number (all.contains 4).as-bool => * 923123 2 false
"#;
    check(Version(0, 57, 2), older);
}

/// Changes a map and a set at random, and asks new and old versions of them.
#[test]
fn maps_and_sets_agree_with_a_model() {
    let keys =
        ["1", "2.5", "\"a\"", "\"eight ch\"", "\"more than eight\"", "(1.plus 2)", "(long.concat \"!\")"];
    let packages =
        [(CURRENT, ""), (NEWEST, ""), (Version(0, 57, 2), "QQ.structs."), (Version(0, 45, 0), "QQ.structs.")];
    for (seed, (version, package)) in (0..).zip(packages) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut text = format!(
            "\"a text that takes room of its own\" > long\n{package}map * > m0\n{package}set * > s0\n"
        );
        let (mut models, mut questions, mut expected) = (vec![[None; 7]], String::new(), String::from("*"));
        for step in 1..150 {
            let from = if random.u8(..8) == 0 { random.usize(..step) } else { step - 1 };
            let (mut model, key) = (models[from], random.usize(..keys.len()));
            model[key] = (random.u8(..4) > 0).then_some(step);
            let (change, value) =
                model[key].map_or(("without", String::new()), |it| ("with", format!(" {it}")));
            text += &format!(
                "m{from}.{change} {0}{value} > m{step}\ns{from}.{change} {0} > s{step}\n",
                keys[key]
            );
            models.push(model);
            let (asked, key) =
                (if random.bool() { step } else { random.usize(..step) }, random.usize(..keys.len()));
            let (found, size) = (models[asked][key], models[asked].iter().flatten().count());
            questions += &format!("  ask m{asked} s{asked} {}\n", keys[key]);
            expected += &format!(" {}", found.map_or(0, |value| value * 1000 + 110) + size);
        }
        text +=
            "[m s key] > ask\n  m.found key > entry\n  (entry.exists.if (entry.get.times 1000) 0).plus > @\n";
        text += "    (((m.has key).if 100 0).plus ((s.has key).if 10 0)).plus ((m.size.plus s.size).div 2)\n";
        assert_eq!(agreed(&format!("{text}*\n{questions}"), version), expected, "{version}");
    }
}

#[test]
fn a_map_is_lazy_and_dataizes_a_key_once() {
    let cases = r#"
(map *).with 1 (T "unused") > one
one.found (seq (* (stdout "k") 1)) > entry
* one.size entry.exists entry.exists => k* 1 true true

(map *).with 1 2 > one
seq (* one.size (one.with (T "unused") 3).value) => 3

(map *).with 1 2 > one
seq (* one.size (one.found 5).get) => fails: The map has no key with the bytes 40-14

[] > item
  7 > code
((map (* (map.entry 1 item))).found 1).get.code => 7

[known i] > counted
  known.found ("k%d".printf (* (i.mod 7))) > entry
  (i.eq 30000).if known (counted (known.with entry.key (entry.exists.if (entry.get.plus 1) 1)) (i.plus 1)) > @
(counted (map *) 0).values => * 4285 4285 4286 4286 4286 4286 4286
"#;
    check(CURRENT, cases);
}

#[test]
fn a_format_is_filled_each_time_it_is_used() {
    let cases = r#"
"%d|%d|%d|%s|%5d|%%|%2$d".printf (* 0 -9223372036854775808 12.9 "é" -3) => "0|-9223372036854775808|12|é|   -3|%|-9223372036854775808"

"<%s>".printf (* ("<%s>".printf (* ("<%d>".printf (* 1))))) => "<<<1>>>"

"%s".printf (* FF-) => fails: text in UTF-8

"%d %".printf (* (stdout "never")) => fails: must start a placeholder

"%d %d".printf (* 1) => fails: needs argument 2, but has 1

[i] > widths
  string ("%%%dd".printf (* ((i.mod 40).plus 1))) > format
  (i.eq 80).if 0 ((format.printf (* 1)).length.plus (widths (i.plus 1))) > @
widths 0 => 1640
"#;
    check(CURRENT, cases);
    check(Version::CLASSIC, r#"QQ.txt.sprintf "%d %s %s %3d%%" -12 "é" 1.5 7 => "-12 é 1.5   7%""#);
}

#[test]
fn a_classic_text_is_cut_at_any_unit() {
    let mut random = fastrand::Rng::with_seed(5);
    let text: String = (0..300).map(|_| ['a', 'é', '€', '😀'][random.usize(..4)]).collect();
    let units: Vec<u16> = text.encode_utf16().collect();
    let (mut lines, mut expected) =
        (format!("\"{text}\" > text\n*\n  text.length\n"), format!("* {}", units.len()));
    for start in (0..=units.len()).step_by(5) {
        let len = random.usize(..=(units.len() - start).min(40));
        lines += &format!("  text.slice {start} {len}\n");
        expected += &format!(" \"{}\"", String::from_utf16_lossy(&units[start..start + len]));
    }
    assert_eq!(agreed(&lines, Version::CLASSIC), expected);
}

/// The library takes `next` only in a range and a match, and `lower` only in Turkish.
#[test]
fn an_attribute_is_kept_only_for_the_part_of_the_library_that_is_used() {
    let steps = |used: &str| {
        format!(
            "[n] > step\n  n > @\n  step (n.plus 1) > next\n  n > lower\n\
             [made] > filled\n  (made.length.eq 60000).if made (filled (made.with (step made.length))) > @\n\
             filled * > all\n{used}"
        )
    };
    let limits = Limits { memory: 2 << 20, ..Limits::default() };
    let sum = limited(&steps("all.reduced 0 (a.plus b > [a b])"), CURRENT, &limits);
    assert_eq!(sum.unwrap(), "1799970000");
    let ranged = "seq (* (all.reduced 0 (a.plus b > [a b])) (range (all.at 5) 8).length)";
    assert_eq!(limited(&steps(ranged), CURRENT, &Limits::default()).unwrap(), "3");
}

#[test]
fn a_tuple_that_is_changed_in_a_loop_does_not_keep_its_versions() {
    for changed in [
        "(row.withouti spot).withi spot more",
        "((row.front spot).concat (* more)).concat (row.shifted (spot.plus 1))",
    ] {
        let text = format!(
            "[made] > grown\n  (made.length.eq 100).if made (grown (made.with 0)) > @\n[n] > after\n  n.plus 1 > @\n\
             [row i] > turned\n  i.mod 100 > spot\n  (after (row.at spot)).floor > more\n  \
             (i.eq 10000).if row (turned ({changed}) (i.plus 1)) > @\n(turned (grown *) 0).at 5"
        );
        let limits = Limits { memory: 4 << 20, ..Limits::default() };
        assert_eq!(limited(&text, CURRENT, &limits).unwrap(), "100", "{changed}");
    }
}
