// Explicit runs of `eo`: in the background, or in a terminal, where a program has real input, files and network.

import { execFile } from "node:child_process";
import { dirname } from "node:path";
import { parseArgsStringToArgv } from "string-argv";
import * as vscode from "vscode";
import type { Server } from "./server";

const MAX_OUTPUT_BYTES = 256 * 1024 * 1024;

export interface Finished {
  /** None if it could not start, or was ended. */
  status: number | undefined;
  stdout: string;
  stderr: string;
}

/** Whether programs may run here. If not, the user is told why. */
export function mayRun(): boolean {
  if (!vscode.workspace.isTrusted) {
    void vscode.window.showWarningMessage("EO programs do not run in an untrusted workspace.");
  }
  return vscode.workspace.isTrusted;
}

/** The folder that a program starts in. */
export function workingDirectory(uri: vscode.Uri): string {
  return vscode.workspace.getWorkspaceFolder(uri)?.uri.fsPath ?? dirname(uri.fsPath);
}

/** Runs a subcommand on a file, with no input. */
export function execute(server: Server, command: string, uri: vscode.Uri, flags: string[], token: vscode.CancellationToken): Promise<Finished> {
  const args = [command, ...server.dialectArguments, uri.fsPath, ...flags];
  return new Promise((resolve) => {
    const options = { cwd: workingDirectory(uri), maxBuffer: MAX_OUTPUT_BYTES };
    const child = execFile(server.path, args, options, (failure, stdout, stderr) => {
      cancellation.dispose();
      const code = failure ? failure.code : 0;
      const status = typeof code === "number" ? code : undefined;
      resolve({ status, stdout, stderr: status === undefined ? stderr + (failure?.message ?? "") : stderr });
    });
    child.stdin?.end();
    const cancellation = token.onCancellationRequested(() => child.kill());
  });
}

/** Saves the given file, or else the active one, and tells where it is. */
export async function savedFile(target?: vscode.Uri | string): Promise<vscode.Uri | undefined> {
  const given = typeof target === "string" ? vscode.Uri.parse(target) : target;
  const uri = given ?? vscode.window.activeTextEditor?.document.uri;
  if (!uri) {
    return undefined;
  }
  const document = await vscode.workspace.openTextDocument(uri);
  return document.isDirty || document.isUntitled ? vscode.workspace.save(uri) : uri;
}

/** What was last typed as the arguments of each file. */
const typedArguments = new Map<string, string>();

/** Saves the active file, and asks for the arguments of its program. */
export async function askForArguments(): Promise<{ uri: vscode.Uri; args: string[] } | undefined> {
  const uri = mayRun() ? await savedFile() : undefined;
  const options = { title: "The program's arguments", placeHolder: 'one "and two"' };
  const typed = uri && (await vscode.window.showInputBox({ ...options, value: typedArguments.get(uri.toString()) }));
  if (!uri || typed === undefined) {
    return undefined;
  }
  typedArguments.set(uri.toString(), typed);
  return { uri, args: parseArgsStringToArgv(typed) };
}

async function runInTerminal(server: Server, target: vscode.Uri | string | undefined, flags: string[]): Promise<void> {
  const uri = mayRun() ? await savedFile(target) : undefined;
  if (!uri) {
    return;
  }
  const args = ["run", ...server.dialectArguments, uri.fsPath, ...flags];
  const task = new vscode.Task(
    { type: "eo" },
    vscode.workspace.getWorkspaceFolder(uri) ?? vscode.TaskScope.Workspace,
    "run",
    "eo",
    new vscode.ProcessExecution(server.path, args, { cwd: workingDirectory(uri) }),
  );
  task.presentationOptions = { clear: true, focus: true, echo: false };
  await vscode.tasks.executeTask(task);
}

export function registerRunCommands(server: Server): vscode.Disposable[] {
  return [
    vscode.commands.registerCommand("eo.runInTerminal", (target?: vscode.Uri | string, object?: unknown) =>
      runInTerminal(server, target, typeof object === "string" ? ["--object", object] : []),
    ),
    vscode.commands.registerCommand("eo.runWithArguments", async () => {
      const given = await askForArguments();
      if (given) {
        await runInTerminal(server, given.uri, ["--", ...given.args]);
      }
    }),
  ];
}
