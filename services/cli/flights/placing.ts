import { plain, warn } from "#infra/process/output.js";
import { linkedController } from "#infra/process/signals.js";
import { pause } from "#infra/process/waiting.js";
import { scaleOf } from "../../client/flights/batch-rules.js";
import { type FollowOptions, followFlight } from "../../client/flights/follow.js";
import { type UploadOptions, uploadPhotos } from "../../client/flights/upload.js";
import { askForHelp } from "./help.js";

export const report = (text: string): void => warn(plain(text));

interface Placing extends Omit<UploadOptions, "report"> {
  url: string;
  /** How long a lost flight is waited for. */
  waitForHelpMs: number;
}

/** Uploads the photos and prints each as it is placed. Returns when the flight completes, or has been lost for too long. */
export async function placePhotos(placing: Placing): Promise<void> {
  const { client, flightId, photos, rules, url, waitForHelpMs } = placing;
  const ending = linkedController(placing.signal);
  const following = linkedController(ending.signal);
  const nameOf = (frameId: number): string => photos[frameId - 1]?.name ?? `photo ${frameId}`;
  let asking = new AbortController();
  let hasGivenUp = false;

  async function waitIfBlocked(frameId: number): Promise<void> {
    asking = linkedController(following.signal);
    const { signal } = asking;
    const photo = photos[frameId - 1];
    // A survey that is resumed replays the flight's history, with blocks that are long over.
    const params = { flight_id: flightId };
    const { blocked } = await client.request("GET /flights/:flight_id/status", {
      params,
      signal,
      patienceMs: Infinity,
    });
    if (!blocked || signal.aborted) return;
    askForHelp({
      client,
      url,
      flightId,
      frameId,
      name: nameOf(frameId),
      scale: photo ? scaleOf(photo, rules) : 1,
      signal,
    }).catch(() => {});
    if (waitForHelpMs === Infinity) return;
    report(`It waits ${Number((waitForHelpMs / 60_000).toFixed(2))} min for that, and then writes what it has.`);
    await pause(waitForHelpMs, signal);
    hasGivenUp = !signal.aborted;
    if (hasGivenUp) following.abort();
  }

  const onFrame: FollowOptions["onFrame"] = ({ event, data }) => {
    if (event === "frame_processed") {
      const place = `${data.gps.lat.toFixed(6)},${data.gps.lon.toFixed(6)} ±${data.accuracy_meters.toFixed(0)} m`;
      report(`${data.frame_id}/${photos.length} ${nameOf(data.frame_id)} is at ${place}`);
    }
    if (event === "frame_withdrawn") report(`${nameOf(data.frame_id)} is in doubt, and unplaced again.`);
    if (event === "processing_delayed") report(data.reason);
    if (event === "processing_resumed" || event === "processing_blocked") asking.abort();
    if (event === "processing_blocked") waitIfBlocked(data.frame_id).catch(() => {});
  };
  const onRetry: FollowOptions["onRetry"] = (error, failures) =>
    failures % 10 === 0 && report(`${error.message} Trying again.`);

  try {
    // The upload goes on to its end, so that a later fix can complete the flight.
    await Promise.all([
      followFlight({ client, flightId, photos: photos.length, signal: following.signal, onFrame, onRetry }).catch(
        (error: unknown) => hasGivenUp || Promise.reject(error),
      ),
      uploadPhotos({ ...placing, signal: ending.signal, report }),
    ]);
  } finally {
    ending.abort();
  }
}
