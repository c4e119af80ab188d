//! Finds a dot that takes an argument of a call, where the result of the call has that attribute too.

use std::collections::BTreeSet;

use eo_syntax::{AttrId, Expr, ExprId};

use super::domain::*;
use super::engine::{Engine, Place};
use super::vocabulary::library_declares;
use crate::file::AttrRef;
use crate::names::{Outward, named_attribute};

/// How many objects under the call are looked at.
const MAX_UNDER: usize = 32;

impl<'db> Engine<'db> {
    /// The attribute `attr` of `holder` and the one that it hides, unless that is plainly meant.
    pub fn hidden_by(
        &mut self,
        holder: ObjectId,
        attr: AttrId,
        place: Place<'db>,
        receiver: ExprId,
    ) -> Option<(AttrRef, AttrRef)> {
        let unit = self.unit_of(holder);
        let name = unit.module.attrs[attr].written_name()?;
        let is_lexical = || Outward::of(place.unit.module, receiver).is_some();
        if self.recorder.is_some() || !self.may_hide_by_accident(holder, attr) || is_lexical() {
            return None;
        }
        let (mut under, mut next) = (vec![holder], 0);
        while let Some(&object) = under.get(next).filter(|_| next < MAX_UNDER) {
            next += 1;
            match self.member(object, name).filter(|_| object != holder) {
                Some(hidden)
                    if self.layout(object).id.is_none() && !self.may_hide_by_accident(object, hidden) =>
                {
                    let is_handed_on = self.unit_of(object).module.attrs[hidden].is_free()
                        && self.hands_on(holder, attr, object, hidden);
                    let hidden = AttrRef { file: self.unit_of(object).file, attr: hidden };
                    return (!is_handed_on).then_some((AttrRef { file: unit.file, attr }, hidden));
                }
                _ => {
                    let inner = self.decoratee(object).unwrap_or_default();
                    let new: Vec<ObjectId> = inner.objects().filter(|it| !under.contains(it)).collect();
                    under.extend(new);
                }
            }
        }
        None
    }

    /// Whether it is an argument of a function: not of a decorator, which is given what it decorates, and
    /// not one that the formation never reads, and so has only to offer it.
    fn may_hide_by_accident(&self, object: ObjectId, attr: AttrId) -> bool {
        let (unit, layout) = (self.unit_of(object), self.layout(object));
        let has_result = layout.decoratee.is_some() || self.formation(object).atom.is_some();
        has_result
            && self.shapes[object].content == Content::Nothing
            && match layout.id.is_some() || !unit.is_of_project {
                true => layout.is_function,
                false => {
                    unit.module.attrs[attr].is_free()
                        && !self.decorates_attribute(object)
                        && self.any_inside(object, |expr| self.names_it(object, attr, expr))
                }
            }
    }

    /// Whether the two attributes seem to hold the same: the formation hands its own as it is to the
    /// formation of `made`, or to another of the project's, and they are of the same formations.
    fn hands_on(&mut self, object: ObjectId, attr: AttrId, made: ObjectId, hidden: AttrId) -> bool {
        let [own, other] = [(object, attr), (made, hidden)].map(|(object, attr)| {
            let value = self.attribute(object, attr);
            BTreeSet::from_iter(value.objects().map(|it| self.shapes.traits(it).formation))
        });
        let (unit, is_alike) =
            (self.unit_of(object), own.is_empty() || other.is_empty() || !own.is_disjoint(&other));
        let maker = self.layout(made).attr.map(|it| &self.unit_of(made).module.attrs[it].name);
        let calls_itself =
            |expr| self.layout(object).attr.is_some_and(|own| self.names_it(object, own, expr));
        let passes = |expr| {
            let Expr::Apply { head, args } = &unit.module.exprs[expr] else { return false };
            let (Expr::Name(name) | Expr::Dispatch { name, .. }) = &unit.module.exprs[*head] else {
                return false;
            };
            args.iter().any(|arg| self.names_it(object, attr, arg.value))
                && (Some(name) == maker
                    || is_alike && !library_declares(self.db, unit.file.library(self.db), name))
        };
        unit.is_of_project && self.any_inside(object, passes) && !self.any_inside(object, calls_itself)
    }

    /// Whether `expr`, in the object's file, is the attribute's name, alone or after `^.`.
    fn names_it(&self, object: ObjectId, attr: AttrId, expr: ExprId) -> bool {
        let unit = self.unit_of(object);
        named_attribute(unit.module, unit.names, expr) == Some(attr)
    }

    fn any_inside(&self, object: ObjectId, test: impl Fn(ExprId) -> bool) -> bool {
        let Object { unit, formation, .. } = self.shapes[object];
        let inside = super::guards::inside(self.unit(unit).module, [formation]);
        inside.take(2_000).inspect(|&expr| _ = self.read_expr(unit, expr)).any(test)
    }
}
