import { StorageType } from "nats";
import { TestServer } from "#harness/server.js";
import { temporaryFolder } from "#harness/testing.js";
import { startNats } from "#infra/embedded/nats.js";
import { connectBroker } from "#infra/event-log/broker.js";
import { STREAM } from "#infra/event-log/store.js";
import { createLogger } from "#infra/telemetry/logger.js";
import { fieldcastOn } from "./broadcasters.js";
import { type Benchmark, type Figure, timedMs } from "./figures.js";
import { keepSending, openLines, requestOf } from "./lean-http.js";
import { mediansInTurn } from "./turns.js";

const SESSIONS = 1000;
const AT_ONCE = 64;
const ROUNDS = 5;
const ROUND_MS = 2000;
/** V8 is still compiling the command path for about this many, and takes a core for that. */
const WARM_UP_COMMANDS = 15_000;
const INSTRUCTION = JSON.stringify({
  instruction_type: "microscope.control.move_stage",
  payload: { stage_position: { x: 12.5, y: -3, z: 0 } },
});

interface Load {
  name: string;
  atLeast: number;
  /** How many subjects the baseline spreads its publishes over. */
  entities: number;
  /** The requests of one round, which are sent in turn, again and again. */
  requests(): Promise<string[]>;
}

async function loadsOn(server: TestServer): Promise<Load[]> {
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

async function ratePerSecond<Sender>(
  senders: Sender[],
  send: (sender: Sender, turn: number) => Promise<unknown>,
  settled?: () => Promise<void>,
): Promise<number> {
  let turn = 0;
  const tookMs = await timedMs(() => keepSending(senders, ROUND_MS, (one) => send(one, turn++)).then(settled));
  return (turn / tookMs) * 1000;
}

/**
 * HTTP commands to the whole server, against publishes that go straight to a NATS of their own: no HTTP, no expected
 * sequence and no consumer, but the same fsync, as many in flight, and the bytes of one such command's commit.
 * A round of commands is timed until the read models have them all, so that no work is put off into the baseline's turn.
 */
export const commands: Benchmark = async (progress) => {
  const logger = await createLogger("error");
  const [server, nats] = [await new TestServer().start(), await startNats({ folder: temporaryFolder(), logger })];
  const [own, bare] = [await connectBroker(server.natsUrl, logger), await connectBroker(nats.url, logger)];
  try {
    await bare.admin.streams.add({ name: "BARE", subjects: ["bare.>"], storage: StorageType.File });
    const loads = await loadsOn(server);
    const lines = await openLines(Number(new URL(server.url).port), AT_ONCE);
    const warmUp = (await loads[0]?.requests()) ?? [];
    let sent = 0;
    await Promise.all(
      lines.map(async (line) => {
        while (sent < WARM_UP_COMMANDS) await line.ask(warmUp[sent++ % warmUp.length] ?? "");
      }),
    );
    const figures: Figure[] = [];
    for (const { name, atLeast, entities, requests } of loads) {
      progress(name);
      await lines[0]?.ask((await requests())[0] ?? "");
      const { data } = await own.admin.streams.getMessage(STREAM, { last_by_subj: "events.>" });
      const [publishes = 0, answered = 0] = await mediansInTurn(ROUNDS, [
        () => ratePerSecond(lines, (_, turn) => bare.jetstream.publish(`bare.${turn % entities}`, data)),
        async () => {
          const round = await requests();
          return ratePerSecond(
            lines,
            (line, turn) => line.ask(round[turn % round.length] ?? ""),
            () => server.caughtUp(),
          );
        },
      ]);
      figures.push(
        { name: `${name}: bare publishes of ${data.length} bytes`, value: publishes, unit: "/s" },
        { name: `${name}: commands`, value: answered, unit: "/s" },
        { name: `${name}: against the bare ones`, value: answered / publishes, unit: "x", atLeast },
      );
    }
    for (const line of lines) line.close();
    return figures;
  } finally {
    await Promise.all([own.close(), bare.close()]);
    await Promise.all([server.stop(), nats.stop()]);
  }
};
