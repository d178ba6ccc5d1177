import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { uptime } from "node:os";

/** Names a process in a way that a later one with the same id does not match. */
export interface ProcessMark {
  pid: number;
  started: string;
}

export function markOf(pid: number): ProcessMark | undefined {
  const started = startOf(pid);
  return started === undefined ? undefined : { pid, started };
}

export function isRunning({ pid, started }: ProcessMark): boolean {
  return startOf(pid) === started;
}

/** Changes when the machine restarts. Where the system gives no id, it may also change when the clock is set. */
export function bootId(): string {
  if (process.platform === "linux") return readFileSync("/proc/sys/kernel/random/boot_id", "utf8").trim();
  return String(Math.round((Date.now() / 1000 - uptime()) / 30));
}

function startOf(pid: number): string | undefined {
  try {
    if (process.platform === "linux") {
      const stat = readFileSync(`/proc/${pid}/stat`, "utf8");
      const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
      return fields[0] === "Z" ? undefined : `${bootId()}/${fields[19]}`;
    }
    if (process.platform === "win32") {
      const row = output("tasklist", ["/FI", `PID eq ${pid}`, "/FO", "CSV", "/NH"]);
      return row.includes(`"${pid}"`) ? `${bootId()}/${row.split(",")[0]}` : undefined;
    }
    return output("ps", ["-o", "lstart=", "-p", String(pid)]) || undefined;
  } catch {
    return undefined;
  }
}

function output(command: string, args: string[]): string {
  return execFileSync(command, args, {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "ignore"],
    windowsHide: true,
  }).trim();
}
