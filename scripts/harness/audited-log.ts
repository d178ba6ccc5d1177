import { randomUUID } from "node:crypto";
import { pino } from "pino";
import { startNats } from "#infra/embedded/nats.js";
import { type EventStore, openEventStore } from "#infra/event-log/event-store.js";
import { encodeCommit, encodeData, encodeEvent, hashOf, type StoredMessage } from "#infra/event-log/log/commit.js";
import { startRefill } from "#infra/event-log/log/copying.js";
import { subjectOf } from "#infra/event-log/log/streams.js";
import { connectBroker } from "#infra/event-log/nats/broker.js";
import { createMetrics } from "#infra/telemetry/metrics.js";
import { type Tests, temporaryFolder } from "./testing.js";

export const silent = pino({ level: "silent" });

/** A commit of the entity `note/ID`, with an event of this data for each of the rest. */
export type Note = [entityId: string, ...data: object[]];

/** Adds commits to a log in memory, each naming its entity's commit before it. Gives a new list. */
export function withNotes(log: StoredMessage[], notes: Note[]): StoredMessage[] {
  const all = [...log];
  for (const [entityId, ...data] of notes) {
    const stream = { kind: "note", entityId };
    const subject = subjectOf(stream);
    const previous = all.findLast((one) => one.subject === subject);
    const events = data.map((fields) => {
      const [body, stamp] = [
        { type: "Noted", ...fields },
        { eventId: randomUUID(), timeMs: 0, correlationId: "story" },
      ];
      return encodeEvent({ stamp, version: 1, actor: "test", commandId: stamp.eventId, body }, encodeData(body));
    });
    all.push({
      sequence: all.length + 1,
      subject,
      bytes: encodeCommit(stream, previous ? hashOf(previous.bytes) : null, events, []),
    });
  }
  return all;
}

export interface ReplaceableLog {
  url: string;
  /** Puts these commits in place of the log, as a restore or an intruder could, and opens it. The buckets are emptied. */
  replaceWith(commits: StoredMessage[], logId?: string): Promise<EventStore>;
}

/** A real NATS for the whole of a test file. */
export async function replaceableLog(test: Pick<Tests, "after">): Promise<ReplaceableLog> {
  const nats = await startNats({ folder: temporaryFolder(), logger: silent });
  const broker = await connectBroker(nats.url, silent);
  let store: EventStore | undefined;
  test.after(async () => {
    await Promise.all([store?.stop(), broker.close()]);
    await nats.stop();
  });
  return {
    url: nats.url,
    async replaceWith(commits, logId = "0123abcd") {
      await store?.stop();
      for await (const name of broker.admin.streams.names()) await broker.admin.streams.delete(name);
      const refill = await startRefill(broker, logId, 1);
      await refill.addCommits(commits);
      await refill.finish();
      store = await openEventStore({
        url: nats.url,
        replicas: 1,
        aggregates: [],
        logger: silent,
        metrics: createMetrics(),
      });
      return store;
    },
  };
}

/** Appends to the open log those of the commits that it does not have yet. */
export async function catchUp({ broker, log }: EventStore, commits: StoredMessage[]): Promise<void> {
  for (const { subject, bytes } of commits.slice(await log.head())) await broker.jetstream.publish(subject, bytes);
  await log.reached(commits.length);
}
