import { Refusal } from "#domain/decision.js";
import type { Limits } from "#infra/input/limits.js";
import { readUsersBytes } from "#infra/input/users-file.js";
import { NoEstimate } from "./measured.js";
import { createMessageReader, type Incoming } from "./messages.js";
import { readMessages } from "./messages-file.js";
import { type FileOptions, type Warn, withLocation } from "./source.js";

export interface ResultsFileOptions extends Omit<FileOptions, "name"> {
  limits: Limits;
  /** For the messages that name none. */
  sessionId?: string;
  warn: Warn;
}

/** Reads and checks all of a file. `-` is standard input. */
export function readResultsFile(path: string, options: ResultsFileOptions): Incoming[] {
  return readResults(readUsersBytes(path), path === "-" ? "the input" : path, options);
}

export function readResults(
  bytes: Buffer,
  name: string,
  { limits, sessionId, warn, ...options }: ResultsFileOptions,
): Incoming[] {
  const read = createMessageReader(limits);
  const located = readMessages(bytes, { ...options, name }, warn);
  return located.flatMap(({ message, where }) =>
    withLocation(where, () => {
      try {
        return read(message, { at: [], fallbackId: "", sessionId });
      } catch (error) {
        // One wrong line must not hold up those that a pipeline goes on to write.
        if (!(error instanceof NoEstimate || (options.isGrowing && error instanceof Refusal))) throw error;
        warn(`${where}: ${error.message} It is left out.`);
        return [];
      }
    }),
  );
}
