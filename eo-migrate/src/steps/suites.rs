//! Until 0.56 the tests were the top-level objects of a file marked `+junit` or `+tests`; now they are
//! attributes. From 0.62 one that must fail says so by its arrow, not by its name.
//!
//! ```eo-0.28.14
//! +junit
//!
//! [] > adds
//!   (1.plus 1).eq 2 > @
//!
//! [] > throws-on-error
//!   error "no" > @
//! ```
//!
//! ```eo-0.62.1
//! [] > app
//!
//!   eq. ++> adds
//!     1.plus 1
//!     2
//!
//!   T "no" --> throws-on-error
//! ```

use eo_syntax::{Feature, Meta, Version};

use super::one_object::nest;
use crate::tree::{Attr, Role, Scope, Unit};

pub fn run(unit: &mut Unit, to: Version) {
    if unit.is_suite && to.has(Feature::TestAttributes) {
        gather(unit);
    } else if unit.is_suite && !to.has(Feature::Arrays) {
        let marks = unit.metas.iter_mut().filter(|meta| meta.head == "junit");
        marks.for_each(|meta| *meta = Meta { head: "tests".into(), parts: Vec::new() });
    }
    if unit.from.has(Feature::ThrowsPrefix) && !to.has(Feature::ThrowsPrefix) {
        unit.rewrite_formations(&mut |formation| {
            let tests =
                formation.attrs.iter_mut().filter(|attr| attr.is_test() && attr.name.starts_with("throws"));
            tests.for_each(|test| test.role = Role::Test { must_fail: true });
        });
    }
}

fn gather(unit: &mut Unit) {
    let mut used = Vec::new();
    unit.walk(&mut |node| used.extend(node.global_path().cloned()));
    let mut members = Vec::new();
    let scope = Scope::fresh();
    for mut object in std::mem::take(&mut unit.objects) {
        let path = unit.path_of(&object.name);
        let role = Role::Test { must_fail: false };
        if object.is_program() && used.contains(&path) {
            // No name leads to a test, so the object stays, and a test is added that is that object.
            let body = Scope::fresh().with([Attr::bound("@", scope.local(&object.name))]);
            members.push((None, Attr { role, ..Attr::bound(&format!("{}-holds", object.name), body) }));
        } else if object.is_program() {
            let mut value = object.value.take().expect("a program is bound");
            if let Some(formation) = value.formation_mut() {
                let params = formation.attrs.iter_mut().filter(|attr| attr.value.is_none());
                params.for_each(|param| *param = Attr::bound(&param.name, crate::tree::Node::tuple([])));
            } else {
                value = Scope::fresh().with([Attr::bound("@", value)]);
            }
            (object.value, object.role) = (Some(value), role);
        }
        members.push((Some(path), object));
    }
    members.sort_by_key(|(_, member)| member.is_test());
    let mut suite = scope.with([]);
    nest(&mut suite, members);
    unit.metas.retain(|meta| meta.head != "junit" && meta.head != "tests");
    unit.objects.push(Attr::bound(&unit.file_name(), suite));
    unit.is_suite = false;
}
