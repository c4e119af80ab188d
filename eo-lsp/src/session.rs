//! What the client can do, and what its user has asked for.

use eo_syntax::Version;
use serde_json::Value;
use tower_lsp_server::ls_types::InitializeParams;

use crate::document::Encoding;

#[derive(Debug, Clone, Default)]
pub(crate) struct Session {
    pub encoding: Encoding,
    /// Whether programs may run at all.
    pub is_trusted: bool,
    capabilities: Value,
    settings: Value,
}

impl Session {
    pub(crate) fn new(params: &InitializeParams) -> Session {
        let settings = params.initialization_options.clone().unwrap_or_default();
        let mut session = Session {
            encoding: Encoding::Utf16,
            is_trusted: settings["trusted"] != false,
            capabilities: serde_json::to_value(&params.capabilities).unwrap_or_default(),
            settings,
        };
        if session.lists("/general/positionEncodings", "utf-8") {
            session.encoding = Encoding::Utf8;
        }
        session
    }

    pub(crate) fn configure(&mut self, settings: Value) {
        self.settings = settings;
    }

    /// Whether the client has the capability at a JSON pointer.
    pub(crate) fn can(&self, capability: &str) -> bool {
        self.capabilities
            .pointer(capability)
            .is_some_and(|value| !matches!(value, Value::Null | Value::Bool(false)))
    }

    /// Whether the list of capabilities at a JSON pointer has an item.
    pub(crate) fn lists(&self, capability: &str, item: &str) -> bool {
        let list = self.capabilities.pointer(capability).and_then(Value::as_array);
        list.is_some_and(|list| list.iter().any(|listed| listed == item))
    }

    /// A client that cannot be told to pull again would miss what an edit does to other files.
    pub(crate) fn pulls_diagnostics(&self) -> bool {
        self.can("/textDocument/diagnostic")
            && (self.can("/workspace/diagnostics/refreshSupport")
                || self.can("/workspace/diagnostic/refreshSupport"))
    }

    /// Whether the setting at a JSON pointer is on, which each is by default.
    pub(crate) fn wants(&self, setting: &str) -> bool {
        self.settings.pointer(setting) != Some(&Value::Bool(false))
    }

    pub(crate) fn dialect(&self) -> Result<Option<Version>, String> {
        self.settings["dialect"]
            .as_str()
            .filter(|name| !matches!(*name, "auto" | ""))
            .map(str::parse)
            .transpose()
    }
}
