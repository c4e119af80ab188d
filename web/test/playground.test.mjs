// The built playground in a real browser. EO_SCREENSHOTS names a folder for pictures of it.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { after, afterEach, before, test } from "node:test";
import { deflateSync, gzipSync } from "node:zlib";
import axe from "axe-core";
import { DIST, openSite } from "./browser.mjs";

const SHOP = `# Prints the bill for a basket of books.

[args] > app
  [title price] > book
    [copies] > cost
      price.times copies > @
  book "Дюна 😀" 21 > dune
  dune.cost 3 > total
  stdout > @
    "To pay: %d\\n".printf
      * total

  ++> can-add-up
    total.eq 63 > @

  ++> can-give-a-discount
    (dune.cost 10).eq 189 > @
`;

/** @type {Awaited<ReturnType<typeof openSite>>} */
let site;
/** @type {import("playwright-core").Page} */
let page;
/** What must never happen: an uncaught error, a dialog, a request to elsewhere. @type {string[]} */
const mishaps = [];

/** @param {{ text: string, version?: string | null, args?: string, input?: string }} program */
const link = (program) =>
  `#program=${deflateSync(JSON.stringify({ version: "0.62.1", args: "", input: "", ...program })).toString("base64url")}`;

/** @param {string} selector @param {string | RegExp} [hasText] */
const see = (selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
/** @param {string} name */
const press = (name) => page.getByRole("button", { name, exact: true }).click();
/** @param {string} name */
const openTab = (name) => page.getByRole("tab", { name }).click();

/** @param {string} [fragment] */
async function open(fragment = "") {
  await page.goto("about:blank");
  await page.goto(`${site.origin}/playground/${fragment}`);
  await page.locator("main:not([inert])").waitFor();
}

/** Puts the cursor in the editor, by the keyboard. @param {number} line @param {number} column */
async function goTo(line, column) {
  await page.getByRole("textbox", { name: "Program" }).focus();
  for (const key of ["Control+Home", ...Array(line - 1).fill("ArrowDown"), ...Array(column - 1).fill("ArrowRight")]) {
    await page.keyboard.press(key);
  }
}

/** @param {string} name */
async function screenshot(name) {
  if (process.env.EO_SCREENSHOTS) {
    await page.screenshot({ path: join(process.env.EO_SCREENSHOTS, `${name}.png`) });
  }
}

before(async () => {
  site = await openSite();
  page = await site.browser.newPage({ viewport: { width: 1100, height: 560 } });
  page.setDefaultTimeout(Number(process.env.EO_PATIENCE_MS ?? 60_000));
  page.on("pageerror", (error) => mishaps.push(error.message));
  page.on("console", (message) => message.type() === "error" && mishaps.push(message.text()));
  page.on("dialog", (dialog) => mishaps.push(dialog.message()));
  page.on("request", (it) => it.url().startsWith(`${site.origin}/`) || it.url().startsWith("data:") || mishaps.push(it.url()));
});
afterEach(async ({ name }) => {
  await screenshot(name);
  assert.deepEqual(mishaps.splice(0), []);
});
after(() => site.close());

test("it is at most 3 MB when compressed", (context) => {
  const folder = join(DIST, "playground");
  const size = readdirSync(folder).reduce((sum, name) => sum + gzipSync(readFileSync(join(folder, name))).length, 0);
  context.diagnostic(`${size} bytes with gzip`);
  assert.ok(size <= 3_000_000);
});

test("every example prints what the binary does", async () => {
  await open();
  const examples = join(DIST, "..", "..", "examples");
  const options = await page.locator("#example optgroup option").all();
  const files = ["classic", "current"].flatMap((folder) => readdirSync(join(examples, folder), { recursive: true }).map(String));
  assert.equal(options.length, files.filter((it) => it.endsWith(".eo")).length);
  for (const option of options) {
    const [group, version] = ((await option.locator("..").getAttribute("label")) ?? "").split(" ");
    const name = await option.textContent();
    await page.selectOption("#example", await option.getAttribute("value"));
    await press("Run");
    await see("#output .passed", name ?? "");
    const expected = readFileSync(join(examples, version === "(0.28.14)" ? "classic" : "current", group ?? "", `${name}.out`), "utf8");
    assert.equal((await page.locator("#output").textContent())?.split("✓")[0], expected);
  }
});

test("a typo is underlined as it is typed, and a key fixes it", async () => {
  await open(link({ text: SHOP }));
  await goTo(8, 6);
  await page.keyboard.type("n");
  await see(".cm-lintRange-error", "dunne");
  await openTab("Problems");
  await see("#problems", /error on line 8.*did you mean `dune`/);
  await goTo(8, 4);
  await page.keyboard.press("Control+.");
  await see("#problems", "No problems.");
  await see(".cm-line", "dune.cost 3 > total");
});

test("completion, hover and definition work by the keyboard", async () => {
  await open(link({ text: SHOP }));
  await goTo(8, 9);
  await page.keyboard.press("Control+i");
  await see(".cm-tooltip .documentation", "[copies] > cost");
  await screenshot("hover");
  await page.keyboard.press("F12");
  await page.waitForFunction(() => getSelection()?.toString() === "cost");
  await goTo(8, 22);
  await page.keyboard.type("\ndune.pr");
  await see(".cm-tooltip-autocomplete li[aria-selected]", "price");
  await screenshot("completion");
  // The list ignores Enter for a moment after it opens.
  await page.waitForTimeout(300);
  await page.keyboard.press("Enter");
  await see(".cm-line", /^ {2}dune\.price$/);
  await goTo(10, 5);
  await page.keyboard.press("Control+b");
  await see("#library .cm-line", "> stdout");
});

test("formatting edits the text, or says why not", async () => {
  await open(link({ text: '[] > app\n  stdout "é😀" > @\n\n\n' }));
  await press("Format");
  await see("#editor .cm-line", "stdout > [] > app");
  await open(link({ text: "[] > app\n  (1 > @\n" }));
  await press("Format");
  await see("#status", /Cannot format: line 2/);
});

test("a run gets its arguments and input, and a failure has its line", async () => {
  await open(link({ text: '[args] > app\n  stdout > @\n    "%s/%s".printf\n      * (args.at 1) stdin.next-line\n' }));
  await page.getByText("Arguments and input").click();
  await page.fill("#args", 'one "and twö"');
  await page.fill("#input", "three\nfour\n");
  await press("Run");
  await see("#output", "and twö/three");
  await page.fill("#args", "one");
  await press("Run");
  await see("#output .failed", /out of tuple bounds[^]*on line 4/);
});

test("the results of tests stand on their lines until the next edit", async () => {
  await open(link({ text: SHOP }));
  await goTo(1, 1);
  await page.keyboard.press("Control+Shift+Enter");
  await see("#status", "1 passed, 1 failed, 0 skipped");
  await see(".cm-line", /can-add-up.*✓ passed/);
  await see(".cm-line", /can-give-a-discount.*✗.*210/);
  await screenshot("playground");
  await page.keyboard.type("#");
  await page.locator(".inline-result").first().waitFor({ state: "detached" });
});

test("the version decides what a program means", async () => {
  await open(link({ text: "[] > app\n  13.div 5 > @\n", version: "0.28.14" }));
  await press("Run");
  await see("#output", /app: 2$/);
  await page.selectOption("#version", "0.62.1");
  await press("Run");
  await see("#output", "app: 2.6");
  await open(link({ text: "[args...] > app\n  TRUE > @\n", version: null }));
  await page.locator("#inferred", { hasText: "inferred: 0.2" }).waitFor({ state: "attached" });
});

test("a migration keeps what a program prints, and can be undone", async () => {
  const text = '[args...] > app\n  QQ.io.stdout > @\n    QQ.txt.sprintf "%d" (TRUE.if (13.div 5) 0)\n';
  await open(link({ text, version: "0.28.14" }));
  await page.selectOption("#target", "0.62.1");
  await press("Migrate to");
  await see("#status", "Migrated to EO 0.62.1.");
  await see("#output .passed", "1, of which 0 changed");
  await screenshot("migration");
  assert.equal(await page.inputValue("#version"), "0.62.1");
  await page.keyboard.press("Control+Enter");
  await see("#output", /^2✓/);
  await page.keyboard.press("Control+z");
  await see(".cm-line", "TRUE.if");
  assert.equal(await page.inputValue("#version"), "0.28.14");
  await page.selectOption("#version", { index: 1 });
  await see("#migrate:disabled");
});

test("a migration compares the runs with the arguments and the input on the page", async () => {
  const text = '[args...] > app\n  QQ.io.stdout > @\n    QQ.txt.sprintf "%s %s" (args.at 0) (QQ.io.stdin.next-line)\n';
  await open(link({ text, version: "0.28.14" }));
  await press("Migrate to");
  await see("#output", "`app` is not compared");
  await open(link({ text, version: "0.28.14", args: "Ann", input: "Bob\n" }));
  await press("Migrate to");
  await see("#output", "1, of which 0 changed.");
});

test("the tabs show the graph, the term and the XML, and arrows move between them", async () => {
  await open(link({ text: SHOP }));
  await openTab("Graph");
  await page.waitForFunction(() => (document.querySelector("img")?.naturalWidth ?? 0) > 100);
  await screenshot("graph");
  await page.keyboard.press("ArrowRight");
  await see("#phi", "cost(copies) ↦");
  await page.keyboard.press("ArrowRight");
  await see("#xmir", 'name="app"');
});

test("a link holds the program, runs nothing, and its text stays text", async () => {
  const markup = "<img src=/x onerror=alert(1)></pre><script>alert(2)</script>";
  await open(link({ text: `# ${markup}\n\n[args] > app\n  stdout "${markup}" > @\n`, args: markup }));
  await goTo(3, 11);
  await page.keyboard.press("Control+i");
  await see(".documentation", markup);
  await press("Share");
  await see("#status", "The link is");
  const shared = new URL(page.url()).hash;
  await page.evaluate(() => addEventListener("pagehide", () => sessionStorage.clear()));
  await open(shared);
  await see("#status", "Nothing runs until");
  assert.equal(await page.inputValue("#args"), markup);
  assert.equal(await page.locator("#output").textContent(), "");
  assert.equal(page.workers().length, 1);
  await press("Run");
  await see("#output", markup);
  assert.equal(await page.locator("body img[src='/x'], body script").count(), 0);
});

test("a reload keeps what was typed", async () => {
  await open(link({ text: "[] > app\n  1 > @\n" }));
  await goTo(2, 4);
  await page.keyboard.type("23");
  await page.reload();
  await see(".cm-line", "123 > @");
});

test("a broken or a huge link is refused", async () => {
  await open(link({ text: SHOP }).slice(0, 60));
  await see("#status", "cut short or damaged");
  await open(link({ text: " ".repeat(20_000_000) }));
  await see("#status", "too large");
});

test("an endless program is stopped by the button, while the editor still answers", async () => {
  await open(link({ text: '[] > app\n  seq * > @\n    stdout "begun"\n    while (true > [i]) (i > [i])\n' }));
  await press("Run");
  await see("#output", "begun");
  await goTo(1, 1);
  await page.keyboard.type(")");
  await see(".cm-lint-marker-error");
  await press("Stop");
  await see("#output", "it was stopped");
  await page.selectOption("#example", { label: "hello" });
  await press("Run");
  await see("#output", "Hello, world!");
});

test("time, output, recursion, nesting and the system each have a limit", async () => {
  /** @type {[string, RegExp][]} */
  const cases = [
    ["while (true > [i]) (i > [i]) > @", /time limit/],
    ['while (true > [i]) (stdout "again and again and again and again\\n" > [i]) > @', /not shown[^]*output/],
    ["[n] > f\n    (f (n.plus 1)).plus 1 > @\n  f 0 > @", /✗ app/],
    ['(file "/a").exists > @', /needs files/],
    [`${"(".repeat(100)}1${".plus 1)".repeat(100)}.plus 1 > @`, /✓ app: 102/],
    [`${"(".repeat(900)}1${".plus 1)".repeat(900)}.plus 1 > @`, /✓ app: 902|nest/],
    [`1${".neg".repeat(900)} > @`, /✓ app: 1|nest/],
  ];
  for (const [body, ending] of cases) {
    await open(link({ text: `[] > app\n  ${body}\n` }));
    await press("Run");
    await see("#output > :last-child", /app|No result/);
    assert.match((await page.locator("#output").textContent()) ?? "", ending);
  }
});

test("Tab indents, and after Escape it leaves the editor", async () => {
  await open(link({ text: "[] > app\n1 > @\n" }));
  await goTo(2, 1);
  await page.keyboard.press("Tab");
  await see(".cm-line", /^ {2}1 > @/);
  await page.keyboard.press("Escape");
  await page.keyboard.press("Tab");
  await see("summary:focus");
});

for (const colorScheme of /** @type {const} */ (["light", "dark"])) {
  for (const [device, width, height] of /** @type {const} */ ([["desktop", 1100, 560], ["phone", 360, 720]])) {
    test(`it fits and is accessible on a ${colorScheme} ${device}`, async () => {
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize({ width, height });
      await open(link({ text: SHOP }));
      await press("Test");
      await see("#status", "1 failed");
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
      await page.evaluate(axe.source);
      const { violations } = /** @type {import("axe-core").AxeResults} */ (await page.evaluate("axe.run({ preload: false })"));
      assert.deepEqual(violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 200)}`)), []);
    });
  }
}
