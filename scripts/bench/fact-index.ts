import { randomUUID } from "node:crypto";
import { SEED, seededRandom, temporaryFolder, until } from "#harness/testing.js";
import { type EventStore, openEventStore } from "#infra/event-log/event-store.js";
import { RUNS_BUCKET } from "#infra/event-log/facts/run-store.js";
import { emptyBucket } from "#infra/event-log/nats/buckets.js";
import { diskOf } from "#infra/process/reserve.js";
import { createLogger } from "#infra/telemetry/logger.js";
import { createMetrics } from "#infra/telemetry/metrics.js";
import { AGGREGATES } from "#services/server/areas.js";
import { bareReadMs } from "./bare-engines.js";
import { type Benchmark, percentile, timedMs } from "./figures.js";
import { PATIENCE_MS, serverOnLargeLog } from "./million-events.js";

const SAMPLES = 1000;

/** Keys of facts from all over the log, each with its commit. */
async function sampleOf({ log }: EventStore): Promise<{ key: string; sequence: number }[]> {
  const random = seededRandom(SEED);
  const sample = new Map<number, string>();
  while (sample.size < 2 * SAMPLES) {
    const sequence = 1 + Math.floor(random() * log.position);
    for (const { stream, body } of (await log.at(sequence))?.events ?? []) {
      const [fact] = AGGREGATES.find(({ kind }) => kind === stream.kind)?.factsOf?.(body, stream.entityId) ?? [];
      if (fact) sample.set(sequence, fact.key);
    }
  }
  return [...sample].map(([sequence, key]) => ({ key, sequence }));
}

/** The index of a million generated events: making it, opening it, and asking it. */
export const factIndex: Benchmark = async (progress) => {
  const { server } = await serverOnLargeLog(progress, ["--roles", "gateway"]);
  const logger = await createLogger("error");
  const folder = temporaryFolder();
  const indexCache = { folder, disk: diskOf(folder) };
  async function open(): Promise<{ store: EventStore; tookMs: number }> {
    const options = {
      url: server.natsUrl,
      replicas: 1,
      aggregates: AGGREGATES,
      logger,
      metrics: createMetrics(),
      indexCache,
    };
    const startMs = performance.now();
    const store = await openEventStore(options);
    await until("it answers", () => store.index.lookUp([], store.log.position).catch(() => {}), PATIENCE_MS);
    return { store, tookMs: performance.now() - startMs };
  }
  await server.start();
  try {
    progress("opening it");
    const { store, tookMs: loadMs } = await open();
    const coldMs = await timedMs(() => store.index.lookUp([randomUUID()], 0));

    progress("asking it");
    const { index, log } = store;
    const [misses, hits, reads]: [number[], number[], number[]] = [[], [], []];
    // Each has commits of its own, so that neither finds what the other has just had NATS read.
    for (const [turn, { key, sequence }] of (await sampleOf(store)).entries()) {
      if (turn % 2 === 0) reads.push(await timedMs(() => log.at(sequence)));
      else hits.push(await timedMs(async () => (await index.find(key)) ?? Promise.reject(new Error(`No ${key}.`))));
      misses.push(await timedMs(() => index.lookUp([randomUUID()], 0)));
    }
    await emptyBucket(store.broker, RUNS_BUCKET);
    await store.stop();

    progress("making it from the log");
    const readMs = await bareReadMs(server);
    const made = await open();
    await made.store.stop();
    const [missMs, hitMs, oneMs] = [percentile(misses, 0.5), percentile(hits, 0.5), percentile(reads, 0.5)];
    return [
      { name: "opening it at a start", value: loadMs / 1000, unit: "s" },
      { name: "the first lookup, with no cache", value: coldMs, unit: "ms" },
      { name: "making it from the log", value: made.tookMs / 1000, unit: "s" },
      { name: "  its speed against a bare read", value: readMs / made.tookMs, unit: "x" },
      { name: "a lookup that finds nothing, p50", value: missMs * 1000, unit: "µs" },
      { name: "a lookup of a fact from anywhere in the log, p50", value: hitMs, unit: "ms" },
      { name: "  against reading one commit from anywhere", value: hitMs / oneMs, unit: "x" },
    ];
  } finally {
    await server.stop();
  }
};
