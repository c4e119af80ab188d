//! The small language of probes: literals, globals, dots, applications, tuples and formations with one body.

use std::fmt::Write;
use std::iter::Peekable;

use eo_syntax::{Feature, Version};

#[derive(Clone)]
pub enum Term {
    /// The root of the library.
    Root,
    /// A number, a string, bytes or a bool, as EO spells it.
    Literal(String),
    /// A free attribute of the nearest formation, by its place.
    Argument(usize),
    Dot(Box<Term>, String),
    Apply(Box<Term>, Vec<Term>),
    Tuple(Vec<Term>),
    Formation(usize, Box<Term>),
}

/// Splits a line into brackets, strings, words, and dots with their names.
pub fn tokens(text: &str) -> Vec<&str> {
    let (mut found, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '(' | ')' | '[' | ']' => 1,
            '"' => {
                let mut is_escaped = false;
                let closes = |char| {
                    !std::mem::replace(&mut is_escaped, false) && {
                        is_escaped = char == '\\';
                        char == '"'
                    }
                };
                rest[1..].find(closes).unwrap() + 2
            }
            _ => {
                let ends = |&(at, char): &(usize, char)| {
                    let is_name = || rest[at + 1..].starts_with(|next: char| !next.is_ascii_digit());
                    at > 0 && (" ()[]".contains(char) || char == '.' && is_name())
                };
                rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at)
            }
        };
        found.push(&rest[..length]);
        rest = rest[length..].trim_start();
    }
    found
}

type Tokens<'a> = Peekable<std::vec::IntoIter<&'a str>>;

impl Term {
    pub fn parse(text: &str) -> Term {
        let mut rest = tokens(text).into_iter().peekable();
        let term = Term::application(&mut rest, &[]);
        assert!(rest.next().is_none(), "{text}");
        term
    }

    fn application(rest: &mut Tokens, names: &[&str]) -> Term {
        if rest.next_if_eq(&"[").is_some() {
            let names: Vec<&str> = rest.take_while(|&name| name != "]").collect();
            return Term::Formation(names.len(), Term::application(rest, &names).into());
        }
        let head = if rest.next_if_eq(&"*").is_some() { None } else { Some(Term::chain(rest, names)) };
        let mut arguments = Vec::new();
        while rest.peek().is_some_and(|&token| token != ")") {
            arguments.push(Term::chain(rest, names));
        }
        match head {
            None => Term::Tuple(arguments),
            Some(head) if arguments.is_empty() => head,
            Some(head) => Term::Apply(head.into(), arguments),
        }
    }

    fn chain(rest: &mut Tokens, names: &[&str]) -> Term {
        let mut term = match rest.next().unwrap() {
            "(" => (Term::application(rest, names), rest.next()).0,
            "Q" => Term::Root,
            "*" => Term::Tuple(Vec::new()),
            word => match names.iter().position(|&name| name == word) {
                Some(index) => Term::Argument(index),
                None => Term::Literal(word.into()),
            },
        };
        while let Some(name) = rest.next_if(|token| token.starts_with('.')) {
            term = Term::Dot(term.into(), name[1..].into());
        }
        term
    }

    /// As the lines of an attribute that stands `depth` levels in. `suffix` ends its first line.
    pub fn write(&self, version: Version, depth: usize, suffix: &str, text: &mut String) {
        let (head, arguments) = match self {
            Term::Apply(head, arguments) => (&**head, &arguments[..]),
            Term::Tuple(items) => (self, &items[..]),
            _ => (self, &[][..]),
        };
        let (word, first) = match (head.path(version), head) {
            (Some(path), _) => (path, None),
            (_, Term::Dot(receiver, name)) => (format!("{name}."), Some((&**receiver, ""))),
            (_, Term::Formation(count, body)) => {
                let names: Vec<String> = (0..*count).map(|index| format!("v{index}")).collect();
                (format!("[{}]", names.join(" ")), Some((&**body, " > @")))
            }
            (_, Term::Argument(index)) => (format!("v{index}"), None),
            (_, Term::Literal(word))
                if version.has(Feature::UpperCaseBooleans) && word.parse::<bool>().is_ok() =>
            {
                (word.to_uppercase(), None)
            }
            (_, Term::Literal(word)) => (word.clone(), None),
            _ => ("*".into(), None),
        };
        writeln!(text, "{}{word}{suffix}", "  ".repeat(depth)).unwrap();
        for (inner, suffix) in first.into_iter().chain(arguments.iter().map(|argument| (argument, ""))) {
            inner.write(version, depth + 1, suffix, text);
        }
    }

    fn path(&self, version: Version) -> Option<String> {
        match self {
            Term::Root => Some(if has_prefix(version) { "Q.org.eolang" } else { "Q" }.into()),
            Term::Dot(receiver, name) => Some(format!("{}.{name}", receiver.path(version)?)),
            _ => None,
        }
    }

    /// In the notation that `Probe.java` reads.
    pub fn prefix(&self, version: Version) -> String {
        let all = |terms: &[Term]| {
            terms.iter().map(|term| format!(" {}", term.prefix(version))).collect::<String>()
        };
        match self {
            Term::Root => if has_prefix(version) { ".eolang .org Q" } else { "Q" }.into(),
            Term::Argument(index) => format!("v{index}"),
            Term::Dot(receiver, name) => format!(".{} {}", name.replace('@', "φ"), receiver.prefix(version)),
            Term::Apply(head, arguments) => {
                format!("@{} {}{}", arguments.len(), head.prefix(version), all(arguments))
            }
            Term::Tuple(items) => format!("*{}{}", items.len(), all(items)),
            Term::Formation(count, body) => format!("[{count} {}", body.prefix(version)),
            Term::Literal(word) if word.starts_with('"') => {
                format!("s{}", hexadecimal(serde_json::from_str::<String>(word).unwrap().as_bytes()))
            }
            Term::Literal(word) if word.parse::<bool>().is_ok() => format!("t{word}"),
            Term::Literal(word) if word.parse::<i64>().is_ok() && version.has(Feature::Integers) => {
                format!("i{word}")
            }
            Term::Literal(word) if word.parse::<f64>().is_ok() => format!("n{word}"),
            Term::Literal(word) => {
                assert!(
                    word.chars().all(|char| matches!(char, '-' | '0'..='9' | 'A'..='F')),
                    "what is {word}?"
                );
                format!("b{}", word.replace('-', ""))
            }
        }
    }
}

fn has_prefix(version: Version) -> bool {
    version.has(Feature::OrgEolangPrefix)
}

pub fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
