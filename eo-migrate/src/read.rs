//! From a file of the analysis to the tree that the steps change.

use eo_analysis::{AttrRef, ExprRef, File, Resolution};
use eo_syntax::{
    AttrId, AttrKind, Expr, ExprId, Feature, Literal, Module, Name, Names, Notation, SourceMap, TextRange,
    Version,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::known::{Data, Known, Oracle};
use crate::tree::{Arg, Attr, Formation, Global, Kind, Node, Role, Scope, Unit, Written};

/// The file must have no syntax error. `from` is the version whose library and rules it runs by.
pub fn read(oracle: &Oracle, file: File, from: Version) -> Unit {
    let db = oracle.db;
    let (module, map) = (&**file.module(db), file.source_map(db));
    let (comments, inlined) = Default::default();
    let mut reader = Reader {
        oracle,
        file,
        module,
        map,
        names: file.names(db),
        text: file.text(db),
        comments,
        inlined,
        base: Scope::fresh(),
    };
    reader.find_inlined();
    let header = reader.sort_comments();
    let is_suite = module.metas.iter().any(|meta| meta.head == "junit" || meta.head == "tests");
    Unit {
        path: file.path(db).to_owned(),
        input: None,
        copy_of: None,
        is_exact: false,
        from,
        is_suite: is_suite && module.attrs.values().all(|attr| !attr.is_test()),
        header,
        metas: module.metas.iter().filter(|meta| meta.head != "alias").cloned().collect(),
        objects: reader.attrs(module.root),
    }
}

struct Reader<'a> {
    oracle: &'a Oracle<'a>,
    file: File,
    module: &'a Module,
    map: &'a SourceMap,
    names: &'a Names,
    text: &'a str,
    comments: FxHashMap<AttrId, Vec<String>>,
    /// The attributes that only `>>` or `!` made of an argument. They stay where they were written.
    inlined: FxHashSet<AttrId>,
    base: Scope,
}

impl Reader<'_> {
    fn scope(&self, formation: ExprId) -> Scope {
        Scope(self.base.0, formation.into_raw().into_u32())
    }

    fn find_inlined(&mut self) {
        let mut uses = FxHashMap::<AttrId, usize>::default();
        for expr in self.module.exprs.values() {
            if let Expr::Attr(attr) = expr {
                *uses.entry(*attr).or_default() += 1;
            }
        }
        let is_argument = |attr: &eo_syntax::Attr| {
            attr.written_name().is_none() && matches!(attr.kind, AttrKind::Bound { floated: true, .. })
        };
        let once =
            uses.into_iter().filter(|&(attr, count)| count == 1 && is_argument(&self.module.attrs[attr]));
        self.inlined = once.map(|(attr, _)| attr).collect();
    }

    /// Gives each comment line to the attribute under it or around it, and returns those of the file.
    fn sort_comments(&mut self) -> Vec<String> {
        let mut declared: Vec<(TextRange, AttrId)> = (self.module.attrs.iter())
            .filter(|(id, attr)| !attr.is_free() && !self.inlined.contains(id))
            .map(|(id, _)| (self.map.attrs[id].range, id))
            .collect();
        declared.sort_by_key(|(range, _)| (range.start(), std::cmp::Reverse(range.end())));
        let first = declared.first().map(|(range, _)| range.start());
        let mut header = Vec::new();
        for &range in &self.map.comments {
            let next = declared.get(declared.partition_point(|(it, _)| it.start() < range.end()));
            let between = next.map(|(it, _)| &self.text[TextRange::new(range.end(), it.start())]);
            let lines = || between.into_iter().flat_map(|text| text.split('\n').skip(1)).map(str::trim);
            let is_above =
                between.is_some() && lines().all(|line| line.is_empty() || line.starts_with(['#', '(']));
            let is_apart = lines().filter(|line| line.is_empty()).count() > 1;
            let around = declared.iter().rfind(|(it, _)| it.contains_range(range));
            let is_header = first.is_none_or(|first| range.end() <= first) && is_apart;
            let line = self.text[range].trim().to_owned();
            match next.filter(|_| is_above).or(around).filter(|_| !is_header) {
                Some(&(_, attr)) => self.comments.entry(attr).or_default().push(line),
                None => header.push(line),
            }
        }
        header
    }

    fn attrs(&mut self, formation: ExprId) -> Vec<Attr> {
        let ids = self.module.attrs_of(formation).iter().filter(|id| !self.inlined.contains(id));
        ids.copied().collect::<Vec<_>>().into_iter().map(|id| self.attr(id)).collect()
    }

    fn attr(&mut self, id: AttrId) -> Attr {
        let (attr, source) = (&self.module.attrs[id], self.map.attrs[id]);
        let role = match &attr.kind {
            AttrKind::Free { .. } if attr.is_receiver() => Role::Receiver,
            AttrKind::Free { varargs: true, .. } => Role::Varargs,
            AttrKind::Free { annotation, .. } => Role::Free(annotation.clone()),
            AttrKind::Bound { constant: true, .. } => Role::Constant,
            AttrKind::Bound { .. } => Role::Bound,
            &AttrKind::Test { must_fail, .. } => Role::Test { must_fail },
        };
        let mut above = self.text[..source.range.start().into()].rsplit('\n').skip(1).map(str::trim);
        let mut value = attr.value().map(|value| self.node(value));
        if let Some(value) = &mut value {
            value.known.holders.push(AttrRef { file: self.file, attr: id });
        }
        Attr {
            name: if attr.is_receiver() { attr.name.clone() } else { self.name(id) },
            value,
            gathered: role == Role::Varargs,
            role,
            is_handle: !attr.is_receiver() && attr.anonymous && attr.owner != self.module.root,
            handle: None,
            comments: self.comments.remove(&id).unwrap_or_default(),
            follows_blank: above.find(|line| !line.starts_with('#')) == Some(""),
            at: source.name,
        }
    }

    /// One that has no name gets one that the file does not use.
    fn name(&self, id: AttrId) -> Name {
        self.module.attrs[id].written_name().cloned().unwrap_or_else(|| {
            let line = self.file.lines(self.oracle.db).line(self.map.attrs[id].range.start()) + 1;
            let mut names = (0..).map(|more| format!("unnamed-{line}-{}", id.into_raw().into_u32() + more));
            names.find(|name| !self.text.contains(name.as_str())).unwrap_or_default().into()
        })
    }

    fn node(&mut self, id: ExprId) -> Node {
        let source = self.map.exprs[id];
        if let Expr::Attr(attr) = self.module.exprs[id]
            && self.inlined.contains(&attr)
            && let AttrKind::Bound { value, constant, .. } = self.module.attrs[attr].kind
        {
            let value = self.node(value);
            return if constant {
                Node { at: source.token, ..Kind::Constant(Box::new(value)).into() }
            } else {
                value
            };
        }
        let kind = stacker::maybe_grow(64 * 1024, 1024 * 1024, || self.kind(id));
        let known = match &kind {
            Kind::Data(literal, _) => Known { data: data_of(literal), is_plain: true, ..Known::default() },
            _ => self.oracle.known(ExprRef { file: self.file, expr: id }),
        };
        let notation =
            if source.notation == Notation::Floated { Notation::Horizontal } else { source.notation };
        Node { kind, at: source.token, notation, known }
    }

    fn kind(&mut self, id: ExprId) -> Kind {
        let expr = &self.module.exprs[id];
        match (expr, self.names.resolution(id)) {
            (Expr::Name(name), Some(Resolution::Unknown(_))) if name == "@" => {
                Kind::Local(self.around(id, 0), name.clone())
            }
            (_, Some(&Resolution::Attr { attr, .. }))
                if self.module.attrs[attr].owner == self.module.root =>
            {
                let global = self.oracle.id(self.file).map(|id| Global::Library(id.into()));
                let path = self
                    .module
                    .package()
                    .map_or(self.name(attr), |it| format!("{it}.{}", self.name(attr)).into());
                Kind::Global(global.unwrap_or(Global::Path(path)), Written::Plain(self.name(attr)))
            }
            (_, Some(&Resolution::Attr { attr, hops })) if self.module.attrs[attr].is_receiver() => {
                self.outer(id, hops as usize + 1)
            }
            (_, Some(&Resolution::Attr { attr, .. })) => {
                Kind::Local(self.scope(self.module.attrs[attr].owner), self.name(attr))
            }
            (_, Some(Resolution::Global(path) | Resolution::Unknown(path))) => self.global(id, path),
            (Expr::Formation(formation), _) => Kind::Formation(Formation {
                scope: self.scope(id),
                attrs: self.attrs(id),
                atom: formation.atom.clone(),
            }),
            (Expr::Apply { head, args }, _) => {
                let mut args = self.args(args);
                let bound = ExprRef { file: self.file, expr: id }.bound_attributes(self.oracle.db);
                args.iter_mut().zip(bound).for_each(|(arg, holders)| arg.value.known.holders = holders);
                Kind::Apply(Box::new(self.node(*head)), args)
            }
            (Expr::Dispatch { receiver, name, fragile }, _) => {
                let receiver = self.node(*receiver);
                let mut outward = self
                    .names
                    .scopes(id)
                    .skip_while(|&it| !matches!(receiver.kind, Kind::Scope(own) if own == self.scope(it)));
                match outward.nth(1).filter(|&outer| name == "^" && outer != self.module.root) {
                    Some(outer) => Kind::Scope(self.scope(outer)),
                    None => Kind::Dot {
                        receiver: Box::new(receiver),
                        name: self.attribute_name(id, name),
                        fragile: *fragile,
                    },
                }
            }
            (Expr::This, _) => Kind::Scope(self.around(id, 0)),
            (Expr::Parent, _) => self.outer(id, 1),
            (Expr::Home, _) => Kind::Home,
            (Expr::Copy(inner), _) => Kind::Copy(Box::new(self.node(*inner))),
            (Expr::Tuple(items), _) => Kind::Tuple(self.args(items)),
            (Expr::Data(literal), _) => Kind::Data(literal.clone(), Some(self.spelling(id))),
            _ => Kind::Bottom,
        }
    }

    /// For `x.~0`, the name of the attribute at that position, if it is known.
    fn attribute_name(&self, dispatch: ExprId, written: &Name) -> Name {
        let (db, at) = (self.oracle.db, |expr| ExprRef { file: self.file, expr });
        let named = || {
            let position: usize = written.strip_prefix('~')?.parse().ok()?;
            let Expr::Dispatch { receiver, .. } = self.module.exprs[dispatch] else { return None };
            let [formation] = at(receiver).formations(db)[..] else { return None };
            let module = formation.file.module(db);
            Some(module.attrs[*module.attrs_of(formation.expr).get(position)?].name.clone())
        };
        named().unwrap_or_else(|| written.clone())
    }

    /// What that many `^` stand for.
    fn outer(&self, id: ExprId, levels: usize) -> Kind {
        match self.around(id, levels) {
            scope if scope != self.scope(self.module.root) => Kind::Scope(scope),
            _ if levels == 1 => Kind::Parent,
            _ => Node::from(Kind::Scope(self.around(id, levels - 1))).dot("^").kind,
        }
    }

    /// The formation that many levels out from an expression.
    fn around(&self, id: ExprId, levels: usize) -> Scope {
        self.scope(self.names.scopes(id).nth(levels).unwrap_or(self.module.root))
    }

    /// The text of a literal. The lines of a text block lose the margin of its last.
    fn spelling(&self, id: ExprId) -> String {
        let lines: Vec<&str> = self.text[self.map.exprs[id].token].lines().collect();
        let last = lines.last().copied().unwrap_or_default();
        let margin = &last[..last.len() - last.trim_start().len()];
        lines.iter().map(|line| line.strip_prefix(margin).unwrap_or(line)).collect::<Vec<_>>().join("\n")
    }

    fn global(&self, id: ExprId, path: &Name) -> Kind {
        let db = self.oracle.db;
        let mut first = id;
        while let Expr::Dispatch { receiver, .. } = self.module.exprs[first] {
            first = receiver;
        }
        let written = match &self.module.exprs[first] {
            Expr::Name(name) if first == id => Written::Plain(name.clone()),
            Expr::Root | Expr::Eolang => Written::Rooted,
            _ => Written::Otherwise,
        };
        match self.file.defining_file(db, path).and_then(|file| self.oracle.id(file)) {
            Some(truth @ ("true" | "false"))
                if !self.file.dialect(db).version.has(Feature::UpperCaseBooleans) =>
            {
                Kind::Data(Literal::Bool(truth == "true"), None)
            }
            Some(id) => Kind::Global(Global::Library(id.into()), written),
            None => Kind::Global(Global::Path(path.clone()), written),
        }
    }

    fn args(&mut self, args: &[eo_syntax::Arg]) -> Vec<Arg> {
        let arg = |arg: &eo_syntax::Arg| {
            let value = self.node(arg.value);

            Arg { value, binding: arg.binding.clone(), spread: arg.spread }
        };
        args.iter().map(arg).collect()
    }
}

fn data_of(literal: &Literal) -> Data {
    match literal {
        Literal::Int(_) => Data::INT,
        Literal::Float(_) => Data::FLOAT,
        Literal::String(_) | Literal::Char(_) => Data::TEXT,
        Literal::Bytes(_) => Data::BYTES,
        Literal::Bool(_) => Data::BOOL,
        Literal::Regex(_) => Data::UNKNOWN,
    }
}
