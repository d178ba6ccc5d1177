import * as v from "valibot";
import type { Limits } from "#infra/input/limits.js";
import { idSchema, optional, text } from "#infra/input/schema.js";
import { YieldView } from "#projections/microscopes/yield-schemas.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { AS_OF_DETAILS, AsOfQuery } from "../../gateway/api/schemas.js";
import { INSTRUCTION_ID, NO_SESSION, TIME } from "./examples.js";

const choice = (summary: string, details: string, conflict: string) =>
  route(
    {
      summary,
      details: `${details} \`instruction_id\` is null if nothing had to be sent. \`grid_id\` is needed only if two grids have that square.`,
      allow: ["operator"],
      body: (limits: Limits) => v.strictObject({ reason: optional(text(1000)), grid_id: optional(idSchema(limits)) }),
      answer: v.object({ gridsquare_id: v.string(), instruction_id: v.nullable(v.string()) }),
      refusals: { 404: NO_SESSION, 409: conflict, 429: "The session's queue is full." },
    },
    { body: { reason: "A crack runs through it" }, answer: { gridsquare_id: "GS_1", instruction_id: INSTRUCTION_ID } },
  );

export const SQUARES_API = section("Sessions", {
  "POST /sessions/:session_id/gridsquares/:gridsquare_id/skip": choice(
    "Skip a square",
    "It is sent in any mode, and the rules then leave the square out.",
    "The session is closed.",
  ),
  "POST /sessions/:session_id/gridsquares/:gridsquare_id/unskip": choice(
    "Take a square's skip back",
    "The rules never skip that square again.",
    "The session is closed, or the square is not skipped.",
  ),
  "GET /sessions/:session_id/yield": route(
    {
      summary: "Count a session's good micrographs, and forecast them for its end",
      details: AS_OF_DETAILS,
      allow: READERS,
      query: AsOfQuery,
      answer: YieldView,
      refusals: { 404: NO_SESSION },
    },
    {
      answer: {
        micrographs: 412,
        good: 251,
        good_per_hour: 236,
        forecast: { ends_at: TIME, good: 2610 },
        periods: [{ from: TIME, seconds: 600, micrographs: 68, good: 39 }],
        skipped_squares: 3,
        saved: { holes: 371, seconds: 3340, square_sizes_from: "acquisition" },
      },
    },
  ),
});
