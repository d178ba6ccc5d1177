import { nameOf } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import { type Copy, needsDownload, type Tile, tileFrom, versionAt } from "#domain/maps/tiles.js";
import type { Blobs } from "#infra/blobs/blobs.js";
import { type Origin, systemOrigin } from "#infra/event-log/entities/command.js";
import type { Ticket } from "#infra/process/work-queue.js";
import { createTaskGroup, type Worker } from "#infra/process/worker.js";
import type { Copies } from "../commands/copies.js";
import type { MapSettings } from "../settings.js";
import { createDownloader, type Downloader, DownloadFailure, URGENCY } from "./downloads.js";
import { googleSource } from "./sources/google.js";
import { isOgcAddress, ogcSource } from "./sources/ogc.js";
import { templateSource } from "./sources/template.js";

const NO_SOURCE =
  "No tile source is set: set FIELDCAST_TILE_URL (docs/surveyors/map-sources.md lists open sources), or add imagery with `fieldcast maps import`.";
const UNLICENSED =
  "Google's terms bar analysis and offline use of its tiles. Set FIELDCAST_TILE_URL to another source, import imagery, or set FIELDCAST_GOOGLE_OFFLINE_LICENSED=true if your licence allows such use.";

/** `offline` is all but showing a tile: analysis, prefetching and archives. */
export type Use = "view" | "offline";

export interface TileRequest {
  use: Use;
  urgency: number;
  regionId?: string;
  /** Who is named in the log if the tile is stored. */
  origin?: Origin;
  /** Told of a failed download, also when an older copy stands in. */
  onFailure?(failure: DownloadFailure): void;
}

export interface TileCache extends Worker {
  /** Downloads it if it is missing or stale. Rejects with a `DownloadFailure` only if there is no older copy either. */
  get(address: TileAddress, request: TileRequest): Promise<Tile | undefined>;
  /** Asks no source. */
  stored(address: TileAddress, use: Use, version?: number): Promise<Tile | undefined>;
  /** Why no source may be asked for this use, if none may. */
  obstacleTo(use: Use): string | undefined;
}

export function createTileCache(copies: Copies, blobs: Blobs, settings: MapSettings): TileCache {
  const { tileUrl, tileLayer, google } = settings;
  const tasks = createTaskGroup();
  const sources = [
    ...(tileUrl ? [isOgcAddress(tileUrl) ? ogcSource(tileUrl, tileLayer) : templateSource(tileUrl)] : []),
    ...(google ? [googleSource(google)] : []),
  ];
  const downloaders = sources.map((source) => createDownloader(source, settings.downloads, tasks.signal));
  const underWay = new Map<string, { ticket: Ticket; copies: Promise<Copy[]> }>();

  const allowed = <Item extends Pick<Copy, "source">>(items: Item[], use: Use): Item[] =>
    items.filter(({ source }) => source !== "google" || use === "view" || google?.isLicensed);

  /** A download whose blob is lost is fetched again. */
  const isDue = (known: Copy[]): boolean =>
    needsDownload(
      known.filter(({ source, sha256 }) => source === "import" || !blobs.isKnownLost(sha256)),
      Date.now(),
    );

  async function refresh(
    downloader: Downloader,
    address: TileAddress,
    request: TileRequest,
    ticket: Ticket,
  ): Promise<Copy[]> {
    const isWanted = (known: Copy[]): boolean => isDue(allowed(known, request.use));
    // Another download of it may have ended since the caller looked.
    let known = await copies.of(address);
    if (!isWanted(known.copies)) return known.copies;
    const hasOlderCopy = allowed(known.copies, request.use).length > 0 && request.urgency === URGENCY.request;
    const download = await downloader.download(address, ticket, hasOlderCopy ? 1 : undefined);
    if (!download) return known.copies;
    const { bytes, ...image } = download;
    const { z, x, y } = address;
    const { regionId, origin = systemOrigin("tiler") } = request;
    const copy = { z, x, y, ...image, ...(await blobs.put(bytes)), source: downloader.source, regionId };
    for (let isRecorded = false; !isRecorded && isWanted(known.copies); known = await copies.of(address)) {
      isRecorded = await copies.record([{ ...copy, revision: known.nextRevision }], origin);
    }
    return known.copies;
  }

  function shareRefresh(downloader: Downloader, address: TileAddress, request: TileRequest): Promise<Copy[]> {
    const key = `${downloader.source} ${nameOf(address)}`;
    let shared = underWay.get(key);
    if (!shared) {
      const ticket = { urgency: request.urgency };
      shared = { ticket, copies: refresh(downloader, address, request, ticket).finally(() => underWay.delete(key)) };
      underWay.set(key, shared);
      tasks.add(shared.copies.catch(() => {}));
    }
    shared.ticket.urgency = Math.min(shared.ticket.urgency, request.urgency);
    return shared.copies;
  }

  return {
    async get(address, request) {
      let known = allowed((await copies.of(address)).copies, request.use);
      let failure: DownloadFailure | undefined;
      for (const downloader of allowed(downloaders, request.use)) {
        if (!isDue(known)) break;
        try {
          known = allowed(await shareRefresh(downloader, address, request), request.use);
        } catch (error) {
          if (!(error instanceof DownloadFailure)) throw error;
          failure ??= error;
          request.onFailure?.(error);
        }
      }
      if (failure && known.length === 0) throw failure;
      return tileFrom(known);
    },

    async stored(address, use, version) {
      const known = allowed((await copies.of(address)).copies, use);
      return tileFrom(known.filter(({ storedAtMs }) => version === undefined || versionAt(storedAtMs) === version));
    },

    obstacleTo(use) {
      if (allowed(downloaders, use).length > 0) return undefined;
      return google ? UNLICENSED : NO_SOURCE;
    },

    stop: tasks.stop,
  };
}
