import { spawn } from "node:child_process";
import { once } from "node:events";
import { accessSync, constants, statSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import type { Readable } from "node:stream";
import { splitCommand } from "#infra/process/command-line.js";
import { pause } from "#infra/process/waiting.js";
import { MAX_REPORT_CHARACTERS, type Run } from "./instruction.js";

/** A program may leave a child behind that holds its output open. */
const LAST_OUTPUT_MS = 200;
const IS_WINDOWS = process.platform === "win32";

/**
 * A handler that runs a program with the instruction as JSON on stdin. Exit 0 is `processed`, and the end of its output
 * is the result. Throws at once if there is no such program.
 */
export function execHandler(command: string, { timeoutMs }: { timeoutMs?: number } = {}): Run {
  const [name = "", ...args] = /[\\/]/.test(command) && isProgram(command) ? [command] : splitCommand(command);
  const program = locate(name);
  return async (instruction, { noteProcess }) => {
    // In its own process group, so that Ctrl-C on the agent lets it finish.
    const child = spawn(program, args, { detached: !IS_WINDOWS, windowsHide: true });
    if (child.pid !== undefined) noteProcess(child.pid);
    const [output, complaints] = [endOf(child.stdout), endOf(child.stderr)];
    // A program need not read its input.
    child.stdin.on("error", () => {}).end(`${JSON.stringify(instruction)}\n`);
    let isOverdue = false;
    const cutOff = (): void => {
      isOverdue = true;
      try {
        if (child.pid !== undefined) process.kill(IS_WINDOWS ? child.pid : -child.pid, "SIGKILL");
      } catch {
        // It ended in the same instant.
      }
    };
    const timer = timeoutMs === undefined ? undefined : setTimeout(cutOff, timeoutMs);
    const closed = new AbortController();
    child.once("close", () => closed.abort());
    const [code, signal] = await once(child, "exit").finally(() => clearTimeout(timer));
    await pause(LAST_OUTPUT_MS, closed.signal);
    if (code === 0) return output();
    const how = isOverdue
      ? `was stopped after ${(timeoutMs ?? 0) / 1000} s`
      : signal
        ? `was ended by ${signal}`
        : `exited with ${code}`;
    throw new Error(
      [`${name} ${how}`, (complaints() || output()).slice(-MAX_REPORT_CHARACTERS / 2)].filter(Boolean).join(": "),
    );
  };
}

function endOf(stream: Readable): () => string {
  let text = "";
  stream.setEncoding("utf8").on("data", (more: string) => {
    text = (text + more).slice(-MAX_REPORT_CHARACTERS);
  });
  return () => text.trim();
}

function locate(name: string): string {
  const folders = /[\\/]/.test(name) ? ["."] : (process.env.PATH ?? "").split(delimiter);
  const endings = IS_WINDOWS ? ["", ".exe", ".com"] : [""];
  const found = folders.flatMap((folder) => endings.map((ending) => resolve(folder, name + ending))).find(isProgram);
  if (found && IS_WINDOWS && /\.(bat|cmd)$/i.test(found))
    throw new Error(`${name} needs a shell. Run it as: cmd /c ${name}`);
  if (found) return found;
  throw new Error(
    `There is no program "${name}" that can be run. For a script, name its interpreter too: python act.py`,
  );
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
