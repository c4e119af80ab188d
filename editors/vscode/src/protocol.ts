// What `eo lsp` offers beyond the standard protocol.

import {
  NotificationType,
  NotificationType0,
  type Range,
  RequestType,
  type TextDocumentIdentifier,
  type TextDocumentPositionParams,
} from "vscode-languageclient/node";

export type Outcome = "passed" | "failed" | "skipped";

export interface RunReport {
  uri: string;
  output: string;
  results: { name: string; range: Range; outcome: Outcome; summary: string }[];
}

export interface Runnable {
  uri: string;
  name: string;
  kind: "test" | "main";
  range: Range;
}

export interface Dialect {
  version: string;
  era: "classic" | "between" | "current";
  reason: string;
  /** A word or a file's name. */
  source: string;
  /** The file that states the version. */
  uri?: string;
}

export type GraphKind = "object" | "coupling";

interface OneFile {
  textDocument: TextDocumentIdentifier;
}

export const runFinished = new NotificationType<RunReport>("eo/runFinished");
export const dialectChanged = new NotificationType0("eo/dialectChanged");
export const runnables = new RequestType<Partial<OneFile>, Runnable[], void>("eo/runnables");
export const dialect = new RequestType<OneFile, Dialect | null, void>("eo/dialect");
export const phi = new RequestType<TextDocumentPositionParams, string | null, void>("eo/phi");
export const graph = new RequestType<TextDocumentPositionParams & { kind: GraphKind }, string | null, void>(
  "eo/graph",
);
