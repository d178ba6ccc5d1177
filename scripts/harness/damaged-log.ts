// Damages the log where NATS keeps it, as a disk would. Stop that NATS first.
import { readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { STREAM } from "#infra/event-log/log/store.js";

/** A record is its length in 4 bytes, its sequence and time in 8 each, the length of its subject in 2, and the rest. */
const HEAD_BYTES = 22;
const CHECKSUM_BYTES = 8;
/** The top bit of the length says that the message has headers. */
const LENGTH_MASK = 0x7fff_ffff;

interface Record {
  file: string;
  /** In the file. */
  start: number;
  end: number;
  /** The block files that follow. */
  later: string[];
}

/** `storeFolder` is NATS's `store_dir`: for the embedded server, `nats` in the data folder. */
function find(storeFolder: string, sequence: number): Record {
  const folder = join(storeFolder, "jetstream", "$G", "streams", STREAM, "msgs");
  const files = readdirSync(folder)
    .filter((name) => name.endsWith(".blk"))
    .sort((one, other) => Number.parseInt(one, 10) - Number.parseInt(other, 10))
    .map((name) => join(folder, name));
  for (const [index, file] of files.entries()) {
    const bytes = readFileSync(file);
    for (let start = 0; start + HEAD_BYTES <= bytes.length; ) {
      const end = start + Math.max(HEAD_BYTES, bytes.readUInt32LE(start) & LENGTH_MASK);
      if (bytes.readBigUInt64LE(start + 4) === BigInt(sequence))
        return { file, start, end, later: files.slice(index + 1) };
      start = end;
    }
  }
  throw new Error(`No block file in ${folder} holds commit ${sequence}.`);
}

/** The position of the commit that a cursor, such as an answer's `Log-Position`, lies in. */
export function commitOf(cursor: string): number {
  return Number(cursor.split("-")[1]);
}

/**
 * Flips one bit of a commit. After a kill NATS drops the rest of that block file, which holds up to 8 MB. After a clean
 * stop it trusts its index, and passes over the one commit when it is read.
 */
export function flipBitOf(storeFolder: string, sequence: number): void {
  const { file, end } = find(storeFolder, sequence);
  const bytes = readFileSync(file);
  const at = end - CHECKSUM_BYTES - 10;
  bytes.writeUInt8(bytes.readUInt8(at) ^ 1, at);
  writeFileSync(file, bytes);
}

/** Removes a commit and all after it. */
export function cutBefore(storeFolder: string, sequence: number): void {
  const { file, start, later } = find(storeFolder, sequence);
  truncateSync(file, start);
  for (const one of later) rmSync(one);
}

/** Takes one commit out of its block file, and leaves those after it. */
export function cutOut(storeFolder: string, sequence: number): void {
  const { file, start, end } = find(storeFolder, sequence);
  const bytes = readFileSync(file);
  writeFileSync(file, Buffer.concat([bytes.subarray(0, start), bytes.subarray(end)]));
}
