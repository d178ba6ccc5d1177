// When the photos' GPS tags count. A match, with the map or between photos, always comes before them.
import type { Pair } from "#domain/flights/lens.js";
import { distance } from "#domain/flights/plane.js";
import type { Tag } from "./geometry/adjustment.js";
import { carry, fitSimilarity, type Similarity, scaleOf, type Tie } from "./geometry/similarity.js";
import { type Frame, GROUNDED, type Graph, isAnchored, spreadFrom } from "./graph.js";
import type { Site } from "./site.js";

/** A tag counts while it is this near to where the matches put its photo: in footprints, but within these metres. */
const [REACH_SHARE, LEAST_REACH_METERS, MOST_REACH_METERS] = [0.3, 25, 75];
/** Tags closer together than this say nothing of heading or scale. */
const LEAST_BASELINE_METERS = 10;
/** The stated altitude may be a mere guess, so tags may give any height between these, in metres. */
const [LEAST_HEIGHT, MOST_HEIGHT] = [2, 3000];
/** A lone tag is a slip if it is this many times further from those next to it than they are from each other. */
const LEAP = 10;
const [MOST_ALIGNED, MOST_HUDDLED] = [64, 16];

export function tagReachOf({ footprint }: Site): number {
  return Math.min(MOST_REACH_METERS, Math.max(LEAST_REACH_METERS, REACH_SHARE * footprint));
}

/** What the photos that match the map say of this flight's tags. */
export function verdictOnTags({ witnesses }: Graph, site: Site): "untested" | "true" | "false" {
  if (witnesses.length === 0) return "untested";
  return 2 * witnesses.filter((frame) => isNearTag(frame, site)).length >= witnesses.length ? "true" : "false";
}

/** Those that are to be believed. A compass is often far out, so it counts only where nothing else gives a heading. */
export function tagsOf(frames: Frame[], graph: Graph, site: Site): Map<Frame, Tag> {
  const tags = new Map<Frame, Tag>();
  if (verdictOnTags(graph, site) === "false") return tags;
  for (const frame of frames) {
    if (!frame.tag || isAnchored(frame) || !isNearTag(frame, site)) continue;
    if (frame.evidence.length === 0 && isLeap(frame.id, frame.tag.at, graph, site)) continue;
    tags.set(frame, isHuddled(frame, frame.tag.at, graph) ? frame.tag : { at: frame.tag.at });
  }
  return tags;
}

/** The move that puts a floating group where most of the tags near this photo say. Undefined if no two agree on one. */
export function alignmentOf(frame: Frame, graph: Graph, site: Site): Similarity | undefined {
  if (frame.group === GROUNDED || graph.fixesOf(frame.group).length > 0) return undefined;
  if (verdictOnTags(graph, site) === "false") return undefined;
  const ties = spreadFrom(frame, MOST_ALIGNED).flatMap(({ pose: [x, y], tag }): Tie[] =>
    tag ? [{ from: [x, y], to: tag.at }] : [],
  );
  const reach = tagReachOf(site);
  let [best, leastRescaling]: [Tie[], number] = [[], Infinity];
  for (const [index, a] of ties.entries()) {
    for (const b of ties.slice(0, index)) {
      const by = fitSimilarity([a, b]);
      const height = scaleOf(by) * frame.pose[2];
      if (distance(a.to, b.to) < LEAST_BASELINE_METERS || !(height > LEAST_HEIGHT && height < MOST_HEIGHT)) continue;
      const agreeing = ties.filter(({ from, to }) => distance(carry(by, from), to) < reach);
      const rescaling = Math.abs(Math.log(height / site.height));
      if ((agreeing.length - best.length || leastRescaling - rescaling) > 0)
        [best, leastRescaling] = [agreeing, rescaling];
    }
  }
  return 2 * best.length > ties.length ? fitSimilarity(best) : undefined;
}

function isNearTag({ pose: [x, y], tag }: Frame, site: Site): boolean {
  return tag !== undefined && distance([x, y], tag.at) <= tagReachOf(site);
}

/** Whether it is alone, or one of a few photos from about one spot. */
function isHuddled({ group }: Frame, at: Pair, graph: Graph): boolean {
  const members = graph.membersOf(group);
  const isClose = ({ tag }: Frame): boolean => !tag || distance(tag.at, at) < 2 * LEAST_BASELINE_METERS;
  return group !== GROUNDED && members.size <= MOST_HUDDLED && [...members].every(isClose);
}

function isLeap(id: number, at: Pair, { frames }: Graph, { footprint }: Site): boolean {
  const [a, b] = [-1, 1, -2, 2].flatMap((step) => frames.get(id + step)?.tag ?? []);
  if (!a || !b) return false;
  return Math.min(distance(at, a.at), distance(at, b.at)) > LEAP * Math.max(footprint, distance(a.at, b.at));
}
