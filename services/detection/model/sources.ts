import { constants, type Stats } from "node:fs";
import { copyFile, readdir, readFile, stat } from "node:fs/promises";
import { basename, join } from "node:path";
import type { NewestModels } from "../../fleet/area.js";
import { MAX_SIDECAR_BYTES, parseSidecar, type Sidecar, sidecarPathsOf } from "./sidecar.js";

/** An older one is tried if the newer ones fail. */
const MAX_CANDIDATES = 3;

export interface ModelFile {
  path: string;
  sidecar: Sidecar;
}

export interface Candidate {
  name: string;
  /** Differs whenever the content may. */
  signature: string;
  /** Undefined for one that must be downloaded. */
  changedAtMs?: number;
  /** Puts it in that folder, where it stays as it is whatever becomes of the original. */
  copyTo(folder: string, signal: AbortSignal): Promise<ModelFile>;
}

/** Exporters keep large weights in a second file, under one of these names. */
export const weightPathsOf = (model: string): string[] => [`${model}.data`, `${model}_data`];

const statOf = (path: string): Promise<Stats | undefined> => stat(path).catch(() => undefined);

/** The file itself, or a folder's models from the newest. Throws if there is no such file or folder. */
export async function modelsAt(path: string): Promise<string[]> {
  if (!(await stat(path)).isDirectory()) return [path];
  const paths = (await readdir(path)).filter((name) => /^[^.].*\.onnx$/i.test(name)).map((name) => join(path, name));
  const files = await Promise.all(paths.sort().map(async (one) => ({ path: one, stats: await statOf(one) })));
  return files
    .flatMap(({ path, stats }) => (stats?.isFile() ? { path, changedAtMs: stats.mtimeMs } : []))
    .reverse()
    .sort((a, b) => b.changedAtMs - a.changedAtMs)
    .map((file) => file.path);
}

export async function sidecarOf(model: string): Promise<Sidecar> {
  for (const path of sidecarPathsOf(model)) {
    const stats = await statOf(path);
    if (!stats) continue;
    if (stats.size > MAX_SIDECAR_BYTES) throw new Error(`${basename(path)} is over ${MAX_SIDECAR_BYTES} bytes.`);
    const sidecar = parseSidecar(await readFile(path), basename(path));
    if (sidecar) return sidecar;
  }
  return {};
}

export async function localCandidates(place: string): Promise<Candidate[]> {
  return Promise.all((await modelsAt(place)).slice(0, MAX_CANDIDATES).map(localCandidate));
}

async function localCandidate(path: string): Promise<Candidate> {
  const weights = weightPathsOf(path);
  const all = await Promise.all([path, ...weights, ...sidecarPathsOf(path)].map(statOf));
  return {
    name: basename(path),
    signature: JSON.stringify([path, ...all.map((one) => one && [one.ino, one.size, one.mtimeMs, one.mode])]),
    changedAtMs: Math.max(...all.map((one) => one?.mtimeMs ?? 0)),
    async copyTo(folder) {
      for (const file of [path, ...weights.filter((_, index) => all[index + 1])]) {
        await copyFile(file, join(folder, basename(file)), constants.COPYFILE_FICLONE);
      }
      return { path: join(folder, basename(path)), sidecar: await sidecarOf(path) };
    },
  };
}

export async function publishedCandidates(newestModels: NewestModels): Promise<Candidate[]> {
  return (await newestModels(MAX_CANDIDATES)).map(({ version, sha256, saveTo }) => ({
    name: `detection_model ${version}`,
    signature: `detection_model ${version} ${sha256}`,
    async copyTo(folder, signal) {
      const path = join(folder, "detection_model.onnx");
      await saveTo(path, signal);
      return { path, sidecar: {} };
    },
  }));
}
