//! φ-calculus as objectionary/phino reads it: one closed formation, with every name a path from `ξ` or `Φ`.

use std::fmt;

use eo_fmt::dashed_hex;
use eo_syntax::{
    Arg, AttrId, AttrKind, Binding, Expr, ExprId, Feature, Literal, Names, Parse, Resolution, TextRange,
};

use super::Term;
use crate::STACK;

/// Each element of a tuple nests one deeper.
const LONGEST_TUPLE: usize = eo_syntax::MAX_NESTING;

/// Something in a file that phino's grammar has no form for.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct NoPhino {
    pub range: TextRange,
    what: &'static str,
}

impl fmt::Display for NoPhino {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the notation of phino has no form for {}", self.what)
    }
}

impl std::error::Error for NoPhino {}

type Result<T> = std::result::Result<T, NoPhino>;

pub(crate) fn phino(parse: &Parse, names: &Names) -> Result<String> {
    let builder = Builder { parse, names };
    stacker::grow(STACK, || {
        let objects = parse.module.objects().iter().map(|&id| builder.attribute(id, ""));
        let mut bindings = objects.collect::<Result<Vec<Term>>>()?;
        for package in parse.module.package().iter().flat_map(|path| path.rsplit('.')) {
            bindings.push(word("λ ⤍ Package"));
            bindings = vec![word(format!("{package} ↦ ")).list(["⟦", "⟧"], bindings, true)];
        }
        let mut out = String::new();
        Term::default().list(["⟦", "⟧"], bindings, true).write(0, &mut out);
        Ok(out + "\n")
    })
}

fn word(text: impl Into<String>) -> Term {
    Term::default().text(text)
}

fn call(head: Term, args: Vec<Term>) -> Term {
    head.list(["(", ")"], args, false)
}

struct Builder<'a> {
    parse: &'a Parse,
    names: &'a Names,
}

impl Builder<'_> {
    fn has(&self, feature: Feature) -> bool {
        self.parse.dialect.version.has(feature)
    }

    fn library(&self, name: &str) -> Term {
        word(format!("Φ.{}{name}", if self.has(Feature::OrgEolangPrefix) { "org.eolang." } else { "" }))
    }

    fn refuse<T>(&self, id: ExprId, what: &'static str) -> Result<T> {
        Err(NoPhino { range: self.parse.source_map.exprs[id].token, what })
    }

    /// A label starts with a small letter. No source has a cactus in a name, so these clash with none.
    fn label(&self, id: AttrId) -> String {
        let attr = &self.parse.module.attrs[id];
        match attr.kind {
            AttrKind::Test { must_fail, .. } => {
                format!("{}🌵{}", if must_fail { "throws" } else { "test" }, attr.name)
            }
            _ if attr.anonymous && !attr.is_receiver() => format!("a🌵{}", id.into_raw().into_u32()),
            _ => greek(&attr.name).to_owned(),
        }
    }

    /// `path` is that of the formation that has it, for the names of atoms.
    fn attribute(&self, id: AttrId, path: &str) -> Result<Term> {
        let (attr, label) = (&self.parse.module.attrs[id], self.label(id));
        let Some(value) = attr.value() else { return Ok(word(label + " ↦ ∅")) };
        let mut term = self.expression(value, &format!("{path}_{label}"))?;
        if matches!(attr.kind, AttrKind::Bound { constant: true, .. }) && self.has(Feature::ConstantsAreBytes)
        {
            term = call(self.library("dataized"), vec![term]).text(".as-bytes");
        }
        Ok(word(label + " ↦ ").then(term))
    }

    fn expression(&self, id: ExprId, path: &str) -> Result<Term> {
        let module = &self.parse.module;
        Ok(match (&module.exprs[id], self.names.resolution(id)) {
            (Expr::Name(name), Some(Resolution::Unknown(_))) if name == "@" => word("ξ.φ"),
            (_, Some(&Resolution::Attr { attr, .. })) if module.attrs[attr].owner == module.root => {
                let package = module.package().map(|package| format!("{package}.")).unwrap_or_default();
                word(format!("Φ.{package}{}", self.label(attr)))
            }
            (_, Some(&Resolution::Attr { attr, hops })) => {
                word(format!("ξ{}.{}", ".ρ".repeat(hops as usize), self.label(attr)))
            }
            (_, Some(Resolution::Global(path) | Resolution::Unknown(path))) => {
                word(if path.is_empty() { "Φ".to_owned() } else { format!("Φ.{path}") })
            }
            (Expr::Formation(formation), _) => {
                let mut items = formation
                    .attrs
                    .iter()
                    .map(|&attr| self.attribute(attr, path))
                    .collect::<Result<Vec<_>>>()?;
                let letter = |it: char| {
                    if it.is_ascii_alphanumeric() || it == 'φ' { it.to_ascii_lowercase() } else { '_' }
                };
                items.extend(
                    formation
                        .atom
                        .as_ref()
                        .map(|_| word(format!("λ ⤍ L{}", path.chars().map(letter).collect::<String>()))),
                );
                let bound = formation.attrs.iter().filter(|&&attr| !module.attrs[attr].is_free()).count();
                Term::default().list(["⟦", "⟧"], items, bound > 1)
            }
            (Expr::Apply { head, .. }, _) if matches!(module.exprs[*head], Expr::This | Expr::Root) => {
                return self.refuse(*head, "arguments of `$` or `Q`");
            }
            (Expr::Apply { head, args }, _) => {
                call(self.expression(*head, path)?, self.arguments(args, path)?)
            }
            (Expr::Tuple(items), _) => self.tuple(id, items, path)?,
            (Expr::Dispatch { name, .. }, _) if name.starts_with(['<', '~']) => {
                return self.refuse(id, "this attribute");
            }
            (Expr::Dispatch { receiver, name, .. }, _) => {
                self.expression(*receiver, path)?.text(format!(".{}", greek(name)))
            }
            (Expr::Copy(inner), _) => self.expression(*inner, path)?,
            (Expr::Data(literal), _) => self.data(literal),
            (Expr::This, _) => word("ξ"),
            (Expr::Parent | Expr::Home, _) => word("ξ.ρ"),
            _ => word("⊥"),
        })
    }

    /// Either all have a label or none has.
    fn arguments(&self, args: &[Arg], path: &str) -> Result<Vec<Term>> {
        let has_labels = args.iter().any(|arg| arg.binding.is_some());
        let argument = |(index, arg): (usize, &Arg)| {
            let label = match &arg.binding {
                _ if arg.spread => return self.refuse(arg.value, "`...`; `eo migrate` removes it"),
                Some(Binding::Name(name)) => format!("{} ↦ ", greek(name)),
                Some(Binding::Position(position)) => format!("α{position} ↦ "),
                None if has_labels => format!("α{index} ↦ "),
                None => String::new(),
            };
            Ok(word(label).then(self.expression(arg.value, path)?))
        };
        args.iter().enumerate().map(argument).collect()
    }

    fn tuple(&self, id: ExprId, items: &[Arg], path: &str) -> Result<Term> {
        if items.len() > LONGEST_TUPLE {
            return self.refuse(id, "a tuple of over 1,000 elements");
        }
        let empty = self.library(if self.has(Feature::Arrays) { "array.empty" } else { "tuple.empty" });
        let unlabelled: Vec<Arg> = items.iter().map(|item| Arg { binding: None, ..item.clone() }).collect();
        Ok(self.arguments(&unlabelled, path)?.into_iter().zip(1..).fold(empty, |before, (item, length)| {
            match self.has(Feature::SpecifiedSyntax) {
                true => call(self.library("tuple"), vec![before, item, word(format!("{length}"))]),
                false => call(before.text(".with"), vec![item]),
            }
        }))
    }

    fn data(&self, literal: &Literal) -> Term {
        // The short forms of phino stand for `Φ.number` and `Φ.string`.
        let has_sugar = !self.has(Feature::OrgEolangPrefix);
        let bytes =
            call(self.library("bytes"), vec![word(format!("⟦ Δ ⤍ {} ⟧", dashed_hex(&literal.bytes())))]);
        match literal {
            Literal::Bytes(_) => bytes,
            Literal::Float(bits) if has_sugar && f64::from_bits(*bits).is_finite() => {
                word(format!("{:?}", f64::from_bits(*bits)).trim_end_matches(".0"))
            }
            Literal::String(text) if has_sugar => word(quoted(text)),
            Literal::Int(_) => call(self.library("int"), vec![bytes]),
            Literal::Float(_) => {
                call(self.library(if self.has(Feature::Integers) { "float" } else { "number" }), vec![bytes])
            }
            Literal::Bool(_) => call(self.library("bool"), vec![bytes]),
            _ => call(self.library("string"), vec![bytes]),
        }
    }
}

fn greek(name: &str) -> &str {
    if name == "&" { "ρ" } else { crate::names::greek(name) }
}

fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|character| match character {
        '"' | '\\' => format!("\\{character}"),
        '\n' => "\\n".to_owned(),
        '\t' => "\\t".to_owned(),
        _ if character.is_control() => format!("\\u{:04X}", u32::from(character)),
        _ => character.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
