//! Routes each message: a notification changes the state at once, and a request reads a snapshot on a worker.

mod routes;
#[cfg(test)]
mod tests;
mod workspace;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use eo_analysis::Overrides;
use rustc_hash::FxHashSet;
use salsa::Database as _;
use tokio::sync::Notify;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::{Client, LspService, LspServiceBuilder};

use crate::requests::{runnables, views};
use crate::snapshot::Snapshot;
use crate::state::State;
use crate::watcher::Watcher;

#[derive(Clone)]
pub(crate) struct Server {
    pub client: Client,
    /// Wakes the publisher of diagnostics.
    pub changed: Arc<Notify>,
    state: Arc<Mutex<State>>,
    watcher: Arc<Mutex<Option<Watcher>>>,
    unanswered_refreshes: Arc<Mutex<FxHashSet<Refresh>>>,
}

pub(crate) fn service(overrides: Overrides) -> LspServiceBuilder<Server> {
    let new = |client| Server {
        client,
        changed: Arc::default(),
        state: Arc::new(Mutex::new(State::new(overrides))),
        watcher: Arc::default(),
        unanswered_refreshes: Arc::default(),
    };
    LspService::build(new)
        .custom_method("eo/dialect", Server::dialect)
        .custom_method("eo/phi", Server::phi)
        .custom_method("eo/graph", Server::graph)
        .custom_method("eo/runnables", Server::runnables)
}

/// What the client can be told to ask for again.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Refresh {
    Diagnostics,
    InlayHints,
    CodeLenses,
    SemanticTokens,
}

/// Why work on a snapshot gave nothing.
pub(crate) enum Interrupted {
    Changed,
    Panicked(String),
}

/// Stops the queries of a request that the client has cancelled.
struct CancelOnDrop(salsa::CancellationToken);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Server {
    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    pub(crate) fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        self.changed.notify_one();
        let mut state = self.state();
        state.revision += 1;
        change(&mut state)
    }

    /// Runs `work` on a worker, with the state as it is at this call.
    pub(crate) fn on_snapshot<T: Send + 'static, W: FnOnce(&Snapshot) -> T + Send + 'static>(
        &self,
        work: W,
    ) -> impl Future<Output = std::result::Result<T, Interrupted>> + use<T, W> {
        let snapshot = self.state().snapshot();
        let guard = CancelOnDrop(snapshot.db.cancellation_token());
        let task = tokio::task::spawn_blocking(move || {
            catch_unwind(AssertUnwindSafe(|| {
                snapshot.db.unwind_if_revision_cancelled();
                work(&snapshot)
            }))
        });
        async move {
            let _guard = guard;
            task.await.map_err(|_| Interrupted::Changed)?.map_err(|payload| match payload.downcast_ref() {
                Some(salsa::Cancelled::PropagatedPanic) => {
                    Interrupted::Panicked("another query failed".into())
                }
                Some(_) => Interrupted::Changed,
                None => {
                    let text = payload.downcast_ref::<String>().map(String::as_str);
                    Interrupted::Panicked(
                        text.or(payload.downcast_ref::<&str>().copied()).unwrap_or_default().into(),
                    )
                }
            })
        }
    }

    /// Answers a request. If a change interrupts it, it starts again, unless that was an edit.
    pub(crate) async fn answer<P: Send + Sync + 'static, T: Send + 'static>(
        &self,
        handler: fn(&Snapshot, &P) -> T,
        params: P,
    ) -> Result<T> {
        let (params, edits) = (Arc::new(params), self.state().edits);
        loop {
            let (params, revision) = (params.clone(), self.state().revision);
            match self.on_snapshot(move |snapshot| handler(snapshot, &params)).await {
                Ok(answer) => return Ok(answer),
                Err(Interrupted::Panicked(reason)) if self.state().revision == revision => {
                    return Err(Error {
                        message: format!("a bug in eo: {reason}").into(),
                        ..Error::internal_error()
                    });
                }
                Err(_) if self.state().edits != edits => return Err(Error::content_modified()),
                Err(_) => {}
            }
        }
    }

    /// Tells the client to ask again for one kind of thing, if it can be told.
    pub(crate) fn refresh(&self, kind: Refresh) {
        let session = self.state().session.clone();
        let is_able = match kind {
            Refresh::Diagnostics => session.can.pull_diagnostics,
            Refresh::InlayHints => session.can.refresh_inlay_hints,
            Refresh::CodeLenses => session.can.refresh_code_lenses,
            Refresh::SemanticTokens => session.can.refresh_semantic_tokens,
        };
        if !is_able || !lock(&self.unanswered_refreshes).insert(kind) {
            return;
        }
        let server = self.clone();
        tokio::spawn(async move {
            _ = match kind {
                Refresh::Diagnostics => server.client.workspace_diagnostic_refresh().await,
                Refresh::InlayHints => server.client.inlay_hint_refresh().await,
                Refresh::CodeLenses => server.client.code_lens_refresh().await,
                Refresh::SemanticTokens => server.client.semantic_tokens_refresh().await,
            };
            lock(&server.unanswered_refreshes).remove(&kind);
        });
    }

    async fn dialect(&self, params: views::FileParams) -> Result<Option<views::DialectInfo>> {
        self.answer(views::dialect, params).await
    }

    async fn phi(
        &self,
        params: tower_lsp_server::ls_types::TextDocumentPositionParams,
    ) -> Result<Option<String>> {
        self.answer(views::phi, params).await
    }

    async fn graph(&self, params: views::GraphParams) -> Result<Option<String>> {
        self.answer(views::graph, params).await
    }

    async fn runnables(&self, params: runnables::Params) -> Result<Vec<runnables::Runnable>> {
        self.answer(runnables::list, params).await
    }
}
