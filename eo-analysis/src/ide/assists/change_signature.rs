//! Adds, removes or reorders a free attribute, at every call in the project. Formations that one call may
//! apply change together.
//!
//! ```text
//! [price count] > total         [count price] > total
//!   price.times count > @   →     price.times count > @
//! total 250 3 > due             total 3 250 > due
//! ```

use eo_syntax::{AttrKind, Binding, Edit, Expr, ExprId, TextRange, TextSize};

use super::meaning::{Difference, keeps_meaning};
use super::{Assist, AssistKind};
use crate::ide::Change;
use crate::ide::documentation::entry_line;
use crate::ide::navigation::uses;
use crate::ide::occurrences::{Role, Target};
use crate::ide::rename::{check_complete, check_owned};
use crate::ide::source::{Definition, Object, Source, distinct};
use crate::rewrites::edited;
use crate::shapes::programs;
use crate::{Db, ExprRef, File};

/// What a call gives a new free attribute, until the user writes something better.
const PLACEHOLDER: &str = "0";

/// For each new position the old one, or none for the new attribute.
type Order = Vec<Option<usize>>;

/// Formations with equally many free attributes, and all their calls, each of which gives them all.
struct Family {
    objects: Vec<Object>,
    calls: Vec<ExprRef>,
}

pub(super) fn assists(source: Source<'_>, offset: TextSize) -> Vec<Assist> {
    let db = source.db;
    let Some(&Role::Declaration(attr)) = source.occurrence_at(offset).map(|it| &it.role) else {
        return Vec::new();
    };
    let chosen = source.definition(attr);
    let object = if chosen.data(db).is_free() { Some(chosen.owner(db)) } else { chosen.object(db) };
    let Some((object, family)) = object.and_then(|object| Some((object, family(source, object)?))) else {
        return Vec::new();
    };
    let (free, callee) = (parameters(db, object), object.name(db));
    let same = || Vec::from_iter((0..free.len()).map(Some));
    let mut changes: Vec<(String, Order)> = Vec::new();
    if let Some(position) = free.iter().position(|&it| it == chosen) {
        let name = chosen.name(db);
        for (other, side) in [(position.wrapping_sub(1), "before"), (position + 1, "after")] {
            if let Some(neighbour) = free.get(other) {
                let mut order = same();
                order.swap(position, other);
                changes
                    .push((format!("Move `{name}` {side} `{}`, at every call", neighbour.name(db)), order));
            }
        }
        if family.objects.iter().all(|&it| is_idle(source, parameters(db, it)[position])) {
            let order = same().into_iter().filter(|&it| it != Some(position)).collect();
            changes.push((format!("Remove `{name}` from `{callee}`, and from every call"), order));
        }
    }
    changes.push((
        format!("Add a free attribute to `{callee}`, and to every call"),
        [same(), vec![None]].concat(),
    ));
    let is_taken =
        |name: &String| source.project_files().iter().any(|file| file.text(db).contains(name.as_str()));
    let mut names = (1..).map(|number| if number == 1 { "extra".into() } else { format!("extra{number}") });
    let fresh = names.find(|name| !is_taken(name)).unwrap_or_default();
    let assist = |(title, order): (String, Order)| {
        Some(Assist { title, kind: AssistKind::Signature, change: family.changed(db, &order, &fresh)? })
    };
    changes.into_iter().filter_map(assist).collect()
}

/// The free attributes that take arguments by position.
fn parameters(db: &dyn Db, object: Object) -> Vec<Definition> {
    object.attributes(db).filter(|it| it.data(db).is_free() && !it.data(db).is_receiver()).collect()
}

/// Whether nothing reads a free attribute.
fn is_idle(source: Source<'_>, free: Definition) -> bool {
    let found = uses(source.db, &source.project_files(), &[Target::Attribute(free)]);
    free.name(source.db) != "@"
        && found.iter().all(|(_, it)| matches!(it.role, Role::Declaration(_) | Role::Label { .. }))
        && check_complete(source, &[free]).is_ok()
}

/// `None` if some call may not be seen, or gives only a part of the arguments.
fn family(source: Source<'_>, first: Object) -> Option<Family> {
    let (db, count) = (source.db, parameters(source.db, first).len());
    let (mut family, mut next) = (Family { objects: vec![first], calls: Vec::new() }, 0);
    while let Some(&object) = family.objects.get(next) {
        next += 1;
        let free = parameters(db, object);
        let is_rest = |it: &Definition| matches!(it.data(db).kind, AttrKind::Free { varargs: true, .. });
        let is_program =
            |it: Definition| it.is_top_level(db) && programs(db, it.file.0).contains(&it.data(db).name);
        if count == 0
            || free.len() != count
            || free.iter().any(is_rest)
            || object.definition(db).is_some_and(is_program)
            || (ExprRef { file: object.file, expr: object.formation }).is_applied_elsewhere(db)
        {
            return None;
        }
        free.iter().try_for_each(|&it| check_owned(db, it)).ok()?;
        object.definition(db).map_or(Ok(()), |it| check_complete(source, &[it])).ok()?;
        for argument in free.iter().flat_map(|it| it.arguments(db)) {
            let call = ExprRef { expr: Source::new(db, argument.file).parent(argument.expr)?, ..argument };
            if !family.calls.contains(&call) {
                let Expr::Apply { args, .. } = call.get(db) else { return None };
                let labels = args.iter().filter(|it| matches!(it.binding, Some(Binding::Name(_)))).count();
                let is_plain = args.iter().all(|it| it.binding.is_none() && !it.spread);
                (args.len() == count && (is_plain || labels == count)).then_some(())?;
                let owners =
                    call.bound_attributes(db).into_iter().flatten().map(|it| Definition::from(it).owner(db));
                family.objects = distinct(family.objects.into_iter().chain(owners));
                family.calls.push(call);
            }
        }
    }
    Some(family)
}

/// The free attributes of one formation, or the arguments of one call, and what is to become of them.
struct List {
    expr: ExprId,
    items: Vec<TextRange>,
    order: Order,
    added: String,
}

impl Family {
    fn changed(&self, db: &dyn Db, order: &Order, fresh: &str) -> Option<Change> {
        let files: Vec<File> =
            distinct(self.objects.iter().map(|it| it.file).chain(self.calls.iter().map(|it| it.file)));
        let mut change = Change::default();
        for source in files.into_iter().map(|file| Source::new(db, file)) {
            let (mut lists, mut entries) = (Vec::new(), Vec::new());
            for &object in self.objects.iter().filter(|it| it.file == source.file) {
                let free = parameters(db, object);
                let is_on_line =
                    !source.map.exprs[object.formation].token.contains_range(free[0].place(db).range);
                let items = free
                    .iter()
                    .map(|it| source.map.attrs[it.attr])
                    .map(|it| if is_on_line { it.range } else { it.name });
                let added = if is_on_line { format!("? > {fresh}") } else { fresh.into() };
                lists.push(List {
                    expr: object.formation,
                    items: items.collect(),
                    order: order.clone(),
                    added,
                });
                let gone = (0..free.len()).filter(|&it| !order.contains(&Some(it)));
                entries.extend(gone.filter_map(|it| entry_line(db, free[it])));
            }
            for call in self.calls.iter().filter(|it| it.file == source.file) {
                lists.push(self.arguments(source, call.expr, order, fresh)?);
            }
            let mut edits = rewritten(source, &lists, TextRange::up_to(TextSize::of(source.text)))?;
            let orders: Vec<(ExprId, &[Option<usize>])> =
                lists.iter().map(|it| (it.expr, &it.order[..])).collect();
            keeps_meaning(source, &edits, Difference::Reordered(&orders)).then_some(())?;
            edits.extend(
                entries.into_iter().map(|line| Edit { range: source.whole_lines(line), text: String::new() }),
            );
            change.edits.extend((!edits.is_empty()).then_some((source.file, edits)));
        }
        Some(change)
    }

    fn arguments(&self, source: Source<'_>, call: ExprId, order: &Order, fresh: &str) -> Option<List> {
        let Expr::Apply { args, .. } = &source.module.exprs[call] else { return None };
        let item = |value: ExprId| {
            let range = source.grouped(value);
            let range = source.map.bindings.get(value).map_or(range, |&label| range.cover(label));
            // An argument on a line of its own has that line and those under it.
            let line = source
                .tree
                .node_at(range.start())
                .ancestors()
                .find(|it| it.kind() == eo_syntax::Kind::Object);
            line.filter(|it| it.range().start() == range.start())
                .map_or(range, |it| range.cover(it.line_range()))
        };
        let items = args.iter().map(|arg| item(arg.value)).collect();
        if args[0].binding.is_none() {
            return Some(List { expr: call, items, order: order.clone(), added: PLACEHOLDER.into() });
        }
        // Arguments with labels stay where they are.
        let free = parameters(source.db, self.objects[0]);
        let is_kept = |&index: &usize| {
            order
                .iter()
                .flatten()
                .any(|&it| args[index].binding == Some(Binding::Name(free[it].data(source.db).name.clone())))
        };
        let kept =
            (0..args.len()).filter(is_kept).map(Some).chain(order.iter().copied().filter(Option::is_none));
        Some(List { expr: call, items, order: kept.collect(), added: format!("{PLACEHOLDER}:{fresh}") })
    }
}

/// The edits of the outermost lists inside `within`. Those in their items are made in the new text.
fn rewritten(source: Source<'_>, lists: &[List], within: TextRange) -> Option<Vec<Edit>> {
    let span = |list: &List| list.items[0].cover(list.items[list.items.len() - 1]);
    let inside = || lists.iter().filter(|it| within.contains_range(span(it)) && span(it) != within);
    let is_nested =
        |list: &List| inside().any(|outer| outer.expr != list.expr && span(outer).contains_range(span(list)));
    let mut edits = Vec::new();
    for list in inside().filter(|it| !is_nested(it)) {
        let mut range = span(list);
        let is_vertical = source.before(range.start()).trim().is_empty();
        let gap = if is_vertical {
            format!("{}{}", source.newline(), source.indent(range.start()))
        } else {
            " ".into()
        };
        let mut text = String::new();
        for (position, old) in list.order.iter().enumerate() {
            text += match (position.checked_sub(1), list.items.get(position)) {
                (None, _) => "",
                (Some(before), Some(item)) => {
                    source.text.get(list.items[before].end().into()..item.start().into())?
                }
                _ => &gap,
            };
            text += &old.map_or(Some(list.added.clone()), |old| {
                let item = list.items[old];
                let inner = rewritten(source, lists, item)?.into_iter();
                edited(
                    &source.text[item],
                    &Vec::from_iter(inner.map(|it| Edit { range: it.range - item.start(), ..it })),
                )
            })?;
        }
        if list.order.is_empty() {
            range = range.cover_offset(TextSize::of(source.text[..range.start().into()].trim_end()));
            // A name alone needs no parentheses.
            let (whole, bare) = (source.grouped(list.expr), source.range(list.expr));
            if whole != bare && source.module.formation(list.expr).is_none() {
                edits.push(Edit { range: TextRange::new(whole.start(), bare.start()), text: String::new() });
                range = range.cover(TextRange::new(bare.end(), whole.end()));
            }
        }
        edits.extend((source.text[range] != text).then_some(Edit { range, text }));
    }
    Some(edits)
}
