//! From 0.56.9 the path of a file spells its package and its object. A program that nothing names takes the name of
//! its file; any other file moves.
//!
//! ```eo-0.45.0
//! +package shop
//!
//! # Counts.
//! [] > main
//!   1 > @
//! ```
//!
//! ```eo-0.63.0
//! # Counts.
//!
//! +package shop
//!
//! 1 > [] > app
//! ```

use std::path::{Path, PathBuf};

use eo_syntax::{Feature, Name, Version};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Remark;
use crate::tree::Unit;

/// Gives, by its file, the old name of each object that has got another.
pub fn run(
    units: &mut [Unit],
    root: &Path,
    to: Version,
    remarks: &mut Vec<Remark>,
) -> FxHashMap<PathBuf, Name> {
    let mut renamed = FxHashMap::default();
    let mut taken: FxHashSet<PathBuf> = units.iter().map(|unit| unit.path.clone()).collect();
    let (mut used, mut defined) = (FxHashSet::default(), FxHashSet::default());
    for unit in units.iter() {
        unit.walk(&mut |node| used.extend(node.global_path().cloned()));
        defined.extend(unit.objects.iter().map(|object| unit.path_of(&object.name)));
    }
    let is_affected = |unit: &&mut Unit| {
        let follows = |version: Version| version.has(Feature::NamesFollowFiles);
        follows(to) && !follows(unit.from) && unit.path.is_absolute() && unit.objects.len() == 1
    };
    for unit in units.iter_mut().filter(is_affected) {
        let (name, stem, at) = (unit.objects[0].name.clone(), unit.file_name(), unit.objects[0].at);
        let mut remark = |reason, advice| remarks.push(Remark { file: unit.input, at, reason, advice });
        let is_free = unit.path.ends_with(format!("{stem}.eo")) && !defined.contains(&unit.path_of(&stem));
        let is_renamed = is_free && unit.objects[0].is_program() && !used.contains(&unit.path_of(&name));
        let name = if is_renamed {
            remark(format!("`{name}` is now `{stem}`, since an object is named as its file"), None);
            std::mem::replace(&mut unit.objects[0].name, stem)
        } else {
            name
        };
        let path = folder_for(unit, root).join(format!("{}.eo", unit.objects[0].name));
        if path != unit.path {
            let shown = path.strip_prefix(root).unwrap_or(&path).display().to_string();
            if path.exists() || unit.path.is_symlink() || !taken.insert(path.clone()) {
                let advice = "move it there, or give it another name or package".to_owned();
                remark(format!("the official build needs this object in {shown}"), Some(advice));
            } else {
                remark(
                    format!(
                        "`{}` is now in {shown}, where the official build needs it",
                        unit.objects[0].name
                    ),
                    None,
                );
                unit.path = path;
            }
        }
        renamed.extend(is_renamed.then(|| (unit.path.clone(), name)));
    }
    renamed
}

/// The nearest folder that spells the file's package. Only Maven's layout tells where the folders of packages begin.
fn folder_for(unit: &Unit, root: &Path) -> PathBuf {
    let folder = unit.path.parent().unwrap_or(root);
    let package: PathBuf = unit.package().split('.').collect();
    let inside = || folder.ancestors().take_while(|it| it.starts_with(root));
    let maven = inside().find(|it| it.ends_with("src/main/eo") || it.ends_with("src/test/eo"));
    if maven.is_none() && folder.ends_with(&package) {
        return folder.to_owned();
    }
    let start =
        inside().filter(|start| folder.strip_prefix(start).is_ok_and(|way| package.starts_with(way))).last();
    maven.or(start).unwrap_or(folder).join(package)
}
