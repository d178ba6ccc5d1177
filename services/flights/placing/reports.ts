import { lensOf, type Pair } from "#domain/flights/lens.js";
import type { Fit, Placement, PlacingStep, UnplacedCause } from "#domain/flights/placement.js";
import { distance } from "#domain/flights/plane.js";
import { type PoseDetails, viewFrom } from "#domain/flights/pose.js";
import { type Camera, groundCovariance } from "./geometry/adjustment.js";
import { angleBetween, axesOf } from "./geometry/similarity.js";
import { basisOf, centerOf, type Frame, type Graph, groundOf, neighboursOf } from "./graph.js";
import type { Site } from "./site.js";

/**
 * Metres each way. No match can see the map's own error, nor the error that all of a flight's tags share. Good public
 * imagery promises 6 m nine times in ten, but real flights on ordinary maps need about 8.5 m.
 */
const MAP_SIGMA = 4;
/** Radians each way. Ground that slopes by this much looks like a tilt, and moves the camera but not the footprint. */
const SLOPE_SIGMA = 0.035;
/** A photo is placed if its accuracy is within the larger of these: metres, and a share of its height. */
const [WORST_METERS, WORST_SHARE] = [25, 0.15];
/** A placed photo is withdrawn only once its accuracy is this many times worse. */
const WITHDRAWAL_FACTOR = 2;
/** Enough to say so again: a share of the accuracy, both for a move and for a change in the accuracy itself. */
const NOTABLE_SHARE = 0.1;
/** At the finish, a share of the footprint is enough: a mosaic and a count need the photos to fit each other. */
const FINAL_SHARE = 0.0005;
/** Agreeing spots that give a confidence of about two thirds, and those that a GPS tag is worth. */
const [TELLING_SPOTS, TAG_SPOTS] = [12, 6];

type Findings = Pick<PlacingStep, "placements" | "withdrawn" | "causes">;

/** Records and gives what there is to say about photos whose estimates have changed. */
export function report(graph: Graph, site: Site, frames: Frame[], isFinal = false): Findings {
  const { placements, withdrawn, causes }: Findings = { placements: [], withdrawn: [], causes: [] };
  for (const frame of [...new Set(frames)].filter((each) => !graph.unsettled.has(each)).sort((a, b) => a.id - b.id)) {
    const cause = obstacleTo(frame, site);
    if (cause) causes.push({ frameId: frame.id, cause });
    if (cause && frame.told) withdrawn.push(frame.id);
    if (!cause && differs(frame, site, isFinal)) placements.push(placementOf(frame, site));
  }
  if (placements.length > 0) graph.record(["told", placements.map(({ frameId }) => frameId)]);
  if (withdrawn.length > 0) graph.record(["withdrawn", withdrawn]);
  return { placements, withdrawn, causes };
}

/** Why the photo's estimate is not fit to be told. */
function obstacleTo(frame: Frame, site: Site): UnplacedCause | undefined {
  if (fixOf(frame)) return undefined;
  if (!frame.covariance) {
    if (frame.seen === "blank") return "blank";
    return frame.tag ? "false_tag" : frame.seen ? "no_match" : "no_map";
  }
  const accuracy = accuracyOf(frame, frame, site).camera;
  if (!(accuracy <= worstOf(frame) * (frame.told ? WITHDRAWAL_FACTOR : 1))) return "too_uncertain";
  const isInside = [centerOf(frame), belowOf(frame)].some((at) => site.allows(at, frame.told ? accuracy : 0));
  return isInside ? undefined : "outside_fences";
}

function differs(frame: Frame, site: Site, isFinal: boolean): boolean {
  const { told } = frame;
  if (!told || told.basis !== basisOf(frame) || (isFinal && told.links !== neighboursOf(frame).length)) return true;
  const [now, before] = [accuracyOf(frame, frame, site), accuracyOf(frame, told, site)];
  const turned = (angleBetween(frame.pose[3], told.pose[3]) * site.footprint) / 2;
  const shift = Math.max(distance(belowOf(frame), belowOf(told)), distance(centerOf(frame), centerOf(told)), turned);
  const stretched = (Math.abs(frame.pose[2] / told.pose[2] - 1) * site.footprint) / 2;
  if (isFinal && Math.max(shift, stretched) > FINAL_SHARE * site.footprint) return true;
  return Math.max(shift, Math.abs(now.camera - before.camera)) > NOTABLE_SHARE * Math.min(now.camera, before.camera);
}

/** Radii that hold the truth nine times in ten, and what each metre from the photo's centre adds on the ground. */
function accuracyOf(frame: Frame, { pose, covariance }: Camera, site: Site) {
  const [, , height] = pose;
  const floor = MAP_SIGMA ** 2;
  const slope = (SLOPE_SIGMA * height) ** 2;
  const fix = fixOf(frame);
  // One point gives no heading, so anything else may lie as far away on its other side; nor is the tilt known.
  const swing = (at: Pair): number => 2 * distance(at, fix ?? at) + radiusOf(floor, 0, floor);
  const pinned = {
    camera: Math.hypot(swing(belowOf({ pose })), 0.4 * height),
    center: swing(centerOf({ pose })),
    perMeter: 2,
  };
  if (!covariance) return pinned;
  const [xx = 0, xy = 0, yy = 0, , , heightVariance = 0, , , , headingVariance = 0] = covariance;
  const [east, both, south] = groundCovariance(pose, covariance, [0, 0]);
  const scale = site.plane.scaleAt(belowOf({ pose }));
  const solved = {
    camera: scale * radiusOf(xx + floor + slope, xy, yy + floor + slope),
    center: scale * radiusOf(east + floor, both, south + floor),
    perMeter: Math.min(pinned.perMeter, radiusOf(heightVariance / height ** 2, 0, headingVariance)),
  };
  return fix && pinned.camera < solved.camera ? pinned : solved;
}

/** The 90% radius of a normal error: 2.146 sigmas if it is round, and 1.645 if it lies along a line. */
export function radiusOf(xx: number, xy: number, yy: number): number {
  const [long, short] = axesOf(xx, xy, yy);
  return long > 0 ? long * (1.645 + 0.501 * (short / long) ** 2.6) : 0;
}

function placementOf(frame: Frame, site: Site): Placement {
  const { pose, size } = frame;
  const [, , height, heading, pitch, roll] = pose;
  const [lens, view, accuracy] = [lensOf(site.setup.camera, size), viewFrom(pose), accuracyOf(frame, frame, site)];
  const cornerAt = (x: number, y: number): Pair => {
    const [u, v] = lens.rayOf(x * size.width, y * size.height);
    // A corner that shows sky is drawn in until it meets the ground.
    return [1, 0.8, 0.6, 0.4].map((share) => view([u * share, v * share])).find(Boolean) ?? groundOf(pose, [0, 0]);
  };
  const spots = frame.evidence.reduce((sum, each) => sum + each.spots, frame.tag ? TAG_SPOTS : 0);
  const details: PoseDetails = [pitch, roll, accuracy.center, accuracy.perMeter];
  return {
    frameId: frame.id,
    gps: site.plane.pointAt(belowOf(frame)),
    centerGps: site.plane.pointAt(centerOf(frame)),
    footprint: [cornerAt(0, 0), cornerAt(1, 0), cornerAt(1, 1), cornerAt(0, 1)].map(site.plane.pointAt),
    altitudeMeters: height * site.plane.scaleAt(belowOf(frame)),
    headingDegrees: ((((heading * 180) / Math.PI) % 360) + 360) % 360,
    confidence: (1 - Math.exp(-spots / TELLING_SPOTS)) / (1 + (accuracy.camera / worstOf(frame)) ** 2),
    accuracyMeters: accuracy.camera,
    pose: details,
    basis: basisOf(frame),
    fit: fitOf(frame),
  };
}

function fitOf(frame: Frame): Fit | undefined {
  const misfits = frame.evidence.flatMap(({ camera, other, ties, sigma }) => {
    if (!other) return [];
    const squares = ties.map(({ from, to }) => distance(groundOf(camera.pose, from), groundOf(other.pose, to)) ** 2);
    return Math.sqrt(squares.reduce((sum, square) => sum + square) / ties.length + (sigma * camera.pose[2]) ** 2);
  });
  const meters = misfits.sort((a, b) => a - b)[misfits.length >> 1];
  return meters === undefined ? undefined : { frameIds: neighboursOf(frame).map(({ id }) => id), meters };
}

function worstOf({ pose }: Camera): number {
  return Math.max(WORST_METERS, WORST_SHARE * pose[2]);
}

function belowOf({ pose }: Camera): Pair {
  return [pose[0], pose[1]];
}

function fixOf({ evidence }: Frame): Pair | undefined {
  return evidence.findLast(({ kind }) => kind === "fix")?.ties[0]?.to;
}
