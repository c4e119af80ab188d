//! A flow analysis (0-CFA) of the user's code, which finds the objects that a program can see.
//!
//! The machine leaves out the object of `a.plus b`, and lets a copy share the arguments of its
//! original. Either is done only where this analysis shows that nothing can tell.
//!
//! It follows the user's formations through a graph in which an edge says that whatever one node
//! may be, the next may be too. All of the library is one abstract value. Each call of it has a
//! *pool* of all that it was given, with which it may do anything: apply it, take its attributes,
//! give it back. A container is not told from its content.

mod exposure;

use eo_analysis::Resolution;
use eo_syntax::{Arg, AttrId, AttrKind, Binding, Expr, ExprId, Module, Name, Rule};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::exposure::Exposure;
use crate::code::{Gives, Operation};
use crate::sources::{Sources, Traits, Unit};

/// An expression, with the index of its file.
type Site = (usize, ExprId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node<'a> {
    Expr(Site),
    Attr(usize, AttrId),
    /// The receiver of a dispatch, and the decoratees that it passes.
    Passed(Site),
    /// What an application applies.
    Head(Site),
    /// The arguments of a call of the library, what it may pass to them, and what it may give back.
    Given(Site),
    Pool(Site),
    Result(Site),
    /// `$` and `^` of a formation.
    This(Site),
    Parent(Site),
    /// What the library hands from one call to another, as a cage and a thrown error do.
    Store,
    /// What the objects of operations have under that name.
    Shown(&'a str),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Abstract {
    /// Data, or any object of the library.
    Library,
    /// One that is connected to [`Node::Store`].
    Storing,
    /// A copy of a formation with so many arguments, or with none where that is not known.
    Copy(Site, Option<usize>),
    /// The same, once the library has taken it as a function. Only a call that is given it again applies it.
    Spent(Site, Option<usize>),
}

impl Abstract {
    fn formation(self) -> Option<(Site, Option<usize>)> {
        match self {
            Abstract::Copy(formation, given) | Abstract::Spent(formation, given) => Some((formation, given)),
            _ => None,
        }
    }
}

#[derive(Default)]
struct Facts<'a> {
    values: FxHashSet<Abstract>,
    next: Vec<Node<'a>>,
    previous: Vec<Node<'a>>,
    /// The nodes that are computed from this one, and so have its effects.
    dependents: Vec<Node<'a>>,
}

/// A dispatch, an application, or both.
#[derive(Clone)]
struct Call<'a> {
    /// The receiver of a dispatch, or else the head.
    subject: ExprId,
    name: Option<&'a str>,
    args: Vec<Arg>,
    operation: Operation,
}

struct Graph<'a> {
    sources: &'a Sources,
    traits: &'a dyn Fn(&str) -> Traits,
    units: Vec<&'a Unit>,
    calls: FxHashMap<Site, Call<'a>>,
    /// The user's objects that are in packages, by their own names.
    members: FxHashMap<&'a str, Vec<(usize, AttrId)>>,
    facts: FxHashMap<Node<'a>, Facts<'a>>,
    edges: FxHashSet<(Node<'a>, Node<'a>)>,
    /// The values that have come to a node and have not been sent on.
    waiting: Vec<(Node<'a>, Abstract)>,
    /// The nodes that have effects of their own.
    acting: Vec<Node<'a>>,
    /// The nodes whose objects are copied with their arguments.
    copied: FxHashSet<Node<'a>>,
    /// Some object of the library that it names shows how any object is built.
    inspects: bool,
}

impl<'a> Graph<'a> {
    fn new(sources: &'a Sources, units: Vec<&'a Unit>, traits: &'a dyn Fn(&str) -> Traits) -> Graph<'a> {
        let mut graph = Graph {
            sources,
            traits,
            units,
            calls: FxHashMap::default(),
            members: FxHashMap::default(),
            facts: FxHashMap::default(),
            edges: FxHashSet::default(),
            waiting: Vec::new(),
            acting: Vec::new(),
            copied: FxHashSet::default(),
            inspects: false,
        };
        for unit in 0..graph.units.len() {
            let module = graph.module(unit);
            for &attr in module.objects().iter().filter(|_| module.package().is_some()) {
                graph.members.entry(&module.attrs[attr].name).or_default().push((unit, attr));
            }
            let mut unread = vec![module.root];
            while let Some(expr) = unread.pop() {
                graph.read((unit, expr), &mut unread);
            }
        }
        graph
    }

    fn module(&self, unit: usize) -> &'a Module {
        self.units[unit].module()
    }

    fn shares(&self) -> bool {
        self.sources.profile.follows(Rule::SharedObjects)
    }

    fn add(&mut self, node: Node<'a>, value: Abstract) {
        if self.facts.entry(node).or_default().values.insert(value) {
            self.waiting.push((node, value));
        }
    }

    fn edge(&mut self, from: Node<'a>, to: Node<'a>) {
        if self.edges.insert((from, to)) {
            self.facts.entry(to).or_default().previous.push(from);
            let facts = self.facts.entry(from).or_default();
            facts.next.push(to);
            facts.values.clone().into_iter().for_each(|value| self.add(to, value));
        }
    }

    fn depends(&mut self, node: Node<'a>, on: Node<'a>) {
        self.facts.entry(on).or_default().dependents.push(node);
    }

    fn values(&self, node: Node<'a>) -> impl Iterator<Item = Abstract> + '_ {
        self.facts.get(&node).into_iter().flat_map(|facts| facts.values.iter().copied())
    }

    /// The free attributes of a formation that take arguments.
    fn parameters(&self, (unit, formation): Site) -> impl Iterator<Item = AttrId> + use<'a> {
        let module = self.module(unit);
        let is_parameter =
            |attr: &AttrId| module.attrs[*attr].is_free() && !module.attrs[*attr].is_receiver();
        module.attrs_of(formation).iter().copied().filter(is_parameter)
    }

    fn attribute(&self, (unit, formation): Site, name: &str) -> Option<AttrId> {
        let module = self.module(unit);
        let is_named = |attr: &AttrId| module.attrs[*attr].name == name && !module.attrs[*attr].is_test();
        module.attrs_of(formation).iter().copied().find(is_named)
    }

    /// A user's atom may do what the library does.
    fn decoratee(&self, formation @ (unit, expr): Site) -> Option<Node<'a>> {
        match self.module(unit).formation(expr)?.atom {
            Some(_) => Some(Node::Result(formation)),
            None => self.attribute(formation, "@").map(|attr| Node::Attr(unit, attr)),
        }
    }

    /// Enters what an expression says by its form alone, and adds its parts to `unread`.
    fn read(&mut self, site @ (unit, expr): Site, unread: &mut Vec<ExprId>) {
        let (source, module, node) = (self.units[unit], self.module(unit), Node::Expr(site));
        let scope = |up: usize| (unit, source.names.scopes(expr).nth(up).unwrap_or(module.root));
        match (source.names.resolution(expr), &module.exprs[expr]) {
            (Some(&Resolution::Attr { attr, hops }), _) => self.read_name(site, attr, hops as usize),
            (Some(Resolution::Global(path) | Resolution::Unknown(path)), _) => self.read_global(site, path),
            (_, Expr::Formation(_)) => self.read_formation(site, scope(0), unread),
            (_, Expr::Apply { .. } | Expr::Dispatch { .. }) => self.read_call(site, unread),
            (_, Expr::This) => self.edge(Node::This(scope(0)), node),
            (_, Expr::Home) => self.edge(Node::This(scope(1)), node),
            (_, Expr::Parent) => self.edge(Node::Parent(scope(0)), node),
            (_, other) => {
                if !matches!(other, Expr::Copy(_)) {
                    self.add(node, Abstract::Library);
                }
                module.for_each_child(expr, |part| {
                    self.edge(Node::Expr((unit, part)), node);
                    self.adopt((unit, part), node);
                    unread.push(part);
                });
            }
        }
    }

    /// From inside an unnamed formation, a name is looked for in the object that has taken the formation.
    fn read_name(&mut self, site @ (unit, expr): Site, attr: AttrId, hops: usize) {
        let (source, module) = (self.units[unit], self.module(unit));
        self.edge(Node::Attr(unit, attr), Node::Expr(site));
        let declared = &module.attrs[attr];
        if declared.owner == module.root {
            return self.note_global(site, unit, attr);
        }
        let is_unnamed = |scope: &ExprId| {
            let around = source.names.scope(*scope).unwrap_or(module.root);
            module.attrs_of(around).iter().all(|&attr| module.attrs[attr].value() != Some(*scope))
        };
        if !self.shares() && source.names.scopes(expr).take(hops).any(|scope| is_unnamed(&scope)) {
            let name = Some(declared.name.as_str());
            self.calls
                .insert(site, Call { subject: expr, name, args: Vec::new(), operation: Operation::None });
            for scope in source.names.scopes(expr).take(hops) {
                self.edge(Node::Parent((unit, scope)), Node::Passed(site));
            }
        }
    }

    fn read_global(&mut self, site: Site, path: &str) {
        let found = self.sources.user_object(self.units[site.0], path).and_then(|(source, attr)| {
            Some((self.units.iter().position(|&unit| std::ptr::eq(unit, &*source))?, attr))
        });
        match found {
            Some((unit, attr)) => {
                self.edge(Node::Attr(unit, attr), Node::Expr(site));
                self.note_global(site, unit, attr);
            }
            None => {
                self.add(Node::Expr(site), Abstract::Library);
                self.note_traits(site, (self.traits)(self.sources.id_at(path).unwrap_or_default()));
            }
        }
    }

    /// A global object that is no formation is copied at each use.
    fn note_global(&mut self, site: Site, unit: usize, attr: AttrId) {
        let module = self.module(unit);
        if module.attrs[attr].value().is_some_and(|value| module.formation(value).is_none()) {
            self.copied.insert(Node::Expr(site));
        }
    }

    fn note_traits(&mut self, site: Site, traits: Traits) {
        self.inspects |= traits.inspects;
        self.acting.extend([Node::Expr(site), Node::Pool(site)].into_iter().filter(|_| traits.acts));
        if traits.stores {
            self.add(Node::Expr(site), Abstract::Storing);
        }
        if traits.copies {
            self.add(Node::Expr(site), Abstract::Storing);
            self.copied.insert(Node::Store);
        }
    }

    fn read_formation(&mut self, site @ (unit, expr): Site, around: Site, unread: &mut Vec<ExprId>) {
        let (module, node) = (self.module(unit), Node::Expr(site));
        self.add(node, Abstract::Copy(site, Some(0)));
        self.add(Node::This(site), Abstract::Copy(site, None));
        self.depends(Node::This(site), node);
        match around.1 == module.root {
            true => self.add(Node::Parent(site), Abstract::Library),
            false => self.edge(Node::This(around), Node::Parent(site)),
        }
        let is_atom = module.formation(expr).is_some_and(|formation| formation.atom.is_some());
        if is_atom {
            self.add(Node::Pool(site), Abstract::Storing);
            self.add(Node::Pool(site), Abstract::Library);
            self.edge(Node::Parent(site), Node::Pool(site));
            self.acting.push(node);
        }
        for &id in module.attrs_of(expr) {
            let (attr, held) = (&module.attrs[id], Node::Attr(unit, id));
            match attr.kind {
                AttrKind::Free { .. } if attr.is_receiver() => self.edge(Node::Parent(site), held),
                AttrKind::Free { varargs, .. } => {
                    self.depends(node, held);
                    varargs.then(|| self.add(held, Abstract::Library));
                    is_atom.then(|| self.edge(held, Node::Pool(site)));
                }
                AttrKind::Bound { constant: true, .. } if !self.shares() => self.add(held, Abstract::Library),
                AttrKind::Bound { value, .. } | AttrKind::Test { value, .. } => {
                    self.edge(Node::Expr((unit, value)), held)
                }
            }
            if let Some(value) = attr.value() {
                (!attr.is_test()).then(|| self.depends(node, Node::Expr((unit, value))));
                unread.push(value);
            }
        }
    }

    /// An unnamed formation has the object that takes it for its `^`.
    fn adopt(&mut self, argument @ (unit, expr): Site, taker: Node<'a>) {
        if self.module(unit).formation(expr).is_some() {
            self.edge(taker, Node::Parent(argument));
            self.add(Node::Parent(argument), Abstract::Library);
        }
    }

    fn read_call(&mut self, site @ (unit, expr): Site, unread: &mut Vec<ExprId>) {
        let (source, module, node) = (self.units[unit], self.module(unit), Node::Expr(site));
        let (head, args) = source.flattened(expr);
        let (subject, name) = match &module.exprs[head] {
            Expr::Dispatch { receiver, name, .. } if source.names.resolution(head).is_none() => {
                (*receiver, Some(name.as_str()))
            }
            _ => (head, None),
        };
        // `.~0` may take any attribute.
        self.inspects |= name.is_some_and(|name| name.starts_with('~'));
        let first = if name.is_some() { Node::Passed(site) } else { Node::Head(site) };
        self.edge(Node::Expr((unit, subject)), first);
        self.depends(node, Node::Head(site));
        // Taking an attribute of an object around has the effects of that attribute alone.
        if !source.is_around(subject) {
            self.depends(node, Node::Expr((unit, subject)));
        }
        for arg in &args {
            self.depends(node, Node::Expr((unit, arg.value)));
            self.adopt((unit, arg.value), node);
            self.adopt((unit, arg.value), Node::Pool(site));
        }
        unread.extend(args.iter().map(|arg| arg.value).chain([subject]));
        let operation = name.map_or(Operation::None, |name| Operation::written(name, &args));
        self.calls.insert(site, Call { subject, name, args, operation });
    }

    /// Sends every value as far as it goes, and tells whether that took no more than `steps`.
    fn solve(&mut self, steps: &mut usize) -> bool {
        while let Some((node, value)) = self.waiting.pop() {
            let next = self.facts[&node].next.clone();
            let Some(left) = steps.checked_sub(next.len() + 1) else { return false };
            *steps = left;
            next.into_iter().for_each(|next| self.add(next, value));
            match (node, value) {
                (Node::Passed(site), _) => match value.formation() {
                    Some((formation, _)) => self.dispatch(site, formation),
                    None => self.dispatch_in_library(site, value),
                },
                (Node::Head(site), _) => match value.formation() {
                    Some((formation, given)) => self.apply(site, formation, given),
                    None => self.call_library(site, node, Gives::Anything),
                },
                (Node::Given(site), _) => match value.formation() {
                    Some((formation, given)) if self.is_function(value) && self.callee(site).calls => {
                        self.apply_in_library(site, formation, given);
                        self.add(Node::Pool(site), Abstract::Spent(formation, given));
                    }
                    _ => self.add(Node::Pool(site), value),
                },
                (Node::Pool(site) | Node::Result(site), Abstract::Copy(formation, given)) => {
                    if self.is_function(value) && self.callee(site).calls {
                        self.apply_in_library(site, formation, given);
                    }
                    self.take_in_library(node, formation);
                }
                (Node::Pool(site), Abstract::Storing) => {
                    self.edge(node, Node::Result(site));
                    self.edge(Node::Result(site), Node::Store);
                    self.edge(Node::Store, node);
                }
                _ => {}
            }
        }
        true
    }

    /// Where the attribute that a dispatch finds goes.
    fn found(&self, site: Site) -> Node<'a> {
        if self.calls[&site].args.is_empty() { Node::Expr(site) } else { Node::Head(site) }
    }

    fn dispatch(&mut self, site: Site, formation @ (unit, expr): Site) {
        let (Call { subject, name, .. }, found) = (self.calls[&site].clone(), self.found(site));
        let around = self.units[unit].names.scope(expr).unwrap_or(self.module(unit).root);
        match (name.unwrap_or_default(), self.decoratee(formation)) {
            ("^", _) => self.edge(Node::Parent(formation), found),
            ("&", _) => self.edge(Node::This((unit, around)), found),
            ("@", Some(decoratee)) => self.edge(decoratee, found),
            (name, _) if let Some(attr) = self.attribute(formation, name) => {
                self.edge(Node::Attr(unit, attr), found);
                self.move_parent(unit, attr, Node::Expr((site.0, subject)));
            }
            (_, decoratee) => {
                // It may fail, or be the number of the object.
                if decoratee.is_none() || name == Some("<") {
                    self.add(Node::Expr(site), Abstract::Library);
                }
                if let Some(decoratee) = decoratee {
                    self.edge(decoratee, Node::Passed(site));
                    self.depends(Node::Expr(site), decoratee);
                }
                if around == self.module(unit).root {
                    self.dispatch_in_packages(site);
                }
            }
        }
    }

    /// A classic method has for its `^` the object that it was asked of.
    fn move_parent(&mut self, unit: usize, attr: AttrId, receiver: Node<'a>) {
        if let Some(value) = self.module(unit).attrs[attr].value().filter(|_| self.shares()) {
            self.edge(receiver, Node::Parent((unit, value)));
        }
    }

    /// The user's objects of that name, as members of their packages or as methods.
    fn dispatch_in_packages(&mut self, site: Site) {
        let name = self.calls[&site].name.unwrap_or_default();
        for (unit, attr) in self.members.get(name).cloned().unwrap_or_default() {
            let (member, found) = (Node::Attr(unit, attr), self.found(site));
            self.edge(member, found);
            if self.sources.profile.follows(Rule::PackageMethods) {
                let Some(value) = self.module(unit).attrs[attr].value() else { continue };
                self.edge(Node::Passed(site), Node::Parent((unit, value)));
                self.edge(member, Node::Pool(site));
                self.call_library(site, Node::Passed(site), Gives::Anything);
            }
        }
    }

    fn dispatch_in_library(&mut self, site: Site, receiver: Abstract) {
        let Call { name, operation, .. } = self.calls[&site];
        let name = name.unwrap_or_default();
        self.add(Node::Expr(site), Abstract::Library);
        self.dispatch_in_packages(site);
        if receiver == Abstract::Storing && operation.gives() != Gives::Data {
            self.call_library(site, Node::Passed(site), Gives::Anything);
        } else if operation != Operation::None {
            self.call_library(site, Node::Passed(site), operation.gives());
        } else if self.sources.library_may_have(name) {
            self.call_library(site, Node::Passed(site), Gives::Anything);
            // Any other object that has an acting method comes from a global one that acts.
            for id in self.sources.library_members(name).filter(|id| self.sources.is_member_of_data(id)) {
                self.note_traits(site, (self.traits)(id));
            }
        }
    }

    /// What the library's object that is called at `site` may do. Of a method inside another object nothing is known.
    fn callee(&self, site: Site) -> Traits {
        let any = Traits { calls: true, folds: true, ..Traits::NONE };
        match self.calls.get(&site).and_then(|call| call.name) {
            Some(name)
                if self.sources.profile.follows(Rule::PackageMethods) && !self.members.contains_key(name) =>
            {
                self.sources.library_members(name).map(self.traits).reduce(Traits::or).unwrap_or(any)
            }
            Some(_) => any,
            None => self.applied_global(site).map_or(any, self.traits),
        }
    }

    /// A call of the library on `subject`, with the arguments at `site`.
    fn call_library(&mut self, site: Site, subject: Node<'a>, gives: Gives) {
        let (node, pool, result) = (Node::Expr(site), Node::Pool(site), Node::Result(site));
        self.add(node, Abstract::Library);
        if matches!(gives, Gives::Part | Gives::Whole) {
            self.edge(subject, node);
        }
        for argument in Vec::from_iter(self.arguments(site)) {
            match gives {
                Gives::Part => {}
                Gives::Operand | Gives::Whole => self.edge(argument, node),
                Gives::Data | Gives::Anything => self.give(site, argument),
            }
        }
        if matches!(gives, Gives::Data | Gives::Anything) {
            self.add(pool, Abstract::Library);
            self.edge(subject, pool);
        }
        let callee = if gives == Gives::Anything { self.callee(site) } else { Traits::NONE };
        if callee.calls {
            self.edge(pool, result);
            self.edge(result, node);
        }
        if callee.folds {
            self.edge(result, pool);
        }
    }

    /// The effects of a function are not those of what it is passed.
    fn give(&mut self, site: Site, argument: Node<'a>) {
        let Node::Expr((unit, expr)) = argument else { return };
        if self.edges.contains(&(argument, Node::Given(site))) {
            return;
        }
        self.edge(argument, Node::Given(site));
        let written = match self.units[unit].names.resolution(expr) {
            Some(&Resolution::Attr { attr, .. }) => self.module(unit).attrs[attr].value().unwrap_or(expr),
            _ => expr,
        };
        let taker = if self.parameters((unit, written)).next().is_some() {
            Node::Result(site)
        } else {
            Node::Pool(site)
        };
        self.depends(taker, argument);
        self.facts.entry(taker).or_default().previous.push(argument);
    }

    fn is_function(&self, value: Abstract) -> bool {
        value
            .formation()
            .is_some_and(|(formation, given)| given.unwrap_or(0) < self.parameters(formation).count())
    }

    fn arguments(&self, site: Site) -> impl Iterator<Item = Node<'a>> + '_ {
        self.calls[&site].args.iter().map(move |arg| Node::Expr((site.0, arg.value)))
    }

    fn apply(&mut self, site: Site, formation @ (unit, _): Site, given: Option<usize>) {
        let (module, args) = (self.module(unit), self.calls[&site].args.clone());
        let parameters: Vec<AttrId> = self.parameters(formation).collect();
        let gathers =
            |attr: &AttrId| matches!(module.attrs[*attr].kind, AttrKind::Free { varargs: true, .. });
        let is_in_order = args.iter().all(|arg| arg.binding.is_none()) && !parameters.iter().any(gathers);
        let first = given.filter(|_| is_in_order);
        self.note_copy(formation, given);
        for (position, arg) in args.iter().enumerate() {
            let argument = Node::Expr((site.0, arg.value));
            let is_taker = |&(index, attr): &(usize, &AttrId)| match &arg.binding {
                Some(Binding::Name(label)) => module.attrs[*attr].name == *label,
                _ => first.is_none_or(|first| index == first + position),
            };
            for (_, &attr) in parameters.iter().enumerate().filter(is_taker) {
                self.edge(argument, Node::Attr(unit, attr));
            }
            if arg.binding == Some(Binding::Name(Name::new_static("^"))) {
                self.edge(argument, Node::Parent(formation));
            }
        }
        let is_full = !parameters.iter().any(gathers) && given.unwrap_or(0) + args.len() >= parameters.len();
        let given = if is_full { Some(parameters.len()) } else { first.map(|first| first + args.len()) };
        self.add(Node::Expr(site), Abstract::Copy(formation, given));
    }

    /// Applying an object copies the arguments that it has already.
    fn note_copy(&mut self, formation: Site, given: Option<usize>) {
        let count = self.parameters(formation).count();
        let held = match given {
            Some(given) if given < count => given,
            // Labels may have filled any of them.
            None if count > 1 => count,
            _ => 0,
        };
        self.copied.extend(self.parameters(formation).take(held).map(|attr| Node::Attr(formation.0, attr)));
    }

    fn apply_in_library(&mut self, site: Site, formation: Site, given: Option<usize>) {
        self.note_copy(formation, given);
        for attr in self.parameters(formation).skip(given.unwrap_or(0)) {
            self.edge(Node::Pool(site), Node::Attr(formation.0, attr));
        }
        self.add(Node::Result(site), Abstract::Copy(formation, Some(self.parameters(formation).count())));
    }

    /// The library may take from an object in `pool` any attribute that its code names.
    fn take_in_library(&mut self, pool: Node<'a>, formation @ (unit, expr): Site) {
        let module = self.module(unit);
        self.decoratee(formation).into_iter().for_each(|decoratee| self.edge(decoratee, pool));
        for &attr in module.attrs_of(expr) {
            if self.sources.library_takes(&module.attrs[attr].name) {
                self.edge(Node::Attr(unit, attr), pool);
                self.move_parent(unit, attr, pool);
            }
        }
    }

    /// Gives data to each free attribute that the program gives nothing, as a command line may.
    fn supply_arguments(&mut self) {
        for unit in 0..self.units.len() {
            let module = self.module(unit);
            for (attr, _) in module.attrs.iter().filter(|(_, attr)| attr.is_free()) {
                if self.values(Node::Attr(unit, attr)).next().is_none() {
                    self.add(Node::Attr(unit, attr), Abstract::Library);
                }
            }
        }
    }

    /// `starts`, and all the nodes that `step` leads to from those.
    fn closure(
        &self,
        starts: impl IntoIterator<Item = Node<'a>>,
        mut step: impl FnMut(Node<'a>, &Facts<'a>, &mut Vec<Node<'a>>),
    ) -> FxHashSet<Node<'a>> {
        let (mut reached, mut waiting) = (FxHashSet::default(), Vec::from_iter(starts));
        while let Some(node) = waiting.pop() {
            if let (true, Some(facts)) = (reached.insert(node), self.facts.get(&node)) {
                step(node, facts, &mut waiting);
            }
        }
        reached
    }

    /// The nodes whose values may come to one of `ends`.
    fn upstream(&self, ends: impl IntoIterator<Item = Node<'a>>) -> FxHashSet<Node<'a>> {
        self.closure(ends, |_, facts, waiting| waiting.extend(&facts.previous))
    }
}
