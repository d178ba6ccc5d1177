import type { Pair } from "../flights/lens.js";
import { distance, planeAround } from "../flights/plane.js";
import { addUnder } from "../lists.js";
import type { Point } from "../maps/point.js";
import { overlapOf, type Rectangle } from "./boxes.js";
import { rectangleOf } from "./detections.js";
import { RectangleIndex, squareAround } from "./rectangle-index.js";
import type { Verdict } from "./reviews.js";
import { closeReachOf, looseReachOf, type Sighting } from "./sightings.js";

/** Bounds the search. Sightings further apart are never joined, however poorly their photos are placed. */
const MAX_REACH_METERS = 30;
/** Of one sighting. It bounds the memory that a dense herd takes. */
const MOST_PARTNERS = 30;
const MOSTLY = 0.6;

export interface GroundObject {
  gps: Point;
  accuracyMeters: number;
  /** One from each photo that shows it, best first. */
  sightings: [Sighting, ...Sighting[]];
  review?: Verdict;
}

export interface Gathering {
  familyOf(classNum: number): number;
  /** Whether two photos fit each other. */
  areTied(a: number, b: number): boolean;
}

type Placed = Sighting & { at: Pair };
type Cluster = Placed[];

type AreTied = Gathering["areTied"];

/**
 * Joins sightings of one class. Photos that fit each other have the say, and only where none do is the
 * much wider accuracy of their places used. An object takes at most one sighting from a photo, so things that one photo
 * shows side by side stay apart however close they are.
 */
export function gatherObjects(sightings: Sighting[], { familyOf, areTied }: Gathering): GroundObject[] {
  if (!sightings[0]) return [];
  const plane = planeAround(sightings[0].gps);
  const order = new Map<Sighting, number>();
  const families = new Map<number, Placed[]>();
  for (const sighting of sightings) {
    const [placed, family] = [{ ...sighting, at: plane.at(sighting.gps) }, familyOf(sighting.detection.classNum)];
    order.set(placed, order.size);
    addUnder(families, family, placed);
  }
  const firstOf = (cluster: Cluster): number => Math.min(...cluster.map((one) => order.get(one) as number));
  return [...families.values()]
    .flatMap((members) => {
      const widest = members.reduce((most, one) => Math.max(most, closeReachOf(one, { ...one, frameId: 0 })), 0.1);
      const reach = Math.min(MAX_REACH_METERS, widest);
      const hosts = hostsAmong(members);
      const singles = (isInside: boolean): Cluster[] =>
        members.filter((one) => hosts.has(one) === isInside).map((one) => [one]);
      const clusters = joinClose([...joinClose(singles(false), areTied, reach), ...singles(true)], areTied, reach);
      return joinLoose(withoutEchoes(clusters, hosts), areTied);
    })
    .sort((a, b) => firstOf(a) - firstOf(b))
    .map((cluster) => ({
      gps: plane.pointAt(centreOf(cluster)),
      // Neighbouring photos share most of their error, so more of them do not narrow it.
      accuracyMeters: Math.min(...cluster.map(({ accuracyMeters }) => accuracyMeters)),
      sightings: cluster.sort((a, b) => b.detection.confidence - a.detection.confidence || a.frameId - b.frameId) as [
        Placed,
        ...Placed[],
      ],
    }));
}

/** For each box that lies mostly within a better one of its photo, or mostly around it, that other. */
function hostsAmong(sightings: Placed[]): Map<Placed, Placed> {
  const photos = new Map<number, { sighting: Placed; shape: Rectangle }[]>();
  const hosts = new Map<Placed, Placed>();
  for (const sighting of sightings.toSorted((a, b) => b.detection.confidence - a.detection.confidence)) {
    const { frameId, detection } = sighting;
    const shape = { ...rectangleOf(detection, { width: 1, height: 1 }), corners: detection.corners };
    const host = photos.get(frameId)?.find((better) => overlapOf(better.shape, shape, "smaller") > MOSTLY);
    if (host) hosts.set(sighting, host.sighting);
    else addUnder(photos, frameId, { sighting, shape });
  }
  return hosts;
}

/**
 * A model now and then gives one thing a second box, and over many photos that would double most things. A true
 * neighbour, such as a calf beside its mother, is seen apart at least once, or in most of the photos that show the other.
 */
function withoutEchoes(clusters: Cluster[], hosts: Map<Placed, Placed>): Cluster[] {
  const sizes = new Map(clusters.flatMap((cluster) => cluster.map((one) => [one, cluster.length])));
  return clusters.filter((cluster) =>
    cluster.some((one) => !hosts.has(one) || 2 * cluster.length > (sizes.get(hosts.get(one) as Placed) as number)),
  );
}

/** How far apart two clusters are, as a share of how far they may be. It is infinite if they share a photo, and NaN if none of theirs are tied. */
function strainOf(a: Cluster, b: Cluster, areTied: AreTied): number {
  let [sum, count] = [0, 0];
  for (const one of a) {
    for (const other of b) {
      if (one.frameId === other.frameId) return Infinity;
      if (!areTied(one.frameId, other.frameId)) continue;
      sum += distance(one.at, other.at) / closeReachOf(one, other);
      count++;
    }
  }
  return sum / count;
}

/** By the photos that fit each other, the closest first. */
function joinClose(clusters: Cluster[], areTied: AreTied, reachMeters: number): Cluster[] {
  const earlier = new RectangleIndex<Cluster>(reachMeters);
  const pairs = clusters.flatMap((a) => {
    const near = earlier
      .near(squareAround(centreOf(a), reachMeters))
      .map((b) => ({ a, b, strain: strainOf(a, b, areTied) }));
    earlier.add(squareAround(centreOf(a)), a);
    return near.filter(({ strain }) => strain <= 1);
  });
  const homes = new Map(clusters.flatMap((cluster) => cluster.map((one) => [one, cluster])));
  for (const pair of pairs.sort((one, other) => one.strain - other.strain)) {
    const [a, b] = [pair.a, pair.b].map(([first]) => homes.get(first as Placed)) as [Cluster, Cluster];
    const joined = strainOf(a, b, areTied) <= 1 ? [...a, ...b] : [];
    for (const one of joined) homes.set(one, joined);
  }
  return [...new Set(homes.values())];
}

/** By their places on the map. Photo by photo, each cluster goes to the nearest object within reach of which no tied photo has spoken. */
function joinLoose(clusters: Cluster[], areTied: AreTied): Cluster[] {
  const photos = new Map<number, Cluster[]>();
  for (const cluster of clusters) {
    const { frameId } = cluster[0] as Placed;
    addUnder(photos, frameId, cluster);
  }
  const objects: Cluster[] = [];
  const earlier = new RectangleIndex<{ object: Cluster; at: Pair }>(MAX_REACH_METERS);
  for (const [frameId, own] of [...photos].sort(([a], [b]) => a - b)) {
    const pairs = own.flatMap((cluster) => {
      const [first, at] = [cluster[0] as Placed, centreOf(cluster)];
      const near: { cluster: Cluster; spot: { object: Cluster; at: Pair }; meters: number }[] = [];
      for (const spot of earlier.near(squareAround(at, MAX_REACH_METERS))) {
        const [other, meters] = [spot.object[0] as Placed, distance(at, spot.at)];
        if (meters <= MAX_REACH_METERS && !areTied(frameId, other.frameId) && meters <= looseReachOf(first, other))
          near.push({ cluster, spot, meters });
      }
      return near.sort((a, b) => a.meters - b.meters).slice(0, MOST_PARTNERS);
    });
    const left = new Set(own);
    for (const { cluster, spot } of pairs.sort((a, b) => a.meters - b.meters)) {
      if (!left.has(cluster) || !Number.isNaN(strainOf(cluster, spot.object, areTied))) continue;
      left.delete(cluster);
      spot.object.push(...cluster);
      spot.at = centreOf(spot.object);
    }
    for (const object of left) {
      objects.push(object);
      earlier.add(squareAround(centreOf(object)), { object, at: centreOf(object) });
    }
  }
  return objects;
}

function centreOf(cluster: Cluster): Pair {
  const weightOf = ({ accuracyMeters }: Sighting): number => 1 / Math.max(accuracyMeters, 0.01) ** 2;
  const total = cluster.reduce((sum, one) => sum + weightOf(one), 0);
  return [0, 1].map((k) => cluster.reduce((sum, one) => sum + (one.at[k as 0] * weightOf(one)) / total, 0)) as Pair;
}
