import type { EventStore } from "#infra/event-log/event-store.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { FULL_DISK_ADVICE } from "#infra/event-log/nats/broker.js";
import { formatTime } from "#infra/input/time.js";
import { VERSION } from "#infra/process/version.js";
import { shareFresh } from "#infra/process/waiting.js";
import type { Availability } from "../detection/model/keeper.js";
import type { HealthChecks, ServiceHealth } from "../gateway/health.js";
import { ifPrompt } from "../gateway/health.js";
import { projectionHealthOf } from "../projector/health.js";
import type { ReadModels } from "../projector/read-models.js";
import type { Health } from "./routes/api.js";

/** The route is public, so callers share one check: a flood of them costs NATS and Postgres one query at a time. */
export function createHealthCheck({
  log,
  readModels,
  checks,
  availability,
  ownsLog,
}: {
  log: EventLog;
  readModels: ReadModels;
  checks: HealthChecks;
  availability(): Availability;
  ownsLog: boolean;
}): () => Promise<Health> {
  const unreachable = `The event log is unreachable.${ownsLog ? "" : ` ${FULL_DISK_ADVICE}`}`;
  return shareFresh(async () => {
    const [head, ...progress] = await Promise.all([
      ifPrompt(trustedHeadOf(log)),
      ...readModels.projections.map(readModels.progressOf),
    ]);
    const others = Object.fromEntries([...checks].map(([name, health]) => [name, health()]));
    const databaseProblem =
      readModels.databaseProblem() ?? (progress.includes(undefined) && "The database is unreachable.");
    const services: Health["services"] = {
      log: logHealthOf(log, head, unreachable),
      database: databaseProblem ? { status: "down", details: databaseProblem } : { status: "ok", details: "reachable" },
      ...others,
      projections: {},
    };
    const judging = readModels.projections.map(async ({ name }, index) => [
      name,
      await projectionHealthOf(log, name, head ?? log.position, progress[index]),
    ]);
    services.projections = Object.fromEntries(await Promise.all(judging));
    const troubles = [
      services.log,
      services.database,
      ...Object.values(others),
      ...Object.values(services.projections),
    ].flatMap(({ status, details }) => (status === "ok" ? [] : details));
    const { aiAvailability, aiModel = null, errorMessage } = availability();
    if (errorMessage) troubles.push(errorMessage);
    return {
      status: troubles.length > 0 ? "degraded" : "healthy",
      version: VERSION,
      timestamp: formatTime(Date.now()),
      services,
      aiAvailability,
      aiModel,
      errorMessage: troubles.join(" ") || null,
    };
  });
}

/** After an outage, commands wait until the log has been checked for losses. So a green light must too. */
async function trustedHeadOf(log: EventLog): Promise<number> {
  if (!log.guard.isTrusted) await log.guard.check();
  return log.head();
}

/** `head` is undefined if NATS did not give it. */
function logHealthOf(log: EventLog, head: number | undefined, unreachable: string): ServiceHealth {
  if (log.guard.obstacle) return { status: "down", details: log.guard.obstacle };
  if (head === undefined) return { status: "down", details: unreachable };
  const behind = log.replicasBehind();
  if (behind.length === 0) return { status: "ok", details: `${head} commits` };
  return { status: "degraded", details: `The event log's copy on ${behind.join(" and ")} is not current.` };
}

/** Why this process cannot take commands now, if it cannot. */
export async function obstacleToCommands({
  log,
  index,
}: Pick<EventStore, "log" | "index">): Promise<string | undefined> {
  if (log.guard.obstacle) return log.guard.obstacle;
  const [head, indexed] = await Promise.all([ifPrompt(trustedHeadOf(log)), ifPrompt(index.lookUp([], log.position))]);
  if (head === undefined) return "The event log is unreachable.";
  return indexed ? undefined : "The index has not caught up with the log yet.";
}
