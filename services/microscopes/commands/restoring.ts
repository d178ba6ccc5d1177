import { holdAfterRestore } from "#domain/microscopes/restoring.js";
import { sessionAggregate } from "#domain/microscopes/session.js";
import { isOpen } from "#domain/microscopes/state.js";
import { systemOrigin } from "#infra/event-log/entities/command.js";
import type { RestoreStep } from "../../audit/backup/refill.js";

export const pauseRestoredSessions: RestoreStep = {
  kind: sessionAggregate.kind,
  reportedAs: "paused_sessions",
  run: (entities, sessionId) =>
    entities.execute(sessionAggregate, sessionId, systemOrigin("restore"), {
      decide: holdAfterRestore,
      answer: (session, events) =>
        isOpen(session) && (session.open.size > 0 || events.some(({ type }) => type !== "AgentDisconnected")),
    }),
  describe: (id) => `Session ${id} is paused: its open instructions may have run since. Check them, then resume it.`,
};
