//! Runs only the tests and the programs of a file, to tell where the answers are sure.
//!
//! No caller is assumed here, so what is unknown in this run has really been lost on the way.

use eo_syntax::AttrId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::domain::*;
use super::engine::{Engine, Subject};
use super::facts::Recorder;
use super::guards::is_test_file;
use crate::database::Db;
use crate::file::{AttrRef, ExprRef, File, Source};
use crate::names::Resolution;
use crate::users::is_used;

#[derive(Debug, Default)]
pub(super) struct Runs {
    /// The attributes that each dispatch may take.
    pub definitions: FxHashMap<ExprRef, Vec<AttrRef>>,
    /// The expressions that may be something unknown.
    pub unknown: FxHashSet<ExprRef>,
    /// The dispatches that may look into something unknown.
    pub open_dots: FxHashSet<ExprRef>,
    /// The attributes that may be read.
    pub read: FxHashSet<AttrRef>,
    /// The formations that unknown code may apply.
    pub escaped: FxHashSet<ExprRef>,
    /// Not all that may run was looked at.
    pub is_cut_short: bool,
}

#[salsa::tracked(no_eq)]
pub(super) fn runs(db: &dyn Db, source: Source) -> Runs {
    let subject @ Subject { module, names, layouts, .. } = Subject::whole(db, File(source));
    let named: FxHashSet<AttrId> = (module.exprs.iter())
        .filter_map(|(id, _)| {
            if let &Resolution::Attr { attr, .. } = names.resolution(id)? { Some(attr) } else { None }
        })
        .collect();
    let is_start = |&(id, attr): &(AttrId, &eo_syntax::Attr)| {
        let takes_arguments = attr.value().and_then(|value| layouts.get(value)).is_some_and(|it| it.free > 0);
        let is_idle = || !named.contains(&id) && !is_used(db, source);
        attr.is_test() || attr.owner == module.root && (!takes_arguments || is_test_file(module) || is_idle())
    };
    let mut engine = Engine::new(db, subject);
    (engine.recorder, engine.is_closed) = (Some(Recorder::default()), true);
    engine.settled(|engine| {
        for (id, attr) in module.attrs.iter().filter(is_start) {
            engine.refuel();
            let started = match attr.value().filter(|&value| module.formation(value).is_some()) {
                Some(formation) => engine.generic(formation).map(Value::of),
                None => engine.generic(attr.owner).map(|owner| engine.attribute(owner, id)),
            };
            engine.dataize(&started.unwrap_or_default());
        }
        let (mut followed, mut count) = (0, None);
        while count.replace(engine.shapes.object_count()) != Some(engine.shapes.object_count()) {
            engine.dataize_arguments();
            while let Some(&object) = engine.escaped.get_index(followed) {
                followed += 1;
                engine.use_at_will(object);
            }
        }
    });
    let Recorder { unknown, read, facts, .. } = engine.recorder.take().unwrap_or_default();
    let at = |(unit, expr): Site| ExprRef { file: engine.unit(unit).file, expr };
    Runs {
        definitions: facts.definitions,
        unknown: unknown.into_iter().map(at).collect(),
        open_dots: engine.dots.iter().filter(|(_, dot)| dot.is_open).map(|(&site, _)| at(site)).collect(),
        read: read.into_iter().map(|(unit, attr)| AttrRef { file: engine.unit(unit).file, attr }).collect(),
        escaped: engine.escaped.iter().map(|&object| engine.formation_ref(object)).collect(),
        is_cut_short: engine.is_cut_short,
    }
}

impl Engine<'_> {
    /// Does with an object all that unknown code could: applies it, takes its attributes and dataizes it.
    fn use_at_will(&mut self, object: ObjectId) {
        let (unit, mut shape) = (self.unit_of(object), self.shapes[object].clone());
        if shape.content.is_datum() {
            return;
        }
        if !unit.is_of_project {
            for held in shape.held() {
                let held = self.read(held);
                self.escape(&held);
            }
            return shape.parent.into_iter().for_each(|parent| self.escape(&Value::of(parent)));
        }
        let unknown = Slot::Bound(self.shapes.value(Value::lost()));
        shape.slots.iter_mut().filter(|slot| **slot == Slot::Unbound).for_each(|slot| *slot = unknown);
        let applied = self.shapes.object(shape);
        for &attr in self.members(applied).iter().filter(|&&attr| !unit.module.attrs[attr].is_test()) {
            let value = self.attribute(applied, attr);
            let value = self.bounded(value);
            self.escape(&self.shapes[value].clone());
        }
        self.dataize(&Value::of(applied));
    }
}
