import { accept, type Decision, type Refused, refuse } from "../decision.js";
import type { CatalogEvent, Plan } from "./events.js";
import { unknownRelease } from "./releases.js";
import {
  audienceOf,
  type Catalog,
  historyOf,
  liveReleases,
  NO_COUNTS,
  nameOf,
  noteOutcome,
  type Release,
  totalOf,
} from "./state.js";

export const USUAL_PLAN: Omit<Plan, "waves"> = { maxFailurePercent: 10, silenceSeconds: 3600, soakSeconds: 0 };
/** So that one command's events fit in a commit. The rest are noted the next time. */
const MAX_SILENT_AT_ONCE = 400;

/** When a device last made any request, and last reported that it is at work on an update. */
export interface Presence {
  contactMs?: number;
  workMs?: number;
}

type PlannedRelease = Release & { plan: Plan };

/** How many devices the waves so far are for. Those that ask first fill the places, so a device that is switched off takes none. */
function placesOf(catalog: Catalog, release: PlannedRelease): number {
  const percent = release.plan.waves[release.wave - 1] ?? 100;
  // Multiplied first, since 7% of 100 is a little over 7 in floating point.
  return Math.max(1, Math.ceil((percent * audienceOf(catalog, release)) / 100));
}

export function hasRoom(catalog: Catalog, release: Release): boolean {
  if (release.status === "completed") return true;
  if (!isRunning(release)) return false;
  return release.wave === release.plan.waves.length || totalOf(release.counts) < placesOf(catalog, release);
}

function isRunning(release: Release): release is PlannedRelease {
  return release.status === "running";
}

/**
 * Stops a rollout, or ends its wave. `hasSoaked` says that every device that installed it has been heard from since its
 * soak time ended, and `isLate` that the wave has had its time to fill.
 */
export function nextStep(
  catalog: Catalog,
  release: Release,
  { hasSoaked = false, isLate = false } = {},
): CatalogEvent | undefined {
  if (!isRunning(release)) return undefined;
  const { plan, wave, counts, releaseId } = release;
  const stop = (reason: string): CatalogEvent => ({ type: "RolloutStopped", ...nameOf(release), reason });
  const [places, offered] = [placesOf(catalog, release), totalOf(counts)];
  const failed = counts.failed + counts.rolled_back;
  const among = Math.max(places, offered);
  if ((failed + counts.silent) * 100 > plan.maxFailurePercent * among) {
    return stop(
      `In wave ${wave}, ${failed} failed and ${counts.silent} fell silent, of ${among}; ` +
        `the limit is ${plan.maxFailurePercent}%.`,
    );
  }
  if (counts.waiting > 0 || (offered < places && !isLate)) return undefined;
  if (counts.installed === 0) {
    // With no device that may have it yet, it waits for the first.
    if (audienceOf(catalog, release) === 0) return undefined;
    return stop(`No device has ${offered > 0 ? "installed" : "asked for"} it in wave ${wave}.`);
  }
  if (plan.soakSeconds > 0 && !hasSoaked) return undefined;
  if (wave < plan.waves.length) return { type: "WaveOpened", ...nameOf(release), wave: wave + 1 };
  // Its groups have it, and an admin says when others may.
  return release.groups ? undefined : { type: "RolloutCompleted", releaseId };
}

/** The devices that must be heard from, each with its deadline. */
function* contactDeadlines(
  { devices, plan, sinceMs }: PlannedRelease,
  { presence, timeOf }: Pick<Look, "presence" | "timeOf">,
): Generator<{ serial: string; byMs: number }> {
  const timeOrNever = (stampMs?: number): number => (stampMs === undefined ? -Infinity : timeOf(stampMs));
  for (const [serial, { outcome, atMs }] of devices) {
    const { contactMs, workMs } = presence.get(serial) ?? {};
    let fromMs: number;
    if (outcome === "waiting") fromMs = Math.max(timeOf(atMs), timeOrNever(workMs));
    else if (outcome === "installed" && plan.soakSeconds > 0) {
      fromMs = timeOf(atMs) + plan.soakSeconds * 1000;
      if (timeOrNever(contactMs) >= fromMs) continue;
    } else continue;
    yield { serial, byMs: Math.max(timeOf(sinceMs), fromMs) + plan.silenceSeconds * 1000 };
  }
}

/** The devices whose presence `passTime` needs. */
export function watchedIn(release: Release): string[] {
  if (!isRunning(release)) return [];
  return [...contactDeadlines(release, { presence: new Map(), timeOf: () => 0 })].map(({ serial }) => serial);
}

export interface Look {
  /** By a clock that stands still while the server is away. */
  nowMs: number;
  /** The time on that clock of what has this wall-clock stamp. */
  timeOf(stampMs: number): number;
  presence: Map<string, Presence>;
  /** Without it, a wave can end as soaked, but nothing is concluded from devices that are not heard. */
  judgesSilence: boolean;
}

export function passTime(catalog: Catalog, releaseId: string, look: Look): Decision<CatalogEvent> {
  const release = catalog.releases.get(releaseId);
  if (!release || !isRunning(release)) return accept();
  const hasPassed = (timeMs: number): boolean => look.judgesSilence && look.nowMs >= timeMs;
  const isLate = hasPassed(look.timeOf(release.sinceMs) + release.plan.silenceSeconds * 1000);
  const due = [...contactDeadlines(release, look)];
  const silent = due.filter(({ byMs }) => hasPassed(byMs)).map(({ serial }) => serial);
  if (silent.length > 0) return accept(...noteOutcome(release, silent.slice(0, MAX_SILENT_AT_ONCE), "silent"));
  const step = nextStep(catalog, release, { hasSoaked: due.length === 0, isLate });
  return step ? accept(step) : accept();
}

export function pause(catalog: Catalog, releaseId: string, reason?: string): Decision<CatalogEvent> {
  const release = findSteerable(catalog, releaseId);
  if ("refusal" in release) return release;
  if (release.status === "paused" || release.status === "stopped") return accept();
  return accept({ type: "RolloutPaused", ...nameOf(release), reason });
}

/** Devices that failed try again, and the places of silent ones go to others. */
export function resume(catalog: Catalog, releaseId: string, maxFailurePercent?: number): Decision<CatalogEvent> {
  const release = findSteerable(catalog, releaseId);
  if ("refusal" in release) return release;
  if (!release.plan && maxFailurePercent !== undefined)
    return refuse("invalid", `max_failure_percent has no meaning for ${releaseId}, which does not go in waves.`);
  return tryAgain(release, maxFailurePercent);
}

/** Like `resume`, but it opens no rollout that is held up, and also works for the release under an unfinished one. */
export function retry(catalog: Catalog, releaseId: string): Decision<CatalogEvent> {
  const found = catalog.releases.get(releaseId);
  const [top, under] = found ? liveReleases(catalog, historyOf(catalog, found)) : [];
  const release = found && found === under && top?.status !== "completed" ? found : findSteerable(catalog, releaseId);
  if ("refusal" in release) return release;
  return refuseIfHeld(release) ?? tryAgain(release);
}

/** Lets more groups have a release that was published to some, or with none given, every device. */
export function promote(catalog: Catalog, releaseId: string, more?: string[]): Decision<CatalogEvent> {
  const release = findSteerable(catalog, releaseId);
  if ("refusal" in release) return release;
  const groups = more && [...new Set([...(release.groups ?? []), ...more])];
  if (!release.groups || groups?.length === release.groups.length) return accept();
  return refuseIfHeld(release) ?? accept({ type: "ReleasePromoted", ...nameOf(release), groups });
}

function refuseIfHeld({ status, releaseId }: Release): Refused | undefined {
  return status === "paused" || status === "stopped"
    ? refuse("conflict", `${releaseId} is ${status}. Resume it first.`)
    : undefined;
}

function tryAgain(release: Release, maxFailurePercent?: number): Decision<CatalogEvent> {
  const counts = { ...NO_COUNTS };
  for (const { outcome } of release.devices.values())
    if (outcome !== "silent") counts[outcome === "installed" ? "installed" : "waiting"] += 1;
  const status = release.plan && release.status !== "completed" ? "running" : "completed";
  const hasFailures = release.counts.failed + release.counts.rolled_back + release.counts.silent > 0;
  const isAsAsked = (maxFailurePercent ?? release.plan?.maxFailurePercent) === release.plan?.maxFailurePercent;
  if (release.status === status && !hasFailures && isAsAsked) return accept();
  return accept({ type: "RolloutResumed", ...nameOf(release), status, maxFailurePercent, counts });
}

function findSteerable(catalog: Catalog, releaseId: string): Release | Refused {
  const release = catalog.releases.get(releaseId);
  if (!release) return unknownRelease(releaseId);
  if (release.status === "withdrawn" || release.status === "superseded")
    return refuse("conflict", `${releaseId} is ${release.status}. Reissue it to offer its version again.`);
  const [top] = liveReleases(catalog, historyOf(catalog, release));
  return top === release ? release : refuse("conflict", `${top?.releaseId} has taken the place of ${releaseId}.`);
}
