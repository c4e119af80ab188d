//! The incremental analysis of EO projects: names, shapes, coupling, lints and editor queries.
//!
//! ```
//! use eo_analysis::Database;
//!
//! let mut db = Database::default();
//! let file = db.open_untitled("app", "[] > app\n  1 > count\n  cuont > @\n");
//! assert_eq!(file.diagnostics(&db)[0].code, "unknown-name");
//! ```

mod atoms;
mod check;
mod coupling;
mod database;
mod diagnostic;
mod file;
mod globals;
pub mod ide;
#[cfg(test)]
mod incremental_tests;
mod library;
mod lints;
mod names;
mod reach;
mod rewrites;
mod settings;
mod shapes;
mod suggest;
mod users;
mod workspace;

pub use atoms::OwnAtom;
pub use check::adjustable_codes;
pub use coupling::Connection;
pub use database::{Database, Db};
pub use diagnostic::{Category, Diagnostic, Notice, Related};
pub use file::{AttrRef, ExprRef, File, Origin};
pub use globals::Global;
pub use library::LibraryObject;
pub use lints::rule_names;
pub use names::{Alias, Names, Resolution};
pub use settings::{DependencySource, Level, LintSet, Overrides, Settings, VersionSource};
pub use shapes::{Member, MemberSource};
pub use workspace::{
    Fetching, Loaded, MovedPins, PinGroup, SETTINGS_FILES, Skip, UNFETCHED, Update, fetch_dependencies,
};
