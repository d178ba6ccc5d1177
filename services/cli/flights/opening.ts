import { createHash, randomUUID } from "node:crypto";
import type { Input } from "../../client/api.js";
import type { Client } from "../../client/client.js";
import { RequestError } from "../../client/errors.js";
import type { Photo } from "../../client/flights/photo-folder.js";

/** The flight's id comes from the photos and the plan, so the same command finds the same flight and goes on with it. */
export async function openFlight(
  client: Client,
  plan: Input<"POST /flights">["body"],
  photos: Photo[],
  flags: { again?: boolean },
): Promise<{ flightId: string; from: number }> {
  const identity = JSON.stringify([
    plan,
    photos.map(({ name, sizeBytes, sample }) => (sample ? [name, sizeBytes, sample] : [name, sizeBytes])),
    flags.again && randomUUID(),
  ]);
  const ignoreStatus = (status: number) => (error: unknown) => {
    if (error instanceof RequestError && error.status === status) return undefined;
    throw error;
  };
  // If the flight with this id was deleted or has failed, the next id is tried.
  for (let attempt = 0; ; attempt++) {
    const flightId = `survey-${createHash("sha256").update(`${attempt} ${identity}`).digest("hex").slice(0, 12)}`;
    await client.request("POST /flights", { body: { ...plan, flight_id: flightId } }).catch(ignoreStatus(409));
    const params = { flight_id: flightId };
    const status = await client.request("GET /flights/:flight_id/status", { params }).catch(ignoreStatus(404));
    if (status && status.status !== "failed") return { flightId, from: status.next_expected };
  }
}
