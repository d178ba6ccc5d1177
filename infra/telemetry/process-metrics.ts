import { monitorEventLoopDelay } from "node:perf_hooks";
import { collectDefaultMetrics, Gauge, type Registry } from "prom-client";

/** Each sample wakes the process, and fifty a second would be half of an idle server's CPU. */
const SAMPLE_MS = 100;
const NEVER_MS = 2 ** 30;

/** prom-client's own, but for the event loop's lag, to which it adds the time between two samples. */
export function collectProcessMetrics(registry: Registry): void {
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: NEVER_MS });
  const gaps = monitorEventLoopDelay({ resolution: SAMPLE_MS });
  gaps.enable();
  const lagOf = (gapNs: number): number => gapNs - SAMPLE_MS * 1e6;
  const readers: Record<string, () => number> = {
    min: () => lagOf(gaps.min),
    max: () => lagOf(gaps.max),
    mean: () => lagOf(gaps.mean),
    stddev: () => gaps.stddev,
    p50: () => lagOf(gaps.percentile(50)),
    p90: () => lagOf(gaps.percentile(90)),
    p99: () => lagOf(gaps.percentile(99)),
  };
  for (const [which, readNs] of Object.entries(readers)) {
    const name = `nodejs_eventloop_lag_${which}_seconds`;
    registry.removeSingleMetric(name);
    new Gauge({
      name,
      help: `The ${which} of the event loop's lag since the last scrape.`,
      registers: [registry],
      collect() {
        this.set(gaps.count > 0 ? Math.max(0, readNs() / 1e9) : 0);
        // They are collected in this order.
        if (which === "p99") gaps.reset();
      },
    });
  }
}
