import type { Aggregate } from "../aggregate.js";
import { followUp } from "./delivery.js";
import type { SessionEvent } from "./events.js";
import { factsOf } from "./facts.js";
import { evolve, initialState, type Session } from "./state.js";

/** A session holds its queue and its steering together, so a result and the instruction it causes are one commit. */
export const sessionAggregate: Aggregate<Session, SessionEvent> = {
  kind: "session",
  stateVersion: 2,
  eventTypes: {
    AcknowledgementNoted: true,
    AgentConnected: true,
    AgentDisconnected: true,
    AttemptTimedOut: true,
    DecisionMade: true,
    InstructionAbandoned: true,
    InstructionApproved: true,
    InstructionCancelled: true,
    InstructionDeclined: true,
    InstructionDelivered: true,
    InstructionExpired: true,
    InstructionFailed: true,
    InstructionProcessed: true,
    InstructionQueued: true,
    InstructionReceived: true,
    InstructionRejected: true,
    PolicyChanged: true,
    ResultRecorded: true,
    SessionClosed: true,
    SessionOpened: true,
    SessionPaused: true,
    SessionResumed: true,
  },
  initialState,
  evolve,
  followUp,
  factsOf,
  // Version 2 may hold an order's changes in place of the order, which an older release must refuse and not misread.
  upcasts: { DecisionMade: [(data) => data] },
  causeOf(session, event) {
    if (event.type === "DecisionMade" || !("instructionId" in event)) return undefined;
    return session.open.get(event.instructionId)?.lastEvent;
  },
};
