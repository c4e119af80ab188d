//! What a whole program can see of its objects, which tells the machine what it may leave out.

use eo_syntax::{Expr, ExprId, Name};
use rustc_hash::FxHashSet;

use crate::sources::{Sources, Unit};

#[derive(Default)]
pub(crate) struct Survey {
    /// Each name that the user's code has after a dot.
    taken: FxHashSet<Name>,
    /// Some code that can run takes `.@`, so every decoratee must stay where it is.
    pub takes_decoratees: bool,
    /// Some code that can run takes `.@` or `.^` of any object.
    pub looks_inside: bool,
}

impl Survey {
    pub fn of(sources: &Sources) -> Survey {
        let mut survey = Survey::default();
        let mut named = FxHashSet::default();
        for expr in sources.user_units().flat_map(|unit| unit.module().exprs.values()) {
            match expr {
                Expr::Dispatch { name, .. } => drop(survey.taken.insert(name.clone())),
                Expr::Name(name) => drop(named.insert(name)),
                _ => {}
            }
        }
        // `.~0` may take any attribute.
        if survey.taken.iter().any(|name| name.starts_with('~')) {
            let attrs = sources.user_units().flat_map(|unit| unit.module().attrs.values());
            survey.taken.extend(attrs.map(|attr| attr.name.clone()));
            (survey.takes_decoratees, survey.looks_inside) = (true, true);
        }
        for unit in sources.user_units() {
            let mut waiting = vec![unit.module().root];
            while let Some(expr) = waiting.pop() {
                survey.note(unit, expr);
                let module = unit.module();
                if module.formation(expr).is_none() {
                    module.for_each_child(expr, |child| waiting.push(child));
                }
                let attrs = module.attrs_of(expr).iter().map(|&attr| &module.attrs[attr]);
                let can_run = attrs.filter(|attr| {
                    let is_used =
                        |name: &Name| name == "@" || named.contains(name) || survey.takes(sources, name);
                    expr == module.root || attr.is_test() || attr.written_name().is_none_or(is_used)
                });
                waiting.extend(can_run.filter_map(|attr| attr.value()));
            }
        }
        survey
    }

    pub fn user_takes(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    /// Whether the program, or the library for it, may take an attribute of that name from an object.
    pub fn takes(&self, sources: &Sources, name: &str) -> bool {
        self.taken.contains(name) || sources.library_takes(name)
    }

    fn note(&mut self, unit: &Unit, expr: ExprId) {
        if let Expr::Dispatch { name, .. } = &unit.module().exprs[expr] {
            self.takes_decoratees |= name == "@";
            self.looks_inside |= name == "@" || name == "^" && !unit.is_around(expr);
        }
    }
}
