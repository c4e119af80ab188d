//! Telling a pulled file that is as it was released from one that somebody has changed.
//!
//! The machine's faster forms do what the official library does. They may stand in for a pulled
//! copy of it only if that is still the official one.

use eo_syntax::{Module, Version};

/// For each release of objectionary/home from 0.36, the [`fingerprint`] of each file that no earlier line has.
const RELEASED: &str = include_str!("official.txt");

/// Whether `text` is that of a file of the official library of `version`.
pub(super) fn is_released(text: &str, module: &Module, version: Version) -> bool {
    let mut stamps = module.metas.iter().filter(|meta| meta.head == "version").flat_map(|meta| &meta.parts);
    stamps.any(|stamp| stamp.parse().ok() == Some(version)) && RELEASED.contains(&fingerprint(text))
}

/// FNV-1a of the lines that bear on what a file does. The metas that name a release do not.
fn fingerprint(text: &str) -> String {
    let is_code = |line: &&str| {
        let is_stamp = ["+version ", "+rt ", "+spdx "].iter().any(|meta| line.starts_with(meta));
        !is_stamp && !line.is_empty() && !line.starts_with('#')
    };
    let bytes = text.lines().filter(is_code).flat_map(|line| line.bytes().chain([b'\n']));
    let hash = bytes
        .fold(0xCBF2_9CE4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3));
    format!(" {:010x}", hash >> 24)
}

#[cfg(test)]
mod tests {
    use eo_syntax::Version;

    /// It prints the lines that a new release needs.
    #[eo_testing::test_needing("$EO_CORPUS/home/0.62.1/objects")]
    fn each_release_is_known() {
        let tags = std::fs::read_dir(eo_testing::corpus("home").unwrap()).unwrap().flatten();
        let mut tags: Vec<(Version, _)> =
            tags.map(|tag| (tag.file_name().to_str().unwrap().parse().unwrap(), tag.path())).collect();
        tags.sort();
        let mut known = super::RELEASED.to_owned();
        for (version, folder) in tags.iter().filter(|tag| tag.0 >= "0.36.0".parse().unwrap()) {
            let start = known.len();
            for file in eo_testing::eo_files(&folder.join("objects")) {
                let fingerprint = super::fingerprint(&std::fs::read_to_string(file).unwrap());
                if !known.contains(&fingerprint) {
                    known += &fingerprint;
                }
            }
            if known.len() > start {
                known.insert_str(start, &version.to_string());
                known.push('\n');
            }
        }
        assert!(known == super::RELEASED, "official.txt lacks:\n{}", &known[super::RELEASED.len()..]);
    }
}
