import { accept, type Decision } from "../decision.js";
import type { SessionEvent } from "./events.js";
import { isOpen, type Session } from "./state.js";

/**
 * Open instructions may have run after the backup was taken, so a person must look before any is sent. Pausing is not
 * enough for the one in flight, which an agent that connects is sent again. It is given up, and its outcome can still
 * be reported.
 */
export function holdAfterRestore(session: Session): Decision<SessionEvent> {
  if (!isOpen(session)) return accept();
  const { open, inFlight, connection } = session;
  const events: SessionEvent[] = [];
  // Also if it is paused already: its idle time then starts anew, and a person has all of it in which to look.
  if (open.size > 0) events.push({ type: "SessionPaused" });
  if (connection)
    events.push({ type: "AgentDisconnected", connectionId: connection.connectionId, reason: "gateway_lost" });
  if (inFlight) {
    const reason = inFlight.status === "received" ? "no_outcome" : "delivery_unknown";
    events.push({ type: "InstructionAbandoned", instructionId: inFlight.instructionId, reason });
  }
  return accept(...events);
}
