export interface Frame {
  /** Left out of frames that say nothing about the reader's place in the log. */
  id?: string;
  event?: string;
  data: unknown;
}

export const HEARTBEAT_COMMENT = ":heartbeat\n\n";

/** JSON escapes every line break, so the data is always one line. */
export function encodeFrame({ id, event, data }: Frame): string {
  return frameAround(JSON.stringify(data), id, event);
}

/** `json` must be one line. */
export function frameAround(json: string, id?: string, event?: string): string {
  return `${id ? `id: ${id}\n` : ""}${event ? `event: ${event}\n` : ""}data: ${json}\n\n`;
}

/** A frame whose data repeats its event name as `type`, for clients that look only at the data. */
export function typedFrame(type: string, fields: object, id?: string): string {
  return encodeFrame({ id, event: type, data: { type, ...fields } });
}

/** Text encoded once for any number of clients, with and without the framing of an HTTP chunk. */
export interface Encoded {
  chunk: Buffer;
  plain: Buffer;
}

export const CHUNK_END = "\r\n";

export function chunkHead(sizeBytes: number): string {
  return `${sizeBytes.toString(16)}\r\n`;
}

export function encodeOnce(text: string): Encoded {
  // A chunk of no bytes would end the response.
  if (text === "") return { chunk: Buffer.alloc(0), plain: Buffer.alloc(0) };
  const head = chunkHead(Buffer.byteLength(text));
  const chunk = Buffer.from(`${head}${text}${CHUNK_END}`);
  return { chunk, plain: chunk.subarray(head.length, -CHUNK_END.length) };
}
