//! Where a fault counts for less: in a branch, in a test, or where failure is expected.

use std::sync::Arc;

use eo_syntax::{AttrId, AttrKind, Expr, ExprId, Feature, Module};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::database::Db;
use crate::file::{File, Source};
use crate::globals::in_library;
use crate::names::{Names, Resolution, named_attribute};

/// How many expressions around a dispatch, and inside a condition, are looked at. It keeps the work linear.
const NEAR: usize = 64;

#[derive(Default, PartialEq, Eq)]
pub(super) struct Guards {
    /// The expressions of which nothing is reported.
    pub expected: FxHashSet<ExprId>,
    /// The values of the tests that must fail.
    pub failing: FxHashSet<ExprId>,
    /// Those that run on only some paths: the arms of `if` and their kin.
    pub conditional: FxHashSet<ExprId>,
    /// The dispatches among those whose path may well depend on what kind of object the receiver is.
    pub discerning: FxHashSet<ExprId>,
}

#[salsa::tracked]
pub(super) fn guards(db: &dyn Db, source: Source) -> Arc<Guards> {
    let (module, names) = (&**File(source).module(db), File(source).names(db));
    let forks = forks(module, names);
    let conditional = inside(module, forks.iter().flat_map(|fork| &fork.arms).copied()).collect();
    let discerning = discerning(module, names, &forks, &conditional);
    let failing = failing(db, File(source));
    Arc::new(Guards { expected: expected(module, names, &failing), failing, conditional, discerning })
}

impl Guards {
    /// A number that differs for each way in which an expression is guarded.
    pub fn of(&self, expr: ExprId) -> u8 {
        let sets = [&self.expected, &self.conditional, &self.discerning];
        sets.into_iter().fold(0, |bits, set| bits << 1 | u8::from(set.contains(&expr)))
    }
}

/// An `if` or one of its kin.
struct Fork {
    condition: Option<ExprId>,
    arms: Vec<ExprId>,
}

fn forks(module: &Module, names: &Names) -> Vec<Fork> {
    let fork = |expr: &Expr| {
        let Expr::Apply { head, args } = expr else { return None };
        let arms = || args.iter().map(|arg| arg.value).collect();
        match (names.resolution(*head), &module.exprs[*head]) {
            (Some(Resolution::Global(path)), _) if in_library(path) == "switch" => {
                Some(Fork { condition: None, arms: arms() })
            }
            (None, Expr::Dispatch { receiver, name, .. }) if ["if", "and", "or"].contains(&name.as_str()) => {
                Some(Fork { condition: Some(*receiver), arms: arms() })
            }
            _ => None,
        }
    };
    module.exprs.values().filter_map(fork).collect()
}

/// A list ends in an object that has no `next`, and the code that walks it asks before it takes that:
/// `a.empty.if 0 a.next`. So these are the dispatches in an arm, on a name that the condition around it
/// takes an attribute of, or on a free attribute of a formation that calls itself.
fn discerning(module: &Module, names: &Names, forks: &[Fork], arms: &FxHashSet<ExprId>) -> FxHashSet<ExprId> {
    let named = |id: ExprId| named_attribute(module, names, id);
    let asked = |id: ExprId| match module.exprs[id] {
        Expr::Dispatch { receiver, .. } => named(receiver),
        _ => None,
    };
    let calls_itself = |id: ExprId| {
        named(id)
            .and_then(|attr| module.attrs[attr].value())
            .filter(|&it| names.scopes(id).take(NEAR).any(|scope| scope == it))
    };
    let recursive: FxHashSet<ExprId> = module.exprs.iter().filter_map(|(id, _)| calls_itself(id)).collect();
    let mut conditions: FxHashMap<ExprId, ExprId> = FxHashMap::default();
    for fork in forks {
        conditions.extend(fork.arms.iter().filter_map(|&arm| Some((arm, fork.condition?))));
    }
    let mut parents = FxHashMap::default();
    for &id in arms {
        module.for_each_child(id, |child| _ = parents.insert(child, id));
    }
    let mut questions: FxHashMap<ExprId, FxHashSet<AttrId>> = FxHashMap::default();
    let mut is_discerning = |id: ExprId, attr: AttrId| {
        let around = std::iter::successors(Some(id), |it| parents.get(it).copied()).take(NEAR);
        module.attrs[attr].is_free() && recursive.contains(&module.attrs[attr].owner)
            || around.filter_map(|it| conditions.get(&it)).any(|&condition| {
                let all = || inside(module, [condition]).take(NEAR).filter_map(asked).collect();
                questions.entry(condition).or_insert_with(all).contains(&attr)
            })
    };
    arms.iter().copied().filter(|&id| asked(id).is_some_and(|attr| is_discerning(id, attr))).collect()
}

/// The `roots`, and all the expressions in them.
pub(super) fn inside(
    module: &Module,
    roots: impl IntoIterator<Item = ExprId>,
) -> impl Iterator<Item = ExprId> {
    let (mut pending, mut found) = (Vec::from_iter(roots), FxHashSet::default());
    std::iter::from_fn(move || {
        let id = std::iter::from_fn(|| pending.pop()).find(|&id| found.insert(id))?;
        module.for_each_child(id, |child| pending.push(child));
        Some(id)
    })
}

fn failing(db: &dyn Db, file: File) -> FxHashSet<ExprId> {
    let module = file.module(db);
    let by_name = file.dialect(db).version.has(Feature::ThrowsPrefix) && is_test_file(module);
    let must_fail = module.attrs.values().filter(|attr| {
        matches!(attr.kind, AttrKind::Test { must_fail: true, .. })
            || by_name && attr.name.starts_with("throws")
    });
    must_fail.filter_map(|attr| attr.value()).collect()
}

fn expected(module: &Module, names: &Names, failing: &FxHashSet<ExprId>) -> FxHashSet<ExprId> {
    let mut pending: Vec<ExprId> = failing.iter().copied().collect();
    let mut uses: FxHashMap<AttrId, usize> = FxHashMap::default();
    for (id, expr) in module.exprs.iter() {
        match expr {
            Expr::Apply { head, args } => pending.extend(caught(module, names, *head, args)),
            Expr::Dispatch { receiver, fragile: true, .. } => pending.push(*receiver),
            _ => {}
        }
        if let Some(&Resolution::Attr { attr, .. }) = names.resolution(id) {
            *uses.entry(attr).or_default() += 1;
        }
    }
    let mut guarded = FxHashSet::default();
    while let Some(id) = pending.pop() {
        if !guarded.insert(id) {
            continue;
        }
        module.for_each_child(id, |child| pending.push(child));
        // So is an attribute that only such code uses.
        if let Some(&Resolution::Attr { attr, .. }) = names.resolution(id)
            && let Some(left) = uses
                .get_mut(&attr)
                .filter(|_| module.attrs[attr].owner != module.root && module.attrs[attr].name != "@")
        {
            *left -= 1;
            pending.extend(module.attrs[attr].value().filter(|_| *left == 0));
        }
    }
    guarded
}

/// The code inside tests. A test has no caller and no input, so it takes one path alone, and
/// running it tells more than a guess at the others would.
pub(super) struct Tested<'db> {
    module: &'db Module,
    names: &'db Names,
    roots: FxHashSet<ExprId>,
}

impl<'db> Tested<'db> {
    pub fn new(module: &'db Module, names: &'db Names) -> Tested<'db> {
        let whole_file = is_test_file(module);
        let tests =
            module.attrs.values().filter(|attr| attr.is_test() || whole_file && attr.owner == module.root);
        Tested { module, names, roots: tests.filter_map(|attr| attr.value()).collect() }
    }

    pub fn contains(&self, expr: ExprId) -> bool {
        !self.roots.is_empty() && self.names.scopes(expr).any(|scope| self.roots.contains(&scope))
    }

    /// The formations of tests that take arguments, but are only ever put into tuples.
    pub fn only_stored(&self) -> FxHashSet<ExprId> {
        let used = |id: ExprId| match self.names.resolution(id) {
            Some(&Resolution::Attr { attr, .. }) => self.module.attrs[attr].value(),
            _ => None,
        };
        let tuples = self.module.exprs.values().filter(|_| !self.roots.is_empty());
        let items: FxHashSet<ExprId> = tuples
            .flat_map(|expr| if let Expr::Tuple(items) = expr { &items[..] } else { &[] })
            .map(|item| item.value)
            .collect();
        let takes_arguments = |id: ExprId| {
            self.module.attrs_of(id).first().is_some_and(|&attr| self.module.attrs[attr].is_free())
        };
        let mut stored: FxHashSet<ExprId> = items
            .iter()
            .filter_map(|&item| used(item))
            .filter(|&id| takes_arguments(id) && self.contains(id))
            .collect();
        for (id, _) in self.module.exprs.iter().filter(|(id, _)| !items.contains(id)) {
            used(id).map(|formation| stored.remove(&formation));
        }
        stored
    }
}

pub(super) fn is_test_file(module: &Module) -> bool {
    module.metas.iter().any(|meta| meta.head == "junit" || meta.head == "tests")
}

/// The arguments that this callee catches the failure of, or never looks at.
fn caught(module: &Module, names: &Names, head: ExprId, args: &[eo_syntax::Arg]) -> Vec<ExprId> {
    let name = match (names.resolution(head), &module.exprs[head]) {
        (Some(Resolution::Global(path) | Resolution::Unknown(path)), _) => in_library(path),
        (Some(&Resolution::Attr { attr, .. }), _) if module.attrs[attr].owner == module.root => {
            &module.attrs[attr].name
        }
        // The arm that a literal condition rules out.
        (None, Expr::Dispatch { receiver, name, .. })
            if name == "if" && args.len() == 2 && args[0].binding.is_none() =>
        {
            let holds = match (&module.exprs[*receiver], names.resolution(*receiver)) {
                (Expr::Data(eo_syntax::Literal::Bool(holds)), _) => Some(*holds),
                (_, Some(Resolution::Global(path))) => path.parse().ok(),
                _ => None,
            };
            return holds.map(|holds| args[usize::from(holds)].value).into_iter().collect();
        }
        _ => "",
    };
    let bound = args.iter().any(|arg| arg.binding.is_some());
    let count = match name {
        "nop" => args.len(),
        "recovered" | "try" if bound => args.len(),
        "recovered" | "try" => 1,
        _ => 0,
    };
    args[..count].iter().map(|arg| arg.value).collect()
}
