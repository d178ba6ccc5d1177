/** The stage and architecture for which a device asks for updates. */
export interface Platform {
  devStage: string;
  architecture: string;
}

/** The releases of one channel follow each other. */
export interface Channel extends Platform {
  resourceName: string;
}

export interface Version extends Channel {
  version: string;
}

/** The stored object of a version. */
export interface Artifact {
  /** Absent if it lies in the server's blob store. */
  cdnUrl?: string;
  sha256: string;
  sizeBytes: number;
  unpackedBytes?: number;
  /** Names its key in the vault. */
  secretId: string;
}

export interface Plan {
  /** Rising percentages of the platform's devices. The last is 100. */
  waves: number[];
  /** The rollout stops when more than this share of the devices in its waves so far have failed or are silent. */
  maxFailurePercent: number;
  silenceSeconds: number;
  /** For how long a device must have run the release, and then be heard from, before its wave can end. */
  soakSeconds: number;
}

export const STATUSES = ["running", "paused", "stopped", "completed", "superseded", "withdrawn"] as const;
export type Status = (typeof STATUSES)[number];

/** The state of a device that was offered a release. */
export const OUTCOMES = ["waiting", "installed", "failed", "rolled_back", "silent"] as const;
export type Outcome = (typeof OUTCOMES)[number];
export type Counts = Record<Outcome, number>;

export interface Named extends Version {
  releaseId: string;
}

export type Published = Named & { artifact: Artifact; counter: number; plan?: Plan; reissueOf?: string };

export type CatalogEvent =
  | ({ type: "ReleasePublished" } & Published)
  | { type: "ReleaseRenumbered"; releaseId: string; counter: number }
  | ({ type: "ReleaseWithdrawn"; reason?: string } & Named)
  /** It comes with the release. Being an event of its own, it stops a server that knows no groups from offering that to all. */
  | { type: "ReleaseStaged"; releaseId: string; groups: string[] }
  /** Its waves begin again, for all these groups or, with none, for every device. */
  | ({ type: "ReleasePromoted"; groups?: string[] } & Named)
  /** `wave` counts from 1. */
  | ({ type: "WaveOpened"; wave: number } & Named)
  | ({ type: "RolloutPaused"; reason?: string } & Named)
  | ({ type: "RolloutStopped"; reason: string } & Named)
  | ({ type: "RolloutResumed"; status: "running" | "completed"; maxFailurePercent?: number; counts: Counts } & Named)
  | { type: "RolloutCompleted"; releaseId: string }
  | { type: "RolloutSuperseded"; releaseId: string }
  /** Without an outcome, the device no longer counts. `counts` are the release's, after this event. */
  | { type: "OutcomeNoted"; releaseId: string; serial: string; outcome?: Outcome; counts: Counts }
  | ({ type: "DeviceJoined"; serial: string } & Platform)
  | { type: "DeviceLeft"; serial: string }
  | { type: "DeviceGrouped"; serial: string; groups: string[] }
  /** `pins` are all of the device's after this event, by resource. The platform is there if it is known. */
  | ({ type: "DevicePinned" | "DeviceUnpinned"; serial: string; pins: Record<string, string> } & Omit<
      Version,
      keyof Platform
    > &
      Partial<Platform>)
  | { type: "PinFailed"; serial: string; resourceName: string }
  /** After a restore. Later ids and counters are above this number. */
  | { type: "ReleaseNumbersSkipped"; lastNumber: number };
