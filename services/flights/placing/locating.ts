import type { Pair } from "#domain/flights/lens.js";
import { distance } from "#domain/flights/plane.js";
import { centerOf, type Frame, GROUNDED, type Graph, neighboursOf, spreadFrom } from "./graph.js";
import type { Joiner } from "./joining.js";
import { CONVINCING_SPOTS, Leads } from "./leads.js";
import type { Matcher } from "./matcher.js";
import { farBlocks, GRID_SIDES, gridAround } from "./search-plan.js";
import type { Site } from "./site.js";
import type { Block } from "./vision/map-features.js";

/** Photos tried, for one photo: just before it, overlapping it in its group, around it when lost, and lost near it. */
const [PREVIOUS_TRIES, OVERLAP_TRIES, LOST_TRIES, STRAY_TRIES] = [3, 4, 8, 2];
const SECURING_TRIES = 3;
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
    if (await this.#isBlank(frame)) return [];
    for (let back = 1; back <= PREVIOUS_TRIES; back++) {
      const earlier = this.graph.frames.get(frame.id - back);
      if (earlier && (await this.#link(frame, earlier))) break;
    }
    const lostFor = frame.id - (this.graph.latestGrounded?.id ?? 0) - 1;
    const widenedTo = await this.search(frame, centerOf(frame), { farTurn: lostFor > 0 ? lostFor - 1 : undefined });
    await this.tighten(frame);
    return widenedTo;
  }

  /** Tries to ground a floating photo: on the map around a guess, on the grounded photos there, and then further off. */
  async search(
    frame: Frame,
    near: Pair,
    { farTurn, widest = 5 }: { farTurn?: number; widest?: number } = {},
  ): Promise<number[]> {
    const { matcher, site } = this;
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
    for (const other of this.#choose(
      strays.filter(({ group }) => group !== GROUNDED),
      STRAY_TRIES,
      0,
    ))
      if (other.group !== frame.group) await this.#link(frame, other);
  }

  /** Compares a grounded photo with the map where it lies. */
  async anchorBelow(frame: Frame, alsoUnaided: boolean): Promise<void> {
    const { joiner, matcher, site } = this;
    const known = frame.evidence.find(({ kind }) => kind === "map");
    const found = await matcher.withMapBelow(frame);
    if (found && found.spots > (known?.spots ?? 0)) joiner.anchor(frame, found);
    if (found || known || !alsoUnaided) return;
    const unaided = await matcher.searchOf(frame)(gridAround(matcher.map, site, centerOf(frame), 2));
    if (unaided && unaided.spots >= CONVINCING_SPOTS) joiner.anchor(frame, unaided);
  }

  /** A group that has just been grounded hangs by one match, so a few more of its photos are compared with the map. */
  async #secure(frame: Frame): Promise<void> {
    const { graph } = this;
    const others = spreadFrom(frame, 4 * SECURING_TRIES, (other) => graph.unsettled.has(other)).slice(1);
    for (const other of this.#choose(others, SECURING_TRIES, REREADS)) await this.anchorBelow(other, true);
  }

  async #linkToGrounded(frame: Frame, guess: Pair): Promise<void> {
    const grounded = this.graph.near(guess, LOST_REACH * this.site.footprint).filter(({ group }) => group === GROUNDED);
    for (const other of this.#choose(grounded, LOST_TRIES, LOST_REREADS)) if (await this.#link(frame, other)) return;
  }

  async #link(frame: Frame, other: Frame): Promise<boolean> {
    const found = await this.matcher.withPhoto(frame, other);
    if (found) this.joiner.link(frame, other, found);
    return found !== undefined;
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
