import type { Aggregate, Stamp } from "../aggregate.js";
import { evolveAssignment } from "./assignments.js";
import type { CatalogEvent } from "./events.js";
import { nextStep } from "./rollouts.js";
import {
  type Catalog,
  channelKeyOf,
  liveReleases,
  NO_COUNTS,
  objectKeyOf,
  platformKeyOf,
  type Release,
} from "./state.js";

/** All releases are one entity, which is what keeps counters rising and stored objects apart. */
export const CATALOG_ID = "all";

export const catalogAggregate: Aggregate<Catalog, CatalogEvent> = {
  kind: "releases",
  stateVersion: 3,
  eventTypes: {
    DeviceGrouped: true,
    DeviceJoined: true,
    DeviceLeft: true,
    DevicePinned: true,
    DeviceUnpinned: true,
    OutcomeNoted: true,
    PinFailed: true,
    ReleaseNumbersSkipped: true,
    ReleasePromoted: true,
    ReleasePublished: true,
    ReleaseRenumbered: true,
    ReleaseStaged: true,
    ReleaseWithdrawn: true,
    RolloutCompleted: true,
    RolloutPaused: true,
    RolloutResumed: true,
    RolloutStopped: true,
    RolloutSuperseded: true,
    WaveOpened: true,
  },
  initialState: () => ({
    releases: new Map(),
    channels: new Map(),
    objects: new Map(),
    running: new Set(),
    members: new Map(),
    populations: new Map(),
    groups: new Map(),
    pins: new Map(),
    lastIdNumber: 0,
    lastLostCounter: 0,
  }),
  evolve(catalog, event, stamp) {
    if (event.type === "DeviceJoined") return moveDevice(catalog, event.serial, platformKeyOf(event));
    if (event.type === "DeviceLeft") return moveDevice(catalog, event.serial);
    if (event.type === "ReleaseNumbersSkipped") {
      catalog.lastIdNumber = event.lastNumber;
      catalog.lastLostCounter = event.lastNumber;
      return;
    }
    if (!("releaseId" in event)) return evolveAssignment(catalog, event);
    if (event.type === "ReleasePublished") addRelease(catalog, event, stamp);
    const release = catalog.releases.get(event.releaseId);
    if (!release) return;
    evolveRelease(release, event, stamp.timeMs);
    if (release.status === "running") catalog.running.add(release.releaseId);
    else catalog.running.delete(release.releaseId);
  },
  followUp(catalog) {
    for (const releaseId of catalog.running) {
      const event = nextStep(catalog, catalog.releases.get(releaseId) as Release);
      if (event) return event;
    }
    return undefined;
  },
};

function moveDevice({ members, populations }: Catalog, serial: string, to?: string): void {
  const from = members.get(serial);
  if (from) populations.set(from, (populations.get(from) ?? 0) - 1);
  if (from && populations.get(from) === 0) populations.delete(from);
  if (to) populations.set(to, (populations.get(to) ?? 0) + 1);
  if (to) members.set(serial, to);
  else members.delete(serial);
}

function addRelease(catalog: Catalog, event: CatalogEvent & { type: "ReleasePublished" }, { timeMs }: Stamp): void {
  const { type: _, ...published } = event;
  const { releaseId, plan, artifact } = published;
  const history = catalog.channels.get(channelKeyOf(event)) ?? [];
  // With the new one above it, the lower of the two is offered to nobody.
  const [, displaced] = liveReleases(catalog, history);
  if (displaced) forgetDevices(displaced);
  history.push(releaseId);
  catalog.lastIdNumber += 1;
  catalog.channels.set(channelKeyOf(event), history);
  catalog.releases.set(releaseId, {
    ...published,
    number: catalog.releases.size + 1,
    status: plan ? "running" : "completed",
    wave: 1,
    sinceMs: timeMs,
    devices: new Map(),
    holders: new Set(),
    counts: NO_COUNTS,
  });
  catalog.objects.set(objectKeyOf(event), releaseId);
  if (artifact.cdnUrl) catalog.objects.set(artifact.cdnUrl, releaseId);
}

function forgetDevices(release: Release): void {
  release.devices.clear();
  release.holders = undefined;
}

function evolveRelease(release: Release, event: CatalogEvent, timeMs: number): void {
  switch (event.type) {
    case "ReleaseRenumbered":
      release.counter = event.counter;
      break;
    case "ReleaseStaged":
      release.groups = event.groups;
      break;
    case "ReleasePromoted":
      Object.assign(release, { groups: event.groups, wave: 1, sinceMs: timeMs });
      break;
    case "WaveOpened":
      release.wave = event.wave;
      release.sinceMs = timeMs;
      break;
    case "RolloutPaused":
      release.status = "paused";
      break;
    case "RolloutStopped":
      release.status = "stopped";
      break;
    case "RolloutCompleted":
      release.status = "completed";
      break;
    case "RolloutSuperseded":
    case "ReleaseWithdrawn":
      release.status = event.type === "ReleaseWithdrawn" ? "withdrawn" : "superseded";
      forgetDevices(release);
      break;
    case "RolloutResumed":
      resume(release, event, timeMs);
      break;
    case "OutcomeNoted":
      release.counts = event.counts;
      if (event.outcome === "installed") release.holders?.add(event.serial);
      if (event.outcome) release.devices.set(event.serial, { outcome: event.outcome, atMs: timeMs });
      else release.devices.delete(event.serial);
      break;
  }
}

function resume(release: Release, event: CatalogEvent & { type: "RolloutResumed" }, timeMs: number): void {
  const { status, counts, maxFailurePercent } = event;
  Object.assign(release, { status, counts, sinceMs: timeMs });
  if (release.plan && maxFailurePercent !== undefined) release.plan = { ...release.plan, maxFailurePercent };
  for (const [serial, { outcome }] of release.devices) {
    if (outcome === "silent") release.devices.delete(serial);
    else if (outcome !== "installed") release.devices.set(serial, { outcome: "waiting", atMs: timeMs });
  }
}
