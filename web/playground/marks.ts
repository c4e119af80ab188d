// What is drawn over the text: its colours, and the results of a run at the ends of their lines.

import { StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, WidgetType } from "@codemirror/view";
import { element } from "./dom";
import type { Colour, Result } from "./protocol";

export const SIGNS = { passed: "✓", failed: "✗", skipped: "–" };

const LONGEST_SUMMARY = 60;

export const setColours = StateEffect.define<Colour[]>();

/** Old colours move with the text until the new ones come. */
export const colours = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(marks, { effects, changes }) {
    const fresh = effects.find((effect) => effect.is(setColours))?.value;
    return fresh
      ? Decoration.set(fresh.map(([from, to, kind]) => Decoration.mark({ class: `eo-${kind}` }).range(from, to)))
      : marks.map(changes);
  },
  provide: (field) => EditorView.decorations.from(field),
});

class Summary extends WidgetType {
  constructor(private readonly result: Result) {
    super();
  }

  toDOM(): HTMLElement {
    const { outcome, text } = this.result;
    const line = text.slice(0, 4 * LONGEST_SUMMARY).replace(/\s+/g, " ");
    const summary = line.length > LONGEST_SUMMARY ? `${line.slice(0, LONGEST_SUMMARY)}…` : line;
    return element("span", `inline-result ${outcome}`, `${SIGNS[outcome]} ${summary}`);
  }
}

/** Adds a result, or with `null` removes them all. */
export const showResult = StateEffect.define<Result | null>();

/** An edit makes every result out of date. */
export const results = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(marks, { effects, docChanged, newDoc }) {
    const result = effects.find((effect) => effect.is(showResult))?.value;
    if (docChanged || result === null) {
      return Decoration.none;
    }
    const end = result && Decoration.widget({ widget: new Summary(result), side: 1 }).range(newDoc.lineAt(result.range.from).to);
    return end ? marks.update({ add: [end] }) : marks;
  },
  provide: (field) => EditorView.decorations.from(field),
});
