//! What the engine saw while it ran one file, for the editor. It covers the other files that the
//! run went through, which is how a free attribute learns what reaches it.

use std::sync::Arc;

use eo_syntax::{AttrId, Expr, ExprId};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::domain::*;
use super::engine::{Engine, Subject};
use super::guards::Guards;
use super::kinds::Kinds;
use super::probe::probe;
use crate::database::Db;
use crate::file::{AttrRef, ExprRef, File, Source};

#[derive(Debug, Default)]
pub(super) struct Facts {
    pub shapes: FxHashMap<ExprRef, Arc<Seen>>,
    /// What each free attribute of the project was given.
    pub given: FxHashMap<AttrRef, Arc<Seen>>,
    /// The formations of the project that the library applies.
    pub callbacks: FxHashSet<ExprRef>,
    /// The attributes that each dispatch took. Of the library's dispatches, only the project's attributes.
    pub definitions: FxHashMap<ExprRef, Vec<AttrRef>>,
    /// The free attributes that each argument of an application went to.
    pub bindings: FxHashMap<(ExprRef, usize), Vec<AttrRef>>,
    /// The expressions of this file that are not fully known from this file alone.
    pub open: FxHashSet<ExprId>,
    /// The dispatches of this file that look into something which is not.
    pub open_dots: FxHashSet<ExprId>,
}

#[derive(Debug, Default)]
pub(super) struct Seen {
    /// The formations that it is a copy of, then those that they decorate, nearest first.
    pub formations: Vec<ExprRef>,
    /// How many of them it is a copy of.
    pub direct: usize,
    /// For each object that it can be, the free attributes that are still to be bound.
    pub unbound: Vec<Vec<AttrRef>>,
    pub kinds: Kinds,
    pub decorates_unknown: bool,
}

#[derive(Default)]
pub(super) struct Recorder {
    objects: FxHashMap<Site, Vec<ObjectId>>,
    given: FxHashMap<(UnitId, AttrId), Vec<ObjectId>>,
    /// The attributes of the project that were read.
    pub read: FxHashSet<(UnitId, AttrId)>,
    /// The expressions that were not fully known in some call.
    pub unknown: FxHashSet<Site>,
    /// What the project has handed to anything.
    pub arguments: IndexSet<ObjectId, FxBuildHasher>,
    pub facts: Facts,
}

/// Of more objects than this, an expression keeps only one of each further formation.
const MAX_RECORDED: usize = 48;
/// How many objects are looked at under those.
const MAX_DECORATED: usize = 512;

fn add<T: PartialEq>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) {
    for item in items {
        if !list.contains(&item) {
            list.push(item);
        }
    }
}

fn note(known: &mut Vec<ObjectId>, value: &Value, shapes: &Shapes) {
    for object in value.objects() {
        let formation = shapes.traits(object).formation;
        if known.len() < MAX_RECORDED || known.iter().all(|&it| shapes.traits(it).formation != formation) {
            add(known, [object]);
        }
    }
}

impl Recorder {
    pub fn value(&mut self, site: Site, value: &Value, shapes: &Shapes) {
        self.unknown.extend(value.is_unknown().then_some(site));
        if !value.choices.is_empty() {
            note(self.objects.entry(site).or_default(), value, shapes);
        }
    }

    pub fn definitions(&mut self, dispatch: ExprRef, found: Vec<AttrRef>) {
        if !found.is_empty() {
            add(self.facts.definitions.entry(dispatch).or_default(), found);
        }
    }

    pub fn binding(&mut self, application: ExprRef, argument: usize, attr: AttrRef) {
        add(self.facts.bindings.entry((application, argument)).or_default(), [attr]);
    }
}

#[salsa::tracked(no_eq)]
pub(super) fn facts(db: &dyn Db, source: Source) -> Facts {
    let module = File(source).module(db);
    let mut engine = Engine::new(db, Subject::whole(db, File(source)));
    engine.recorder = Some(Recorder::default());
    engine.settled(|engine| {
        for (attr, _) in module.attrs.iter() {
            probe(engine, attr, &Guards::default(), &mut Default::default());
        }
        engine.dataize_arguments();
        // An argument reaches the attributes that nothing here calls, too.
        let mut visited = FxHashSet::default();
        for (id, _) in module.exprs.iter().filter(|(_, expr)| matches!(expr, Expr::Apply { .. })) {
            let made =
                engine.outcomes.get(&id).map(|outcome| outcome.value.choices.clone()).unwrap_or_default();
            for choice in made.iter().filter(|choice| visited.insert(choice.object)) {
                if engine.unit_of(choice.object).is_of_project {
                    engine.refuel();
                    engine.visit_attributes(choice.object, 3);
                }
            }
        }
    });
    let Recorder { objects, given, mut facts, .. } = engine.recorder.take().unwrap_or_default();
    let mut described = FxHashMap::default();
    let mut describe = |unit: UnitId, objects: Vec<ObjectId>| {
        let seen: &mut Arc<Seen> = described.entry(objects).or_insert_with_key(|objects: &Vec<ObjectId>| {
            engine.refuel();
            Arc::new(engine.seen(objects))
        });
        (engine.unit(unit).file, seen.clone())
    };
    for ((unit, expr), objects) in objects {
        let (file, seen) = describe(unit, objects);
        facts.shapes.insert(ExprRef { file, expr }, seen);
    }
    for ((unit, attr), objects) in given {
        let (file, seen) = describe(unit, objects);
        facts.given.insert(AttrRef { file, attr }, seen);
    }
    let outcomes = || engine.outcomes.iter();
    let open = outcomes().filter(|(_, outcome)| outcome.value.is_unknown()).map(|(&id, _)| id).collect();
    let open_dots = outcomes().filter(|(_, outcome)| outcome.is_open).map(|(&id, _)| id).collect();
    Facts { open, open_dots, ..facts }
}

impl Engine<'_> {
    /// Notes what an object of the project is given for the free attribute at `position`.
    pub fn record_given(&mut self, callee: ObjectId, position: usize, value: ValueId, is_by_library: bool) {
        if self.recorder.is_none() || !self.unit_of(callee).is_of_project {
            return;
        }
        let (key, formation) =
            ((self.shapes[callee].unit, self.formation(callee).attrs[position]), self.formation_ref(callee));
        if let Some(recorder) = &mut self.recorder {
            note(recorder.given.entry(key).or_default(), &self.shapes[value], &self.shapes);
            recorder.facts.callbacks.extend(is_by_library.then_some(formation));
        }
    }

    fn seen(&mut self, objects: &[ObjectId]) -> Seen {
        let direct: FxHashSet<ExprRef> = objects.iter().map(|&object| self.formation_ref(object)).collect();
        let mut unbound = Vec::new();
        add(&mut unbound, objects.iter().map(|&object| self.vacant(object)));
        let decorates_unknown = self
            .decorated(objects)
            .into_iter()
            .any(|it| self.decoratee(it).is_some_and(|it| it.is_unknown()));
        Seen {
            formations: self.decoration(objects),
            direct: direct.len(),
            unbound,
            kinds: self.kinds(objects),
            decorates_unknown,
        }
    }

    /// The formations of the objects, then those that they decorate, nearest first.
    pub fn decoration(&mut self, objects: &[ObjectId]) -> Vec<ExprRef> {
        let mut formations = Vec::new();
        add(&mut formations, self.decorated(objects).into_iter().map(|object| self.formation_ref(object)));
        formations
    }

    /// The objects, then those that they decorate, nearest first.
    pub fn decorated(&mut self, objects: &[ObjectId]) -> Vec<ObjectId> {
        let mut chain: IndexSet<ObjectId, FxBuildHasher> = objects.iter().copied().collect();
        let mut next = 0;
        while let Some(&object) = chain.get_index(next).filter(|_| next < MAX_DECORATED) {
            next += 1;
            chain.extend(self.decoratee(object).unwrap_or_default().objects());
        }
        chain.into_iter().collect()
    }

    /// The free attributes of an object that are still to be bound.
    pub fn vacant(&self, object: ObjectId) -> Vec<AttrRef> {
        let slots = self.shapes[object].slots.iter().zip(&self.formation(object).attrs);
        let file = self.unit_of(object).file;
        slots.filter(|&(&slot, _)| slot == Slot::Unbound).map(|(_, &attr)| AttrRef { file, attr }).collect()
    }

    /// Dataizes whatever was an argument, since an atom may do so where no signature tells.
    pub fn dataize_arguments(&mut self) {
        let mut next = 0;
        while let Some(&object) =
            self.recorder.as_ref().and_then(|recorder| recorder.arguments.get_index(next))
        {
            next += 1;
            if self.layout(object).is_function && !self.shapes[object].slots.contains(&Slot::Unbound)
                || self.is_closed
            {
                self.dataize(&Value::of(object));
            }
        }
    }

    /// Reads every attribute of an object, and of the formations in it down to `levels`.
    fn visit_attributes(&mut self, object: ObjectId, levels: u8) {
        let (unit, id) = (self.unit_of(object), self.shapes[object].unit);
        if self.shapes.is_generic(object) {
            return;
        }
        for &attr in self.members(object).iter().filter(|&&attr| !unit.module.attrs[attr].is_test()) {
            self.attribute(object, attr);
            if let Some(inner) = unit.module.attrs[attr]
                .value()
                .filter(|&value| unit.module.formation(value).is_some() && levels > 0)
            {
                let inner = self.instance(id, inner, object, Slot::Any);
                self.visit_attributes(inner, levels - 1);
            }
        }
    }
}
