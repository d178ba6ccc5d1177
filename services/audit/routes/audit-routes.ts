import { Refusal } from "#domain/decision.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { encodeFrames } from "#infra/event-log/log/message-frames.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { BlobProgress } from "../../blobs/schemas.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import type { AcceptedLoss } from "../accept-loss.js";
import { findingOfDamage } from "../findings.js";
import type { Notary } from "../notary.js";
import type { CheckState } from "../schemas.js";
import { readWithStandIns } from "../stand-ins.js";
import { AUDIT_API } from "./api.js";
import { download } from "./download.js";

export interface AuditServices {
  log: EventLog;
  notary: Notary;
  selfCheck(): Promise<CheckState>;
  acceptLoss(origin: Origin): Promise<AcceptedLoss>;
  checkBlobs(): AsyncIterable<BlobProgress>;
  backup(withKeys: boolean): AsyncIterable<Buffer>;
  logger: Logger;
}

export function auditRoutes({ log, notary, selfCheck, acceptLoss, checkBlobs, backup, logger }: AuditServices): Routes {
  let isCheckingBlobs = false;
  return routes(AUDIT_API, {
    async "GET /audit/checkpoint"({ query }) {
      const checkpoint = await (query.which === "last" ? notary.last() : notary.signSoon());
      if (!checkpoint) throw new Refusal("not_found", "No checkpoint has been signed yet.");
      return checkpoint;
    },

    "GET /audit/verification": selfCheck,

    "GET /audit/damage": () => ({ finding: log.guard.damage ? findingOfDamage(log.guard.damage) : null }),

    async "POST /audit/accept-loss"({ c }) {
      const { loss, reports } = await acceptLoss(originOf(c));
      const { description, endedAt: ended_at, reached, missing } = loss;
      logger.warn({ actor: c.get("principal").actor }, `A loss was accepted. ${description}`);
      const needs_attention = reports.flatMap(({ step, entityIds }) =>
        entityIds.map((id) => ({ kind: step.kind, id, message: step.describe(id) })),
      );
      return { description, ended_at, reached, missing, needs_attention };
    },

    async "GET /audit/commits"({ query: { after = 0, up_to = Infinity }, c }) {
      const upTo = Math.min(up_to, await log.head());
      async function* bytes(): AsyncGenerator<Buffer> {
        for await (const page of readWithStandIns(log, { after, upTo })) yield encodeFrames(page);
      }
      return download(c, { headers: { "content-type": "application/octet-stream" }, bytes, logger });
    },

    "GET /audit/blobs"({ c }) {
      if (isCheckingBlobs) throw new Refusal("busy", "The blobs are being checked for someone else. Try again later.");
      async function* bytes(): AsyncGenerator<Buffer> {
        isCheckingBlobs = true;
        try {
          for await (const line of checkBlobs()) yield Buffer.from(`${JSON.stringify(line)}\n`);
        } finally {
          isCheckingBlobs = false;
        }
      }
      return download(c, { headers: { "content-type": "application/x-ndjson" }, bytes, logger });
    },

    "GET /backup"({ query, c }) {
      const withKeys = query.keys === "true";
      const headers = {
        "content-type": "application/x-tar",
        "content-disposition": 'attachment; filename="fieldcast-backup.tar"',
      };
      const bytes = (): AsyncIterable<Buffer> => {
        logger.info({ actor: c.get("principal").actor, withKeys }, "A backup is being taken");
        return backup(withKeys);
      };
      return download(c, { headers, bytes, logger });
    },
  });
}
