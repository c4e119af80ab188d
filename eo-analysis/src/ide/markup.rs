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

    /// Each paragraph, and whether it is code. Prose has names between backticks.
    pub fn blocks(&self) -> impl Iterator<Item = (&str, bool)> {
        self.0.iter().map(|block| match block {
            Block::Code(code) => (code.as_str(), true),
            Block::Prose(text) => (text.as_str(), false),
        })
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
        self.blocks().map(|(text, _)| text).collect::<Vec<_>>().join("\n\n")
    }
}

/// A line with all of Markdown disarmed but for simple code spans and the marks of a list.
fn escaped(line: &str) -> String {
    let line = line.trim();
    let parts: Vec<&str> = line.split('`').collect();
    // Renderers disagree on where a span ends, so one is kept only if its text is harmless outside it too.
    let is_harmless = |span: &&str| {
        let opens_tag = span.split('<').skip(1).any(|rest| !rest.is_empty() && !rest.starts_with(' '));
        !opens_tag && !span.ends_with('\\') && !["](", "]:", "|"].iter().any(|mark| span.contains(mark))
    };
    let has_spans =
        parts.len() % 2 == 1 && !line.contains("``") && parts.iter().skip(1).step_by(2).all(is_harmless);
    // Such a line would make a heading or a table of the one above it.
    let is_rule = line.chars().all(|character| "-: \t".contains(character));
    let mut result = String::new();
    for (index, part) in parts.iter().enumerate() {
        if index > 0 {
            result.push_str(if has_spans { "`" } else { "\\`" });
        }
        for (offset, character) in part.char_indices() {
            let (before, after) = (&part[..offset], &part[offset + character.len_utf8()..]);
            let is_markup = match character {
                '-' => is_rule,
                // A bare address would become a link.
                ':' => is_rule || after.starts_with(|next: char| !next.is_whitespace()),
                '.' => {
                    before.get(offset.saturating_sub(3)..).is_some_and(|it| it.eq_ignore_ascii_case("www"))
                }
                '@' => !before.is_empty() && !before.ends_with(' '),
                _ => r"\<>[]*_#&~|=$".contains(character),
            };
            if is_markup && !(has_spans && index % 2 == 1) {
                result.push('\\');
            }
            result.push(character);
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use pulldown_cmark::{Event, Options, Parser, Tag};

    use super::*;

    #[test]
    fn no_comment_becomes_an_image_a_link_a_table_or_html() {
        let pieces = [
            "![x](http://a.test/i.png)",
            "<img src=x>",
            "<http://a.test>",
            "[x]",
            "[x]: /y",
            "`",
            "`",
            "``",
            "```",
            "~~~",
            "\\",
            "\n",
            "\n",
            "\n\n",
            "\r",
            "    ",
            "\t",
            " ",
            "|",
            ":-",
            "-",
            "- ",
            "1. ",
            "> ",
            "a",
            "&#33;",
            "$",
        ];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..eo_testing::rounds(20_000) {
            let comment: String =
                (0..random.usize(1..12)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            let mut markup = Markup::default();
            markup.comment(&comment);
            let markdown = markup.to_markdown();
            for event in Parser::new_ext(&markdown, Options::all()) {
                let is_markup = matches!(
                    event,
                    Event::Start(Tag::Image { .. } | Tag::Link { .. } | Tag::Table(_) | Tag::Heading { .. })
                        | Event::Html(_)
                        | Event::InlineHtml(_)
                );
                assert!(!is_markup, "{comment:?} became {markdown:?}");
            }
        }
    }

    #[test]
    fn a_span_that_a_table_could_cut_open_is_no_span_and_an_address_is_no_link() {
        assert_eq!(escaped("`![x](u) | b`"), r"\`!\[x\](u) \| b\`");
        assert_eq!(escaped(":-"), r"\:\-");
        assert_eq!(escaped("See: http://www.a.test, a@a.test"), r"See: http\://www\.a.test, a\@a.test");
        assert_eq!(escaped("- `[x] > a`: is `x < 1`."), "- `[x] > a`: is `x < 1`.");
    }
}
