//! The version of eo-maven-plugin in a module's effective POM, as Maven builds it.

mod places;
mod profiles;
mod xml;

use std::path::{Path, PathBuf};

use eo_syntax::Version;

pub(super) use self::places::places;
use self::profiles::Options;
use self::xml::Element;
use super::paths::absolute;
use super::pin::{Reader, release};

const PLUGIN: &str = "eo-maven-plugin";

/// How many parents, and how many replacements in one value, are followed. Either may go in a circle.
const MAX_STEPS: usize = 32;

/// The version, and the POM of the module in `folder`.
pub(super) fn pin(folder: &Path, reader: &mut Reader) -> Option<(Version, PathBuf)> {
    let poms = lineage(folder, reader)?;
    let model = Model::new(&poms, folder, reader);
    Some((model.version(model.pin()?)?, poms[0].1.clone()))
}

/// The POM of the module in `folder` and those of its parents, each with its path.
fn lineage(folder: &Path, reader: &mut Reader) -> Option<Vec<(Element, PathBuf)>> {
    let path = folder.join("pom.xml");
    let own = (Element::parse(&reader.text(&path)?)?, path);
    Some(std::iter::successors(Some(own), |(pom, path)| parent(pom, path, reader)).take(MAX_STEPS).collect())
}

/// The POM at `relativePath` if it is the one that is named, and else the one in the local repository.
fn parent(pom: &Element, path: &Path, reader: &mut Reader) -> Option<(Element, PathBuf)> {
    let named = pom.at("parent")?;
    let mut read = |path: PathBuf| Some((Element::parse(&reader.text(&path)?)?, path));
    let relative = Some(named.value("relativePath").unwrap_or("../pom.xml")).filter(|it| !it.is_empty());
    let near = relative.map(|relative| absolute(&path.with_file_name("").join(relative.replace('\\', "/"))));
    let near = near.and_then(|near| read(if near.is_dir() { near.join("pom.xml") } else { near }));
    let is_named = |(found, _): &(Element, PathBuf)| {
        let is_range = named.value("version").is_some_and(|version| version.starts_with(['[', '(']));
        let agrees = |part| coordinate(found, part) == named.value(part);
        agrees("groupId") && agrees("artifactId") && (is_range || agrees("version"))
    };
    near.filter(is_named).or_else(|| {
        let (artifact, version) = (named.value("artifactId")?, named.value("version")?);
        let mut path = dirs::home_dir()?.join(".m2").join("repository");
        path.extend(named.value("groupId")?.split('.').chain([artifact, version]));
        read(path.join(format!("{artifact}-{version}.pom")))
    })
}

/// A module that states no group or version has its parent's.
fn coordinate<'a>(pom: &'a Element, part: &str) -> Option<&'a str> {
    pom.value(part).or_else(|| pom.at("parent")?.value(part))
}

struct Model<'a> {
    poms: &'a [(Element, PathBuf)],
    /// The POMs and their active profiles, the strongest first, each with whether it is a parent's.
    layers: Vec<(&'a Element, bool)>,
    options: Options,
}

impl<'a> Model<'a> {
    fn new(poms: &'a [(Element, PathBuf)], folder: &Path, reader: &mut Reader) -> Model<'a> {
        let mut model = Model { poms, layers: Vec::new(), options: Options::of(folder, reader) };
        for (index, (pom, _)) in poms.iter().enumerate() {
            let profiles = model.options.active(pom, folder, reader);
            model.layers.extend(profiles.into_iter().rev().chain([pom]).map(|layer| (layer, index > 0)));
        }
        model
    }

    /// The element that gives the plugin its version.
    fn pin(&self) -> Option<&'a Element> {
        self.plugins().find_map(|plugin| plugin.at("version"))
    }

    /// The declarations of the plugin that count, the strongest first.
    fn plugins(&self) -> impl Iterator<Item = &'a Element> {
        ["build/plugins", "build/pluginManagement/plugins"].into_iter().flat_map(move |list| {
            self.layers.iter().flat_map(move |&(layer, is_parent)| {
                layer.list(list).iter().rev().filter(move |plugin| {
                    let stays =
                        plugin.value("inherited") == Some("false") && plugin.list("executions").is_empty();
                    self.is_artifact(plugin, &[PLUGIN]) && !(is_parent && stays)
                })
            })
        })
    }

    /// Whether the element declares one of these artifacts of org.eolang.
    fn is_artifact(&self, element: &Element, artifacts: &[&str]) -> bool {
        let value = |part| element.value(part).map(|it| self.interpolate(it).unwrap_or_default());
        value("artifactId").is_some_and(|it| artifacts.contains(&&*it))
            && value("groupId").is_none_or(|it| it == "org.eolang")
    }

    fn version(&self, element: &Element) -> Option<Version> {
        release(&self.interpolate(element.text())?)
    }

    /// Replaces each `${name}`. Maven does so after inheritance, so a child's property wins everywhere.
    fn interpolate(&self, text: &str) -> Option<String> {
        let mut text = text.to_owned();
        for _ in 0..MAX_STEPS {
            let Some((before, rest)) = text.split_once("${") else { return Some(text) };
            let (name, after) = rest.split_once('}')?;
            text = format!("{before}{}{after}", self.property(name).filter(|value| value.len() < 1024)?);
        }
        None
    }

    fn property(&self, name: &str) -> Option<String> {
        let of_model = |path: &str| coordinate(&self.poms[0].0, &path.replace('.', "/")).map(String::from);
        let declared = || self.declaration(name).map(|property| property.text().to_owned());
        let prefixed = name.strip_prefix("project.").or(name.strip_prefix("pom.")).and_then(of_model);
        prefixed.or_else(|| self.options.property(name)).or_else(declared).or_else(|| of_model(name))
    }

    /// The strongest of the POMs' properties that has that name.
    fn declaration(&self, name: &str) -> Option<&'a Element> {
        let mut properties = self.layers.iter().flat_map(|(layer, _)| layer.list("properties").iter().rev());
        properties.find(|property| property.name == name)
    }
}
