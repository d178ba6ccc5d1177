import type { Aggregate } from "../aggregate.js";
import { followUp } from "./delivery.js";
import type { SessionEvent } from "./events.js";
import { factsOf } from "./facts.js";
import { evolve, initialState, type Session } from "./state.js";

/** A session holds its queue and its steering together, so a result and the instruction it causes are one commit. */
export const sessionAggregate: Aggregate<Session, SessionEvent> = {
  kind: "session",
  stateVersion: 1,
  initialState,
  evolve,
  followUp,
  factsOf,
  causeOf(session, event) {
    if (event.type === "DecisionMade" || !("instructionId" in event)) return undefined;
    return session.open.get(event.instructionId)?.lastEvent;
  },
};
