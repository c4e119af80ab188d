//! Where a fault counts for less: in a branch, in a test, or where failure is expected.

use eo_syntax::{AttrId, AttrKind, Expr, ExprId, Feature, Module};
use rustc_hash::{FxHashMap, FxHashSet};

use super::engine::{Engine, HOME};
use crate::database::Db;
use crate::file::File;
use crate::names::{Names, Resolution};

#[derive(Default)]
pub(super) struct Guards {
    /// The expressions of which nothing is reported.
    pub expected: FxHashSet<ExprId>,
    /// Those that run on only some paths: the arms of `if` and their kin.
    pub conditional: FxHashSet<ExprId>,
}

impl Guards {
    pub fn new(db: &dyn Db, file: File) -> Guards {
        Guards { expected: expected(db, file), conditional: conditional(file.module(db), file.names(db)) }
    }
}

fn conditional(module: &Module, names: &Names) -> FxHashSet<ExprId> {
    let mut pending = Vec::new();
    for expr in module.exprs.values() {
        let Expr::Apply { head, args } = expr else { continue };
        let chooses = match (names.resolution(*head), &module.exprs[*head]) {
            (Some(Resolution::Global(path)), _) => ["switch", "org.eolang.switch"].contains(&path.as_str()),
            (None, Expr::Dispatch { name, .. }) => ["if", "and", "or"].contains(&name.as_str()),
            _ => false,
        };
        pending.extend(args.iter().filter(|_| chooses).map(|arg| arg.value));
    }
    let mut found = FxHashSet::default();
    while let Some(id) = pending.pop() {
        if found.insert(id) {
            module.for_each_child(id, |child| pending.push(child));
        }
    }
    found
}

fn expected(db: &dyn Db, file: File) -> FxHashSet<ExprId> {
    let (module, names) = (&**file.module(db), file.names(db));
    let by_name = file.dialect(db).version.has(Feature::ThrowsPrefix) && is_test_file(module);
    let must_fail = module.attrs.values().filter(|attr| {
        matches!(attr.kind, AttrKind::Test { must_fail: true, .. })
            || by_name && attr.owner == module.root && attr.name.starts_with("throws")
    });
    let mut pending: Vec<ExprId> = must_fail.filter_map(|attr| attr.value()).collect();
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
    pub fn new(db: &'db dyn Db, file: File) -> Tested<'db> {
        let module = &**file.module(db);
        let whole_file = is_test_file(module);
        let tests =
            module.attrs.values().filter(|attr| attr.is_test() || whole_file && attr.owner == module.root);
        Tested { module, names: file.names(db), roots: tests.filter_map(|attr| attr.value()).collect() }
    }

    pub fn contains(&self, expr: ExprId) -> bool {
        !self.roots.is_empty() && self.names.scopes(expr).any(|scope| self.roots.contains(&scope))
    }

    /// Whether the expression is in a formation that its test only stores, and never gives arguments.
    pub fn never_applies(&self, engine: &Engine<'_>, expr: ExprId) -> bool {
        let Some(scope) = self.names.scope(expr).filter(|&scope| self.contains(scope)) else { return false };
        let Some(attr) = engine
            .generic(scope)
            .map(|object| engine.layout(object))
            .filter(|layout| layout.free > 0)
            .and_then(|layout| layout.attr)
        else {
            return false;
        };
        let is_use = |id: ExprId| matches!(self.names.resolution(id), Some(&Resolution::Attr { attr: used, .. }) if used == attr);
        let uses = self.module.exprs.iter().filter(|&(id, _)| is_use(id)).count();
        let items = self
            .module
            .exprs
            .values()
            .flat_map(|expr| if let Expr::Tuple(items) = expr { &items[..] } else { &[] });
        uses > 0
            && uses == items.filter(|item| is_use(item.value)).count()
            && !engine.shapes.was_applied(HOME, scope)
    }
}

fn is_test_file(module: &Module) -> bool {
    module.metas.iter().any(|meta| meta.head == "junit" || meta.head == "tests")
}

/// The arguments that this callee catches the failure of, or never looks at.
fn caught(module: &Module, names: &Names, head: ExprId, args: &[eo_syntax::Arg]) -> Vec<ExprId> {
    let name = match (names.resolution(head), &module.exprs[head]) {
        (Some(Resolution::Global(path) | Resolution::Unknown(path)), _) => {
            path.strip_prefix("org.eolang.").unwrap_or(path)
        }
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
