//! The meaning of classic EO.

use eo_syntax::Version;

fn check(cases: &str) {
    super::check(Version::CLASSIC, cases);
}

#[test]
fn objects() {
    check(
        r#"
[] > base
  1 > mark
  [] > parent
    ^.mark > @
  [] > home
    &.mark > @
[] > cover
  base > @
  2 > mark
* (cover.parent) (cover.home) => * 2 1

[] > thing
thing' > twin
* (thing.<.eq (thing.<)) (thing.<.eq (twin.<)) (42.<.eq (42.<)) (42.<.eq (42.0.<)) => * TRUE FALSE TRUE FALSE

[first rest...] > count
  rest.length > @
* 7 8 9 > three
* (count 1) (count 1 2 3) (count 1 ...three) => * 0 2 3

* (13.div -5) (1.plus 2 3) (7.5.div 2.5) (0.eq 0.0) (5.add 1) (2.less 3) => * -2 6 3.0 FALSE 6 TRUE

1.plus 2.0 => fails: The 1th argument of 'int.plus' is not a(n) Long: 2.0

5.absent => fails: `int` has no attribute `absent`
"#,
    );
}

#[test]
fn state() {
    check(
        r#"
memory 1 > m
m.plus 10 > live
m.plus 10 > frozen!
seq frozen (m.write 5) (live.times frozen) => 165

cage 0 > c
memory 1 > m
seq (c.write (m.times 2)) (m.write 4) c => 8

memory 0 > i
(i.lt 3).while
  [turn]
    seq (QQ.io.stdout "x") (i.write (i.plus 1)) > @ => xxxx4

QQ.io.stdout "a" > again
seq again again => aaTRUE

memory > empty
empty.plus 1 => fails: the `memory` is read before anything is written to it

* (QQ.io.stdin.next-line) (QQ.io.stdin) => * "one" "two\nthree\n"
"#,
    );
}

#[test]
fn jumps_and_errors() {
    check(
        r#"
memory 0 > i
goto
  [g]
    seq (i.write (i.plus 1)) ((i.lt 5).if (g.backward) (g.forward i)) 0 > @ => 5

goto
  [outer]
    seq > @
      goto
        [inner]
          outer.forward 42 > @
      7 => 42

try
  []
    error "oops" > @
  [e]
    e > @
  []
    QQ.io.stdout "finally " > @ => finally "oops"

try
  []
    1.div 0 > @
  [e]
    error "again" > @
  nop => fails: again

goto
  [g]
    try > @
      []
        g.forward 1 > @
      [e]
        2 > @
      []
        QQ.io.stdout "finally " > @ => finally 1
"#,
    );
}

#[test]
fn a_regex_literal_has_the_escapes_of_a_java_string() {
    for version in [Version(0, 23, 6), Version(0, 23, 10)] {
        super::check(version, "/[0-9]\\\\d+/ > digits\n(digits.match \"275 3\").length => 1");
    }
}
