//! Properties of the formatter on seeded programs.

use eo_fmt::{Error, Options, Style, document_edits, equivalent, format};
use eo_syntax::{Dialect, Fix, Tree, Version};
use eo_testing::{classic_program, current_program};

fn formatted(text: &str, version: Version, style: Option<Style>) -> Result<String, Error> {
    format(&Tree::new(text), Dialect::pinned(version), &Options { style, ..Options::default() })
}

fn programs(count: u64) -> impl Iterator<Item = (String, Version)> {
    (0..count).flat_map(|seed| {
        [(current_program(seed), Version::CURRENT), (classic_program(seed), Version::CLASSIC)]
    })
}

#[test]
fn twice_is_once_and_meaning_and_comments_stay() {
    for (text, version) in programs(300) {
        let dialect = Dialect::pinned(version);
        let once = formatted(&text, version, None).unwrap_or_else(|error| panic!("{error:?}\n{text}"));
        assert!(equivalent(&text, &once, dialect), "{text}");
        assert_eq!(formatted(&once, version, None).as_ref(), Ok(&once), "{text}");
        let edits = document_edits(&Tree::new(text.as_str()), dialect, &Options::default()).unwrap();
        assert_eq!(Fix { title: String::new(), edits }.apply(&text), once);
    }
}

#[test]
fn damaged_white_space_is_mended_to_the_same_text() {
    let mut random = fastrand::Rng::with_seed(1);
    for (text, version) in programs(150) {
        let unit = ["\t", "   ", "    "][random.usize(..3)];
        let damage = |line: &str| {
            let code = line.trim_start();
            let code = if code.contains(['"', '#']) || random.bool() {
                code.to_owned()
            } else {
                code.replace(' ', "  ")
            };
            let end = if code.is_empty() { "\n\n" } else { [" \n", "\t\n", "\n"][random.usize(..3)] };
            unit.repeat((line.len() - line.trim_start().len()) / 2) + &code + end
        };
        let damaged: String = text.lines().map(damage).collect();
        let style = Some(Style::Preserve);
        assert_eq!(formatted(&damaged, version, style), formatted(&text, version, style), "{damaged}");
    }
}

#[test]
fn a_mutated_program_is_refused_or_keeps_its_meaning() {
    let mut random = fastrand::Rng::with_seed(2);
    let pieces = [
        "(", ")", "[", " ", "\n", ".", ">", "\"", "!", ":", "*", "|", "%", "T", "^", "?", "\"\"\"\n", "é",
        "\r",
    ];
    for (mut text, version) in programs(400) {
        let at = text.floor_char_boundary(random.usize(..text.len()));
        text.replace_range(
            at..text.ceil_char_boundary(at + random.usize(..3)),
            pieces[random.usize(..pieces.len())],
        );
        let was_sound = !eo_syntax::parse(&text, version).has_errors();
        match formatted(&text, version, None) {
            Ok(once) => {
                assert!(!was_sound || equivalent(&text, &once, Dialect::pinned(version)), "{text}");
                assert_eq!(formatted(&once, version, None).as_ref(), Ok(&once), "{text}");
            }
            Err(error) => assert!(matches!(error, Error::Syntax(_)) != was_sound, "{error}\n{text}"),
        }
    }
}
