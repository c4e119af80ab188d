//! The `<o>` elements. Until 0.50 the parser left names and chains of dots as they were written; since then they
//! are resolved.

use std::collections::BTreeMap;

use eo_fmt::objects::GENERATED_PREFIX;
use eo_syntax::{Annotation, Binding, Expr, Feature, Literal, MAX_NESTING, Name, Notation, Version};
use roxmltree::Node as Element;

use super::{XmirError, children, fault};
use crate::tree::{Arg, Attr, Formation, Global, Kind, Node, Role, Scope, Written};

type Result<T> = std::result::Result<T, XmirError>;

pub(super) struct Reader {
    version: Version,
    pub is_resolved: bool,
    /// By the line of the object under it.
    comments: BTreeMap<usize, Vec<String>>,
    open: Vec<Scope>,
    /// The named arguments of the innermost formation, which are its attributes.
    floated: Vec<Attr>,
    depth: usize,
}

impl Reader {
    pub fn new<'a>(root: Element<'a, 'a>, holder: Element, version: Version) -> Reader {
        let mut comments = BTreeMap::<usize, Vec<String>>::new();
        let all = children(root, "license")
            .chain(children(root, "comments").flat_map(|it| children(it, "comment")));
        for (comment, text) in
            all.filter_map(|it| Some((it, it.text().filter(|text| !text.trim().is_empty())?)))
        {
            let text = if version.has(Feature::CommentsAnywhere) {
                text.replace("\\n", "\n")
            } else {
                text.to_owned()
            };
            let lines = text.split('\n').map(|line| format!("# {line}").trim_end().to_owned());
            let line = line_of(comment).filter(|_| version.has(Feature::CommentsAnywhere));
            comments.entry(line.unwrap_or(0)).or_default().extend(lines);
        }
        let is_path =
            |base: &str| base == "∅" || ["Q.", "Φ.", "$.", "ξ."].iter().any(|root| base.starts_with(root));
        let is_resolved =
            holder == root || holder.descendants().any(|it| it.attribute("base").is_some_and(is_path));
        Reader { version, is_resolved, comments, open: Vec::new(), floated: Vec::new(), depth: 0 }
    }

    /// The comments that no attribute has taken.
    pub fn header(&mut self) -> Vec<String> {
        std::mem::take(&mut self.comments).into_values().flatten().collect()
    }

    pub fn attributes<'a>(&mut self, holder: Element<'a, 'a>) -> Result<Vec<Attr>> {
        let outer = std::mem::take(&mut self.floated);
        let mut attrs = Vec::new();
        // Some parsers give every formation an attribute that is the formation itself.
        let is_added = |chain: &Vec<Element>| matches!(chain[0].attribute("name"), Some("λ" | "xi🌵"));
        for chain in chains(holder).into_iter().filter(|chain| !is_added(chain)) {
            let last = chain[chain.len() - 1];
            let is_free = match last.attribute("base") {
                None => !self.is_resolved && !is_formation(last),
                base => base == Some("∅"),
            };
            let value = if is_free { None } else { Some(self.chain(&chain)?) };
            attrs.push(self.attribute(last, value)?);
            attrs.append(&mut self.floated);
        }
        self.floated = outer;
        Ok(attrs)
    }

    fn attribute(&mut self, element: Element, value: Option<Node>) -> Result<Attr> {
        let written =
            element.attribute("name").ok_or_else(|| fault(element, "an attribute has no `name`"))?;
        let name = checked(element, written.trim_start_matches(['+', '-']))?;
        let role = match (&value, written.chars().next()) {
            (None, _) if name == "^" => Role::Receiver,
            (None, _) if element.has_attribute("vararg") => Role::Varargs,
            (None, _) => Role::Free(annotation(element)),
            (_, Some(sign @ ('+' | '-'))) => Role::Test { must_fail: sign == '-' },
            _ if element.has_attribute("const") => Role::Constant,
            _ => Role::Bound,
        };
        // A constant has its handle on the object that is dataized.
        let dataized =
            || element.first_element_child()?.first_element_child().filter(|it| !it.has_attribute("name"));
        let handle = element
            .attribute("local")
            .or_else(|| dataized()?.attribute("local"))
            .filter(|_| role != Role::Receiver)
            .map(|it| checked(element, it));
        let comments =
            line_of(element).filter(|_| value.is_some()).and_then(|line| self.comments.remove(&line));
        let comments = comments.unwrap_or_default();
        let follows_blank = !comments.is_empty();
        Ok(Attr { value, role, comments, follows_blank, handle: handle.transpose()?, ..Attr::free(&name) })
    }

    /// An object, and the dispatches that follow it as its siblings.
    fn chain<'a>(&mut self, chain: &[Element<'a, 'a>]) -> Result<Node> {
        if self.depth + chain.len() > MAX_NESTING {
            return Err(fault(chain[0], format!("objects are nested over {MAX_NESTING} deep")));
        }
        self.depth += chain.len();
        let mut node = self.object(chain[0], None)?;
        for (&before, &link) in chain.iter().zip(&chain[1..]) {
            let receiver = self.float(before, node)?;
            node = self.object(link, Some(receiver))?;
        }
        self.depth -= chain.len();
        Ok(node)
    }

    /// An object that has a name moves to its formation, and the name stays in its place.
    fn float(&mut self, element: Element, node: Node) -> Result<Node> {
        let Some(&scope) = self.open.last().filter(|_| element.has_attribute("name")) else {
            return Ok(node);
        };
        let attr = self.attribute(element, Some(node))?;
        let name = scope.local(&attr.name);
        self.floated.push(attr);
        Ok(name)
    }

    fn arguments<'a>(&mut self, element: Element<'a, 'a>) -> Result<Vec<Arg>> {
        chains(element).iter().map(|chain| self.argument(chain)).collect()
    }

    fn argument<'a>(&mut self, chain: &[Element<'a, 'a>]) -> Result<Arg> {
        let (value, last) = (self.chain(chain)?, chain[chain.len() - 1]);
        let binding = last.attribute("as").map(|label| match label.trim_start_matches('α').parse() {
            Ok(position) => Ok(Binding::Position(position)),
            Err(_) => checked(last, label).map(Binding::Name),
        });
        let spread = chain.iter().any(|link| link.has_attribute("unvar"));
        Ok(Arg { value: self.float(last, value)?, binding: binding.transpose()?, spread })
    }

    fn object<'a>(&mut self, element: Element<'a, 'a>, receiver: Option<Node>) -> Result<Node> {
        let node = stacker::maybe_grow(64 * 1024, 1024 * 1024, || self.plain_object(element, receiver))?;
        Ok(if element.has_attribute("copy") { Kind::Copy(Box::new(node)).into() } else { node })
    }

    fn plain_object<'a>(&mut self, element: Element<'a, 'a>, receiver: Option<Node>) -> Result<Node> {
        let Some(base) = element.attribute("base") else { return self.formation(element) };
        if let Some(literal) = self.literal(element)? {
            return Ok(Kind::Data(literal, None).into());
        }
        if let Some(items) = self.tuple(element)? {
            return Ok(items);
        }
        let mut args = self.arguments(element)?;
        let head = match base.strip_prefix('.') {
            Some(names) => {
                let receiver = receiver.or_else(|| (!args.is_empty()).then(|| args.remove(0).value));
                let receiver = receiver
                    .ok_or_else(|| fault(element, format!("`{base}` has nothing to be taken from")))?;
                dotted(element, receiver, names.split('.'))?
            }
            None => self.path(element, base)?,
        };
        let is_in_turn = |(index, arg): (usize, &Arg)| {
            arg.binding.as_ref().is_none_or(|it| *it == Binding::Position(index as u32))
        };
        if args.iter().enumerate().all(is_in_turn) {
            args.iter_mut().for_each(|arg| arg.binding = None);
        }
        Ok(if args.is_empty() { head } else { Kind::Apply(Box::new(head), args).into() })
    }

    fn formation<'a>(&mut self, element: Element<'a, 'a>) -> Result<Node> {
        if element.text().is_some_and(|text| !text.trim().is_empty()) {
            return Err(fault(element, "data stands outside `bytes`"));
        }
        let lambda = children(element, "o").find(|it| it.attribute("name") == Some("λ"));
        let atom = element.attribute("atom").or(lambda.map(|it| it.attribute("atom").unwrap_or("?")));
        let scope = Scope::fresh();
        self.open.push(scope);
        let attrs = self.attributes(element)?;
        self.open.pop();
        Ok(Kind::Formation(Formation { scope, attrs, atom: atom.map(latin) }).into())
    }

    fn path(&self, element: Element, base: &str) -> Result<Node> {
        let mut names = base.split('.').peekable();
        let first = names.next().unwrap_or_default();
        let start: Node = match first {
            "⊥" => Kind::Bottom.into(),
            "Q" | "Φ" if self.is_resolved => {
                // A fragile step is no part of a path.
                let most = base.matches('.').count()
                    - usize::from(element.has_attribute("fragile") && first != base);
                let is_plain = |name: &&str| {
                    name.starts_with(|it: char| it.is_ascii_alphabetic())
                        && !name.starts_with(GENERATED_PREFIX)
                };
                let path: Vec<&str> = std::iter::from_fn(|| names.next_if(is_plain)).take(most).collect();
                let written = if self.version.has(Feature::CanonicalLayout) {
                    Written::Rooted
                } else {
                    Written::Otherwise
                };
                path.iter().try_for_each(|name| checked(element, name).map(drop))?;
                match path.last().filter(|_| names.peek().is_some_and(|it| it.starts_with(GENERATED_PREFIX)))
                {
                    // A handle is in sight only through the plain name of the file's own object.
                    Some(&own) => Kind::Global(Global::Path(own.into()), Written::Verbatim).into(),
                    None => Kind::Global(Global::Path(path.join(".").into()), written).into(),
                }
            }
            "$" | "ξ" if self.is_resolved && !self.open.is_empty() => {
                let mut level = self.open.len() - 1;
                while level > 0 && names.next_if(|name| ["^", "ρ"].contains(name)).is_some() {
                    level -= 1;
                }
                let is_last_fragile = element.has_attribute("fragile") && names.clone().count() == 1;
                match names.next_if(|name| !["^", "ρ"].contains(name) && !is_last_fragile) {
                    Some(name) => self.open[level].local(&checked(element, name)?),
                    None => Kind::Scope(self.open[level]).into(),
                }
            }
            _ => Kind::Global(Global::Path(checked(element, first)?), Written::Verbatim).into(),
        };
        dotted(element, start, names)
    }

    /// The last name of the library's object that an element names.
    fn library_name<'a>(&self, element: Element<'a, 'a>) -> Option<&'a str> {
        let base = element.attribute("base")?;
        let path =
            base.strip_prefix("Q.").or(base.strip_prefix("Φ.")).or((!self.is_resolved).then_some(base))?;
        Some(path.strip_prefix("org.eolang.").unwrap_or(path))
    }

    fn literal<'a>(&self, element: Element<'a, 'a>) -> Result<Option<Literal>> {
        let Some(kind) = self.library_name(element) else { return Ok(None) };
        let only = |element: Element<'a, 'a>| {
            let mut inner = children(element, "o");
            inner.next().filter(|_| inner.next().is_none())
        };
        let wrapped = only(element)
            .filter(|it| self.is_resolved && kind != "bytes" && self.library_name(*it) == Some("bytes"));
        let bytes = wrapped.filter(|_| ["number", "string"].contains(&kind)).unwrap_or(element);
        let holder = only(bytes).filter(|it| !it.has_attribute("base")).unwrap_or(bytes);
        let text = holder.text().unwrap_or_default();
        let form = holder.attribute("data").filter(|form| !["array", "tuple"].contains(form));
        if form.is_none() && text.trim().is_empty() {
            return Ok(None);
        }
        let wrong = || fault(holder, format!("`{}` is no data of `{kind}`", text.trim()));
        if let Some(form) = form.filter(|&form| form != "bytes") {
            let written = match form {
                "string" => format!("\"{text}\""),
                "bool" => text.to_uppercase(),
                _ => text.to_owned(),
            };
            let parsed = eo_syntax::parse(&format!("{written} > it\n"), self.version);
            let data =
                |expr: &Expr| if let Expr::Data(literal) = expr { Some(literal.clone()) } else { None };
            return parsed.module.exprs.values().find_map(data).map(Some).ok_or_else(wrong);
        }
        let digits = text.split(|it: char| it == '-' || it.is_whitespace()).filter(|it| !it.is_empty());
        let data: Vec<u8> =
            digits.map(|it| u8::from_str_radix(it, 16).ok()).collect::<Option<_>>().ok_or_else(wrong)?;
        let bits = <[u8; 8]>::try_from(&data[..]).map(u64::from_be_bytes);
        let literal = match (kind, bits) {
            ("bytes", _) => Some(Literal::Bytes(data.into())),
            ("int", Ok(bits)) => Some(Literal::Int(bits as i64)),
            ("number" | "float", Ok(bits)) if f64::from_bits(bits).is_finite() => Some(Literal::Float(bits)),
            ("bool", _) => Some(Literal::Bool(data == [1])),
            ("string", _) => String::from_utf8(data).ok().map(|text| Literal::String(text.into())),
            _ => None,
        };
        // Bytes that no literal spells stay the argument of their object.
        if literal.is_none() && wrapped.is_none() { Err(wrong()) } else { Ok(literal) }
    }

    /// `*`: marked so, or a chain of tuples that each hold the one before, an element and their length.
    fn tuple<'a>(&mut self, element: Element<'a, 'a>) -> Result<Option<Node>> {
        if element.has_attribute("star") || element.attribute("data").is_some() {
            return Ok(Some(Kind::Tuple(self.arguments(element)?).into()));
        }
        let (mut items, mut rest) = (Vec::new(), element);
        while self.is_resolved && self.library_name(rest) == Some("tuple") {
            let [before, item, length] = children(rest, "o").collect::<Vec<_>>()[..] else { return Ok(None) };
            items.push((item, self.literal(length)?));
            rest = before;
        }
        let is_counted = (1u32..)
            .zip(items.iter().rev())
            .all(|(count, it)| it.1 == Some(Literal::Float(f64::from(count).to_bits())));
        if !self.is_resolved
            || self.library_name(rest) != Some("tuple.empty")
            || rest.has_children()
            || !is_counted
        {
            return Ok(None);
        }
        let items = items.into_iter().rev().map(|(item, _)| Ok(self.argument(&[item])?.value));
        Ok(Some(Node { notation: Notation::Horizontal, ..Node::tuple(items.collect::<Result<Vec<_>>>()?) }))
    }
}

/// The `<o>` in an element, each with the dispatches that follow it.
fn chains<'a>(holder: Element<'a, 'a>) -> Vec<Vec<Element<'a, 'a>>> {
    let objects: Vec<Element> = children(holder, "o").collect();
    objects.chunk_by(|_, next| next.has_attribute("method")).map(<[_]>::to_vec).collect()
}

fn is_formation(element: Element) -> bool {
    element.has_attribute("abstract")
        || element.has_attribute("atom")
        || element.first_element_child().is_some()
}

fn line_of(element: Element) -> Option<usize> {
    element.attribute("line")?.parse().ok()
}

fn dotted<'a>(element: Element, start: Node, names: impl Iterator<Item = &'a str>) -> Result<Node> {
    let mut names = names.enumerate();
    let mut node = names.try_fold(start, |node, (count, name)| match count < MAX_NESTING {
        true => Ok(node.dot(&checked(element, name)?)),
        false => Err(fault(element, format!("a path has over {MAX_NESTING} names"))),
    })?;
    if let Kind::Dot { fragile, .. } = &mut node.kind {
        *fragile = element.has_attribute("fragile");
    }
    Ok(node)
}

/// A name as EO spells it.
fn checked(element: Element, name: &str) -> Result<Name> {
    if name.is_empty() || name.contains(|it: char| it.is_whitespace() || "()[]\".:".contains(it)) {
        return Err(fault(element, format!("`{name}` is no name")));
    }
    Ok(match name {
        "φ" => "@".into(),
        "ρ" => "^".into(),
        "ξ" => "$".into(),
        _ => name.strip_prefix('α').map_or(name.into(), |position| format!("~{position}").into()),
    })
}

fn latin(path: &str) -> Name {
    path.replace("Φ.", "Q.").into()
}

fn annotation(element: Element) -> Option<Annotation> {
    let plain = |name: &str| Annotation::Type {
        name: latin(name.trim_end_matches('?')),
        optional: name.ends_with('?'),
    };
    let callback = |names: &str| Annotation::Callback(names.split_whitespace().map(latin).collect());
    element.attribute("type").map(plain).or(element.attribute("args").map(callback))
}
