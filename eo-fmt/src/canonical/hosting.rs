//! Moves each private attribute that is left into one of its uses, its host, where it keeps its
//! `>>`. The other uses go by its handle.

use eo_syntax::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::Outline;
use super::spelling::rank;
use crate::objects::{Head, LabelKind, Object, Place};

/// Attributes that are `pinned` get no host. With `as_printed`, the first use is the one that will be
/// printed first; without, the one that was written first.
pub(super) fn host(top: &Object, pinned: Option<&FxHashSet<Name>>, as_printed: bool) -> Object {
    let outline = Outline::new(top);
    let mut hosts = FxHashMap::default();
    // The attribute of the same formation that each hosted attribute is written inside.
    let mut inside: FxHashMap<usize, usize> = FxHashMap::default();
    for &attr in outline.attributes.iter().filter(|&&attr| can_move(&outline[attr])) {
        if pinned.zip(outline[attr].name()).is_some_and(|(pinned, name)| pinned.contains(name)) {
            continue;
        }
        let Some(host) = find_host(&outline, attr, as_printed) else { continue };
        let sibling = sibling_around(&outline, attr, host);
        if std::iter::successors(Some(sibling), |outer| inside.get(outer).copied()).all(|outer| outer != attr)
        {
            inside.insert(attr, sibling);
            hosts.insert(attr, host);
        }
    }
    Hosting { outline, hosts }.rebuild(0)
}

fn can_move(attr: &Object) -> bool {
    (attr.label_kind() == Some(LabelKind::Generated) || attr.is_formation()) && !attr.piped && !attr.is_free()
}

/// A value with a handle that is neither a formation nor a constant.
fn is_plain_handle(attr: &Object) -> bool {
    attr.handle.is_some() && !attr.is_formation() && !attr.constant
}

/// The attribute of the same formation as `attr` that `used` is written in.
fn sibling_around(outline: &Outline, attr: usize, used: usize) -> usize {
    let ancestors = std::iter::successors(Some(used), |&inner| Some(outline.parent(inner)));
    ancestors.take_while(|&inner| inner != outline.parent(attr)).last().unwrap_or(used)
}

fn find_host(outline: &Outline, attr: usize, as_printed: bool) -> Option<usize> {
    let written = || outline.uses(attr).filter(|&used| outline.same_scope(used, attr));
    let mut ordered: Vec<usize> = written().collect();
    if as_printed && !outline[outline.parent(attr)].children.iter().any(|sibling| sibling.piped) {
        ordered.sort_by_key(|&used| rank(&outline[sibling_around(outline, attr, used)]));
    }
    let near = || ordered.iter().copied();
    let bare = near().find(|&used| {
        outline.further_steps(used) == 0 && !outline.is_applied(used) && !outline[used].constant
    });
    let receiver = near()
        .filter(|&used| outline.further_steps(used) > 0)
        .min_by_key(|&used| outline.further_steps(used));
    let object = &outline[attr];
    let direct = if is_plain_handle(object) { receiver.or(bare) } else { bare.or(receiver) };
    direct.or_else(|| {
        let call = written().find(|&used| outline.is_applied(used) && outline[used].label.is_none())?;
        let worth_moving = outline.is_receiver(call) || is_block(object) || object.handle.is_none();
        let can_pipe = object.is_formation() && !object.constant && outline[call].binding.is_none();
        (can_pipe && worth_moving).then_some(call)
    })
}

/// A formation that is more than a decoratee with plain arguments.
fn is_block(formation: &Object) -> bool {
    let mut body = formation.children.iter().filter(|attr| !attr.is_free());
    match (body.next(), body.next()) {
        (Some(only), None) if only.name().is_some_and(|name| name == "@") => {
            only.children.iter().any(|arg| !arg.children.is_empty())
        }
        _ => true,
    }
}

struct Hosting<'a> {
    outline: Outline<'a>,
    hosts: FxHashMap<usize, usize>,
}

impl Hosting<'_> {
    fn rebuild(&self, index: usize) -> Object {
        let outline = &self.outline;
        let mut children = Vec::with_capacity(outline[index].children.len());
        for child in outline.children(index).filter(|child| !self.hosts.contains_key(child)) {
            if let Some(attr) = self.guest(child).filter(|_| outline.is_applied(child)) {
                children.push(self.rebuild(attr));
            }
            children.push(self.rebuild(child));
        }
        let mut object = outline[index].with_children(children);
        match (self.guest(index), outline.target(index)) {
            (Some(_), _) if outline.is_applied(index) => object.piped = true,
            (Some(attr), _) => return self.merge(object, attr),
            (None, Some(attr)) if can_move(&outline[attr]) => {
                if let (Head::Path(path), Some(handle)) = (&mut object.head, &outline[attr].handle) {
                    path.steps[0].name = handle.clone();
                }
            }
            _ => {}
        }
        object
    }

    fn guest(&self, index: usize) -> Option<usize> {
        self.outline.target(index).filter(|attr| self.hosts.get(attr) == Some(&index))
    }

    /// The host with the attribute in place of the first step of its path.
    fn merge(&self, host: Object, guest: usize) -> Object {
        let mut attr = self.rebuild(guest);
        let steps = match &host.head {
            Head::Path(path) => &path.steps[1..],
            _ => &[],
        };
        let Some((last, between)) = steps.split_last() else {
            let has_one_use =
                self.outline.uses(guest).count() + self.outline.self_references(guest).count() == 1;
            if !attr.is_formation() && attr.handle.is_none() && has_one_use {
                attr.label = None;
            }
            return Object { binding: host.binding, ..attr };
        };
        let receiver = between.iter().fold(attr, |receiver, step| {
            Object::new(Head::Dispatch(step.clone()), vec![receiver], Place::Nowhere)
        });
        let head = Head::Dispatch(last.clone());
        Object {
            head,
            piped: false,
            children: std::iter::once(receiver).chain(host.children).collect(),
            ..host
        }
    }
}
