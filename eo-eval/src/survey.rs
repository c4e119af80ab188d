//! What a whole program can see of its objects, which tells the machine what it may leave out.

use eo_analysis::Resolution;
use eo_syntax::{Expr, ExprId, Name, Rule};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::sources::{Sources, Unit};

/// How far [`lacks`] follows names and arguments.
const DEPTH: u32 = 6;

#[derive(Default)]
pub(crate) struct Survey {
    /// Each name that the user's code has after a dot.
    taken: FxHashSet<Name>,
    /// For each name of a formation, the most free attributes that one of that name has.
    arities: FxHashMap<Name, usize>,
    /// Some code that can run takes `.@`, so every decoratee must stay where it is.
    pub takes_decoratees: bool,
    /// Some code that can run takes `.@` or `.^` of any object, or shows one with `as-phi`.
    pub looks_inside: bool,
    /// An object may be copied with arguments that can be dataized, whose effects then happen anew.
    pub copies: bool,
}

impl Survey {
    pub fn of(sources: &Sources) -> Survey {
        let mut survey = Survey { copies: sources.profile.follows(Rule::SharedObjects), ..Survey::default() };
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
        for module in sources.user_units().map(|unit| unit.module()) {
            for (attr, value) in module.attrs.values().filter_map(|attr| Some((attr, attr.value()?))) {
                let attrs = module.attrs_of(value).iter().map(|&attr| &module.attrs[attr]);
                let arity = survey.arities.entry(attr.name.clone()).or_default();
                *arity = attrs.filter(|attr| attr.is_free() && attr.name != "^").count().max(*arity);
            }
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
        let module = unit.module();
        match &module.exprs[expr] {
            Expr::Name(name) | Expr::Dispatch { name, .. } if name == "as-phi" => self.looks_inside = true,
            Expr::Dispatch { name, .. } if name == "@" => {
                (self.takes_decoratees, self.looks_inside) = (true, true)
            }
            Expr::Dispatch { receiver, name, .. } if name == "^" => {
                let goes_out = match &module.exprs[*receiver] {
                    Expr::Dispatch { name, .. } => name == "^",
                    receiver => matches!(receiver, Expr::This | Expr::Parent),
                };
                self.looks_inside |= !goes_out;
            }
            Expr::Apply { head, args } => {
                if let Expr::Name(name) | Expr::Dispatch { name, .. } = &module.exprs[*head] {
                    let is_partial = self.arities.get(name).is_some_and(|&arity| arity > args.len());
                    self.copies |= is_partial && lacks(unit, expr, DEPTH) != Some(1);
                }
            }
            _ => {}
        }
    }
}

/// Whether `expr` [lacks] an argument.
pub(crate) fn is_inert(unit: &Unit, expr: ExprId) -> bool {
    lacks(unit, expr, DEPTH) > Some(0)
}

/// How many arguments `expr` lacks, if it is a formation that has got none but literals and other
/// formations that lack some. None of those is ever replaced by a result.
fn lacks(unit: &Unit, expr: ExprId, depth: u32) -> Option<usize> {
    let (module, depth) = (unit.module(), depth.checked_sub(1)?);
    match (unit.names.resolution(expr), &module.exprs[expr]) {
        (Some(&Resolution::Attr { attr, .. }), _) => lacks(unit, module.attrs[attr].value()?, depth),
        (_, Expr::Formation(formation)) => {
            let attrs = formation.attrs.iter().map(|&attr| &module.attrs[attr]);
            Some(attrs.filter(|attr| attr.is_free() && attr.name != "^").count())
        }
        (_, Expr::Apply { head, args }) if args.len() <= 4 => {
            let is_harmless =
                |it| matches!(module.exprs[it], Expr::Data(_)) || lacks(unit, it, depth) > Some(0);
            lacks(unit, *head, depth)?
                .checked_sub(args.len())
                .filter(|_| args.iter().all(|arg| is_harmless(arg.value)))
        }
        _ => None,
    }
}
