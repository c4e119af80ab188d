//! The parts of a `uri`.

use eo_syntax::Rule;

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
    Ok(match split_scheme(call, &text) {
        Some((scheme, _)) => call.new_text(scheme),
        None if call.follows(Rule::StrictUris) => call.new_text(""),
        None => call.terminator(&format!("The URI '{text}' has no scheme")),
    })
}

fn split_scheme<'a>(call: &Call, uri: &'a str) -> Option<(&'a str, &'a str)> {
    let is_well_formed = |scheme: &str| {
        scheme.starts_with(|first: char| first.is_ascii_alphabetic())
            && scheme.chars().all(|char| char.is_ascii_alphanumeric() || "+-.".contains(char))
    };
    uri.split_once(':').filter(|(scheme, _)| !call.follows(Rule::StrictUris) || is_well_formed(scheme))
}

fn part(call: &mut Call, pick: fn(Parts<'_>) -> &str) -> Outcome {
    let text = call.text(call.receiver())?;
    let rest = split_scheme(call, &text).map_or(&*text, |(_, rest)| rest);
    let is_strict = call.follows(Rule::StrictUris);
    let (rest, fragment) = rest.split_once('#').unwrap_or((rest, ""));
    let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (authority, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/').unwrap_or(rest.len())),
        None => ("", rest),
    };
    let (userinfo, address) =
        (if is_strict { authority.rsplit_once('@') } else { authority.split_once('@') })
            .unwrap_or(("", authority));
    let bracketed = address.find(']').filter(|_| address.starts_with('[')).unwrap_or(0);
    let (host, port) = match address[bracketed..].find(':') {
        Some(colon) => (&address[..bracketed + colon], &address[bracketed + colon + 1..]),
        None => (address, ""),
    };
    let port = if is_strict && !port.bytes().all(|digit| digit.is_ascii_digit()) { "" } else { port };
    Ok(call.new_text(pick(Parts { authority, userinfo, host, port, path, query, fragment })))
}
