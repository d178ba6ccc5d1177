// What must be played again to show a part of a session's view as it was.

import { agentLogAggregate } from "#domain/microscopes/agent-log.js";
import { acquisitionAggregate } from "#domain/microscopes/intake/acquisition.js";
import type { Database } from "#infra/postgres/database.js";
import type { History } from "../../rows.js";
import { agentLogs } from "../agent-logs.js";
import { deletedItems, itemPictures, items } from "../items.js";
import { predictions } from "../predictions.js";
import type { SessionAcquisitionRow } from "../sessions.js";
import { historyOfSession } from "../sessions.js";
import { decisions, results, takenBackSkips } from "../steering.js";

export function historyOfSteering(sessionId: string): History {
  const { tables = [], ...history } = historyOfSession(sessionId);
  return { ...history, tables: [...tables, results, decisions] };
}

export function historyOfAgentLog(sessionId: string): History {
  return { streams: [{ kind: agentLogAggregate.kind, entityId: sessionId }], tables: [agentLogs] };
}

/** The session with its grids. `database` is the present one. */
export async function historyOfCollection(database: Database, sessionId: string): Promise<History> {
  const { streams = [], tables = [] } = historyOfSteering(sessionId);
  const joined = await database
    .withTables<{ session_acquisitions: SessionAcquisitionRow }>()
    .selectFrom("session_acquisitions")
    .select("acquisition_uuid as entityId")
    .distinct()
    .where("session_id", "=", sessionId)
    .execute();
  return {
    streams: [...streams, ...joined.map(({ entityId }) => ({ kind: acquisitionAggregate.kind, entityId }))],
    tables: [...tables, takenBackSkips, predictions, items, deletedItems, itemPictures],
    views: ["micrograph_verdicts"],
  };
}
