// Running the program or its tests, in a worker of their own that the Stop button can end.

import { byId, element, reasonOf, say } from "./dom";
import type { Editor } from "./editor";
import { Engine } from "./engine";
import { SIGNS, showResult } from "./marks";
import type { Result, RunEvent } from "./protocol";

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
    const [own, isCurrent, decoder] = [this.latest, this.editor.watch(), new TextDecoder()];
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
    stopButton.disabled = false;
    say("Running…");
    let ending;
    try {
      await this.engine.ask(kind, this.editor.program, { args: words(args), input }, onEvent);
      const tally = `${counts.passed} passed, ${counts.failed} failed, ${counts.skipped} skipped.`;
      ending = kind === "test" ? tally : counts.passed > 0 ? "The run has finished." : "The run has failed.";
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
