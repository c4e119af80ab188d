// Serves a built folder on loopback, and opens it in Chromium, which CHROMIUM or the PATH names.

import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import sirv from "sirv";

export const DIST = join(import.meta.dirname, "..", "dist");

export function openBrowser() {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? onPath.find(existsSync),
    args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
}

export async function openSite() {
  const server = createServer(sirv(DIST, { dev: true })).listen(0, "127.0.0.1");
  await once(server, "listening");
  const browser = await openBrowser();
  return {
    browser,
    origin: `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}`,
    async close() {
      await browser.close();
      server.close();
    },
  };
}
