//! Whether two files of current EO mean the same, whatever their layout.
//!
//! The canonical layout reorders attributes, shortens paths and moves private (`>>`) attributes to
//! where they are used. So each file becomes a graph, in which a use of a private attribute is an
//! edge to its value, and the two graphs are walked side by side. Formations and constants must
//! pair off one to one, and private attributes that nothing uses must be there too.

use eo_syntax::{Annotation, Binding, ExprId, Literal, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::objects::{Head, LabelKind, Object, Path, Program, Root, Step};

pub(crate) fn same_meaning(left: &Program, right: &Program) -> bool {
    let graphs = [Graph::new(left), Graph::new(right)];
    let mut walk =
        Walk { graphs: &graphs, pairs: Vec::new(), seen: FxHashSet::default(), partners: Default::default() };
    // An alias has no meaning beyond the paths that are already spelled out.
    let [before, after] =
        [left, right].map(|program| program.metas.iter().filter(|meta| meta.head != "alias"));
    before.eq(after) && walk.agree([graphs[0].top, graphs[1].top]) && walk.unused_agree()
}

type TermId = usize;

/// A node without its edges.
#[derive(PartialEq)]
enum Kind {
    /// Its edges are the values of `bound`.
    Formation {
        free: Vec<(Option<Name>, Option<Annotation>, bool)>,
        bound: Vec<(LabelKind, Name)>,
        atom: Option<Name>,
    },
    /// The enclosing formation that its edge leads to.
    Scope,
    /// A private free attribute, by its position.
    Free(usize),
    /// A private attribute: it stands for what its edge leads to.
    Private,
    Global,
    Bottom,
    Bytes(Vec<u8>),
    Dispatch(Step),
    Apply(Vec<Binding>),
}

struct Term {
    kind: Kind,
    edges: Vec<TermId>,
    /// A copy of it would be another object.
    unique: bool,
    /// A formation's private attributes.
    private: Vec<TermId>,
}

#[derive(Default)]
struct Graph {
    terms: Vec<Term>,
    top: TermId,
    scopes: FxHashMap<ExprId, TermId>,
    privates: FxHashMap<Name, TermId>,
    handles: FxHashMap<Name, Name>,
    /// The private attributes that something outside them refers to.
    used: FxHashSet<TermId>,
    /// The private attributes being added.
    open: FxHashSet<TermId>,
}

impl Graph {
    fn new(program: &Program) -> Self {
        let mut graph = Graph::default();
        graph.top = graph.formation(None, None, &program.objects);
        graph
    }

    fn add(&mut self, kind: Kind, edges: Vec<TermId>) -> TermId {
        self.terms.push(Term { kind, edges, unique: false, private: Vec::new() });
        self.terms.len() - 1
    }

    fn formation(&mut self, scope: Option<ExprId>, atom: Option<Name>, attrs: &[Object]) -> TermId {
        let id = self.add(Kind::Global, Vec::new());
        self.scopes.extend(scope.map(|scope| (scope, id)));
        let (mut free, mut public, mut private) = (Vec::new(), Vec::new(), Vec::new());
        for attr in attrs {
            let Some(label) = &attr.label else { continue };
            if attr.is_private() {
                let term = if attr.is_free() {
                    let scope = self.add(Kind::Scope, vec![id]);
                    self.add(Kind::Free(free.len()), vec![scope])
                } else {
                    private.push((self.add(Kind::Private, Vec::new()), attr));
                    self.terms.len() - 1
                };
                self.privates.insert(label.name.clone(), term);
                let handle = &attr.constant_value().unwrap_or(attr).handle;
                self.handles.extend(handle.clone().map(|handle| (label.name.clone(), handle)));
            }
            match &attr.head {
                Head::Free(annotation) => {
                    let name = Some(label.name.clone()).filter(|_| !attr.is_private());
                    free.push((name, annotation.clone(), attr.receiver));
                }
                _ if attr.is_private() => {}
                _ => public.push(((label.kind, label.name.clone()), attr)),
            }
        }
        public.sort_by(|left, right| left.0.cmp(&right.0));
        // In this order the first guess at a partner is nearly always right.
        private.sort_by_key(|(_, attr)| attr.name().and_then(|name| self.handles.get(name)).cloned());
        let edges = public.iter().map(|(_, attr)| self.term(attr)).collect();
        for &(term, attr) in &private {
            self.open.insert(term);
            self.terms[term].edges = vec![self.term(attr)];
            self.open.remove(&term);
        }
        let kind = Kind::Formation { free, bound: public.into_iter().map(|(name, _)| name).collect(), atom };
        self.terms[id] =
            Term { kind, edges, unique: true, private: private.iter().map(|attr| attr.0).collect() };
        id
    }

    fn term(&mut self, object: &Object) -> TermId {
        if let Some(bytes) = object.literal_bytes() {
            return self.add(Kind::Bytes(bytes), Vec::new());
        }
        let mut args = object.children.as_slice();
        let head = match &object.head {
            Head::Formation { scope, atom } => return self.formation(Some(*scope), atom.clone(), args),
            Head::Tuple => return self.tuple(args),
            Head::Free(_) => self.add(Kind::Bottom, Vec::new()),
            Head::Path(path) => self.path(path),
            Head::Data(literal) => self.data(literal),
            Head::Dispatch(step) => {
                let receiver = self.term(&args[0]);
                args = &args[1..];
                let term = self.add(Kind::Dispatch(step.clone()), vec![receiver]);
                self.terms[term].unique = object.constant_value().is_some();
                term
            }
        };
        let args: Vec<_> = args.iter().map(|arg| (arg.binding.clone(), self.term(arg))).collect();
        self.apply(head, args)
    }

    fn apply(&mut self, head: TermId, args: Vec<(Option<Binding>, TermId)>) -> TermId {
        if args.is_empty() {
            return head;
        }
        let edges = std::iter::once(head).chain(args.iter().map(|arg| arg.1)).collect();
        let bindings =
            args.into_iter().zip(0..).map(|(arg, index)| arg.0.unwrap_or(Binding::Position(index)));
        self.add(Kind::Apply(bindings.collect()), edges)
    }

    fn path(&mut self, path: &Path) -> TermId {
        let mut steps = path.steps.as_slice();
        let private =
            steps.first().filter(|step| !step.fragile).and_then(|step| self.privates.get(&step.name));
        let mut term = match (path.root, private) {
            (Root::Scope(_), Some(&private)) => {
                steps = &steps[1..];
                if !self.open.contains(&private) {
                    self.used.insert(private);
                }
                private
            }
            (Root::Scope(scope), None) => {
                let formation = self.scopes.get(&scope).copied().unwrap_or(0);
                self.add(Kind::Scope, vec![formation])
            }
            (Root::Global, _) => self.add(Kind::Global, Vec::new()),
            (Root::Bottom, _) => self.add(Kind::Bottom, Vec::new()),
        };
        for step in steps {
            let name = match self.handles.get(&step.name) {
                Some(handle) => format!(">> {handle}").into(),
                None => step.name.clone(),
            };
            term = self.add(Kind::Dispatch(Step { name, fragile: step.fragile }), vec![term]);
        }
        term
    }

    fn global(&mut self, names: &[&str]) -> TermId {
        self.path(&Path { root: Root::Global, steps: names.iter().copied().map(Step::plain).collect() })
    }

    fn data(&mut self, literal: &Literal) -> TermId {
        let bytes = self.add(Kind::Bytes(literal.bytes()), Vec::new());
        let object = match literal {
            Literal::Bytes(_) => return bytes,
            Literal::String(_) => self.global(&["string"]),
            _ => self.global(&["number"]),
        };
        self.apply(object, vec![(None, bytes)])
    }

    fn tuple(&mut self, items: &[Object]) -> TermId {
        let (mut term, tuple) = (self.global(&["tuple", "empty"]), self.global(&["tuple"]));
        let in_order =
            items.iter().zip(0..).all(|(item, index)| item.binding == Some(Binding::Position(index)));
        for (item, length) in items.iter().zip(1u32..) {
            let length = self.data(&Literal::Float(f64::from(length).to_bits()));
            let item = (item.binding.clone().filter(|_| !in_order), self.term(item));
            term = self.apply(tuple, vec![(None, term), item, (None, length)]);
        }
        term
    }
}

struct Walk<'a> {
    graphs: &'a [Graph; 2],
    /// The pairs found equal, in order, so that a failed guess can be taken back.
    pairs: Vec<[TermId; 2]>,
    seen: FxHashSet<[TermId; 2]>,
    /// For each side, the first term of the other that each term was paired with.
    partners: [FxHashMap<TermId, TermId>; 2],
}

impl Walk<'_> {
    fn agree(&mut self, start: [TermId; 2]) -> bool {
        let mut pending = vec![start];
        while let Some(pair) = pending.pop() {
            let [left, right] = [0, 1].map(|side| self.value(side, pair[side]));
            if self.seen.contains(&[left, right]) {
                continue;
            }
            let terms = [&self.graphs[0].terms[left], &self.graphs[1].terms[right]];
            let repeated = self.partners[0].contains_key(&left) || self.partners[1].contains_key(&right);
            if terms[0].kind != terms[1].kind || repeated && (terms[0].unique || terms[1].unique) {
                return false;
            }
            self.seen.insert([left, right]);
            self.pairs.push([left, right]);
            self.partners[0].entry(left).or_insert(right);
            self.partners[1].entry(right).or_insert(left);
            pending.extend(terms[0].edges.iter().zip(&terms[1].edges).map(|(&left, &right)| [left, right]));
        }
        true
    }

    /// What a term stands for. Private attributes that only name each other stand for themselves.
    fn value(&self, side: usize, id: TermId) -> TermId {
        let terms = &self.graphs[side].terms;
        let chain = std::iter::successors(Some(id), |&id| terms[id].edges.first().copied());
        chain.take(terms.len()).find(|&id| terms[id].kind != Kind::Private).unwrap_or(id)
    }

    fn is_paired(&self, side: usize, id: TermId) -> bool {
        self.partners[side].contains_key(&self.value(side, id))
    }

    /// Pairs off the private attributes that the walk has not reached: first those that nothing
    /// uses, which reach most others, and then those that only use each other.
    fn unused_agree(&mut self) -> bool {
        let (mut unused_done, mut used_done) = (0, 0);
        while used_done < self.pairs.len() {
            let used = unused_done == self.pairs.len();
            let pair = self.pairs[if used { used_done } else { unused_done }];
            let [left, mut right] = [0, 1].map(|side| {
                let graph = &self.graphs[side];
                let private = graph.terms[pair[side]].private.iter().copied();
                private.filter(|id| graph.used.contains(id) == used).collect::<Vec<_>>()
            });
            if !used {
                for id in left {
                    let Some(index) = right.iter().position(|&other| self.guess([id, other])) else {
                        return false;
                    };
                    right.remove(index);
                }
                unused_done += 1;
                if !right.is_empty() {
                    return false;
                }
            } else {
                right.retain(|&id| !self.is_paired(1, id));
                let left: Vec<TermId> = left.into_iter().filter(|&id| !self.is_paired(0, id)).collect();
                let progress = left.iter().any(|&id| right.iter().any(|&other| self.guess([id, other])));
                used_done += usize::from(!progress);
            }
        }
        (0..2).all(|side| {
            self.graphs[side].terms.iter().flat_map(|term| &term.private).all(|&id| self.is_paired(side, id))
        })
    }

    fn guess(&mut self, pair: [TermId; 2]) -> bool {
        let mark = self.pairs.len();
        let agreed = self.agree(pair);
        while !agreed && let Some(pair) = self.pairs.get(mark..).and_then(<[_]>::last).copied() {
            self.pairs.pop();
            self.seen.remove(&pair);
            for side in 0..2 {
                if self.partners[side].get(&pair[side]) == Some(&pair[1 - side]) {
                    self.partners[side].remove(&pair[side]);
                }
            }
        }
        agreed
    }
}
