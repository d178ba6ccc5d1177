import { LRUCache } from "lru-cache";
import { isJsonObject, type Json } from "#domain/json.js";
import { derivedId } from "#infra/event-log/entities/command.js";
import type { Commit, RecordedEvent } from "#infra/event-log/log/commit.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { type Stream, streamName } from "#infra/event-log/log/streams.js";
import { formatTime } from "#infra/input/time.js";
import { Diverged, NONE, Overtaken, type RemoteEvent, type RemoteStore } from "./remote-store.js";

/** Half of what a server takes in one append by default. */
const APPEND_BYTES = 512 * 1024;
const REMEMBERED_STREAMS = 10_000;
const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

/** A mirrored stream's last event, and its place in the log. */
interface End {
  revision: number;
  sequence: number;
  offset: number;
}

/** Brings the entity's stream up to the last of these commits, which are all of its own past `after`. Gives the number of events sent. */
export type CopyEntity = (stream: Stream, commits: Commit[], after: number) => Promise<number>;

/** Trusts the mirror for where each stream ends, and the log for what follows. It must be given every batch, in order. */
export function createEntityCopier(log: EventLog, remote: RemoteStore): CopyEntity {
  const known = new LRUCache<string, End>({ max: REMEMBERED_STREAMS });

  async function endOf(name: string): Promise<End> {
    const last = await remote.last(name);
    if (!last) return { revision: NONE, sequence: 0, offset: Infinity };
    const metadata = last.metadata as Json;
    const own = isJsonObject(metadata) ? await log.locate(String(metadata.cursor)) : undefined;
    if (typeof own !== "object" || streamName(own.stream) !== name || idOf(own) !== last.id)
      throw new Diverged(`its stream ${name} ends in the event ${last.id}, which this log does not have`);
    return { revision: last.revision, sequence: own.sequence, offset: own.offset };
  }

  async function send(name: string, end: End, commits: Commit[]): Promise<number> {
    const newer = commits.find(({ unreadable }) => unreadable?.newer);
    if (newer) throw new Error(`commit ${newer.sequence} was written by a newer Fieldcast`);
    const events = commits
      .flatMap((commit) => commit.events)
      .filter(({ sequence, offset }) => sequence > end.sequence || (sequence === end.sequence && offset > end.offset));
    for (const { sent, last } of appendsOf(events)) {
      end.revision = await remote.append(name, end.revision, sent);
      [end.sequence, end.offset] = [last.sequence, last.offset];
    }
    return events.length;
  }

  const copy: CopyEntity = async (stream, commits, after) => {
    const name = streamName(stream);
    const remembered = known.get(name);
    known.delete(name);
    const end = remembered ?? (await endOf(name));
    let count = 0;
    if (!remembered) {
      const from = Math.max(0, end.sequence - 1);
      for await (const page of log.read({ after: from, upTo: after, stream })) count += await send(name, end, page);
    }
    count += await send(name, end, commits);
    known.set(name, end);
    return count;
  };

  // A second copy of the bridge may have written to the stream since this one did.
  return (...args) =>
    copy(...args).catch((error: unknown) => (error instanceof Overtaken ? copy(...args) : Promise.reject(error)));
}

function* appendsOf(events: RecordedEvent[]): Generator<{ sent: RemoteEvent[]; last: RecordedEvent }> {
  let append: { sent: RemoteEvent[]; last: RecordedEvent } | undefined;
  let sizeBytes = 0;
  for (const event of events) {
    const remote = remoteEventOf(event);
    const bytes = Buffer.byteLength(JSON.stringify(remote));
    if (append && sizeBytes + bytes > APPEND_BYTES) {
      yield append;
      [append, sizeBytes] = [undefined, 0];
    }
    append ??= { sent: [], last: event };
    append.sent.push(remote);
    append.last = event;
    sizeBytes += bytes;
  }
  if (append) yield append;
}

/** Fieldcast's ids are UUIDs. One that another program put in the log need not be, and must not stop the mirror. */
function idOf({ stamp, cursor }: RecordedEvent): string {
  return UUID.test(stamp.eventId) ? stamp.eventId.toLowerCase() : derivedId(cursor);
}

function remoteEventOf(event: RecordedEvent): RemoteEvent {
  const { stamp, cursor, version, actor, causationId } = event;
  const { type, ...data } = event.body;
  const metadata = {
    cursor,
    version,
    time: formatTime(stamp.timeMs),
    actor,
    $correlationId: stamp.correlationId,
    $causationId: causationId,
    traceparent: stamp.traceparent,
  };
  return { id: idOf(event), type, data, metadata };
}
