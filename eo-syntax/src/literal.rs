//! The values of literals.

use crate::error::{Fix, SyntaxCode, SyntaxError};
use crate::tree::{Kind, Node};
use crate::{Dialect, Feature, Literal, Version};

/// The value of a literal token. A fault that leaves a value is put in `faults` beside it.
pub(crate) fn value(
    node: Node<'_>,
    indent: usize,
    dialect: Dialect,
    faults: &mut Vec<SyntaxError>,
) -> Option<Literal> {
    let text = node.text();
    let mut reader = Reader {
        node,
        version: dialect.version,
        is_enforced: dialect.surely_has(Feature::EnforcedSyntax),
        faults,
    };
    match node.kind() {
        Kind::Integer => reader.integer(text),
        Kind::Float => reader.decimal(text),
        Kind::Hex => reader.hexadecimal(text),
        Kind::Bytes => {
            let pairs = text.split('-').filter_map(|pair| u8::from_str_radix(pair.trim(), 16).ok());
            Some(Literal::Bytes(pairs.collect()))
        }
        Kind::Boolean => Some(Literal::Bool(text == "TRUE")),
        Kind::String => reader.unescape(&text[1..text.len() - 1], "string literal"),
        Kind::TextBlock => reader.text_block(text, indent),
        Kind::Character => match reader.unescape(&text[1..text.len() - 1], "character")? {
            Literal::String(text) => text.chars().next().map(Literal::Char),
            _ => None,
        },
        Kind::Regex => Some(Literal::Regex(text.into())),
        _ => None,
    }
}

/// The lines between the quotes, if the closing ones are there.
pub(crate) fn text_block_body(text: &str) -> Option<&str> {
    let body = text[3..].strip_suffix("\"\"\"")?;
    let escapes = body.bytes().rev().take_while(|&byte| byte == b'\\').count();
    Some(body.split_once('\n')?.1).filter(|_| escapes % 2 == 0)
}

struct Reader<'a, 't> {
    node: Node<'t>,
    version: Version,
    /// No plausible version lets an unknown escape pass.
    is_enforced: bool,
    faults: &'a mut Vec<SyntaxError>,
}

impl Reader<'_, '_> {
    fn fault(&self, message: impl Into<String>, hint: &str) -> SyntaxError {
        SyntaxError::new(SyntaxCode::Literal, self.node.range(), message, hint)
    }

    fn fail<T>(&mut self, message: impl Into<String>, hint: &str) -> Option<T> {
        self.faults.push(self.fault(message, hint));
        None
    }

    fn respell(&mut self, message: impl Into<String>, hint: &str, spelling: &str) {
        let fix = Fix::replace(format!("Write {spelling}"), self.node.range(), spelling);
        self.faults.push(self.fault(message, hint).fixed(fix));
    }

    fn check_zeros(&mut self, text: &str, allowed: usize) {
        let digits = text.trim_start_matches(['+', '-']);
        let whole = digits.split('.').next().unwrap_or(digits);
        let zeros = whole[..whole.len() - 1].bytes().take_while(|&digit| digit == b'0').count();
        if zeros > allowed {
            let spelling = format!("{}{}", &text[..text.len() - digits.len()], &digits[zeros..]);
            self.respell("integer literal must not have leading zeros", "drop the zeros in front", &spelling);
        }
    }

    fn integer(&mut self, text: &str) -> Option<Literal> {
        if self.version.has(Feature::StrictTokens) && !self.version.has(Feature::SpecifiedSyntax) {
            self.check_zeros(text, 1);
        }
        if !self.version.has(Feature::Integers) {
            return self.decimal(text);
        }
        text.parse().ok().map(Literal::Int).or_else(|| self.too_wide(text))
    }

    fn too_wide(&mut self, text: &str) -> Option<Literal> {
        self.fail(
            format!("{} does not fit 64 bits", shortened(text)),
            "an int lies between -9223372036854775808 and 9223372036854775807; write a larger number as a float",
        )
    }

    fn decimal(&mut self, text: &str) -> Option<Literal> {
        let number: f64 = text.parse().ok()?;
        if self.version.has(Feature::SpecifiedSyntax) {
            self.check_zeros(text, 0);
            if !number.is_finite() {
                let message = format!("{} is out of the finite range of a double", shortened(text));
                return self.fail(message, "no number is that large; infinity is `pinf` or `ninf` in EO");
            }
            // A float holds any fifteen digits.
            if text.len() <= 15 && !text.contains(['e', 'E']) {
                return Some(Literal::Float(number.to_bits()));
            }
            let written = significant(text);
            // The shortest spelling, Java's (which has two digits at least), or every digit of the float.
            let exact = |digits: usize| written == significant(&format!("{number:.digits$e}"));
            if written != significant(&format!("{number:e}")) && !exact(1) && !exact(800) {
                self.over_precise(text, number);
            }
        }
        Some(Literal::Float(number.to_bits()))
    }

    fn over_precise(&mut self, text: &str, number: f64) {
        let spelling = if self.node.kind() != Kind::Float && number.abs() < 2f64.powi(63) {
            (number as i64).to_string()
        } else {
            java_spelling(number)
        };
        self.respell(
            format!("{} is over-precise, write {spelling} instead", shortened(text)),
            "a number is a 64-bit float, and this one cannot be held exactly",
            &spelling,
        );
    }

    fn hexadecimal(&mut self, text: &str) -> Option<Literal> {
        let integers = self.version.has(Feature::Integers);
        let Ok(exact) = i64::from_str_radix(&text[2..], 16) else {
            return if integers {
                self.too_wide(text)
            } else {
                self.fail(
                    "hexadecimal literal is out of range",
                    "the largest is 0x7FFFFFFFFFFFFFFF; use bytes",
                )
            };
        };
        if integers {
            return Some(Literal::Int(exact));
        }
        let number = exact as f64;
        if number as i128 != i128::from(exact) && self.version.has(Feature::SpecifiedSyntax) {
            self.over_precise(text, number);
        }
        Some(Literal::Float(number.to_bits()))
    }

    fn text_block(&mut self, text: &str, indent: usize) -> Option<Literal> {
        let body = text_block_body(text)?.replace("\r\n", "\n");
        if !self.version.has(Feature::SpecifiedSyntax) {
            let cut =
                if self.version.has(Feature::TrimmedTextBlocks) { without_runs } else { without_margin };
            let text = cut(&body, indent);
            let is_stripped = self.version.has(Feature::StrippedTextBlocks);
            let text = if is_stripped { text.trim_matches(|char| char <= ' ') } else { &text };
            return self.unescape(text, "text block");
        }
        let mut lines: Vec<&str> = Vec::new();
        for line in body.split('\n') {
            let spaces = line.bytes().take_while(|&byte| byte == b' ').count();
            if spaces < indent && spaces < line.len() {
                let hint = "indent every line of the text at least as far as its opening quotes";
                return self.fail("text block body line indented less than opener", hint);
            }
            lines.push(&line[spaces.min(indent)..]);
        }
        if lines.last().is_some_and(|last| last.is_empty()) {
            lines.pop();
        } else {
            let hint = "put the closing quotes on a line of their own, straight under the opening ones";
            return self.fail("the text block is closed in the middle of a line", hint);
        }
        self.unescape(&lines.join("\n"), "text block")
    }

    /// A string, or bytes where octal escapes make it no UTF-8.
    fn unescape(&mut self, body: &str, place: &str) -> Option<Literal> {
        if !body.contains('\\') {
            return Some(Literal::String(body.into()));
        }
        let mut units: Vec<u16> = Vec::with_capacity(body.len());
        // Runs of characters, each with the raw byte that ends it.
        let mut pieces: Vec<(Vec<u16>, Option<u8>)> = Vec::new();
        let mut rest = body;
        let mut valid = true;
        while let Some((plain, escape)) = rest.split_once('\\') {
            units.extend(plain.encode_utf16());
            let (unit, length) = match escape.bytes().next() {
                Some(b'b') => (Some(8), 1),
                Some(b't') => (Some(9), 1),
                Some(b'n') => (Some(10), 1),
                Some(b'f') => (Some(12), 1),
                Some(b'r') => (Some(13), 1),
                Some(byte @ (b'"' | b'\'' | b'\\')) => (Some(byte.into()), 1),
                Some(b'0'..=b'7') => {
                    let most = if escape < "4" || self.version.has(Feature::SpecifiedSyntax) { 3 } else { 2 };
                    let length =
                        escape.bytes().take(most).take_while(|byte| (b'0'..=b'7').contains(byte)).count();
                    (u8::from_str_radix(&escape[..length], 8).ok().map(u16::from), length)
                }
                Some(b'u') => {
                    let digits = escape.trim_start_matches('u');
                    match digits.get(..4).filter(|hex| hex.bytes().all(|byte| byte.is_ascii_hexdigit())) {
                        Some(hex) => (u16::from_str_radix(hex, 16).ok(), escape.len() - digits.len() + 4),
                        None => (None, 0),
                    }
                }
                _ => {
                    self.unknown_escape(escape, place);
                    (Some(b'\\'.into()), 0)
                }
            };
            valid &= unit.is_some();
            if escape.starts_with(|c: char| c.is_ascii_digit())
                && unit > Some(127)
                && self.version.has(Feature::OctalBytes)
            {
                pieces.push((std::mem::take(&mut units), unit.map(|byte| byte as u8)));
            } else {
                units.extend(unit);
            }
            rest = &escape[length..];
        }
        units.extend(rest.encode_utf16());
        pieces.push((units, None));
        let is_lenient = !self.version.has(Feature::SpecifiedSyntax);
        let mut bytes = Vec::with_capacity(body.len());
        for (units, byte) in pieces {
            valid &= is_lenient || String::from_utf16(&units).is_ok();
            bytes.extend(String::from_utf16_lossy(&units).bytes().chain(byte));
        }
        match String::from_utf8(bytes) {
            Ok(text) if valid => Some(Literal::String(text.into())),
            Err(raw) if valid => Some(Literal::Bytes(raw.into_bytes().into())),
            _ => self.fail(
                format!("invalid unicode or octal escape in {place}"),
                "`\\u` takes four hexadecimal digits of a whole character, and an octal escape is at most `\\377`",
            ),
        }
    }

    /// The specification forbids it, but until 0.63 the official parser keeps the backslash.
    fn unknown_escape(&mut self, escape: &str, place: &str) {
        let shown: String = escape.chars().take(1).flat_map(char::escape_debug).collect();
        let fault =
            self.fault(format!("unknown escape `\\{shown}` in {place}"), "write `\\\\` for a backslash");
        let message = format!("invalid unicode or octal escape in {place}: `\\{shown}` is unknown");
        self.faults.push(if self.is_enforced { SyntaxError { message, ..fault } } else { fault.warning() });
    }
}

/// As the older parsers cut a text block: after each line break, `indent` characters of white space
/// go if there are that many, and an empty line's own break counts among them.
fn without_margin(body: &str, indent: usize) -> String {
    let mut text = String::with_capacity(body.len());
    let mut rest = Some(body);
    while let Some(line) = rest {
        let margin =
            line.get(..indent).filter(|margin| margin.bytes().all(|byte| byte.is_ascii_whitespace()));
        let line = &line[margin.map_or(0, str::len)..];
        let end = line.find('\n').map(|at| at + 1);
        text.push_str(&line[..end.unwrap_or(line.len())]);
        rest = end.map(|end| &line[end..]);
    }
    text.truncate(text.strip_suffix('\n').unwrap_or(&text).len());
    text
}

/// As the later of the older parsers cut a text block: it is trimmed, and then each line loses every
/// run of `indent` characters of white space, wherever that stands.
fn without_runs(body: &str, indent: usize) -> String {
    let mut text = String::with_capacity(body.len());
    let mut run = 0;
    for char in body.trim_matches(|char| char <= ' ').chars() {
        text.push(char);
        run = if char != '\n' && char.is_ascii_whitespace() { run + 1 } else { 0 };
        if run == indent {
            text.truncate(text.len() - std::mem::take(&mut run));
        }
    }
    text
}

/// The digits of a decimal number without the zeros around them, and the power of ten of the first.
fn significant(text: &str) -> (String, i64) {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let mantissa = mantissa.trim_start_matches(['+', '-']);
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all = format!("{whole}{fraction}");
    let digits = all.trim_start_matches('0');
    let shift = whole.len() as i64 - (all.len() - digits.len()) as i64 - 1;
    let power = exponent.parse::<i64>().unwrap_or(i64::MAX).saturating_add(shift);
    (digits.trim_end_matches('0').to_owned(), if digits.is_empty() { 0 } else { power })
}

/// As Java prints a double, which is how the official messages spell one.
fn java_spelling(number: f64) -> String {
    if number == 0.0 || (1e-3..1e7).contains(&number.abs()) {
        return format!("{number:?}");
    }
    let text = format!("{number:E}");
    if text.contains('.') { text } else { text.replace('E', ".0E") }
}

/// The start of a long text, for a message.
pub(crate) fn shortened(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
