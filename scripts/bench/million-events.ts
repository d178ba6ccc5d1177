import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Filled, fillLog } from "#harness/large-log.js";
import { TestServer } from "#harness/server.js";
import { temporaryFolder, until } from "#harness/testing.js";

export const PATIENCE_MS = 1_200_000;
const EVENTS = Number(process.env.FIELDCAST_BENCH_EVENTS ?? 1_000_000);

let shelf = process.env.FIELDCAST_BENCH_DIR;

/**
 * A server that has not started, with a million generated events in its log and no database. The log is made once for
 * all benchmarks of a run. FIELDCAST_BENCH_DIR keeps it for later runs, and FIELDCAST_BENCH_EVENTS sets another number.
 */
export async function serverOnLargeLog(
  progress: (text: string) => void,
  args?: string[],
): Promise<{ server: TestServer; filled: Filled }> {
  shelf ??= temporaryFolder();
  const dataDir = join(shelf, `${EVENTS}-events`);
  const record = `${dataDir}.json`;
  if (!existsSync(record)) writeFileSync(record, JSON.stringify(await make(dataDir, progress)));
  const server = new TestServer({ args });
  cpSync(dataDir, server.dataDir, { recursive: true });
  return { server, filled: JSON.parse(readFileSync(record, "utf8")) };
}

async function make(dataDir: string, progress: (text: string) => void): Promise<Filled> {
  rmSync(dataDir, { recursive: true, force: true });
  const server = new TestServer({ dataDir, args: ["--roles", "gateway,dispatcher,localizer"] });
  progress(`writing ${EVENTS} events`);
  const filled = await fillLog(server, EVENTS);

  // A server that had written this log itself would have its index, and its workers their lists of what is open.
  progress("indexing them");
  await server.start();
  try {
    const isIndexed = async (): Promise<boolean> =>
      (await server.ask("POST", "/instructions/none/cancel")).status === 404;
    await until("the index is made", isIndexed, PATIENCE_MS);
    await server.post(`/sessions/${(await server.session()).sessionId}/close`);
  } finally {
    await server.stop();
  }
  rmSync(join(dataDir, "postgres"), { recursive: true, force: true });
  return filled;
}
