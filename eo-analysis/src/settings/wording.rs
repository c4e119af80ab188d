//! What the TOML reader reports, in the terms of someone who edits the file.

/// A message on a value, which names Rust's types.
pub(super) fn of_value(message: &str) -> String {
    let message = message.replacen("unknown variant", "unknown value", 1);
    let Some((start, expected)) = message.rsplit_once(", expected ") else { return message };
    let is_count = matches!(expected, "u8" | "u16" | "u32" | "u64" | "usize");
    if is_count { format!("{start}, expected a whole number from 0, without quotes") } else { message }
}

/// A message on the syntax at `offset`. Text pasted from a page or a word processor looks right and is not.
pub(super) fn of_syntax(message: &str, text: &str, offset: usize) -> String {
    let start = text[..text.floor_char_boundary(offset)].rfind('\n').map_or(0, |end| end + 1);
    let code = text[start..].split(['\n', '#']).next().unwrap_or_default();
    let cause = code.chars().filter(|c| !c.is_ascii()).find_map(|c| match c {
        '“' | '”' | '„' | '‘' | '’' | '«' | '»' => {
            Some(format!("`{c}` is a typographic quote; write `\"`"))
        }
        _ if c.is_whitespace() || matches!(c, '\u{200B}' | '\u{2060}' | '\u{FEFF}') => {
            Some(format!("this line has the invisible character U+{:04X}; write a plain space", c as u32))
        }
        _ => None,
    });
    let unquoted = || {
        let (key, value) = code.split_once('=').map(|(key, value)| (key.trim(), value.trim()))?;
        let is_version = value.parse::<eo_syntax::Version>().is_ok();
        is_version.then(|| format!("a version takes quotes: write `{key} = \"{value}\"`"))
    };
    cause.or_else(unquoted).unwrap_or_else(|| message.to_owned())
}

#[cfg(test)]
mod tests {
    use crate::Settings;

    #[test]
    fn a_message_names_the_cause() {
        for (text, expected) in [
            (
                "dialect =\u{A0}\"current\"",
                "this line has the invisible character U+00A0; write a plain space",
            ),
            ("# “a”\ndialect = “current”", "`“` is a typographic quote; write `\"`"),
            (
                "max-coupling = \"1\"",
                "invalid type: string \"1\", expected a whole number from 0, without quotes",
            ),
            ("[lints]\nset = \"all\"", "unknown value `all`, expected `default` or `official`"),
        ] {
            let mut notices = Vec::new();
            Settings::parse("eo.toml".as_ref(), text, &mut notices);
            assert_eq!(notices[0].message, expected);
        }
    }
}
