//! What the flow analysis concludes: which objects must be made, and which must be copied.

use std::cell::RefCell;

use eo_analysis::Resolution;
use eo_syntax::{Expr, ExprId, Name, Rule};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Abstract, Graph, Node, Site};
use crate::code::{Form, Gives, Kind, Operation, is_own_attribute};
use crate::sources::{Sources, Traits, Unit};

/// The analysis gives up after so many steps for each expression of the program.
const STEPS: usize = 4000;

/// The address of a file, which the sources of the run keep where it is.
type Key = usize;

fn key(unit: &Unit) -> Key {
    std::ptr::from_ref(unit).addr()
}

/// The objects that a program can tell from what the machine would put in their place.
#[derive(Default)]
pub(crate) struct Exposure {
    /// The files that have been analysed. Of any other, all can be seen.
    files: FxHashSet<Key>,
    /// The operations whose objects are seen, and the formations whose copies have effects anew.
    exprs: FxHashSet<(Key, ExprId)>,
    /// The names of the library's objects whose copies have effects anew.
    copied_names: FxHashSet<Name>,
    /// The methods from packages whose receivers have effects that a copy has anew.
    copying_methods: FxHashSet<Name>,
    /// The objects that the code of a pulled library makes for itself are seen.
    sees_library: bool,
    is_total: bool,
}

impl Exposure {
    /// For a run in which anything may be looked at.
    pub fn total() -> Exposure {
        Exposure { is_total: true, sees_library: true, ..Exposure::default() }
    }

    /// `atoms` tells what the atoms inside the library's object with some id do.
    pub fn of(sources: &Sources, atoms: fn(&str) -> Traits) -> Exposure {
        let units: Vec<&Unit> = sources.user_units().filter(|unit| !unit.is_pulled).map(|it| &**it).collect();
        let mut steps = STEPS * units.iter().map(|unit| unit.module().exprs.len()).sum::<usize>();
        let known = RefCell::new(FxHashMap::<Name, Traits>::default());
        let traits =
            |id: &str| *known.borrow_mut().entry(id.into()).or_insert_with(|| sources.traits(id, atoms));
        let (mut graph, mut exposed) = (Graph::new(sources, units, &traits), FxHashSet::default());
        loop {
            if !graph.solve(&mut steps) || graph.inspects {
                return Exposure::total();
            }
            graph.supply_arguments();
            if graph.waiting.is_empty() && !graph.expose_attributes(&mut exposed) {
                break;
            }
        }
        graph.expose_applied(&mut exposed);
        let mut exposure = Exposure { sees_library: graph.sees_library(), ..Exposure::default() };
        if !graph.shares() {
            graph.expose_copied(&mut exposed, &mut exposure);
        }
        let files: Vec<Key> = graph.units.iter().map(|unit| key(unit)).collect();
        exposure.exprs = exposed.into_iter().map(|(unit, expr)| (files[unit], expr)).collect();
        exposure.files = files.into_iter().collect();
        exposure
    }

    /// Whether the object of an operation must be made, or that of a formation be copied and kept.
    /// What the built-in library makes for itself is private to it.
    pub fn has(&self, unit: &Unit, expr: ExprId) -> bool {
        match key(unit) {
            file if self.files.contains(&file) => self.exprs.contains(&(file, expr)),
            _ if unit.is_pulled => self.sees_library,
            _ => !unit.built_in,
        }
    }

    pub fn is_total(&self) -> bool {
        self.is_total
    }

    /// Whether some copy may have an effect that its original has had. If none may, a copy shares its arguments.
    pub fn copies_effects(&self) -> bool {
        self.is_total || !self.copied_names.is_empty()
    }

    /// Whether the library's object of that name may be such an original.
    pub fn copies(&self, name: &str) -> bool {
        self.is_total || self.copied_names.contains(name)
    }

    /// Whether the receiver of that method may be one.
    pub fn copies_receiver(&self, method: &str) -> bool {
        self.is_total || self.copying_methods.contains(method)
    }
}

impl<'a> Graph<'a> {
    /// The id of the library's object that the call at `site` applies by its name.
    pub(super) fn applied_global(&self, site: Site) -> Option<&'a str> {
        let call = self.calls.get(&site).filter(|call| call.name.is_none())?;
        match self.units[site.0].names.resolution(call.subject)? {
            Resolution::Global(path) => self.sources.id_at(path),
            _ => None,
        }
    }

    /// The name of the library's object that the machine may leave out at `site`.
    fn elided(&self, site: Site) -> Option<&'a str> {
        let call = self.calls.get(&site)?;
        match call.operation {
            Operation::None => self.applied_global(site).filter(|id| Form::of(id).is_some()),
            _ => call.name,
        }
    }

    /// Exposes each operation whose object a dispatch may stop at. Tells whether the graph has grown by that.
    fn expose_attributes(&mut self, exposed: &mut FxHashSet<Site>) -> bool {
        let mut askers = FxHashMap::<&str, Vec<Site>>::default();
        let mut owners = FxHashMap::default();
        for (&site, call) in &self.calls {
            let meets_library = self.values(Node::Passed(site)).any(|value| value == Abstract::Library);
            if let Some(name) = call.name.filter(|_| meets_library) {
                askers.entry(name).or_default().push(site);
            }
            self.elided(site)
                .map(|owner| owners.entry(owner).or_insert_with(|| self.sources.declared_by(owner)));
        }
        let size = self.edges.len();
        for (name, askers) in askers {
            let stops = |names: &FxHashSet<Name>| is_own_attribute(name) || names.contains(name);
            if !owners.values().any(stops) {
                continue;
            }
            let is_stop = |site: &Site| self.elided(*site).is_some_and(|owner| stops(&owners[owner]));
            let passed = self.upstream(askers.iter().map(|&site| Node::Passed(site)));
            let sites: Vec<Site> = expressions(&passed).filter(is_stop).collect();
            for &site in &sites {
                let parts: Vec<Node> = self.arguments(site).chain([Node::Passed(site)]).collect();
                parts.into_iter().for_each(|part| self.edge(part, Node::Shown(name)));
            }
            for &site in askers.iter().filter(|_| !sites.is_empty()) {
                self.edge(Node::Shown(name), self.found(site));
            }
            exposed.extend(sites);
        }
        self.edges.len() > size
    }

    /// Applying `c.if f g` does not apply `f`. Only an operation that gives an object can be mistaken so.
    fn expose_applied(&self, exposed: &mut FxHashSet<Site>) {
        let gives_object =
            |site: &Site| self.elided(*site).is_some() && self.calls[site].operation.gives() != Gives::Data;
        let heads = self.calls.keys().map(|&site| Node::Head(site));
        exposed.extend(expressions(&self.upstream(heads)).filter(gives_object));

        let general = self.calls.iter().filter(|&(&site, call)| {
            call.operation == Operation::None && self.edges.contains(&(Node::Result(site), Node::Expr(site)))
        });
        let arguments = general.flat_map(|(&site, _)| self.arguments(site));
        let given = self.closure(arguments, |node, facts, waiting| match node {
            Node::Expr(site) if self.is_container(site) => {}
            _ => waiting.extend(&facts.previous),
        });
        let is_function = |value| matches!(value, Abstract::Copy(..)) && self.is_function(value);
        let functions = expressions(&given).filter(|&site| self.values(Node::Expr(site)).any(is_function));
        exposed.extend(functions.filter(gives_object));
    }

    /// Whether what the expression at `site` gives may hold objects that it has been given.
    fn is_container(&self, site: Site) -> bool {
        match self.calls.get(&site) {
            Some(call) => {
                call.operation.gives() == Gives::Whole
                    || self.elided(site).is_none()
                        && self.edges.contains(&(Node::Result(site), Node::Expr(site)))
            }
            None => matches!(self.module(site.0).exprs[site.1], Expr::Tuple(_)),
        }
    }

    /// Whether a dispatch may stop at an object that a pulled library makes for an operation of its own.
    fn sees_library(&self) -> bool {
        let hidden = self.sources.pulled_names();
        !hidden.is_empty()
            && self.calls.iter().any(|(&site, call)| {
                let is_hidden = |name| hidden.contains(name) && !self.sources.is_declared_by_data(name);
                call.name.is_some_and(|name| is_own_attribute(name) || is_hidden(name))
                    && self.values(Node::Passed(site)).any(|value| value == Abstract::Library)
            })
    }

    /// Exposes each object that may have effects and be copied as an argument of another, or as its element.
    fn expose_copied(&self, exposed: &mut FxHashSet<Site>, exposure: &mut Exposure) {
        let acting = self.acting();
        let mut copied: Vec<Node> = self.copied.iter().copied().collect();
        for (&site, call) in &self.calls {
            // An object of the library that has some of its arguments gets more.
            let is_named = call.name.is_none() && self.units[site.0].names.resolution(call.subject).is_some();
            let is_global = is_named && self.applied_global(site).is_some();
            if !is_global && self.values(Node::Head(site)).any(|value| value == Abstract::Library) {
                let heads = self.upstream([Node::Head(site)]);
                let partial =
                    expressions(&heads).filter(|&it| self.is_container(it) && self.calls.contains_key(&it));
                copied.extend(partial.flat_map(|it| self.arguments(it)));
            }
        }
        for (method, parts) in self.parts_of_receivers() {
            if parts.iter().any(|part| acting.contains(part)) {
                exposure.copying_methods.insert(method.into());
                copied.extend(parts);
            }
        }
        let copied = self.closure(copied, |node, facts, waiting| {
            waiting.extend(&facts.previous);
            let Node::Expr(site @ (unit, _)) = node else { return };
            waiting.extend(self.parameters(site).map(|attr| Node::Attr(unit, attr)));
            if self.calls.contains_key(&site) {
                waiting.extend(self.arguments(site));
                let made = self.values(node).filter_map(|it| Some(Node::Expr(it.formation()?.0)));
                waiting.extend(made);
            }
        });
        for site in expressions(&copied).filter(|&site| acting.contains(&Node::Expr(site))) {
            let own = self.calls.get(&site).and_then(|call| call.name.or(self.applied_global(site)));
            exposure.copied_names.insert(own.and_then(|id| id.rsplit('.').next()).unwrap_or_default().into());
            exposed.insert(site);
        }
    }

    /// What the container that is made at `site` is given to hold.
    fn parts(&self, site: Site) -> impl Iterator<Item = Node<'a>> + '_ {
        self.facts[&Node::Expr(site)].previous.iter().copied().filter(|part| !matches!(part, Node::Passed(_)))
    }

    /// The nodes whose objects may have effects. An element does not have those that it took to find its tuple.
    fn acting(&self) -> FxHashSet<Node<'a>> {
        let tuple = Kind::Tuple.id(self.sources.profile);
        let is_of_tuple = |name| {
            let mut members = self.sources.library_members(name).peekable();
            members.peek().is_some() && members.all(|id| id.rsplit_once('.').is_some_and(|it| it.0 == tuple))
        };
        let walks = self.calls.iter().filter(|(_, call)| call.name.is_some_and(is_of_tuple));
        let (mut walks, mut starts): (FxHashSet<Site>, _) =
            (walks.map(|it| *it.0).collect(), self.acting.clone());
        loop {
            let acting = self.closure(starts.clone(), |node, facts, waiting| {
                let spared = match node {
                    Node::Passed(site) if walks.contains(&site) => Some(Node::Pool(site)),
                    _ => None,
                };
                waiting
                    .extend(facts.next.iter().chain(&facts.dependents).filter(|&&next| Some(next) != spared))
            });
            let has_acting_part = |site: &Site| {
                acting.contains(&Node::Passed(*site))
                    && expressions(&self.upstream([Node::Passed(*site)]))
                        .any(|it| self.is_container(it) && self.parts(it).any(|part| acting.contains(&part)))
            };
            let found: Vec<Site> = walks.extract_if(has_acting_part).collect();
            if found.is_empty() {
                return acting;
            }
            starts.extend(found.into_iter().map(Node::Pool));
        }
    }

    /// Where a method from a package gets its receiver as its first argument, more arguments copy that.
    /// These are what the receivers of each such method may hold.
    fn parts_of_receivers(&self) -> FxHashMap<&'a str, Vec<Node<'a>>> {
        let mut receivers = FxHashMap::<&str, Vec<Node>>::default();
        let profile = self.sources.profile;
        if profile.follows(Rule::PackageMethods) && !profile.follows(Rule::MethodsGetParent) {
            for (&site, call) in self.calls.iter().filter(|(_, call)| !call.args.is_empty()) {
                if let Some(name) = call.name {
                    receivers.entry(name).or_default().push(Node::Passed(site));
                }
            }
        }
        for (&name, parts) in &mut receivers {
            if self.members.contains_key(name) {
                continue;
            }
            let owners: Vec<&str> =
                self.sources.library_members(name).filter_map(|id| Some(id.rsplit_once('.')?.0)).collect();
            let holds = |&site: &Site| match self.applied_global(site) {
                Some(id) if owners.contains(&id) => true,
                _ => owners.contains(&Kind::Tuple.id(profile)) && self.is_container(site),
            };
            let passed = if owners.is_empty() { FxHashSet::default() } else { self.upstream(parts.clone()) };
            *parts = expressions(&passed).filter(holds).flat_map(|site| self.parts(site)).collect();
        }
        receivers
    }
}

fn expressions<'n>(nodes: &'n FxHashSet<Node>) -> impl Iterator<Item = Site> + 'n {
    nodes.iter().filter_map(|node| if let Node::Expr(site) = *node { Some(site) } else { None })
}
