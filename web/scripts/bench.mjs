// A keystroke in a 200-line program: from the page to the playground's worker and back, against the same engine built natively.

import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { DIST, openSite } from "../test/browser.mjs";

const [LINES, KEYSTROKES, ROUNDS] = [200, 300, 5];

// The examples, each as an attribute of one object.
const folder = join(DIST, "..", "..", "examples", "current");
const lines = ["[] > app", "  1.plus KEY > typed"];
for (const path of readdirSync(folder, { recursive: true, encoding: "utf8" }).sort()) {
  if (path.endsWith(".eo") && lines.length < LINES) {
    const own = readFileSync(join(folder, path), "utf8").split("\n");
    lines.push(...own.filter((line) => line && !/^[#+]/.test(line)).map((line) => `  ${line}`));
  }
}
const questions = Array.from({ length: KEYSTROKES }, (_, key) =>
  JSON.stringify({ ask: "check", version: "0.62.1", text: `${lines.join("\n").replace("KEY", String(key))}\n` }),
);

/** @param {number[]} times */
const median = (times) => times.sort((left, right) => left - right)[times.length >> 1] ?? NaN;

function native() {
  const cargo = ["run", "--quiet", "--release", "--package", "eo-web", "--example", "keystrokes"];
  const times = execFileSync("cargo", cargo, { cwd: DIST, input: questions.join("\n"), encoding: "utf8" });
  return median(times.trim().split("\n").map(Number));
}

/** The page's clock is coarse, so ten keystrokes are timed together. @param {string[]} questions */
async function inPage(questions) {
  const worker = new Worker("worker.js");
  worker.postMessage(await WebAssembly.compileStreaming(fetch("engine.wasm")));
  const times = [];
  while (questions.length > 0) {
    const start = performance.now();
    for (const question of questions.splice(0, 10)) {
      worker.postMessage(question);
      const { data } = await new Promise((resolve) => (worker.onmessage = resolve));
      if (!JSON.parse(data).answer) {
        throw new Error(data);
      }
    }
    times.push((performance.now() - start) / 10);
  }
  worker.terminate();
  return times;
}

const site = await openSite();
const page = await site.browser.newPage();
await page.goto(`${site.origin}/playground/`);
let [ours, peer] = [Infinity, Infinity];
for (let round = 0; round < ROUNDS; round++) {
  peer = Math.min(peer, native());
  ours = Math.min(ours, median(await page.evaluate(inPage, questions)));
}
await site.close();
console.log(`${lines.length} lines: ${ours.toFixed(2)} ms in the browser, ${peer.toFixed(2)} ms natively, ${(ours / peer).toFixed(1)} times`);
