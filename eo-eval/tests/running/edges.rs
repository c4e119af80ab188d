//! Where the library of a version differs at the edges. The right values are those of the official sources.

use eo_syntax::Version;

use crate::check;

#[test]
fn printf_is_the_librarys_own_from_0_63() {
    check(
        Version(0, 63, 0),
        r#"
"%.2f %.0f %.f %.2f".printf (* 1.005 2.5 0.5 -0.001)
=> "1.00 3 1 0.00"

"%s".printf (* FF-FE)
=> fails: needs text in UTF-8

"%05d|%-05d|%3$4s|%.1s|%b".printf (* -42 7 "éa" 0)
=> "-0042|7    |  éa|é|false"

"%+d".printf (* 1)
=> fails: `+` has no place after a `%`

"%,d".printf (* 1000)
=> fails: `,` has no place

"%05s".printf (* "a")
=> fails: only `%d` and `%f` take the flag `0`

"%f".printf (* nan)
=> fails: non-finite
"#,
    );
    check(Version(0, 62, 1), "\"%.2f %+d\".printf (* 1.005 1)\n=> \"1.01 +1\"");
    check(
        Version(0, 61, 3),
        "tt.sprintf \"%5d\" (* 1)\n=> fails: no flag, width or precision before EO 0.62",
    );
    check(Version(0, 57, 2), "QQ.txt.sprintf \"%1$d\" (* 1)\n=> fails: no position before EO 0.58");
}

#[test]
fn a_regex_is_the_librarys_own_from_0_63_2() {
    let patterns = [
        "(?=a)a",
        "(?<!b)a",
        "(?<n>a)",
        "(a)\\\\1?",
        "(?>a)",
        "\\\\p{L}",
        "[a[b]]",
        "[a&&a]",
        "\\\\u0061",
        "[\\\\Qa\\\\E]",
    ];
    for pattern in patterns {
        let matches = format!("\"/{pattern}/\".regex.matches \"a\"");
        check(Version(0, 63, 1), &format!("{matches}\n=> true"));
        check(Version(0, 63, 2), &format!("{matches}\n=> fails: regex syntax is invalid: "));
    }
    let rest = "* (\"/a|ab/\".regex.matches \"ab\") (\"/é\\\\b/\".regex.match \"éa\").next.exists";
    check(Version(0, 62, 1), &format!("{rest}\n=> * false false"));
    check(Version(0, 63, 1), &format!("{rest}\n=> * true false"));
    check(Version(0, 63, 2), &format!("{rest}\n=> * true true"));
}

#[test]
fn a_seed_gives_the_official_sequence() {
    for version in [Version(0, 62, 1), Version(0, 63, 5)] {
        check(
            version,
            "* 0.random.next.next.next 1654.random.next.next.next\n=> * 0.7513009687998317 0.675474986210323",
        );
    }
    check(Version(0, 57, 2), "(QQ.math.random 51).next.next.next\n=> 0.4999999999999999");
    let step = |seed: i64| seed.wrapping_mul(25_214_903_917).wrapping_add(11) & ((1 << 53) - 1);
    let third = step(step(step(51))) as f64 / (1_u64 << 53) as f64;
    check(Version::CLASSIC, &format!("(QQ.math.random 51).next.next.next\n=> {third}"));
}

#[test]
fn the_smallest_i64_has_no_negative_from_0_63_2() {
    let quotient = "((i64 80-00-00-00-00-00-00-00).div -1.as-i64).as-bytes";
    check(Version(0, 63, 1), &format!("{quotient}\n=> 80-00-00-00-00-00-00-00"));
    check(Version(0, 63, 2), &format!("{quotient}\n=> fails: past the largest i64"));
}

#[test]
fn empty_is_a_bool_in_the_first_arrays() {
    check(Version(0, 16, 0), "(* 1).empty.eq FALSE\n=> TRUE");
    check(Version(0, 3, 1), "(* 1).empty.or true\n=> true");
}

/// Each is asked several times, so that machine code answers too.
#[test]
fn the_older_numbers_keep_their_ways() {
    check(
        Version(0, 57, 2),
        r#"
[x] > less
  (i64 80-00-00-00-00-00-00-00).lt x.as-i64 > @
* (less 1) (less 2) (less 3) (less 4) (less 0)
=> * false false false false true

[x] > size
  (QQ.math.real x).abs > @
* (size -1) (size -2) (size -3) (size -0.0)
=> * 1 2 3 -0

* (70000.as-i32.times 70000.as-i32).as-bytes (CA-FE.slice 1 2) (CA-FE.and 0F-) (01-.left 1.5)
=> * 24-10-11-01 FE-00 0A-FE 02-
"#,
    );
}

#[test]
fn a_text_counts_utf_16_units_up_to_0_43() {
    let parts = "* \"😀é!\".length (\"😀é!\".slice 2 1)";
    check(Version(0, 43, 2), &format!("{parts}\n=> * 4 \"é\""));
    check(Version(0, 44, 0), &format!("{parts}\n=> * 3 \"!\""));
}
