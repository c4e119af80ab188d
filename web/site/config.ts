// VitePress's settings for the manual. `scripts/manual.mjs` copies them, with the pages, into `pages/`.

import { readFileSync } from "node:fs";
import { defineConfig } from "vitepress";

// The site's contents are the table of pages in the README.
const pages = readFileSync("../README.md", "utf8").matchAll(/^\| \[(.+?)\]\((.+?)\.md\) \|/gm);
const grammar = JSON.parse(readFileSync("../editors/vscode/syntaxes/eo.tmLanguage.json", "utf8")) as object;

export default defineConfig({
  title: "eo",
  description: "Checker, formatter, interpreter and language server for EO (EOLANG)",
  base: process.env.EO_SITE_BASE ?? "/",
  outDir: "../dist",
  head: [["link", { rel: "icon", href: "data:," }]],
  markdown: {
    html: false,
    attrs: { disable: true },
    languages: [{ ...grammar, name: "eo" } as never],
  },
  themeConfig: {
    nav: [
      { text: "Playground", link: "/playground/", target: "_self" },
      { text: "Library", link: "/library/", target: "_self" },
    ],
    sidebar: Array.from(pages, ([, text, path = ""]) => ({ text, link: `/${path}` })),
    search: { provider: "local" },
  },
});
