//! The built-in library of one version, by the ids that its objects have in every version.

pub mod edges;
pub mod moves;
pub mod template;

use eo_analysis::{Database, File, LibraryObject};
use eo_syntax::{AttrKind, Feature, Name, Profile, Rule, Version};
use rustc_hash::FxHashMap;

/// The objects of classic EO's literals.
const DATA: [&str; 5] = ["int", "float", "string", "bool", "array"];

pub struct Edition {
    db: Database,
    version: Version,
    objects: FxHashMap<Name, LibraryObject>,
    ids: FxHashMap<File, Name>,
}

/// The id of the object that a file of the classic library is a later form of.
pub fn plain_id(id: &str) -> &str {
    match id {
        "classic.int-of-bytes" => "classic.int",
        "classic.float-of-bytes" => "classic.float",
        "classic.string-of-bytes" => "classic.string",
        "classic.bool-of-bytes" => "classic.bool",
        "classic.linked-tuple" | "classic.empty-tuple" => "classic.array",
        "classic.seq-of-tuple" => "classic.seq",
        "classic.byte-memory" => "classic.memory",
        "classic.gray-cage" => "classic.cage",
        _ => id,
    }
}

impl Edition {
    pub fn new(db: &Database, version: Version) -> Edition {
        let is_classic = Profile::of(version).follows(Rule::TypedData);
        let id = |object: &LibraryObject| match object.id.strip_prefix("org.eolang.") {
            Some(rest) if is_classic => format!("classic.{rest}").into(),
            _ => object.id.clone(),
        };
        let objects: FxHashMap<Name, LibraryObject> =
            db.library_objects(version).map(|object| (id(object), object.clone())).collect();
        let ids = objects.iter().map(|(id, object)| (object.file, id.clone())).collect();
        Edition { db: db.clone(), version, objects, ids }
    }

    pub fn id_of(&self, file: File) -> Option<&str> {
        self.ids.get(&file).map(Name::as_str)
    }

    pub fn id_at(&self, path: &str) -> Option<&str> {
        self.objects.iter().find(|(_, it)| it.path.as_deref() == Some(path)).map(|(id, _)| id.as_str())
    }

    /// Whether the object with exactly that id is a global one.
    pub fn serves(&self, id: &str) -> bool {
        self.objects.get(id).is_some_and(|object| object.path.is_some())
    }

    pub fn file(&self, id: &str) -> Option<File> {
        self.objects.get(id).map(|object| object.file)
    }

    /// The path of the global object with that id, or of another form of it.
    pub fn path(&self, id: &str) -> Option<&Name> {
        self.objects.get(id).and_then(|object| object.path.as_ref()).or_else(|| {
            let forms = self.objects.iter().filter(|(other, _)| plain_id(other) == plain_id(id));
            forms.filter_map(|(_, object)| object.path.as_ref()).min()
        })
    }

    /// The name by which the object with that id is a method of the one in front of it.
    pub fn method(&self, id: &str) -> Option<&str> {
        let (object, (owner, _)) = (self.objects.get(id)?, id.rsplit_once('.')?);
        let is_beside = |path: &Name| path.rsplit_once('.').is_some_and(|(package, _)| package == owner);
        let by_package =
            self.version.has(Feature::PackageMethods) && object.path.as_ref().is_some_and(is_beside);
        let module = (object.is_method || by_package).then(|| object.file.module(&self.db))?;
        Some(&module.attrs[*module.objects().first()?].name)
    }

    /// Whether a dot can take what has that key: an id, and the names that lead into its file.
    pub fn has_attribute(&self, key: &str) -> bool {
        self.method(key).is_some() || self.gathers(key).is_some()
    }

    /// Whether the object or attribute with that key has an `x...`; none if there is no such thing.
    pub fn gathers(&self, key: &str) -> Option<bool> {
        let inside = |(dot, _): (usize, &str)| {
            let object = self
                .objects
                .get(&key[..dot])
                .filter(|it| it.path.is_some() || it.is_method || is_data(&it.id))?;
            let module = object.file.module(&self.db);
            let attrs = |owner: eo_syntax::AttrId| {
                module.attrs[owner].value().map_or(&[][..], |it| module.attrs_of(it))
            };
            let found = key[dot + 1..].split('.').try_fold(module.objects()[0], |owner, name| {
                attrs(owner).iter().copied().find(|&attr| module.attrs[attr].name == name)
            })?;
            let gathers = |&attr: &eo_syntax::AttrId| {
                matches!(module.attrs[attr].kind, AttrKind::Free { varargs: true, .. })
            };
            Some(attrs(found).iter().any(gathers))
        };
        key.match_indices('.').find_map(inside)
    }

    /// Whether the global object with that id has an `x...`.
    pub fn object_gathers(&self, id: &str) -> bool {
        let path = self.path(id);
        self.objects.values().filter(|it| path.is_some() && it.path.as_ref() == path).any(|object| {
            let module = object.file.module(&self.db);
            let top = module.attrs[module.objects()[0]].value().map_or(&[][..], |it| module.attrs_of(it));
            top.iter().any(|&attr| matches!(module.attrs[attr].kind, AttrKind::Free { varargs: true, .. }))
        })
    }

    /// Whether the file with that id has an attribute of that name, at any depth.
    pub fn declares(&self, id: &str, name: &str) -> bool {
        self.file(id).is_some_and(|file| file.module(&self.db).attrs.values().any(|attr| attr.name == name))
    }

    /// Whether an object beside that with this id, which only the library uses, has an attribute of that name.
    pub fn hides_beside(&self, id: &str, name: &str) -> bool {
        let package = |id: &str| id.rsplit_once('.').map(|(package, _)| package.to_owned());
        let mut hidden =
            self.objects.iter().filter(|(other, it)| it.path.is_none() && package(other) == package(id));
        id.matches('.').count() > 1 && hidden.any(|(other, _)| self.declares(other, name))
    }

    /// The keys of the attributes of that name that data has.
    pub fn attributes_of_data(&self, name: &str) -> impl Iterator<Item = Name> {
        let keys = DATA.iter().map(move |data| Name::from(format!("classic.{data}.{name}")));
        keys.filter(|key| self.has_attribute(key))
    }

    /// The id of the file that holds the attribute with that key.
    pub fn owner<'a>(&self, key: &'a str) -> &'a str {
        let owners = key.rmatch_indices('.').map(|(dot, _)| &key[..dot]);
        owners.into_iter().find(|id| self.objects.contains_key(*id)).unwrap_or(key)
    }
}

/// Whether programs come by copies of the object although no name may lead to it.
fn is_data(id: &str) -> bool {
    let made = ["chunk", "classic.byte-cell", "classic.goto-token", "classic.non-finite"];
    made.contains(&id) || id.strip_prefix("classic.").is_some_and(|name| DATA.contains(&name))
}
