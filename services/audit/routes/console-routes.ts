import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { parseStreamFilter } from "#infra/event-log/log/streams.js";
import type { Limits } from "#infra/input/limits.js";
import { Time, text } from "#infra/input/schema.js";
import { newestEvents, storyOf } from "#projections/log/log-views.js";
import { allow } from "../../gateway/allow.js";
import { commaList, Limit } from "../../gateway/api/schemas.js";
import { EMPTY_PAGE, forView } from "../../gateway/console/route-kit.js";
import type { App } from "../../gateway/context.js";
import { query } from "../../gateway/http/input.js";
import { CURSOR_PROBLEMS } from "../../gateway/http/streams.js";

export function addLogViewRoutes(app: App, { log, limits }: { log: EventLog; limits: Limits }): void {
  async function eventAt(cursor: string, refusal: "invalid" | "not_found"): Promise<RecordedEvent> {
    const event = await log.locate(cursor);
    if (typeof event === "string") throw new Refusal(refusal, `The cursor ${CURSOR_PROBLEMS[event]}.`);
    return event;
  }

  app.get(
    "/console/events",
    forView({ summary: "Read the log, newest first", answer: { ...EMPTY_PAGE, commits: 0, began: null } }),
    allow("auditor"),
    query(
      v.object({
        stream: v.optional(text(limits.idLength + 40)),
        type: v.optional(commaList(text(100))),
        correlation_id: v.optional(text(200)),
        to: v.optional(Time),
        after: v.optional(v.string()),
        limit: Limit,
      }),
    ),
    async (c) => {
      const { stream, type: types, correlation_id: correlationId, to, after, limit } = c.req.valid("query");
      const filter = {
        stream: stream === undefined ? undefined : parseStreamFilter(stream),
        types,
        correlationId,
        toMs: to === undefined ? undefined : Date.parse(to),
      };
      const page = { after: after === undefined ? undefined : await eventAt(after, "invalid"), limit };
      return c.json(await newestEvents(log, filter, page));
    },
  );

  app.get(
    "/console/events/:cursor",
    forView({
      summary: "Show an event with its causes and effects",
      answer: { event: {}, causes: [], has_more_causes: false, effects: [], may_have_more_effects: false },
      refusals: { 404: "The log has no such event." },
    }),
    allow("auditor"),
    async (c) => c.json(await storyOf(log, await eventAt(c.req.param("cursor"), "not_found"))),
  );
}
