//! The graph-modifying instructions of §4.2 and §4.3 of "EOLANG and φ-calculus", and the object
//! graph that they build.

use std::fmt::{self, Write};

use eo_syntax::{Arg, AttrId, Binding, Expr, ExprId, Feature, LineIndex, Names, Parse, TextRange};
use rustc_hash::FxHashMap;

use crate::STACK;
use crate::graph::{Edge, Graph, Node, Shape, Stroke};
use crate::names::{self, Words, greek};

/// The instructions that build the file's object graph, one a line.
pub(crate) fn gmi(text: &str, parse: &Parse, names: &Names) -> String {
    instructions(text, parse, names, None).iter().fold(String::new(), |mut out, (instruction, _)| {
        let _ = writeln!(out, "{instruction}");
        out
    })
}

/// The object graph of one attribute, or of the file when `attr` is `None`.
pub(crate) fn object_graph(text: &str, parse: &Parse, names: &Names, attr: Option<AttrId>) -> Graph {
    let mut graph = Graph::default();
    let (mut nodes, mut edges) = (FxHashMap::default(), FxHashMap::default());
    for (instruction, line) in instructions(text, parse, names, attr) {
        let mut add = |label: String, shape| {
            graph.nodes.push(Node { label, shape, line, file: None });
            graph.nodes.len() - 1
        };
        let edge = |from, to, label: &str, stroke| Edge { from, to, label: label.to_owned(), stroke };
        // DOT and COPY put a new vertex at the end of an edge, and link it to the old end.
        let (broken, vertex, renamed, shape, label, stroke) = match instruction {
            Instruction::Add(vertex) => {
                nodes.insert(vertex, add(vertex.to_string(), Shape::Circle));
                continue;
            }
            Instruction::Data(number, data) => {
                nodes.insert(Vertex::Data(number), add(data, Shape::Box));
                continue;
            }
            Instruction::Atom(vertex, term) => {
                graph.nodes[nodes[&vertex]].shape = Shape::Atom(term);
                continue;
            }
            Instruction::Bind(from, to, name) => {
                let stroke = if matches!(to, Vertex::Data(_)) { Stroke::Solid } else { Stroke::WithParent };
                graph.edges.push(edge(nodes[&from], nodes[&to], &name, stroke));
                continue;
            }
            Instruction::Ref(number, from, locator, name) => {
                let to = add(locator, Shape::Plain);
                edges.insert(number, graph.edges.len());
                graph.edges.push(edge(nodes[&from], to, &name, Stroke::Solid));
                continue;
            }
            Instruction::Dot(broken, name, vertex, renamed) => {
                (broken, vertex, renamed, Shape::Atom(format!("τ.{name}")), "τ", Stroke::Solid)
            }
            Instruction::Copy(broken, vertex, renamed) => {
                (broken, vertex, renamed, Shape::Circle, "", Stroke::Dotted)
            }
        };
        let (node, index) = (add(vertex.to_string(), shape), edges[&broken]);
        let old_end = std::mem::replace(&mut graph.edges[index].to, node);
        graph.edges.push(edge(node, old_end, label, stroke));
        nodes.insert(vertex, node);
        edges.insert(renamed, index);
    }
    // A reference to a vertex that nothing is bound to is the only way to it, so it is drawn in full.
    let by_label: FxHashMap<String, usize> =
        nodes.iter().map(|(vertex, &node)| (vertex.to_string(), node)).collect();
    for edge in &mut graph.edges {
        let end = &graph.nodes[edge.to];
        edge.to = by_label
            .get(&end.label)
            .filter(|&&node| end.shape == Shape::Plain && node > 0)
            .copied()
            .unwrap_or(edge.to);
    }
    graph.without_isolated_nodes()
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Vertex {
    Root,
    Object(usize),
    Data(usize),
}

/// Edges are numbers.
enum Instruction {
    Add(Vertex),
    /// The `ADD` of a data vertex, with the data as a comment.
    Data(usize, String),
    Bind(Vertex, Vertex, String),
    Dot(usize, String, Vertex, usize),
    Copy(usize, Vertex, usize),
    Atom(Vertex, String),
    Ref(usize, Vertex, String, String),
}

impl fmt::Display for Vertex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Vertex::Root => f.write_str("Φ"),
            Vertex::Object(number) => write!(f, "v{number}"),
            Vertex::Data(number) => write!(f, "d{number}"),
        }
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Instruction::Add(vertex) => write!(f, "ADD({vertex});"),
            Instruction::Data(number, data) => write!(f, "ADD(d{number}); # d{number} → {data}"),
            Instruction::Bind(from, to, name) => write!(f, "BIND({from}, {to}, {name});"),
            Instruction::Dot(edge, name, vertex, next) => {
                write!(f, "DOT(e{edge}, {name}, {vertex}, e{next});")
            }
            Instruction::Copy(edge, vertex, next) => write!(f, "COPY(e{edge}, {vertex}, e{next});"),
            Instruction::Atom(vertex, term) => write!(f, "ATOM({vertex}, {term});"),
            Instruction::Ref(edge, from, locator, name) => {
                write!(f, "REF(e{edge}, {from}, {locator}, {name});")
            }
        }
    }
}

/// With the line that each comes from. As in the paper's example, objects from outside the file come
/// first, as atoms, and data comes last.
fn instructions(
    text: &str,
    parse: &Parse,
    names: &Names,
    attr: Option<AttrId>,
) -> Vec<(Instruction, Option<usize>)> {
    let attrs = attr.as_ref().map_or(parse.module.objects(), std::slice::from_ref);
    let mut builder = Builder {
        parse,
        names: Words::new(parse, names),
        lines: LineIndex::new(text),
        counter: 0,
        out: Vec::new(),
        data: Vec::new(),
        outside: Vec::new(),
    };
    stacker::grow(STACK, || attrs.iter().for_each(|&id| builder.attribute(Vertex::Root, id)));
    let outside = std::mem::take(&mut builder.outside);
    (builder.counter, builder.out, builder.data) =
        (0, vec![(Instruction::Add(Vertex::Root), None)], Vec::new());
    for name in outside.into_iter().filter(|_| attr.is_none()) {
        let number = builder.next();
        let vertex = Vertex::Object(number);
        let atom = [
            Instruction::Add(vertex),
            Instruction::Atom(vertex, format!("M{number}")),
            Instruction::Bind(Vertex::Root, vertex, name),
        ];
        builder.out.extend(atom.map(|instruction| (instruction, None)));
    }
    stacker::grow(STACK, || attrs.iter().for_each(|&id| builder.attribute(Vertex::Root, id)));
    builder.out.append(&mut builder.data);
    builder.out
}

struct Builder<'a> {
    parse: &'a Parse,
    names: Words<'a>,
    lines: LineIndex,
    /// Vertices and edges are numbered together.
    counter: usize,
    out: Vec<(Instruction, Option<usize>)>,
    data: Vec<(Instruction, Option<usize>)>,
    /// The paths from `Φ` of the objects that the file uses and does not define.
    outside: Vec<String>,
}

impl Builder<'_> {
    fn attribute(&mut self, owner: Vertex, id: AttrId) {
        let attr = &self.parse.module.attrs[id];
        let (name, at) = (self.names.of(id), self.parse.source_map.attrs[id].name);
        match attr.value() {
            Some(value) => self.bind(owner, name, value, attr.owner),
            None => _ = self.vertex(Some((owner, name)), at),
        }
    }

    /// Rules R1, R3 and R6.
    fn bind(&mut self, owner: Vertex, name: String, value: ExprId, scope: ExprId) {
        match self.parse.module.exprs[value] {
            Expr::Formation(_) | Expr::Data(_) => _ = self.object(Some((owner, name)), value),
            _ => _ = self.edge(owner, name, value, scope),
        }
    }

    fn vertex(&mut self, bound: Option<(Vertex, String)>, at: TextRange) -> usize {
        let number = self.next();
        self.emit(Instruction::Add(Vertex::Object(number)), at);
        if let Some((owner, name)) = bound {
            self.emit(Instruction::Bind(owner, Vertex::Object(number), name), at);
        }
        number
    }

    /// The vertex of a formation or of data.
    fn object(&mut self, bound: Option<(Vertex, String)>, id: ExprId) -> Vertex {
        let at = self.parse.source_map.exprs[id].token;
        let number = self.vertex(bound, at);
        let vertex = Vertex::Object(number);
        match &self.parse.module.exprs[id] {
            Expr::Data(literal) => {
                let data = names::data(literal, self.parse.dialect.version.has(Feature::Integers));
                let both = [
                    Instruction::Data(number, data),
                    Instruction::Bind(vertex, Vertex::Data(number), "δ".into()),
                ];
                self.data
                    .extend(both.map(|instruction| (instruction, Some(self.lines.line(at.start()) + 1))));
            }
            Expr::Formation(formation) => {
                if formation.atom.is_some() {
                    self.emit(Instruction::Atom(vertex, format!("M{number}")), at);
                }
                formation.attrs.iter().for_each(|&attr| self.attribute(vertex, attr));
            }
            _ => {}
        }
        vertex
    }

    /// The edge to an expression: `REF` to its head, then `DOT` (R4) and `COPY` (R5) in turn.
    fn edge(&mut self, owner: Vertex, name: String, id: ExprId, scope: ExprId) -> usize {
        let module = &self.parse.module;
        let at = self.parse.source_map.exprs[id].token;
        if let Some(path) = self.global(id) {
            return self.outside_reference(owner, name, path, at);
        }
        let locator = match &module.exprs[id] {
            Expr::Dispatch { receiver, name: step, .. } => {
                let edge = self.edge(owner, name, *receiver, scope);
                let (vertex, next) = (Vertex::Object(self.next()), self.next());
                self.emit(Instruction::Dot(edge, greek(step).to_owned(), vertex, next), at);
                return next;
            }
            Expr::Apply { head, args } => {
                let edge = self.edge(owner, name, *head, scope);
                let origin = self.names.attribute(*head).and_then(|attr| module.attrs[attr].value());
                return self.copy(
                    edge,
                    origin.map_or(&[], |origin| module.attrs_of(origin)),
                    args,
                    scope,
                    at,
                );
            }
            Expr::Copy(inner) => {
                let edge = self.edge(owner, name, *inner, scope);
                return self.copy(edge, &[], &[], scope, at);
            }
            Expr::Tuple(items) => {
                let edge = self.outside_reference(owner, name, self.names.tuple.to_owned(), at);
                return self.copy(edge, &[], items, scope, at);
            }
            Expr::Formation(_) | Expr::Data(_) => self.object(None, id).to_string(),
            other => match self.names.attribute(id) {
                Some(attr) => self.names.locator(attr, scope),
                None => names::symbol(other).to_owned(),
            },
        };
        self.reference(owner, name, locator, at)
    }

    /// Arguments take the names of `origin`'s free attributes where the file shows them.
    fn copy(&mut self, edge: usize, origin: &[AttrId], args: &[Arg], scope: ExprId, at: TextRange) -> usize {
        let (vertex, next) = (Vertex::Object(self.next()), self.next());
        self.emit(Instruction::Copy(edge, vertex, next), at);
        let attrs = &self.parse.module.attrs;
        for (index, arg) in args.iter().enumerate() {
            let position =
                if let Some(Binding::Position(position)) = arg.binding { position as usize } else { index };
            let free = origin
                .iter()
                .filter(|&&attr| attrs[attr].is_free() && !attrs[attr].is_receiver())
                .nth(position);
            let name = match (&arg.binding, free) {
                (Some(Binding::Name(name)), _) => greek(name).to_owned(),
                (_, Some(&attr)) => self.names.of(attr),
                _ => format!("α{position}"),
            };
            self.bind(vertex, name, arg.value, scope);
        }
        next
    }

    /// The path from `Φ` of a name that the file does not declare, or of a chain from `Q`.
    fn global(&self, id: ExprId) -> Option<String> {
        let (mut steps, mut start) = (Vec::new(), id);
        while let Expr::Dispatch { receiver, name, .. } = &self.parse.module.exprs[start] {
            steps.push(greek(name));
            start = *receiver;
        }
        match &self.parse.module.exprs[start] {
            Expr::Name(name) if start == id && self.names.attribute(id).is_none() => {
                steps.push(self.names.imported(id).unwrap_or(greek(name)));
            }
            Expr::Eolang => steps.push("org.eolang"),
            Expr::Root if start != id => {}
            _ => return None,
        }
        steps.reverse();
        Some(steps.join("."))
    }

    fn outside_reference(&mut self, owner: Vertex, name: String, path: String, at: TextRange) -> usize {
        let edge = self.reference(owner, name, format!("Φ.{path}"), at);
        if !self.outside.contains(&path) {
            self.outside.push(path);
        }
        edge
    }

    fn reference(&mut self, owner: Vertex, name: String, locator: String, at: TextRange) -> usize {
        let edge = self.next();
        self.emit(Instruction::Ref(edge, owner, locator, name), at);
        edge
    }

    fn emit(&mut self, instruction: Instruction, at: TextRange) {
        self.out.push((instruction, Some(self.lines.line(at.start()) + 1)));
    }

    fn next(&mut self) -> usize {
        self.counter += 1;
        self.counter
    }
}
