import { Refusal } from "#domain/decision.js";
import type { Json } from "#domain/json.js";

/** A message and its place in the file, such as `scores.csv line 7`. */
export interface LocatedMessage {
  message: Json;
  where: string;
}

export interface FileOptions {
  name: string;
  /** For rows that name no square. */
  gridsquareId?: string;
  /** Frames in a movie, for rows that give only the total motion. */
  frames?: number;
  /** It is being followed, so a last line with no end is left for later, and having no result yet is no fault. */
  isGrowing?: boolean;
}

export type Warn = (message: string) => void;

/** The file is sound, and of a kind that holds no results. A followed folder has many such. */
export class NoResults extends Refusal {
  constructor(detail: string) {
    super("invalid", detail);
  }
}

/** Whether its last line may be only half written. */
export function lacksLineEnd(text: string): boolean {
  return /\S$/.test(text);
}

/** Runs `read`, and puts `where` in front of the message of any refusal. */
export function withLocation<Value>(where: string, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw error instanceof Refusal ? new Refusal(error.kind, `${where}: ${error.message}`) : error;
  }
}
