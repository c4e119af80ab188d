//! `+unlint rule`, `+unlint rule:7` and `+unlint rule:7-9`.

use eo_syntax::{Feature, MetaSource, Module, TextRange, TextSize};
use rustc_hash::FxHashMap;

use super::foreign::FOREIGN_RULES;
use super::rules::RULES;
use super::{Linter, edits, finding};
use crate::diagnostic::Diagnostic;
use crate::suggest::{Budget, nearest};

/// The rules that spare some of what a release of the official linter reports.
const QUIETER: [&str; 4] =
    ["mandatory-package", "redundant-object", "unit-test-without-phi", "wrong-sprintf-arguments"];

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

/// Each `+unlint` with the rule that it names, and what follows that.
fn unlints<'a>(linter: &Linter<'a>) -> impl Iterator<Item = (&'a MetaSource, &'a str, &'a str)> + use<'a> {
    let metas = linter.module.metas.iter().zip(&linter.map.metas).filter(|(meta, _)| meta.head == "unlint");
    metas.map(|(meta, source)| {
        let written = meta.parts.first().map_or("", |part| part);
        let (rule, lines) = written.split_at(written.find(':').unwrap_or(written.len()));
        (source, rule, lines)
    })
}

pub(super) fn incorrect(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let (ours, suggestions) = (|| RULES.iter().map(|rule| rule.name), Budget::new(linter.module));
    let check = |(source, rule, lines): (&MetaSource, &str, &str)| {
        let Some(&part) = source.parts.first() else {
            return Some(finding(source.range, "this `+unlint` names no rule"));
        };
        if !ours().chain(FOREIGN_RULES.split(' ')).any(|known| known == rule) {
            let found = finding(
                TextRange::at(part.start(), TextSize::of(rule)),
                format!("there is no rule `{rule}`"),
            );
            return Some(found.with_nearest(suggestions.take().then(|| nearest(rule, ours())).flatten()));
        }
        let found = finding(part, format!("`{lines}` is no line and no range of lines"));
        range(lines).is_none().then(|| found.with_hint(format!("write `{rule}:7` or `{rule}:7-9`")))
    };
    unlints(linter).filter_map(check).collect()
}

pub(super) fn idle(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let counting = unlints(linter).filter(|(.., lines)| !lines.is_empty()).count();
    let mut broken_on: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    let check = |(source, name, lines): (&MetaSource, &str, &str)| {
        let rule = RULES.iter().find(|rule| rule.name == name && name != "unlint-non-existing-defect")?;
        // The meta may be there for the official linter, where that finds more than these rules do.
        let is_alike =
            !QUIETER.contains(&name) && (rule.finds_mistakes || linter.version.has(Feature::SpecifiedSyntax));
        let (first, last) = range(lines).filter(|_| is_alike || linter.is_strict)?;
        let broken = broken_on.entry(rule.name).or_insert_with(|| {
            let found = (rule.check)(&Linter { is_strict: true, ..linter.clone() });
            let mut lines: Vec<usize> =
                found.iter().map(|it| linter.lines.line(it.range.start()) + 1).collect();
            lines.sort_unstable();
            lines
        });
        let is_idle =
            broken.get(broken.partition_point(|&line| line < first)).is_none_or(|&line| line > last);
        let place = if lines.is_empty() { "in this file" } else { "on those lines" };
        let found =
            finding(source.range, format!("`{name}` finds nothing {place}, so this silences nothing"));
        // Taking a line away would move those that other metas count.
        let is_movable = counting == usize::from(!lines.is_empty());
        let fix = is_movable.then(|| edits::remove_meta(linter, source.range));
        (is_idle && !linter.is_broken).then_some(Diagnostic { fix, ..found })
    };
    unlints(linter).filter_map(check).collect()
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
