//! What the library takes from Java, as a program sees it. The engines have their own tests in `eo-java`.

use eo_eval::Limits;
use eo_syntax::Version;
use eo_testing::{ask_java, rounds, test_needing};

use crate::{check, limited};

#[test]
fn regexes_and_formats_are_those_of_java() {
    check(
        Version::CURRENT,
        r#"
"a\r\n".replaced (string.regex "/a$/") "b"
=> "b\r\n"

"é-ı".replaced (string.regex "/\\w/U") "x"
=> "x-x"

(string.regex "/\\X/").matches "a"
=> fails: eo does not support `\X`

"%s %<s %2$s".printf (* "a" "b")
=> "a a b"
"#,
    );
    check(
        Version::CLASSIC,
        r#"
(QQ.txt.text "ab").replaced "(?<first>a)(b)" "$2${first}$10"
=> "baa0"

(QQ.txt.text "ab").replaced "a" "$1"
=> fails: a group that the regex has

QQ.txt.sprintf "%#06x %.2e %g" 255 1.005 0.5
=> "0x00ff 1.01e+00 0.500000"
"#,
    );
}

#[test_needing("java")]
fn scanf_takes_the_words_that_java_does() {
    const PIECES: [(&str, &str); 10] = [
        ("%s", "é1"),
        ("%s", "a\u{A0}b"),
        ("%d", "-12"),
        ("%d", "+7"),
        ("%f", "3.25"),
        ("%f", "8"),
        (" ", " "),
        (".", "."),
        ("%%", "%"),
        ("$(", "$("),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut case = || {
        let (mut format, mut text) = (String::new(), String::new());
        for _ in 0..random.usize(1..5) {
            let [piece, other] = [(); 2].map(|()| PIECES[random.usize(..PIECES.len())]);
            format += piece.0;
            text += if random.u8(..5) == 0 { other.1 } else { piece.1 };
        }
        vec!["scan".to_owned(), format, text]
    };
    let questions: Vec<Vec<String>> = (0..rounds(60)).map(|_| case()).collect();
    for (question, java) in questions.iter().zip(ask_java(&questions)) {
        let (format, text) = (&question[1], &question[2]);
        let bare = format.replace("%%", "");
        let kinds = bare.split('%').skip(1).map(|rest| rest.starts_with('s'));
        let mut checks = vec![format!("found.length.eq {}", java.lines().count())];
        checks.extend(java.lines().zip(kinds).enumerate().map(|(index, (word, is_text))| {
            let literal =
                if is_text { format!("\"{word}\"") } else { word.parse::<f64>().unwrap().to_string() };
            format!("(found.at {index}).eq {literal}")
        }));
        let all = checks.into_iter().reduce(|all, check| format!("({all}).and ({check})")).unwrap();
        let program = format!("\"{format}\".scanf \"{text}\" > found\n{all}");
        let value =
            limited(&program, Version::CURRENT, &Limits::default()).map_err(|failure| failure.message);
        assert_eq!(value.as_deref(), Ok("true"), "{program}");
    }
}
