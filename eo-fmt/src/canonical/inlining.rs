//! Writes the values of private attributes in place of their uses, where nothing is lost by it.

use eo_syntax::{Binding, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::Outline;
use crate::objects::{Head, LabelKind, Object, Step};

/// With `folds_aliases`, a private attribute that only renames another takes its value.
pub(super) fn inline(top: &Object, mut pinned: FxHashSet<Name>, folds_aliases: bool) -> Object {
    let outline = Outline::new(top);
    loop {
        let movable = outline.attributes.iter().filter(|&&attr| {
            outline[attr].label_kind() == Some(LabelKind::Generated) && !outline[attr].is_free()
        });
        let plans = movable.map(|&attr| (attr, Plan::new(&outline, attr, &pinned))).collect();
        let mut inliner =
            Inliner { outline: &outline, plans, stranded: Vec::new(), open: Vec::new(), folds_aliases };
        let result = inliner.copy(0);
        let before = pinned.len();
        pinned.extend(inliner.stranded.iter().filter_map(|&attr| outline[attr].name().cloned()));
        if pinned.len() == before {
            return result;
        }
    }
}

#[derive(Clone, Copy)]
struct Plan {
    /// Its value replaces the references that take no further step.
    replaces: bool,
    /// It is still an attribute afterwards.
    stays: bool,
}

impl Plan {
    fn new(outline: &Outline, attr: usize, pinned: &FxHashSet<Name>) -> Self {
        let object = &outline[attr];
        let uses: Vec<usize> = outline.uses(attr).collect();
        let is_constant = object.constant_value().is_some();
        let refers_to_private = || {
            outline.subtree(attr).skip(1).any(|inner| {
                matches!(&outline[inner].head, Head::Path(path) if path.steps.iter().any(Step::is_generated))
            })
        };
        let replaces = !(object.name().is_some_and(|name| pinned.contains(name))
            || outline.is_recursive(attr)
            || is_constant && refers_to_private()
            || uses.len() > 1 && (object.is_formation() || !object.children.is_empty())
            || outline.is_reapplied(attr));
        let applied_in_place = |&used: &usize| {
            outline.is_applied(used)
                && (outline.adjacent(attr, used)
                    || is_positional(outline, used)
                    || !outline.same_scope(used, attr))
        };
        let stays = !replaces
            || uses.is_empty()
            || uses.iter().any(|&used| outline.further_steps(used) > 0)
            || object.is_formation() && uses.iter().any(applied_in_place);
        Plan { replaces, stays }
    }
}

/// An argument of an application that is not bound by name.
fn is_positional(outline: &Outline, index: usize) -> bool {
    !matches!(outline[outline.parent(index)].head, Head::Formation { .. } | Head::Tuple)
        && !outline.is_receiver(index)
        && !matches!(outline[index].binding, Some(Binding::Name(_)))
}

struct Inliner<'a> {
    outline: &'a Outline<'a>,
    plans: FxHashMap<usize, Plan>,
    /// Attributes that are gone though a reference to them is left.
    stranded: Vec<usize>,
    /// The attributes whose values are being written.
    open: Vec<usize>,
    folds_aliases: bool,
}

impl Inliner<'_> {
    /// The object with its own head as it is.
    fn copy(&mut self, index: usize) -> Object {
        let outline = self.outline;
        let gone = |target: &usize| self.plans.get(target).is_some_and(|plan| !plan.stays);
        self.stranded.extend(outline.target(index).filter(gone));
        outline[index].with_children(self.children(index))
    }

    fn value(&mut self, attr: usize, index: usize) -> Object {
        self.open.push(attr);
        let object = self.copy(index);
        self.open.pop();
        object
    }

    fn children(&mut self, parent: usize) -> Vec<Object> {
        let outline = self.outline;
        let mut children = Vec::with_capacity(outline[parent].children.len());
        for child in outline.children(parent) {
            let replaced = outline.target(child).filter(|target| {
                outline.further_steps(child) == 0
                    && self.plans.get(target).is_some_and(|plan| plan.replaces)
                    && !self.open.contains(target)
            });
            match (self.plans.get(&child), replaced) {
                (Some(plan), _) if !plan.stays => {}
                (None, Some(target)) => self.replace(child, target, &mut children),
                (Some(_), Some(target))
                    if self.folds_aliases
                        && !self.plans[&target].stays
                        && !outline[target].is_formation() =>
                {
                    self.replace(child, target, &mut children);
                    children
                        .last_mut()
                        .into_iter()
                        .for_each(|folded| folded.handle = outline[child].handle.clone());
                }
                _ => children.push(self.copy(child)),
            }
        }
        children
    }

    fn replace(&mut self, reference: usize, target: usize, out: &mut Vec<Object>) {
        let outline = self.outline;
        let used = &outline[reference];
        if outline[target].is_formation() && outline.is_applied(reference) {
            let moves = !self.plans[&target].stays;
            if moves && used.binding.is_some() {
                self.stranded.push(target);
            } else if moves {
                out.push(self.value(target, target));
            }
            let piped = used.piped || moves || outline.adjacent(target, reference);
            out.push(Object { piped, ..used.with_children(self.children(reference)) });
            return;
        }
        let mut object = self.value(target, self.aliased(target));
        if !outline[target].is_formation() {
            object.label = used.label.clone();
            object.handle = None;
        }
        object.binding = used.binding.clone();
        if !object.children.is_empty() && !used.children.is_empty() {
            self.stranded.push(target);
        }
        object.children.append(&mut self.children(reference));
        out.push(object);
    }

    /// The end of a chain of attributes that only give each other a new name.
    fn aliased(&self, attr: usize) -> usize {
        let outline = self.outline;
        let next = |&alias: &usize| {
            outline.target(alias).filter(|target| {
                let shared_constant = outline[*target].constant_value().is_some()
                    && self.plans.get(target).is_some_and(|plan| plan.stays);
                outline.further_steps(alias) == 0
                    && outline[alias].children.is_empty()
                    && self.plans.contains_key(target)
                    && !outline[*target].is_formation()
                    && !shared_constant
            })
        };
        std::iter::successors(Some(attr), next).take(outline.attributes.len() + 1).last().unwrap_or(attr)
    }
}
