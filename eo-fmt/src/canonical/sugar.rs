//! Puts the short form in place of each long one: literals, tuples, constants, plain arguments.

use eo_syntax::{Binding, Literal, Name};

use crate::objects::{Head, Object, Path, Program, Root, Step};

/// Drops `:0 :1` that only count the arguments, and finds literals and tuples.
pub(super) fn restore(object: &mut Object) {
    object.children.iter_mut().for_each(restore);
    let receivers = usize::from(matches!(object.head, Head::Dispatch(_)));
    let args = &mut object.children[receivers..];
    if args.iter().zip(0..).all(|(arg, index)| arg.binding == Some(Binding::Position(index))) {
        args.iter_mut().for_each(|arg| arg.binding = None);
    }
    if object.children.iter().any(|arg| arg.binding.is_some()) {
        return;
    }
    if let Some(literal) =
        object.literal_bytes().map(|bytes| Literal::Bytes(bytes.into())).or_else(|| literal(object))
    {
        object.head = Head::Data(literal);
        object.children.clear();
    } else if is_tuple(object) {
        object.children.pop();
        let mut items = std::mem::take(&mut object.children[0].children);
        items.extend(object.children.pop());
        object.head = Head::Tuple;
        object.children = items;
    }
}

/// `number` or `string` applied to bytes that a literal can spell.
fn literal(object: &Object) -> Option<Literal> {
    let [Object { head: Head::Data(Literal::Bytes(bytes)), children, .. }] = object.children.as_slice()
    else {
        return None;
    };
    if !children.is_empty() {
        None
    } else if object.is_global(&["number"]) {
        let number = f64::from_be_bytes((**bytes).try_into().ok()?);
        number.is_finite().then_some(Literal::Float(number.to_bits()))
    } else if object.is_global(&["string"]) {
        Some(Literal::String(str::from_utf8(bytes).ok()?.into()))
    } else {
        None
    }
}

/// `tuple` applied to a shorter tuple, one more element and the right length.
fn is_tuple(object: &Object) -> bool {
    let [shorter, _, length] = object.children.as_slice() else { return false };
    let expected = Head::Data(Literal::Float(((shorter.children.len() + 1) as f64).to_bits()));
    object.is_global(&["tuple"])
        && (shorter.head == Head::Tuple
            || shorter.is_global(&["tuple", "empty"]) && shorter.children.is_empty())
        && length.head == expected
        && length.children.is_empty()
}

/// Turns `(dataized x).as-bytes` into `x!`.
pub(super) fn restore_constants(object: &mut Object) {
    let may_be_constant = !object.is_test() && object.constant_value().is_some();
    if may_be_constant
        && let Some(value) = object.children.pop().and_then(|mut dataized| dataized.children.pop())
    {
        let label = object.label.take().or(value.label);
        let handle = value.handle.or(object.handle.take());
        *object = Object { label, handle, binding: object.binding.take(), constant: true, ..value };
    }
    object.children.iter_mut().for_each(restore_constants);
}

/// The name of the free attribute of `x > [x]`, whatever that is.
pub(super) fn identity(object: &Object) -> Option<&Name> {
    let (Head::Formation { scope, atom: None }, [free, body]) = (&object.head, object.children.as_slice())
    else {
        return None;
    };
    let name =
        free.name().filter(|_| free.head == Head::Free(None) && !free.is_private() && !free.receiver)?;
    let own = Head::Path(Path { root: Root::Scope(*scope), steps: vec![Step::plain(name.clone())] });
    let is_plain = body.children.is_empty() && !body.constant && !body.is_test();
    (is_plain && body.head == own && body.name().is_some_and(|name| name == "@")).then_some(name)
}

/// Calls the free attribute of each identity `x`, as `I` does, unless the old name or the new one
/// `is_asked` for somewhere.
pub(crate) fn rename_identities(program: &mut Program, is_asked: &dyn Fn(&str) -> bool) {
    let mut rename = |object: &mut Object| {
        if identity(object).is_some_and(|name| name != "x" && !is_asked(name) && !is_asked("x"))
            && let [Object { label: Some(label), .. }, Object { head: Head::Path(path), .. }] =
                &mut object.children[..]
        {
            (label.name, path.steps[0].name) = ("x".into(), "x".into());
        }
    };
    program.objects.iter_mut().for_each(|object| object.walk_mut(&mut rename));
}
