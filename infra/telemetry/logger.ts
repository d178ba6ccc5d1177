import { type Logger, pino } from "pino";

import { messageOf } from "../process/errors.js";

export type { Logger };

export const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal", "silent"] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

/** Writes to stderr: JSON lines, or plain words on a terminal. */
export async function createLogger(level: LogLevel): Promise<Logger> {
  const options = { level, timestamp: pino.stdTimeFunctions.isoTime, serializers: { err: describeError } };
  if (!process.stderr.isTTY) return pino(options, pino.destination({ dest: 2, sync: true }));
  const { default: pretty } = await import("pino-pretty");
  return pino(options, pretty({ destination: 2, sync: true, ignore: "pid,hostname", singleLine: true }));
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
