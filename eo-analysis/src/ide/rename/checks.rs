//! The reasons to refuse a rename.

use eo_syntax::{Expr, ExprId, Feature};

use super::{Refusal, is_leading, refuse, unreadable};
use crate::Db;
use crate::ide::occurrences::{Occurrence, Role};
use crate::ide::semantics::Receiver;
use crate::ide::source::{Definition, Source, joined, split};

pub(super) fn check_spelling(source: Source<'_>, name: &str) -> Result<(), Refusal> {
    let parsed = eo_syntax::parse(&format!("[{name}] > {name}\n  {name}.{name} > @\n"), source.version);
    let is_read_back =
        parsed.module.objects().first().is_some_and(|&attr| parsed.module.attrs[attr].name == name);
    if parsed.has_errors()
        || !is_read_back
        || !name.starts_with(char::is_alphabetic)
        || name.contains(['/', '\\'])
    {
        return refuse(format!(
            "`{name}` is not a name: one starts with a small letter, and has no spaces or dots"
        ));
    }
    Ok(())
}

/// Refuses what code outside the project knows by name.
pub(in crate::ide) fn check_owned(db: &dyn Db, definition: Definition) -> Result<(), Refusal> {
    let source = definition.source(db);
    let path = definition.full_name(db);
    let range = source.map.attrs[definition.attr].range;
    let holds_atom = source
        .module
        .exprs
        .iter()
        .any(|(id, _)| source.object(id).is_atom(db) && range.contains_range(source.map.exprs[id].range));
    let owner = definition.owner(db);
    if source.is_library() {
        refuse(format!("`{path}` belongs to a library"))
    } else if definition.is_test(db) {
        Ok(())
    } else if holds_atom || owner.is_atom(db) {
        refuse(format!("the code of an atom, which is not in EO, knows `{path}` by its name"))
    } else if owner.attributes(db).any(|sibling| sibling.object(db).is_some_and(|object| object.is_atom(db)))
    {
        refuse(format!("an atom beside `{path}` may read it by its name"))
    } else if source.is_declared_by_library(&path) {
        refuse(format!("`{path}` stands in for a part of EO's library, which the runtime knows by its name"))
    } else {
        Ok(())
    }
}

pub(super) fn check_readable(source: Source<'_>, name: &str) -> Result<(), Refusal> {
    match unreadable(source).find(|&range| source.text[range].contains(name)) {
        Some(range) => {
            refuse(format!("`{name}` may be used in the broken line at {}", source.describe(range)))
        }
        None => Ok(()),
    }
}

/// Refuses attributes that may have uses which cannot be found or cannot be changed.
pub(in crate::ide) fn check_complete(source: Source<'_>, definitions: &[Definition]) -> Result<(), Refusal> {
    doubtful_uses(source, definitions)?.first().map_or(Ok(()), |&(user, it)| refuse(doubt(user, it)))
}

/// The places that may or may not mean one of the attributes. Refuses what cannot be changed.
pub(super) fn doubtful_uses<'db>(
    source: Source<'db>,
    definitions: &[Definition],
) -> Result<Vec<(Source<'db>, &'db Occurrence)>, Refusal> {
    let (db, mut found) = (source.db, Vec::new());
    let name = definitions[0].name(db);
    if let Some(taken) = definitions.iter().find(|definition| definition.is_taken_by_library(db)) {
        return refuse(format!("the library takes `{}` by its name", taken.nested_name(db)));
    }
    for user in source.project_files().into_iter().map(|file| Source::new(db, file)) {
        check_readable(user, name)?;
        found.extend(
            user.occurrences_of(name).filter(|it| may_reach(user, it, definitions)).map(|it| (user, it)),
        );
    }
    Ok(found)
}

pub(super) fn doubt(user: Source<'_>, occurrence: &Occurrence) -> String {
    format!(
        "it is not known whether `{}` at {} is this one",
        &user.text[occurrence.range],
        user.describe(occurrence.range)
    )
}

/// Whether an occurrence looks in an object that is not fully known, and so may find one of the attributes.
fn may_reach(user: Source<'_>, occurrence: &Occurrence, definitions: &[Definition]) -> bool {
    let db = user.db;
    // No dot reaches a test, a handle from outside its file, or an object that is no package's method.
    let is_reachable = |it: &Definition| {
        let is_method = user.has(Feature::PackageMethods) && it.source(db).module.package().is_some();
        !it.is_test(db)
            && (!it.data(db).anonymous || it.file == user.file)
            && (!it.is_top_level(db) || is_method)
    };
    definitions.iter().any(is_reachable)
        && match occurrence.role {
            Role::Label { apply, .. } => match user.module.exprs[apply] {
                Expr::Apply { head, .. } if definitions.iter().any(|it| it.data(db).is_free()) => {
                    user.targets(occurrence).is_empty() || !user.is_accounted_for(head)
                }
                _ => false,
            },
            Role::Use(expr) => match user.module.exprs[expr] {
                Expr::Dispatch { .. } => user.is_in_doubt(expr),
                _ => false,
            },
            _ => false,
        }
}

/// Refuses a new name that would take the uses of another, or lose its own to another.
pub(super) fn check_no_capture(
    source: Source<'_>,
    definitions: &[Definition],
    uses: &[(Source<'_>, &Occurrence)],
    new: &str,
) -> Result<(), Refusal> {
    let db = source.db;
    definitions.iter().try_for_each(|&definition| check_vacant(db, definition, new))?;
    let has =
        |user: Source<'_>, expr: ExprId, wanted: &dyn Fn(Definition) -> bool| match user.module.exprs[expr] {
            Expr::Dispatch { receiver, .. } => {
                user.members(&Receiver::Expression(receiver)).iter().any(|it| wanted(it.definition))
            }
            _ => false,
        };
    let decorates_unknown = definitions
        .iter()
        .any(|it| it.owner(db).decoratee(db).is_some_and(|expr| !it.source(db).is_accounted_for(expr)));
    for &(user, occurrence) in uses {
        let clash = match occurrence.role {
            Role::Use(expr) if is_leading(user, occurrence) => {
                let home =
                    definitions.iter().find(|it| it.file == user.file && user.definitions(expr).contains(it));
                check_not_hidden(user, expr, home.map(|it| it.data(db).owner), new)?;
                false
            }
            Role::Use(expr) => has(user, expr, &|member| member.name(db) == new),
            Role::Path(_) | Role::Alias(_) => user.aliases().any(|alias| alias.name == new),
            _ => false,
        };
        if clash {
            return refuse(format!(
                "at {}, `{new}` already means something else",
                user.describe(occurrence.range)
            ));
        }
    }
    for user in source.project_files().into_iter().map(|file| Source::new(db, file)) {
        for occurrence in user.occurrences_of(new) {
            let Role::Use(expr) = occurrence.role else { continue };
            let captured = if is_leading(user, occurrence) {
                let has_use = uses
                    .iter()
                    .any(|(other, it)| other.file == user.file && matches!(it.role, Role::Path(_)));
                definitions.iter().any(|&definition| would_hide(user, expr, definition, has_use, new))
            } else {
                has(user, expr, &|member| definitions.contains(&member))
                    || decorates_unknown && may_reach(user, occurrence, definitions)
            };
            if captured {
                return refuse(format!(
                    "it would capture the `{new}` at {}",
                    user.describe(occurrence.range)
                ));
            }
        }
    }
    Ok(())
}

fn check_vacant(db: &dyn Db, definition: Definition, new: &str) -> Result<(), Refusal> {
    let source = definition.source(db);
    let path = definition.full_name(db);
    let new_path = joined(split(&path).0, new);
    if let Some(other) = source.attribute(definition.data(db).owner, new) {
        return refuse(format!("`{new}` is taken at {}", source.describe(source.map.attrs[other].name)));
    }
    let inherited = source
        .members(&Receiver::Object(definition.owner(db)))
        .into_iter()
        .find(|it| it.definition.name(db) == new);
    if let Some(hidden) = inherited.filter(|_| !definition.data(db).anonymous && !definition.is_test(db)) {
        return refuse(format!("it would hide `{}`", hidden.definition.nested_name(db)));
    }
    if definition.data(db).anonymous
        && source.module.attrs.values().any(|attr| attr.handle.as_deref() == Some(new))
    {
        return refuse(format!("the handle `{new}` is taken in this file"));
    }
    if definition.is_top_level(db) && (source.global(&new_path).is_some() || source.is_package(&new_path)) {
        return refuse(format!("`{new_path}` exists already"));
    }
    if definition.is_top_level(db) && source.is_package(&path) {
        return refuse(format!("the members of the package `{path}` are methods of this object"));
    }
    let must_fail = |name: &str| name.starts_with("throws");
    if definition.is_test(db)
        && source.has(Feature::ThrowsPrefix)
        && must_fail(new) != must_fail(definition.name(db))
    {
        return refuse("a test must fail exactly when its name starts with `throws`".into());
    }
    Ok(())
}

/// Refuses `new` at a leading name if something nearer than the formation `home` has that name.
pub(super) fn check_not_hidden(
    user: Source<'_>,
    expr: ExprId,
    home: Option<ExprId>,
    new: &str,
) -> Result<(), Refusal> {
    let nearer = user
        .scopes(expr)
        .take_while(|&scope| Some(scope) != home)
        .find_map(|scope| user.attribute(scope, new));
    let handle =
        || user.module.attrs.iter().find(|(_, attr)| attr.handle.as_deref() == Some(new)).map(|(id, _)| id);
    let alias = || user.aliases().find(|alias| home.is_none() && alias.name == new).map(|alias| alias.line);
    let global = home.is_none()
        && user.near_packages().into_iter().any(|it| user.file.has_global(user.db, &joined(it, new)));
    match nearer.or_else(handle).map(|attr| user.map.attrs[attr].name).or_else(alias) {
        Some(range) => refuse(format!("the `{new}` at {} would hide it", user.describe(range))),
        None if global => refuse(format!(
            "`{new}` already means another object at {}",
            user.describe(user.map.exprs[expr].token)
        )),
        None => Ok(()),
    }
}

/// Whether a leading `new` would come to mean the renamed attribute.
fn would_hide(user: Source<'_>, expr: ExprId, renamed: Definition, is_aliased: bool, new: &str) -> bool {
    let db = user.db;
    let is_local = renamed.file == user.file;
    for scope in user.scopes(expr) {
        if user.attribute(scope, new).is_some() {
            return false;
        } else if is_local && scope == renamed.data(db).owner {
            return true;
        }
    }
    let is_global = renamed.is_top_level(db) && !user.is_library();
    is_local && renamed.data(db).anonymous
        || is_global && (is_aliased || user.reaches(&renamed.full_name(db)))
}
