// The page's end of a worker that holds the engine.

import type { Message, Program, Questions, RunEvent } from "./protocol";

interface Waiting {
  resolve: (answer: unknown) => void;
  reject: (reason: Error) => void;
  onEvent?: (event: RunEvent) => void;
}

/** Not every server gives the type that `compileStreaming` insists on. */
async function compile(): Promise<WebAssembly.Module> {
  const response = await fetch("engine.wasm");
  if (!response.ok) {
    throw new Error(`the engine could not be loaded (${response.status})`);
  }
  return WebAssembly.compile(await response.arrayBuffer());
}

let compiled: Promise<WebAssembly.Module> | undefined;

/** Answers questions in order. After a stop or a crash, the next question starts a new worker. */
export class Engine {
  private worker: Worker | undefined;
  private waiting: Waiting[] = [];

  async ask<Ask extends keyof Questions>(
    ask: Ask,
    program: Program,
    details: Questions[Ask][0],
    onEvent?: (event: RunEvent) => void,
  ): Promise<Questions[Ask][1]> {
    const module = await (compiled ??= compile());
    const worker = (this.worker ??= this.start(module));
    return new Promise((resolve, reject) => {
      this.waiting.push({ resolve: resolve as Waiting["resolve"], reject, onEvent });
      // Half of a surrogate pair is no text to the engine; the replacement character is as long.
      const whole = (_: string, value: unknown): unknown =>
        typeof value === "string" ? value.replace(/\p{Surrogate}/gu, "\uFFFD") : value;
      worker.postMessage(JSON.stringify({ ask, ...program, ...details }, whole));
    });
  }

  /** Ends the worker wherever it is, and fails all that waits for it. */
  stop(reason: string): void {
    this.worker?.terminate();
    this.worker = undefined;
    for (const { reject } of this.waiting.splice(0)) {
      reject(new Error(reason));
    }
  }

  private start(module: WebAssembly.Module): Worker {
    const worker = new Worker("worker.js");
    worker.postMessage(module);
    worker.onerror = () => this.stop("the engine could not be started");
    worker.onmessage = ({ data }: MessageEvent<string>) => {
      if (worker === this.worker) {
        this.receive(JSON.parse(data) as Message);
      }
    };
    return worker;
  }

  private receive(message: Message): void {
    if ("event" in message) {
      this.waiting[0]?.onEvent?.(message.event);
    } else if ("answer" in message) {
      this.waiting.shift()?.resolve(message.answer);
    } else if ("refusal" in message) {
      this.waiting.shift()?.reject(new Error(message.refusal));
    } else {
      this.stop(`the engine gave up (${message.crash})`);
    }
  }
}
