import type { TestServer } from "#harness/server.js";
import { until } from "#harness/testing.js";
import { pause } from "#infra/process/waiting.js";
import type { ProjectionList } from "#services/projector/routes/api.js";
import { bareInserts, bareReadMs } from "./bare-engines.js";
import { type Benchmark, type Figure, timedMs } from "./figures.js";
import { residentMb } from "./memory.js";
import { PATIENCE_MS, serverOnLargeLog } from "./million-events.js";

const SAMPLE_MS = 100;

interface Run {
  durationMs: number;
  /** The server's, at most, in the first and the second half of the time. */
  peaksMb: [number, number];
}

/** Waits for the projections to come to a state, asking seldom enough to cost them nothing. */
async function watch(server: TestServer, isOver: (list: ProjectionList) => boolean): Promise<Run> {
  const samples: number[] = [];
  const probe = async (): Promise<boolean> => {
    await pause(SAMPLE_MS);
    samples.push(residentMb(server.process?.child.pid));
    if (samples.length % 3 > 0) return false;
    const { status, body } = await server.ask("GET", "/projections");
    return status === 200 && isOver(body as ProjectionList);
  };
  const durationMs = await timedMs(() => until("the projections are done", probe, PATIENCE_MS));
  const half = samples.length >> 1;
  return { durationMs, peaksMb: [Math.max(...samples.slice(0, half)), Math.max(...samples.slice(half))] };
}

/** Writes and reads a session now and then, as a light load whose reads must all succeed. Gives how many did not. */
async function failedReadsDuring(server: TestServer, work: Promise<unknown>): Promise<number> {
  let isOver = false;
  void work.finally(() => {
    isOver = true;
  });
  const session = await server.session();
  let failed = 0;
  while (!isOver) {
    if ((await server.ask("GET", `/instructions/${await session.send()}`)).status !== 200) failed += 1;
    await pause(500);
  }
  await server.post(`/sessions/${session.sessionId}/close`);
  return failed;
}

function figuresOf(what: string, { durationMs, peaksMb: [early, late] }: Run, bareMs: number): Figure[] {
  return [
    { name: what, value: durationMs / 1000, unit: "s" },
    { name: "  its speed against the slower bare engine", value: bareMs / durationMs, unit: "x", atLeast: 0.5 },
    { name: "  the server's peak memory", value: Math.max(early, late), unit: "MB" },
    { name: "  the peak of its second half against the first", value: late / early, unit: "x", atMost: 1.2 },
  ];
}

/** Rebuilds and a restart on a million generated events. */
export const largeLog: Benchmark = async (progress) => {
  const { server, filled } = await serverOnLargeLog(progress);
  try {
    progress("filling the empty database");
    await server.start();
    const filling = await watch(server, ({ items }) => items.every(({ lag }) => lag === 0));
    const { items } = await server.get<ProjectionList>("/projections");
    if (items.some(({ skipped_events }) => skipped_events > 0)) throw new Error("A projection skipped events.");

    progress("measuring the bare engines");
    const readMs = await bareReadMs(server);
    const inserts = await bareInserts(
      server,
      items.flatMap(({ tables }) => tables),
    );
    const bareMs = Math.max(readMs, inserts.durationMs);

    progress("rebuilding beside the live tables");
    await server.post("/projections/rebuild");
    const watching = watch(server, (list) => list.items.every(({ rebuild }) => rebuild?.finished_at));
    const [rebuilding, failedReads] = await Promise.all([watching, failedReadsDuring(server, watching)]);
    const rebuilds = (await server.get<ProjectionList>("/projections")).items.flatMap(({ rebuild }) => rebuild ?? []);
    if (rebuilds.some(({ phase }) => phase !== "done")) throw new Error("A rebuild failed.");
    const differing = rebuilds.reduce((sum, one) => sum + one.rows_added + one.rows_changed + one.rows_removed, 0);

    progress("restarting");
    await server.stop();
    const restartMs = await timedMs(() => server.start().then(() => server.get("/sessions?limit=1")));
    return [
      { name: "events", value: filled.events, unit: "" },
      { name: `bare JetStream read of their ${filled.commits} commits`, value: readMs / 1000, unit: "s" },
      { name: `bare batched inserts of their ${inserts.rows} rows`, value: inserts.durationMs / 1000, unit: "s" },
      ...figuresOf("filling an empty database", filling, bareMs),
      ...figuresOf("a rebuild beside the live tables, with its swap", rebuilding, bareMs),
      { name: "  reads that failed meanwhile", value: failedReads, unit: "", atMost: 0 },
      { name: "  rows that differed", value: differing, unit: "", atMost: 0 },
      { name: "restart, until a read is answered", value: restartMs / 1000, unit: "s", atMost: 5 },
    ];
  } finally {
    await server.stop();
  }
};
