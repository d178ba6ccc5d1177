// What no command over HTTP can beat: a Hono route that answers with its JSON body, and stores nothing. Prints its port.
import { serve } from "@hono/node-server";
import { Hono } from "hono";

const app = new Hono().all("*", async (c) => c.json(await c.req.json()));
serve({ fetch: app.fetch, hostname: "127.0.0.1", port: 0, serverOptions: { keepAliveTimeout: 65_000 } }, ({ port }) =>
  console.log(port),
);
