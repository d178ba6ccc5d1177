import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Agent, startAgent } from "../agent/agent.js";
import { Declined, type Instruction } from "../agent/instruction.js";
import type { ClientOptions } from "../client/index.js";
import { replayOf } from "./recording.js";

export type Endpoint = Pick<ClientOptions, "url" | "key">;

function answer(instruction: Instruction): string {
  const { outcome } = replayOf(instruction);
  if (outcome === "failed") throw new Error("It failed in the recording.");
  if (outcome === "declined") throw new Declined("It was declined in the recording.");
  return "Replayed; nothing was done.";
}

/** An agent that does nothing, and reports the outcome that the recording has. */
export async function startStandIn(endpoint: Endpoint, agentId: string, sessionId: string): Promise<Agent> {
  const journalDir = mkdtempSync(join(tmpdir(), "fieldcast-replay-"));
  process.once("exit", () => rmSync(journalDir, { recursive: true, force: true }));
  return startAgent({ ...endpoint, agentId, sessionId, journalDir, handlers: { "*": answer } });
}
