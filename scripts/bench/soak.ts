import type { TestStream } from "#harness/api.js";
import { TestServer } from "#harness/server.js";
import { SEED, seededRandom, until } from "#harness/testing.js";
import { type Broker, connectBroker } from "#infra/event-log/nats/broker.js";
import { pause } from "#infra/process/waiting.js";
import { createLogger } from "#infra/telemetry/logger.js";
import { type Benchmark, type Figure, percentile } from "./figures.js";
import { residentMb } from "./memory.js";
import { type Hold, VISITS, type Visit } from "./soak-work.js";

const SAMPLES = 40;
/** On a machine that cannot keep the pace, visits would pile up, and their memory would pass for a leak. */
const MAX_VISITS_AT_ONCE = 20;
/** The first quarter fills the caches. Of 20 minutes, that is long enough for the largest, which holds 5,000 entities. */
const EARLY = [10, 20];
const LATE = [30, 40];

/** NATS keeps each in memory: one for an entity, and one for each key of a bucket. */
async function subjectsIn({ admin }: Broker): Promise<number> {
  let total = 0;
  for await (const { state } of admin.streams.list()) total += state.num_subjects ?? 0;
  return total;
}

/**
 * Mixed work at a steady pace, for `SOAK_MINUTES`. Memory is flat if the median of the last quarter is near that of
 * the second. Between the two, 20 minutes have some 60,000 streams and 150,000 requests come and go.
 */
export const soak: Benchmark = async (progress) => {
  const minutes = Number(process.env.SOAK_MINUTES ?? 20);
  if (!(minutes > 0)) throw new Error("SOAK_MINUTES must be a number above 0.");
  const probe = new URL("heap-probe.js", import.meta.url);
  const server = await new TestServer({ env: { NODE_OPTIONS: `--import ${probe}` } }).start();
  const broker = await connectBroker(server.natsUrl, await createLogger("error"));
  const random = seededRandom(SEED);
  const running = new Set<Promise<unknown>>();
  const failures: unknown[] = [];
  let skipped = 0;
  let isResting = false;
  async function pay(visit: Visit): Promise<void> {
    const held: Promise<TestStream>[] = [];
    const hold: Hold = (opening) => {
      held.push(opening);
      return opening;
    };
    await visit(server, random, hold).catch((error: unknown) => {
      if (failures.push(error) === 1) progress(`the first failure: ${error}`);
    });
    await Promise.allSettled(held.map(async (opening) => (await opening).close()));
  }
  const timers = VISITS.map(({ visit, everyMs }) =>
    setInterval(() => {
      if (isResting) return;
      if (running.size >= MAX_VISITS_AT_ONCE) return void skipped++;
      const one: Promise<unknown> = pay(visit).finally(() => running.delete(one));
      running.add(one);
    }, everyMs),
  );

  const samples: { inUse: number; resident: number; nats: number; subjects: number }[] = [];
  const printed = (): string[] => server.process?.output.stdout.match(/(?<=^in use )\d+\n/gm) ?? [];
  while (samples.length < SAMPLES) {
    await pause((minutes * 60_000) / SAMPLES);
    const [resident, nats] = [residentMb(server.process?.child.pid), residentMb(server.pidOf("nats"))];
    // A stalled reader holds a few megabytes for as long as it stays, so the heap is measured between visits.
    isResting = true;
    await Promise.all(running);
    await until("the streams have ended", async () => (await server.metric("fieldcast_open_streams")) === 0);
    server.process?.child.kill("SIGUSR2");
    const inUse = Number(await until("the heap is measured", () => printed()[samples.length])) / 1e6;
    isResting = false;
    samples.push({ inUse, resident, nats, subjects: await subjectsIn(broker) });
    progress(`${samples.length} of ${SAMPLES}: ${inUse.toFixed(1)} MB in use, ${resident.toFixed(0)} MB resident`);
  }
  timers.forEach(clearInterval);
  await Promise.all(running);
  const requests = await server.metric("fieldcast_http_requests_total");
  const events = await server.metric("fieldcast_appended_events_total");
  await broker.close();
  await server.stop();

  const growth = (name: string, field: keyof (typeof samples)[number], atMost?: number, unit = "MB"): Figure[] => {
    const values = samples.map((sample) => sample[field]);
    const [early = 0, late = 0] = [EARLY, LATE].map((part) => percentile(values.slice(...part), 0.5));
    return [
      { name: `${name}, in the last quarter`, value: late, unit },
      { name: `${name}, against the second quarter`, value: late / early, unit: "x", atMost },
    ];
  };
  return [
    { name: `requests in ${minutes} minutes`, value: requests, unit: "" },
    { name: "events stored", value: events, unit: "" },
    { name: "visits left out, as the machine was busy", value: skipped, unit: "" },
    { name: "visits that failed", value: failures.length, unit: "", atMost: 0 },
    ...growth("heap and buffers after a collection", "inUse", 1.05),
    ...growth("resident memory of the server", "resident", 1.1),
    ...growth("resident memory of NATS", "nats", 1.1),
    ...growth("subjects that NATS holds", "subjects", undefined, ""),
  ];
};
