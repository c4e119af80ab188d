//! XMIR, the XML that the official parser writes and the official tools read.

mod classic;
mod current;

use std::fmt;

use eo_fmt::with_stack_for;
use eo_syntax::{Era, Expr, Parse, Version};

use crate::Export;
use crate::xml::Element;

/// Stands for the time of writing, so that the same file always gives the same bytes.
const EPOCH: &str = "1970-01-01T00:00:00Z";

/// Why a file with no errors has no XMIR.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NoXmir {
    /// XMIR changed from release to release between classic and current EO.
    Version(Version),
    /// The official parser has no form for something in the file, or none of a size that can be written.
    Inexpressible,
}

impl fmt::Display for NoXmir {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            NoXmir::Version(version) => {
                write!(f, "XMIR is written for classic and current EO, and this file is read as {version}")
            }
            NoXmir::Inexpressible => f.write_str(
                "XMIR has no form for a formation or a tuple with arguments after it; nor for tuples of over 5,000 elements",
            ),
        }
    }
}

impl std::error::Error for NoXmir {}

pub(crate) fn xmir(Export { tree, parse, names }: Export, name: &str) -> Result<String, NoXmir> {
    let version = parse.dialect.version;
    let root = || match version.era() {
        Era::Current if has_huge_tuples(parse) => Err(NoXmir::Inexpressible),
        Era::Current => current::document(tree.text(), parse, names).ok_or(NoXmir::Inexpressible),
        Era::Classic => Ok(classic::document(tree, parse, name)),
        Era::Between => Err(NoXmir::Version(version)),
    };
    with_stack_for(tree.text(), || root().map(|root| root.document()))
}

/// Each element of a tuple nests one deeper and has a longer locator, so the XMIR grows with the square of their number.
fn has_huge_tuples(parse: &Parse) -> bool {
    let lengths = parse
        .module
        .exprs
        .values()
        .map(|expr| if let Expr::Tuple(items) = expr { items.len() as u64 } else { 0 });
    lengths.map(|length| length * length).sum::<u64>() > 5_000 * 5_000
}

fn meta(line: usize, head: &str, parts: &[String]) -> Element {
    let named = [Element::new("head").saying(head), Element::new("tail").saying(parts.join(" "))];
    let parts = parts.iter().map(|part| Element::new("part").saying(part));
    Element::new("meta").with("line", line).holding(named.into_iter().chain(parts))
}

/// The elements in one more, unless there are none.
fn group(name: &'static str, elements: Vec<Element>) -> Option<Element> {
    (!elements.is_empty()).then(|| Element::new(name).holding(elements))
}
