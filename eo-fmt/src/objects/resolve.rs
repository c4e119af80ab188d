//! From the core form to the tree of objects.

use eo_syntax::{
    Alone, Arg, AttrId, AttrKind, Expr, ExprId, Formation, Module, Name, Names, Notation, Resolution,
    SourceMap, TextSize, Version,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{GENERATED_PREFIX, Head, Label, LabelKind, Object, Path, Place, Program, Root, Step, metas};
use crate::positions::Positions;

/// [`resolved`] for a file of 0.62.1 that stands alone.
pub fn resolve(text: &str, module: &Module, map: &SourceMap) -> Option<Program> {
    resolved(text, module, map, &Names::new(module, Version::CURRENT, &Alone))
}

/// The objects of a file of 0.62 or later; `None` if it has a broken line, or a form that the official tree cannot hold.
pub fn resolved(text: &str, module: &Module, map: &SourceMap, names: &Names) -> Option<Program> {
    let package: Vec<Name> =
        module.package().iter().flat_map(|path| path.split('.')).map(Name::from).collect();
    let mut builder = Builder {
        text,
        module,
        map,
        names,
        generated: generated_names(text, module, map),
        package: &package,
        floated: Vec::new(),
        placed: FxHashSet::default(),
    };
    let objects = builder.attributes(module.formation(module.root)?)?;
    Some(Program { metas: metas::expand(&module.metas, names), package, objects })
}

/// A `>>` is named after its line and that line's indent, and `x!` after its own column.
fn generated_names(text: &str, module: &Module, map: &SourceMap) -> FxHashMap<AttrId, Name> {
    let mut positions = None;
    let anonymous = module.attrs.iter().filter(|(_, attr)| attr.anonymous);
    anonymous
        .map(|(id, attr)| {
            let positions = positions.get_or_insert_with(|| Positions::new(text));
            let mark = map.attrs[id].name;
            let offset = match attr.value() {
                Some(value) if &text[mark] == "!" => offset_of(text, module, map, value),
                _ => positions.line_head(mark.start()),
            };
            (id, format!("{GENERATED_PREFIX}{}-{}", positions.line(offset), positions.column(offset)).into())
        })
        .collect()
}

/// Where the official parser says that an expression is.
fn offset_of(text: &str, module: &Module, map: &SourceMap, id: ExprId) -> TextSize {
    let source = map.exprs[id];
    match (&module.exprs[id], source.notation) {
        (Expr::Apply { head, .. }, _) => offset_of(text, module, map, *head),
        (Expr::Dispatch { .. }, Notation::Inverse) => source.token.start(),
        (Expr::Dispatch { .. }, _) => source.token.start() - TextSize::from(1),
        (Expr::Formation(_), Notation::InlinePhi) => source.range.start(),
        (Expr::Tuple(items), notation) if notation == Notation::CompactTuple || items.is_empty() => {
            let before = &text[..source.token.start().into()];
            let line = &before[before.rfind('\n').map_or(0, |end| end + 1)..];
            let head = line.trim_start_matches(' ');
            // `head *` is a compact tuple even with nothing under it.
            let rest = text[source.token.end().into()..].lines().next().unwrap_or_default();
            let is_alone = head.matches(' ').count() == 1
                && !head.ends_with(". ")
                && (rest.is_empty() || rest.starts_with(" >"));
            source.token.start()
                - TextSize::of(if is_alone || notation == Notation::CompactTuple { head } else { "" })
        }
        (Expr::Data(_), _) if text[source.token].contains('\n') && text[source.token].ends_with("\"\"\"") => {
            source.token.end() - TextSize::from(3)
        }
        _ => source.token.start(),
    }
}

struct Builder<'a> {
    text: &'a str,
    module: &'a Module,
    map: &'a SourceMap,
    names: &'a Names,
    generated: FxHashMap<AttrId, Name>,
    package: &'a [Name],
    /// What has been named inside the attributes of the innermost formation, outermost first.
    floated: Vec<Option<Object>>,
    placed: FxHashSet<AttrId>,
}

impl Builder<'_> {
    /// Free attributes, those on lines of their own, those named inside them, and tests.
    fn attributes(&mut self, formation: &Formation) -> Option<Vec<Object>> {
        let attrs = &self.module.attrs;
        // The receiver leads the free attributes in the core form, and here stays where it was written.
        let mut order = formation.attrs.clone();
        let free = order.iter().take_while(|&&id| attrs[id].is_free()).count();
        order[..free].sort_by_key(|&id| self.map.attrs[id].range.start());
        let outer = std::mem::take(&mut self.floated);
        let (mut objects, mut tests) = (Vec::with_capacity(formation.attrs.len()), Vec::new());
        for &id in &order {
            match attrs[id].kind {
                AttrKind::Bound { floated: true, .. } => {}
                AttrKind::Test { .. } => tests.push(self.attribute(id)?),
                _ => objects.push(self.attribute(id)?),
            }
        }
        for &id in &formation.attrs {
            self.float(id)?;
        }
        objects.extend(std::mem::replace(&mut self.floated, outer).into_iter().flatten());
        objects.append(&mut tests);
        Some(objects)
    }

    /// Moves the attribute up to its formation, if it was named inside an expression.
    fn float(&mut self, id: AttrId) -> Option<()> {
        if matches!(self.module.attrs[id].kind, AttrKind::Bound { floated: true, .. })
            && self.placed.insert(id)
        {
            let mut head = self.module.attrs[id].value()?;
            if let Expr::Apply { head: inner, .. } = self.module.exprs[head] {
                head = inner;
            }
            if let (&Expr::Attr(earlier), Notation::Pipe) =
                (&self.module.exprs[head], self.map.exprs[head].notation)
            {
                self.float(earlier)?;
            }
            let slot = self.floated.len();
            self.floated.push(None);
            self.floated[slot] = Some(self.attribute(id)?);
        }
        Some(())
    }

    fn attribute(&mut self, id: AttrId) -> Option<Object> {
        let attr = &self.module.attrs[id];
        let mut kind = if attr.anonymous { LabelKind::Generated } else { LabelKind::Public };
        let mut object = match &attr.kind {
            AttrKind::Free { varargs: true, .. } => return None,
            AttrKind::Free { annotation, .. } => {
                let annotation =
                    annotation.as_ref().map(|annotation| metas::annotation(annotation, self.names));
                Object::new(Head::Free(annotation), Vec::new(), Place::At(self.map.attrs[id].range.start()))
            }
            AttrKind::Bound { value, .. } => self.object(*value)?,
            AttrKind::Test { value, must_fail } => {
                kind = if *must_fail { LabelKind::FailingTest } else { LabelKind::Test };
                self.object(*value)?
            }
        };
        let label = Label { name: self.name_of(id), kind };
        object.handle = attr.handle.clone().filter(|_| !attr.is_receiver());
        object.receiver = attr.is_receiver();
        if let AttrKind::Bound { constant: true, value, .. } = attr.kind {
            object = self.constant(object, &label, attr.owner, self.offset(value));
        }
        object.label = Some(label);
        Some(object)
    }

    /// `(dataized value).as-bytes`. A formation gets an attribute of its own, with a number.
    fn constant(&mut self, mut value: Object, label: &Label, owner: ExprId, offset: TextSize) -> Object {
        if value.is_formation() {
            let numbered = (1..).map(|number| Name::from(format!("{}-{number}", label.name)));
            let taken =
                self.module.attrs_of(owner).iter().map(|&attr| self.module.attrs[attr].written_name());
            let mut unused = numbered.filter(|name| taken.clone().all(|taken| taken != Some(name)));
            let name = unused.next().unwrap_or_default();
            value.label = Some(Label { name: name.clone(), kind: label.kind });
            self.floated.push(Some(value));
            value = Object::new(self.member(owner, name), Vec::new(), Place::Line(offset));
        }
        let dataized = Object::new(Head::global(["dataized"]), vec![value], Place::Nowhere);
        Object::new(Head::Dispatch(Step::plain("as-bytes")), vec![dataized], Place::Constant(offset))
    }

    fn object(&mut self, id: ExprId) -> Option<Object> {
        let place = Place::At(self.offset(id));
        let leaf = |head| Some(Object::new(head, Vec::new(), place));
        let rooted = |root| leaf(Head::Path(Path { root, steps: Vec::new() }));
        match &self.module.exprs[id] {
            Expr::Formation(formation) => {
                let atom = formation.atom.as_ref().map(|name| metas::type_name(name, self.names));
                Some(Object::new(Head::Formation { scope: id, atom }, self.attributes(formation)?, place))
            }
            Expr::Apply { head, args } => {
                let mut object = self.object(*head)?;
                if matches!(object.head, Head::Formation { .. } | Head::Tuple) {
                    return None;
                }
                object.children.append(&mut self.arguments(args)?);
                Some(object)
            }
            Expr::Dispatch { receiver, name, fragile } => {
                let mut step = Step { name: name.clone(), fragile: *fragile };
                if let Some(&Resolution::Attr { attr, .. }) = self.names.resolution(id) {
                    step.name = self.name_of(attr);
                }
                let resolved = self.object(*receiver)?;
                Some(self.dispatch(resolved, step, place))
            }
            Expr::Name(name) => match self.names.resolution(id)? {
                &Resolution::Attr { attr, .. } => {
                    leaf(self.member(self.module.attrs[attr].owner, self.name_of(attr)))
                }
                Resolution::Global(path) | Resolution::Unknown(path) => self.global(name, path, place),
            },
            Expr::Attr(attr) => self.picked(*attr, self.map.exprs[id].notation, place),
            Expr::This => rooted(Root::Scope(self.names.scope(id)?)),
            Expr::Parent => {
                let this = rooted(Root::Scope(self.names.scope(id)?))?;
                Some(self.dispatch(this, Step::plain("^"), place))
            }
            Expr::Root => rooted(Root::Global),
            Expr::Bottom => rooted(Root::Bottom),
            Expr::Tuple(items) if items.is_empty() => leaf(Head::global(["tuple", "empty"])),
            Expr::Tuple(items) => Some(Object::new(Head::Tuple, self.arguments(items)?, place)),
            Expr::Data(literal) => leaf(Head::Data(literal.clone())),
            Expr::Home | Expr::Eolang | Expr::Copy(_) | Expr::Missing => None,
        }
    }

    /// The reference to an attribute that the syntax picks: a pipe's head, `%`, or a named argument.
    fn picked(&mut self, id: AttrId, notation: Notation, place: Place) -> Option<Object> {
        let attr = &self.module.attrs[id];
        let mut object = Object::new(self.member(attr.owner, self.name_of(id)), Vec::new(), place);
        if notation != Notation::SelfReference {
            self.float(id)?;
        }
        object.piped = notation == Notation::Pipe;
        if notation == Notation::Floated {
            object.place = Place::Line(self.offset(attr.value()?));
        }
        Some(object)
    }

    fn arguments(&mut self, args: &[Arg]) -> Option<Vec<Object>> {
        let argument = |arg: &Arg| {
            let object = self.object(arg.value).filter(|_| !arg.spread)?;
            Some(Object { binding: arg.binding.clone(), ..object })
        };
        args.iter().map(argument).collect()
    }

    /// One step more: a longer path where the receiver is only a path.
    fn dispatch(&self, mut receiver: Object, step: Step, place: Place) -> Object {
        match &mut receiver.head {
            Head::Path(path) if receiver.children.is_empty() && step.name != "$" => {
                let parent = match path.root {
                    Root::Scope(scope) if path.steps.is_empty() && step == Step::plain("^") => {
                        self.names.scope(scope)
                    }
                    _ => None,
                };
                match parent.filter(|&parent| parent != self.module.root) {
                    Some(parent) => path.root = Root::Scope(parent),
                    None => path.steps.push(step),
                }
                Object { sibling: receiver.sibling, ..Object::new(receiver.head, Vec::new(), place) }
            }
            _ => Object::new(Head::Dispatch(step), vec![receiver], place),
        }
    }

    /// A plain name that no formation declares. `None` when its alias has a path that code cannot spell.
    fn global(&self, name: &str, path: &str, place: Place) -> Option<Object> {
        let is_name = |word: &str| {
            word.starts_with(|c: char| c.is_ascii_lowercase())
                && !word.contains(|c| ",|':;!?[]{}()".contains(c))
        };
        let sibling = path != name && self.names.alias(name).is_none();
        let object = Object { sibling, ..Object::new(Head::global(path.split('.')), Vec::new(), place) };
        path.split('.').all(is_name).then_some(object)
    }

    /// The path to an attribute. Top-level objects are reached through their package.
    fn member(&self, owner: ExprId, name: Name) -> Head {
        if owner == self.module.root {
            Head::global(self.package.iter().chain([&name]).map(Name::as_str))
        } else {
            Head::Path(Path { root: Root::Scope(owner), steps: vec![Step::plain(name)] })
        }
    }

    fn name_of(&self, id: AttrId) -> Name {
        let attr = &self.module.attrs[id];
        let receiver = attr.handle.as_ref().filter(|_| attr.is_receiver());
        self.generated.get(&id).or(receiver).unwrap_or(&attr.name).clone()
    }

    fn offset(&self, id: ExprId) -> TextSize {
        offset_of(self.text, self.module, self.map, id)
    }
}
