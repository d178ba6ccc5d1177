import { Refusal } from "#domain/decision.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { formatTime } from "#infra/input/time.js";
import { messageOf } from "#infra/process/errors.js";
import { within } from "#infra/process/waiting.js";
import type { Logger } from "#infra/telemetry/logger.js";
import { findingOfDamage } from "./findings.js";
import type { Notary } from "./notary.js";
import type { CheckState } from "./schemas.js";
import { readWithStandIns } from "./stand-ins.js";
import { verify } from "./verify.js";

const ANSWER_WITHIN_MS = 1000;
/** A result stands for this many times as long as it took, so checks take a tenth of the time at most. */
const REST_FACTOR = 9;
const LEAST_REST_MS = 2000;

export interface SelfCheckOptions {
  log: EventLog;
  notary: Notary;
  logger: Logger;
  stopped: AbortSignal;
}

/** The server's check of its own log. The function starts one if one is due, and says how the latest stands. */
export function createSelfCheck({ log, notary, logger, stopped }: SelfCheckOptions): () => Promise<CheckState> {
  let latest: { state: CheckState; done: Promise<void> } | undefined;
  let dueAtMs = 0;

  async function check(state: CheckState): Promise<Partial<CheckState>> {
    const checkpoint = await notary.sign().catch(async (error: unknown) => {
      const last = error instanceof Refusal && error.kind === "conflict" && (await notary.last());
      return last || Promise.reject(error);
    });
    state.total = checkpoint.position;
    const { finding } = await verify({
      source: () => readWithStandIns(log, { after: 0, upTo: checkpoint.position + 1 }),
      witnesses: [{ name: "the server's checkpoint", checkpoint }],
      onProgress(commits) {
        stopped.throwIfAborted();
        state.checked = Math.min(commits, state.total);
      },
    });
    if (!finding)
      return { status: "passed", message: `All ${state.total} commits are as they were signed for.`, checkpoint };
    logger.error({ position: finding.position }, `The log does not verify: ${finding.message}`);
    return { status: "failed", message: finding.message, finding, checkpoint };
  }

  async function run(state: CheckState): Promise<void> {
    const startMs = performance.now();
    dueAtMs = Infinity;
    const result = await check(state).catch((error: unknown) => ({ status: "unavailable", message: messageOf(error) }));
    const finding = log.guard.damage && findingOfDamage(log.guard.damage);
    if (finding) Object.assign(result, { status: "failed", message: finding.message, finding });
    const restMs = Math.max(LEAST_REST_MS, (performance.now() - startMs) * REST_FACTOR);
    dueAtMs = performance.now() + restMs;
    Object.assign(state, result, {
      finished_at: formatTime(Date.now()),
      next_check_at: formatTime(Date.now() + restMs),
    });
  }

  return async () => {
    if (!latest || performance.now() >= dueAtMs) {
      const state: CheckState = {
        status: "running",
        message: "The log is being checked.",
        checked: 0,
        total: log.position,
        started_at: formatTime(Date.now()),
        finished_at: null,
        next_check_at: null,
        finding: null,
        checkpoint: null,
      };
      latest = { state, done: run(state) };
    }
    const { state, done } = latest;
    await within(ANSWER_WITHIN_MS, done, () => new Error("late")).catch(() => {});
    return state;
  };
}
