import * as v from "valibot";

import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { numeral, wholeBetween } from "#infra/input/schema.js";
import { shareFresh } from "#infra/process/waiting.js";
import { beginningOf, lastCommitBy } from "#projections/log/log-search.js";
import { activityIn, spanUpTo } from "#projections/microscopes/console/activity.js";
import { type Agents, agentsAtWork } from "#projections/microscopes/console/agents.js";
import { microscopesProjection } from "#projections/microscopes/projection.js";
import { positionOf } from "#projections/rows.js";
import { allow } from "../../../gateway/allow.js";
import { READERS } from "../../../gateway/api/route.js";
import { forView } from "../../../gateway/console/route-kit.js";
import type { App } from "../../../gateway/context.js";
import { query } from "../../../gateway/http/input.js";
import type { MicroscopeServices } from "../../services.js";

export function addOverviewRoutes(app: App, { results, readModels, store }: MicroscopeServices): void {
  // Consoles hear of a change at the same moment, and so can share the answer.
  const agents = shareFresh(
    async (): Promise<Agents> => ({
      ...(await readModels.read(microscopesProjection, (database) => agentsAtWork(database, Date.now()))),
      parked_results: (await results.parked()).length,
    }),
  );
  app.get(
    "/console/agents",
    forView({
      summary: "List the agents at work, and what is wrong",
      answer: { items: [], total: 0, parked_results: 0 },
    }),
    allow(...READERS),
    async (c) => c.json((await agents()) as object),
  );

  const whole = { results: 96, instructions: 7, failed: 0, acknowledgement_ms: [9, 14] };
  app.get(
    "/console/activity",
    forView({
      summary: "Count and time the results and instructions of the last minutes",
      answer: { from: "2026-03-02T09:00:00.000Z", bucket_seconds: 15, minutes: 15, whole, buckets: [whole] },
    }),
    allow(...READERS),
    query(v.object({ minutes: v.optional(numeral(wholeBetween(1, 1440)), 15) })),
    async (c) => {
      const span = spanUpTo(Date.now(), c.req.valid("query").minutes, await beginningOf(store.log));
      const sequence = await lastCommitBy(store.log, span.fromMs - span.bucketMs);
      const position = positionOf({ sequence, offset: 0 } as RecordedEvent);
      return c.json(await readModels.read(microscopesProjection, (database) => activityIn(database, span, position)));
    },
  );
}
