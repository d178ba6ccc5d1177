import { type DestinationStream, type Logger, pino } from "pino";

import { messageOf } from "../process/errors.js";

export type { Logger };

const MAX_UNWRITTEN_BYTES = 2 ** 20;

export const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal", "silent"] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

/** Writes to stderr: JSON lines, or plain words on a terminal. */
export async function createLogger(level: LogLevel): Promise<Logger> {
  const options = { level, timestamp: pino.stdTimeFunctions.isoTime, serializers: { err: describeError } };
  if (!process.stderr.isTTY) return pino(options, openStderr());
  const { default: pretty } = await import("pino-pretty");
  return pino(options, pretty({ destination: 2, sync: true, ignore: "pid,hostname", singleLine: true }));
}

/** It may be a file on a disk that is full. Lines then wait in memory, up to a limit, and the process goes on. */
function openStderr(): DestinationStream {
  const destination = pino.destination({ dest: 2, sync: true, maxLength: MAX_UNWRITTEN_BYTES });
  // Only a write that it accepts has it try the waiting lines again.
  return destination.on("error", () => {}).on("drop", () => destination.write(""));
}

/** Drivers hang their connections, passwords included, on their errors. Only these fields are safe to log. */
function describeError(error: unknown): object {
  if (!(error instanceof Error)) return { message: String(error) };
  const { code } = error as NodeJS.ErrnoException;
  const expected = code !== undefined || error.name === "Refusal";
  return {
    message: messageOf(error),
    code,
    stack: expected ? undefined : error.stack,
    cause: error.cause === undefined ? undefined : messageOf(error.cause),
  };
}
