//! What only shows the program: colours, hovers, definitions and the other views.

use eo_analysis::ide::{self, Markup, SymbolKind};
use eo_analysis::{Database, File};
use eo_syntax::{Kind, TextRange, TextSize, Version};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::offsets::Offsets;
use crate::{Program, Reply};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum View {
    Graph,
    Phi,
    Xmir,
}

/// What the picker offers, newest first: a release of each generation. A link may name any other.
pub(crate) fn versions() -> Value {
    let others = [(61, 3), (59, 9), (57, 3), (50, 2), (45, 0), (38, 0), (35, 0), (32, 0), (23, 19)];
    let mut all = others.map(|(minor, patch)| Version(0, minor, patch)).to_vec();
    all.extend([Version::LATEST, Version::CURRENT, Version::CLASSIC]);
    all.sort();
    all.dedup();
    json!({
        "all": all.iter().rev().map(Version::to_string).collect::<Value>(),
        "current": Version::CURRENT.to_string(),
        "classic": Version::CLASSIC.to_string(),
    })
}

pub(crate) fn colours(Program { db, file, offsets }: &Program<'_>) -> Value {
    colours_of(db, *file, offsets)
}

/// `[from, to, class]` for each token that has a colour, in order.
fn colours_of(db: &Database, file: File, offsets: &Offsets) -> Value {
    let tree = file.tree(db);
    let tokens = tree.nodes().filter_map(|node| {
        let class = match node.kind() {
            Kind::String | Kind::TextBlock | Kind::Character | Kind::Regex => "string",
            Kind::Integer | Kind::Float | Kind::Hex | Kind::Bytes | Kind::Boolean | Kind::Bottom => "literal",
            Kind::Decoratee | Kind::Parent | Kind::Home | Kind::This | Kind::Root | Kind::Eolang => "keyword",
            Kind::MetaName | Kind::Star => "keyword",
            _ => return None,
        };
        Some((node.range(), class))
    });
    let names = ide::semantic_tokens(db, file, TextRange::up_to(TextSize::of(tree.text())));
    let names = names.iter().filter_map(|name| match name.kind {
        SymbolKind::Free => Some((name.range, "free")),
        SymbolKind::Object | SymbolKind::Method | SymbolKind::Test => Some((name.range, "object")),
        _ => None,
    });
    let mut all: Vec<_> = tree.comments().iter().map(|&range| (range, "comment")).collect();
    all.extend(tokens.chain(names).filter(|(range, _)| !range.is_empty()));
    all.sort_by_key(|(range, _)| range.start());
    all.iter()
        .map(|(range, class)| json!([offsets.units(range.start()), offsets.units(range.end()), class]))
        .collect()
}

pub(crate) fn markup(markup: &Markup) -> Value {
    markup.blocks().map(|(text, is_code)| json!({ "text": text, "isCode": is_code })).collect()
}

pub(crate) fn hover(Program { db, file, offsets }: &Program<'_>, at: u32) -> Value {
    ide::hover(*db, *file, offsets.bytes(file.text(*db), at))
        .map(|found| json!({ "range": offsets.range(found.range), "blocks": markup(&found.markup) }))
        .into()
}

/// A place in the library comes with the whole of its file.
pub(crate) fn definition(Program { db, file, offsets }: &Program<'_>, at: u32) -> Value {
    match ide::definitions(*db, *file, offsets.bytes(file.text(*db), at)).first() {
        None => Value::Null,
        Some(place) if place.file == *file => json!({ "range": offsets.range(place.range) }),
        Some(place) => {
            let text = place.file.text(*db);
            let offsets = Offsets::new(text);
            let (path, colours) = (place.file.path(*db), colours_of(db, place.file, &offsets));
            json!({
                "range": offsets.range(place.range),
                "library": { "path": path, "text": text, "colours": colours },
            })
        }
    }
}

pub(crate) fn view(program: &Program<'_>, view: View) -> Reply {
    program.without_errors()?;
    let &Program { db, file, .. } = program;
    let parse = file.parse(db);
    Ok(Value::String(match view {
        View::Graph => eo_export::object_graph(file.text(db), parse, None).to_svg(),
        View::Phi => eo_export::phi(parse, None),
        View::Xmir => {
            eo_export::xmir(file.tree(db), parse, "playground").map_err(|cause| cause.to_string())?
        }
    }))
}
