//! Puts the findings into words.

mod advice;
mod data;
mod repairs;

use std::cell::OnceCell;

use eo_syntax::{Binding, Dialect, Expr, ExprId, ExprSource, Name, Notation, Severity, TextRange, Version};
use la_arena::ArenaMap;
use rustc_hash::FxHashSet;

use super::domain::FaultKind;
use super::findings::{Finding, findings};
use super::layout::layouts;
use super::queries::members;
use super::trial::Misfit;
use super::vocabulary::{Vocabulary, declared_names};
use super::whole_file::programs;
use crate::database::Db;
use crate::diagnostic::{Category, Diagnostic};
use crate::file::{AttrRef, ExprRef, File, Origin};
use crate::library::Library;
use crate::library::renamed::counterparts;
use crate::library::signature::Kind;
use crate::names::Resolution;
use crate::reach::is_unasked;
use crate::suggest::{Budget, nearest};

pub(crate) fn check(db: &dyn Db, file: File, found: &mut Vec<Diagnostic>) {
    let writer = Writer { db, file, suggestions: Budget::new(file.module(db)), parents: OnceCell::new() };
    let all = findings(db, file.0).iter().enumerate().filter_map(|(position, finding)| match finding {
        Finding::Fault(misfit) => writer.misfit(misfit),
        // An argument is blamed for it already, and nothing suggests that the name is misspelled.
        Finding::UnheardOf(id)
            if findings(db, file.0).iter().take(MAX_SUGGESTIONS).any(|other| writer.explains(other, *id)) =>
        {
            None
        }
        Finding::UnheardOf(id) => writer.unheard_of(*id, position < MAX_SUGGESTIONS),
        Finding::Excused(misfit) => writer.excused(misfit),
        &Finding::Hidden(id, taken, hidden) => Some(writer.hidden(id, taken, hidden)),
        Finding::Cycle(cycle) => Some(writer.cycle(cycle)),
    });
    // Several uses may show the same mistake.
    let mut all: Vec<Diagnostic> = all.collect();
    all.sort_by_key(|it| it.severity);
    let mut places = FxHashSet::default();
    found.extend(all.into_iter().filter(|it| places.insert(it.range)));
}

/// A search for the nearest name in the whole project is made only for the first findings of a file.
const MAX_SUGGESTIONS: usize = 50;

struct Writer<'db> {
    db: &'db dyn Db,
    file: File,
    suggestions: Budget,
    parents: OnceCell<ArenaMap<ExprId, ExprId>>,
}

fn error(code: &'static str, range: TextRange, message: String) -> Diagnostic {
    Diagnostic::error(Category::Shape, code, range, message)
}

impl Writer<'_> {
    fn at(&self, expr: ExprId) -> ExprRef {
        ExprRef { file: self.file, expr }
    }

    /// The expression of the checked file that another is directly inside.
    fn parent(&self, expr: ExprId) -> Option<ExprId> {
        let parents = self.parents.get_or_init(|| {
            let (module, mut parents) = (self.file.module(self.db), ArenaMap::default());
            for (id, _) in module.exprs.iter() {
                module.for_each_child(id, |child| _ = parents.insert(child, id));
            }
            parents
        });
        parents.get(expr).copied()
    }

    /// Whether it is a part of the library that has no name in the checked file.
    fn is_private(&self, formation: ExprRef) -> bool {
        let (db, module) = (self.db, formation.file.module(self.db));
        let attr = layouts(db, formation.file.0).get(formation.expr).and_then(|layout| layout.attr);
        let is_asked = |name: &Name| self.file.module(db).asked_names().any(|asked| asked == name);
        formation.file.origin(db) != Origin::Project
            && attr
                .map(|attr| &module.attrs[attr])
                .is_none_or(|it| it.owner != module.root && !is_asked(&it.name))
    }

    fn token(&self, at: ExprRef) -> TextRange {
        at.file.source_map(self.db).exprs[at.expr].token
    }

    /// An expression of the checked file, as far as its first line goes.
    fn span(&self, expr: ExprId) -> TextRange {
        let source = ExprSource { range: self.range(expr), ..self.file.source_map(self.db).exprs[expr] };
        let lines = self.file.lines(self.db);
        let line = lines.line_range(lines.line(source.range.start()));
        let first = line.intersect(source.range).unwrap_or(source.token);
        let shown = self.file.text(self.db)[first].trim_end();
        if source.notation == Notation::Vertical && !source.token.is_empty() {
            source.token
        } else {
            TextRange::at(first.start(), (shown.len() as u32).into())
        }
    }

    fn name_of(&self, formation: ExprRef) -> String {
        if self.is_private(formation) {
            let module = formation.file.module(self.db);
            return module
                .objects()
                .first()
                .map_or("this object".into(), |&it| format!("`{}`", module.attrs[it].name));
        }
        self.written_name_of(formation)
    }

    fn written_name_of(&self, formation: ExprRef) -> String {
        let attr = layouts(self.db, formation.file.0).get(formation.expr).and_then(|layout| layout.attr);
        let name = attr.and_then(|attr| formation.file.module(self.db).attrs[attr].written_name());
        name.filter(|name| *name != "@").map_or("this formation".into(), |name| format!("`{name}`"))
    }

    /// The name of a formation that `call` applies, or the one in the call where the library keeps it to itself.
    fn called(&self, formation: ExprRef, call: ExprId) -> String {
        let written = self.text(self.token(self.at(call)));
        let is_name = written.starts_with(char::is_alphabetic) && self.is_private(formation);
        if is_name { format!("`{written}`") } else { self.name_of(formation) }
    }

    /// The object as its user thinks of it: a call is told by what it gives.
    fn describe(&self, chain: &[ExprRef]) -> String {
        let is_call = |formation: &&ExprRef| layouts(self.db, formation.file.0)[formation.expr].is_function;
        match (chain.first(), chain.iter().find(|formation| !is_call(formation))) {
            (Some(&call), Some(&result)) if self.is_private(call) => self.name_of(result),
            (Some(&call), Some(&result)) if call != result => {
                format!("{}, the result of {},", self.name_of(result), self.name_of(call))
            }
            (Some(&first), _) => self.name_of(first),
            _ => "this object".into(),
        }
    }

    /// How far the library can be believed on the attribute `name` of `objects`, or with no name on their
    /// free attributes: another version that the file may be in can have them otherwise.
    fn trust_in_library(&self, objects: &[ExprRef], name: Option<&str>) -> Severity {
        let (dialect, library) = (self.file.dialect(self.db), self.file.library(self.db));
        let mut ids = objects.iter().filter_map(|object| library.entry(object.file)).map(|it| &it.id);
        if ids.any(|id| Library::may_differ(id, name, dialect)) { Severity::Warning } else { Severity::Error }
    }

    /// Whether some other version gives one of these objects of the library the attribute `name`.
    fn is_of_other_version(&self, objects: &[ExprRef], name: &str) -> bool {
        let any = Dialect { oldest: Version(0, 0, 0), newest: Version::LATEST, ..self.file.dialect(self.db) };
        let mut ids = objects.iter().filter_map(|it| layouts(self.db, it.file.0)[it.expr].id.as_ref());
        ids.any(|id| Library::may_differ(id, Some(name), any))
    }

    fn misfit(&self, misfit: &Misfit) -> Option<Diagnostic> {
        let db = self.db;
        let taken = match misfit.site.get(db) {
            Expr::Dispatch { name, .. } if misfit.kind == FaultKind::Missing => Some(name.as_str()),
            _ => None,
        };
        let relevant = if taken.is_some() { &misfit.culprit[..] } else { &misfit.culprit[..1] };
        // A call that only hands the object on has no say in what attributes that has.
        let is_call = |at: &&ExprRef| taken.is_some() && layouts(db, at.file.0)[at.expr].is_function;
        let relevant: Vec<ExprRef> = relevant.iter().filter(|at| !is_call(at)).copied().collect();
        let trust = self.trust_in_library(&relevant, taken);
        let found = match (
            misfit.kind,
            misfit.cause.filter(|&cause| misfit.site != ExprRef { file: self.file, expr: cause }),
        ) {
            (FaultKind::Unbound(attr), cause) => {
                self.unbound(misfit, AttrRef { file: misfit.site.file, attr }, cause.or(misfit.cause)?)
            }
            (FaultKind::NotDataizable, _) => self.not_dataizable(misfit, misfit.cause?),
            (FaultKind::Unmet(need) | FaultKind::Unlike(need), _) => {
                self.unmet(misfit, need, misfit.cause?)?
            }
            (FaultKind::Incomparable(need), _) => self.incomparable(misfit, need, misfit.cause?)?,
            (FaultKind::Placeholder { index, need, .. }, _) => {
                self.misplaced(misfit, index, need, misfit.cause?)?
            }
            (FaultKind::BadFormat, _) => self.bad_format(misfit, misfit.cause?),
            (FaultKind::FewValues, _) => self.few_values(misfit, misfit.cause?)?,
            (FaultKind::Body(roles), _) => self.wrong_body(misfit, roles, misfit.cause?),
            (FaultKind::Fallback, _) => self.wrong_fallback(misfit, misfit.cause?),
            (FaultKind::OutOfRange, _) => self.out_of_range(misfit, misfit.cause?),
            (FaultKind::Missing, Some(_)) if self.is_misspelled(misfit, taken?) => {
                self.missing(misfit, taken?)
            }
            (_, Some(cause)) => self.nonconforming(misfit, cause, taken),
            (FaultKind::Missing, None) => self.missing(misfit, taken?),
            (_, None) => self.misapplied(misfit)?,
        };
        // Outside a program nothing shows that the code is run with this version and not with another.
        let may_serve_others = taken.is_some_and(|name| self.is_of_other_version(&relevant, name))
            && misfit.site.file == self.file
            && self.file.names(db).scopes(misfit.site.expr).nth(3).is_some()
            && programs(db, self.file.0).is_empty();
        // No path to a name that nothing has can succeed, so it does not matter which are taken.
        let is_certain = misfit.certain
            || misfit.is_reached
                && taken.is_some_and(|name| {
                    counterparts(name).is_empty() && !Vocabulary::of(db, self.file).has(&name.into())
                });
        Some(found.with_severity(if is_certain && !may_serve_others { trust } else { Severity::Warning }))
    }

    /// A test that must fail would pass by a misspelt name, whatever it was to test.
    fn excused(&self, misfit: &Misfit) -> Option<Diagnostic> {
        let Expr::Dispatch { name, fragile: false, .. } = misfit.site.get(self.db) else { return None };
        let is_slip = |near: Name| strsim::osa_distance(name, &near) == 1;
        (self.is_misspelled(misfit, name) && self.nearest_member(misfit, name).is_some_and(is_slip))
            .then(|| self.missing(misfit, name).with_severity(Severity::Warning))
    }

    fn hidden(&self, dot: ExprId, taken: AttrRef, hidden: AttrRef) -> Diagnostic {
        let (db, token) = (self.db, self.token(self.at(dot)));
        let owner = |attr: AttrRef| ExprRef { file: attr.file, expr: attr.get(db).owner };
        let is_named = layouts(db, taken.file.0)[owner(taken).expr]
            .attr
            .is_some_and(|it| !taken.file.module(db).attrs[it].anonymous);
        let call = match taken.file.origin(db) {
            Origin::Project if is_named => self.name_of(owner(taken)),
            Origin::Project => format!("`{}`", &taken.file.text(db)[self.token(owner(taken))]),
            // The library has names for all its calls but the two that a `bool` chooses by.
            _ if !is_named => "`if`".into(),
            _ => self.written_name_of(owner(taken)),
        };
        let (name, under) = (self.text(token), self.name_of(owner(hidden)));
        let message = format!("`.{name}` is that of {call}, not of {under}, which {call} gives");
        let hint = match taken.file.origin(db) {
            Origin::Project => {
                format!("to reach the other, rename the free attribute of {call}, or take `.@.{name}`")
            }
            _ => {
                format!("to reach the other, give the attribute of {under} another name, or take `.@.{name}`")
            }
        };
        let place = |attr: AttrRef| attr.file.source_map(db).attrs[attr.attr].name;
        error("hidden-attribute", token, message)
            .with_severity(Severity::Warning)
            .with_hint(hint)
            .with_related(taken.file, place(taken), "this is taken")
            .with_related(hidden.file, place(hidden), "this is hidden")
    }

    fn nearest_member(&self, misfit: &Misfit, name: &str) -> Option<Name> {
        let members = members(self.db, self.file, &misfit.culprit, 1);
        nearest(name, members.iter().map(|member| member.name.as_str())).map(Name::from)
    }

    /// Whether the checked file takes a name that no object has, and that is close to one of the culprit's.
    fn is_misspelled(&self, misfit: &Misfit, name: &str) -> bool {
        misfit.site.file == self.file
            && !Vocabulary::of(self.db, self.file).has(&name.into())
            && self.suggestions.take()
            && self.nearest_member(misfit, name).is_some()
    }

    fn explains(&self, finding: &Finding, dispatch: ExprId) -> bool {
        let site = ExprRef { file: self.file, expr: dispatch };
        match (finding, site.get(self.db)) {
            (Finding::Fault(misfit), Expr::Dispatch { name, .. }) => {
                misfit.site == site
                    && (misfit.cause == Some(dispatch) || self.nearest_member(misfit, name).is_none())
            }
            _ => false,
        }
    }

    fn missing(&self, misfit: &Misfit, name: &str) -> Diagnostic {
        let culprit = self.describe(&misfit.culprit);
        let message = match !misfit.partial {
            true => format!("{culprit} has no attribute `{name}`"),
            false => format!(
                "on some paths the receiver is {}, which has no attribute `{name}`",
                culprit.trim_end_matches(',')
            ),
        };
        let found = error("missing-attribute", self.token(misfit.site), message);
        let (&Expr::Dispatch { receiver, .. }, true) = (misfit.site.get(self.db), self.suggestions.take())
        else {
            return found;
        };
        let is_data = misfit.sort.is_some() && !misfit.partial;
        let found =
            self.with_route(found, misfit.origin.or(is_data.then(|| self.defined_as(receiver))), None);
        let advised = self
            .quoted_number(misfit, receiver, name)
            .or_else(|| self.advised(&found, misfit, receiver, name));
        advised.unwrap_or_else(|| found.with_nearest(self.nearest_member(misfit, name).as_deref()))
    }

    fn nonconforming(&self, misfit: &Misfit, cause: ExprId, taken: Option<&str>) -> Diagnostic {
        let (db, site) = (self.db, misfit.site);
        let culprit = self.describe(&misfit.culprit);
        let mut named =
            site.file.names(db).scopes(site.expr).map(|expr| self.name_of(ExprRef { file: site.file, expr }));
        let is_in_library = site.file.origin(db) != Origin::Project;
        let user = match is_in_library {
            true => self.callee(misfit),
            false => named.find(|name| name.starts_with('`')).unwrap_or("the callee".into()),
        };
        let verb = if misfit.certain { "needs" } else { "may need" };
        let (message, label) = match (taken, site.get(db)) {
            (Some(name), _) => (
                format!("{culprit} has no attribute `{name}`, which {user} {verb}"),
                format!("`{name}` is taken here"),
            ),
            (_, Expr::Apply { args, .. }) => {
                let (given, free) =
                    (count(args.len(), "argument"), count(misfit.vacant.len(), "free attribute"));
                (
                    format!(
                        "{} has {free}, and {user} {verb} it to take {given}",
                        self.name_of(misfit.culprit[0])
                    ),
                    "it is applied here".into(),
                )
            }
            _ => (format!("{culprit} does not fit {user}"), "it is used here".into()),
        };
        let mut found = error("nonconforming-argument", self.span(cause), message);
        for (attr, step) in self.path(misfit).into_iter().filter(|it| it.0.file.origin(db) == Origin::Project)
        {
            let name = attr.get(db).written_name().cloned().unwrap_or_default();
            found = found.with_related(
                attr.file,
                attr.file.source_map(db).attrs[attr.attr].name,
                format!("{step} `{name}`"),
            );
        }
        found = match is_in_library {
            true => self.with_route(found, None, misfit.entry),
            false => found.with_related(site.file, self.token(site), label),
        };
        let Some(name) = taken.filter(|_| self.suggestions.take()) else { return found };
        let advised =
            self.quoted_number(misfit, cause, name).or_else(|| self.advised(&found, misfit, cause, name));
        advised.unwrap_or_else(|| match self.nearest_member(misfit, name) {
            Some(near) => found.with_hint(format!("it has `{near}`")),
            None => found,
        })
    }

    /// The free attributes by which an argument gets to the use: the one that takes it, and the one that is used.
    fn path(&self, &Misfit { site, passed_in, .. }: &Misfit) -> Vec<(AttrRef, &'static str)> {
        let db = self.db;
        let mut path = Vec::from_iter(passed_in.map(|attr| (attr, "it is passed in")));
        let mut head = site.expr;
        while let Expr::Dispatch { receiver: inner, .. } | Expr::Apply { head: inner, .. } =
            site.file.module(db).exprs[head]
        {
            head = inner;
        }
        if let Some(&Resolution::Attr { attr, .. }) = site.file.names(db).resolution(head) {
            let used = AttrRef { file: site.file, attr };
            path.extend(
                (used.get(db).is_free() && path.first().is_none_or(|first| first.0 != used))
                    .then_some((used, "it arrives in")),
            );
        }
        path
    }

    fn misapplied(&self, misfit: &Misfit) -> Option<Diagnostic> {
        let (db, callee) = (self.db, misfit.culprit[0]);
        let Expr::Apply { args, .. } = misfit.site.get(db) else { return None };
        let (name, module) = (self.called(callee, misfit.site.expr), callee.file.module(db));
        let vacant: Vec<&str> = misfit
            .vacant
            .iter()
            .filter_map(|&attr| module.attrs[attr].written_name())
            .map(Name::as_str)
            .collect();
        let binding = |index: u32| {
            let arg = &args[index as usize];
            let label = match arg.binding.as_ref()? {
                Binding::Name(name) => name.to_string(),
                Binding::Position(position) => position.to_string(),
            };
            Some((label, *self.file.source_map(db).bindings.get(arg.value)?))
        };
        let found = match misfit.kind {
            FaultKind::Surplus(index) => {
                let all = layouts(db, callee.file.0)[callee.expr].free;
                let left = if all > misfit.vacant.len() { " left" } else { "" };
                let message = format!(
                    "{name} has {}{left} and got {}",
                    count(misfit.vacant.len(), "free attribute"),
                    count(args.len(), "argument")
                );
                let found = error("too-many-arguments", self.span(args[index as usize].value), message);
                let beside = self.file.source_map(db).exprs[misfit.site.expr].notation
                    == Notation::Horizontal
                    && index > 0;
                if beside {
                    found.with_hint(
                        "remove it; or, if it belongs to the argument before it, put the two in parentheses",
                    )
                } else {
                    found
                }
            }
            FaultKind::UnknownBinding(index) => {
                let (label, range) = binding(index)?;
                let found =
                    error("unknown-binding", range, format!("{name} has no free attribute `{label}`"));
                match nearest(&label, vacant.iter().copied()) {
                    None if !vacant.is_empty() => {
                        found.with_hint(format!("it takes `{}`", vacant.join("`, `")))
                    }
                    near => found.with_nearest(near),
                }
            }
            FaultKind::Rebound(index) => {
                let (label, range) = binding(index)?;
                error(
                    "rebound-attribute",
                    range,
                    format!("the attribute `{label}` of {name} is bound already"),
                )
                .with_hint("an attribute is bound once, and only a free one can be given an argument")
            }
            _ => return None,
        };
        Some(found.with_related(callee.file, self.token(callee), "declared here"))
    }

    fn unbound(&self, misfit: &Misfit, attr: AttrRef, cause: ExprId) -> Diagnostic {
        let name = attr.get(self.db).written_name().cloned().unwrap_or_default();
        let (callee, verb) = (self.called(misfit.site, cause), if misfit.certain { "is" } else { "may be" });
        let message = match self.is_private(misfit.site) {
            true => format!("a free attribute of {callee} {verb} read, but nothing is bound to it"),
            false => {
                format!("the free attribute `{name}` of {callee} {verb} read, but nothing is bound to it")
            }
        };
        let declared = attr.file.source_map(self.db).attrs[attr.attr].name;
        let found = error("unbound-attribute", self.span(cause), message).with_related(
            attr.file,
            declared,
            "declared here",
        );
        let layout = &layouts(self.db, misfit.site.file.0)[misfit.site.expr];
        let kinds = layout.signature.as_ref().map(|signature| &signature.takes);
        let fallbacks = kinds.map_or(0, |kinds| layout.free - layout.first_signed() - kinds.len());
        let more = count(misfit.vacant.len().saturating_sub(fallbacks).max(1), "argument");
        found.with_hint(match kinds.and_then(|kinds| kinds.last()) {
            Some(&Kind::Body { roles, .. }) => {
                let free: Vec<&str> = roles.iter().map(|role| data::role_words(role).1).collect();
                format!(
                    "give it {more} more; the last is its body, a formation that takes `[{}]`",
                    free.join(" ")
                )
            }
            _ => format!("give it {more} more"),
        })
    }

    fn not_dataizable(&self, misfit: &Misfit, cause: ExprId) -> Diagnostic {
        let message = format!(
            "{} is dataized, but it has no data and no decoratee that has",
            self.describe(&misfit.culprit)
        );
        error("not-dataizable", self.span(cause), message)
            .with_hint("take one of its attributes, or give it an `@`")
    }

    fn unheard_of(&self, id: ExprId, suggest: bool) -> Option<Diagnostic> {
        let (db, at) = (self.db, ExprRef { file: self.file, expr: id });
        let Expr::Dispatch { name, .. } = at.get(db) else { return None };
        if Library::may_differ("", Some(name), self.file.dialect(db)) {
            return None;
        }
        let message = format!("no object of the project or the library has an attribute `{name}`");
        let found = error("missing-attribute", self.token(at), message).with_severity(Severity::Warning);
        let vocabulary = Vocabulary::of(db, self.file);
        if let Some(other) = counterparts(name).into_iter().find(|other| vocabulary.has(&other.name)) {
            let edits = repairs::replace(found.range, other.name.as_str());
            return Some(self.mended(found, &other.sentence(name), Some(edits)));
        }
        let library = &self.file.library(db).files;
        let files = std::iter::once(&self.file).chain(library).filter(|_| suggest);
        let mut known: Vec<&str> =
            files.flat_map(|file| declared_names(db, file.0)).map(Name::as_str).collect();
        known.retain(|name| name.len() > 1);
        known.sort_unstable();
        Some(found.with_nearest(nearest(name, known)))
    }

    fn cycle(&self, cycle: &[AttrRef]) -> Diagnostic {
        let db = self.db;
        let mut names: Vec<String> = cycle
            .iter()
            .filter_map(|attr| attr.get(db).written_name())
            .filter(|name| *name != "@")
            .map(|name| format!("`{name}`"))
            .collect();
        names.truncate(8);
        let message = match names.split_last() {
            Some((last, [])) => format!("{last} is defined only by itself, in a cycle"),
            Some((last, others)) => {
                format!("{} and {last} are defined only by each other, in a cycle", others.join(", "))
            }
            None => "`@` is defined only by itself, in a cycle".into(),
        };
        let place = |attr: &AttrRef| attr.file.source_map(db).attrs[attr.attr].name;
        let found = error("attribute-cycle", place(&cycle[0]), message)
            .with_hint("define one of them without the others");
        if let [only] = cycle
            && let (declared, Some(value)) = (only.get(db), only.get(db).value())
            && self.suggestions.take()
            && let Some(hops) = self
                .file
                .names(db)
                .scopes(declared.owner)
                .position(|outer| layouts(db, self.file.0)[outer].named.contains_key(&declared.name))
        {
            let hint = format!(
                "it hides the `{0}` further out, which is `{1}{0}`",
                declared.name,
                "^.".repeat(hops + 1)
            );
            let severity = if is_unasked(db, self.file, value) { Severity::Warning } else { Severity::Error };
            return found.with_hint(hint).with_severity(severity);
        }
        cycle[1..]
            .iter()
            .take(8)
            .fold(found, |found, attr| found.with_related(attr.file, place(attr), "which needs this"))
    }
}

/// `one argument`, `12 arguments`
fn count(number: usize, noun: &str) -> String {
    let words = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"];
    let spelled = words.get(number).map_or_else(|| number.to_string(), |word| (*word).to_owned());
    format!("{spelled} {noun}{}", if number == 1 { "" } else { "s" })
}
