import { accept, type Decision, type Refused, refuse } from "../decision.js";
import type { PolicyChanged, SessionEvent, SessionOpened } from "./events.js";
import { changesTo, type Policy, withNamed } from "./policy.js";
import type { Session } from "./state.js";

export type Opening = Omit<SessionOpened, "type">;

export function open(session: Session, opening: Opening): Decision<SessionEvent> {
  if (session.status !== "absent") return refuseTakenId(opening.sessionId);
  return accept({ type: "SessionOpened", ...opening });
}

/** The second step of opening, after `assign`. Any caller may take it, so finding it done is no conflict. */
export function finishOpening(session: Session, opening: Opening): Decision<SessionEvent> {
  return session.agentId === opening.agentId ? accept() : open(session, opening);
}

export function pause(session: Session): Decision<SessionEvent> {
  if (session.status === "closed") return refuseClosed(session);
  return session.status === "paused" ? accept() : accept({ type: "SessionPaused" });
}

export function resume(session: Session): Decision<SessionEvent> {
  if (session.status === "closed") return refuseClosed(session);
  return session.status === "active" ? accept() : accept({ type: "SessionResumed" });
}

export function close(session: Session): Decision<SessionEvent> {
  return session.status === "closed" ? accept() : accept({ type: "SessionClosed", reason: "requested" });
}

export function changePolicy(session: Session, wanted: Partial<Policy>): Decision<SessionEvent> {
  if (session.status === "closed") return refuseClosed(session);
  const changed = policyChangeOf(session, wanted);
  return changed ? accept(changed) : accept();
}

/** Undefined if naming these values changes nothing. */
export function policyChangeOf({ policy, choices }: Session, wanted: Partial<Policy>): PolicyChanged | undefined {
  const after = withNamed(choices, wanted);
  const changes = changesTo(policy, after.policy);
  const isChoice = after.isGuarded !== choices.isGuarded || after.isStrategyNamed !== choices.isStrategyNamed;
  if (isChoice) return { type: "PolicyChanged", changes: changes ?? {}, named: wanted };
  return changes && { type: "PolicyChanged", changes };
}

export function refuseClosed({ sessionId }: Session): Refused {
  return refuse("conflict", `Session ${sessionId} is closed.`);
}

export function refuseOtherAgent({ sessionId }: Session, agentId: string): Refused {
  return refuse("forbidden", `Session ${sessionId} does not belong to agent ${agentId}.`);
}

export function refuseTakenId(sessionId: string): Refused {
  return refuse("conflict", `Session ${sessionId} already exists; choose another session_id.`);
}
