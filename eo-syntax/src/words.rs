//! The words of EO's library that date a file.

use crate::Version;
use crate::version::{FUTURE, LAST, OLDEST, Span};

pub(crate) const fn until(minor: u16) -> Span {
    (OLDEST, Version(0, minor, LAST))
}

pub(crate) const fn since(minor: u16) -> Span {
    (Version(0, minor, 0), FUTURE)
}

pub(crate) const fn within(first: u16, last: u16) -> Span {
    (Version(0, first, 0), Version(0, last, LAST))
}

/// Global names, packages and metas that date a file.
pub(crate) const WORDS: &[(&[&str], Span)] = &[
    (&["array"], (OLDEST, Version(0, 29, 0))),
    (&["gray"], (OLDEST, Version(0, 23, 11))),
    (&["memory"], until(36)),
    (&["goto", "ram", "heap"], until(36)),
    // Code kept these for a release after the library had lost them.
    (&["int", "float"], until(39)),
    (&["cage"], until(43)),
    (&["number", "i16", "i32", "i64"], since(39)),
    (&["positive-infinity", "negative-infinity"], (Version(0, 29, 0), Version(0, 61, 1))),
    (&["pinf", "ninf"], (Version(0, 61, 2), FUTURE)),
    (&["txt", "math", "sys", "net"], until(58)),
    (&["collections", "hamcrest", "+junit"], until(35)),
    (&["io", "fs", "try", "error"], until(61)),
    (&["+tests"], within(29, 56)),
    (&["tuple"], (Version(0, 29, 1), FUTURE)),
    (&["go"], within(36, 61)),
    (&["structs"], within(36, 58)),
    (&["malloc", "while", "dataized"], since(36)),
    (&["tt", "ms", "ss", "sm", "nk"], within(59, 61)),
    (&["recovered"], (Version(0, 61, 3), FUTURE)),
];

/// Every name of a package or an object in the library of some version before the current one.
pub(crate) const PAST_GLOBALS: &str = "abs acos angle array as-phi asin assert-that base-name bool bytes bytes-as-array \
    bytes-as-input cage call char collections console cti dataized dead-input dead-output dir dir-name e eolang \
    error exp ext-name false file float fs getenv go goto hamcrest hash-code-of heap i16 i32 i64 input-length int \
    integral io line-separator list ln malloc malloc-as-output map math memory memory-as-output mod ms multimap nan \
    negative-infinity net nk nop number numbers org os path pi positive-infinity posix pow ram random range \
    range-of-ints range-of-numbers real regex runtime rust seq set sm socket sprintf sqrt ss sscanf stderr stdin \
    stdout string string-buffer structs switch sys system-clock tee-input text tmpdir true try tt tuple txt uname \
    uri while win32";

/// Names that need no alias any more. Older code that forgot its alias has them too.
pub(crate) const NEWLY_GLOBAL: (&[&str], Span) = (&["stdout", "stdin", "stderr", "console"], since(62));

/// The first names of `plus`, `minus`, `times` and `lt`.
pub(crate) const OLD_ARITHMETIC: (&[&str], Span) =
    (&["add", "sub", "mul", "less"], (OLDEST, Version(0, 23, 10)));

/// `empty`, asked of an array of arguments. Later it is `is-empty`.
pub(crate) const OLD_EMPTY: (&str, Span) = ("empty", until(19));

/// The objects that took any number of arguments and later take one tuple, each with the number of
/// arguments that come before those.
pub(crate) const TUPLE_TAKERS: &[(&str, usize)] = &[("seq", 0), ("switch", 0), ("sprintf", 1)];

pub(crate) fn word(name: &str) -> Option<Span> {
    WORDS.iter().find(|(names, _)| names.contains(&name)).map(|&(_, span)| span)
}
