import { LRUCache } from "lru-cache";
import { Refusal } from "#domain/decision.js";
import { nameOf } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import type { SourceName } from "#domain/maps/tiles.js";
import { type Backoff, backoffMs } from "#infra/process/retry.js";
import { pause } from "#infra/process/waiting.js";
import { createWorkQueue, type OfferPlace, type Ticket } from "#infra/process/work-queue.js";
import type { DownloadSettings } from "../settings.js";
import { type Inspected, inspectTile, NO_IMAGE } from "./images.js";
import { type Source, SourceFailure } from "./sources/source.js";

/** In the download queue, lower goes first. */
export const URGENCY = { request: 0, job: 1, prefetch: 2 } as const;

const ABSENCE_MS = 60_000;
const REMEMBERED_TILES = 100_000;
/** A source that asks for a longer wait is not waited for. */
const MAX_WAIT_MS = 30_000;
const BACKOFF: Backoff = { firstMs: 500, maxMs: MAX_WAIT_MS };
const MAX_WAITING = 1000;
const LOCAL_AT_ONCE = 8;
/** A download is overdue after `leastMs`, and after `times` as long as the source's slowest recent answer. */
const OVERDUE = { leastMs: 1000, times: 4 };
/** What each answer leaves of the memory of a slower one. */
const FADING = 0.9;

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

/** Downloads from one source, within its rate limits and with retries. */
export function createDownloader(source: Source, settings: DownloadSettings, stopped: AbortSignal): Downloader {
  const downloadQueue = createWorkQueue(source.isLocal ? { atOnce: LOCAL_AT_ONCE } : settings, stopped);
  const remembered = new LRUCache<string, SourceFailure | "absent">({ max: REMEMBERED_TILES, ttl: ABSENCE_MS });
  const underWay = new Set<AbortController>();
  stopped.addEventListener("abort", () => {
    for (const request of underWay) request.abort();
  });

  /** Set when the source's Retry-After is too long to wait out. */
  let rateLimit: { untilMs: number; failure: SourceFailure } | undefined;

  let slowestMs = 0;

  function refuseWhileRateLimited(address: TileAddress): void {
    if (rateLimit && performance.now() < rateLimit.untilMs)
      throw new DownloadFailure(address, source.name, rateLimit.failure);
  }

  /** Called before the download leaves the queue, so that no other tile slips through. */
  function obeyRateLimit(failure: unknown): never {
    if (failure instanceof SourceFailure && failure.isOfRate) {
      if (failure.retryAfterMs <= MAX_WAIT_MS) downloadQueue.holdFor(failure.retryAfterMs);
      else rateLimit = { untilMs: performance.now() + failure.retryAfterMs, failure };
    }
    throw failure;
  }

  async function fetchInTime(address: TileAddress, offerPlace?: OfferPlace): Promise<Buffer | undefined> {
    if (stopped.aborted) throw new Refusal("unavailable", "The server is stopping.");
    refuseWhileRateLimited(address);
    const request = new AbortController();
    const abort = (): void => request.abort();
    const overdueMs = Math.max(OVERDUE.leastMs, OVERDUE.times * slowestMs);
    const timers = [setTimeout(abort, settings.timeoutMs), offerPlace && setTimeout(offerPlace, overdueMs, abort)];
    const startedAtMs = performance.now();
    underWay.add(request);
    try {
      const bytes = await source.fetch(address, request.signal);
      slowestMs = Math.max(FADING * slowestMs, performance.now() - startedAtMs);
      return bytes;
    } finally {
      for (const timer of timers) clearTimeout(timer);
      underWay.delete(request);
    }
  }

  async function attempt(address: TileAddress, ticket: Ticket): Promise<Download | undefined> {
    // Only a first attempt gives way. The retry has the whole time, in the half of the places that retries may take.
    const givesWay = !ticket.isRetry && settings.attempts > 1 && !source.isLocal;
    const bytes = await downloadQueue.run(
      (offerPlace) => fetchInTime(address, givesWay ? offerPlace : undefined).catch(obeyRateLimit),
      ticket,
    );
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
      refuseWhileRateLimited(address);
      if (ticket.urgency === URGENCY.request && downloadQueue.waiting >= MAX_WAITING) {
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
          await pause(Math.max(retryAfterMs, backoffMs(BACKOFF, count - 1)), stopped);
        }
      }
    },
  };
}
