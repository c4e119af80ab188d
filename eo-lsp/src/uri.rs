//! URIs and the paths that the analysis knows files by.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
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
const NOT_IN_A_PATH: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The URI with what no URI may hold escaped.
pub(crate) fn escaped(uri: &str) -> String {
    utf8_percent_encode(uri, NEVER_IN_A_URI).to_string().replace('[', "%5B").replace(']', "%5D")
}

/// The file that a `file:` URI names. All spellings of one URI give one path.
pub(crate) fn to_path(uri: &Uri) -> Option<PathBuf> {
    if !uri.scheme().as_str().eq_ignore_ascii_case("file") {
        return None;
    }
    let mut path = percent_decode_str(uri.path().as_str()).decode_utf8_lossy().into_owned();
    if let [b'/', drive, b':', ..] = path.as_bytes()
        && drive.is_ascii_alphabetic()
    {
        path[..2].make_ascii_uppercase();
        if cfg!(windows) {
            path.remove(0);
        }
    }
    let host =
        uri.authority().map(|authority| authority.host()).filter(|host| !matches!(*host, "" | "localhost"));
    let path = host.map_or_else(|| path.clone(), |host| format!("//{host}{path}"));
    Path::new(&path).file_name().is_some().then(|| Path::new(&path).components().collect())
}

pub(crate) fn from_path(path: &Path) -> Option<Uri> {
    let mut path = path.to_string_lossy().into_owned();
    if cfg!(windows) {
        path = path.trim_start_matches(r"\\?\").replace('\\', "/");
    }
    let start = match path.as_bytes() {
        [b'/', b'/', ..] => "file:",
        [b'/', ..] => "file://",
        _ => "file:///",
    };
    format!("{start}{}", utf8_percent_encode(&path, NOT_IN_A_PATH)).parse().ok()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn path(uri: &str) -> Option<PathBuf> {
        to_path(&escaped(uri).parse().unwrap())
    }

    #[test]
    fn spellings_of_one_file_agree() {
        assert_eq!(path("file:///my app/книга.eo"), Some("/my app/книга.eo".into()));
        assert_eq!(path("file://localhost/my%20app/a.eo"), path("file:/my app/a.eo"));
        assert_eq!(path("file:///c%3A/a.eo"), path("file:///C:/a.eo"));
        assert_eq!(path("untitled:Untitled-1"), None);
    }

    #[test]
    fn a_path_survives_the_round_trip() {
        let original = Path::new("/a b/#1 100%/[é]?.eo");
        assert_eq!(to_path(&from_path(original).unwrap()).as_deref(), Some(original));
    }
}
