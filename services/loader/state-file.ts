import { renameSync } from "node:fs";
import * as v from "valibot";
import { explainWrite } from "#infra/process/disk.js";
import { readIfPresent, writePrivately } from "#infra/process/files.js";
import type { Warn } from "./events.js";

/** Nobody is at hand to mend a device, so a file that makes no sense is put aside and counts as missing. */
export function readState<Shape extends v.GenericSchema>(
  path: string,
  schema: Shape,
  warn: Warn,
): v.InferOutput<Shape> | undefined {
  const text = readIfPresent(path);
  if (text === undefined) return undefined;
  try {
    return v.parse(schema, JSON.parse(text));
  } catch {
    renameSync(path, `${path}.damaged`);
    warn(`${path} is damaged. It is kept as ${path}.damaged, and the loader goes on without it.`);
    return undefined;
  }
}

export function writeState(path: string, state: object): void {
  try {
    writePrivately(path, `${JSON.stringify(state, null, 2)}\n`);
  } catch (error) {
    throw explainWrite(error, path);
  }
}
