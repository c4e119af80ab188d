// Builds the README and docs/ into dist/, as a site with search.

import { cpSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, normalize } from "node:path";
import { build } from "vitepress";

process.chdir(dirname(import.meta.dirname));
rmSync("pages", { recursive: true, force: true });
cpSync("site/config.ts", "pages/.vitepress/config.ts");
cpSync("../docs/images", "pages/docs/images", { recursive: true });

const manual = readdirSync("../docs").filter((name) => name.endsWith(".md"));
const pages = ["README.md", "CONTRIBUTING.md", ...manual.map((name) => join("docs", name))];
for (const page of pages) {
  // The site has no source files, so a link to one keeps only its text.
  const text = readFileSync(join("..", page), "utf8").replace(/(?<!!)\[([^\]\n]+)\]\(([^)#:\s]+)(#[^)]*)?\)/g, (link, label, path) =>
    pages.includes(normalize(join(dirname(page), path))) ? link.replace("README.md", "index.md") : label,
  );
  writeFileSync(join("pages", page === "README.md" ? "index.md" : page), text);
}
await build("pages");
