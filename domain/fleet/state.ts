import { tagOf } from "../names.js";
import type { CatalogEvent, Channel, Counts, Named, Outcome, Platform, Published, Status, Version } from "./events.js";

export interface Release extends Published {
  /** Counts up in order of publishing. */
  number: number;
  status: Status;
  wave: number;
  /** When the wave opened or the rollout was resumed. No device is overdue from before then. */
  sinceMs: number;
  /** The devices that were offered it. Kept only while it can be offered. */
  devices: Map<string, { outcome: Outcome; atMs: number }>;
  /** The devices that have ever installed it. Undefined once that is no longer known. */
  holders?: Set<string>;
  counts: Counts;
  /** Until it is promoted to all, only the devices in one of these groups may have it. */
  groups?: string[];
}

export interface Pin {
  version: string;
  /** The device tried it and rolled it back, so it is not offered again. */
  hasFailed?: true;
}

export interface Catalog {
  releases: Map<string, Release>;
  /** The ids of each channel's releases, oldest first. */
  channels: Map<string, string[]>;
  /** A release's id, by its object's key and by its URL. */
  objects: Map<string, string>;
  running: Set<string>;
  /** The platform that each enabled device last asked as. */
  members: Map<string, string>;
  populations: Map<string, number>;
  /** By serial, for the devices that are in any. */
  groups: Map<string, string[]>;
  /** By serial, and then by resource. */
  pins: Map<string, Map<string, Pin>>;
  /** The number in the newest release's id. */
  lastIdNumber: number;
  /** Counters up to this one may have been given out before a restore. */
  lastLostCounter: number;
}

export const NO_COUNTS: Counts = { waiting: 0, installed: 0, failed: 0, rolled_back: 0, silent: 0 };

export function platformKeyOf({ devStage, architecture }: Platform): string {
  return `${devStage}/${architecture}/`;
}

export function channelKeyOf(channel: Channel): string {
  return platformKeyOf(channel) + channel.resourceName;
}

export function objectNameOf({ resourceName, architecture, version }: Version): string {
  return `${resourceName}-${architecture}-${tagOf(version)}.enc`;
}

export function objectKeyOf(version: Version): string {
  return `${version.devStage}/${objectNameOf(version)}`;
}

export function nameOf({ releaseId, resourceName, devStage, architecture, version }: Named): Named {
  return { releaseId, resourceName, devStage, architecture, version };
}

export function historyOf({ channels }: Catalog, channel: Channel): string[] {
  return channels.get(channelKeyOf(channel)) ?? [];
}

export function* newestFirst({ releases }: Catalog, history: string[]): Generator<Release> {
  for (let index = history.length - 1; index >= 0; index--) yield releases.get(history[index] as string) as Release;
}

export function isLive({ status }: Release): boolean {
  return status !== "withdrawn" && status !== "superseded";
}

/**
 * The newest release of a channel that still stands, and the one under it, for the devices that may not have the first.
 * Only the first can be unfinished, so no third is ever offered.
 */
export function liveReleases(catalog: Catalog, history: string[], matches = isLive, most = 2): Release[] {
  const live: Release[] = [];
  for (const release of newestFirst(catalog, history)) if (matches(release) && live.push(release) === most) break;
  return live;
}

export function pinOf({ pins }: Catalog, serial: string, resourceName: string): Pin | undefined {
  return pins.get(serial)?.get(resourceName);
}

/** Whether a device of its platform counts for the release's rollout. */
export function isInAudience(catalog: Catalog, { groups, resourceName }: Release, serial: string): boolean {
  const isInGroup = !groups || catalog.groups.get(serial)?.some((group) => groups.includes(group)) === true;
  return isInGroup && !pinOf(catalog, serial, resourceName);
}

/** How many devices count for the release's rollout. */
export function audienceOf(catalog: Catalog, release: Release): number {
  const platform = platformKeyOf(release);
  const count = (serials: Iterable<string>, counts: boolean): number =>
    [...serials].filter(
      (one) => catalog.members.get(one) === platform && isInAudience(catalog, release, one) === counts,
    ).length;
  return release.groups
    ? count(catalog.groups.keys(), true)
    : (catalog.populations.get(platform) ?? 0) - count(catalog.pins.keys(), false);
}

export function totalOf(counts: Counts): number {
  return Object.values(counts).reduce((sum, count) => sum + count);
}

/** Moves devices to an outcome, or, without one, out of the count. */
export function noteOutcome(release: Release, serials: string[], outcome?: Outcome): CatalogEvent[] {
  const counts = { ...release.counts };
  return serials.flatMap((serial): CatalogEvent[] => {
    const before = release.devices.get(serial)?.outcome;
    if (before === outcome) return [];
    if (before) counts[before] -= 1;
    if (outcome) counts[outcome] += 1;
    return [{ type: "OutcomeNoted", releaseId: release.releaseId, serial, outcome, counts: { ...counts } }];
  });
}
