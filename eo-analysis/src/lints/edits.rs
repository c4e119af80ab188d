//! The text edits that fixes are made of. Each gives `None` where the layout makes it unsafe.

use eo_syntax::{AttrId, AttrKind, Edit, Expr, ExprId, Feature, Fix, Notation, TextRange, TextSize};

use super::Linter;

/// Removes a meta's line, and after the only meta the blank line too.
pub(super) fn remove_meta(linter: &Linter<'_>, meta: TextRange) -> Fix {
    let line = linter.lines.line(meta.start());
    let is_last_gap =
        linter.map.metas.len() == 1 && linter.text[linter.lines.line_range(line + 1)].trim().is_empty();
    let end = linter.lines.line_range(line + 1 + usize::from(is_last_gap)).start();
    Fix::replace("Remove the line", TextRange::new(linter.lines.line_range(line).start(), end), "")
}

pub(super) fn is_pipe(linter: &Linter<'_>, attr: AttrId) -> bool {
    linter.text[linter.map.attrs[attr].range].starts_with('|')
}

/// The whole lines of an attribute that has them to itself, with the comments right above, and
/// without the last line break. An attribute in a chain of pipes cannot move.
fn block(linter: &Linter<'_>, attr: AttrId) -> Option<TextRange> {
    let (range, lines) = (linter.map.attrs[attr].range, linter.lines);
    let mut first = lines.line(range.start());
    let last = lines.line_range(lines.line(range.end()));
    let end = last.start() + TextSize::of(linter.text[last].trim_end_matches('\r'));
    let stands_alone = linter.text[lines.line_range(first).start().into()..range.start().into()]
        .trim_matches([' ', '('])
        .is_empty()
        && !matches!(linter.module.attrs[attr].kind, AttrKind::Bound { floated: true, .. })
        && !is_pipe(linter, attr)
        && !linter.text[end.into()..].trim_start().starts_with('|');
    while first > 0 && linter.text[lines.line_range(first - 1)].trim_start().starts_with('#') {
        first -= 1;
    }
    (stands_alone && !linter.is_broken).then(|| TextRange::new(lines.line_range(first).start(), end))
}

/// Puts the attributes into each other's places, so that they come in this order.
pub(super) fn reorder(linter: &Linter<'_>, order: &[AttrId], title: &str) -> Option<Fix> {
    let blocks: Vec<TextRange> = order.iter().map(|&attr| block(linter, attr)).collect::<Option<_>>()?;
    let mut places = blocks.clone();
    places.sort_by_key(|place| place.start());
    let moved = places.into_iter().zip(blocks).filter(|(place, block)| place != block);
    Some(Fix {
        title: title.into(),
        edits: moved.map(|(range, block)| Edit { range, text: linter.text[block].to_owned() }).collect(),
    })
}

/// Moves a test, with the blank line before it, below the attribute `last`.
pub(super) fn move_to_end(linter: &Linter<'_>, test: AttrId, last: AttrId) -> Option<Fix> {
    let test = block(linter, test)?;
    let moved = TextRange::new(TextSize::of(linter.text[..test.start().into()].trim_end()), test.end());
    let end = TextRange::empty(block(linter, last)?.end());
    let edits = vec![
        Edit { range: moved, text: String::new() },
        Edit { range: end, text: linter.text[moved].to_owned() },
    ];
    Some(Fix { title: "Move the test to the end".into(), edits })
}

/// Replaces a call that starts a line by an argument on the lines under it, under the call's name.
pub(super) fn unwrap(linter: &Linter<'_>, call: ExprId, argument: ExprId) -> Option<Fix> {
    let (text, lines) = (linter.text, linter.lines);
    let [outer, inner] = [call, argument].map(|id| linter.map.exprs[id]);
    let [head, first] = [outer, inner].map(|source| lines.line_range(lines.line(source.range.start())));
    let [indent, deeper] = [head, first].map(|line| text[line].len() - text[line].trim_start().len());
    let is_plain = !matches!(linter.module.exprs[argument], Expr::Attr(_) | Expr::Formation(_))
        && inner.notation != Notation::Floated
        && first.contains_range(inner.token)
        && !text[head].contains([':', '(', '['])
        && usize::from(outer.range.start() - head.start()) == indent
        && !text[TextRange::new(head.end(), first.start().max(head.end()))].contains('#')
        && !text[inner.range].contains("\"\"\"");
    if !is_plain || deeper <= indent || linter.is_broken {
        return None;
    }
    let suffix = text[head].find(" >").map_or("", |arrow| text[head][arrow..].trim_end());
    let last = lines.line_range(lines.line(inner.range.end()));
    let mut moved = text[first.cover(last)]
        .split('\n')
        .map(|line| line.get(deeper - indent..).unwrap_or(line).to_owned())
        .collect::<Vec<_>>();
    let end = moved[0].trim_end().len();
    moved[0].insert_str(end, suffix);
    Some(Fix::replace("Keep the step alone", head.cover(last), moved.join("\n")))
}

/// Appends `>>` to a formation whose brackets end their line. Under `x > [a]` no argument may have a name.
pub(super) fn name_privately(linter: &Linter<'_>, formation: ExprId) -> Option<Fix> {
    let brackets = linter.map.exprs[formation].token;
    let after = linter.text[brackets.end().into()..].lines().next().unwrap_or_default().trim_end();
    let ends_line = after.is_empty() || after.starts_with(':') && !after.contains([' ', ')']);
    let is_under_inline = linter.map.exprs[linter.names.scope(formation)?].notation == Notation::InlinePhi;
    (ends_line && !is_under_inline && linter.version.has(Feature::AutoNames)).then(|| {
        Fix::replace(
            "Name the formation with `>>`",
            TextRange::empty(brackets.end() + TextSize::of(after)),
            " >>",
        )
    })
}
