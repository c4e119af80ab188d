//! From 0.34 either every argument of an application has a label or none has. Labels on the library's
//! objects go where they can, as its free attributes have been renamed often.
//!
//! ```eo-0.28.14
//! [] > app
//!   [left right] > pair
//!   pair 1 2:right > @
//! ```
//!
//! ```eo-0.62.1
//! [] > app
//!   pair > @
//!     1
//!     2
//!   [left right] > pair
//! ```

use eo_syntax::{Binding, Feature};

use super::Context;
use crate::known::Target;
use crate::print::has_one_line;
use crate::tree::{Arg, Attr, Formation, Kind, Node, Unit};

pub fn run(context: &mut Context, unit: &mut Unit) {
    unit.rewrite(&mut |node| {
        let Kind::Apply(head, args) = &mut node.kind else { return };
        let is_parent = |arg: &Arg| matches!(&arg.binding, Some(Binding::Name(name)) if name == "^");
        if args.iter().any(is_parent) && !context.to.has(Feature::ParentBinding) {
            context.doubt(
                node.at,
                "`:^` is gone, and the parent stays the own",
                "pass the object as an argument",
            );
            args.retain(|arg| !is_parent(arg));
        }
        let is_library =
            head.library_id().is_some() || matches!(head.known.targets[..], [Target::Library(_), ..]);
        let labels = args.iter().filter(|arg| arg.binding.is_some()).count();
        let is_mixed = labels < args.len() && context.to.has(Feature::AllOrNoBindings);
        let keeps_labels = labels > 0 && (is_library || is_mixed) && !in_order(head, args);
        if keeps_labels && is_library {
            let reason = "the library's free attributes may have other names or another order now";
            context.doubt(node.at, reason, "give the arguments in order, without labels");
        }
        if keeps_labels && is_mixed {
            let (head, args) = node.take_call();
            let runs = args.chunk_by(|left, right| left.binding.is_some() == right.binding.is_some());
            node.replace(runs.fold(head, |head, run| head.applied(run.to_vec())));
        } else if args.is_empty() {
            *node = head.take();
        }
    });
}

/// Drops the labels if the arguments then fill the first free attributes.
fn in_order(head: &Node, args: &mut Vec<Arg>) -> bool {
    let place = |(index, arg): (usize, &Arg)| match &arg.binding {
        None => Some(index),
        Some(Binding::Position(position)) => Some(*position as usize),
        Some(Binding::Name(name)) => head.known.params.iter().position(|param| param == name),
    };
    let Some(places) = args.iter().enumerate().map(place).collect::<Option<Vec<_>>>() else { return false };
    let ordered = (0..args.len()).map(|wanted| places.iter().position(|&place| place == wanted));
    let Some(order) = ordered.collect::<Option<Vec<_>>>() else { return false };
    *args = order.into_iter().map(|index| Arg { binding: None, ..args[index].clone() }).collect();
    true
}

/// Makes an attribute of each applied object that cannot stand at the start of a line.
pub fn name_heads(unit: &mut Unit) {
    unit.rewrite_formations(&mut |formation| {
        let mut index = 0;
        while index < formation.attrs.len() {
            if let Some(mut value) = formation.attrs[index].value.take() {
                lift(&mut value, formation);
                formation.attrs[index].value = Some(value);
            }
            index += 1;
        }
    });
}

fn lift(node: &mut Node, holder: &mut Formation) {
    if let Kind::Apply(head, _) = &mut node.kind
        && head.receiver().is_none()
        && !has_one_line(head)
    {
        let name = holder.spare_name("applied");
        holder.attrs.push(Attr::bound(&name, std::mem::replace(head, holder.scope.local(&name))));
    }
    if node.formation().is_none() {
        node.children_mut().into_iter().for_each(|child| lift(child, holder));
    }
}
