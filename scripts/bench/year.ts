// What a long log costs. FIELDCAST_BENCH_AGAINST names a checkout of another release, to compare commands and disk with.
import { randomUUID } from "node:crypto";
import { readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { visit } from "#harness/generated-stories.js";
import { fillLog, startUnsyncedNats } from "#harness/large-log.js";
import { TestServer } from "#harness/server.js";
import { until } from "#harness/testing.js";
import { STREAM } from "#infra/event-log/log/store.js";
import { connectBroker } from "#infra/event-log/nats/broker.js";
import { createLogger } from "#infra/telemetry/logger.js";
import { AT_ONCE, MOVE } from "./command-rates.js";
import { treeCpuMs } from "./cpu.js";
import { type Benchmark, type Figure, percentile, timedMs } from "./figures.js";
import { keepSending, openLines, requestOf } from "./lean-http.js";
import { residentMb } from "./memory.js";
import { PATIENCE_MS } from "./million-events.js";
import { EVENTS_A_HOLE, MICROSCOPES, runNight } from "./night.js";
import { mediansInTurn } from "./turns.js";

const LONG = Number(process.env.FIELDCAST_BENCH_EVENTS ?? 5_000_000);
const SHORT = LONG / 10;
/** The log is filled in steps, so that the server keeps up. */
const STEP_EVENTS = 100_000;
/** Four times the pace of the capacity page. */
const HOLE_MS = 450;
/** Go gives back what a burst has taken only after a collection, which may be two minutes in coming. */
const SETTLED_AFTER_MINUTES = 5;
const NIGHT_EVENTS = LONG / 50;
const COMMAND_SESSIONS = 200;

type Memory = Record<"server" | "NATS", number>;

/** The medians over the last third of some steady work. */
async function memoryAtWork(server: TestServer, minutes: number, natsPid = server.pidOf("nats")): Promise<Memory> {
  const samples: Memory[] = [];
  const timer = setInterval(
    () => samples.push({ server: residentMb(server.process?.child.pid), NATS: residentMb(natsPid) }),
    500,
  );
  await runNight(server, (minutes * 60_000) / HOLE_MS, HOLE_MS).finally(() => clearInterval(timer));
  const late = samples.slice(-samples.length / 3);
  const medianOf = (name: keyof Memory): number =>
    percentile(
      late.map((sample) => sample[name]),
      0.5,
    );
  return { server: medianOf("server"), NATS: medianOf("NATS") };
}

/** One process, with every role, sees the log grow from nothing. `settle` gives the memory that it comes to, and stops it. */
async function grow(server: TestServer, events: number): Promise<{ settle(): Promise<Memory> }> {
  const nats = await startUnsyncedNats(server);
  const follower = await new TestServer({ dataDir: server.dataDir, env: { NATS_URL: nats.url } }).start();
  for (let done = 0; done < events; done += STEP_EVENTS) {
    await fillLog(follower, Math.min(STEP_EVENTS, events - done), Array(MICROSCOPES).fill(visit));
    await follower.caughtUp();
  }
  const stop = (): Promise<unknown> => follower.stop().then(nats.stop);
  return { settle: () => memoryAtWork(follower, SETTLED_AFTER_MINUTES, nats.pid).finally(stop) };
}

/** Until it has carried out a command that needs the index. */
async function startSeconds(server: TestServer, keepsCache: boolean): Promise<number> {
  if (!keepsCache) rmSync(join(server.dataDir, "index"), { recursive: true, force: true });
  const tookMs = await timedMs(async () => {
    await server.start();
    await until("it is ready", async () => (await server.ask("GET", "/ready")).status === 200, PATIENCE_MS);
    await server.insist("/sessions", { agent_id: randomUUID() });
  });
  await server.stop();
  return tookMs / 1000;
}

/** Gives a measure of the CPU of a new instruction with an idempotency key, in the server and its engines. */
async function commandCost(server: TestServer): Promise<() => Promise<number>> {
  const policy = { max_open_instructions: 100_000 };
  const sessions = await Promise.all(Array.from({ length: COMMAND_SESSIONS }, () => server.session({ policy })));
  const body = JSON.stringify({ instruction_type: MOVE.instructionType, payload: MOVE.payload });
  const authorization = `Bearer ${await server.makeKey("operator")}`;
  const cpuMs = (): number => treeCpuMs(server.process?.child.pid ?? 0);
  let turn = 0;
  return async () => {
    const lines = await openLines(Number(new URL(server.url).port), AT_ONCE);
    const beforeMs = cpuMs();
    const count = await keepSending(lines, 3000, (line) => {
      const path = `/sessions/${sessions[turn++ % sessions.length]?.sessionId}/instructions`;
      return line.ask(requestOf("POST", path, { authorization, "idempotency-key": randomUUID() }, body));
    });
    await server.caughtUp();
    for (const line of lines) line.close();
    return ((cpuMs() - beforeMs) / count) * 1000;
  };
}

/** In bytes an event: NATS's files, the log before compression, and the read models. */
async function diskOfNight(checkout?: string): Promise<Record<"files" | "plain" | "database", number>> {
  const server = await new TestServer({ checkout }).start();
  const databaseBytes = async (): Promise<number> =>
    Number((await server.sql<{ size: string }>("select pg_database_size(current_database()) as size"))[0]?.size);
  const emptyBytes = await databaseBytes();
  await runNight(server, Math.ceil(NIGHT_EVENTS / EVENTS_A_HOLE / MICROSCOPES));
  await server.caughtUp();
  const [events, database] = [
    await server.metric("fieldcast_appended_events_total"),
    (await databaseBytes()) - emptyBytes,
  ];
  const broker = await connectBroker(server.natsUrl, await createLogger("error"));
  const plain = (await broker.admin.streams.info(STREAM)).state.bytes;
  await broker.close();
  await server.stop();
  const folder = join(server.dataDir, "nats", "jetstream");
  const sizes = readdirSync(folder, { recursive: true, encoding: "utf8" }).map((path) => ({
    block: Number(/FIELDCAST.msgs.(\d+)\.blk/.exec(path)?.[1] ?? 0),
    size: statSync(join(folder, path)).size,
  }));
  const [open, ...others] = sizes.sort((one, other) => other.block - one.block);
  const sizeOf = (isLog: boolean): number =>
    others.reduce((sum, { block, size }) => (block > 0 === isLog ? sum + size : sum), 0);
  // The block that is being written counts as it will once it is full, like those before it.
  const files = (sizeOf(true) * plain) / (plain - (open?.size ?? 0)) + sizeOf(false);
  return { files: files / events, plain: plain / events, database: database / events };
}

function compared(name: string, [short = 0, long = 0]: number[], unit: string, atMost?: number): Figure[] {
  return [
    { name: `${name}, at ${SHORT} events`, value: short, unit },
    { name: `  at ${LONG}`, value: long, unit },
    { name: "  the ratio", value: long / short, unit: "x", atMost },
  ];
}

export const year: Benchmark = async (progress) => {
  const against = process.env.FIELDCAST_BENCH_AGAINST;
  const figures: Figure[] = [];
  const addMemory = (when: string, both: Memory[]): void => {
    for (const name of ["server", "NATS"] as const)
      figures.push(
        ...compared(
          `${name}'s memory, ${when}`,
          both.map((one) => one[name]),
          "MB",
          1.15,
        ),
      );
  };

  progress(`growing a log of ${SHORT} events, and one of ${LONG}`);
  const servers = [new TestServer(), new TestServer()];
  const grown = await Promise.all(servers.map((server, index) => grow(server, index ? LONG : SHORT)));
  addMemory("never restarted", await Promise.all(grown.map(({ settle }) => settle())));

  progress("starting on each");
  const addStarts = async (name: string, keepsCache: boolean): Promise<void> => {
    const starts = servers.map((server) => () => startSeconds(server, keepsCache));
    figures.push(...compared(name, await mediansInTurn(3, starts), "s", 2));
  };
  await addStarts("a ready start", true);
  for (const server of servers) await server.start();
  addMemory("restarted", await Promise.all(servers.map((server) => memoryAtWork(server, 1.5))));

  progress("timing commands");
  const timed = against ? [...servers, await new TestServer({ checkout: against }).start()] : servers;
  const [short = 0, long = 0, other] = await mediansInTurn(9, await Promise.all(timed.map(commandCost)));
  figures.push(...compared("CPU of a command", [short, long], "µs"));
  if (other)
    figures.push({ name: "  against the other release's, on an empty log", value: long / other, unit: "x", atMost: 1 });
  for (const server of timed) await server.stop();
  await addStarts("a ready start with no cache of the index", false);

  progress(`storing a night of ${NIGHT_EVENTS} events`);
  const { files, plain, database } = await diskOfNight();
  figures.push(
    { name: "NATS's files for an event, with the index and snapshots", value: files, unit: "B" },
    { name: "  against the log alone, uncompressed", value: files / plain, unit: "x" },
    { name: "read models for an event", value: database, unit: "B" },
  );
  if (against) {
    const value = files / (await diskOfNight(against)).files;
    figures.push({ name: "NATS's files against the other release's", value, unit: "x", atMost: 1 / 3 });
  }
  return figures;
};
