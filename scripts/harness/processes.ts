import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readIfPresent } from "#infra/process/files.js";
import { FIELDCAST, ROOT } from "./checkout.js";
import { temporaryFolder } from "./testing.js";

export interface RunOptions {
  env?: NodeJS.ProcessEnv;
  input?: string | Buffer;
  cwd?: string;
  /** For `fieldcast`: a checkout of another release, whose command is run in place of this one's. */
  checkout?: string;
  /** Only root may name another. */
  user?: { uid: number; gid: number };
}

export interface Finished {
  /** Null if it was ended by a signal. */
  status: number | null;
  stdout: string;
  stderr: string;
}

export interface Running {
  child: ChildProcess;
  /** What it has printed so far. */
  output: Omit<Finished, "status">;
  finished: Promise<Finished>;
  /** Sends the signal and waits for the end. */
  end(signal?: NodeJS.Signals): Promise<Finished>;
}

const running = new Set<ChildProcess>();
process.prependListener("exit", () => {
  for (const child of running) child.kill("SIGKILL");
});
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));

/**
 * Starts a program that will not outlive this process. It gets none of this process's own Fieldcast settings,
 * and no proxy or extra certificates, which loopback does not need and which cost Node 50 ms of each start.
 */
export function run(program: string, args: string[], { env, input, user, cwd = ROOT }: RunOptions = {}): Running {
  const neutral = Object.entries(process.env).filter(
    ([name]) =>
      !/^(FIELDCAST_|NATS_|DATABASE_URL|AMQP_URL|ESDB_URL|S3_|OTEL_|INIT_CWD|NODE_EXTRA_CA_CERTS)|_proxy$/i.test(name),
  );
  const child = spawn(program, args, { cwd, ...user, env: { ...Object.fromEntries(neutral), ...env } });
  running.add(child);
  child.stdin.on("error", () => {}).end(input);
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text: string) => {
      output[name] += text;
    });
  }
  const finished = once(child, "close").then(([status]) => {
    running.delete(child);
    return { status, ...output };
  });
  return {
    child,
    output,
    finished,
    end(signal = "SIGTERM") {
      child.kill(signal);
      return finished;
    },
  };
}

export const PROCESS_TREE = {
  missing: existsSync(`/proc/self/task/${process.pid}/children`) ? undefined : "/proc lists no children",
};

/** Sends SIGTERM to a program and to all that descends from it, in whatever process group, as systemd does. Gives their ids. */
export function terminateTree({ child }: Running): number[] {
  const treeOf = (pid: number): number[] => {
    const children = readIfPresent(`/proc/${pid}/task/${pid}/children`)?.match(/\d+/g) ?? [];
    return [pid, ...children.map(Number).flatMap(treeOf)];
  };
  const pids = child.pid === undefined ? [] : treeOf(child.pid);
  for (const pid of pids) {
    try {
      process.kill(pid, "SIGTERM");
    } catch {
      // It has ended by itself.
    }
  }
  return pids;
}

let breaches: string | undefined;

/** The Node argument that has a server check its answers. Any breach fails this test file when it ends. */
function checkingAnswers(): string {
  if (!breaches) {
    const file = join(temporaryFolder(), "breaches");
    writeFileSync(file, "");
    process.prependListener("exit", () => {
      const found = new Set(readFileSync(file, "utf8").split("\n").filter(Boolean));
      for (const line of found) console.log(`An answer broke the API's contract. ${line}`);
      if (found.size > 0) process.exitCode = 1;
    });
    breaches = file;
  }
  return `--import=${new URL(`./check-answers.js?report=${encodeURIComponent(breaches)}`, import.meta.url)}`;
}

export function fieldcast(args: string[], options?: RunOptions): Running {
  if (options?.checkout)
    return run(process.execPath, [join(options.checkout, "scripts/fieldcast.mjs"), ...args], options);
  // Benchmarks start servers in the same way, and must measure the product alone.
  const isChecked = args[0] === "serve" && process.argv[1]?.endsWith(".test.js") && !options?.user;
  return run(process.execPath, [...(isChecked ? [checkingAnswers()] : []), FIELDCAST, ...args], options);
}
