import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { createReadStream, createWriteStream } from "node:fs";
import { mkdir, readdir, readFile, rename, rm, stat, utimes } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { promisify } from "node:util";
import type { Logger } from "#infra/telemetry/logger.js";
import type { ModelFile } from "./sources.js";

const TRANSFER_MS = 600_000;
const MAX_ENGINE_BYTES = 4 * 2 ** 30;
const MAX_KEPT = 4;

export type Stage = "Downloading" | "Converting" | "Uploading";

export interface EngineCacheOptions {
  folder: string;
  file: ModelFile;
  loaderUrl?: string;
  logger: Pick<Logger, "info" | "warn">;
  signal: AbortSignal;
  onStage?(stage: Stage | undefined): void;
  /** Stands in for asking the machine. */
  gpu?: string;
}

export interface EngineCache {
  /** Tells the runtime where to look for its engine, and where to put one that it builds. */
  env: NodeJS.ProcessEnv;
  isEmpty: boolean;
  /** Gives the loader an engine that was built since the cache was opened. Never rejects. */
  share(): Promise<void>;
}

/** Its name, compute capability and driver, or a Jetson's board and release. Undefined if there is none. */
async function gpuOf(): Promise<string | undefined> {
  const query = ["--query-gpu=name,compute_cap,driver_version", "--format=csv,noheader"];
  const board = ["/proc/device-tree/model", "/etc/nv_tegra_release"];
  const words = await promisify(execFile)("nvidia-smi", query, { timeout: 10_000 })
    .then(({ stdout }) => [stdout])
    .catch(() => Promise.all(board.map((path) => readFile(path, "utf8"))))
    .catch(() => []);
  return words.join(" ").trim() || undefined;
}

/** An engine fits one model on one kind of GPU, so each such pair has a folder. Undefined without a GPU. */
export async function openEngineCache(options: EngineCacheOptions): Promise<EngineCache | undefined> {
  const { file, loaderUrl, logger, onStage } = options;
  const gpu = options.gpu ?? (await gpuOf());
  if (!gpu) return undefined;
  const hash = createHash("sha256").update(JSON.stringify([gpu, process.arch, file.sidecar.input]));
  for await (const chunk of createReadStream(file.path)) hash.update(chunk);
  const name = `${hash.digest("hex").slice(0, 32)}.engine`;
  const folder = join(options.folder, name);
  await mkdir(folder, { recursive: true });
  await utimes(folder, new Date(), new Date());
  await dropOldest(options.folder);

  const isFilled = async (): Promise<boolean> => (await readdir(folder)).length > 0;
  async function withLoader(stage: Stage, verb: string, work: typeof download): Promise<void> {
    if (!loaderUrl) return;
    onStage?.(stage);
    const signal = AbortSignal.any([options.signal, AbortSignal.timeout(TRANSFER_MS)]);
    await work(`${loaderUrl.replace(/\/+$/, "")}/${verb}/${name}`, folder, signal).catch((error: unknown) =>
      logger.warn({ err: error }, `The loader could not ${verb} the TensorRT engine; going on without that`),
    );
    onStage?.(undefined);
  }

  if (!(await isFilled())) await withLoader("Downloading", "load", download);
  const isEmpty = !(await isFilled());
  return {
    isEmpty,
    env: { ORT_TENSORRT_ENGINE_CACHE_ENABLE: "1", ORT_TENSORRT_CACHE_PATH: folder },
    async share() {
      if (!isEmpty) return;
      if (await isFilled().catch(() => false)) return withLoader("Uploading", "upload", upload);
      logger.warn("This build of onnxruntime-node kept no TensorRT engine, so each start builds it again");
    },
  };
}

async function dropOldest(folder: string): Promise<void> {
  const paths = (await readdir(folder)).map((name) => join(folder, name));
  const kept = await Promise.all(paths.map(async (path) => ({ path, usedAtMs: (await stat(path)).mtimeMs })));
  for (const { path } of kept.sort((a, b) => b.usedAtMs - a.usedAtMs).slice(MAX_KEPT)) {
    await rm(path, { recursive: true, force: true });
  }
}

/** The runtime writes several files for one engine, so they travel as a tar archive. */
async function download(url: string, folder: string, signal: AbortSignal): Promise<void> {
  const response = await fetch(url, { method: "POST", signal });
  if (!response.ok || !response.body) {
    await response.body?.cancel();
    if (response.status === 404) return;
    throw new Error(`It answered ${response.status}.`);
  }
  const archive = (await import("tar-stream")).extract();
  const unfinished = `${folder}.new`;
  async function unpack(): Promise<void> {
    let totalBytes = 0;
    for await (const entry of archive) {
      const { name, type, size = 0 } = entry.header;
      totalBytes += size;
      if (type !== "file" || !/^\w[\w.-]*$/.test(name) || totalBytes > MAX_ENGINE_BYTES) {
        throw new Error("What it sent is no engine.");
      }
      await pipeline(entry, createWriteStream(join(unfinished, name)));
    }
  }
  try {
    await mkdir(unfinished, { recursive: true });
    await Promise.all([unpack(), pipeline(response.body, archive)]);
    await rm(folder, { recursive: true });
    await rename(unfinished, folder);
  } finally {
    await rm(unfinished, { recursive: true, force: true });
  }
}

async function upload(url: string, folder: string, signal: AbortSignal): Promise<void> {
  const archive = (await import("tar-stream")).pack();
  async function pack(): Promise<void> {
    for (const name of await readdir(folder)) {
      const path = join(folder, name);
      await pipeline(createReadStream(path), archive.entry({ name, size: (await stat(path)).size }), { signal });
    }
    archive.finalize();
  }
  const headers = { "content-type": "application/octet-stream" };
  const [response] = await Promise.all([
    fetch(url, { method: "POST", headers, body: archive as AsyncIterable<Uint8Array>, duplex: "half", signal }),
    pack(),
  ]);
  await response.body?.cancel();
  if (!response.ok) throw new Error(`It answered ${response.status}.`);
}
