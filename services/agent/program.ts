// How a command line becomes a process, and how that is ended. Windows differs in each step.
import { execFile } from "node:child_process";
import { accessSync, constants, statSync } from "node:fs";
import { basename, delimiter, resolve } from "node:path";
import { splitCommand } from "#infra/process/command-line.js";

const TASKKILL_MS = 10_000;

export type System = Pick<NodeJS.Process, "platform" | "env">;

export interface Launch {
  /** As the user wrote it. */
  name: string;
  program: string;
  args: string[];
  /** The arguments are quoted already. */
  isVerbatim: boolean;
}

/** Throws if there is no such program. */
export function launchOf(command: string, system: System = process): Launch {
  const [name = "", ...args] = /[\\/]/.test(command) && isRunnable(command) ? [command] : splitCommand(command);
  const program = locate(name, system);
  const isCmd = system.platform === "win32" && basename(program).toLowerCase() === "cmd.exe";
  const start = isCmd ? args.findIndex((word) => word.toLowerCase() === "/c") + 1 : 0;
  if (start === 0 || args.length - start < 2) return { name, program, args, isVerbatim: false };
  // cmd drops the first and the last quote of a line that has several, so it is given a pair to drop.
  const line = args.slice(start).map((word) => (/^$|\s/.test(word) ? `"${word}"` : word));
  return { name, program, args: [...args.slice(0, start - 1), "/s", "/c", `"${line.join(" ")}"`], isVerbatim: true };
}

function locate(name: string, { platform, env }: System): string {
  const isWindows = platform === "win32";
  const onPath = (env.PATH ?? "").split(delimiter).map((folder) => (isWindows ? folder.replaceAll('"', "") : folder));
  const filesWith = (...endings: string[]): string[] =>
    (/[\\/]/.test(name) ? ["."] : onPath)
      .flatMap((folder) => endings.map((ending) => resolve(folder, name + ending)))
      .filter(isRunnable);
  // Windows calls every file executable, and starts only these.
  const found = isWindows ? filesWith("", ".exe", ".com").find((path) => /\.(exe|com)$/i.test(path)) : filesWith("")[0];
  if (found) return found;
  if (isWindows && filesWith("", ".bat", ".cmd").some((path) => /\.(bat|cmd)$/i.test(path)))
    throw new Error(`${name} needs a shell. Run it as: cmd /c ${name.includes(" ") ? `"${name}"` : name}`);
  throw new Error(
    `There is no program "${name}" that can be run. For a script, name its interpreter too: python act.py`,
  );
}

function isRunnable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Kills a program and what it has started. Elsewhere than on Windows it must lead a process group. */
export async function killTree(pid: number, { platform, env }: System = process): Promise<void> {
  const isWindows = platform === "win32";
  if (isWindows) {
    const options = { env, windowsHide: true, timeout: TASKKILL_MS };
    const failure = await new Promise((done) => execFile("taskkill", ["/pid", `${pid}`, "/t", "/f"], options, done));
    if (!failure) return;
  }
  try {
    process.kill(isWindows ? pid : -pid, "SIGKILL");
  } catch {
    // It ended in the same instant.
  }
}
