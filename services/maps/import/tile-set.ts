import type { TileAddress } from "#domain/maps/point.js";

export type Scheme = "xyz" | "tms";

export interface ImportOptions {
  scheme?: Scheme;
  minZoom?: number;
  maxZoom?: number;
  /** The value that stands for no data in every band of a GeoTIFF, in place of the file's own. */
  noData?: number;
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
