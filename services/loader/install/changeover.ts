import { rmSync } from "node:fs";
import * as v from "valibot";
import { tagOf } from "#domain/names.js";
import { messageOf } from "#infra/process/errors.js";
import type { Warn } from "../events.js";
import { ReleaseRecord } from "../ledger.js";
import type { LoaderSettings } from "../settings.js";
import { readState, writeState } from "../state-file.js";
import type { Engine } from "./engine.js";
import { waitUntilHealthy } from "./health.js";

/** The tag that the compose file runs. */
export const LIVE_TAG = "latest";

// One version of the loader writes this and the next reads it, so fields may be added but never changed.
const Stored = v.looseObject({
  phase: v.picklist(["loading", "starting", "reverting", "installed", "rolled_back", "failed"]),
  release: ReleaseRecord,
  /** Absent if the device had no image of the service. */
  previousId: v.optional(v.string()),
  /** The service is the loader, so a second container does the work. */
  isHandedOver: v.boolean(),
  detail: v.optional(v.string()),
});

/** A service's change from one image to another. Each phase is stored before it begins, and can be done twice. */
export type Changeover = v.InferOutput<typeof Stored>;

export function isUnderWay({ phase }: Changeover): boolean {
  return phase === "starting" || phase === "reverting";
}

export interface Journal {
  read(): Changeover | undefined;
  write(changeover: Changeover): Changeover;
  clear(): void;
}

/** Apart from the ledger, because during a handover two processes run, and each of the files has one writer. */
export function openJournal({ statePath }: LoaderSettings, warn: Warn): Journal {
  const path = `${statePath}.changeover`;
  return {
    read: () => readState(path, Stored, warn),
    clear: () => rmSync(path, { force: true }),
    write(changeover) {
      writeState(path, changeover);
      return changeover;
    },
  };
}

export interface ChangeoverContext {
  engine: Engine;
  journal: Journal;
  settings: LoaderSettings;
  signal: AbortSignal;
}

export function imageName({ imageNamespace }: LoaderSettings, name: string, tag = LIVE_TAG): string {
  return `${imageNamespace}/${name.toLowerCase()}:${tagOf(tag)}`;
}

/** Brings a changeover to its end. It rejects, and can be called again, only if stopped or if the engine is away. */
export async function runChangeover(
  begun: Changeover,
  { engine, journal, settings, signal }: ChangeoverContext,
): Promise<Changeover> {
  const { release, previousId } = begun;
  const { name, image } = release;

  /** Gives what went wrong, if anything. */
  async function run(imageId: string | undefined): Promise<string | undefined> {
    try {
      if (imageId === undefined) return void (await engine.remove(name));
      await engine.tag(imageId, imageName(settings, name));
      await engine.up(name);
      const problem = await waitUntilHealthy(engine, name, imageId, settings, signal);
      return problem && `The service ${name} ${problem}.`;
    } catch (error) {
      signal.throwIfAborted();
      // An engine that is away says nothing about the image.
      await engine.images();
      return messageOf(error);
    }
  }

  let changeover = begun;
  if (changeover.phase === "starting") {
    const detail = await run(image?.id);
    if (!detail) return journal.write({ ...changeover, phase: "installed" });
    changeover = { ...changeover, phase: "reverting", detail };
    try {
      journal.write(changeover);
    } catch {
      // The new image may have filled the disk, which is no reason to leave it running.
    }
  }
  const trouble = await run(previousId);
  const back = previousId ? "The previous image is back." : "There was no previous image, so the service is removed.";
  const detail = `${changeover.detail} ${trouble ? `Going back did not cure it. ${trouble}` : back}`;
  return journal.write({ ...changeover, phase: trouble ? "failed" : "rolled_back", detail });
}
