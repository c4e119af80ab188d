//! The one resolver: what each leading name, alias and global path refers to.

use la_arena::ArenaMap;
use rustc_hash::FxHashMap;
use smol_str::format_smolstr;

use crate::{AttrId, Expr, ExprId, Feature, Module, Name, Version};

/// What lies under `Q` outside the file whose names are resolved.
pub trait Globals {
    /// Whether an object has this path.
    fn has_object(&self, path: &str) -> bool;
    /// Whether an object or a package has this path.
    fn has(&self, path: &str) -> bool;
}

/// No other file and no library: how the official parser reads one file.
pub struct Alone;

impl Globals for Alone {
    fn has_object(&self, _: &str) -> bool {
        false
    }

    fn has(&self, _: &str) -> bool {
        false
    }
}

/// What an expression names, where its text alone decides that.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Resolution {
    /// An attribute of the formation `hops` levels out; 0 is the innermost. A top-level object of
    /// the same file is an attribute of [`Module::root`].
    Attr { attr: AttrId, hops: u32 },
    /// An object or a package, by its path from `Q`.
    Global(Name),
    /// Nothing that is known. It would have this path.
    Unknown(Name),
}

/// `+alias name path`
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Alias {
    /// Its place in [`Module::metas`].
    pub meta: usize,
    pub name: Name,
    /// From `Q`, which is left out.
    pub path: Name,
}

/// The names of one file.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Names {
    resolutions: ArenaMap<ExprId, Resolution>,
    scopes: ArenaMap<ExprId, ExprId>,
    aliases: Vec<Alias>,
    /// The path of the first alias of each name.
    alias_paths: FxHashMap<Name, Name>,
    /// The file's package, in a version where a plain name finds its other objects.
    siblings: Option<Name>,
    /// The package in which a plain name is looked for last.
    library: &'static str,
}

impl Names {
    pub fn new(module: &Module, version: Version, globals: &dyn Globals) -> Names {
        let metas = module.metas.iter().enumerate().filter(|(_, meta)| meta.head == "alias");
        let aliases: Vec<Alias> = metas
            .filter_map(|(meta, alias)| {
                let path = from_root(alias.parts.last()?);
                let last = path.rsplit('.').next()?.into();
                Some(Alias {
                    meta,
                    name: if alias.parts.len() > 1 { alias.parts[0].clone() } else { last },
                    path,
                })
            })
            .collect();
        let names = Names {
            alias_paths: aliases.iter().rev().map(|alias| (alias.name.clone(), alias.path.clone())).collect(),
            aliases,
            siblings: module.package().filter(|_| version.has(Feature::PackageScope)).cloned(),
            library: if version.has(Feature::OrgEolangPrefix) { "org.eolang" } else { "" },
            ..Names::default()
        };
        let (open, visible, found) = Default::default();
        let mut resolver =
            Resolver { outside: globals, module, version, names, open, visible, globals: found };
        resolver.visit(module.root);
        resolver.names
    }

    /// The path that a plain name stands for where no formation declares it: that of its alias, of
    /// the object beside this one in the package, or of the library's.
    pub fn plain_path(&self, name: &str, globals: &dyn Globals) -> Name {
        let sibling = || Some(join(self.siblings.as_ref()?, name)).filter(|path| globals.has_object(path));
        self.alias(name).cloned().or_else(sibling).unwrap_or_else(|| join(self.library, name))
    }

    /// The path of the first alias of that name.
    pub fn alias(&self, name: &str) -> Option<&Name> {
        self.alias_paths.get(name)
    }

    /// For a plain name that needs `^.` where [`Feature::ExplicitParents`] is on: its attribute, and how many.
    pub fn outer_name(&self, module: &Module, expr: ExprId) -> Option<(AttrId, u32)> {
        let (Expr::Name(_), &Resolution::Attr { attr, hops }) = (&module.exprs[expr], self.resolution(expr)?)
        else {
            return None;
        };
        (hops > 0 && !module.is_in_sight_throughout(attr)).then_some((attr, hops))
    }

    /// Every [`Expr::Name`], [`Expr::Attr`], `Q` and `QQ` has one. So does a dispatch that takes a
    /// member from a package (`Q.string.printf`), or a handle from its formation (`^.helper`); its
    /// receiver then plays no part.
    pub fn resolution(&self, expr: ExprId) -> Option<&Resolution> {
        self.resolutions.get(expr)
    }

    /// The innermost formation around an expression; none around [`Module::root`].
    pub fn scope(&self, expr: ExprId) -> Option<ExprId> {
        self.scopes.get(expr).copied()
    }

    /// The formations around an expression from the innermost out, [`Module::root`] last.
    pub fn scopes(&self, expr: ExprId) -> impl Iterator<Item = ExprId> + '_ {
        std::iter::successors(self.scope(expr), |&formation| self.scope(formation))
    }

    pub fn aliases(&self) -> &[Alias] {
        &self.aliases
    }

    /// The path of a type such as `Q.number` or `string`, as an atom declares it.
    pub fn type_path(&self, library_package: &str, written: &str) -> Name {
        match self.alias_paths.get(written) {
            Some(path) => path.clone(),
            None if written.contains('.') => from_root(written),
            None => join(library_package, written),
        }
    }
}

fn join(package: &str, name: &str) -> Name {
    if package.is_empty() { name.into() } else { format_smolstr!("{package}.{name}") }
}

fn from_root(path: &str) -> Name {
    match path.split_once('.') {
        Some(("Q", rest)) => rest.into(),
        Some(("QQ", rest)) => join("org.eolang", rest),
        _ => path.into(),
    }
}

struct Resolver<'a> {
    outside: &'a dyn Globals,
    module: &'a Module,
    version: Version,
    names: Names,
    /// The formations around the current expression, outermost first.
    open: Vec<ExprId>,
    /// For each name, its attributes with their places in `open`, innermost last.
    visible: FxHashMap<&'a str, Vec<(AttrId, usize)>>,
    globals: FxHashMap<&'a str, Resolution>,
}

impl<'a> Resolver<'a> {
    fn visit(&mut self, id: ExprId) {
        let module = self.module;
        if let Some(&scope) = self.open.last() {
            self.names.scopes.insert(id, scope);
        }
        // A handle hides a plain attribute of its formation, and the first of two duplicates wins.
        let declared = || {
            let attrs = module.attrs_of(id).iter().rev().map(|&attr| (attr, &module.attrs[attr]));
            let plain = attrs.clone().filter(|(_, attr)| attr.handle.is_none() && !attr.is_test());
            plain
                .chain(attrs.filter(|(_, attr)| attr.handle.is_some()))
                .filter_map(|(id, attr)| Some((id, attr.written_name()?)))
        };
        let is_formation = module.formation(id).is_some();
        if is_formation {
            declared()
                .for_each(|(attr, name)| self.visible.entry(name).or_default().push((attr, self.open.len())));
            self.open.push(id);
        }
        stacker::maybe_grow(64 * 1024, 1024 * 1024, || module.for_each_child(id, |child| self.visit(child)));
        if is_formation {
            self.open.pop();
            declared().for_each(|(_, name)| _ = self.visible.get_mut(name.as_str()).and_then(Vec::pop));
        }
        if let Some(resolution) = self.resolve(id) {
            self.names.resolutions.insert(id, resolution);
        }
    }

    fn resolve(&mut self, id: ExprId) -> Option<Resolution> {
        match &self.module.exprs[id] {
            Expr::Name(name) => Some(self.leading(name)),
            &Expr::Attr(attr) => {
                let hops = self.open.iter().rev().position(|&open| open == self.module.attrs[attr].owner);
                Some(hops.map_or(Resolution::Unknown(Name::default()), |hops| Resolution::Attr {
                    attr,
                    hops: hops as u32,
                }))
            }
            Expr::Root => Some(Resolution::Global(Name::default())),
            Expr::Eolang => Some(Resolution::Global(self.names.library.into())),
            Expr::Dispatch { receiver, name, .. } => {
                self.member(*receiver, name).or_else(|| self.handle(*receiver, name))
            }
            _ => None,
        }
    }

    fn at_level(&self, attr: AttrId, level: usize) -> Resolution {
        Resolution::Attr { attr, hops: (self.open.len() - 1 - level) as u32 }
    }

    fn leading(&mut self, name: &'a str) -> Resolution {
        if let Some(&(attr, level)) = self.visible.get(name).and_then(|attrs| attrs.last()) {
            return self.at_level(attr, level);
        }
        if !self.globals.contains_key(name) {
            let resolution = self.at_path(self.names.plain_path(name, self.outside));
            self.globals.insert(name, resolution);
        }
        self.globals[name].clone()
    }

    fn at_path(&self, path: Name) -> Resolution {
        if self.outside.has(&path) { Resolution::Global(path) } else { Resolution::Unknown(path) }
    }

    /// `package.name`. Where the package is an object too, its members come before its attributes.
    fn member(&self, receiver: ExprId, name: &str) -> Option<Resolution> {
        let own_path;
        let package = match self.names.resolution(receiver)? {
            Resolution::Global(path) => path,
            &Resolution::Attr { attr, .. } if self.module.attrs[attr].owner == self.module.root => {
                own_path =
                    join(self.module.package().map_or("", |package| package), &self.module.attrs[attr].name);
                &own_path
            }
            _ => return None,
        };
        let is_object = matches!(self.names.resolution(receiver), Some(Resolution::Attr { .. }))
            || self.outside.has_object(package);
        if !name.starts_with(char::is_alphabetic) || is_object && !self.version.has(Feature::PackageMethods) {
            return None;
        }
        Some(self.at_path(join(package, name)))
            .filter(|found| !is_object || matches!(found, Resolution::Global(_)))
    }

    /// `$.name`, `^.name` or `outer.name`, where that formation has `>> name`.
    fn handle(&self, receiver: ExprId, name: &str) -> Option<Resolution> {
        let handles = self.visible.get(name)?;
        let level = self.level_of(receiver)?;
        let &(attr, _) = handles
            .iter()
            .rev()
            .find(|&&(attr, at)| at == level && self.module.attrs[attr].handle.is_some())?;
        Some(self.at_level(attr, level))
    }

    /// The place in `open` of the formation that the expression stands for.
    fn level_of(&self, expr: ExprId) -> Option<usize> {
        match &self.module.exprs[expr] {
            Expr::This => self.open.len().checked_sub(1),
            Expr::Parent => self.open.len().checked_sub(2),
            Expr::Dispatch { receiver, name, .. } if name == "^" => self.level_of(*receiver)?.checked_sub(1),
            _ => match *self.names.resolution(expr)? {
                Resolution::Attr { attr, hops } if self.module.attrs[attr].is_receiver() => {
                    self.open.len().checked_sub(hops as usize + 2)
                }
                Resolution::Attr { attr, .. } => {
                    self.open.iter().rposition(|&open| Some(open) == self.module.attrs[attr].value())
                }
                _ => None,
            },
        }
    }
}
