import { join } from "node:path";
import type { Blobs } from "#infra/blobs/blobs.js";
import { folderShelf } from "#infra/blobs/folder-shelf.js";
import { stagingFor } from "#infra/blobs/staging.js";
import type { ReadSetting } from "./setting-schemas.js";

export type BlobSettings = Record<never, never>;

export function readBlobSettings(_read: ReadSetting): BlobSettings {
  return {};
}

export function openBlobs(_settings: BlobSettings, dataFolder: string): Promise<Blobs> {
  return stagingFor(folderShelf(join(dataFolder, "blobs")), join(dataFolder, "staging"));
}
