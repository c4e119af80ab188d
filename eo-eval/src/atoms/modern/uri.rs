//! The parts of a `uri`.

use crate::atoms::{Call, Table, once};
use crate::machine::Outcome;

pub(super) const ATOMS: Table = &[
    ("uri.scheme", once(scheme)),
    ("uri.authority", once(|call| part(call, |uri| uri.authority))),
    ("uri.userinfo", once(|call| part(call, |uri| uri.userinfo))),
    ("uri.host", once(|call| part(call, |uri| uri.host))),
    ("uri.port", once(|call| part(call, |uri| uri.port))),
    ("uri.path", once(|call| part(call, |uri| uri.path))),
    ("uri.query", once(|call| part(call, |uri| uri.query))),
    ("uri.fragment", once(|call| part(call, |uri| uri.fragment))),
];

struct Parts<'a> {
    authority: &'a str,
    userinfo: &'a str,
    host: &'a str,
    port: &'a str,
    path: &'a str,
    query: &'a str,
    fragment: &'a str,
}

fn scheme(call: &mut Call) -> Outcome {
    let text = call.text(call.receiver())?;
    Ok(match text.split_once(':') {
        Some((scheme, _)) => call.new_text(scheme),
        None => call.terminator(&format!("The URI '{text}' has no scheme")),
    })
}

fn part(call: &mut Call, pick: fn(Parts<'_>) -> &str) -> Outcome {
    let text = call.text(call.receiver())?;
    let rest = text.split_once(':').map_or(&*text, |(_, rest)| rest);
    let (rest, fragment) = rest.split_once('#').unwrap_or((rest, ""));
    let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (authority, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/').unwrap_or(rest.len())),
        None => ("", rest),
    };
    let (userinfo, address) = authority.split_once('@').unwrap_or(("", authority));
    let bracketed = address.find(']').filter(|_| address.starts_with('[')).unwrap_or(0);
    let (host, port) = match address[bracketed..].find(':') {
        Some(colon) => (&address[..bracketed + colon], &address[bracketed + colon + 1..]),
        None => (address, ""),
    };
    Ok(call.new_text(pick(Parts { authority, userinfo, host, port, path, query, fragment })))
}
