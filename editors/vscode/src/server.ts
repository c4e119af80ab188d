// The `eo` executable, and the connection to its language server.

import { existsSync } from "node:fs";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import * as vscode from "vscode";
import { DidChangeConfigurationNotification, LanguageClient, State, type StaticFeature } from "vscode-languageclient/node";

/** Tells the server that this client draws results and the version itself, and which commands its lenses may name. */
const ownFeatures: StaticFeature = {
  fillClientCapabilities(capabilities) {
    capabilities.experimental = { eoRuns: true, eoDialects: true, eoCommands: ["eo.runInTerminal", "eo.debug"] };
  },
  initialize: () => undefined,
  getState: () => ({ kind: "static" }),
  clear: () => undefined,
};

function settings(): object | undefined {
  return vscode.workspace.getConfiguration().get<object>("eo");
}

/** Copies the server's log to a channel, which adds its own time and level and would hide `debug`. */
function copyLog(input: Readable, channel: vscode.LogOutputChannel): void {
  createInterface({ input, crlfDelay: Infinity }).on("line", (line) => {
    const [, level, text = line] = /^\S+Z +(ERROR|WARN|INFO|DEBUG|TRACE) (.*)/.exec(line) ?? [];
    channel[level === "WARN" ? "warn" : level === "ERROR" || !level ? "error" : "info"](text);
  });
}

export class Server implements vscode.Disposable {
  readonly client: LanguageClient;
  /** The client would close a channel of its own, and lose the log, at each restart. */
  private readonly log = vscode.window.createOutputChannel("EO Language Server", { log: true });
  private readonly opened = new vscode.EventEmitter<void>();
  /** The server has been told of an open document, as it is again after a restart. */
  readonly onOpened = this.opened.event;

  constructor(private readonly context: vscode.ExtensionContext) {
    const path = (): string => this.path;
    const executable = {
      get command(): string {
        return path();
      },
      get args(): string[] {
        return ["lsp", "--log-level", vscode.workspace.getConfiguration("eo").get<string>("server.logLevel", "info")];
      },
    };
    this.client = new LanguageClient("eo", "EO Language Server", executable, {
      documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "eo" })),
      initializationOptions: () => ({ ...settings(), trusted: vscode.workspace.isTrusted }),
      outputChannel: this.log,
      middleware: {
        didOpen: async (document, next) => {
          await next(document);
          this.opened.fire();
        },
      },
      stdioOptions: { stdout: copyLog, stderr: copyLog },
    });
    this.client.registerFeature(ownFeatures);
  }

  /** The user's own choice, or the bundled executable, or the one on the PATH. A workspace has no say. */
  get path(): string {
    const chosen = vscode.workspace.getConfiguration("eo").get<string>("server.path");
    const bundled = this.context.asAbsolutePath(process.platform === "win32" ? "server/eo.exe" : "server/eo");
    if (chosen) {
      return chosen;
    }
    return existsSync(bundled) ? bundled : "eo";
  }

  /** The arguments that make a command read a file as the version that the server reads it as. */
  get dialectArguments(): string[] {
    const dialect = vscode.workspace.getConfiguration("eo").get<string>("dialect", "auto");
    return dialect === "auto" || dialect === "" ? [] : ["--default-dialect", dialect];
  }

  /** Calls `listener` each time the server has started. */
  onStarted(listener: () => void): vscode.Disposable {
    return this.client.onDidChangeState(({ newState }) => {
      if (newState === State.Running) {
        setImmediate(listener);
      }
    });
  }

  async sendSettings(): Promise<void> {
    await this.client.sendNotification(DidChangeConfigurationNotification.type, { settings: { eo: settings() } });
  }

  async restart(): Promise<void> {
    await (this.client.isRunning() ? this.client.restart() : this.client.start());
  }

  dispose(): void {
    void this.client.dispose().finally(() => {
      this.log.dispose();
    });
    this.opened.dispose();
  }
}
