import { Refusal } from "#domain/decision.js";
import { tileAt } from "#domain/maps/mercator.js";
import type { Point } from "#domain/maps/point.js";
import type { MapServices } from "../services.js";

/** Refuses a job if the only source's terms forbid prefetching, unless its first tile is stored from elsewhere. */
export async function requireLicence(
  { cache, hasOnlyBarredSource }: MapServices,
  start: Point,
  zoom: number,
): Promise<void> {
  if (!hasOnlyBarredSource || (await cache.stored(tileAt(start, zoom), "offline"))) return;
  throw new Refusal("conflict", cache.obstacleTo("offline") ?? "");
}
