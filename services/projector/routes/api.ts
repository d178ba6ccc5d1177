import * as v from "valibot";
import { named, Timestamp, Whole } from "#infra/input/answer-schemas.js";
import { between, type Infer, optional, text } from "#infra/input/schema.js";
import { READERS, route, section } from "../../gateway/api/route.js";

const MAX_QUERY_LENGTH = 100_000;
const MAX_LIMIT_SECONDS = 240;

export type ProjectionView = Infer<typeof ProjectionView>;
const ProjectionView = named(
  "Projection",
  v.object({
    name: v.string(),
    version: Whole,
    tables: v.array(v.string()),
    /** The last commit that its tables hold, and how many more the log has. */
    position: Whole,
    lag: Whole,
    skipped_events: Whole,
    /** The latest. Its `position` is null once it is over. */
    rebuild: v.nullable(
      v.object({
        id: v.string(),
        reason: v.picklist(["requested", "version"]),
        phase: v.picklist(["requested", "building", "swapping", "settling", "done", "failed"]),
        position: v.nullable(Whole),
        requested_by: v.string(),
        requested_at: Timestamp,
        finished_at: v.nullable(Timestamp),
        rows_added: Whole,
        rows_changed: Whole,
        rows_removed: Whole,
        error: v.nullable(v.string()),
      }),
    ),
  }),
);

/** `head` is the log's last commit. */
export type ProjectionList = Infer<typeof ProjectionList>;
const ProjectionList = v.object({ head: Whole, items: v.array(ProjectionView), next: v.null() });

/** What stands before the rows of a query's answer. `behind` names the projections whose tables lacked some of the log. */
export type Opening = Infer<typeof Opening>;
const Opening = v.object({
  columns: v.array(v.object({ name: v.string(), type: v.string() })),
  behind: v.array(v.string()),
});
/** What stands after them. */
export type Closing = Infer<typeof Closing>;
const Closing = v.object({ row_count: Whole, error: v.nullable(v.string()) });

export type Access = Infer<typeof Access>;
const Access = v.object({ url: v.string(), role: v.string(), loopholes: v.array(v.string()) });

const NO_ROLE = "The server may not set up the role, or Postgres does not let it log in.";
const ROLE = "fieldcast_analyst_postgres";
const ACCESS: Access = { url: `postgresql://${ROLE}:PASSWORD@127.0.0.1:24310/postgres`, role: ROLE, loopholes: [] };
const EXAMPLE: ProjectionList = {
  head: 5200,
  items: [
    {
      name: "maps",
      version: 2,
      tables: ["map_tiles", "map_regions", "map_routes"],
      position: 5200,
      lag: 0,
      skipped_events: 0,
      rebuild: {
        id: "0b9f6c1e-52d3-8a47-a1c0-7e5d3f2b9a64",
        reason: "requested",
        phase: "building",
        position: 1800,
        requested_by: "admin",
        requested_at: "2026-03-02T09:00:00.000Z",
        finished_at: null,
        rows_added: 0,
        rows_changed: 0,
        rows_removed: 0,
        error: null,
      },
    },
  ],
  next: null,
};

export const SQL_API = section("Read models", {
  "POST /sql": route(
    {
      summary: "Run a query as the read-only role",
      details:
        "Each value is Postgres's own text, or null. The answer is streamed, a row a line, so an error after the first " +
        "rows is in `error`. `behind` names the projections that had not caught up with the log after 2 s.",
      allow: READERS,
      body: v.strictObject({
        query: text(MAX_QUERY_LENGTH),
        timeout_seconds: optional(between(0.1, MAX_LIMIT_SECONDS)),
      }),
      answer: v.object({ ...Opening.entries, rows: v.array(v.array(v.nullable(v.string()))), ...Closing.entries }),
      files: ["application/json"],
      refusals: { 409: NO_ROLE, 429: "The role has all of its connections in use." },
    },
    {
      body: { query: "select status, count(*) from instructions group by 1", timeout_seconds: 30 },
      answer: {
        columns: [
          { name: "status", type: "text" },
          { name: "count", type: "bigint" },
        ],
        behind: [],
        rows: [["processed", "412"]],
        row_count: 1,
        error: null,
      },
    },
  ),
  "GET /sql/url": route(
    {
      summary: "Give the read-only role's URL, for psql, pandas or Grafana",
      details:
        "`loopholes` says what the role can do beyond reading, on a Postgres that did not let the server prevent it.",
      allow: READERS,
      answer: Access,
      isSecret: true,
      refusals: { 409: NO_ROLE },
    },
    { answer: ACCESS },
  ),
  "POST /sql/password": route(
    {
      summary: "Give the read-only role a new password, and end its sessions",
      allow: [],
      answer: Access,
      isSecret: true,
      refusals: { 409: NO_ROLE },
    },
    { answer: ACCESS },
  ),
  "GET /sql/setup": route(
    {
      summary: "Give the statements that set up the read-only role, for a superuser to run",
      allow: [],
      answer: v.object({ statements: v.string() }),
      isSecret: true,
    },
    { answer: { statements: `create role ${ROLE}; …` } },
  ),
});

export const PROJECTIONS_API = section("Read models", {
  "GET /projections": route(
    {
      summary: "List the projections, with their lag and their latest rebuild",
      allow: READERS,
      answer: ProjectionList,
    },
    { answer: EXAMPLE },
  ),
  "POST /projections/rebuild": route(
    {
      summary: "Rebuild read models from the log, while reads go on",
      details:
        "Without a `name`, all of them. One that is already being rebuilt goes on. `GET /projections` shows the progress.",
      allow: [],
      body: v.strictObject({ name: optional(text(100)) }),
      status: 202,
      answer: ProjectionList,
      refusals: { 404: "There is no such projection." },
    },
    { body: { name: "maps" }, answer: EXAMPLE },
  ),
});

export const API = { ...SQL_API, ...PROJECTIONS_API };
