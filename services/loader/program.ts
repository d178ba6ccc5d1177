import { execFile } from "node:child_process";
import { basename } from "node:path";

const MAX_OUTPUT_BYTES = 16 * 2 ** 20;
const COMPLAINT_CHARACTERS = 600;

export interface ProgramOptions {
  timeoutMs: number;
  /** The way in for a secret, since any user can read a command line. */
  input?: Buffer;
  env?: NodeJS.ProcessEnv;
  signal?: AbortSignal;
  /** What errors call it. */
  name?: string;
}

/** Runs a program through no shell, and gives its output. An error quotes only stderr: stdout may be a secret. */
export function runProgram([program = "", ...args]: string[], options: ProgramOptions): Promise<Buffer> {
  const { timeoutMs, input, env, signal, name = basename(program) } = options;
  return new Promise((resolve, reject) => {
    const limits = { timeout: timeoutMs, killSignal: "SIGKILL", maxBuffer: MAX_OUTPUT_BYTES, signal } as const;
    const child = execFile(
      program,
      args,
      { ...limits, encoding: "buffer", env: { ...process.env, ...env } },
      (error, stdout, stderr) => {
        if (!error) return resolve(stdout);
        if (error.code === "ENOENT") return reject(new Error(`There is no program "${program}".`));
        if (error.killed) return reject(new Error(`${name} did not finish in ${timeoutMs / 1000} s.`));
        const complaint = String(stderr).replace(/\s+/g, " ").trim().slice(-COMPLAINT_CHARACTERS).replace(/\.$/, "");
        reject(new Error(`${name} failed (${error.signal ?? error.code})${complaint && `: ${complaint}`}.`));
      },
    );
    child.stdin?.on("error", () => {}).end(input);
  });
}
