import { Refusal } from "#domain/decision.js";
import type { Json } from "#domain/json.js";

/** A message, and where its file has it: `scores.csv line 7`. */
export interface Sourced {
  message: Json;
  where: string;
}

export interface FileOptions {
  name: string;
  /** For rows that name no square. */
  gridsquareId?: string;
  /** Frames in a movie, for rows that give only the total motion. */
  frames?: number;
}

/** Puts the place in front of a refusal's words. */
export function located<Value>(where: string, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw error instanceof Refusal ? new Refusal(error.kind, `${where}: ${error.message}`) : error;
  }
}
