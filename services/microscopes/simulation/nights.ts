// Nights on a recorded grid under the real rules, with no server.
import { hash } from "node:crypto";
import { openingPolicy, type Policy, type Thresholds } from "#domain/microscopes/policy.js";
import { evolve, initialState } from "#domain/microscopes/state.js";
import { recordResult } from "#domain/microscopes/steering/decide.js";
import type { Action, DecisionMade, Result } from "#domain/microscopes/steering/events.js";
import { orderingFor } from "#domain/microscopes/steering/state.js";
import { NIGHT_BEGINS_MS, type Night, type Taken, walk } from "./microscope.js";
import { isGood, type Pace, type RecordedGrid, type RecordedSquare, secondsOf } from "./recorded-grid.js";

const STAMP = { eventId: "", timeMs: NIGHT_BEGINS_MS, correlationId: "" };
const MOMENT = { nowMs: NIGHT_BEGINS_MS, recall: () => undefined };

/** What a person would tell a session of this night. */
export function planOf({ squares, seconds }: Night): Partial<Policy> {
  return {
    ends_at: new Date(NIGHT_BEGINS_MS + seconds * 1000).toISOString(),
    planned_squares: squares.length,
    planned_holes: squares.reduce((sum, { holes }) => sum + holes.length, 0),
  };
}

/** With no policy nothing steers. Every instruction is carried out at once. */
export function playNight(night: Night, named?: Partial<Policy>): { taken: Taken[]; decisions: DecisionMade[] } {
  const [session, decisions] = [initialState(), [] as DecisionMade[]];
  const opening = openingPolicy({ ...named, mode: "automatic" });
  evolve(
    session,
    { type: "SessionOpened", sessionId: "simulated", agentId: "simulated", dialect: "athena", ...opening },
    STAMP,
  );

  function steer(result: Result): Action[] {
    const command = { result, message: {}, decisionIdOf: (number: number) => `${decisions.length + number}` };
    const decision = recordResult(session, command, MOMENT);
    const actions: Action[] = [];
    for (const event of "events" in decision ? decision.events : []) {
      evolve(session, event, STAMP);
      if (event.type === "InstructionQueued")
        evolve(session, { type: "InstructionProcessed", instructionId: event.instructionId, report: {} }, STAMP);
      if (event.type !== "DecisionMade") continue;
      decisions.push(event);
      const order = orderingFor(session.steering, event)?.latest?.order;
      actions.push({ ...event.action, ...(order && { order }) } as Action);
    }
    return actions;
  }

  const microscope = walk(night);
  for (let step = microscope.next([]); ; step = microscope.next(named ? steer(step.value) : []))
    if (step.done) return { taken: step.value, decisions };
}

export interface Trial {
  grid: RecordedGrid;
  pace: Pace;
  lagSeconds: number;
  /** What makes a micrograph good. */
  thresholds: Thresholds;
  /** How many orders of the squares to try, each drawn from its number. */
  orders: number;
}

/** What steers: nothing, a policy for each night, or knowing every square beforehand. */
export type Steering = "none" | "hindsight" | ((night: Night) => Partial<Policy>);

export function shuffled<One>(all: One[], seed: number): One[] {
  const drawn = all.map((one, index) => ({ one, lot: hash("sha1", `${seed} ${index}`) }));
  return drawn.sort((a, b) => (a.lot < b.lot ? -1 : 1)).map(({ one }) => one);
}

export function wholeSecondsOf({ grid, pace }: Pick<Trial, "grid" | "pace">): number {
  return grid.squares.reduce((sum, square) => sum + secondsOf(square, pace), 0);
}

/** The good micrographs of a night that lasts this share of the whole grid's time, as a mean over the orders. */
export function meanGood(trial: Trial, budget: number, steering: Steering): number {
  const { grid, pace, lagSeconds, thresholds, orders } = trial;
  const goodIn = (shots: Taken["shot"][]): number => shots.filter((shot) => isGood(shot, thresholds)).length;
  function goodOf(squares: RecordedSquare[]): number {
    const night = { squares, predictions: grid.predictions, pace, lagSeconds, seconds: budget * wholeSecondsOf(trial) };
    return goodIn(
      playNight(night, typeof steering === "function" ? steering(night) : undefined).taken.map(({ shot }) => shot),
    );
  }
  if (steering === "hindsight") {
    const rateOf = (square: RecordedSquare): number =>
      goodIn(square.holes.flatMap(({ shots }) => shots)) / secondsOf(square, pace);
    return goodOf(grid.squares.toSorted((a, b) => rateOf(b) - rateOf(a)));
  }
  let sum = 0;
  for (let seed = 1; seed <= orders; seed++) sum += goodOf(shuffled(grid.squares, seed));
  return sum / orders;
}
