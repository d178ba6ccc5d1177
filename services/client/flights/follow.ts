import { pause } from "#infra/process/waiting.js";
import type { Answer, Frame } from "../api.js";
import type { CallOptions, Client } from "../client.js";
import { RequestError } from "../errors.js";

const POLL_MS = 500;

type Progress = Answer<"GET /flights/:flight_id/status">;

export interface FollowOptions extends Pick<CallOptions, "onRetry"> {
  client: Client;
  flightId: string;
  /** How many photos it will have. `completed` alone is not the end: an idle flight completes, and the next batch reopens it. */
  photos: number;
  signal: AbortSignal;
  onFrame(frame: Frame<"GET /flights/:flight_id/stream">): void;
}

/** Follows a flight from its start, across breaks, until all its photos are handled. */
export async function followFlight({
  client,
  flightId,
  photos,
  signal,
  onFrame,
  onRetry,
}: FollowOptions): Promise<Progress> {
  const params = { flight_id: flightId };
  async function checkProgress(): Promise<Progress> {
    const patiently = { patienceMs: Infinity, maxPauseMs: 2000, signal, onRetry };
    const progress = await client.request("GET /flights/:flight_id/status", { params, ...patiently });
    if (progress.status === "failed") throw new RequestError(`The flight failed: ${progress.message}`, 409);
    return progress;
  }
  let lastEventId: string | undefined;
  for (;;) {
    const frames = client.follow("GET /flights/:flight_id/stream", {
      params,
      lastEventId,
      signal,
      // The stream also ends when the flight completes, so only a failure to connect again is reported.
      onRetry: (error, failures) => failures > 0 && onRetry?.(error, failures - 1),
    });
    for await (const frame of frames) {
      // The stream of a failed flight stays open, and may replay a failure that is long over.
      if (frame.event === "flight_failed") await checkProgress();
      lastEventId = frame.id ?? lastEventId;
      onFrame(frame);
    }
    const progress = await checkProgress();
    if (progress.status === "completed" && progress.frames_total >= photos) return progress;
    await pause(POLL_MS, signal);
  }
}
