// What the photos of a flight show of each other, from matching them two at a time. It knows nothing of their placing.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { lensOf, type Pair, spanOf } from "#domain/flights/lens.js";
import { distance, planeAround } from "#domain/flights/plane.js";
import { photoName } from "#services/flights/placing/generated-flight.js";
import { chance } from "#services/flights/placing/generated-landscape.js";
import { fitHomography } from "#services/flights/placing/geometry/homography.js";
import { carry, fitSimilarity, inverseOf, type Tie } from "#services/flights/placing/geometry/similarity.js";
import { findAgreement } from "#services/flights/placing/vision/agreement.js";
import { matchFeatures } from "#services/flights/placing/vision/matching.js";
import { PhotoFeatures } from "#services/flights/placing/vision/photo-features.js";
import type { WrittenForm } from "./flight-forms.js";

/** By the GPS log. Photos further apart share no ground. */
const REACH_METERS = 80;
const LEAST_SPOTS = 20;
/** In photo widths: how far a match may be from its pair's homography, and how far its misfit is felt. */
const [TOLERANCE, NEAR] = [0.012, 0.05];

export interface PhotoPair {
  frameIds: [number, number];
  /** In pixels, from the first photo to the second. */
  matches: Tie[];
  /** The pair's homography, bent to the matches nearby, so that it follows relief and the lens. */
  transfer(pixel: Pair): Pair;
}

/** Each pair comes both ways round. */
export async function matchPairs({ photoFolder, camera, truth }: WrittenForm): Promise<PhotoPair[]> {
  const size = { width: camera.resolution_width, height: camera.resolution_height };
  const photos = new PhotoFeatures(
    { key: photoFolder, photo: (id) => readFile(join(photoFolder, photoName(id))) },
    camera,
  );
  const [lens, span, expectation] = [lensOf(camera, size), spanOf(camera), { scale: 1, scaleLeeway: 1.5 }];
  const reversed = (ties: Tie[]): Tie[] => ties.map(({ from, to }) => ({ from: to, to: from }));

  function pairOf(frameIds: [number, number], ties: Tie[], all: Tie[]): PhotoPair {
    const by = fitSimilarity(ties);
    const upright = ties.map(({ from, to }) => ({ from, to: carry(inverseOf(by), to) }));
    const warp = fitHomography(upright, Array(ties.length).fill(1), 1e-4);
    const misfits = all
      .map(({ from, to }) => ({ from, to, expected: carry(by, warp(from)) }))
      .filter(({ to, expected }) => distance(to, expected) < TOLERANCE * span);
    return {
      frameIds,
      matches: misfits.map(({ from, to }) => ({ from: lens.pixelOf(from), to: lens.pixelOf(to) })),
      transfer(pixel) {
        const ray = lens.rayOf(...pixel);
        let [east, south, sum] = [0, 0, 1];
        for (const { from, to, expected } of misfits) {
          const weight = Math.exp(-((distance(from, ray) / (NEAR * span)) ** 2));
          [east, south, sum] = [
            east + weight * (to[0] - expected[0]),
            south + weight * (to[1] - expected[1]),
            sum + weight,
          ];
        }
        const [u, v] = carry(by, warp(ray));
        return lens.pixelOf([u + east / sum, v + south / sum]);
      },
    };
  }

  const pairs: PhotoPair[] = [];
  for (const [a, place] of truth.entries()) {
    for (const [b, other] of truth.slice(0, a).entries()) {
      if (distance(planeAround(place).at(other), [0, 0]) > REACH_METERS) continue;
      const all = matchFeatures(
        await photos.of({ id: a + 1, size }),
        await photos.of({ id: b + 1, size }),
        expectation,
      );
      const { spots = 0, ties = [] } = findAgreement(all, expectation, span) ?? {};
      if (spots >= LEAST_SPOTS)
        pairs.push(pairOf([a + 1, b + 1], ties, all), pairOf([b + 1, a + 1], reversed(ties), reversed(all)));
    }
  }
  return pairs;
}

export interface Mark {
  /** The photos in which it is to be seen, each with its pixel. */
  views: { frameId: number; pixel: Pair }[];
}

export interface Marking {
  seed: number;
  groups: number;
  /** Where the marks of a group lie, in pixels from the first. */
  shape: Pair[];
  missedShare: number;
  size: { width: number; height: number };
  /** A mark nearer than this to a photo's edge is left out of it. */
  marginPixels: number;
}

/** Each group starts at a matched spot of some photo, and is carried from there into each photo that matches it. */
export function scatterMarks(
  pairs: PhotoPair[],
  { seed, groups, shape, missedShare, size, marginPixels }: Marking,
): Mark[] {
  const isInside = ([x, y]: Pair): boolean => Math.min(x, y, size.width - x, size.height - y) > marginPixels;
  const pick = <Item>(items: Item[], turn: number, which: number): Item =>
    items[Math.floor(chance(seed, turn, which) * items.length)] as Item;
  const groupPixels = Math.max(...shape.map((offset) => distance(offset, [0, 0])));
  const marks: Mark[] = [];
  for (let turn = 0; marks.length < groups * shape.length; turn++) {
    const { frameIds, matches } = pick(pairs, turn, 0);
    const [home, [x, y]] = [frameIds[0], pick(matches, turn, 1).from];
    const group = shape.map(([right, down]): Mark => {
      const pixel: Pair = [x + right, y + down];
      const others = pairs
        .filter((pair) => pair.frameIds[0] === home)
        .map((pair) => ({ frameId: pair.frameIds[1], pixel: pair.transfer(pixel) }));
      return { views: [{ frameId: home, pixel }, ...others].filter((view) => isInside(view.pixel)) };
    });
    const taken = marks.flatMap(({ views }) => views);
    const isCrowded = ({ frameId, pixel }: Mark["views"][number]): boolean =>
      taken.some((other) => other.frameId === frameId && distance(other.pixel, pixel) < 2 * groupPixels);
    if (group.every(({ views }) => views[0]?.frameId === home && !views.some(isCrowded))) marks.push(...group);
  }
  return marks.map(({ views }, index) => ({
    views: views.filter(({ frameId }) => chance(seed + 1, index, frameId) >= missedShare),
  }));
}
