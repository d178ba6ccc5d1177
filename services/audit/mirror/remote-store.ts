import {
  BACKWARDS,
  END,
  EventStoreDBClient,
  type JSONEventData,
  NO_STREAM,
  StreamDeletedError,
  StreamNotFoundError,
  WrongExpectedVersionError,
} from "@eventstore/db-client";
import { within } from "#infra/process/waiting.js";
import { UsageError } from "#infra/settings/usage-error.js";
import type { MirrorSettings } from "../settings.js";

const READ_MS = 10_000;

/** The revision of a stream that has no events. */
export const NONE = -1;

export interface RemoteEvent {
  id: string;
  type: string;
  data: object;
  metadata?: object;
}

/** Somebody else has appended to the stream since its revision was read. */
export class Overtaken extends Error {}

/** The mirror holds what this log does not. Nothing more is written until a person has looked. */
export class Diverged extends Error {}

/** The little of EventStoreDB that the mirror needs. Stream names are given without the prefix. */
export interface RemoteStore {
  last(stream: string): Promise<{ revision: number; id: string; data: unknown; metadata: unknown } | undefined>;
  /** Gives the new revision. */
  append(stream: string, revision: number, events: RemoteEvent[]): Promise<number>;
  keepOnly(stream: string, maxCount: number): Promise<void>;
  close(): Promise<void>;
}

export function openRemoteStore({ url, prefix }: MirrorSettings): RemoteStore {
  const client = clientFor(url);
  return {
    close: () => client.dispose(),
    async keepOnly(stream, maxCount) {
      await client.setStreamMetadata(prefix + stream, { maxCount });
    },

    async last(stream) {
      const options = { direction: BACKWARDS, fromRevision: END, maxCount: 1, requiresLeader: true } as const;
      const reading = client.readStream(prefix + stream, options).on("error", () => {});
      async function newest(): ReturnType<RemoteStore["last"]> {
        let found: Awaited<ReturnType<RemoteStore["last"]>>;
        for await (const { event } of reading) found = event && { ...event, revision: Number(event.revision) };
        return found;
      }
      try {
        // The client gives a read no deadline.
        return await within(READ_MS, newest(), () => new Error(`a read got no answer in ${READ_MS / 1000} s`));
      } catch (error) {
        if (error instanceof StreamNotFoundError) return undefined;
        reading.cancel().catch(() => {});
        throw error instanceof StreamDeletedError ? new Diverged(`its stream ${prefix + stream} was deleted`) : error;
      }
    },

    async append(stream, revision, events) {
      const data = events.map((event) => ({ ...event, contentType: "application/json" }) as JSONEventData);
      const expectedRevision = revision === NONE ? NO_STREAM : BigInt(revision);
      const result = await client
        .appendToStream(prefix + stream, data, { expectedRevision, requiresLeader: true })
        .catch((error: unknown) => {
          if (!(error instanceof WrongExpectedVersionError)) throw error;
        });
      if (!result?.success) throw new Overtaken(`${prefix + stream} is no longer at revision ${revision}`);
      return Number(result.nextExpectedRevision);
    },
  };
}

function clientFor(url: string): EventStoreDBClient {
  try {
    // Keeps the client to plain appends. Its batched ones have no deadline on this side, and a late reply to one throws
    // where nothing can catch it.
    return Object.assign(EventStoreDBClient.connectionString(url), { supports: async () => false });
  } catch (error) {
    // The parser's message quotes the string, with its password.
    const cause =
      /certificate|userKeyFile/.test(String(error)) && !String(error).includes("://")
        ? ` ${(error as Error).message}`
        : "";
    throw new UsageError(
      `ESDB_URL must be a connection string such as esdb://user:password@host:2113?tls=true.${cause}`,
    );
  }
}
