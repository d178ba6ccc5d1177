import type { ServerResponse } from "node:http";
import type { Commit, RecordedEvent } from "../event-log/commit.js";
import type { EventLog } from "../event-log/log.js";
import { isWithin, type StreamFilter } from "../event-log/streams.js";
import type { Metrics } from "../telemetry/metrics.js";
import { MAX_BEHIND_BYTES, SseClient } from "./client.js";
import { encodeOnce, HEARTBEAT_COMMENT } from "./frames.js";

const REPLAY_SLICE_CHARACTERS = 64 * 1024;

/** A pure function from events to frames, so that live and replayed frames are the same bytes. */
export interface Feed {
  /** Feeds with the same key give the same frames, and share them. */
  key: string;
  stream?: StreamFilter;
  /** Empty for an event that the feed leaves out. */
  frameOf(event: RecordedEvent): string;
  /** For a feed that can end, and begin again. Undefined for an event that does neither. */
  isOverAfter?(event: RecordedEvent): boolean | undefined;
}

/** Frames start after this event. With no offset, after the whole commit. */
export interface Start {
  sequence: number;
  offset?: number;
}

export interface OpenStream {
  /** For the metrics. */
  kind: string;
  keyId?: string;
}

export interface Hub {
  open(response: ServerResponse, options: OpenStream): SseClient;
  /**
   * Sends history at the reader's pace, then live frames, until the client closes or has all of a feed that is over.
   * `isOver` is as of the start, or of any later moment that the log has reached.
   */
  follow(client: SseClient, feed: Feed, start: Start, isOver?: boolean): Promise<void>;
  endStreamsOf(keyId: string): void;
  /** Sends every client away with this reason, to come back elsewhere. */
  endAll(message: string): void;
  stop(): void;
}

/** The live readers of one feed. */
interface Channel {
  feed: Feed;
  /** Each with the function that takes it back to replay, after the given commit. */
  readers: Map<SseClient, (sent: number) => void>;
  unsent: string;
  /** The commit before the first one in `unsent`. */
  sent: number;
}

export function createHub({
  log,
  metrics,
  heartbeatMs,
}: {
  log: EventLog;
  metrics: Metrics;
  heartbeatMs: number;
}): Hub {
  const clients = new Set<SseClient>();
  const channels = new Map<string, Channel>();
  const gathering = new Set<Channel>();
  let stopped = false;

  metrics.unsentBytes.collect = () =>
    metrics.unsentBytes.set([...clients].reduce((sum, { unsentBytes }) => sum + unsentBytes, 0));

  const heartbeat = encodeOnce(HEARTBEAT_COMMENT);
  const heartbeats = setInterval(() => {
    for (const client of clients) if (client.unsentBytes === 0) client.sendEncoded(heartbeat);
  }, heartbeatMs);

  const stopListening = log.listen((commit: Commit) => {
    for (const channel of channels.values()) {
      const { stream, frameOf, isOverAfter } = channel.feed;
      if (!isWithin(commit.stream, stream)) continue;
      if (isOverAfter && commit.events.some(isOverAfter)) {
        // Replay sends the end, since it knows how to wait for a slow reader.
        flush(channel);
        for (const fallBack of channel.readers.values()) fallBack(commit.sequence - 1);
        continue;
      }
      const text = commit.events.map(frameOf).join("");
      if (!text) continue;
      if (!channel.unsent) channel.sent = commit.sequence - 1;
      channel.unsent += text;
      if (gathering.size === 0) setImmediate(() => gathering.forEach(flush));
      gathering.add(channel);
    }
  });

  function flush(channel: Channel): void {
    if (!gathering.delete(channel)) return;
    const encoded = encodeOnce(channel.unsent);
    channel.unsent = "";
    for (const [client, fallBack] of channel.readers) {
      if (client.unsentBytes <= MAX_BEHIND_BYTES) {
        client.sendEncoded(encoded);
      } else {
        metrics.slowReaders.inc();
        fallBack(channel.sent);
      }
    }
  }

  /** Joins at once, so the caller must have sent everything up to the log's position. Resolves with where it left. */
  function goLive(client: SseClient, feed: Feed): Promise<number> {
    const existing = channels.get(feed.key);
    if (existing) flush(existing);
    const channel = channels.get(feed.key) ?? { feed, readers: new Map(), unsent: "", sent: 0 };
    channels.set(feed.key, channel);
    return new Promise((resolve) => {
      const onClose = (): void => leave(0);
      const leave = (sent: number): void => {
        client.closed.removeEventListener("abort", onClose);
        channel.readers.delete(client);
        if (channel.readers.size === 0) channels.delete(feed.key);
        resolve(sent);
      };
      channel.readers.set(client, leave);
      client.onClose(onClose);
    });
  }

  /** Says whether the feed is over, if the events say. */
  async function replay(client: SseClient, feed: Feed, start: Start, upTo: number): Promise<boolean | undefined> {
    const { sequence, offset } = start;
    let isOver: boolean | undefined;
    let text = "";
    for await (const page of log.read({
      after: offset === undefined ? sequence : sequence - 1,
      upTo,
      stream: feed.stream,
    })) {
      for (const event of page.flatMap(({ events }) => events)) {
        if (event.sequence > sequence || event.offset > (offset ?? Infinity)) text += feed.frameOf(event);
        isOver = feed.isOverAfter?.(event) ?? isOver;
        if (text.length < REPLAY_SLICE_CHARACTERS) continue;
        client.send(text);
        text = "";
        await client.drained();
      }
      client.send(text);
      text = "";
      await client.drained();
      if (client.closed.aborted) break;
    }
    return isOver;
  }

  return {
    open(response, { kind, keyId }) {
      const client = new SseClient(response, keyId);
      clients.add(client);
      metrics.streams.inc({ kind });
      client.onClose(() => {
        clients.delete(client);
        metrics.streams.dec({ kind });
      });
      if (stopped) client.end();
      return client;
    },

    async follow(client, feed, from, wasOver = false) {
      let [start, isOver] = [from, wasOver];
      await log.reached(start.sequence);
      while (!client.closed.aborted) {
        if (start.offset === undefined && start.sequence === log.position) {
          if (isOver) return client.end();
          start = { sequence: await goLive(client, feed) };
          await client.drained();
        } else {
          const upTo = log.position;
          isOver = (await replay(client, feed, start, upTo)) ?? isOver;
          start = { sequence: upTo };
        }
      }
    },

    endStreamsOf(keyId) {
      for (const client of clients)
        if (client.keyId === keyId) client.fail("key_revoked", "The key of this stream was revoked.");
    },

    endAll(message) {
      for (const client of clients) client.fail("unavailable", message);
    },

    stop() {
      stopped = true;
      clearInterval(heartbeats);
      stopListening();
      gathering.forEach(flush);
      for (const client of clients) client.end();
    },
  };
}
