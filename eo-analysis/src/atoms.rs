//! The atoms that a project declares. Their bodies are Java, so one runs only if the built-in library has its like.

use eo_syntax::{AttrId, AttrKind, ExprId, Module, Name};

use crate::database::Db;
use crate::file::File;
use crate::globals::join;
use crate::library::Library;

/// An atom in a user's file.
pub struct OwnAtom {
    pub attr: AttrId,
    /// Its full name.
    pub path: Name,
    /// It is a top-level object.
    pub is_global: bool,
    /// The built-in library has an object of that name and with those free attributes, which runs in its place.
    pub is_served: bool,
}

impl File {
    /// Whether it is a source of EO's own runtime, whose atoms the interpreter has.
    pub fn is_of_runtime(self, db: &dyn Db) -> bool {
        let mut runtimes = self.module(db).metas.iter().filter(|meta| meta.head == "rt");
        runtimes.any(|meta| meta.parts.iter().any(|part| part.starts_with("org.eolang:eo-runtime:")))
            && self.stands_for_library(db)
    }

    /// The atoms that a path of names leads to, in order. A source of EO's runtime has none of its own.
    pub fn own_atoms(self, db: &dyn Db) -> Vec<OwnAtom> {
        let module = self.module(db);
        if !module.exprs.iter().any(|(id, _)| is_atom(module, id)) || self.is_of_runtime(db) {
            return Vec::new();
        }
        let (library, mut found) = (Library::of(db, self.profile(db).version()), Vec::new());
        for &attr in module.objects() {
            let path = join(module.package().map_or("", |package| package), &module.attrs[attr].name);
            let like =
                self.library_id(db, &path).and_then(|id| library.by_id(id)).map(|it| it.file.module(db));
            let like =
                like.and_then(|theirs| Some((&**theirs, theirs.attrs[*theirs.objects().first()?].value()?)));
            collect(module, attr, path, like, &mut found);
        }
        found
    }
}

fn is_atom(module: &Module, id: ExprId) -> bool {
    module.formation(id).is_some_and(|formation| formation.atom.is_some())
}

fn free_attributes(module: &Module, value: ExprId) -> Vec<&Name> {
    let attrs = module.formation(value).into_iter().flat_map(|it| &it.attrs).map(|&attr| &module.attrs[attr]);
    attrs.filter(|attr| matches!(attr.kind, AttrKind::Free { .. })).map(|attr| &attr.name).collect()
}

/// `like` is the value that the library has at the same path.
fn collect(
    module: &Module,
    attr: AttrId,
    path: Name,
    like: Option<(&Module, ExprId)>,
    found: &mut Vec<OwnAtom>,
) {
    let Some(value) = module.attrs[attr].value().filter(|&value| module.formation(value).is_some()) else {
        return;
    };
    let is_global = module.attrs[attr].owner == module.root;
    let like = like.filter(|&(theirs, like)| {
        let (ours, theirs) = (free_attributes(module, value), free_attributes(theirs, like));
        // The Java of a whole object may add free attributes to those that its source declares.
        ours == theirs || is_global && is_atom(module, value) && theirs.starts_with(&ours)
    });
    if is_atom(module, value) {
        return found.push(OwnAtom { attr, path, is_global, is_served: like.is_some() });
    }
    for &inner in module.attrs_of(value) {
        let name = &module.attrs[inner].name;
        let like = like.and_then(|(theirs, like)| {
            let mut attrs = theirs.formation(like)?.attrs.iter().map(|&attr| &theirs.attrs[attr]);
            Some((theirs, attrs.find(|attr| attr.name == *name)?.value()?))
        });
        collect(module, inner, join(&path, name), like, found);
    }
}
