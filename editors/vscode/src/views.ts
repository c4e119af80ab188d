// Views beside the source: the φ-form, the object graph and the coupling graph.

import { randomUUID } from "node:crypto";
import * as vscode from "vscode";
import { graph, type GraphKind, phi } from "./protocol";
import type { Server } from "./server";

const PHI_DOCUMENT = vscode.Uri.parse("eo-phi:/φ-form");
const TITLES: Record<GraphKind, string> = { object: "Object Graph", coupling: "Coupling Graph" };

/** A page for the server's drawing, in which no script but ours can run and nothing can be loaded. */
function page(svg: string, script: vscode.Uri): string {
  const nonce = randomUUID();
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'nonce-${nonce}'">
<style>
body { color: var(--vscode-editor-foreground); }
[data-line] { cursor: pointer; }
[data-line]:hover, [data-line]:focus { opacity: 0.7; }
</style>
</head>
<body>${svg}<script nonce="${nonce}" src="${script.toString()}"></script></body>
</html>`;
}

async function showGraph(server: Server, extension: vscode.Uri, editor: vscode.TextEditor, kind: GraphKind): Promise<void> {
  const { document, viewColumn } = editor;
  const place = server.client.code2ProtocolConverter.asTextDocumentPositionParams(document, editor.selection.active);
  const drawing = (): Promise<string | null> => server.client.sendRequest(graph, { ...place, kind });
  const first = await drawing();
  if (first === null) {
    void vscode.window.showInformationMessage("There is nothing to draw here.");
    return;
  }
  const media = vscode.Uri.joinPath(extension, "media");
  const panel = vscode.window.createWebviewPanel(
    "eo.graph",
    TITLES[kind],
    { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
    { enableScripts: true, localResourceRoots: [media] },
  );
  const script = panel.webview.asWebviewUri(vscode.Uri.joinPath(media, "graph.js"));
  panel.webview.html = page(first, script);
  panel.webview.onDidReceiveMessage(async ({ line }: { line: number }) => {
    const start = new vscode.Position(Math.max(line - 1, 0), 0);
    await vscode.window.showTextDocument(document.uri, { viewColumn, selection: new vscode.Range(start, start) });
  });
  const redraw = vscode.workspace.onDidSaveTextDocument(async (saved) => {
    const next = saved === document ? await drawing().catch(() => null) : null;
    if (next !== null) {
      panel.webview.html = page(next, script);
    }
  });
  panel.onDidDispose(() => void redraw.dispose());
}

export function registerViews(server: Server, extension: vscode.Uri): vscode.Disposable[] {
  const phiChanged = new vscode.EventEmitter<vscode.Uri>();
  let term = "";

  async function showPhi({ document, selection }: vscode.TextEditor): Promise<void> {
    const place = server.client.code2ProtocolConverter.asTextDocumentPositionParams(document, selection.active);
    term = (await server.client.sendRequest(phi, place)) ?? "There is no object here.";
    phiChanged.fire(PHI_DOCUMENT);
    await vscode.window.showTextDocument(PHI_DOCUMENT, { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true });
  }

  function command(name: string, show: (editor: vscode.TextEditor) => Promise<void>): vscode.Disposable {
    return vscode.commands.registerCommand(name, async () => {
      if (vscode.window.activeTextEditor) {
        await show(vscode.window.activeTextEditor);
      }
    });
  }

  return [
    phiChanged,
    vscode.workspace.registerTextDocumentContentProvider(PHI_DOCUMENT.scheme, {
      onDidChange: phiChanged.event,
      provideTextDocumentContent: () => term,
    }),
    command("eo.showPhi", showPhi),
    command("eo.showObjectGraph", (editor) => showGraph(server, extension, editor, "object")),
    command("eo.showCouplingGraph", (editor) => showGraph(server, extension, editor, "coupling")),
  ];
}
