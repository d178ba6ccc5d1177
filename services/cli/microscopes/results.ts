import type { Command } from "commander";
import { show, table } from "#infra/process/output.js";
import { UsageError } from "#infra/settings/usage-error.js";
import { addRemoteCommand, connect, type RemoteFlags } from "../remote.js";

export function addResults(program: Command): void {
  const results = program.command("results").description("look after pipeline messages that wait for their session");

  addRemoteCommand(results, "parked", "list the parked messages", ["results parked"]).action(
    async (flags: RemoteFlags) => {
      const items = await connect(flags).list("GET /results/parked");
      const rows = items.map((one) => [one.parked_id, one.message_id, one.session_id, one.parked_at]);
      show({ items }, flags, () => table([["PARKED ID", "MESSAGE", "SESSION", "SINCE"], ...rows]));
    },
  );

  addRemoteCommand(results, "discard [parked-id...]", "stop waiting for these messages' sessions", [
    "results discard 7d0c52e1-93b4-8f6a-a1c8-2e5b9d04f377",
    "results discard --session grid-8",
    "results discard --unnamed --before 2026-03-01T00:00:00Z",
    "results discard --all",
  ])
    .option("--session <id>", "all that name this session")
    .option("--unnamed", "all that name no session")
    .option("--before <time>", "all that were parked before this time")
    .option("--all", "every parked message")
    .action(discard);
}

type DiscardFlags = RemoteFlags & { session?: string; unnamed?: true; before?: string; all?: true };

async function discard(ids: string[], flags: DiscardFlags): Promise<void> {
  const { session, unnamed, before, all } = flags;
  const ways = [ids.length > 0, all, session !== undefined || unnamed || before !== undefined].filter(Boolean);
  if (ways.length !== 1 || (unnamed && session !== undefined))
    throw new UsageError(
      "Say which to discard: their ids, or --all, or --session or --unnamed and --before as needed.",
    );
  const client = connect(flags);
  if (ids.length === 0) {
    const body = { session_id: unnamed ? null : session, parked_before: before, all };
    const answer = await client.request("POST /results/parked/discard", { body });
    return show(answer, flags, () => `Discarded ${answer.discarded}.`);
  }
  for (const parked_id of ids) await client.request("DELETE /results/parked/:parked_id", { params: { parked_id } });
  show({ discarded: ids }, flags, () => `Discarded ${ids.length}.`);
}
