import { lensOf, type Pair } from "#domain/flights/lens.js";
import { type Pose, rayTowards } from "#domain/flights/pose.js";
import type { Json } from "#domain/json.js";
import type { GeneratedFlight } from "#services/flights/placing/generated-flight.js";
import { centerOf, Graph, groundOf } from "#services/flights/placing/graph.js";
import { Joiner } from "#services/flights/placing/joining.js";
import { settleSome } from "#services/flights/placing/optimising.js";
import { report } from "#services/flights/placing/reports.js";
import { Site } from "#services/flights/placing/site.js";
import { seededRandom } from "./testing.js";

const TIE_SIGMA = 0.003;
const [MOST_LINKS, LEAST_TIES, SPOTS] = [4, 6, 50];

/**
 * The memos of a generated flight's first photos, made without looking at any: noisy ties come from the true poses, and
 * go through the real graph and optimiser. It takes milliseconds a photo, so a history can be long.
 */
export function historyOf(
  flight: GeneratedFlight,
  photos: number,
  isOnMap: (frameId: number) => boolean,
  seed = 1,
): Json[] {
  const { setup, size, poses } = flight;
  const site = new Site(setup);
  const graph = new Graph(site.footprint);
  const joiner = new Joiner(graph, site);
  const random = seededRandom(seed);
  const normal = (): number => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const blur = ([x, y]: Pair, sigma: number): Pair => [x + sigma * normal(), y + sigma * normal()];
  const [right, bottom] = lensOf(setup.camera, size).rayOf(size.width, size.height);
  const rays = Array.from(
    { length: 25 },
    (_, i): Pair => [right * ((i % 5) - 2) * 0.45, bottom * (Math.floor(i / 5) - 2) * 0.45],
  );
  const centers = poses.map((pose) => centerOf({ pose }));
  const memos: Json[] = [];
  for (let id = 1; id <= photos; id++) {
    const [pose, [x, y]] = [poses[id - 1] as Pose, centers[id - 1] as Pair];
    graph.record(["photo", id, size.width, size.height, [0, 0, site.height, 0, 0, 0]]);
    const frame = graph.frame(id);
    const nearest = centers
      .slice(0, id - 1)
      .flatMap((at, index) => (Math.abs(at[0] - x) + Math.abs(at[1] - y) < site.footprint ? [index + 1] : []))
      .slice(-2 * MOST_LINKS)
      .reverse();
    for (const otherId of nearest) {
      const towards = rayTowards(poses[otherId - 1] as Pose);
      const ties = rays.flatMap((from) => {
        const to = towards(groundOf(pose, from));
        return to && Math.abs(to[0]) < right && Math.abs(to[1]) < bottom ? [{ from, to: blur(to, TIE_SIGMA) }] : [];
      });
      if (ties.length < LEAST_TIES || frame.evidence.length === MOST_LINKS) continue;
      joiner.link(frame, graph.frame(otherId), { spots: SPOTS, sigma: TIE_SIGMA, breadth: 1, ties });
    }
    if (isOnMap(id)) {
      const sigma = 2 * TIE_SIGMA * site.height;
      const ties = rays.filter((_, i) => i % 3 === 0).map((from) => ({ from, to: blur(groundOf(pose, from), sigma) }));
      joiner.anchor(frame, { spots: SPOTS, sigma, breadth: 1, ties });
    }
    joiner.refine(frame, true);
    do {
      if (graph.unsettled.size > 0) settleSome(graph, site);
      report(graph, site, graph.recordEstimates());
      memos.push(graph.takeMemo());
    } while (graph.unsettled.size > 0);
  }
  return memos;
}
