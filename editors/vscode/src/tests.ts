// The Test Explorer: the server lists the tests, and `eo test` runs them.

import * as vscode from "vscode";
import { Coverage, detailsOf } from "./coverage";
import { startDebugging } from "./debugging";
import { type Outcome, type Runnable, runnables } from "./protocol";
import { execute, mayRun, workingDirectory } from "./run";
import type { Server } from "./server";

/** An element of what `eo test --format json` prints. */
interface TestResult {
  line: number;
  name: string;
  outcome: Outcome;
  message?: string | null;
  output?: string | null;
  duration_ms?: number;
}

const REDISCOVERY_DELAY_MS = 300;

function itemsOf(collection: vscode.TestItemCollection): vscode.TestItem[] {
  return Array.from(collection, ([, item]) => item);
}

/** The tests that a request asks for, grouped by file. */
function requested(controller: vscode.TestController, request: vscode.TestRunRequest): Map<vscode.Uri, vscode.TestItem[]> {
  const files = new Map<vscode.Uri, vscode.TestItem[]>();
  const wanted = (item: vscode.TestItem): boolean => !request.exclude?.includes(item);
  for (const item of (request.include ?? itemsOf(controller.items)).filter(wanted)) {
    const { uri } = item.parent ?? item;
    if (uri) {
      const tests = item.parent ? [item] : itemsOf(item.children).filter(wanted);
      files.set(uri, [...(files.get(uri) ?? []), ...tests]);
    }
  }
  return files;
}

async function runTests(server: Server, uri: vscode.Uri, flags: string[], run: vscode.TestRun): Promise<TestResult[]> {
  const { stdout, stderr } = await execute(server, "test", uri, ["--format", "json", ...flags], run.token);
  try {
    return JSON.parse(stdout) as TestResult[];
  } catch {
    throw new Error(stderr || stdout);
  }
}

/** The arguments that pick one test. Tests of different objects in a file may share a name. */
function selection(test: vscode.TestItem): string[] {
  const hasNamesake = test.parent && itemsOf(test.parent.children).some((it) => it !== test && it.label === test.label);
  const line = hasNamesake && test.range ? [`--line=${String(test.range.start.line + 1)}`] : [];
  return [`--filter=${test.label}`, "--exact", ...line];
}

async function runFile(server: Server, uri: vscode.Uri, tests: vscode.TestItem[], run: vscode.TestRun, coverage?: Coverage): Promise<void> {
  tests.forEach((test) => {
    run.started(test);
  });
  // One process runs the whole file. A part of it is run test by test, so that no other test has effects.
  const whole = tests.length === tests[0]?.parent?.children.size;
  for (const batch of whole ? [tests] : tests.map((test) => [test])) {
    try {
      const filter = whole ? [] : batch.flatMap(selection);
      const start = (...flags: string[]): Promise<TestResult[]> => runTests(server, uri, [...filter, ...flags], run);
      const results = await (coverage ? coverage.measure(workingDirectory(uri), start) : start());
      for (const test of batch) {
        const named = results.filter((result) => result.name === test.label);
        record(run, test, named.find((result) => result.line - 1 === test.range?.start.line) ?? named[0]);
      }
    } catch (failure) {
      if (run.token.isCancellationRequested) {
        return;
      }
      batch.forEach((test) => {
        run.errored(test, new vscode.TestMessage(failure instanceof Error ? failure.message : String(failure)));
      });
    }
  }
}

function record(run: vscode.TestRun, test: vscode.TestItem, result: TestResult | undefined): void {
  if (result?.output) {
    run.appendOutput(result.output.replaceAll(/\r?\n/g, "\r\n"), undefined, test);
  }
  if (result?.outcome === "passed") {
    run.passed(test, result.duration_ms);
  } else if (result?.outcome === "failed") {
    const message = new vscode.TestMessage(result.message ?? "The test failed.");
    message.location = test.uri && test.range && new vscode.Location(test.uri, test.range);
    run.failed(test, message, result.duration_ms);
  } else {
    run.skipped(test);
  }
}

async function debugFile(uri: vscode.Uri, tests: vscode.TestItem[], run: vscode.TestRun): Promise<void> {
  for (const test of tests) {
    let listener: vscode.Disposable | undefined;
    const ended = new Promise((resolve) => (listener = vscode.debug.onDidTerminateDebugSession(resolve)));
    const line = test.range && test.range.start.line + 1;
    if (!run.token.isCancellationRequested && (await startDebugging(uri, { name: test.label, kind: "test", line }, run))) {
      await ended;
    }
    listener?.dispose();
  }
}

export function registerTests(server: Server): vscode.Disposable[] {
  const controller = vscode.tests.createTestController("eo", "EO");

  function addTests(found: Runnable[]): void {
    for (const test of found.filter(({ kind }) => kind === "test")) {
      const uri = vscode.Uri.parse(test.uri);
      const file =
        controller.items.get(uri.toString()) ??
        controller.createTestItem(uri.toString(), vscode.workspace.asRelativePath(uri), uri);
      // Tests of different objects in a file may share a name.
      const id = file.children.get(test.name) ? `${test.name} ${String(file.children.size)}` : test.name;
      const item = controller.createTestItem(id, test.name, uri);
      item.range = server.client.protocol2CodeConverter.asRange(test.range);
      file.children.add(item);
      controller.items.add(file);
    }
  }

  /** Lists the tests of one file again, or of all files. */
  async function discover(uri?: vscode.Uri): Promise<void> {
    const found = await server.client.sendRequest(runnables, uri ? { textDocument: { uri: uri.toString() } } : {});
    if (uri) {
      controller.items.delete(uri.toString());
    } else {
      controller.items.replace([]);
    }
    addTests(found.filter((test) => test.uri.startsWith("file:")));
  }

  const timers = new Map<string | undefined, NodeJS.Timeout>();
  function discoverSoon(uri?: vscode.Uri): void {
    clearTimeout(timers.get(uri?.toString()));
    const timer = setTimeout(() => {
      timers.delete(uri?.toString());
      discover(uri).catch(() => undefined);
    }, REDISCOVERY_DELAY_MS);
    timers.set(uri?.toString(), timer);
  }

  function profile(label: string, kind: vscode.TestRunProfileKind): vscode.Disposable {
    const made = controller.createRunProfile(label, kind, async (request) => {
      const run = controller.createTestRun(request);
      const coverage = kind === vscode.TestRunProfileKind.Coverage ? new Coverage() : undefined;
      try {
        if (mayRun() && (await vscode.workspace.saveAll())) {
          for (const [uri, tests] of requested(controller, request)) {
            if (!run.token.isCancellationRequested) {
              await (kind === vscode.TestRunProfileKind.Debug ? debugFile(uri, tests, run) : runFile(server, uri, tests, run, coverage));
            }
          }
        }
      } finally {
        coverage?.showIn(run);
        run.end();
      }
    });
    made.loadDetailedCoverage = (_, file) => Promise.resolve(detailsOf(file));
    return made;
  }

  controller.refreshHandler = () => discover();
  const watcher = vscode.workspace.createFileSystemWatcher("**/*.eo");
  const discoverAll = (): void => {
    discoverSoon();
  };
  return [
    controller,
    profile("Run", vscode.TestRunProfileKind.Run),
    profile("Debug", vscode.TestRunProfileKind.Debug),
    profile("Coverage", vscode.TestRunProfileKind.Coverage),
    watcher,
    watcher.onDidCreate(discoverAll),
    watcher.onDidDelete(discoverAll),
    watcher.onDidChange(discoverSoon),
    server.onStarted(discoverAll),
    vscode.workspace.onDidChangeWorkspaceFolders(discoverAll),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (document.languageId === "eo" && contentChanges.length > 0) {
        discoverSoon(document.uri);
      }
    }),
  ];
}
