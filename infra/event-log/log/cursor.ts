const HASH_DIGITS = 12;
const CURSOR = /^([0-9a-f]{8})-([1-9]\d{0,14})-(0|[1-9]\d{0,5})-([0-9a-f]{12})$/;

/** A commit's place in the log. The hash tells it from a commit at the same place in a log that was restored and went another way. */
export interface Mark {
  sequence: number;
  hash: string;
}

/** An event's place in the log. Clients see it only as opaque text. */
export interface Cursor extends Mark {
  logId: string;
  offset: number;
}

export function formatCursor({ logId, sequence, offset, hash }: Cursor): string {
  return `${logId}-${sequence}-${offset}-${hash.slice(0, HASH_DIGITS)}`;
}

/** The hash of a parsed cursor is only the start of the commit's. */
export function parseCursor(text: string): Cursor | undefined {
  const [, logId, sequence, offset, hash] = CURSOR.exec(text) ?? [];
  return logId && hash ? { logId, sequence: Number(sequence), offset: Number(offset), hash } : undefined;
}
