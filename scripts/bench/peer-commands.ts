// Instructions over HTTP, each with an idempotency key, to Fieldcast, to Emmett and to a route that only publishes.
import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { Api } from "#harness/api.js";
import { ROOT } from "#harness/checkout.js";
import { run } from "#harness/processes.js";
import type { TestServer } from "#harness/server.js";
import { temporaryFolder, until } from "#harness/testing.js";
import { inParallel } from "#infra/process/parallel.js";
import { startBareLog } from "./bare-log.js";
import { AT_ONCE, MOVE, ratePerSecond, SENDERS, SESSIONS } from "./command-rates.js";
import { treeCpuMs } from "./cpu.js";
import type { Emmett } from "./emmett.js";
import { type Figure, percentile } from "./figures.js";
import { openLines, requestOf } from "./lean-http.js";
import { mediansInTurn } from "./turns.js";

const ROUNDS = 5;
/** V8 is still compiling the command path for about this many, and takes a core for that. */
const WARM_UP_ROUNDS = 3;
const POOL_SIZES = [1, 2, 4, 8, 16, 32, 64];
/** About those of a commit with one such instruction. */
const COMMIT_BYTES = 850;
const INSTRUCTION = JSON.stringify({ instruction_type: MOVE.instructionType, payload: MOVE.payload });

interface Side {
  api: Api;
  newSession(): Promise<string>;
  /** So that its deadlines are no work in later rounds. */
  close?(sessionId: string): Promise<unknown>;
  cpuMs(): number;
  /** Runs SQL where its read models are. */
  sql?(statement: string): Promise<object[]>;
  /** Resolves once the read models have all, so that no work is put off into another side's turn. */
  settled?(): Promise<void>;
}

/** On new sessions, since Emmett reads all of a session's events for each command. Gives the rate, and notes the CPU. */
async function roundOf(
  { api, newSession, close, cpuMs, sql, settled }: Side,
  count: number,
  costsUs: number[] = [],
): Promise<number> {
  const sessions: string[] = [];
  await inParallel(Array(count), 16, async () => sessions.push(await newSession()));
  await settled?.();
  const lines = await openLines(Number(new URL(api.url).port), AT_ONCE);
  const beforeMs = cpuMs();
  let sent = 0;
  const rate = await ratePerSecond(
    lines,
    (line) => {
      const headers = { authorization: `Bearer ${api.key}`, "idempotency-key": randomUUID() };
      return line.ask(requestOf("POST", `/sessions/${sessions[sent++ % count]}/instructions`, headers, INSTRUCTION));
    },
    settled,
  );
  costsUs.push((1000 * (cpuMs() - beforeMs)) / sent);
  for (const line of lines) line.close();
  const rows = await sql?.(`select from instructions where session_id in ('${sessions.join("','")}')`);
  if (rows && rows.length !== sent)
    throw new Error(`${api.url} answered ${sent} commands, but has ${rows.length} rows.`);
  if (close) await inParallel(sessions, 16, close).then(settled);
  return rate;
}

async function usePoolThatSuits(peer: Side, sessions: number): Promise<number> {
  const use = (size: number): Promise<unknown> => peer.api.call("PUT", `/pool/${size}`);
  const rates: number[] = [];
  for (const size of POOL_SIZES) {
    rates.push(await use(size).then(() => roundOf(peer, sessions)));
    // On a busy session, more connections only bring more conflicts.
    if ((rates.at(-1) as number) < 0.7 * Math.max(...rates)) break;
  }
  const best = POOL_SIZES[rates.indexOf(Math.max(...rates))] as number;
  await use(best);
  return best;
}

export async function compareCommands(
  server: TestServer,
  emmett: Emmett,
  progress: (text: string) => void,
): Promise<Figure[]> {
  const program = run(process.execPath, [join(ROOT, "dist/scripts/bench/publishing-route.js"), temporaryFolder()]);
  const bare = await startBareLog(temporaryFolder());
  const own: Side = {
    api: new Api(server.url, await server.makeKey("operator")),
    newSession: async () => (await server.session({ policy: { max_open_instructions: 100_000 } })).sessionId,
    cpuMs: () => treeCpuMs(server.process?.child.pid ?? 0),
    close: (sessionId) => server.post(`/sessions/${sessionId}/close`),
    sql: (statement) => server.sql(statement.replace("from ", "from fieldcast.")),
    settled: () => server.caughtUp(),
  };
  const peer: Side = {
    ...emmett,
    newSession: async () => (await emmett.api.post<{ session_id: string }>("/sessions")).session_id,
  };
  const route: Side = {
    api: new Api(`http://127.0.0.1:${Number(await until("the route is ready", () => program.output.stdout))}`, ""),
    newSession: async () => randomUUID(),
    cpuMs: () => treeCpuMs(program.child.pid ?? 0),
  };
  progress("warming up");
  for (let round = 0; round < WARM_UP_ROUNDS; round++)
    for (const side of [own, peer, route]) await roundOf(side, SESSIONS);

  const figures: Figure[] = [];
  for (const [sessions, atLeast] of [
    [SESSIONS, 2],
    [1, 20],
  ] as const) {
    const name = `instructions to ${sessions === 1 ? "one session" : `${sessions} sessions`}`;
    progress(name);
    const connections = await usePoolThatSuits(peer, sessions);
    const costsUs: number[][] = [[], [], []];
    const [ownRate = 0, peerRate = 0, routeRate = 0, publishes = 0] = await mediansInTurn(ROUNDS, [
      ...[own, peer, route].map((side, index) => () => roundOf(side, sessions, costsUs[index])),
      () => ratePerSecond(SENDERS, (_, turn) => bare.publish(`${turn % sessions}`, Buffer.alloc(COMMIT_BYTES))),
    ]);
    const [ownUs = 0, peerUs = 0, routeUs = 0] = costsUs.map((costs) => percentile(costs.slice(1), 0.5));
    figures.push(
      { name, value: ownRate, unit: "/s" },
      { name: `  Emmett, with a pool of ${connections}`, value: peerRate, unit: "/s" },
      { name: "    against that", value: ownRate / peerRate, unit: "x", atLeast },
      { name: "  a route that does one publish", value: routeRate, unit: "/s" },
      { name: "  bare publishes", value: publishes, unit: "/s" },
      { name: "    against those", value: ownRate / publishes, unit: "x" },
      { name: "  CPU of one, engines included", value: ownUs, unit: "µs" },
      { name: "    Emmett's", value: peerUs, unit: "µs" },
      { name: "    the route's", value: routeUs, unit: "µs" },
      { name: "    against the route's", value: ownUs / routeUs, unit: "x", atMost: 2 },
    );
  }
  await Promise.all([program.end(), bare.stop()]);
  return figures;
}
