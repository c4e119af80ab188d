//! A flat view of a tree that knows where each private attribute is and what refers to it.

use eo_syntax::{ExprId, Name};
use rustc_hash::FxHashMap;

use crate::objects::{Head, Object, Path, Root};

/// The objects of a tree in source order. An object is known by its index.
pub(super) struct Outline<'a> {
    entries: Vec<Entry<'a>>,
    /// The private attributes of formations.
    pub attributes: Vec<usize>,
    references: FxHashMap<usize, Vec<usize>>,
    /// The paths that end in a private attribute after other steps, as `outer.handle` does.
    indirect: FxHashMap<&'a Name, Vec<usize>>,
}

struct Entry<'a> {
    object: &'a Object,
    parent: usize,
    /// The nearest formation around it.
    scope: usize,
    /// The index after its last descendant.
    end: usize,
    /// The private attribute that its path starts with.
    target: Option<usize>,
}

impl<'a> Outline<'a> {
    pub fn new(top: &'a Object) -> Self {
        let mut outline = Outline {
            entries: Vec::new(),
            attributes: Vec::new(),
            references: FxHashMap::default(),
            indirect: FxHashMap::default(),
        };
        outline.add(top, 0, 0);
        let declared: FxHashMap<(ExprId, &'a Name), usize> = outline
            .attributes
            .iter()
            .filter_map(|&attr| {
                Some(((outline[outline.parent(attr)].scope()?, outline.entries[attr].object.name()?), attr))
            })
            .collect();
        for (index, entry) in outline.entries.iter_mut().enumerate() {
            if let Head::Path(Path { root: Root::Scope(scope), steps }) = &entry.object.head
                && let Some(&attr) = steps.first().and_then(|step| declared.get(&(*scope, &step.name)))
            {
                entry.target = Some(attr);
                outline.references.entry(attr).or_default().push(index);
            }
        }
        outline
    }

    fn add(&mut self, object: &'a Object, parent: usize, scope: usize) {
        let index = self.entries.len();
        self.entries.push(Entry { object, parent, scope, end: 0, target: None });
        if index > 0 && object.is_private() && self[parent].is_formation() {
            self.attributes.push(index);
        }
        if let Head::Path(Path { steps, .. }) = &object.head
            && let [_, .., last] = steps.as_slice()
            && last.is_generated()
        {
            self.indirect.entry(&last.name).or_default().push(index);
        }
        for child in &object.children {
            self.add(child, index, if object.is_formation() { index } else { scope });
        }
        self.entries[index].end = self.entries.len();
    }

    pub fn parent(&self, index: usize) -> usize {
        self.entries[index].parent
    }

    pub fn target(&self, index: usize) -> Option<usize> {
        self.entries[index].target
    }

    pub fn children(&self, index: usize) -> impl Iterator<Item = usize> {
        let inside = move |child: usize| Some(child).filter(|&child| child < self.entries[index].end);
        std::iter::successors(inside(index + 1), move |&child| inside(self.entries[child].end))
    }

    /// The object and all that is in it.
    pub fn subtree(&self, index: usize) -> std::ops::Range<usize> {
        index..self.entries[index].end
    }

    /// Whether `second` is the sibling right after `first`.
    pub fn adjacent(&self, first: usize, second: usize) -> bool {
        self.entries[first].end == second && self.parent(first) == self.parent(second)
    }

    /// Whether no other formation stands between the reference and the attribute's own.
    pub fn same_scope(&self, reference: usize, attr: usize) -> bool {
        self.entries[reference].scope == self.parent(attr)
    }

    pub fn is_receiver(&self, index: usize) -> bool {
        self.parent(index) + 1 == index && matches!(self[self.parent(index)].head, Head::Dispatch(_))
    }

    /// How many steps a reference takes after the attribute.
    pub fn further_steps(&self, reference: usize) -> usize {
        match &self[reference].head {
            Head::Path(path) => path.steps.len().saturating_sub(1),
            _ => 0,
        }
    }

    /// A reference to the attribute itself that gives it arguments or another name.
    pub fn is_applied(&self, reference: usize) -> bool {
        let object = &self[reference];
        self.further_steps(reference) == 0 && (!object.children.is_empty() || object.label.is_some())
    }

    /// The references from outside the attribute.
    pub fn uses(&self, attr: usize) -> impl Iterator<Item = usize> {
        self.all_references(attr).filter(move |reference| !self.subtree(attr).contains(reference))
    }

    /// The references from the attribute to itself.
    pub fn self_references(&self, attr: usize) -> impl Iterator<Item = usize> {
        self.all_references(attr).filter(move |reference| self.subtree(attr).contains(reference))
    }

    pub fn is_recursive(&self, attr: usize) -> bool {
        let indirect = self[attr].name().and_then(|name| self.indirect.get(name));
        self.self_references(attr).any(|reference| reference != attr && self.further_steps(reference) == 0)
            || indirect.is_some_and(|references| {
                references.iter().any(|reference| self.subtree(attr).contains(reference))
            })
    }

    /// An application that one of its uses gives more arguments.
    pub fn is_reapplied(&self, attr: usize) -> bool {
        let object = &self[attr];
        !object.is_formation()
            && !object.children.is_empty()
            && self.uses(attr).any(|used| self.further_steps(used) == 0 && !self[used].children.is_empty())
    }

    fn all_references(&self, attr: usize) -> impl Iterator<Item = usize> {
        self.references.get(&attr).into_iter().flatten().copied()
    }
}

impl std::ops::Index<usize> for Outline<'_> {
    type Output = Object;

    fn index(&self, index: usize) -> &Object {
        self.entries[index].object
    }
}
