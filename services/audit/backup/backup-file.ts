import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { buffer, text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { extract } from "tar-stream";
import { Refusal } from "#domain/decision.js";
import { check, type Schema } from "#infra/input/schema.js";
import { megabytes } from "#infra/process/disk.js";
import { messageOf } from "#infra/process/errors.js";
import { readChunks, sizeOfFile } from "#infra/process/large-files.js";
import { progressLine } from "#infra/process/output.js";
import {
  digestIn,
  FORMAT,
  MANIFEST,
  type Manifest,
  ManifestSchema,
  SEAL_BYTES,
  SUMMARY,
  type Summary,
  SummarySchema,
} from "./format.js";

/** Of an entry that is read into memory, which a blob never is. */
const MAX_JSON_BYTES = 128 * 2 ** 20;

export interface Entry {
  name: string;
  sizeBytes: number;
  bytes: AsyncIterable<Buffer>;
}

export interface Contents {
  manifest: Manifest;
  summary: Summary;
  digest: string;
  /** The last line. */
  seal: string;
  sizeBytes: number;
}

export class DamagedBackup extends Refusal {
  constructor(how: string) {
    super("invalid", `The backup ${how}.`);
  }
}

export async function jsonOf<Value>({ name, sizeBytes, bytes }: Entry, schema: Schema<Value>): Promise<Value> {
  if (sizeBytes > MAX_JSON_BYTES) throw new DamagedBackup(`was changed: ${name} is too large`);
  return check(schema, JSON.parse((await buffer(bytes)).toString()), [name]);
}

/**
 * Reads a backup from end to end, and hands `take` its blobs, buckets and log. Rejects at the end if the file does not
 * fit its seal, so read it once with no `take` before anything is made of it.
 */
export async function readBackup(
  path: string,
  doing: string,
  take?: (entry: Entry) => Promise<void>,
): Promise<Contents> {
  const sizeBytes = sizeOfFile(path);
  const start = await text(createReadStream(path, { end: MANIFEST.length - 1 }));
  if (start !== MANIFEST)
    throw new Refusal("invalid", `${path} is no Fieldcast backup. If it is packed or encrypted, undo that first.`);
  const seal = await text(createReadStream(path, { start: Math.max(0, sizeBytes - SEAL_BYTES) }));
  const digest = digestIn(seal);
  if (!digest) throw new DamagedBackup("is cut short or was changed: it does not end in its seal");

  const hash = createHash("sha256");
  const progress = progressLine();
  async function* hashed(): AsyncGenerator<Buffer> {
    let done = 0;
    for await (const chunk of readChunks(path, sizeBytes - SEAL_BYTES - 1)) {
      hash.update(chunk);
      done += chunk.length;
      progress(`${doing} ${megabytes(done)} of ${megabytes(sizeBytes)}`);
      yield chunk;
    }
  }
  const tar = extract();
  const fed = pipeline(hashed(), tar).catch(() => {});
  let manifest: Manifest | undefined;
  let summary: Summary | undefined;
  try {
    for await (const stream of tar) {
      const entry = {
        name: stream.header.name,
        sizeBytes: stream.header.size ?? 0,
        bytes: stream as AsyncIterable<Buffer>,
      };
      if (entry.name === MANIFEST) manifest = await jsonOf(entry, ManifestSchema);
      else if (entry.name === SUMMARY) summary = await jsonOf(entry, SummarySchema);
      else if (take) await take(entry);
      else stream.resume();
    }
  } catch (error) {
    throw take ? error : new DamagedBackup(`was changed or cannot be read: ${messageOf(error).replace(/\.$/, "")}`);
  }
  await fed;
  if (hash.digest("hex") !== digest || !manifest || !summary)
    throw new DamagedBackup("was changed: it does not have the SHA-256 that its seal states");
  if (manifest.format > FORMAT)
    throw new DamagedBackup(`was made by Fieldcast ${manifest.version}, in a format that this release cannot read`);
  return { manifest, summary, digest, seal, sizeBytes };
}
