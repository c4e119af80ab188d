//! The version of eo-maven-plugin in a module's effective POM, as Maven builds it.

mod profiles;
mod xml;

use std::path::{Path, PathBuf};

use eo_syntax::Version;

use self::profiles::Options;
use self::xml::Element;
use super::paths::absolute;
use super::pin::{Reader, release};

/// How many parents, and how many replacements in one value, are followed. Either may go in a circle.
const MAX_STEPS: usize = 32;

/// The version, and the POM of the module in `folder`.
pub(super) fn pin(folder: &Path, reader: &mut Reader) -> Option<(Version, PathBuf)> {
    let path = folder.join("pom.xml");
    let own = (Element::parse(&reader.text(&path)?)?, path.clone());
    let lineage = std::iter::successors(Some(own), |(pom, path)| parent(pom, path, reader));
    let poms: Vec<Element> = lineage.take(MAX_STEPS).map(|(pom, _)| pom).collect();
    let mut model = Model { own: &poms[0], layers: Vec::new(), options: Options::of(folder, reader) };
    for (index, pom) in poms.iter().enumerate() {
        let profiles = model.options.active(pom, folder, reader);
        model.layers.extend(profiles.into_iter().rev().chain([pom]).map(|layer| (layer, index > 0)));
    }
    let version = model.plugin("build/plugins").or_else(|| model.plugin("build/pluginManagement/plugins"))?;
    Some((release(&model.interpolate(version)?)?, path))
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
    own: &'a Element,
    /// The POMs and their active profiles, the strongest first, each with whether it is a parent's.
    layers: Vec<(&'a Element, bool)>,
    options: Options,
}

impl Model<'_> {
    /// The version of the plugin in one list of plugins.
    fn plugin(&self, list: &str) -> Option<&str> {
        self.layers.iter().find_map(|&(layer, is_parent)| {
            layer.list(list).iter().rev().find_map(|plugin| {
                let is = |part, wanted| {
                    plugin.value(part).map(|it| self.interpolate(it).is_some_and(|it| it == wanted))
                };
                let stays =
                    plugin.value("inherited") == Some("false") && plugin.list("executions").is_empty();
                let is_ours =
                    is("artifactId", "eo-maven-plugin")? && is("groupId", "org.eolang") != Some(false);
                plugin.value("version").filter(|_| is_ours && !(is_parent && stays))
            })
        })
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
        let of_model = |path: &str| coordinate(self.own, &path.replace('.', "/")).map(String::from);
        let declared = || {
            let mut properties =
                self.layers.iter().flat_map(|(layer, _)| layer.list("properties").iter().rev());
            properties.find(|property| property.name == name).map(|property| property.text().to_owned())
        };
        let prefixed = name.strip_prefix("project.").or(name.strip_prefix("pom.")).and_then(of_model);
        prefixed.or_else(|| self.options.property(name)).or_else(declared).or_else(|| of_model(name))
    }
}
