import { TestServer } from "#harness/server.js";
import { pause } from "#infra/process/waiting.js";
import { treeCpuMs } from "./cpu.js";
import { type Benchmark, timedMs } from "./figures.js";

/** V8 tidies the heap of a process that has just started, once. */
const SETTLE_MS = 60_000;
const MEASURED_MS = 120_000;

/** A server with every role, its NATS and its Postgres, which nobody asks anything. */
export const idle: Benchmark = async (progress) => {
  const server = await new TestServer().start();
  await server.session();
  progress("waiting");
  await pause(SETTLE_MS);
  const pids = [server.process?.child.pid, server.pidOf("nats"), server.pidOf("postgres")];
  const cpuMs = (): number[] => pids.map((pid) => treeCpuMs(pid ?? 0));
  const before = cpuMs();
  const tookMs = await timedMs(() => pause(MEASURED_MS));
  const [all = 0, nats = 0, postgres = 0] = cpuMs().map((ms, index) => (100 * (ms - (before[index] ?? 0))) / tookMs);
  await server.stop();
  return [
    { name: "an idle server with its engines, of a core", value: all, unit: "%", atMost: 1 },
    { name: "  NATS", value: nats, unit: "%" },
    { name: "  Postgres", value: postgres, unit: "%" },
  ];
};
