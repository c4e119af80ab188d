import * as vscode from "vscode";
import { registerDebugging } from "./debugging";
import { registerMigration } from "./migrate";
import { registerResults } from "./results";
import { registerRunCommands } from "./run";
import { Server } from "./server";
import { registerStatus } from "./status";
import { registerTests } from "./tests";
import { registerViews } from "./views";

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const server = new Server(context);
  context.subscriptions.push(
    server,
    vscode.commands.registerCommand("eo.restart", () => server.restart()),
    vscode.commands.registerCommand("eo.showLog", () => {
      server.client.outputChannel.show(true);
    }),
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.restart()),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("eo.server")) {
        await server.restart();
      } else if (change.affectsConfiguration("eo")) {
        await server.sendSettings();
      }
    }),
    ...registerStatus(server),
    ...registerResults(server),
    ...registerRunCommands(server),
    ...registerTests(server),
    ...registerDebugging(server),
    ...registerMigration(server),
    ...registerViews(server, context.extensionUri),
  );
  await server.client.start();
}
