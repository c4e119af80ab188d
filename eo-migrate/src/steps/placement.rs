//! An object of the library is called where the new version has it: by its path, or as a method of its
//! first argument. One that is gone is carried into the project.
//!
//! ```eo-0.61.3
//! # Greets.
//! [] > app
//!   io.stdout (tt.sprintf "%d" (* 1)) > @
//! ```
//!
//! ```eo-0.63.0
//! # Greets.
//!
//! stdout > [] > app
//!   "%d".printf
//!     * 1
//! ```

use eo_syntax::Feature;

use super::Context;
use crate::known::Data;
use crate::library::moves;
use crate::support;
use crate::tree::{Global, Kind, Node, Unit, Written};

/// For each package of methods, the objects that had them as attributes before.
const WRAPPERS: [(&str, &[&str]); 3] = [
    ("tuple", &["list", "classic.collections.list"]),
    ("string", &["text", "classic.txt.text"]),
    ("number", &["real", "classic.math.number"]),
];

pub fn run(context: &mut Context, unit: &mut Unit) {
    unit.rewrite_calls(&mut |node| place(context, node));
}

fn place(context: &mut Context, node: &mut Node) {
    if matches!(node.head().kind, Kind::Bottom) && !context.to.has(Feature::Bottom) {
        let cause =
            node.take_call().1.pop().map_or_else(|| Node::text("the computation has ended"), |it| it.value);
        node.replace(Node::library("error").of([cause]));
    }
    let Some(id) = node.head().library_id().map(str::to_owned) else { return };
    let (owner, name) = id.rsplit_once('.').unwrap_or(("", &id));
    let target = context.target;
    if let [only] = node.args()
        && is_already(&only.value, &id)
    {
        *node = Node { at: node.at, ..node.take_call().1.remove(0).value };
    } else if target.path(&id).is_some() {
    } else if let Some(classic) = classic_id(&id).filter(|classic| target.path(classic).is_some()) {
        node.head_mut().kind = Node::library(&classic).kind;
    } else if let Some(method) = target.method(&id).or(target.gathers(&id).map(|_| name)) {
        as_method(node, method, |receiver| match owner {
            "string" | "number" | "input" if !is_already(&receiver, owner) => {
                Node::library(owner).of([receiver])
            }
            _ => receiver,
        });
    } else if let Some(wrapper) = (WRAPPERS.iter().filter(|(package, _)| *package == owner))
        .flat_map(|(_, wrappers)| *wrappers)
        .find(|wrapper| target.has_attribute(&format!("{wrapper}.{name}")))
    {
        as_method(node, name, |receiver| match receiver.head().library_id() == Some(wrapper) {
            true => receiver,
            false => Node::library(wrapper).of([receiver]),
        });
    } else if id == "same-elements" && target.has_attribute("tuple.eq") {
        as_method(node, "eq", |receiver| receiver);
    } else if let Some(row) = moves::find(&id, context.to, context.to, target) {
        super::library::apply(context, node, row);
        place(context, node);
    } else {
        let Kind::Global(Global::Library(exact), _) = &node.head().kind else { return };
        let path = support::carried_path(exact);
        context.carried.push((exact.clone(), node.at));
        let name = path.rsplit('.').next().unwrap_or(&path).into();
        node.head_mut().kind = Kind::Global(Global::Path(path), Written::Plain(name));
    }
}

/// The id that classic EO may have for an object of the later library.
fn classic_id(id: &str) -> Option<String> {
    let moved =
        [("string.printf", "txt.sprintf"), ("string.scanf", "txt.sscanf"), ("list", "collections.list")];
    let inner = moved.iter().find(|(later, _)| *later == id).map_or(id, |(_, classic)| classic);
    (!id.starts_with("classic.")).then(|| format!("classic.{inner}"))
}

/// Whether it is a `string` or a `number` itself, so that it needs no wrapping into one.
fn is_already(node: &Node, owner: &str) -> bool {
    let data = match owner {
        "string" => Data::TEXT,
        "number" => Data::NUMBER,
        _ => return false,
    };
    node.known.is_plain && node.known.data.is_within(data)
        || node.head().library_id() == Some(owner) && node.args().len() == 1
}

fn as_method(node: &mut Node, name: &str, wrap: impl FnOnce(Node) -> Node) {
    let (head, mut args) = node.take_call();
    if args.is_empty() {
        let mut params = head.known.params.iter().map(|param| param.as_str()).collect::<Vec<_>>();
        params.extend(params.is_empty().then_some("it"));
        let call = |params: &[Node]| wrap(params[0].clone()).dot(name).of(params[1..].to_vec());
        return node.replace(Node::function(&params, call));
    }
    let receiver = wrap(args.remove(0).value);
    node.replace(receiver.dot(name).applied(args));
}
