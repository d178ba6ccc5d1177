import type { EventStore } from "#infra/event-log/event-store.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { FULL_DISK_ADVICE } from "#infra/event-log/nats/broker.js";
import { formatTime } from "#infra/input/time.js";
import { VERSION } from "#infra/process/version.js";
import { shareFresh } from "#infra/process/waiting.js";
import type { Availability } from "../detection/model/keeper.js";
import type { HealthChecks } from "../gateway/health.js";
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
      ifPrompt(log.head()),
      ...readModels.projections.map(readModels.progressOf),
    ]);
    const logTrouble = log.guard.obstacle ?? (head === undefined ? unreachable : undefined);
    const others = Object.fromEntries([...checks].map(([name, health]) => [name, health()]));
    const databaseProblem =
      readModels.databaseProblem() ?? (progress.includes(undefined) && "The database is unreachable.");
    const services: Health["services"] = {
      log: logTrouble ? { status: "down", details: logTrouble } : { status: "ok", details: `${head} commits` },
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

/** Why this process cannot take commands now, if it cannot. */
export async function obstacleToCommands({
  log,
  index,
}: Pick<EventStore, "log" | "index">): Promise<string | undefined> {
  if (log.guard.obstacle) return log.guard.obstacle;
  const [head, indexed] = await Promise.all([ifPrompt(log.head()), ifPrompt(index.lookUp([], log.position))]);
  if (head === undefined) return "The event log is unreachable.";
  return indexed ? undefined : "The index has not caught up with the log yet.";
}
