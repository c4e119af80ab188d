//! Cuts a large file into parts that keep their identity through edits, and fingerprints each.
//!
//! A part is one attribute with all that is inside it. A large formation is a *container*: its own
//! part has only its head and its free attributes, and each other attribute is a part in turn.

use std::cell::{Cell, RefCell};
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Range;

use eo_syntax::{AttrId, AttrKind, Expr, ExprId, Module};
use foldhash::quality::FixedState;
use la_arena::Idx;
use rustc_hash::{FxHashMap, FxHashSet};

use super::guards::{Guards, is_test_file};
use super::layout::Layouts;
use crate::names::{Names, Resolution};

/// A smaller file, in expressions, is checked whole. The unit tests take every file for a large one.
pub(super) const LARGE_FILE: usize = if cfg!(test) { 64 } else { 4096 };
/// Each section works out again what it uses of the others, so their number is bounded.
const SECTIONS: usize = 64;

/// Names a part by the names that lead to it, whether or not it exists.
pub(super) type Key = u64;

/// A place in a part, which edits of other parts do not move.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Address(Key, u32);

pub(super) struct Parts {
    /// In order of position, a container before its members.
    parts: Vec<Part>,
    by_key: FxHashMap<Key, u32>,
    /// For each container, under a key of its own, the fingerprint of the list of its members.
    lists: FxHashMap<Key, u64>,
    exprs: Order<Expr>,
    attrs: Order<eo_syntax::Attr>,
}

struct Part {
    key: Key,
    fingerprint: u64,
    /// Where its expressions and its attributes start in their orders.
    exprs: u32,
    attrs: u32,
    is_container: bool,
}

/// Expressions or attributes, part after part.
struct Order<T> {
    items: Vec<Idx<T>>,
    /// By id: the part and the place in `items`.
    places: Vec<(u32, u32)>,
}

impl<T> Order<T> {
    fn new(count: usize) -> Order<T> {
        Order { items: Vec::with_capacity(count), places: vec![(0, 0); count] }
    }

    fn push(&mut self, item: Idx<T>, part: usize) {
        self.places[index(item)] = (part as u32, self.items.len() as u32);
        self.items.push(item);
    }

    fn part(&self, item: Idx<T>) -> usize {
        self.places[index(item)].0 as usize
    }
}

pub(super) fn index<T>(id: Idx<T>) -> usize {
    id.into_raw().into_u32() as usize
}

fn hash(value: impl Hash) -> u64 {
    FixedState::default().hash_one(value)
}

/// `kind` tells plain attributes, which are 0, from tests and anonymous ones.
fn member_key(container: Key, name: &str, kind: u8) -> Key {
    hash((container, name, kind))
}

fn list_key(container: Key) -> Key {
    hash(container)
}

impl Parts {
    pub fn new(module: &Module, names: &Names, layouts: &Layouts, guards: &Guards) -> Parts {
        let mut parts = Parts {
            parts: Vec::new(),
            by_key: FxHashMap::with_capacity_and_hasher(module.attrs.len() / 4, Default::default()),
            lists: FxHashMap::default(),
            exprs: Order::new(module.exprs.len()),
            attrs: Order::new(module.attrs.len()),
        };
        parts.cut(module);
        let aliases: Vec<_> = names.aliases().iter().map(|alias| (&alias.name, &alias.path)).collect();
        let head = hash((aliases, is_test_file(module)));
        for part in 0..parts.parts.len() {
            let mut hasher = FixedState::with_seed(head).build_hasher();
            for &id in parts.exprs_in(part..part + 1) {
                parts.hash_expr(id, module, names, layouts, &mut hasher);
                hasher.write_u8(guards.of(id));
            }
            parts
                .attrs_in(part..part + 1)
                .iter()
                .for_each(|&attr| hash_attr(&module.attrs[attr], &mut hasher));
            parts.parts[part].fingerprint = hasher.finish();
        }
        parts
    }

    fn cut(&mut self, module: &Module) {
        let largest = self.section_size();
        let mut pending: Vec<(Key, Option<AttrId>, ExprId)> = vec![(0, None, module.root)];
        let mut inside = Vec::new();
        let mut repeats: FxHashMap<Key, u32> = FxHashMap::default();
        while let Some((mut key, attr, value)) = pending.pop() {
            let part = self.parts.len();
            if self.by_key.contains_key(&key) {
                key = hash((key, *repeats.entry(key).and_modify(|count| *count += 1).or_default()));
            }
            self.by_key.insert(key, part as u32);
            let (exprs, attrs) = (self.exprs.items.len(), self.attrs.items.len());
            let may_split = module.formation(value).is_some();
            let mut is_container = attr.is_none();
            attr.into_iter().for_each(|attr| self.attrs.push(attr, part));
            inside.push(value);
            while let Some(id) = inside.pop() {
                self.exprs.push(id, part);
                is_container |= may_split && self.exprs.items.len() + inside.len() > exprs + largest;
                if is_container {
                    break;
                }
                module.attrs_of(id).iter().for_each(|&attr| self.attrs.push(attr, part));
                module.for_each_child(id, |child| inside.push(child));
            }
            self.parts.push(Part {
                key,
                fingerprint: 0,
                exprs: exprs as u32,
                attrs: attrs as u32,
                is_container,
            });
            if !is_container {
                continue;
            }
            inside.clear();
            self.exprs.items.truncate(exprs + 1);
            self.attrs.items.truncate(attrs + usize::from(attr.is_some()));
            let first = pending.len();
            for &member in module.attrs_of(value) {
                let declared = &module.attrs[member];
                let name = declared.written_name().map_or("", |name| name);
                let kind = u8::from(declared.is_test()) + 2 * u8::from(declared.anonymous);
                match declared.value() {
                    Some(value) => pending.push((member_key(key, name, kind), Some(member), value)),
                    None => self.attrs.push(member, part),
                }
            }
            let members = pending[first..].iter().fold(0, |list, member| hash((list, member.0)));
            self.lists.insert(list_key(key), members);
            pending[first..].reverse();
        }
    }

    /// Hashes all that the engine can read of one expression, but no id, since ids shift.
    fn hash_expr(
        &self,
        id: ExprId,
        module: &Module,
        names: &Names,
        layouts: &Layouts,
        hasher: &mut impl Hasher,
    ) {
        let (expr, part) = (&module.exprs[id], &self.parts[self.exprs.part(id)]);
        // Findings are sorted by id, so the order of the ids within the part counts.
        let offset = index(id).wrapping_sub(index(self.exprs.items[part.exprs as usize]));
        (std::mem::discriminant(expr), offset).hash(hasher);
        match expr {
            Expr::Formation(formation) => {
                let layout = &layouts[id];
                (&formation.atom, formation.incomplete, &layout.path, layout.has_package).hash(hasher);
                (
                    layout.is_function,
                    layout.is_private,
                    layout.reads_parent,
                    layout.decoratee.is_some(),
                    part.is_container,
                )
                    .hash(hasher);
                hasher.write_usize(if part.is_container { layout.free } else { formation.attrs.len() });
            }
            Expr::Apply { args, .. } | Expr::Tuple(args) => {
                hasher.write_usize(args.len());
                args.iter().for_each(|arg| (&arg.binding, arg.spread).hash(hasher));
            }
            Expr::Dispatch { name, fragile, .. } => (name, fragile).hash(hasher),
            Expr::Data(literal) => literal.hash(hasher),
            _ => {}
        }
        match names.resolution(id) {
            Some(&Resolution::Attr { attr, hops }) => (1, self.attr_address(attr), hops).hash(hasher),
            Some(Resolution::Global(path)) => (2, path).hash(hasher),
            Some(Resolution::Unknown(_)) => 3.hash(hasher),
            None => 0.hash(hasher),
        }
    }

    /// A power of two, so that it stays the same through nearly all edits.
    fn section_size(&self) -> usize {
        (self.exprs.places.len().next_power_of_two() / SECTIONS).max(LARGE_FILE / 8)
    }

    /// Runs of parts to be checked together. Whether a part starts one depends on that part alone,
    /// so an edit moves no other boundary.
    pub fn sections(&self) -> Vec<Range<usize>> {
        let is_start = |&part: &usize| {
            part == 0
                || self.parts[part].key as usize % self.section_size() < self.exprs_in(part..part + 1).len()
        };
        let starts: Vec<usize> = (0..self.parts.len()).filter(is_start).chain([self.parts.len()]).collect();
        starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }

    pub fn key(&self, part: usize) -> Key {
        self.parts[part].key
    }

    pub fn find(&self, key: Key) -> usize {
        self.by_key[&key] as usize
    }

    /// Changes when one of these parts changes, comes, goes, or passes another.
    pub fn fingerprint(&self, keys: &[Key]) -> u64 {
        let mut hasher = FixedState::default().build_hasher();
        let mut previous = None;
        for key in keys {
            let part = self.by_key.get(key);
            let content =
                part.map(|&part| &self.parts[part as usize].fingerprint).or_else(|| self.lists.get(key));
            (content, std::mem::replace(&mut previous, part) < part).hash(&mut hasher);
        }
        hasher.finish()
    }

    pub fn exprs_in(&self, parts: Range<usize>) -> &[ExprId] {
        let start =
            |part| self.parts.get(part).map_or(self.exprs.items.len(), |part: &Part| part.exprs as usize);
        &self.exprs.items[start(parts.start)..start(parts.end)]
    }

    pub fn attrs_in(&self, parts: Range<usize>) -> &[AttrId] {
        let start =
            |part| self.parts.get(part).map_or(self.attrs.items.len(), |part: &Part| part.attrs as usize);
        &self.attrs.items[start(parts.start)..start(parts.end)]
    }

    pub fn expr_address(&self, id: ExprId) -> Address {
        let (part, place) = self.exprs.places[index(id)];
        Address(self.parts[part as usize].key, place - self.parts[part as usize].exprs)
    }

    pub fn attr_address(&self, id: AttrId) -> Address {
        let (part, place) = self.attrs.places[index(id)];
        Address(self.parts[part as usize].key, place - self.parts[part as usize].attrs)
    }

    pub fn expr_at(&self, Address(key, offset): Address) -> ExprId {
        self.exprs.items[(self.parts[self.find(key)].exprs + offset) as usize]
    }

    pub fn attr_at(&self, Address(key, offset): Address) -> AttrId {
        self.attrs.items[(self.parts[self.find(key)].attrs + offset) as usize]
    }
}

fn hash_attr(attr: &eo_syntax::Attr, hasher: &mut impl Hasher) {
    (attr.written_name(), attr.anonymous, std::mem::discriminant(&attr.kind)).hash(hasher);
    match &attr.kind {
        AttrKind::Free { varargs, annotation } => (varargs, annotation).hash(hasher),
        AttrKind::Bound { constant: flag, .. } | AttrKind::Test { must_fail: flag, .. } => flag.hash(hasher),
    }
}

/// The section that a run checks, and a record of what else it has read of the file.
pub(super) struct Reads<'a> {
    parts: &'a Parts,
    section: Range<usize>,
    is_read: Vec<Cell<bool>>,
    /// Names that were looked for in containers, and lists of members.
    sought: RefCell<FxHashSet<Key>>,
}

impl<'a> Reads<'a> {
    pub fn new(parts: &'a Parts, section: Range<usize>) -> Reads<'a> {
        let is_read = (0..parts.parts.len()).map(|part| Cell::new(section.contains(&part))).collect();
        Reads { parts, section, is_read, sought: RefCell::default() }
    }

    /// Notes the read, and tells whether the expression is of the section.
    pub fn expr(&self, id: ExprId) -> bool {
        self.part(self.parts.exprs.part(id))
    }

    /// Notes the read, and tells whether the attribute is of the section.
    pub fn attr(&self, id: AttrId) -> bool {
        self.part(self.parts.attrs.part(id))
    }

    fn part(&self, part: usize) -> bool {
        self.is_read[part].set(true);
        self.section.contains(&part)
    }

    /// Notes a look for one member of a formation, or with `None` for all of them.
    pub fn members(&self, formation: ExprId, name: Option<&str>) {
        let part = &self.parts.parts[self.parts.exprs.part(formation)];
        if part.is_container {
            let key = name.map_or(list_key(part.key), |name| member_key(part.key, name, 0));
            self.sought.borrow_mut().insert(key);
        }
    }

    pub fn keys(self) -> Vec<Key> {
        let read = self.parts.parts.iter().zip(&self.is_read).filter(|(_, is_read)| is_read.get());
        let mut sought: Vec<Key> = self.sought.into_inner().into_iter().collect();
        // In order of position, as `Parts::fingerprint` expects them to stay.
        sought.sort_unstable_by_key(|key| (self.parts.by_key.get(key), *key));
        read.map(|(part, _)| part.key).chain(sought).collect()
    }
}
