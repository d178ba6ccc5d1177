import { megabytes } from "#infra/process/disk.js";
import { type Disk, describeFullDisk } from "#infra/process/reserve.js";
import type { Metrics } from "#infra/telemetry/metrics.js";
import type { ServiceHealth } from "../gateway/health.js";

/** Health warns from this many times the reserve. */
const WARNING_FACTOR = 2;

/** Those of the data folder and of the embedded engines' folders. They are one, unless a volume is mounted there. */
export interface Disks {
  files: Disk;
  log?: Disk;
  database?: Disk;
}

/** Gives the health check, which also keeps the gauges. `natsFault` says why NATS cannot store, if it cannot. */
export function createDiskCheck(
  { files, log, database }: Disks,
  natsFault: () => string | undefined,
  metrics: Metrics,
): () => ServiceHealth {
  const freeGauge = metrics.gauge("disk_free_bytes", "Free space on the data folder's disk.");
  const reserveGauge = metrics.gauge("disk_reserve_bytes", "The part of it that only the event log may use.");
  return () => {
    const measured = [files, log, database].flatMap((disk) => (disk ? { ...disk, free: disk.freeBytes() } : []));
    const { free, reserveBytes } = measured.reduce((a, b) =>
      b.free - b.reserveBytes < a.free - a.reserveBytes ? b : a,
    );
    freeGauge.set(free);
    reserveGauge.set(reserveBytes);
    const obstacle = describeIfFull(log) ?? natsFault();
    if (obstacle) return { status: "down", details: obstacle };
    if (free >= WARNING_FACTOR * reserveBytes) return { status: "ok", details: `${megabytes(free)} free` };
    const consequence =
      free < reserveBytes
        ? `which is less than the reserve of ${megabytes(reserveBytes)}, so uploads and other bulk writes are refused`
        : `and at ${megabytes(reserveBytes)} uploads and other bulk writes will be refused`;
    return { status: "degraded", details: `The disk is nearly full: ${megabytes(free)} is free, ${consequence}.` };
  };
}

/** Says why commands are refused, if the embedded log's disk is so full that they are. */
export function describeIfFull(log: Disk | undefined): string | undefined {
  const freeBytes = log?.freeBytes() ?? 0;
  return log && freeBytes < log.floorBytes ? describeFullDisk(freeBytes) : undefined;
}
