export interface Limits {
  jsonBytes: number;
  batchBytes: number;
  jsonDepth: number;
  /** Of one message, as JSON, that goes into an event whole. */
  messageBytes: number;
  idLength: number;
}

export const DEFAULT_LIMITS: Readonly<Limits> = {
  jsonBytes: 2 ** 20,
  batchBytes: 8 * 2 ** 20,
  jsonDepth: 64,
  messageBytes: 256 * 1024,
  idLength: 200,
};

export const MAX_BATCH_ITEMS = 10_000;

/** The most that `jsonDepth` can be set to. A client reads JSON up to this depth, and leaves the rest to the server. */
export const MAX_DEPTH = 512;
