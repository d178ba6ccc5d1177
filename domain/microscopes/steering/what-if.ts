import type { Stamp } from "../../aggregate.js";
import { isSameJson } from "../../json.js";
import type { SessionEvent } from "../events.js";
import type { Policy } from "../policy.js";
import { evolve, initialState } from "../state.js";
import { recordResult } from "./decide.js";
import type { DecisionMade, Measure, ResultRecorded } from "./events.js";
import { evolveSteering, initialSteering, orderingFor, type Steering } from "./state.js";

export type TimedDecision = DecisionMade & { timeMs: number };

export interface TriedMicrograph {
  gridsquareId?: string;
  firstResultMs: number;
  measured: Partial<Record<Measure, number>>;
  /** Its first result came while the tried policy had its square skipped. */
  isSaved: boolean;
}

/**
 * Runs a session's history through the same rules under another policy. What the agent or a person did with a decision
 * counts wherever both policies made it; any other decision is taken to have been carried out.
 */
export class WhatIf {
  readonly decisions: TimedDecision[] = [];
  readonly realSkips: TimedDecision[] = [];
  readonly micrographs = new Map<string, TriedMicrograph>();
  results = 0;
  #session = initialState();
  /** Knows only the real decisions, and so their whole orders. */
  #real = initialSteering();
  #realCount = 0;
  #sameCount = 0;
  #overrides: Partial<Policy>;
  /** Maps a real decision's id to that of the same decision in this run. */
  #ownIds = new Map<string, string>();

  /** `overrides` hold for the whole session, whatever people and pipelines changed. */
  constructor(overrides: Partial<Policy>) {
    this.#overrides = overrides;
  }

  get policy(): Policy {
    return this.#session.policy;
  }

  get isSameAsReal(): boolean {
    return this.#sameCount === this.#realCount && this.#sameCount === this.decisions.length;
  }

  hear(event: SessionEvent, stamp: Stamp): void {
    switch (event.type) {
      case "SessionOpened":
        evolve(this.#session, { ...event, policy: { ...event.policy, ...this.#overrides } }, stamp);
        break;
      case "SessionClosed":
        // The squares stay as they were, so that results which came after the close are counted too.
        this.#session.status = "closed";
        break;
      case "PolicyChanged":
        // Changes that a result brought about are made anew from that result.
        if (event.messageId === undefined && !event.adapted) this.#apply(event, stamp);
        break;
      case "ResultRecorded":
        this.#judge(event, stamp);
        break;
      case "DecisionMade":
        this.#pair(event, stamp);
        break;
      default:
        if ("instructionId" in event) this.#feedBack(event);
    }
  }

  #judge({ result, message }: ResultRecorded, stamp: Stamp): void {
    this.results += 1;
    if (result.kind === "micrograph") {
      const { micrographId, gridsquareId, measure, value } = result;
      const isSaved = this.#session.steering.squares.get(gridsquareId ?? "")?.skip.status === "decided";
      const micrograph = this.micrographs.get(micrographId) ?? {
        gridsquareId,
        firstResultMs: stamp.timeMs,
        measured: {},
        isSaved,
      };
      micrograph.measured[measure] = value;
      this.micrographs.set(micrographId, micrograph);
    }
    const decision = recordResult(
      this.#session,
      { result, message, decisionId: `tried ${result.messageId}` },
      { nowMs: stamp.timeMs, recall: () => undefined },
    );
    for (const event of "events" in decision ? decision.events : []) {
      if (event.type === "DecisionMade") this.decisions.push({ ...event, timeMs: stamp.timeMs });
      if (event.type !== "InstructionQueued") this.#apply(event, stamp);
    }
  }

  #apply(event: SessionEvent, stamp: Stamp): void {
    if (event.type !== "PolicyChanged" || event.adapted) {
      evolve(this.#session, event, stamp);
      return;
    }
    const changes = Object.fromEntries(Object.entries(event.changes).filter(([name]) => !(name in this.#overrides)));
    evolve(this.#session, { ...event, changes }, stamp);
  }

  #pair(real: DecisionMade, { timeMs }: Stamp): void {
    evolveSteering(this.#real, real);
    this.#realCount += 1;
    if (real.action.kind === "skip_gridsquares") this.realSkips.push({ ...real, timeMs });
    const own = this.decisions.at(-1);
    if (own?.messageId !== real.messageId || own.action.kind !== real.action.kind) return;
    this.#ownIds.set(real.decisionId, own.decisionId);
    if (isSameJson(essenceOf(own, this.#session.steering), essenceOf(real, this.#real))) this.#sameCount += 1;
  }

  #feedBack(event: Extract<SessionEvent, { instructionId: string }>): void {
    const ownIdOf = (id: string): string => this.#ownIds.get(id) ?? id;
    const own = { ...event, instructionId: ownIdOf(event.instructionId) };
    if (own.type === "InstructionQueued") {
      own.decisionId &&= ownIdOf(own.decisionId);
      own.resendOf &&= ownIdOf(own.resendOf);
    }
    evolveSteering(this.#session.steering, own);
  }
}

/** What the latest decision came to, whether its order is stored whole or as changes. */
function essenceOf({ action, rule, threshold }: DecisionMade, steering: Steering): unknown[] {
  return [rule, threshold, orderingFor(steering, action)?.latest?.order ?? action];
}
