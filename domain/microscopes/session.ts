import type { Aggregate, Upcast } from "../aggregate.js";
import { followUp } from "./delivery.js";
import type { SessionEvent } from "./events.js";
import { factsOf } from "./facts.js";
import { evolve, initialState, type Session } from "./state.js";

const unchanged: Upcast = (data) => data;

/** A session holds its queue and its steering together, so a result and the instruction it causes are one commit. */
export const sessionAggregate: Aggregate<Session, SessionEvent> = {
  kind: "session",
  stateVersion: 3,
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
    SkipTakenBack: true,
  },
  initialState,
  evolve,
  followUp,
  factsOf,
  // Version 2 may hold an order's changes in place of the order, or a strategy. An older release must refuse those.
  upcasts: { DecisionMade: [unchanged], PolicyChanged: [unchanged], SessionOpened: [unchanged] },
  causeOf(session, event) {
    if (event.type === "DecisionMade" || !("instructionId" in event)) return undefined;
    return session.open.get(event.instructionId)?.lastEvent;
  },
};
