import type { Staging } from "../download/download.js";
import type { Progress } from "../events.js";
import type { ReleaseRecord } from "../ledger.js";

/** Reports the end of an installation, and saves the ledger. */
export type ReportEnd = (release: ReleaseRecord, step: Progress["step"], detail?: string) => void;

/** One kind of resource. */
export interface Installer {
  /** What is on the device now. */
  versions(): Promise<Record<string, string>>;
  /** Finishes an installation that a kill cut off. It needs no server. */
  settle(): Promise<void>;
  /** Rejects, before anything is fetched, if the release could not be installed here. */
  prepare(release: ReleaseRecord): Promise<Staging>;
  /** Takes the staged file. Unless it rejects, it has concluded. */
  install(release: ReleaseRecord): Promise<void>;
}
