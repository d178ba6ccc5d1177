// `compose up` stops the old container before it starts the new one. Run from inside the old one, it would die between
// the two. So the loader starts a second container of its present image, the deputy, which makes the change, judges the
// new loader, and brings the old one back if need be. Whichever loader runs afterwards reads the outcome in the journal.

import { messageOf } from "#infra/process/errors.js";
import { pause } from "#infra/process/waiting.js";
import { setting } from "#infra/settings/setting.js";
import { Switch } from "#infra/settings/values.js";
import type { Warn } from "../events.js";
import type { LoaderSettings } from "../settings.js";
import {
  type Changeover,
  type ChangeoverContext,
  imageName,
  isUnderWay,
  openJournal,
  runChangeover,
} from "./changeover.js";
import { openEngine } from "./engine.js";

export const HANDOVER = setting("LOADER_HANDOVER", Switch, "set by a loader for the copy that replaces it", false);
const STARTS = 3;
const POLL_MS = 500;
/** Beyond two waits for health: two `up` commands at their slowest. */
const PATIENCE_MS = 1_200_000;

function deputyName({ selfName }: LoaderSettings): string {
  return `fieldcast-${selfName}-handover`;
}

/** Whether a loader that starts now is yet to be judged by a deputy. */
export function isHandingOver(settings: LoaderSettings, warn: Warn): boolean {
  const changeover = openJournal(settings, warn).read();
  return changeover?.phase === "starting" && changeover.isHandedOver;
}

/** The loader's part. Most often the process is ended while it waits here, and the next one waits in its place. */
export async function handOver(begun: Changeover, context: ChangeoverContext): Promise<Changeover> {
  const { engine, journal, settings, signal } = context;
  const { name, image } = begun.release;
  const deputy = deputyName(settings);
  const dismiss = (): Promise<unknown> => engine.discard(deputy).catch(() => {});
  const giveUpAtMs = performance.now() + 2 * (settings.healthTimeoutMs + settings.steadyMs) + PATIENCE_MS;
  let trouble = "It ended before it was done.";
  for (let starts = 0; ; await pause(POLL_MS, signal)) {
    signal.throwIfAborted();
    // In this order, so that a deputy which has just finished is not taken for one that died.
    const isAtWork = await engine.isRunning(deputy);
    signal.throwIfAborted();
    const changeover = journal.read() ?? begun;
    if (!isUnderWay(changeover)) return dismiss().then(() => changeover);
    if (isAtWork && performance.now() < giveUpAtMs) continue;
    await dismiss();
    const { previousId } = changeover;
    if (starts++ === STARTS) {
      // The loader that runs now stays, since nothing could replace it safely.
      const [running] = await engine.containersOf(name);
      if (running) await engine.tag(running.imageId, imageName(settings, name));
      if (changeover.phase === "starting" && running?.imageId === image?.id)
        return journal.write({ ...changeover, phase: "installed" });
      const detail = `The container that replaces the loader did not do so. ${trouble}`;
      return journal.write({ ...changeover, phase: "failed", detail });
    }
    try {
      if (previousId) await engine.tag(previousId, imageName(settings, name));
      await engine.runBeside(name, deputy, `${HANDOVER.variable}=true`);
    } catch (error) {
      trouble = messageOf(error);
    }
  }
}

/** The deputy's part. */
export async function runDeputy(settings: LoaderSettings, signal: AbortSignal, warn: Warn): Promise<void> {
  if (!settings.composeFile) throw new Error(`${HANDOVER.variable} needs LOADER_COMPOSE_FILE.`);
  const engine = openEngine(settings.containerCommand, settings.composeFile);
  const journal = openJournal(settings, warn);
  const restart = (policy: "unless-stopped" | "no"): Promise<unknown> =>
    engine.setRestart(deputyName(settings), policy).catch((error: unknown) => warn(messageOf(error)));
  const changeover = journal.read();
  if (changeover?.isHandedOver && isUnderWay(changeover)) {
    // After a power cut there may be no loader that runs, so the engine must bring the deputy back.
    await restart("unless-stopped");
    await runChangeover(changeover, { engine, journal, settings, signal });
  }
  await restart("no");
}
