import { type ChildProcess, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { rmSync, statSync } from "node:fs";
import { rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { isOutOfSpace } from "../process/disk.js";
import { messageOf } from "../process/errors.js";
import { readIfPresent, writePrivately } from "../process/files.js";
import { isRunning, markOf, type ProcessMark } from "../process/processes.js";
import { type Backoff, backoffMs, retry } from "../process/retry.js";
import { pause, within } from "../process/waiting.js";
import { createTaskGroup, type Worker } from "../process/worker.js";
import type { Logger } from "../telemetry/logger.js";

const STOP_WITHIN_MS = 10_000;
const READY_WITHIN_MS = 5000;
const RESTART_BACKOFF: Backoff = { firstMs: 25, maxMs: 5000 };
const ROOM_BACKOFF: Backoff = { firstMs: 250, maxMs: 250 };
const ROOM_TO_START_BYTES = 2 ** 20;

export interface EngineOptions {
  name: string;
  /** Names the running process, and is removed by a clean stop. */
  recordPath: string;
  /** Its stderr must be a pipe. It must stop cleanly on SIGINT. */
  launch(): ChildProcess;
  /** The line on stderr that says it takes connections. */
  readyLine: RegExp;
  troubleLine: RegExp;
  /** The line that says a write found the disk full, for an engine that then takes no more writes until it is restarted. */
  diskFullLine?: RegExp;
  logger: Logger;
  onRestart(): void;
}

export interface Supervised extends Worker {
  /** The folder was copied while the engine ran, so its files may be of different moments. */
  isCopy: boolean;
}

interface RunRecord extends ProcessMark {
  folder: string;
}

/** Stays the same when the folder is renamed, and differs for a copy of it. */
function folderIdOf(recordPath: string): string {
  const { dev, ino } = statSync(dirname(recordPath), { bigint: true });
  return `${dev}/${ino}`;
}

/** Starts an engine, restarts it whenever it dies, and sees to it that it does not outlive this process. */
export async function supervise(options: EngineOptions): Promise<Supervised> {
  const { name, recordPath, logger } = options;
  const last: RunRecord | undefined = JSON.parse(readIfPresent(recordPath) ?? "null") ?? undefined;
  // The copy of a running server's folder names that server's engine.
  const isCopy = last !== undefined && last.folder !== folderIdOf(recordPath);
  if (last && !isCopy) await end(last);

  const tasks = createTaskGroup();
  let running = launch(options);
  await running.ready;
  async function keepRunning(): Promise<void> {
    for (let failures = 0; ; ) {
      const how = await Promise.race([running.exited, running.diskFull]);
      if (tasks.signal.aborted) return;
      // A service manager stops all of a service's processes at once, and the server needs its engines to finish.
      if (running.child.exitCode === 0)
        logger.info({ engine: name }, `${name} was stopped from outside; restarting it`);
      else logger.error({ engine: name }, `${name} stopped (${how}); restarting it`);
      await pause(backoffMs(RESTART_BACKOFF, failures), tasks.signal);
      await waitForRoom(options, tasks.signal);
      if (tasks.signal.aborted) return;
      // One that found the disk full is still running, and has served reads until now.
      running.child.kill("SIGKILL");
      await running.exited;
      if (tasks.signal.aborted) return;
      options.onRestart();
      try {
        running = launch(options);
        await running.ready;
        failures = 0;
      } catch {
        failures += 1;
      }
    }
  }
  tasks.add(keepRunning());

  return {
    isCopy,
    async stop() {
      const stopped = tasks.stop();
      // One that has only just been started again cannot stop cleanly yet.
      await within(READY_WITHIN_MS, running.ready, () => new Error("late")).catch(() => {});
      await Promise.all([stopped, running.mark && end(running.mark)]);
      if (running.child.exitCode === 0) rmSync(recordPath, { force: true });
    },
  };
}

/** An engine repairs its files as it starts, and must not run out of space half-way. Only a write shows a quota. */
async function waitForRoom({ name, recordPath, logger }: EngineOptions, signal: AbortSignal): Promise<void> {
  const path = join(dirname(recordPath), "room");
  const write = () => writeFile(path, randomBytes(ROOM_TO_START_BYTES)).finally(() => rm(path, { force: true }));
  await retry(write, {
    backoff: ROOM_BACKOFF,
    signal,
    shouldRetry: isOutOfSpace,
    onRetry(_, failures) {
      if (failures === 0) logger.error({ engine: name }, `The disk is full; ${name} is restarted once there is room`);
    },
  }).catch(() => {});
}

interface Running {
  child: ChildProcess;
  mark?: ProcessMark;
  ready: Promise<void>;
  /** Says how it ended. */
  exited: Promise<string>;
  diskFull: Promise<string>;
}

function launch({ name, recordPath, launch, readyLine, troubleLine, diskFullLine, logger }: EngineOptions): Running {
  const child = launch();
  const mark = child.pid === undefined ? undefined : markOf(child.pid);
  try {
    if (mark)
      writePrivately(recordPath, JSON.stringify({ ...mark, folder: folderIdOf(recordPath) } satisfies RunRecord));
  } catch (error) {
    // With no record, nobody would know to end it.
    child.kill("SIGKILL");
    throw error;
  }
  const guard = mark && guardAgainstOrphaning(mark.pid);
  const exited = once(child, "exit")
    .then(([code, signal]) => signal ?? `exit code ${code}`, messageOf)
    .finally(() => guard?.kill("SIGKILL"));

  const lastLines: string[] = [];
  let onDiskFull = (): void => {};
  const diskFull = new Promise<string>((resolve) => {
    onDiskFull = () => resolve("its disk was full");
  });
  const ready = new Promise<void>((resolve, reject) => {
    if (child.stderr) {
      createInterface(child.stderr).on("line", (line) => {
        logger[troubleLine.test(line) ? "warn" : "debug"]({ engine: name }, line);
        if (lastLines.push(line) > 5) lastLines.shift();
        if (readyLine.test(line)) resolve();
        if (diskFullLine?.test(line)) onDiskFull();
      });
    }
    void exited.then(async (how) => {
      // Its last lines may still be in the pipe.
      await pause(50);
      reject(new Error([`The embedded ${name} did not start (${how}).`, ...lastLines].join("\n")));
    });
  });
  return { child, mark, ready, exited, diskFull };
}

/** A shell that waits for this process's end of a pipe to close, which even `kill -9` brings about, and then stops the engine. */
function guardAgainstOrphaning(pid: number): ChildProcess | undefined {
  // Windows ends a process's children along with it.
  if (process.platform === "win32") return undefined;
  const script = 'read _; kill -CONT "$0"; kill -INT "$0"';
  return spawn("/bin/sh", ["-c", script, String(pid)], { stdio: ["pipe", "ignore", "ignore"], detached: true }).on(
    "error",
    () => {},
  );
}

async function end(mark: ProcessMark): Promise<void> {
  const signal = (name: NodeJS.Signals): void => {
    try {
      if (isRunning(mark)) process.kill(mark.pid, name);
    } catch {
      // It ended by itself in between, or this system has no such signal.
    }
  };
  signal("SIGCONT");
  signal("SIGINT");
  for (const forceAtMs = performance.now() + STOP_WITHIN_MS; isRunning(mark); await pause(10)) {
    if (performance.now() > forceAtMs) signal("SIGKILL");
    if (performance.now() > forceAtMs + STOP_WITHIN_MS)
      throw new Error(`Process ${mark.pid} of an earlier run cannot be stopped.`);
  }
}

/** In its own process group, so that Ctrl-C reaches only the server, which then stops the engines last. */
export const OWN_GROUP = { detached: process.platform !== "win32", windowsHide: true } as const;
