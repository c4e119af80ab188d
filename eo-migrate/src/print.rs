//! From the tree to the text of one version, in the layout that the author chose where that version has it.

mod header;
mod literals;
mod names;

use eo_syntax::{Annotation, Binding, Feature, Name, Notation, Version};
use rustc_hash::FxHashSet;

use self::names::Speller;
use crate::library::Edition;
use crate::tree::{Arg, Attr, Formation, Kind, Node, Role, Unit};

/// A line that is longer goes over several, unless the author wrote it so.
const WIDTH: usize = 110;

/// `paths` are those of the project's top-level objects.
pub fn print(unit: &Unit, version: Version, library: &Edition, paths: &FxHashSet<Name>) -> String {
    let names = Speller::new(unit, version, library, paths);
    let mut printer =
        Printer { version, is_exact: unit.is_exact, names, lines: Vec::new(), displaced: Vec::new() };
    for object in &unit.objects {
        printer.lines.extend((!printer.lines.is_empty()).then(String::new));
        printer.attribute(object, 0, &object.name);
    }
    let mut lines = header::header(unit, &printer.displaced, &printer.names.aliases());
    lines.append(&mut printer.lines);
    lines.pop_if(|last| last.is_empty());
    lines.iter().flat_map(|line| [line, "\n"]).collect()
}

struct Printer<'a> {
    version: Version,
    is_exact: bool,
    names: Speller<'a>,
    lines: Vec<String>,
    /// The comments that the version allows only at the top, each with the path of its attribute.
    displaced: Vec<(String, &'a [String])>,
}

/// What follows an object on its first line.
#[derive(Clone, Copy, Default)]
struct Tail<'a> {
    binding: &'a str,
    name: &'a str,
    /// The path of the nearest attribute, for its comments.
    path: &'a str,
}

impl<'a> Printer<'a> {
    fn has(&self, feature: Feature) -> bool {
        self.version.has(feature)
    }

    fn line(&mut self, depth: usize, text: &str) {
        let indented = |line: &str| if line.is_empty() { String::new() } else { "  ".repeat(depth) + line };
        self.lines.extend(text.split('\n').map(indented));
    }

    fn attribute(&mut self, attr: &'a Attr, depth: usize, path: &str) {
        let Some(value) = &attr.value else { return };
        let needs_comment = if depth == 0 { Feature::CommentedObjects } else { Feature::CommentedAttributes };
        if !self.has(Feature::CommentsAnywhere) {
            self.displaced.extend((!attr.comments.is_empty()).then(|| (path.to_owned(), &attr.comments[..])));
        } else if attr.comments.is_empty() && self.has(needs_comment) && value.formation().is_some() {
            self.line(
                depth,
                &format!("# The object `{path}`, which had no comment when EO did not yet ask for one."),
            );
        } else {
            attr.comments.iter().for_each(|comment| self.line(depth, comment));
        }
        let arrow = match attr.role {
            Role::Test { must_fail: true } => "->",
            Role::Test { .. } => "+>",
            _ if attr.is_handle && self.has(Feature::Handles) => ">>",
            _ => ">",
        };
        let name = format!(" {arrow} {}{}", attr.name, if attr.role == Role::Constant { "!" } else { "" });
        self.object(value, depth, Tail { binding: "", name: &name, path });
    }

    fn object(&mut self, node: &'a Node, depth: usize, tail: Tail) {
        stacker::maybe_grow(64 * 1024, 1024 * 1024, || self.object_here(node, depth, tail));
    }

    fn object_here(&mut self, node: &'a Node, depth: usize, tail: Tail) {
        let Tail { binding, name, path } = tail;
        let flat = (!is_below(node)).then(|| self.flat(node)).flatten();
        if let Some(flat) = flat.filter(|flat| fits(node, flat, depth) || node.children().is_empty()) {
            let is_bare = binding.is_empty() || !is_spaced(node);
            return self.line(
                depth,
                &if is_bare { format!("{flat}{binding}{name}") } else { format!("({flat}){binding}{name}") },
            );
        }
        let mut below: Vec<(&Node, Option<&Arg>)> =
            node.args().iter().map(|arg| (&arg.value, Some(arg))).collect();
        let head = node.head();
        let first = match &head.kind {
            Kind::Formation(formation) => return self.formation(head, formation, depth, tail),
            Kind::Data(literal, spelling) => literals::spell(literal, spelling.as_deref(), self.version),
            Kind::Tuple(items) => {
                below.splice(..0, items.iter().map(|item| (&item.value, Some(item))));
                "*".to_owned()
            }
            Kind::Constant(inner) => {
                self.line(depth, &format!("as-bytes.{binding}{name}"));
                let dataized = self.names.library("dataized");
                self.line(depth + 1, &dataized);
                return self.object(inner, depth + 2, Tail { path, ..Tail::default() });
            }
            Kind::Dot { receiver, name, fragile } => {
                let flat = self
                    .flat(head)
                    .filter(|flat| !below.is_empty() && !is_below(head) && fits(head, flat, depth));
                flat.unwrap_or_else(|| {
                    below.insert(0, (receiver, None));
                    format!("{name}{}.", if *fragile { "?" } else { "" })
                })
            }
            _ => self.term(head).unwrap_or_default(),
        };
        let (mut first, mut below) = (first, below);
        if let [before @ .., (last, _)] = below.as_slice()
            && let Kind::Tuple(items) = &last.kind
            && last.notation == Notation::CompactTuple
            && self.has(Feature::CompactTuples)
            && !first.ends_with('.')
            && below.iter().all(|(_, arg)| arg.is_some_and(|arg| arg.binding.is_none()))
            && binding.is_empty()
        {
            first += &if before.is_empty() { " *".to_owned() } else { format!(" *{}", before.len()) };
            below.pop();
            below.extend(items.iter().map(|item| (&item.value, Some(item))));
        }
        self.line(depth, &format!("{first}{binding}{name}"));
        for (value, arg) in below {
            let (start, binding) = (self.lines.len(), arg.map(label).unwrap_or_default());
            // Only a formation that is an attribute has a parent, and `>>` makes it one.
            let needs_parent = || !self.is_exact && value.formation().is_some() && value.looks_outward();
            let is_attribute =
                self.has(Feature::AutoNames) && (value.notation == Notation::Floated || needs_parent());
            self.object(
                value,
                depth + 1,
                Tail { binding: &binding, name: if is_attribute { " >>" } else { "" }, path },
            );
            if arg.is_some_and(|arg| arg.spread) {
                self.lines[start].insert_str(2 * depth + 2, "...");
            }
        }
    }

    fn formation(&mut self, node: &Node, formation: &'a Formation, depth: usize, tail: Tail) {
        let Tail { binding, name, path } = tail;
        let (free, bound): (Vec<&Attr>, Vec<&Attr>) =
            formation.attrs.iter().partition(|it| it.value.is_none());
        let is_vertical = |attr: &&Attr| match &attr.role {
            Role::Free(annotation) => annotation.is_some() || attr.is_handle || formation.atom.is_some(),
            _ => false,
        };
        let in_head =
            free.iter().take_while(|it| !(self.has(Feature::TypedVoids) && is_vertical(it))).count();
        let spell = |attr: &&Attr| match attr.role {
            Role::Varargs => format!("{}...", attr.name),
            _ => attr.name.to_string(),
        };
        let head = format!("[{}]", free[..in_head].iter().map(spell).collect::<Vec<_>>().join(" "));
        self.names.enter(formation);
        let inline = match bound.as_slice() {
            [only @ Attr { value: Some(value), role: Role::Bound, .. }]
                if node.notation == Notation::InlinePhi =>
            {
                let is_simple = only.name == "@" && only.comments.is_empty() && binding.is_empty();
                let is_allowed = self.has(Feature::InlinePhi)
                    && in_head == free.len()
                    && !name.starts_with(" +")
                    && !name.starts_with(" -");
                let has_constant = value.any(&|it| matches!(it.kind, Kind::Constant(_)));
                self.flat(value).filter(|flat| {
                    is_simple && is_allowed && !has_constant && !is_below(value) && fits(value, flat, depth)
                })
            }
            _ => None,
        };
        if let Some(flat) = inline {
            self.line(depth, &format!("{flat} > {head}{name}"));
            return self.names.leave();
        }
        let atom = formation.atom.as_ref().map(|result| self.names.atom(result)).unwrap_or_default();
        self.line(depth, &format!("{head}{binding}{name}{atom}"));
        for attr in &free[in_head..] {
            let annotation = match &attr.role {
                Role::Free(Some(Annotation::Type { name, optional })) => {
                    format!(" /{name}{}", if *optional { "?" } else { "" })
                }
                Role::Free(Some(Annotation::Callback(names))) => format!(" /{{{}}}", names.join(" ")),
                _ => String::new(),
            };
            self.line(
                depth + 1,
                &format!("? {} {}{annotation}", if attr.is_handle { ">>" } else { ">" }, attr.name),
            );
        }
        for (index, attr) in bound.into_iter().enumerate() {
            let is_formation = attr.value.as_ref().is_some_and(|value| value.formation().is_some());
            let is_spaced = index > 0 && is_formation && attr.follows_blank;
            if is_spaced || attr.is_test() && (index > 0 || self.has(Feature::SpecifiedSyntax)) {
                self.lines.push(String::new());
            }
            self.attribute(attr, depth + 1, &format!("{path}.{}", attr.name));
        }
        self.names.leave();
    }

    /// The node on one line, if it can be written so.
    fn flat(&mut self, node: &Node) -> Option<String> {
        Some(match &node.kind {
            Kind::Formation(_) => return None,
            Kind::Apply(head, args) => format!("{}{}", self.term(head)?, self.arguments(args)?),
            Kind::Tuple(items) => format!("*{}", self.arguments(items)?),
            Kind::Dot { receiver, name, fragile } => {
                let is_own = matches!(receiver.kind, Kind::Scope(_));
                let receiver = self.term(receiver)?;
                let receiver = if receiver == "$" && name == "^" && is_own {
                    String::new()
                } else {
                    receiver + if *fragile { "?." } else { "." }
                };
                receiver + name
            }
            Kind::Data(literal, spelling) => {
                Some(literals::spell(literal, spelling.as_deref(), self.version))
                    .filter(|it| !it.contains('\n'))?
            }
            Kind::Copy(inner) => self.term(inner)? + "'",
            Kind::Constant(inner) => {
                format!("({} {}).as-bytes", self.names.library("dataized"), self.term(inner)?)
            }
            Kind::Scope(scope) => self.names.scope(*scope),
            Kind::Local(scope, name) => self.names.local(*scope, name),
            Kind::Global(global, written) => self.names.global(global, written),
            Kind::Home => "&".to_owned(),
            Kind::Parent => "^".to_owned(),
            Kind::Bottom | Kind::Heap => "T".to_owned(),
        })
    }

    /// The same, in parentheses if it has spaces.
    fn term(&mut self, node: &Node) -> Option<String> {
        self.flat(node).map(|flat| if is_spaced(node) { format!("({flat})") } else { flat })
    }

    fn arguments(&mut self, args: &[Arg]) -> Option<String> {
        let argument = |arg: &Arg| {
            let term = match &arg.value.kind {
                Kind::Constant(inner) if self.has(Feature::ConstantArguments) && arg.binding.is_none() => {
                    self.term(inner)? + "!"
                }
                Kind::Dot { .. } if self.has(Feature::GreedyDots) || self.has(Feature::LateDots) => {
                    format!("({})", self.flat(&arg.value)?)
                }
                _ => self.term(&arg.value)?,
            };
            Some(format!(" {}{term}{}", if arg.spread { "..." } else { "" }, label(arg)))
        };
        args.iter().map(argument).collect()
    }
}

/// Whether the author wrote any of it over several lines.
fn is_below(node: &Node) -> bool {
    node.any(&|node| match &node.kind {
        _ if node.children().iter().any(|child| child.notation == Notation::Floated) => true,
        Kind::Dot { .. } => node.notation == Notation::Inverse,
        _ => {
            is_spaced(node)
                && matches!(node.notation, Notation::Vertical | Notation::CompactTuple | Notation::Inverse)
        }
    })
}

/// Whether it can be written on one line, as the head of an application must be unless it is a dispatch.
pub fn has_one_line(node: &Node) -> bool {
    !node.any(&|node| match &node.kind {
        Kind::Data(_, Some(text)) => text.contains('\n'),
        kind => matches!(kind, Kind::Formation(_)),
    })
}

fn fits(node: &Node, flat: &str, depth: usize) -> bool {
    2 * depth + flat.chars().count() <= WIDTH
        || node.children().iter().all(|child| child.children().is_empty()) && !is_spaced(node)
}

fn is_spaced(node: &Node) -> bool {
    matches!(&node.kind, Kind::Apply(_, args) | Kind::Tuple(args) if !args.is_empty())
}

fn label(arg: &Arg) -> String {
    match &arg.binding {
        Some(Binding::Name(name)) => format!(":{name}"),
        Some(Binding::Position(index)) => format!(":{index}"),
        None => String::new(),
    }
}
