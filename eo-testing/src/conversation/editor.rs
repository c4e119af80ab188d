//! A careless editor.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::{Choices, Peer, Serve};
use crate::{classic_program, current_program};

const APP: &str = "# Sells.\n\n+alias shop.book\n\n[args] > app\n  book \"é😀\" 3 > first\n  stdout > @\n    first.title\n  \
    [x] >> twice\n    x.times 2 > @\n\n  ++> can-count\n    (twice first.price).eq 6 > @\n";
const BOOK: &str =
    "+package shop\n\n[title price] > book\n  price.times 2 > @\n  [n] > copies\n    ^.price.times n > @\n";
const OLD: &str = "+alias org.eolang.io.stdout\r\n\r\n[args...] > old\r\n  seq > @\r\n    stdout \"a\"\r\n    &.x' > y!\r\n";
const FILES: [&str; 5] = ["app.eo", "shop/book.eo", "old.eo", "é 1.eo", "eo.toml"];

const AT_POSITION: &[&str] = &[
    "completion",
    "hover",
    "signatureHelp",
    "definition",
    "typeDefinition",
    "implementation",
    "references",
    "documentHighlight",
    "prepareRename",
    "rename",
    "prepareCallHierarchy",
    "prepareTypeHierarchy",
    "selectionRange",
    "onTypeFormatting",
    "inlayHint",
    "codeAction",
    "rangeFormatting",
    "semanticTokens/range",
    "documentLink",
    "documentSymbol",
    "foldingRange",
    "semanticTokens/full",
    "semanticTokens/full/delta",
    "formatting",
    "codeLens",
    "diagnostic",
];
const OTHERS: &[&str] = &[
    "eo/dialect",
    "eo/phi",
    "eo/graph",
    "eo/runnables",
    "workspace/symbol",
    "workspace/willRenameFiles",
    "workspace/executeCommand",
    "callHierarchy/incomingCalls",
    "callHierarchy/outgoingCalls",
    "typeHierarchy/supertypes",
    "typeHierarchy/subtypes",
    "no/such",
    "$/unknown",
    "initialize",
];

/// Every request must get one answer and no internal error, and the server must still work at the end.
pub fn editor_conversation(bytes: &[u8], serve: Serve) {
    let folder = tempfile::tempdir().unwrap();
    let answered = |message: &Value| message["id"].as_u64().filter(|_| message["method"].is_null());
    let root = folder.path().join("shop 1");
    let mut editor = Editor { peer: Peer::start(serve, answered), choices: Choices(bytes), root };
    if editor.choices.rarely() {
        return editor.peer.leave_after(editor.choices.0);
    }
    FILES.iter().zip([APP, BOOK, OLD, "", ""]).for_each(|(name, text)| editor.write(name, text));
    editor.initialize();
    for _ in 0..40 {
        if !editor.choices.0.is_empty() {
            editor.step();
        }
    }
    editor.peer.settle();
    editor.check_that_it_works();
    editor.peer.leave_after(&[]);
}

struct Editor<'a> {
    peer: Peer,
    choices: Choices<'a>,
    root: PathBuf,
}

impl Editor<'_> {
    fn write(&self, name: &str, text: &str) {
        let path = self.root.join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }

    fn uri_of(&self, name: &str) -> String {
        format!("file:///{}/{name}", self.root.to_str().unwrap().replace('\\', "/").trim_start_matches('/'))
    }

    fn uri(&mut self) -> String {
        let name = FILES[self.choices.pick(&[0, 0, 0, 0, 1, 1, 2, 3])];
        if self.choices.rarely() {
            self.choices.pick(&["untitled:1", "git:/a.eo?x", "%", ""]).into()
        } else {
            self.uri_of(name)
        }
    }

    fn position(&mut self) -> Value {
        json!({ "line": self.choices.number(14), "character": self.choices.number(28) })
    }

    fn range(&mut self) -> Value {
        let start = self.position();
        let end = if self.choices.below(4) == 3 { self.position() } else { start.clone() };
        json!({ "start": start, "end": end })
    }

    fn program(&mut self) -> String {
        match self.choices.below(6) {
            0 => APP.into(),
            1 => BOOK.into(),
            2 => OLD.into(),
            3 => current_program(self.choices.number(256)),
            4 => classic_program(self.choices.number(256)),
            _ => self.choices.text(),
        }
    }

    fn request(&mut self, method: &str, params: Value) {
        let id = self.peer.next_id();
        self.peer.send(json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }));
    }

    fn notify(&mut self, method: &str, params: Value) {
        let params = self.choices.spoiled(params);
        self.peer.send(json!({ "jsonrpc": "2.0", "method": method, "params": params }));
    }

    fn initialize(&mut self) {
        if self.choices.rarely() {
            self.ask("textDocument/hover");
        }
        let mut flag = || self.choices.below(2) == 1;
        let capabilities = json!({
            "general": { "positionEncodings": [if flag() { "utf-8" } else { "utf-16" }] },
            "experimental": { "eoRuns": flag() },
            "window": { "workDoneProgress": flag() },
            "textDocument": { "diagnostic": {}, "completion": { "completionItem": { "snippetSupport": flag() } } },
            "workspace": {
                "configuration": flag(),
                "diagnostics": { "refreshSupport": flag() },
                "didChangeWatchedFiles": { "dynamicRegistration": true },
                "workspaceEdit": { "documentChanges": flag(), "resourceOperations": ["rename"] },
            },
        });
        self.request("initialize", json!({ "capabilities": capabilities, "rootUri": self.uri_of("") }));
        self.peer.settle();
        self.peer.send(json!({ "jsonrpc": "2.0", "method": "initialized", "params": {} }));
        self.open(self.uri_of(FILES[0]), APP);
    }

    fn open(&mut self, uri: String, text: &str) {
        let document = json!({ "uri": uri, "languageId": "eo", "version": 0, "text": text });
        self.peer.send(json!({ "jsonrpc": "2.0", "method": "textDocument/didOpen", "params": { "textDocument": document } }));
    }

    fn step(&mut self) {
        match self.choices.below(16) {
            0..=5 => {
                let method = self.choices.pick(AT_POSITION);
                self.ask(&format!("textDocument/{method}"));
            }
            6 => {
                let method = self.choices.pick(OTHERS);
                self.ask(method);
            }
            7..=10 => {
                let change = match self.choices.rarely() {
                    true => json!({ "text": self.program() }),
                    false => json!({ "range": self.range(), "text": self.choices.text() }),
                };
                let document = json!({ "uri": self.uri(), "version": self.choices.number(99) });
                self.notify(
                    "textDocument/didChange",
                    json!({ "textDocument": document, "contentChanges": [change] }),
                );
            }
            11 => {
                let (uri, text) = (self.uri(), self.program());
                self.open(uri, &text);
            }
            12 => {
                let (method, uri) =
                    (self.choices.pick(&["textDocument/didSave", "textDocument/didClose"]), self.uri());
                self.notify(method, json!({ "textDocument": { "uri": uri } }));
            }
            13 => self.change_workspace(),
            _ => self.misbehave(),
        }
    }

    /// The parameters of all requests together, since a server ignores the fields that it does not know.
    fn ask(&mut self, method: &str) {
        let (uri, range, text) = (self.uri(), self.range(), self.choices.text());
        let params = json!({
            "textDocument": { "uri": uri }, "position": range["start"], "positions": [range["end"]], "range": range,
            "context": { "includeDeclaration": true, "diagnostics": [], "triggerKind": 1, "isRetrigger": false },
            "newName": text, "query": text, "ch": "\n", "previousResultId": "1", "capabilities": {},
            "options": { "tabSize": 2, "insertSpaces": true },
            "kind": self.choices.pick(&["object", "coupling"]),
            "item": { "name": "x", "kind": 5, "uri": uri, "range": range, "selectionRange": range },
            "files": [{ "oldUri": uri, "newUri": self.uri_of("moved/new.eo") }],
            "command": "eo.run", "arguments": [uri, "app"],
        });
        let params = self.choices.spoiled(params);
        self.request(method, params);
        if self.choices.below(4) < 3 {
            self.peer.settle();
        }
    }

    fn change_workspace(&mut self) {
        let name = self.choices.pick(&FILES);
        match self.choices.below(4) {
            0 => {
                let text = self.program();
                self.write(name, &text);
            }
            1 => _ = std::fs::remove_file(self.root.join(name)),
            2 => {
                let dialect = self.choices.pick(&["classic", "current", "0.49.0", "auto", "9"]);
                self.notify(
                    "workspace/didChangeConfiguration",
                    json!({ "settings": { "eo": { "dialect": dialect } } }),
                );
            }
            _ => {
                let mut event = json!({ "added": [], "removed": [] });
                let folder = self.choices.pick(&["", "shop", "none"]);
                event[self.choices.pick(&["added", "removed"])] =
                    json!([{ "name": "x", "uri": self.uri_of(folder) }]);
                self.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
            }
        }
        self.notify(
            "workspace/didChangeWatchedFiles",
            json!({ "changes": [{ "uri": self.uri_of(name), "type": 2 }] }),
        );
    }

    fn misbehave(&mut self) {
        let stray =
            json!({ "jsonrpc": "2.0", "id": self.choices.number(4), "result": [{ "dialect": "classic" }] });
        match self.choices.below(4) {
            0 => self.notify("$/cancelRequest", json!({ "id": self.peer.last_id })),
            1 => self.peer.send_cut(&stray, &mut self.choices),
            2 => self.peer.send(stray),
            _ => self.notify("initialized", json!({})),
        }
    }

    fn check_that_it_works(&mut self) {
        self.open("untitled:last".into(), "[] > last\n  1 > one\n  one > @\n");
        let place =
            json!({ "textDocument": { "uri": "untitled:last" }, "position": { "line": 2, "character": 3 } });
        self.request("textDocument/definition", place);
        let answer = self.peer.settle().pop().unwrap();
        assert_eq!(answer["result"][0]["range"]["start"]["line"], 1, "{answer}");
    }
}
