//! Brings back `!` and `>>`, which the parser has spelled out.

use eo_fmt::objects::GENERATED_PREFIX;
use eo_syntax::{Feature, Name, Notation, Version};
use rustc_hash::FxHashMap;

use crate::tree::{Attr, Formation, Kind, Node, Role};

pub(super) fn restore(object: &mut Node, version: Version) {
    let mut uses = FxHashMap::<Name, usize>::default();
    object.walk(&mut |node| {
        if let Kind::Local(_, name) | Kind::Dot { name, .. } = &node.kind {
            *uses.entry(name.clone()).or_default() += 1;
        }
    });
    let mut renamed = FxHashMap::<Name, Name>::default();
    object.rewrite(&mut |node| {
        let Some(formation) = node.formation_mut() else { return };
        formation
            .attrs
            .iter_mut()
            .filter(|attr| attr.role == Role::Bound && attr.name != "@")
            .for_each(constant);
        let mut index = 0;
        while let Some(attr) = formation.attrs.get(index) {
            let is_nameless = attr.name.starts_with(GENERATED_PREFIX) && attr.handle.is_none();
            if !(is_nameless && uses.get(&attr.name) == Some(&1) && put_back(formation, index, version)) {
                index += 1;
            }
        }
        for attr in formation.attrs.iter_mut().filter(|attr| attr.name.starts_with(GENERATED_PREFIX)) {
            let spare = || format!("unnamed-{}", &attr.name[GENERATED_PREFIX.len()..]).into();
            let name = attr.handle.take().unwrap_or_else(spare);
            renamed.insert(std::mem::replace(&mut attr.name, name.clone()), name);
            attr.is_handle = true;
        }
    });
    object.rewrite(&mut |node| {
        if let Kind::Local(_, name) | Kind::Dot { name, .. } = &mut node.kind
            && let Some(new) = renamed.get(name)
        {
            *name = new.clone();
        }
    });
}

/// `(dataized x).as-bytes > y` becomes `x > y!`.
fn constant(attr: &mut Attr) {
    let is_dataized = |node: &Node| {
        let path = node.head().global_path().map(|path| path.trim_start_matches("org.eolang."));
        path == Some("dataized") && matches!(node.args(), [only] if only.binding.is_none())
    };
    if let Some(Node { kind: Kind::Dot { receiver, name, fragile: false }, .. }) = &mut attr.value
        && name == "as-bytes"
        && is_dataized(receiver)
    {
        (attr.value, attr.role) = (Some(receiver.take_call().1.remove(0).value), Role::Constant);
    }
}

/// Moves the attribute at `index` to the argument that names it, if that is in its own formation.
fn put_back(formation: &mut Formation, index: usize, version: Version) -> bool {
    let mut attr = formation.attrs.remove(index);
    let mut value = attr.value.take();
    let is_constant = attr.role == Role::Constant;
    if !is_constant
        || version.has(Feature::ConstantArguments) && value.as_ref().is_some_and(crate::print::has_one_line)
    {
        let mut pending: Vec<&mut Node> =
            formation.attrs.iter_mut().filter_map(|it| it.value.as_mut()).collect();
        while let Some(node) = pending.pop() {
            if let Kind::Apply(_, args) | Kind::Tuple(args) = &mut node.kind
                && let Some(arg) = args
                    .iter_mut()
                    .find(|it| matches!(&it.value.kind, Kind::Local(_, name) if *name == attr.name))
                && let Some(value) = value.take()
            {
                arg.value = if is_constant {
                    Kind::Constant(Box::new(value)).into()
                } else {
                    Node { notation: Notation::Floated, ..value }
                };
                return true;
            }
            if node.formation().is_none() {
                pending.extend(node.children_mut());
            }
        }
    }
    formation.attrs.insert(index, Attr { value, ..attr });
    false
}
