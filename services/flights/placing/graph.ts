import type { Pair } from "#domain/flights/lens.js";
import type { Basis, PhotoSize } from "#domain/flights/placement.js";
import { distance } from "#domain/flights/plane.js";
import { type Pose, viewFrom } from "#domain/flights/pose.js";
import type { Camera, Constraint, Tag } from "./geometry/adjustment.js";
import { carryPose, type Similarity, type Tie } from "./geometry/similarity.js";
import { Grid } from "./grid.js";
import { type Change, packEstimates, unpackEstimates, unpackTies } from "./memo.js";

/** The group that the map or fixes hold in place. Any other floats: where its tags say, or else where it is guessed to be. */
export const GROUNDED = 0;
const MOST_WITNESSES = 15;

export interface Evidence extends Constraint {
  kind: "link" | "map" | "fix";
  camera: Frame;
  other?: Frame;
  spots: number;
}

export interface Frame extends Camera {
  id: number;
  size: PhotoSize;
  group: number;
  evidence: Evidence[];
  /** The estimate last given out, unless it has been withdrawn. */
  told?: Camera & { basis: Basis; links: number };
  tag?: Tag;
  /** It shows nothing, or there was a map where it was looked for. */
  seen?: "blank" | "map";
  /** A person's latest move of it. */
  moved?: Tie & { ray: Pair };
}

/** A flight's photos and what ties them together. It changes only by `Change`s, so memos bring it back as it was. */
export class Graph {
  readonly frames = new Map<number, Frame>();
  /** Photos that wait for a wide optimisation. */
  readonly unsettled = new Set<Frame>();
  /** The photo from which `finish` goes on backwards with its last tries; 0 once those are over. */
  finishing: number | null = null;
  /** What the latest fix has left for later steps. */
  edgeTries: { ids: number[]; at: Pair } = { ids: [], at: [0, 0] };
  latest?: Frame;
  /** The latest photo that is grounded. */
  latestGrounded?: Frame;
  /** The latest tagged photos that match the map, and so show whether tags are true. */
  witnesses: Frame[] = [];
  /** The usual height above ground, if that has turned out unlike the stated one. */
  height?: number;
  readonly #groups = new Map<number, { members: Set<Frame>; fixes: Evidence[] }>();
  #grid: Grid<Frame>;
  #lastGroup = GROUNDED;
  #changes: Change[] = [];
  readonly #touched = new Set<Frame>();

  constructor(footprint: number) {
    this.#grid = new Grid(footprint);
  }

  /** For photos that cover more or less ground than was thought. */
  resize(footprint: number): void {
    this.#grid = new Grid(footprint);
    for (const frame of this.frames.values()) this.#grid.put(frame, centerOf(frame));
  }

  frame(id: number): Frame {
    const frame = this.frames.get(id);
    if (!frame) throw new Error(`Photo ${id} has not been through placing.`);
    return frame;
  }

  membersOf(group: number): Set<Frame> {
    return this.#groups.get(group)?.members ?? new Set();
  }

  /** Of a floating group. */
  fixesOf(group: number): Evidence[] {
    return this.#groups.get(group)?.fixes ?? [];
  }

  /** Photos whose centres are within the radius, nearest first. */
  near(at: Pair, radius: number): Frame[] {
    return this.#grid
      .around(at, radius)
      .map((frame) => ({ frame, gap: distance(centerOf(frame), at) }))
      .filter(({ gap }) => gap <= radius)
      .sort((a, b) => a.gap - b.gap)
      .map(({ frame }) => frame);
  }

  record(change: Change): void {
    this.#changes.push(change);
    this.apply(change);
  }

  /** Says that an optimisation has changed this photo's estimate in place. */
  touch(frame: Frame): void {
    this.#touched.add(frame);
    this.#grid.put(frame, centerOf(frame));
  }

  /** Records the estimates that have changed, and gives their photos. */
  recordEstimates(): Frame[] {
    const frames = [...this.#touched];
    this.#touched.clear();
    if (frames.length > 0) this.record(["poses", packEstimates(frames)]);
    return frames;
  }

  takeMemo(): Change[] {
    return this.#changes.splice(0);
  }

  apply(change: Change): void {
    switch (change[0]) {
      case "photo": {
        const [, id, width, height, pose] = change;
        this.latest = { id, size: { width, height }, pose, group: GROUNDED, evidence: [] };
        this.frames.set(id, this.latest);
        this.#isolate(this.latest);
        this.finishing = null;
        break;
      }
      case "tag": {
        const [, id, x, y, heading] = change;
        this.frame(id).tag = { at: [x, y], heading: heading ?? undefined };
        break;
      }
      case "seen":
        this.frame(change[1]).seen = change[2];
        break;
      case "height":
        this.height = change[1];
        break;
      case "link": {
        const [kind, id, otherId, spots, sigma, ties] = change;
        const link = { kind, camera: this.frame(id), other: this.frame(otherId), spots, sigma, ties: unpackTies(ties) };
        for (const frame of [link.camera, link.other]) frame.evidence.push(link);
        break;
      }
      case "map":
      case "fix": {
        const [kind, id, spots, sigma, ties, warp] = change;
        const frame = this.frame(id);
        const anchor = { kind, camera: frame, spots, sigma, warp, ties: unpackTies(ties) };
        // Two matches of one photo with the map are the same evidence twice.
        frame.evidence = [...frame.evidence.filter((each) => kind === "fix" || each.kind !== "map"), anchor];
        if (kind === "fix") this.fixesOf(frame.group).push(anchor);
        else if (frame.tag) this.witnesses = [...new Set([frame, ...this.witnesses])].slice(0, MOST_WITNESSES);
        break;
      }
      case "move":
        this.#move(change[1], change[2], change[3]);
        break;
      case "cut": {
        const frame = this.frame(change[1]);
        for (const neighbour of neighboursOf(frame))
          neighbour.evidence = neighbour.evidence.filter((each) => !frame.evidence.includes(each));
        const group = this.#groups.get(frame.group);
        group?.members.delete(frame);
        if (group) group.fixes = group.fixes.filter(({ camera }) => camera !== frame);
        Object.assign(frame, { evidence: [], covariance: undefined });
        this.unsettled.delete(frame);
        this.#isolate(frame);
        break;
      }
      case "unfix": {
        const frame = this.frame(change[1]);
        frame.evidence = frame.evidence.filter(({ kind }) => kind !== "fix");
        const group = this.#groups.get(frame.group);
        if (group) group.fixes = group.fixes.filter(({ camera }) => camera !== frame);
        break;
      }
      case "moved": {
        const [, id, ray, from, to] = change;
        this.frame(id).moved = { ray, from, to };
        break;
      }
      case "unsettled":
        for (const frame of change[1] === "all" ? this.membersOf(GROUNDED) : change[1].map((id) => this.frame(id)))
          this.unsettled.add(frame);
        break;
      case "settled":
        for (const id of change[1]) this.unsettled.delete(this.frame(id));
        break;
      case "told":
      case "withdrawn":
        for (const frame of change[1].map((id) => this.frame(id))) {
          const { pose, covariance } = frame;
          frame.told =
            change[0] === "told"
              ? { pose, covariance, basis: basisOf(frame), links: neighboursOf(frame).length }
              : undefined;
        }
        break;
      case "poses":
        for (const estimate of unpackEstimates(change[1])) {
          const frame = Object.assign(this.frame(estimate.id), estimate);
          this.#grid.put(frame, centerOf(frame));
        }
        break;
      case "edges":
        this.edgeTries = { ids: change[1], at: change[2] };
        break;
      case "finishing":
        this.finishing = change[1];
        break;
      default:
        throw new Error(`A memo has a change of the kind ${JSON.stringify(change[0])}, which needs a newer Fieldcast.`);
    }
  }

  #isolate(frame: Frame): void {
    frame.group = ++this.#lastGroup;
    this.#groups.set(frame.group, { members: new Set([frame]), fixes: [] });
    this.#grid.put(frame, centerOf(frame));
  }

  #move(from: number, into: number, by: Similarity): void {
    const [moved, fixes] = [[...this.membersOf(from)], this.fixesOf(from)];
    this.#groups.delete(from);
    const target = this.#groups.get(into) ?? { members: new Set(), fixes: [] };
    this.#groups.set(into, target);
    target.fixes.push(...fixes);
    for (const frame of moved) {
      frame.pose = carryPose(by, frame.pose);
      frame.group = into;
      target.members.add(frame);
      this.#grid.put(frame, centerOf(frame));
      if (moved.length > 1 && (into === GROUNDED || frame.covariance)) this.unsettled.add(frame);
      if (into === GROUNDED && frame.id > (this.latestGrounded?.id ?? 0)) this.latestGrounded = frame;
    }
  }
}

export function centerOf({ pose }: { pose: Pose }): Pair {
  return groundOf(pose, [0, 0]);
}

/** The ground below the camera stands in for a ray that misses. */
export function groundOf(pose: Pose, ray: Pair): Pair {
  return viewFrom(pose)(ray) ?? [pose[0], pose[1]];
}

/** From where the photo's present pose puts each tie, to where it should be. */
export function onGround({ pose }: { pose: Pose }, ties: Tie[]): Tie[] {
  return ties.map(({ from, to }) => ({ from: groundOf(pose, from), to }));
}

export function neighboursOf(frame: Frame): Frame[] {
  return frame.evidence.flatMap(({ camera, other }) => (other ? [other === frame ? camera : other] : []));
}

export function isAnchored(frame: Frame): boolean {
  return frame.evidence.some(({ other }) => !other);
}

export function basisOf({ evidence, group, covariance }: Frame): Basis {
  const has = (wanted: Evidence["kind"]): boolean => evidence.some(({ kind }) => kind === wanted);
  if (has("map")) return "map";
  if (has("fix")) return "fix";
  if (group === GROUNDED || !covariance) return "neighbours";
  return has("link") ? "tags" : "own_tag";
}

/** Outwards along the links from a photo, nearest first, through those that pass. */
export function spreadFrom(seed: Frame, most: number, passes: (frame: Frame) => boolean = () => true): Frame[] {
  const reached = new Set([seed]);
  for (const frame of reached) {
    for (const next of neighboursOf(frame)) if (reached.size < most && passes(next)) reached.add(next);
  }
  return [...reached];
}
