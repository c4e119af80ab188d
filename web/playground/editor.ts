// The editor, and what it asks the engine as the user types and points.

import { autocompletion, closeBrackets, closeBracketsKeymap, pickedCompletion } from "@codemirror/autocomplete";
import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, indentWithTab, invertedEffects, isolateHistory } from "@codemirror/commands";
import { type Diagnostic, forEachDiagnostic, lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState, StateEffect, type Text } from "@codemirror/state";
import { EditorView, type KeyBinding, type Tooltip, activateHover, closeHoverTooltips, hoverTooltip, keymap, lineNumbers } from "@codemirror/view";
import { attempt, documentation, say } from "./dom";
import { Engine } from "./engine";
import { colours, results, setColours } from "./marks";
import type { Finding, LibraryFile, Program, Range } from "./protocol";

export interface Surroundings {
  parent: HTMLElement;
  keys: KeyBinding[];
  /** The version that the user has chosen. */
  version: () => string | null;
  chooseVersion: (version: string | null) => void;
  /** The text or the version has changed, and this is what the analysis now finds. */
  onChecked: (findings: Finding[], version: string) => void;
  showLibrary: (file: LibraryFile, range: Range) => void;
}

/** The version goes with a text that replaces the whole program, so that undoing brings back both. */
const switchVersion = StateEffect.define<[from: string | null, to: string | null]>();

export class Editor {
  readonly view: EditorView;
  readonly engine = new Engine();
  private isChecking = false;

  constructor(private readonly page: Surroundings) {
    const define = (at: number) => attempt("find the definition", this.goToDefinition(at));
    const keys: KeyBinding[] = [
      { key: "F12", run: () => define(this.cursor) },
      { key: "Mod-b", run: () => define(this.cursor) },
      { key: "Mod-i", run: (view) => (activateHover(view, this.cursor, 1, { until: ({ selection }) => Boolean(selection) }), true), preventDefault: true },
      { key: "Escape", run: (view) => (view.dispatch({ effects: closeHoverTooltips }), false) },
      { key: "Mod-.", run: () => this.fixAtCursor() },
      { key: "Shift-Alt-f", run: () => attempt("format", this.format()) },
    ];
    this.view = new EditorView({
      parent: page.parent,
      extensions: [
        keymap.of([page.keys, keys, closeBracketsKeymap, defaultKeymap, searchKeymap, historyKeymap, lintKeymap].flat()),
        keymap.of([indentWithTab]),
        [lineNumbers(), lintGutter(), history(), closeBrackets(), colours, results],
        EditorState.languageData.of(() => [{ commentTokens: { line: "#" }, closeBrackets: { brackets: ["(", "[", '"'] } }]),
        EditorView.contentAttributes.of({ "aria-label": "Program", tabindex: "0" }),
        autocompletion({ override: [(context) => this.complete(context)], icons: false }),
        hoverTooltip((_, at) => this.hover(at), { hideOnChange: true }),
        invertedEffects.of(({ effects }) =>
          effects.filter((effect) => effect.is(switchVersion)).map(({ value: [from, to] }) => switchVersion.of([to, from])),
        ),
        EditorView.updateListener.of(({ docChanged, transactions }) => {
          const switched = transactions.flatMap(({ effects }) => effects).findLast((effect) => effect.is(switchVersion));
          if (switched) {
            page.chooseVersion(switched.value[1]);
          }
          if (docChanged || switched) {
            this.check();
          }
        }),
        EditorView.domEventHandlers({
          mousedown(event, view) {
            const at = event.ctrlKey || event.metaKey ? view.posAtCoords(event) : null;
            return at !== null && define(at);
          },
        }),
      ],
    });
  }

  get program(): Program {
    return { text: this.view.state.doc.toString(), version: this.page.version() };
  }

  private get cursor(): number {
    return this.view.state.selection.main.head;
  }

  /** Gives a test of whether the program is still as it is now. */
  watch(): () => boolean {
    const [doc, version] = [this.view.state.doc, this.page.version()];
    return () => doc === this.view.state.doc && version === this.page.version();
  }

  /** Replaces the whole program; the user can undo that. */
  load({ text, version }: Program): void {
    this.view.dispatch({
      changes: { from: 0, to: this.view.state.doc.length, insert: text },
      effects: switchVersion.of([this.page.version(), version]),
      annotations: isolateHistory.of("full"),
      selection: { anchor: 0 },
      scrollIntoView: true,
    });
  }

  select({ from, to }: Range): void {
    this.view.dispatch({ selection: { anchor: from, head: to }, scrollIntoView: true });
    this.view.focus();
  }

  /** One check is under way at a time, so fast typing never piles up questions. */
  check(): void {
    if (!this.isChecking) {
      this.isChecking = true;
      attempt("check the program", this.checkUntilCurrent().finally(() => (this.isChecking = false)));
    }
  }

  async format(): Promise<void> {
    const isCurrent = this.watch();
    const changes = await this.engine.ask("format", this.program, {});
    if (isCurrent()) {
      this.view.dispatch({ changes });
      say(changes.length > 0 ? "Formatted." : "It is formatted already.");
    }
  }

  private async checkUntilCurrent(): Promise<void> {
    for (;;) {
      const [program, isCurrent, doc] = [this.program, this.watch(), this.view.state.doc];
      const { findings, version } = await this.engine.ask("check", program, {});
      if (isCurrent()) {
        this.view.dispatch(setDiagnostics(this.view.state, findings.map((finding) => diagnostic(finding, doc))));
        this.page.onChecked(findings, version);
        const fresh = await this.engine.ask("colours", program, {});
        if (isCurrent()) {
          this.view.dispatch({ effects: setColours.of(fresh) });
          return;
        }
      }
    }
  }

  private fixAtCursor(): true {
    const line = this.view.state.doc.lineAt(this.cursor);
    const near: { found: Diagnostic; distance: number }[] = [];
    forEachDiagnostic(this.view.state, (found, from, to) => {
      if (found.actions?.length && from <= line.to && to >= line.from) {
        near.push({ found, distance: Math.max(from - this.cursor, this.cursor - to, 0) });
      }
    });
    const nearest = near.sort((left, right) => left.distance - right.distance)[0]?.found;
    nearest?.actions?.[0]?.apply(this.view, nearest.from, nearest.to);
    if (!nearest) {
      say("There is no fix on this line.");
    }
    return true;
  }

  private async complete(context: CompletionContext): Promise<CompletionResult | null> {
    if (!context.explicit && !context.matchBefore(/(\p{L}[\p{L}\d-]*|\D\.|^\+)$/u)) {
      return null;
    }
    const { range, items } = await this.engine.ask("complete", this.program, { at: context.pos });
    const options = items.map(
      ({ label, detail, documentation: blocks, alias }, rank): Completion => ({
        label,
        detail,
        sortText: String(rank).padStart(5, "0"),
        info: blocks.length > 0 ? () => documentation(blocks) : undefined,
        apply(view, completion, from, to) {
          const changes = view.state.changes([{ from, to, insert: label }, ...(alias ? [alias] : [])]);
          view.dispatch({ changes, selection: { anchor: changes.mapPos(to, 1) }, annotations: pickedCompletion.of(completion) });
        },
      }),
    );
    return { from: range.from, options };
  }

  private async hover(at: number): Promise<Tooltip | null> {
    const found = await this.engine.ask("hover", this.program, { at });
    return found && { pos: found.range.from, end: found.range.to, create: () => ({ dom: documentation(found.blocks) }) };
  }

  private async goToDefinition(at: number): Promise<void> {
    const isCurrent = this.watch();
    const found = await this.engine.ask("definition", this.program, { at });
    if (!found) {
      say("No definition is known here.");
    } else if (found.library) {
      this.page.showLibrary(found.library, found.range);
    } else if (isCurrent()) {
      this.select(found.range);
    }
  }
}

/** Its fixes fit only the text that was checked. */
function diagnostic({ range, severity, code, message, fixes }: Finding, checked: Text): Diagnostic {
  const actions = fixes.map(({ title, edits }) => ({
    name: title,
    apply(view: EditorView) {
      if (view.state.doc === checked) {
        view.dispatch({ changes: edits });
      }
    },
  }));
  return { ...range, severity, source: code, message, actions };
}
