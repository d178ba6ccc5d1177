import type { AttentionItem } from "../notifications/attention.js";
import type { Health } from "./routes/api.js";

/** A restart or an election is over well before this. */
const PATIENCE_MS = 60_000;
const PATIENCE_BY_SERVICE: Readonly<Record<string, number>> = {
  disk: 0,
  // A notice about notices would wait in the same queue.
  notifications: Infinity,
};
/** A rebuild after an upgrade is no fault. */
const PROJECTION_PATIENCE_MS = 900_000;

function itemOf(name: string, message: string, patienceMs: number): AttentionItem {
  const [kind, advice] =
    name === "disk" ? ["disk_filling", "Free some space, or add some."] : ["server_trouble", "Its own log says more."];
  return { key: `server ${name}`, kind, subject: "The server", message, advice, view: "/", isUrgent: true, patienceMs };
}

/** What this process's health calls for. */
export function serverAttention(
  health: Health,
  detectorProblem: string | undefined,
  hasGateway: boolean,
): AttentionItem[] {
  const { projections, ...services } = health.services;
  const unwell = <Service extends { status: string }>(all: Record<string, Service>): [string, Service][] =>
    Object.entries(all).filter(([, { status }]) => status !== "ok");
  return [
    ...unwell(services).map(([name, { details }]) => itemOf(name, details, PATIENCE_BY_SERVICE[name] ?? PATIENCE_MS)),
    // Without the database, all of them are down for that one reason.
    ...unwell(services.database.status === "ok" ? projections : {}).map(([name, { details }]) =>
      itemOf(name, details, PROJECTION_PATIENCE_MS),
    ),
    ...(detectorProblem ? [itemOf("detector", detectorProblem, PATIENCE_MS)] : []),
    ...(hasGateway ? [] : [itemOf("gateway", "No gateway is running, so no agent can connect.", PATIENCE_MS)]),
  ];
}
