//! Seeded damage to a text, of the kinds that typing does.

use fastrand::Rng;

pub(crate) const PIECES: &[&str] = &[
    " ", "  ", "\n", "\n  ", "\n\n", "\r\n", "\t", ".", "?.", "(", ")", "[", "]", "[] > ", " > ", ">>",
    " > @", " > [x]", "\"", "\"\"\"\n", "\\", "#", "+", "++> ", "-", "01-02-\n", ":", "!", "'", "...", "*",
    "*2", "| ", "%", "^", "&", "$", "Q", "T", "? > ", "/", "x", "7", "é", "🌵", "\u{A0}", "\0",
];

/// Inserts, deletes or repeats a little of the text.
pub fn random_edit(random: &mut Rng, text: &mut String) {
    let start = text.floor_char_boundary(random.usize(..=text.len()));
    let end = text.floor_char_boundary(start + random.usize(..12));
    match random.u8(..6) {
        0 | 1 => text.replace_range(start..end, ""),
        2 => {
            let repeated = text[start..text.floor_char_boundary(start + 60)].to_owned();
            text.insert_str(start, &repeated);
        }
        _ => text.insert_str(start, PIECES[random.usize(..PIECES.len())]),
    }
}

/// Changes what the text means, and mostly leaves it well formed: a word or a line goes, or is
/// replaced by another one of the text.
pub fn random_rewrite(random: &mut Rng, text: &mut String) {
    let by_line = random.u8(..3) == 0;
    let pieces: Vec<&str> = match by_line {
        true => text.split_inclusive('\n').collect(),
        false => {
            text.split(|c: char| !c.is_alphanumeric() && c != '-').filter(|word| !word.is_empty()).collect()
        }
    };
    let (Some(&old), Some(&new)) = (random.choice(&pieces), random.choice(&pieces)) else { return };
    let (start, indent) =
        (old.as_ptr().addr() - text.as_ptr().addr(), old.len() - old.trim_start_matches(' ').len());
    let new = match random.u8(..4) {
        0 if by_line => String::new(),
        1 if by_line => format!("{}{}{old}", &old[..indent], new.trim_start_matches(' ')),
        _ => format!("{}{}", &old[..indent], new.trim_start_matches(' ')),
    };
    text.replace_range(start..start + old.len(), &new);
}

/// What a fuzzer might give.
pub fn random_bytes(seed: u64) -> Vec<u8> {
    let mut random = Rng::with_seed(seed);
    std::iter::repeat_with(|| random.u8(..)).take(400).collect()
}

/// How many times its usual number of rounds a property test makes: `EO_FUZZ_ROUNDS`, or 1.
pub fn rounds(usual: u64) -> u64 {
    usual * std::env::var("EO_FUZZ_ROUNDS").map_or(1, |times| times.parse().unwrap())
}
