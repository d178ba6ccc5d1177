import { lensOf, type Pair } from "#domain/flights/lens.js";
import type { FlightSetup, PlacingStep, PlacingTask } from "#domain/flights/placement.js";
import { distance, tilesAround } from "#domain/flights/plane.js";
import { footprintMeters, mapZoomFor, type Pose } from "#domain/flights/pose.js";
import type { Json } from "#domain/json.js";
import { RADIANS_PER_DEGREE } from "#domain/maps/mercator.js";
import { finishSome } from "./finishing.js";
import { basisOf, centerOf, type Frame, GROUNDED, Graph, spreadFrom } from "./graph.js";
import { measureHeight } from "./height.js";
import { Joiner } from "./joining.js";
import { Locator } from "./locating.js";
import { Matcher } from "./matcher.js";
import type { Change } from "./memo.js";
import { settleSome } from "./optimising.js";
import type { FlightToPlace } from "./placers.js";
import { report } from "./reports.js";
import { Site } from "./site.js";
import { verdictOnTags } from "./tags.js";
import { MapFeatures } from "./vision/map-features.js";
import { type Photo, PhotoFeatures } from "./vision/photo-features.js";

type Task<Kind> = Extract<PlacingTask, { kind: Kind }>;

/** Photos of its group that are looked for on the map after a fix. */
const FIX_TRIES = 5;

/** Places the photos of one flight, a step at a time. */
export class Localizer {
  steps = 0;
  readonly #graph: Graph;
  #locator: Locator;

  constructor(
    readonly setup: FlightSetup,
    readonly flight: Pick<FlightToPlace, "key" | "photo" | "tile">,
  ) {
    this.#graph = new Graph(footprintMeters(setup));
    this.#locator = this.#locatorFor(setup.altitudeMeters);
  }

  get #site(): Site {
    return this.#locator.site;
  }

  get photoCount(): number {
    return this.#graph.frames.size;
  }

  /** Takes in a step that was made before. */
  recall(memo: Json): void {
    for (const change of memo as Change[]) this.#graph.apply(change);
    this.steps++;
  }

  /** A task that has been seen before only carries on with what it left unsettled. `upcoming` changes no result. */
  async run(task: PlacingTask, upcoming: Photo[] = []): Promise<PlacingStep> {
    const graph = this.#graph;
    if (graph.height && graph.height !== this.#site.height) this.#locator = this.#locatorFor(graph.height);
    for (const photo of upcoming) this.#locator.matcher.photos.findAhead(photo);
    const site = this.#site;
    const verdict = verdictOnTags(graph, site);
    const widenedTo = task.kind === "photo" ? await this.#addPhoto(task) : [];
    if (task.kind === "fix") await (graph.edgeTries.ids.length > 0 ? this.#tryEdges() : this.#addFix(task));
    if (task.kind === "finish") await finishSome(this.#locator);
    if (verdict !== "false" && verdictOnTags(graph, site) === "false") this.#doubtTags();
    if (graph.unsettled.size > 0) settleSome(graph, site);
    if (graph.finishing === 0 && graph.unsettled.size === 0) graph.record(["finishing", null]);
    if (task.kind === "photo") measureHeight(graph, site);
    const frame = task.kind === "finish" ? undefined : graph.frame(task.frameId);
    const findings = report(
      graph,
      site,
      [...graph.recordEstimates(), ...(frame ? [frame] : [])],
      task.kind === "finish",
    );
    this.steps++;
    return {
      ...findings,
      widenedTo,
      guess: frame && !frame.told ? this.#guessOf(frame) : undefined,
      memo: graph.takeMemo(),
      hasMore:
        graph.unsettled.size > 0 ||
        graph.edgeTries.ids.length > 0 ||
        (task.kind === "finish" && graph.finishing !== null),
    };
  }

  /** The map's zoom, and how far everything reaches, follow from the height. */
  #locatorFor(altitudeMeters: number): Locator {
    const site = new Site({ ...this.setup, altitudeMeters });
    const map = new MapFeatures(this.flight, site.plane, mapZoomFor(site.setup));
    const matcher = new Matcher(site, new PhotoFeatures(this.flight, this.setup.camera), map);
    this.#graph.resize(site.footprint);
    return new Locator(this.#graph, site, matcher, new Joiner(this.#graph, site));
  }

  async #addPhoto({ frameId, size, tag }: Task<"photo">): Promise<number[]> {
    const [graph, site] = [this.#graph, this.#site];
    if (graph.frames.has(frameId)) return [];
    const [x, y, height, lastHeading] = this.#nextPose();
    const at = tag && site.plane.at(tag);
    const heading = tag?.heading === undefined ? null : tag.heading * RADIANS_PER_DEGREE;
    const place: Pair = at && verdictOnTags(graph, site) !== "false" ? at : [x, y];
    graph.record(["photo", frameId, size.width, size.height, [...place, height, heading ?? lastHeading, 0, 0]]);
    if (at) graph.record(["tag", frameId, ...at, heading]);
    return this.#locator.locate(graph.frame(frameId));
  }

  /** The map has shown the tags to be false, so what rests on them is solved again without them. */
  #doubtTags(): void {
    const resting = [...this.#graph.frames.values()].filter(
      ({ group, covariance }) => group !== GROUNDED && covariance,
    );
    if (resting.length > 0) this.#graph.record(["unsettled", resting.map(({ id }) => id)]);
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
    // A photo that rests on a fix alone takes the photos that it is tied to along.
    if (replaces && frame.told && (frame.moved || basisOf(frame) !== "fix"))
      this.#locator.joiner.release(frame, ray, at);
    if (replaces && earlier.length > 0) this.#graph.record(["unfix", frameId]);
    this.#locator.matcher.map.forgetGaps();
    this.#locator.joiner.fix(frame, ray, at);
    // With no heading, the others may lie on any side of the fix.
    const tried = spreadFrom(frame, FIX_TRIES);
    for (const one of tried) await this.#locator.search(one, at, { widest: 3, usesEdges: false });
    await this.#locator.tighten(frame);
    const ids = tried.filter(({ group, seen }) => group !== GROUNDED && seen === "map").map(({ id }) => id);
    if (ids.length > 0) this.#graph.record(["edges", ids, at]);
  }

  /** One photo in each step after the fix's own, so that the person need not wait for these to see it take effect. */
  async #tryEdges(): Promise<void> {
    const {
      ids: [id = 0, ...rest],
      at,
    } = this.#graph.edgeTries;
    const frame = this.#graph.frame(id);
    await this.#locator.searchByEdges(frame, this.#site.confine(at));
    this.#graph.record(["edges", frame.group === GROUNDED ? [] : rest, at]);
    if (frame.group === GROUNDED) await this.#locator.tighten(frame);
  }

  #guessOf(frame: Frame): PlacingStep["guess"] {
    const { plane } = this.#site;
    const at = this.#site.confine(centerOf(frame));
    const z = this.#locator.matcher.map.zoom;
    const [x, y] = plane.tileAt(at, z).map(Math.floor) as Pair;
    return { gps: plane.pointAt(at), tiles: tilesAround({ z, x, y }) };
  }
}
