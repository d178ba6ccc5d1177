import type { Pair } from "#domain/flights/lens.js";
import { distance } from "#domain/flights/plane.js";
import { centerOf, type Frame, GROUNDED, isAnchored } from "./graph.js";
import type { Locator } from "./locating.js";
import { centerSigmaOf, isSteady } from "./optimising.js";
import { gridAround } from "./search-plan.js";

/** A last try starts from a grounded photo, or the flight's start, at most this many photos away. */
const REACH = 4;
/** Every so many of the photos that are less sure than this share of the footprint are compared with the map again. */
const [DRIFTED_STRIDE, DRIFTED_SHARE] = [3, 0.03];

/**
 * Does one step's worth of finishing. Last tries go from the end backwards, one in each step, so that each success
 * helps the photo before. Then every photo that may have a place is left to be solved once more.
 */
export async function finishSome(locator: Locator): Promise<void> {
  const { graph } = locator;
  if (graph.finishing === null) {
    locator.matcher.map.forgetGaps();
    graph.record(["finishing", graph.latest?.id ?? 0]);
  }
  if (graph.finishing === 0 || graph.unsettled.size > 0) return;
  for (let id = graph.finishing ?? 0; id > 0; id--) {
    const frame = graph.frames.get(id);
    const next = frame && (await tryAgain(locator, frame));
    if (!next) continue;
    graph.record(["finishing", next]);
    return;
  }
  graph.record(["finishing", 0]);
  graph.record(["unsettled", "all"]);
  const tagged = [...graph.frames.values()].filter(
    ({ group, tag, covariance }) => group !== GROUNDED && (tag || covariance),
  );
  if (tagged.length > 0) graph.record(["unsettled", tagged.map(({ id }) => id)]);
}

/** Gives the photo to go on from, if there was any work in this one. */
async function tryAgain(locator: Locator, frame: Frame): Promise<number | undefined> {
  if (frame.group === GROUNDED) {
    if (!(await mayGainFromMap(locator, frame))) return undefined;
    await locator.anchorBelow(frame, true);
    return frame.id - 1;
  }
  const places = likelyPlacesOf(locator, frame);
  const isLoose = frame.covariance !== undefined && !isSteady(frame) && frame.seen !== "blank";
  if (places.length === 0 && !isLoose) return undefined;
  const lastOfGroup = [...locator.graph.membersOf(frame.group)].reduce((last, { id }) => Math.max(last, id), 0);
  for (const place of places) await locator.search(frame, place);
  if (isLoose) await locator.tighten(frame);
  if (frame.group !== GROUNDED) return frame.id - 1;
  await locator.tighten(frame);
  // What has just been grounded may help the photos after it, which have been passed.
  return lastOfGroup + REACH;
}

async function mayGainFromMap({ matcher, site }: Locator, frame: Frame): Promise<boolean> {
  if (frame.id % DRIFTED_STRIDE !== 0 || isAnchored(frame)) return false;
  if ((centerSigmaOf(frame) ?? 0) < DRIFTED_SHARE * site.footprint) return false;
  const [block] = gridAround(matcher.map, site, centerOf(frame), 1);
  return block !== undefined && (await matcher.map.of(block)).count > 0;
}

/** Beside the grounded photos just after and before it. For the first photos also the start, in case a map has come. */
function likelyPlacesOf({ graph, site }: Locator, { id }: Frame): Pair[] {
  const places = [1, -1].flatMap((way): Pair[] => {
    const around = Array.from({ length: REACH }, (_, index) => graph.frames.get(id + way * (index + 1)));
    const nearest = around.find((other) => other?.group === GROUNDED);
    return nearest ? [centerOf(nearest)] : [];
  });
  if (id <= REACH) places.push([0, 0]);
  return places.filter((place, index) =>
    places.slice(0, index).every((each) => distance(each, place) > site.footprint),
  );
}
