//! Checks a large file in sections, so that an edit reruns only those that read what it changed.
//!
//! Salsa knows a file's core form as one value, which every edit changes. So a section takes it
//! through [`Whole`], which salsa never sees change, and afterwards states what it really depends
//! on: the fingerprint of the parts that it read.

use std::sync::Arc;

use eo_syntax::{AttrId, ExprId, Module};
use rustc_hash::FxHashMap;

use super::engine::Subject;
use super::guards::{Guards, guards};
use super::layout::{Layouts, layouts};
use super::parts::{Address, Key, Parts, Reads};
use super::trial::{Report, trial};
use crate::database::Db;
use crate::file::{File, Source};
use crate::names::{Names, names};

/// The reports of all the sections, in order.
pub(super) fn reports(db: &dyn Db, source: Source) -> impl Iterator<Item = Report> {
    let parts = &analysed(db, source).parts;
    sections(db, source).iter().map(move |&section| {
        let Checked { report, exprs, attrs } = checked(db, section);
        let mut report = report.clone();
        report.renumber(File(source), |id| parts.expr_at(exprs[&id]), |id| parts.attr_at(attrs[&id]));
        report
    })
}

struct Analysed {
    module: Arc<Module>,
    names: Arc<Names>,
    layouts: Arc<Layouts>,
    guards: Arc<Guards>,
    parts: Parts,
}

#[salsa::tracked(no_eq)]
fn analysed(db: &dyn Db, source: Source) -> Arc<Analysed> {
    let (module, names, layouts) = (File(source).module(db), names(db, source), layouts(db, source));
    let guards = guards(db, source).clone();
    let parts = Parts::new(module, names, layouts, &guards);
    Arc::new(Analysed {
        module: module.clone(),
        names: names.clone(),
        layouts: layouts.clone(),
        guards,
        parts,
    })
}

/// The file as it is now. It equals every earlier one, so reading it makes no query run again.
struct Whole(Arc<Analysed>);

impl PartialEq for Whole {
    fn eq(&self, _: &Whole) -> bool {
        true
    }
}

#[salsa::tracked]
fn whole(db: &dyn Db, source: Source) -> Whole {
    Whole(analysed(db, source).clone())
}

#[salsa::tracked]
struct Section<'db> {
    #[returns(copy)]
    source: Source,
    #[returns(copy)]
    first: Key,
    #[tracked]
    #[returns(deref)]
    keys: Vec<Key>,
}

#[salsa::tracked(returns(deref))]
fn sections(db: &dyn Db, source: Source) -> Vec<Section<'_>> {
    let parts = &analysed(db, source).parts;
    let section = |range: std::ops::Range<usize>| {
        Section::new(db, source, parts.key(range.start), range.map(|part| parts.key(part)).collect())
    };
    parts.sections().into_iter().map(section).collect()
}

/// A report, with the address of each id that it has.
struct Checked {
    report: Report,
    exprs: FxHashMap<ExprId, Address>,
    attrs: FxHashMap<AttrId, Address>,
}

#[salsa::tracked(no_eq)]
fn checked<'db>(db: &'db dyn Db, section: Section<'db>) -> Checked {
    let (source, count) = (section.source(db), section.keys(db).len());
    let Analysed { module, names, layouts, guards, parts } = &*whole(db, source).0;
    let start = parts.find(section.first(db));
    let own = start..start + count;
    let reads = Reads::new(parts, own.clone());
    let subject = Subject { file: File(source), module, names, layouts, reads: Some(&reads) };
    let mut report =
        trial(db, subject, guards, parts.attrs_in(own.clone()).to_vec(), parts.exprs_in(own).to_vec());

    let (mut exprs, mut attrs) = (FxHashMap::default(), FxHashMap::default());
    let keep_expr = |id| {
        reads.expr(id);
        exprs.insert(id, parts.expr_address(id));
        id
    };
    let keep_attr = |id| {
        reads.attr(id);
        attrs.insert(id, parts.attr_address(id));
        id
    };
    report.renumber(File(source), keep_expr, keep_attr);
    fingerprint(db, source, reads.keys());
    Checked { report, exprs, attrs }
}

#[salsa::tracked(returns(copy))]
fn fingerprint(db: &dyn Db, source: Source, keys: Vec<Key>) -> u64 {
    analysed(db, source).parts.fingerprint(&keys)
}
