import { createHash } from "node:crypto";
import { createWriteStream } from "node:fs";
import { rm } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { CATALOG_ID, catalogAggregate } from "#domain/fleet/catalog.js";
import type { Platform, Published } from "#domain/fleet/events.js";
import { modelsFor } from "#domain/fleet/offers.js";
import type { Entities } from "#infra/event-log/entities/entities.js";
import { fetch } from "#infra/http/fetch.js";
import { messageOf } from "#infra/process/errors.js";
import { unpack } from "#infra/secrets/unpack.js";
import type { Artifacts } from "./artifacts.js";
import type { Releases } from "./commands/releases.js";

export interface PublishedModel {
  version: string;
  /** Of the stored object. It tells apart two stages' models of the same version. */
  sha256: string;
  /** Fetches, checks and unpacks it into this file. */
  saveTo(path: string, signal: AbortSignal): Promise<void>;
}

/** The `detection_model` for this server's own detector, and those before it. Cheap enough to ask every second. */
export type NewestModels = (most: number) => Promise<PublishedModel[]>;

export interface ModelSources {
  entities: Entities;
  releases: Releases;
  artifacts: Artifacts;
}

export function createNewestModels(
  { entities, releases, artifacts }: ModelSources,
  wanted: Partial<Platform>,
): NewestModels {
  async function bytesOf(release: Published, signal: AbortSignal): Promise<AsyncIterable<Uint8Array>> {
    const { artifact } = release;
    if (!artifact.cdnUrl || artifacts.holds(release))
      return (await artifacts.open(release)) ?? fail("its object is gone");
    const { ok, status, body } = await fetch(artifact.cdnUrl, { signal });
    if (ok && body) return body;
    await body?.cancel();
    return fail(`${new URL(artifact.cdnUrl).origin} answered ${status}`);
  }

  async function download(release: Published, path: string, signal: AbortSignal): Promise<void> {
    const { sha256, sizeBytes } = release.artifact;
    const hash = createHash("sha256");
    let receivedBytes = 0;
    async function* measured(): AsyncGenerator<Uint8Array> {
      for await (const chunk of await bytesOf(release, signal)) {
        receivedBytes += chunk.length;
        if (receivedBytes > sizeBytes) fail(`it is longer than the ${sizeBytes} bytes that were published`);
        hash.update(chunk);
        yield chunk;
      }
    }
    await pipeline(measured, createWriteStream(path, { mode: 0o600 }), { signal });
    if (hash.digest("hex") !== sha256) fail("its SHA-256 is not the one that was published");
  }

  async function saveTo(release: Published, path: string, signal: AbortSignal): Promise<void> {
    const stored = `${path}.enc`;
    try {
      await download(release, stored, signal);
      await unpack(stored, path, { ...release.artifact, key: await releases.keyOf(release) }, 0o600, signal);
    } catch (cause) {
      const why = messageOf(cause).replace(/\.$/, "");
      throw new Error(`The published model ${release.version} cannot be had: ${why}.`, { cause });
    } finally {
      await rm(stored, { force: true });
    }
  }

  return async (most) =>
    modelsFor(await entities.read(catalogAggregate, CATALOG_ID), wanted, most).map((release) => ({
      version: release.version,
      sha256: release.artifact.sha256,
      saveTo: (path, signal) => saveTo(release, path, signal),
    }));
}

function fail(why: string): never {
  throw new Error(why);
}
