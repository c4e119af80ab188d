//! The output of the parser of 0.28.14. It follows the source closely: names are not resolved, named
//! arguments stay where they are, and `a.b` is two elements side by side.

use eo_syntax::{
    Arg, AttrId, AttrKind, Binding, Expr, ExprId, Kind, LineIndex, Literal, Node, Notation, Parse, TextSize,
    Tree, Version,
};
use rustc_hash::FxHashMap;

use super::{EPOCH, group, meta};
use crate::xml::Element;

pub(super) fn document(tree: &Tree, parse: &Parse, name: &str) -> Element {
    let (text, map) = (tree.text(), &parse.source_map);
    let writer = Writer { text, parse, lines: LineIndex::new(text), aliases: aliases(tree, parse) };
    let first_code = tree.root().first_child().map_or(TextSize::of(text), |first| first.range().start());
    let license = map.comments.iter().take_while(|comment| comment.end() <= first_code);
    let license: Vec<&str> = license.map(|&comment| text[comment][1..].trim()).collect();
    let metas = parse.module.metas.iter().zip(&map.metas).map(|(own, source)| {
        let parts: Vec<String> = own.parts.iter().map(ToString::to_string).collect();
        meta(writer.line(source.range.start()), &own.head, &parts)
    });
    let warnings = tree.nodes().filter_map(|node| {
        let text = needless_parentheses(node)?;
        let warning =
            Element::new("error").with("line", writer.line(node.range().start())).with("severity", "warning");
        Some(warning.saying(format!("'{text}' contains redundant parentheses")))
    });
    let listing = text.replace("\r\n", "\n").trim_end_matches('\n').to_owned() + "\n";
    let mut children = vec![
        Element::new("listing").saying(listing),
        Element::new("errors").holding(warnings),
        Element::new("sheets"),
    ];
    children.extend((!license.is_empty()).then(|| Element::new("license").saying(license.join("\n"))));
    children.extend(group("metas", metas.collect()));
    children.push(Element::new("objects").holding(writer.attributes(parse.module.objects())));
    let root = Element::new("program").with("name", name).with("ms", 0).with("time", EPOCH);
    root.with("version", Version::CLASSIC).holding(children)
}

/// The official parser numbers parentheses as they open, and gives each new element the latest
/// number that no element has yet. Elements are known here by where they start.
fn aliases(tree: &Tree, parse: &Parse) -> FxHashMap<TextSize, usize> {
    let (module, map) = (&parse.module, &parse.source_map);
    let written = module.exprs.iter().filter(|(id, expr)| {
        *id != module.root && !matches!(expr, Expr::Apply { .. } | Expr::Attr(_) | Expr::Copy(_))
    });
    let free =
        module.attrs.iter().filter(|(_, attr)| attr.is_free()).map(|(id, _)| map.attrs[id].name.start());
    let mut starts: Vec<TextSize> = written.map(|(id, _)| map.exprs[id].token.start()).chain(free).collect();
    starts.sort();
    let groups = tree.nodes().filter(|node| node.kind() == Kind::Group);
    let mut groups = groups.map(|group| group.range().start()).zip(1..).peekable();
    let mut waiting = Vec::new();
    let numbered = starts.into_iter().filter_map(|start| {
        waiting.extend(std::iter::from_fn(|| groups.next_if(|group| group.0 < start)).map(|group| group.1));
        Some((start, waiting.pop()?))
    });
    numbered.collect()
}

/// A line's application, if it is all in parentheses or has a pair around one plain word.
fn needless_parentheses(line: Node<'_>) -> Option<&str> {
    let parts: Vec<Node> =
        line.children().filter(|part| line.kind() == Kind::Object && part.kind() != Kind::Block).collect();
    let parts = parts
        .split_last()
        .filter(|(last, _)| last.kind() == Kind::Naming)
        .map_or(&parts[..], |(_, rest)| rest);
    let length = parts.last()?.range().end() - line.range().start();
    let text = line.text().get(..length.into()).filter(|text| !text.starts_with(['[', '.']))?;
    let (mut open, mut needless, mut bare) = (Vec::new(), false, false);
    for character in
        text.split('"').step_by(2).flat_map(|code| code.chars().chain(['s'])).take(text.chars().count())
    {
        match (character, open.last_mut()) {
            ('(', _) => open.push(false),
            (')', _) => needless |= open.pop() == Some(false),
            (_, Some(has_operation)) => *has_operation |= matches!(character, '.' | ' ' | '-'),
            (_, None) => {
                bare |= !(character == 's'
                    && text.ends_with(')')
                    && parts[0].kind() == Kind::Group
                    && parts.len() == 1)
            }
        }
    }
    (needless || !bare).then_some(text)
}

struct Writer<'a> {
    text: &'a str,
    parse: &'a Parse,
    lines: LineIndex,
    aliases: FxHashMap<TextSize, usize>,
}

impl Writer<'_> {
    fn attributes(&self, attrs: &[AttrId]) -> Vec<Element> {
        let in_place = |&&id: &&AttrId| {
            !matches!(self.parse.module.attrs[id].kind, AttrKind::Bound { floated: true, .. })
        };
        attrs.iter().filter(in_place).flat_map(|&id| self.attribute(id)).collect()
    }

    fn attribute(&self, id: AttrId) -> Vec<Element> {
        let attr = &self.parse.module.attrs[id];
        let mut elements = match attr.value() {
            Some(value) => self.expression(value),
            None => vec![self.element(self.parse.source_map.attrs[id].name.start(), 0)],
        };
        let flag = match attr.kind {
            AttrKind::Free { varargs: true, .. } => Some("vararg"),
            AttrKind::Bound { constant: true, .. } => Some("const"),
            _ => None,
        };
        if let Some(last) = elements.last_mut().filter(|_| !attr.anonymous) {
            last.set("name", &attr.name);
            flag.into_iter().for_each(|flag| last.set(flag, ""));
        }
        elements
    }

    /// The elements of an expression, the last of which stands for all of it.
    fn expression(&self, id: ExprId) -> Vec<Element> {
        let source = self.parse.source_map.exprs[id];
        let element = self.element(source.token.start(), 0);
        let amended = |inner: ExprId, amend: &dyn Fn(&mut Element)| {
            let mut elements = self.expression(inner);
            elements.last_mut().into_iter().for_each(amend);
            elements
        };
        vec![match &self.parse.module.exprs[id] {
            Expr::Attr(attr) => return self.attribute(*attr),
            Expr::Copy(inner) => return amended(*inner, &|last| last.set("copy", "")),
            Expr::Apply { head, args } => {
                return amended(*head, &|last| last.children.extend(self.arguments(args)));
            }
            Expr::Dispatch { receiver, name, .. } if source.notation == Notation::Inverse => {
                element.with("base", format!(".{name}")).holding(self.expression(*receiver))
            }
            Expr::Dispatch { receiver, name, .. } => {
                let mut elements = self.expression(*receiver);
                elements.push(
                    self.element(source.token.start(), 1).with("base", format!(".{name}")).with("method", ""),
                );
                return elements;
            }
            Expr::Formation(formation) => {
                let element = self
                    .with_comments(element, id)
                    .with("abstract", "")
                    .holding(self.attributes(&formation.attrs));
                formation.atom.iter().fold(element, |element, result| element.with("atom", result))
            }
            Expr::Tuple(items) => {
                element.with("base", "array").with("data", "array").holding(self.arguments(items))
            }
            Expr::Data(literal) => data(element, literal, &self.text[source.token]),
            _ => element.with("base", &self.text[source.token]),
        }]
    }

    fn arguments(&self, args: &[Arg]) -> Vec<Element> {
        let argument = |arg: &Arg| {
            let mut elements = self.expression(arg.value);
            match (&arg.binding, elements.last_mut()) {
                (Some(Binding::Name(name)), Some(last)) => last.set("as", name),
                (Some(Binding::Position(index)), Some(last)) => last.set("as", index),
                _ => {}
            }
            if let Some(first) = elements.first_mut().filter(|_| arg.spread) {
                let column = first.get("pos").and_then(|column| column.parse::<usize>().ok()).unwrap_or(0);
                first.set("pos", column.saturating_sub("...".len()));
                first.set("unvar", "");
            }
            elements
        };
        args.iter().flat_map(argument).collect()
    }

    /// An inner formation that starts a line starts at the comments above it.
    fn with_comments(&self, mut element: Element, formation: ExprId) -> Element {
        let start = self.parse.source_map.exprs[formation].token.start();
        let comments = &self.parse.source_map.comments;
        let mut first = start;
        for comment in comments[..comments.partition_point(|comment| comment.end() <= start)].iter().rev() {
            if !self.text[comment.end().into()..first.into()].trim().is_empty() {
                break;
            }
            first = comment.start();
        }
        if first != start && element.get("pos") != Some("0") {
            let (line, column) = self.lines.position(self.text, first);
            element.set("line", line);
            element.set("pos", column - 1);
        }
        element
    }

    /// The element of the token at `offset`, which starts `before` characters earlier.
    fn element(&self, offset: TextSize, before: usize) -> Element {
        let (line, column) = self.lines.position(self.text, offset);
        let element = Element::new("o").with("line", line).with("pos", (column - 1).saturating_sub(before));
        self.aliases.get(&offset).into_iter().fold(element, |element, alias| element.with("alias", alias))
    }

    fn line(&self, offset: TextSize) -> usize {
        self.lines.line(offset) + 1
    }
}

fn data(element: Element, literal: &Literal, written: &str) -> Element {
    let bytes = || eo_fmt::dashed_hex(&literal.bytes()).replace('-', " ").trim().to_owned();
    let (base, kind, text) = match literal {
        Literal::Int(value) if written.starts_with("0x") => ("int", "int", value.to_string()),
        Literal::Int(_) => ("int", "bytes", bytes()),
        Literal::Float(bits) => ("float", "float", eo_fmt::java_double(f64::from_bits(*bits))),
        Literal::String(_) if written.starts_with("\"\"\"") => ("string", "bytes", bytes()),
        Literal::String(_) => ("string", "string", written[1..written.len() - 1].to_owned()),
        Literal::Bytes(_) => ("bytes", "bytes", bytes()),
        Literal::Bool(_) => ("bool", "bytes", bytes()),
        Literal::Char(value) => ("char", "char", value.to_string()),
        Literal::Regex(text) => ("regex", "regex", text.to_string()),
    };
    element.with("base", base).with("data", kind).saying(text)
}
