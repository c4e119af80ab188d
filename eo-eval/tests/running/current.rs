//! The meaning of current EO, and its library.

use eo_syntax::Version;

fn check(cases: &str) {
    super::check(Version::CURRENT, cases);
}

#[test]
fn objects() {
    check(
        r#"
[a b] > less
  a.minus b > @
less 10 > from-ten
* (from-ten 3) (less 1:b 5:a) ((less 1:b) 9) => * 7 4 8

[] > base
  1 > mark
  ^.mark > [] > seen
[] > cover
  base > @
  2 > mark
* cover.seen cover.mark cover.@.mark => * 1 2 1

2.plus 3 > sum
* sum.^ (2.plus 3).x => * 2 3

* (42.power 2) (number.power 2 5) "a,b".length (tuple.empty.with 1) => * 1764 32 3 (* 1)

[n] >>
  (n.lt 2).if 1 (n.times (% (n.minus 1))) > @
| 5 => 120

* ((* 1 2).mapped (x.times 3 > [x])).head.x ((* 1 2).mapped (y.times 3 > [y])).head => * 2 6

5 > outside
(* 1).mapped
  x.plus outside > [x] => fails: end the formation's line with `>>`

[x] > one
one 1 2 => fails: `one` has one free attribute and got two arguments

right.plus 1 > left
left.plus 1 > right
left => fails: a cycle of attributes: `left` needs `right` needs `left`

1.plus right > left
1.plus left > right
left => fails: needs its own value

[] > same
  $ > @
same => fails: `same` decorates itself

[] > native /Q.number
native.plus 1 => fails: is an atom
"#,
    );
}

#[test]
fn terminators() {
    check(
        r#"
* (recovered (T "no") 1) (recovered 5.absent 2) (recovered ((* 1).at 4) 3) (recovered 4 0) => * 1 2 3 4

(T "the reason").plus 1 => fails: the reason

"text".absent => fails: `string` has no attribute `absent`

[x] > lonely
  x.plus 1 > @
lonely => fails: the free attribute `x` of `lonely` was given no argument

7.mod
  0
  reason > [reason] => "cannot calculate mod by zero"

recovered 5?.absent?.more 6 => 6

recovered (1.plus (T "inside an atom")) 2 => fails: inside an atom
"#,
    );
}

#[test]
fn effects_keep_their_order_and_count() {
    check(
        r#"
stdout "a" > once
stdout "b" > [] > afresh
seq (* once once afresh afresh) => abbtrue

seq (* (stdout "a") 5) > value!
value.concat value => a40-14-00-00-00-00-00-00-40-14-00-00-00-00-00-00

[loud n] > noisy
  seq (* loud n) > @
noisy (stdout "x") > partial
(partial 1).plus (partial 2) => xx3

stdout "x" > loud
[first second] > both
  seq (* first second) > @
(both loud) loud => xtrue

[steps n] > noisy
  seq (steps.with n) > @
noisy (* (stdout "x")) > partial
(partial 1).plus (partial 2) => xx3

while
  seq (* (stdout "c") (i.lt 2)) > [i]
  stdout "b" > [i] => ccbcbtrue

as-number.
  malloc.for
    1
    [m]
      10.plus m > sum
      seq (* sum (m.put 5) sum) > @ => 15

false.and (stdout "never") => false

* stdin.next-line stdin.all-lines stdin.next-line => * "one" "two\nthree" ""
"#,
    );
}

#[test]
fn data() {
    check(
        r#"
* (13.div -5) (2.div 0) (0.div 0) -2.5.floor (-7.mod 3) (0.eq -0) (nan.eq nan) => * -2.6 pinf nan -3 -1 true false

* (7F-.as-i8.plus 01-) (FF-.as-u8.div 02-) (-9.as-i64.div 2.as-i64) 70000.as-i32.as-number => * -128 127 -4 70000

70000.as-i16 => fails: out of i16 bounds

* (0F-F0.right 4) (0F-F0.left 9) (01-02.xor 03-03) (01-02-03.slice 1 1) "a".hash => * 00-FF E0-00 02-01 02- 97

* ("héllo".slice 1 2) ("héllo".index-of "l") ("a b c".nsplit " " 2) " x ".trimmed => * "él" 2 (* "a" "b c") "x"

"%5d|%-4s|%.2f|%x|%b|%%|%1$,d".printf (* 12345 "é" 1.005 CA-FE true) => "12345|é   |1.01|CA-FE|true|%|12,345"

"%d".printf tuple.empty => fails: needs argument 1

"%d and %f %s".scanf "-3 and 2.5 x" => * -3 2.5 "x"

(string.regex "/(\\w+)@(\\d)/i").match "é Ann@1 bob@2" > search
* search.next.text search.next.from (search.next.next.group 2) => * "Ann@1" 2 "2"

"a1b22".replaced (string.regex "/\\d*/") "-" => "-a--b--"

* 3 1 2 > items
* items.maximum (items.slice 1 3) (items.withi 1 9) (items.index-of 2) => * 3 (* 1 2) (* 3 9 1 2) 2

(map (* (map.entry "a" 1) (map.entry "b" 2) (map.entry "a" 3))).with "c" 4 > table
* table.keys (table.found "a").get (set (* 1 1 2)).size (range 2 5).naturals => * (* "b" "a" "c") 3 2 (* 2 3 4)

uri "https://ann@[::1]:80/a?q#f" > it
* it.userinfo it.host it.port it.path (path.posix "/a/./b/../c.txt").normalized => * "ann" "[::1]" "80" "/a" "/a/c.txt"
"#,
    );
}

#[test]
fn files() {
    check(
        r#"
mktemp.tmpfile > notes
seq *
  notes.open
    "w"
    f.write "first" > [f]
  notes.open
    "a"
    f.write ", second" > [f]
  notes.open
    "r"
    stdout (f.read 100) > [f]
  * notes.size notes.deleted.exists => first, second* 13 false
"#,
    );
}

#[test]
fn sockets_talk_on_the_loopback() {
    use std::io::{Read, Write};
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    let server = std::thread::spawn(move || {
        for mut client in listener.incoming().take(3).flatten() {
            let mut word = [0; 4];
            client.read_exact(&mut word).unwrap();
            client.write_all(&word.to_ascii_uppercase()).unwrap();
        }
    });
    check(&format!(
        "string\n  connect.\n    socket \"127.0.0.1\" {port}\n    seq (* (s.send \"ping\") (s.recv 4)) > [s] => \"PING\""
    ));
    server.join().unwrap();
}
