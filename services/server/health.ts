import type { EventStore } from "#infra/event-log/event-store.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { formatTime } from "#infra/input/time.js";
import { VERSION } from "#infra/process/version.js";
import { shareFresh, within } from "#infra/process/waiting.js";
import type { Availability } from "../detection/model/keeper.js";
import type { HealthChecks, ServiceHealth } from "../gateway/health.js";
import type { Progress, ReadModels } from "../projector/read-models.js";

const ANSWER_WITHIN_MS = 2000;
/** More than a busy log gains between two of the projector's batches. */
const TOLERATED_LAG_COMMITS = 5000;
/** On a quiet log a projector that is stuck stays only a few commits behind, and yet no read is answered. */
const TOLERATED_LAG_SECONDS = 10;

export interface ProjectionHealth extends ServiceHealth {
  /** In commits. */
  lag: number | null;
  /** The age of the first commit that reads are waiting for. */
  lag_seconds: number | null;
  skipped_events: number | null;
}

export interface Health {
  status: "healthy" | "degraded";
  version: string;
  timestamp: string;
  services: Partial<Record<"event_broker" | "oidc_issuer" | "mirror", ServiceHealth>> & {
    log: ServiceHealth;
    database: ServiceHealth;
    projections: Record<string, ProjectionHealth>;
  };
  aiAvailability: Availability["aiAvailability"];
  /** The name of the model in service. */
  aiModel: string | null;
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
  watched: HealthChecks;
  availability(): Availability;
}): () => Promise<Health> {
  return shareFresh(async () => {
    const [head, ...progress] = await Promise.all([
      ifPrompt(log.head()),
      ...readModels.projections.map(readModels.progressOf),
    ]);
    const others = Object.fromEntries([...watched].map(([name, health]) => [name, health()]));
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
    const judging = readModels.projections.map(async ({ name }, index) => [
      name,
      await judge(log, name, head ?? log.position, progress[index]),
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
  const [head, indexed] = await Promise.all([ifPrompt(log.head()), ifPrompt(index.lookUp([], log.position))]);
  if (head === undefined) return "The event log is unreachable.";
  return indexed ? undefined : "The index has not caught up with the log yet.";
}

function ifPrompt<Answer>(answer: Promise<Answer>): Promise<Answer | undefined> {
  return within(ANSWER_WITHIN_MS, answer, () => new Error("late")).catch(() => undefined);
}

/** Null if the log does not say. */
async function ageSecondsOf(log: EventLog, sequence: number): Promise<number | null> {
  const commit = await ifPrompt(log.at(sequence));
  const timeMs = commit?.events[0]?.stamp.timeMs;
  return timeMs === undefined ? null : Math.max(0, Date.now() - timeMs) / 1000;
}

async function judge(log: EventLog, name: string, head: number, progress?: Progress): Promise<ProjectionHealth> {
  const subject = `The ${name} read models`;
  if (!progress)
    return {
      status: "down",
      details: `${subject} wait for the database.`,
      lag: null,
      lag_seconds: null,
      skipped_events: null,
    };
  const { position, built, skipped } = progress;
  // While a rebuild swaps, the live tables stand still and its own answer the reads.
  const readable = Math.max(position, built?.sequence ?? 0);
  const [lag, lag_seconds] = [
    Math.max(0, head - position),
    readable < head ? await ageSecondsOf(log, readable + 1) : 0,
  ];
  const figures = { lag, lag_seconds, skipped_events: skipped.count };
  const degraded = (details: string): ProjectionHealth => ({ status: "degraded", details, ...figures });
  const behind = `${lag} ${lag === 1 ? "commit" : "commits"} behind`;
  if (skipped.count) return degraded(`${subject} skipped ${skipped.count} events, the last in commit ${skipped.last}.`);
  if (lag > TOLERATED_LAG_COMMITS) return degraded(`${subject} are ${behind}.`);
  if ((lag_seconds ?? 0) > TOLERATED_LAG_SECONDS)
    return degraded(`${subject} are ${behind}, and reads of them fail. If that lasts, see the projector's log.`);
  return { status: "ok", details: behind, ...figures };
}
