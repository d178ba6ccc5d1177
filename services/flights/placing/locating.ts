import type { Pair } from "#domain/flights/lens.js";
import { distance } from "#domain/flights/plane.js";
import { centerOf, type Frame, GROUNDED, type Graph, neighboursOf, spreadFrom } from "./graph.js";
import type { Joiner } from "./joining.js";
import { CONVINCING_SPOTS, Leads } from "./leads.js";
import type { Matcher } from "./matcher.js";
import { isSteady } from "./optimising.js";
import { farBlocks, GRID_SIDES, gridAround } from "./search-plan.js";
import type { Site } from "./site.js";
import { verdictOnTags } from "./tags.js";
import type { Block } from "./vision/map-features.js";

/** Photos tried, for one photo: just before it, overlapping it in its group, around it when lost, and lost near it. */
const [PREVIOUS_TRIES, OVERLAP_TRIES, LOST_TRIES, STRAY_TRIES] = [3, 4, 8, 2];
const SECURING_TRIES = 3;
/** A search by edges is slow. In a lost group, the first few photos get one, and then every so many. */
const EDGE_STRIDE = 4;
/** The factor by which the height may be out: the stated one, and that of the last grounded photo. */
const [STATED_SCALE, MEASURED_SCALE] = [1.42, 1.26];
/** Of those, how many may be photos whose features must be found again. */
const REREADS = 1;
const LOST_REREADS = 4;
/** In footprints. */
const [OVERLAP_REACH, LOST_REACH, STRAY_REACH, SAME_VIEW] = [0.7, 3, 1.5, 0.3];

/** Decides what each photo is compared with, and in which order. The work for one photo is bounded. */
export class Locator {
  readonly #leads: Leads;

  constructor(
    readonly graph: Graph,
    readonly site: Site,
    readonly matcher: Matcher,
    readonly joiner: Joiner,
  ) {
    this.#leads = new Leads(graph, site.footprint);
  }

  /** Gives the sizes to which the search of the map was widened. */
  async locate(frame: Frame): Promise<number[]> {
    const { graph, site } = this;
    if (frame.tag) this.joiner.refine(frame);
    if (await this.#isBlank(frame)) {
      graph.record(["seen", frame.id, "blank"]);
      return [];
    }
    for (let back = 1; back <= PREVIOUS_TRIES; back++) {
      const earlier = this.graph.frames.get(frame.id - back);
      if (earlier && (await this.#link(frame, earlier))) break;
    }
    const lostFor = frame.id - (graph.latestGrounded?.id ?? 0) - 1;
    const isByTags = frame.group !== GROUNDED && frame.covariance !== undefined;
    if (isByTags) await this.searchAtTags(frame);
    // Until a match bears the tags out, the photo is also looked for as if it had none.
    const guess = isByTags ? (graph.latestGrounded ? centerOf(graph.latestGrounded) : site.route[0]) : centerOf(frame);
    const widenedTo =
      guess && !(isByTags && verdictOnTags(graph, site) === "true")
        ? await this.search(frame, guess, { farTurn: lostFor > 0 ? lostFor - 1 : undefined, usesEdges: !isByTags })
        : [];
    await this.tighten(frame);
    return widenedTo;
  }

  /** Tries to ground a photo where tags put it. */
  async searchAtTags(frame: Frame): Promise<void> {
    if (!isSteady(frame)) return void (await this.search(frame, centerOf(frame), { widest: 2 }));
    await this.anchorBelow(frame, false);
    if (frame.group !== GROUNDED) await this.#linkToGrounded(frame, centerOf(frame));
  }

  /** Tries to ground a floating photo: on the map around a guess, on the grounded photos there, and then further off. */
  async search(
    frame: Frame,
    near: Pair,
    { farTurn, widest = 5, usesEdges = true }: { farTurn?: number; widest?: number; usesEdges?: boolean } = {},
  ): Promise<number[]> {
    const { graph, matcher, site } = this;
    const guess = site.confine(near);
    const look = matcher.searchOf(frame);
    const tryBlocks = async (blocks: Block[]): Promise<void> => {
      const found = await look(blocks);
      for (const lead of found ? this.#leads.weigh({ frame, found }) : []) this.joiner.anchor(lead.frame, lead.found);
    };
    const widenedTo: number[] = [];
    for (const side of GRID_SIDES.filter((each) => each <= widest)) {
      if (frame.group === GROUNDED) break;
      if (side > 1) widenedTo.push(side * side);
      await tryBlocks(gridAround(matcher.map, site, guess, side));
      if (side === 2 && frame.group !== GROUNDED) await this.#linkToGrounded(frame, guess);
    }
    if (frame.group !== GROUNDED && (await this.#hasMapAt(guess))) {
      if (!frame.seen) graph.record(["seen", frame.id, "map"]);
      graph.touch(frame);
      if (usesEdges) await this.searchByEdges(frame, guess);
    }
    if (frame.group !== GROUNDED && farTurn !== undefined)
      await tryBlocks(farBlocks(matcher.map, site, guess, farTurn));
    return widenedTo;
  }

  /** Now that the photo's place in its group is known, ties it to all that lies there. */
  async tighten(frame: Frame): Promise<void> {
    const { graph, joiner, site } = this;
    // Drift may be greater than it is reckoned to be, so now and then the pose is not relied on.
    if (frame.group === GROUNDED) await this.anchorBelow(frame, frame.id % 3 === 0);
    await this.#secure(frame);
    const linked = new Set([frame, ...neighboursOf(frame)]);
    const overlapping = graph
      .near(centerOf(frame), OVERLAP_REACH * site.footprint)
      .filter((other) => other.group === frame.group && !linked.has(other));
    for (const other of this.#choose(overlapping, OVERLAP_TRIES, REREADS)) await this.#link(frame, other);
    joiner.refine(frame, true);
    const strays = graph
      .near(centerOf(frame), STRAY_REACH * site.footprint)
      .filter(({ group }) => group !== frame.group);
    // Where tags put them, strays are truly near, and worth more work.
    const [tries, rereads] = frame.tag ? [OVERLAP_TRIES, REREADS] : [STRAY_TRIES, 0];
    for (const other of this.#choose(
      strays.filter(({ group }) => group !== GROUNDED),
      tries,
      rereads,
    ))
      if (other.group !== frame.group) await this.#link(frame, other);
  }

  /** Compares a photo with the map where it lies. */
  async anchorBelow(frame: Frame, alsoUnaided: boolean): Promise<void> {
    const { joiner, matcher, site } = this;
    const known = frame.evidence.find(({ kind }) => kind === "map");
    const found = await matcher.withMapBelow(frame);
    if (found && found.spots > (known?.spots ?? 0)) joiner.anchor(frame, found);
    if (found || known || !alsoUnaided) return;
    const unaided = await matcher.searchOf(frame)(gridAround(matcher.map, site, centerOf(frame), 2));
    if (unaided && unaided.spots >= CONVINCING_SPOTS) joiner.anchor(frame, unaided);
  }

  async searchByEdges(frame: Frame, guess: Pair): Promise<void> {
    const { graph, site } = this;
    if (graph.membersOf(frame.group).size >= EDGE_STRIDE && frame.id % EDGE_STRIDE !== 0) return;
    const measured = graph.latestGrounded?.pose[2];
    const [, , , heading, pitch, roll] = frame.pose;
    const leeway = { meters: Infinity, turn: Math.PI, scale: measured ? MEASURED_SCALE : STATED_SCALE };
    const found = await this.matcher.byEdges(frame, [...guess, measured ?? site.height, heading, pitch, roll], leeway);
    if (found) this.joiner.anchor(frame, found);
  }

  async #hasMapAt(at: Pair): Promise<boolean> {
    const { map } = this.matcher;
    for (const block of gridAround(map, this.site, at, 3)) if ((await map.of(block)).count > 0) return true;
    return false;
  }

  /** A group that has just been grounded hangs by one match, so a few more of its photos are compared with the map. */
  async #secure(frame: Frame): Promise<void> {
    const { graph } = this;
    if (frame.group !== GROUNDED) return;
    const others = spreadFrom(frame, 4 * SECURING_TRIES, (other) => graph.unsettled.has(other)).slice(1);
    for (const other of this.#choose(others, SECURING_TRIES, REREADS)) await this.anchorBelow(other, true);
  }

  async #linkToGrounded(frame: Frame, guess: Pair): Promise<void> {
    const grounded = this.graph.near(guess, LOST_REACH * this.site.footprint).filter(({ group }) => group === GROUNDED);
    for (const other of this.#choose(grounded, LOST_TRIES, LOST_REREADS)) if (await this.#link(frame, other)) return;
  }

  async #link(frame: Frame, other: Frame): Promise<boolean> {
    const found = await this.matcher.withPhoto(frame, other);
    return found !== undefined && this.joiner.link(frame, other, found);
  }

  /** The first few that show different ground. */
  #choose(candidates: Frame[], most: number, mostRereads: number): Frame[] {
    const chosen: Frame[] = [];
    let rereads = 0;
    for (const candidate of candidates) {
      if (chosen.length === most) break;
      if (chosen.some((each) => distance(centerOf(each), centerOf(candidate)) < SAME_VIEW * this.site.footprint))
        continue;
      if (this.matcher.photos.isAtHand(candidate) || rereads++ < mostRereads) chosen.push(candidate);
    }
    return chosen;
  }

  async #isBlank(frame: Frame): Promise<boolean> {
    return (await this.matcher.photos.of(frame)).count === 0;
  }
}
