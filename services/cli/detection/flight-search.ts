import type { DetectionConfig } from "#domain/detection/config.js";
import { configFor } from "#domain/detection/flight-job.js";
import { gridOf } from "#domain/detection/tiles.js";
import type { CameraParams } from "#domain/flights/placement.js";
import { storable } from "#infra/input/text.js";
import { messageOf } from "#infra/process/errors.js";
import { plain, progressLine, warn } from "#infra/process/output.js";
import type { FrameView } from "#projections/flights/schemas.js";
import type { Client } from "../../client/client.js";
import type { Runner } from "../../detection/inference/runner.js";

const PATIENCE_MS = 60_000;

export interface FlightSearch {
  client: Client;
  flightId: string;
  frames: FrameView[];
  camera: CameraParams;
  fileOf(frameId: number): string;
  runner: Runner;
  config: DetectionConfig;
  signal: AbortSignal;
}

/** Runs the model here, over the user's own files at their full size, and brings the server what it finds. */
export async function searchFlight({
  client,
  flightId,
  frames,
  camera,
  fileOf,
  runner,
  config,
  signal,
}: FlightSearch): Promise<void> {
  const photos = frames.flatMap(({ altitude, ...frame }) =>
    altitude === null ? [] : { ...frame, config: configFor(config, camera, { ...frame, altitude }) },
  );
  if (photos.length === 0) return;
  // Impossible tiles are refused before the last search's findings are given up.
  for (const photo of photos) gridOf(photo, photo.config);
  const call = { patienceMs: PATIENCE_MS, signal };
  const { run } = await client.request("POST /flights/:flight_id/findings", {
    params: { flight_id: flightId },
    body: config,
    ...call,
  });
  const progress = progressLine();
  for (const [index, { frame_id, name, config }] of photos.entries()) {
    const found = await runner.detect({ image: fileOf(frame_id), name, config }, signal).catch((error: unknown) => {
      signal.throwIfAborted();
      warn(plain(`${name} could not be searched. ${messageOf(error)}`));
      return { detections: [], errorMessage: storable(messageOf(error), 500) };
    });
    await client.request("PUT /flights/:flight_id/findings/:frame_id", {
      params: { flight_id: flightId, frame_id },
      body: {
        run,
        percent: Math.floor((100 * (index + 1)) / photos.length),
        model: storable(runner.serving?.name ?? "", 255),
        detections: found.detections,
        errorMessage: "errorMessage" in found ? found.errorMessage : undefined,
      },
      ...call,
    });
    progress(`Searched ${index + 1} of ${photos.length} photos.`);
  }
}
