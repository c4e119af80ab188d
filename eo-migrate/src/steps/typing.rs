//! The shapes do not say what a cell holds, or what a program is given. This finds that out for the later steps,
//! and changes no code.
//!
//! ```eo-0.28.14
//! [] > app
//!   memory 9 > left
//!   memory 2 > right
//!   (left.plus right).div right > @
//! ```
//!
//! ```eo-0.62.1
//! [] > app
//!   number > @
//!     malloc.of
//!       16
//!       [heap]
//!         as-number. > @
//!           div.
//!             as-i64.
//!               left.plus right
//!             right.as-i64
//!         compat.cell > left
//!           heap
//!           number
//!           9
//!         compat.cell > right
//!           heap
//!           number
//!           2
//! ```

use eo_analysis::AttrRef;
use eo_syntax::Rule;
use rustc_hash::FxHashMap;

use super::Context;
use crate::known::{Data, Target};
use crate::tree::{Kind, Node, Unit};

const ARITHMETIC: [&str; 8] = [
    "classic.int.plus",
    "classic.int.minus",
    "classic.int.times",
    "classic.int.div",
    "classic.int.add",
    "classic.int.sub",
    "classic.int.mul",
    "classic.int.neg",
];

pub fn run(context: &mut Context, unit: &mut Unit) {
    if context.was(Rule::SpreadArguments) {
        let programs = unit.objects.iter_mut().filter(|object| super::arguments::is_main(&object.name));
        programs.filter_map(|object| object.value.as_mut()).for_each(named_arguments);
    }
    let mut held = FxHashMap::<AttrRef, Data>::default();
    unit.walk(&mut |node| {
        let cells = match node.head().receiver() {
            Some(cell) if node.calls(&["classic.memory.write"]) => &cell.known.declarations,
            None if node.calls(&["classic.memory"]) => &node.known.holders,
            _ => return,
        };
        for (&cell, arg) in cells.iter().flat_map(|cell| node.args().iter().map(move |arg| (cell, arg))) {
            let data = held.entry(cell).or_default();
            *data = data.with(arg.value.known.data);
        }
    });
    unit.rewrite_calls(&mut |node| {
        narrow(node.head_mut());
        if node.known.data == Data::UNKNOWN {
            node.known.data = data_of(node, &held);
        }
    });
}

/// What nothing else gives to a program comes from the command line, and so is text.
fn named_arguments(program: &mut Node) {
    let Some(formation) = program.formation() else { return };
    let names: Vec<_> = formation.params().filter(|it| !it.gathered).map(|it| it.name.clone()).collect();
    let scope = formation.scope;
    program.rewrite(&mut |node| {
        if matches!(&node.kind, Kind::Local(own, name) if *own == scope && names.contains(name))
            && node.known.is_shapeless
        {
            (node.known.data, node.known.is_plain) = (Data::TEXT, true);
        }
    });
}

/// Of all the attributes of a name, a dispatch takes that of its receiver's kind of data.
fn narrow(dispatch: &mut Node) {
    let Kind::Dot { receiver, name, .. } = &dispatch.kind else { return };
    let owner = match receiver.known.data {
        Data::INT => "int",
        Data::FLOAT => "float",
        Data::TEXT => "string",
        Data::BOOL => "bool",
        _ => return,
    };
    let own = Target::Library(format!("classic.{owner}.{name}").into());
    if dispatch.known.is_guess && dispatch.known.targets.contains(&own) {
        (dispatch.known.targets, dispatch.known.is_guess) = (vec![own], false);
    }
}

fn data_of(node: &Node, held: &FxHashMap<AttrRef, Data>) -> Data {
    let receiver = node.head().receiver().map(|receiver| receiver.known.data);
    if node.known.is_cell {
        node.known
            .declarations
            .iter()
            .filter_map(|cell| held.get(cell))
            .fold(Data::UNKNOWN, |all, &it| all.with(it))
    } else if node.calls(&["classic.memory.write"]) {
        receiver.unwrap_or_default()
    } else if node.calls(&["classic.string.trim", "classic.io.stdin.next-line", "classic.io.stdin.nextLine"])
    {
        Data::TEXT
    } else if node.calls(&ARITHMETIC) {
        // Both operands had one type, and the result had it too.
        let mut operands = receiver.into_iter().chain(node.args().iter().map(|arg| arg.value.known.data));
        operands.find(|&data| data == Data::INT || data == Data::FLOAT).unwrap_or_default()
    } else {
        Data::UNKNOWN
    }
}
