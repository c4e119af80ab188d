// Builds eo.vsix for this platform with the server inside. EO_BINARY names a server that is built already,
// which --target may say is for another platform; --out names the file to write.

import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";

const extension = fileURLToPath(new URL("..", import.meta.url));
const repository = join(extension, "..", "..");
const { target, out } = parseArgs({
  options: {
    target: { type: "string", default: `${process.platform}-${process.arch}` },
    out: { type: "string", default: join(extension, "eo.vsix") },
  },
}).values;
const executable = target.startsWith("win32") ? "eo.exe" : "eo";

/** @returns {string} the path of a release build of the server */
function buildServer() {
  execFileSync("cargo", ["build", "--release", "--bin", "eo"], { cwd: repository, stdio: "inherit" });
  const metadata = execFileSync("cargo", ["metadata", "--no-deps", "--format-version=1"], { cwd: repository });
  return join(JSON.parse(metadata.toString()).target_directory, "release", executable);
}

rmSync(join(extension, "server"), { recursive: true, force: true });
mkdirSync(join(extension, "server"));
copyFileSync(process.env.EO_BINARY ?? buildServer(), join(extension, "server", executable));
copyFileSync(join(repository, "LICENSE"), join(extension, "LICENSE"));

await build({
  absWorkingDir: extension,
  entryPoints: ["src/extension.ts"],
  outfile: "dist/extension.js",
  bundle: true,
  minify: true,
  platform: "node",
  external: ["vscode"],
});

await createVSIX({
  cwd: extension,
  packagePath: out,
  target,
  dependencies: false,
  allowMissingRepository: true,
});
