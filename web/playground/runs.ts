// Running the program, its tests or its migration, in a worker of their own that the Stop button can end.

import { byId, element, reasonOf, say } from "./dom";
import type { Editor } from "./editor";
import { Engine } from "./engine";
import { SIGNS, showResult } from "./marks";
import type { Migration, Remark, Result, RunEvent } from "./protocol";

/** A browser lays out much more than this slowly. */
const MOST_SHOWN = 100_000;

const output = byId("output", HTMLElement);
const stopButton = byId("stop", HTMLButtonElement);

/** Words parted by spaces, where quotes keep a phrase together. */
function words(line: string): string[] {
  return Array.from(line.matchAll(/"([^"]*)"|'([^']*)'|\S+/g), ([word, double, single]) => double ?? single ?? word);
}

function described({ name, outcome, text, trace }: Result): HTMLElement {
  const steps = trace.map(({ name, line }) => `\n  in ${name} ${line === null ? "of the library" : `on line ${line}`}`);
  return element("div", outcome, `${SIGNS[outcome]} ${name}: ${text.slice(0, MOST_SHOWN)}`, ...steps);
}

function report({ leftovers, notes, runs, changed, unproved }: Migration): HTMLElement[] {
  const row = (className: string, { line, isInResult, reason, advice }: Remark) =>
    element("div", className, `Line ${line} of the ${isInResult ? "new" : "old"} text: ${reason}`, advice ? `\n  to do: ${advice}` : "");
  const proof = `Tests and programs run before and after: ${runs}, of which ${changed} changed`;
  return [
    ...leftovers.map((remark) => row("failed", remark)),
    ...notes.map((remark) => row("skipped", remark)),
    element("div", changed > 0 ? "failed" : "passed", proof, unproved > 0 ? ` and ${unproved} could not be compared.` : "."),
  ];
}

export class Runs {
  private readonly engine = new Engine();
  /** Counts the runs, so that one that was replaced says nothing more. */
  private latest = 0;

  constructor(private readonly editor: Editor) {}

  stop(): void {
    this.engine.stop("it was stopped");
  }

  /** Ends the run, and forgets what it printed. */
  clear(): void {
    this.latest += 1;
    if (!stopButton.disabled) {
      this.stop();
    }
    stopButton.disabled = true;
    output.replaceChildren();
    this.editor.view.dispatch({ effects: showResult.of(null) });
  }

  async start(kind: "run" | "test", args: string, input: string): Promise<void> {
    this.clear();
    const [isCurrent, decoder] = [this.editor.watch(), new TextDecoder()];
    const counts = { passed: 0, failed: 0, skipped: 0 };
    let room = MOST_SHOWN;
    const onEvent = (event: RunEvent): void => {
      if ("result" in event) {
        counts[event.result.outcome] += 1;
        output.append(described(event.result));
        if (isCurrent()) {
          this.editor.view.dispatch({ effects: showResult.of(event.result) });
        }
      } else if (room > 0) {
        const text = decoder.decode(Uint8Array.from(event.printed), { stream: true });
        output.append(text.slice(0, room));
        room -= text.length;
        if (room <= 0) {
          output.append(element("div", "skipped", "The rest of the output is not shown."));
        }
      }
    };
    await this.stoppable("Running…", async () => {
      await this.engine.ask(kind, this.editor.program, { args: words(args), input }, onEvent);
      const tally = `${counts.passed} passed, ${counts.failed} failed, ${counts.skipped} skipped.`;
      return kind === "test" ? tally : counts.passed > 0 ? "The run has finished." : "The run has failed.";
    });
  }

  /** The runs before and after get `args` and `input`. Hands the new text to `replace`, unless the program has been edited meanwhile. */
  async migrate(to: string, args: string, input: string, replace: (text: string) => void): Promise<void> {
    this.clear();
    const isCurrent = this.editor.watch();
    await this.stoppable("Migrating…", async () => {
      const migration = await this.engine.ask("migrate", this.editor.program, { to, args: words(args), input });
      if (!isCurrent()) {
        throw new Error("the program was edited meanwhile");
      }
      replace(migration.text);
      output.append(...report(migration));
      const left = migration.leftovers.length;
      return `Migrated to EO ${to}${left > 0 ? `, with ${left} left to do by hand` : ""}. Undo brings the old program back.`;
    });
  }

  /** Does some work while Stop is enabled, and says the sentence that it ends with. */
  private async stoppable(meanwhile: string, work: () => Promise<string>): Promise<void> {
    const own = this.latest;
    stopButton.disabled = false;
    say(meanwhile);
    let ending;
    try {
      ending = await work();
    } catch (error) {
      ending = `No result: ${reasonOf(error)}.`;
      if (own === this.latest) {
        output.append(element("div", "failed", ending));
      }
    }
    if (own === this.latest) {
      // A button that is disabled cannot keep the focus.
      if (document.activeElement === stopButton) {
        byId("run", HTMLButtonElement).focus();
      }
      stopButton.disabled = true;
      say(ending);
    }
  }
}
