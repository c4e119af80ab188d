//! The escapes of a string literal of Java.

/// What `body` spells between quotes. An escape that Java refuses is left as it is.
pub fn unescaped(body: &str) -> String {
    let (mut units, mut rest) = (Vec::new(), body);
    while let Some((plain, escape)) = rest.split_once('\\') {
        let (unit, length) = escaped(escape).unwrap_or((b'\\'.into(), 0));
        units.extend(plain.encode_utf16().chain([unit]));
        rest = &escape[length..];
    }
    units.extend(rest.encode_utf16());
    String::from_utf16_lossy(&units)
}

/// The UTF-16 unit that the text after a backslash starts with, and how many bytes spell it.
fn escaped(escape: &str) -> Option<(u16, usize)> {
    let first = escape.bytes().next()?;
    if let Some(index) = b"btnfr\"'\\".iter().position(|&it| it == first) {
        return Some((b"\x08\t\n\x0C\r\"'\\"[index].into(), 1));
    }
    if first == b'u' {
        let digits = escape.trim_start_matches('u');
        let hex = digits.get(..4).filter(|hex| hex.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
        return Some((u16::from_str_radix(hex, 16).ok()?, escape.len() - digits.len() + 4));
    }
    let most = if first < b'4' { 3 } else { 2 };
    let length = escape.bytes().take(most).take_while(|byte| matches!(byte, b'0'..=b'7')).count();
    Some((u16::from_str_radix(&escape[..length], 8).ok()?, length))
}

#[test]
fn each_kind_of_escape_is_read() {
    assert_eq!(unescaped(r#"\\d\b\"\101\477\uD83D\uDE00é"#), "\\d\u{8}\"A'7😀é");
    assert_eq!(unescaped(r"\d\é\u12\"), r"\d\é\u12\");
}
