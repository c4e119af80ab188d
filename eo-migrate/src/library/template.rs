//! An expression of the table of moves, with holes for a receiver and arguments.

use std::sync::Arc;

use eo_syntax::{Expr, ExprId, Literal, Module, Name, Notation, Version, parse};

use super::Edition;
use crate::tree::{Arg, Attr, Kind, Node, Scope};

const HOLES: [&str; 4] = ["it", "a", "b", "c"];

pub struct Template {
    pub text: &'static str,
    module: Arc<Module>,
}

struct Filling<'a> {
    module: &'a Module,
    /// Any library of the newest kind, which tells where an id ends.
    ids: &'a Edition,
    values: Vec<(Name, Node)>,
}

impl Template {
    pub fn new(text: &'static str) -> Template {
        let parsed = parse(&format!("{text} > template\n"), Version::LATEST);
        assert!(!parsed.has_errors(), "`{text}`: {}", parsed.errors[0].message);
        Template { text, module: parsed.module }
    }

    fn has_hole(&self, hole: &str) -> bool {
        self.module.exprs.values().any(|it| matches!(it, Expr::Name(name) if name == hole))
    }

    /// The id in a template of the form `Q.id it`.
    pub fn function_of_receiver(&self) -> Option<&str> {
        self.text.strip_prefix("Q.")?.strip_suffix(" it").filter(|id| !id.contains(' '))
    }

    /// With no receiver, the first argument is `it`. With too few arguments, it is a formation that takes the others.
    pub fn fill(&self, receiver: Option<Node>, mut args: Vec<Arg>, ids: &Edition) -> Node {
        let holes = &HOLES[..HOLES.iter().rposition(|hole| self.has_hole(hole)).map_or(0, |last| last + 1)];
        let holes = if self.has_hole("it") { holes } else { holes.get(1..).unwrap_or_default() };
        args.splice(..0, receiver.filter(|_| self.has_hole("it")).map(Arg::from));
        let rest = args.split_off(holes.len().min(args.len()));
        let missing = &holes[args.len()..];
        let body = |params: &[Node]| {
            let given = args.into_iter().map(|arg| arg.value).chain(params.iter().cloned());
            let values = holes.iter().map(|&hole| hole.into()).zip(given);
            let mut filling = Filling { module: &self.module, ids, values: values.collect() };
            filling.node(self.module.attrs[self.module.objects()[0]].value().expect("it is bound"))
        };
        if missing.is_empty() { body(&[]).applied(rest) } else { Node::function(missing, body) }
    }
}

impl Filling<'_> {
    fn node(&mut self, id: ExprId) -> Node {
        let module = self.module;
        if let Some(path) = self.path(id) {
            match path.split_once('.') {
                Some(("Q", id)) if self.ids.file(id).is_some() => return Node::library(id),
                Some(("compat", name)) if !name.contains('.') => return Node::support(name),
                _ => {}
            }
        }
        match &module.exprs[id] {
            Expr::Name(name) => match (name.as_str(), self.values.iter().rfind(|(hole, _)| hole == name)) {
                (_, Some((_, value))) => value.clone(),
                ("heap", _) => Node::heap(),
                ("true" | "false", _) => Node::truth(name == "true"),
                _ => panic!("a template has the unknown name `{name}`"),
            },
            Expr::Dispatch { receiver, name, .. } => self.node(*receiver).dot(name),
            Expr::Apply { head, args } => {
                let args: Vec<Node> = args.iter().map(|arg| self.node(arg.value)).collect();
                self.node(*head).of(args)
            }
            Expr::Tuple(items) => Node::tuple(items.iter().map(|item| self.node(item.value))),
            Expr::Data(Literal::String(text)) => Node::text(text),
            &Expr::Data(Literal::Float(bits)) => Node::whole(f64::from_bits(bits) as i64),
            &Expr::Attr(attr) => self.node(module.attrs[attr].value().expect("it is bound")),
            Expr::Formation(_) => self.function(id),
            other => panic!("a template cannot hold {other:?}"),
        }
    }

    fn path(&self, id: ExprId) -> Option<String> {
        match &self.module.exprs[id] {
            Expr::Root => Some("Q".into()),
            Expr::Name(name) => Some(name.to_string()),
            Expr::Dispatch { receiver, name, .. } => Some(format!("{}.{name}", self.path(*receiver)?)),
            _ => None,
        }
    }

    fn function(&mut self, id: ExprId) -> Node {
        let attrs = self.module.attrs_of(id).iter().map(|&attr| &self.module.attrs[attr]);
        let params: Vec<&str> = attrs.clone().filter(|it| it.is_free()).map(|it| it.name.as_str()).collect();
        let body = attrs.clone().find_map(|attr| attr.value()).expect("it has a decoratee");
        let scope = Scope::fresh();
        self.values.extend(params.iter().map(|&name| (name.into(), scope.local(name))));
        let body = self.node(body);
        self.values.truncate(self.values.len() - params.len());
        reordered(&body, scope, &params).unwrap_or_else(|| {
            let attrs = params.iter().map(|name| Attr::free(name)).chain([Attr::bound("@", body)]);
            Node { notation: Notation::InlinePhi, ..scope.with(attrs) }
        })
    }
}

/// A function that only hands its arguments to a formation in another order is that formation, reordered.
fn reordered(body: &Node, scope: Scope, params: &[&str]) -> Option<Node> {
    let mut head = body.head().clone();
    let formation = head.formation_mut().filter(|it| it.params().count() == params.len())?;
    let place = |param: &&str| {
        body.args().iter().position(
            |arg| matches!(&arg.value.kind, Kind::Local(own, name) if *own == scope && name == param),
        )
    };
    let order: Vec<Attr> =
        params.iter().map(|param| Some(formation.attrs[place(param)?].clone())).collect::<Option<_>>()?;
    formation.attrs.splice(..order.len(), order);
    Some(head)
}
