import type { FlightSetup, PlacingStep, PlacingTask } from "#domain/flights/placement.js";
import type { TileAddress } from "#domain/maps/point.js";
import type { Photo } from "./vision/photo-features.js";

/** What a child may ask about the flight that it is working on. `memos` gives the next few, and none at the end. */
export type Question = { kind: "memos" } | { kind: "photo"; frameId: number } | { kind: "tile"; address: TileAddress };

export interface Job {
  kind: "run";
  key: string;
  setup: FlightSetup;
  steps: number;
  task: PlacingTask;
  upcoming: Photo[];
  threads: number;
}

export type ToChild =
  Job | { kind: "answer"; id: number; value?: unknown; error?: string } | { kind: "forget"; key: string };

export type FromChild =
  | { kind: "ask"; id: number; question: Question }
  | { kind: "done"; step: PlacingStep; residentBytes: number }
  | { kind: "failed"; error: string };
