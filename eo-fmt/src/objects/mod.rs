//! A file of current EO as the official toolchain sees it: a tree of objects whose names are
//! resolved, whose named arguments have moved to their formations, and whose constants are spelled
//! out. The canonical layout is defined on this tree, and XMIR is its serialisation.

mod metas;
mod resolve;

use eo_syntax::{Annotation, Binding, ExprId, Literal, Meta, Name, TextSize};

pub use resolve::{resolve, resolved};

#[derive(Debug, Clone)]
pub struct Program {
    /// With every alias as its name and its path from `Q`.
    pub metas: Vec<Meta>,
    /// The segments of `+package`.
    pub package: Vec<Name>,
    pub objects: Vec<Object>,
}

#[derive(Debug, Clone)]
pub struct Object {
    pub head: Head,
    /// Set on attributes.
    pub label: Option<Label>,
    /// The name in `>> handle`.
    pub handle: Option<Name>,
    pub binding: Option<Binding>,
    /// Written as `| args`.
    pub piped: bool,
    /// The free attribute `^`. One that has a name of its own is labelled by it.
    pub receiver: bool,
    /// A path that was written without the package that it shares with this file.
    pub(crate) sibling: bool,
    /// Only the canonical layout sets it, in place of `(dataized x).as-bytes`.
    pub(crate) constant: bool,
    /// A formation's attributes; or else arguments, after the receiver of a [`Head::Dispatch`].
    pub children: Vec<Object>,
    pub place: Place,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Head {
    Formation {
        scope: ExprId,
        atom: Option<Name>,
    },
    Free(Option<Annotation>),
    Path(Path),
    /// A step from the first child, which is more than a path.
    Dispatch(Step),
    /// A tuple of one element or more. The empty one is the path `Q.tuple.empty`.
    Tuple,
    Data(Literal),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Path {
    pub root: Root,
    pub steps: Vec<Step>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Root {
    /// An enclosing formation.
    Scope(ExprId),
    Global,
    Bottom,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Step {
    pub name: Name,
    pub fragile: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Label {
    pub name: Name,
    pub kind: LabelKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum LabelKind {
    Public,
    /// Declared by `>>`, and named after its line and column.
    Generated,
    /// Declared by `>> handle`. Only the canonical layout goes by the handle.
    Handle,
    Test,
    FailingTest,
}

/// What is recorded of where an object stands.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Place {
    Nowhere,
    /// The line of this offset.
    Line(TextSize),
    At(TextSize),
    /// The wrapper of the constant at this offset.
    Constant(TextSize),
}

/// What starts every generated name. No source may contain it.
pub const GENERATED_PREFIX: &str = "a🌵";

impl Object {
    pub(crate) fn new(head: Head, children: Vec<Object>, place: Place) -> Self {
        Object {
            head,
            label: None,
            handle: None,
            binding: None,
            piped: false,
            receiver: false,
            sibling: false,
            constant: false,
            children,
            place,
        }
    }

    /// A copy with other children.
    pub(crate) fn with_children(&self, children: Vec<Object>) -> Self {
        Object {
            head: self.head.clone(),
            label: self.label.clone(),
            handle: self.handle.clone(),
            binding: self.binding.clone(),
            children,
            ..*self
        }
    }

    pub(crate) fn scope(&self) -> Option<ExprId> {
        match self.head {
            Head::Formation { scope, .. } => Some(scope),
            _ => None,
        }
    }

    pub fn is_formation(&self) -> bool {
        self.scope().is_some()
    }

    pub fn is_free(&self) -> bool {
        matches!(self.head, Head::Free(_))
    }

    pub(crate) fn is_test(&self) -> bool {
        matches!(self.label_kind(), Some(LabelKind::Test | LabelKind::FailingTest))
    }

    /// Declared by `>>`: no other file can reach it.
    pub(crate) fn is_private(&self) -> bool {
        matches!(self.label_kind(), Some(LabelKind::Generated | LabelKind::Handle))
    }

    pub(crate) fn label_kind(&self) -> Option<LabelKind> {
        self.label.as_ref().map(|label| label.kind)
    }

    pub fn name(&self) -> Option<&Name> {
        self.label.as_ref().map(|label| &label.name)
    }

    /// Whether the head is `Q` followed by exactly these names.
    pub fn is_global(&self, names: &[&str]) -> bool {
        matches!(&self.head, Head::Path(Path { root: Root::Global, steps })
            if steps.len() == names.len()
                && steps.iter().zip(names).all(|(step, name)| step.name == *name && !step.fragile))
    }

    /// The `x` of `(dataized x).as-bytes`, which is what `x!` means.
    pub(crate) fn constant_value(&self) -> Option<&Object> {
        match (&self.head, self.children.as_slice()) {
            (Head::Dispatch(Step { name, fragile: false }), [dataized])
                if name == "as-bytes" && dataized.is_global(&["dataized"]) =>
            {
                match dataized.children.as_slice() {
                    [value] if matches!(value.binding, None | Some(Binding::Position(0))) => Some(value),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// The data of `bytes` applied to one literal, which the official printer writes as bytes.
    pub(crate) fn literal_bytes(&self) -> Option<Vec<u8>> {
        match self.children.as_slice() {
            [
                Object {
                    head: Head::Data(literal),
                    children,
                    binding: None | Some(Binding::Position(0)),
                    ..
                },
            ] if children.is_empty() && self.is_global(&["bytes"]) => Some(literal.bytes()),
            _ => None,
        }
    }

    /// Calls `visit` on this object and then on all that is in it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Object)) {
        visit(self);
        self.children.iter().for_each(|child| child.walk(visit));
    }

    pub(crate) fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Object)) {
        visit(self);
        self.children.iter_mut().for_each(|child| child.walk_mut(visit));
    }
}

impl Step {
    pub(crate) fn plain(name: impl Into<Name>) -> Self {
        Step { name: name.into(), fragile: false }
    }

    pub(crate) fn is_generated(&self) -> bool {
        self.name.starts_with(GENERATED_PREFIX)
    }
}

impl Head {
    pub(crate) fn global<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        Head::Path(Path { root: Root::Global, steps: names.into_iter().map(Step::plain).collect() })
    }
}
