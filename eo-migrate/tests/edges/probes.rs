//! Calls of every attribute of one version's library, on the inputs of `inputs.txt`.

use std::collections::BTreeMap;

use eo_analysis::{Database, LibraryObject};
use eo_syntax::{AttrId, Feature, Module, Version};

/// The calls of one attribute.
pub struct Probe {
    pub key: String,
    pub calls: Vec<String>,
}

/// The objects that literals are, each with the kind of its inputs.
const DATA: [(&str, &str); 18] = [
    ("int", "int"),
    ("float", "float"),
    ("number", "number"),
    ("string", "text"),
    ("bytes", "bytes"),
    ("bool", "bool"),
    ("true", "bool"),
    ("array", "tuple"),
    ("tuple", "tuple"),
    ("input", "input"),
    ("i64", "i64"),
    ("i32", "i32"),
    ("i16", "i16"),
    ("i8", "i8"),
    ("u64", "u64"),
    ("u32", "u32"),
    ("u16", "u16"),
    ("u8", "u8"),
];

struct Row {
    keys: Vec<&'static str>,
    sign: &'static str,
    rest: &'static str,
}

struct Maker {
    version: Version,
    rows: Vec<Row>,
    /// By the end of an id, as `~name` spells it.
    paths: BTreeMap<String, String>,
    /// How many calls one pattern gives at most.
    most: usize,
}

fn rows(version: Version) -> Vec<Row> {
    let row = |line: &'static str| {
        let mut words = line.splitn(2, ' ');
        let (keys, mut rest) = (words.next()?, words.next()?);
        if let Some((range, after)) = rest.split_once(' ').filter(|(word, _)| word.contains('.')) {
            let (first, last) = range.split_once('-').unwrap();
            let end =
                last.parse().map_or(Version::LATEST, |Version(major, minor, _)| Version(major, minor, 99));
            (first.parse().unwrap_or(Version(0, 0, 0))..=end).contains(&version).then_some(())?;
            rest = after;
        }
        Some(Row {
            keys: keys.split(',').collect(),
            sign: &rest[..1],
            rest: rest.get(2..).unwrap_or_default(),
        })
    };
    include_str!("inputs.txt").lines().filter(|line| !line.starts_with('#')).filter_map(row).collect()
}

/// With `most` calls of each pattern at most.
pub fn of(version: Version, most: usize) -> Vec<Probe> {
    let db = Database::default();
    let mut objects: Vec<&LibraryObject> = db.library_objects(version).collect();
    objects.sort_by_key(|object| &object.id);
    let mut paths = BTreeMap::new();
    for (object, path) in objects.iter().filter_map(|object| Some((object, object.path.as_ref()?))) {
        let name = object.id.rsplit('.').next().unwrap().trim_start_matches("bytes-");
        paths.insert(name.to_owned(), format!("Q.{path}"));
    }
    let maker = Maker { version, rows: rows(version), paths, most };
    let mut probes = Vec::new();
    for object in objects {
        for (key, patterns) in maker.patterns(object, object.file.module(&db)) {
            let calls: Vec<String> = patterns.iter().flat_map(|it| maker.calls(it)).collect();
            let size =
                if maker.row(&key).is_some_and(|row| row.sign == "@") { 1 } else { calls.len().max(1) };
            probes.extend(calls.chunks(size).map(|calls| Probe { key: key.clone(), calls: calls.into() }));
        }
    }
    probes
}

impl Maker {
    /// The row whose key is the longest end of `key`.
    fn row(&self, key: &str) -> Option<&Row> {
        let fit = |row: &Row| {
            let keys = row.keys.iter().filter(|it| format!(".Q.{key}").ends_with(&format!(".{it}")));
            keys.map(|it| it.len()).max()
        };
        self.rows.iter().rev().filter(|row| row.sign != "=" && fit(row).is_some()).max_by_key(|row| fit(row))
    }

    /// For the object and each of its attributes, expressions with a `{kind}` for each input.
    fn patterns(&self, object: &LibraryObject, module: &Module) -> Vec<(String, Vec<String>)> {
        let id = object.id.replace("org.eolang.", "classic.").replace("older.tuple", "tuple");
        let path = object.path.as_ref().map(|path| format!("Q.{path}"));
        let kind_of = |id: &str| {
            DATA.iter().find(|(name, _)| *name == id.trim_start_matches("classic.")).map(|it| {
                if it.1 == "number" && self.version.has(Feature::Integers) { "float" } else { it.1 }
            })
        };
        let (top, (owner, name)) = (module.objects()[0], id.rsplit_once('.').unwrap_or(("", &id)));
        let arity = |attr: AttrId| {
            let attrs = module.attrs[attr].value().map_or(&[][..], |value| module.attrs_of(value));
            let free = attrs.iter().map(|&attr| &module.attrs[attr]).filter(|attr| attr.is_free());
            free.filter(|it| !it.name.starts_with("cant-") && !["^", "fallback"].contains(&&*it.name)).count()
        };
        if id.split('.').any(|part| self.row(part).is_some_and(|row| row.sign == "-")) {
            return Vec::new();
        }
        // What an object of a package takes first, be it a method or not.
        let first = match owner {
            "list" => Some("list"),
            "file" => Some("file"),
            "directory" => Some("directory"),
            "number" if name == "random" => None,
            _ => kind_of(owner),
        };
        let (mut found, mut receivers) = (Vec::new(), Vec::new());
        match (kind_of(&id), first, &path) {
            // No program of this version can come by it.
            (Some(_), _, None) if !object.id.starts_with("org.eolang.") => {}
            (Some(kind), ..) => receivers.push((format!("{{{kind}}}"), kind)),
            (_, Some(kind), _) => {
                let own = match (kind, &path) {
                    ("directory", _) => "(~directory {file})".to_owned(),
                    ("tuple", Some(_)) => "{list}".to_owned(),
                    _ => format!("{{{kind}}}"),
                };
                let is_beside = object.path.as_ref().is_some_and(|path| path.starts_with(owner));
                let is_method = object.is_method || is_beside && self.version.has(Feature::PackageMethods);
                let written = module.attrs[top].name.clone();
                let heads = path
                    .iter()
                    .map(|path| format!("{path} {own}"))
                    .chain(is_method.then(|| format!("{own}.{written}")));
                let heads: Vec<String> = heads.collect();
                let patterns = heads.iter().flat_map(|head| {
                    self.applied(&id, head, path.as_deref(), arity(top).saturating_sub(1), kind)
                });
                found.push((id.clone(), patterns.collect()));
            }
            (.., Some(path)) => {
                let patterns = self.applied(&id, path, Some(path), arity(top), "number");
                if self.row(&id).is_none_or(|row| row.sign == ":") {
                    let kind = self.row(&id).map_or("number", |row| row.rest.split(' ').next().unwrap());
                    let wrapped = |it: &String| if it.contains(' ') { format!("({it})") } else { it.clone() };
                    receivers.extend(patterns.iter().map(|it| (wrapped(it), kind)));
                }
                // The classic `number` has no data of its own.
                found.extend((id != "classic.math.number").then(|| (id.clone(), patterns)));
            }
            _ => {}
        }
        let attrs = module.attrs[top].value().map_or(&[][..], |value| module.attrs_of(value));
        for (attr, own) in attrs.iter().map(|&attr| (attr, &module.attrs[attr])) {
            if !own.is_free() && !own.anonymous && own.name != "@" && !receivers.is_empty() {
                let key = format!("{id}.{}", own.name);
                let of_receiver = |(receiver, kind): &(String, &str)| {
                    self.applied(&key, &format!("{receiver}.{}", own.name), None, arity(attr), kind)
                };
                found.push((key.clone(), receivers.iter().flat_map(of_receiver).collect()));
            }
        }
        found
    }

    fn applied(&self, key: &str, head: &str, path: Option<&str>, arity: usize, same: &str) -> Vec<String> {
        let with = |kinds: &mut dyn Iterator<Item = &str>| {
            kinds
                .take(arity)
                .fold(head.to_owned(), |call, kind| format!("{call} {{{}}}", kind.replace("same", same)))
        };
        match self.row(key) {
            Some(Row { sign: "-", .. }) => Vec::new(),
            Some(Row { sign: "!" | "@", rest, .. }) => {
                let own =
                    |it: &str| it.replace("~ ", "¬ ").replace("~.", "¬.").replace('¬', path.unwrap_or("~"));
                rest.split(" | ")
                    .map(|it| if it == "~" { path.unwrap_or("~").into() } else { own(it) })
                    .collect()
            }
            Some(row) => vec![with(&mut row.rest.split_whitespace())],
            None if arity == 0 => vec![head.to_owned()],
            None => ["number", "text"].map(|kind| with(&mut std::iter::repeat(kind))).into(),
        }
    }

    fn inputs(&self, kind: &str) -> Vec<String> {
        let row = self.rows.iter().find(|row| row.sign == "=" && row.keys == [kind]);
        let row = row.unwrap_or_else(|| panic!("there is no kind `{kind}`"));
        let inner = |input: &str| match input.split_once('{') {
            Some((start, rest)) => {
                let (kind, end) = rest.split_once('}').unwrap();
                self.inputs(kind).iter().map(|it| format!("{start}{it}{end}")).collect()
            }
            None => vec![input.to_owned()],
        };
        row.rest.split(" | ").flat_map(inner).collect()
    }

    /// Each input of each hole beside the first of the others, and then a seeded sample of the other combinations.
    fn calls(&self, pattern: &str) -> Vec<String> {
        let pieces: Vec<&str> = pattern.split(['{', '}']).collect();
        let pools: Vec<Vec<String>> =
            pieces.iter().skip(1).step_by(2).map(|kind| self.inputs(kind)).collect();
        let mut choices = vec![Vec::new()];
        for pool in &pools {
            let longer = |start: &Vec<usize>| {
                (0..pool.len()).map(|it| [&start[..], &[it]].concat()).collect::<Vec<_>>()
            };
            choices = choices.iter().flat_map(longer).collect();
        }
        fastrand::Rng::with_seed(22).shuffle(&mut choices);
        let unusual = |choice: &Vec<usize>| choice.iter().filter(|&&it| it > 0).count();
        choices.sort_by_key(|choice| unusual(choice) > 1);
        choices.truncate(self.most.max(choices.iter().filter(|it| unusual(it) <= 1).count()));
        let call = |choice: &Vec<usize>| {
            let piece = |(index, piece): (usize, &&str)| match index % 2 {
                0 => piece.to_string(),
                _ => self.term(&pools[index / 2][choice[index / 2]]),
            };
            self.with_paths(&pieces.iter().enumerate().map(piece).collect::<String>())
        };
        choices.iter().filter_map(call).collect()
    }

    fn term(&self, input: &str) -> String {
        let is_literal = input.starts_with('"') || !input.contains(' ');
        if is_literal { input.into() } else { format!("({input})") }
    }

    /// None if the version lacks an object that the call names.
    fn with_paths(&self, call: &str) -> Option<String> {
        let mut parts = call.split('~');
        parts.next().map(str::to_owned).and_then(|start| {
            parts.try_fold(start, |done, part| {
                let end = part.find([' ', '.', ')']).unwrap_or(part.len());
                Some(done + self.paths.get(&part[..end])? + &part[end..])
            })
        })
    }
}
