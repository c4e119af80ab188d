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

/// A node of the solver: the answer to a question, or a cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NodeId(pub u32);

impl ValueId {
    const CELL: u32 = 1 << 31;

    /// Stands for whatever the cell comes to hold.
    pub fn of_cell(cell: NodeId) -> ValueId {
        ValueId(cell.0 | ValueId::CELL)
    }

    pub fn cell(self) -> Option<NodeId> {
        (self.0 & ValueId::CELL != 0).then_some(NodeId(self.0 & !ValueId::CELL))
    }
}

/// A formation, with what its free attributes hold.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Object {
    pub unit: UnitId,
    pub formation: ExprId,
    /// The object around it; none around a file.
    pub parent: Option<ObjectId>,
    /// In classic EO, the decorator that it was asked of, which is its `^`.
    pub asked_of: Option<ValueId>,
    pub slots: SmallVec<[Slot; 4]>,
    pub content: Content,
}

impl Object {
    /// Every value in it, but for those in its parent.
    pub fn held(&self) -> impl Iterator<Item = ValueId> {
        let parts = match &self.content {
            Content::Elements(elements, _) => &elements[..],
            Content::Holds(held) => held.as_flattened(),
            _ => &[],
        };
        let bound =
            self.slots.iter().filter_map(|slot| if let Slot::Bound(it) = slot { Some(it) } else { None });
        bound.chain(parts).chain(&self.asked_of).copied()
    }

    /// The same values, in the same order.
    pub fn held_mut(&mut self) -> impl Iterator<Item = &mut ValueId> {
        let parts = match &mut self.content {
            Content::Elements(elements, _) => &mut elements[..],
            Content::Holds(held) => held.as_flattened_mut(),
            _ => &mut [],
        };
        let slots = self.slots.iter_mut();
        let bound = slots.filter_map(|slot| if let Slot::Bound(it) = slot { Some(it) } else { None });
        bound.chain(parts).chain(&mut self.asked_of)
    }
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
    /// The same, for a tuple that `with` has made and that is likely to grow on.
    Grown,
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
pub(super) struct Flags(u32);

impl Flags {
    /// It may also be something else.
    pub const UNKNOWN: Flags = Flags(1);
    /// Some of the choices may be impossible, so a fault of only some of them means nothing.
    pub const LOOSE: Flags = Flags(2);
    /// A call has been replaced by its result, which lacks the call's own attributes.
    pub const SIMPLIFIED: Flags = Flags(4);

    /// One of those attributes has the name with that number, and some dot of the project takes it.
    pub fn hiding(name: usize) -> Flags {
        Flags(8 << name.min(28))
    }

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
    /// A fallback does not take the reason of the failure.
    Fallback,
    /// A tuple has no element at that position, or a map no such key.
    OutOfRange,
}

impl FaultKind {
    /// Whether it lies in the sort or the spelling of some data.
    pub fn is_of_data(self) -> bool {
        matches!(self, FaultKind::Unmet(_) | FaultKind::Placeholder { .. } | FaultKind::Unlike(_))
    }
}

const MAX_FAULTS: usize = 12;

impl Value {
    pub fn unknown() -> Value {
        Value { flags: Flags::UNKNOWN, ..Value::default() }
    }

    pub fn of(object: ObjectId) -> Value {
        Value { choices: smallvec::smallvec![Choice { object, via: None }], ..Value::default() }
    }

    /// What cannot be told, because a limit was met or the code is not in EO.
    pub fn lost() -> Value {
        Value::unknown().flagged(Flags::LOOSE)
    }

    pub fn failing(faults: Vec<Fault>) -> Value {
        Value { faults, ..Value::default() }
    }

    pub fn is_unknown(&self) -> bool {
        self.flags.has(Flags::UNKNOWN)
    }

    pub fn objects(&self) -> impl Iterator<Item = ObjectId> {
        self.choices.iter().map(|choice| choice.object)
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
        }
        all.choices.sort_unstable();
        all.choices.dedup();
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

/// Interned objects and values.
#[derive(Default)]
pub(super) struct Shapes {
    objects: IndexSet<Object, FxBuildHasher>,
    traits: Vec<Traits>,
    values: IndexSet<Value, FxBuildHasher>,
    /// The formations in the order in which they were met, which no edit elsewhere changes.
    formations: IndexSet<Site, FxBuildHasher>,
}

/// What follows from an object's parts, worked out when it is made.
#[derive(Clone, Copy, Default)]
pub(super) struct Traits {
    /// A number for its formation.
    pub formation: u32,
    /// How deeply arguments nest in it.
    pub depth: u8,
    /// A bit for each formation in it that has arguments, its own included. Formations may share a bit.
    inside: u128,
    /// It holds another object of its own formation.
    pub holds_itself: bool,
    /// It does, or an object around it.
    pub is_recursive: bool,
    /// It holds nothing but cells, and so stands for any number of objects.
    pub is_folded: bool,
    /// It is a formation of the checked file as any caller may have applied it.
    pub is_generic: bool,
}

impl Traits {
    /// Whether it has a cell, and so has lost detail already.
    pub fn is_summary(self) -> bool {
        self.is_folded && self.depth > 0
    }
}

impl Shapes {
    pub fn object(&mut self, object: Object) -> ObjectId {
        let (index, is_new) = self.objects.insert_full(object);
        if is_new {
            let object = &self.objects[index];
            let formation = self.formations.insert_full((object.unit, object.formation)).0 as u32;
            self.traits.push(self.traits_of(object, formation));
        }
        ObjectId(index as u32)
    }

    fn traits_of(&self, object: &Object, formation: u32) -> Traits {
        let blank = Traits { formation, is_folded: true, ..Traits::default() };
        if object.content.is_datum() {
            return blank;
        }
        let around = object.parent.map_or(Traits { is_generic: true, ..blank }, |parent| self.traits(parent));
        let mut traits = Traits { formation, is_recursive: false, ..around };
        traits.is_generic &= object.unit == HOME
            && object.content == Content::Nothing
            && object.asked_of.is_none()
            && object.slots.iter().all(|&slot| slot == Slot::Any);
        let mut own = 0;
        for value in object.held() {
            own = 1 << (formation % 128);
            traits.depth = traits.depth.max(1);
            if value.cell().is_none() {
                traits.is_folded = false;
                for inner in self[value].objects().map(|inner| self.traits(inner)) {
                    traits.depth = traits.depth.max(inner.depth.saturating_add(1));
                    traits.inside |= inner.inside;
                }
            }
        }
        let is_plain = object.content == Content::Nothing;
        traits.holds_itself = is_plain && traits.inside & own != 0;
        traits.is_recursive = around.is_recursive || traits.holds_itself;
        traits.inside |= if is_plain { own } else { 0 };
        traits
    }

    pub fn traits(&self, object: ObjectId) -> Traits {
        self.traits[object.0 as usize]
    }

    pub fn is_generic(&self, object: ObjectId) -> bool {
        self.traits[object.0 as usize].is_generic
    }

    pub fn object_count(&self) -> usize {
        self.objects.len()
    }

    pub fn value(&mut self, value: Value) -> ValueId {
        ValueId(self.values.insert_full(value).0 as u32)
    }

    /// The formations of the checked file of which some object has been given an argument.
    pub fn applied_formations(&self) -> impl Iterator<Item = ExprId> {
        let own = self.objects.iter().filter(|object| object.unit == HOME);
        own.filter(|object| object.slots.iter().any(|slot| matches!(slot, Slot::Bound(_))))
            .map(|object| object.formation)
    }
}

impl Index<ObjectId> for Shapes {
    type Output = Object;

    fn index(&self, id: ObjectId) -> &Object {
        &self.objects[id.0 as usize]
    }
}

/// Not for a cell, which `Engine::read` reads.
impl Index<ValueId> for Shapes {
    type Output = Value;

    fn index(&self, id: ValueId) -> &Value {
        &self.values[id.0 as usize]
    }
}
