//! The arrow notation of φ-calculus, as in §3 of "EOLANG and φ-calculus".

mod phino;

use eo_syntax::{Arg, AttrId, AttrKind, Binding, Expr, ExprId, Feature, Formation, Names, Parse};

pub use self::phino::NoPhino;
pub(crate) use self::phino::phino;
use crate::STACK;
use crate::names::{self, Words, greek};

const WIDTH: usize = 80;

/// The term of one attribute, or of each top-level object when `attr` is `None`.
pub(crate) fn phi(parse: &Parse, names: &Names, attr: Option<AttrId>) -> String {
    let builder = Builder { parse, names: Words::new(parse, names) };
    let mut out = String::new();
    for &id in attr.as_ref().map_or(parse.module.objects(), std::slice::from_ref) {
        stacker::grow(STACK, || builder.attribute(id).write(0, &mut out));
        out.push('\n');
    }
    out
}

/// Text, and lists that go on one line or on a line for each item.
#[derive(Default)]
struct Term {
    pieces: Vec<Piece>,
    /// In characters, on one line; more than any line holds if it must be broken.
    width: usize,
}

enum Piece {
    Text(String),
    List(Vec<Term>, usize),
}

impl Term {
    fn text(mut self, text: impl Into<String>) -> Self {
        let text = text.into();
        self.width += text.chars().count();
        self.pieces.push(Piece::Text(text));
        self
    }

    fn then(mut self, mut other: Term) -> Self {
        self.width += other.width;
        self.pieces.append(&mut other.pieces);
        self
    }

    fn list(self, [open, close]: [&str; 2], items: Vec<Term>, broken: bool) -> Self {
        let width = items.iter().map(|item| item.width + 2).sum::<usize>() + if broken { WIDTH } else { 0 };
        let mut term = self.text(open);
        term.width += width;
        term.pieces.push(Piece::List(items, width));
        term.text(close)
    }

    fn write(&self, depth: usize, out: &mut String) {
        for piece in &self.pieces {
            match piece {
                Piece::Text(text) => out.push_str(text),
                Piece::List(items, width) => {
                    let column =
                        out.chars().rev().take_while(|&character| character != '\n').take(WIDTH).count();
                    let broken = column + width > WIDTH && !items.is_empty();
                    for (index, item) in items.iter().enumerate() {
                        out.push_str(match (index, broken) {
                            (0, _) => "",
                            (_, true) => ",",
                            (_, false) => ", ",
                        });
                        new_line(broken, depth + 1, out);
                        item.write(depth + 1, out);
                    }
                    new_line(broken, depth, out);
                }
            }
        }
    }
}

fn new_line(wanted: bool, depth: usize, out: &mut String) {
    if wanted {
        out.push('\n');
        out.push_str(&"  ".repeat(depth));
    }
}

struct Builder<'a> {
    parse: &'a Parse,
    names: Words<'a>,
}

impl Builder<'_> {
    fn attribute(&self, id: AttrId) -> Term {
        let module = &self.parse.module;
        let attr = &module.attrs[id];
        let name = Term::default().text(self.name(id));
        let Some(value) = attr.value() else { return name.text(" ↦ ∅") };
        let Some(formation) = module.formation(value) else {
            return name.text(" ↦ ").then(self.expression(value));
        };
        let (free, bound): (Vec<AttrId>, Vec<AttrId>) =
            formation.attrs.iter().partition(|&&id| module.attrs[id].is_free());
        let free: Vec<String> = free.into_iter().map(|id| self.name(id)).collect();
        let head = if free.is_empty() { name } else { name.text(format!("({})", free.join(", "))) };
        head.text(" ↦ ").then(self.body(formation, &bound, &self.names.of(id)))
    }

    /// With the marks that the calculus has no other way to show.
    fn name(&self, id: AttrId) -> String {
        let name = self.names.of(id);
        match self.parse.module.attrs[id].kind {
            AttrKind::Free { varargs: true, .. } => name + "…",
            AttrKind::Bound { constant: true, .. } => name + "!",
            AttrKind::Test { must_fail, .. } => format!("{}{name}", if must_fail { '-' } else { '+' }),
            _ => name,
        }
    }

    fn body(&self, formation: &Formation, attrs: &[AttrId], name: &str) -> Term {
        let lambda = formation.atom.as_ref().map(|_| Term::default().text(format!("λs.M_{name}")));
        let items: Vec<Term> = attrs.iter().map(|&id| self.attribute(id)).collect();
        match lambda {
            Some(lambda) if items.is_empty() => lambda,
            _ => {
                let bound = attrs.iter().filter(|&&id| !self.parse.module.attrs[id].is_free()).count();
                Term::default().list(["⟦", "⟧"], lambda.into_iter().chain(items).collect(), bound > 1)
            }
        }
    }

    fn expression(&self, id: ExprId) -> Term {
        let word = |text: String| Term::default().text(text);
        match &self.parse.module.exprs[id] {
            Expr::Formation(formation) => self.body(formation, &formation.attrs, "atom"),
            Expr::Apply { head, args } => self.applied(self.expression(*head), args),
            Expr::Tuple(items) => self.applied(word(self.names.tuple.to_owned()), items),
            Expr::Dispatch { receiver, name, fragile } => self.expression(*receiver).text(format!(
                "{}.{}",
                if *fragile { "?" } else { "" },
                greek(name)
            )),
            Expr::Name(name) => word(match self.names.imported(id) {
                Some(path) => format!("Φ.{path}"),
                None => greek(name).to_owned(),
            }),
            Expr::Attr(attr) => word(self.names.of(*attr)),
            Expr::Copy(inner) => self.expression(*inner).text("()"),
            Expr::Data(literal) => {
                word(names::data(literal, self.parse.dialect.version.has(Feature::Integers)))
            }
            other => word(names::symbol(other).to_owned()),
        }
    }

    fn applied(&self, head: Term, args: &[Arg]) -> Term {
        let argument = |arg: &Arg| {
            let label = match &arg.binding {
                Some(Binding::Name(name)) => format!("{} ↦ ", greek(name)),
                Some(Binding::Position(index)) => format!("α{index} ↦ "),
                None => String::new(),
            };
            Term::default().text(label + if arg.spread { "…" } else { "" }).then(self.expression(arg.value))
        };
        head.list(["(", ")"], args.iter().map(argument).collect(), false)
    }
}
