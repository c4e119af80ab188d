// The questions that the engine (`eo-web`) takes, and its answers. Places count UTF-16 units.

export interface Range {
  from: number;
  to: number;
}

export interface Edit extends Range {
  insert: string;
}

export interface Program {
  text: string;
  /** With none, it is inferred. */
  version: string | null;
}

/** A paragraph of documentation. Prose has names between backticks. */
export interface Block {
  text: string;
  isCode: boolean;
}

export type Colour = [from: number, to: number, kind: string];

export interface Finding {
  range: Range;
  severity: "error" | "warning" | "hint";
  code: string;
  message: string;
  fixes: { title: string; edits: Edit[] }[];
}

export interface Completion {
  label: string;
  detail: string;
  documentation: Block[];
  alias: Edit | null;
}

export interface LibraryFile {
  path: string;
  text: string;
  colours: Colour[];
}

export interface Result {
  name: string;
  range: Range;
  outcome: "passed" | "failed" | "skipped";
  text: string;
  /** The objects that were being computed, innermost first; those of the library have no line. */
  trace: { name: string; line: number | null }[];
}

export interface Remark {
  line: number;
  /** The line is of the new text, and not of the old. */
  isInResult: boolean;
  reason: string;
  advice: string | null;
}

export interface Migration {
  text: string;
  leftovers: Remark[];
  notes: Remark[];
  /** The tests and programs that were run before and after; some of them have changed, or prove nothing. */
  runs: number;
  changed: number;
  unproved: number;
}

export type View = "graph" | "phi" | "xmir";

/** For each question, what it takes beside the program, and what it gives. */
export interface Questions {
  versions: [object, { all: string[]; current: string; classic: string }];
  check: [object, { findings: Finding[]; version: string }];
  colours: [object, Colour[]];
  complete: [{ at: number }, { range: Range; items: Completion[] }];
  hover: [{ at: number }, { range: Range; blocks: Block[] } | null];
  definition: [{ at: number }, { range: Range; library?: LibraryFile } | null];
  format: [object, Edit[]];
  view: [{ view: View }, string];
  run: [{ args: string[]; input: string }, null];
  test: [object, null];
  migrate: [{ to: string; args: string[]; input: string }, Migration];
}

export type RunEvent = { printed: number[] } | { result: Result };

/** A line of the engine's output; or `crash`, after which its worker is of no more use. */
export type Message = { event: RunEvent } | { answer: unknown } | { refusal: string } | { crash: string };
