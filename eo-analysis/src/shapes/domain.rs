//! Shapes: objects, sets of them, and faults. All are interned, so equal shapes have equal ids.

use std::hash::Hash;
use std::ops::{BitOr, Index};

use eo_syntax::{AttrId, ExprId};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::sorts::{Sort, Spelling};
use crate::library::signature::{Need, Roles};

/// A file that the engine has opened.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct UnitId(pub u32);

/// An expression of some file.
pub(super) type Site = (UnitId, ExprId);

/// The checked file.
pub(super) const HOME: UnitId = UnitId(0);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct ObjectId(u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct ValueId(u32);

/// A formation, with what its free attributes hold.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Object {
    pub unit: UnitId,
    pub formation: ExprId,
    /// The object around it; none around a file.
    pub parent: Option<ObjectId>,
    pub slots: SmallVec<[Slot; 4]>,
    pub content: Content,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Unbound,
    /// Whatever any caller may or may not have given.
    Any,
    /// A declared receiver that no argument has set, and so the object around.
    Parent,
    Bound(ValueId),
}

/// What an object holds beside its attributes.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Content {
    Nothing,
    /// It is data, whatever its decoratee.
    Data,
    /// A literal number that picks an element.
    Position(i32),
    /// A literal number that is not whole.
    Fraction,
    /// A literal string.
    Text(Spelling),
    /// Bytes that were taken from data of that sort.
    Encoded(Sort),
    Elements(Box<[ValueId]>, Extent),
    /// Each key of a map with its value, or as a value what a cell starts with.
    Holds(Box<[[ValueId; 2]]>),
}

impl Content {
    pub fn is_datum(&self) -> bool {
        !matches!(self, Content::Nothing | Content::Elements(..) | Content::Holds(_))
    }
}

/// How well a tuple's elements are known.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Extent {
    /// These, in this order.
    Exactly,
    /// Each of these, in some order.
    EachOf,
    /// Some of these.
    SomeOf,
}

impl Extent {
    /// The faults of going through a tuple, from those of each element.
    pub fn faults(self, each: Vec<Vec<Fault>>) -> Vec<Fault> {
        if self != Extent::SomeOf {
            return each.concat();
        }
        // Where only some of the elements may be there, the fault of one says nothing.
        let common = Value::either(each.into_iter().map(Value::failing), true);
        common.faults.into_iter().map(Fault::doubted).collect()
    }
}

/// What an expression can be, and how reading it can fail.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Value {
    pub choices: SmallVec<[Choice; 2]>,
    pub flags: Flags,
    pub faults: Vec<Fault>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Choice {
    pub object: ObjectId,
    /// Known only while blame is traced.
    pub via: Option<Route>,
}

/// The arguments of the checked file by which an object came. A receiver counts as one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Route {
    pub first: ExprId,
    pub last: ExprId,
}

impl Route {
    pub fn then(earlier: Option<Route>, later: Option<Route>) -> Option<Route> {
        earlier.zip(later).map(|(earlier, later)| Route { last: later.last, ..earlier }).or(earlier).or(later)
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Flags(u8);

impl Flags {
    /// It may also be something else.
    pub const UNKNOWN: Flags = Flags(1);
    /// Some of the choices may be impossible, so a fault of only some of them means nothing.
    pub const LOOSE: Flags = Flags(2);
    /// A call has been replaced by its result, which lacks the call's own attributes.
    pub const SIMPLIFIED: Flags = Flags(4);

    pub fn has(self, flag: Flags) -> bool {
        self.0 & flag.0 != 0
    }
}

impl BitOr for Flags {
    type Output = Flags;

    fn bitor(self, other: Flags) -> Flags {
        Flags(self.0 | other.0)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Fault {
    pub kind: FaultKind,
    /// The expression that fails.
    pub site: Site,
    /// The object that does not fit there.
    pub culprit: Choice,
    /// On every path, not only on some.
    pub certain: bool,
    /// Other objects that reach the site do fit it.
    pub partial: bool,
    /// Correct programs have it on the paths that they do not take, as they have a fallback left out.
    pub is_excusable: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum FaultKind {
    Missing,
    /// The argument at that place has no free attribute to take it.
    Surplus(u32),
    UnknownBinding(u32),
    Rebound(u32),
    Unbound(AttrId),
    NotDataizable,
    /// The library is given data of another sort than it needs.
    Unmet(Need),
    /// So is the placeholder at `index` in the format that has that hash.
    Placeholder {
        format: u32,
        index: u32,
        need: Need,
    },
    /// A map or a cell is given data of another sort than it holds.
    Unlike(Need),
    /// Data is compared with data of another sort.
    Incomparable(Need),
    BadFormat,
    FewValues,
    /// A body does not take what the library gives it.
    Body(Roles),
    /// A tuple has no element at that position, or a map no such key.
    OutOfRange,
}

impl FaultKind {
    /// Whether it lies in the sort or the spelling of some data.
    pub fn is_of_data(self) -> bool {
        matches!(self, FaultKind::Unmet(_) | FaultKind::Placeholder { .. } | FaultKind::Unlike(_))
    }
}

/// More choices than this are not worth telling apart.
const MAX_CHOICES: usize = 12;
const MAX_FAULTS: usize = 12;

impl Value {
    pub fn unknown() -> Value {
        Value { flags: Flags::UNKNOWN, ..Value::default() }
    }

    pub fn of(object: ObjectId) -> Value {
        Value { choices: smallvec::smallvec![Choice { object, via: None }], ..Value::default() }
    }

    pub fn failing(faults: Vec<Fault>) -> Value {
        Value { faults, ..Value::default() }
    }

    pub fn is_unknown(&self) -> bool {
        self.flags.has(Flags::UNKNOWN)
    }

    pub fn flagged(mut self, flags: Flags) -> Value {
        self.flags = self.flags | flags;
        self
    }

    /// Adds faults that happen on the way to this value.
    pub fn after(mut self, faults: &[Fault]) -> Value {
        faults.iter().for_each(|&fault| add_fault(&mut self.faults, fault));
        self
    }

    /// Says that the choices went on by that route.
    pub fn via(mut self, via: Option<Route>) -> Value {
        if via.is_some() {
            self.choices.iter_mut().for_each(|choice| choice.via = Route::then(choice.via, via));
        }
        self
    }

    /// One of `values`. A fault stays certain only if all of them have it. With `loose`, some of
    /// them may be impossible, and only such faults stay at all.
    pub fn either(values: impl IntoIterator<Item = Value>, loose: bool) -> Value {
        let mut values = values.into_iter();
        let mut all = values.next().unwrap_or_default();
        for value in values {
            if loose {
                all.faults.retain(|fault| value.faults.iter().any(|other| other.is_like(fault)));
                all.flags = all.flags | Flags::LOOSE;
            }
            for fault in &mut all.faults {
                fault.certain &= value.faults.iter().any(|other| other.certain && other.is_like(fault));
            }
            if !loose {
                value
                    .faults
                    .iter()
                    .for_each(|&fault| add_fault(&mut all.faults, Fault { certain: false, ..fault }));
            }
            all.flags = all.flags | value.flags;
            all.choices.extend(value.choices);
            all.choices.sort_unstable();
            all.choices.dedup();
        }
        if all.choices.len() > MAX_CHOICES {
            all.choices.truncate(MAX_CHOICES);
            all.flags = all.flags | Flags::UNKNOWN | Flags::LOOSE;
        }
        all
    }
}

impl Fault {
    pub fn new(kind: FaultKind, site: Site, culprit: Choice) -> Fault {
        Fault { kind, site, culprit, certain: true, partial: false, is_excusable: false }
    }

    /// The same fault, on only some paths.
    pub fn doubted(self) -> Fault {
        Fault { certain: false, ..self }
    }

    fn is_like(&self, other: &Fault) -> bool {
        (self.kind, self.site) == (other.kind, other.site)
    }

    /// Whether it comes only of dataizing an object, which its user may never do.
    pub fn needs_demand(&self) -> bool {
        matches!(self.kind, FaultKind::Unbound(_) | FaultKind::NotDataizable)
    }
}

pub(super) fn add_fault(faults: &mut Vec<Fault>, fault: Fault) {
    if fault.is_excusable && !fault.certain {
        return;
    }
    match faults.iter().position(|known| known.is_like(&fault) && known.culprit == fault.culprit) {
        Some(known) => {
            faults[known].certain |= fault.certain;
            faults[known].partial &= fault.partial;
        }
        None if faults.len() < MAX_FAULTS => faults.push(fault),
        None => {}
    }
}

/// Interned objects and values, each with how deeply arguments nest in it.
#[derive(Default)]
pub(super) struct Shapes {
    objects: Interner<Object>,
    values: Interner<Value>,
    /// For each object, whether it is a formation of the checked file as any caller may have applied it.
    is_generic: Vec<bool>,
}

struct Interner<T> {
    items: IndexSet<T, FxBuildHasher>,
    depths: Vec<u8>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Interner { items: IndexSet::default(), depths: Vec::new() }
    }
}

impl<T: Hash + Eq> Interner<T> {
    fn intern(&mut self, item: T, depth: u8) -> u32 {
        let (index, new) = self.items.insert_full(item);
        self.depths.extend(new.then_some(depth));
        index as u32
    }
}

impl Shapes {
    pub fn object(&mut self, object: Object) -> ObjectId {
        let elements = match &object.content {
            Content::Elements(elements, _) => &elements[..],
            Content::Holds(held) => held.as_flattened(),
            _ => &[],
        };
        let bound = object
            .slots
            .iter()
            .filter_map(|slot| if let Slot::Bound(value) = slot { Some(value) } else { None });
        let held = bound.chain(elements).map(|&value| self.depth(value).saturating_add(1));
        let depth = held.chain(object.parent.map(|parent| self.objects.depths[parent.0 as usize])).max();
        let is_data = object.content.is_datum();
        let is_generic = object.unit == HOME
            && object.content == Content::Nothing
            && object.slots.iter().all(|&slot| slot == Slot::Any)
            && object.parent.is_none_or(|parent| self.is_generic(parent));
        let id = self.objects.intern(object, if is_data { 0 } else { depth.unwrap_or(0) });
        self.is_generic.resize(self.objects.items.len(), is_generic);
        ObjectId(id)
    }

    pub fn is_generic(&self, object: ObjectId) -> bool {
        self.is_generic[object.0 as usize]
    }

    pub fn value(&mut self, value: Value) -> ValueId {
        let depth = self.depth_of(&value);
        ValueId(self.values.intern(value, depth))
    }

    /// The formations of the checked file of which some object has been given an argument.
    pub fn applied_formations(&self) -> impl Iterator<Item = ExprId> {
        let own = self.objects.items.iter().filter(|object| object.unit == HOME);
        own.filter(|object| object.slots.iter().any(|slot| matches!(slot, Slot::Bound(_))))
            .map(|object| object.formation)
    }

    pub fn depth(&self, value: ValueId) -> u8 {
        self.values.depths[value.0 as usize]
    }

    pub fn depth_of(&self, value: &Value) -> u8 {
        value.choices.iter().map(|choice| self.objects.depths[choice.object.0 as usize]).max().unwrap_or(0)
    }
}

impl Index<ObjectId> for Shapes {
    type Output = Object;

    fn index(&self, id: ObjectId) -> &Object {
        &self.objects.items[id.0 as usize]
    }
}

impl Index<ValueId> for Shapes {
    type Output = Value;

    fn index(&self, id: ValueId) -> &Value {
        &self.values.items[id.0 as usize]
    }
}
