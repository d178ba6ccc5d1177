import { pause } from "#infra/process/waiting.js";
import type { LoaderSettings } from "../settings.js";
import type { Container, Engine } from "./engine.js";

const FIRST_POLL_MS = 50;
const LONGEST_POLL_MS = 1000;

/** What no more waiting will cure. */
function flawOf(containers: Container[], imageId: string): string | undefined {
  if (containers.length === 0) return "has no container";
  for (const container of containers) {
    if (container.imageId !== imageId) return "runs another image: the compose file must name the tag latest";
    if (["exited", "dead"].includes(container.status)) return `exited with ${container.exitCode}`;
    if (container.health === "unhealthy") return "failed its health check";
  }
  return undefined;
}

/** Waits until the service is healthy on that image. Returns why it is unhealthy, or undefined. */
export async function waitUntilHealthy(
  engine: Engine,
  service: string,
  imageId: string,
  { healthTimeoutMs, steadyMs }: LoaderSettings,
  signal: AbortSignal,
): Promise<string | undefined> {
  const startMs = performance.now();
  let run = { key: "", sinceMs: startMs };
  for (let pollMs = FIRST_POLL_MS; ; pollMs = Math.min(2 * pollMs, LONGEST_POLL_MS)) {
    signal.throwIfAborted();
    const containers = await engine.containersOf(service);
    const flaw = flawOf(containers, imageId);
    if (flaw) return flaw;
    const nowMs = performance.now();
    // A container that crashes and is restarted looks well between two crashes, but its start time moves.
    const key = containers.map(({ status, startedAt }) => status + startedAt).join();
    if (key !== run.key) run = { key, sinceMs: nowMs };
    const isWell = ({ status, health }: Container): boolean =>
      status === "running" && (health ? health === "healthy" : nowMs - run.sinceMs >= steadyMs);
    if (containers.every(isWell)) return undefined;
    if (nowMs - startMs > healthTimeoutMs + steadyMs) return `was not healthy after ${healthTimeoutMs / 1000} s`;
    await pause(pollMs, signal);
  }
}
