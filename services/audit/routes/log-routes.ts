import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { parseStreamFilter } from "#infra/event-log/log/streams.js";
import type { Limits } from "#infra/input/limits.js";
import { Time, text } from "#infra/input/schema.js";
import { messageOf } from "#infra/process/errors.js";
import { encodeFrame } from "#infra/sse/frames.js";
import type { Hub } from "#infra/sse/hub.js";
import { type EventFilter, type EventItem, eventsFeed } from "#projections/log/events-feed.js";
import { listEvents } from "#projections/log/events-page.js";
import { allow } from "../../gateway/allow.js";
import { commaList, Limit } from "../../gateway/api/schemas.js";
import type { App } from "../../gateway/context.js";
import { describe, EVENT_STREAM } from "../../gateway/http/contract.js";
import { query } from "../../gateway/http/input.js";
import { answerHead, CURSOR_PROBLEMS, type Streams } from "../../gateway/http/streams.js";

const area = "The log";
const FILTERS =
  "`stream` is a kind (`session`) or one entity (`session/grid-7`). `type` takes a list with commas. `from` and `to` are times, and both count.";
const ITEM: EventItem = {
  cursor: "5b1e09aa-42-0-9c41d07e2f6b",
  event_id: "0c6f1d5e-8a57-4b0e-9d33-6f2a1b7c9e10",
  stream: "session/grid-7",
  type: "SessionClosed",
  version: 1,
  time: "2026-03-02T09:00:00.000Z",
  actor: "admin",
  correlation_id: "night-shift",
  causation_id: null,
  data: { reason: "requested" },
};

interface FilterQuery {
  stream?: string;
  type?: string[];
  correlation_id?: string;
  from?: string;
  to?: string;
}

function filterOf({ stream, type, correlation_id, from, to }: FilterQuery): EventFilter {
  return {
    stream: stream === undefined ? undefined : parseStreamFilter(stream),
    types: type,
    correlationId: correlation_id,
    fromMs: from === undefined || from === "now" ? undefined : Date.parse(from),
    toMs: to === undefined ? undefined : Date.parse(to),
  };
}

export function addLogRoutes(
  app: App,
  { log, hub, streams, limits }: { log: EventLog; hub: Hub; streams: Streams; limits: Limits },
): void {
  const filters = {
    stream: v.optional(text(limits.idLength + 40)),
    type: v.optional(commaList(text(100))),
    correlation_id: v.optional(text(200)),
    from: v.optional(v.union([v.literal("now"), Time], 'must be "now" or an ISO 8601 time')),
    to: v.optional(Time),
    after: v.optional(v.string()),
  };

  app.get(
    "/events",
    describe({
      area,
      summary: "Read the log",
      details: `${FILTERS} Go on with \`after\` until \`next\` is null.`,
      answer: { items: [ITEM], next: null },
    }),
    allow("auditor"),
    query(v.object({ ...filters, from: v.optional(Time), limit: Limit })),
    async (c) => {
      const { after: cursor, limit, ...filter } = c.req.valid("query");
      const after = cursor === undefined ? undefined : await log.locate(cursor);
      if (typeof after === "string") throw new Refusal("invalid", `The cursor in \`after\` ${CURSOR_PROBLEMS[after]}.`);
      return c.json(await listEvents(log, filterOf(filter), { after, limit }));
    },
  );

  app.get(
    "/events/stream",
    describe({
      area,
      summary: "Follow the log",
      details: `History, then live events. \`from=now\` skips the history. ${FILTERS}`,
      contentType: EVENT_STREAM,
      answer: encodeFrame({ id: ITEM.cursor, data: ITEM }),
    }),
    allow("auditor"),
    query(v.object(filters)),
    async (c) => {
      const head = answerHead(c);
      if (head) return head;
      const { after: cursor, ...filter } = c.req.valid("query");
      const resumption = await streams.resumptionOf(c, cursor);
      const start = resumption.after ?? { sequence: filter.from === "now" ? await log.head() : 0 };
      const client = streams.open(c, "events", resumption);
      hub
        .follow(client, eventsFeed(filterOf(filter)), start)
        .catch((error: unknown) => client.fail("unavailable", messageOf(error)));
      return RESPONSE_ALREADY_SENT;
    },
  );
}
