//! What the thing under the pointer is.

use eo_syntax::{Expr, ExprId, Literal, TextRange, TextSize};

use super::documentation::{declaration, documentation};
use super::hierarchy::decorated;
use super::markup::Markup;
use super::occurrences::{Role, Target};
use super::source::{Definition, Object, Source, distinct, split};
use crate::{Db, ExprRef, File};

const MOST_DEFINITIONS: usize = 3;
const MOST_NAMES: usize = 24;
const MOST_BYTES: usize = 64;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Hover {
    pub range: TextRange,
    pub markup: Markup,
}

pub fn hover(db: &dyn Db, file: File, offset: TextSize) -> Option<Hover> {
    let source = Source::new(db, file);
    let Some(occurrence) = source.occurrence_at(offset) else { return literal(source, offset) };
    let mut markup = Markup::default();
    let token = &source.text[occurrence.range];
    if let (Role::Use(expr), "^" | "&" | "$" | "@") = (&occurrence.role, token) {
        let role = match token {
            "^" => "the parent",
            "&" => "the home",
            "$" => "this object",
            _ => "the decoratee",
        };
        markup.prose(match source.objects(*expr).as_slice() {
            [] => format!("`{token}` is {role}, which is not known here."),
            objects => format!("`{token}` is {role}: here {}.", object_names(db, objects)),
        });
    }
    if source.guesses(occurrence) {
        markup.prose("The receiver is not known. These attributes have the name:");
    }
    let targets = source.targets(occurrence);
    for target in targets.iter().take(MOST_DEFINITIONS) {
        match target {
            Target::Attribute(definition) => attribute(db, *definition, &mut markup),
            Target::Package(package) => {
                markup.code(format!("+package {package}"));
                list(
                    &mut markup,
                    "Members",
                    file.package_members(db, package).iter().map(|name| name.as_str()),
                );
            }
        }
    }
    if targets.len() > MOST_DEFINITIONS {
        markup.prose(format!("It may also be one of {} more.", targets.len() - MOST_DEFINITIONS));
    }
    if let Role::Use(expr) = occurrence.role
        && targets.iter().any(|it| matches!(it, Target::Attribute(it) if it.source(db).is_library()))
    {
        let is_head =
            |&call: &ExprId| matches!(source.module.exprs[call], Expr::Apply { head, .. } if head == expr);
        let call = ExprRef { file, expr: source.parent(expr).filter(is_head).unwrap_or(expr) };
        if let Some(kind) = call.kinds(db).in_words() {
            markup.prose(format!("Here it gives: {kind}."));
        }
    }
    if let Role::Use(expr) = occurrence.role
        && let Some(depth) = source.coupling_depth(expr)
    {
        markup.prose(format!("Coupling depth: {depth}."));
    }
    (!markup.is_empty()).then_some(Hover { range: occurrence.range, markup })
}

fn attribute(db: &dyn Db, definition: Definition, markup: &mut Markup) {
    markup.code(declaration(db, definition));
    let is_free = definition.data(db).is_free();
    let role = match definition.object(db) {
        _ if is_free => "Free attribute of",
        _ if definition.is_test(db) => "Test in",
        Some(object) if object.is_atom(db) => "Atom in",
        _ if definition.is_top_level(db) => "Object in",
        _ => "Bound attribute of",
    };
    match split(&definition.full_name(db)).0 {
        "" => markup.prose(format!("{role} the root package.")),
        container => markup.prose(format!("{role} `{container}`.")),
    }
    if let Some(text) = documentation(db, definition) {
        markup.comment(&text);
    }
    let kinds =
        definition.object(db).is_none().then(|| definition.kinds(db)).filter(|kinds| kinds.is_plain());
    if let Some(kind) = kinds.and_then(|kinds| kinds.in_words()) {
        markup.prose(format!("Kind: {kind}."));
    }
    list(markup, "Must offer", definition.requirements(db).iter().map(String::as_str));
    let Some(object) = definition.object(db) else {
        let objects = definition.objects(db);
        if !objects.is_empty() {
            markup.prose(format!(
                "{}: {}.",
                if is_free { "Receives" } else { "A copy of" },
                object_names(db, &objects)
            ));
        }
        return;
    };
    let names = |free: bool| {
        let attrs = object.attributes(db).map(|attr| attr.data(db));
        let named = attrs.filter(move |attr| attr.is_free() == free && !attr.is_test() && !attr.anonymous);
        named.map(|attr| attr.name.as_str()).filter(move |name| free || *name != "@")
    };
    list(markup, "Free", names(true));
    list(markup, "Bound", names(false));
    let decorated = decorated(db, object);
    if !decorated.is_empty() {
        markup.prose(format!("Decorates: {}.", object_names(db, &decorated)));
    }
}

fn object_names(db: &dyn Db, objects: &[Object]) -> String {
    let name = |object: &Object| {
        object.definition(db).map_or_else(
            || object.brackets(db),
            |it| it.full_name(db).trim_start_matches("org.eolang.").to_owned(),
        )
    };
    quoted(distinct(objects.iter().map(name)).iter().map(String::as_str))
}

fn list<'a>(markup: &mut Markup, title: &str, names: impl Iterator<Item = &'a str>) {
    let names = quoted(names);
    if !names.is_empty() {
        markup.prose(format!("{title}: {names}."));
    }
}

fn quoted<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    let shown: Vec<String> = names.by_ref().take(MOST_NAMES).map(|name| format!("`{name}`")).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

fn literal(source: Source<'_>, offset: TextSize) -> Option<Hover> {
    let data = |expr: ExprId| match &source.module.exprs[expr] {
        Expr::Data(literal) => Some(literal),
        _ => None,
    };
    let expr = source.innermost(offset, |expr| data(expr).is_some())?;
    let literal = data(expr)?;
    let bytes = literal.bytes();
    let mut markup = Markup::default();
    let cut = if bytes.len() > MOST_BYTES { "…" } else { "" };
    markup.code(eo_fmt::dashed_hex(&bytes[..bytes.len().min(MOST_BYTES)]) + cut);
    let size = format!("{} byte{}", bytes.len(), if bytes.len() == 1 { "" } else { "s" });
    markup.prose(match source.objects(expr).as_slice() {
        [] => format!("{size}."),
        objects => format!("A copy of {}, {size}.", object_names(source.db, objects)),
    });
    if let (Literal::Bytes(_), Ok(eight)) = (literal, <[u8; 8]>::try_from(bytes.as_slice())) {
        markup.prose(format!(
            "As an integer, {}; as a float, {:?}.",
            i64::from_be_bytes(eight),
            f64::from_be_bytes(eight)
        ));
    }
    Some(Hover { range: source.map.exprs[expr].range, markup })
}
