import { lensOf, type Pair } from "#domain/flights/lens.js";
import type { FlightSetup, PlacingStep, PlacingTask } from "#domain/flights/placement.js";
import { distance, wrapTile } from "#domain/flights/plane.js";
import { mapZoomFor, type Pose } from "#domain/flights/pose.js";
import type { Json } from "#domain/json.js";
import { centerOf, type Frame, GROUNDED, Graph, spreadFrom } from "./graph.js";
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
/** A last try starts from a grounded photo at most this many before or after. */
const LAST_TRY_REACH = 4;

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
    if (task.kind === "finish") await this.#finishSome();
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

  async #addFix({ frameId, pixel, gps }: Task<"fix">): Promise<void> {
    const frame = this.#graph.frame(frameId);
    const ray = lensOf(this.#site.setup.camera, frame.size).rayOf(...pixel);
    const at = this.#site.plane.at(gps);
    const isKnown = frame.evidence.some(
      ({ kind, ties }) =>
        kind === "fix" && ties.some(({ from, to }) => distance(from, ray) < 1e-4 && distance(to, at) < 0.02),
    );
    if (isKnown) return;
    this.#map.forgetGaps();
    this.#joiner.fix(frame, ray, at);
    await this.#locator.search(frame, at, { widest: 3 });
    await this.#locator.tighten(frame);
    // With no heading, the others may lie on any side of the fix.
    for (const other of spreadFrom(frame, FIX_TRIES).slice(1))
      if (other.group !== GROUNDED) await this.#locator.search(other, at, { widest: 3 });
  }

  /** One last try for each step, from the end backwards, so that each success helps the photo before. Then all is solved. */
  async #finishSome(): Promise<void> {
    const graph = this.#graph;
    if (graph.finishing === 0) return;
    if (graph.finishing === null) this.#map.forgetGaps();
    for (let id = graph.finishing ?? graph.latest?.id ?? 0; id > 0; id--) {
      const frame = graph.frames.get(id);
      const places = frame && frame.group !== GROUNDED ? this.#lastPlacesOf(frame) : [];
      if (!frame || places.length === 0) continue;
      for (const place of places) await this.#locator.search(frame, place);
      if (frame.group === GROUNDED) await this.#locator.tighten(frame);
      if (id === 1) break;
      graph.record(["finishing", id - 1]);
      return;
    }
    graph.record(["finishing", 0]);
    graph.record(["unsettled", "all"]);
  }

  /** Beside the grounded photos just after and before it; for the first photo, also the start, in case a map has come. */
  #lastPlacesOf({ id }: Frame): Pair[] {
    const places = [1, -1].flatMap((way): Pair[] => {
      const around = Array.from({ length: LAST_TRY_REACH }, (_, index) =>
        this.#graph.frames.get(id + way * (index + 1)),
      );
      const nearest = around.find((other) => other?.group === GROUNDED);
      return nearest ? [centerOf(nearest)] : [];
    });
    if (id === 1) places.push([0, 0]);
    return places.filter((place, index) =>
      places.slice(0, index).every((each) => distance(each, place) > this.#site.footprint),
    );
  }

  #guessOf(frame: Frame): PlacingStep["guess"] {
    const { plane } = this.#site;
    const at = this.#site.confine(centerOf(frame));
    const z = this.#map.zoom;
    const [x, y] = plane.tileAt(at, z).map(Math.floor) as Pair;
    const tiles = [-1, 0, 1].flatMap((down) =>
      [-1, 0, 1].flatMap((right) => wrapTile({ z, x: x + right, y: y + down }) ?? []),
    );
    return { gps: plane.pointAt(at), tiles };
  }
}
