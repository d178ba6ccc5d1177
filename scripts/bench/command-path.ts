import { randomUUID } from "node:crypto";
import { DEFAULT_POLICY } from "#domain/microscopes/policy.js";
import { temporaryFolder } from "#harness/testing.js";
import { startNats } from "#infra/embedded/nats.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import { openEventStore } from "#infra/event-log/event-store.js";
import { createLogger } from "#infra/telemetry/logger.js";
import { createMetrics } from "#infra/telemetry/metrics.js";
import { createInstructions } from "#services/microscopes/commands/instructions.js";
import { createSessions } from "#services/microscopes/commands/sessions.js";
import { AGGREGATES } from "#services/server/areas.js";
import { MOVE, ratePerSecond, SENDERS, SESSIONS, startBaseline, WARM_UP_COMMANDS } from "./command-rates.js";
import type { Benchmark, Figure } from "./figures.js";

const origin = (): Origin => ({ actor: "benchmark", requestId: randomUUID() });

/**
 * The instructions of `commands`, called as functions, as the baseline's publishes are. They are decided, appended,
 * consumed and indexed, with no HTTP, no workers and no read models. It shows which part of the cost is the log's.
 */
export const commandPath: Benchmark = async (progress) => {
  const [logger, metrics] = [await createLogger("error"), createMetrics()];
  const [nats, baseline] = [await startNats({ folder: temporaryFolder(), logger }), await startBaseline(logger)];
  const options = { url: nats.url, replicas: 1, aggregates: AGGREGATES, embedded: nats, logger, metrics };
  const store = await openEventStore(options);
  try {
    const sessions = createSessions(store.entities);
    const instructions = createInstructions(store, sessions);
    const newSession = async (): Promise<string> => {
      const policy = { ...DEFAULT_POLICY, max_open_instructions: 100_000 };
      return (await sessions.open({ agentId: randomUUID(), dialect: "microscope", policy }, origin())).sessionId;
    };
    const send = (ids: string[], turn: number): Promise<unknown> =>
      instructions.create(ids[turn % ids.length] ?? "", MOVE, origin());
    // Until the index has them all.
    const settled = async (): Promise<void> => void (await store.index.lookUp([], await store.log.head()));

    const spread = await Promise.all(Array.from({ length: SESSIONS }, newSession));
    let sent = 0;
    await Promise.all(
      SENDERS.map(async () => {
        while (sent < WARM_UP_COMMANDS) await send(spread, sent++);
      }),
    );
    const loads = [
      { name: `instructions to ${SESSIONS} sessions`, entities: SESSIONS, round: async () => spread },
      { name: "instructions to one session", entities: 1, round: async () => [await newSession()] },
    ];
    const figures: Figure[] = [];
    for (const { round, ...load } of loads) {
      progress(load.name);
      await send(await round(), 0);
      const measure = async (): Promise<number> => {
        const ids = await round();
        return ratePerSecond(SENDERS, (_, turn) => send(ids, turn), settled);
      };
      figures.push(...(await baseline.compare(load, store.broker, { commands: measure })));
    }
    return figures;
  } finally {
    await store.stop();
    await Promise.all([nats.stop(), baseline.stop()]);
  }
};
