// The peer: Emmett's Postgres store behind Hono, with Fieldcast's routes for the same work. Its arguments are the database's URL,
// the key that it takes, and the statements that make its read models. Prints its port.
import { createHash, randomUUID } from "node:crypto";
import { dumbo } from "@event-driven-io/dumbo";
import { type Event, projections } from "@event-driven-io/emmett";
import {
  getPostgreSQLEventStore,
  type PostgresEventStore,
  readMessagesBatch,
} from "@event-driven-io/emmett-postgresql";
import { serve } from "@hono/node-server";
import { Hono } from "hono";
import { stream } from "hono/streaming";
import pg from "pg";
import * as v from "valibot";
import { handle, instructionsProjection, queueInstruction } from "./emmett-store.js";

const [connectionString = "", key = "", tables = ""] = process.argv.slice(2);
const hashOf = (text: string): string => createHash("sha256").update(text).digest("hex");
const actors = new Map([[hashOf(`Bearer ${key}`), "operator"]]);
const Instruction = v.strictObject({
  instruction_type: v.pipe(v.string(), v.maxLength(200)),
  payload: v.looseObject({}),
});

async function open(connections: number): Promise<{ pool: pg.Pool; store: PostgresEventStore }> {
  // An answer must mean that the event is on disk, as Fieldcast's does.
  const pool = new pg.Pool({
    connectionString,
    max: connections,
    idleTimeoutMillis: 0,
    options: "-c synchronous_commit=on",
  });
  const store = getPostgreSQLEventStore(connectionString, {
    connectionOptions: { pool },
    projections: projections.inline([instructionsProjection(tables)]),
  });
  await store.schema.migrate();
  return { pool, store };
}

let { pool, store } = await open(8);
const app = new Hono<{ Variables: { actor: string } }>()
  .use(async (c, next) => {
    const actor = actors.get(hashOf(c.req.header("authorization") ?? ""));
    if (!actor) return c.json({ detail: "Unknown key." }, 401);
    c.set("actor", actor);
    return next();
  })
  .put("/pool/:connections", async (c) => {
    await pool.end();
    ({ pool, store } = await open(Number(c.req.param("connections"))));
    return c.json({});
  })
  .post("/sessions", async (c) => {
    const sessionId = `session-${randomUUID()}`;
    await handle(store, sessionId, () => ({
      type: "SessionOpened",
      data: { agentId: randomUUID(), maxOpen: 100_000 },
    }));
    return c.json({ session_id: sessionId }, 201);
  })
  .post("/sessions/:id/instructions", async (c) => {
    const { instruction_type: instructionType, payload } = v.parse(Instruction, await c.req.json());
    const [sessionId, idempotencyKey] = [c.req.param("id"), c.req.header("idempotency-key") ?? randomUUID()];
    const order = { instructionType, payload, idempotencyKey, actor: c.get("actor") };
    const { newState } = await handle(store, sessionId, (session) => queueInstruction(session, sessionId, order));
    const { instructionId, sequenceNumber, createdAt, expiresAt } = newState.queued.get(idempotencyKey) ?? {};
    return c.json(
      {
        instruction_id: instructionId,
        sequence_number: sequenceNumber,
        status: "queued",
        created_at: createdAt,
        expires_at: expiresAt,
      },
      201,
    );
  })
  .post("/streams/:name", async (c) => {
    await store.appendToStream(c.req.param("name"), await c.req.json<Event[]>());
    return c.json({});
  })
  // It reads batches as its consumers do, but without their pauses and checkpoints, and writes each batch at once.
  .get("/events/stream", (c) =>
    stream(c, async (client) => {
      const { execute } = dumbo({ connectionString, pool });
      for (let after = 0n, isLeft = true; isLeft && !client.aborted; ) {
        const batch = await readMessagesBatch(execute, { after, batchSize: Number(c.req.query("batch")) });
        const frames = batch.messages.map(
          ({ type, data, metadata: { globalPosition, streamPosition: _, ...metadata } }) =>
            `\nid: ${globalPosition}\nevent: ${type}\ndata: ${JSON.stringify({ type, ...metadata, data })}\n`,
        );
        await client.write(frames.join(""));
        [after, isLeft] = [batch.currentGlobalPosition, batch.areMessagesLeft];
      }
    }),
  );
serve({ fetch: app.fetch, hostname: "127.0.0.1", port: 0, serverOptions: { keepAliveTimeout: 600_000 } }, ({ port }) =>
  console.log(port),
);
