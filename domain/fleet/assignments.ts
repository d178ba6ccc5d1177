// What an admin says of one device: the groups that it is in, and the versions that it must keep.
import { accept, type Decision, refuse } from "../decision.js";
import { MAX_RESOURCES } from "./device.js";
import type { CatalogEvent, Platform } from "./events.js";
import { lastCounterOf, renumber } from "./releases.js";
import { type Catalog, liveReleases, newestFirst, noteOutcome, type Pin, pinOf, type Release } from "./state.js";

export type AssignmentEvent = CatalogEvent & {
  type: "DeviceGrouped" | "DevicePinned" | "DeviceUnpinned" | "PinFailed";
};

export function evolveAssignment({ groups, pins }: Catalog, event: AssignmentEvent): void {
  const { serial } = event;
  if (event.type === "DeviceGrouped") {
    if (event.groups.length > 0) groups.set(serial, event.groups);
    else groups.delete(serial);
    return;
  }
  const own = pins.get(serial) ?? new Map<string, Pin>();
  const before = own.get(event.resourceName);
  if (event.type === "DevicePinned") own.set(event.resourceName, { version: event.version });
  if (event.type === "DeviceUnpinned") own.delete(event.resourceName);
  if (event.type === "PinFailed" && before) before.hasFailed = true;
  if (own.size > 0) pins.set(serial, own);
  else pins.delete(serial);
}

/** The newest release of a version, unless that was withdrawn. */
export function releaseOfVersion(catalog: Catalog, history: string[], version: string): Release | undefined {
  return [...newestFirst(catalog, history)].find((one) => one.version === version && one.status !== "withdrawn");
}

/** No rollout waits any longer for a device that is no longer to have its release. */
function giveUpPlaces(catalog: Catalog, serial: string, isLost: (release: Release) => boolean): CatalogEvent[] {
  return [...catalog.channels.values()]
    .flatMap((history) => liveReleases(catalog, history))
    .filter((release) => release.devices.get(serial)?.outcome !== "installed" && isLost(release))
    .flatMap((release) => noteOutcome(release, [serial]));
}

export function setGroups(catalog: Catalog, serial: string, wanted: string[]): Decision<CatalogEvent> {
  const groups = [...new Set(wanted)].sort();
  if (groups.join() === (catalog.groups.get(serial) ?? []).join()) return accept();
  const isLost = (release: Release): boolean => release.groups?.some((group) => groups.includes(group)) === false;
  return accept(...giveUpPlaces(catalog, serial, isLost), { type: "DeviceGrouped", serial, groups });
}

function platformOf({ members }: Catalog, serial: string): Partial<Platform> {
  const [devStage, architecture] = members.get(serial)?.split("/") ?? [];
  return { devStage, architecture };
}

/** Versions, by resource. */
export function pinsOf({ pins }: Catalog, serial: string, except?: string): Record<string, string> {
  const others = [...(pins.get(serial) ?? [])].filter(([name]) => name !== except);
  return Object.fromEntries(others.map(([name, { version }]) => [name, version]));
}

/**
 * A device refuses a counter below the last that it installed. So the pinned release gets a new one, for a device that
 * must go back to it, and those on offer get higher ones still, for when the pin is lifted.
 */
function renumberFor(catalog: Catalog, history: string[], version: string): CatalogEvent[] {
  const [pinned, live] = [releaseOfVersion(catalog, history, version), liveReleases(catalog, history)];
  if (!pinned || (pinned === live[0] && pinned.counter === lastCounterOf(catalog, history))) return [];
  return renumber(catalog, history, live.includes(pinned) ? live.toReversed() : [pinned, ...live.toReversed()]);
}

/** A pin gives a release with no place in its rollout, so once it is lifted the device may be offered the one under that. */
function renumberAfter(catalog: Catalog, history: string[], version: string): CatalogEvent[] {
  const [top, under] = liveReleases(catalog, history);
  return under && top?.version === version && top.status !== "completed"
    ? renumber(catalog, history, [under, top])
    : [];
}

/** Those of a resource that the device can be offered: all of them, until it has said what its platform is. */
function historiesFor({ members, channels }: Catalog, serial: string, resourceName: string): string[][] {
  const prefix = members.get(serial) ?? "";
  return [...channels].flatMap(([key, history]) =>
    key.startsWith(prefix) && key.endsWith(`/${resourceName}`) ? [history] : [],
  );
}

export interface Pinning {
  serial: string;
  resourceName: string;
  version: string;
  /** What the device last said that it runs. */
  running?: string;
}

/** Pinning it again lets it try a version that it has rolled back. */
export function pin(catalog: Catalog, { serial, resourceName, version, running }: Pinning): Decision<CatalogEvent> {
  const before = pinOf(catalog, serial, resourceName);
  if (before?.version === version && !before.hasFailed) return accept();
  const pins = { ...pinsOf(catalog, serial, resourceName), [resourceName]: version };
  if (Object.keys(pins).length > MAX_RESOURCES)
    return refuse("conflict", `A device can have ${MAX_RESOURCES} pins at most.`);
  const histories = historiesFor(catalog, serial, resourceName);
  if (version !== running && !histories.some((history) => releaseOfVersion(catalog, history, version)))
    return refuse(
      "conflict",
      `${serial} does not run ${resourceName} ${version}, and no release of that is there for it.`,
    );
  return accept<CatalogEvent>(
    ...giveUpPlaces(catalog, serial, (release) => release.resourceName === resourceName),
    ...histories.flatMap((history) => renumberFor(catalog, history, version)),
    { type: "DevicePinned", serial, resourceName, version, pins, ...platformOf(catalog, serial) },
  );
}

export function unpin(catalog: Catalog, serial: string, resourceName: string): Decision<CatalogEvent> {
  const version = pinOf(catalog, serial, resourceName)?.version;
  if (version === undefined) return accept();
  const pins = pinsOf(catalog, serial, resourceName);
  return accept<CatalogEvent>(
    ...historiesFor(catalog, serial, resourceName).flatMap((history) => renumberAfter(catalog, history, version)),
    { type: "DeviceUnpinned", serial, resourceName, version, pins, ...platformOf(catalog, serial) },
  );
}
