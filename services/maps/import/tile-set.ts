import type { TileAddress } from "#domain/maps/point.js";
import type { ColourOptions } from "#infra/images/colours.js";

export type Scheme = "xyz" | "tms";

export interface ImportOptions extends ColourOptions {
  scheme?: Scheme;
  minZoom?: number;
  maxZoom?: number;
}

export type TileResult =
  | { kind: "tile"; address: TileAddress; bytes: Buffer }
  /** `what` names it for the user, and `flaw` completes "it is …". */
  | { kind: "flawed"; what: string; flaw: string }
  | { kind: "blank" };

/** Imagery on this machine, read one tile at a time. */
export interface TileSet {
  /** Completes "Importing …". */
  description: string;
  /** How many items `read` gives. */
  count: number;
  read(): AsyncIterable<TileResult>;
  close?(): void;
}

export function isZoomWanted(z: number, { minZoom = 0, maxZoom = Infinity }: ImportOptions): boolean {
  return z >= minZoom && z <= maxZoom;
}
