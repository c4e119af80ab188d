//! The chain of steps. Each is tied to one boundary between versions, and its file opens with a before and an after,
//! which `tests/steps.rs` checks.

pub mod arguments;
mod atoms;
mod bindings;
mod causes;
mod cells;
mod constants;
mod copies;
mod edges;
mod failures;
mod floats;
mod formats;
mod heap;
mod home;
mod integers;
mod jumps;
mod library;
mod one_object;
mod package_methods;
pub mod paths;
mod placement;
mod receivers;
mod repetition;
mod sequences;
mod suites;
mod typed_cells;
mod typing;
mod varargs;

use eo_syntax::{Feature, Name, Profile, Rule, TextRange, Version};

pub use self::edges::is_odd_format;
pub use self::one_object::nest;
use crate::known::Data;
use crate::library::Edition;
use crate::tree::Unit;

type FileStep = fn(&mut Context, &mut Unit);
type ProjectStep = fn(&mut [Unit], &mut Vec<Remark>);

/// The steps that change a file by itself, in order.
const IN_FILES: &[(Boundary, FileStep)] = &[
    (Boundary::Always, typing::run),
    (Boundary::Ends(Rule::MovingParent), home::moving_parents),
    (Boundary::Without(Feature::Home), home::run),
    (Boundary::Without(Feature::Copy), copies::run),
    (Boundary::Always, bindings::run),
    (Boundary::Always, varargs::run),
    (Boundary::Ends(Rule::RepeatingOutput), repetition::run),
    (Boundary::Ends(Rule::CachingConstants), constants::run),
    (Boundary::Ends(Rule::TypedData), sequences::run),
    (Boundary::Ends(Rule::TypedData), formats::run),
    (Boundary::Ends(Rule::Integers), integers::run),
    (Boundary::Always, typed_cells::run),
    (Boundary::WithoutObject("memory"), cells::run),
    (Boundary::WithoutObject("go"), jumps::run),
    (Boundary::WithoutObject("try"), failures::run),
    (Boundary::Always, edges::run),
    (Boundary::Starts(Rule::MethodsGetParent), package_methods::run),
    (Boundary::Always, library::run),
    (Boundary::Always, atoms::run),
    (Boundary::Always, placement::run),
];

/// The steps that need every file in view, before the objects that they use are added.
const ACROSS_FILES: &[ProjectStep] = &[causes::run, floats::run];

enum Boundary {
    /// The new version lacks this syntax.
    Without(Feature),
    /// The new library lacks this object, in its classic form too.
    WithoutObject(&'static str),
    /// The old version follows this rule, and the new one does not.
    Ends(Rule),
    Starts(Rule),
    /// The step looks at each object of the library for itself.
    Always,
}

/// What the steps know of the move of one file.
pub struct Context<'a> {
    pub from: Version,
    pub to: Version,
    pub source: &'a Edition,
    pub target: &'a Edition,
    pub latest: &'a Edition,
    pub remarks: Vec<Remark>,
    pub risks: Vec<Risk>,
    /// Some text of the project is a format that not every version reads alike, so a computed format may be.
    pub has_odd_formats: bool,
    /// The ids of the library's objects that the project must now hold, each with a place that uses it.
    pub carried: Vec<(Name, TextRange)>,
    /// The atoms of a copy of the library's object that nothing can stand in for.
    pub lost: Vec<Name>,
}

/// Something that the user must know of a place.
#[derive(Clone)]
pub struct Remark {
    /// Left for the caller to fill in by the steps that see one file.
    pub file: Option<eo_analysis::File>,
    pub at: TextRange,
    pub reason: String,
    /// What to write. Without it, nothing is left to do.
    pub advice: Option<String>,
}

/// A call that gives something else on some inputs. Whether it is a to-do depends on who can reach it.
pub struct Risk {
    pub at: TextRange,
    pub reason: String,
    pub advice: String,
    /// Nothing is seen to reach its receiver, and some attributes of its name are as they were.
    pub is_guess: bool,
}

impl Context<'_> {
    /// Lists a result that kept its type, and is now bytes of which the type is not known.
    fn loses_type(&mut self, at: TextRange, data: Data) {
        let is_known =
            [Data::NUMBER, Data::TEXT, Data::BOOL, Data::BYTES].iter().any(|&it| data.is_within(it));
        if !is_known && !self.was(Rule::TryGivesBytes) {
            let reason = "this gave its data with its type, and now gives bytes, so 7 is `40-1C-00-…`".into();
            let advice = "if it is used, write `number` or `string` before it".into();
            self.risks.push(Risk { at, reason, advice, is_guess: false });
        }
    }

    /// Lists something that is not known to behave as before.
    fn doubt(&mut self, at: TextRange, reason: impl Into<String>, advice: impl Into<String>) {
        self.remarks.push(Remark { file: None, at, reason: reason.into(), advice: Some(advice.into()) });
    }

    fn was(&self, rule: Rule) -> bool {
        Profile::of(self.from).follows(rule)
    }

    fn will(&self, rule: Rule) -> bool {
        Profile::of(self.to).follows(rule)
    }

    fn crosses(&self, boundary: &Boundary) -> bool {
        let has = |id: &str| self.target.path(id).is_some();
        match *boundary {
            Boundary::Without(feature) => !self.to.has(feature),
            Boundary::WithoutObject(id) => !has(id) && !self.will(Rule::TypedData),
            Boundary::Ends(rule) => self.was(rule) && !self.will(rule),
            Boundary::Starts(rule) => !self.was(rule) && self.will(rule),
            Boundary::Always => true,
        }
    }
}

pub fn in_file(context: &mut Context, unit: &mut Unit) {
    for (boundary, step) in IN_FILES {
        if context.crosses(boundary) {
            step(context, unit);
        }
    }
}

pub fn across_files(units: &mut [Unit], remarks: &mut Vec<Remark>) {
    ACROSS_FILES.iter().for_each(|step| step(units, remarks));
}

/// The steps that give the files their last shape, once no more objects are added.
pub fn finish(units: &mut Vec<Unit>, to: Version, remarks: &mut Vec<Remark>) {
    units.iter_mut().for_each(|unit| suites::run(unit, to));
    heap::run(units, remarks);
    if to.has(Feature::SingleObject) || to.has(Feature::OneObjectInGrammar) {
        one_object::run(units);
    }
}

/// The last steps before a file is printed.
pub fn for_printing(unit: &mut Unit, to: Version) {
    for_any_version(unit, to);
    if to.has(Feature::DeclaredReceivers) {
        receivers::run(unit);
    }
}

/// Gives a tree the shape that the syntax of a version can hold.
pub fn for_any_version(unit: &mut Unit, version: Version) {
    bindings::name_heads(unit);
    if version.has(Feature::StrictGrammar) && !version.has(Feature::LicenceComments) {
        let header = std::mem::take(&mut unit.header);
        if let Some(first) = unit.objects.first_mut() {
            first.comments.splice(..0, header);
        }
    }
}
