import { Refusal } from "#domain/decision.js";
import { tileAt } from "#domain/maps/mercator.js";
import type { Point } from "#domain/maps/point.js";
import type { MapServices } from "./services.js";

/** Refuses at once a job that only a barred source could serve. One that begins on imagery from elsewhere may try. */
export async function requireLicence(
  { cache, hasOnlyBarredSource }: MapServices,
  start: Point,
  zoom: number,
): Promise<void> {
  if (!hasOnlyBarredSource || (await cache.stored(tileAt(start, zoom), "offline"))) return;
  throw new Refusal("conflict", cache.obstacleTo("offline") ?? "");
}
