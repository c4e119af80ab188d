// Starts VS Code with the packaged extension, and drives it as a user would.

import { execFileSync, spawn } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";

const ENTRY = join(import.meta.dirname, "node_modules/code-server/out/node/entry.js");
const VSIX = join(import.meta.dirname, "../../editors/vscode/eo.vsix");
const PATIENCE_MS = 90_000;

const SETTINGS = {
  "telemetry.telemetryLevel": "off",
  "update.mode": "none",
  "extensions.autoCheckUpdates": false,
  "extensions.autoUpdate": false,
  "workbench.enableExperiments": false,
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.colorTheme": "Default Dark Modern",
  "chat.disableAIFeatures": true,
  "security.workspace.trust.startupPrompt": "never",
  "files.autoSave": "off",
  "[eo]": { "editor.formatOnSave": true },
  "terminal.integrated.gpuAcceleration": "off",
  "editor.minimap.enabled": false,
};

/**
 * @param {string} folder
 * @param {Record<string, string>} files
 */
function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

/**
 * Waits until `condition` gives something true.
 * @param {string} what
 * @param {() => unknown} condition
 */
export async function eventually(what, condition) {
  for (const deadline = Date.now() + PATIENCE_MS; !(await condition()); await sleep(100)) {
    if (Date.now() > deadline) {
      throw new Error(`gave up waiting for ${what}`);
    }
  }
}

/**
 * Opens a new folder of `files`, with the first of them in the editor.
 * @param {Record<string, string>} files
 * @param {{ trusted?: boolean }} [options]
 */
export async function openWorkbench(files, { trusted = true } = {}) {
  const home = mkdtempSync(join(tmpdir(), "eo-vscode-"));
  const folder = join(home, "shop");
  writeFiles(folder, files);
  writeFiles(home, { "data/User/settings.json": JSON.stringify(SETTINGS) });

  const env = { ...process.env, EXTENSIONS_GALLERY: "{}", XDG_CONFIG_HOME: home, XDG_DATA_HOME: home, XDG_CACHE_HOME: home };
  const base = [ENTRY, "--user-data-dir", join(home, "data"), "--extensions-dir", join(home, "extensions")];
  execFileSync(process.execPath, [...base, "--install-extension", VSIX], { env, stdio: "pipe" });
  const quiet = ["--disable-telemetry", "--disable-update-check", "--disable-proxy"];
  const trust = trusted ? ["--disable-workspace-trust"] : [];
  const server = spawn(process.execPath, [...base, "--bind-addr", "127.0.0.1:0", "--auth", "none", ...quiet, ...trust], {
    env,
    detached: true,
    stdio: ["ignore", "pipe", "ignore"],
  });
  const stopServer = () => server.exitCode === null && server.signalCode === null && process.kill(-Number(server.pid), "SIGKILL");
  process.once("exit", stopServer);
  let log = "";
  server.stdout.on("data", (chunk) => (log += chunk));
  const address = () => /listening on http:\/\/(127\.0\.0\.1:\d+)/.exec(log)?.[1];
  await eventually("the editor to start", address);

  const browser = await chromium.launch({
    executablePath: "/usr/bin/chromium",
    args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
  const page = await browser.newPage({ viewport: { width: 1200, height: 700 } });
  page.setDefaultTimeout(PATIENCE_MS);
  const payload = JSON.stringify([["openFile", `vscode-remote://${address()}${join(folder, Object.keys(files)[0] ?? "")}`]]);
  await page.goto(`http://${address()}/?folder=${folder}&payload=${encodeURIComponent(payload)}`);

  /**
   * Types into the quick input, and takes the entry that is called `entry`.
   * @param {string} typed
   * @param {string} entry
   */
  async function pick(typed, entry) {
    await page.keyboard.press("F1");
    await page.locator(".quick-input-box input").fill(typed);
    const rows = page.locator(".quick-input-list .monaco-list-row");
    await rows.filter({ has: page.getByText(entry, { exact: true }) }).first().click();
  }

  return {
    page,
    folder,
    /** @param {string} name */
    read: (name) => readFileSync(join(folder, name), "utf8"),
    /** @param {string} name */
    has: (name) => existsSync(join(folder, name)),
    /**
     * @param {string} name
     * @param {string} text
     */
    write: (name, text) => writeFileSync(join(folder, name), text),
    /** @param {string} title */
    command: (title) => pick(`>${title}`, title),
    /**
     * Puts the cursor in a file; lines and columns count from 1.
     * @param {string} name
     * @param {number} line
     * @param {number} column
     */
    async goTo(name, line, column) {
      await pick(`${name}:${line}:${column}`, name);
      await page.locator(".tab.active", { hasText: name }).first().waitFor();
      await page.locator('[id="status.editor.selection"]', { hasText: `Ln ${line}, Col ${column}` }).waitFor();
    },
    /**
     * Waits for an element that shows some text.
     * @param {string} selector
     * @param {string | RegExp} [hasText]
     */
    see: (selector, hasText) => page.locator(selector, { hasText }).first().waitFor(),
    /** @returns {Promise<string>} the text drawn after the ends of lines */
    inlineResults: () =>
      page
        .locator('.view-line span[class*="TextEditorDecorationType"]')
        .evaluateAll((spans) => spans.map((span) => getComputedStyle(span, "::after").content).join()),
    async close() {
      await browser.close();
      stopServer();
      process.off("exit", stopServer);
      rmSync(home, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}
