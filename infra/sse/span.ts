import type { Commit } from "../event-log/commit.js";
import type { Feed, Start } from "./hub.js";

const SLICE_BYTES = 64 * 1024;

/** Where a frame's event is in the log, and where the frame ends in the span's bytes. */
interface Entry {
  sequence: number;
  offset: number;
  end: number;
}

/** All of a feed's frames from the commits after `after`, up to `upTo`, encoded once for any number of readers. */
export class Span {
  readonly after: number;
  readonly upTo: number;
  /** Whether the feed is over at the end of it, if its events say. */
  readonly isOver?: boolean;
  #bytes: Buffer;
  #entries: Entry[] = [];

  constructor(feed: Feed, commits: Commit[], after: number, upTo: number) {
    this.after = after;
    this.upTo = upTo;
    let text = "";
    let end = 0;
    for (const { events } of commits) {
      for (const event of events) {
        this.isOver = feed.isOverAfter?.(event) ?? this.isOver;
        const frame = feed.frameOf(event);
        if (!frame) continue;
        text += frame;
        end += Buffer.byteLength(frame);
        this.#entries.push({ sequence: event.sequence, offset: event.offset, end });
      }
    }
    this.#bytes = Buffer.from(text);
  }

  get sizeBytes(): number {
    return this.#bytes.length;
  }

  /** Each slice ends with a frame, so that a heartbeat or an error may follow it. */
  *slicesAfter({ sequence, offset = Infinity }: Start): Generator<Buffer> {
    let from = 0;
    for (const entry of this.#entries) {
      const isNew = entry.sequence > sequence || (entry.sequence === sequence && entry.offset > offset);
      if (isNew && entry.end - from < SLICE_BYTES && entry.end < this.#bytes.length) continue;
      if (isNew) yield this.#bytes.subarray(from, entry.end);
      from = entry.end;
    }
  }
}
