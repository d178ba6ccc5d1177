// The words of the examples about steering. A result's message id also names its decision and its instruction.
import type { InstructionQueued, SessionEvent } from "#domain/microscopes/events.js";
import { duplicateKeysOf } from "#domain/microscopes/facts.js";
import type { Thresholds } from "#domain/microscopes/policy.js";
import { recordResult } from "#domain/microscopes/steering/decide.js";
import type { DecisionMade, Measure, Result } from "#domain/microscopes/steering/events.js";
import type { SessionCommand } from "./given-session.js";

export const ONLY_RECORDED = ["ResultRecorded"] as const;
export const STEERED = ["ResultRecorded", "DecisionMade", "InstructionQueued"] as const;

export function record(result: Result): SessionCommand {
  const command = { result, message: { message_id: result.messageId }, decisionId: result.messageId };
  return {
    needs: ({ sessionId }) => duplicateKeysOf(sessionId, result),
    decide: (session, moment) => recordResult(session, command, moment),
  };
}

export function predict(messageId: string, gridsquareId: string, score: number): SessionCommand {
  return record({ kind: "gridsquare", messageId, gridsquareId, score });
}

export function predictHoles(
  messageId: string,
  gridsquareId: string | undefined,
  holes: Record<string, [score: number, iceThicknessNm?: number]>,
): SessionCommand {
  const predictions = Object.entries(holes).map(([foilholeId, [score, iceThicknessNm]]) => ({
    foilholeId,
    score,
    iceThicknessNm,
  }));
  return record({ kind: "foilholes", messageId, gridsquareId, holes: predictions });
}

/** One result for each value, on micrographs `${prefix}1`, `${prefix}2` and so on. */
export function measureAll(prefix: string, gridsquareId: string, measure: Measure, values: number[]): SessionCommand[] {
  return values.map((value, index) => {
    const id = `${prefix}${index + 1}`;
    return record({ kind: "micrograph", messageId: id, micrographId: id, gridsquareId, measure, value });
  });
}

export function updateParameters(messageId: string, thresholds: Partial<Thresholds>): SessionCommand {
  return record({ kind: "parameters", messageId, thresholds });
}

export function decisionIn({ events }: { events: SessionEvent[] }): DecisionMade | undefined {
  return events.find((event) => event.type === "DecisionMade");
}

export function instructionIn({ events }: { events: SessionEvent[] }): InstructionQueued | undefined {
  return events.find((event) => event.type === "InstructionQueued");
}

/** The ids of the order that the latest command decided on. */
export function orderIn(story: { events: SessionEvent[] }): string[] | undefined {
  const action = decisionIn(story)?.action;
  return action && "order" in action ? action.order.map(({ id }) => id) : undefined;
}
