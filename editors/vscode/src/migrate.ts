// Moves a project to a later version of EO: `eo migrate --diff` gives the preview, and `eo migrate` writes it.

import { resolve } from "node:path";
import { applyPatch, parsePatch } from "diff";
import * as vscode from "vscode";
import { execute, type Finished, mayRun, workingDirectory } from "./run";
import type { Server } from "./server";

const SCHEME = "eo-migrated";
const APPLY = "Apply";
const REFUSED = 2;

/** Asks for the version to move to. */
async function chooseTarget(): Promise<string | undefined> {
  const other = { label: "Another version…" };
  const choices = [{ label: "latest", description: "the newest that eo knows" }, { label: "current", description: "0.62.1" }, other];
  const choice = await vscode.window.showQuickPick(choices, { title: "Migrate the project to" });
  const validateInput = (text: string): string => (/^\d+\.\d+\.\d+$/.test(text) ? "" : "Write a version such as 0.61.3.");
  return choice === other ? vscode.window.showInputBox({ title: "Migrate the project to", validateInput }) : choice?.label;
}

/** The files that a unified diff changes, each with its new text. An editor hides the ends of lines, so they are left out. */
async function newTexts(diff: string, folder: string): Promise<{ uri: vscode.Uri; isNew: boolean; text: string }[]> {
  const unix = (text: string): string => text.replaceAll("\r\n", "\n").replace(/^([ +-]?)\uFEFF/gm, "$1");
  const files = parsePatch(unix(diff)).map(async (patch) => {
    const name = patch.newFileName === "/dev/null" ? patch.oldFileName : patch.newFileName;
    const [uri, isNew] = [vscode.Uri.file(resolve(folder, name ?? "")), patch.oldFileName === "/dev/null"];
    const old = isNew ? "" : (await vscode.workspace.openTextDocument(uri)).getText();
    // Context that the editor has decoded otherwise, as in a POM that is not UTF-8, still has its place.
    const text = applyPatch(unix(old), patch, { compareLine: () => true });
    if (text === false) {
      throw new Error(`${uri.fsPath} has changed meanwhile.`);
    }
    return { uri, isNew, text };
  });
  return Promise.all(files);
}

export function registerMigration(server: Server): vscode.Disposable[] {
  const channel = vscode.window.createOutputChannel("EO Migration");
  const previews = new Map<string, string>();
  let latest = 0;

  /** Runs the command, and shows its report. Gives nothing if it was cancelled or has refused. */
  async function call(file: vscode.Uri, to: string, flags: string[]): Promise<Finished | undefined> {
    const options = { location: vscode.ProgressLocation.Notification, title: `Migrating to EO ${to}`, cancellable: flags.length > 0 };
    const finished = await vscode.window.withProgress(options, async (_, token) => {
      const result = await execute(server, "migrate", file, [`--to=${to}`, ...flags], token);
      return token.isCancellationRequested ? undefined : result;
    });
    channel.replace(finished?.stderr ?? "");
    if (finished && (finished.status ?? REFUSED) >= REFUSED) {
      void vscode.window.showErrorMessage(`Cannot migrate. ${finished.stderr}`);
      return undefined;
    }
    channel.show(true);
    return finished;
  }

  async function preview(diff: string, file: vscode.Uri, title: string): Promise<void> {
    previews.clear();
    const query = String((latest += 1));
    const rows = (await newTexts(diff, workingDirectory(file))).map(({ uri, isNew, text }) => {
      const shown = uri.with({ scheme: SCHEME, query });
      previews.set(shown.toString(), text);
      return [uri, isNew ? undefined : uri, shown];
    });
    await vscode.commands.executeCommand("vscode.changes", title, rows);
  }

  async function migrate(): Promise<void> {
    const document = vscode.window.activeTextEditor?.document;
    if (document?.languageId !== "eo" || document.uri.scheme !== "file") {
      void vscode.window.showInformationMessage("Open a saved EO file of the project first.");
      return;
    }
    const to = mayRun() ? await chooseTarget() : undefined;
    const title = `Migration to EO ${to ?? ""}`;
    // The plan is made again after each answer, so what is written is what was shown last.
    let accepted: string | undefined;
    while (to && (await vscode.workspace.saveAll())) {
      const plan = await call(document.uri, to, ["--diff"]);
      if (!plan?.stdout) {
        return;
      }
      if (plan.stdout === accepted) {
        await call(document.uri, to, []);
        return;
      }
      await preview(plan.stdout, document.uri, title);
      const summary = plan.stderr.trimEnd().split("\n").filter((line) => /left to do by hand$|would change/.test(line));
      // A warning with a button stays until it is answered, while the preview is read.
      const answer = await vscode.window.showWarningMessage(`${summary.join(". ")}.`, APPLY, "Cancel");
      const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs);
      await vscode.window.tabGroups.close(tabs.filter((tab) => tab.label.startsWith(title)));
      if (answer !== APPLY) {
        return;
      }
      accepted = plan.stdout;
    }
  }

  return [
    channel,
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, { provideTextDocumentContent: (uri) => previews.get(uri.toString()) }),
    vscode.commands.registerCommand("eo.migrate", migrate),
  ];
}
