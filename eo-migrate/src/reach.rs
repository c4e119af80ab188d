//! Who can reach each top-level object, which tells whether a call that differs on some inputs can ever get one.

use eo_analysis::File;
use eo_syntax::{Name, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::steps::{Remark, Risk};
use crate::tree::{Attr, Kind, Node, Unit};

/// The last names of the library's objects through which a run learns something that is not in its text.
const WORLD: [&str; 16] = [
    "stdin",
    "console",
    "file",
    "dir",
    "directory",
    "tmpdir",
    "mktemp",
    "random",
    "dice",
    "clock",
    "getenv",
    "os",
    "uname",
    "posix",
    "win32",
    "socket",
];

struct Object {
    file: Option<File>,
    name: Name,
    is_program: bool,
    /// It reads its arguments as a program, or the world.
    is_open: bool,
    /// The top-level objects that its code names. Tests do not count.
    uses: FxHashSet<Name>,
}

/// The top-level objects of a project, by path, as they were written.
#[derive(Default)]
pub struct Reach {
    objects: FxHashMap<Name, Vec<Object>>,
    /// The object that each place of the code belongs to. Tests have none, as they tell by themselves what has changed.
    owners: FxHashMap<(File, TextRange), Name>,
}

impl Reach {
    pub fn add(&mut self, unit: &Unit) {
        for object in unit.objects.iter().filter(|it| !(unit.is_suite && it.is_program())) {
            let path = unit.path_of(&object.name);
            let is_program = object.is_program() || crate::steps::arguments::is_main(&object.name);
            let (mut is_open, mut uses) = (is_program && reads_arguments(object), FxHashSet::default());
            object.value.iter().for_each(|value| {
                value.walk_code(&mut |node| {
                    let is_world = |id: &str| {
                        id.contains("sys.") || id.rsplit('.').next().is_some_and(|it| WORLD.contains(&it))
                    };
                    is_open |= node.library_id().is_some_and(is_world)
                        || node.formation().is_some_and(|it| it.atom.is_some());
                    self.owners.extend(unit.input.map(|file| ((file, node.at), path.clone())));
                    uses.extend(node.global_path().cloned());
                });
            });
            let object = Object { file: unit.input, name: object.name.clone(), is_program, is_open, uses };
            self.objects.entry(path).or_default().push(object);
        }
    }

    /// A risk is a to-do unless only programs reach it that read nothing and were `proved` the same, or it is a guess
    /// that no program reaches. In such a program itself it is nothing, and elsewhere a note.
    pub fn judge(&self, risks: Vec<(File, Risk)>, proved: &FxHashSet<(File, String)>) -> Vec<Remark> {
        let mut users = FxHashMap::<&Name, Vec<&Name>>::default();
        for (path, objects) in &self.objects {
            let others = objects.iter().flat_map(|it| &it.uses).filter(|used| *used != path);
            others.for_each(|used| users.entry(used).or_default().push(path));
        }
        let objects =
            || self.objects.iter().flat_map(|(path, objects)| objects.iter().map(move |it| (path, it)));
        let uses =
            |path: &Name| self.objects.get(path).into_iter().flatten().flat_map(|it| &it.uses).collect();
        // What another version's file does is not known.
        let unknown = users.keys().copied().filter(|path| !self.objects.contains_key(*path));
        let open =
            closure(objects().filter(|(_, it)| it.is_open).map(|(path, _)| path).chain(unknown), &|path| {
                users.get(path).cloned().unwrap_or_default()
            });
        let is_settled = |path: &Name, it: &Object| {
            !open.contains(path) && it.file.is_some_and(|file| proved.contains(&(file, it.name.to_string())))
        };
        let programs = objects().filter(|(_, it)| it.is_program);
        let by_settled =
            closure(programs.clone().filter(|(path, it)| is_settled(path, it)).map(|(path, _)| path), &uses);
        let by_others =
            closure(programs.filter(|(path, it)| !is_settled(path, it)).map(|(path, _)| path), &uses);
        let by_anyone =
            closure(objects().map(|(path, _)| path).filter(|path| !by_settled.contains(path)), &uses);
        let remark = |(file, Risk { at, reason, advice, is_guess }): (File, Risk)| {
            let object = self.owners.get(&(file, at))?;
            let is_to_do = by_others.contains(object) || by_anyone.contains(object) && !is_guess;
            let is_program = self.objects.get(object).is_some_and(|all| all.iter().all(|it| it.is_program));
            (is_to_do || !is_program).then(|| Remark {
                file: Some(file),
                at,
                reason,
                advice: is_to_do.then_some(advice),
            })
        };
        risks.into_iter().filter_map(remark).collect()
    }
}

fn closure<'a>(
    start: impl Iterator<Item = &'a Name>,
    next: &dyn Fn(&'a Name) -> Vec<&'a Name>,
) -> FxHashSet<&'a Name> {
    let (mut found, mut pending) = (FxHashSet::default(), start.collect::<Vec<_>>());
    while let Some(path) = pending.pop() {
        pending.extend(found.insert(path).then(|| next(path)).into_iter().flatten());
    }
    found
}

fn reads_arguments(program: &Attr) -> bool {
    let Some((value, formation)) = program.value.as_ref().and_then(|it| Some((it, it.formation()?))) else {
        return false;
    };
    value.any(&|node: &Node| match &node.kind {
        Kind::Local(_, name) | Kind::Dot { name, .. } => formation.params().any(|param| param.name == *name),
        _ => false,
    })
}
