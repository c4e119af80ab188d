//! The classes that have names: `\d` and its kin, and `\p{…}`.

use super::set::{Case, Set};

const WORD: &str = r"\p{Alphabetic}\p{M}\p{Nd}\p{Pc}\p{Join_Control}";
const CASED: &str = r"\p{Lowercase}\p{Uppercase}\p{Lt}";
const HEX_DIGIT: &str = r"\p{Nd}\p{Hex_Digit}";
const IGNORABLE: &str = r"\x00-\x08\x0E-\x1B\x7F-\x9F\p{Cf}";

/// Each POSIX class in ASCII, and in all of Unicode.
const POSIX: [(&str, &str, &str); 12] = [
    ("Lower", "a-z", r"\p{Lowercase}"),
    ("Upper", "A-Z", r"\p{Uppercase}"),
    ("Alpha", "a-zA-Z", r"\p{Alphabetic}"),
    ("Digit", "0-9", r"\p{Nd}"),
    ("Alnum", "a-zA-Z0-9", r"\p{Alphabetic}\p{Nd}"),
    ("Punct", "[:punct:]", r"\p{P}"),
    ("Graph", "!-~", r"^\p{Z}\p{Cc}\p{Cn}"),
    ("Print", " -~", r"^\p{Zl}\p{Zp}\p{Cc}\p{Cn}"),
    ("Blank", r" \t", r"\p{Zs}\t"),
    ("Cntrl", r"\x00-\x1F\x7F", r"\p{Cc}"),
    ("XDigit", "0-9a-fA-F", HEX_DIGIT),
    ("Space", r" \t-\r", r"\p{White_Space}"),
];

const CATEGORIES: &str = "L Lu Ll Lt Lm Lo LC M Mn Me Mc N Nd Nl No Z Zs Zl Zp C Cc Cf Co Cn \
    P Pd Ps Pe Pc Po Pi Pf S Sm Sc Sk So";

/// `\d`, `\h`, `\s`, `\v`, `\w`, and their opposites in capitals.
pub(super) fn shorthand(letter: char, is_unicode: bool) -> Option<Set> {
    let members = match (letter.to_ascii_lowercase(), is_unicode) {
        ('d', false) => "0-9",
        ('d', true) => r"\p{Nd}",
        ('s', false) => r" \t-\r",
        ('s', true) => r"\p{White_Space}",
        ('w', false) => "a-zA-Z0-9_",
        ('w', true) => WORD,
        ('h', _) => r"\p{Zs}\t\u180E",
        ('v', _) => r"\n-\r\x85\u2028\u2029",
        _ => return None,
    };
    Some(Set::table(members)?.negated_if(letter.is_ascii_uppercase()))
}

/// What `\p{name}` stands for.
pub(super) fn named(name: &str, case: Case, is_unicode: bool) -> Option<Set> {
    let members = if let Some((key, value)) = name.split_once('=') {
        match key.to_lowercase().as_str() {
            "sc" | "script" => script(value),
            "blk" | "block" => return block(value),
            "gc" | "general_category" => plain(value),
            _ => None,
        }
    } else if let Some(name) = name.strip_prefix("In") {
        return block(name);
    } else if let Some(name) = name.strip_prefix("Is") {
        binary(name).or_else(|| unicode_posix(name)).or_else(|| plain(name)).or_else(|| script(name))
    } else {
        unicode_posix(name).filter(|_| is_unicode).or_else(|| plain(name))
    }?;
    // Where case is ignored, a class of one case has the letters of all.
    Set::table(match members.as_str() {
        same if case == Case::Exact => same,
        "a-z" | "A-Z" => "a-zA-Z",
        r"\p{Lu}" | r"\p{Ll}" | r"\p{Lt}" => r"\p{LC}",
        r"\p{Lowercase}" | r"\p{Uppercase}" | r"\p{Titlecase_Letter}" => CASED,
        same => same,
    })
}

fn unicode_posix(name: &str) -> Option<String> {
    POSIX.iter().find(|(known, ..)| known.eq_ignore_ascii_case(name)).map(|&(.., members)| members.into())
}

/// A category, an ASCII class, or a method of `Character`.
fn plain(name: &str) -> Option<String> {
    let members = match name {
        _ if CATEGORIES.split(' ').any(|known| known == name) => return Some(format!(r"\p{{{name}}}")),
        "Cs" => "a&&b",
        "LD" | "javaLetterOrDigit" => r"\p{L}\p{Nd}",
        "L1" => r"\x00-\xFF",
        "all" => r"\p{Any}",
        "ASCII" => r"\x00-\x7F",
        "javaLowerCase" => r"\p{Lowercase}",
        "javaUpperCase" => r"\p{Uppercase}",
        "javaTitleCase" => r"\p{Titlecase_Letter}",
        "javaAlphabetic" => r"\p{Alphabetic}",
        "javaIdeographic" => r"\p{Ideographic}",
        "javaDigit" => r"\p{Nd}",
        "javaDefined" => r"\P{Cn}",
        "javaLetter" => r"\p{L}",
        "javaSpaceChar" => r"\p{Z}",
        "javaWhitespace" => r"\t-\r\x1C-\x1F[\p{Z}--[\xA0\u2007\u202F]]",
        "javaISOControl" => r"\p{Cc}",
        "javaMirrored" => r"\p{Bidi_Mirrored}",
        "javaIdentifierIgnorable" => IGNORABLE,
        "javaJavaIdentifierStart" => r"\p{L}\p{Nl}\p{Sc}\p{Pc}",
        "javaJavaIdentifierPart" => {
            return Some(format!(r"\p{{L}}\p{{Nl}}\p{{Sc}}\p{{Pc}}\p{{Nd}}\p{{Mn}}\p{{Mc}}{IGNORABLE}"));
        }
        "javaUnicodeIdentifierStart" => r"\p{ID_Start}\u2E2F",
        "javaUnicodeIdentifierPart" => return Some(format!(r"\p{{ID_Continue}}\u2E2F{IGNORABLE}")),
        _ => POSIX.iter().find(|(known, ..)| *known == name)?.1,
    };
    Some(members.into())
}

fn binary(name: &str) -> Option<String> {
    let name = name.to_lowercase();
    let members = match name.replace('_', "").as_str() {
        "alphabetic" => r"\p{Alphabetic}",
        "assigned" => r"\P{Cn}",
        "control" => r"\p{Cc}",
        "hexdigit" => HEX_DIGIT,
        "letter" => r"\p{L}",
        "lowercase" => r"\p{Lowercase}",
        "uppercase" => r"\p{Uppercase}",
        "titlecase" => r"\p{Titlecase_Letter}",
        "punctuation" => r"\p{P}",
        "word" => WORD,
        "ideographic"
        | "joincontrol"
        | "noncharactercodepoint"
        | "whitespace"
        | "emoji"
        | "emojipresentation"
        | "emojimodifier"
        | "emojimodifierbase"
        | "emojicomponent"
        | "extendedpictographic" => {
            return Some(format!(r"\p{{{name}}}"));
        }
        _ => return None,
    };
    Some(members.into())
}

fn script(name: &str) -> Option<String> {
    name.chars().all(|char| char.is_ascii_alphabetic() || char == '_').then(|| format!(r"\p{{sc={name}}}"))
}

fn block(name: &str) -> Option<Set> {
    let bare = |name: &str| name.to_lowercase().replace([' ', '_', '-'], "");
    let wanted = match bare(name).as_str() {
        "greek" => "greekandcoptic".to_owned(),
        "cyrillicsupplementary" => "cyrillicsupplement".to_owned(),
        "combiningmarksforsymbols" => "combiningdiacriticalmarksforsymbols".to_owned(),
        "highsurrogates" | "highprivateusesurrogates" | "lowsurrogates" => return Some(Set::Any(Vec::new())),
        other => other.to_owned(),
    };
    // Every block starts at a multiple of 16.
    let mut blocks = ('\0'..=char::MAX).step_by(16).filter_map(|char| {
        unicode_blocks::find_unicode_block(char).filter(|block| block.start() == u32::from(char))
    });
    blocks
        .find(|block| bare(block.name()) == wanted)
        .map(|block| Set::Span(block.start(), block.end(), Case::Exact))
}
