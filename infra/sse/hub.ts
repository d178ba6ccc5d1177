import type { ServerResponse } from "node:http";
import type { Commit, RecordedEvent } from "../event-log/log/commit.js";
import type { EventLog } from "../event-log/log/log.js";
import { type StreamFilter, streamName } from "../event-log/log/streams.js";
import type { Metrics } from "../telemetry/metrics.js";
import { Channel } from "./channel.js";
import { SseClient } from "./client.js";
import { encodeOnce, HEARTBEAT_COMMENT } from "./frames.js";
import { createHistory } from "./history.js";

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
  /** Also those whose `keyId` is this one with more words after it. */
  endStreamsOf(keyId: string): void;
  /** Sends every client away with this reason, to come back elsewhere. */
  endAll(message: string): void;
  stop(): void;
}

/** A feed that has live readers. */
interface Live {
  feed: Feed;
  channel: Channel;
}

/** The name under which the feeds with this filter are found. A kind has no slash, so no two filters share one. */
function scopeOf({ kind, entityId }: StreamFilter): string {
  return entityId === undefined ? kind : streamName({ kind, entityId });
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
  /** By scope, which the whole log lacks, and then by key. So a commit costs nothing for the feeds of other entities. */
  const live = new Map<string | undefined, Map<string, Live>>();
  const history = createHistory(log);
  let stopped = false;

  metrics.unsentBytes.collect = () =>
    metrics.unsentBytes.set([...clients].reduce((sum, { unsentBytes }) => sum + unsentBytes, 0));

  const heartbeat = encodeOnce(HEARTBEAT_COMMENT);
  const heartbeats = setInterval(() => {
    for (const client of clients) if (client.unsentBytes === 0) client.sendEncoded(heartbeat);
  }, heartbeatMs);

  const stopListening = log.listen(({ stream, sequence, events }: Commit) => {
    const failures: unknown[] = [];
    for (const scope of [undefined, stream.kind, streamName(stream)]) {
      for (const { feed, channel } of live.get(scope)?.values() ?? []) {
        try {
          // Replay sends the end, since it knows how to wait for a slow reader.
          if (feed.isOverAfter && events.some(feed.isOverAfter)) channel.dismiss(sequence - 1);
          else channel.add(sequence, events.map(feed.frameOf).join(""));
        } catch (error) {
          // Its readers replay this commit, and are sent away with an error if it fails again. None goes on past it.
          channel.dismiss(sequence - 1);
          failures.push(error);
        }
      }
    }
    if (failures.length > 0) throw failures[0];
  });

  /** Joins at once, so the caller must have sent everything up to the log's position. Resolves with where it left. */
  function goLive(client: SseClient, feed: Feed): Promise<number> {
    const scope = feed.stream && scopeOf(feed.stream);
    const feeds = live.get(scope) ?? new Map<string, Live>();
    const joined = feeds.get(feed.key) ?? { feed, channel: new Channel(() => metrics.slowReaders.inc()) };
    live.set(scope, feeds.set(feed.key, joined));
    return new Promise((resolve) => {
      const leave = (sent = 0): void => {
        client.offClose(leave);
        joined.channel.leave(client);
        if (joined.channel.isEmpty) feeds.delete(feed.key);
        if (feeds.size === 0) live.delete(scope);
        resolve(sent);
      };
      joined.channel.join(client, log.position, leave);
      client.onClose(leave);
    });
  }

  /** Gives the commit that it came to, and whether the feed is over there, if the events say. */
  async function replay(client: SseClient, feed: Feed, from: Start): Promise<{ start: Start; isOver?: boolean }> {
    let start = from;
    let isOver: boolean | undefined;
    for await (const span of history(feed, start.offset === undefined ? start.sequence : start.sequence - 1)) {
      for (const slice of span.slicesAfter(start)) {
        client.sendShared(slice);
        await client.drained();
      }
      start = { sequence: span.upTo };
      isOver = span.isOver ?? isOver;
      if (client.isClosed) break;
    }
    return { start, isOver };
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
      while (!client.isClosed) {
        if (start.offset === undefined && start.sequence === log.position) {
          if (isOver) return client.end();
          start = { sequence: await goLive(client, feed) };
          await client.drained();
        } else {
          ({ start, isOver = isOver } = await replay(client, feed, start));
        }
      }
    },

    endStreamsOf(keyId) {
      for (const client of clients)
        if (client.keyId === keyId || client.keyId?.startsWith(`${keyId} `))
          client.fail("key_revoked", "The key of this stream was revoked.");
    },

    endAll(message) {
      for (const client of clients) client.fail("unavailable", message);
    },

    stop() {
      stopped = true;
      clearInterval(heartbeats);
      stopListening();
      for (const feeds of live.values()) for (const { channel } of feeds.values()) channel.flush();
      for (const client of clients) client.end();
    },
  };
}
