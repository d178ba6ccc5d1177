import { Refusal } from "#domain/decision.js";
import { paceOf } from "#domain/microscopes/steering/what-if-report.js";
import { FRESH } from "#infra/event-log/entities/entities.js";
import type { Database } from "#infra/postgres/database.js";
import { createWorkQueue } from "#infra/process/work-queue.js";
import { analyse } from "#projections/microscopes/analysis.js";
import { diagnose } from "#projections/microscopes/diagnosis.js";
import { exposureTimesMs } from "#projections/microscopes/items.js";
import { findSession } from "#projections/microscopes/sessions.js";
import { findLatestSession, gatherSymptoms } from "#projections/microscopes/symptoms.js";
import { tryPolicy, type WhatIfRequest } from "#projections/microscopes/what-if.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import type { MicroscopeServices } from "../services.js";
import { INSIGHT_API, MAX_WAITING_WHAT_IFS } from "./insight-api.js";
import { requireAgent } from "./scope.js";

function unknownAgent(agentId: string): Refusal {
  return new Refusal("not_found", `Agent ${agentId} has never had a session.`);
}

async function measurePace(database: Database, sessionId: string): Promise<WhatIfRequest["pace"]> {
  const acquisitionUuid = (await findSession(database, sessionId))?.acquisition_uuid;
  const seconds = acquisitionUuid ? paceOf(await exposureTimesMs(database, acquisitionUuid)) : undefined;
  return seconds === undefined ? undefined : { seconds, source: "exposure_times" };
}

export function insightRoutes({ sessions, results, store, read, heartbeats, patience }: MicroscopeServices): Routes {
  // They share one thread, so several at once would all end later, and leave none of it to delivery.
  const whatIfs = createWorkQueue({ atOnce: 1 });
  return routes(INSIGHT_API, {
    async "GET /agents/:agent_id/diagnosis"({ params: { agent_id: agentId }, c }) {
      const { scope } = c.get("principal");
      const symptoms = await read((database) => gatherSymptoms(database, agentId, heartbeats.lateSince));
      if (!symptoms || !scope?.sessionIds.includes(symptoms.session.session_id)) requireAgent(c, agentId);
      if (!symptoms) throw unknownAgent(agentId);
      const parked = [...(await results.parking()).waiting.values()].filter(
        ({ sessionId }) => (sessionId === undefined && !scope) || sessionId === symptoms.session.session_id,
      );
      return { agent_id: agentId, ...diagnose(symptoms, parked.length, patience.resultsSeconds * 1000) };
    },

    async "GET /agents/:agent_id/analysis"({ params: { agent_id: agentId }, query: { from, to }, c }) {
      requireAgent(c, agentId);
      if (from && to && from > to) throw new Refusal("invalid", "from is later than to.");
      const analysis = await read(
        async (database) => (await findLatestSession(database, agentId)) && analyse(database, { agentId, from, to }),
      );
      if (!analysis) throw unknownAgent(agentId);
      return { agent_id: agentId, from: from ?? null, to: to ?? null, ...analysis };
    },

    async "POST /sessions/:session_id/what-if"({ params, body, c }) {
      const session = await sessions.get(params.session_id, FRESH);
      const { policy = {}, from_start: fromStart, seconds_per_micrograph: seconds } = body;
      const pace =
        seconds === undefined
          ? await read((database) => measurePace(database, session.sessionId))
          : ({ seconds, source: "given" } as const);
      if (whatIfs.waiting >= MAX_WAITING_WHAT_IFS)
        throw new Refusal(
          "busy",
          `${whatIfs.waiting} what-ifs are waiting for their turn. Ask again when some have ended.`,
        );
      return whatIfs.run(() =>
        tryPolicy(store.log, session, { policy, fromStart, pace }, () => !c.env.incoming.socket.readable),
      );
    },
  });
}
