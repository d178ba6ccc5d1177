import { statSync } from "node:fs";
import { join } from "node:path";
import type { Running } from "#harness/processes.js";
import type { TestServer } from "#harness/server.js";
import { temporaryFolder } from "#harness/testing.js";
import { bareReadMs } from "./bare-engines.js";
import type { Benchmark, Figure } from "./figures.js";
import { highWaterMb, peakWhile, residentMb } from "./memory.js";
import { serverOnLargeLog } from "./million-events.js";

/** Node itself takes about 60 MB, and its collector lets some tens more build up. The log is several times this. */
const MAX_COMMAND_MB = 200;
const MAX_SERVER_GROWTH_MB = 150;

/** The auditor's commands, backup and restore on a million generated events. Times include the start of each command. */
export const verification: Benchmark = async (progress) => {
  // A projector would be filling its database meanwhile.
  const { server, filled } = await serverOnLargeLog(progress, ["--roles", "gateway"]);
  await server.start();
  try {
    const readMs = await bareReadMs(server);
    return [
      { name: `Bare JetStream read of ${filled.events} events`, value: readMs / 1000, unit: "s" },
      ...(await figuresOf(server, readMs, progress)),
    ];
  } finally {
    await server.stop();
  }
};

async function figuresOf(server: TestServer, readMs: number, progress: (text: string) => void): Promise<Figure[]> {
  const folder = temporaryFolder();
  const [exported, backup] = [join(folder, "log.jsonl"), join(folder, "backup.tar")];
  const serverPid = server.process?.child.pid;

  async function measure(...args: string[]): Promise<{ speed: number; peakMb: number; serverGrowthMb: number }> {
    progress(args.join(" "));
    const [startMs, before] = [performance.now(), residentMb(serverPid)];
    const { child, finished }: Running = server.spawn(args);
    const [peakMb, serverMb] = await Promise.all([
      peakWhile(finished, () => highWaterMb(child.pid), 100),
      peakWhile(finished, () => residentMb(serverPid), 100),
    ]);
    const { status, stdout, stderr } = await finished;
    if (status !== 0) throw new Error(`fieldcast ${args.join(" ")} failed:\n${stdout}${stderr}`);
    return { speed: readMs / (performance.now() - startMs), peakMb, serverGrowthMb: serverMb - before };
  }

  // A server signs as its log grows. This log was put under it whole, so its first checkpoint is a pass of its own.
  const first = await measure("audit", "checkpoint");
  const live = await measure("audit", "verify");
  const exporting = await measure("audit", "export", exported);
  const offline = await measure("audit", "verify", exported);
  const saving = await measure("backup", backup);
  const restoring = await measure("restore", backup, "--data-dir", join(folder, "restored"));
  const speed = (what: string, value: number, atLeast?: number): Figure => ({
    name: `${what}, to a bare JetStream read`,
    value,
    unit: "x",
    atLeast,
  });
  const memory = (what: string, value: number, atMost?: number): Figure => ({ name: what, value, unit: "MB", atMost });
  return [
    speed("Speed of verifying the live log", live.speed, 0.5),
    speed("Speed of verifying an export", offline.speed, 0.5),
    speed("Speed of the very first checkpoint", first.speed),
    speed("Speed of an export", exporting.speed),
    speed("Speed of a backup", saving.speed),
    speed("Speed of a restore", restoring.speed),
    memory("Size of the export", statSync(exported).size / 1e6),
    memory("Peak memory of verifying, live or an export", Math.max(live.peakMb, offline.peakMb), MAX_COMMAND_MB),
    memory("Peak memory of an export or a backup", Math.max(exporting.peakMb, saving.peakMb), MAX_COMMAND_MB),
    memory("Peak memory of a restore, without its NATS", restoring.peakMb),
    memory(
      "Most that the server grew by during any of these",
      Math.max(...[first, live, exporting, saving].map((one) => one.serverGrowthMb)),
      MAX_SERVER_GROWTH_MB,
    ),
  ];
}
