import * as v from "valibot";
import type { Limits } from "#infra/input/limits.js";
import { idSchema } from "#infra/input/schema.js";
import { FRONTEND_EVENTS, FRONTEND_FRAMES } from "#projections/microscopes/frontend-schemas.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { commaList } from "../../gateway/api/schemas.js";
import { TIME } from "./examples.js";

export const FRONTEND_API = section("Acquisitions", {
  "GET /frontend/events/stream": route(
    {
      summary: "Follow agents, acquisitions, instructions and results, as SmartEM's web page does",
      details:
        "It begins with how agents and acquisitions stand, and then sends what changes, once a second. It cannot be resumed: `/events/stream` can. With no `acquisition_uuid`, progress is that of the latest five.",
      allow: READERS,
      takesLimitedKeys: true,
      query: (limits: Limits) =>
        v.object({
          agent_id: v.optional(idSchema(limits)),
          acquisition_uuid: v.optional(idSchema(limits)),
          event_types: v.optional(commaList(v.picklist([...FRONTEND_EVENTS, "heartbeat"]))),
        }),
      frames: FRONTEND_FRAMES,
      invalidStatus: 422,
    },
    { frame: { event: "heartbeat", data: { timestamp: TIME } } },
  ),
});
