//! `[x...]` and `...x` are gone from 0.34. The arguments that were gathered are now one tuple, and a sum
//! of many is a chain.
//!
//! ```eo-0.28.14
//! [] > app
//!   [first others...] > count
//!     others.length.plus 1 2 > @
//!   count "a" "b" "c" > @
//! ```
//!
//! ```eo-0.62.1
//! [] > app
//!   count *1 > @
//!     "a"
//!     "b"
//!     "c"
//!   plus. > [first others] > count
//!     others.length.plus 1
//!     2
//! ```

use eo_analysis::{AttrRef, File};
use eo_syntax::{Feature, Notation};
use rustc_hash::FxHashSet;

use super::Context;
use crate::known::{Known, Target};
use crate::tree::{Arg, Attr, Kind, Node, Role, Unit};

/// The attributes of the library that took any number of operands, and now take one.
const CHAINED: [&str; 7] = ["plus", "minus", "times", "div", "and", "or", "xor"];

/// The objects of the library that apply none of their arguments.
const DATAIZING: [&str; 6] = [
    "classic.seq",
    "classic.try",
    "classic.txt.sprintf",
    "classic.io.stdout",
    "classic.txt.text",
    "classic.memory",
];

pub fn run(context: &mut Context, unit: &mut Unit) {
    let applied = applied(unit);
    let file = unit.input;
    unit.values_mut().for_each(|value| visit(context, value, &applied, file, true));
    if !context.to.has(Feature::Varargs) {
        let programs = unit.objects.iter_mut().filter(|object| object.is_program() && !unit.is_suite);
        programs.for_each(|program| default_arguments(context, program));
        unit.rewrite_formations(&mut |formation| {
            let gathering = formation.attrs.iter_mut().filter(|attr| attr.role == Role::Varargs);
            gathering.for_each(|attr| attr.role = Role::Free(None));
        });
    }
}

/// A program that is run with no arguments no longer gets an empty tuple for them, but nothing.
fn default_arguments(context: &Context, program: &mut Attr) {
    let Some(value) = &mut program.value else { return };
    let gathering = value
        .formation()
        .and_then(|it| Some((it.scope, it.attrs.iter().find(|it| it.role == Role::Varargs)?)));
    let Some((scope, param)) = gathering.map(|(scope, param)| (scope, param.name.clone())) else { return };
    let is_use =
        |node: &Node| matches!(&node.kind, Kind::Local(own, name) if *own == scope && *name == param);
    if !value.any(&is_use) {
        return;
    }
    let name = value.formation().map(|it| it.spare_name(&format!("given-{param}"))).unwrap_or_default();
    value.rewrite(&mut |node| {
        if is_use(node) {
            node.kind = Kind::Local(scope, name.clone());
        }
    });
    let given = if context.target.path("recovered").is_some() {
        Node::library("recovered").of([scope.local(&param), Node::tuple([])])
    } else {
        // It becomes a `try`, which gives only bytes.
        let count = Node::library("recovered").of([scope.local(&param).dot("length"), Node::whole(0)]);
        Node::whole(0).dot("eq").of([count]).dot("if").of([Node::tuple([]), scope.local(&param)])
    };
    value.formation_mut().into_iter().for_each(|it| it.attrs.push(Attr::bound(&name, given.clone())));
}

/// The attributes that get arguments somewhere, or whose value is passed to where it may.
fn applied(unit: &Unit) -> FxHashSet<AttrRef> {
    let (mut applied, mut flows) = (FxHashSet::default(), Vec::new());
    unit.walk(&mut |node| {
        applied.extend(node.args().first().iter().flat_map(|_| &node.head().known.declarations));
        for (index, child) in node.children().into_iter().enumerate() {
            if may_be_applied(node, index, unit.input) {
                applied.extend(&child.known.declarations);
            }
            flows.push(&child.known);
        }
    });
    loop {
        let reached =
            flows.extract_if(.., |known| known.holders.iter().any(|holder| applied.contains(holder)));
        let found: Vec<AttrRef> = reached.flat_map(|known| &known.declarations).copied().collect();
        if found.is_empty() {
            return applied;
        }
        applied.extend(found);
    }
}

/// Whether a part of `node` is a name that is passed to where nothing is known of what is done with it.
fn may_be_applied(node: &Node, index: usize, file: Option<File>) -> bool {
    let is_of_data = |target: &Target| {
        let owners =
            ["int", "float", "string", "bytes", "memory", "txt.text"].map(|it| format!("classic.{it}."));
        matches!(target, Target::Library(key) if owners.iter().any(|owner| key.starts_with(owner)))
    };
    let targets = &node.head().known.targets;
    let dataizes = node.calls(&DATAIZING) || !targets.is_empty() && targets.iter().all(is_of_data);
    let passed = match &node.kind {
        Kind::Apply(_, args) if index > 0 && !dataizes => &args[index - 1].value,
        Kind::Tuple(items) => &items[index].value,
        _ => return false,
    };
    let holders = &passed.known.holders;
    passed.args().is_empty() && (holders.is_empty() || holders.iter().any(|holder| Some(holder.file) != file))
}

/// `applied` are the attributes that get arguments somewhere. A value that `is_whole` gets no more of them.
fn visit(
    context: &mut Context,
    node: &mut Node,
    applied: &FxHashSet<AttrRef>,
    file: Option<File>,
    is_whole: bool,
) {
    let is_whole = is_whole && !node.known.holders.iter().any(|holder| applied.contains(holder));
    let is_applied = matches!(node.kind, Kind::Apply(..));
    let open: Vec<bool> = (0..node.children().len()).map(|index| may_be_applied(node, index, file)).collect();
    for (index, child) in node.children_mut().into_iter().enumerate() {
        if is_applied && index == 0 && child.args().is_empty() {
            child.children_mut().into_iter().for_each(|inner| visit(context, inner, applied, file, true));
        } else {
            visit(context, child, applied, file, !(open[index] || is_applied && index == 0));
        }
    }
    if node.formation().is_none() && stops_gathering(context, node.head()) {
        gather(context, node, is_whole);
    }
}

fn stops_gathering(context: &Context, head: &Node) -> bool {
    match (head.library_id(), &head.known.targets[..]) {
        (Some(id), _) if context.target.path(id).is_some() => !context.target.object_gathers(id),
        (None, [Target::Library(key), ..]) if context.target.gathers(key) == Some(false) => true,
        _ => !context.to.has(Feature::Varargs),
    }
}

fn gather(context: &mut Context, node: &mut Node, is_whole: bool) {
    let head = node.head();
    let is_library =
        head.known.targets.iter().any(|it| matches!(it, Target::Library(key) if !key.contains("hamcrest")));
    let has_spread = node.args().iter().any(|arg| arg.spread);
    if let Kind::Dot { name, .. } = &head.kind
        && CHAINED.contains(&name.as_str())
        && is_library
        && context.from.has(Feature::Varargs)
    {
        if node.args().len() > 1 && head.known.targets.contains(&Target::Own) {
            let reason = format!("this may be the library's `{name}`, which now takes one argument");
            context.doubt(node.at, reason, format!("if it is, write `(a.{name} b).{name} c`"));
        } else if node.args().len() > 1 || has_spread {
            chain(node);
        }
        return;
    }
    let Some(place) = head.known.gathers else {
        if has_spread || head.known.may_gather && !node.args().is_empty() {
            let reason = "it is not known which of these arguments were gathered by `...`";
            context.doubt(node.at, reason, "pass those as one tuple: `f a (* b c)`");
            node.args_mut().iter_mut().for_each(|arg| arg.spread = false);
        }
        return;
    };
    let is_nop = node.calls(&["classic.nop"]);
    if is_nop && node.args().is_empty() {
        return node.replace(Node::truth(true));
    }
    let is_labelled = node.args().iter().any(|arg| arg.binding.is_some());
    // An application with nothing to gather got its empty tuple where it was written, not where it is named.
    let may_be_empty = is_whole && (!node.args().is_empty() || node.known.names_formation);
    if node.args().len() < place + usize::from(!may_be_empty)
        || is_labelled
        || is_nop && node.args().len() == 1
    {
        return;
    }
    let notation = node.notation;
    let (head, mut args) = node.take_call();
    let mut items = tuple(args.split_off(place));
    if notation == Notation::Vertical
        && matches!(items.kind, Kind::Tuple(_))
        && items.notation == Notation::Horizontal
    {
        items.notation = Notation::CompactTuple;
    }
    args.push(items.into());
    node.replace(head.applied(args));
}

fn tuple(args: Vec<Arg>) -> Node {
    let runs = args.chunk_by(|left, right| !left.spread && !right.spread).map(|run| match run {
        [Arg { value, spread: true, .. }] => value.clone(),
        _ => Node::tuple(run.iter().map(|arg| arg.value.clone())),
    });
    runs.reduce(|left, right| Node::library("tuple.concat").of([left, right]))
        .unwrap_or_else(|| Node::tuple([]))
}

/// `a.plus b c` becomes `(a.plus b).plus c`.
fn chain(node: &mut Node) {
    let (mut head, args) = node.take_call();
    let Some(first) = head.receiver_mut().map(Node::take) else { return };
    let step = |left: Node, right: Node| {
        let mut next = head.clone();
        next.receiver_mut().into_iter().for_each(|receiver| *receiver = left.clone());
        Node { known: Known { data: node.known.data, ..Known::default() }, ..next.of([right]) }
    };
    let whole = args.into_iter().fold(first, |left, arg| match arg.spread {
        false => step(left, arg.value),
        true => {
            let function = Node::function(&["total", "item"], |it| step(it[0].clone(), it[1].clone()));
            Node::library("tuple.reduced").of([arg.value, left, function])
        }
    });
    node.replace(whole);
}
