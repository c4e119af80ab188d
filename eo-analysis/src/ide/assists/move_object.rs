//! Moves an object to a file of its own, or a file's object to another package.
//!
//! ```text
//! [] > app                  [] > app
//!   [x y] > point       →     (point 1 2).x > @
//!   (point 1 2).x > @
//!                           [x y] > point        in point.eo
//! ```

use eo_syntax::{Edit, Expr, ExprId, Feature, Name, Rule, TextRange, TextSize};

use super::aliases::add_alias;
use super::{Assist, AssistKind};
use crate::Resolution;
use crate::ide::Change;
use crate::ide::navigation::uses;
use crate::ide::occurrences::{Role, Target};
use crate::ide::rename::{check_complete, check_owned, in_package, move_files};
use crate::ide::source::{Definition, Source, joined};
use crate::names::Outward;
use crate::rewrites::edited;

/// A menu of more packages would be of no use; any other is reached by moving the file.
const MOST_PACKAGES: usize = 12;

pub(super) fn assists(source: Source<'_>, offset: TextSize) -> Vec<Assist> {
    let Some(&Role::Declaration(attr)) = source.occurrence_at(offset).map(|it| &it.role) else {
        return Vec::new();
    };
    let (db, object) = (source.db, source.definition(attr));
    let is_plain = !object.is_test(db) && !object.data(db).anonymous && object.name(db) != "@";
    if object.object(db).is_none()
        || !is_plain
        || source.parse.has_errors()
        || !source.path().is_absolute()
        || check_owned(db, object).is_err()
    {
        return Vec::new();
    }
    match source.module.objects() {
        [only] if *only == attr => to_packages(source, object),
        _ => to_own_file(source, object).into_iter().collect(),
    }
}

fn package(source: Source<'_>) -> &str {
    source.module.package().map_or("", Name::as_str)
}

/// Whether the objects of a package are the methods of an object.
fn has_methods(source: Source<'_>, package: &str) -> bool {
    source.file.profile(source.db).follows(Rule::PackageMethods) && source.global(package).is_some()
}

fn is_vacant(source: Source<'_>, path: &str, file: &std::path::Path) -> bool {
    source.global(path).is_none()
        && !source.is_package(path)
        && source.project_files().iter().all(|it| it.path(source.db) != file)
}

fn to_packages(source: Source<'_>, object: Definition) -> Vec<Assist> {
    let (db, name, own) = (source.db, object.name(source.db), package(source));
    if has_methods(source, own) || source.is_package(&joined(own, name)) {
        return Vec::new();
    }
    let mut packages: Vec<&Name> =
        source.file.project_files(db).iter().filter_map(|it| it.module(db).package()).collect();
    packages.sort_unstable();
    packages.dedup();
    let assist = |new: &Name| {
        let target =
            in_package(source.path(), own, new).filter(|it| is_vacant(source, &joined(new, name), it))?;
        let moves = vec![(source.file, target)];
        let change = Change { moves: moves.clone(), ..move_files(db, &moves) };
        let title = format!("Move `{name}` to the package `{new}`");
        (!change.edits.is_empty()).then_some(Assist { title, kind: AssistKind::Move, change })
    };
    packages
        .into_iter()
        .filter(|new| *new != own && !has_methods(source, new))
        .take(MOST_PACKAGES)
        .filter_map(assist)
        .collect()
}

fn to_own_file(source: Source<'_>, object: Definition) -> Option<Assist> {
    let (db, name, formation) = (source.db, object.name(source.db), object.object(source.db)?.formation);
    let (path, target) = (joined(package(source), name), source.path().with_file_name(format!("{name}.eo")));
    let declared = source.map.attrs[object.attr].range;
    let takes_arguments = |formation: ExprId| {
        source.module.attrs_of(formation).iter().any(|&it| source.module.attrs[it].is_free())
    };
    // Each copy of the object around has one of its own, with its own variables.
    let is_state = source.file.profile(db).follows(Rule::SharedObjects)
        && !takes_arguments(formation)
        && source.scopes(formation).any(takes_arguments);
    let is_on_own_lines = source.before(declared.start()).trim().is_empty()
        && source.before(source.map.exprs[formation].token.start()).trim().is_empty();
    (is_vacant(source, &path, &target)
        && !has_methods(source, package(source))
        && !is_state
        && is_on_own_lines)
        .then_some(())?;
    check_complete(source, &[object]).ok()?;

    let code = source.whole_lines(declared);
    let mut lines = code;
    for &comment in source.tree.comments().iter().rev().filter(|_| source.has(Feature::CommentsAnywhere)) {
        if source.line_end(comment.end()) == lines.start() {
            lines = lines.cover(source.whole_lines(comment));
        }
    }
    let (mut change, mut inner) = (Change::default(), outer_names(source, object, formation, code)?);
    for (user, occurrence) in uses(db, &source.project_files(), &[Target::Attribute(object)]) {
        let is_inside = user.file == source.file && code.contains_range(occurrence.range);
        let expr = match occurrence.role {
            Role::Use(expr) if &user.text[occurrence.range] == name => expr,
            Role::Label { .. } => return None,
            _ => continue,
        };
        if is_inside || object.is_top_level(db) && user.file != source.file {
            continue;
        }
        (user.attributes_named_by(occurrence) == [object]).then_some(())?;
        let range = plain_use(user, expr)?;
        let (text, alias) = spelled(user, object, &path);
        change.replace(user.file, range, text);
        if let Some(alias) = alias {
            change.replace(user.file, alias.range, alias.text);
        }
    }

    let is_named_in = |name: &str, inside: bool| {
        source
            .occurrences_of(name)
            .any(|it| matches!(it.role, Role::Use(_)) && code.contains_range(it.range) == inside)
    };
    let mut metas = Vec::new();
    for (meta, place) in source.module.metas.iter().zip(&source.map.metas) {
        let alias = source.aliases().find(|alias| alias.line == place.range);
        if alias.as_ref().map_or(!["junit", "tests", "unlint"].contains(&meta.head.as_str()), |it| {
            is_named_in(it.name, true)
        }) {
            metas.push(&source.text[place.range]);
        }
        if alias.is_some_and(|it| is_named_in(it.name, true) && !is_named_in(it.name, false)) {
            change.replace(source.file, source.whole_lines(place.range), "");
        }
    }
    let blank = TextRange::new(
        source.line_start(lines.start().checked_sub(1.into()).unwrap_or_default()),
        lines.start(),
    );
    change.replace(
        source.file,
        if source.text[blank].trim().is_empty() { lines.cover(blank) } else { lines },
        "",
    );

    inner.iter_mut().for_each(|edit| edit.range -= lines.start());
    let (indent, newline) = (source.indent(declared.start()), source.newline());
    let body: String = edited(&source.text[lines], &inner)?
        .lines()
        .map(|line| format!("{}{newline}", line.strip_prefix(indent).unwrap_or(line)))
        .collect();
    let head: String =
        metas.iter().chain(metas.first().map(|_| &"")).map(|line| format!("{line}{newline}")).collect();
    let text = head + &body;
    (!eo_syntax::parse(&text, source.version).has_errors()).then_some(())?;
    change.new_files.push((target, text));
    Some(Assist { title: format!("Move `{name}` to a file of its own"), kind: AssistKind::Move, change })
}

/// The text of a use that only names the object, with no computing on the way.
fn plain_use(user: Source<'_>, expr: ExprId) -> Option<TextRange> {
    let mut start = expr;
    while let Expr::Dispatch { receiver, .. } = user.module.exprs[start] {
        start = receiver;
    }
    let range = user.range(expr);
    let is_name = matches!(
        user.module.exprs[start],
        Expr::Name(_) | Expr::This | Expr::Parent | Expr::Home | Expr::Root
    );
    (is_name && !user.text[range].contains(char::is_whitespace)).then_some(range)
}

/// How a file names the object once it is at `path`, and the alias that it needs for that.
fn spelled(user: Source<'_>, object: Definition, path: &str) -> (String, Option<Edit>) {
    let name = object.name(user.db);
    let is_rival = |it: &&crate::ide::occurrences::Occurrence| match it.role {
        Role::Use(expr) => {
            matches!(user.module.exprs[expr], Expr::Name(_)) && user.definitions(expr) != [object]
        }
        Role::Declaration(attr) => user.definition(attr) != object,
        _ => true,
    };
    match user.occurrences_of(name).find(is_rival) {
        None if user.reaches(path) => (name.into(), None),
        None if path != name => (name.into(), Some(add_alias(user, path))),
        _ => (format!("Q.{path}"), None),
    }
}

/// The edits that let the object name itself and the file's top-level objects from another file. `None`
/// if it needs anything else of the formations around it.
fn outer_names(
    source: Source<'_>,
    object: Definition,
    formation: ExprId,
    code: TextRange,
) -> Option<Vec<Edit>> {
    let (db, names, mut edits) = (source.db, source.file.names(source.db), Vec::new());
    let is_inside = |expr: ExprId| source.scopes(expr).any(|scope| scope == formation);
    for (id, _) in source
        .module
        .exprs
        .iter()
        .filter(|&(id, _)| code.contains_range(source.map.exprs[id].token) && is_inside(id))
    {
        let named = source.named_attribute(id).filter(|it| !is_inside(it.data(db).owner));
        if let Some(named) = named {
            let text = match named == object {
                true if names
                    .scopes(id)
                    .filter(|&it| is_inside(it))
                    .all(|it| source.attribute(it, named.name(db)).is_none()) =>
                {
                    named.name(db).into()
                }
                true => format!("Q.{}", joined(package(source), named.name(db))),
                false => format!("Q.{}", Some(named).filter(|it| it.is_top_level(db))?.full_name(db)),
            };
            edits.push(Edit { range: plain_use(source, id)?, text });
        } else if let Some(way) = Outward::of(source.module, id) {
            let leaves = names.scopes(id).nth(way.levels()).is_none_or(|it| !is_inside(it));
            let goes_on = source.parent(id).is_some_and(|it| {
                Outward::of(source.module, it).is_some() || source.named_attribute(it).is_some()
            });
            (!leaves || goes_on).then_some(())?;
        } else if matches!(source.module.exprs[id], Expr::Dispatch { .. })
            && !matches!(names.resolution(id), Some(Resolution::Global(_)))
            && source.definitions(id).contains(&object)
        {
            // It takes itself from the object around, which has lost it.
            (source.definitions(id) == [object]).then_some(())?;
            edits.push(Edit {
                range: plain_use(source, id)?,
                text: format!("Q.{}", joined(package(source), object.name(db))),
            });
        }
    }
    // Of `outer.inner`, the whole is spelled anew.
    let all = edits.clone();
    edits.retain(|edit| {
        !all.iter().any(|other| other.range != edit.range && other.range.contains_range(edit.range))
    });
    Some(edits)
}
