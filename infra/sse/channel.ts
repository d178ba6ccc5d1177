import { MAX_BEHIND_BYTES, type SseClient } from "./client.js";
import { type Encoded, encodeOnce } from "./frames.js";

/** About a millisecond of writing, after which requests and the log get their turn. */
const WRITES_A_TURN = 128;

/** The frames of one commit. */
interface Part {
  sequence: number;
  text: string;
}

interface Reader {
  /** It had everything up to this commit when it joined. */
  joinedAt: number;
  /** Takes it back to replay, after the given commit. */
  fallBack(sent: number): void;
}

/** One write to each reader. */
interface Round {
  parts: Part[];
  encoded: Encoded;
  /** The commit before the first part. */
  after: number;
  unserved: Iterator<[SseClient, Reader]>;
}

/**
 * The live readers of one feed. A write costs the same for one frame as for a hundred, so whatever arrives during a
 * round goes out together in the next: the more readers, the longer a round, and the more each write carries.
 */
export class Channel {
  #readers = new Map<SseClient, Reader>();
  #gathered: Part[] = [];
  #round?: Round;
  #isScheduled = false;
  #onSlowReader: () => void;

  constructor(onSlowReader: () => void) {
    this.#onSlowReader = onSlowReader;
  }

  get isEmpty(): boolean {
    return this.#readers.size === 0;
  }

  /** `fallBack` must call `leave`. */
  join(client: SseClient, joinedAt: number, fallBack: Reader["fallBack"]): void {
    this.#readers.set(client, { joinedAt, fallBack });
  }

  leave(client: SseClient): void {
    this.#readers.delete(client);
  }

  add(sequence: number, text: string): void {
    if (!text) return;
    this.#gathered.push({ sequence, text });
    this.#schedule();
  }

  /** Writes all that is waiting, now. */
  flush(): void {
    while (this.#hasWork()) this.#write(Infinity);
  }

  /** Takes every reader back to replay, after this commit, which is the last that was added or a later one. */
  dismiss(sent: number): void {
    this.flush();
    for (const { fallBack } of this.#readers.values()) fallBack(sent);
  }

  #hasWork(): boolean {
    return this.#round !== undefined || this.#gathered.length > 0;
  }

  #schedule(): void {
    if (this.#isScheduled || !this.#hasWork()) return;
    this.#isScheduled = true;
    setImmediate(() => {
      this.#isScheduled = false;
      if (this.#hasWork()) this.#write(WRITES_A_TURN);
      this.#schedule();
    });
  }

  #write(most: number): void {
    this.#round ??= this.#newRound();
    const { parts, encoded, after, unserved } = this.#round;
    for (let count = 0; count < most; count++) {
      const next = unserved.next();
      if (next.done) {
        this.#round = undefined;
        return;
      }
      const [client, { joinedAt, fallBack }] = next.value;
      if (client.unsentBytes > MAX_BEHIND_BYTES) {
        this.#onSlowReader();
        fallBack(Math.max(after, joinedAt));
      } else if (joinedAt <= after) {
        client.sendEncoded(encoded);
      } else {
        client.send(textOf(parts.filter(({ sequence }) => sequence > joinedAt)));
      }
    }
  }

  #newRound(): Round {
    const parts = this.#gathered.splice(0);
    const after = (parts[0]?.sequence ?? 0) - 1;
    return { parts, encoded: encodeOnce(textOf(parts)), after, unserved: this.#readers.entries() };
  }
}

function textOf(parts: Part[]): string {
  return parts.map(({ text }) => text).join("");
}
