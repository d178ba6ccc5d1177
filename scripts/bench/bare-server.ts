// The baseline: a bare HTTP handler that does one JetStream publish, on a NATS of its own with the same fsync. Prints its URL.
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { startBareLog } from "./bare-log.js";

const log = await startBareLog(process.argv[2] ?? "");
const server = createServer((request, response) => {
  const chunks: Buffer[] = [];
  request.on("data", (chunk) => chunks.push(chunk));
  request.on("end", async () => {
    const { seq } = await log.publish(request.url?.slice(1) ?? "", Buffer.concat(chunks));
    response.end(String(seq));
  });
});
server.keepAliveTimeout = 65_000;
server.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`));
process.once("SIGTERM", () => log.stop().then(() => process.exit()));
