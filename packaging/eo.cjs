#!/usr/bin/env node
// The `eo` command of the npm package. It starts the binary of this platform's own package.

const { spawn } = require("node:child_process");
const { isatty } = require("node:tty");
const { name, version, optionalDependencies } = require("./package.json");

/** @param {string} message @returns {never} */
function fail(message) {
  console.error(`error: ${message}`);
  process.exit(2);
}

/** @returns {string} */
function findBinary() {
  const platform = `${process.platform}-${process.arch}`;
  const own = `${name}-${platform}`;
  if (!(own in optionalDependencies)) {
    fail(`${name} has no binary for ${platform}; build eo from its sources`);
  }
  try {
    return require.resolve(`${own}/${process.platform === "win32" ? "eo.exe" : "eo"}`);
  } catch {
    fail(`the package with the binary is missing; install ${own}-${version}.tgz beside ${name}`);
  }
}

const child = spawn(findBinary(), process.argv.slice(2), { stdio: "inherit" });
child.on("error", (error) => fail(`cannot start eo: ${error.message}`));
for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM", "SIGHUP"])) {
  // A terminal sends Ctrl+C to the child as well, and the REPL must get it only once.
  process.on(signal, () => (signal === "SIGINT" && isatty(0)) || child.kill(signal));
}
child.on("exit", (status, signal) => {
  if (signal) {
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
  }
  process.exitCode = status ?? 1;
});
