// The tabs beside the editor, and the views of the program that they show.

import { EditorState } from "@codemirror/state";
import { EditorView, drawSelection, lineNumbers } from "@codemirror/view";
import { byId, element, reasonOf } from "./dom";
import type { Editor } from "./editor";
import { colours, setColours } from "./marks";
import type { Finding, LibraryFile, Range, View } from "./protocol";

type Pane = "output" | "problems" | "library" | View;

const MOST_PROBLEMS = 200;

const tabs = Array.from(document.querySelectorAll<HTMLElement>("[role=tab]"));

export class Panes {
  private shown: Pane = "output";
  private library: EditorView | undefined;

  constructor(private readonly editor: Editor) {
    for (const tab of tabs) {
      tab.addEventListener("click", () => this.show(tab.getAttribute("aria-controls") as Pane));
      tab.addEventListener("keydown", ({ key }) => {
        const open = tabs.filter(({ hidden }) => !hidden);
        const at = open.indexOf(tab);
        const next = { ArrowLeft: at - 1, ArrowRight: (at + 1) % open.length, Home: 0, End: -1 }[key];
        if (next !== undefined) {
          open.at(next)?.focus();
          open.at(next)?.click();
        }
      });
    }
  }

  show(pane: Pane): void {
    this.shown = pane;
    for (const tab of tabs) {
      const own = tab.getAttribute("aria-controls") ?? "";
      tab.setAttribute("aria-selected", String(own === pane));
      tab.tabIndex = own === pane ? 0 : -1;
      tab.hidden &&= own !== pane;
      byId(own, HTMLElement).hidden = own !== pane;
    }
    void this.refreshView();
  }

  /** Takes the findings of a program that has changed. */
  update(findings: Finding[]): void {
    byId("problem-count", HTMLElement).textContent = findings.length > 0 ? ` (${findings.length})` : "";
    const isCurrent = this.editor.watch();
    const rows = findings.slice(0, MOST_PROBLEMS).map(({ range, severity, message, fixes }) => {
      const button = (className: string, title: string, act: () => void) => {
        const made = element("button", className, title);
        made.addEventListener("click", () => isCurrent() && act());
        return made;
      };
      const place = `${severity} on line ${this.editor.view.state.doc.lineAt(range.from).number}`;
      const fixers = fixes.map(({ title, edits }) =>
        button("fix", title, () => {
          this.editor.select(range);
          this.editor.view.dispatch({ changes: edits });
        }),
      );
      return element("p", "", button(`place ${severity}`, place, () => this.editor.select(range)), " ", message, " ", ...fixers);
    });
    byId("problems", HTMLElement).replaceChildren(...(rows.length > 0 ? rows : ["No problems."]));
    void this.refreshView();
  }

  showLibrary({ path, text, colours: marks }: LibraryFile, { from, to }: Range): void {
    this.show("library");
    this.library?.destroy();
    const label = EditorView.contentAttributes.of({ "aria-label": `${path}, read-only`, tabindex: "0" });
    const extensions = [lineNumbers(), drawSelection(), colours, EditorView.lineWrapping, EditorState.readOnly.of(true), label];
    this.library = new EditorView({ parent: byId("library", HTMLElement), doc: text, extensions });
    const effects = [setColours.of(marks), EditorView.scrollIntoView(from, { y: "center" })];
    this.library.dispatch({ selection: { anchor: from, head: to }, effects });
  }

  private async refreshView(): Promise<void> {
    const view = this.shown;
    if (view !== "graph" && view !== "phi" && view !== "xmir") {
      return;
    }
    let content: Node | string;
    try {
      content = await this.editor.engine.ask("view", this.editor.program, { view });
      if (view === "graph") {
        // As an image, a picture can neither run nor load anything.
        const src = `data:image/svg+xml,${encodeURIComponent(content)}`;
        content = Object.assign(new Image(), { src, alt: "The graph of the program's objects" });
      }
    } catch (error) {
      content = `Nothing to show: ${reasonOf(error)}.`;
    }
    byId(view, HTMLElement).replaceChildren(content);
  }
}
