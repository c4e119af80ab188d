//! The server never fetches by itself. It offers to, once for each thing that is missing.

use eo_analysis::{Fetching, UNFETCHED, fetch_dependencies};
use rustc_hash::FxHashSet;
use tower_lsp_server::ls_types::*;

use crate::server::Server;
use crate::uri;

const FETCH: &str = "Fetch";

#[derive(Default)]
pub(crate) struct Offers(FxHashSet<(String, String)>);

impl Offers {
    /// Offers to fetch the dependencies of which these diagnostics say that they are missing.
    pub(crate) fn make<'a>(
        &mut self,
        server: &Server,
        shown: impl Iterator<Item = &'a PublishDiagnosticsParams>,
    ) {
        let code = Some(NumberOrString::String(UNFETCHED.into()));
        for published in shown.filter(|_| server.state().session.is_trusted) {
            if let Some(missing) = published.diagnostics.iter().find(|it| it.code == code)
                && self.0.insert((published.uri.as_str().to_owned(), missing.message.clone()))
            {
                tokio::spawn(offer(server.clone(), published.uri.clone()));
            }
        }
    }
}

async fn offer(server: Server, settings: Uri) -> Option<()> {
    let path = uri::to_path(&settings)?;
    let question = "A dependency of this project has not been fetched. Fetch it with git?";
    let action = MessageActionItem { title: FETCH.into(), properties: Default::default() };
    let answer = server
        .client
        .show_message_request(MessageType::WARNING, question, Some(vec![action]))
        .await
        .ok()??;
    (answer.title == FETCH).then_some(())?;
    let own = path.clone();
    let fetched =
        tokio::task::spawn_blocking(move || fetch_dependencies(&own, &Fetching::default(), &mut |_| ()));
    match fetched.await.ok()? {
        Ok(()) => server.changed_on_disk(vec![path]),
        // VS Code would make a link of `[text](address)`, and a project's settings are anyone's text.
        Err(notice) => {
            server.client.show_message(MessageType::ERROR, notice.message.replace("](", "] (")).await
        }
    }
    Some(())
}
