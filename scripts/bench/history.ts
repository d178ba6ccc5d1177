import { randomUUID } from "node:crypto";
import type { TestSession } from "#harness/api.js";
import { TestServer } from "#harness/server.js";
import { until } from "#harness/testing.js";
import { openEventStore } from "#infra/event-log/event-store.js";
import { createLogger } from "#infra/telemetry/logger.js";
import { createMetrics } from "#infra/telemetry/metrics.js";
import { createInstructions } from "#services/microscopes/commands/instructions.js";
import { createSessions } from "#services/microscopes/commands/sessions.js";
import { AGGREGATES } from "#services/server/areas.js";
import { type Benchmark, percentile, timedMs } from "./figures.js";
import { connectTimedAgent } from "./timed-agent.js";

const PAST = 100_000;
const AT_ONCE = 500;
const WARM_UP = 500;
const TURNS = 2000;
const BODY = { instruction_type: "microscope.control.move_stage", payload: { stage_position: { x: 1, y: 2, z: 3 } } };

/** Queues, delivers and processes the past instructions through the real commands, but not over HTTP, which would take minutes. */
async function fill(server: TestServer, { agentId, sessionId, connect }: TestSession): Promise<void> {
  const [logger, metrics] = [await createLogger("error"), createMetrics()];
  const store = await openEventStore({ url: server.natsUrl, replicas: 1, aggregates: AGGREGATES, logger, metrics });
  const instructions = createInstructions(store, createSessions(store.entities));
  const origin = () => ({ actor: "benchmark", requestId: randomUUID() });
  const stream = await connect();
  for (let done = 0; done < PAST; done += AT_ONCE) {
    const made = await Promise.all(
      Array.from({ length: AT_ONCE }, () =>
        instructions.create(sessionId, { instructionType: BODY.instruction_type, payload: BODY.payload }, origin()),
      ),
    );
    await Promise.all(
      made.map(({ instructionId }) =>
        instructions.acknowledge(
          sessionId,
          { agentId, instructionId, status: "processed", report: {}, dropsDuplicates: false },
          origin(),
        ),
      ),
    );
  }
  stream.close();
  await store.stop();
}

/** A session with a long past against a new one, turn about, on a server that was restarted after that past. */
export const history: Benchmark = async (progress) => {
  const server = await new TestServer().start();
  await server.stop();
  const emptyStartMs = await timedMs(() => server.start());
  const [old, fresh] = [await server.session(), await server.session()];
  progress(`making ${PAST} past instructions`);
  await fill(server, old);
  const isFilled = async (): Promise<boolean> =>
    (await server.get<{ counts: { processed: number } }>(`/sessions/${old.sessionId}`)).counts.processed === PAST;
  await until("the read models have them", () => isFilled().catch(() => false), 600_000);
  await server.stop();
  const startMs = await timedMs(() => server.start());

  progress("measuring");
  const agents = [await connectTimedAgent(server, old), await connectTimedAgent(server, fresh)];
  const times: [number[], number[]] = [[], []];
  for (let turn = -WARM_UP; turn < TURNS; turn++) {
    for (const [index, agent] of agents.entries()) {
      const { wholeMs } = await agent.exchange(BODY);
      if (turn >= 0) times[index]?.push(wholeMs);
    }
  }
  for (const agent of agents) agent.close();
  await server.stop();
  const [oldMs = 0, freshMs = 0] = times.map((one) => percentile(one, 0.5));
  return [
    { name: "send and acknowledge on a new session, p50", value: freshMs, unit: "ms" },
    { name: "the same after 100,000 instructions, p50", value: oldMs, unit: "ms" },
    { name: "the long session against the new one", value: oldMs / freshMs, unit: "x", atMost: 1.2 },
    { name: "second start, empty log", value: emptyStartMs / 1000, unit: "s", atMost: 5 },
    { name: "start after 100,000 instructions", value: startMs / 1000, unit: "s", atMost: 5 },
  ];
};
