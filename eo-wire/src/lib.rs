//! Messages with a `Content-Length` header, as both protocols frame them. Reading goes on after one that is broken.
//! Both also name files by URIs.

mod uri;

use std::fmt;
use std::io::{self, BufRead, Read, Write};

pub use uri::{path_of_uri, uri_of_path};

/// Room for the largest file with every byte escaped.
const MAX_MESSAGE_BYTES: u64 = 128 << 20;
const MAX_HEADER_BYTES: u64 = 4096;

/// A message that was skipped for its length.
#[derive(Debug, PartialEq, Eq)]
pub struct TooLong;

impl fmt::Display for TooLong {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "a message may have at most {} MiB", MAX_MESSAGE_BYTES >> 20)
    }
}

/// The body of the next message, or `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> io::Result<Option<Result<Vec<u8>, TooLong>>> {
    let Some(length) = read_headers(input)? else { return Ok(None) };
    if length > MAX_MESSAGE_BYTES {
        io::copy(&mut input.take(length), &mut io::sink())?;
        return Ok(Some(Err(TooLong)));
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    Ok((body.len() as u64 == length).then_some(Ok(body)))
}

/// Sends one message.
pub fn write(output: &mut impl Write, body: &str) -> io::Result<()> {
    output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
    output.flush()
}

/// Skips to the next `Content-Length` header and past the empty line after it.
fn read_headers(input: &mut impl BufRead) -> io::Result<Option<u64>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // After a wrong length, the header follows the rest of a body on the same line.
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse().ok();
        } else if line.trim().is_empty() && length.is_some() {
            return Ok(length);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bodies(mut input: &[u8]) -> Vec<Result<Vec<u8>, TooLong>> {
        std::iter::from_fn(|| read(&mut input).unwrap()).collect()
    }

    #[test]
    fn reading_goes_on_after_garbage_and_a_wrong_length() {
        let mut input = b"noise\r\n\r\nContent-Length: x\r\n\r\nContent-Length: 3\r\n\r\nlonger".to_vec();
        write(&mut input, "φ").unwrap();
        assert_eq!(bodies(&input), [Ok("lon".into()), Ok("φ".into())]);
    }

    #[test]
    fn a_huge_length_allocates_nothing() {
        assert_eq!(bodies(b"Content-Length: 99999999999999\r\n\r\n{}"), [Err(TooLong)]);
    }

    #[test]
    fn a_body_that_is_cut_short_ends_the_input() {
        assert_eq!(bodies(b"Content-Length: 9\r\n\r\n{}"), []);
    }
}
