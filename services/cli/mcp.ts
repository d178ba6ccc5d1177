import type { Command } from "commander";
import { asUsage } from "#infra/settings/usage-error.js";
import { createClient } from "../client/index.js";
import { addRemoteCommand, endpointOf, type RemoteFlags } from "./remote.js";
import { collect } from "./usage.js";

export function addMcp(program: Command): void {
  addRemoteCommand(
    program,
    "mcp",
    "offer read-only tools to an assistant, over the Model Context Protocol on stdin and stdout",
    ["mcp --url https://fieldcast.example.org --key fc_... --root /data"],
  )
    .option("--root <folder>", "read EPU files only under this folder; may be repeated", collect)
    .action(async (flags: RemoteFlags & { root?: string[] }) => {
      const { serveMcp } = await import("../mcp/server.js");
      // The assistant sees a failure at once, and decides whether to try again.
      const client = asUsage(() => createClient({ ...endpointOf(flags), patienceMs: 0 }));
      await serveMcp({ client, roots: flags.root ?? [] });
    });
}
