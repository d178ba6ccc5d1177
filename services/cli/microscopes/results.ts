import type { Command } from "commander";
import { show, table } from "#infra/process/output.js";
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

  addRemoteCommand(results, "discard <parked-id...>", "stop waiting for these messages' sessions", [
    "results discard 7d0c52e1-93b4-8f6a-a1c8-2e5b9d04f377",
  ]).action(async (ids: string[], flags: RemoteFlags) => {
    const client = connect(flags);
    for (const parked_id of ids) await client.request("DELETE /results/parked/:parked_id", { params: { parked_id } });
    show({ discarded: ids }, flags, () => `Discarded ${ids.length}.`);
  });
}
