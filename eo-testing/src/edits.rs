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
