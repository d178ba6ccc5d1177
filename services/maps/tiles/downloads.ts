import { LRUCache } from "lru-cache";
import { Refusal } from "#domain/decision.js";
import { nameOf } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import type { SourceName } from "#domain/maps/tiles.js";
import { createTurns, type Ticket, URGENCY } from "#infra/process/turns.js";
import { pause } from "#infra/process/waiting.js";
import type { DownloadSettings } from "../settings.js";
import { type Inspected, inspectTile, NO_IMAGE } from "./images.js";
import { type Source, SourceFailure } from "./sources/source.js";

const ABSENCE_MS = 60_000;
const REMEMBERED_TILES = 100_000;
const FIRST_RETRY_MS = 500;
/** A source that asks for a longer wait is not waited for. */
const MAX_WAIT_MS = 30_000;
const MAX_WAITING = 1000;
const LOCAL_AT_ONCE = 8;

/** The source could not give the tile, though it may have it. */
export class DownloadFailure extends Refusal {
  readonly isOfTile: boolean;

  constructor(address: TileAddress, source: SourceName, { message, isOfTile }: SourceFailure) {
    const who = source === "google" ? "Google's Map Tiles API" : "the tile source";
    super("unavailable", `Tile ${nameOf(address)} could not be fetched: ${who} ${message}.`);
    this.isOfTile = isOfTile;
  }
}

export interface Download extends Omit<Inspected, "isBlank"> {
  bytes: Buffer;
}

export interface Downloader {
  source: SourceName;
  /** Undefined if the source has no such tile. Rejects with a `DownloadFailure` when the attempts are used up. */
  download(address: TileAddress, ticket: Ticket, attempts?: number): Promise<Download | undefined>;
}

/** Asks one source, politely and with patience. */
export function createDownloader(source: Source, settings: DownloadSettings, stopped: AbortSignal): Downloader {
  const turns = createTurns(source.isLocal ? { atOnce: LOCAL_AT_ONCE, gapMs: 0 } : settings, stopped);
  const remembered = new LRUCache<string, SourceFailure | "absent">({ max: REMEMBERED_TILES, ttl: ABSENCE_MS });
  const underWay = new Set<AbortController>();
  stopped.addEventListener("abort", () => {
    for (const request of underWay) request.abort();
  });

  /** Set when the source has asked for a rest that is too long to wait out. */
  let resting: { untilMs: number; failure: SourceFailure } | undefined;

  function refuseWhileResting(address: TileAddress): void {
    if (resting && performance.now() < resting.untilMs)
      throw new DownloadFailure(address, source.name, resting.failure);
  }

  /** Called before the turn ends, so that no other tile slips through. */
  function heed(failure: unknown): never {
    if (failure instanceof SourceFailure && failure.isOfRate) {
      if (failure.retryAfterMs <= MAX_WAIT_MS) turns.holdFor(failure.retryAfterMs);
      else resting = { untilMs: performance.now() + failure.retryAfterMs, failure };
    }
    throw failure;
  }

  async function fetchInTime(address: TileAddress): Promise<Buffer | undefined> {
    if (stopped.aborted) throw new Refusal("unavailable", "The server is stopping.");
    refuseWhileResting(address);
    const request = new AbortController();
    const timer = setTimeout(() => request.abort(), settings.timeoutMs);
    underWay.add(request);
    return source.fetch(address, request.signal).finally(() => {
      clearTimeout(timer);
      underWay.delete(request);
    });
  }

  async function attempt(address: TileAddress, ticket: Ticket): Promise<Download | undefined> {
    const bytes = await turns.take(ticket, () => fetchInTime(address).catch(heed));
    if (!bytes) return undefined;
    const image = await inspectTile(bytes);
    if ("flaw" in image) {
      // What is no image at all may be a proxy's page, which comes for every tile.
      const isOfTile = source.isLocal || image.flaw !== NO_IMAGE;
      throw new SourceFailure(`gave something that is ${image.flaw}`, { isLasting: source.isLocal, isOfTile });
    }
    const { isBlank, ...rest } = image;
    // Some servers answer with a transparent image where they have no imagery.
    return isBlank ? undefined : { ...rest, bytes };
  }

  return {
    source: source.name,
    async download(address, ticket, attempts = settings.attempts) {
      const name = nameOf(address);
      const known = remembered.get(name);
      if (known === "absent") return undefined;
      if (known) throw new DownloadFailure(address, source.name, known);
      refuseWhileResting(address);
      if (ticket.urgency === URGENCY.request && turns.waiting >= MAX_WAITING) {
        throw new Refusal("busy", `${MAX_WAITING} tiles are already waiting to be downloaded.`);
      }
      for (let count = 1; ; count++) {
        try {
          ticket.isRetry = count > 1;
          const download = await attempt(address, ticket);
          if (!download) remembered.set(name, "absent");
          return download;
        } catch (error) {
          if (!(error instanceof SourceFailure)) throw error;
          const { isLasting, retryAfterMs } = error;
          if (isLasting || count >= attempts || retryAfterMs > MAX_WAIT_MS) {
            if (retryAfterMs > 0) remembered.set(name, error, { ttl: Math.ceil(retryAfterMs) });
            throw new DownloadFailure(address, source.name, error);
          }
          await pause(Math.max(retryAfterMs, Math.min(MAX_WAIT_MS, FIRST_RETRY_MS * 2 ** (count - 1))), stopped);
        }
      }
    },
  };
}
