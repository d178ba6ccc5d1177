import { Refusal } from "#domain/decision.js";
import type { StoredMessage } from "./commit.js";

/** The sequence in 8 bytes, then the lengths of the subject and of the message in 4 each, all big-endian. */
const HEAD_BYTES = 16;
/** The most that a NATS server can be set to take. */
const MAX_FRAME_BYTES = 64 * 2 ** 20;

/** Stored messages with nothing escaped, so that passing a whole log on costs little more than reading it. */
export function encodeFrames(messages: StoredMessage[]): Buffer {
  let size = 0;
  for (const { subject, bytes } of messages) size += HEAD_BYTES + Buffer.byteLength(subject) + bytes.length;
  const frames = Buffer.allocUnsafe(size);
  let at = 0;
  for (const { sequence, subject, bytes } of messages) {
    const subjectBytes = frames.write(subject, at + HEAD_BYTES);
    frames.writeUInt16BE(0, at);
    frames.writeUIntBE(sequence, at + 2, 6);
    frames.writeUInt32BE(subjectBytes, at + 8);
    frames.writeUInt32BE(bytes.length, at + 12);
    frames.set(bytes, at + HEAD_BYTES + subjectBytes);
    at += HEAD_BYTES + subjectBytes + bytes.length;
  }
  return frames;
}

/** The chunks may be cut anywhere. Only a frame that lies across a cut is copied. */
export async function* decodeFrames(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<StoredMessage[]> {
  let held: Uint8Array[] = [];
  let missing = 0;

  function read(frames: Buffer, messages: StoredMessage[]): void {
    let at = 0;
    for (;;) {
      const start = at + HEAD_BYTES;
      const middle = start > frames.length ? start : start + frames.readUInt32BE(at + 8);
      const end = start > frames.length ? start : middle + frames.readUInt32BE(at + 12);
      if (end - at > MAX_FRAME_BYTES) throw new Refusal("invalid", "These are not the commits of a Fieldcast log.");
      missing = end - frames.length;
      if (missing > 0) break;
      const subject = frames.toString("utf8", start, middle);
      messages.push({ sequence: frames.readUIntBE(at + 2, 6), subject, bytes: frames.subarray(middle, end) });
      at = end;
    }
    held = at < frames.length ? [frames.subarray(at)] : [];
  }

  for await (const chunk of chunks) {
    const messages: StoredMessage[] = [];
    let at = 0;
    while (held.length > 0 && at < chunk.length) {
      const part = chunk.subarray(at, at + missing);
      held.push(part);
      at += part.length;
      missing -= part.length;
      if (missing === 0) read(Buffer.concat(held), messages);
    }
    if (at < chunk.length) read(Buffer.from(chunk.buffer, chunk.byteOffset + at, chunk.length - at), messages);
    if (messages.length > 0) yield messages;
  }
  if (held.length > 0) throw new Refusal("invalid", "The commits end in the middle of one.");
}
