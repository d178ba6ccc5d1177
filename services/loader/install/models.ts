import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  rmSync,
  statSync,
  utimesSync,
} from "node:fs";
import { join } from "node:path";
import { MODEL_RESOURCE } from "#domain/fleet/wire.js";
import { isVersion } from "#domain/names.js";
import { lengthOf, moveIntoPlace } from "#infra/process/disk.js";
import type { Ledger, ReleaseRecord } from "../ledger.js";
import type { LoaderSettings } from "../settings.js";
import type { Installer, ReportEnd } from "./installer.js";
import { trialOf } from "./model-trial.js";

const ONNX = /\.onnx$/i;
const UNTRIED = "The detector at LOADER_DETECTOR_URL did not say whether it can load it.";
/** Some file systems keep times to two seconds. */
const TIME_STEP_MS = 2000;

interface ModelFile {
  file: string;
  bytes: number;
  modifiedMs: number;
}

/** Newest first. */
function modelsIn(folder: string): ModelFile[] {
  return (existsSync(folder) ? readdirSync(folder) : [])
    .filter((file) => /^[^.].*\.(onnx|trt)$/i.test(file))
    .flatMap((file) => {
      const stats = statSync(join(folder, file), { throwIfNoEntry: false });
      return stats?.isFile() ? [{ file, bytes: stats.size, modifiedMs: stats.mtimeMs }] : [];
    })
    .sort((one, other) => other.modifiedMs - one.modifiedMs);
}

/** A release has no file name, but a TensorRT engine begins with a mark that no ONNX file can begin with. */
function extensionOf(path: string): string {
  const [file, start] = [openSync(path, "r"), Buffer.alloc(4)];
  readSync(file, start);
  closeSync(file);
  return /^[fp]trt$/.test(start.toString("latin1")) ? "trt" : "onnx";
}

export function modelInstaller(
  { modelDir, modelPrefix, detectorUrl, healthTimeoutMs }: LoaderSettings,
  ledger: Ledger,
  reportEnd: ReportEnd,
  signal: AbortSignal,
): Installer {
  // In the folder itself, since only a rename within one file system is atomic. The dot hides it from the detector.
  const staged = join(modelDir, ".incoming");

  /** With the engine that was built from it. The last ONNX file stays, since Fieldcast's detector can use no other. */
  function removeSurplus(file: string): void {
    const [onnx, engine] = [file.replace(/\w+$/, "onnx"), file.replace(/\w+$/, "trt")];
    rmSync(join(modelDir, engine), { force: true });
    if (modelsIn(modelDir).some((one) => one.file !== onnx && ONNX.test(one.file)))
      rmSync(join(modelDir, onnx), { force: true });
  }

  /** For a release whose file is in place. After a kill it is done again. */
  async function finish(release: ReleaseRecord, file: string): Promise<void> {
    const trial =
      detectorUrl && ONNX.test(file) ? await trialOf(file, detectorUrl, healthTimeoutMs, signal) : undefined;
    ledger.state.arriving = undefined;
    if (trial?.outcome === "refused") {
      rmSync(join(modelDir, file), { force: true });
      return reportEnd(release, "rolled_back", trial.reason);
    }
    const surplus = ledger.enter(release)?.model;
    // Before the ledger is stored, which then knows of these files no more.
    if (surplus) removeSurplus(surplus.file);
    reportEnd(release, "installed", trial?.outcome === "unknown" ? UNTRIED : undefined);
  }

  return {
    async versions(): Promise<Record<string, string>> {
      const { model, version: installed = "" } = ledger.installed(MODEL_RESOURCE) ?? {};
      for (const { file, bytes } of modelsIn(modelDir)) {
        if (file === model?.file) {
          if (bytes === model.bytes) return { [MODEL_RESOURCE]: installed };
          continue;
        }
        // The detector builds engines at any time and from any version, so they count only where nothing else is known.
        if (!file.startsWith(`${modelPrefix}-`) || (model && /\.trt$/i.test(file))) continue;
        const version = file.slice(modelPrefix.length + 1).replace(/\.\w+$/, "");
        if (isVersion(version)) return { [MODEL_RESOURCE]: version };
      }
      return {};
    },

    async settle() {
      const { arriving } = ledger.state;
      if (arriving?.model && !existsSync(staged) && existsSync(join(modelDir, arriving.model.file)))
        await finish(arriving, arriving.model.file);
      else if (arriving) {
        ledger.state.arriving = undefined;
        ledger.save();
      }
      rmSync(staged, { force: true });
    },

    async prepare() {
      mkdirSync(modelDir, { recursive: true });
      return { path: staged, mode: 0o644 };
    },

    async install(given) {
      const file = `${modelPrefix}-${given.version}.${extensionOf(staged)}`;
      const release = { ...given, model: { file, bytes: lengthOf(staged) } };
      // The newest file is the one in use, and a device's clock may have gone back.
      const time = new Date(Math.max(Date.now(), (modelsIn(modelDir)[0]?.modifiedMs ?? 0) + TIME_STEP_MS));
      utimesSync(staged, time, time);
      ledger.state.arriving = release;
      try {
        ledger.save();
        moveIntoPlace(staged, join(modelDir, file));
      } catch (error) {
        ledger.state.arriving = undefined;
        throw error;
      }
      await finish(release, file);
    },
  };
}
