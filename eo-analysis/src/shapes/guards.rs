//! The code whose failure is expected: tests that must fail, and what `recovered` or `try` catches.

use eo_syntax::{AttrId, AttrKind, Expr, ExprId, Feature, Module};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::database::Db;
use crate::file::File;
use crate::names::{Names, Resolution};

/// Every expression of which nothing is reported.
pub(super) fn guarded(db: &dyn Db, file: File) -> FxHashSet<ExprId> {
    let (module, names) = (&**file.module(db), file.names(db));
    let by_name = file.dialect(db).version.has(Feature::ThrowsPrefix) && module.metas.iter().any(|meta| meta.head == "junit" || meta.head == "tests");
    let must_fail = module.attrs.values().filter(|attr| {
        matches!(attr.kind, AttrKind::Test { must_fail: true, .. }) || by_name && attr.owner == module.root && attr.name.starts_with("throws")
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
            && let Some(left) = uses.get_mut(&attr).filter(|_| module.attrs[attr].owner != module.root && module.attrs[attr].name != "@")
        {
            *left -= 1;
            pending.extend(module.attrs[attr].value().filter(|_| *left == 0));
        }
    }
    guarded
}

/// The arguments that this callee catches the failure of, or never looks at.
fn caught(module: &Module, names: &Names, head: ExprId, args: &[eo_syntax::Arg]) -> Vec<ExprId> {
    let name = match (names.resolution(head), &module.exprs[head]) {
        (Some(Resolution::Global(path) | Resolution::Unknown(path)), _) => path.strip_prefix("org.eolang.").unwrap_or(path),
        (Some(&Resolution::Attr { attr, .. }), _) if module.attrs[attr].owner == module.root => &module.attrs[attr].name,
        // The arm that a literal condition rules out.
        (None, Expr::Dispatch { receiver, name, .. }) if name == "if" && args.len() == 2 && args[0].binding.is_none() => {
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
