//! Structural conformance.

mod fixture;

use fixture::Fixture;

/// The lines go into `[] > app`, so the first is line 2.
fn app(body: &str) -> String {
    body.lines().fold("[] > app".to_owned(), |text, line| {
        if line.is_empty() { text + "\n" } else { format!("{text}\n  {line}") }
    })
}

#[track_caller]
fn current(body: &str, expected: &[&str]) {
    Fixture::new(&app(body)).finds(expected);
}

#[track_caller]
fn classic(body: &str, expected: &[&str]) {
    Fixture::classic(&app(body)).finds(expected);
}

#[track_caller]
fn both(body: &str, expected: &[&str]) {
    current(body, expected);
    classic(body, expected);
}

const PETS: &str = "[] > cat\n  1 > purr\n  1 > legs\n[] > dog\n  2 > bark\n  2 > legs\n";

#[test]
fn a_receiver_that_lacks_the_attribute() {
    both("\"abc\".lenght > @", &["2 Error missing-attribute [lenght]…did you mean `length`?"]);
    current("string.prinf \"a\" > @", &["2 Error missing-attribute [prinf]…did you mean `printf`?"]);
    current("((1.eq 2).or true).not.length > @", &["2 Error missing-attribute [length]"]);
    current("(1.eq 2).if 3 4 5 > @", &["2 Error too-many-arguments [5]"]);
    both("[x] > f\n  (x.eq 2).length > @", &["3 Warning missing-attribute [length]"]);
    both("(1.plus 2).length > @", &["2 Error missing-attribute [length]"]);
    both(
        &format!("{PETS}[] > pet\n  cat > @\npet.purr > a\npet.bark > b"),
        &["11 Error missing-attribute [bark]"],
    );
    current("1 > a\n[] > f\n  ^.purr > @", &["4 Error missing-attribute [purr]"]);
    classic("1 > a\n[] > f\n  &.length > @", &["4 Error missing-attribute [length]"]);
    current("[] > b\n  1 > c\n  c > @\nb > a!\na.c > @", &["6 Error missing-attribute [c]: `bytes`"]);
}

#[test]
fn a_classic_parent_may_be_a_decorator() {
    classic(
        "[] > base\n  [] > f\n    ^.extra > @\n[] > derived\n  base > @\n  1 > extra\nderived.f > @",
        &[],
    );
    classic("[] > f\n  ^.nowhere > @", &["3 Error missing-attribute [nowhere]"]);
    classic("[x] > g\n  x > @\n[] > f\n  ^.g 1 2 > @", &["5 Error too-many-arguments [2]"]);
}

#[test]
fn both_arms_of_an_if() {
    let pick = format!("{PETS}[c] > pick\n  c.if cat dog > @\n");
    both(&format!("{pick}[c] > f\n  (pick c).legs > @"), &[]);
    both(
        &format!("{pick}[c] > f\n  (pick c).purr > @"),
        &["11 Warning missing-attribute [purr]: on some paths"],
    );
    both(&format!("{pick}[c] > f\n  (pick c).length > @"), &["11 Error missing-attribute [length]"]);
    both("[c] > f\n  c.if 1.length 2 > @", &["3 Warning missing-attribute [length]"]);
}

#[test]
fn call_sites_are_kept_apart() {
    both(&format!("{PETS}[x] > same\n  x > @\n(same cat).purr.plus ((same dog).bark) > @"), &[]);
    both(
        &format!("{PETS}[x] > same\n  x > @\n(same cat).purr.plus ((same dog).purr) > @"),
        &["10 Error missing-attribute [purr]"],
    );
}

#[test]
fn an_argument_is_blamed_for_what_the_callee_needs() {
    let pets = format!("{PETS}[x] > stroke\n  x.purr > @\n[a b] > visit\n  (stroke a).plus (stroke b) > @\n");
    both(&format!("{pets}visit cat cat > @"), &[]);
    both(
        &format!("{pets}visit cat dog > @"),
        &["12 Error nonconforming-argument [dog]: `dog` has no attribute `purr`, which `stroke` needs"],
    );
    both(&format!("{pets}visit dog > half\nhalf cat > @"), &["12 Error nonconforming-argument [dog]"]);
    current(
        &format!("{pets}stdout (\"%d\".printf (* (stroke dog))) > @"),
        &["12 Error nonconforming-argument [dog]"],
    );
    both("[a b] > f\n  b.length.plus a > @\nf 1 2 > @", &["4 Error nonconforming-argument [2]"]);
}

#[test]
fn a_structure_that_ends_in_another_kind_of_object() {
    let links = "[] > nil\n  1.eq 1 > empty\n[next] > link\n  1.eq 2 > empty\n";
    let walk = |condition: &str, arm: &str, uses: &str| {
        format!(
            "{links}[y] > g\n  y.empty > @\n[x] > f\n  if. > @\n    {condition}\n    x\n    {arm}\n{uses}"
        )
    };
    let uses = "f nil > a\nf (link (link nil)) > b";
    both(&walk("x.empty", "x.next", uses), &[]);
    both(&walk("g x", "f\n      x.next", uses), &[]);
    // Nothing asks what it is, or nothing has the attribute.
    both(&walk("1.eq 2", "x.next", uses), &["13 Warning nonconforming-argument [nil]"]);
    both(&walk("x.empty", "x.next", "f nil > a"), &["13 Warning nonconforming-argument [nil]"]);
}

#[test]
fn a_range_of_numbers_is_only_for_naturals() {
    current("(range 0 5).naturals > a\nrange 0 5 > ends\nrange.naturals ends > b", &[]);
    current("range 0 5 > ends\nends.length > @", &["2 Warning nonconforming-argument [0]"]);
}

#[test]
fn an_attribute_that_nothing_uses_gives_only_a_warning() {
    let car = format!("{PETS}[pet] > home\n  [times] > stroke\n    pet.purr.times times > @\n");
    both(&format!("{car}home cat > a"), &[]);
    both(&format!("{car}home dog > a"), &["11 Warning nonconforming-argument [dog]…which `stroke` may need"]);
    both(&format!("{car}home dog > a\na.stroke 2 > @"), &["11 Error nonconforming-argument [dog]"]);
}

#[test]
fn the_path_leads_from_the_argument_to_the_use_in_another_file() {
    let fixture = Fixture::new(
        "[] > app\n  outer 1 > @\n--- outer.eo\n[thing] > outer\n  inner thing > @\n--- inner.eo\n[text] > inner\n  text.length > @",
    );
    fixture.finds(&["2 Error nonconforming-argument [1]"]);
    let found = fixture
        .file("app.eo")
        .diagnostics(&fixture.db)
        .iter()
        .find(|found| !found.related.is_empty())
        .unwrap();
    let path: Vec<&str> = found.related.iter().map(|step| &step.file.text(&fixture.db)[step.range]).collect();
    assert_eq!(path, ["thing", "text", "length"]);
}

#[test]
fn a_fault_of_the_callee_is_not_the_callers() {
    Fixture::new("[] > app\n  lib 1 > @\n--- lib.eo\n[x] > lib\n  2.length > @")
        .finds(&["2 Error missing-attribute [length]"]);
}

#[test]
fn objects_passed_as_functions() {
    let apply = format!("{PETS}[f x] > apply\n  f x > @\n[p] > stroke\n  p.purr > @\n");
    both(&format!("{apply}apply stroke cat > @"), &[]);
    both(&format!("{apply}apply stroke dog > @"), &["12 Error nonconforming-argument [dog]"]);
    both(
        &format!("{apply}apply cat dog > @"),
        &["12 Error nonconforming-argument [cat]: `cat` has no free attributes"],
    );
}

#[test]
fn recursion_keeps_its_result() {
    let fib = "[n] > fib\n  (n.lt 2).if n ((fib (n.minus 1)).plus (fib (n.minus 2))) > @\n";
    both(&format!("{fib}(fib 9).plus 1 > @"), &[]);
    both(&format!("{fib}(fib 9).length > @"), &["4 Error missing-attribute [length]"]);
    both(
        "[x] > box\n  x > inside\n[n x] > nest\n  (n.eq 0).if x (nest (n.minus 1) (box x)) > @\n[n] > f\n  (nest n (box 1)).inside > @",
        &[],
    );
}

#[test]
fn the_papers_employees() {
    let staff = "[] > ann\n  \"Ann\" > print\n[] > bob\n  \"Bob\" > name\n";
    current(
        &format!(
            "{staff}[emps] > report\n  emps.each (e.print > [e]) > @\nreport > @\n  *\n    ann\n    bob"
        ),
        &["11 Error nonconforming-argument [bob]…`print`"],
    );
    classic(
        &format!(
            "{staff}[emps] > report\n  emps.each > @\n    [e]\n      e.print > @\nreport (* ann bob) > @"
        ),
        &["10 Error nonconforming-argument [bob]…`print`"],
    );
    current(&format!("{staff}(* ann ann).each (e.print > [e]) > @"), &[]);
}

#[test]
fn elements_of_tuples() {
    both(&format!("{PETS}* cat dog > all\n(all.at 0).purr.plus ((all.at 1).bark) > @"), &[]);
    both(&format!("{PETS}* cat dog > all\n(all.at 1).purr > @"), &["9 Error missing-attribute [purr]"]);
    both(
        &format!("{PETS}[i] > f\n  ((* cat dog).at i).purr > a\n  ((* cat dog).at i).length > b"),
        &["10 Error missing-attribute [length]"],
    );
    current(
        &format!("{PETS}(((* 1 2).mapped (cat > [x])).at 0).bark > @"),
        &["8 Error missing-attribute [bark]"],
    );
    current(
        &format!("{PETS}((* cat).with dog).reduced 0 (sum.plus p.purr > [sum p]) > @"),
        &["8 Error nonconforming-argument [dog]"],
    );
    classic(
        &format!("{PETS}[pets...] > first\n  (pets.at 0).purr > @\nfirst dog cat > @"),
        &["10 Error nonconforming-argument [dog]"],
    );
}

#[test]
fn atoms_give_what_they_declare() {
    current("[] > now /Q.number\nnow.plus 1 > a\nnow.length > b", &["4 Error missing-attribute [length]"]);
    current(
        &format!("{PETS}[] > same /A\n  ? > x /A\n(same cat).purr > a\n(same dog).purr > b"),
        &["11 Error missing-attribute [purr]"],
    );
}

#[test]
fn applications_that_do_not_fit() {
    let sum = "[x y] > sum\n  x.plus y > @\n  1 > fixed\n";
    both(
        &format!("{sum}sum 1 2 3 > @"),
        &["5 Error too-many-arguments [3]: `sum` has two free attributes and got three arguments"],
    );
    both(
        &format!("{sum}sum 1 > half\nhalf 2 3 > @"),
        &["6 Error too-many-arguments [3]…one free attribute left"],
    );
    both(&format!("{sum}sum > @\n  1:x\n  2:yy"), &["7 Error unknown-binding [yy]…did you mean `y`?"]);
    both(&format!("{sum}sum > @\n  1:x\n  2:x"), &["7 Error rebound-attribute [x]"]);
    both(&format!("{sum}sum > a\n  1:fixed"), &["6 Error rebound-attribute [fixed]"]);
    current("2.power 3 4 > @", &["2 Error too-many-arguments [4]"]);
    classic("1.plus 2 3 4 > @", &[]);
}

#[test]
fn a_free_attribute_that_is_sure_to_be_read() {
    let sum = "[x y] > sum\n  x.plus y > @\n";
    both(&format!("{sum}sum 1 > @"), &["4 Error unbound-attribute [sum 1]…`y`"]);
    both(&format!("{sum}sum 1 > half\nhalf.times 2 > a"), &["4 Error unbound-attribute [sum 1]"]);
    both(&format!("{sum}sum 1 > half\nhalf 2 > @"), &[]);
    both("[x fallback] > f\n  (x.gt 0).if x fallback > @\nf 1 > @", &[]);
    current("((* 1).at 0).plus (\"ab\".slice 0 1).length > @", &[]);
}

#[test]
fn cycles() {
    both("b.plus 1 > a\na.plus 1 > b", &["2 Error attribute-cycle [a]: `a` and `b`"]);
    both("1.plus b > a\n1.plus a > b", &["2 Error attribute-cycle [a]"]);
    both("[] > a\n  b > @\n[] > b\n  a > @", &["2 Error attribute-cycle [a]: `a` and `b`"]);
    both("[x] > box\n  x > inside\nbox a > a", &[]);
    Fixture::new("[] > app\n  other > @\n--- other.eo\n[] > other\n  app > @")
        .finds(&["1 Error attribute-cycle [app]", "1 Error attribute-cycle [other]"]);
}

#[test]
fn an_object_with_no_data() {
    both(&format!("{PETS}1.plus cat > @"), &["8 Error not-dataizable [cat]"]);
    current(&format!("{PETS}stdout cat > @"), &["8 Error not-dataizable [cat]"]);
    current(&format!("{PETS}\ncat ++> holds"), &["9 Error not-dataizable"]);
    both(&format!("{PETS}cat > @"), &[]);
}

#[test]
fn a_name_that_no_object_has() {
    both("[x] > f\n  x.lenght > @", &["3 Warning missing-attribute [lenght]…did you mean `length`?"]);
    Fixture::new("[x] > app\n  x.wings > @\n--- bird.eo\n[] > bird\n  2 > wings").finds(&[]);
}

#[test]
fn expected_failure_is_not_reported() {
    current("1 > @\n\n--> fails\n  1.nope > @", &[]);
    current("1?.nope > a", &[]);
    current("recovered 1.nope 2 > @", &[]);
    current("1.nope > risky\nrecovered risky 2 > @", &[]);
    current("recovered 1 2.nope > @", &["2 Error missing-attribute"]);
    classic("try > @\n  []\n    1.nope > @\n  [e]\n    e > @\n  TRUE", &[]);
}

#[test]
fn deep_and_tangled_programs_end() {
    let chain: String = (0..3000).map(|n| format!("a{}.plus 1 > a{n}\n", n + 1)).collect();
    current(&format!("{chain}1 > a3000"), &[]);
    let doubling: String =
        (0..40).map(|n| format!("[x] > f{n}\n  (f{0} (* x)).eq (f{0} (* x x)) > @\n", n + 1)).collect();
    current(&format!("{doubling}[x] > f40\n  x.length > @\nf0 1 > @"), &[]);
}
