import { lensOf, type Pair } from "#domain/flights/lens.js";
import type { FlightSetup, PlacingStep, PlacingTask } from "#domain/flights/placement.js";
import { distance, tilesAround } from "#domain/flights/plane.js";
import { mapZoomFor, type Pose } from "#domain/flights/pose.js";
import type { Json } from "#domain/json.js";
import { finishSome } from "./finishing.js";
import { centerOf, type Frame, Graph, spreadFrom } from "./graph.js";
import { Joiner } from "./joining.js";
import { Locator } from "./locating.js";
import { Matcher } from "./matcher.js";
import type { Change } from "./memo.js";
import { settleSome } from "./optimising.js";
import type { FlightToPlace } from "./placers.js";
import { report } from "./reports.js";
import { Site } from "./site.js";
import { MapFeatures } from "./vision/map-features.js";
import { PhotoFeatures } from "./vision/photo-features.js";

type Task<Kind> = Extract<PlacingTask, { kind: Kind }>;

/** Photos of its group that are looked for on the map after a fix. */
const FIX_TRIES = 5;

/** Places the photos of one flight, a step at a time. */
export class Localizer {
  steps = 0;
  readonly #site: Site;
  readonly #graph: Graph;
  readonly #map: MapFeatures;
  readonly #joiner: Joiner;
  readonly #locator: Locator;

  constructor(setup: FlightSetup, flight: Pick<FlightToPlace, "key" | "photo" | "tile">) {
    const site = new Site(setup);
    this.#site = site;
    this.#graph = new Graph(site.footprint);
    this.#map = new MapFeatures(flight, site.plane, mapZoomFor(setup));
    this.#joiner = new Joiner(this.#graph, site);
    const matcher = new Matcher(site, new PhotoFeatures(flight, setup.camera), this.#map);
    this.#locator = new Locator(this.#graph, site, matcher, this.#joiner);
  }

  get photoCount(): number {
    return this.#graph.frames.size;
  }

  /** Takes in a step that was made before. */
  recall(memo: Json): void {
    for (const change of memo as Change[]) this.#graph.apply(change);
    this.steps++;
  }

  /** A task that has been seen before only carries on with what it left unsettled. */
  async run(task: PlacingTask): Promise<PlacingStep> {
    const graph = this.#graph;
    const widenedTo = task.kind === "photo" ? await this.#addPhoto(task) : [];
    if (task.kind === "fix") await this.#addFix(task);
    if (task.kind === "finish") await finishSome(this.#locator);
    if (graph.unsettled.size > 0) settleSome(graph, this.#site.height);
    if (graph.finishing === 0 && graph.unsettled.size === 0) graph.record(["finishing", null]);
    const { placements, withdrawn } = report(graph, this.#site, graph.recordEstimates());
    const frame = task.kind === "finish" ? undefined : graph.frame(task.frameId);
    this.steps++;
    return {
      placements,
      withdrawn,
      widenedTo,
      guess: frame && !frame.told ? this.#guessOf(frame) : undefined,
      memo: graph.takeMemo(),
      hasMore: graph.unsettled.size > 0 || (task.kind === "finish" && graph.finishing !== null),
    };
  }

  async #addPhoto({ frameId, size }: Task<"photo">): Promise<number[]> {
    if (this.#graph.frames.has(frameId)) return [];
    this.#graph.record(["photo", frameId, size.width, size.height, this.#nextPose()]);
    return this.#locator.locate(this.#graph.frame(frameId));
  }

  /** One more stride like the last. Strides that are themselves guesses get shorter, since a survey soon turns back. */
  #nextPose(): Pose {
    const { latest, frames } = this.#graph;
    const { height, footprint } = this.#site;
    if (!latest) return [0, 0, height, 0, 0, 0];
    const before = frames.get(latest.id - 1) ?? latest;
    const [[x, y, , heading], [fromX, fromY]] = [latest.pose, before.pose];
    const length = Math.hypot(x - fromX, y - fromY);
    const share = length > 2 * footprint ? 0 : before.group === latest.group ? 1 : 0.8;
    return [...this.#site.confine([x + share * (x - fromX), y + share * (y - fromY)]), height, heading, 0, 0];
  }

  async #addFix({ frameId, pixel, gps, replaces }: Task<"fix">): Promise<void> {
    const frame = this.#graph.frame(frameId);
    const ray = lensOf(this.#site.setup.camera, frame.size).rayOf(...pixel);
    const at = this.#site.plane.at(gps);
    const earlier = frame.evidence.filter(({ kind }) => kind === "fix");
    const isKnown = earlier.some(({ ties }) =>
      ties.some(({ from, to }) => distance(from, ray) < 1e-4 && distance(to, at) < 0.02),
    );
    if (isKnown && !(replaces && earlier.length > 1)) return;
    if (replaces && earlier.length > 0) this.#graph.record(["unfix", frameId]);
    this.#map.forgetGaps();
    this.#joiner.fix(frame, ray, at);
    await this.#locator.search(frame, at, { widest: 3 });
    // With no heading, the others may lie on any side of the fix.
    for (const other of spreadFrom(frame, FIX_TRIES).slice(1)) await this.#locator.search(other, at, { widest: 3 });
    await this.#locator.tighten(frame);
  }

  #guessOf(frame: Frame): PlacingStep["guess"] {
    const { plane } = this.#site;
    const at = this.#site.confine(centerOf(frame));
    const z = this.#map.zoom;
    const [x, y] = plane.tileAt(at, z).map(Math.floor) as Pair;
    return { gps: plane.pointAt(at), tiles: tilesAround({ z, x, y }) };
  }
}
