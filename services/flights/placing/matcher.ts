import { type Pair, spanOf } from "#domain/flights/lens.js";
import { distance } from "#domain/flights/plane.js";
import { type Pose, rayTowards, viewFrom } from "#domain/flights/pose.js";
import { EdgeMatcher, type Leeway } from "./edge-matcher.js";
import { carry, fitSimilarity, scaleOf, type Tie } from "./geometry/similarity.js";
import { centerOf, type Frame, GROUNDED } from "./graph.js";
import { centerSigmaOf, isSteady } from "./optimising.js";
import { gridAround } from "./search-plan.js";
import type { Site } from "./site.js";
import { tagReachOf } from "./tags.js";
import { type Agreement, findAgreement } from "./vision/agreement.js";
import type { Block, MapFeatures } from "./vision/map-features.js";
import { type Expectation, type Match, matchFeatures } from "./vision/matching.js";
import type { PhotoFeatures } from "./vision/photo-features.js";

/** Spots that must agree. Chance brings five or six, seldom nine, and a few more where it is told where to look. */
const [LINK_SPOTS, GUIDED_SPOTS] = [12, 14];
/** A match with the map that is worth checking against others. */
const LEAD_SPOTS = 7;
/** So many that looking further is a waste. */
const AMPLE_SPOTS = 30;
/** Spots along one line could slide along a road or a furrow, so they count only when they are ample. */
const LEAST_BREADTH = 0.025;
/** A camera that hovers gives far more unmoved spots than anything fixed to it can. */
const HOVER_SPOTS = 120;
/** The stated altitude may be 30% out either way, and tilt and the ground's rise add to that. */
const ANY_SCALE = 1.75;
const [NEIGHBOUR_SCALE, KNOWN_SCALE] = [1.5, 1.35];
/** How far from its expected place a feature is looked for, as shares of the footprint: at least, and if floating. */
const [GUIDE_SHARE, FLOATING_GUIDE_SHARE] = [0.07, 0.2];
/** A map is stitched and draped over the ground, and so is a little out of shape within one photo. */
const MAP_WARP_PIXELS = 2;
const KNOWN_LEEWAY = { turn: 0.07, scale: 1.08 };
const NEXT_TO = [-1, 0, 1].flatMap((y) => [-1, 0, 1].map((x): Pair => [x, y]));

/** Compares photos with each other and with the map. For the map, an agreement's `sigma` is in metres. */
export class Matcher {
  readonly #span: number;
  readonly #edges: EdgeMatcher;

  constructor(
    readonly site: Site,
    readonly photos: PhotoFeatures,
    readonly map: MapFeatures,
  ) {
    this.#span = spanOf(site.setup.camera);
    this.#edges = new EdgeMatcher(photos, map);
  }

  /** Within a group, or between two that tags hold, the poses say where to look. Else nothing is assumed. */
  async withPhoto(frame: Frame, other: Frame): Promise<Agreement | undefined> {
    const isGuided = frame.group === other.group || (isSteady(frame) && isSteady(other));
    const expectation = isGuided ? this.#between(frame, other) : { scale: 1, scaleLeeway: NEIGHBOUR_SCALE };
    const [ours, theirs] = [await this.photos.of(frame), await this.photos.of(other)];
    // A date stamp, a landing leg or dirt on the lens stays in place from photo to photo, and says nothing of the ground.
    const moves = ({ from, to }: Tie): boolean => distance(from, to) > 0.004 * this.#span;
    const agree = (matches: Match[]) => findAgreement(matches, expectation, this.#span);
    const quick = believed(agree(matchFeatures(ours, theirs, expectation, 3).filter(moves)), 2 * AMPLE_SPOTS);
    if (quick) return quick;
    const matches = matchFeatures(ours, theirs, expectation);
    const found = agree(matches);
    const isStamp = found && found.spots < HOVER_SPOTS && !found.ties.some(moves);
    return believed(isStamp ? agree(matches.filter(moves)) : found, isGuided ? GUIDED_SPOTS : LINK_SPOTS);
  }

  /** Looks where the pose says, for a photo that is grounded or that tags hold. */
  async withMapBelow(frame: Frame): Promise<Agreement | undefined> {
    const [, , height, heading] = frame.pose;
    const guide = { placeOf: viewFrom(frame.pose), radius: this.#radiusOf(frame), turn: heading };
    const expectation = { scale: height, scaleLeeway: KNOWN_SCALE, guide };
    const side = Math.min(
      4,
      Math.max(2, Math.round(0.9 + (height * this.#span + guide.radius) / this.map.blockMeters)),
    );
    const matches: Match[] = [];
    for (const block of gridAround(this.map, this.site, centerOf(frame), side))
      matches.push(...(await this.#matchesIn(frame, block, expectation)));
    const found = believed(findAgreement(matches, expectation, this.#span), GUIDED_SPOTS);
    if (found) return this.#inMeters(found);
    const meters = frame.group === GROUNDED ? guide.radius : tagReachOf(this.site);
    return this.byEdges(frame, frame.pose, { ...KNOWN_LEEWAY, meters });
  }

  async byEdges(frame: Frame, guess: Pose, leeway: Leeway): Promise<Agreement | undefined> {
    const found = await this.#edges.around(frame, guess, leeway);
    return found && this.site.allows(carry(fitSimilarity(found.ties), [0, 0]), this.site.footprint / 2)
      ? this.#inMeters(found)
      : undefined;
  }

  /**
   * A search that assumes no heading. Each call looks at the given blocks, reusing the work of the calls before, and
   * gives the best lead there, which may yet be chance.
   */
  searchOf(frame: Frame): (blocks: Block[]) => Promise<Agreement | undefined> {
    const expectation =
      frame.group === GROUNDED
        ? { scale: frame.pose[2], scaleLeeway: KNOWN_SCALE }
        : { scale: this.site.height, scaleLeeway: ANY_SCALE };
    const seen = new Map<string, Match[]>();
    return async (blocks) => {
      let best: Agreement | undefined;
      for (const block of blocks) {
        if (seen.has(String(block))) continue;
        const own = await this.#matchesIn(frame, block, expectation);
        seen.set(String(block), own);
        if (own.length === 0) continue;
        const around = NEXT_TO.flatMap(([x, y]) => seen.get(String([block[0] + x, block[1] + y])) ?? []);
        const found = believed(findAgreement(around, expectation, this.#span), LEAD_SPOTS);
        if (!found || !this.site.allows(carry(fitSimilarity(found.ties), [0, 0]), this.site.footprint / 2)) continue;
        if (found.spots > (best?.spots ?? 0)) best = found;
        if (found.spots >= AMPLE_SPOTS) break;
      }
      return this.#inMeters(best);
    };
  }

  async #matchesIn(frame: Frame, block: Block, expectation: Expectation): Promise<Match[]> {
    const ground = await this.map.of(block);
    return ground.count === 0 ? [] : matchFeatures(await this.photos.of(frame), ground, expectation);
  }

  #between(frame: Frame, other: Frame): Expectation {
    const [view, towards] = [viewFrom(frame.pose), rayTowards(other.pose)];
    const placeOf = (ray: Pair): Pair | undefined => {
      const ground = view(ray);
      return ground && towards(ground);
    };
    const radius = Math.max(this.#radiusOf(frame), this.#radiusOf(other)) / other.pose[2];
    const guide = { placeOf, radius, turn: frame.pose[3] - other.pose[3] };
    return { scale: frame.pose[2] / other.pose[2], scaleLeeway: NEIGHBOUR_SCALE, guide };
  }

  #radiusOf(frame: Frame): number {
    const footprint = frame.pose[2] * this.#span;
    const sigma = frame.group === GROUNDED || isSteady(frame) ? centerSigmaOf(frame) : undefined;
    return sigma === undefined ? FLOATING_GUIDE_SHARE * footprint : GUIDE_SHARE * footprint + 4 * sigma;
  }

  #inMeters(found: Agreement | undefined): Agreement | undefined {
    if (!found) return undefined;
    const sigma = Math.hypot(found.sigma * scaleOf(fitSimilarity(found.ties)), MAP_WARP_PIXELS * this.map.pixelMeters);
    return { ...found, sigma };
  }
}

function believed(found: Agreement | undefined, leastSpots: number): Agreement | undefined {
  const needed = Math.max(leastSpots, found && found.breadth < LEAST_BREADTH ? AMPLE_SPOTS : 0);
  return found && found.spots >= needed ? found : undefined;
}
