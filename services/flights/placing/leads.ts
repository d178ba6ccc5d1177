import { distance } from "#domain/flights/plane.js";
import { carry, fitSimilarity, meanOf, type Tie } from "./geometry/similarity.js";
import { type Frame, type Graph, onGround } from "./graph.js";
import type { Agreement } from "./vision/agreement.js";

/** Spots that are believed by themselves: twice what chance has been seen to bring. */
export const CONVINCING_SPOTS = 18;
const MOST_KEPT = 24;
/** In footprints: how far apart two leads must be, so that one look-alike is not counted twice, and may be. */
const [LEAST_APART, MOST_APART] = [0.3, 3];
/** How nearly they must agree: in footprints, and as a share of the distance between them. */
const [SLACK, SLACK_PER_DISTANCE] = [0.03, 0.04];

export interface Lead {
  frame: Frame;
  found: Agreement;
}

/** Weak matches of floating photos with the map. One may be chance; two that put a group in one place are not. */
export class Leads {
  #kept: Lead[] = [];

  constructor(
    readonly graph: Graph,
    readonly footprint: number,
  ) {}

  /** The leads that can be believed now that this one is known, if any. */
  weigh(lead: Lead): Lead[] {
    if (lead.found.spots >= CONVINCING_SPOTS) return [lead];
    const { group } = lead.frame;
    const own = onGround(lead.frame, lead.found.ties);
    const [by, middle] = [fitSimilarity(own), meanOf(own.map(({ from }) => from))];
    const fits = ({ from, to }: Tie, slack: number): boolean =>
      distance(carry(by, from), to) < slack * this.footprint + SLACK_PER_DISTANCE * distance(from, middle);
    const isWithin = (ties: Tie[], least: number): boolean => {
      const apart = distance(meanOf(ties.map(({ from }) => from)), middle) / this.footprint;
      return apart >= least && apart <= MOST_APART;
    };
    const fixes = this.graph.fixesOf(group).map(({ camera, ties }) => onGround(camera, ties));
    if (fixes.some((ties) => isWithin(ties, 0) && ties.every((tie) => fits(tie, 2 * SLACK)))) return [lead];
    const witness = this.#kept.find(({ frame, found }) => {
      if (frame.group !== group || frame === lead.frame) return false;
      const ties = onGround(frame, found.ties);
      return isWithin(ties, LEAST_APART) && ties.every((tie) => fits(tie, SLACK));
    });
    this.#kept = [lead, ...this.#kept].slice(0, MOST_KEPT);
    return witness ? [lead, witness] : [];
  }
}
