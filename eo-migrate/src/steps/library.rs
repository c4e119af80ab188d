//! Objects and attributes of the library that were renamed, dissolved or changed, by the table
//! `library/moves.txt`.
//!
//! ```eo-0.45.0
//! +alias org.eolang.txt.text
//!
//! # Shouts.
//! [] > app
//!   (text "hi").up-cased > @
//! ```
//!
//! ```eo-0.63.0
//! # Shouts.
//!
//! "hi".upper > [] > app
//! ```

use eo_syntax::Name;

use super::{Context, Remark};
use crate::known::Target;
use crate::library::moves::{self, Move};
use crate::tree::{Kind, Node, Unit};

/// What becomes of a dispatch if it takes one attribute.
#[derive(Clone)]
enum Fate {
    Same,
    Moved(&'static Move),
    /// It is now the method or the global object with this id.
    Object(Name),
    Gone,
}

impl PartialEq for Fate {
    fn eq(&self, other: &Fate) -> bool {
        let text = |row: &Move| row.template.as_ref().map(|template| template.text);
        match (self, other) {
            (Fate::Same, Fate::Same) | (Fate::Gone, Fate::Gone) => true,
            (Fate::Moved(left), Fate::Moved(right)) => text(left) == text(right),
            (Fate::Object(left), Fate::Object(right)) => left == right,
            _ => false,
        }
    }
}

pub fn run(context: &mut Context, unit: &mut Unit) {
    unit.rewrite_calls(&mut |node| match &node.head().kind {
        Kind::Dot { name, .. } => dispatch(context, node, &name.clone()),
        _ => {
            if let Some(row) = node.head().library_id().and_then(|id| find(context, id)) {
                apply(context, node, row);
            }
        }
    });
}

fn find(context: &Context, key: &str) -> Option<&'static Move> {
    moves::find(key, context.from, context.to, context.target)
}

fn dispatch(context: &mut Context, node: &mut Node, name: &str) {
    let known = &node.head().known;
    let mut fates: Vec<Fate> = Vec::new();
    // Pointers have an `add` and a `sub` too, and are far rarer than numbers.
    let is_likely = |target: &&Target| {
        !known.is_guess || !matches!(target, Target::Library(key) if key.starts_with("classic.heap."))
    };
    for fate in known.targets.iter().filter(is_likely).map(|target| fate(context, target, name)) {
        if !fates.contains(&fate) {
            fates.push(fate);
        }
    }
    if fates.len() > 1 && known.is_guess {
        // All data has an `eq`, and that of a tuple is the least likely.
        // So is the `if` of `array.empty`.
        fates.retain(|fate| *fate != Fate::Gone && (!["eq", "if"].contains(&name) || *fate == Fate::Same));
    }
    let may_be_own = known.targets.contains(&Target::Own);
    match &fates[..] {
        [] | [Fate::Same] => {}
        [Fate::Moved(row)] => {
            if known.is_guess {
                let reason = format!(
                    "nothing is seen to reach this `{name}`; the project has none, so it is taken for the library's"
                );
                context.remarks.push(Remark { file: None, at: node.head().at, reason, advice: None });
            }
            apply(context, node, row);
        }
        [Fate::Object(id)] => {
            let operands = node.take_operands();
            node.replace(Node::library(id).applied(operands));
        }
        [Fate::Gone] => context.doubt(
            node.head().at,
            format!("the library of EO {} has nothing like this `{name}`", context.to),
            "write it in the project, or do without it",
        ),
        _ => match find(context, &format!("mixed.{name}")).filter(|_| !may_be_own) {
            Some(row) => apply(context, node, row),
            None => {
                let ways = fates.iter().filter_map(|fate| match fate {
                    Fate::Moved(row) => Some(format!("`{}`", row.template.as_ref()?.text)),
                    Fate::Object(id) => Some(format!("`Q.{id} it`")),
                    _ => None,
                });
                let ways = ways.collect::<Vec<_>>().join(" or ");
                context.doubt(
                    node.head().at,
                    format!("it is not known whose `{name}` this is, and that of the library has changed"),
                    format!(
                        "if it is the library's, write {}",
                        if ways.is_empty() { "it in the project" } else { &ways }
                    ),
                );
            }
        },
    }
}

fn fate(context: &Context, target: &Target, name: &str) -> Fate {
    let Target::Library(key) = target else { return Fate::Same };
    let is_its_method = |id: &str| {
        context.target.method(id) == Some(name)
            || id == "same-elements" && context.target.has_attribute("tuple.eq")
    };
    if let Some(row) = find(context, key) {
        let template = row.template.as_ref();
        let is_same = template.is_none_or(|it| {
            it.function_of_receiver().is_some_and(is_its_method) || it.text.strip_prefix("it.") == Some(name)
        });
        return if is_same && row.doubt.is_none() { Fate::Same } else { Fate::Moved(row) };
    }
    let owner = context.source.owner(key);
    let is_object = context.source.file(key).is_some() && context.source.method(key).is_some();
    if is_object {
        return if is_its_method(key) || context.target.gathers(key).is_some() {
            Fate::Same
        } else {
            Fate::Object(key.clone())
        };
    }
    // What is carried into the project keeps its attributes.
    let is_carried = context.target.path(owner).is_none() && find(context, owner).is_none();
    if context.target.has_attribute(key)
        || context.target.declares(owner, name)
        || is_carried
        || name == "@"
        || !context.source.has_attribute(key)
    {
        Fate::Same
    } else {
        Fate::Gone
    }
}

pub fn apply(context: &mut Context, node: &mut Node, row: &Move) {
    if let Some(reason) = row.doubt {
        context.doubt(node.head().at, reason, "make sure that nothing depends on the difference");
    }
    let Some(template) = &row.template else { return };
    let (mut head, args) = node.take_call();
    let receiver = head.receiver_mut().map(Node::take);
    let filled = template.fill(receiver, args, context.latest);
    node.replace(filled);
}
