// Starts `eo dap`, and makes F5 work with no launch.json.

import * as vscode from "vscode";
import type { Runnable } from "./protocol";
import { askForArguments, mayRun, savedFile, workingDirectory } from "./run";
import type { Server } from "./server";

const ACTIVE_FILE = { type: "eo", request: "launch", name: "Debug EO file", program: "${file}" };

/** Debugs the main object of a file, or one object or test in it. The line tells apart tests of one name. */
export async function startDebugging(
  uri: vscode.Uri,
  what?: Pick<Runnable, "name" | "kind"> & { line?: number },
  testRun?: vscode.TestRun,
): Promise<boolean> {
  const chosen = what && { name: what.name, line: what.line, [what.kind === "test" ? "test" : "object"]: what.name };
  const configuration = { ...ACTIVE_FILE, program: uri.fsPath, ...chosen };
  return vscode.debug.startDebugging(vscode.workspace.getWorkspaceFolder(uri), configuration, { testRun });
}

export function registerDebugging(server: Server): vscode.Disposable[] {
  return [
    vscode.commands.registerCommand("eo.debug", async (target?: vscode.Uri | string, name?: unknown, kind?: unknown, at?: unknown) => {
      const uri = mayRun() ? await savedFile(target) : undefined;
      if (uri) {
        const line = typeof at === "number" ? at : undefined;
        await startDebugging(uri, typeof name === "string" ? { name, kind: kind === "test" ? kind : "main", line } : undefined);
      }
    }),
    vscode.commands.registerCommand("eo.debugWithArguments", async () => {
      const given = await askForArguments();
      if (given) {
        const configuration = { ...ACTIVE_FILE, program: given.uri.fsPath, args: given.args };
        await vscode.debug.startDebugging(vscode.workspace.getWorkspaceFolder(given.uri), configuration);
      }
    }),
    vscode.debug.registerDebugConfigurationProvider("eo", {
      provideDebugConfigurations: () => [ACTIVE_FILE],
      resolveDebugConfiguration: (_, configuration) => (mayRun() ? { ...ACTIVE_FILE, ...configuration } : undefined),
      resolveDebugConfigurationWithSubstitutedVariables: (_, configuration) => ({
        cwd: workingDirectory(vscode.Uri.file(String(configuration.program))),
        ...configuration,
      }),
    }),
    vscode.debug.registerDebugAdapterDescriptorFactory("eo", {
      createDebugAdapterDescriptor({ configuration }) {
        const args = ["dap", ...server.dialectArguments];
        return new vscode.DebugAdapterExecutable(server.path, args, { cwd: String(configuration.cwd) });
      },
    }),
  ];
}
