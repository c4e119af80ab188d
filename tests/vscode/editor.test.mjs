// The packaged extension in a real VS Code. EO_SCREENSHOTS names a folder for pictures of it.

import assert from "node:assert/strict";
import { join } from "node:path";
import { after, afterEach, before, describe, test } from "node:test";
import { eventually, openWorkbench } from "./workbench.mjs";

const SHOP = {
  "app.eo": `# Prints the bill for a basket of books.

[args] > app
  book "Dune" 21 > dune
  dune.cost 3 > total
  stdout > @
    "To pay: %d\\n".printf
      * total

  ++> can-add-up
    total.eq 63 > @

  ++> can-give-a-discount
    (dune.cost 10).eq 189 > @
`,
  "book.eo": `# A book on sale.
# - \`cost\`: What that many copies cost.

[title price] > book
  [copies] > cost
    price.times copies > @
`,
  "scratch.eo": "# Notes.\n\n[] > scratch\n  42 > @\n",
  "eo.toml": 'dialect = "current"\n',
  ".vscode/settings.json": '{ "eo.server.path": "/no/such/server" }',
};

/** @type {Awaited<ReturnType<typeof openWorkbench>>} */
let editor;

/** @param {string} name */
async function screenshot(name) {
  if (process.env.EO_SCREENSHOTS) {
    // The pointer leaves the tabs, where it would bring up a tooltip.
    await editor.page.mouse.move(200, 450);
    await editor.page.waitForTimeout(500);
    await editor.page.screenshot({ path: join(process.env.EO_SCREENSHOTS, `${name}.png`) });
  }
}

/** @param {string} text typed on a new last line of scratch.eo */
async function typeInScratch(text) {
  await editor.goTo("scratch.eo", 4, 9);
  await editor.page.keyboard.type(`\n${text}`, { delay: 30 });
}

describe("a trusted workspace", () => {
  before(async () => {
    editor = await openWorkbench(SHOP);
    await editor.see(".statusbar-item", "EO 0.62.1 (current) · eo.toml");
  });
  afterEach(async (context) => {
    await screenshot(context.name);
    await editor.page.keyboard.press("Escape");
  });
  after(() => editor.close());

  test("a typo is underlined", async () => {
    await typeInScratch("bok > typo");
    await editor.see(".squiggly-error");
    await editor.command("File: Revert File");
    await editor.page.locator(".squiggly-error").waitFor({ state: "detached" });
  });

  test("definition crosses files", async () => {
    await editor.goTo("app.eo", 5, 9);
    await editor.page.keyboard.press("F12");
    await editor.see(".tab.active", "book.eo");
    await editor.see('[id="status.editor.selection"]', "Ln 5, Col 14");
  });

  test("completion offers attributes", async () => {
    await typeInScratch("book.");
    await editor.see(".suggest-widget .monaco-list-row", "cost");
    await editor.page.keyboard.press("Escape");
    await editor.command("File: Revert File");
  });

  test("saving runs", async () => {
    await editor.goTo("app.eo", 5, 9);
    await editor.command("File: Save without Formatting");
    await eventually("the results", async () => /✓ To pay: 63.*✓ passed.*✗/.test(await editor.inlineResults()));
    await editor.see(".squiggly-error");
    await editor.command("EO: Show Output");
    await editor.see(".output-view .view-line", /To\spay:\s63/);
    await editor.goTo("app.eo", 5, 8);
    await editor.page.keyboard.press("Control+Space");
    await editor.see(".suggest-widget .monaco-list-row", "price");
    await screenshot("vscode");
  });

  test("the Test Explorer runs tests", async () => {
    await editor.command("Test: Run All Tests");
    await editor.command("Testing: Focus on Test Explorer View");
    await editor.see(".result-summary", "1/2");
  });

  test("coverage marks the lines that no test has reached", async () => {
    await editor.command("Test: Run All Tests with Coverage");
    await editor.see(".test-coverage-list-item", "book.eo");
    await editor.goTo("app.eo", 3, 1);
    await editor.see(".coverage-deco-gutter.coverage-deco-hit");
    await editor.see(".coverage-deco-gutter.coverage-deco-miss");
    await screenshot("coverage");
    await editor.command("Test: Clear Coverage");
  });

  test("one test runs alone, though another's name holds its own", async () => {
    await editor.goTo("scratch.eo", 4, 9);
    const marking = (/** @type {string} */ name) => `\n\n  ++> ${name}\n    (file "${name}.txt").touched.exists > @`;
    editor.write("scratch.eo", `${SHOP["scratch.eo"].trimEnd()}${marking("marks")}${marking("marks-more")}\n`);
    await editor.see(".view-line", "marks-more.txt");
    await eventually("the first test's mark", async () => {
      await editor.goTo("scratch.eo", 7, 5);
      await editor.command("Test: Run Test at Cursor");
      await editor.page.waitForTimeout(1500);
      return editor.has("marks.txt");
    });
    assert.ok(!editor.has("marks-more.txt"));
    editor.write("scratch.eo", SHOP["scratch.eo"]);
  });

  test("the server's log is shown", async () => {
    await editor.command("EO: Show Server Log");
    await editor.see(".output-view .view-line", /\[info\]\s(opened|ran)/);
  });

  test("a program runs in a terminal", async () => {
    await editor.goTo("app.eo", 3, 1);
    await editor.command("EO: Run File");
    await editor.see(".xterm-rows", "To pay: 63");
  });

  test("a program is given arguments", async () => {
    editor.write("scratch.eo", "[args] > scratch\n  stdout (args.at 1) > @\n");
    await editor.goTo("scratch.eo", 2, 1);
    await editor.see(".view-line", "args.at");
    await editor.command("EO: Run File with Arguments");
    await editor.page.getByPlaceholder("and two").fill('first "the second"');
    await editor.page.keyboard.press("Enter");
    await editor.see(".xterm-rows", "the second");
    editor.write("scratch.eo", SHOP["scratch.eo"]);
  });

  test("F5 stops at a breakpoint, shows a variable, steps and finishes", async () => {
    await editor.goTo("app.eo", 5, 3);
    await editor.page.keyboard.press("F9");
    await editor.goTo("app.eo", 3, 1);
    await editor.page.keyboard.press("F5");
    await editor.see(".pane-header", /paused on breakpoint/i);
    const scope = editor.page.locator(".debug-variables .monaco-list-row", { hasText: "app" }).first();
    if ((await scope.getAttribute("aria-expanded")) === "false") {
      await scope.click();
    }
    await editor.see(".debug-variables .monaco-list-row", "dune");
    await screenshot("debugger");
    await editor.command("Remove All Breakpoints");
    await editor.page.keyboard.press("F11");
    await editor.see(".pane-header", /paused on step/i);
    await editor.page.keyboard.press("F5");
    await editor.page.locator(".debug-toolbar").waitFor({ state: "hidden" });
    await editor.command("Debug Console: Focus on Debug Console View");
    await editor.see(".repl .monaco-list-row", "To pay: 63");
  });

  test("a test is debugged", async () => {
    await editor.goTo("app.eo", 11, 5);
    await editor.page.keyboard.press("F9");
    await editor.command("Test: Debug Test at Cursor");
    await editor.see(".debug-call-stack", "can-add-up");
    await editor.command("Remove All Breakpoints");
    await editor.page.keyboard.press("F5");
    await editor.page.locator(".debug-toolbar").waitFor({ state: "hidden" });
  });

  test("the φ-form opens beside the source", async () => {
    await editor.goTo("book.eo", 4, 18);
    await editor.command("EO: Show φ-Form");
    await editor.see(".view-line", /cost.*↦/);
    await editor.command("View: Close Editors in Other Groups");
  });

  for (const [graph, line] of [["Object", 4], ["Coupling", 5]]) {
    test(`a click in the ${graph} Graph goes to the line`, async () => {
      await editor.goTo("app.eo", 3, 10);
      await editor.command(`EO: Show ${graph} Graph`);
      const view = editor.page.frameLocator("iframe.webview.ready").last().frameLocator("#active-frame");
      await view.locator(`[data-line="${line}"]`).first().dispatchEvent("click");
      await editor.see('[id="status.editor.selection"]', `Ln ${line}, Col 1`);
      await screenshot(`${graph} graph`);
      await editor.command("View: Close Editors in Other Groups");
    });
  }

  test("saving formats", async () => {
    await editor.goTo("scratch.eo", 4, 5);
    await editor.page.keyboard.type("1   ");
    await editor.see(".squiggly-error");
    // VS Code sets up formatting on save only once it has been idle, which on a busy machine is late.
    await eventually("the formatted file", async () => {
      await editor.page.keyboard.press("Control+s");
      await editor.page.waitForTimeout(2000);
      return editor.read("scratch.eo").includes("421 > [] > scratch");
    });
  });

  test("rename changes every file, after a restart too", async () => {
    await editor.command("EO: Show Server Log");
    await editor.see(".output-view .view-line", "[info]");
    const starts = () => editor.page.locator(".output-view .view-line", { hasText: /has\sstarted/ }).allTextContents();
    const earlier = await starts();
    await editor.command("EO: Restart Server");
    await eventually("the new server's log", async () => (await starts()).some((line) => !earlier.includes(line)));
    await editor.see(".statusbar-item", "EO 0.62.1 (current) · eo.toml");
    await editor.goTo("app.eo", 5, 9);
    await editor.page.keyboard.press("F2");
    await editor.page.locator(".rename-box input").fill("charge");
    await editor.page.keyboard.press("Enter");
    await editor.see(".view-line", "dune.charge");
    await editor.command("File: Save All");
    await eventually("the other file", () => editor.read("book.eo").includes("> charge"));
  });

  test("a migration is shown, and written only when it is accepted", async () => {
    for (const answer of ["Cancel", "Apply"]) {
      await editor.goTo("app.eo", 3, 1);
      await editor.command("EO: Migrate Project");
      await editor.see(".quick-input-list .monaco-list-row", "the newest");
      await editor.page.keyboard.press("Enter");
      await editor.see(".multiDiffEditor .modified .view-line", "^.price");
      assert.doesNotMatch(editor.read("book.eo"), /\^/);
      await screenshot("migration");
      await editor.page.locator(".notification-toast").getByRole("button", { name: answer, exact: true }).click();
      await editor.page.locator(".multiDiffEditor").waitFor({ state: "hidden" });
    }
    await editor.see(".output-view .view-line", /Migrated\s\d\sfiles/);
    assert.match(editor.read("book.eo"), /\^\.price/);
    await editor.goTo("app.eo", 3, 1);
    await editor.see(".statusbar-item", /EO 0\.63\.\d+ .* eo\.toml/);
  });
});

describe("an untrusted workspace", () => {
  before(async () => (editor = await openWorkbench(SHOP, { trusted: false })));
  after(() => editor.close());

  test("code is checked by the bundled server, and nothing runs", async () => {
    await editor.see(".statusbar-item", "Restricted Mode");
    await editor.see(".statusbar-item", "EO 0.62.1 (current)");
    await editor.goTo("app.eo", 3, 1);
    await editor.command("File: Save without Formatting");
    await editor.page.waitForTimeout(2000);
    assert.doesNotMatch(await editor.inlineResults(), /✓/);
    assert.equal(await editor.page.locator(".codelens-decoration a").count(), 0);
    await typeInScratch("bok > typo");
    await editor.see(".squiggly-error");
  });
});
