//! `+unlint rule`, `+unlint rule:7` and `+unlint rule:7-9`.

use eo_syntax::Module;

/// The lines on which one rule is silent.
pub(super) struct Silence {
    /// The first line of each range, in order, with the furthest last line so far.
    ranges: Vec<(usize, usize)>,
}

impl Silence {
    pub fn of(module: &Module, rule: &str) -> Silence {
        let metas = module.metas.iter().filter(|meta| meta.head == "unlint");
        let mut ranges: Vec<(usize, usize)> =
            metas.filter_map(|meta| range(meta.parts.first()?.strip_prefix(rule)?)).collect();
        ranges.sort_unstable();
        for index in 1..ranges.len() {
            ranges[index].1 = ranges[index].1.max(ranges[index - 1].1);
        }
        Silence { ranges }
    }

    /// Lines count from 1.
    pub fn covers(&self, line: usize) -> bool {
        let begun = self.ranges.partition_point(|&(first, _)| first <= line);
        self.ranges[..begun].last().is_some_and(|&(_, last)| line <= last)
    }
}

fn range(after_rule: &str) -> Option<(usize, usize)> {
    if after_rule.is_empty() {
        return Some((0, usize::MAX));
    }
    let lines = after_rule.strip_prefix(':')?;
    let (first, last) = lines.split_once('-').unwrap_or((lines, lines));
    Some((first.parse().ok()?, last.parse().ok()?))
}

#[cfg(test)]
mod tests {
    use eo_syntax::{Dialect, Parse, Tree, Version};

    use super::Silence;

    #[test]
    fn ranges_may_overlap_in_any_order() {
        let text = "+unlint a:9\n+unlint a:2-6\n+unlint a:3\n+unlint a:8-7\n+unlint ab\n\n[] > app\n";
        let parse = Parse::new(&Tree::new(text), Dialect::pinned(Version::CURRENT));
        let silent =
            |rule| (1..11).filter(|&line| Silence::of(&parse.module, rule).covers(line)).collect::<Vec<_>>();
        assert_eq!(silent("a"), [2, 3, 4, 5, 6, 9]);
        assert_eq!(silent("ab").len(), 10);
    }
}
