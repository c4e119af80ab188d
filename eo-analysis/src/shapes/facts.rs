//! What the engine saw while it ran one file, for the editor. It covers the other files that the
//! run went through, which is how a free attribute learns what reaches it.

use eo_syntax::{Expr, ExprId, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::domain::*;
use super::engine::{Engine, Subject};
use super::guards::Guards;
use super::probe::probe;
use crate::database::Db;
use crate::file::{AttrRef, ExprRef, File, Origin, Source};

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Facts {
    pub shapes: FxHashMap<ExprRef, Seen>,
    /// The attributes that each dispatch took.
    pub definitions: FxHashMap<ExprRef, Vec<AttrRef>>,
    /// The free attributes that each argument of an application went to.
    pub bindings: FxHashMap<(ExprRef, usize), Vec<AttrRef>>,
    /// The expressions of this file that are not fully known from this file alone.
    pub open: FxHashSet<ExprId>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Seen {
    /// The formations that it is a copy of, then those that they decorate, nearest first.
    pub formations: std::sync::Arc<[ExprRef]>,
    /// How many of them it is a copy of.
    pub direct: usize,
    /// For each object that it can be, the free attributes that are still to be bound.
    pub unbound: Vec<Vec<AttrRef>>,
    /// In words, if it is data or a collection.
    pub kind: Option<Name>,
}

#[derive(Default)]
pub(super) struct Recorder {
    objects: FxHashMap<ExprRef, Vec<ObjectId>>,
    facts: Facts,
}

const MAX_RECORDED: usize = 48;

fn add<T: PartialEq>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) {
    for item in items {
        if list.len() < MAX_RECORDED && !list.contains(&item) {
            list.push(item);
        }
    }
}

impl Recorder {
    pub fn value(&mut self, expr: ExprRef, value: &Value) {
        if !value.choices.is_empty() {
            add(self.objects.entry(expr).or_default(), value.choices.iter().map(|choice| choice.object));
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
    let file = File(source);
    let module = file.module(db);
    let mut engine = Engine::new(db, Subject::whole(db, file));
    engine.recorder = Some(Recorder::default());
    for (attr, _) in module.attrs.iter() {
        probe(&mut engine, attr, &Guards::default(), &mut Default::default());
    }
    // An argument reaches the attributes that nothing here calls, too.
    let mut visited = FxHashSet::default();
    for (id, _) in module.exprs.iter().filter(|(_, expr)| matches!(expr, Expr::Apply { .. })) {
        let made = engine.outcomes.get(&id).map(|outcome| outcome.value.choices.clone()).unwrap_or_default();
        for choice in made.iter().filter(|choice| visited.insert(choice.object)) {
            if engine.unit_of(choice.object).file.origin(db) == Origin::Project {
                engine.refuel();
                engine.visit_attributes(choice.object, 3);
            }
        }
    }
    let Recorder { objects, mut facts } = engine.recorder.take().unwrap_or_default();
    let is_wanted = |expr: &ExprRef| expr.file == file || expr.file.origin(db) == Origin::Project;
    let mut objects: Vec<_> = objects.into_iter().filter(|(expr, _)| is_wanted(expr)).collect();
    objects.sort_by_key(|(expr, _)| (expr.file != file, expr.expr));
    let mut described: FxHashMap<Vec<ObjectId>, Seen> = FxHashMap::default();
    for (expr, objects) in objects {
        let seen = described.entry(objects).or_insert_with_key(|objects| {
            engine.refuel();
            let direct: FxHashSet<ExprRef> =
                objects.iter().map(|&object| engine.formation_ref(object)).collect();
            let mut unbound = Vec::new();
            add(&mut unbound, objects.iter().map(|&object| engine.vacant(object)));
            let (formations, kind) = (engine.decoration(objects).into(), engine.kind_in_words(objects));
            Seen { formations, direct: direct.len(), unbound, kind: kind.map(Name::from) }
        });
        facts.shapes.insert(expr, seen.clone());
    }
    facts.bindings.retain(|(expr, _), _| is_wanted(expr));
    let open = engine.outcomes.iter().filter(|(_, outcome)| outcome.value.is_unknown());
    facts.open = open.map(|(&id, _)| id).collect();
    facts
}

impl Engine<'_> {
    /// The formations of the objects, then those that they decorate, nearest first.
    pub fn decoration(&mut self, objects: &[ObjectId]) -> Vec<ExprRef> {
        let mut formations = Vec::new();
        add(&mut formations, self.decorated(objects).into_iter().map(|object| self.formation_ref(object)));
        formations
    }

    /// The objects, then those that they decorate, nearest first.
    pub fn decorated(&mut self, objects: &[ObjectId]) -> Vec<ObjectId> {
        let mut chain = objects.to_vec();
        let mut next = 0;
        while let Some(&object) = chain.get(next) {
            next += 1;
            let inner = self.decoratee(object).unwrap_or_default();
            add(&mut chain, inner.choices.iter().map(|choice| choice.object));
        }
        chain
    }

    /// The free attributes of an object that are still to be bound.
    pub fn vacant(&self, object: ObjectId) -> Vec<AttrRef> {
        let slots = self.shapes[object].slots.iter().zip(&self.formation(object).attrs);
        let file = self.unit_of(object).file;
        slots.filter(|&(&slot, _)| slot == Slot::Unbound).map(|(_, &attr)| AttrRef { file, attr }).collect()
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
