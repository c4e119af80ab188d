// The site of `eo doc`, opened from its folder in a real browser.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import axe from "axe-core";
import { openBrowser } from "./browser.mjs";

const EO = process.env.EO_BINARY ?? join(import.meta.dirname, "..", "..", "target", "debug", "eo");
const BOOK = `# A book for sale. Its comment has <img src=x onerror="document.title='run'"> in it.
#
# - \`taxed\`: the price with the tax.

[title price] > book
  title.lower > @
  [^ rate] > taxed
    ^.price.times (rate.plus 1) > @

  [] +> costs-more-with-a-tax-than-without-one-however-long-the-name-of-this-test-may-be
    ((book "Dune" 10).taxed 0.5).eq 15 > @
`;

test("the documentation works with no server, light and dark, wide and narrow", async (context) => {
  const folder = mkdtempSync(join(tmpdir(), "eo-doc-"));
  context.after(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "eo.toml"), 'dialect = "latest"\n');
  writeFileSync(join(folder, "book.eo"), BOOK);
  execFileSync(EO, ["doc", "--out", "site"], { cwd: folder, stdio: "pipe" });
  const browser = await openBrowser();
  context.after(() => browser.close());
  const site = pathToFileURL(join(folder, "site")).href;

  for (const [colorScheme, width] of /** @type {const} */ ([["light", 1280], ["dark", 1280], ["light", 375], ["dark", 375]])) {
    const page = await browser.newPage({ colorScheme, viewport: { width, height: 800 } });
    page.setDefaultTimeout(60_000);
    /** @type {string[]} */
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("request", (request) => request.url().startsWith(`${site}/`) || faults.push(request.url()));
    page.on("requestfailed", (request) => faults.push(request.url()));
    const look = async (/** @type {string} */ name) => {
      await page.waitForLoadState("load");
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= window.innerWidth), `${name} is too wide`);
      await page.evaluate(axe.source);
      const violations = await page.evaluate("axe.run({ runOnly: ['color-contrast', 'label', 'link-name'] }).then((it) => it.violations.map((one) => one.id))");
      assert.deepEqual(violations, [], name);
      if (process.env.EO_SCREENSHOTS) {
        await page.screenshot({ path: join(process.env.EO_SCREENSHOTS, `doc-${name}-${colorScheme}-${width}.png`) });
      }
    };

    await page.goto(`${site}/index.html`);
    await look("index");
    await page.keyboard.press("/");
    await page.keyboard.type("taxed");
    await page.getByRole("heading", { name: "1 found" }).waitFor();
    await look("search");
    await page.keyboard.press("Enter");
    await page.waitForURL("**/objects/book.html#attribute.taxed");
    await page.getByText("<img src=x onerror=").waitFor();
    assert.equal(await page.locator("img").count(), 0);
    await page.evaluate(() => window.scrollTo(0, 0));
    await look("object");
    await page.getByRole("link", { name: "Source" }).first().click();
    await page.waitForURL("**/source/book.eo.html#L5");
    await look("source");
    await page.getByRole("link", { name: "plus" }).or(page.getByRole("link", { name: "times" })).first().click();
    await page.waitForURL("**/source/library.number.eo.html#L*");
    assert.deepEqual(faults, []);
    await page.close();
  }
});
