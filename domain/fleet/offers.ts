import { accept, type Decision } from "../decision.js";
import { releaseOfVersion } from "./assignments.js";
import type { Inventory, StepTaken } from "./device.js";
import type { CatalogEvent, Outcome, Platform } from "./events.js";
import { hasRoom } from "./rollouts.js";
import {
  type Catalog,
  historyOf,
  isInAudience,
  isLive,
  liveReleases,
  newestFirst,
  noteOutcome,
  pinOf,
  platformKeyOf,
  type Release,
} from "./state.js";
import { MODEL_RESOURCE, type Step } from "./wire.js";

/** Where `--demo` publishes. No real device has this architecture. */
export const DEMO_PLATFORM: Platform = { devStage: "demo", architecture: "simulated" };

const OUTCOMES: Partial<Record<Step, Outcome>> = {
  installed: "installed",
  failed: "failed",
  refused: "failed",
  rolled_back: "rolled_back",
};

function* channelsOf({ channels }: Catalog, platform: Platform): Generator<[resourceName: string, history: string[]]> {
  const prefix = platformKeyOf(platform);
  for (const [key, history] of channels) if (key.startsWith(prefix)) yield [key.slice(prefix.length), history];
}

function versionOf({ versions }: Inventory, resourceName: string): string | undefined {
  return Object.hasOwn(versions, resourceName) ? versions[resourceName] : undefined;
}

function offerIn(
  catalog: Catalog,
  history: string[],
  running: string | undefined,
  mayHave: (release: Release) => boolean,
  serial?: string,
): Release | undefined {
  for (const release of newestFirst(catalog, history)) {
    if (release.version === running) return undefined;
    if (isLive(release) && mayHave(release)) return release;
    if (serial && release.holders?.has(serial)) return undefined;
    // Without its holders, it is not known who would refuse an earlier one.
    if (release.status === "completed" || (isLive(release) && !release.holders)) return undefined;
  }
  return undefined;
}

function holdsPlace({ devices, holders, status }: Release, serial: string): boolean {
  const outcome = devices.get(serial)?.outcome;
  if (outcome === "rolled_back") return false;
  // One that installed it and lost it would refuse the lower counter of any other.
  return holders?.has(serial) || (outcome !== undefined && (status === "running" || status === "completed"));
}

/** What a device is to install, once `checkIn` has given it its places. With no serial, the completed rollouts. */
export function offersTo(catalog: Catalog, inventory: Inventory, serial?: string): Release[] {
  const mayHave = (release: Release): boolean =>
    serial ? holdsPlace(release, serial) : release.status === "completed";
  return [...channelsOf(catalog, inventory)].flatMap(([name, history]) => {
    const [running, pin] = [versionOf(inventory, name), serial && pinOf(catalog, serial, name)];
    if (!pin) return offerIn(catalog, history, running, mayHave, serial) ?? [];
    return (pin.version !== running && !pin.hasFailed && releaseOfVersion(catalog, history, pin.version)) || [];
  });
}

/** Counts a device among its platform's, and gives it a place in each release that it needs and that has one. */
export function checkIn(catalog: Catalog, serial: string, inventory: Inventory): Decision<CatalogEvent> {
  const { devStage, architecture } = inventory;
  const events: CatalogEvent[] = [];
  if (catalog.members.get(serial) !== platformKeyOf(inventory))
    events.push(...releasePlaces(catalog, serial), { type: "DeviceJoined", serial, devStage, architecture });
  const mayHave = (release: Release): boolean =>
    holdsPlace(release, serial) ||
    (!release.devices.has(serial) && isInAudience(catalog, release, serial) && hasRoom(catalog, release));
  for (const [name, history] of channelsOf(catalog, inventory)) {
    if (pinOf(catalog, serial, name)) continue;
    const running = versionOf(inventory, name);
    const offer = offerIn(catalog, history, running, mayHave, serial);
    if (offer && !offer.devices.has(serial)) events.push(...noteOutcome(offer, [serial], "waiting"));
    // Its report may have been lost.
    const arrived = liveReleases(catalog, history).find(({ version }) => version === running);
    const outcome = arrived?.devices.get(serial)?.outcome;
    if (arrived && (outcome === "waiting" || outcome === "silent"))
      events.push(...noteOutcome(arrived, [serial], "installed"));
  }
  return accept(...events);
}

/** A report counts towards a rollout only if the device was offered that release. */
export function noteStep(catalog: Catalog, serial: string, taken: StepTaken): Decision<CatalogEvent> {
  const { resourceName, version, step } = taken;
  const pin = pinOf(catalog, serial, resourceName);
  if (pin?.version === version && step === "rolled_back" && !pin.hasFailed)
    return accept({ type: "PinFailed", serial, resourceName });
  const release = liveReleases(catalog, historyOf(catalog, taken)).find(
    (one) => one.version === version && one.devices.has(serial),
  );
  if (!release) return accept();
  const before = release.devices.get(serial)?.outcome;
  const outcome = OUTCOMES[step] ?? (before === "silent" ? "waiting" : before);
  return accept(...noteOutcome(release, [serial], outcome));
}

/** For a device that is disabled: no rollout waits for it. */
export function leave(catalog: Catalog, serial: string): Decision<CatalogEvent> {
  if (!catalog.members.has(serial)) return accept();
  return accept<CatalogEvent>(...releasePlaces(catalog, serial), { type: "DeviceLeft", serial });
}

function releasePlaces(catalog: Catalog, serial: string): CatalogEvent[] {
  return [...catalog.channels.values()].flatMap((history) => {
    const [top] = liveReleases(catalog, history);
    return top && top.status !== "completed" ? noteOutcome(top, [serial]) : [];
  });
}

/**
 * The models for the server's own detector, the best first: the last published of those that are fully rolled out, and
 * those before it on its platform. With no stage given, a production stage comes before any other, and the demo's after all.
 */
export function modelsFor(catalog: Catalog, { devStage, architecture }: Partial<Platform>, most: number): Release[] {
  const rankOf = (one: Release): number =>
    /^(prod|production|main)$/i.test(one.devStage) ? 2 : platformKeyOf(one) === platformKeyOf(DEMO_PLATFORM) ? 0 : 1;
  const completedIn = (history: string[], count: number): Release[] =>
    liveReleases(catalog, history, ({ status }) => status === "completed", count);
  const [best] = [...catalog.channels]
    .filter(([key]) => key.endsWith(`/${MODEL_RESOURCE}`))
    .flatMap(([, history]) => completedIn(history, 1))
    .filter(
      (one) => one.devStage === (devStage ?? one.devStage) && one.architecture === (architecture ?? one.architecture),
    )
    .sort((one, other) => rankOf(other) - rankOf(one) || other.number - one.number);
  return best ? completedIn(historyOf(catalog, best), most) : [];
}
