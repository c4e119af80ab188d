// Bundles the playground into dist/playground, around the engine whose path is the argument.

import { copyFileSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { build } from "esbuild";

const web = dirname(import.meta.dirname);
const out = join(web, "dist", "playground");

const examples = ["current", "classic"].flatMap((dialect) => {
  const folder = join(web, "..", "examples", dialect);
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((path) => path.endsWith(".eo"));
  return files.sort().map((path) => ({
    dialect,
    group: dirname(path),
    name: basename(path, ".eo"),
    text: readFileSync(join(folder, path), "utf8"),
  }));
});

rmSync(out, { recursive: true, force: true });
mkdirSync(out, { recursive: true });
copyFileSync(process.argv[2] ?? "", join(out, "engine.wasm"));
const { metafile } = await build({
  absWorkingDir: web,
  entryPoints: ["main.ts", "worker.ts", "style.css", "index.html"].map((name) => join("playground", name)),
  loader: { ".html": "copy" },
  define: { EXAMPLES: JSON.stringify(examples) },
  outdir: out,
  bundle: true,
  minify: true,
  metafile: true,
});

// The bundled libraries ask that their notices go with them.
const packages = new Set(Object.keys(metafile.inputs).flatMap((path) => /^node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
const notices = ["..", ...packages].flatMap((folder) =>
  readdirSync(join(web, folder))
    .filter((name) => name.startsWith("LICENSE"))
    .map((name) => `${folder === ".." ? "eo" : folder.replace("node_modules/", "")}\n\n${readFileSync(join(web, folder, name), "utf8")}`),
);
writeFileSync(join(out, "licences.txt"), notices.join("\n\n"));
