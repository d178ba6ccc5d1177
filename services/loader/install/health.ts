import { type Backoff, backoffMs } from "#infra/process/retry.js";
import { pause } from "#infra/process/waiting.js";
import type { LoaderSettings } from "../settings.js";
import type { Container, Engine } from "./engine.js";

const POLLING: Backoff = { firstMs: 50, maxMs: 1000 };

/** Returns a fault that more waiting will not mend, or undefined. */
function findFault(containers: Container[], imageId: string): string | undefined {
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
  for (let polls = 0; ; polls++) {
    signal.throwIfAborted();
    const containers = await engine.containersOf(service);
    const fault = findFault(containers, imageId);
    if (fault) return fault;
    const nowMs = performance.now();
    // A container that crashes and is restarted looks well between two crashes, but its start time moves.
    const key = containers.map(({ status, startedAt }) => status + startedAt).join();
    if (key !== run.key) run = { key, sinceMs: nowMs };
    const isHealthy = ({ status, health }: Container): boolean =>
      status === "running" && (health ? health === "healthy" : nowMs - run.sinceMs >= steadyMs);
    if (containers.every(isHealthy)) return undefined;
    if (nowMs - startMs > healthTimeoutMs + steadyMs) return `was not healthy after ${healthTimeoutMs / 1000} s`;
    await pause(backoffMs(POLLING, polls), signal);
  }
}
