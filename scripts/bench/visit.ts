import { rmSync } from "node:fs";
import { createInterface } from "node:readline";
import { realisticShape, writeVisit } from "#harness/epu-visit.js";
import { TestServer } from "#harness/server.js";
import { temporaryFolder } from "#harness/testing.js";
import { pause } from "#infra/process/waiting.js";
import { type Benchmark, type Figure, percentile } from "./figures.js";
import { highWaterMb } from "./memory.js";

const PROBE_GAP_MS = 30;

interface Taken {
  seconds: number;
  agentMegabytes: number;
  p50Ms: number;
  p99Ms: number;
}

/** The real agent takes in a generated visit, while results that each cause a skip are posted to its session. */
async function takeIn(scale: number): Promise<Taken> {
  const folder = temporaryFolder();
  const { counts } = writeVisit(folder, realisticShape(scale));
  const server = await new TestServer().start();
  const { agentId, sessionId } = await server.session();
  const startMs = performance.now();
  const { child, end } = server.spawn(["agent", "--json", "--agent-id", agentId, "--watch", folder]);
  const waiting = new Map<string, () => void>();
  const next = (type: string): Promise<number> =>
    new Promise((resolve) => waiting.set(type, () => resolve(performance.now())));
  if (child.stdout) createInterface(child.stdout).on("line", (line) => waiting.get(JSON.parse(line).type)?.());

  let endMs: number | undefined;
  void next("caught_up").then((atMs) => {
    endMs = atMs;
  });
  await next("connected");
  const latencies: number[] = [];
  while (endMs === undefined) {
    const [received, reported, postedMs] = [next("received"), next("reported"), performance.now()];
    await server.post("/results", {
      event_type: "gridsquare.model_prediction",
      session_id: sessionId,
      gridsquare_id: `probe-${latencies.length}`,
      prediction_value: 0.1,
    });
    latencies.push((await received) - postedMs);
    await reported;
    await pause(PROBE_GAP_MS);
  }
  const agentMegabytes = highWaterMb(child.pid);
  await end();

  await server.caughtUp();
  const [stored] = await server.sql<{ count: string }>(
    "select count(*) from fieldcast.items where kind = 'micrograph'",
  );
  if (Number(stored?.count) !== counts.micrographs)
    throw new Error(`The server has ${stored?.count} of ${counts.micrographs} micrographs.`);
  await server.stop();
  rmSync(folder, { recursive: true });
  return {
    seconds: (endMs - startMs) / 1000,
    agentMegabytes,
    p50Ms: percentile(latencies, 0.5),
    p99Ms: percentile(latencies, 0.99),
  };
}

export const visit: Benchmark = async (progress) => {
  const figures: Figure[] = [];
  const seconds: number[] = [];
  for (const scale of [1, 10]) {
    const name = `${realisticShape(scale).micrographs} micrographs`;
    progress(name);
    const taken = await takeIn(scale);
    seconds.push(taken.seconds);
    figures.push(
      { name: `${name}: until the server has them`, value: taken.seconds, unit: "s" },
      { name: `${name}: the agent's peak memory`, value: taken.agentMegabytes, unit: "MB", atMost: 200 },
      { name: `${name}: result to instruction meanwhile, p50`, value: taken.p50Ms, unit: "ms" },
      { name: `${name}: result to instruction meanwhile, p99`, value: taken.p99Ms, unit: "ms", atMost: 100 },
    );
  }
  const [small = 0, large = 0] = seconds;
  return [...figures, { name: "time for ten times the size", value: large / small, unit: "x", atMost: 10 }];
};
