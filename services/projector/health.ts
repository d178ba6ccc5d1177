import type { EventLog } from "#infra/event-log/log/log.js";
import type { ProjectionHealth } from "../gateway/api/health-schemas.js";
import { ifPrompt } from "../gateway/health.js";
import type { Progress } from "./read-models.js";

/** More than a busy log gains between two of the projector's batches. */
const TOLERATED_LAG_COMMITS = 5000;
/** On a quiet log a projector that is stuck stays only a few commits behind, and yet no read is answered. */
const TOLERATED_LAG_SECONDS = 10;

/** Null if the log does not say. */
async function ageSecondsOf(log: EventLog, sequence: number): Promise<number | null> {
  const commit = await ifPrompt(log.at(sequence));
  const timeMs = commit?.events[0]?.stamp.timeMs;
  return timeMs === undefined ? null : Math.max(0, Date.now() - timeMs) / 1000;
}

export async function projectionHealthOf(
  log: EventLog,
  name: string,
  head: number,
  progress?: Progress,
): Promise<ProjectionHealth> {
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
