//! Bytes on disk to text, and back.

use std::fmt;

/// The largest file that is read, in bytes.
pub const MAX_FILE_SIZE: usize = 16 * 1024 * 1024;

/// How a file holds its text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Utf8,
    Utf8WithBom,
    Utf16Le,
    Utf16Be,
    /// Only [`decode_build_file`] gives these: UTF-16 with no byte-order mark, and any code page that extends ASCII.
    BareUtf16Le,
    BareUtf16Be,
    Bytewise,
}

/// Why some bytes are no source text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DecodeError {
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    pub message: String,
}

/// The text without its byte-order mark. Line endings stay as they are.
pub fn decode(bytes: &[u8]) -> Result<(String, Encoding), DecodeError> {
    if bytes.len() > MAX_FILE_SIZE {
        return Err(DecodeError::too_large());
    }
    let (text, encoding) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err(DecodeError::after("", "the file is in UTF-32; save it as UTF-8"));
        }
        [0xFF, 0xFE, rest @ ..] => (utf16(rest, u16::from_le_bytes)?, Encoding::Utf16Le),
        [0xFE, 0xFF, rest @ ..] => (utf16(rest, u16::from_be_bytes)?, Encoding::Utf16Be),
        [1..0x80, 0, 1..0x80, 0, ..] | [0, 1..0x80, 0, 1..0x80, ..] => {
            return Err(DecodeError::after(
                "",
                "the file looks like UTF-16 with no byte-order mark; save it as UTF-8",
            ));
        }
        [0xEF, 0xBB, 0xBF, rest @ ..] => (utf8(rest)?, Encoding::Utf8WithBom),
        _ => (utf8(bytes)?, Encoding::Utf8),
    };
    match text.find('\0') {
        Some(at) => Err(DecodeError::after(&text[..at], BINARY)),
        None => Ok((text, encoding)),
    }
}

/// The text of a POM or a makefile, of which only the ASCII counts. [`Encoding::encode`] gives its bytes back.
pub fn decode_build_file(bytes: &[u8]) -> (String, Encoding) {
    let decoded = match bytes {
        [b'<', 0, ..] => utf16(bytes, u16::from_le_bytes).map(|text| (text, Encoding::BareUtf16Le)),
        [0, b'<', ..] => utf16(bytes, u16::from_be_bytes).map(|text| (text, Encoding::BareUtf16Be)),
        _ => decode(bytes),
    };
    decoded.unwrap_or_else(|_| (bytes.iter().copied().map(char::from).collect(), Encoding::Bytewise))
}

const BINARY: &str = "this is a binary file, not EO source: it has a zero byte";

fn utf8(bytes: &[u8]) -> Result<String, DecodeError> {
    String::from_utf8(bytes.to_vec()).map_err(|error| {
        let valid = error.utf8_error().valid_up_to();
        let before = String::from_utf8_lossy(&bytes[..valid]);
        if bytes.contains(&0) {
            return DecodeError::after(&before, BINARY);
        }
        let message = format!(
            "byte 0x{:02X} is not UTF-8: the file seems to be in a legacy code page such as Windows-1252; \
             save it as UTF-8",
            bytes[valid]
        );
        DecodeError::after(&before, message)
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, DecodeError> {
    const BROKEN: &str = "the file is marked as UTF-16, but half a character stands here";
    let (pairs, odd) = bytes.as_chunks::<2>();
    let mut text = String::with_capacity(pairs.len());
    for decoded in char::decode_utf16(pairs.iter().map(|&pair| unit(pair))) {
        text.push(decoded.map_err(|_| DecodeError::after(&text, BROKEN))?);
    }
    if odd.is_empty() { Ok(text) } else { Err(DecodeError::after(&text, BROKEN)) }
}

impl Encoding {
    /// The reverse of [`decode`].
    pub fn encode(self, text: &str) -> Vec<u8> {
        let units = || std::iter::once(0xFEFF).chain(text.encode_utf16());
        match self {
            Encoding::Utf8 => text.as_bytes().to_vec(),
            Encoding::Utf8WithBom => ["\u{FEFF}", text].concat().into_bytes(),
            Encoding::Utf16Le => units().flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16Be => units().flat_map(u16::to_be_bytes).collect(),
            Encoding::BareUtf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Encoding::BareUtf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Encoding::Bytewise => text.chars().map(|char| char as u8).collect(),
        }
    }
}

impl DecodeError {
    /// The refusal of a file over [`MAX_FILE_SIZE`].
    pub fn too_large() -> DecodeError {
        DecodeError::after("", "the file is larger than 16 MiB, the most that eo reads")
    }

    fn after(before: &str, message: impl Into<String>) -> DecodeError {
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        DecodeError { line: before.matches('\n').count() + 1, column, message: message.into() }
    }
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}", self.line, self.column, self.message)
    }
}

impl std::error::Error for DecodeError {}
