import type { Api } from "#harness/api.js";
import type { SmallDisk } from "#harness/small-disk.js";
import type { SteppedClock } from "#harness/stepped-clock.js";
import type { Logging } from "../judge.js";

export const DISK_BYTES = 400 * 2 ** 20;

/** One copy of the log, on a disk of its own. */
export interface Replica {
  name: string;
  disk: SmallDisk;
  /** NATS's `store_dir`. */
  folder: string;
  /** Ends its NATS. The embedded one's server is ended with it. */
  kill(signal: "SIGKILL" | "SIGTERM"): Promise<void>;
  start(): Promise<void>;
  /** Makes it the copy that answers. */
  lead(): Promise<void>;
}

/** The embedded server or the cluster, with its disks, blobs and clocks within reach. */
export interface Installation {
  /** As clients reach it. */
  api: Api;
  gateways: Api[];
  /** All that Prometheus would scrape. */
  processes: Api[];
  replicas: Replica[];
  /** One for each Fieldcast process. */
  clocks: SteppedClock[];
  members(): Logging[];
  /** Goes behind the product's back. With no bytes, the blob is removed. */
  replaceBlob(sha256: string, bytes?: Buffer): Promise<void>;
  stop(): Promise<void>;
}
