//! Runs the engine over a file or a section of it, and finds who is to blame for each fault.

use eo_syntax::{AttrId, Expr, ExprId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::blame::{blame, is_clearer, is_direct, line_to_change};
use super::domain::*;
use super::engine::{Engine, Subject};
use super::guards::{Guards, Tested};
use super::lookup::Dot;
use super::probe::probe;
use super::sorts::Sort;
use crate::database::Db;
use crate::file::{AttrRef, ExprRef, File};
use crate::globals::last_segment;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Report {
    pub misfits: Vec<Misfit>,
    /// The dispatches that found nothing in a receiver that is not fully known, each with whether
    /// its formation was seen to get arguments.
    pub unanswered: Vec<(ExprId, bool)>,
    /// The expressions that are atoms of a number, which dataize both their receiver and their argument.
    pub arithmetic: Vec<ExprId>,
    /// The attributes that are missing in a test that must fail.
    pub excused: Vec<Misfit>,
    /// What the dispatches of the project have met, in order. Those of the checked file are left out
    /// where they are answered whoever calls.
    pub meetings: Vec<Meeting>,
}

/// What one dispatch has met in one run.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Meeting {
    pub site: ExprRef,
    pub answer: Option<AttrRef>,
    pub is_open: bool,
    /// A receiver that lacks the attribute, where none has it.
    pub lack: Option<Box<Misfit>>,
    /// A test or an `@` at the top level is seen to get there with such a receiver.
    pub is_reached: bool,
    /// The attribute of a call that it takes, and that of the call's result.
    pub hiding: Option<(AttrRef, AttrRef)>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Misfit {
    pub kind: FaultKind,
    /// The expression that fails.
    pub site: ExprRef,
    /// The expression of the checked file that leads there, unless the site fails by itself.
    pub cause: Option<ExprId>,
    /// The last argument or receiver of the checked file by which the culprit went to the site.
    pub entry: Option<ExprId>,
    /// Where the culprit comes from, if something further on is to blame.
    pub origin: Option<ExprId>,
    /// The cause is the culprit itself, and not something that holds it.
    pub is_direct: bool,
    /// Other data gets to the same placeholder, and fits it.
    pub fits_others: bool,
    /// The sort of data that the culprit comes to.
    pub sort: Option<Sort>,
    /// It comes to plain bytes, whatever sort they were taken from.
    pub is_bytes: bool,
    /// The free attribute that the cause is given to.
    pub passed_in: Option<AttrRef>,
    /// The formation that does not fit, then those that it decorates.
    pub culprit: Vec<ExprRef>,
    /// Its free attributes that are still to be bound.
    pub vacant: Vec<AttrId>,
    pub certain: bool,
    pub partial: bool,
    /// A test or an `@` at the top level is seen to get there, though maybe only on some paths.
    pub is_reached: bool,
}

impl Report {
    /// Replaces every id of `file` that it has.
    pub fn renumber(
        &mut self,
        file: File,
        mut expr: impl FnMut(ExprId) -> ExprId,
        mut attr: impl FnMut(AttrId) -> AttrId,
    ) {
        for Meeting { site, answer, hiding, .. } in &mut self.meetings {
            site.expr = if site.file == file { expr(site.expr) } else { site.expr };
            let attrs = hiding.iter_mut().flat_map(|(taken, hidden)| [taken, hidden]).chain(answer);
            attrs.filter(|at| at.file == file).for_each(|at| at.attr = attr(at.attr));
        }
        let lacks = self.meetings.iter_mut().filter_map(|meeting| meeting.lack.as_deref_mut());
        for Misfit { kind, site, cause, entry, origin, passed_in, culprit, vacant, .. } in
            self.misfits.iter_mut().chain(&mut self.excused).chain(lacks)
        {
            let unbound = if let FaultKind::Unbound(free) = kind { Some(free) } else { None };
            let attrs = unbound.filter(|_| site.file == file).into_iter();
            let attrs = attrs.chain(vacant.iter_mut().filter(|_| culprit[0].file == file));
            let attrs = attrs.chain(passed_in.iter_mut().filter(|at| at.file == file).map(|at| &mut at.attr));
            attrs.for_each(|id| *id = attr(*id));
            let exprs = culprit.iter_mut().chain([site]).filter(|at| at.file == file).map(|at| &mut at.expr);
            exprs.chain(cause).chain(entry).chain(origin).for_each(|id| *id = expr(*id));
        }
        let others = self.unanswered.iter_mut().map(|(id, _)| id).chain(&mut self.arithmetic);
        others.for_each(|id| *id = expr(*id));
    }
}

pub(super) fn trial<'db>(
    db: &'db dyn Db,
    subject: Subject<'db>,
    guards: &Guards,
    mut attrs: Vec<AttrId>,
    mut exprs: Vec<ExprId>,
) -> Report {
    attrs.sort_unstable();
    exprs.sort_unstable();
    let tested = Tested::new(subject.module, subject.names);
    let mut engine = Engine::new(db, subject);
    let is_start = |attr: AttrId| {
        let attr = &subject.module.attrs[attr];
        attr.is_test() || attr.name == "@" && subject.names.scope(attr.owner) == Some(subject.module.root)
    };
    let is_expected =
        |attr: AttrId| subject.module.attrs[attr].value().is_some_and(|it| guards.expected.contains(&it));
    // What the dots have met is looked at after the starts, and before the code that is meant to fail.
    let stage = |attr: AttrId| if is_expected(attr) { 2 } else { usize::from(!is_start(attr)) };
    let (mut optional, mut reached) = (FxHashSet::default(), vec![Vec::new(); attrs.len()]);
    let mut lacks: [FxHashMap<Site, ObjectId>; 2] = Default::default();
    let mut probe_stage = |engine: &mut Engine<'db>, wanted: usize| {
        for (index, &attr) in attrs.iter().enumerate().filter(|(_, attr)| stage(**attr) == wanted) {
            reached[index] = probe(engine, attr, guards, &mut optional);
        }
    };
    for (last, lacks) in lacks.iter_mut().enumerate() {
        // The earlier stages are probed again only if what they have read has grown.
        let mut first = last;
        engine.settled(|engine| (std::mem::take(&mut first)..=last).for_each(|it| probe_stage(engine, it)));
        lacks.extend(engine.dots.iter().filter_map(|(&site, dot)| Some((site, dot.lacking?))));
    }
    engine.settled(|engine| probe_stage(engine, 2));
    let sure_sites: FxHashSet<_> =
        reached.iter().flatten().filter(|it| it.certain).map(|it| it.site).collect();

    // A program is known whole, so what its `@` and its tests are not seen to reach may never run. A section
    // does not see them all.
    let started =
        attrs.iter().zip(&reached).filter(|(attr, _)| is_start(**attr)).flat_map(|(_, faults)| faults);
    let run_sites: FxHashSet<_> = started.filter(|it| it.certain).map(|it| it.site).collect();
    let is_in_program = |engine: &mut Engine<'_>, id: ExprId| {
        let top = subject.names.scopes(id).take_while(|&scope| scope != subject.module.root).last();
        subject.reads.is_none()
            && top.and_then(|top| engine.generic(top)).is_some_and(|it| engine.is_program(it))
    };

    // Other objects do fit, and the code seems to tell them apart.
    let is_discerned = |fault: Fault, answered: &FxHashSet<ExprId>| {
        let (unit, site) = fault.site;
        fault.kind == FaultKind::Missing
            && unit == HOME
            && guards.discerning.contains(&site)
            && answered.contains(&site)
    };

    let must_fail = |id: ExprId| subject.names.scopes(id).any(|scope| guards.failing.contains(&scope));
    let answered = engine.dots.iter().filter(|(site, dot)| site.0 == HOME && dot.answer.is_some());
    let answered: FxHashSet<ExprId> = answered.map(|(site, _)| site.1).collect();
    let mut report = Report { meetings: meetings(&mut engine, &lacks), ..Report::default() };
    let applied: FxHashSet<ExprId> = engine.shapes.applied_formations().collect();
    for id in exprs {
        let Some(outcome) = engine.outcomes.get(&id) else { continue };
        let is_unanswered =
            outcome.unanswered && matches!(subject.module.exprs[id], Expr::Dispatch { fragile: false, .. });
        report.arithmetic.extend(is_arithmetic(&engine, &outcome.value).then_some(id));
        if guards.expected.contains(&id) {
            let missing =
                own_faults(&mut engine, id).find(|it| it.kind == FaultKind::Missing && must_fail(id));
            report.excused.extend(missing.map(|fault| describe(&mut engine, fault, None)));
            continue;
        }
        match own_faults(&mut engine, id).max_by_key(|fault| fault.certain) {
            Some(fault) if fault.partial && (tested.contains(id) || is_discerned(fault, &answered)) => {}
            Some(fault) => {
                let is_read = !guards.conditional.contains(&id)
                    && (!optional.contains(&id) || sure_sites.contains(&fault.site))
                    && (run_sites.contains(&fault.site) || !is_in_program(&mut engine, id));
                let fault = Fault { certain: fault.certain && is_read, ..fault };
                report.misfits.push(describe(&mut engine, fault, None));
            }
            None if is_unanswered => {
                report
                    .unanswered
                    .push((id, subject.names.scope(id).is_some_and(|scope| applied.contains(&scope))));
            }
            None => {}
        }
    }

    let fitted = std::mem::take(&mut engine.fitted);
    // What remains fails only because of what this file passes. Finding the argument takes a second run.
    let mut is_passed = |fault: &Fault| {
        (fault.certain || !is_discerned(*fault, &answered))
            && (fault.needs_demand()
                || fault.site.0 != HOME
                || own_faults(&mut engine, fault.site.1).next().is_none())
    };
    let mut tracer = Engine::new(db, subject);
    tracer.tracing = true;
    let mut sure_places = FxHashSet::default();
    let mut blamed: FxHashMap<ExprId, Misfit> = FxHashMap::default();
    for (attr, faults) in attrs.into_iter().zip(reached) {
        if !faults.iter().any(&mut is_passed) {
            continue;
        }
        let traced = tracer.settled(|tracer| probe(tracer, attr, guards, &mut FxHashSet::default()));
        // Routes make more objects, so the tracer folds others, and only the first run says where faults are.
        let is_found = |fault: &Fault| {
            fault.kind != FaultKind::Missing
                || faults.iter().any(|it| it.kind == fault.kind && it.site.1 == fault.site.1)
        };
        for fault in traced.into_iter().filter(is_found).filter(&mut is_passed) {
            let Some(cause) = blame(&tracer, attr, fault).filter(|cause| !guards.expected.contains(cause))
            else {
                continue;
            };
            if !fault.certain
                && tested.contains(cause)
                && (fault.partial || fault.site.0 != HOME || is_nested_formation(&tracer, fault, cause))
            {
                continue;
            }
            let is_run = is_start(attr) || !is_in_program(&mut tracer, cause);
            let fault = Fault { certain: fault.certain && is_run, ..fault };
            let place = line_to_change(&mut tracer, fault, cause, &answered);
            sure_places.extend((fault.certain && !fails_alone(&tracer, fault)).then_some(place));
            if !fails_alone(&tracer, fault) && blamed.get(&place).is_none_or(|known| is_clearer(fault, known))
            {
                let (origin, fits_others) = (
                    (place != cause).then_some(cause),
                    matches!(fault.kind, FaultKind::Placeholder { .. }) && fitted.contains(&fault.kind),
                );
                blamed.insert(
                    place,
                    Misfit { origin, fits_others, ..describe(&mut tracer, fault, Some(place)) },
                );
            }
        }
    }
    // The plainest fault of an expression speaks for all of them.
    let settled =
        blamed.into_iter().map(|(place, misfit)| Misfit { certain: sure_places.contains(&place), ..misfit });
    report.misfits.extend(settled);
    report
}

/// `lacks` has the receivers that lack an attribute: those that the starts reach, and all.
fn meetings(engine: &mut Engine<'_>, lacks: &[FxHashMap<Site, ObjectId>; 2]) -> Vec<Meeting> {
    let is_plain = |(unit, id): Site, dot: &Dot| {
        let is_answered = || engine.outcomes.get(&id).is_some_and(|it| !it.is_open) && dot.answer.is_some();
        unit == HOME && dot.hiding.is_none() && dot.lacking.is_none() && is_answered()
    };
    let mut dots: Vec<(Site, Dot)> = engine
        .dots
        .iter()
        .filter(|(site, dot)| !is_plain(**site, dot))
        .map(|(&site, &dot)| (site, dot))
        .collect();
    dots.sort_unstable_by_key(|(site, _)| *site);
    let meeting = |(site, Dot { answer, is_open, hiding, .. }): (Site, Dot)| {
        let lacking = lacks[0].get(&site).or(lacks[1].get(&site)).filter(|_| answer.is_none());
        let fault = lacking.map(|&object| Fault::new(FaultKind::Missing, site, Choice { object, via: None }));
        let lack = fault.map(|fault| Box::new(describe(engine, fault.doubted(), None)));
        let is_reached = lacks[0].contains_key(&site);
        Meeting {
            site: ExprRef { file: engine.unit(site.0).file, expr: site.1 },
            answer,
            is_open,
            lack,
            is_reached,
            hiding,
        }
    };
    dots.into_iter().map(meeting).collect()
}

/// The formations from `object` down to the first decoratee that has no `name`, and no decoratee itself.
fn way_to_lack(engine: &mut Engine<'_>, object: ObjectId, name: &str, site: Site) -> Option<Vec<ExprRef>> {
    let (mut way, mut seen) = (vec![object], FxHashSet::from_iter([object]));
    while let Some(&last) = way.last().filter(|_| seen.len() < 256) {
        let Some(inner) = engine.decoratee(last) else {
            return Some(way.into_iter().map(|it| engine.formation_ref(it)).collect());
        };
        let lacks = |engine: &mut Engine<'_>, it| {
            engine.taken(&Value::of(it), name, site).faults.iter().any(|it| it.site == site)
        };
        match inner.objects().find(|&it| !seen.contains(&it) && lacks(engine, it)) {
            Some(next) => way.extend(seen.insert(next).then_some(next)),
            None => _ = way.pop(),
        }
    }
    None
}

fn is_arithmetic(engine: &Engine<'_>, value: &Value) -> bool {
    let of_number = |object: ObjectId| {
        let parent = engine.shapes[object].parent.filter(|&parent| engine.shapes[parent].content.is_datum());
        let path = parent.and_then(|parent| engine.layout(parent).path.as_deref()).map(last_segment);
        matches!(path, Some("number" | "int" | "float")) && engine.formation(object).atom.is_some()
    };
    !value.is_unknown()
        && !value.choices.is_empty()
        && value.choices.iter().all(|choice| of_number(choice.object))
}

/// Whether the culprit is not the argument itself, but a formation somewhere inside it.
fn is_nested_formation(engine: &Engine<'_>, fault: Fault, cause: ExprId) -> bool {
    let passed = engine.outcomes.get(&cause).map_or(&[][..], |outcome| &outcome.value.choices);
    let object = fault.culprit.object;
    let is_local = engine.shapes[object].unit == HOME && engine.layout(object).path.is_none();
    is_local && !passed.iter().any(|choice| choice.object == object)
}

/// Whether the site is in another file, and fails there whatever it is given.
fn fails_alone(engine: &Engine<'_>, fault: Fault) -> bool {
    let is_dispatch_or_call = engine.unit(fault.site.0).module.formation(fault.site.1).is_none();
    if fault.site.0 == HOME
        || !is_dispatch_or_call
        || fault.needs_demand()
        || fault.culprit.via.is_some() && fault.certain
    {
        return false;
    }
    let mut alone = Engine::new(engine.db, Subject::whole(engine.db, engine.unit(fault.site.0).file));
    own_faults(&mut alone, fault.site.1).next().is_some()
}

/// How an expression of the checked file fails, whoever calls its formation.
fn own_faults(engine: &mut Engine<'_>, id: ExprId) -> impl Iterator<Item = Fault> + use<> {
    let faults = engine.outcome_of(id).map(|value| value.faults);
    faults.into_iter().flatten().filter(move |fault| fault.site == (HOME, id) && !fault.needs_demand())
}

fn describe(engine: &mut Engine<'_>, fault: Fault, cause: Option<ExprId>) -> Misfit {
    let object = fault.culprit.object;
    let vacant = engine.vacant(object).into_iter().map(|free| free.attr).collect();
    engine.refuel();
    let way = match &engine.unit(fault.site.0).module.exprs[fault.site.1] {
        Expr::Dispatch { name, .. } if fault.kind == FaultKind::Missing && fault.partial => {
            way_to_lack(engine, object, name, fault.site)
        }
        _ => None,
    };
    let culprit = way.unwrap_or_else(|| engine.decoration(&[object]));
    let site = ExprRef { file: engine.unit(fault.site.0).file, expr: fault.site.1 };
    let passed_in = cause.and_then(|cause| engine.passed_in.get(&cause)).copied();
    let mut data = engine.data_of(&Value::of(object));
    data.choices.retain(|it| culprit.contains(&engine.formation_ref(it.object)));
    let is_bytes = |it: &Choice| engine.layout(it.object).id.as_deref().map(last_segment) == Some("bytes");
    let is_bytes = !data.choices.is_empty() && data.choices.iter().all(is_bytes);
    Misfit {
        kind: fault.kind,
        site,
        cause,
        entry: fault.culprit.via.map(|route| route.last),
        origin: None,
        fits_others: false,
        is_direct: cause.is_some_and(|cause| is_direct(engine, cause, object)),
        sort: engine.only_sort(&data),
        is_bytes,
        passed_in,
        culprit,
        vacant,
        certain: fault.certain,
        partial: fault.partial,
        is_reached: false,
    }
}
