import type { Graph } from "./graph.js";
import { isSteady } from "./optimising.js";
import type { Site } from "./site.js";

const PHOTOS = 9;
/** Each of the first so many photos may correct the height, and after that one in so many. */
const STRIDE = 32;
const NOTABLE_FACTOR = 1.15;

/** Records the height of the last few photos, if the one that placing goes by is notably out. */
export function measureHeight(graph: Graph, site: Site): void {
  const id = graph.latest?.id ?? 0;
  if (id > STRIDE && id % STRIDE !== 0) return;
  const heights = Array.from({ length: PHOTOS }, (_, back) => graph.frames.get(id - back))
    .flatMap((frame) => (frame && isSteady(frame) ? frame.pose[2] : []))
    .sort((a, b) => a - b);
  const median = heights[heights.length >> 1];
  if (median && Math.abs(Math.log(median / site.height)) > Math.log(NOTABLE_FACTOR)) graph.record(["height", median]);
}
