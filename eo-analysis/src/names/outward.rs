//! `$`, `^`, `&` and chains of them, which lead to a formation around the expression.

use eo_syntax::{AttrId, Expr, ExprId, Module, Names, Resolution};

/// How many steps of each kind a chain takes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Outward {
    pub parents: usize,
    pub homes: usize,
}

impl Outward {
    pub fn of(module: &Module, mut id: ExprId) -> Option<Outward> {
        let mut steps = Outward::default();
        loop {
            let (sign, receiver) = match &module.exprs[id] {
                Expr::This => return Some(steps),
                Expr::Parent => ("^", None),
                Expr::Home => ("&", None),
                Expr::Dispatch { receiver, name, .. } => (name.as_str(), Some(*receiver)),
                _ => return None,
            };
            match sign {
                "^" => steps.parents += 1,
                "&" => steps.homes += 1,
                _ => return None,
            }
            let Some(receiver) = receiver else { return Some(steps) };
            id = receiver;
        }
    }

    /// How many formations out it leads.
    pub fn levels(self) -> usize {
        self.parents + self.homes
    }
}

/// The attribute of a formation around it that an expression names: `x`, `$.x` or `^.^.x`.
pub(crate) fn named_attribute(module: &Module, names: &Names, id: ExprId) -> Option<AttrId> {
    match (names.resolution(id), &module.exprs[id]) {
        (Some(&Resolution::Attr { attr, .. }), _) => Some(attr),
        (None, Expr::Dispatch { receiver, name, .. }) => {
            let formation = names.scopes(id).nth(Outward::of(module, *receiver)?.levels())?;
            // A look through the attributes of a huge formation for each dot would take quadratic time.
            module
                .attrs_of(formation)
                .iter()
                .take(256)
                .copied()
                .find(|&attr| module.attrs[attr].name == *name)
        }
        _ => None,
    }
}
