//! The rules of the official linter.

use crate::database::Db;
use crate::diagnostic::Diagnostic;
use crate::file::File;

pub(crate) fn rule_names() -> impl Iterator<Item = &'static str> {
    std::iter::empty()
}

pub(crate) fn check(_db: &dyn Db, _file: File, _found: &mut Vec<Diagnostic>) {}
