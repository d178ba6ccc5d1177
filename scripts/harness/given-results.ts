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
  const decisionIdOf = (number: number): string => result.messageId + "+".repeat(number);
  const command = { result, message: { message_id: result.messageId }, decisionIdOf };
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

/** A square's holes, each with its shots' CTF estimates. Its micrographs are `${square}-1-1`, `${square}-1-2` and so on. */
export function measureHoles(gridsquareId: string, holes: number[][], gridId?: string): SessionCommand[] {
  return holes.flatMap((shots, hole) =>
    shots.map((value, shot) => {
      const foilholeId = `${gridId ?? ""}${gridsquareId}-${hole + 1}`;
      const ids = { messageId: `${foilholeId}-${shot + 1}`, micrographId: `${foilholeId}-${shot + 1}` };
      return record({ kind: "micrograph", ...ids, gridId, gridsquareId, foilholeId, measure: "ctf_resolution", value });
    }),
  );
}

/** Of the latest commands: the squares that they skipped. */
export function skipsIn({ events }: { events: SessionEvent[] }): string[] {
  return events.flatMap((event) =>
    event.type === "DecisionMade" && event.action.kind === "skip_gridsquares" ? event.action.gridsquareId : [],
  );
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
