//! The methods of the protocol.

use std::sync::Arc;

use serde_json::Value;
use tower_lsp_server::LanguageServer;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::request::{GotoImplementationParams, GotoTypeDefinitionParams};
use tower_lsp_server::ls_types::*;

use super::Server;
use crate::requests::*;
use crate::session::Session;
use crate::{capabilities, diagnostics, runs, uri};

macro_rules! requests {
    ($($method:ident($params:ty) -> $answer:ty = $handler:path;)*) => {
        $(async fn $method(&self, params: $params) -> Result<Option<$answer>> {
            self.answer($handler, params).await
        })*
    };
}

impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let session = Session::new(&params);
        let capabilities = capabilities::of(&session);
        let mut roots: Vec<Uri> =
            params.workspace_folders.into_iter().flatten().map(|folder| folder.uri).collect();
        #[expect(deprecated, reason = "it is all that some clients send")]
        roots.extend(params.root_uri.filter(|_| roots.is_empty()));
        let client =
            params.client_info.map(|info| format!("{} {}", info.name, info.version.unwrap_or_default()));
        tracing::info!(client, "eo {} has started", env!("CARGO_PKG_VERSION"));
        tracing::debug!("the client's abilities are {:?}", session.can);
        let mut state = self.state();
        state.first_settings = params.initialization_options;
        state.session = Arc::new(session);
        state.roots = roots.iter().filter_map(uri::to_path).collect();
        let server_info =
            Some(ServerInfo { name: "eo".into(), version: Some(env!("CARGO_PKG_VERSION").into()) });
        Ok(InitializeResult { capabilities, server_info, ..InitializeResult::default() })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.start();
    }

    async fn shutdown(&self) -> Result<()> {
        self.state().running.clear();
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.watch_around(&params.text_document.uri);
        self.change(|state| state.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        self.change(|state| state.edit(&uri, version, params.content_changes));
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        let session = self.state().session.clone();
        if session.is_trusted && session.settings.run_on_save {
            runs::start(self, &params.text_document.uri, None);
        }
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.change(|state| state.close(&params.text_document.uri));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.changed_on_disk(params.changes.iter().filter_map(|change| uri::to_path(&change.uri)).collect());
    }

    async fn did_rename_files(&self, params: RenameFilesParams) {
        let uris = params.files.iter().flat_map(|file| [&file.old_uri, &file.new_uri]);
        self.changed_on_disk(uris.filter_map(|text| uri::to_path(&text.parse().ok()?)).collect());
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.settings_changed(params.settings);
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let paths = |folders: Vec<WorkspaceFolder>| {
            folders.into_iter().filter_map(|folder| uri::to_path(&folder.uri))
        };
        paths(params.event.removed).for_each(|root| self.change(|state| state.remove_root(&root)));
        paths(params.event.added).for_each(|root| self.add_root(root));
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        let arguments = Value::Array(params.arguments);
        let wrong = |error: serde_json::Error| Error::invalid_params(error.to_string());
        match params.command.as_str() {
            runs::COMMAND if !self.state().session.is_trusted => {
                return Err(Error::invalid_params("nothing runs in an untrusted workspace"));
            }
            runs::COMMAND => {
                let (document, name): (String, String) = serde_json::from_value(arguments).map_err(wrong)?;
                let document =
                    uri::escaped(&document).parse().map_err(|_| Error::invalid_params("that is no URI"))?;
                runs::start(self, &document, Some(name));
            }
            code_actions::COMMAND => {
                let ((edit,), client) =
                    (serde_json::from_value(arguments).map_err(wrong)?, self.client.clone());
                tokio::spawn(async move { client.apply_edit(edit).await });
            }
            unknown => return Err(Error::invalid_params(format!("there is no command `{unknown}`"))),
        }
        Ok(None)
    }

    async fn diagnostic(&self, params: DocumentDiagnosticParams) -> Result<DocumentDiagnosticReportResult> {
        self.answer(diagnostics::pull, params).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.answer(rename::prepare, params).await?.transpose()
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        self.answer(rename::rename, params).await?.transpose()
    }

    requests! {
        completion(CompletionParams) -> CompletionResponse = completion::complete;
        hover(HoverParams) -> Hover = hover::hover;
        signature_help(SignatureHelpParams) -> SignatureHelp = signature_help::help;
        inlay_hint(InlayHintParams) -> Vec<InlayHint> = inlay_hints::hints;
        goto_definition(GotoDefinitionParams) -> GotoDefinitionResponse = navigation::definition;
        goto_type_definition(GotoTypeDefinitionParams) -> GotoDefinitionResponse = navigation::type_definition;
        goto_implementation(GotoImplementationParams) -> GotoDefinitionResponse = navigation::implementation;
        references(ReferenceParams) -> Vec<Location> = navigation::references;
        document_highlight(DocumentHighlightParams) -> Vec<DocumentHighlight> = navigation::highlights;
        document_link(DocumentLinkParams) -> Vec<DocumentLink> = navigation::links;
        prepare_call_hierarchy(CallHierarchyPrepareParams) -> Vec<CallHierarchyItem> = hierarchy::prepare_calls;
        incoming_calls(CallHierarchyIncomingCallsParams) -> Vec<CallHierarchyIncomingCall> = hierarchy::incoming;
        outgoing_calls(CallHierarchyOutgoingCallsParams) -> Vec<CallHierarchyOutgoingCall> = hierarchy::outgoing;
        prepare_type_hierarchy(TypeHierarchyPrepareParams) -> Vec<TypeHierarchyItem> = hierarchy::prepare_types;
        supertypes(TypeHierarchySupertypesParams) -> Vec<TypeHierarchyItem> = hierarchy::supertypes;
        subtypes(TypeHierarchySubtypesParams) -> Vec<TypeHierarchyItem> = hierarchy::subtypes;
        will_rename_files(RenameFilesParams) -> WorkspaceEdit = rename::files;
        document_symbol(DocumentSymbolParams) -> DocumentSymbolResponse = symbols::of_document;
        symbol(WorkspaceSymbolParams) -> WorkspaceSymbolResponse = symbols::of_workspace;
        folding_range(FoldingRangeParams) -> Vec<FoldingRange> = structure::folds;
        selection_range(SelectionRangeParams) -> Vec<SelectionRange> = structure::selections;
        semantic_tokens_full(SemanticTokensParams) -> SemanticTokensResult = semantic_tokens::full;
        semantic_tokens_full_delta(SemanticTokensDeltaParams) -> SemanticTokensFullDeltaResult = semantic_tokens::delta;
        semantic_tokens_range(SemanticTokensRangeParams) -> SemanticTokensRangeResult = semantic_tokens::range;
        code_action(CodeActionParams) -> CodeActionResponse = code_actions::actions;
        formatting(DocumentFormattingParams) -> Vec<TextEdit> = formatting::document;
        range_formatting(DocumentRangeFormattingParams) -> Vec<TextEdit> = formatting::range;
        on_type_formatting(DocumentOnTypeFormattingParams) -> Vec<TextEdit> = formatting::on_type;
        code_lens(CodeLensParams) -> Vec<CodeLens> = runnables::lenses;
    }
}
