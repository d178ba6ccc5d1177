import { rmSync } from "node:fs";
import { MODEL_RESOURCE, WORKING_STEPS } from "#domain/fleet/wire.js";
import { messageOf } from "#infra/process/errors.js";
import { download } from "./download/download.js";
import { dropBytes, sweep } from "./download/record.js";
import { type LoaderEvent, type Progress, UpdateError } from "./events.js";
import { imageInstaller } from "./install/images.js";
import type { Installer, ReportEnd } from "./install/installer.js";
import { modelInstaller } from "./install/models.js";
import type { Ledger } from "./ledger.js";
import type { Link } from "./link.js";
import type { Offer, Verdict } from "./offer.js";
import { openReports } from "./reports.js";
import type { LoaderSettings } from "./settings.js";
import type { Waits } from "./waits.js";

/** A step that goes on is reported this often, so that the server does not take a slow device for a silent one. */
const REPEAT_MS = 60_000;

export interface UpdaterParts {
  settings: LoaderSettings;
  ledger: Ledger;
  waits: Waits;
  /** Throws while the credentials are not open. */
  link(): Link;
  emit(event: LoaderEvent): void;
  signal: AbortSignal;
}

export interface Updater {
  versions(): Promise<Record<string, string>>;
  /** Finishes what a kill cut off. It needs no server. */
  settle(): Promise<void>;
  /** Asks what is new, and installs it. Rejects only if the server could not be asked, or told. */
  update(): Promise<void>;
}

export function createUpdater({ settings, ledger, waits, link, emit, signal }: UpdaterParts): Updater {
  const { composeFile, downloadDir, selfName, stallMs } = settings;
  const warn = (message: string): void => emit({ type: "warning", message });
  const reports = openReports(ledger, settings, async (report) => link().report(report), warn);
  let current: Progress | undefined;

  function tell(progress: Progress): void {
    const { resourceName, version, step } = progress;
    const isWorking = step !== "paused" && WORKING_STEPS.some((working) => working === step);
    if (!isWorking || step !== current?.step) reports.add(progress);
    current = isWorking ? progress : undefined;
    emit({ type: "step", ...progress });
    if (step === "installed") waits.forget(resourceName);
    else if (!isWorking) emit({ type: "waiting", resourceName, waitMs: waits.begin(resourceName, version, step) });
  }

  const reportEnd: ReportEnd = ({ name, version }, step, detail) => {
    if (step !== "failed") dropBytes(downloadDir, name);
    tell({ resourceName: name, version, step, detail });
  };
  const models = modelInstaller(settings, ledger, reportEnd, signal);
  const images = composeFile && imageInstaller({ ...settings, composeFile }, ledger, reportEnd, signal, warn);

  const versions = async (): Promise<Record<string, string>> => ({
    ...(await models.versions()),
    ...(images ? await images.versions() : {}),
  });

  function installerOf(name: string): Installer {
    if (name === MODEL_RESOURCE) return models;
    if (!images) throw new Error("It is an image, and this device has no compose file. Set LOADER_COMPOSE_FILE.");
    return images;
  }

  async function renew({ release }: Offer): Promise<Offer> {
    const verdicts = await link()
      .ask(await versions())
      .catch((error: unknown) => Promise.reject(new UpdateError("paused", messageOf(error))));
    const verdict = verdicts.find(({ name, version }) => name === release.name && version === release.version);
    if (verdict && "refusal" in verdict) throw new UpdateError("refused", verdict.refusal);
    if (verdict?.offer.release.sha256 !== release.sha256) throw new UpdateError("paused", "It is no longer on offer.");
    release.counter = verdict.offer.release.counter;
    return verdict.offer;
  }

  async function take(verdict: Verdict): Promise<void> {
    const about = { resourceName: verdict.name, version: verdict.version };
    if ("refusal" in verdict) return tell({ ...about, step: "refused", detail: verdict.refusal });
    const { offer } = verdict;
    const { release, sizeBytes } = offer;
    const repeating = setInterval(() => current && reports.add(current), REPEAT_MS);
    let staged: string | undefined;
    try {
      const installer = installerOf(release.name);
      const staging = await installer.prepare(release);
      staged = staging.path;
      await download(offer, {
        ...{ folder: downloadDir, staging, stallMs, signal, warn },
        headersFor: (url) => link().authorizationFor(url),
        renew: () => renew(offer),
        onStep: (step, bytes) => tell({ ...about, step, bytes, sizeBytes }),
        onGain: () => waits.forget(release.name),
      });
      tell({ ...about, step: "installing" });
      await installer.install(release);
    } catch (error) {
      if (staged) rmSync(staged, { force: true });
      if (signal.aborted) return;
      tell({ ...about, step: error instanceof UpdateError ? error.step : "failed", detail: messageOf(error) });
    } finally {
      clearInterval(repeating);
    }
  }

  return {
    versions,

    async settle() {
      for (const installer of images ? [models, images] : [models])
        await installer.settle().catch((error: unknown) => {
          if (!signal.aborted) warn(`An installation that was cut off cannot be finished yet. ${messageOf(error)}`);
        });
    },

    async update() {
      await reports.flush().catch(() => {});
      // The server goes on offering a release until it has heard that it was rolled back.
      const rolledBack = ledger.state.unsent.filter(({ step }) => step === "rolled_back");
      const present = await versions();
      const isWanted = ({ name, version }: Verdict): boolean =>
        present[name] !== version && !rolledBack.some((one) => one.resource_name === name && one.version === version);
      const verdicts = (await link().ask(present)).filter((verdict) => "refusal" in verdict || isWanted(verdict));
      emit({ type: "checked", versions: present, offered: verdicts.length });
      const names = verdicts.map(({ name }) => name);
      waits.keepOnly(names);
      sweep(downloadDir, names);
      const turnOf = ({ name }: Verdict): number => Number(name === selfName);
      for (const verdict of verdicts.sort((one, other) => turnOf(one) - turnOf(other))) {
        if (signal.aborted || waits.holds(verdict.name, verdict.version)) continue;
        // What is known so far should not depend on the next loader to be told.
        if (verdict.name === selfName) await reports.flush().catch(() => {});
        await take(verdict);
      }
      await reports.flush();
    },
  };
}
