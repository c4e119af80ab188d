// Serves a folder on loopback. The arguments are the folder and the port.

import { createServer } from "node:http";
import sirv from "sirv";

const [folder, port] = process.argv.slice(2);
const server = createServer(sirv(folder, { dev: true }));
server.on("error", (error) => {
  console.error(`error: cannot serve: ${error.message}; choose another --port`);
  process.exit(2);
});
server.listen(Number(port), "127.0.0.1", () => {
  const address = /** @type {import("node:net").AddressInfo} */ (server.address());
  console.log(`Serving http://127.0.0.1:${address.port}/ until Ctrl+C`);
});
