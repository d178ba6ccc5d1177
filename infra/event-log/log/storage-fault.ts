import { NatsError } from "nats";
import { Refusal } from "#domain/decision.js";
import { type Broker, ignoring } from "../nats/broker.js";
import type { Store } from "./store.js";

const PROBE_MS = 1000;
/** No commit has it, so a message that expects it is answered and never stored. */
const IMPOSSIBLE_SEQUENCE = 2 ** 52;
const NO_ROOM = /no space left|quota exceeded|not enough space|insufficient .*resources|resource limits exceeded/i;
const ADVICE = "Give NATS more space, then restart it unless it is the embedded one.";

/** Knows of a NATS that answers reads, and so looks well, but stores no commit. */
export interface StorageWatch {
  /** Holds until a commit is stored, or NATS is restarted. */
  fault(): string | undefined;
  /** Rejects with the error of a failed publish, or with one that names the disk. */
  explain(error: unknown, subject: string, expected: number): Promise<never>;
}

export function watchStorage(broker: Broker, store: Store, position: () => number): StorageWatch {
  const serverId = (): string | undefined => broker.connection.info?.server_id;
  let found: { message: string; position: number; serverId?: string } | undefined;

  /** A stream takes its messages in order. If it answers a later one and lacks the earlier, it was not merely slow. */
  async function wasDropped(subject: string, expected: number): Promise<boolean> {
    const probe = { expect: { lastSubjectSequence: IMPOSSIBLE_SEQUENCE }, timeout: PROBE_MS };
    await broker.jetstream.publish(subject, undefined, probe).catch(ignoring("conflict"));
    return ((await store.lastOn(subject))?.sequence ?? 0) === expected;
  }

  async function causeOf(
    { code, api_error }: NatsError,
    subject: string,
    expected: number,
  ): Promise<string | undefined> {
    const [said] = NO_ROOM.exec(api_error?.description ?? "") ?? [];
    if (said) return `The disk of NATS is full, or at its limit (${said})`;
    // NATS 2.14 gives no answer at all. A cluster's node turns JetStream off instead, which shows as an outage.
    if (code === "TIMEOUT" && !store.isReplicated && (await wasDropped(subject, expected).catch(() => false)))
      return "NATS answers but stores nothing, as it does once its disk has been full";
    return undefined;
  }

  return {
    fault: () => (found?.position === position() && found.serverId === serverId() ? found.message : undefined),
    async explain(error, subject, expected) {
      const { cause: failure } = error as Error;
      const before = { position: position(), serverId: serverId() };
      const cause = failure instanceof NatsError && (await causeOf(failure, subject, expected));
      if (!cause) throw error;
      found = { ...before, message: `${cause}, so no command is taken. ${ADVICE}` };
      throw new Refusal("unavailable", found.message, { cause: failure });
    },
  };
}
