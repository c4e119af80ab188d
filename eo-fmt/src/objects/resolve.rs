//! From the core form to the tree of objects.

use eo_syntax::{
    Arg, AttrId, AttrKind, Expr, ExprId, Formation, Module, Name, Notation, SourceMap, TextSize,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::metas::{self, Aliases};
use super::scopes::Scopes;
use super::{GENERATED_PREFIX, Head, Label, LabelKind, Object, Path, Place, Program, Root, Step};
use crate::positions::Positions;

/// The objects of a file of current EO; `None` if it has a broken line, or a form that the official tree cannot hold.
pub fn resolve(text: &str, module: &Module, map: &SourceMap) -> Option<Program> {
    let (metas, aliases) = metas::expand(&module.metas);
    let package: Vec<Name> =
        module.package().iter().flat_map(|path| path.split('.')).map(Name::from).collect();
    let mut resolver = Resolver {
        text,
        module,
        map,
        names: generated_names(text, module, map),
        aliases,
        package: &package,
        scopes: Scopes::new(),
        floated: Vec::new(),
        placed: FxHashSet::default(),
    };
    let objects = resolver.attributes(module.root, module.formation(module.root)?)?;
    Some(Program { metas, package, objects })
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

struct Resolver<'a> {
    text: &'a str,
    module: &'a Module,
    map: &'a SourceMap,
    names: FxHashMap<AttrId, Name>,
    aliases: Aliases,
    package: &'a [Name],
    scopes: Scopes<AttrId>,
    /// What has been named inside the attributes of the innermost formation, outermost first.
    floated: Vec<Option<Object>>,
    placed: FxHashSet<AttrId>,
}

impl Resolver<'_> {
    /// Free attributes, those on lines of their own, those named inside them, and tests.
    fn attributes(&mut self, scope: ExprId, formation: &Formation) -> Option<Vec<Object>> {
        let attrs = &self.module.attrs;
        self.scopes.enter(scope);
        for anonymous in [false, true] {
            for &id in formation.attrs.iter().filter(|&&id| attrs[id].anonymous == anonymous) {
                if let Some(name) = attrs[id].written_name().filter(|_| !attrs[id].is_test()) {
                    self.scopes.declare(name, id);
                }
            }
        }
        let outer = std::mem::take(&mut self.floated);
        let (mut objects, mut tests) = (Vec::with_capacity(formation.attrs.len()), Vec::new());
        for &id in &formation.attrs {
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
        self.scopes.leave();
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
                let annotation = annotation.as_ref().map(|annotation| self.aliases.annotation(annotation));
                Object::new(Head::Free(annotation), Vec::new(), Place::At(self.map.attrs[id].range.start()))
            }
            AttrKind::Bound { value, .. } => self.object(*value)?,
            AttrKind::Test { value, must_fail } => {
                kind = if *must_fail { LabelKind::FailingTest } else { LabelKind::Test };
                self.object(*value)?
            }
        };
        let label = Label { name: self.name_of(id), kind };
        object.handle = attr.handle.clone();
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
            let mut unused =
                numbered.filter(|name| self.scopes.nearest(name).is_none_or(|found| found.0 != owner));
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
                let atom = formation.atom.as_ref().map(|name| self.aliases.type_name(name));
                Some(Object::new(Head::Formation { scope: id, atom }, self.attributes(id, formation)?, place))
            }
            Expr::Apply { head, args } => {
                let mut object = self.object(*head)?;
                if matches!(object.head, Head::Formation { .. } | Head::Tuple) {
                    return None;
                }
                object.children.append(&mut self.arguments(args)?);
                Some(object)
            }
            Expr::Dispatch { name, .. } if name == "$" => None,
            Expr::Dispatch { receiver, name, fragile } => {
                let mut step = Step { name: name.clone(), fragile: *fragile };
                let resolved = self.object(*receiver)?;
                if let Some(attr) = self.handle_of(*receiver, &resolved, name) {
                    step.name = self.name_of(attr);
                }
                Some(self.dispatch(resolved, step, place))
            }
            Expr::Name(name) => leaf(match self.scopes.nearest(name) {
                Some(&(scope, attr)) => self.member(scope, self.name_of(attr)),
                None if name == "@" => return None,
                None => Head::global(self.aliases.global(name)?),
            }),
            Expr::Attr(attr) => self.picked(*attr, self.map.exprs[id].notation, place),
            Expr::This => rooted(Root::Scope(self.scopes.outwards().next()?)),
            Expr::Parent => {
                let this = rooted(Root::Scope(self.scopes.outwards().next()?))?;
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
            Head::Path(path) if receiver.children.is_empty() => {
                let parent = match path.root {
                    Root::Scope(scope) if path.steps.is_empty() && step == Step::plain("^") => {
                        self.scopes.outwards().skip_while(|&open| open != scope).nth(1)
                    }
                    _ => None,
                };
                match parent.filter(|&parent| parent != self.module.root) {
                    Some(parent) => path.root = Root::Scope(parent),
                    None => path.steps.push(step),
                }
                Object::new(receiver.head, Vec::new(), place)
            }
            _ => Object::new(Head::Dispatch(step), vec![receiver], place),
        }
    }

    /// The attribute with this handle, if the receiver is `$`, `^` or an enclosing formation's name.
    fn handle_of(&self, receiver: ExprId, resolved: &Object, name: &str) -> Option<AttrId> {
        let attrs = &self.module.attrs;
        let mut handles = self.scopes.all(name).filter(|(_, attr)| attrs[*attr].anonymous);
        let scope = match (&self.module.exprs[receiver], &resolved.head) {
            (Expr::Name(outer), _) => {
                let attr = &attrs[self.scopes.nearest(outer)?.1];
                attr.value().filter(|_| !attr.anonymous)?
            }
            (_, Head::Path(Path { root: Root::Scope(scope), steps })) if steps.is_empty() => *scope,
            _ => return None,
        };
        handles.find(|(owner, _)| *owner == scope && resolved.children.is_empty()).map(|(_, attr)| *attr)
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
        self.names.get(&id).unwrap_or(&self.module.attrs[id].name).clone()
    }

    fn offset(&self, id: ExprId) -> TextSize {
        offset_of(self.text, self.module, self.map, id)
    }
}
