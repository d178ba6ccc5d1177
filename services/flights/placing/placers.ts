import type { FlightSetup, PlacingStep, PlacingTask } from "#domain/flights/placement.js";
import type { Json } from "#domain/json.js";
import type { TileAddress } from "#domain/maps/point.js";
import type { Worker } from "#infra/process/worker.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Photo } from "./vision/photo-features.js";

export interface FlightToPlace {
  /** Never used again for another flight. */
  key: string;
  setup: FlightSetup;
  /** How many steps are stored. A child that holds any other number starts again from `memos`. */
  steps: number;
  /** The photos that wait, in order. Spare threads start on the first few. */
  waiting?: Photo[];
  /** A person is waiting, so the task passes those of other flights. */
  isUrgent?: boolean;
  /** Takes the task out of the queue, which then rejects with the signal's reason. One that has begun goes on. */
  withdrawal?: AbortSignal;
  memos(): AsyncIterable<Json>;
  /** The file as it was uploaded, which may have an EXIF rotation. */
  photo(frameId: number): Promise<Buffer>;
  /** Undefined if the map has no such tile. A rejection fails the task, which can be run again later. */
  tile(address: TileAddress): Promise<Buffer | undefined>;
}

/** Child processes that place photos. Flights take turns. One flight's tasks must be run one at a time. */
export interface Placers extends Worker {
  /** Rejects if the child dies, which is then replaced. A photo that cannot be decoded is just unplaced. */
  run(flight: FlightToPlace, task: PlacingTask): Promise<PlacingStep>;
  forget(key: string): void;
  /** Of the running children. */
  pids(): number[];
}

export interface PlacerOptions {
  /** The most children at once. Each starts when it is first needed. */
  workers: number;
  /** In each child. One unless given. */
  threads?: number;
  logger: Logger;
  /** A child that works this long without a word is replaced. Two minutes unless given. */
  hangMs?: number;
}
