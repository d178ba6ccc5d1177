import type { Verdict } from "#domain/detection/reviews.js";
import { counted, show, table, warn } from "#infra/process/output.js";
import { UsageError } from "#infra/settings/usage-error.js";
import type { ObjectCollection } from "#projections/detection/schemas.js";
import type { Client } from "../../client/client.js";
import { withServer } from "../flights/own-server.js";
import { parsePoint } from "../flights/setup.js";
import type { RemoteFlags } from "../remote.js";

function fetchObjects(client: Client, flight_id: string): Promise<ObjectCollection> {
  return client.request("GET /flights/:flight_id/objects", { params: { flight_id }, query: { rejected: "true" } });
}

export function describeCounts({ counts }: ObjectCollection): string {
  const total = counts.reduce((sum, { count }) => sum + count, 0);
  const each = counts.filter(({ count }) => count > 0).map(({ label, count }) => `${count} ${label}`);
  return `${counted(total, "object")}${total > 0 ? `: ${each.join(", ")}` : ""}.`;
}

export function listObjects(flightId: string, flags: RemoteFlags): Promise<void> {
  return withServer(flags, async ({ client }) => {
    const objects = await fetchObjects(client, flightId);
    if (objects.incomplete) warn(`The search is ${objects.incomplete.state}, so objects may be missing.`);
    const rows = objects.features.map(({ id, geometry, properties: { label, confidence, frameIds, review } }) => {
      const place = geometry.coordinates.toReversed().map((degrees) => degrees.toFixed(6));
      return [id, label, confidence.toFixed(2), place.join(), frameIds.length, review];
    });
    show(objects, flags, () => [
      ...table([["NUMBER", "LABEL", "CONFIDENCE", "PLACE", "PHOTOS", "REVIEW"], ...rows]),
      describeCounts(objects),
    ]);
  });
}

async function showCounts(client: Client, flightId: string, flags: RemoteFlags): Promise<void> {
  const objects = await fetchObjects(client, flightId);
  show({ counts: objects.counts }, flags, () => `The flight now has ${describeCounts(objects)}`);
}

export function reviewObjects(
  verdict: Verdict,
  flightId: string,
  numbers: string[],
  flags: RemoteFlags,
): Promise<void> {
  return withServer(flags, async ({ client }) => {
    const { features } = await fetchObjects(client, flightId);
    const sightings = numbers.map((number) => {
      const sighting = features.find(({ id }) => String(id) === number)?.properties.sightings[0];
      if (!sighting) throw new UsageError(`Flight ${flightId} has no object ${number}; it has ${features.length}.`);
      return sighting;
    });
    for (const sighting of sightings)
      await client.request("POST /flights/:flight_id/reviews", {
        params: { flight_id: flightId },
        body: { verdict, sighting },
      });
    await showCounts(client, flightId, flags);
  });
}

export function addObject(flightId: string, label: string, flags: RemoteFlags & { at: string }): Promise<void> {
  const body = { verdict: "added", label, gps: parsePoint(flags.at, "--at") } as const;
  return withServer(flags, async ({ client }) => {
    await client.request("POST /flights/:flight_id/reviews", { params: { flight_id: flightId }, body });
    await showCounts(client, flightId, flags);
  });
}
