// Holds one instance of the engine. Its first message is the compiled module, and each later one a question.

import { ConsoleStdout, File, OpenFile, WASI } from "@bjorn3/browser_wasi_shim";

type Exports = { memory: WebAssembly.Memory; answer: () => void };

/** What the engine has written to standard error, which it does only when it panics. */
let complaint = "";

const wasi = new WASI(
  [],
  [],
  [
    new OpenFile(new File([])),
    ConsoleStdout.lineBuffered((line) => postMessage(line)),
    ConsoleStdout.lineBuffered((line) => (complaint += `${line}\n`)),
  ],
  { debug: false },
);

async function start(module: WebAssembly.Module): Promise<Exports> {
  const instance = await WebAssembly.instantiate(module, { wasi_snapshot_preview1: wasi.wasiImport });
  const exports = instance.exports as Exports;
  wasi.initialize({ exports });
  return exports;
}

let engine: Promise<Exports> | undefined;

async function answer(question: string): Promise<void> {
  try {
    const exports = await engine;
    wasi.fds[0] = new OpenFile(new File(new TextEncoder().encode(question)));
    exports?.answer();
  } catch (error) {
    // A page cannot ask for a larger stack. Browsers differ in how they name the end of theirs.
    const isTooDeep = /call stack|too much recursion/.test(String(error));
    const crash = isTooDeep ? "the program is nested too deeply for a browser" : complaint.trim() || String(error);
    postMessage(JSON.stringify({ crash }));
  }
}

onmessage = ({ data }: MessageEvent<WebAssembly.Module | string>) => {
  if (typeof data === "string") {
    void answer(data);
  } else {
    engine = start(data);
  }
};
