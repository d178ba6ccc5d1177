import { type Fact, type FactKey, fact, factKey, type Moment } from "../aggregate.js";
import { ACKNOWLEDGEMENTS, type Acknowledgement, OUTCOMES, type SessionEvent } from "./events.js";
import { plainName } from "./intake/items.js";
import type { Result } from "./steering/events.js";
import { factsOfOrder } from "./steering/orders.js";

/** How an instruction left its session's state. */
export interface Ending {
  delivered: boolean;
  /** The acknowledgement that ended it. None means that the server did. */
  acknowledgement?: Acknowledgement;
}

/** The index keeps each fact's place in the log, so this one also leads to the instruction's payload. */
export const sessionOfInstruction = (instructionId: string): FactKey<string> => factKey("instruction", instructionId);

export const endingOf = (instructionId: string): FactKey<Ending> => factKey("ending", instructionId);

export const lateAcknowledgement = (instructionId: string, status: Acknowledgement): FactKey<true> =>
  factKey("late", instructionId, status);

export function factsOfFinished(instructionId: string): string[] {
  return [endingOf(instructionId), ...ACKNOWLEDGEMENTS.map((status) => lateAcknowledgement(instructionId, status))];
}

/** The session that holds a group of holes. */
export const sessionOfGroup = (groupId: string): FactKey<string> => factKey("group", groupId);

/** What says whether a result is known. A measure's fact is its value for as long as that is provisional. */
export function duplicateKeysOf(sessionId: string, result: Result): FactKey<true | number>[] {
  const message = factKey<true>("message", sessionId, result.messageId);
  if (result.kind !== "micrograph") return [message];
  // A micrograph's name may come both before and after it is reported, and with other folders and endings.
  const names = new Set([result.micrographId, result.namedAs ?? plainName(result.micrographId)]);
  return [message, ...[...names].map((name) => factKey<true | number>("measure", sessionId, name, result.measure))];
}

/** The result as it is to be recorded, or undefined if it is a duplicate. */
export function asNews(sessionId: string, result: Result, recall: Moment["recall"]): Result | undefined {
  const [message, ...measures] = duplicateKeysOf(sessionId, result).map(recall);
  const known = measures.find((value) => value !== undefined);
  if (result.kind !== "micrograph" || known === undefined) return message === undefined ? result : undefined;
  return known === true || known === result.value ? undefined : { ...result, corrects: known };
}

function factsOfResult(sessionId: string, result: Result): Fact[] {
  const provisional = result.kind === "micrograph" && result.isProvisional ? result.value : undefined;
  const known = duplicateKeysOf(sessionId, result).map((key) => fact(key, provisional ?? true));
  return result.kind === "group" ? [...known, fact(sessionOfGroup(result.groupId), sessionId)] : known;
}

export function factsOf(event: SessionEvent, sessionId: string): Fact[] {
  switch (event.type) {
    case "InstructionQueued":
      return [fact(sessionOfInstruction(event.instructionId), sessionId)];
    case "InstructionRejected":
    case "InstructionCancelled":
      return ended(event, { delivered: false });
    case "InstructionExpired":
      return ended(event, { delivered: event.attempts > 0 });
    case "InstructionAbandoned": {
      const received = fact(lateAcknowledgement(event.instructionId, "received"), true);
      // Only a received instruction lacks an outcome, so a `received` after this is a repeat.
      return [...ended(event, { delivered: true }), ...(event.reason === "no_outcome" ? [received] : [])];
    }
    case "InstructionReceived":
      return event.completes ? ended(event, { delivered: true, acknowledgement: "received" }) : [];
    case "InstructionProcessed":
    case "InstructionFailed":
    case "InstructionDeclined":
      if (event.late) return [fact(lateAcknowledgement(event.instructionId, OUTCOMES[event.type]), true)];
      return ended(event, { delivered: true, acknowledgement: OUTCOMES[event.type] });
    case "AcknowledgementNoted":
      return [fact(lateAcknowledgement(event.instructionId, event.status), true)];
    case "ResultRecorded":
      return factsOfResult(sessionId, event.result);
    case "DecisionMade":
      return factsOfOrder(event);
    default:
      return [];
  }
}

function ended({ instructionId }: { instructionId: string }, ending: Ending): Fact[] {
  return [fact(endingOf(instructionId), ending)];
}
