import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pino } from "pino";
import type { Running } from "#harness/processes.js";
import { until } from "#harness/testing.js";
import { startPostgres } from "#infra/embedded/postgres.js";
import { pause } from "#infra/process/waiting.js";

/** Docker's first delay. */
const RESTART_MS = 100;

/** A process of the cluster, which faults can kill, pause and start again. */
export interface Member {
  name: string;
  start(): Promise<void>;
  /** With SIGKILL, unless another signal is given. */
  kill(signal?: NodeJS.Signals): Promise<void>;
  pause(): void;
  resume(): void;
  /** What it has logged, over all of its runs. */
  logged(): string;
}

/** `ready` is what it prints once it takes connections. One that `restarts` is launched again when it ends by itself. */
export function memberOf(name: string, ready: RegExp, launch: () => Running, { restarts = false } = {}): Member {
  const runs: Running[] = [];
  let isWanted = false;
  async function keepRunning(): Promise<void> {
    for (let last: Running | undefined = runs.at(-1); last; last = runs[runs.push(launch()) - 1]) {
      await last.finished;
      await pause(RESTART_MS);
      if (!isWanted || last !== runs.at(-1)) return;
    }
  }
  const signal = (which: NodeJS.Signals): void => void runs.at(-1)?.child.kill(which);
  return {
    name,
    async start() {
      // Like a container that is restarted: one that starts before what it needs is there may give up.
      const isUp = async (): Promise<boolean> => {
        const { child, output } = runs[runs.push(launch()) - 1] as Running;
        const isReady = (): boolean => ready.test(output.stdout + output.stderr);
        await until(`${name} is ready`, () => isReady() || child.exitCode !== null, 90_000);
        return isReady();
      };
      for (let tries = 1; !(await isUp()); tries++)
        if (tries === 3) throw new Error(`${name} did not start:\n${runs.at(-1)?.output.stderr}`);
      isWanted = true;
      if (restarts) void keepRunning();
    },
    async kill(which = "SIGKILL") {
      isWanted = false;
      await runs.at(-1)?.end(which);
    },
    pause: () => signal("SIGSTOP"),
    resume: () => signal("SIGCONT"),
    logged: () => runs.map(({ output }) => output.stderr).join(""),
  };
}

/** Signals the process and its children, as Postgres has one for each connection. */
function signalFamily(pid: number, signal: NodeJS.Signals): void {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean).map(Number);
  for (const one of [pid, ...children]) {
    try {
      process.kill(one, signal);
    } catch {
      // It has ended in between.
    }
  }
}

/** The embedded Postgres's supervisor starts it again after a kill. */
export function postgresIn(folder: string, port: number, password: string, stops: (() => unknown)[]): Member {
  const pid = (): number => JSON.parse(readFileSync(join(folder, "process.json"), "utf8")).pid;
  let isStarted = false;
  return {
    name: "postgres",
    async start() {
      if (isStarted) return;
      isStarted = true;
      mkdirSync(folder);
      writeFileSync(join(folder, "password"), password);
      stops.push((await startPostgres({ folder, port, logger: pino({ level: "silent" }) })).stop);
    },
    kill: async () => signalFamily(pid(), "SIGKILL"),
    pause: () => signalFamily(pid(), "SIGSTOP"),
    resume: () => signalFamily(pid(), "SIGCONT"),
    logged: () => "",
  };
}
