import type { Stamp } from "../../aggregate.js";
import { isSameJson } from "../../json.js";
import type { PolicyChanged, SessionEvent, SessionOpened } from "../events.js";
import { type Policy, withNamed } from "../policy.js";
import { evolve, initialState } from "../state.js";
import { recordResult } from "./decide.js";
import type { DecisionMade, Measure, ResultRecorded } from "./events.js";
import { evolveSteering } from "./evolve.js";
import { findSquare, initialSteering, orderingFor, type Steering } from "./state.js";

export type TimedDecision = DecisionMade & { timeMs: number };

type InstructionEvent = Extract<SessionEvent, { instructionId: string }>;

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
  /** The ids, real and of this run, of the skips that a person or the agent turned down. */
  readonly vetoed = new Set<string>();
  results = 0;
  #session = initialState();
  /** Knows only the real decisions, and so their whole orders. */
  #real = initialSteering();
  #realCount = 0;
  #sameCount = 0;
  /** Where the decisions of the latest result begin. */
  #firstOfLatest = 0;
  #overrides: Partial<Policy>;
  /** Maps a real decision's id to that of the same decision in this run. */
  #ownIds = new Map<string, string>();
  /** The real decision behind each instruction that was for a skip. */
  #skipOf = new Map<string, string>();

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
        this.#open(event, stamp);
        break;
      case "SessionClosed":
        // The squares stay as they were, so that results which came after the close are counted too.
        this.#session.status = "closed";
        break;
      case "PolicyChanged":
        // Changes that a result brought about are made anew from that result.
        if (event.messageId === undefined && !event.adapted && !event.turned) this.#apply(event, stamp);
        break;
      case "ResultRecorded":
        this.#judge(event, stamp);
        break;
      case "DecisionMade":
        this.#pair(event, stamp);
        break;
      case "SkipTakenBack":
        evolve(this.#session, event, stamp);
        break;
      default:
        if ("instructionId" in event) this.#feedBack(event, stamp);
    }
  }

  #open(opened: SessionOpened, stamp: Stamp): void {
    evolve(this.#session, opened, stamp);
    this.#real.isOfFirstRelease = this.#session.steering.isOfFirstRelease;
    const named = this.#overrides;
    this.#overrides = withNamed(this.#session.choices, named).policy;
    evolve(this.#session, { type: "PolicyChanged", changes: this.#overrides, named }, stamp);
  }

  #judge({ result, message }: ResultRecorded, stamp: Stamp): void {
    this.results += 1;
    this.#firstOfLatest = this.decisions.length;
    if (result.kind === "micrograph") {
      const { micrographId, gridsquareId, measure, value } = result;
      const isSaved = findSquare(this.#session.steering, result)?.skip.status === "decided";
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
      { result, message, decisionIdOf: (number) => `tried ${number} ${result.messageId}` },
      { nowMs: stamp.timeMs, recall: () => undefined },
    );
    for (const event of "events" in decision ? decision.events : []) {
      if (event.type === "DecisionMade") this.decisions.push({ ...event, timeMs: stamp.timeMs });
      if (event.type !== "InstructionQueued") this.#apply(event, stamp);
    }
  }

  #apply(event: SessionEvent, stamp: Stamp): void {
    evolve(
      this.#session,
      event.type === "PolicyChanged" && !event.adapted ? this.#withoutOverridden(event) : event,
      stamp,
    );
  }

  #withoutOverridden(event: PolicyChanged): PolicyChanged {
    const kept = Object.entries(event.changes).filter(([name]) => !(name in this.#overrides));
    return { ...event, changes: Object.fromEntries(kept) };
  }

  #pair(real: DecisionMade, { timeMs }: Stamp): void {
    evolveSteering(this.#real, real, { policy: this.policy, nowMs: timeMs });
    this.#realCount += 1;
    if (real.action.kind === "skip_gridsquares") this.realSkips.push({ ...real, timeMs });
    const own = this.decisions.slice(this.#firstOfLatest).find((one) => targetOf(one) === targetOf(real));
    if (!own) return;
    this.#ownIds.set(real.decisionId, own.decisionId);
    if (isSameJson(essenceOf(own, this.#session.steering), essenceOf(real, this.#real))) this.#sameCount += 1;
  }

  /** What ends with its session, or expires, was not judged by anybody. A copy that is sent takes a veto back. */
  #noteVeto(event: InstructionEvent): void {
    if (event.type === "InstructionQueued" && event.decisionId && event.instructionType.endsWith("skip_gridsquares"))
      this.#skipOf.set(event.instructionId, event.decisionId);
    const realId = this.#skipOf.get(event.instructionId);
    if (!realId) return;
    const isVeto =
      event.type === "InstructionRejected" ||
      event.type === "InstructionDeclined" ||
      (event.type === "InstructionCancelled" && event.reason !== "session_closed");
    for (const id of [realId, this.#ownIds.get(realId) ?? realId]) {
      if (isVeto) this.vetoed.add(id);
      else if (event.type === "InstructionQueued") this.vetoed.delete(id);
    }
  }

  #feedBack(event: InstructionEvent, stamp: Stamp): void {
    this.#noteVeto(event);
    const ownIdOf = (id: string): string => this.#ownIds.get(id) ?? id;
    const own = { ...event, instructionId: ownIdOf(event.instructionId) };
    if (own.type === "InstructionQueued") {
      own.decisionId &&= ownIdOf(own.decisionId);
      own.resendOf &&= ownIdOf(own.resendOf);
    }
    evolveSteering(this.#session.steering, own, { policy: this.policy, nowMs: stamp.timeMs });
  }
}

/** What the latest decision came to, whether its order is stored whole or as changes. */
function essenceOf(decision: DecisionMade, steering: Steering): unknown[] {
  return [decision.rule, decision.threshold, orderingFor(steering, decision)?.latest?.order ?? decision.action];
}

function targetOf({ action }: DecisionMade): string {
  return `${action.kind} ${"gridsquareId" in action ? action.gridsquareId : ""}`;
}
