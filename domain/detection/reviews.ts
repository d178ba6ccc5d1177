import { distance, planeAround } from "../flights/plane.js";
import type { Detection } from "./detections.js";
import type { GroundObject } from "./objects.js";
import { closeReachOf, type Sighting } from "./sightings.js";

export const VERDICTS = ["confirmed", "rejected", "added"] as const;
export type Verdict = (typeof VERDICTS)[number];

/**
 * A person's word on an object. It names a spot in a photo, since objects are gathered anew from each search, and places
 * on the map move as photos are refined.
 */
export interface ObjectReviewed {
  type: "ObjectReviewed";
  verdict: Verdict;
  frameId: number;
  detection: Detection;
}

/** About 100 m. */
const NEAR_DEGREES = 0.001;

export interface Review {
  verdict: Verdict;
  sighting: Sighting;
}

/**
 * Gives each review, oldest first, to the nearest object of its label within reach, so that the latest word stands. What a
 * person confirmed or added is an object even if the search did not find it. Such objects come last.
 */
export function applyReviews(found: GroundObject[], reviews: Review[]): GroundObject[] {
  const objects = found.map((object) => ({ ...object }));
  for (const { verdict, sighting } of reviews) {
    const plane = planeAround(sighting.gps);
    const strainOf = (other: Sighting): number =>
      other.detection.label === sighting.detection.label
        ? distance(plane.at(other.gps), [0, 0]) / Math.max(0.01, closeReachOf(sighting, other))
        : Infinity;
    let [nearest, least]: [GroundObject | undefined, number] = [undefined, 1];
    for (const object of objects.filter(({ gps }) => Math.abs(gps.lat - sighting.gps.lat) < NEAR_DEGREES)) {
      // If the object has a box in the review's own photo, that says best whether they are one.
      const own = object.sightings.filter(({ frameId }) => frameId === sighting.frameId);
      const strain = Math.min(...(own.length > 0 ? own : object.sightings).map(strainOf));
      if (strain <= least) [nearest, least] = [object, strain];
    }
    if (nearest) nearest.review = verdict === "added" && nearest.review !== "added" ? "confirmed" : verdict;
    else if (verdict !== "rejected")
      objects.push({
        gps: sighting.gps,
        accuracyMeters: sighting.accuracyMeters,
        sightings: [sighting],
        review: verdict,
      });
  }
  return objects;
}

export interface Count {
  label: string;
  /** All but the rejected. */
  count: number;
  confirmed: number;
  added: number;
  rejected: number;
}

/** The most numerous first. */
export function countByLabel(objects: { label: string; review?: Verdict | null }[]): Count[] {
  const counts = new Map<string, Count>();
  for (const { label, review } of objects) {
    const sums = counts.get(label) ?? { label, count: 0, confirmed: 0, added: 0, rejected: 0 };
    counts.set(label, sums);
    if (review) sums[review] += 1;
    if (review !== "rejected") sums.count += 1;
  }
  return [...counts.values()].sort((a, b) => b.count - a.count || a.label.localeCompare(b.label, "en"));
}
