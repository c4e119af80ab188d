//! A file as the steps see it: a tree that belongs to no version, and that they may change.
//!
//! Names are resolved, so an expression keeps its meaning wherever a step moves it. The printer
//! works out how the new version spells each reference.

mod node;

use std::path::PathBuf;
use std::sync::atomic::{AtomicU32, Ordering};

use eo_analysis::File;
use eo_syntax::{Annotation, Binding, Literal, Meta, Name, Notation, TextRange, Version};

use crate::known::Known;

/// One source file.
#[derive(Clone)]
pub struct Unit {
    pub path: PathBuf,
    /// The file that it comes from; none for an object that the migration adds.
    pub input: Option<File>,
    /// The id of the library's object that it is a copy of.
    pub copy_of: Option<Name>,
    /// The version that it was written for.
    pub from: Version,
    /// Each top-level program is a test.
    pub is_suite: bool,
    /// Only the arguments whose notation is `Floated` get `>>`, whatever they need.
    pub is_exact: bool,
    /// The comment lines at the top, each with its `#`.
    pub header: Vec<String>,
    /// All but the aliases, which the printer writes.
    pub metas: Vec<Meta>,
    pub objects: Vec<Attr>,
}

/// Tells a formation from all others: a fresh number, and the place in its file if it was read from one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Scope(pub u32, pub u32);

#[derive(Clone)]
pub struct Node {
    pub kind: Kind,
    /// Where it stood in the input.
    pub at: TextRange,
    pub notation: Notation,
    pub known: Known,
}

#[derive(Clone)]
pub enum Kind {
    Formation(Formation),
    Apply(Box<Node>, Vec<Arg>),
    Dot {
        receiver: Box<Node>,
        name: Name,
        fragile: bool,
    },
    /// An enclosing formation: `$`, `^`, `^.^`.
    Scope(Scope),
    /// An attribute of an enclosing formation, by its plain name.
    Local(Scope, Name),
    Global(Global, Written),
    Tuple(Vec<Arg>),
    /// With the text that spelled it.
    Data(Literal, Option<String>),
    Copy(Box<Node>),
    /// `x!` as an argument.
    Constant(Box<Node>),
    Home,
    /// The `^` of a top-level object.
    Parent,
    Bottom,
    /// The block of memory that a program or a test allocates for all its cells.
    Heap,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Global {
    /// An object of the library, by the id that it has in every version.
    Library(Name),
    /// Any other object or package, by its path.
    Path(Name),
}

/// How the source referred to a global object.
#[derive(Clone, PartialEq, Eq)]
pub enum Written {
    /// By a plain name, with an alias or not.
    Plain(Name),
    /// From `Q` or `QQ`.
    Rooted,
    /// By the name that is in place of its path, which is not resolved.
    Verbatim,
    /// By a package and a name, or not at all.
    Otherwise,
}

#[derive(Clone)]
pub struct Formation {
    pub scope: Scope,
    /// The free ones first.
    pub attrs: Vec<Attr>,
    pub atom: Option<Name>,
}

#[derive(Clone)]
pub struct Attr {
    pub name: Name,
    pub value: Option<Node>,
    pub role: Role,
    /// Declared by `>> name`.
    pub is_handle: bool,
    /// It was declared with `...`, whatever it has become.
    pub gathered: bool,
    /// In XMIR, the handle of an attribute whose name is a generated one.
    pub handle: Option<Name>,
    pub comments: Vec<String>,
    pub follows_blank: bool,
    pub at: TextRange,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Role {
    Free(Option<Annotation>),
    Varargs,
    Receiver,
    Bound,
    Constant,
    Test { must_fail: bool },
}

#[derive(Clone)]
pub struct Arg {
    pub value: Node,
    pub binding: Option<Binding>,
    pub spread: bool,
}

impl Scope {
    pub fn fresh() -> Scope {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        Scope(NEXT.fetch_add(1, Ordering::Relaxed), 0)
    }

    pub fn local(self, name: &str) -> Node {
        Kind::Local(self, name.into()).into()
    }

    pub fn with(self, attrs: impl IntoIterator<Item = Attr>) -> Node {
        Kind::Formation(Formation { scope: self, attrs: attrs.into_iter().collect(), atom: None }).into()
    }
}

impl Formation {
    pub fn attr(&self, name: &str) -> Option<&Attr> {
        self.attrs.iter().find(|attr| attr.name == name && !attr.is_test())
    }

    pub fn params(&self) -> impl Iterator<Item = &Attr> {
        self.attrs.iter().filter(|attr| attr.value.is_none() && attr.role != Role::Receiver)
    }

    /// `wanted`, with a number behind it if an attribute already has that name.
    pub fn spare_name(&self, wanted: &str) -> Name {
        let numbered = (2..).map(|number| format!("{wanted}-{number}"));
        let mut names = std::iter::once(wanted.to_owned()).chain(numbered);
        names.find(|name| self.attrs.iter().all(|attr| attr.name != name)).unwrap_or_default().into()
    }
}

impl Unit {
    pub fn package(&self) -> &str {
        let meta = self.metas.iter().find(|meta| meta.head == "package");
        meta.and_then(|meta| meta.parts.first()).map_or("", |package| package)
    }

    /// The path of its top-level object of that name.
    pub fn path_of(&self, name: &str) -> Name {
        if self.package().is_empty() { name.into() } else { format!("{}.{name}", self.package()).into() }
    }

    /// The name of its file, as far as an object can have that name.
    pub fn file_name(&self) -> Name {
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        let name: String =
            stem.chars().map(|it| if it.is_alphanumeric() || it == '_' { it } else { '-' }).collect();
        if name.starts_with(|it: char| it.is_ascii_lowercase()) {
            name.into()
        } else {
            format!("tests-{name}").into()
        }
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Node> {
        self.objects.iter_mut().filter_map(|object| object.value.as_mut())
    }

    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Node)) {
        self.objects.iter().filter_map(|object| object.value.as_ref()).for_each(|value| value.walk(visit));
    }

    pub fn rewrite(&mut self, visit: &mut impl FnMut(&mut Node)) {
        self.values_mut().for_each(|value| value.rewrite(visit));
    }

    pub fn rewrite_calls(&mut self, visit: &mut impl FnMut(&mut Node)) {
        self.values_mut().for_each(|value| value.rewrite_calls(visit));
    }

    /// Calls `visit` on each formation, the inner ones first.
    pub fn rewrite_formations(&mut self, visit: &mut impl FnMut(&mut Formation)) {
        self.rewrite(&mut |node| node.formation_mut().into_iter().for_each(&mut *visit));
    }
}

impl From<Kind> for Node {
    fn from(kind: Kind) -> Node {
        Node { kind, at: TextRange::default(), notation: Notation::Horizontal, known: Known::default() }
    }
}

impl From<Node> for Arg {
    fn from(value: Node) -> Arg {
        Arg { value, binding: None, spread: false }
    }
}

impl Attr {
    pub fn free(name: &str) -> Attr {
        let (comments, at) = Default::default();
        let role = Role::Free(None);
        Attr {
            name: name.into(),
            value: None,
            role,
            is_handle: false,
            gathered: false,
            handle: None,
            comments,
            follows_blank: false,
            at,
        }
    }

    pub fn bound(name: &str, value: Node) -> Attr {
        Attr { at: value.at, value: Some(value), role: Role::Bound, ..Attr::free(name) }
    }

    pub fn is_test(&self) -> bool {
        matches!(self.role, Role::Test { .. })
    }

    /// Whether it can be dataized as it stands, or with the arguments of a command line.
    pub fn is_program(&self) -> bool {
        match self.value.as_ref().map(|value| &value.kind) {
            Some(Kind::Formation(Formation { attrs, .. })) => {
                attrs.iter().any(|attr| attr.name == "@")
                    && attrs
                        .iter()
                        .all(|it| it.value.is_some() || it.name == "args" || it.role == Role::Varargs)
            }
            other => other.is_some(),
        }
    }
}
