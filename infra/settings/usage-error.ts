import { Refusal } from "#domain/decision.js";
import { check, type Schema } from "../input/schema.js";

/** The command line or a setting is wrong. It ends the command with exit code 2. */
export class UsageError extends Error {}

/** `name` is the flag or the variable, as the user wrote it. */
export function checkSetting<Output>(schema: Schema<Output>, value: unknown, name: string): Output {
  return asUsage(() => check(schema, value, [name]));
}

/** Runs `read`, and reports a refusal or a plain error from it as a usage error. */
export function asUsage<Output>(read: () => Output): Output {
  try {
    return read();
  } catch (error) {
    throw error instanceof Refusal || (error as Error).constructor === Error
      ? new UsageError((error as Error).message)
      : error;
  }
}
