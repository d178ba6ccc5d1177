import sharp from "sharp";
import type { Pair } from "#domain/flights/lens.js";
import { distance, planeAround } from "#domain/flights/plane.js";
import type { Point } from "#domain/maps/point.js";
import { type GeneratedFlight, generateFlight } from "#services/flights/placing/generated-flight.js";

export interface MarkedFlight {
  survey: GeneratedFlight;
  photos: Buffer[];
  places: { classNum: number; gps: Point; frameIds: number[] }[];
}

/** A short generated flight over a red and a blue marker. Its photos are grey otherwise. */
export async function markedFlight(): Promise<MarkedFlight> {
  const survey = generateFlight({ photos: 3 });
  const { size, truth } = survey;
  const side = 24;
  const places: MarkedFlight["places"] = [
    { classNum: 0, gps: survey.groundAt(2, [250, 200]), frameIds: [] },
    { classNum: 2, gps: survey.groundAt(2, [400, 290]), frameIds: [] },
  ];
  const stepsAlong = (length: number): number[] => Array.from({ length: (length - side) / 4 }, (_, step) => 4 * step);
  const spots = stepsAlong(size.height).flatMap((top) => stepsAlong(size.width).map((left): Pair => [left, top]));
  const photos: Buffer[] = [];
  for (const { frameId } of truth) {
    const grounds = spots.map(([left, top]) => survey.groundAt(frameId, [left + side / 2, top + side / 2]));
    const markers = places.flatMap(({ classNum, gps, frameIds }) => {
      const plane = planeAround(gps);
      const meters = grounds.map((ground) => distance(plane.at(ground), [0, 0]));
      const least = Math.min(...meters);
      if (least > 1) return [];
      frameIds.push(frameId);
      const [left, top] = spots[meters.indexOf(least)] as Pair;
      const background = classNum === 0 ? "#e61919" : "#1919e6";
      return { left, top, input: { create: { width: side, height: side, channels: 3 as const, background } } };
    });
    const grey = await sharp(await survey.photo(frameId))
      .greyscale()
      .toBuffer();
    photos.push(await sharp(grey).composite(markers).jpeg({ quality: 90 }).toBuffer());
  }
  return { survey, photos, places };
}
