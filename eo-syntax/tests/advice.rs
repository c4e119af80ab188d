//! What a message tells its reader to write must be EO of the reader's version.

use std::collections::BTreeMap;

use eo_syntax::{LineIndex, Severity, SyntaxCode, SyntaxError, Version, parse};
use eo_testing::rounds;

const VERSIONS: [&str; 9] =
    ["0.23.0", "0.28.14", "0.32.0", "0.36.0", "0.45.0", "0.57.3", "0.61.3", "0.62.1", "0.63.0"];

const SCRAPS: &str = r#"a a b.c c. .d 1 007 1.0e999 -1.0e999 0.10000000000000000001 9007199254740993 99999999999999999999
    1e5 1. 0xFFFFFFFFFFFFFFFFF 0x20000000000001 1F 1f- 1F-2 "s" "\q" "s 'c' 'hello' “s” /a/ TRUE QQ QQ.a Q T I % & < ^ $ @ ? | * *2
    [x] [x...] [^] ...a a' a! a:b a:0 a:^ a?.b a.< a.& a.~0 a|1.2.3 (a) ( ) , ; = + - – > > >> +> -> ++> --> /x /Q.x /A /? # A"#;

/// Where a piece of advice may belong.
const PLACES: [&str; 10] = [
    "[] > z\n  §\n",
    "[] > z\n  § > y\n",
    "[] > z\n  f § > y\n",
    "[] > z\n  f > y\n    §\n",
    "[] > z\n  f §\n",
    "[] > z\n  f > §\n",
    "[] > z\n  f§ > y\n",
    "[] > z\n  \"§\" > y\n",
    "[] > z §\n",
    "[] > z\n  1 > x\n\n  §\n    1 > @\n",
];

fn errors(text: &str, version: Version) -> Vec<SyntaxError> {
    parse(text, version).errors.into_iter().filter(|error| error.severity == Severity::Error).collect()
}

/// The code in a sentence that follows one of the words with which we offer it.
fn offers(sentence: &str) -> Vec<&str> {
    let cues = ["write ", "use ", "as in ", "such as ", "with ", " is ", " or ", "colon: ", "name: "];
    let parts: Vec<&str> = sentence.split('`').collect();
    let quoted = parts.windows(2).step_by(2).filter(|pair| cues.iter().any(|cue| pair[0].ends_with(cue)));
    let bare = sentence.split_once("write ").and_then(|(_, rest)| rest.strip_suffix(" instead"));
    // A lone sign is a part of something, and not meant to stand by itself.
    let whole = |code: &&str| code.chars().any(char::is_alphanumeric);
    quoted.map(|pair| pair[1]).chain(bare.filter(|it| !it.contains(['`', ' ']))).filter(whole).collect()
}

#[test]
fn every_offered_replacement_parses_in_its_version() {
    let scraps: Vec<&str> = SCRAPS.split_whitespace().collect();
    let (mut offered, mut wrong) = (BTreeMap::new(), BTreeMap::new());
    for version in VERSIONS.map(|name| name.parse::<Version>().unwrap()) {
        let mut random = fastrand::Rng::with_seed(1);
        let phrases =
            (0..rounds(500)).map(|_| [(); 2].map(|()| scraps[random.usize(..scraps.len())]).join(" "));
        for phrase in scraps.iter().map(ToString::to_string).chain(phrases) {
            for text in PLACES[..6].iter().map(|place| place.replace('§', &phrase)) {
                let found = parse(&text, version).errors;
                for error in &found {
                    assert!(!error.message.contains("not yet implemented"), "{error:?}");
                    for code in offers(&error.message).into_iter().chain(offers(&error.hint)) {
                        // What it quotes from the text is no advice.
                        if !text.contains(code) {
                            offered.insert((version, code.to_owned()), error.hint.clone());
                        }
                    }
                    let Some(fix) = &error.fix else { continue };
                    let fixed = fix.apply(&text);
                    let line =
                        |text: &str, error: &SyntaxError| LineIndex::new(text).line(error.range.start());
                    let is_foreign = |new: &SyntaxError| {
                        let written = fix
                            .edits
                            .iter()
                            .any(|edit| !edit.text.is_empty() && edit.text.contains(&fixed[new.range]));
                        matches!(new.code, SyntaxCode::OtherVersion | SyntaxCode::Literal)
                            && written
                            && !text.contains(&fixed[new.range])
                    };
                    if errors(&fixed, version)
                        .iter()
                        .any(|new| line(&fixed, new) == line(&text, error) && is_foreign(new))
                    {
                        wrong.insert(
                            format!("{version}: {}", fix.title),
                            format!("{text:?} becomes {fixed:?}"),
                        );
                    }
                }
            }
        }
    }
    assert!(offered.len() > 50, "{offered:#?}");
    for ((version, code), hint) in offered {
        if PLACES.iter().all(|place| !errors(&place.replace('§', &code), version).is_empty()) {
            wrong.insert(format!("{version}: {code}"), hint);
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
