// The baseline: a bare HTTP handler that does one JetStream publish, on a NATS of its own with the same fsync. Prints its URL.
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { StorageType } from "nats";
import { startNats } from "#infra/embedded/nats.js";
import { connectBroker } from "#infra/event-log/nats/broker.js";
import { createLogger } from "#infra/telemetry/logger.js";

const logger = await createLogger("error");
const nats = await startNats({ folder: process.argv[2] ?? "", logger });
const { admin, jetstream } = await connectBroker(nats.url, logger);
await admin.streams.add({ name: "BARE", subjects: ["bare.>"], storage: StorageType.File });

const server = createServer((request, response) => {
  const chunks: Buffer[] = [];
  request.on("data", (chunk) => chunks.push(chunk));
  request.on("end", async () => {
    const { seq } = await jetstream.publish(`bare.${request.url?.slice(1)}`, Buffer.concat(chunks));
    response.end(String(seq));
  });
});
server.keepAliveTimeout = 65_000;
server.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`));
process.once("SIGTERM", () => nats.stop().then(() => process.exit()));
