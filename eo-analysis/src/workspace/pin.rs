//! A project's settings: `eo.toml`, and the version that its build pins.

use std::path::Path;

use eo_syntax::{Severity, Version};
use quick_xml::events::Event;
use rustc_hash::FxHashMap;

use super::discover::read_source;
use crate::diagnostic::Notice;
use crate::settings::{Overrides, Settings};

pub(super) fn settings(root: &Path, overrides: &Overrides, notices: &mut Vec<Notice>) -> Settings {
    // A module of a larger build takes the settings of the folders above it, within its repository.
    let mut folders = Vec::new();
    for folder in root.ancestors().filter(|_| root.is_absolute()) {
        folders.push(folder);
        if folder.join("eo.toml").exists() || folder.join(".git").exists() {
            break;
        }
    }
    let toml = folders.last().map(|folder| folder.join("eo.toml")).filter(|path| path.exists());
    let mut settings = toml.map_or_else(Settings::default, |path| read_toml(&path, notices));
    let stated = overrides.dialect.or(settings.dialect).or(overrides.editor_dialect);
    settings.dialect = stated.or_else(|| folders.iter().find_map(|folder| pinned_in(folder)));
    settings.max_coupling = overrides.max_coupling.or(settings.max_coupling);
    settings.lint_set = overrides.lint_set.unwrap_or(settings.lint_set);
    settings
}

fn read_toml(path: &Path, notices: &mut Vec<Notice>) -> Settings {
    let (line, column, message) = match read_source(path) {
        Ok(Ok(text)) => return Settings::parse(path, &text, notices),
        Ok(Err(error)) => (error.line, error.column, error.message),
        Err(error) => (1, 1, format!("cannot read the file: {error}")),
    };
    notices.push(Notice {
        path: path.to_owned(),
        line,
        column,
        code: "invalid-setting",
        severity: Severity::Error,
        message,
    });
    Settings::default()
}

fn read(path: &Path) -> Option<std::sync::Arc<str>> {
    read_source(path).ok()?.ok()
}

fn pinned_in(folder: &Path) -> Option<Version> {
    let version_file = || release(read(&folder.join("eo-version.txt"))?.trim());
    maven_pin(folder).or_else(|| makefile_pin(&read(&folder.join("Makefile"))?)).or_else(version_file)
}

/// Neither `1.0-SNAPSHOT` nor `0.0.0` is a release.
fn release(text: &str) -> Option<Version> {
    text.parse().ok().filter(|&version| text.contains('.') && version != Version(0, 0, 0))
}

/// `eoc --parser X`, where X may be a variable of the Makefile.
fn makefile_pin(text: &str) -> Option<Version> {
    let after = text.split_once("--parser")?.1.trim_start_matches([' ', '=', '"', '\'']);
    let value = after.split([' ', '"', '\'', '\t', '\r', '\n']).next()?;
    let Some(variable) = value.strip_prefix('$').map(|name| name.trim_matches(['(', ')', '{', '}'])) else {
        return release(value);
    };
    let mut assignments = text.lines().filter_map(|line| line.split_once('='));
    release(assignments.find(|(name, _)| name.trim_end_matches([' ', ':', '?']).trim() == variable)?.1.trim())
}

/// The version of eo-maven-plugin, through the properties of this pom and of those above it.
fn maven_pin(folder: &Path) -> Option<Version> {
    let poms: Vec<Pom> = folder
        .ancestors()
        .map_while(|folder| read(&folder.join("pom.xml")))
        .map(|text| Pom::parse(&text))
        .collect();
    let mut value = poms.iter().find_map(|pom| pom.plugin_version.as_deref())?;
    for _ in 0..8 {
        let Some(name) = value.strip_prefix("${").and_then(|rest| rest.strip_suffix('}')) else { break };
        let keys = match name {
            "project.version" => ["project/version".into(), "project/parent/version".into()],
            _ => [format!("project/properties/{name}"), name.replace('.', "/")],
        };
        value = poms.iter().find_map(|pom| keys.iter().find_map(|key| pom.values.get(key)))?;
    }
    release(value)
}

#[derive(Default)]
struct Pom {
    /// The text of each element, by its path.
    values: FxHashMap<String, String>,
    plugin_version: Option<String>,
}

impl Pom {
    fn parse(text: &str) -> Pom {
        let mut pom = Pom::default();
        let mut reader = quick_xml::Reader::from_str(text);
        let mut path: Vec<String> = Vec::new();
        let (mut artifact, mut version) = (String::new(), None);
        loop {
            match reader.read_event() {
                Ok(Event::Start(tag)) if path.len() < 64 => path.push(tag.local_name().as_ref().to_owned()),
                Ok(Event::Text(content)) if !content.trim().is_empty() => {
                    let content = content.trim().to_owned();
                    match &path[path.len().saturating_sub(2)..] {
                        [plugin, field] if plugin == "plugin" && field == "artifactId" => artifact = content,
                        [plugin, field] if plugin == "plugin" && field == "version" => {
                            version = Some(content)
                        }
                        _ => drop(pom.values.insert(path.join("/"), content)),
                    }
                }
                Ok(Event::End(_)) => {
                    if path.pop().is_some_and(|name| name == "plugin") {
                        let version =
                            version.take().filter(|_| std::mem::take(&mut artifact) == "eo-maven-plugin");
                        pom.plugin_version = pom.plugin_version.or(version);
                    }
                }
                Ok(Event::Start(_) | Event::Eof) | Err(_) => return pom,
                Ok(_) => {}
            }
        }
    }
}
