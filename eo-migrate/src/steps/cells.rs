//! `memory` is gone from 0.37. A cell now lives in a block of `malloc` that the program or the test
//! allocates.
//!
//! ```eo-0.28.14
//! [] > app
//!   memory 1 > count
//!   seq > @
//!     count.write (count.plus 1)
//!     count
//! ```
//!
//! ```eo-0.62.1
//! [] > app
//!   number > @
//!     malloc.of
//!       16
//!       [heap]
//!         seq * > @
//!           count.write
//!             count.plus 1
//!           count
//!         compat.cell > count
//!           heap
//!           number
//!           1
//! ```

use eo_syntax::Rule;

use super::Context;
use crate::known::{Data, Target};
use crate::tree::{Attr, Formation, Kind, Node, Role, Unit};

const CELLS: [&str; 2] = ["classic.memory", "memory"];
const WRITES: [&str; 3] = ["classic.memory.write", "classic.byte-cell.write", "memory.allocated.write"];

pub fn run(context: &mut Context, unit: &mut Unit) {
    if context.was(Rule::SharedObjects) {
        unit.rewrite_formations(&mut share);
    }
    unit.rewrite_calls(&mut |node| {
        if node.calls(&CELLS) {
            make(context, node);
        } else if node.calls(&WRITES) {
            if !context.was(Rule::WriteGivesData) {
                node.map(|write| Node::library("seq").of([Node::tuple([write, Node::truth(true)])]));
            }
        } else if node.head().receiver().is_some_and(|it| it.known.is_cell || it.calls(&WRITES)) {
            read(node.head_mut());
        }
    });
}

fn make(context: &mut Context, node: &mut Node) {
    let initial = node.take_call().1.pop().map_or_else(|| Node::whole(0), |arg| arg.value);
    let data = initial.known.data;
    if data == Data::TUPLE {
        context.doubt(
            node.at,
            "a cell holds only bytes now, and a tuple has none",
            "pass the tuple on as an argument",
        );
    }
    let kind = match data {
        Data::INT if context.will(Rule::Integers) => "int",
        _ if data.is_within(Data::NUMBER) => "number",
        Data::TEXT => "string",
        _ => "bytes",
    };
    let known = node.known.clone();
    node.replace(Node { known, ..Node::support("cell").of([Node::heap(), Node::library(kind), initial]) });
}

/// A cell could change its type, so one that is used as another kind of data than it started as says which.
fn read(dispatch: &mut Node) {
    let owners = dispatch.known.targets.iter().map(|target| match target {
        Target::Library(key) => key.rsplit_once('.').map_or("", |(owner, _)| owner),
        _ => "",
    });
    let owners: Vec<&str> = owners.collect();
    let Kind::Dot { receiver, name, .. } = &mut dispatch.kind else { return };
    let wanted = match name.as_str() {
        "as-int" | "as-float" if owners.iter().all(|owner| owner.ends_with("bytes")) => {
            return dispatch.known.targets = vec![Target::Library(format!("cell.{name}").into())];
        }
        "if" | "while" => Data::BOOL,
        "not" | "and" | "or" if owners.contains(&"classic.bool") => Data::BOOL,
        "plus" | "minus" | "times" | "div" | "lt" | "lte" | "gt" | "gte" | "neg" => Data::NUMBER,
        _ => return,
    };
    if wanted == Data::BOOL || !receiver.known.data.is_within(wanted) {
        **receiver = receiver.take().typed(wanted);
    }
    if name == "while" {
        dispatch.known.targets = vec![Target::Library("classic.bool.while".into())];
    }
}

/// A formation with no free attributes existed once, and is now copied for each use. So its cells move out of it.
fn share(holder: &mut Formation) {
    for index in 0..holder.attrs.len() {
        let Some(mut value) = holder.attrs[index].value.take() else { continue };
        let is_shared = !holder.attrs[index].is_test() && holder.attrs[index].name != "@";
        if let Some(inner) = value.formation_mut().filter(|it| is_shared && it.params().next().is_none()) {
            let own = inner.scope;
            for attr in inner.attrs.iter_mut().filter(|attr| attr.role != Role::Receiver) {
                let is_free_standing =
                    |it: &&mut Node| it.calls(&CELLS) && !it.any(&|it| it.scope() == Some(own));
                let Some(cell) = attr.value.as_mut().filter(is_free_standing) else { continue };
                let name = holder.spare_name(&format!(
                    "{}-{}",
                    holder.attrs[index].name,
                    attr.name.replace('@', "cell")
                ));
                let moved = Node { known: cell.known.clone(), ..holder.scope.local(&name) };
                holder.attrs.push(Attr::bound(&name, std::mem::replace(cell, moved)));
            }
        }
        holder.attrs[index].value = Some(value);
    }
}
