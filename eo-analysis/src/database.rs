//! The salsa database. A clone is a snapshot: a write to the original cancels its queries.

use std::sync::{Arc, Mutex, PoisonError};

use eo_syntax::IncrementalParser;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::file::{File, Project};
use crate::library::Libraries;
use crate::settings::Overrides;
use crate::workspace::Workspace;

/// What a query may ask of the [`Database`].
#[salsa::db]
pub trait Db: salsa::Database {
    #[doc(hidden)]
    fn state(&self) -> &State;
}

#[salsa::db]
#[derive(Clone)]
pub struct Database {
    storage: salsa::Storage<Self>,
    pub(crate) state: State,
    pub(crate) workspace: Arc<Workspace>,
}

/// What queries use beside their inputs. None of it can change a result.
#[derive(Clone, Default)]
pub struct State {
    pub(crate) libraries: Arc<Libraries>,
    /// The last state of each open document.
    parsers: Arc<Mutex<FxHashMap<File, IncrementalParser>>>,
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn state(&self) -> &State {
        &self.state
    }
}

impl Default for Database {
    fn default() -> Database {
        Database::new(Overrides::default())
    }
}

/// Room for the recursion over the deepest file that is read.
const STACK_SIZE: usize = 64 * 1024 * 1024;

impl Database {
    pub fn new(overrides: Overrides) -> Database {
        Database::with_storage(salsa::Storage::default(), overrides)
    }

    /// A database that tells `observe` the name and the key of each query that it runs.
    #[cfg(test)]
    pub(crate) fn observed(observe: impl Fn(salsa::DatabaseKeyIndex) + Send + Sync + 'static) -> Database {
        let on_event = move |event: salsa::Event| {
            if let salsa::EventKind::WillExecute { database_key } = event.kind {
                observe(database_key);
            }
        };
        Database::with_storage(salsa::Storage::new(Some(Box::new(on_event))), Overrides::default())
    }

    fn with_storage(storage: salsa::Storage<Database>, overrides: Overrides) -> Database {
        Database { storage, state: State::default(), workspace: Arc::new(Workspace::new(overrides)) }
    }

    /// Runs `work` on each file, on all cores, and gives the results in order.
    pub fn map_files<T: Send>(&self, files: &[File], work: impl Fn(&Database, File) -> T + Sync) -> Vec<T> {
        // Every file waits for what its project says of itself, so that is parsed in parallel first.
        let mut projects: Vec<Project> = files.iter().map(|file| file.project(self)).collect();
        projects.dedup();
        let mut seen = rustc_hash::FxHashSet::default();
        projects.retain(|&project| seen.insert(project));
        let context: Vec<File> = projects.iter().flat_map(|project| project.files(self)).copied().collect();
        self.in_parallel(&context, |db, file| file.warm_up(db));
        // Shapes wait in the same way for the names that the project takes by a dot.
        if 2 * files.len() > context.len() {
            self.in_parallel(&context, |db, file| _ = file.names(db));
        }
        self.in_parallel(files, work)
    }

    fn in_parallel<T: Send>(&self, files: &[File], work: impl Fn(&Database, File) -> T + Sync) -> Vec<T> {
        static POOL: std::sync::LazyLock<Option<rayon::ThreadPool>> =
            std::sync::LazyLock::new(|| rayon::ThreadPoolBuilder::new().stack_size(STACK_SIZE).build().ok());
        match (files.len() > 1).then(|| POOL.as_ref()).flatten() {
            Some(pool) => {
                let db = self.clone();
                pool.install(|| files.par_iter().map_with(db, |db, &file| work(db, file)).collect())
            }
            None => files.iter().map(|&file| work(self, file)).collect(),
        }
    }
}

impl State {
    /// Lends the parser of an open document to `work`. Any other file has none.
    pub(crate) fn with_parser<T>(
        &self,
        file: File,
        work: impl FnOnce(&mut IncrementalParser) -> T,
    ) -> Option<T> {
        let mut parser = self.parsers().get_mut(&file).map(std::mem::take)?;
        let result = work(&mut parser);
        self.parsers().entry(file).and_modify(|slot| *slot = parser);
        Some(result)
    }

    pub(crate) fn parsers(&self) -> std::sync::MutexGuard<'_, FxHashMap<File, IncrementalParser>> {
        self.parsers.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
