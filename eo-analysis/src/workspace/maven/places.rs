//! Where a module's POMs spell the version of the plugin, and the versions that go with it.

use std::path::Path;

use super::xml::Element;
use super::{MAX_STEPS, Model, PLUGIN, lineage};
use crate::workspace::pin::{Place, Reader};

/// What is released together with the plugin.
const TOOLCHAIN: [&str; 3] = [PLUGIN, "eo-runtime", "eo-parser"];

/// For each version, the places at which it can be changed, the best first: the properties that it comes through,
/// and then its own element.
pub(in crate::workspace) fn places(folder: &Path, reader: &mut Reader) -> Vec<Vec<Place>> {
    let Some(poms) = lineage(folder, reader) else { return Vec::new() };
    let model = Model::new(&poms, folder, reader);
    let Some(pin) = model.pin().filter(|pin| model.version(pin).is_some()) else { return Vec::new() };
    // These name the release of objectionary/home that the library is pulled from.
    let settings = model.plugins().flat_map(Element::all).filter(|it| it.name == "configuration");
    let tags = settings.flat_map(|it| [it.at("tag"), it.at("hash")]);
    let tags = tags.chain(["eo.tag", "eo.hash"].map(|name| model.declaration(name))).flatten();
    let lists = model.layers.iter().flat_map(|(layer, _)| {
        ["dependencies", "dependencyManagement/dependencies"].map(|list| layer.list(list))
    });
    let dependencies = lists.chain(model.plugins().map(|plugin| plugin.list("dependencies"))).flatten();
    let runtimes =
        dependencies.filter(|it| model.is_artifact(it, &TOOLCHAIN)).filter_map(|it| it.at("version"));
    [pin].into_iter().chain(tags).chain(runtimes).filter_map(|site| model.ways(site)).collect()
}

impl Model<'_> {
    fn ways(&self, site: &Element) -> Option<Vec<Place>> {
        let version = self.version(site)?;
        let place = |element: &Element| {
            let holds = |pom: &Element| pom.all().into_iter().any(|it| std::ptr::eq(it, element));
            let (_, path) = self.poms.iter().find(|(pom, _)| holds(pom))?;
            Some(Place { path: path.clone(), range: element.range.clone(), version })
        };
        let (mut ways, mut last) = (vec![place(site)?], site);
        while let Some(name) = last.text().strip_prefix("${").and_then(|rest| rest.strip_suffix('}'))
            && ways.len() < MAX_STEPS
            && !self.is_shared(name, &mut Vec::new())
        {
            if self.options.property(name).is_some() {
                let given = self.options.place(name);
                ways.extend(given.map(|(path, range)| Place { path: path.into(), range, version }));
                break;
            }
            let Some(declared) = self.declaration(name) else { break };
            ways.extend(place(declared));
            last = declared;
        }
        ways.reverse();
        Some(ways)
    }

    /// Whether the property also gives its version to something that is no part of the toolchain.
    fn is_shared(&self, name: &str, followed: &mut Vec<String>) -> bool {
        if followed.iter().any(|it| it == name) || followed.len() > MAX_STEPS {
            return false;
        }
        followed.push(name.to_owned());
        let uses = |element: &&Element| element.text().contains(&format!("${{{name}}}"));
        self.poms.iter().flat_map(|(pom, _)| pom.all()).any(|holder| match holder.name.as_str() {
            "properties" => holder.children.iter().filter(uses).any(|it| self.is_shared(&it.name, followed)),
            _ => holder.at("version").filter(uses).is_some() && !self.is_artifact(holder, &TOOLCHAIN),
        })
    }
}
