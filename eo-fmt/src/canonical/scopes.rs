//! The names in sight while walking down a tree.

use eo_syntax::{ExprId, Name};
use rustc_hash::FxHashMap;

pub(crate) struct Scopes<T> {
    open: Vec<(ExprId, Vec<Name>)>,
    declared: FxHashMap<Name, Vec<(ExprId, T)>>,
}

impl<T> Scopes<T> {
    pub fn new() -> Self {
        Scopes { open: Vec::new(), declared: FxHashMap::default() }
    }

    pub fn enter(&mut self, scope: ExprId) {
        self.open.push((scope, Vec::new()));
    }

    /// Declares a name in the innermost scope, over any earlier one.
    pub fn declare(&mut self, name: &Name, value: T) {
        if let Some((scope, names)) = self.open.last_mut() {
            names.push(name.clone());
            self.declared.entry(name.clone()).or_default().push((*scope, value));
        }
    }

    pub fn leave(&mut self) {
        for name in self.open.pop().into_iter().flat_map(|(_, names)| names) {
            self.declared.get_mut(&name).and_then(Vec::pop);
        }
    }

    /// Every declaration of the name, the nearest first.
    pub fn all(&self, name: &str) -> impl Iterator<Item = &(ExprId, T)> {
        self.declared.get(name).into_iter().flatten().rev()
    }

    pub fn nearest(&self, name: &str) -> Option<&(ExprId, T)> {
        self.all(name).next()
    }

    /// The open scopes, the innermost first.
    pub fn outwards(&self) -> impl Iterator<Item = ExprId> {
        self.open.iter().rev().map(|(scope, _)| *scope)
    }
}
