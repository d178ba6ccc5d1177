import { mkdir, mkdtemp, rm } from "node:fs/promises";
import { join } from "node:path";
import type { AVAILABILITIES } from "#domain/detection/availability.js";
import { cannotLoad } from "#domain/fleet/wire.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { storable } from "#infra/input/text.js";
import { messageOf } from "#infra/process/errors.js";
import { type Backoff, backoffMs } from "#infra/process/retry.js";
import { createTaskGroup, repeat, type Worker } from "#infra/process/worker.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { NewestModels } from "../../fleet/area.js";
import { Runner } from "../inference/runner.js";
import type { ModelSettings } from "../settings.js";
import type { Stage } from "./engine-cache.js";
import { loadModel } from "./loading.js";
import { type Candidate, localCandidates, publishedCandidates } from "./sources.js";

const LOOK_EVERY_MS = 1000;
/** A file that changed this lately may still be being written. */
const SETTLE_MS = 500;
/** A failure may have had a transient cause, such as a full disk. */
const BACKOFF: Backoff = { firstMs: 15_000 };

export interface Availability {
  aiAvailability: (typeof AVAILABILITIES)[number];
  /** The name of the model in service. */
  aiModel?: string;
  /** Why it is `Warning` or `Error`. The route that shows it is public. */
  errorMessage?: string;
}

export interface KeeperOptions {
  settings: ModelSettings;
  /** Of this process alone. */
  folder: string;
  newestModels: NewestModels;
  log: Pick<EventLog, "position" | "passed">;
  logger: Logger;
  onLoad(outcome: "loaded" | "failed"): void;
}

export interface ModelKeeper extends Worker {
  runner: Runner;
  /** Settles once the first look for a model is over, with its loading. */
  firstLook: Promise<void>;
  availability(): Availability;
}

/** The model has not been tried, so a device must not take this for a fault of its release. */
class NotFetched extends Error {}

/** For a file system's error. Any other, such as a wrong JSON file beside the model, is the model's own. */
function throwNotFetched(cause: unknown): never {
  if (!(cause as NodeJS.ErrnoException).syscall) throw cause;
  throw new NotFetched(messageOf(cause), { cause });
}

/** For a route that anybody can read: of a path only the last part is left. */
export function withoutPaths(text: string, ...known: string[]): string {
  const cut = known.reduce((rest, folder) => rest.replaceAll(folder, "/"), text);
  return storable(
    cut.replace(/(?<![\w\]])(?:[A-Za-z]:)?[/\\](?:[^\s/\\'"]*[/\\])*/g, "").replace(/\s+/g, " "),
    600,
  ).trim();
}

/** Keeps the newest model that works in service. */
export function keepModel({ settings, folder, newestModels, log, logger, onLoad }: KeeperOptions): ModelKeeper {
  const runner = new Runner();
  const copies = join(folder, "models");
  const failures = new Map<string, { message: string; count: number; retryAtMs: number }>();
  const retiring = createTaskGroup();
  let servingSignature: string | undefined;
  let stage: Stage | undefined;
  let trouble: string | undefined;
  let isFirstLook = true;

  async function putInService(candidate: Candidate, signal: AbortSignal): Promise<void> {
    const { name, signature, changedAtMs } = candidate;
    const onStage = (next: Stage | undefined): void => {
      stage = next ?? (runner.serving ? undefined : "Converting");
    };
    onStage(changedAtMs === undefined ? "Downloading" : undefined);
    await mkdir(copies, { recursive: true }).catch(throwNotFetched);
    const copy = await mkdtemp(join(copies, "copy-")).catch(throwNotFetched);
    const release = (): Promise<void> => rm(copy, { recursive: true, force: true });
    try {
      const file = await candidate.copyTo(copy, signal).catch((cause: unknown) => {
        // The cause may quote a signed address.
        if (changedAtMs === undefined) throw new NotFetched("It could not be fetched; the log says why.", { cause });
        return throwNotFetched(cause);
      });
      onStage(undefined);
      const options = { settings, engineFolder: join(folder, "engines"), logger, signal, onStage };
      const loaded = await loadModel(name, file, options);
      retiring.add(runner.swap({ ...loaded, release }).catch(() => {}));
      servingSignature = signature;
    } catch (error) {
      await release();
      throw error;
    }
  }

  /** Says why the model cannot be used, if it cannot. */
  async function attempt(candidate: Candidate, signal: AbortSignal): Promise<string | undefined> {
    const { name, signature } = candidate;
    const earlier = failures.get(signature);
    if (earlier && performance.now() < earlier.retryAtMs) return earlier.message;
    try {
      await putInService(candidate, signal);
      onLoad("loaded");
      return undefined;
    } catch (error) {
      signal.throwIfAborted();
      logger.error({ err: error, model: name }, "A model cannot be loaded");
      onLoad("failed");
      const place = settings.model?.replace(name, "") || folder;
      const verdict = error instanceof NotFetched ? `The model ${name} is not in service yet.` : cannotLoad(name);
      const message = withoutPaths(`${verdict} ${messageOf(error)}`, folder, place);
      const count = (earlier?.count ?? 0) + 1;
      failures.set(signature, { message, count, retryAtMs: performance.now() + backoffMs(BACKOFF, count - 1) });
      return message;
    } finally {
      stage = undefined;
    }
  }

  async function candidates(): Promise<Candidate[]> {
    if (!settings.model) return publishedCandidates(newestModels);
    return localCandidates(settings.model).catch((error: NodeJS.ErrnoException) => {
      trouble = `FIELDCAST_MODEL names something that ${error.code === "ENOENT" ? "does not exist" : "cannot be read"}.`;
      throw error;
    });
  }

  async function look(signal: AbortSignal): Promise<void> {
    const found = await candidates();
    for (const signature of failures.keys())
      if (!found.some((one) => one.signature === signature)) failures.delete(signature);
    // A withdrawn release must go out of service. A file that is gone may only be about to be replaced.
    if (found.length === 0 && !settings.model && runner.serving) {
      servingSignature = undefined;
      await runner.swap(undefined);
    }
    let newestProblem: string | undefined;
    for (const candidate of found) {
      if (candidate.signature === servingSignature) break;
      if (!isFirstLook && Math.abs(Date.now() - (candidate.changedAtMs ?? 0)) < SETTLE_MS) return;
      const failure = await attempt(candidate, signal);
      newestProblem ??= failure;
      if (!failure) break;
    }
    trouble = newestProblem;
    // After a failed restart the next request tries again, so that a model which cannot run is not started each second.
    if (!runner.trouble) await runner.restartIfEnded();
  }

  function currentAvailability(): Availability {
    if (stage) return { aiAvailability: stage };
    if (runner.trouble) return { aiAvailability: "Error", errorMessage: withoutPaths(runner.trouble, folder) };
    if (!trouble) return { aiAvailability: runner.serving ? "Enabled" : "None" };
    if (!runner.serving) return { aiAvailability: "Error", errorMessage: trouble };
    return { aiAvailability: "Warning", errorMessage: `${trouble} The last one that worked stays in use.` };
  }

  let endFirstLook = (): void => {};
  const firstLook = new Promise<void>((resolve) => {
    endFirstLook = resolve;
  });
  const looking = repeat({ what: "look for a model", pauseMs: LOOK_EVERY_MS, logger }, async (signal) => {
    const seen = log.position;
    try {
      if (isFirstLook) await rm(copies, { recursive: true, force: true });
      await look(signal);
    } finally {
      isFirstLook = false;
      endFirstLook();
    }
    // There is then no process to watch either, and only a release can change that.
    if (!settings.model && !runner.serving && !trouble) await log.passed(seen, signal);
  });

  return {
    runner,
    firstLook,
    availability: () => ({ ...currentAvailability(), aiModel: runner.serving?.name }),
    async stop() {
      await looking.stop();
      await Promise.all([runner.stop(), retiring.stop()]);
    },
  };
}
