import { accept, type Decision, type Refused, refuse } from "../decision.js";
import type { Artifact, CatalogEvent, Plan, Published, Version } from "./events.js";
import {
  type Catalog,
  historyOf,
  isLive,
  liveReleases,
  nameOf,
  newestFirst,
  objectKeyOf,
  objectNameOf,
  type Release,
} from "./state.js";

const MAX_RELEASES = 100_000;
const MAX_OBJECT_NAME = 200;
/** Seconds since then fit in the read model's 32 bits until 2088. */
const COUNTER_EPOCH_MS = Date.UTC(2020, 0, 1);

/** Without one, a release goes to all at once. With `groups` it goes only to those, until it is promoted. */
export type Rollout = Plan & { groups?: string[] };

export interface Publication extends Version {
  artifact: Artifact;
  plan?: Rollout;
}

export function unknownRelease(releaseId: string): Refused {
  return refuse("not_found", `There is no release ${releaseId}.`);
}

/** Why a version cannot be published, if it cannot. Such a reason never goes away. */
export function obstacleTo({ releases, objects }: Catalog, wanted: Version, cdnUrl?: string): Refused | undefined {
  const { length } = objectNameOf(wanted);
  if (length > MAX_OBJECT_NAME) {
    const parts = "resource_name, architecture and version";
    return refuse("invalid", `${parts} make a file name of ${length} characters; the most is ${MAX_OBJECT_NAME}.`);
  }
  const place = [objectKeyOf(wanted), cdnUrl].find((one) => one && objects.has(one));
  const holder = place && releases.get(objects.get(place) ?? "");
  if (!holder) return undefined;
  const isSame = objectKeyOf(holder) === objectKeyOf(wanted) && holder.resourceName === wanted.resourceName;
  return refuse(
    "conflict",
    isSame && holder.version === wanted.version
      ? `${titleOf(holder)} is already published, and a version cannot be changed. Choose another.`
      : `${place} already holds ${titleOf(holder)}. Choose another version.`,
  );
}

/** An artifact with no URL must have been uploaded. `storedBytes` is the size of the blob with its hash, if there is one. */
export function checkUpload(sizeBytes: number, storedBytes: number | undefined): Refused | undefined {
  if (storedBytes === sizeBytes) return undefined;
  if (storedBytes === undefined)
    return refuse("invalid", "cdn_url is missing, and nothing with this sha256 was sent to POST /artifacts.");
  return refuse("invalid", `size_bytes is ${sizeBytes}, but the object with this sha256 has ${storedBytes}.`);
}

function titleOf({ resourceName, version, devStage, architecture }: Version): string {
  return `${resourceName} ${version} for ${devStage} on ${architecture}`;
}

export function publish(catalog: Catalog, publication: Publication): Decision<CatalogEvent> {
  return obstacleTo(catalog, publication, publication.artifact.cdnUrl) ?? release(catalog, publication);
}

/** Rolls back: the same version and object become the newest release. */
export function reissue(catalog: Catalog, releaseId: string, plan?: Rollout): Decision<CatalogEvent> {
  const earlier = catalog.releases.get(releaseId);
  if (!earlier) return unknownRelease(releaseId);
  return release(catalog, { ...nameOf(earlier), artifact: earlier.artifact, plan, reissueOf: releaseId });
}

/** A new release ends the rollout before it. That one stays on offer only if it had already been opened to all. */
function release(catalog: Catalog, publication: Publication & Pick<Published, "reissueOf">): Decision<CatalogEvent> {
  if (catalog.releases.size >= MAX_RELEASES)
    return refuse("conflict", `There are ${MAX_RELEASES} releases, which is the most.`);
  const history = historyOf(catalog, publication);
  const [top, under] = liveReleases(catalog, history);
  const events: CatalogEvent[] = [];
  let counter = lastCounterOf(catalog, history);
  if (top?.status === "running" && !top.groups && top.wave === top.plan?.waves.length) {
    events.push({ type: "RolloutCompleted", releaseId: top.releaseId });
  } else if (top && top.status !== "completed") {
    events.push({ type: "RolloutSuperseded", releaseId: top.releaseId });
    if (under) events.push({ type: "ReleaseRenumbered", releaseId: under.releaseId, counter: ++counter });
  }
  const releaseId = `rel-${catalog.lastIdNumber + 1}`;
  const { groups, ...plan } = publication.plan ?? {};
  events.push({
    type: "ReleasePublished",
    ...publication,
    plan: publication.plan && (plan as Plan),
    releaseId,
    counter: counter + 1,
  });
  return groups ? accept(...events, { type: "ReleaseStaged", releaseId, groups }) : accept(...events);
}

/**
 * Withdraws every release of that version. A device that installed it refuses any lower counter, so what is offered in
 * its place gets a higher one.
 */
export function withdraw(catalog: Catalog, releaseId: string, reason?: string): Decision<CatalogEvent> {
  const named = catalog.releases.get(releaseId);
  if (!named) return unknownRelease(releaseId);
  if (named.status === "withdrawn") return accept();
  const history = historyOf(catalog, named);
  const gone = [...newestFirst(catalog, history)].filter(
    ({ version, status }) => version === named.version && status !== "withdrawn",
  );
  const left = liveReleases(catalog, history, (one) => isLive(one) && one.version !== named.version).reverse();
  const isUncovered = (one: Release): boolean => gone.some(({ counter }) => counter > one.counter);
  return accept<CatalogEvent>(
    ...gone.map((one) => ({ type: "ReleaseWithdrawn", ...nameOf(one), reason }) as const),
    ...renumber(catalog, history, left.some(isUncovered) ? left : []),
  );
}

/** Gives these releases counters above all others of their channel, in this order. */
export function renumber(catalog: Catalog, history: string[], rising: Release[]): CatalogEvent[] {
  const last = lastCounterOf(catalog, history);
  return rising.map(({ releaseId }, index) => ({ type: "ReleaseRenumbered", releaseId, counter: last + 1 + index }));
}

export function lastCounterOf(catalog: Catalog, history: string[]): number {
  return [...newestFirst(catalog, history)].reduce(
    (most, { counter }) => Math.max(most, counter),
    catalog.lastLostCounter,
  );
}

/**
 * Devices may have installed releases that a restored log does not know, and refuse any that is not above those. The
 * clock says where to go on, since nothing else differs when one backup is restored twice. Releases keep the counters
 * that they have, or such a device would go back to them.
 */
export function skipLostNumbers({ releases, lastIdNumber }: Catalog, nowMs: number): Decision<CatalogEvent> {
  const highest = [...releases.values()].reduce((most, { counter }) => Math.max(most, counter), lastIdNumber);
  const seconds = Math.floor((nowMs - COUNTER_EPOCH_MS) / 1000);
  return accept({ type: "ReleaseNumbersSkipped", lastNumber: Math.max(seconds, highest) });
}
