//! XMIR back to EO, in the version that wrote it.

mod objects;
mod sugar;

use std::fmt;
use std::path::PathBuf;

use eo_analysis::Database;
use eo_syntax::{Dialect, Feature, Meta, Severity, Tree, Version};
use roxmltree::{Document, Node as Element};
use rustc_hash::FxHashSet;

use self::objects::Reader;
use crate::library::Edition;
use crate::tree::Unit;

/// Why a text gives no EO.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct XmirError {
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    pub message: String,
}

impl fmt::Display for XmirError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}", self.line, self.column, self.message)
    }
}

impl std::error::Error for XmirError {}

/// The EO that an XMIR document stands for. It is of `version`, or else of the version that the document names.
pub fn print_xmir(xmir: &str, version: Option<Version>) -> Result<String, XmirError> {
    // The XML parser recurses into each element.
    let stack = (1 << 20) + 2048 * xmir.matches("<").count().min(MOST_DEPTH * 8);
    stacker::maybe_grow(stack, stack, || {
        refuse_depth(xmir)?;
        let document = Document::parse(xmir).map_err(|error| malformed(xmir, &error))?;
        print(document.root_element(), version)
    })
}

/// Each element of a tuple nests one deeper, so this is also the longest tuple that is read.
const MOST_DEPTH: usize = 20_000;

fn refuse_depth(xmir: &str) -> Result<(), XmirError> {
    let mut depth = 0usize;
    for (offset, _) in xmir.match_indices('<') {
        let rest = &xmir[offset + 1..];
        let tag = &rest[..rest.find('<').unwrap_or(rest.len())];
        match tag.chars().next() {
            Some('/') => depth = depth.saturating_sub(1),
            Some('!' | '?') => {}
            _ => depth += usize::from(!tag.trim_end().ends_with("/>")),
        }
        if depth > MOST_DEPTH {
            return Err(at_offset(xmir, offset, format!("elements are nested over {MOST_DEPTH} deep")));
        }
    }
    Ok(())
}

fn at_offset(xmir: &str, offset: usize, message: String) -> XmirError {
    let column = xmir[..offset].rsplit('\n').next().unwrap_or_default().chars().count() + 1;
    XmirError { line: xmir[..offset].matches('\n').count() + 1, column, message }
}

fn malformed(xmir: &str, error: &roxmltree::Error) -> XmirError {
    use roxmltree::Error::{DtdDetected, UnclosedRootNode, UnexpectedEndOfStream};
    let (place, message) = (error.pos(), error.to_string());
    match error {
        DtdDetected => {
            let message = "XMIR has no DOCTYPE, and entities are not expanded".into();
            at_offset(xmir, xmir.find("<!DOCTYPE").unwrap_or(0), message)
        }
        UnclosedRootNode | UnexpectedEndOfStream => {
            at_offset(xmir, xmir.len(), format!("malformed XML: {message}"))
        }
        _ => {
            let message = format!("malformed XML: {}", message.replace(&format!(" at {place}"), ""));
            XmirError { line: place.row as usize, column: place.col as usize, message }
        }
    }
}

fn fault(element: Element, message: impl Into<String>) -> XmirError {
    at_offset(element.document().input_text(), element.range().start, message.into())
}

fn children<'a>(element: Element<'a, 'a>, name: &'static str) -> impl Iterator<Item = Element<'a, 'a>> {
    element.children().filter(move |child| child.has_tag_name(name))
}

fn print<'a>(root: Element<'a, 'a>, version: Option<Version>) -> Result<String, XmirError> {
    let holder = match root.tag_name().name() {
        "object" => root,
        "program" => {
            children(root, "objects").next().ok_or_else(|| fault(root, "there is no `<objects>`"))?
        }
        other => {
            return Err(fault(root, format!("XMIR starts with `<object>` or `<program>`, not `<{other}>`")));
        }
    };
    let mut errors = children(root, "errors").flat_map(|errors| children(errors, "error"));
    if let Some(error) = errors.find(|it| it.attribute("severity") == Some("critical")) {
        return Err(fault(
            error,
            format!("the parser could not read its source: {}", error.text().unwrap_or_default()),
        ));
    }
    let named = root.attribute("version").and_then(|it| it.parse().ok()).filter(|it| *it != Version(0, 0, 0));
    let usual = if holder == root { Version::CURRENT } else { Version::CLASSIC };
    let version = version.or(named).unwrap_or(usual).min(Version::LATEST);
    let mut reader = Reader::new(root, holder, version);
    let mut objects = reader.attributes(holder)?;
    if objects.is_empty() {
        return Err(fault(holder, "there is no `<o>`, so no object"));
    }
    objects
        .iter_mut()
        .filter_map(|object| object.value.as_mut())
        .for_each(|value| sugar::restore(value, version));
    // Where names are resolved and no formatter shortens them again, the printer writes the aliases that it needs.
    let keeps_aliases = !reader.is_resolved || version.has(Feature::CanonicalLayout);
    let metas = children(root, "metas").flat_map(|metas| children(metas, "meta")).map(meta);
    let mut unit = Unit {
        path: PathBuf::new(),
        input: None,
        copy_of: None,
        from: version,
        is_suite: false,
        is_exact: true,
        header: reader.header(),
        metas: metas.filter(|meta| keeps_aliases || meta.head != "alias").collect(),
        objects,
    };
    crate::steps::for_any_version(&mut unit, version);
    let library = Edition::new(&Database::default(), version);
    let text = crate::print::print(&unit, version, &library, &FxHashSet::default());
    if let Some(error) =
        eo_syntax::parse(&text, version).errors.iter().find(|it| it.severity == Severity::Error)
    {
        let line = text[..error.range.start().into()].rsplit('\n').next().unwrap_or_default().to_owned()
            + text[error.range.start().into()..].lines().next().unwrap_or_default();
        return Err(fault(
            holder,
            format!("EO {version} cannot say this: {}, in `{}`", error.message, line.trim()),
        ));
    }
    let formatter = eo_fmt::Formatter {
        dialect: Dialect::pinned(version),
        options: Default::default(),
        project: &eo_syntax::Alone,
    };
    Ok(formatter.format(&Tree::new(text.as_str())).unwrap_or(text))
}

fn meta<'a>(meta: Element<'a, 'a>) -> Meta {
    let text = |name| children(meta, name).next().and_then(|it| it.text()).unwrap_or_default();
    let part = |part: &str| part.strip_prefix("Φ.").map_or(part.into(), |path| format!("Q.{path}").into());
    Meta { head: text("head").into(), parts: text("tail").split_whitespace().map(part).collect() }
}
