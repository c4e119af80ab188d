//! Programs that grow or shrink a text, a list, a map or a set in a loop, in the words of each version.

/// One release of each generation of the library.
pub const GENERATIONS: [&str; 9] =
    ["0.23.19", "0.28.14", "0.32.0", "0.35.0", "0.38.0", "0.45.0", "0.57.3", "0.62.1", "0.63.5"];

/// The versions that have it, its name, the first value, one step from `a` in the turn `i`, and what
/// is asked of the last value `a`. That is true if the program is right.
type Row = (&'static str, &'static str, &'static str, &'static str, &'static str);

const TEXT: &str = "a.as-bytes.size.eq ((n.times 4).plus 1)";
const EMPTY: &str = "a.length.eq 0";
const FULL: &str = "a.size.eq n";
/// In these versions two keys with one hash code are the same key.
const HASHED: &str = "a.size.gt (n.div 10)";
const DRAINED: &str = "a.size.eq 0";

/// `array` is an array of the first `n` numbers, and `entries` and `members` have those too.
const ROWS: &[Row] = &[
    ("0.23-0.47", "concat", "\"x\"", "(a.as-bytes.concat (\"we, \".as-bytes)).as-string", TEXT),
    ("0.23-0.47", "prepend", "\"x\"", "(\"we, \".as-bytes.concat (a.as-bytes)).as-string", TEXT),
    ("0.36-", "concat-bytes", "\"x\"", "a.concat \"we, \"", TEXT),
    ("0.36-", "concat-string", "\"x\"", "string (a.concat \"we, \")", TEXT),
    ("0.36-", "prepend-string", "\"x\"", "string (\"we, \".concat a)", TEXT),
    ("0.23-0.33", "sprintf", "\"x\"", "QQ.txt.sprintf \"%s%s \" a \"we,\"", TEXT),
    ("0.39-0.58", "sprintf", "\"x\"", "QQ.txt.sprintf \"%s%s \" (* a \"we,\")", TEXT),
    ("0.62-", "printf", "\"x\"", "\"%s%s \".printf (* a \"we,\")", TEXT),
    ("0.62-", "printf-before", "\"x\"", "\"%s %s\".printf (* \"we,\" a)", TEXT),
    ("0.24-0.35", "joined", "\"x\"", "(QQ.txt.text \" \").joined (* a \"we,\")", TEXT),
    ("0.39-0.58", "joined", "\"x\"", "(QQ.txt.text \" \").joined (* a \"we,\")", TEXT),
    ("0.62-", "joined", "\"x\"", "\" \".joined (* a \"we,\")", TEXT),
    ("0.39-0.58", "chained", "(QQ.txt.text \"x\")", "a.chained (* \"we, \")", TEXT),
    ("0.62-", "chained", "\"x\"", "a.chained (* \"we, \")", TEXT),
    ("0.24-0.28", "without-first", "array", "(QQ.collections.list a).without 0", EMPTY),
    ("0.29-0.35", "without-first", "array", "(QQ.collections.list a).withouti 0", EMPTY),
    ("0.29-0.35", "head", "(QQ.collections.list array)", "a.head (a.length.minus 1)", EMPTY),
    ("0.29-0.35", "tail", "(QQ.collections.list array)", "a.tail (a.length.minus 1)", EMPTY),
    ("0.39-0.56", "head", "(QQ.structs.list array)", "a.head (a.length.minus 1)", EMPTY),
    ("0.39-0.56", "tail", "(QQ.structs.list array)", "a.tail (a.length.minus 1)", EMPTY),
    ("0.57.3-0.58", "front", "(QQ.structs.list array)", "a.front (a.length.minus 1)", EMPTY),
    ("0.57.3-0.58", "back", "(QQ.structs.list array)", "a.back (a.length.minus 1)", EMPTY),
    ("0.39-0.58", "without-first", "(QQ.structs.list array)", "a.withouti 0", EMPTY),
    ("0.39-0.58", "without-last", "(QQ.structs.list array)", "a.withouti (a.length.minus 1)", EMPTY),
    ("0.62-", "front", "array", "a.front (a.length.minus 1)", EMPTY),
    ("0.62-", "back", "array", "a.back (a.length.minus 1)", EMPTY),
    ("0.62-", "slice", "array", "a.slice 1 a.length", EMPTY),
    ("0.62-", "slice-from-end", "array", "a.slice 0 -1", EMPTY),
    ("0.62-", "shifted", "array", "a.shifted 1", EMPTY),
    ("0.62-", "tail", "array", "a.tail", EMPTY),
    ("0.62-", "without-first", "array", "a.withouti 0", EMPTY),
    ("0.62-", "rotate", "array", "(a.shifted 1).with (a.at 0)", "(a.at 5).eq 5"),
    (
        "0.24-0.35",
        "fill-map",
        "(QQ.collections.map *)",
        "a.with i i",
        "(a.size.eq n).and (a.keys.length.eq n)",
    ),
    (
        "0.24-0.35",
        "fill-map-of-texts",
        "(QQ.collections.map *)",
        "a.with (i.as-bytes.concat (\"k\".as-bytes)).as-string i",
        "a.size.gt 0",
    ),
    ("0.24-0.35", "empty-map", "(entries 0 (QQ.collections.map *))", "a.without i", DRAINED),
    ("0.29-0.35", "fill-set", "(QQ.collections.set *)", "a.with i", "a.length.eq n"),
    ("0.39-0.58", "fill-map", "(QQ.structs.map *)", "a.with i i", HASHED),
    ("0.39-0.58", "empty-map", "(entries 0 (QQ.structs.map *))", "a.without i", DRAINED),
    ("0.39-0.58", "fill-set", "(QQ.structs.set *)", "a.with i", HASHED),
    ("0.39-0.58", "empty-set", "(QQ.structs.set array)", "a.without i", DRAINED),
    ("0.62-", "fill-map", "(map *)", "a.with i i", FULL),
    ("0.62-", "empty-map", "(entries 0 (map *))", "a.without i", DRAINED),
    ("0.62-", "fill-set", "(set *)", "a.with i", FULL),
    ("0.62-", "empty-set", "(set array)", "a.without i", DRAINED),
    (
        "0.39-0.58",
        "matches",
        "((QQ.txt.regex \"/w./\").compiled.match (words 0 \"we, \")).next",
        "a.next",
        "a.exists",
    ),
    ("0.62-", "matches", "(\"/w./\".regex.match (words 0 \"we, \")).next", "a.next", "a.exists"),
];

/// Each program of `version` by its name. Its object `app` takes `size` steps, and is true.
pub fn programs(version: &str, size: usize) -> Vec<(&'static str, String)> {
    let parts = |version: &str| version.split('.').filter_map(|part| part.parse().ok()).collect::<Vec<u16>>();
    let has = |row: &&Row| {
        let (first, last) = row.0.split_once('-').unwrap();
        parts(first) <= parts(version) && (last.is_empty() || parts(version)[..2] <= parts(last)[..])
    };
    let repeat = |name: &str, step: &str| {
        format!("  [i a] > {name}\n    (i.lt n).if ({name} (i.plus 1) ({step})) a > @\n")
            .replace("(a.next)", "a.next")
            .replace("(a.tail)", "a.tail")
    };
    let program = |&(_, name, first, step, check): &Row| {
        let mut text = format!(
            "[] > app\n  checked (steps 0 {first}) > @\n  {size} > n\n  [a] > checked\n    {check} > @\n"
        );
        text += &repeat("steps", step);
        for (used, definition) in [
            ("array", format!("  numbers 0 * > array\n{}", repeat("numbers", "a.with i"))),
            ("entries", repeat("entries", "a.with i i")),
            ("words", repeat("words", "string (a.concat \"wé, \")")),
        ] {
            text += if first.contains(used) { &definition } else { "" };
        }
        // From 0.63 a formation sees the names around it only through its receiver.
        if parts(version) >= parts("0.63") {
            text = text.replace("  [", "  [^ ").replace(".if (", ".if (^.").replace(" n)", " ^.n)");
            text = text.replace("(n.", "(^.n.").replace(" n > @", " ^.n > @");
        }
        (name, text)
    };
    ROWS.iter().filter(has).map(program).collect()
}
