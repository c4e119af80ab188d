//! The price of one line.

use crate::Options;

pub(super) const INDENT: &str = "  ";

/// A line measured once, so that it can be priced at any depth.
#[derive(Clone, Copy)]
pub(super) struct Measure {
    /// In UTF-16 units, as the official printer counts.
    length: u64,
    /// The part of the price that no indent changes.
    fixed: u64,
}

impl Measure {
    /// Strings are not told from code, because the official printer does not tell them apart.
    pub fn new(line: &str, options: &Options) -> Self {
        let weights = &options.penalties;
        let (mut spaces, mut phis, mut brackets, mut depth) = (0u64, 0u64, 0u64, 0u64);
        let (mut squares, mut word_start) = (0i64, 0);
        let (mut applied, mut after_operand) = (0u64, false);
        let mut end_word = |word: &str| {
            let is_operand = !matches!(word, ">" | ">>" | "++>" | "-->");
            applied += u64::from(is_operand && after_operand);
            after_operand = is_operand;
        };
        for (index, byte) in line.bytes().enumerate() {
            match byte {
                b' ' => {
                    spaces += 1;
                    if squares == 0 {
                        end_word(&line[word_start..index]);
                        word_start = index + 1;
                    }
                }
                b'[' => squares += 1,
                b']' => squares -= 1,
                b'(' => {
                    depth += 1;
                    brackets += if index == 0 { weights.leading.into() } else { depth };
                }
                b')' => depth = depth.saturating_sub(1),
                b'@' => phis += 1,
                _ => {}
            }
        }
        end_word(&line[word_start..]);
        let continues_name = |next: char| next.is_alphanumeric() || matches!(next, '-' | '_');
        let ifs = line.split(".if").skip(1).filter(|rest| !rest.starts_with(continues_name)).count() as u64;
        let counts = [
            (brackets, weights.bracket),
            (phis, weights.phi),
            (ifs, weights.trailing_if),
            (spaces + applied * applied.saturating_sub(1), weights.space),
        ];
        Measure {
            length: if line.is_ascii() { line.len() } else { line.encode_utf16().count() } as u64,
            fixed: counts
                .iter()
                .map(|&(count, weight)| count.saturating_mul(weight.into()))
                .fold(0, u64::saturating_add),
        }
    }

    pub fn price(self, depth: usize, options: &Options) -> u64 {
        let weights = &options.penalties;
        let length = self.length + (depth * INDENT.len()) as u64;
        self.fixed.saturating_add(
            depth as u64 * u64::from(weights.indent)
                + length * u64::from(weights.symbol)
                + length.saturating_sub(options.width.into()) * u64::from(weights.excess),
        )
    }
}
