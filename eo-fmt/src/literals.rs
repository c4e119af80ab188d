//! The one spelling of each literal.

use eo_syntax::Literal;

/// A number, a string or bytes as the canonical style writes them.
pub fn literal_text(literal: &Literal) -> String {
    match literal {
        Literal::Float(bits) => number(f64::from_bits(*bits)),
        Literal::Int(value) => value.to_string(),
        Literal::String(text) => string(text),
        other => dashed_hex(&other.bytes()),
    }
}

/// Bytes as EO writes them: `--`, `2A-`, `CA-FE`.
pub fn dashed_hex(bytes: &[u8]) -> String {
    let pairs: Vec<String> = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
    pairs.join("-") + &"--"[bytes.len().min(2)..]
}

/// A number as Java prints a `double`.
pub fn java_double(value: f64) -> String {
    if value == 0.0 || (1e-3..1e7).contains(&value.abs()) {
        return format!("{value:?}");
    }
    let shortest = format!("{value:E}");
    if shortest.contains('.') { shortest } else { format!("{value:.1E}") }
}

/// Whole numbers are written in full while they fit 64 bits.
fn number(value: f64) -> String {
    match value.fract() == 0.0 {
        true if value.abs() < 2f64.powi(63) => format!("{value:.0}"),
        true => java_double(value).replace('E', "e"),
        false => java_double(value),
    }
}

fn string(text: &str) -> String {
    let mut out = String::from('"');
    for character in text.chars() {
        match character {
            '\\' | '"' => out.extend(['\\', character]),
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            '\r' => out.push_str("\\r"),
            '\u{8}' => out.push_str("\\b"),
            '\u{c}' => out.push_str("\\f"),
            _ if character.is_control() => out.push_str(&format!("\\u{:04x}", u32::from(character))),
            _ => out.push(character),
        }
    }
    out.push('"');
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_spelled_as_the_official_printer_does() {
        let cases = [
            (-0.0, "-0"),
            (42.0, "42"),
            (0.001, "0.001"),
            (0.0001, "1.0E-4"),
            (12345678.5, "1.23456785E7"),
            (4611686018427387904.0, "4611686018427387904"),
            (1e19, "1.0e19"),
            (5e-324, "4.9E-324"),
        ];
        for (value, text) in cases {
            assert_eq!(number(value), text);
        }
    }
}
