//! Reads a list of probes, and fills its holes with values from the edges.
//!
//! | Line | Says |
//! | --- | --- |
//! | `@ RANGE` | The lines below are for these versions, such as `0.39-0.58` or `0.62-` |
//! | `% X VALUE…` | The values that the hole `{X}` takes |
//! | `= NAME TEXT` | `NAME` stands for the text. In `NAME/member VALUE`, the text has `$0` for the member and `$1` for the value. A name with several texts gives a probe for each |
//! | `$ COMMAND` | The next probe has a process of its own, after this line of shell |
//! | `! RANGE TEXT :: REASON` | In these versions, a probe of the line above that has this text differs on purpose |
//! | any other | A probe. With `[]` at its end it is a tuple, whose length and elements are compared |

use std::collections::HashMap;

use eo_syntax::Version;

use crate::term::{Term, tokens};

pub struct Probe {
    /// The line that it was made from.
    pub template: &'static str,
    pub text: String,
    pub term: Term,
    pub shell: Option<&'static str>,
    /// Why it may differ.
    pub excuse: Option<&'static str>,
}

/// How many elements of a tuple are looked at.
const ELEMENTS: usize = 4;

/// At most `most` probes for each line, chosen by a fixed seed.
pub fn read(list: &'static str, version: Version, most: usize) -> Vec<Probe> {
    let (mut pools, mut names) = (HashMap::new(), HashMap::<&str, Vec<&str>>::new());
    let (mut probes, mut applies, mut shell, mut last) = (Vec::<Probe>::new(), true, None, 0);
    for line in list.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (mark, rest) = line.split_once(' ').unwrap_or((line, ""));
        let (name, text) = rest.split_once(' ').unwrap_or((rest, ""));
        match mark {
            "@" => applies = contains(rest, version),
            _ if !applies => {}
            "%" => drop(pools.insert(format!("{{{name}}}"), values(text, &names))),
            "=" => names.entry(name).or_default().push(text),
            "$" => shell = Some(rest),
            "!" => {
                let (part, reason) = rest.split_once(":: ").unwrap();
                let (range, part) = part.split_once(' ').unwrap();
                let excused = probes[last..].iter_mut().filter(|it| it.text.contains(part.trim()));
                excused.filter(|_| contains(range, version)).for_each(|it| it.excuse = Some(reason));
            }
            _ => {
                let (template, shell) = (line.strip_suffix(" []").unwrap_or(line), shell.take());
                last = probes.len();
                for text in spellings(template, &names).iter().flat_map(|it| filled(it, &pools, most)) {
                    let elements = (0..ELEMENTS).map(|index| format!("({text}).at {index}"));
                    let texts: Vec<String> = match template == line {
                        true => vec![text.clone()],
                        false => [format!("({text}).length")].into_iter().chain(elements).collect(),
                    };
                    let probe = |text: String| Probe {
                        template: line,
                        term: Term::parse(&text),
                        text,
                        shell,
                        excuse: None,
                    };
                    probes.extend(texts.into_iter().map(probe));
                }
            }
        }
    }
    probes
}

fn contains(range: &str, version: Version) -> bool {
    let (first, last) = range.split_once('-').unwrap_or((range, range));
    let last = if last.matches('.').count() == 1 { format!("{last}.999") } else { last.into() };
    (first.is_empty() || version >= first.parse().unwrap())
        && (last.is_empty() || version <= last.parse().unwrap())
}

fn joined(tokens: &[&str]) -> String {
    let mut text = String::new();
    for token in tokens {
        let is_glued = text.is_empty() || text.ends_with(['(', '[']) || token.starts_with([')', ']', '.']);
        text += if is_glued { "" } else { " " };
        text += token;
    }
    text
}

/// How many of the tokens make the first value, with its brackets and its dots.
fn extent(tokens: &[&str]) -> usize {
    let mut depth = 0;
    let is_last = |index: &usize| {
        depth += i32::from(tokens[*index] == "(") - i32::from(tokens[*index] == ")");
        depth == 0 && tokens.get(index + 1).is_none_or(|next| !next.starts_with('.'))
    };
    (0..tokens.len()).find(is_last).unwrap() + 1
}

/// The values of a hole, which may be the names of attributes, each with its dot.
fn values(text: &str, names: &HashMap<&str, Vec<&str>>) -> Vec<String> {
    let (tokens, mut found, mut start) = (tokens(text), Vec::new(), 0);
    if text.starts_with('.') {
        return tokens.into_iter().map(String::from).collect();
    }
    while start < tokens.len() {
        let end = start + extent(&tokens[start..]);
        found.extend(spellings(&joined(&tokens[start..end]), names));
        start = end;
    }
    found
}

/// The template with each name replaced, in every way.
fn spellings(template: &str, names: &HashMap<&str, Vec<&str>>) -> Vec<String> {
    let tokens = tokens(template);
    let name_of = |token: &str| token.split('/').next().unwrap().to_owned();
    let Some(at) = tokens.iter().position(|token| names.contains_key(&*name_of(token))) else {
        return vec![template.into()];
    };
    let member = tokens[at].split_once('/').map(|(_, member)| member);
    let end = at + 1 + member.map_or(0, |_| extent(&tokens[at + 1..]));
    let spell = |text: &&str| {
        let text =
            text.replace("$0", member.unwrap_or_default()).replace("$1", &joined(&tokens[at + 1..end]));
        spellings(&joined(&[&tokens[..at], &[&text], &tokens[end..]].concat()), names)
    };
    names[&*name_of(tokens[at])].iter().flat_map(spell).collect()
}

fn filled(template: &str, pools: &HashMap<String, Vec<String>>, most: usize) -> Vec<String> {
    let tokens = tokens(template);
    let count: usize = tokens.iter().filter_map(|&token| pools.get(token)).map(Vec::len).product();
    let mut chosen =
        fastrand::Rng::with_seed(template.bytes().map(u64::from).sum()).choose_multiple(0..count, most);
    chosen.sort_unstable();
    let fill = |mut number: usize| {
        let value = |&token: &&'_ str| match pools.get(token) {
            Some(pool) => (pool[number % pool.len()].clone(), number /= pool.len()).0,
            None => token.to_owned(),
        };
        let values: Vec<String> = tokens.iter().map(value).collect();
        joined(&values.iter().map(String::as_str).collect::<Vec<_>>())
    };
    chosen.into_iter().map(fill).collect()
}
