//! Evaluates expressions to shapes, each attribute of each object once.

use eo_syntax::{AttrId, AttrKind, Expr, ExprId, Feature, Literal, Module, Name, Profile, Rule, Version};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::calls::Calls;
use super::domain::*;
use super::facts::Recorder;
use super::folding::Folding;
use super::layout::{Layout, Layouts, layouts};
use super::lookup::Dot;
use super::parts::Reads;
use super::solver::{Question, Solver};
use super::sorts::Spelling;
use super::vocabulary::{Vocabulary, decorators_with};
use super::whole_file::{changing_cells, programs};
use crate::database::Db;
use crate::file::{AttrRef, ExprRef, File, Origin};
use crate::globals::last_segment;
use crate::names::{Names, Resolution};

/// The steps that one attribute of the checked file may spend in a project's own copy of the library,
/// and the least that it may spend elsewhere.
const FUEL: u32 = 6_000;
/// The steps that a run may take in all, beside those for each expression of the files that it opens.
const BUDGET: u32 = 500_000;
const BUDGET_PER_EXPRESSION: u32 = 300;
/// How many files in a row a run follows, so that a chain of them costs each file the same.
const MAX_DISTANCE: u8 = 32;

pub(super) struct Engine<'db> {
    pub db: &'db dyn Db,
    pub shapes: Shapes,
    profile: Profile,
    units: Vec<Unit<'db>>,
    unit_ids: FxHashMap<File, UnitId>,
    globals: FxHashMap<(UnitId, Name), Option<(UnitId, AttrId)>>,
    generics: FxHashMap<ExprId, ObjectId>,
    pub types: FxHashMap<Name, Value>,
    /// The library's id for the name of each type.
    pub type_ids: FxHashMap<&'static str, Name>,
    pub solver: Solver,
    pub folding: Folding,
    pub calls: Calls<'db>,
    fuel: u32,
    budget: u32,
    /// Some limit was met, so code that runs may not have been looked at.
    pub is_cut_short: bool,
    /// Only tests and programs are run, so nothing comes from code that is not seen.
    pub is_closed: bool,
    /// In a closed run, the objects that were handed to code which is not known.
    pub escaped: IndexSet<ObjectId, FxBuildHasher>,
    /// Set when only a section of the file is checked. Every read of the file must be told to it.
    reads: Option<&'db Reads<'db>>,
    /// What each expression of the checked file is, whoever calls its formation.
    pub outcomes: FxHashMap<ExprId, Outcome>,
    /// Whether objects remember the argument by which they came, at the cost of sharing less.
    pub tracing: bool,
    /// While tracing, the free attribute that each argument of the checked file first went to.
    pub passed_in: FxHashMap<ExprId, AttrRef>,
    /// While tracing, the expressions of the checked file that gave an object with a free attribute left.
    pub unfinished: FxHashSet<(ExprId, ObjectId)>,
    /// What each dispatch of the project has met.
    pub dots: FxHashMap<Site, Dot>,
    /// What some data was seen to meet, by the kind of fault that other data would have there.
    pub fitted: FxHashSet<FaultKind>,
    pub recorder: Option<Recorder>,
}

/// A file for the engine to open.
#[derive(Clone, Copy)]
pub(super) struct Subject<'db> {
    pub file: File,
    pub module: &'db Module,
    pub names: &'db Names,
    pub layouts: &'db Layouts,
    pub reads: Option<&'db Reads<'db>>,
}

impl<'db> Subject<'db> {
    pub fn whole(db: &'db dyn Db, file: File) -> Subject<'db> {
        Subject {
            file,
            module: file.module(db),
            names: file.names(db),
            layouts: layouts(db, file.0),
            reads: None,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Unit<'db> {
    pub file: File,
    pub module: &'db Module,
    pub names: &'db Names,
    pub version: Version,
    pub profile: Profile,
    pub is_of_project: bool,
    /// It is a project's own copy of a file of the library.
    pub is_own_library: bool,
    /// Through how many files the run has come to it.
    distance: u8,
    pub layouts: &'db Layouts,
    root: ObjectId,
}

impl Unit<'_> {
    pub fn stands_for_library(&self) -> bool {
        !self.is_of_project || self.is_own_library
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Outcome {
    pub value: Value,
    /// For a dispatch: no attribute was found, but the receiver is not fully known.
    pub unanswered: bool,
    /// For a dispatch: it has looked into something that is not known.
    pub is_open: bool,
}

impl From<Value> for Outcome {
    fn from(value: Value) -> Outcome {
        Outcome { value, ..Outcome::default() }
    }
}

/// Where an expression is evaluated.
#[derive(Clone, Copy)]
pub(super) struct Place<'db> {
    pub object: ObjectId,
    pub id: UnitId,
    pub unit: Unit<'db>,
    /// The object is one that [`Engine::generic`] gives.
    pub is_generic: bool,
}

impl<'db> Engine<'db> {
    pub fn new(db: &'db dyn Db, subject: Subject<'db>) -> Engine<'db> {
        let mut shapes = Shapes::default();
        let mut engine = Engine {
            db,
            solver: Solver::new(&mut shapes),
            shapes,
            profile: subject.file.profile(db),
            units: Vec::new(),
            unit_ids: FxHashMap::default(),
            globals: FxHashMap::default(),
            generics: FxHashMap::default(),
            types: FxHashMap::default(),
            type_ids: FxHashMap::default(),
            folding: Folding::default(),
            calls: Calls::default(),
            fuel: FUEL,
            budget: BUDGET,
            is_cut_short: false,
            is_closed: false,
            escaped: IndexSet::default(),
            reads: subject.reads,
            outcomes: FxHashMap::default(),
            passed_in: FxHashMap::default(),
            tracing: false,
            unfinished: FxHashSet::default(),
            dots: FxHashMap::default(),
            fitted: FxHashSet::default(),
            recorder: None,
        };
        engine.add(subject, 0);
        engine
    }

    /// The formation of the checked file as any caller may have applied it.
    pub fn generic(&mut self, formation: ExprId) -> Option<ObjectId> {
        let Unit { module, names, root, .. } = self.unit(HOME);
        let mut unmade: SmallVec<[ExprId; 8]> = SmallVec::new();
        let mut around = std::iter::once(formation).chain(names.scopes(formation));
        let mut object = loop {
            let formation = around.next()?;
            match self.generics.get(&formation) {
                Some(&object) => break object,
                None if formation == module.root => break root,
                None => unmade.push(formation),
            }
        };
        for formation in unmade.into_iter().rev() {
            object = self.instance(HOME, formation, object, Slot::Any);
            self.generics.insert(formation, object);
        }
        Some(object)
    }

    /// Notes a read of an expression, and tells whether it is among those being checked.
    pub fn read_expr(&self, unit: UnitId, id: ExprId) -> bool {
        unit == HOME && self.reads.is_none_or(|reads| reads.expr(id))
    }

    /// Notes a read of an attribute, and tells whether it is among those being checked.
    pub fn read_attr(&self, unit: UnitId, id: AttrId) -> bool {
        unit == HOME && self.reads.is_none_or(|reads| reads.attr(id))
    }

    /// The attribute of the object's own formation that a dispatch of that name takes.
    pub fn member(&self, object: ObjectId, name: &str) -> Option<AttrId> {
        self.read_members(object, Some(name));
        self.layout(object).named.get(name).copied()
    }

    /// All the attributes of the object's own formation.
    pub fn members(&self, object: ObjectId) -> &'db [AttrId] {
        self.read_members(object, None);
        &self.formation(object).attrs
    }

    fn read_members(&self, object: ObjectId, name: Option<&str>) {
        if let Some(reads) = self.reads.filter(|_| self.shapes[object].unit == HOME) {
            reads.members(self.shapes[object].formation, name);
        }
    }

    pub fn is_of_section(&self) -> bool {
        self.reads.is_some()
    }

    /// Whether the checked file runs by that rule.
    pub fn follows(&self, rule: Rule) -> bool {
        self.profile.follows(rule)
    }

    /// Gives a new budget, for the next attribute of the checked file.
    pub fn refuel(&mut self) {
        self.db.unwind_if_revision_cancelled();
        (self.fuel, self.budget) = (FUEL, self.budget.max(FUEL));
    }

    /// Takes a step in that file from the budget, if there is one left.
    pub fn step(&mut self, unit: UnitId) -> bool {
        let left = if self.units[unit.0 as usize].is_own_library { &mut self.fuel } else { &mut self.budget };
        *left = left.saturating_sub(1);
        if *left % 4096 == 1 {
            self.db.unwind_if_revision_cancelled();
        }
        self.is_cut_short |= *left == 0;
        *left > 0
    }

    pub fn has_fuel(&self) -> bool {
        self.fuel > 0 && self.budget > 0
    }

    fn open(&mut self, file: File, distance: u8) -> UnitId {
        self.unit_ids.get(&file).copied().unwrap_or_else(|| self.add(Subject::whole(self.db, file), distance))
    }

    fn add(&mut self, Subject { file, module, names, layouts, reads }: Subject<'db>, distance: u8) -> UnitId {
        let id = UnitId(self.units.len() as u32);
        let root = Object {
            unit: id,
            formation: module.root,
            parent: None,
            asked_of: None,
            slots: Default::default(),
            content: Content::Nothing,
        };
        let (version, root) = (file.dialect(self.db).version, self.shapes.object(root));
        let (profile, is_of_project) = (file.profile(self.db), file.origin(self.db) == Origin::Project);
        let is_own_library = is_of_project && file.stands_for_library(self.db);
        self.units.push(Unit {
            file,
            module,
            names,
            version,
            profile,
            is_of_project,
            is_own_library,
            distance,
            layouts,
            root,
        });
        // What a section finds must not rest on the size of the others.
        let size = if is_of_project && reads.is_none() { module.exprs.len() as u32 } else { 0 };
        self.budget = self.budget.saturating_add(size.saturating_mul(BUDGET_PER_EXPRESSION));
        self.unit_ids.insert(file, id);
        id
    }

    pub fn unit(&self, id: UnitId) -> Unit<'db> {
        self.units[id.0 as usize]
    }

    /// The object whose attributes are the file's top-level objects.
    pub fn root(&self, id: UnitId) -> ObjectId {
        self.unit(id).root
    }

    pub fn unit_of(&self, object: ObjectId) -> Unit<'db> {
        self.unit(self.shapes[object].unit)
    }

    pub fn layout(&self, object: ObjectId) -> &'db Layout {
        let Object { unit, formation, .. } = self.shapes[object];
        self.read_expr(unit, formation);
        &self.unit(unit).layouts[formation]
    }

    /// Of its attributes only the free ones may be read here; see [`Engine::members`].
    pub fn formation(&self, object: ObjectId) -> &'db eo_syntax::Formation {
        let Object { unit, formation, .. } = self.shapes[object];
        self.read_expr(unit, formation);
        self.unit(unit).module.formation(formation).expect("an object is of a formation")
    }

    pub fn formation_ref(&self, object: ObjectId) -> ExprRef {
        ExprRef { file: self.unit_of(object).file, expr: self.shapes[object].formation }
    }

    pub fn instance(&mut self, unit: UnitId, formation: ExprId, parent: ObjectId, slot: Slot) -> ObjectId {
        let layout = &self.unit(unit).layouts[formation];
        let mut slots = smallvec::smallvec![slot; layout.free];
        if layout.has_receiver && slot == Slot::Unbound {
            slots = std::iter::once(Slot::Parent).chain(vec![slot; layout.free - 1]).collect();
        }
        self.shapes.object(Object {
            unit,
            formation,
            parent: Some(parent),
            asked_of: None,
            slots,
            content: Content::Nothing,
        })
    }

    /// The top-level attribute that `path` means in that file, if the checked file can use it.
    pub fn find_global(&mut self, from: UnitId, path: &Name) -> Option<(UnitId, AttrId)> {
        let key = (from, path.clone());
        if let Some(&found) = self.globals.get(&key) {
            return found;
        }
        let file = self.unit(from).file.defining_file(self.db, path);
        let distance = self.unit(from).distance.saturating_add(1);
        let is_near = |file: &File| {
            distance <= MAX_DISTANCE
                || file.origin(self.db) != Origin::Project
                || self.unit_ids.contains_key(file)
        };
        let near = file.filter(is_near);
        self.is_cut_short |= near != file;
        let found = near.and_then(|file| {
            self.open(file, distance);
            self.top_level(file, last_segment(path))
        });
        self.globals.insert(key, found);
        found
    }

    /// The top-level object of `file` that a path ending in `name` leads to.
    pub fn top_level(&mut self, file: File, name: &str) -> Option<(UnitId, AttrId)> {
        let unit = self.open(file, 1);
        if file.origin(self.db) == crate::Origin::BuiltIn {
            return Some((unit, *self.unit(unit).module.objects().first()?));
        }
        let fits = self.unit(unit).profile.mixes_with(self.profile);
        Some((unit, self.member(self.root(unit), name)?)).filter(|_| fits)
    }

    /// The library's object with that id, or the project's that stands in for it.
    pub fn library_object(&mut self, id: &str) -> Option<(UnitId, AttrId)> {
        let home = self.unit(HOME).file;
        let name = home.library(self.db).by_id(id)?.path.as_deref().map_or("", last_segment);
        self.top_level(home.library_object(self.db, id)?, name)
    }

    pub fn global(&mut self, from: UnitId, path: &Name) -> Value {
        match self.find_global(from, path) {
            Some((unit, attr)) => self.attribute(self.unit(unit).root, attr),
            None => Value::unknown(),
        }
    }

    pub fn place(&self, object: ObjectId) -> Place<'db> {
        let id = self.shapes[object].unit;
        Place { object, id, unit: self.unit(id), is_generic: self.shapes.is_generic(object) }
    }

    /// Reads an attribute that the object's own formation declares.
    pub fn attribute(&mut self, object: ObjectId, attr: AttrId) -> Value {
        self.read_attr(self.shapes[object].unit, attr);
        let module = self.unit_of(object).module;
        if let Some(recorder) = self.recorder.as_mut().filter(|_| self.is_closed) {
            recorder.read.insert((self.shapes[object].unit, attr));
        }
        match module.attrs[attr].kind {
            AttrKind::Free { varargs, .. } => {
                let position = self.formation(object).attrs.iter().position(|&own| own == attr);
                match position.and_then(|position| self.shapes[object].slots.get(position)) {
                    Some(&Slot::Bound(value)) => self.read(value),
                    _ if module.attrs[attr].is_receiver() => self.parent(object, true),
                    Some(Slot::Any) if self.is_program(object) => {
                        let argument = self.typed("string");
                        self.tuple(vec![argument], Extent::SomeOf)
                    }
                    _ if varargs => self.tuple(vec![Value::unknown()], Extent::SomeOf),
                    Some(Slot::Unbound) => self.unbound(object, attr),
                    _ => Value::unknown(),
                }
            }
            // There is nothing to work out, and so nothing to remember.
            AttrKind::Bound { value, constant: false, .. } if module.formation(value).is_some() => {
                self.evaluate(self.place(object), value)
            }
            _ => self.ask(Question::Attribute(object, attr)),
        }
    }

    pub fn unbound(&self, object: ObjectId, attr: AttrId) -> Value {
        let fault = Fault::new(FaultKind::Unbound(attr), self.site_of(object), Choice { object, via: None });
        Value::failing(vec![Fault { is_excusable: self.is_fallback(object, attr), ..fault }])
    }

    /// Whether a free attribute is one that callers leave out unless they expect a failure.
    pub fn is_fallback(&self, object: ObjectId, attr: AttrId) -> bool {
        let (layout, free) = (self.layout(object), &self.formation(object).attrs);
        let name = self.unit_of(object).module.attrs[attr].written_name();
        match &layout.signature {
            Some(signature) => !free[..layout.first_signed() + signature.takes.len()].contains(&attr),
            None => name.is_none_or(|name| name.starts_with("cant-") || name.starts_with("fallback")),
        }
    }

    pub fn site_of(&self, object: ObjectId) -> Site {
        (self.shapes[object].unit, self.shapes[object].formation)
    }

    /// Marks an expression as the route of what it gives, while blame is traced.
    pub fn route(&self, unit: UnitId, expr: ExprId) -> Option<Route> {
        (self.tracing && unit == HOME).then_some(Route { first: expr, last: expr })
    }

    /// Whether it is a top-level object of the checked file that is only ever run.
    pub fn is_program(&self, object: ObjectId) -> bool {
        let Unit { file, module, root, .. } = self.unit(HOME);
        let name = || self.layout(object).attr.map(|attr| &module.attrs[attr].name);
        self.shapes[object].parent == Some(root)
            && name().is_some_and(|name| programs(self.db, file.0).contains(name))
    }

    /// Lets a classic `memory` be likely to hold what it starts with, unless it is seen to change its sort.
    fn with_start(&mut self, cell: Value, name: &Name) -> Value {
        let [Choice { object, via }] = cell.choices[..] else { return cell };
        let (Some("org.eolang.memory"), [Slot::Bound(start)]) =
            (self.layout(object).id.as_deref(), &self.shapes[object].slots[..])
        else {
            return cell;
        };
        let start = self.read(*start).flagged(Flags::UNKNOWN);
        let changing = changing_cells(self.db, self.unit(HOME).file.0);
        if self.is_closed
            || cell.is_unknown()
            || changing.as_ref().is_none_or(|changing| changing.contains(name))
        {
            return cell;
        }
        let held = [Value::unknown(), start].map(|value| self.bounded(value));
        self.holding(cell, Content::Holds([held].into())).via(via)
    }

    pub fn answer(&mut self, question: Question) -> Value {
        match question {
            Question::Result(object) => self.atom_result(object),
            Question::Dataization(object) => self.dataize_object(object),
            Question::Datum(object) => self.datum(object),
            Question::Attribute(object, attr) => {
                if let Some((_, signature)) =
                    self.layout(object).attribute_signatures.iter().find(|it| it.0 == attr)
                {
                    return self.signed_attribute(object, signature);
                }
                let place = self.place(object);
                let declared = &place.unit.module.attrs[attr];
                let Some(expr) = declared.value() else { return Value::unknown() };
                let value = self.evaluate(place, expr);
                if matches!(declared.kind, AttrKind::Bound { constant: true, .. })
                    && place.unit.version.has(Feature::ConstantsAreBytes)
                {
                    let is_own_bytes =
                        self.typed("bytes").choices.iter().all(|it| self.unit_of(it.object).is_of_project);
                    let sort = if is_own_bytes { None } else { self.only_sort(&value) };
                    let faults = self.demand_data(&value.via(self.route(place.id, expr)), (place.id, expr));
                    return self.bytes_of(sort).after(&faults);
                }
                // A chain of calls is walked once here, and not at each dot.
                if declared.name == "@" && !place.is_generic && !self.tracing {
                    return self.simplify(value);
                }
                let may_be_cell = place.id == HOME && self.follows(Rule::TypedData);
                if may_be_cell { self.with_start(value, &declared.name) } else { value }
            }
        }
    }

    pub fn evaluate(&mut self, place: Place<'db>, id: ExprId) -> Value {
        let is_own = self.read_expr(place.id, id) && place.is_generic;
        if !is_own && !self.step(place.id) {
            return Value::lost();
        }
        let outcome = stacker::maybe_grow(64 * 1024, 2 * 1024 * 1024, || self.outcome(place, id));
        self.note(place, id, outcome)
    }

    /// What an expression of the checked file is, whoever calls its formation.
    pub fn outcome_of(&mut self, id: ExprId) -> Option<Value> {
        self.outcomes.get(&id).map(|outcome| outcome.value.clone()).or_else(|| {
            let owner = self.generic(self.unit(HOME).names.scope(id)?)?;
            self.refuel();
            Some(self.settled(|engine| engine.evaluate(engine.place(owner), id)))
        })
    }

    /// Keeps what an expression came to, for the findings and the editor.
    pub fn note(&mut self, place: Place<'db>, id: ExprId, outcome: Outcome) -> Value {
        if let Some(recorder) =
            self.recorder.as_mut().filter(|_| place.unit.is_of_project || place.id == HOME)
        {
            recorder.value((place.id, id), &outcome.value, &self.shapes);
        }
        if self.tracing && place.id == HOME {
            let objects = outcome.value.choices.iter().map(|choice| choice.object);
            let waiting = objects.filter(|&object| self.shapes[object].slots.contains(&Slot::Unbound));
            self.unfinished.extend(waiting.map(|object| (id, object)));
        }
        if place.is_generic {
            self.outcomes.insert(id, outcome.clone());
        }
        outcome.value
    }

    fn outcome(&mut self, place: Place<'db>, id: ExprId) -> Outcome {
        let Unit { module, names, version, .. } = place.unit;
        let value = match (names.resolution(id), &module.exprs[id]) {
            // The parent of a method is its receiver, so the way out does not lead to its own file.
            (Some(&Resolution::Attr { attr, .. }), _) if module.attrs[attr].owner == module.root => {
                self.attribute(place.unit.root, attr)
            }
            (Some(&Resolution::Attr { attr, hops }), _) => match self.outward(place.object, hops) {
                Some(holder) => self.attribute(holder, attr),
                None => Value::unknown(),
            },
            (Some(Resolution::Global(path)), _) => self.global(place.id, path),
            (Some(Resolution::Unknown(_)), _) => Value::unknown(),
            (_, Expr::Formation(_)) => Value::of(self.instance(place.id, id, place.object, Slot::Unbound)),
            (_, Expr::Apply { head, args }) => self.application(place, id, *head, args),
            (_, Expr::Dispatch { receiver, name, .. }) => {
                let receiver = if module.exprs[*receiver] == Expr::Parent
                    && place.is_generic
                    && self.is_beyond_decorators(place, name)
                {
                    let value = self.parent(place.object, true);
                    self.note(place, *receiver, value.into())
                } else {
                    self.evaluate(place, *receiver)
                };
                return self.dispatch(place, id, receiver);
            }
            (_, Expr::This) => self.scope_value(Some(place.object)),
            (_, Expr::Home) => self.parent(place.object, true),
            (_, Expr::Parent) => self.parent(place.object, version.has(Feature::FixedParent)),
            (_, Expr::Copy(inner)) => self.evaluate(place, *inner),
            (_, Expr::Tuple(items)) => self.tuple_literal(place, items),
            (_, Expr::Data(literal)) => self.literal(place, id, literal),
            (_, Expr::Bottom) => Value::default(),
            _ => Value::unknown(),
        };
        value.into()
    }

    fn outward(&self, object: ObjectId, hops: u32) -> Option<ObjectId> {
        (0..hops).try_fold(object, |object, _| self.shapes[object].parent)
    }

    /// The object as a value. Around a top-level object is its package, which is no shape.
    fn scope_value(&self, object: Option<ObjectId>) -> Value {
        object.filter(|&object| self.shapes[object].parent.is_some()).map_or_else(Value::unknown, Value::of)
    }

    /// `^` or `&`. Unless it is `fixed`, a dispatch may have set it to another object; and a
    /// formation with no name gets its `^` from whoever takes it first.
    pub fn parent(&mut self, object: ObjectId, fixed: bool) -> Value {
        let (layout, shape) = (self.layout(object), &self.shapes[object]);
        if let (true, Some(&Slot::Bound(given))) = (layout.has_receiver, shape.slots.first()) {
            return self.read(given);
        }
        if let Some(decorator) = shape.asked_of.filter(|_| !fixed) {
            return self.read(decorator);
        }
        let value = self.scope_value(shape.parent);
        let nameless =
            layout.attr.is_none() && (!fixed || self.unit_of(object).version.has(Feature::FixedParent));
        let is_datum = value.objects().any(|parent| self.shapes[parent].content != Content::Nothing);
        // Any caller may ask for it through a decorator.
        let may_move = !fixed && !is_datum && !self.is_closed && self.shapes.is_generic(object);
        if nameless || may_move { value.flagged(Flags::UNKNOWN | Flags::LOOSE) } else { value }
    }

    /// Whether classic `^.name` means the same whichever object `^` has been set to: no decorator
    /// of the project overrides the name, or no object at all has it.
    fn is_beyond_decorators(&self, place: Place<'db>, name: &Name) -> bool {
        let home = self.unit(HOME).file;
        let Some(parent) =
            self.shapes[place.object].parent.filter(|_| !place.unit.version.has(Feature::FixedParent))
        else {
            return false;
        };
        let layout = self.layout(parent);
        if self.member(parent, name).is_none() {
            return name.starts_with(char::is_alphabetic) && !Vocabulary::of(self.db, home).has(name);
        }
        let own = layout.decoratee.is_some() && place.unit.file.origin(self.db) == Origin::Project;
        decorators_with(self.db, home.project(self.db), name.clone()) <= usize::from(own)
    }

    fn literal(&mut self, place: Place<'db>, id: ExprId, literal: &Literal) -> Value {
        let (version, traced) = (place.unit.version, self.route(place.id, id).map(|route| route.first));
        let any = self.typed(match literal {
            Literal::Int(_) => "int",
            Literal::Float(_) if version.has(Feature::Integers) => "float",
            Literal::Float(_) => "number",
            Literal::String(_) => "string",
            Literal::Bytes(_) => "bytes",
            Literal::Bool(_) => "bool",
            Literal::Char(_) => "char",
            Literal::Regex(_) => return Value::unknown(),
        });
        match *literal {
            // One of the library is only where it starts from, as the empty text is in reading a line.
            _ if !place.unit.is_of_project => any,
            Literal::String(ref text) => self.holding(any, Content::Text(Spelling::of(text, traced))),
            Literal::Float(bits)
                if !version.has(Feature::Integers) && f64::from_bits(bits).fract() != 0.0 =>
            {
                self.holding(any, Content::Fraction)
            }
            _ => any,
        }
    }
}
