import type { RecordedEvent } from "../event-log/log/commit.js";
import type { Feed, Start } from "./hub.js";

const SLICE_CHARACTERS = 64 * 1024;

/** Where a frame's event is in the log, and how long the frame is. */
interface Entry {
  sequence: number;
  offset: number;
  characters: number;
}

/** Whole frames, so that a heartbeat or an error may follow it. */
interface Slice {
  bytes: Buffer;
  entries: Entry[];
}

/** All of a feed's frames from the commits after `after`, up to `upTo`, encoded once for any number of readers. */
export class Span {
  readonly after: number;
  readonly upTo: number;
  /** Whether the feed is over at the end of it, if its events say. */
  readonly isOver?: boolean;
  #slices: Slice[] = [];

  constructor(feed: Feed, events: Iterable<RecordedEvent>, after: number, upTo: number) {
    this.after = after;
    this.upTo = upTo;
    let text = "";
    let entries: Entry[] = [];
    for (const event of events) {
      this.isOver = feed.isOverAfter?.(event) ?? this.isOver;
      const frame = feed.frameOf(event);
      if (!frame) continue;
      text += frame;
      entries.push({ sequence: event.sequence, offset: event.offset, characters: frame.length });
      if (text.length < SLICE_CHARACTERS) continue;
      this.#slices.push({ bytes: Buffer.from(text), entries });
      [text, entries] = ["", []];
    }
    if (text) this.#slices.push({ bytes: Buffer.from(text), entries });
  }

  get sizeBytes(): number {
    return this.#slices.reduce((sum, { bytes }) => sum + bytes.length, 0);
  }

  *slicesAfter({ sequence, offset = Infinity }: Start): Generator<Buffer> {
    for (const slice of this.#slices) {
      const first = slice.entries.findIndex(
        (entry) => entry.sequence > sequence || (entry.sequence === sequence && entry.offset > offset),
      );
      if (first >= 0) yield first === 0 ? slice.bytes : bytesFrom(slice, first);
    }
  }
}

function bytesFrom({ bytes, entries }: Slice, first: number): Buffer {
  const lengthOf = (some: Entry[]): number => some.reduce((sum, { characters }) => sum + characters, 0);
  const skipped = lengthOf(entries.slice(0, first));
  const isAscii = lengthOf(entries) === bytes.length;
  return bytes.subarray(isAscii ? skipped : Buffer.byteLength(bytes.toString().slice(0, skipped)));
}
