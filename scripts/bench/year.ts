// What a long log costs.
import { randomUUID } from "node:crypto";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { visit } from "#harness/generated-stories.js";
import { fillLog, startUnsyncedNats } from "#harness/large-log.js";
import { TestServer } from "#harness/server.js";
import { until } from "#harness/testing.js";
import { commandCosts } from "./command-cost.js";
import { type Benchmark, type Figure, percentile, timedMs } from "./figures.js";
import { residentMb } from "./memory.js";
import { PATIENCE_MS } from "./million-events.js";
import { MICROSCOPES, runNight } from "./night.js";
import { nightCosts } from "./night-costs.js";
import { mediansInTurn } from "./turns.js";

const LONG = Number(process.env.FIELDCAST_BENCH_EVENTS ?? 5_000_000);
const SHORT = LONG / 10;
/** The log is filled in steps, so that the server keeps up. */
const STEP_EVENTS = 100_000;
/** Four times the pace of the capacity page. */
const HOLE_MS = 450;
/** Go gives back what a burst has taken only after a collection, which may be two minutes in coming. */
const SETTLED_AFTER_MINUTES = 5;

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

function compared(name: string, [short = 0, long = 0]: number[], unit: string, atMost?: number): Figure[] {
  return [
    { name: `${name}, at ${SHORT} events`, value: short, unit },
    { name: `  at ${LONG}`, value: long, unit },
    { name: "  the ratio", value: long / short, unit: "x", atMost },
  ];
}

export const year: Benchmark = async (progress) => {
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
  figures.push(...compared("CPU of a command", await commandCosts(servers), "µs"));
  for (const server of servers) await server.stop();
  await addStarts("a ready start with no cache of the index", false);
  return [...figures, ...(await nightCosts(progress))];
};
