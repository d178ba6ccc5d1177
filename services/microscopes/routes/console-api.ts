import * as v from "valibot";
import { MEASURES } from "#domain/microscopes/steering/events.js";
import type { Limits } from "#infra/input/limits.js";
import { idSchema, numeral, text, wholeBetween } from "#infra/input/schema.js";
import {
  Activity,
  Agents,
  Atlas,
  type Figures,
  InstructionLine,
  LogLine,
  QualityPoint,
  SessionLine,
  type Square,
  SquareDetail,
} from "#projections/microscopes/console/schemas.js";
import { consoleSection, READERS, route } from "../../gateway/api/route.js";
import { AsOfQuery, commaList, Order, PAGE, paged } from "../../gateway/api/schemas.js";
import { NO_SESSION, SESSION, TIME } from "./examples.js";
import { InstructionsQuery } from "./instructions-api.js";

const refusals = { 404: NO_SESSION };
const FIGURES: Figures = { results: 96, instructions: 7, failed: 0, acknowledgement_ms: [9, 14] };
const SQUARE: Square = {
  id: "GS_1",
  at: [120, 96],
  predicted: 0.8,
  micrographs: 40,
  bad: 3,
  skip: null,
  picture: null,
  uuid: "square-1",
};
const AS_OF = AsOfQuery.entries;

export const CONSOLE_API = consoleSection({
  "GET /console/agents": route(
    { summary: "List the agents at work, and what is wrong", allow: READERS, takesLimitedKeys: true, answer: Agents },
    { answer: { items: [], total: 0, parked_results: 0 } },
  ),
  "GET /console/activity": route(
    {
      summary: "Count and time the results and instructions of the last minutes",
      allow: READERS,
      takesLimitedKeys: true,
      query: v.object({ minutes: v.optional(numeral(wholeBetween(1, 1440)), 15) }),
      answer: Activity,
    },
    { answer: { from: TIME, bucket_seconds: 15, minutes: 15, whole: FIGURES, buckets: [FIGURES] } },
  ),
  "GET /console/sessions": route(
    {
      summary: "List sessions, newest first",
      allow: READERS,
      takesLimitedKeys: true,
      query: v.object(PAGE),
      answer: paged(SessionLine),
    },
    { answer: { items: [{ ...SESSION, is_unanswering: false }], next: null } },
  ),
  "GET /console/sessions/:session_id/atlas": route(
    {
      summary: "List a grid's squares with their places, quality and skips",
      allow: READERS,
      query: (limits: Limits) => v.object({ ...AS_OF, grid: v.optional(idSchema(limits)) }),
      answer: Atlas,
      refusals,
    },
    { answer: { grids: [{ uuid: "grid-1", name: "Grid 7" }], grid: "grid-1", picture: null, squares: [SQUARE] } },
  ),
  "GET /console/sessions/:session_id/squares/:square_uuid": route(
    {
      summary: "Show what EPU says of a square and its holes",
      allow: READERS,
      query: AsOfQuery,
      answer: SquareDetail,
      refusals: { 404: "There is no such session, or it has no such square." },
    },
    { answer: { state: "Completed", is_selected: true, is_unusable: false, holes: [] } },
  ),
  "GET /console/sessions/:session_id/quality": route(
    {
      summary: "Follow one measure through a session",
      allow: READERS,
      query: v.object({ ...AS_OF, measure: v.optional(v.picklist(MEASURES), "ctf_resolution") }),
      answer: v.object({ items: v.array(QualityPoint) }),
      refusals,
    },
    { answer: { items: [{ time: TIME, results: 12, p10: 2.9, median: 3.3, p90: 3.8 }] } },
  ),
  "GET /console/sessions/:session_id/instructions": route(
    {
      summary: "List a session's instructions in short",
      allow: READERS,
      query: v.object({ ...InstructionsQuery.entries, ...AS_OF, order: v.optional(Order, "newest") }),
      answer: paged(InstructionLine),
      refusals,
    },
    { answer: { items: [], next: null } },
  ),
  "GET /console/sessions/:session_id/logs": route(
    {
      summary: "Read what a session's agent logged, newest first",
      allow: READERS,
      query: v.object({ ...PAGE, ...AS_OF, level: v.optional(commaList(text(40))) }),
      answer: paged(LogLine),
      refusals,
    },
    { answer: { items: [], next: null } },
  ),
});
