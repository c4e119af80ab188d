//! Regular expressions, against a JVM.

use eo_java::regex::{Cursor, Error, Groups, Part, Regex, Stopped};
use eo_testing::{ask_java, rounds, test_needing};
use fastrand::Rng;

fn all<'t>(regex: &Regex, text: &'t str) -> Vec<Groups<'t>> {
    let mut cursor = Cursor::at(0);
    std::iter::from_fn(|| regex.find(text, &mut cursor, &mut || true).unwrap()).collect()
}

/// As the oracle writes them; `None` for a construct that is refused by name.
fn matches(pattern: &str, text: &str) -> Option<String> {
    let regex = match Regex::new(pattern) {
        Ok(regex) => regex,
        Err(Error::Invalid(_)) => return Some("refused".into()),
        Err(Error::Unsupported(_)) => return None,
    };
    let written = all(&regex, text).into_iter().map(|groups| {
        let texts: String = groups.iter().map(|group| format!("<{}>", group.unwrap_or("null"))).collect();
        format!("@{}{texts}", text[..groups.range().start].encode_utf16().count())
    });
    Some(written.collect())
}

/// Gives how many cases were refused by name.
fn compare(cases: &[(String, String)]) -> usize {
    let questions = cases.iter().map(|(pattern, text)| vec!["find".into(), pattern.clone(), text.clone()]);
    let mut answers = ask_java(&questions.chain([vec!["version".into()]]).collect::<Vec<_>>());
    // From 19 on, Java's `\b` knows only ASCII.
    let is_later = answers.pop().unwrap().parse::<u32>().unwrap() >= 19;
    let (mut wrong, mut unsupported) = (Vec::new(), 0);
    for ((pattern, text), java) in cases.iter().zip(answers) {
        match matches(pattern, text) {
            None => unsupported += 1,
            Some(_) if is_later && !text.is_ascii() && pattern.to_lowercase().contains(r"\b") => {}
            Some(ours) if ours != java => {
                wrong.push(format!("{pattern:?} on {text:?}: {ours:?}, in Java {java:?}"))
            }
            Some(_) => {}
        }
    }
    wrong.sort_by_key(String::len);
    assert!(
        wrong.is_empty(),
        "{} of {} differ:\n{}",
        wrong.len(),
        cases.len(),
        wrong[..wrong.len().min(25)].join("\n")
    );
    unsupported
}

fn pick<'a>(random: &mut Rng, words: &'a str) -> &'a str {
    random.choice(words.split_whitespace().collect::<Vec<_>>()).unwrap()
}

fn text(random: &mut Rng, alphabet: &str) -> String {
    let alphabet: Vec<char> = alphabet.chars().collect();
    (0..random.usize(..9)).map(|_| alphabet[random.usize(..alphabet.len())]).collect()
}

fn pattern(random: &mut Rng, atoms: &str, depth: u8) -> String {
    let mut written = String::new();
    for _ in 0..random.usize(1..4) {
        written += &match random.u8(..12) {
            0..4 if depth > 0 => {
                let opener = pick(random, "( ( ( ( (?: (?: (?> (?= (?! (?<= (?<! (?i: (?-i: (?ms:");
                format!("{opener}{})", pattern(random, atoms, depth - 1))
            }
            4 => {
                written.push('|');
                continue;
            }
            _ => pick(random, atoms).to_owned(),
        };
        if random.u8(..5) < 2 {
            written += pick(random, "? * + * + {2} {0,1} {1,2} {2,} {0}");
            written += ["", "", "", "?", "+"][random.usize(..5)];
        }
    }
    written
}

fn generated(seed: u64, count: u64, case: impl Fn(&mut Rng) -> (String, String)) {
    let mut random = Rng::with_seed(seed);
    let cases: Vec<_> = (0..rounds(count)).map(|_| case(&mut random)).collect();
    let unsupported = compare(&cases);
    assert!(unsupported * 5 < cases.len(), "{unsupported} of {} are refused by name", cases.len());
}

#[test_needing("java")]
fn groups_and_repetitions_match_as_in_java() {
    generated(1, 20_000, |random| {
        (pattern(random, r"a a a b b c . [ab] ^ $ \b \1 \2 \G ()", 2), text(random, "aaabbc "))
    });
}

#[test_needing("java")]
fn characters_classes_lines_and_flags_match_as_in_java() {
    const ATOMS: &str = r"a B i I ı İ k s ſ é É σ ς я . . ^ $ $ \A \z \Z \b \B \R \d \D \s \S \w \W \h \H \v \V \n \r \t
        \0101 \012 \x41 \x{e9} \u0049 \cJ \ci \e \. \- \Qa.\E [a-k] [^a-k] [H-J] [é-я] [^\s\d] [\w&&[^a]] [a[0-9]] [^a[s]]
        []a] [a-] [\d-s] [^a-z&&[^k]] \p{L} \pL \P{Lu} \p{Lower} \p{Upper} \p{Punct} \p{InGreek} \p{IsCyrillic} (?i) (?-u) # \1";
    generated(2, 20_000, |random| {
        let flags: String = "idmsuxU".chars().filter(|_| random.u8(..3) == 0).collect();
        let alphabet = "aAbBiIıİkK\u{212A}sSſéÉσςΣяЯ1٣_-. \t\u{A0}\n\n\r\r\u{85}\u{2028}\u{301}";
        (format!("(?{flags}){}", pattern(random, ATOMS, 1)), text(random, alphabet))
    });
}

#[test_needing("java")]
fn any_text_is_a_pattern_only_if_it_is_one_in_java() {
    const SCRAPS: &str = r"a b 1 0 ( ) ( ) [ ] [ ] { } {1} {1, ^ $ - - & | ? * + . , \ \ \\ \Q \E (? (?<n> \k<n> (?x) # < > = ! : i x c p u d";
    generated(3, 20_000, |random| {
        let scraps =
            (0..random.usize(1..7)).map(|_| if random.u8(..20) == 0 { " " } else { pick(random, SCRAPS) });
        (scraps.collect(), text(random, "ab1-&]^ "))
    });
}

#[test_needing("java")]
fn every_named_class_has_the_members_that_it_has_in_java() {
    const NAMES: &str = "Lower Upper ASCII Alpha Digit Alnum Punct Graph Print Blank Cntrl XDigit Space lower
        L Lu Ll Lt Lm Lo LC LD L1 M Mn Me Mc N Nd Nl No Z Zs Zl Zp C Cc Cf Co Cs Cn P Pd Ps Pe Pc Po Pi Pf S Sm Sc Sk So all
        javaLowerCase javaUpperCase javaTitleCase javaAlphabetic javaIdeographic javaDigit javaDefined javaLetter
        javaLetterOrDigit javaSpaceChar javaWhitespace javaISOControl javaMirrored javaIdentifierIgnorable
        javaJavaIdentifierStart javaJavaIdentifierPart javaUnicodeIdentifierStart javaUnicodeIdentifierPart
        IsAlphabetic IsIdeographic IsLetter IsLowercase IsUppercase IsTitlecase IsPunctuation IsControl IsWhite_Space
        IsDigit IsHex_Digit IsJoin_Control IsNoncharacter_Code_Point IsAssigned IsWord IsAlnum IsLu IsL gc=Nd
        general_category=Lu IsLatin IsHan IsGrek sc=Arabic script=cyrillic InGreek InBasicLatin InBASIC_LATIN
        InLatin-1Supplement blk=Cyrillic block=Arabic InEmoticons InCJKUnifiedIdeographs Latin IsNothing InNowhere x=y";
    let others = "ªǅʰ\u{301}\u{378}αЖ٣\u{903}\u{1680}\u{180E}\u{2007}\u{200D}\u{2028}\u{2029}‿€Ⅷ\u{20DD}∈中Ａ\u{E000}\u{FFFF}𐐀😀";
    let text: String = ('\0'..='ÿ').chain(others.chars()).collect();
    let classes = NAMES.split_whitespace().map(|name| format!(r"\p{{{name}}}"));
    let classes =
        classes.chain("dswhv".chars().map(|letter| format!(r"\{letter}"))).chain([r"\uD83D\uDE00|.".into()]);
    let cases = classes
        .flat_map(|class| ["", "(?i)", "(?U)"].map(|flags| (format!("{flags}(?:{class})+"), text.clone())));
    assert_eq!(compare(&cases.collect::<Vec<_>>()), 0);
}

#[test_needing("java")]
fn replacements_are_read_as_in_java() {
    let (mut random, pattern) = (Rng::with_seed(4), "(?<n>a)(b)?");
    let regex = Regex::new(pattern).unwrap();
    let mut scraps =
        || (0..random.usize(..5)).map(|_| pick(&mut random, r"$ $ \ 0 1 2 3 {n} {m} { é")).collect();
    let questions: Vec<Vec<String>> =
        (0..1000).map(|_| vec!["replace".into(), pattern.into(), "a".into(), scraps()]).collect();
    let groups = all(&regex, "a").remove(0);
    for (question, java) in questions.iter().zip(ask_java(&questions)) {
        let text = |part| match part {
            Part::Text(text) => text,
            Part::Group(group) => groups.get(group).unwrap_or_default().to_owned(),
        };
        let ours = regex
            .replacement(&question[3])
            .map_or("refused".into(), |parts| parts.into_iter().map(text).collect::<String>());
        assert_eq!(ours, java, "{}", question[3]);
    }
}

#[test]
fn what_differs_from_other_engines() {
    for (pattern, text, found) in [
        ("a$", "a\r\n", "@0<a>"),
        (".", "\r", ""),
        (r"\h\0101\cA\p{InGreek}", "\u{A0}A\u{1}λ", "@0<\u{A0}A\u{1}λ>"),
        (r"\w(?U)\w", "éaé", "@1<aé>"),
        ("(?i)é|(?u)[a-z]", "Éı", "@1<ı>"),
        ("(a|)+b", "ab", "@0<ab><>"),
    ] {
        assert_eq!(matches(pattern, text).unwrap(), found, "{pattern}");
    }
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    let deep = "(".repeat(100_000);
    for (pattern, name) in [
        (r"\X", r"\X"),
        (r"\b{g}", r"\b{g}"),
        (r"\N{SPACE}", r"\N"),
        ("(?c)", "`c`"),
        (r"(a)(?<=\1)", "look-behind"),
        (&deep, "nesting"),
    ] {
        assert!(
            matches!(Regex::new(pattern), Err(Error::Unsupported(said)) if said.contains(name)),
            "{name}"
        );
    }
}

#[test]
fn a_search_ends() {
    let search = |pattern, text: &str, go_on| {
        let regex = Regex::new(pattern).unwrap();
        regex.find(text, &mut Cursor::at(0), &mut || go_on).map(|found| found.map(|groups| groups.range()))
    };
    assert_eq!(search("(a|b)*c", &("ab".repeat(100_000) + "c"), true), Ok(Some(0..200_001)));
    assert_eq!(search("(a+)+b", &"a".repeat(100), true), Ok(None));
    assert_eq!(search(r"(a+)+\1b", &"a".repeat(100), false), Err(Stopped::Interrupted));
    assert_eq!(search("(){2000000000}", "", true), Err(Stopped::Exhausted));
}
