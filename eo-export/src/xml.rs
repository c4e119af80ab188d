//! Just enough XML to write XMIR and SVG.

use std::fmt::{self, Write};

#[derive(Clone, Default)]
pub(crate) struct Element {
    pub name: &'static str,
    pub attributes: Vec<(&'static str, String)>,
    pub text: String,
    pub children: Vec<Element>,
}

impl Element {
    pub fn new(name: &'static str) -> Self {
        Element { name, ..Element::default() }
    }

    pub fn set(&mut self, key: &'static str, value: impl ToString) {
        self.attributes.retain(|(old, _)| *old != key);
        self.attributes.push((key, value.to_string()));
    }

    pub fn with(mut self, key: &'static str, value: impl ToString) -> Self {
        self.set(key, value);
        self
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.attributes.iter().find(|(own, _)| *own == key).map(|(_, value)| value.as_str())
    }

    pub fn holding(self, children: impl IntoIterator<Item = Element>) -> Self {
        Element { children: children.into_iter().collect(), ..self }
    }

    pub fn saying(self, text: impl Into<String>) -> Self {
        Element { text: text.into(), ..self }
    }

    pub fn document(&self) -> String {
        let mut out = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        let _ = self.write(0, &mut out);
        out
    }

    fn write(&self, depth: usize, out: &mut String) -> fmt::Result {
        write!(out, "{:1$}<{2}", "", 2 * depth, self.name)?;
        let mut attributes: Vec<_> = self.attributes.iter().collect();
        attributes.sort();
        for (key, value) in attributes {
            write!(out, " {key}=\"{}\"", Escaped(value))?;
        }
        match (self.text.is_empty(), self.children.is_empty()) {
            (true, true) => return writeln!(out, "/>"),
            (false, true) => write!(out, ">{}", Escaped(&self.text))?,
            (_, false) => {
                writeln!(out, ">{}", Escaped(&self.text))?;
                self.children.iter().try_for_each(|child| child.write(depth + 1, out))?;
                write!(out, "{:1$}", "", 2 * depth)?;
            }
        }
        writeln!(out, "</{}>", self.name)
    }
}

/// Text that stays text. What XML 1.0 cannot hold becomes U+FFFD.
pub(crate) struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '&' => f.write_str("&amp;"),
            '"' => f.write_str("&quot;"),
            '\r' => f.write_str("&#13;"),
            '\n' | '\t' => f.write_char(character),
            ..' ' | '\u{FFFE}' | '\u{FFFF}' => f.write_char(char::REPLACEMENT_CHARACTER),
            _ => f.write_char(character),
        })
    }
}
