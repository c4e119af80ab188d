// The built site in a real browser.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { openSite } from "./browser.mjs";

test("search finds a page, the menu leads to the library and the playground, and nothing comes from elsewhere", async (context) => {
  const site = await openSite();
  context.after(() => site.close());
  const page = await site.browser.newPage({ viewport: { width: 1280, height: 800 } });
  page.setDefaultTimeout(60_000);
  /** @type {string[]} */
  const failed = [];
  page.on("response", (response) => response.status() >= 400 && failed.push(response.url()));
  page.on("request", (it) => it.url().startsWith(`${site.origin}/`) || it.url().startsWith("data:") || failed.push(it.url()));

  await page.goto(site.origin, { waitUntil: "networkidle" });
  await page.getByRole("button", { name: "Search" }).click();
  await page.getByRole("searchbox").fill("laziness");
  await page.locator("a.result[href*='tutorial']").first().click();
  await page.getByRole("heading", { name: "Laziness" }).waitFor();
  if (process.env.EO_SCREENSHOTS) {
    await page.screenshot({ path: join(process.env.EO_SCREENSHOTS, "site.png") });
  }
  const menu = page.getByRole("navigation", { name: "Main Navigation" });
  await menu.getByRole("link", { name: "Library" }).click();
  await page.getByRole("link", { name: "stdout" }).first().waitFor();
  await page.goBack();
  await menu.getByRole("link", { name: "Playground" }).click();
  await page.getByText("Ready.").waitFor();
  assert.deepEqual(failed, []);
});
