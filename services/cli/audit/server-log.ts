import type { StoredMessage } from "#infra/event-log/log/commit.js";
import { decodeFrames } from "#infra/event-log/log/message-frames.js";
import { check } from "#infra/input/schema.js";
import { plain, warn } from "#infra/process/output.js";
import { type Checkpoint, CheckpointSchema } from "../../audit/checkpoint.js";
import { RequestError } from "../../client/errors.js";
import { call, chunksOf, type RemoteFlags } from "../remote.js";

/** Waits for as long as the server says that it is hashing. */
export async function newCheckpoint(flags: RemoteFlags, query = ""): Promise<Checkpoint> {
  for (;;) {
    try {
      return check(CheckpointSchema, await call(flags, "GET", `/audit/checkpoint${query}`), ["checkpoint"]);
    } catch (error) {
      if (!(error instanceof RequestError && error.message.startsWith("The log is being hashed"))) throw error;
      warn(plain(error.message));
    }
  }
}

/** A server whose log has lost what it signed for signs no more. Its last checkpoint is then the evidence. */
export function newestCheckpoint(flags: RemoteFlags): Promise<Checkpoint> {
  return newCheckpoint(flags).catch((error: unknown) => {
    if (!(error instanceof RequestError && error.status === 409)) throw error;
    return newCheckpoint(flags, "?which=last");
  });
}

export function commitsUpTo(flags: RemoteFlags, position: number): AsyncGenerator<StoredMessage[]> {
  return decodeFrames(chunksOf(flags, "GET", `/audit/commits?up_to=${position}`));
}
