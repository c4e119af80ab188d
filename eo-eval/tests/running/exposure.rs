//! An object that the machine may leave out, or let a copy share, is there for the program that can tell.

use eo_syntax::Version;

use super::check;

const OLDER: Version = Version(0, 57, 3);

#[test]
fn an_operation_has_its_own_attributes_at_any_heat() {
    let cases = r#"
[i] > item
[one] > index
  one.i > @
* (item 5) (item 6) > items
[n total] > summed
  (n.eq 20000).if total (summed (n.plus 1) (total.plus (index (items.at 1)))) > @
summed 0 0 => 20000

[pair] > parts
  * pair.^ pair.x pair.@ > @
* (parts (7.times 2)) (parts ((* (3.plus 4)).head)) => * (* 7 2 14) (* 3 4 7)

[steps] > plan
[made] > size
  made.steps.length > @
size (seq (* 1 2 (plan *))) => 3

* (string "abc").as-bytes.length ((number 5).as-bytes.plus 1) ((string 5).plus 1) => * 3 6 6

[fallen] > reason
  "own" > @
(* 1).at 4 > missing
* (missing reason) => * "own"

[f] > applied
  f 1 > @
a.plus 1 > [a] > next
applied (true.if next next) => fails: no free attribute left"#;
    check(Version::CURRENT, cases);
    let older = r#"
[label left right] > node
[tree] > lesser
  tree.left.label > @
lesser ((1.lt 2).if (node 1 (node 2 0 0) 0) 0) => 1

[sum] > receiver
  sum.^ > @
* (receiver (5.minus 1)) (receiver (6.lt 1)) => * 5 6

[index] > item
((* (item 7) (item 8)).at -1).index => 1"#;
    check(OLDER, older);
    check(Version::CLASSIC, "[t] > mark\n[it] > taken\n  it.t > @\ntaken (TRUE.if 4 (mark 9)) => 4");
}

#[test]
fn a_copy_has_the_effects_of_its_arguments_anew() {
    let long = format!(
        "[items unused] > first\n  items.at 0 > @\nfirst (* (stdout \"A\"){}) > half\nseq (* (half 1) (half 2) 0) => AA0",
        " 1".repeat(500)
    );
    let cases = r#"
* (stdout "A") > items
x > [x] > same
seq (* (items.at 0) (items.each same) 0) => AA0

[v] > loud
  seq (* (stdout "A") v) > @
[n] > wide
  (n.lt 2).if n ((wide (n.minus 1)).plus (wide (n.minus 2))) > @
a.plus b > [a b] > add
[f x] > half
  f x > given
  seq (* x (wide 22) (given 1)) > @
half add (loud 1) => AA2

number (seq (* (stdout "A") 5)) > five
* (five.plus 1) (five.minus 1) => AA* 6 4"#;
    check(Version::CURRENT, &format!("{long}\n{cases}"));
}
