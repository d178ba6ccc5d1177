import type { Command } from "commander";
import type { ReplayFlags } from "../replay/play.js";
import { addRemoteCommand, connect, endpointOf, type RemoteFlags } from "./remote.js";

export function addReplay(program: Command): void {
  addRemoteCommand(program, "replay", "play a session's instructions again, into a new session of a test agent", [
    "replay --session grid-7 --speed 10",
    "replay --session grid-7 --agent-id bench-1 --speed max --wait",
  ])
    .requiredOption("--session <id>", "the recorded session")
    .option("--speed <factor>", "how many times faster than it was recorded, or max; 1 by default")
    .option("--agent, --agent-id <id>", "your own test agent; by default a built-in one answers as the original did")
    .option(
      "--wait",
      "with --agent-id: wait for the agent and its outcomes, close the session, and exit 1 if any differs from the record",
    )
    .action(async (flags: RemoteFlags & ReplayFlags) => {
      const { replay } = await import("../replay/play.js");
      await replay(connect(flags), endpointOf(flags), flags);
    });
}
