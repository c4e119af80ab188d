//! The `[format]` table of `eo.toml`.

use serde::Deserialize;

/// How to format. The defaults are those of the official `format` goal.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Options {
    /// When unset, current EO is canonical. Earlier versions have no canonical layout.
    pub style: Option<Style>,
    /// The column after which each character costs [`Penalties::excess`].
    pub width: u16,
    pub penalties: Penalties,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Style {
    /// What the official toolchain writes.
    Canonical,
    /// Only white space changes.
    Preserve,
}

/// What the canonical style pays for each thing on a line. The cheapest layout is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Penalties {
    /// A level of indentation.
    pub indent: u16,
    /// An opening parenthesis, times its depth.
    pub bracket: u16,
    /// How many times more a parenthesis costs at the start of a line.
    pub leading: u16,
    /// An `@`.
    pub phi: u16,
    /// An `.if` after its receiver.
    #[serde(rename = "if")]
    pub trailing_if: u16,
    /// A character past the width.
    pub excess: u16,
    /// Any character.
    pub symbol: u16,
    /// A space; those between arguments count as their number squared.
    pub space: u16,
}

impl Options {
    /// The keys of `[format]`.
    pub const KEYS: &[&str] = &["style", "width", "penalties"];
}

impl Penalties {
    /// The keys of `[format.penalties]`.
    pub const KEYS: &[&str] = &["indent", "bracket", "leading", "phi", "if", "excess", "symbol", "space"];
}

impl Default for Options {
    fn default() -> Self {
        Options { style: None, width: 80, penalties: Penalties::default() }
    }
}

impl Default for Penalties {
    fn default() -> Self {
        Penalties {
            indent: 2,
            bracket: 19,
            leading: 4,
            phi: 15,
            trailing_if: 50,
            excess: 3,
            symbol: 1,
            space: 7,
        }
    }
}
