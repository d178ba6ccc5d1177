import type { Pair } from "#domain/flights/lens.js";
import { distance } from "#domain/flights/plane.js";
import { carry, fitSimilarity, inverseOf, meanOf, type Similarity, scaleOf, type Tie } from "./geometry/similarity.js";
import { type Evidence, type Frame, GROUNDED, type Graph, groundOf, neighboursOf, onGround } from "./graph.js";
import { packTies } from "./memo.js";
import { centerSigmaOf, isSteady, refineAround, unsettleDrifted } from "./optimising.js";
import type { Site } from "./site.js";
import { alignmentOf, tagReachOf } from "./tags.js";
import type { Agreement } from "./vision/agreement.js";

/** How well a person points, as a share of the footprint, and what that is worth in agreeing spots. */
const [FIX_SHARE, FIX_SPOTS] = [0.008, 30];
/** The next three are shares of the footprint. Two fixes closer than this give no heading. */
const LEAST_BASELINE = 0.15;
/** A fix further than this from where the photo's other evidence puts it contradicts that evidence. */
const CONTRADICTION = 0.3;
/** A photo less sure than this gains from an anchor some way off. */
const DRIFT = 0.015;
/** One match with the map gives the scale only to this share, and the heading to as many radians. */
const LEAST_WARP = 0.04;
/** Two fixes that would change a group's size by more than this cannot both be right. */
const MOST_RESCALING = 1.8;

/** Among so few, one false tag can pass for true, so each new photo aligns them again. */
const FEW_PHOTOS = 10;

/** Takes new evidence into the graph: moves and merges the groups that it concerns, and solves the photos nearby. */
export class Joiner {
  constructor(
    readonly graph: Graph,
    readonly site: Site,
  ) {}

  /** False if a person has ruled it out. */
  link(frame: Frame, other: Frame, { spots, sigma, ties }: Agreement): boolean {
    const { graph } = this;
    const seen = ties.map(({ from, to }) => ({ from: groundOf(frame.pose, from), to: groundOf(other.pose, to) }));
    const by = fitSimilarity(seen);
    if (undoesMove(frame, by, other) || undoesMove(other, inverseOf(by), frame)) return false;
    graph.record(["link", frame.id, other.id, spots, sigma, packTies(ties)]);
    if (frame.group === other.group) return true;
    if (this.#weightOf(frame) <= this.#weightOf(other)) this.#move(frame, other.group, seen);
    else
      this.#move(
        other,
        frame.group,
        seen.map(({ from, to }) => ({ from: to, to: from })),
      );
    this.#groundByFixes(frame.group);
    this.refine(frame);
    return true;
  }

  anchor(frame: Frame, { spots, sigma, ties }: Agreement): void {
    const by = fitSimilarity(onGround(frame, ties));
    if (undoesMove(frame, by)) return;
    // If the match gives the camera a new height, either that has changed or the map is out of shape here.
    const usual = (frame.group === GROUNDED ? frame : this.graph.latestGrounded)?.pose[2];
    const surprise = usual ? Math.abs(Math.log((frame.pose[2] * scaleOf(by)) / usual)) : 0;
    this.graph.record(["map", frame.id, spots, sigma, packTies(ties), Math.max(LEAST_WARP, surprise)]);
    if (frame.group === GROUNDED) this.#correctDrift(frame, ties);
    else this.#move(frame, GROUNDED, onGround(frame, ties));
    this.refine(frame);
  }

  /** Frees a photo from all that holds it in its place, for the fix that follows. */
  release(frame: Frame, ray: Pair, at: Pair): void {
    const from = groundOf(frame.pose, ray);
    if (distance(from, at) < FIX_SHARE * this.site.footprint) return;
    this.graph.record(["moved", frame.id, ray, from, at]);
    this.graph.record(["cut", frame.id]);
  }

  /** A person outranks whatever else placed the photo, but a fix cannot drag the photos that it is tied to along. */
  fix(frame: Frame, ray: Pair, at: Pair): void {
    const { graph, site } = this;
    const ties = [{ from: ray, to: at }];
    const allowed = CONTRADICTION * site.footprint + 4 * (centerSigmaOf(frame) ?? 0);
    if (frame.covariance && gapOf(frame, ties) > allowed) graph.record(["cut", frame.id]);
    graph.record(["fix", frame.id, FIX_SPOTS, FIX_SHARE * site.footprint, packTies(ties), 0]);
    if (frame.group === GROUNDED || isSteady(frame)) this.#correctDrift(frame, ties);
    else if (!this.#groundByFixes(frame.group)) {
      // Earlier fixes of this group are too near to give a heading, or are mistaken. The latest stands.
      for (const { camera } of graph.fixesOf(frame.group)) graph.touch(camera);
      graph.record(["move", frame.group, frame.group, fitSimilarity(onGround(frame, ties))]);
    }
    this.refine(frame);
  }

  refine(frame: Frame, isLast = false): void {
    const { graph, site } = this;
    const isSure = graph.membersOf(frame.group).size > FEW_PHOTOS && [frame, ...neighboursOf(frame)].some(isSteady);
    const by = isSure ? undefined : alignmentOf(frame, graph, site);
    if (by) graph.record(["move", frame.group, frame.group, by]);
    refineAround(graph, frame, site, isLast);
  }

  /** Moves a photo's group into another. The tags of a whole group give heading and scale better than one match does. */
  #move(frame: Frame, into: number, ties: Tie[]): void {
    const isBorneOut = isSteady(frame) && ties.every(({ from, to }) => distance(from, to) < tagReachOf(this.site));
    const shift = meanOf(ties.map(({ from, to }) => [to[0] - from[0], to[1] - from[1]]));
    const by: Similarity = isBorneOut ? [1, 0, ...shift] : fitSimilarity(ties);
    this.graph.record(["move", frame.group, into, by]);
  }

  /** The lighter group moves to the heavier. */
  #weightOf({ group }: Frame): number {
    if (group === GROUNDED) return Number.POSITIVE_INFINITY;
    return this.graph.membersOf(group).size + (this.graph.fixesOf(group).length > 0 ? 1e9 : 0);
  }

  #correctDrift(frame: Frame, ties: Tie[]): void {
    const least = DRIFT * this.site.footprint;
    const isSurprise = gapOf(frame, ties) > 5 * least;
    unsettleDrifted(this.graph, frame, (each) => isSurprise || (centerSigmaOf(each) ?? 0) > least);
  }

  #groundByFixes(group: number): boolean {
    const { graph, site } = this;
    const [latest, ...earlier] = group === GROUNDED ? [] : graph.fixesOf(group).toReversed();
    const tieOf = ({ camera, ties }: Evidence): Tie => onGround(camera, ties)[0] as Tie;
    for (const fix of earlier) {
      const [a, b] = [tieOf(latest as Evidence), tieOf(fix)];
      const by = fitSimilarity([a, b]);
      const isFarEnough = distance(a.from, b.from) >= LEAST_BASELINE * site.footprint;
      if (!isFarEnough || Math.abs(Math.log(scaleOf(by))) > Math.log(MOST_RESCALING)) continue;
      graph.record(["move", group, GROUNDED, by]);
      return true;
    }
    return false;
  }
}

function gapOf(frame: Frame, ties: Tie[]): number {
  return Math.min(...onGround(frame, ties).map(({ from, to }) => distance(from, to)));
}

/**
 * Whether a match, which would carry the photo `by` that, takes it back towards where a person has moved it from. One
 * with a photo that has no place might do so later.
 */
function undoesMove({ moved, pose }: Frame, by: Similarity, matched?: Frame): boolean {
  if (!moved) return false;
  const spot = carry(by, groundOf(pose, moved.ray));
  return (matched !== undefined && !matched.covariance) || distance(spot, moved.from) < distance(spot, moved.to);
}
