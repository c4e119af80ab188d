//! The core form: φ-calculus (formation, application, dispatch, data) with the sugar gone.
//!
//! A [`Module`] holds no positions; those live in [`crate::SourceMap`]. Horizontal, vertical and
//! inverse notation, inline `@`, compact tuples, pipes, `%` and names given to arguments all lower
//! to the same few nodes. An expression is at most a few nodes deep for each level of
//! [`crate::MAX_NESTING`].

use la_arena::{Arena, Idx};
use smol_str::SmolStr;

/// A name as the source spells it: the decoratee is `@`, and the parent after a dot is `^`.
pub type Name = SmolStr;
pub type ExprId = Idx<Expr>;
pub type AttrId = Idx<Attr>;

/// One file in core form.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Module {
    pub metas: Vec<Meta>,
    /// A formation with no source of its own, whose attributes are the file's top-level objects.
    pub root: ExprId,
    pub exprs: Arena<Expr>,
    pub attrs: Arena<Attr>,
}

/// A line such as `+alias stdout io.stdout`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Meta {
    /// Without the `+`.
    pub head: Name,
    pub parts: Vec<Name>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Expr {
    Formation(Formation),
    /// `head arg…`, with at least one argument.
    Apply {
        head: ExprId,
        args: Vec<Arg>,
    },
    /// `receiver.name`, or `receiver?.name` when fragile. The name may be `@`, `^`, classic `&`
    /// and `<`, or the `~N` of 0.52 to 0.59. It is empty on a broken line that ends in the dot.
    Dispatch {
        receiver: ExprId,
        name: Name,
        fragile: bool,
    },
    /// A leading name, `@` included, for the analysis to resolve.
    Name(Name),
    /// An attribute of an enclosing formation that the syntax itself picks: what stays behind
    /// where an argument was given a name, the head of a pipe, and `%`.
    Attr(AttrId),
    /// `$`
    This,
    /// `^`
    Parent,
    /// `&`
    Home,
    /// `Q`
    Root,
    /// `QQ`
    Eolang,
    /// `T`
    Bottom,
    /// `x'`
    Copy(ExprId),
    /// `*` with its elements.
    Tuple(Vec<Arg>),
    Data(Literal),
    /// What a broken line left: nothing is known of it.
    Missing,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Formation {
    /// Free attributes first, in order but for the receiver, which leads them; then the rest in the order of their lines, an attribute
    /// before those that were named inside its value.
    pub attrs: Vec<AttrId>,
    /// For an atom, what it returns as written after the slash (`Q.number`, `A`, `int`), or `?`.
    pub atom: Option<Name>,
    /// A broken line stands in the head or the body, so there may be more attributes.
    pub incomplete: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Attr {
    /// For `>>`, a name that no source can spell, unique in the file. For the receiver, `^`.
    pub name: Name,
    /// Declared by `>>`, or at the top level with no name at all.
    pub anonymous: bool,
    /// The file-local name in `>> handle`, or the receiver's own in `[^handle]`.
    pub handle: Option<Name>,
    /// The formation that has this attribute.
    pub owner: ExprId,
    pub kind: AttrKind,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum AttrKind {
    Free {
        /// `[x...]`
        varargs: bool,
        annotation: Option<Annotation>,
    },
    Bound {
        value: ExprId,
        /// `> x!`
        constant: bool,
        /// Named inside another expression, and moved up to the nearest formation.
        floated: bool,
    },
    /// `+>` and `++>`; `->` and `-->` when it must fail.
    Test { value: ExprId, must_fail: bool },
}

/// The type on a free attribute of an atom, spelled as in the source.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Annotation {
    /// `/Q.string`, or `/A?` when it may be `T`.
    Type { name: Name, optional: bool },
    /// `/{Q.string B}`: what the atom passes to this attribute.
    Callback(Vec<Name>),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Arg {
    pub value: ExprId,
    pub binding: Option<Binding>,
    /// `...x`
    pub spread: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Binding {
    /// `:name` and `:^`.
    Name(Name),
    /// `:0`
    Position(u32),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Literal {
    /// Only in versions that tell `int` from `float`.
    Int(i64),
    /// A `float`, or any `number`: the bits of an `f64`.
    Float(u64),
    /// A string or a text block, with its escapes decoded.
    String(Box<str>),
    Bytes(Box<[u8]>),
    /// `TRUE` and `FALSE`. In lower case they are names.
    Bool(bool),
    Char(char),
    /// With its slashes and flags.
    Regex(Box<str>),
}

impl Module {
    /// The formation at `id`, if that is one.
    pub fn formation(&self, id: ExprId) -> Option<&Formation> {
        match &self.exprs[id] {
            Expr::Formation(formation) => Some(formation),
            _ => None,
        }
    }

    /// The attributes of the formation at `id`; none for any other expression.
    pub fn attrs_of(&self, id: ExprId) -> &[AttrId] {
        self.formation(id).map_or(&[], |formation| &formation.attrs)
    }

    /// The receiver that the formation at `id` declares.
    pub fn receiver_of(&self, id: ExprId) -> Option<AttrId> {
        self.attrs_of(id).first().copied().filter(|&attr| self.attrs[attr].is_receiver())
    }

    /// Whether every version lets the formations inside write the attribute's plain name: it is a
    /// handle or a top-level object.
    pub fn is_in_sight_throughout(&self, attr: AttrId) -> bool {
        self.attrs[attr].handle.is_some() || self.attrs[attr].owner == self.root
    }

    /// The file's top-level objects.
    pub fn objects(&self) -> &[AttrId] {
        self.attrs_of(self.root)
    }

    /// The tail of `+package`.
    pub fn package(&self) -> Option<&Name> {
        self.metas.iter().find(|meta| meta.head == "package")?.parts.first()
    }

    /// The names written after a dot or a colon, by which an attribute of any object may be reached.
    pub fn asked_names(&self) -> impl Iterator<Item = &Name> {
        self.exprs.values().flat_map(|expr| {
            let (step, args) = match expr {
                Expr::Dispatch { name, .. } => (Some(name), &[][..]),
                Expr::Apply { args, .. } => (None, &args[..]),
                _ => (None, &[][..]),
            };
            let labels = args.iter().filter_map(|arg| match &arg.binding {
                Some(Binding::Name(label)) => Some(label),
                _ => None,
            });
            step.into_iter().chain(labels)
        })
    }

    /// Calls `visit` on each expression directly inside `id`, in source order.
    pub fn for_each_child(&self, id: ExprId, mut visit: impl FnMut(ExprId)) {
        match &self.exprs[id] {
            Expr::Formation(formation) => {
                formation.attrs.iter().filter_map(|&attr| self.attrs[attr].value()).for_each(visit);
            }
            Expr::Apply { head, args } => {
                visit(*head);
                args.iter().for_each(|arg| visit(arg.value));
            }
            Expr::Tuple(items) => items.iter().for_each(|item| visit(item.value)),
            Expr::Dispatch { receiver: inner, .. } | Expr::Copy(inner) => visit(*inner),
            _ => {}
        }
    }
}

impl Attr {
    /// What the attribute is bound to; `None` when it is free.
    pub fn value(&self) -> Option<ExprId> {
        match self.kind {
            AttrKind::Free { .. } => None,
            AttrKind::Bound { value, .. } | AttrKind::Test { value, .. } => Some(value),
        }
    }

    pub fn is_free(&self) -> bool {
        matches!(self.kind, AttrKind::Free { .. })
    }

    /// Whether it is the `^` of `[^ x]`, `[^name x]` or `? > ^`.
    pub fn is_receiver(&self) -> bool {
        self.name == "^"
    }

    pub fn is_test(&self) -> bool {
        matches!(self.kind, AttrKind::Test { .. })
    }

    /// The name that the source uses for it: its handle, or its own name.
    pub fn written_name(&self) -> Option<&Name> {
        self.handle.as_ref().or((!self.anonymous).then_some(&self.name))
    }
}

impl Literal {
    /// The bytes that the literal dataizes to.
    pub fn bytes(&self) -> Vec<u8> {
        match self {
            Literal::Int(value) => value.to_be_bytes().to_vec(),
            Literal::Float(bits) => bits.to_be_bytes().to_vec(),
            Literal::String(text) | Literal::Regex(text) => text.as_bytes().to_vec(),
            Literal::Bytes(bytes) => bytes.to_vec(),
            Literal::Bool(value) => vec![u8::from(*value)],
            Literal::Char(value) => value.to_string().into_bytes(),
        }
    }
}
