// What a night costs.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { TestServer } from "#harness/server.js";
import { STREAM } from "#infra/event-log/log/store.js";
import { connectBroker } from "#infra/event-log/nats/broker.js";
import { createLogger } from "#infra/telemetry/logger.js";
import { commandCosts } from "./command-cost.js";
import { type Benchmark, type Figure, OTHER_RELEASE } from "./figures.js";
import { EVENTS_A_HOLE, MICROSCOPES, runNight } from "./night.js";

const NIGHT_EVENTS = 150_000;

/** In bytes an event: the files of the log and of the buckets, the log before compression, and the read models. */
async function diskOfNight(server: TestServer): Promise<Record<"log" | "buckets" | "plain" | "database", number>> {
  await server.start();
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
  const log = (sizeOf(true) * plain) / (plain - (open?.size ?? 0));
  return { log: log / events, buckets: sizeOf(false) / events, plain: plain / events, database: database / events };
}

export const nightCosts: Benchmark = async (progress) => {
  const servers = [new TestServer(), ...(OTHER_RELEASE ? [new TestServer({ checkout: OTHER_RELEASE })] : [])];
  progress(`storing a night of ${NIGHT_EVENTS} events`);
  const [own, other] = await Promise.all(servers.map(diskOfNight));
  if (!own) return [];
  progress("timing commands after it");
  for (const server of servers) await server.start();
  const [cost = 0, othersCost = 0] = await commandCosts(servers);
  for (const server of servers) await server.stop();

  const files = own.log + own.buckets;
  const against = (name: string, value: number, atMost: number): Figure[] =>
    other ? [{ name: `  ${name} against the other release's`, value, unit: "x", atMost }] : [];
  return [
    { name: "an event of a night, in the log's files", value: own.log, unit: "B" },
    { name: "  before compression", value: own.plain, unit: "B" },
    { name: "  in the index and the other buckets", value: own.buckets, unit: "B" },
    ...against("all NATS's files", other ? files / (other.log + other.buckets) : 0, 1 / 3),
    { name: "  in the read models", value: own.database, unit: "B" },
    { name: "CPU of a command after that night", value: cost, unit: "µs" },
    ...against("that", cost / othersCost, 1),
  ];
};
