import { randomUUID } from "node:crypto";
import * as v from "valibot";
import type { Mark } from "#infra/event-log/log/cursor.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { Diverged, NONE, type RemoteStore } from "./remote-store.js";

/** No entity's stream has this name, since theirs all hold a slash. */
const STREAM = "fieldcast-mirror";
const NOTES_KEPT = 10;

const Note = v.object({ log_id: v.string(), done: v.number(), reach: v.number(), reach_hash: v.string() });

/**
 * How far the mirror is, kept in the mirror itself, so that one which is new or was itself restored is filled from
 * where it really ends.
 */
export interface Progress {
  /** The mirror had all commits up to this one when this was opened. */
  done: number;
  /** Written before a batch, so the mirror never holds an event past its last note. */
  announce(done: number, batchEnd: Mark): Promise<void>;
}

/** Rejects if the mirror may hold a commit that this log does not, as after a restore. */
export async function openProgress(log: EventLog, remote: RemoteStore): Promise<Progress> {
  const last = await remote.last(STREAM);
  const note = last ? v.safeParse(Note, last.data) : undefined;
  if (note?.success === false) throw new Diverged(`its stream ${STREAM} was written by something else`);
  const { log_id = log.id, done = 0, reach: sequence = 0, reach_hash: hash = "" } = note?.output ?? {};
  if (log_id !== log.id) throw new Diverged(`it is a mirror of log ${log_id}, and this is log ${log.id}`);
  let reach: Mark = { sequence, hash };
  if (!(await log.holds(reach)))
    throw new Diverged(`it holds a commit ${sequence} that this log does not, as happens after a restore`);
  if (!last) await remote.keepOnly(STREAM, NOTES_KEPT);
  let revision = last?.revision ?? NONE;
  return {
    done,
    async announce(done, batchEnd) {
      if (batchEnd.sequence > reach.sequence) reach = batchEnd;
      const data: v.InferOutput<typeof Note> = { log_id, done, reach: reach.sequence, reach_hash: reach.hash };
      revision = await remote.append(STREAM, revision, [{ id: randomUUID(), type: "MirrorAdvancing", data }]);
    },
  };
}
