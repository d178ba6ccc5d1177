import { type ChildProcess, fork, type Serializable } from "node:child_process";
import { constants, setPriority } from "node:os";
import type { Logger } from "pino";

const KEPT_STDERR_CHARACTERS = 2000;
export const STOPPED = "was stopped";

export interface SubprocessOptions {
  /** A module that calls `serveParent`. */
  program: URL;
  nodeFlags?: string[];
  logger: Pick<Logger, "debug">;
}

/** Supervises a child that does heavy work below the server's priority, and that may crash or hang. */
export class Subprocess<ToChild extends Serializable, FromChild> {
  isAlive = true;
  /** The end of what it has written there. */
  stderr = "";
  onMessage?: (message: FromChild) => void;
  /** `how` completes "the process …". */
  onEnd?: (how: string) => void;
  #child: ChildProcess;
  #ended: Promise<void>;
  #watchdog?: NodeJS.Timeout;
  #whyKilled?: string;

  constructor({ program, nodeFlags = [], logger }: SubprocessOptions) {
    const child = fork(program, {
      serialization: "advanced",
      stdio: ["ignore", "ignore", "pipe", "ipc"],
      execArgv: ["--max-semi-space-size=8", ...nodeFlags],
      env: { ...process.env, MALLOC_ARENA_MAX: "2" },
    });
    this.#child = child;
    child.stderr?.on("data", (text) => {
      this.stderr = `${this.stderr}${text}`.slice(-KEPT_STDERR_CHARACTERS);
    });
    child.on("message", (message: FromChild) => this.onMessage?.(message));
    this.#ended = new Promise<string>((resolve) => {
      child.on("error", ({ message }) => resolve(`could not run (${message})`));
      child.on("close", (code, signal) => resolve(`ended (${signal ?? code})`));
    }).then((how) => {
      this.isAlive = false;
      this.clearWatchdog();
      this.onEnd?.(this.#whyKilled ?? how);
    });
    try {
      if (child.pid) setPriority(child.pid, constants.priority.PRIORITY_BELOW_NORMAL);
    } catch (error) {
      logger.debug({ err: error }, "Could not lower the priority of a child process");
    }
  }

  get pid(): number | undefined {
    return this.isAlive ? this.#child.pid : undefined;
  }

  /** A failure to send shows as the child's end. */
  send(message: ToChild): void {
    if (this.#child.connected) this.#child.send(message, () => {});
  }

  /** Kills the child after that long, unless the watchdog is set again or cleared. */
  setWatchdog(limitMs: number): void {
    this.clearWatchdog();
    if (this.isAlive) this.#watchdog = setTimeout(() => this.#kill(`was silent for ${limitMs / 1000} s`), limitMs);
  }

  clearWatchdog(): void {
    clearTimeout(this.#watchdog);
  }

  stop(): Promise<void> {
    this.#kill(STOPPED);
    return this.#ended;
  }

  #kill(why: string): void {
    this.#whyKilled ??= why;
    this.#child.kill("SIGKILL");
  }
}

/** The child's side. It ends when its parent does. */
export function serveParent<ToChild>(onMessage: (message: ToChild) => void): void {
  process.on("message", onMessage);
  process.on("disconnect", () => process.exit());
  // Ctrl-C and a service manager's stop reach this process too, and it is for the parent to say when it ends.
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => {});
}

/** Resolves once the message is on its way, so that it outlives a crash that follows. */
export function sendToParent<FromChild>(message: FromChild): Promise<void> {
  return new Promise((resolve) => process.send?.(message, undefined, undefined, () => resolve()));
}

interface Pending<Answer> {
  resolve(answer: Answer): void;
  reject(error: Error): void;
}

/** Matches the other process's answers to the requests that wait for them. */
export class PendingRequests<Answer> extends Map<number, Pending<Answer>> {
  #lastId = 0;

  /** `send` must put the id in its message. */
  ask(send: (id: number) => void): Promise<Answer> {
    return new Promise((resolve, reject) => {
      this.set(++this.#lastId, { resolve, reject });
      send(this.#lastId);
    });
  }

  take(id: number): Pending<Answer> | undefined {
    const pending = this.get(id);
    this.delete(id);
    return pending;
  }
}
