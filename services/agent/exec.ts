import { spawn } from "node:child_process";
import { once } from "node:events";
import type { Readable } from "node:stream";
import { pause } from "#infra/process/waiting.js";
import { MAX_REPORT_CHARACTERS, type Run } from "./instruction.js";
import { killTree, launchOf } from "./program.js";

/** A program may leave a child behind that holds its output open. */
const LAST_OUTPUT_MS = 200;
const IS_WINDOWS = process.platform === "win32";

/**
 * A handler that runs a program with the instruction as JSON on stdin. Exit 0 is `processed`, and the end of its output
 * is the result. Throws at once if there is no such program.
 */
export function execHandler(command: string, { timeoutMs }: { timeoutMs?: number } = {}): Run {
  const { name, program, args, isVerbatim } = launchOf(command);
  return async (instruction, { noteProcess }) => {
    // In its own process group, or on Windows a hidden console of its own, so that Ctrl-C on the agent lets it finish.
    const child = spawn(program, args, {
      detached: !IS_WINDOWS,
      windowsHide: true,
      windowsVerbatimArguments: isVerbatim,
    });
    if (child.pid !== undefined) noteProcess(child.pid);
    const [output, complaints] = [endOf(child.stdout), endOf(child.stderr)];
    // A program need not read its input.
    child.stdin.on("error", () => {}).end(`${JSON.stringify(instruction)}\n`);
    let killing: Promise<void> | undefined;
    const cutOff = (): void => {
      if (child.pid !== undefined) killing = killTree(child.pid);
    };
    const timer = timeoutMs === undefined ? undefined : setTimeout(cutOff, timeoutMs);
    const closed = new AbortController();
    child.once("close", () => closed.abort());
    const [code, signal] = await once(child, "exit").finally(() => clearTimeout(timer));
    await Promise.all([killing, pause(LAST_OUTPUT_MS, closed.signal)]);
    if (code === 0) return output();
    const how = killing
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
