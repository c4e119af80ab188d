//! What a shape answers to a name. Shapes never change, so each answer is worked out once and kept.

use super::{Machine, Outcome};
use crate::code::*;

/// How many answers are kept. One that is pushed out is worked out again.
const KEPT: usize = 2048;

#[derive(Clone, Copy)]
pub(super) enum Answer {
    /// The name is left to the decoratee.
    Passes,
    /// There is no decoratee to leave it to.
    Nothing,
    Cell(u32),
    /// With the cell in which classic EO keeps its copy, or 0.
    Formation(ShapeId, u32),
    /// A formation of a package, which has the receiver for its `^`.
    Method(ShapeId),
    /// A formation of that package, which takes the receiver as its first argument.
    Function(ShapeId, PlaceId),
    /// The same, for an object that must first be evaluated.
    Global(PlaceId),
    /// `@`, `^`, `&` or `<`.
    Own,
}

pub(super) struct Answers(Box<[(u64, Answer); KEPT]>);

impl Default for Answers {
    fn default() -> Answers {
        Answers(Box::new([(u64::MAX, Answer::Nothing); KEPT]))
    }
}

/// The key of an answer, and where it is kept. The library's code sees more methods than a user's.
#[inline(always)]
fn slot(shape: ShapeId, name: Symbol, site: Site) -> (u64, usize) {
    let name = name << 1 | u32::from(site == NOWHERE);
    (u64::from(shape) << 32 | u64::from(name), (shape.wrapping_mul(89).wrapping_add(name)) as usize % KEPT)
}

impl Machine {
    #[inline(always)]
    pub(super) fn lookup(&mut self, shape: ShapeId, name: Symbol, site: Site) -> Outcome<Answer> {
        match self.known_answer(shape, name, site) {
            Some(answer) => Ok(answer),
            None => self.work_out(shape, name, site),
        }
    }

    #[inline(always)]
    pub(super) fn known_answer(&self, shape: ShapeId, name: Symbol, site: Site) -> Option<Answer> {
        let (key, index) = slot(shape, name, site);
        let (known, answer) = self.lookups.0[index];
        (known == key).then_some(answer)
    }

    #[cold]
    fn work_out(&mut self, id: ShapeId, name: Symbol, site: Site) -> Outcome<Answer> {
        let shape = self.program.shape(id);
        let answer = match (shape.members.get(&name), name, shape.decoratee) {
            (_, DECORATEE, Decoratee::Variable) => Answer::Own,
            (Some(&Member { formation: Some(inner), cell, .. }), ..) => Answer::Formation(inner, cell),
            (Some(member), ..) => Answer::Cell(member.cell),
            (_, DECORATEE, Decoratee::None) => Answer::Nothing,
            (_, DECORATEE | PARENT_NAME | HOME_NAME | VERTEX, _) => Answer::Own,
            _ => self.method_place(id, name, site)?.map_or(Answer::Nothing, |place| self.method_at(place)),
        };
        let decorates = !matches!(self.program.shape(id).decoratee, Decoratee::None);
        let answer = if matches!(answer, Answer::Nothing) && decorates { Answer::Passes } else { answer };
        let (key, index) = slot(id, name, site);
        self.lookups.0[index] = (key, answer);
        Ok(answer)
    }

    fn method_at(&self, place: PlaceId) -> Answer {
        let Place { object, parent, .. } = self.program.places[place as usize];
        match object.map(|global| (global.member.formation, &self.program.units[global.unit].source)) {
            None => Answer::Nothing,
            Some((None, _)) => Answer::Global(place),
            Some((Some(shape), source)) if source.gets_parent() => Answer::Method(shape),
            Some((Some(shape), _)) => Answer::Function(shape, parent),
        }
    }

    /// The object of a package that serves as the attribute `name` of `holder`. The library's code,
    /// which has no site, sees all of the library's methods; any other code those of its version.
    fn method_place(&mut self, holder: ShapeId, name: Symbol, site: Site) -> Outcome<Option<PlaceId>> {
        let &Shape { package, methods, unit, .. } = self.program.shape(holder);
        let is_internal = site == NOWHERE && self.program.units[unit].source.built_in;
        if let Some(package) = package.filter(|_| !is_internal)
            && let Some(found) = self.child(package, name, site)?
        {
            return Ok(Some(found));
        }
        let Some(methods) = methods else { return Ok(None) };
        Ok(self
            .child(methods, name, site)?
            .filter(|&it| is_internal || self.program.places[it as usize].is_method))
    }
}
