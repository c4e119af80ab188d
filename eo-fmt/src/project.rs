//! What the formatter must know of the files around the one that it formats.

use eo_syntax::{Alone, Globals};

/// The rest of a file's project, and its library.
pub trait Project: Globals {
    /// Whether another file writes the name after a dot or a colon.
    fn asks_for(&self, name: &str) -> bool;
}

impl Project for Alone {
    fn asks_for(&self, _: &str) -> bool {
        false
    }
}

/// A project that cannot be seen, as that of standard input. It may have any object and ask for any name.
pub struct Unseen;

impl Globals for Unseen {
    fn has_object(&self, _: &str) -> bool {
        true
    }

    fn has(&self, _: &str) -> bool {
        false
    }
}

impl Project for Unseen {
    fn asks_for(&self, _: &str) -> bool {
        true
    }
}
