import { Refusal, type RefusalKind } from "#domain/decision.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { parseStreamFilter } from "#infra/event-log/log/streams.js";
import { messageOf } from "#infra/process/errors.js";
import type { Hub } from "#infra/sse/hub.js";
import { type EventFilter, eventsFeed } from "#projections/log/events-feed.js";
import { listEvents } from "#projections/log/events-page.js";
import { newestEvents, storyOf } from "#projections/log/log-views.js";
import type { KeyNames } from "../../access/key-names.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { answerHead, CURSOR_PROBLEMS, type Streams } from "../../gateway/http/streams.js";
import { LOG_API } from "./api.js";

interface FilterQuery {
  stream?: string;
  type?: string[];
  correlation_id?: string;
  instruction_id?: string;
  actor?: string;
  text?: string;
  from?: string;
  to?: string;
}

/** Each actor that a person may mean by this name. */
async function actorsCalled(given: string, keyNames: KeyNames): Promise<string[]> {
  const wanted = given.trim().toLowerCase();
  const keys = [...(await keyNames())].filter(([, { name, agentId }]) => (name ?? agentId)?.toLowerCase() === wanted);
  const prefixes = ["", "user:", "sso:", "oidc:", "device:", "key:", "system:"];
  return [...prefixes.map((prefix) => prefix + wanted), ...keys.map(([actor]) => actor)];
}

async function filterOf(query: FilterQuery, keyNames: KeyNames): Promise<EventFilter> {
  const { stream, type, correlation_id, instruction_id, actor, text, from, to } = query;
  return {
    instructionId: instruction_id,
    actors: actor === undefined ? undefined : await actorsCalled(actor, keyNames),
    text: text?.toLowerCase(),
    stream: stream === undefined ? undefined : parseStreamFilter(stream),
    types: type,
    correlationId: correlation_id,
    fromMs: from === undefined || from === "now" ? undefined : Date.parse(from),
    toMs: to === undefined ? undefined : Date.parse(to),
  };
}

export function logRoutes(log: EventLog, hub: Hub, streams: Streams, keyNames: KeyNames): Routes {
  async function eventAt(cursor: string, refusal: RefusalKind, what = "The cursor"): Promise<RecordedEvent> {
    const event = await log.locate(cursor);
    if (typeof event === "string") throw new Refusal(refusal, `${what} ${CURSOR_PROBLEMS[event]}.`);
    return event;
  }

  return routes(LOG_API, {
    async "GET /events"({ query: { after: cursor, limit, ...filter } }) {
      const after = cursor === undefined ? undefined : await eventAt(cursor, "invalid", "The cursor in `after`");
      return listEvents(log, await filterOf(filter, keyNames), { after, limit });
    },

    async "GET /events/stream"({ query: { after: cursor, ...filter }, c }) {
      const head = answerHead(c);
      if (head) return head;
      const resumption = await streams.resumptionOf(c, cursor);
      const start = resumption.after ?? { sequence: filter.from === "now" ? await log.head() : 0 };
      const feed = eventsFeed(await filterOf(filter, keyNames));
      const client = streams.open(c, "events", resumption);
      hub.follow(client, feed, start).catch((error: unknown) => client.fail("unavailable", messageOf(error)));
    },

    async "GET /console/events"({ query: { after: cursor, limit, ...filter } }) {
      const after = cursor === undefined ? undefined : await eventAt(cursor, "invalid");
      return newestEvents(log, await filterOf(filter, keyNames), { after, limit });
    },

    "GET /console/events/:cursor": async ({ params }) => storyOf(log, await eventAt(params.cursor, "not_found")),
  });
}
