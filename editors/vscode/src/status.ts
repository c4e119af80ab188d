// The status item that tells which version of EO the active file is read as, and what says so.

import * as vscode from "vscode";
import { type Dialect, dialect, dialectChanged } from "./protocol";
import type { Server } from "./server";

async function chooseDialect(inUse: Dialect | null): Promise<void> {
  const pin = inUse?.uri && { label: `Open ${inUse.source}`, description: `which pins ${inUse.version}`, uri: inUse.uri };
  const choice = await vscode.window.showQuickPick<vscode.QuickPickItem & { uri?: string }>(
    [
      ...(pin ? [pin] : []),
      { label: "auto", description: "from the project and the file" },
      { label: "latest", description: "the newest that eo knows" },
      { label: "current", description: "0.62" },
      { label: "classic", description: "0.28" },
    ],
    { title: "The version of EO, where eo.toml names none" },
  );
  if (choice?.uri) {
    await vscode.window.showTextDocument(vscode.Uri.parse(choice.uri));
  } else if (choice) {
    const everywhere = vscode.workspace.workspaceFolders === undefined;
    await vscode.workspace.getConfiguration("eo").update("dialect", choice.label, everywhere);
  }
}

export function registerStatus(server: Server): vscode.Disposable[] {
  const item = vscode.window.createStatusBarItem("dialect", vscode.StatusBarAlignment.Right, 100);
  item.name = "EO Dialect";
  item.command = "eo.chooseDialect";
  let inUse: Dialect | null = null;

  async function update(): Promise<void> {
    const document = vscode.window.activeTextEditor?.document;
    const found =
      document?.languageId === "eo" && server.client.isRunning()
        ? await server.client.sendRequest(dialect, { textDocument: { uri: document.uri.toString() } })
        : null;
    if (document !== vscode.window.activeTextEditor?.document) {
      return;
    }
    inUse = found;
    if (found) {
      item.text = `EO ${found.version} (${found.era}) · ${found.source}`;
      item.tooltip = `The version of EO, ${found.reason}`;
      item.show();
    } else {
      item.hide();
    }
  }
  const refresh = (): void => void update().catch(() => undefined);

  return [
    item,
    vscode.commands.registerCommand("eo.chooseDialect", () => chooseDialect(inUse)),
    server.onStarted(refresh),
    vscode.window.onDidChangeActiveTextEditor(refresh),
    server.onOpened(refresh),
    vscode.workspace.onDidSaveTextDocument(refresh),
    server.client.onNotification(dialectChanged, refresh),
    vscode.languages.onDidChangeDiagnostics(refresh),
  ];
}
