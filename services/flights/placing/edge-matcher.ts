import { lensOf, type Pair, spanOf } from "#domain/flights/lens.js";
import { type Pose, rayTowards } from "#domain/flights/pose.js";
import { carryPose, fitSimilarity } from "./geometry/similarity.js";
import { centerOf, type Frame, onGround } from "./graph.js";
import { type Agreement, findAgreement } from "./vision/agreement.js";
import { edgesFrom, windowAround } from "./vision/edges.js";
import type { MapFeatures } from "./vision/map-features.js";
import { matchPatches } from "./vision/patches.js";
import type { PhotoFeatures } from "./vision/photo-features.js";
import { mostProminent, type Peak, type Slide } from "./vision/sliding.js";
import { inThread, threadCount } from "./vision/threads.js";

/** Pixels along a photo's long side while it is slid over the map, and the side of that map: over four photos. */
const [COARSE_PIXELS, COARSE_SIDE] = [56, 256];
/** The same while its patches are compared. */
const [FINE_PIXELS, FINE_SIDE] = [200, 270];
/** Between one try and the next, the photo's corners move by about a coarse pixel each way. */
const [TURN_STEP, SCALE_STEP] = [Math.PI / 45, 1.08];
/** A fit that stands out less is no better than the best that chance brings on the plainest ground. */
const LEAST_PROMINENCE = 6;
/** Patches that must agree: for a second look from the pose that they give, and to be believed. Chance brings 9, seldom 14. */
const [PROMISING_SPOTS, CONVINCING_PATCHES] = [14, 22];
/** Roofs and trees lean another way in another year, so patches need agree only this many times less closely than features. */
const SLACK = 1.6;

/** How far the true pose may be from a guess: in metres and radians each way, and as a factor of the height. */
export interface Leeway {
  meters: number;
  turn: number;
  scale: number;
}

/** Compares a photo with the map by its edges. It is slower than features, and finds what they miss on an old map. */
export class EdgeMatcher {
  readonly #span: number;

  constructor(
    readonly photos: PhotoFeatures,
    readonly map: MapFeatures,
  ) {
    this.#span = spanOf(photos.camera);
  }

  /** For a pose that is right to a few hundredths of the photo. */
  async at(frame: Frame, pose: Pose): Promise<Agreement | undefined> {
    const first = await this.#agreementAt(frame, pose);
    if (!first || first.spots < PROMISING_SPOTS) return undefined;
    const second = await this.#agreementAt(frame, carryPose(fitSimilarity(onGround({ pose }, first.ties)), pose));
    return second && second.spots >= CONVINCING_PATCHES ? second : undefined;
  }

  /** Tries every heading at each height, the likeliest height first. The tilt is taken as it is. */
  async around(frame: Frame, guess: Pose, leeway: Leeway): Promise<Agreement | undefined> {
    const [x, y] = centerOf({ pose: guess });
    const footprint = guess[2] * this.#span;
    // A near search needs only a quarter of the tiles.
    const side = leeway.meters < footprint / 2 ? COARSE_SIDE / 2 : COARSE_SIDE;
    const map = await this.map.edgesAround([x, y], footprint / COARSE_PIXELS, side);
    const photo = map && (await this.photos.thumbnailOf(frame, COARSE_PIXELS));
    if (!map || !photo) return undefined;
    for (const scale of stepsWithin(Math.log(leeway.scale), Math.log(SCALE_STEP)).map(Math.exp)) {
      const window = windowAround([x, y], map.pixelMeters, Math.ceil(1.3 * scale * COARSE_PIXELS));
      const poses = stepsWithin(leeway.turn, TURN_STEP).map((turn) => {
        const [a, b] = [scale * Math.cos(turn), scale * Math.sin(turn)];
        return carryPose([a, b, x - a * x + b * y, y - b * x - a * y], guess);
      });
      const { pose, shift, prominence } = await slideInThreads({
        map,
        photo,
        poses,
        window,
        reachMeters: leeway.meters,
      });
      const found = prominence >= LEAST_PROMINENCE && (await this.at(frame, carryPose([1, 0, ...shift], pose)));
      if (found) return found;
    }
    return undefined;
  }

  async #agreementAt(frame: Frame, pose: Pose): Promise<Agreement | undefined> {
    const map = await this.map.edgesAround(centerOf({ pose }), (pose[2] * this.#span) / FINE_PIXELS, FINE_SIDE);
    const photo = map && (await this.photos.thumbnailOf(frame, FINE_PIXELS));
    if (!map || !photo) return undefined;
    const [towards, lens] = [rayTowards(pose), lensOf(this.photos.camera, photo)];
    const rayOf = (ground: Pair): Pair => {
      const [u, v] = towards(ground) ?? [0, 0];
      return lens.rayOf(u * photo.focalPixels + photo.width / 2, v * photo.focalPixels + photo.height / 2);
    };
    const matches = matchPatches(edgesFrom(photo, pose, map), map).map((one) => ({
      ...one,
      from: rayOf(one.from),
      turn: pose[3],
    }));
    return findAgreement(matches, { scale: pose[2], scaleLeeway: 1.35 }, this.#span * SLACK);
  }
}

/** Each thread takes a run of the poses, so that a tie goes to the same one however many threads there are. */
async function slideInThreads(slide: Slide): Promise<Peak> {
  const each = Math.ceil(slide.poses.length / threadCount());
  const runs = Array.from({ length: Math.ceil(slide.poses.length / each) }, (_, k) =>
    slide.poses.slice(k * each, (k + 1) * each),
  );
  return mostProminent(await Promise.all(runs.map((poses) => inThread("findBestSlide", { ...slide, poses }))));
}

/** 0, then one step each way, then two, and so on. */
function stepsWithin(most: number, step: number): number[] {
  return Array.from({ length: 2 * Math.round(most / step) + 1 }, (_, k) => Math.ceil(k / 2) * (k % 2 ? step : -step));
}
