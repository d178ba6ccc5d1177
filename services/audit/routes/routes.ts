import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { encodeFrames } from "#infra/event-log/log/message-frames.js";
import { numeral, wholeBetween } from "#infra/input/schema.js";
import type { Logger } from "#infra/telemetry/logger.js";
import { allow } from "../../gateway/allow.js";
import type { App } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { query } from "../../gateway/http/input.js";
import type { Checkpoint } from "../checkpoint.js";
import type { Notary } from "../notary.js";
import type { CheckState } from "../self-check.js";
import { download } from "./download.js";

const area = "The log";
const BYTES = "application/octet-stream";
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
const Position = v.optional(numeral(wholeBetween(0, Number.MAX_SAFE_INTEGER)));

export interface AuditServices {
  log: EventLog;
  notary: Notary;
  selfCheck(): Promise<CheckState>;
  logger: Logger;
}

export function addAuditRoutes(app: App, { log, notary, selfCheck, logger }: AuditServices): void {
  app.get(
    "/audit/checkpoint",
    describe({
      area,
      summary: "Get a signed checkpoint of the whole log",
      details:
        "Keep it where the server's operators cannot reach it. `which=last` gives the one that was signed before, and signs none.",
      answer: CHECKPOINT,
      refusals: { 404: "None has been signed yet.", 409: "The log has lost the commit that was last signed for." },
    }),
    allow("auditor"),
    query(v.object({ which: v.optional(v.picklist(["new", "last"]), "new") })),
    async (c) => {
      const checkpoint = await (c.req.valid("query").which === "last" ? notary.last() : notary.signSoon());
      if (!checkpoint) throw new Refusal("not_found", "No checkpoint has been signed yet.");
      return c.json(checkpoint);
    },
  );

  app.get(
    "/audit/verification",
    describe({
      area,
      summary: "Have the server check its own log",
      details:
        "Starts a check unless one is running or `next_check_at` lies ahead, and answers within a second. Ask again while `status` is `running`; it ends as `passed`, `failed` or `unavailable`. This is the server's word: `fieldcast audit verify` needs no trust in it.",
      answer: CHECK,
    }),
    allow("auditor"),
    async (c) => c.json(await selfCheck()),
  );

  app.get(
    "/audit/commits",
    describe({
      area,
      summary: "Read the commits exactly as they are stored",
      details:
        "Those after position `after`, up to `up_to` or the end. Each is its position in 8 bytes, the lengths of its subject and of its bytes in 4 each (all big-endian), the subject, and the bytes.",
      contentType: BYTES,
      answer: "(the commits)",
    }),
    allow("auditor"),
    query(v.object({ after: Position, up_to: Position })),
    async (c) => {
      const { after = 0, up_to = Infinity } = c.req.valid("query");
      const upTo = Math.min(up_to, await log.head());
      async function* bytes(): AsyncGenerator<Buffer> {
        for await (const page of log.readStored({ after, upTo })) yield encodeFrames(page);
      }
      return download(c, { headers: { "content-type": BYTES }, bytes, logger });
    },
  );
}
