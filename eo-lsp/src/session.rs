//! What the client can do, and what its user has asked for.

use serde::Deserialize;
use tower_lsp_server::ls_types::*;

use crate::document::Encoding;
use crate::settings::Settings;

#[derive(Debug, Clone, Default)]
pub(crate) struct Session {
    pub encoding: Encoding,
    /// Whether programs may run at all.
    pub is_trusted: bool,
    pub can: Abilities,
    pub settings: Settings,
}

/// The client's capabilities that the server asks about.
#[derive(Debug, Clone, Default)]
pub(crate) struct Abilities {
    pub watch_files: bool,
    pub give_settings: bool,
    pub show_progress: bool,
    /// And be told to pull again. A client that cannot would miss what an edit does to other files.
    pub pull_diagnostics: bool,
    pub refresh_inlay_hints: bool,
    pub refresh_code_lenses: bool,
    pub refresh_semantic_tokens: bool,
    pub edit_by_version: bool,
    pub move_files: bool,
    pub create_files: bool,
    pub confirm_edits: bool,
    pub prepare_rename: bool,
    pub nest_symbols: bool,
    pub take_code_actions: bool,
    pub expand_snippets: bool,
    pub show_label_details: bool,
    pub mark_parameter_offsets: bool,
    pub hover_in_markdown: bool,
    pub complete_in_markdown: bool,
    pub show_signatures_in_markdown: bool,
    pub own: Extensions,
}

/// The capabilities under `experimental`, which our own plugins declare.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default)]
pub(crate) struct Extensions {
    #[serde(rename = "eoRuns")]
    pub draws_results: bool,
    #[serde(rename = "eoDialects")]
    pub shows_dialect: bool,
    /// The commands that a code lens may name.
    #[serde(rename = "eoCommands")]
    pub commands: Vec<String>,
}

impl Session {
    pub(crate) fn new(params: &InitializeParams) -> Session {
        let encodings =
            params.capabilities.general.iter().flat_map(|it| it.position_encodings.iter().flatten());
        let has_utf8 = encodings.into_iter().any(|it| *it == PositionEncodingKind::UTF8);
        Session {
            encoding: if has_utf8 { Encoding::Utf8 } else { Encoding::Utf16 },
            is_trusted: params
                .initialization_options
                .as_ref()
                .is_none_or(|options| options["trusted"] != false),
            can: Abilities::of(params.capabilities.clone()),
            settings: Settings::default(),
        }
    }
}

impl Abilities {
    fn of(client: ClientCapabilities) -> Abilities {
        let is_on = |flag: Option<bool>| flag == Some(true);
        let has_markdown =
            |kinds: Option<Vec<MarkupKind>>| kinds.is_some_and(|it| it.contains(&MarkupKind::Markdown));
        let (workspace, document) =
            (client.workspace.unwrap_or_default(), client.text_document.unwrap_or_default());
        let edit = workspace.workspace_edit.unwrap_or_default();
        let operations = edit.resource_operations.unwrap_or_default();
        let item = document.completion.and_then(|it| it.completion_item).unwrap_or_default();
        let signature = document.signature_help.and_then(|it| it.signature_information).unwrap_or_default();
        Abilities {
            watch_files: is_on(workspace.did_change_watched_files.and_then(|it| it.dynamic_registration)),
            give_settings: is_on(workspace.configuration),
            show_progress: is_on(client.window.and_then(|it| it.work_done_progress)),
            pull_diagnostics: document.diagnostic.is_some()
                && is_on(workspace.diagnostics.and_then(|it| it.refresh_support)),
            refresh_inlay_hints: is_on(workspace.inlay_hint.and_then(|it| it.refresh_support)),
            refresh_code_lenses: is_on(workspace.code_lens.and_then(|it| it.refresh_support)),
            refresh_semantic_tokens: is_on(workspace.semantic_tokens.and_then(|it| it.refresh_support)),
            edit_by_version: is_on(edit.document_changes),
            move_files: operations.contains(&ResourceOperationKind::Rename),
            create_files: operations.contains(&ResourceOperationKind::Create),
            confirm_edits: is_on(edit.document_changes) && edit.change_annotation_support.is_some(),
            prepare_rename: is_on(document.rename.and_then(|it| it.prepare_support)),
            nest_symbols: is_on(
                document.document_symbol.and_then(|it| it.hierarchical_document_symbol_support),
            ),
            take_code_actions: document
                .code_action
                .is_some_and(|it| it.code_action_literal_support.is_some()),
            expand_snippets: is_on(item.snippet_support),
            show_label_details: is_on(item.label_details_support),
            mark_parameter_offsets: is_on(
                signature.parameter_information.and_then(|it| it.label_offset_support),
            ),
            hover_in_markdown: has_markdown(document.hover.and_then(|it| it.content_format)),
            complete_in_markdown: has_markdown(item.documentation_format),
            show_signatures_in_markdown: has_markdown(signature.documentation_format),
            own: client.experimental.and_then(|it| serde_json::from_value(it).ok()).unwrap_or_default(),
        }
    }
}
