import type { EventLog } from "#infra/event-log/log.js";
import { formatTime } from "#infra/input/time.js";
import { VERSION } from "#infra/process/version.js";
import { shareFresh, within } from "#infra/process/waiting.js";
import type { Availability } from "../../detector/model/keeper.js";
import type { ReadModels } from "../../projector/read-models.js";

const ANSWER_WITHIN_MS = 2000;
/** More than a busy log gains between two of the projector's batches. */
const TOLERATED_LAG_COMMITS = 5000;

export interface ServiceHealth {
  status: "ok" | "degraded" | "down";
  details: string;
}

/** Outside services that this process uses only if they are set up. Each answers from memory. */
export type Watched = Partial<Record<"event_broker" | "oidc_issuer" | "mirror", () => ServiceHealth>>;

export interface Health {
  status: "healthy" | "degraded";
  version: string;
  timestamp: string;
  services: Partial<Record<keyof Watched, ServiceHealth>> & {
    log: ServiceHealth;
    database: ServiceHealth;
    projections: Record<string, ServiceHealth & { lag: number | null; skipped_events: number | null }>;
  };
  aiAvailability: Availability["aiAvailability"];
  errorMessage: string | null;
}

/** The route is public, so callers share one check: a flood of them costs NATS and Postgres one query at a time. */
export function createHealthCheck({
  log,
  readModels,
  watched,
  availability,
}: {
  log: EventLog;
  readModels: ReadModels;
  watched: Watched;
  availability(): Availability;
}): () => Promise<Health> {
  return shareFresh(async () => {
    const [head, ...progress] = await Promise.all([
      within(ANSWER_WITHIN_MS, log.head(), () => new Error("late")).catch(() => undefined),
      ...readModels.projections.map(readModels.progressOf),
    ]);
    const others = Object.fromEntries(Object.entries(watched).map(([name, health]) => [name, health()]));
    const services: Health["services"] = {
      log:
        head === undefined
          ? { status: "down", details: "The event log is unreachable." }
          : { status: "ok", details: `${head} commits` },
      database: progress.includes(undefined)
        ? { status: "down", details: "The database is unreachable." }
        : { status: "ok", details: "reachable" },
      ...others,
      projections: {},
    };
    for (const [index, { name }] of readModels.projections.entries()) {
      const { position, skipped } = progress[index] ?? {};
      const lag = position === undefined ? null : Math.max(0, (head ?? log.position) - position);
      services.projections[name] = { ...judge(name, lag, skipped), lag, skipped_events: skipped?.count ?? null };
    }
    const troubles = [
      services.log,
      services.database,
      ...Object.values(others),
      ...Object.values(services.projections),
    ].flatMap(({ status, details }) => (status === "ok" ? [] : details));
    const { aiAvailability, errorMessage } = availability();
    if (errorMessage) troubles.push(errorMessage);
    return {
      status: troubles.length > 0 ? "degraded" : "healthy",
      version: VERSION,
      timestamp: formatTime(Date.now()),
      services,
      aiAvailability,
      errorMessage: troubles.join(" ") || null,
    };
  });
}

function judge(name: string, lag: number | null, skipped?: { count: number; last: number | null }): ServiceHealth {
  if (lag === null) return { status: "down", details: `The ${name} read models wait for the database.` };
  if (skipped?.count) {
    return {
      status: "degraded",
      details: `The ${name} read models skipped ${skipped.count} events, the last in commit ${skipped.last}.`,
    };
  }
  if (lag > TOLERATED_LAG_COMMITS)
    return { status: "degraded", details: `The ${name} read models are ${lag} commits behind.` };
  return { status: "ok", details: `${lag} ${lag === 1 ? "commit" : "commits"} behind` };
}
