//! Data as one version spells it.

use eo_syntax::{Expr, Feature, Literal, Version, parse};

/// The author's spelling stays wherever the version reads the same data in it.
pub(super) fn spell(literal: &Literal, written: Option<&str>, version: Version) -> String {
    let has_integers = version.has(Feature::Integers);
    let (meant, usual) = match literal {
        Literal::Bool(value) if version.has(Feature::UpperCaseBooleans) => {
            return value.to_string().to_uppercase();
        }
        Literal::Bool(value) => return value.to_string(),
        Literal::Regex(text) => return text.to_string(),
        &Literal::Int(value) if !has_integers => {
            return spell(&Literal::Float((value as f64).to_bits()), written, version);
        }
        &Literal::Float(bits) if has_integers => (literal.clone(), eo_fmt::java_double(f64::from_bits(bits))),
        Literal::Char(value) if version.has(Feature::CharLiterals) => (literal.clone(), format!("{value:?}")),
        Literal::Char(value) => return spell(&Literal::String(value.to_string().into()), None, version),
        _ => (literal.clone(), eo_fmt::literal_text(literal)),
    };
    let means_the_same = |text: &&str| {
        let parsed = parse(&format!("{text} > it\n"), version);
        parsed.errors.is_empty()
            && parsed.module.exprs.values().any(|expr| matches!(expr, Expr::Data(read) if *read == meant))
    };
    written.filter(|&text| text != usual).filter(means_the_same).map_or(usual, str::to_owned)
}
