//! URIs and the paths that the analysis knows files by.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use tower_lsp_server::ls_types::Uri;

const NEVER_IN_A_URI: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// The URI with what no URI may hold escaped.
pub(crate) fn escaped(uri: &str) -> String {
    utf8_percent_encode(uri, NEVER_IN_A_URI).to_string().replace('[', "%5B").replace(']', "%5D")
}

pub(crate) fn to_path(uri: &Uri) -> Option<PathBuf> {
    eo_wire::path_of_uri(uri.as_str())
}

pub(crate) fn from_path(path: &Path) -> Option<Uri> {
    eo_wire::uri_of_path(path).parse().ok()
}
