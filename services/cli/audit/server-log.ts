import type { StoredMessage } from "#infra/event-log/log/commit.js";
import { decodeFrames } from "#infra/event-log/log/message-frames.js";
import { check } from "#infra/input/schema.js";
import { plain, warn } from "#infra/process/output.js";
import { Checkpoint, type Finding, STILL_HASHING } from "../../audit/schemas.js";
import { RequestError } from "../../client/errors.js";
import { connect, type RemoteFlags } from "../remote.js";

/** Waits for as long as the server says that it is hashing. */
export async function newCheckpoint(flags: RemoteFlags, which?: "last"): Promise<Checkpoint> {
  for (;;) {
    try {
      return check(Checkpoint, await connect(flags).request("GET /audit/checkpoint", { query: { which } }), [
        "checkpoint",
      ]);
    } catch (error) {
      if (!(error instanceof RequestError && error.status === 503 && error.message.startsWith(STILL_HASHING)))
        throw error;
      warn(plain(error.message));
    }
  }
}

/** A server whose log has lost what it signed for signs no more. Its last checkpoint is then the evidence. */
export function newestCheckpoint(flags: RemoteFlags): Promise<Checkpoint> {
  return newCheckpoint(flags).catch((error: unknown) => {
    if (!(error instanceof RequestError && error.status === 409)) throw error;
    return newCheckpoint(flags, "last");
  });
}

export function commitsUpTo(flags: RemoteFlags, position: number): AsyncGenerator<StoredMessage[]> {
  return decodeFrames(connect(flags).download("GET /audit/commits", { query: { up_to: position } }));
}

/** What the server knows its log to have lost. One of an earlier release knows of nothing. */
export async function knownDamage(flags: RemoteFlags): Promise<Finding | undefined> {
  try {
    return (await connect(flags).request("GET /audit/damage")).finding ?? undefined;
  } catch (error) {
    if (error instanceof RequestError && error.status === 404) return undefined;
    throw error;
  }
}
