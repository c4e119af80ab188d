//! Building expressions, taking them apart and walking them.

use eo_syntax::{Literal, Name, Notation};
use rustc_hash::FxHashSet;

use super::{Arg, Attr, Formation, Global, Kind, Node, Scope, Written};
use crate::known::{Data, Known, Target};
use crate::library::plain_id;

impl Node {
    pub fn library(id: &str) -> Node {
        Kind::Global(Global::Library(id.into()), Written::Otherwise).into()
    }

    /// One of the objects that the migration adds to a project.
    pub fn support(name: &str) -> Node {
        Kind::Global(Global::Path(crate::support::path(name)), Written::Otherwise).into()
    }

    /// `[params…]` around the decoratee that `body` makes of them.
    pub fn function(params: &[&str], body: impl FnOnce(&[Node]) -> Node) -> Node {
        let scope = Scope::fresh();
        let locals: Vec<Node> = params.iter().map(|name| scope.local(name)).collect();
        scope.with(params.iter().map(|name| Attr::free(name)).chain([Attr::bound("@", body(&locals))]))
    }

    pub fn heap() -> Node {
        Kind::Heap.into()
    }

    pub fn text(text: &str) -> Node {
        Node::from(Kind::Data(Literal::String(text.into()), None)).holding(Data::TEXT)
    }

    pub fn truth(value: bool) -> Node {
        Node::from(Kind::Data(Literal::Bool(value), None)).holding(Data::BOOL)
    }

    pub fn whole(value: i64) -> Node {
        Node::from(Kind::Data(Literal::Int(value), None)).holding(Data::INT)
    }

    pub fn tuple(items: impl IntoIterator<Item = Node>) -> Node {
        Node::from(Kind::Tuple(items.into_iter().map(Arg::from).collect())).holding(Data::TUPLE)
    }

    /// The same, known to be that kind of data.
    pub fn holding(mut self, data: Data) -> Node {
        self.known = Known { data, is_plain: true, ..Known::default() };
        self
    }

    pub fn dot(self, name: &str) -> Node {
        let at = self.at;
        Node { at, ..Kind::Dot { receiver: Box::new(self), name: name.into(), fragile: false }.into() }
    }

    pub fn of(self, args: impl IntoIterator<Item = Node>) -> Node {
        self.applied(args.into_iter().map(Arg::from).collect())
    }

    pub fn applied(self, args: Vec<Arg>) -> Node {
        let Some(first) = args.first() else { return self };
        let at = if self.at.is_empty() { first.value.at } else { self.at };
        let is_plain = |args: &[Arg]| args.iter().all(|arg| arg.binding.is_none());
        match self.kind {
            Kind::Apply(head, mut first) if is_plain(&first) && is_plain(&args) => {
                first.extend(args);
                Node { at, notation: self.notation, ..Kind::Apply(head, first).into() }
            }
            _ => Node { at, ..Kind::Apply(Box::new(self), args).into() },
        }
    }

    /// Its bytes, computed once, as the kind of data that they were.
    pub fn settled(self) -> Node {
        let data = self.known.data;
        Node::from(Kind::Constant(Box::new(self))).typed(data)
    }

    /// These bytes as that kind of data, if it is one kind.
    pub fn typed(self, data: Data) -> Node {
        match data {
            _ if data.is_within(Data::NUMBER) => Node::library("number").of([self]).holding(data),
            Data::TEXT => Node::library("string").of([self]).holding(data),
            Data::BOOL => self.dot("as-bool").holding(data),
            _ => self,
        }
    }

    /// Takes the node out, to be built into what replaces it.
    pub fn take(&mut self) -> Node {
        let empty =
            Node { kind: Kind::Bottom, at: self.at, notation: self.notation, known: self.known.clone() };
        std::mem::replace(self, empty)
    }

    /// Puts something of the same meaning in its place, with the same layout.
    pub fn replace(&mut self, other: Node) {
        let notation = match (&other.kind, other.notation) {
            (Kind::Apply(..), Notation::Horizontal) if self.notation == Notation::Vertical => self.notation,
            _ => other.notation,
        };
        let data = if other.known.data == Data::UNKNOWN { self.known.data } else { other.known.data };
        *self = Node { at: self.at, notation, known: Known { data, ..other.known }, kind: other.kind };
    }

    /// The id of the library's object that it names.
    pub fn library_id(&self) -> Option<&str> {
        match &self.kind {
            Kind::Global(Global::Library(id), _) => Some(plain_id(id)),
            _ => None,
        }
    }

    /// The path of the object outside the library that it names.
    pub fn global_path(&self) -> Option<&Name> {
        if let Kind::Global(Global::Path(path), _) = &self.kind { Some(path) } else { None }
    }

    /// Whether it is, or applies, one of these objects or attributes of the library, and nothing of the project.
    pub fn calls(&self, keys: &[&str]) -> bool {
        let head = self.head();
        let targets = if head.receiver().is_some() { &head.known.targets[..] } else { &[] };
        let is_one = |target: &Target| matches!(target, Target::Library(key) if keys.contains(&key.as_str()));
        head.library_id().is_some_and(|id| keys.contains(&id))
            || targets.iter().any(is_one) && !targets.contains(&Target::Own)
    }

    pub fn head_mut(&mut self) -> &mut Node {
        match self.kind {
            Kind::Apply(ref mut head, _) => head,
            _ => self,
        }
    }

    pub fn args_mut(&mut self) -> &mut [Arg] {
        if let Kind::Apply(_, args) = &mut self.kind { args } else { &mut [] }
    }

    pub fn receiver_mut(&mut self) -> Option<&mut Node> {
        if let Kind::Dot { receiver, .. } = &mut self.kind { Some(receiver) } else { None }
    }

    pub fn formation_mut(&mut self) -> Option<&mut Formation> {
        if let Kind::Formation(formation) = &mut self.kind { Some(formation) } else { None }
    }

    /// Puts what `change` makes of the node in its place.
    pub fn map(&mut self, change: impl FnOnce(Node) -> Node) {
        let changed = change(self.take());
        self.replace(changed);
    }

    /// What is applied, or the node itself.
    pub fn head(&self) -> &Node {
        if let Kind::Apply(head, _) = &self.kind { head } else { self }
    }

    pub fn args(&self) -> &[Arg] {
        if let Kind::Apply(_, args) = &self.kind { args } else { &[] }
    }

    /// The head and the arguments, taken out of the node.
    pub fn take_call(&mut self) -> (Node, Vec<Arg>) {
        match self.take() {
            Node { kind: Kind::Apply(head, args), .. } => (*head, args),
            other => (other, Vec::new()),
        }
    }

    /// The receiver and the arguments of a dispatch or of its application, taken out of the node.
    pub fn take_operands(&mut self) -> Vec<Arg> {
        let (head, mut args) = self.take_call();
        if let Kind::Dot { receiver, .. } = head.kind {
            args.insert(0, (*receiver).into());
        }
        args
    }

    pub fn receiver(&self) -> Option<&Node> {
        if let Kind::Dot { receiver, .. } = &self.kind { Some(receiver) } else { None }
    }

    pub fn formation(&self) -> Option<&Formation> {
        if let Kind::Formation(formation) = &self.kind { Some(formation) } else { None }
    }

    pub fn children(&self) -> Vec<&Node> {
        match &self.kind {
            Kind::Formation(formation) => formation.attrs.iter().filter_map(|it| it.value.as_ref()).collect(),
            Kind::Apply(head, args) => [&**head].into_iter().chain(args.iter().map(|it| &it.value)).collect(),
            Kind::Tuple(items) => items.iter().map(|item| &item.value).collect(),
            Kind::Dot { receiver: inner, .. } | Kind::Copy(inner) | Kind::Constant(inner) => vec![inner],
            _ => Vec::new(),
        }
    }

    pub fn children_mut(&mut self) -> Vec<&mut Node> {
        match &mut self.kind {
            Kind::Formation(it) => it.attrs.iter_mut().filter_map(|attr| attr.value.as_mut()).collect(),
            Kind::Apply(head, args) => {
                [&mut **head].into_iter().chain(args.iter_mut().map(|it| &mut it.value)).collect()
            }
            Kind::Tuple(items) => items.iter_mut().map(|item| &mut item.value).collect(),
            Kind::Dot { receiver: inner, .. } | Kind::Copy(inner) | Kind::Constant(inner) => vec![inner],
            _ => Vec::new(),
        }
    }

    /// Calls `visit` on the node and then on all that is in it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Node)) {
        visit(self);
        self.children().into_iter().for_each(|child| child.walk(visit));
    }

    /// Like [`Node::walk`], but for the tests.
    pub fn walk_code<'a>(&'a self, visit: &mut impl FnMut(&'a Node)) {
        visit(self);
        match self.formation() {
            Some(formation) => {
                let code = formation.attrs.iter().filter(|attr| !attr.is_test());
                code.filter_map(|attr| attr.value.as_ref()).for_each(|value| value.walk_code(visit));
            }
            None => self.children().into_iter().for_each(|child| child.walk_code(visit)),
        }
    }

    pub fn any(&self, test: &impl Fn(&Node) -> bool) -> bool {
        test(self) || self.children().into_iter().any(|child| child.any(test))
    }

    /// Calls `visit` on all that is in the node and then on the node.
    pub fn rewrite(&mut self, visit: &mut impl FnMut(&mut Node)) {
        self.children_mut().into_iter().for_each(|child| child.rewrite(visit));
        visit(self);
    }

    /// Like [`Node::rewrite`], but a name or a dispatch that is applied is seen only with its arguments.
    pub fn rewrite_calls(&mut self, visit: &mut impl FnMut(&mut Node)) {
        let is_applied = matches!(self.kind, Kind::Apply(..));
        for (index, child) in self.children_mut().into_iter().enumerate() {
            match child.kind {
                Kind::Dot { .. } | Kind::Global(..) | Kind::Bottom if is_applied && index == 0 => {
                    child.children_mut().into_iter().for_each(|inner| inner.rewrite_calls(visit));
                }
                _ => child.rewrite_calls(visit),
            }
        }
        visit(self);
    }

    /// The formation that it refers to, or takes a plain name from.
    pub fn scope(&self) -> Option<Scope> {
        if let Kind::Scope(scope) | Kind::Local(scope, _) = self.kind { Some(scope) } else { None }
    }

    /// Whether it refers to a formation around it.
    pub fn looks_outward(&self) -> bool {
        let (mut own, mut found) = (FxHashSet::default(), false);
        self.walk(&mut |node| {
            own.extend(node.formation().map(|formation| formation.scope));
            found |= matches!(node.kind, Kind::Parent) || node.scope().is_some_and(|it| !own.contains(&it));
        });
        found
    }
}
