//! Which profiles of a POM are active in a plain `mvn`.

use std::env::consts;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::xml::Element;
use crate::workspace::pin::Reader;

/// The options in `.mvn/maven.config`, which every call of Maven in the project gets.
#[derive(Default)]
pub(super) struct Options {
    /// Each with its value, and where that starts in `file`.
    properties: Vec<(String, String, Option<usize>)>,
    file: PathBuf,
    /// The ids after `-P`. One that starts with `!` or `-` is switched off.
    profiles: Vec<String>,
}

impl Options {
    pub fn of(folder: &Path, reader: &mut Reader) -> Options {
        let home = folder.ancestors().map(|folder| folder.join(".mvn")).find(|home| home.is_dir());
        let file = home.map(|home| home.join("maven.config"));
        let text = file.as_ref().and_then(|file| reader.text(file)).unwrap_or_default();
        let mut words = text.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace);
        let mut options = Options { file: file.unwrap_or_default(), ..Options::default() };
        while let Some(word) = words.next() {
            let mut value = |short: &str, long: &str| {
                let rest = word.strip_prefix(short).or(word.strip_prefix(long))?.trim_start_matches('=');
                if rest.is_empty() { words.next() } else { Some(rest) }
            };
            if let Some(property) = value("-D", "--define") {
                let (name, value) = property.split_once('=').unwrap_or((property, "true"));
                let start = value.as_bytes().first().and_then(|first| text.as_bytes().element_offset(first));
                options.properties.push((name.to_owned(), value.to_owned(), start));
            } else if let Some(ids) = value("-P", "--activate-profiles") {
                options
                    .profiles
                    .extend(ids.split(',').map(|id| id.trim_start_matches(['+', '?']).to_owned()));
            }
        }
        options
    }

    /// A property that does not come from a POM.
    pub fn property(&self, name: &str) -> Option<String> {
        let given = self.properties.iter().rfind(|(own, ..)| own == name).map(|(_, value, _)| value.clone());
        given.or_else(|| std::env::var(name.strip_prefix("env.")?).ok())
    }

    /// Where the options spell the value of a property.
    pub fn place(&self, name: &str) -> Option<(&Path, Range<usize>)> {
        let (_, value, start) = self.properties.iter().rfind(|(own, ..)| own == name)?;
        start.map(|start| (&*self.file, start..start + value.len()))
    }

    /// The active profiles of `pom`, which is that of the module in `folder` or one of its parents.
    pub fn active<'a>(&self, pom: &'a Element, folder: &Path, reader: &mut Reader) -> Vec<&'a Element> {
        let is_listed = |profile: &Element, sign: &str| {
            self.profiles.contains(&format!("{sign}{}", profile.value("id").unwrap_or("default")))
        };
        let allowed = pom.list("profiles").iter().filter(|it| !is_listed(it, "!") && !is_listed(it, "-"));
        let is_triggered = |profile: &&Element| {
            let conditions = profile.list("activation").iter();
            let answers: Vec<bool> = conditions.filter_map(|it| self.holds(it, folder, reader)).collect();
            is_listed(profile, "") || !answers.is_empty() && !answers.contains(&false)
        };
        let triggered: Vec<&Element> = allowed.clone().filter(is_triggered).collect();
        if !triggered.is_empty() {
            return triggered;
        }
        allowed.filter(|profile| profile.value("activation/activeByDefault") == Some("true")).collect()
    }

    /// `None` for an element that is no condition.
    fn holds(&self, condition: &Element, folder: &Path, reader: &mut Reader) -> Option<bool> {
        Some(match condition.name.as_str() {
            "property" => {
                let name = condition.value("name")?;
                let found = self.property(name.trim_start_matches('!')).filter(|value| !value.is_empty());
                match condition.value("value").filter(|value| !value.is_empty()) {
                    Some(wanted) => unless_negated(wanted, |wanted| found.as_deref() == Some(wanted)),
                    None => unless_negated(name, |_| found.is_some()),
                }
            }
            "file" => {
                let mut exists = |path: &str| {
                    let path = path.replace("${basedir}", ".").replace("${project.basedir}", ".");
                    reader.exists(&folder.join(path))
                };
                match condition.value("exists").filter(|path| !path.is_empty()) {
                    Some(path) => exists(path),
                    None => !exists(condition.value("missing")?),
                }
            }
            "os" => {
                let is_so = |part: &Element| unless_negated(part.text(), |wanted| is_os(&part.name, wanted));
                !condition.children.is_empty() && condition.children.iter().all(is_so)
            }
            // Which JDK would run Maven is not known. A recent one is assumed.
            "jdk" => condition.text().replace(' ', "").ends_with(",)") || condition.text().starts_with('!'),
            _ => return None,
        })
    }
}

fn unless_negated(wanted: &str, holds: impl Fn(&str) -> bool) -> bool {
    wanted.strip_prefix('!').map_or_else(|| holds(wanted), |unwanted| !holds(unwanted))
}

/// By the names that Java gives to systems.
fn is_os(part: &str, wanted: &str) -> bool {
    let wanted = wanted.to_lowercase();
    let name = if consts::OS == "macos" { "mac os x" } else { consts::OS };
    match part {
        "family" => wanted == consts::FAMILY || name.contains(&wanted),
        "name" => wanted.starts_with(name),
        "arch" if consts::ARCH == "x86_64" && consts::OS != "macos" => wanted == "amd64",
        "arch" => wanted == consts::ARCH,
        _ => false,
    }
}
