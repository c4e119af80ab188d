//! Reads JSON-RPC messages, and goes on after one that is broken.

use std::io::{self, BufRead};

use serde_json::Value;
use tower_lsp_server::jsonrpc::{Error, Id, Request, Response};

use crate::uri;

pub(crate) enum Incoming {
    /// A request or a notification.
    Call(Request),
    Answer(Response),
    /// Something unreadable, with the answer that it deserves.
    Broken(Response),
}

/// The next message, or `None` at the end of the input.
pub(crate) fn read_message(input: &mut impl BufRead) -> io::Result<Option<Incoming>> {
    Ok(eo_wire::read(input)?.map(|body| match body {
        Ok(body) => decode(&body),
        Err(reason) => {
            broken(Id::Null, Error { message: reason.to_string().into(), ..Error::invalid_request() })
        }
    }))
}

fn decode(body: &[u8]) -> Incoming {
    let text = String::from_utf8_lossy(body);
    let parsed =
        serde_json::from_str(&text).or_else(|_| serde_json::from_str(&without_lone_surrogates(&text)));
    let Ok::<Value, _>(mut message) = parsed else { return broken(Id::Null, Error::parse_error()) };
    mend_uris(&mut message);
    let id = message.get("id").and_then(|id| serde_json::from_value(id.clone()).ok()).unwrap_or(Id::Null);
    let decoded = if message.get("method").is_some() {
        serde_json::from_value(message).map(Incoming::Call)
    } else {
        serde_json::from_value(message).map(Incoming::Answer)
    };
    decoded.unwrap_or_else(|_| broken(id, Error::invalid_request()))
}

fn broken(id: Id, error: Error) -> Incoming {
    Incoming::Broken(Response::from_error(id, error))
}

/// An editor's buffer may hold half of a surrogate pair, which no Rust string can. The replacement
/// character is as wide in UTF-16, so later edits still land in the right place.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(start) = rest.find('\\') {
        mended.push_str(&rest[..start]);
        rest = &rest[start..];
        let kept = match unit(rest) {
            Some(0xD800..=0xDBFF) if matches!(unit(&rest[6..]), Some(0xDC00..=0xDFFF)) => 12,
            Some(0xD800..=0xDFFF) => {
                mended.push(char::REPLACEMENT_CHARACTER);
                rest = &rest[6..];
                0
            }
            _ => rest.chars().take(2).map(char::len_utf8).sum(),
        };
        mended.push_str(&rest[..kept]);
        rest = &rest[kept..];
    }
    mended + rest
}

/// Some clients leave spaces and non-ASCII text in URIs, which the protocol's types would refuse.
fn mend_uris(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(mend_uris),
        Value::Object(fields) => {
            for (key, field) in fields {
                match field {
                    Value::String(text) if key == "uri" || key.ends_with("Uri") => *text = uri::escaped(text),
                    _ => mend_uris(field),
                }
            }
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn methods(input: &str) -> Vec<String> {
        let mut input = input.as_bytes();
        std::iter::from_fn(|| read_message(&mut input).unwrap())
            .map(|message| match message {
                Incoming::Call(call) => call.method().to_owned(),
                Incoming::Answer(_) => "answer".to_owned(),
                Incoming::Broken(_) => "broken".to_owned(),
            })
            .collect()
    }

    fn framed(body: &str) -> String {
        format!("Content-Length: {}\r\n\r\n{body}", body.len())
    }

    #[test]
    fn reading_goes_on_after_garbage() {
        let good = framed(r#"{"jsonrpc":"2.0","method":"ping"}"#);
        let too_short = "Content-Length: 3\r\n\r\n{\"a\": 1}";
        let input =
            format!("noise\r\n\r\nContent-Length: x\r\n\r\n{good}{too_short}{good}{}{good}", framed("[]"));
        assert_eq!(methods(&input), ["ping", "broken", "ping", "broken", "ping"]);
    }

    #[test]
    fn a_huge_message_is_refused() {
        assert_eq!(methods("Content-Length: 99999999999999\r\n\r\n{}"), ["broken"]);
    }

    #[test]
    fn only_lone_surrogates_are_replaced() {
        let mended = without_lone_surrogates(r"\ud83d\ude00 \ud83d \\ud83d \ude00 \");
        assert_eq!(mended, "\\ud83d\\ude00 \u{fffd} \\\\ud83d \u{fffd} \\");
    }
}
