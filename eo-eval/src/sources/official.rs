//! Telling a pulled file that is as it was released from one that somebody has changed.
//!
//! The machine's faster forms do what the official library does. They may stand in for a pulled
//! copy of it only if that is still the official one.

use std::collections::BTreeSet;

use eo_syntax::Version;

/// A line for each release of objectionary/home from 0.36: its version, and the [`fingerprint`]s
/// that it has and the one before has not, or the other way round.
const RELEASES: &str = include_str!("official.txt");

/// Whether each of `texts` is that of a file of the official library of `version`.
pub(super) fn are_released<'a>(mut texts: impl Iterator<Item = &'a str>, version: Version) -> bool {
    let released = released(version);
    texts.all(|text| released.contains(&*fingerprint(text)))
}

/// A version that has no line has the library before it, unless it is newer than them all.
fn released(version: Version) -> BTreeSet<&'static str> {
    let mut released = BTreeSet::new();
    for mut words in RELEASES.lines().map(str::split_whitespace) {
        let release: Option<Version> = words.next().and_then(|word| word.parse().ok());
        if release <= Some(version) {
            released = &released ^ &words.collect();
        }
        if release >= Some(version) {
            return released;
        }
    }
    BTreeSet::new()
}

/// FNV-1a of the lines that bear on what a file does. Comments and the metas that name a release do
/// not, and Maven's copy of a release differs in both from that of objectionary/home.
fn fingerprint(text: &str) -> String {
    let mut is_in_text_block = false;
    let is_code = |line: &&str| {
        is_in_text_block ^= line.trim_start().starts_with(r#"""""#);
        let is_stamp = ["+version ", "+rt ", "+spdx "].iter().any(|meta| line.starts_with(meta));
        is_in_text_block || !is_stamp && !line.is_empty() && !line.trim_start().starts_with('#')
    };
    let bytes = text.lines().filter(is_code).flat_map(|line| line.bytes().chain([b'\n']));
    let hash = bytes
        .fold(0xCBF2_9CE4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3));
    format!("{:010x}", hash >> 24)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_a_file_does_counts() {
        let plain = fingerprint("[] > a\n  1 > b\n");
        assert_eq!(fingerprint("+version 0.1\n\n# One.\n[] > a\r\n  # Two.\n  1 > b"), plain);
        assert_ne!(fingerprint("[] > a\n  2 > b\n"), plain);
        let with_text = |text| fingerprint(&format!("[] > a\n  \"\"\"\n{text}  \"\"\" > b\n"));
        assert_ne!(with_text("  # One.\n"), with_text(""));
    }

    /// It prints the line that a new release needs.
    #[eo_testing::test_needing("$EO_CORPUS/home/0.62.1/objects")]
    fn each_release_is_known() {
        let tags = std::fs::read_dir(eo_testing::corpus("home").unwrap()).unwrap().flatten();
        let mut tags: Vec<(Version, _)> =
            tags.map(|tag| (tag.file_name().to_str().unwrap().parse().unwrap(), tag.path())).collect();
        tags.sort();
        let mut before = BTreeSet::new();
        let mut lacking = String::new();
        for (version, folder) in tags.iter().filter(|tag| tag.0 >= "0.36.0".parse().unwrap()) {
            let files = eo_testing::eo_files(&folder.join("objects")).into_iter();
            let found: BTreeSet<String> =
                files.map(|file| fingerprint(&std::fs::read_to_string(file).unwrap())).collect();
            if !found.iter().eq(released(*version)) {
                lacking +=
                    &(&found ^ &before).into_iter().fold(version.to_string(), |line, it| line + " " + &it);
                lacking += "\n";
            }
            before = found;
        }
        assert!(lacking.is_empty(), "official.txt lacks:\n{lacking}");
    }
}
