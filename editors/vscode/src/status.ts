// The status item that tells which version of EO the active file is read as.

import * as vscode from "vscode";
import { dialect } from "./protocol";
import type { Server } from "./server";

async function chooseDialect(): Promise<void> {
  const choice = await vscode.window.showQuickPick(
    [
      { label: "auto", description: "from the project and the file" },
      { label: "current", description: "0.62" },
      { label: "classic", description: "0.28" },
    ],
    { title: "The version of EO, where eo.toml names none" },
  );
  if (choice) {
    const everywhere = vscode.workspace.workspaceFolders === undefined;
    await vscode.workspace.getConfiguration("eo").update("dialect", choice.label, everywhere);
  }
}

export function registerStatus(server: Server): vscode.Disposable[] {
  const item = vscode.window.createStatusBarItem("dialect", vscode.StatusBarAlignment.Right, 100);
  item.name = "EO Dialect";
  item.command = "eo.chooseDialect";

  async function update(): Promise<void> {
    const document = vscode.window.activeTextEditor?.document;
    const found =
      document?.languageId === "eo" && server.client.isRunning()
        ? await server.client.sendRequest(dialect, { textDocument: { uri: document.uri.toString() } })
        : null;
    if (document !== vscode.window.activeTextEditor?.document) {
      return;
    }
    if (found) {
      item.text = `EO ${found.version} (${found.era})`;
      item.tooltip = `The version of EO, ${found.reason}`;
      item.show();
    } else {
      item.hide();
    }
  }
  const refresh = (): void => void update().catch(() => undefined);

  return [
    item,
    vscode.commands.registerCommand("eo.chooseDialect", chooseDialect),
    server.onStarted(refresh),
    vscode.window.onDidChangeActiveTextEditor(refresh),
    vscode.workspace.onDidOpenTextDocument(refresh),
    vscode.workspace.onDidSaveTextDocument(refresh),
    vscode.workspace.onDidChangeConfiguration(() => setImmediate(refresh)),
    vscode.languages.onDidChangeDiagnostics(refresh),
  ];
}
