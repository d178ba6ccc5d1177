import type { Point } from "#domain/maps/point.js";
import { pause } from "#infra/process/waiting.js";
import { RequestError, withRetries } from "../../client/errors.js";
import { type NodeTransport, route } from "../../client/node-transport.js";

const LOOK_AGAIN_MS = 500;

export interface Status {
  status: string;
  frames_total: number;
  frames_placed: number;
  next_expected: number;
  blocked: boolean;
  message: string;
}

/** The fields of a flight's frames that are used here. */
export interface News {
  frame_id: number;
  gps: Point;
  accuracy_meters: number;
  reason: string;
}

export interface Following {
  client: NodeTransport;
  flightId: string;
  /** A flight that waits too long for its next batch completes, and that batch reopens it. So the end is known by this count. */
  photos: number;
  signal: AbortSignal;
  onNews(event: string, news: News): void;
  onRetry?(error: RequestError, failures: number): void;
}

/** Follows a flight from its start, across breaks, until all its photos are handled. */
export async function follow({ client, flightId, photos, signal, onNews, onRetry }: Following): Promise<Status> {
  let cursor = "";
  async function statusNow(): Promise<Status> {
    const status = await client.request<Status>("GET", route`/flights/${flightId}/status`, { signal });
    if (status.status === "failed") throw new RequestError(`The flight failed: ${status.message}`, 409);
    return status;
  }
  async function once(): Promise<Status> {
    await client.stream(route`/flights/${flightId}/stream?last_event_id=${cursor}`, {
      signal,
      async onFrame({ id, event = "", data }) {
        // The stream of a failed flight stays open, and may tell of a failure that is long over.
        if (event === "flight_failed") await statusNow();
        cursor = id ?? cursor;
        onNews(event, JSON.parse(data));
      },
    });
    return statusNow();
  }
  for (;;) {
    const status = await withRetries(once, { signal, maxPauseMs: 2000, onRetry });
    if (status.status === "completed" && status.frames_total >= photos) return status;
    await pause(LOOK_AGAIN_MS, signal);
  }
}
