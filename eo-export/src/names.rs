//! The calculus's words for the names in a file.

use eo_syntax::{AttrId, Expr, ExprId, Feature, Literal, Module, Parse};
use rustc_hash::FxHashMap;

pub(crate) struct Names<'a> {
    module: &'a Module,
    /// The formation around each formation.
    outer: FxHashMap<ExprId, ExprId>,
    declared: FxHashMap<(ExprId, &'a str), AttrId>,
    aliases: FxHashMap<&'a str, &'a str>,
    /// A number for each attribute that has no name.
    numbers: FxHashMap<AttrId, usize>,
    /// What `*` makes.
    pub tuple: &'static str,
}

impl<'a> Names<'a> {
    pub fn new(parse: &'a Parse) -> Self {
        let module = &parse.module;
        let mut outer = FxHashMap::default();
        let mut pending = vec![(module.root, module.root)];
        while let Some((id, scope)) = pending.pop() {
            let is_formation = module.formation(id).is_some();
            if is_formation && id != module.root {
                outer.insert(id, scope);
            }
            module.for_each_child(id, |child| pending.push((child, if is_formation { id } else { scope })));
        }
        let named = module.attrs.iter().filter(|(_, attr)| !attr.is_test());
        let nameless = module.attrs.iter().filter(|(_, attr)| attr.written_name().is_none());
        // The first of two aliases with one name wins.
        let aliases = module.metas.iter().rev().filter(|meta| meta.head == "alias").filter_map(|meta| {
            let path = meta.parts.last()?;
            Some((meta.parts.first()?.rsplit('.').next()?, path.strip_prefix("Q.").unwrap_or(path)))
        });
        Names {
            module,
            aliases: aliases.collect(),
            outer,
            declared: named
                .filter_map(|(id, attr)| Some(((attr.owner, attr.written_name()?.as_str()), id)))
                .collect(),
            numbers: nameless.map(|(id, _)| id).zip(1..).collect(),
            tuple: if parse.dialect.version.has(Feature::Varargs) { "array" } else { "tuple" },
        }
    }

    pub fn of(&self, id: AttrId) -> String {
        match self.module.attrs[id].written_name() {
            Some(name) => greek(name).to_owned(),
            None => format!("_{}", self.numbers[&id]),
        }
    }

    /// The attribute that a name or a picked reference means, seen from a formation.
    pub fn attribute(&self, id: ExprId, scope: ExprId) -> Option<AttrId> {
        match &self.module.exprs[id] {
            Expr::Name(name) => {
                self.outwards(scope).find_map(|scope| self.declared.get(&(scope, name)).copied())
            }
            Expr::Attr(attr) => Some(*attr),
            _ => None,
        }
    }

    /// `ξ.x`, `ρ.x`, `ρ.ρ.x` or `Φ.x`.
    pub fn locator(&self, id: AttrId, scope: ExprId) -> String {
        let owner = self.module.attrs[id].owner;
        let start = match self.outwards(scope).take_while(|&open| open != owner).count() {
            _ if owner == self.module.root => "Φ.".to_owned(),
            0 => "ξ.".to_owned(),
            up => "ρ.".repeat(up),
        };
        start + &self.of(id)
    }

    /// The path from `Φ` that an alias stands for.
    pub fn alias(&self, name: &str) -> Option<&str> {
        self.aliases.get(name).copied()
    }

    fn outwards(&self, scope: ExprId) -> impl Iterator<Item = ExprId> {
        std::iter::successors(Some(scope), |scope| self.outer.get(scope).copied())
    }
}

pub(crate) fn greek(name: &str) -> &str {
    match name {
        "@" => "φ",
        "^" => "ρ",
        "&" => "σ",
        "<" => "ν",
        "$" => "ξ",
        _ => name,
    }
}

/// The symbol of an expression that is one fixed word.
pub(crate) fn symbol(expr: &Expr) -> &'static str {
    match expr {
        Expr::This => "ξ",
        Expr::Parent => "ρ",
        Expr::Home => "σ",
        Expr::Root => "Φ",
        Expr::Eolang => "Φ.org.eolang",
        Expr::Bottom => "⊥",
        _ => "?",
    }
}

pub(crate) fn data(literal: &Literal, has_integers: bool) -> String {
    match literal {
        Literal::Float(bits) if has_integers => eo_fmt::java_double(f64::from_bits(*bits)),
        Literal::Bool(value) => value.to_string().to_uppercase(),
        Literal::Char(value) => format!("{value:?}"),
        Literal::Regex(text) => text.to_string(),
        _ => eo_fmt::literal_text(literal),
    }
}
