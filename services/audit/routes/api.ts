import * as v from "valibot";
import { Whole } from "#infra/input/answer-schemas.js";
import type { Limits } from "#infra/input/limits.js";
import { numeral, Time, text, wholeBetween } from "#infra/input/schema.js";
import { EventItem, LogPage, Story } from "#projections/log/schemas.js";
import { consoleSection, route, section } from "../../gateway/api/route.js";
import { commaList, Limit, paged } from "../../gateway/api/schemas.js";
import { Checkpoint, CheckState, Finding } from "../schemas.js";

const FILTERS =
  "`stream` is a kind (`session`) or one entity (`session/grid-7`). `type` takes a list with commas. `from` and `to` are times, and both count. " +
  "`actor` is one as events name it, a user's email or a key's name. `text` is looked for in the type, the stream and the data. Neither minds letter case.";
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

const CHECKPOINT: Checkpoint = {
  format: 1,
  log_id: "5b1e09aa",
  position: 42,
  commit_hash: "9c41d07e2f6b".padEnd(64, "0"),
  running_hash: "d27a6e015c88".padEnd(64, "0"),
  sums: [171803021570923, 40661370218854, 263911840027611],
  time: "2026-03-02T09:00:00.000Z",
  public_key: "3f08b1c47e95".padEnd(64, "0"),
  signature: "a65c20f9d1e7".padEnd(128, "0"),
};
const CHECK: CheckState = {
  status: "passed",
  message: "All 42 commits are as they were signed for.",
  checked: 42,
  total: 42,
  started_at: "2026-03-02T09:00:00.000Z",
  finished_at: "2026-03-02T09:00:00.012Z",
  next_check_at: "2026-03-02T09:00:02.012Z",
  finding: null,
  checkpoint: CHECKPOINT,
};
const CUT = "The event log lacks commit 42: it ends at commit 41, but had reached 42 according to a server's mark.";
const Position = v.optional(numeral(wholeBetween(0, Number.MAX_SAFE_INTEGER)));

const filters = (limits: Limits) => ({
  stream: v.optional(text(limits.idLength + 40)),
  type: v.optional(commaList(text(100))),
  correlation_id: v.optional(text(200)),
  instruction_id: v.optional(text(limits.idLength)),
  actor: v.optional(text(300)),
  text: v.optional(text(200)),
  to: v.optional(Time),
  after: v.optional(v.string()),
});

export const LOG_API = {
  ...section("The log", {
    "GET /events": route(
      {
        summary: "Read the log",
        details: `${FILTERS} Go on with \`after\` until \`next\` is null.`,
        allow: ["auditor"],
        query: (limits: Limits) => v.object({ ...filters(limits), from: v.optional(Time), limit: Limit }),
        answer: paged(EventItem),
      },
      { answer: { items: [ITEM], next: null } },
    ),
    "GET /events/stream": route(
      {
        summary: "Follow the log",
        details: `History, then live events. \`from=now\` skips the history. ${FILTERS}`,
        allow: ["auditor"],
        query: (limits: Limits) =>
          v.object({
            ...filters(limits),
            from: v.optional(v.union([v.literal("now"), Time], 'must be "now" or an ISO 8601 time')),
          }),
        frames: { message: EventItem },
      },
      { frame: { id: ITEM.cursor, event: "message", data: ITEM } },
    ),
  }),
  ...consoleSection({
    "GET /console/events": route(
      {
        summary: "Read the log, newest first",
        allow: ["auditor"],
        query: (limits: Limits) => v.object({ ...filters(limits), limit: Limit }),
        answer: LogPage,
      },
      { answer: { items: [], next: null, commits: 0, began: null } },
    ),
    "GET /console/events/:cursor": route(
      {
        summary: "Show an event with its causes and effects",
        allow: ["auditor"],
        answer: Story,
        refusals: { 404: "The log has no such event." },
      },
      { answer: { event: ITEM, causes: [], has_more_causes: false, effects: [], may_have_more_effects: false } },
    ),
  }),
};

export const AUDIT_API = section("The log", {
  "GET /audit/checkpoint": route(
    {
      summary: "Get a signed checkpoint of the whole log",
      details:
        "Keep it where the server's operators cannot reach it. `which=last` gives the one that was signed before, and signs none.",
      allow: ["auditor"],
      query: v.object({ which: v.optional(v.picklist(["new", "last"]), "new") }),
      answer: Checkpoint,
      refusals: {
        404: "None has been signed yet.",
        409: "The log is damaged, or has lost the commit that was last signed for.",
      },
    },
    { answer: CHECKPOINT },
  ),
  "GET /audit/verification": route(
    {
      summary: "Have the server check its own log",
      details:
        "Starts a check unless one is running or `next_check_at` lies ahead, and answers within a second. Ask again while `status` is `running`; it ends as `passed`, `failed` or `unavailable`. This is the server's word: `fieldcast audit verify` needs no trust in it.",
      allow: ["auditor"],
      answer: CheckState,
    },
    { answer: CHECK },
  ),
  "GET /audit/damage": route(
    {
      summary: "Ask whether the log has lost commits",
      details: "`finding` is null unless the server has stopped taking commands for that reason.",
      allow: ["auditor"],
      answer: v.object({ finding: v.nullable(Finding) }),
    },
    { answer: { finding: { kind: "cut", position: 42, message: CUT } } },
  ),
  "POST /audit/accept-loss": route(
    {
      summary: "Go on with what is left of a damaged log",
      details:
        "Records the loss in the log, and runs the steps that a restore runs. `needs_attention` lists the entities that a person must look at. Every process then opens the log again, and is away for a moment.",
      allow: [],
      answer: v.object({
        description: v.string(),
        ended_at: Whole,
        reached: Whole,
        missing: v.array(v.strictTuple([Whole, Whole])),
        needs_attention: v.array(v.object({ kind: v.string(), id: v.string(), message: v.string() })),
      }),
      refusals: {
        409: "No loss is known, or another NATS node has the whole log. That node then leads it, and all goes on.",
      },
    },
    { answer: { description: CUT, ended_at: 41, reached: 42, missing: [], needs_attention: [] } },
  ),
  "GET /audit/commits": route({
    summary: "Read the commits exactly as they are stored",
    details:
      "Those after position `after`, up to `up_to` or the end. Each is its position in 8 bytes, the lengths of its subject and of its bytes in 4 each (all big-endian), the subject, and the bytes.",
    allow: ["auditor"],
    query: v.object({ after: Position, up_to: Position }),
    files: ["application/octet-stream"],
  }),
  "GET /audit/blobs": route({
    summary: "Have the server read every blob that the log names",
    details:
      "A line of JSON each second: `checked` so far, the `faulty` ones found since the line before (`sha256`, `what`, and a `fault` of `missing` or `damaged`), and `done`, which is true in the last line.",
    allow: ["auditor"],
    files: ["application/x-ndjson"],
    refusals: { 429: "Another check is running, or the key has made too many requests." },
  }),
  "GET /backup": route({
    summary: "Take a backup",
    details:
      "The log, the secrets and the blobs as of one moment, for `fieldcast restore`. It holds the secret key and the admin key if they lie in the data folder, unless `keys=false`.",
    allow: [],
    query: v.object({ keys: v.optional(v.picklist(["true", "false"]), "true") }),
    files: ["application/x-tar"],
  }),
});

export const API = { ...LOG_API, ...AUDIT_API };
