//! Text for a tooltip, in which nothing that a user wrote can become a link, an image or HTML.

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Markup(Vec<Block>);

#[derive(Debug, Clone, PartialEq, Eq)]
enum Block {
    Code(String),
    /// Plain words, with names between backticks.
    Prose(String),
}

impl Markup {
    pub(super) fn code(&mut self, code: impl Into<String>) {
        self.0.push(Block::Code(code.into()));
    }

    pub(super) fn prose(&mut self, text: impl Into<String>) {
        self.0.push(Block::Prose(text.into()));
    }

    /// Adds a comment, whose indented or fenced paragraphs are code.
    pub(super) fn comment(&mut self, comment: &str) {
        for (index, part) in comment.split("```").enumerate() {
            if index % 2 == 1 {
                self.code(part.split_once('\n').map_or(part, |(_, code)| code).trim_end());
                continue;
            }
            for paragraph in
                part.split("\n\n").map(|it| it.trim_matches('\n')).filter(|it| !it.trim().is_empty())
            {
                match paragraph.lines().map(|line| line.strip_prefix("    ")).collect::<Option<Vec<_>>>() {
                    Some(lines) => self.code(lines.join("\n")),
                    None => self.prose(paragraph),
                }
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn to_markdown(&self) -> String {
        let blocks = self.0.iter().map(|block| match block {
            Block::Code(code) => {
                let longest = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
                let fence = "`".repeat(longest.max(2) + 1);
                format!("{fence}eo\n{code}\n{fence}")
            }
            Block::Prose(text) => text.split(['\n', '\r']).map(escaped).collect::<Vec<_>>().join("\n"),
        });
        blocks.collect::<Vec<_>>().join("\n\n")
    }

    pub fn to_plain_text(&self) -> String {
        let blocks = self.0.iter().map(|(Block::Code(text) | Block::Prose(text))| text.as_str());
        blocks.collect::<Vec<_>>().join("\n\n")
    }
}

/// A line with all of Markdown disarmed but for simple code spans.
fn escaped(line: &str) -> String {
    let parts: Vec<&str> = line.trim().split('`').collect();
    let is_paired = parts.len() % 2 == 1 && !line.contains("``");
    let mut result = String::new();
    for (index, part) in parts.iter().enumerate() {
        if index > 0 {
            result.push_str(if is_paired { "`" } else { "\\`" });
        }
        for character in part.chars() {
            if !(is_paired && index % 2 == 1) && r"\<>[]*_#&~|=$".contains(character) {
                result.push('\\');
            }
            result.push(character);
        }
    }
    result
}
