import { join } from "node:path";
import { ROOT } from "#harness/checkout.js";
import { run } from "#harness/processes.js";
import { TestServer } from "#harness/server.js";
import { until } from "#harness/testing.js";
import { connectBroker } from "#infra/event-log/nats/broker.js";
import { createLogger } from "#infra/telemetry/logger.js";
import { fieldcastOn } from "./broadcasters.js";
import { AT_ONCE, type Load, MOVE, ratePerSecond, SESSIONS, startBaseline, WARM_UP_COMMANDS } from "./command-rates.js";
import type { Benchmark, Figure } from "./figures.js";
import { type Line, openLines, requestOf } from "./lean-http.js";

const INSTRUCTION = JSON.stringify({ instruction_type: MOVE.instructionType, payload: MOVE.payload });

interface HttpLoad extends Load {
  /** The requests of one round, which are sent in turn, again and again. */
  requests(): Promise<string[]>;
}

async function loadsOn(server: TestServer): Promise<HttpLoad[]> {
  const operator = { authorization: `Bearer ${await server.makeKey("operator")}` };
  const toNewSession = async (): Promise<string> => {
    const { sessionId } = await server.session();
    await server.call("PUT", `/sessions/${sessionId}/policy`, { body: { max_open_instructions: 100_000 } });
    return requestOf("POST", `/sessions/${sessionId}/instructions`, operator, INSTRUCTION);
  };
  const spread: string[] = [];
  while (spread.length < SESSIONS) spread.push(...(await Promise.all(Array.from({ length: 50 }, toNewSession))));
  const flight = await (await fieldcastOn(server)).newTopic();
  return [
    { name: `instructions to ${SESSIONS} sessions`, atLeast: 0.7, entities: SESSIONS, requests: async () => spread },
    // No agent takes them, so each round has a new session, whose queue cannot fill.
    { name: "instructions to one session", atLeast: 3, entities: 1, requests: async () => [await toNewSession()] },
    { name: "waypoint updates of one flight", atLeast: 3, entities: 1, requests: async () => [flight.publish(1)] },
  ];
}

/**
 * HTTP commands to the whole server. A round is timed until the read models have them all, so that no work is put off
 * into the baseline's turn.
 */
export const commands: Benchmark = async (progress) => {
  const logger = await createLogger("error");
  const [server, baseline] = [await new TestServer().start(), await startBaseline(logger)];
  const own = await connectBroker(server.natsUrl, logger);
  const empty = run(process.execPath, [join(ROOT, "dist/scripts/bench/empty-route.js")]);
  try {
    const loads = await loadsOn(server);
    const lines = await openLines(Number(new URL(server.url).port), AT_ONCE);
    const emptyPort = Number(await until("the empty route is ready", () => empty.output.stdout));
    const emptyLines = await openLines(emptyPort, AT_ONCE);
    const warmUp = (await loads[0]?.requests()) ?? [];
    let sent = 0;
    await Promise.all(
      lines.map(async (line) => {
        while (sent < WARM_UP_COMMANDS) await line.ask(warmUp[sent++ % warmUp.length] ?? "");
      }),
    );
    const figures: Figure[] = [];
    for (const { requests, ...load } of loads) {
      progress(load.name);
      await lines[0]?.ask((await requests())[0] ?? "");
      const measure = async (over: Line[], settled?: () => Promise<void>): Promise<number> => {
        const round = await requests();
        return ratePerSecond(over, (line, turn) => line.ask(round[turn % round.length] ?? ""), settled);
      };
      const sides = {
        commands: () => measure(lines, () => server.caughtUp()),
        "the same requests to an empty route": () => measure(emptyLines),
      };
      figures.push(...(await baseline.compare(load, own, sides)));
    }
    for (const line of [...lines, ...emptyLines]) line.close();
    return figures;
  } finally {
    await own.close();
    await Promise.all([server.stop(), baseline.stop(), empty.end()]);
  }
};
