import { accept, type Decision, type Refused, refuse } from "../decision.js";
import type { SessionEvent, SessionOpened } from "./events.js";
import { changesTo, type Policy } from "./policy.js";
import type { Session } from "./state.js";

export type Opening = Omit<SessionOpened, "type">;

export function open(session: Session, opening: Opening): Decision<SessionEvent> {
  if (session.status !== "absent") return alreadyExists(opening.sessionId);
  return accept({ type: "SessionOpened", ...opening });
}

export function pause(session: Session): Decision<SessionEvent> {
  if (session.status === "closed") return isClosed(session);
  return session.status === "paused" ? accept() : accept({ type: "SessionPaused" });
}

export function resume(session: Session): Decision<SessionEvent> {
  if (session.status === "closed") return isClosed(session);
  return session.status === "active" ? accept() : accept({ type: "SessionResumed" });
}

export function close(session: Session): Decision<SessionEvent> {
  return session.status === "closed" ? accept() : accept({ type: "SessionClosed", reason: "requested" });
}

export function changePolicy(session: Session, wanted: Partial<Policy>): Decision<SessionEvent> {
  if (session.status === "closed") return isClosed(session);
  const changes = changesTo(session.policy, wanted);
  return changes ? accept({ type: "PolicyChanged", changes }) : accept();
}

export function isClosed({ sessionId }: Session): Refused {
  return refuse("conflict", `Session ${sessionId} is closed.`);
}

export function isForeign({ sessionId }: Session, agentId: string): Refused {
  return refuse("forbidden", `Session ${sessionId} does not belong to agent ${agentId}.`);
}

export function alreadyExists(sessionId: string): Refused {
  return refuse("conflict", `Session ${sessionId} already exists; choose another session_id.`);
}
