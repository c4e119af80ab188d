//! Takes the files of one project through the steps, and adds the objects that they then need.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use eo_analysis::{Database, File};
use eo_syntax::{Expr, Literal, Name, TextRange, Version};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::known::Oracle;
use crate::library::Edition;
use crate::print::print;
use crate::reach::Reach;
use crate::read::read;
use crate::steps::{self, Context, Remark, Risk};
use crate::support::{self, Helpers};
use crate::tree::Unit;

/// A file as the new version has it.
pub struct Printed {
    pub path: PathBuf,
    /// The file that all or a part of it comes from.
    pub input: Option<File>,
    pub text: String,
    /// No step has changed it, so its old text is as good if the new version reads that.
    pub is_untouched: bool,
    /// The name that its object had, if it is now named after its file.
    pub renamed: Option<Name>,
}

pub struct Rewritten {
    pub printed: Vec<Printed>,
    pub remarks: Vec<Remark>,
    pub risks: Vec<(File, Risk)>,
    pub reach: Reach,
}

struct Project<'a> {
    db: &'a Database,
    to: Version,
    editions: BTreeMap<Version, Edition>,
    has_odd_formats: bool,
    helpers: Option<Helpers>,
    /// Where added objects go.
    folder: PathBuf,
    units: Vec<Unit>,
    remarks: Vec<Remark>,
    risks: Vec<(File, Risk)>,
    /// The ids to carry, each with the version that has it and the place in the project that leads to it.
    wanted: Vec<(Name, Version, Option<File>, TextRange)>,
    /// By the id of a carried object, what is in doubt in it.
    carried: FxHashMap<Name, Vec<Remark>>,
}

/// `files` must have no syntax errors. The others of their project are `kept` as they are.
pub fn rewrite(db: &Database, files: &[File], kept: &[File], to: Version) -> Rewritten {
    let versions = files.iter().map(|file| file.dialect(db).version).chain([to, Version::LATEST]);
    let versions: FxHashSet<Version> = versions.collect();
    let editions = versions.into_iter().map(|version| (version, Edition::new(db, version))).collect();
    let (units, remarks, risks, wanted, carried) = Default::default();
    let is_odd =
        |expr: &Expr| matches!(expr, Expr::Data(Literal::String(text)) if steps::is_odd_format(text));
    let has_odd_formats = files.iter().any(|file| file.module(db).exprs.values().any(is_odd));
    let folder = source_root(db, files).join(support::PACKAGE);
    let mut project = Project {
        db,
        to,
        editions,
        has_odd_formats,
        helpers: None,
        folder,
        units,
        remarks,
        risks,
        wanted,
        carried,
    };
    let mut reach = Reach::default();
    let mut originals = FxHashMap::default();
    for &file in files {
        let from = file.dialect(db).version;
        let unit = read(&Oracle { db, library: &project.editions[&from] }, file, from);
        let unit = Unit { input: Some(file), ..unit };
        reach.add(&unit);
        originals.insert(file, print(&unit, from, &project.editions[&from], &FxHashSet::default()));
        let (remarks, _) = project.take_through(unit, Some(file), None);
        project.remarks.extend(remarks);
    }
    steps::arguments::run(&mut project.units, to, &mut project.remarks);
    project.complete();
    steps::across_files(&mut project.units, &mut project.remarks);
    project.complete();
    let Project { mut units, mut remarks, risks, editions, .. } = project;
    steps::finish(&mut units, to, &mut remarks);
    if files.iter().all(|file| file.path(db).is_relative()) {
        into_one(&mut units);
    }
    let renamed = steps::paths::run(&mut units, files[0].project_root(db), to, &mut remarks);
    let mut paths: FxHashSet<Name> =
        units.iter().flat_map(|unit| unit.objects.iter().map(|it| unit.path_of(&it.name))).collect();
    for file in kept {
        let oracle = Oracle { db, library: &editions[&to] };
        paths.extend(
            file.module(db)
                .objects()
                .iter()
                .map(|&attr| oracle.path(eo_analysis::AttrRef { file: *file, attr })),
        );
    }
    let printed = units.into_iter().map(|mut unit| {
        steps::for_printing(&mut unit, to);
        let plain = || print(&unit, to, &editions[&to], &FxHashSet::default());
        let is_untouched = unit.input.is_some_and(|file| originals[&file] == plain());
        let text = print(&unit, to, &editions[&to], &paths);
        Printed {
            renamed: renamed.get(&unit.path).cloned(),
            path: unit.path,
            input: unit.input,
            text,
            is_untouched,
        }
    });
    Rewritten { printed: printed.collect(), remarks, risks, reach }
}

impl Project<'_> {
    /// Runs the steps on a file, and gives their remarks and the atoms that it has lost.
    /// `place` is where the project leads to an added one.
    fn take_through(
        &mut self,
        mut unit: Unit,
        file: Option<File>,
        place: Option<TextRange>,
    ) -> (Vec<Remark>, Vec<Name>) {
        let source = match &self.helpers {
            Some(helpers) if support::holds(&unit) => &helpers.library,
            _ => &self.editions[&unit.from],
        };
        let (target, latest) = (&self.editions[&self.to], &self.editions[&Version::LATEST]);
        let (remarks, risks, carried, lost) = Default::default();
        let mut context = Context {
            has_odd_formats: self.has_odd_formats,
            from: unit.from,
            to: self.to,
            source,
            target,
            latest,
            remarks,
            risks,
            carried,
            lost,
        };
        steps::in_file(&mut context, &mut unit);
        self.risks.extend(context.risks.into_iter().filter_map(|risk| Some((file?, risk))));
        self.wanted
            .extend(context.carried.into_iter().map(|(id, at)| (id, unit.from, file, place.unwrap_or(at))));
        if unit.input.is_none() {
            unit.path = self.folder.join(format!("{}.eo", unit.objects[0].name));
        }
        self.units.push(unit);
        (context.remarks.into_iter().map(|remark| Remark { file, ..remark }).collect(), context.lost)
    }

    /// Adds the helpers and the copies that the files name, and those that these name in turn.
    fn complete(&mut self) {
        loop {
            if let Some((id, from, file, at)) = self.wanted.pop() {
                if !self.carried.contains_key(&id) {
                    self.carry(&id, from, file, at);
                }
                self.remarks.extend(self.carried[&id].iter().map(|remark| Remark {
                    file,
                    at,
                    ..remark.clone()
                }));
            } else if let Some(path) = self.missing_helper() {
                let unit = self
                    .helpers
                    .get_or_insert_with(Helpers::new)
                    .read(&path, self.to)
                    .expect("it is a helper");
                self.take_through(unit, None, None);
            } else {
                return;
            }
        }
    }

    fn missing_helper(&self) -> Option<Name> {
        let mut named = Vec::new();
        self.units.iter().for_each(|unit| {
            unit.walk(&mut |node| named.extend(node.global_path().filter(|it| support::has(it))))
        });
        let is_there = |path: &Name| {
            self.units.iter().any(|unit| unit.objects.iter().any(|it| unit.path_of(&it.name) == *path))
        };
        named.sort();
        named.dedup();
        named.into_iter().find(|path| !is_there(path)).cloned()
    }

    fn carry(&mut self, id: &Name, from: Version, file: Option<File>, at: TextRange) {
        let from = if self.editions[&from].file(id).is_some() { from } else { Version::LATEST };
        let oracle = Oracle { db: self.db, library: &self.editions[&from] };
        self.carried.insert(id.clone(), Vec::new());
        let Some(unit) = support::carry(&oracle, id, from) else { return };
        let (_, lost) = self.take_through(unit, file, Some(at));
        if !lost.is_empty() {
            let (path, lost) = (support::carried_path(id), lost.join("`, `"));
            let reason = format!("EO {} has nothing like `{lost}`, so `{path}` fails there", self.to);
            let advice = match id.ends_with("cage") {
                true => "pass the object on as an argument, since only bytes can change now",
                false => "write that in EO, or do without it",
            };
            self.carried.insert(id.clone(), vec![Remark { file, at, reason, advice: Some(advice.into()) }]);
        }
    }
}

/// The folder that the packages start from: that of the first file, if possible one that is no test.
fn source_root(db: &Database, files: &[File]) -> PathBuf {
    let is_test = |file: &&File| {
        file.path(db).strip_prefix(file.project_root(db)).is_ok_and(|it| it.iter().any(|part| part == "test"))
    };
    let Some(file) = files.iter().min_by_key(is_test) else { return PathBuf::new() };
    let folder = file.path(db).parent().unwrap_or(Path::new(""));
    let package: PathBuf = file.module(db).package().map(|it| it.split('.').collect()).unwrap_or_default();
    let root = folder.ancestors().nth(package.iter().count()).filter(|_| folder.ends_with(&package));
    root.filter(|root| root.starts_with(file.project_root(db))).unwrap_or(folder).to_owned()
}

/// A buffer that has no folder holds all that it needs, as attributes of its object.
fn into_one(units: &mut Vec<Unit>) {
    let can_hold = units.first().and_then(|unit| unit.objects.last()?.value.as_ref()?.formation()).is_some();
    if units.len() < 2 || !can_hold {
        return;
    }
    let others = units.split_off(1).into_iter().flat_map(|unit| {
        let members = unit.objects.iter().map(|object| (Some(unit.path_of(&object.name)), object.clone()));
        members.collect::<Vec<_>>()
    });
    let others = others.collect();
    units[0]
        .objects
        .last_mut()
        .and_then(|it| it.value.as_mut())
        .into_iter()
        .zip([others])
        .for_each(|(host, others)| steps::nest(host, others));
}
