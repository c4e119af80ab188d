//! `file:` URIs, as RFC 8089 has them.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const NOT_IN_A_PATH: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The file that a `file:` URI names. All spellings of one URI give one path.
pub fn path_of_uri(uri: &str) -> Option<PathBuf> {
    let (_, rest) = uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let rest = rest.split(['?', '#']).next()?;
    let (host, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/').unwrap_or(rest.len())),
        None => ("", rest),
    };
    let mut path = percent_decode_str(path).decode_utf8_lossy().into_owned();
    if let [b'/', drive, b':', ..] = path.as_bytes()
        && drive.is_ascii_alphabetic()
    {
        path[..2].make_ascii_uppercase();
        if cfg!(windows) {
            path.remove(0);
        }
    }
    let path = if matches!(host, "" | "localhost") { path } else { format!("//{host}{path}") };
    Path::new(&path).file_name().is_some().then(|| Path::new(&path).components().collect())
}

/// A `file:` URI for an absolute path, and a relative reference for a relative one.
pub fn uri_of_path(path: &Path) -> String {
    let mut text = path.to_string_lossy().into_owned();
    if cfg!(windows) {
        text = text.replace(r"\\?\UNC\", r"\\").trim_start_matches(r"\\?\").replace('\\', "/");
    }
    let (start, drive) = match text.as_bytes() {
        [b'/', b'/', ..] => ("file:", 0),
        [b'/', ..] => ("file://", 0),
        [_, b':', ..] if path.is_absolute() => ("file:///", 2),
        _ => ("", 0),
    };
    format!("{start}{}{}", &text[..drive], utf8_percent_encode(&text[drive..], NOT_IN_A_PATH))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_file_agree() {
        assert_eq!(path_of_uri("file:///my app/книга.eo"), Some("/my app/книга.eo".into()));
        assert_eq!(path_of_uri("file://localhost/my%20app/a.eo"), path_of_uri("file:/my app/a.eo#top"));
        assert_eq!(path_of_uri("file:///c%3A/a.eo"), path_of_uri("file:///C:/a.eo"));
        assert_eq!(path_of_uri("untitled:Untitled-1"), None);
    }

    #[test]
    fn a_path_survives_the_round_trip() {
        let original = std::env::temp_dir().join("a b").join("#1 100%").join("[é].eo");
        assert_eq!(path_of_uri(&uri_of_path(&original)), Some(original));
    }
}
