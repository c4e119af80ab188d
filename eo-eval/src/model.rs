//! The object model: how the objects of a version are built, which is where classic and modern EO differ.

use eo_syntax::{Profile, Rule};

use crate::heap::{HOME, PARENT};

/// The compiler and the machine ask this, and no rule of the version.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ObjectModel {
    /// A formation exists once, and a copy shares the arguments of its original. Otherwise each use
    /// of a formation is a new copy, and a copy has copies of the arguments.
    pub shares_objects: bool,
    /// The `^` of a method is the object that it was asked of, and not the one that has it.
    pub moves_parent: bool,
    /// An object has a link to the one that it is written in, apart from its `^`.
    pub has_home: bool,
    /// `x!` is an object that keeps what is taken from it, and not bytes.
    pub caches_constants: bool,
    /// An absent attribute fails, and is not the terminator.
    pub fails_at_once: bool,
    /// Data has a type of its own, and does not decorate bytes.
    pub has_typed_data: bool,
    /// Typed data has the attributes of its bytes too.
    pub has_loose_data: bool,
    pub has_integers: bool,
    /// The objects of a package are methods of the object that has its name.
    pub has_package_methods: bool,
    /// The cell that leads from an object to the one around it in the source.
    pub outwards: usize,
}

impl ObjectModel {
    pub fn of(profile: Profile) -> ObjectModel {
        ObjectModel {
            shares_objects: profile.follows(Rule::SharedObjects),
            moves_parent: profile.follows(Rule::MovingParent),
            has_home: profile.follows(Rule::HomeLink),
            caches_constants: profile.follows(Rule::CachingConstants),
            fails_at_once: profile.follows(Rule::ImmediateFailures),
            has_typed_data: profile.follows(Rule::TypedData),
            has_loose_data: profile.follows(Rule::LooseData),
            has_integers: profile.follows(Rule::Integers),
            has_package_methods: profile.follows(Rule::PackageMethods),
            outwards: if profile.follows(Rule::HomeLink) { HOME } else { PARENT },
        }
    }
}
