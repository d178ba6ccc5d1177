// The least that a command could cost: a Hono route that reads its JSON body and does one JetStream publish, on a NATS of its own
// with the same fsync. Prints its port.
import { serve } from "@hono/node-server";
import { Hono } from "hono";
import { startBareLog } from "./bare-log.js";

const log = await startBareLog(process.argv[2] ?? "");
const app = new Hono().post("/sessions/:id/instructions", async (c) => {
  const { seq } = await log.publish(c.req.param("id"), Buffer.from(JSON.stringify(await c.req.json())));
  return c.json({ sequence_number: seq }, 201);
});
serve({ fetch: app.fetch, hostname: "127.0.0.1", port: 0, serverOptions: { keepAliveTimeout: 600_000 } }, ({ port }) =>
  console.log(port),
);
process.once("SIGTERM", () => log.stop().then(() => process.exit()));
