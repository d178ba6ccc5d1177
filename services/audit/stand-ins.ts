// An accepted loss leaves positions with no message. To checkpoints and exports, each is an empty message.
import { overlaps } from "#domain/audit/losses.js";
import type { StoredMessage } from "#infra/event-log/log/commit.js";
import type { EventLog, Range } from "#infra/event-log/log/log.js";
import { GAP_SUBJECT } from "#infra/event-log/log/streams.js";

/** The whole log within the range, as it is signed for. */
export async function* readWithStandIns(
  log: EventLog,
  { after, upTo }: Omit<Range, "stream">,
): AsyncGenerator<StoredMessage[]> {
  const { missing } = log.guard.losses;
  if (!overlaps(missing, after + 1, upTo)) return yield* log.readStored({ after, upTo });
  function* standInsUpTo(last: number): Generator<StoredMessage> {
    while (after < last)
      if (overlaps(missing, ++after)) yield { sequence: after, subject: GAP_SUBJECT, bytes: Buffer.of() };
  }
  for await (const page of log.readStored({ after, upTo }))
    yield page.flatMap((message) => [...standInsUpTo(message.sequence), message]);
  const rest = [...standInsUpTo(Math.min(upTo, log.position))];
  if (rest.length > 0) yield rest;
}
