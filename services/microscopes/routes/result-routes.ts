import * as v from "valibot";
import { derivedId } from "#infra/event-log/entities/command.js";
import { MAX_BATCH_ITEMS } from "#infra/input/limits.js";
import { AnyObject, idSchema } from "#infra/input/schema.js";
import { formatTime } from "#infra/input/time.js";
import { pageOf } from "#projections/rows.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import { PAGE } from "../../gateway/api/schemas.js";
import type { App } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { body, query } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import { createMessageReader } from "../readers/messages.js";
import type { MicroscopeServices } from "../services.js";
import { INSTRUCTION_ID, MESSAGE, TIME } from "./examples.js";

const area = "Results";
const Messages = v.union(
  [AnyObject, v.pipe(v.array(v.unknown()), v.maxLength(MAX_BATCH_ITEMS))],
  "must be a message, or a list of messages",
);

const MICROGRAPH_STEPS = [
  {
    step: "motion_correction",
    type: "motion_correction.completed",
    request: { total_motion: 14.5, average_motion: 0.6 },
    rename: () => ({}),
  },
  {
    step: "ctf_estimation",
    type: "ctf.completed",
    request: { ctf_max_res: 3.4 },
    rename: ({ ctf_max_res }: Record<string, unknown>) => ({ ctf_max_resolution_estimate: ctf_max_res }),
  },
];

export function addResultRoutes(app: App, { results, limits }: MicroscopeServices): void {
  const readMessage = createMessageReader(limits);

  app.post(
    "/results",
    describe({
      area,
      summary: "Post one pipeline message, or a list of them",
      details: "If one message is not valid, none is stored. Sending a message again is safe.",
      request: { ...MESSAGE, session_id: "grid-7" },
      status: 202,
      answer: { accepted: 1, duplicates: 0, parked: 0 },
      refusals: { 429: "A session's queue is full, there is no room to park, or the key has made too many requests." },
    }),
    allow("pipeline"),
    query(v.object({ session_id: v.optional(idSchema(limits)) })),
    body(Messages, "batchBytes"),
    async (c) => {
      const [given, origin] = [c.req.valid("json"), originOf(c)];
      const messages = (Array.isArray(given) ? given : [given]).map((message, index) =>
        readMessage(message, {
          at: Array.isArray(given) ? [index] : [],
          fallbackId: derivedId(origin.requestId, String(index)),
          sessionId: c.req.valid("query").session_id,
        }),
      );
      return c.json(await results.take(messages, origin), 202);
    },
  );

  for (const { step, type, request, rename } of MICROGRAPH_STEPS) {
    app.post(
      `/micrographs/:uuid/${step}/completed`,
      describe({
        area,
        summary: `Post a micrograph's ${type} message`,
        request,
        status: 202,
        answer: { published: true },
        isSmartem: true,
      }),
      allow("pipeline"),
      body(
        v.looseObject(
          Object.fromEntries(Object.keys(request).map((name) => [name, v.pipe(v.number(), v.minValue(0))])),
        ),
      ),
      async (c) => {
        const [given, origin] = [c.req.valid("json"), originOf(c)];
        const message = { ...given, ...rename(given), event_type: type, micrograph_uuid: c.req.param("uuid") };
        await results.take([readMessage(message, { at: [], fallbackId: origin.requestId })], origin);
        return c.json({ published: true }, 202);
      },
    );
  }

  app.get(
    "/results/parked",
    describe({
      area,
      summary: "List the messages that wait for their session",
      answer: {
        items: [
          {
            parked_id: INSTRUCTION_ID,
            message_id: MESSAGE.message_id,
            session_id: "grid-8",
            parked_at: TIME,
            message: MESSAGE,
          },
        ],
        next: null,
      },
    }),
    allow(...READERS),
    query(v.object(PAGE)),
    async (c) => {
      const { after = 0, limit } = c.req.valid("query");
      const waiting = (await results.parked()).filter(({ number }) => number > after);
      const page = pageOf(
        waiting,
        limit,
        ({ number }) => number,
        ({ sizeBytes }) => sizeBytes,
      );
      const items = page.items.map(({ parkedId, result, sessionId, parkedAtMs, message }) => ({
        parked_id: parkedId,
        message_id: result.messageId,
        session_id: sessionId ?? null,
        parked_at: formatTime(parkedAtMs),
        message,
      }));
      return c.json({ items, next: page.next });
    },
  );

  app.delete(
    "/results/parked/:parked_id",
    describe({
      area,
      summary: "Discard a parked message",
      details: "It stays in the log.",
      status: 204,
      refusals: { 404: "No such message is parked." },
    }),
    allow("operator"),
    async (c) => {
      await results.discard(c.req.param("parked_id"), originOf(c));
      return c.body(null, 204);
    },
  );
}
