//! Which private attributes keep their handles.

use eo_syntax::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Handles;
use super::outline::Outline;
use crate::objects::{Head, Label, LabelKind, Object, Root, Step};

/// What the source said of its private attributes, by their generated names.
pub(super) struct Declared {
    handles: FxHashMap<Name, Name>,
    /// Those that no value can stand in for.
    pub pinned: FxHashSet<Name>,
    /// The version has `%`.
    has_self_sign: bool,
}

impl Declared {
    pub fn new(top: &Object, policy: Handles, has_self_sign: bool) -> Self {
        let mut declared =
            Declared { handles: FxHashMap::default(), pinned: FxHashSet::default(), has_self_sign };
        let outline = Outline::new(top);
        for &attr in &outline.attributes {
            let Some(name) = outline[attr].name() else { continue };
            // A constant's handle is on its value, and a constant formation is an attribute of its own.
            let holder = match outline[attr].constant_value() {
                Some(value) if outline[attr].handle.is_none() => outline
                    .target(attr + 2)
                    .map(|formation| &outline[formation])
                    .filter(|formation| {
                        formation.name().is_some_and(|own| own.starts_with(&format!("{name}-")))
                    })
                    .unwrap_or(value),
                _ => &outline[attr],
            };
            let constant_formation = name.matches('-').count() > 1;
            if let Some(handle) = holder.handle.as_ref().filter(|_| !constant_formation) {
                declared.handles.insert(name.clone(), handle.clone());
                if policy == Handles::Stay {
                    declared.pinned.insert(name.clone());
                }
            }
            if outline.self_references(attr).next().is_some() && !outline.is_recursive(attr) {
                declared.pinned.insert(name.clone());
            }
        }
        top.walk(&mut |object| {
            if let Head::Path(path) = &object.head {
                let direct = matches!(path.root, Root::Scope(_))
                    && path.steps.first().is_some_and(|step| !step.fragile);
                let indirect = path.steps.iter().skip(direct.into()).filter(|step| step.is_generated());
                declared.pinned.extend(indirect.map(|step| step.name.clone()));
            }
        });
        for &attr in
            outline.attributes.iter().filter(|&&attr| policy == Handles::Move && outline.is_recursive(attr))
        {
            if let Some(name) = outline[attr].name() {
                declared.pinned.remove(name);
            }
        }
        declared
    }

    /// Gives a name to every reference that still has none: `%`, or the attribute's handle.
    pub fn name_the_rest(&self, top: &mut Object) {
        let mut needed = FxHashMap::default();
        self.name_references(top, None, None, &mut needed);
        if !needed.is_empty() {
            top.walk_mut(&mut |object| {
                if let Some(handle) = object.name().and_then(|name| needed.get(name)) {
                    object.handle = Some(handle.clone());
                }
            });
        }
    }

    fn name_references(
        &self,
        object: &mut Object,
        enclosing: Option<&Name>,
        piped_from: Option<&Name>,
        needed: &mut FxHashMap<Name, Name>,
    ) {
        let own = object.name().filter(|_| object.is_private()).cloned();
        let enclosing = own.as_ref().or(enclosing);
        if let Head::Path(path) = &mut object.head {
            let is_pipe =
                object.piped && matches!(path.steps.as_slice(), [step] if Some(&step.name) == piped_from);
            for step in path.steps.iter_mut().filter(|step| step.is_generated() && !is_pipe) {
                if let Some(handle) = self.handles.get(&step.name) {
                    needed.insert(std::mem::replace(&mut step.name, handle.clone()), handle.clone());
                } else if self.has_self_sign && Some(&step.name) == enclosing {
                    step.name = "%".into();
                } else {
                    let taken = |handle: &Name| {
                        self.handles.values().chain(needed.values()).any(|other| other == handle)
                    };
                    let fresh = (1..)
                        .map(|number| Name::from(format!("shared{number}")))
                        .find(|handle| !taken(handle));
                    let handle = needed.entry(step.name.clone()).or_insert(fresh.unwrap_or_default());
                    step.name = handle.clone();
                }
            }
        }
        let mut previous: Option<Name> = None;
        for child in &mut object.children {
            self.name_references(child, enclosing, previous.as_ref(), needed);
            let is_pipe = child.piped
                && matches!(&child.head, Head::Path(path) if path.steps.first().map(|step| &step.name) == previous.as_ref());
            previous = child.name().filter(|_| child.is_formation() || is_pipe).cloned();
        }
    }
}

/// Drops the handles of attributes that will be written where they are used. Free, recursive and
/// piped attributes go by their handles from here on, and calls of a recursive one become pipes.
pub(super) fn keep_needed(top: &Object, pinned: &FxHashSet<Name>, is_revised: bool) -> Object {
    let outline = Outline::new(top);
    let mut fates = FxHashMap::default();
    for &attr in outline.attributes.iter().filter(|&&attr| outline[attr].handle.is_some()) {
        let object = &outline[attr];
        let is_pinned = object.name().is_some_and(|name| pinned.contains(name));
        let fate = if outline.is_recursive(attr) && !is_pinned {
            Fate::Recursive
        } else if object.is_free() {
            Fate::Free
        } else if object.piped {
            Fate::Piped
        } else if is_pinned || is_needed(&outline, attr) || is_revised && is_dispatched(&outline, attr) {
            Fate::Kept
        } else {
            Fate::Dropped
        };
        fates.insert(attr, fate);
    }
    Renaming { outline, fates, is_revised }.rebuild(0)
}

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Free,
    Recursive,
    Piped,
    Kept,
    Dropped,
}

/// A handle may go only when there is one use, close by, that the value can replace.
fn is_needed(outline: &Outline, attr: usize) -> bool {
    let mut uses = outline.uses(attr);
    let (Some(only), None) = (uses.next(), uses.next()) else { return true };
    let follows = only > attr && outline.parent(only) == outline.parent(attr);
    !outline.same_scope(only, attr)
        || outline[attr].is_formation() && outline.is_applied(only) && !follows
        || outline.is_reapplied(attr)
            && !matches!(&outline[attr].head, Head::Dispatch(step) if step.name == "as-bytes")
}

/// Another attribute of its formation starts by taking something from it.
fn is_dispatched(outline: &Outline, attr: usize) -> bool {
    outline
        .uses(attr)
        .any(|used| outline.parent(used) == outline.parent(attr) && outline.further_steps(used) > 0)
}

struct Renaming<'a> {
    outline: Outline<'a>,
    fates: FxHashMap<usize, Fate>,
    is_revised: bool,
}

impl Renaming<'_> {
    fn rebuild(&self, index: usize) -> Object {
        let mut object = self.outline[index].with_children(self.children(index));
        if let Some(target) = self.outline.target(index)
            && matches!(self.fates.get(&target), Some(Fate::Free | Fate::Recursive | Fate::Piped))
            && let (Head::Path(path), Some(handle)) = (&mut object.head, &self.outline[target].handle)
        {
            path.steps[0] = Step { name: handle.clone(), ..path.steps[0] };
        }
        match self.fates.get(&index) {
            Some(Fate::Free | Fate::Recursive) => {
                object.label = object.handle.clone().map(|name| Label { name, kind: LabelKind::Handle });
            }
            Some(Fate::Dropped) => object.handle = None,
            _ => {}
        }
        object
    }

    fn children(&self, parent: usize) -> Vec<Object> {
        let outline = &self.outline;
        let is_recursive = |index: &usize| self.fates.get(index) == Some(&Fate::Recursive);
        let last_recursive = outline.children(parent).filter(is_recursive).last();
        let mut children = Vec::with_capacity(outline[parent].children.len());
        let mut waiting: FxHashMap<usize, Vec<Object>> = FxHashMap::default();
        for child in outline.children(parent) {
            let mut object = self.rebuild(child);
            let called = outline.target(child).filter(|target| {
                is_recursive(target) && outline.parent(*target) == parent && outline.is_applied(child)
            });
            match called.filter(|_| !is_recursive(&child)) {
                Some(target) if target > child => {
                    waiting.entry(target).or_default().push(Object { piped: true, ..object });
                    continue;
                }
                Some(target) if self.is_revised || Some(target) == last_recursive => {
                    object.piped |= outline.adjacent(target, child)
                }
                _ => {}
            }
            children.push(object);
            children.extend(waiting.remove(&child).into_iter().flatten());
        }
        children
    }
}
