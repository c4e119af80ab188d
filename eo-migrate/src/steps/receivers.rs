//! From 0.63 a name of an outer formation is reached through `^`, and a formation declares that it has one.
//!
//! ```eo-0.62.1
//! [size] > box
//!   [] > half
//!     size.div 2 > @
//! ```
//!
//! ```eo-0.63.0
//! [size] > box
//!   ^.size.div 2 > [^] > half
//! ```

use crate::tree::{Attr, Role, Unit};

pub fn run(unit: &mut Unit) {
    let mut tests = Vec::new();
    unit.rewrite_formations(&mut |formation| {
        let own = formation.attrs.iter().filter(|attr| attr.is_test());
        tests.extend(own.filter_map(|test| Some(test.value.as_ref()?.formation()?.scope)));
    });
    unit.rewrite(&mut |node| {
        let needs_receiver =
            node.formation().is_some_and(|it| it.attr("^").is_none() && !tests.contains(&it.scope));
        if needs_receiver && node.looks_outward() {
            let receiver = Attr { role: Role::Receiver, ..Attr::free("^") };
            node.formation_mut()
                .into_iter()
                .for_each(|formation| formation.attrs.insert(0, receiver.clone()));
        }
    });
}
