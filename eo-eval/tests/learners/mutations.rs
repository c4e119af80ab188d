//! The mistakes that learners make, each made at every place of a program where it can be.

use std::ops::RangeInclusive;

use eo_analysis::{Database, File};
use eo_syntax::{
    Expr, ExprId, Kind, LineIndex, Literal, Module, Notation, SourceMap, TextRange, TextSize, Tree,
};

/// The attributes that turn one thing into another, and the objects that wrap data to give it more.
const CONVERSIONS: [&str; 6] = ["get", "as-number", "as-int", "as-float", "regex", "found"];
const WRAPPERS: [&str; 5] = ["text", "list", "real", "number", "regex"];

/// Names of one thing in different versions.
const SYNONYMS: [&[&str]; 18] = [
    &["plus", "add"],
    &["minus", "sub"],
    &["times", "mul"],
    &["lt", "less"],
    &["gt", "greater"],
    &["gte", "geq"],
    &["at", "get"],
    &["with", "append"],
    &["mapped", "map"],
    &["reduced", "reduce"],
    &["trimmed", "trim"],
    &["up-cased", "upper-case", "upper"],
    &["low-cased", "lower-case", "lower"],
    &["as-number", "as-int", "toInt"],
    &["power", "pow"],
    &["printf", "sprintf"],
    &["scanf", "sscanf"],
    &["put", "write"],
];

pub struct Mutant {
    pub kind: &'static str,
    pub text: String,
    /// From 0. For an argument that is gone with its line, the line of its call.
    pub lines: RangeInclusive<usize>,
}

struct Mutator<'a> {
    text: &'a str,
    tree: &'a Tree,
    module: &'a Module,
    map: &'a SourceMap,
    lines: &'a LineIndex,
    found: Vec<Mutant>,
}

pub fn mutants(db: &Database, file: File) -> Vec<Mutant> {
    let (text, module, map, lines) = (file.text(db), file.module(db), file.source_map(db), file.lines(db));
    let mut mutator = Mutator { text, tree: file.tree(db), module, map, lines, found: Vec::new() };
    for (id, expr) in module.exprs.iter() {
        match expr {
            Expr::Data(literal) => mutator.literal(id, literal),
            Expr::Dispatch { receiver, name, .. } => mutator.dispatch(id, *receiver, name),
            Expr::Apply { head, args } => {
                let args: Vec<ExprId> = args.iter().map(|arg| arg.value).collect();
                mutator.call(id, *head, &args);
                args.iter().for_each(|&arg| mutator.body(arg));
            }
            _ => {}
        }
    }
    mutator.found
}

impl Mutator<'_> {
    fn add(&mut self, kind: &'static str, range: TextRange, new: &str, lines: RangeInclusive<usize>) {
        let mut text = self.text.to_owned();
        text.replace_range(std::ops::Range::<usize>::from(range), new);
        self.found.push(Mutant { kind, text, lines });
    }

    fn replace(&mut self, kind: &'static str, range: TextRange, new: &str) {
        self.add(kind, range, new, self.lines.line(range.start())..=self.lines.line(range.end()));
    }

    fn line(&self, id: ExprId) -> usize {
        self.lines.line(self.map.exprs[id].token.start())
    }

    /// An expression with the parentheses of its first and its last part.
    fn range(&self, id: ExprId) -> TextRange {
        let range = self.map.exprs[id].range;
        let ends = [range.start(), range.end() - TextSize::new(1)];
        let around = ends.into_iter().flat_map(|offset| self.tree.node_at(offset).ancestors());
        let groups = around.filter(|node| node.kind() == Kind::Group && !node.range().contains_range(range));
        groups.fold(range, |range, group| range.cover(group.range()))
    }

    /// An expression with its own parentheses.
    fn term(&self, id: ExprId) -> TextRange {
        let (range, one) = (self.range(id), TextSize::of('('));
        let is_grouped = self.text[..range.start().into()].ends_with('(')
            && self.text[range.end().into()..].starts_with(')');
        if is_grouped { TextRange::new(range.start() - one, range.end() + one) } else { range }
    }

    /// The whole lines of an argument that stands under its call.
    fn block(&self, id: ExprId) -> TextRange {
        let range = self.map.exprs[id].range;
        let [first, last] = [range.start(), range.end()].map(|at| self.lines.line_range(self.lines.line(at)));
        first.cover(last)
    }

    fn literal(&mut self, id: ExprId, literal: &Literal) {
        let range = self.map.exprs[id].range;
        let written = &self.text[range];
        match literal {
            Literal::Int(_) | Literal::Float(_) => {
                self.replace("text for a number", range, &format!("\"{written}\""));
                self.replace("text for a number", range, "\"many\"");
            }
            Literal::String(_) if !written.contains('%') => self.replace("a number for text", range, "42"),
            Literal::String(_) => {
                for (at, _) in written.match_indices('%') {
                    let length = written[at..].find(char::is_alphabetic).unwrap() + 1;
                    let place =
                        TextRange::at(range.start() + TextSize::new(at as u32), TextSize::new(length as u32));
                    for other in ["%s", "%d", "%i"].into_iter().filter(|&other| *other != self.text[place]) {
                        self.replace("a wrong placeholder", place, other);
                    }
                }
            }
            _ => {}
        }
    }

    fn dispatch(&mut self, id: ExprId, receiver: ExprId, name: &str) {
        let source = self.map.exprs[id];
        let is_applied =
            self.module.exprs.values().any(|it| matches!(*it, Expr::Apply { head, .. } if head == id));
        if CONVERSIONS.contains(&name) && source.notation == Notation::Horizontal && !is_applied {
            let dot = TextRange::new(self.term(receiver).end(), source.token.end());
            self.replace("a forgotten conversion", dot, "");
        }
        for names in SYNONYMS.iter().filter(|names| names.contains(&name)) {
            for other in names.iter().filter(|&&other| other != name) {
                self.replace("a name from another version", source.token, other);
            }
        }
    }

    fn call(&mut self, id: ExprId, head: ExprId, args: &[ExprId]) {
        let (line, last) = (self.line(id), args[args.len() - 1]);
        let is_below = |id: ExprId| self.lines.line(self.map.exprs[id].range.start()) > line;
        if self.map.exprs[last].notation == Notation::CompactTuple {
            return;
        }
        if is_below(last) {
            let block = self.block(last);
            let margin = " ".repeat(self.text[block].len() - self.text[block].trim_start().len());
            let (added, whole) =
                (self.lines.line(block.end()) + 1, block.cover_offset(block.end() + TextSize::of('\n')));
            self.add("a missing argument", whole, "", line..=line);
            self.add(
                "a surplus argument",
                TextRange::empty(block.end()),
                &format!("\n{margin}1"),
                added..=added,
            );
        } else {
            let term = self.term(last);
            self.replace("a missing argument", term.cover_offset(term.start() - TextSize::of(' ')), "");
            self.replace("a surplus argument", TextRange::empty(term.end()), " 1");
            if matches!(&self.module.exprs[head], Expr::Name(name) if WRAPPERS.contains(&name.as_str())) {
                let is_bare = self.term(id) == self.range(id);
                let inner = if is_bare { self.range(last) } else { term };
                self.replace("a forgotten conversion", self.term(id), &self.text[inner]);
            }
        }
        for pair in args.windows(2) {
            let is_vertical = self.lines.line(self.map.exprs[pair[0]].range.start()) > line;
            let [left, right] =
                [pair[0], pair[1]].map(|it| if is_vertical { self.block(it) } else { self.term(it) });
            let gap = &self.text[TextRange::new(left.end(), right.start())];
            self.replace(
                "swapped arguments",
                left.cover(right),
                &format!("{}{gap}{}", &self.text[right], &self.text[left]),
            );
        }
    }

    /// A formation that is given as an argument loses its last free attribute, or all its head.
    fn body(&mut self, argument: ExprId) {
        let id = match self.module.exprs[argument] {
            Expr::Attr(attr) => self.module.attrs[attr].value().unwrap_or(argument),
            _ => argument,
        };
        let source = self.map.exprs[id];
        let Some(free) = self.module.formation(id).map(|_| self.text[source.token].trim_matches(['[', ']']))
        else {
            return;
        };
        let others = free.rsplit_once(' ').map_or("", |it| it.0);
        self.replace("a body without its parameter", source.token, &format!("[{others}]"));
        if source.notation == Notation::InlinePhi {
            let arrow = source.token.cover_offset(source.token.start() - TextSize::of(" > "));
            let name = if self.text[arrow.end().into()..].starts_with(" >>") { " >>" } else { "" };
            self.replace(
                "a body without its parameter",
                arrow.cover_offset(arrow.end() + TextSize::of(name)),
                "",
            );
        }
    }
}
