//! The final output of the parser of 0.62.1 and of 0.63.

use eo_fmt::objects::{self, Head, LabelKind, Object, Path, Place, Root};
use eo_fmt::{Positions, dashed_hex};
use eo_syntax::{
    Annotation, Binding, Expr, ExprId, Feature, Literal, Name, Names, Notation, Parse, TextSize, Version,
};

use super::{EPOCH, group, meta};
use crate::xml::Element;

/// The stages that the official parser lists as done. Tools read the list to know the form.
const SHEETS: &str = "wrap-applications resolve-self resolve-local-names validate-before-stars \
    resolve-before-stars fragile-dispatch wrap-method-calls const-to-dataized stars-to-tuples vars-float-up \
    move-voids-up validate-objects-count build-fqns expand-aliases resolve-aliases add-default-package \
    roll-bases cti-adds-errors mandatory-as st-hex set-locators";

/// The same from 0.63.
const LATER_SHEETS: &str = "wrap-applications resolve-local-names validate-before-stars resolve-before-stars \
    fragile-dispatch wrap-method-calls const-to-dataized stars-to-tuples vars-float-up validate-objects-count \
    validate-object-presence build-fqns expand-aliases resolve-aliases add-default-package roll-bases \
    mandatory-as set-locators";

pub(super) fn document(text: &str, parse: &Parse, names: &Names) -> Option<Element> {
    let map = &parse.source_map;
    let program = objects::resolved(text, &parse.module, map, names)?;
    let is_later = parse.dialect.version.has(Feature::RevisedXmir);
    let (version, sheets) =
        if is_later { (parse.dialect.version, LATER_SHEETS) } else { (Version::CURRENT, SHEETS) };
    let mut writer = Writer {
        positions: Positions::new(text),
        scopes: Vec::new(),
        receivers: Vec::new(),
        errors: Vec::new(),
        is_later,
    };
    for token in careless_dispatches(parse) {
        let element = Element::new("error").with("check", "fragile-dispatch").with("severity", "warning");
        let element = writer.placed(element, Place::At(token - TextSize::new(1)));
        writer.errors.push(element.saying("regular dispatch on a fragile object requires `?.`"));
    }
    let mut objects: Vec<Element> = program.objects.iter().map(|object| writer.object(object)).collect();
    let package = program.package.iter().fold("Φ".to_owned(), |path, name| format!("{path}.{name}"));
    for (index, object) in objects.iter_mut().enumerate() {
        locate(object, &package, Some(index), is_later);
    }
    let metas = program.metas.iter().zip(&map.metas).map(|(own, source)| {
        let parts: Vec<String> = own.parts.iter().map(|part| rooted(part)).collect();
        meta(writer.positions.line(source.range.start()), &own.head, &parts)
    });
    let comment = map.comments.last().map(|last| {
        let lines: Vec<&str> = map.comments.iter().map(|&range| &text[range][1..]).collect();
        let lines: Vec<&str> = lines.iter().map(|line| line.strip_prefix(' ').unwrap_or(line)).collect();
        let next = TextSize::of(text) - TextSize::of(text[last.end().into()..].trim_start());
        Element::new("comment")
            .with("line", writer.positions.line(if is_later { map.comments[0].start() } else { next }))
            .saying(lines.join("\n"))
    });
    let sheets = sheets.split(' ').map(|sheet| Element::new("sheet").saying(sheet)).collect();
    let mut children = vec![Element::new("listing").saying(listing(text))];
    children.extend(group("comments", comment.into_iter().collect()));
    children.extend(group("metas", metas.collect()));
    children.append(&mut objects);
    children.extend(group("sheets", sheets));
    children.extend(group("errors", writer.errors));
    let schema = format!("https://www.eolang.org/xsd/XMIR-{version}.xsd");
    let root = Element::new("object")
        .with("author", "eo")
        .with("ms", 0)
        .with("time", EPOCH)
        .with("version", version);
    let root = root.with("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance");
    Some(root.with("xsi:noNamespaceSchemaLocation", schema).holding(children))
}

/// Where a name follows a plain dot after `?.name`.
fn careless_dispatches(parse: &Parse) -> impl Iterator<Item = TextSize> {
    let (exprs, sources) = (&parse.module.exprs, &parse.source_map.exprs);
    let forward = |id: ExprId| match exprs[id] {
        Expr::Dispatch { receiver, fragile, .. } if sources[id].notation != Notation::Inverse => {
            Some((receiver, fragile))
        }
        _ => None,
    };
    exprs.iter().filter_map(move |(id, _)| {
        let (receiver, fragile) = forward(id)?;
        (!fragile && forward(receiver)?.1).then(|| sources[id].token.start())
    })
}

/// The official listing is escaped once more than XML needs.
fn listing(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&apos;")];
    entities.iter().fold(text.to_owned(), |text, (character, entity)| text.replace(*character, entity))
}

struct Writer<'a> {
    positions: Positions<'a>,
    scopes: Vec<ExprId>,
    /// The open formations that declare a receiver, with its name.
    receivers: Vec<(ExprId, Name)>,
    errors: Vec<Element>,
    is_later: bool,
}

impl Writer<'_> {
    fn object(&mut self, object: &Object) -> Element {
        let mut element = self.placed(Element::new("o"), object.place);
        if let Head::Formation { scope, .. } = object.head {
            self.scopes.push(scope);
            let receiver = object.children.iter().find(|attr| attr.receiver).and_then(Object::name);
            self.receivers.extend(receiver.map(|name| (scope, name.clone())));
        }
        let mut children: Vec<Element> = object.children.iter().map(|child| self.object(child)).collect();
        match &object.head {
            Head::Formation { atom, scope } => {
                self.scopes.pop();
                self.receivers.pop_if(|(open, _)| open == scope);
                if let Some(result) = atom {
                    let lambda = Element::new("o").with("name", "λ").with("atom", rooted(result));
                    let free = object.children.iter().take_while(|attr| attr.is_free()).count();
                    children.insert(free, self.placed(lambda, object.place));
                }
            }
            Head::Free(annotation) => {
                element.set("base", "∅");
                match annotation {
                    Some(Annotation::Type { name, optional }) => {
                        element.set("type", rooted(name) + if *optional { "?" } else { "" });
                    }
                    Some(Annotation::Callback(names)) => {
                        element
                            .set("args", names.iter().map(|name| rooted(name)).collect::<Vec<_>>().join(" "));
                    }
                    None => {}
                }
            }
            Head::Path(path) => {
                element.set("base", self.base(path));
                if path.steps.last().is_some_and(|step| step.fragile) {
                    element.set("fragile", "");
                }
            }
            Head::Dispatch(step) => {
                element.set("base", format!(".{}", greek(&step.name)));
                if step.fragile {
                    element.set("fragile", "");
                }
            }
            Head::Tuple => {
                let line = element.get("line").unwrap_or_default().to_owned();
                let mut tuple = Element::new("o").with("line", &line).with("base", "Φ.tuple.empty");
                for (item, length) in children.into_iter().zip(1u32..) {
                    let blank = Element::new("o").with("line", &line);
                    let length = data(&Literal::Float(f64::from(length).to_bits()), &blank);
                    tuple = number_arguments(blank.with("base", "Φ.tuple").holding([tuple, item, length]));
                }
                element.set("base", "Φ.tuple");
                children = tuple.children;
            }
            Head::Data(literal) => {
                element = data(literal, &element);
                children.splice(..0, std::mem::take(&mut element.children));
            }
        }
        if !self.is_later {
            self.report_if_asked(object, &element);
        } else if let (Place::Constant(offset), [dataized]) = (object.place, children.as_mut_slice()) {
            dataized.set("line", self.positions.line(offset));
        }
        number_arguments(marked(element.holding(children), object))
    }

    /// `cti x "warning" "text"` asks the parser of 0.62 to say that.
    fn report_if_asked(&mut self, object: &Object, element: &Element) {
        if let [.., severity, message] = object.children.as_slice()
            && let (Head::Data(Literal::String(severity)), Head::Data(Literal::String(message))) =
                (&severity.head, &message.head)
            && object.is_global(&["cti"])
        {
            let error = Element::new("error").with("check", "cti").with("severity", severity);
            self.errors.push(error.with("line", element.get("line").unwrap_or("0")).saying(&**message));
        }
    }

    fn base(&self, path: &Path) -> String {
        let root = match path.root {
            Root::Global => "Φ".to_owned(),
            Root::Bottom => "⊥".to_owned(),
            Root::Scope(scope) => {
                "ξ".to_owned()
                    + &".ρ".repeat(self.scopes.iter().rev().take_while(|&&open| open != scope).count())
            }
        };
        // A receiver that has a name of its own is `ρ` all the same.
        let receiver = self.receivers.iter().find(|(scope, _)| path.root == Root::Scope(*scope));
        let is_receiver =
            receiver.zip(path.steps.first()).is_some_and(|((_, name), first)| *name == first.name);
        let root = if is_receiver { root + ".ρ" } else { root };
        path.steps.iter().skip(is_receiver.into()).fold(root, |base, step| base + "." + greek(&step.name))
    }

    fn placed(&self, element: Element, place: Place) -> Element {
        let (offset, shift) = match place {
            Place::Nowhere => return element,
            Place::Line(offset) => return element.with("line", self.positions.line(offset)),
            Place::At(offset) => (offset, 0),
            Place::Constant(offset) => (offset, "dataized".len()),
        };
        element.with("line", self.positions.line(offset)).with("pos", self.positions.column(offset) + shift)
    }
}

/// The element with the object's name, handle and binding.
fn marked(mut element: Element, object: &Object) -> Element {
    if let Some(label) = &object.label {
        let sign = match label.kind {
            LabelKind::Test => "+",
            LabelKind::FailingTest => "-",
            _ => "",
        };
        element.set("name", format!("{sign}{}", greek(&label.name)));
    }
    if let Some(own) = object.name().filter(|name| object.receiver && *name != "^") {
        element.set("name", "ρ");
        element.set("local", own);
    }
    if let Some(handle) = &object.handle {
        element.set("local", handle);
    }
    match &object.binding {
        Some(Binding::Name(name)) => element.set("as", greek(name)),
        Some(Binding::Position(index)) => element.set("as", format!("α{index}")),
        None => {}
    }
    if object.piped {
        element.set("pipe", "");
    }
    element
}

/// A literal, each of whose elements starts as a copy of `blank`.
fn data(literal: &Literal, blank: &Element) -> Element {
    let payload = blank.clone().saying(dashed_hex(&literal.bytes()));
    let bytes = number_arguments(blank.clone().with("base", "Φ.bytes").holding([payload]));
    let base = match literal {
        Literal::Bytes(_) => return bytes,
        Literal::String(_) => "Φ.string",
        _ => "Φ.number",
    };
    number_arguments(blank.clone().with("base", base).holding([bytes]))
}

/// Gives `α0`, `α1`, … to the arguments that have no binding.
fn number_arguments(mut element: Element) -> Element {
    let Some(base) = element.get("base") else { return element };
    let receivers = usize::from(base.starts_with('.'));
    for (index, arg) in
        element.children.iter_mut().skip(receivers).enumerate().filter(|(_, arg)| arg.get("as").is_none())
    {
        arg.set("as", format!("α{index}"));
    }
    element
}

/// Sets `loc` throughout. `position` is `None` for a receiver.
fn locate(element: &mut Element, parent: &str, position: Option<usize>, by_binding: bool) {
    let locator = match (element.get("name").or(element.get("as").filter(|_| by_binding)), position) {
        (Some(name), _) => format!("{parent}.{name}"),
        (None, Some(position)) => format!("{parent}.α{position}"),
        (None, None) => format!("{parent}.ρ"),
    };
    let receivers = usize::from(element.get("base").is_some_and(|base| base.starts_with('.')));
    for (index, child) in element.children.iter_mut().enumerate() {
        locate(child, &locator, index.checked_sub(receivers), by_binding);
    }
    element.set("loc", locator);
}

fn greek(name: &str) -> &str {
    match name {
        "@" => "φ",
        "^" => "ρ",
        "$" => "ξ",
        _ => name,
    }
}

fn rooted(path: &str) -> String {
    match path.strip_prefix('Q') {
        Some(rest) if rest.is_empty() || rest.starts_with('.') => format!("Φ{rest}"),
        _ => path.to_owned(),
    }
}
