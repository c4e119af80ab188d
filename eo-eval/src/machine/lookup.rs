//! What a layout answers to a name. Layouts never change, so each answer is worked out once and kept.

use rustc_hash::FxHashMap;

use super::{Machine, Outcome};
use crate::code::*;
use crate::value::Value;

#[derive(Clone, Copy)]
pub(super) enum Answer {
    /// The name is left to the decoratee.
    Passes,
    /// There is no decoratee to leave it to.
    Nothing,
    Cell(u32),
    /// With the cell in which classic EO keeps its copy, or 0.
    Formation(LayoutId, u32),
    /// A formation of a package, which has the receiver for its `^`.
    Method(LayoutId),
    /// A formation of that package, which takes the receiver as its first argument.
    Function(LayoutId, PlaceId),
    /// The same in two steps, where the object must first be evaluated, or where it shows that more
    /// arguments make a copy of the receiver.
    Global(PlaceId),
    /// `@`, `^`, `&` or `<`.
    Own,
    /// It has the attribute, but a copy that the library has made for itself passes the name on.
    Private,
}

impl Answer {
    /// For a method that is copied at each use: its layout, its `^`, and whether `holder` is its first argument, as 0 or 1.
    #[inline(always)]
    pub fn method_of(self, holder: Value) -> Option<(LayoutId, Value, usize)> {
        match self {
            Answer::Formation(layout, 0) | Answer::Method(layout) => Some((layout, holder, 0)),
            Answer::Function(layout, package) => Some((layout, Value::Package(package as usize), 1)),
            _ => None,
        }
    }
}

/// By layout, by name, and by whether the library asks, which sees more methods than a user does.
pub(super) type Answers = FxHashMap<(LayoutId, Symbol, bool), Answer>;

/// The last few layouts that one dispatch has met, with their answers.
pub(super) type InlineCache = [(LayoutId, Answer); 4];

pub(super) const EMPTY_CACHE: InlineCache = [(LayoutId::MAX, Answer::Nothing); 4];

impl Machine {
    /// What `layout` answers to the dispatch `code`.
    #[inline(always)]
    pub(super) fn lookup(&mut self, layout: LayoutId, code: CodeId) -> Outcome<Answer> {
        match self.cached_answer(layout, code) {
            Some(&answer) => Ok(answer),
            None => self.look_further(layout, code),
        }
    }

    #[inline(always)]
    pub(super) fn cached_answer(&self, layout: LayoutId, code: CodeId) -> Option<&Answer> {
        self.routine(code).cache.iter().find(|seen| seen.0 == layout).map(|seen| &seen.1)
    }

    /// The answer, if some dispatch has had it.
    #[inline(always)]
    pub(super) fn known_answer(&mut self, layout: LayoutId, code: CodeId) -> Option<Answer> {
        self.cached_answer(layout, code).copied().or_else(|| self.recall(layout, code))
    }

    #[inline(never)]
    fn recall(&mut self, layout: LayoutId, code: CodeId) -> Option<Answer> {
        let &Send { name, site, .. } = self.program.send(code);
        let answer = *self.lookups.get(&(layout, name, site == NOWHERE))?;
        let seen = &mut self.routines[code as usize].cache;
        *seen = [(layout, answer), seen[0], seen[1], seen[2]];
        Some(answer)
    }

    #[inline(never)]
    fn look_further(&mut self, layout: LayoutId, code: CodeId) -> Outcome<Answer> {
        let &Send { name, site, .. } = self.program.send(code);
        let answer = self.recall(layout, code).map_or_else(|| self.work_out(layout, name, site), Ok)?;
        if !matches!(answer, Answer::Private) {
            self.note_answer(layout, code);
        }
        Ok(answer)
    }

    pub(super) fn note_answer(&mut self, layout: LayoutId, code: CodeId) {
        self.met.iter_mut().for_each(|met| _ = met.insert((code, layout)));
    }

    /// The unit and the attribute with which `layout` has answered the dispatch `code`, if it has.
    pub(crate) fn declaration(&self, layout: LayoutId, code: CodeId) -> Option<(usize, eo_syntax::AttrId)> {
        let (program, &Send { name, site, .. }) = (&self.program, self.program.send(code));
        let holder = match *self.lookups.get(&(layout, name, site == NOWHERE))? {
            Answer::Cell(_) | Answer::Formation(..) | Answer::Private => program.layout(layout),
            Answer::Method(method) | Answer::Function(method, _) => {
                let unit = program.layout(method).unit;
                let mut objects = program.layout(program.units[unit].root).members.values();
                return objects.find(|it| it.formation == Some(method)).map(|it| (unit, it.attr));
            }
            Answer::Global(place) => {
                return program.places[place as usize].object.map(|it| (it.unit, it.member.attr));
            }
            Answer::Passes | Answer::Nothing | Answer::Own => return None,
        };
        Some((holder.unit, holder.members.get(&name)?.attr))
    }

    /// What `layout` declares under `name`, if anything.
    pub(super) fn declared(&self, layout: LayoutId, name: Symbol, site: Site) -> Option<Answer> {
        let layout = self.program.layout(layout);
        let receiver = (layout.is_method && site != NOWHERE).then_some(layout.first_free as u32);
        let member = match self.program.name(name).strip_prefix('~') {
            Some(position) => Some(position.parse().ok().and_then(|it| self.member_at(layout, it))?),
            None => layout.members.get(&name).filter(|member| Some(member.cell) != receiver),
        };
        Some(match (member, name, layout.decoratee) {
            (_, DECORATEE, Decoratee::Variable(_)) => Answer::Own,
            (Some(_), ..) if layout.is_intrinsic && site == NOWHERE && name != DECORATEE => return None,
            (Some(&Member { formation: Some(inner), cell, .. }), ..) => Answer::Formation(inner, cell),
            (Some(member), ..) => Answer::Cell(member.cell),
            (_, DECORATEE, Decoratee::None) => Answer::Nothing,
            (_, PARENT_NAME, _) => receiver.map_or(Answer::Own, Answer::Cell),
            (_, DECORATEE | HOME_NAME | VERTEX, _) => Answer::Own,
            _ => return None,
        })
    }

    #[cold]
    fn work_out(&mut self, id: LayoutId, name: Symbol, site: Site) -> Outcome<Answer> {
        let answer = match self.declared(id, name, site) {
            Some(_) if self.program.layout(id).is_private && site != NOWHERE && name != VERTEX => {
                Answer::Private
            }
            Some(answer) => answer,
            None => self
                .method_place(id, name, site)?
                .map_or(Answer::Nothing, |it| self.method_at(it, name, site)),
        };
        let is_positional = self.program.name(name).starts_with('~');
        let decorates = !is_positional && !matches!(self.program.layout(id).decoratee, Decoratee::None);
        let answer = if matches!(answer, Answer::Nothing) && decorates { Answer::Passes } else { answer };
        self.program.layouts[id as usize].is_record |=
            !matches!(answer, Answer::Passes | Answer::Nothing | Answer::Own | Answer::Private);
        self.lookups.insert((id, name, site == NOWHERE), answer);
        Ok(answer)
    }

    /// What `.~N` takes: of a formation's own attributes that have names, the one at that position.
    fn member_at<'a>(&self, layout: &'a Layout, position: usize) -> Option<&'a Member> {
        let module = self.program.units[layout.unit].source.module();
        let attrs = module.attrs_of(layout.formation).iter();
        let wanted = attrs.filter(|&&attr| !module.attrs[attr].anonymous).nth(position)?;
        layout.members.values().find(|member| member.attr == *wanted)
    }

    fn method_at(&self, place: PlaceId, name: Symbol, site: Site) -> Answer {
        let Place { object, parent, is_method, .. } = self.program.places[place as usize];
        let copies = || self.setting().exposure().copies_receiver(self.program.name(name));
        match object.map(|global| (global.member.formation, &self.program.units[global.unit].source)) {
            None => Answer::Nothing,
            Some((Some(layout), source)) if source.gets_parent() => Answer::Method(layout),
            Some((Some(layout), _)) if is_method || site == NOWHERE || !copies() => {
                Answer::Function(layout, parent)
            }
            Some(_) => Answer::Global(place),
        }
    }

    /// The object of a package that serves as the attribute `name` of `holder`. The library's code,
    /// which has no site, sees all of the library's methods; any other code those of its version.
    fn method_place(&mut self, holder: LayoutId, name: Symbol, site: Site) -> Outcome<Option<PlaceId>> {
        let &Layout { package, methods, unit, .. } = self.program.layout(holder);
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
