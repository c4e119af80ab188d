//! Keeps a flood of opening brackets or dots from tree-sitter, which spends about a kilobyte on each.

use std::borrow::Cow;

/// So far past the limit on nesting that the line is refused whatever follows.
const MOST_OPEN: usize = 10 * crate::MAX_NESTING;

/// The text with a stray character in place of each bracket or dot that goes too deep, so that the rest
/// of its line is one `unexpected` node. In a comment or a literal the stray character changes no node.
pub(super) fn defused(text: &str) -> Cow<'_, [u8]> {
    let mut bytes = Cow::Borrowed(text.as_bytes());
    if text.len() <= MOST_OPEN {
        return bytes;
    }
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        if line.len() > MOST_OPEN {
            surplus(line).for_each(|offset| bytes.to_mut()[start + offset] = b';');
        }
        start += line.len();
    }
    bytes
}

fn surplus(line: &str) -> impl Iterator<Item = usize> {
    let (mut open, mut dots, mut in_string, mut is_escaped) = (0_usize, 0, false, false);
    line.bytes().enumerate().filter_map(move |(offset, byte)| {
        match byte {
            _ if std::mem::take(&mut is_escaped) => {}
            b'\\' => is_escaped = in_string,
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'(' | b'[' if open == MOST_OPEN => return Some(offset),
            b'(' | b'[' => open += 1,
            b'.' if dots == MOST_OPEN => return Some(offset),
            b'.' => dots += 1,
            b' ' => dots = 0,
            b')' | b']' => open = open.saturating_sub(1),
            _ => {}
        }
        None
    })
}

#[cfg(test)]
mod tests {
    use crate::{Dialect, Parse, SyntaxCode, Tree, Version};

    fn read(line: &str) -> (usize, Vec<SyntaxCode>) {
        let tree = Tree::new(format!("[x] > app\n  {line} > a\n"));
        let parse = Parse::new(&tree, Dialect::pinned(Version::CURRENT));
        (tree.nodes.len(), parse.errors.iter().map(|error| error.code).collect())
    }

    #[test]
    fn a_flood_is_refused_without_a_node_for_each_bracket() {
        for bracket in ["(", "[", "x (", "x."] {
            let (nodes, codes) = read(&bracket.repeat(200_000));
            assert!(nodes < 40_000 && !codes.is_empty(), "{nodes} nodes");
        }
        assert!(
            read(&format!("{}x{}", "x (".repeat(50_000), ")".repeat(50_000)))
                .1
                .contains(&SyntaxCode::TooDeep)
        );
    }

    #[test]
    fn brackets_that_close_or_stand_in_text_are_left_alone() {
        let flood = "(".repeat(20_000);
        for line in [
            format!("x{}", " (x.y 1)".repeat(20_000)),
            format!("x \"\\\"{flood}\" (x 1)"),
            format!("\"\"\"\n  {flood}\n  \"\"\""),
        ] {
            assert_eq!(read(&line).1, []);
        }
    }
}
