import { type Aggregate, type FactKey, fact, factKey, type Moment } from "../aggregate.js";
import { accept, type Decision, refuse } from "../decision.js";
import { nameOf } from "./mercator.js";
import type { TileAddress } from "./point.js";

export const MAX_IMPORT_TILES = 256;
export const COPY_SOURCES = ["url", "google", "import"] as const;
export const IMAGE_TYPES = ["jpg", "png", "webp"] as const;

export type SourceName = Exclude<(typeof COPY_SOURCES)[number], "import">;
export type ImageType = (typeof IMAGE_TYPES)[number];

export interface TileImage {
  sha256: string;
  sizeBytes: number;
  imageType: ImageType;
  sizePixels: number;
  /** Some of it is transparent. */
  isPartial: boolean;
}

export interface NewCopy extends TileAddress, TileImage {
  /** Counts a tile's copies from 1, with no gaps, so that all can be found without a list. */
  revision: number;
  source: SourceName | "import";
  /** The region that it was downloaded for. */
  regionId?: string;
  /** The file or folder that it was imported from. */
  importName?: string;
  /** Of the image as it was imported, where that was laid over an earlier import. */
  givenSha256?: string;
}

/** One stored image of a tile. It can be removed, but never replaced. */
export interface Copy extends NewCopy {
  storedAtMs: number;
}

export interface TileStored extends Copy {
  type: "TileStored";
}

/** It takes the tile's next revision, as a copy would. */
export interface Removal extends TileAddress {
  revision: number;
  removedRevision: number;
}

export type TileEvent = TileStored | ({ type: "TileRemoved" } & Removal);

export interface TileHistory {
  /** Oldest first, without those that were removed. */
  copies: Copy[];
  nextRevision: number;
}

/** `entries` are all of a tile's revisions, in order. */
export function historyOf(entries: (Copy | Removal)[]): TileHistory {
  const removed = new Set(entries.flatMap((entry) => ("removedRevision" in entry ? entry.removedRevision : [])));
  const copies = entries.filter((entry): entry is Copy => "sha256" in entry && !removed.has(entry.revision));
  return { copies, nextRevision: entries.length + 1 };
}

/** The copies that pass the test, and each import that was laid over one of them and so holds its pixels. */
export function planRemoval(
  { copies, nextRevision }: TileHistory,
  isDoomed: (copy: Copy) => boolean,
): { copy: Copy; removal: Removal }[] {
  const doomed: Copy[] = [];
  for (const [index, copy] of copies.entries()) {
    const under = copy.givenSha256 ? lastImport(copies.slice(0, index)) : undefined;
    if (isDoomed(copy) || (under && doomed.includes(under))) doomed.push(copy);
  }
  return doomed.map((copy, index) => {
    const { z, x, y, revision: removedRevision } = copy;
    return { copy, removal: { z, x, y, revision: nextRevision + index, removedRevision } };
  });
}

const SHEET_TILES = 32;

/** Neighbouring tiles share an entity, and so can share a commit. */
export function sheetOf({ z, x, y }: TileAddress): string {
  return `${z}-${Math.floor(x / SHEET_TILES)}-${Math.floor(y / SHEET_TILES)}`;
}

export function copyName(address: TileAddress, revision: number): string {
  return `${nameOf(address)} ${revision}`;
}

export function copyKey(address: TileAddress, revision: number): FactKey<Copy | Removal> {
  return factKey("tile", nameOf(address), String(revision));
}

/** A sheet has no state: all that is known of its tiles is in facts. */
export const sheetAggregate: Aggregate<Record<string, never>, TileEvent> = {
  kind: "tiles",
  stateVersion: 1,
  eventTypes: { TileRemoved: true, TileStored: true },
  initialState: () => ({}),
  evolve() {},
  factsOf: ({ type: _, ...copy }) => [fact(copyKey(copy, copy.revision), copy)],
};

export function storeCopies(copies: (NewCopy | Removal)[], { nowMs, recall }: Moment): Decision<TileEvent> {
  const overtaken = copies.find((copy) => recall(copyKey(copy, copy.revision)));
  if (overtaken) return refuse("conflict", `Tile ${nameOf(overtaken)} was stored by another request meanwhile.`);
  return accept(
    ...copies.map(
      (copy): TileEvent =>
        "sha256" in copy ? { type: "TileStored", ...copy, storedAtMs: nowMs } : { type: "TileRemoved", ...copy },
    ),
  );
}

/** The calendar year, in UTC. */
export function versionAt(timeMs: number): number {
  return new Date(timeMs).getUTCFullYear();
}

function lastImport(copies: Copy[]): Copy | undefined {
  return copies.findLast(({ source }) => source === "import");
}

/**
 * Undefined if importing the image would change nothing. A partly transparent one is laid over the last import, `under`,
 * so that neighbouring orthophotos share their edge tiles.
 */
export function planImport(
  { copies, nextRevision }: TileHistory,
  image: { sha256: string; isBlank: boolean; isPartial: boolean },
): { revision: number; under?: Copy } | undefined {
  const last = lastImport(copies);
  if (image.isBlank || (last?.givenSha256 ?? last?.sha256) === image.sha256) return undefined;
  return { revision: nextRevision, under: image.isPartial ? last : undefined };
}

/** What is shown for a tile: one copy, and the download that shows through it if it is a partial import. */
export interface Tile {
  copy: Copy;
  under?: Copy;
}

/** An import comes before any download, and a later copy before an earlier. `copies` are in order. */
export function tileFrom(copies: Copy[]): Tile | undefined {
  const imported = lastImport(copies);
  const downloaded = copies.findLast(({ source }) => source !== "import");
  if (imported) return { copy: imported, under: imported.isPartial ? downloaded : undefined };
  return downloaded && { copy: downloaded };
}

export function needsDownload(copies: Copy[], nowMs: number): boolean {
  if (lastImport(copies)?.isPartial === false) return false;
  return !copies.some(({ source, storedAtMs }) => source !== "import" && versionAt(storedAtMs) >= versionAt(nowMs));
}
