import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { createReadStream, createWriteStream, existsSync, openAsBlob } from "node:fs";
import { mkdir, readdir, readFile, rename, rm, stat, utimes } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { promisify } from "node:util";
import type { Logger } from "#infra/telemetry/logger.js";
import { type ModelFile, weightPathsOf } from "./sources.js";

const TRANSFER_MS = 600_000;
/** What an ONNX model can wrap. */
const MAX_ENGINE_BYTES = 2 ** 31 - 2 ** 20;
const MAX_KEPT = 4;

export type Stage = "Downloading" | "Converting" | "Uploading";

export interface EngineCacheOptions {
  folder: string;
  file: ModelFile;
  loaderUrl?: string;
  logger: Pick<Logger, "warn">;
  signal: AbortSignal;
  onStage?(stage: Stage | undefined): void;
}

export interface EngineCache {
  /** Where the engine is, or is to be put once it is built. */
  engineFile: string;
  /** Gives the engine to the loader, which keeps it when this container is replaced. Never rejects. */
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

/** An engine fits one model on one kind of GPU, so each such pair has a file. Undefined without a GPU. */
export async function openEngineCache(options: EngineCacheOptions): Promise<EngineCache | undefined> {
  const { folder, file, loaderUrl, logger, onStage } = options;
  const gpu = await gpuOf();
  if (!gpu) return undefined;
  const hash = createHash("sha256").update(JSON.stringify([gpu, process.arch, file.sidecar.input, "fp16"]));
  for (const path of [file.path, ...weightPathsOf(file.path).filter(existsSync)]) {
    for await (const chunk of createReadStream(path)) hash.update(chunk);
  }
  const name = `${hash.digest("hex").slice(0, 32)}.engine`;
  const engineFile = join(folder, name);
  await mkdir(folder, { recursive: true });

  async function withLoader(stage: Stage, verb: string, work: typeof download): Promise<void> {
    if (!loaderUrl) return;
    onStage?.(stage);
    const signal = AbortSignal.any([options.signal, AbortSignal.timeout(TRANSFER_MS)]);
    await work(`${loaderUrl.replace(/\/+$/, "")}/${verb}/${name}`, engineFile, signal).catch((error: unknown) =>
      logger.warn({ err: error }, `The loader could not ${verb} the TensorRT engine; going on without that`),
    );
    onStage?.(undefined);
  }

  if (existsSync(engineFile)) await utimes(engineFile, new Date(), new Date());
  else await withLoader("Downloading", "load", download);
  await dropOldest(folder);
  return {
    engineFile,
    async share() {
      if (existsSync(engineFile)) await withLoader("Uploading", "upload", upload);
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

async function download(url: string, path: string, signal: AbortSignal): Promise<void> {
  const { ok, status, headers, body } = await fetch(url, { method: "POST", signal });
  if (!ok || !body || !(Number(headers.get("content-length") ?? Infinity) <= MAX_ENGINE_BYTES)) {
    await body?.cancel();
    if (status === 404) return;
    throw new Error(`It answered ${status}, with no engine.`);
  }
  const unfinished = `${path}.${process.pid}`;
  try {
    await pipeline(body, createWriteStream(unfinished));
    await rename(unfinished, path);
  } finally {
    await rm(unfinished, { force: true });
  }
}

async function upload(url: string, path: string, signal: AbortSignal): Promise<void> {
  const body = await openAsBlob(path, { type: "application/octet-stream" });
  const response = await fetch(url, { method: "POST", body, signal });
  await response.body?.cancel();
  if (!response.ok) throw new Error(`It answered ${response.status}.`);
}
