//! The calculus's words for the names in a file.

use eo_syntax::{AttrId, Expr, ExprId, Feature, Literal, Module, Names, Parse, Resolution};
use rustc_hash::FxHashMap;

pub(crate) struct Words<'a> {
    module: &'a Module,
    names: &'a Names,
    /// A number for each attribute that has no name.
    numbers: FxHashMap<AttrId, usize>,
    /// What `*` makes.
    pub tuple: &'static str,
}

impl<'a> Words<'a> {
    pub fn new(parse: &'a Parse, names: &'a Names) -> Self {
        let module = &parse.module;
        let nameless = module.attrs.iter().filter(|(_, attr)| attr.written_name().is_none());
        Words {
            module,
            names,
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

    /// The attribute that a name or a picked reference means.
    pub fn attribute(&self, id: ExprId) -> Option<AttrId> {
        match (&self.module.exprs[id], self.names.resolution(id)?) {
            (Expr::Name(_) | Expr::Attr(_), &Resolution::Attr { attr, .. }) => Some(attr),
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

    /// The path from `Φ` of a plain name that an alias or the file's package gives its meaning.
    pub fn imported(&self, id: ExprId) -> Option<&str> {
        let (Expr::Name(name), Resolution::Global(path) | Resolution::Unknown(path)) =
            (&self.module.exprs[id], self.names.resolution(id)?)
        else {
            return None;
        };
        (self.names.alias(name).is_some() || *path != self.names.plain_path(name, &eo_syntax::Alone))
            .then_some(path)
    }

    fn outwards(&self, scope: ExprId) -> impl Iterator<Item = ExprId> {
        std::iter::successors(Some(scope), |scope| self.names.scope(*scope))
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
