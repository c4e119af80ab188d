// The results of sandboxed runs: text at the ends of lines, and the output channel.

import * as vscode from "vscode";
import { type Outcome, runFinished, type RunReport } from "./protocol";
import type { Server } from "./server";

const STYLES: Record<Outcome, { sign: string; color: string }> = {
  passed: { sign: "✓", color: "testing.iconPassed" },
  failed: { sign: "✗", color: "testing.iconFailed" },
  skipped: { sign: "–", color: "editorWarning.foreground" },
};

export function registerResults(server: Server): vscode.Disposable[] {
  const channel = vscode.window.createOutputChannel("EO");
  const decoration = vscode.window.createTextEditorDecorationType({ after: { margin: "0 0 0 2em" } });
  const reports = new Map<string, RunReport>();

  function draw(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      const results = reports.get(editor.document.uri.toString())?.results ?? [];
      const marks = results.map(({ range, outcome, summary }) => {
        const { sign, color } = STYLES[outcome];
        const end = editor.document.validatePosition(new vscode.Position(range.start.line, 2 ** 30));
        const after = { contentText: `${sign} ${summary}`, color: new vscode.ThemeColor(color) };
        return { range: new vscode.Range(end, end), renderOptions: { after } };
      });
      editor.setDecorations(decoration, marks);
    }
  }

  return [
    channel,
    decoration,
    server.client.onNotification(runFinished, (report) => {
      reports.set(vscode.Uri.parse(report.uri).toString(), report);
      channel.replace(report.output);
      draw();
    }),
    vscode.commands.registerCommand("eo.showOutput", () => {
      channel.show(true);
    }),
    vscode.window.onDidChangeVisibleTextEditors(draw),
    vscode.workspace.onDidCloseTextDocument((document) => reports.delete(document.uri.toString())),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length > 0 && reports.delete(document.uri.toString())) {
        draw();
      }
    }),
  ];
}
