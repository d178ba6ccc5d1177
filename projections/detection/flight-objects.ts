import { Refusal } from "#domain/decision.js";
import { type GroundObject, gatherObjects } from "#domain/detection/objects.js";
import { applyReviews, countByLabel, type ObjectReviewed, type Verdict } from "#domain/detection/reviews.js";
import { type Sighting, sightingOf, tiesAmong } from "#domain/detection/sightings.js";
import type { CameraParams } from "#domain/flights/placement.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import { csvText } from "../csv.js";
import { framesOf, placementOf } from "../flights/frames.js";
import { positionOf, timeOf } from "../rows.js";
import { selectDetections } from "./flight-jobs.js";
import { type BoxColumns, boxColumnsOf, detectionOf } from "./job-columns.js";
import type { FlightJobView, ObjectCollection, ObjectFeature } from "./schemas.js";

/** The most boxes that one answer places on the ground. */
const MAX_SIGHTINGS = 50_000;

type Box = Omit<BoxColumns, "detection_key" | "rank"> & { frame_id: number };

interface ReviewRow extends Box {
  position: number;
  flight_id: string;
  verdict: Verdict;
  reviewed_at: string;
}

export const reviews = table<ReviewRow>()("flight_object_reviews", "position");

export function reviewChange(event: RecordedEvent<ObjectReviewed>): Change {
  const { verdict, frameId: frame_id, detection } = event.body;
  const flight_id = event.stream.entityId;
  const {
    detection_key: _,
    rank: __,
    corners: ___,
    ...box
  } = boxColumnsOf(flight_id, frame_id, [detection])[0] as BoxColumns;
  return reviews.insert({
    position: positionOf(event),
    flight_id,
    frame_id,
    verdict,
    reviewed_at: timeOf(event),
    ...box,
  });
}

export interface ObjectQuery {
  camera: CameraParams;
  minConfidence: number;
  familyOf(classNum: number): number;
}

/** Uses the photos' current placements, so objects move with each refinement and vanish with a withdrawn photo. */
export async function findObjects(database: Database, flightId: string, query: ObjectQuery): Promise<GroundObject[]> {
  const boxes = await selectDetections(database, flightId)
    .selectAll()
    .where("confidence", ">=", query.minConfidence)
    .orderBy("frame_id")
    .orderBy("rank")
    .limit(MAX_SIGHTINGS + 1)
    .execute();
  if (boxes.length > MAX_SIGHTINGS) {
    throw new Refusal("too_large", `The flight's photos have over ${MAX_SIGHTINGS} boxes. Raise minConfidence.`);
  }
  const reviewed = await database
    .withTables<{ flight_object_reviews: ReviewRow }>()
    .selectFrom("flight_object_reviews")
    .selectAll()
    .where("flight_id", "=", flightId)
    .orderBy("position")
    .execute();
  const frames = boxes.length + reviewed.length > 0 ? await framesOf(database, flightId).selectAll().execute() : [];
  const photos = new Map(frames.map((row) => [row.frame_id, { size: row, placement: placementOf(row) }]));
  function onGround(box: Box): Sighting[] {
    const photo = photos.get(box.frame_id);
    const sighting = photo?.placement && sightingOf(detectionOf(box), photo.placement, query.camera, photo.size);
    return sighting ? [sighting] : [];
  }
  const areTied = tiesAmong(new Map(frames.map(({ frame_id, fit }) => [frame_id, fit ?? undefined])));
  return applyReviews(
    gatherObjects(boxes.flatMap(onGround), { familyOf: query.familyOf, areTied }),
    reviewed.flatMap((row) => onGround(row).map((sighting) => ({ verdict: row.verdict, sighting }))),
  );
}

/** A rejected object keeps its number, also where it is left out, so that a review changes the number of no other. */
export function toGeoJson(job: FlightJobView, objects: GroundObject[], withRejected: boolean): ObjectCollection {
  const { flightId, state, percent, errorMessage, failedPhotos } = job;
  const meters = (value: number): number => Math.round(value * 100) / 100;
  const all = objects.map(({ gps, accuracyMeters, sightings, review = null }, index): ObjectFeature => {
    const [{ detection, sizeMeters, frameId }] = sightings;
    const { classNum, label, confidence } = detection;
    return {
      type: "Feature",
      id: index + 1,
      geometry: { type: "Point", coordinates: [gps.lon, gps.lat] },
      properties: {
        ...{ classNum, label, confidence, accuracyMeters: meters(accuracyMeters), sizeMeters: meters(sizeMeters) },
        review,
        frameIds: sightings.map((one) => one.frameId).sort((a, b) => a - b),
        imageUrl: `/flights/${encodeURIComponent(flightId)}/frames/${frameId}/detections/image`,
        sightings: sightings.map((one) => ({ frameId: one.frameId, ...one.detection })),
      },
    };
  });
  return {
    type: "FeatureCollection",
    ...(state !== "new" && state !== "finished" && { incomplete: { state, percent, errorMessage, failedPhotos } }),
    counts: countByLabel(all.map(({ properties }) => properties)),
    features: all.filter(({ properties }) => withRejected || properties.review !== "rejected"),
  };
}

const linesOf = (rows: unknown[][]): string => rows.map((row) => `${row.join()}\r\n`).join("");

export function objectsAsCsv({ features }: ObjectCollection): string {
  const rows = features.map(({ id, geometry, properties: one }) => [
    ...[id, csvText(one.label), one.confidence],
    ...geometry.coordinates.toReversed().map((degrees) => degrees.toFixed(8)),
    ...[one.accuracyMeters, one.sizeMeters, one.review, one.frameIds.join(" ")],
  ]);
  return linesOf([["id,label,confidence,lat,lon,accuracy_meters,size_meters,review,frame_ids"], ...rows]);
}

/** A table has no other place to say that the search did not finish. */
export function countsAsCsv({ counts, incomplete }: ObjectCollection): string {
  const rows = counts.map(({ label, count, confirmed, added, rejected }) => [
    csvText(label),
    count,
    confirmed,
    added,
    rejected,
    !incomplete,
  ]);
  return linesOf([["label,count,confirmed,added,rejected,search_complete"], ...rows]);
}
