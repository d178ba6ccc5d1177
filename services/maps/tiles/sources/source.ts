import type { TileAddress } from "#domain/maps/point.js";
import type { SourceName } from "#domain/maps/tiles.js";

export interface Source {
  name: SourceName;
  /** It is on this machine, and needs no politeness. */
  isLocal: boolean;
  /** One attempt. Undefined if the source has no such tile. Rejects with a `SourceFailure`. */
  fetch(address: TileAddress, signal: AbortSignal): Promise<Buffer | undefined>;
}

/** The message completes "the source …". It never holds a URL or the source's own words, which may hold a key. */
export class SourceFailure extends Error {
  /** Another attempt would end the same way. */
  readonly isLasting: boolean;
  /** It may be this tile's fault alone, and says nothing about the others. */
  readonly isOfTile: boolean;
  /** We have asked too much, so `retryAfterMs` holds for every tile. */
  readonly isOfRate: boolean;
  readonly retryAfterMs: number;

  constructor(message: string, { isLasting = false, isOfTile = false, isOfRate = false, retryAfterMs = 0 } = {}) {
    super(message);
    this.isLasting = isLasting;
    this.isOfTile = isOfTile;
    this.isOfRate = isOfRate;
    this.retryAfterMs = retryAfterMs;
  }
}
